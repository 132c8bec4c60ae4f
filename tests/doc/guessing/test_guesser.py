"""The guesser, on tables counted from a few words."""

from math import exp

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sumo.corpus.gold import parse_gold
from sumo.corpus.training.counting import Counts
from sumo.doc.core.graph import Origin, characters
from sumo.doc.core.store import Store
from sumo.doc.guessing.affixes import Affix, Folding, Known, Tag, compile_guesser
from sumo.doc.guessing.cuts import Cuts
from sumo.doc.guessing.guesser import Guesser

NOUN, VERB = Tag("NOUN", "", "Number=Plur"), Tag("VERB", "", "")
ENDINGS = [
    Affix("s", "small", "s", "", "small", NOUN, 5),
    Affix("s", "small", "s", "", "small", VERB, 3),
    Affix("ies", "small", "ies", "y", "small", NOUN, 4),
    Affix("a", "small", "", "", "small", VERB, 1),
]
WORDS = [Known("zap", "zap", VERB, 1), Known("this", "this", Tag("DET", "", ""), 6)]
GUESSER = Guesser(compile_guesser(ENDINGS, (), WORDS, Folding({}), 6), 12, Origin("test", None))


def guesses(word, store=None):
    graph = GUESSER(characters(store or Store(), word))
    arcs = sorted(map(graph.arc, range(len(graph))), key=lambda arc: arc.weight)
    return [(*arc.symbol.values("lemma"), *arc.symbol.values("upos"), arc.weight) for arc in arcs]


@pytest.mark.parametrize(
    ("word", "best"),
    [
        ("blips", ("blip", "NOUN")),
        ("Blips", ("blip", "NOUN")),
        ("tories", ("tory", "NOUN")),
        ("zaps", ("zap", "VERB")),
    ],
)
def test_a_longer_ending_and_a_known_lemma_count_for_more(word, best):
    assert guesses(word)[0][:2] == best


def test_a_common_form_gets_no_guess():
    assert guesses("this") == []


@given(st.lists(st.text("aiesZİ1 ", min_size=1, max_size=30), min_size=1, max_size=4))
def test_guesses_are_distinct_probabilities_whatever_came_before(words):
    store = Store()
    for word in words:
        found = guesses(word, store)
        assert found == guesses(word)
        assert len({guess[:2] for guess in found}) == len(found)
        assert all(lemma for lemma, *_ in found)
        assert sum(exp(-weight) for *_, weight in found) < 1.0001


def test_cuts_learned_from_some_tokens_fit_others_and_keep_their_capitals():
    blank = "\t_" * 8
    lines = [f"1-2\t{v}lo{blank}\n1\t{v}e{blank}\n2\tlo{blank}\n\n" for v in ("portar", "lavar")]
    counts = Counts(parse_gold("".join(lines), "test"))
    listed, patterns = (
        [(*key, n) for key, n in t.items()] for t in (counts.multiword, counts.clitics)
    )
    cuts = Cuts(listed, patterns, {})
    assert [cut.words for cut in cuts.of("Cercarlo")] == [["Cercare", "lo"]]
    assert [cut.words for cut in cuts.of("lavarlo")] == [["lavare", "lo"]]
    assert cuts.of("lo") == cuts.of("casa") == []
