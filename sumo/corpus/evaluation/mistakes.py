"""Finds the words that the best path gets wrong, and why: the lexicon, a rule or the weights."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

from sumo.corpus.evaluation.scores import UNIVERSAL_FEATURES
from sumo.corpus.gold import Word
from sumo.corpus.training.oracle import Oracle, arcs_of, attributes
from sumo.doc.core.graph import Graph
from sumo.doc.core.paths import best_path, settle
from sumo.doc.core.step import Application
from sumo.doc.steps.constraints import Constraints
from sumo.wfst.labels.label import Symbol

NOT_OFFERED, OUTWEIGHED = "not offered", "outweighed"
Reading = dict[str, str]


class Mistake(NamedTuple):
    """The first column in which a word is wrong: `word`, `UPOS`, `features` or `lemma`."""

    column: str
    gold: str
    ours: str
    cause: str


class Outcome(NamedTuple):
    """What became of a gold word. `reading` is None if the best path does not have the word."""

    word: Word
    reading: Reading | None
    is_unknown: bool
    mistake: Mistake | None


def _universal(features: Reading) -> set[str]:
    return {f"{name}={value}" for name, value in features.items() if name in UNIVERSAL_FEATURES}


AGREES: dict[str, Callable[[Word, Reading], bool]] = {
    "UPOS": lambda word, reading: word.upos == reading.get("upos", ""),
    "features": lambda word, reading: _universal(word.features) == _universal(reading),
    "lemma": lambda word, reading: word.lemma in ("", reading.get("lemma")),
}


def outcomes(
    final: Graph, oracle: Oracle, applications: Sequence[Application]
) -> Iterator[Outcome]:
    """One for each gold word of a paragraph. `final` is the graph of the level of words."""
    makers: dict[Graph, Any] = {}
    for applied in applications:
        makers.setdefault(applied.after, applied.step)

    @cache
    def readings(graph: Graph) -> dict[int | None, dict[int, Symbol]]:
        """By gold word, and then by arc."""
        found: dict[int | None, dict[int, Symbol]] = {}
        arcs = arcs_of(graph)
        for arc, word in enumerate(oracle.numbers(arcs)):
            found.setdefault(word, {})[arc] = arcs[arc].symbol
        return found

    def cause(number: int, columns: Sequence[str]) -> str:
        """Go back through the steps to the last graph that had the right reading."""
        word, graph, later = oracle.words[number], final, None
        while graph.below is not None and graph.source is not None:
            right = {
                arc
                for arc, symbol in readings(graph).get(number, {}).items()
                if all(AGREES[column](word, attributes(symbol)) for column in columns)
            }
            if right:
                return _loss(makers.get(later), graph, right) if later else OUTWEIGHED
            later, graph = graph, graph.source
        return NOT_OFFERED

    chosen = readings(best_path(final))
    for number, word in enumerate(oracle.words):
        reading = next(map(attributes, chosen.get(number, {}).values()), None)
        mistake = None
        if reading is None:
            mistake = Mistake("word", word.form, "", cause(number, ()))
        elif wrong := next((c for c, agrees in AGREES.items() if not agrees(word, reading)), None):
            columns = list(AGREES)[: list(AGREES).index(wrong) + 1]
            mistake = Mistake(wrong, *_sides(wrong, word, reading), cause(number, columns))
        yield Outcome(word, reading, "unknown" in (reading or {}), mistake)


def _sides(column: str, word: Word, reading: Reading) -> tuple[str, str]:
    if column == "features":
        gold, ours = _universal(word.features), _universal(reading)
        return "|".join(sorted(gold - ours)), "|".join(sorted(ours - gold))
    if column == "UPOS":
        return word.upos, reading.get("upos", "")
    return word.lemma, reading.get("lemma", "")


def _loss(step: Any, graph: Graph, right: set[int]) -> str:
    """Why a step did not pass on some arcs of the graph that it read."""
    if isinstance(step, Constraints):
        bans = [m for m in step.matches(settle(graph)) if m.cost == float("inf")]
        names = sorted({match.origin.name for match in bans if right.intersection(match.arcs)})
        return f"removed by {', '.join(names) or step.origin.name}"
    # The built-ins that choose among paths are functions, and no grammar's rule.
    if step is None or hasattr(step, "function") or step.origin is None:
        return OUTWEIGHED
    return f"removed by {step.origin.name}"
