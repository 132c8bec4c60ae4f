from pathlib import Path

import pytest

import sumo
from sumo.corpus.correction.review import Corrections, Review, teachable
from sumo.errors import Place
from sumo.formats.input.readers import Chunk


@pytest.fixture(scope="session")
def script():
    return Path(__file__).with_name("chained.sumo")


@pytest.fixture(scope="session")
def chained(script, private_cache):
    return sumo.load(script)


@pytest.fixture(scope="session")
def review(chained):
    """Analyses a text around readings typed for some of its words, and marks after others."""
    from sumo.corpus.correction.typed_readings import parse_reading
    from sumo.doc.steps.stretches import Choice

    opened = teachable(chained)

    def make(text, readings=(), ends=(), cuts=(), analyzer=opened):
        corrections = Corrections()
        for written, typed in dict(readings).items():
            start = text.index(written)
            choice = Choice(start, start + len(written), parse_reading(typed))
            corrections = corrections.choosing(choice)
        marks = [
            tuple((text.index(before) + len(before), on) for before, on in dict(given).items())
            for given in (ends, cuts)
        ]
        corrections = corrections._replace(ends=marks[0], cuts=marks[1])
        return Review(analyzer, Chunk(text, 0, Place("text", 1)), corrections)

    return make
