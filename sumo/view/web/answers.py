"""The process that holds one analyzer: it reads a request on each line, and answers with a line."""

import json
import os
import sys
import warnings
from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from heapq import nlargest
from typing import Any

from sumo.analyzer import open_analyzer
from sumo.corpus.search.reports import is_right_to_left
from sumo.errors import SumoError
from sumo.view.draw.drawing import draw_chunks
from sumo.view.draw.scene import sentence_spans
from sumo.view.explain.cases import Explainer, Json
from sumo.view.explain.explanation import explain, ranked
from sumo.view.explain.readings import BEST, KEPT, REMOVED, Lattice
from sumo.view.web.protocol import Refusal

EXAMPLES = 3


class Answers:
    """Each public method answers the request of its name."""

    def load(self, grammar: str, params: dict[str, str]) -> Json:
        self._analyzer = open_analyzer(grammar, params).require_main()
        self._run = lru_cache(maxsize=2)(self._traced)
        return {"files": self._analyzer.program.dependencies}

    def analyse(self, text: str) -> Json:
        explainers, said = self._run(text)
        tested = (test.node.text for test in self._analyzer.program.tests)
        sentences, entities = [], []
        for explainer in explainers:
            offset, words = explainer.document.start, _best(explainer, explainer.lattice())
            for start, end in sentence_spans(explainer):
                last = end + (end == len(explainer.document.text))
                own = [word for word in words if start <= word["start"] - offset < last]
                sentences.append({"start": offset + start, "end": offset + end, "words": own})
            if lattice := explainer.lattices.get(explainer.document.roles.entities):
                entities += [item for item in _best(explainer, lattice) if "type" in item["attrs"]]
        return {
            "levels": list(
                dict.fromkeys(name for explainer in explainers for name in explainer.lattices)
            ),
            "right_to_left": is_right_to_left(text),
            "hidden": self._analyzer.roles.hidden,
            "sentences": sentences,
            "entities": entities,
            "warnings": said,
            "examples": nlargest(EXAMPLES, dict.fromkeys(tested), key=len),
        }

    def draw(self, text: str, format: str, first: int, last: int, **options: Any) -> Json:
        if last < first:
            raise Refusal(400, "last must not be less than first")
        drawing = draw_chunks(self._run(text)[0], sentences=range(first, last + 1), **options)
        return {format: drawing.written(format).decode()}

    def explain(self, text: str, level: str | None, start: int | None, end: int | None) -> Json:
        cases = []
        for explainer in self._run(text)[0]:
            offset, lattice = explainer.document.start, explainer.lattice(level)
            if start is not None and not 0 <= start - offset <= len(explainer.document.text):
                continue
            readings = [
                reading
                for reading in lattice.readings + lattice.removed
                if start in (None, offset + reading.start) and end in (None, offset + reading.end)
            ]
            cases += [
                explainer.case(lattice, r)
                for same in ranked(explainer, lattice, readings)
                for r in same
            ]
        return {"readings": cases}

    def _traced(self, text: str) -> tuple[list[Explainer], list[str]]:
        return _noting(lambda: explain(self._analyzer, text).chunks)


def _best(explainer: Explainer, lattice: Lattice) -> list[Json]:
    """The items of a level's best path, and how many other readings each one's span has."""
    counts = Counter(
        (*reading[:2], reading.state) for reading in lattice.readings + lattice.removed
    )
    return [
        {
            **explainer.item(lattice, reading),
            "reading": reading.part,
            **{state: counts[reading.start, reading.end, state] for state in (KEPT, REMOVED)},
        }
        for reading in sorted(lattice.readings, key=lambda reading: reading[:3])
        if reading.state == BEST
    ]


def _noting(work: Callable[[], Any]) -> tuple[Any, list[str]]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return work(), [str(warning.message) for warning in caught]


def main() -> None:
    """Answer requests, on streams that a script's own printing and reading cannot reach."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    answers = Answers()
    for line in requests:
        name, fields = json.loads(line)
        try:
            reply = 200, getattr(answers, name)(**fields)
        except (SumoError, Refusal, SystemExit) as error:
            if isinstance(error, SystemExit):
                error = SumoError("the script called exit")
            refusal = error if isinstance(error, Refusal) else Refusal.of(error)
            reply = refusal.status, refusal.error
        sys.stdout.flush()
        print(json.dumps(reply), file=replies, flush=True)
