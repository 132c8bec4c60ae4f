"""The readings of whole tokens in a graph of words, each with the margin by which it loses."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from heapq import nsmallest
from math import inf
from typing import NamedTuple

from sumo.analysis import Analysis
from sumo.corpus.training.oracle import arcs_of
from sumo.doc.core.graph import Graph
from sumo.doc.core.paths import distances, prune, settle
from sumo.doc.core.relations import lineage
from sumo.doc.core.step import Application
from sumo.doc.steps.constraints import Constraints
from sumo.doc.steps.splicing import overlapping
from sumo.doc.steps.stretches import Choice, is_column
from sumo.doc.steps.taught import TAUGHT
from sumo.wfst.labels.label import Symbol

MOST_A_TOKEN = 200
"""Of a token's readings in several words, only so many of the cheapest are followed."""
BY_WEIGHT = ("best", "prune")
Span = tuple[int, int]
Words = tuple[Symbol, ...]


class Rival(NamedTuple):
    """`margin` is what its cheapest path costs beyond the best, or None if a rule removed it."""

    choice: Choice
    margin: float | None


def shown(symbol: Symbol, hidden: Sequence[str]) -> Symbol:
    """An item with the attributes of CoNLL-U. One that has none keeps all that are not hidden."""
    columns = [pair for pair in symbol.attrs if is_column(pair[0])]
    others = [pair for pair in symbol.attrs if pair[0] not in (*hidden, TAUGHT)]
    return Symbol(symbol.label, tuple(columns or others))


class Rivals:
    """Finds them in the level of the words, and in the graphs that it was chosen from."""

    def __init__(self, document: Analysis, applications: Iterable[Application]) -> None:
        self._shown = cache(lambda symbol: shown(symbol, document.roles.hidden))
        self._token = cache(self._token_around)
        tokens = document.get(document.roles.tokens)
        self._ends: dict[int, set[int]] = {}
        for arc in arcs_of(tokens.graph) if tokens else ():
            self._ends.setdefault(arc.start, set()).add(arc.end)
        self._starts = sorted(self._ends)
        self._longest = max([0, *(max(ends) - start for start, ends in self._ends.items())])
        words = document.roles.word_level(document).graph
        history = set(lineage(words))
        earlier = [a for a in applications if a.after in history and _has_readings(a.before)][::-1]
        self._weighed = [words, *(a.before for a in earlier if a.step.origin.name in BY_WEIGHT)]
        self._ruled = [a.before for a in earlier if isinstance(a.step, Constraints)]

    def kept(self, most: float = inf, span: Span | None = None) -> dict[Choice, float]:
        """The readings that lose by no more than `most`, and their margins."""
        found: dict[Choice, float] = {}
        for graph in self._weighed:
            found = self._readings(graph if most == inf else prune(graph, most), span) | found
        return found

    def all(self, span: Span | None = None) -> list[Rival]:
        """The kept readings, cheapest first, and then those that a negative rule removed.

        With a span, only those that overlap it.
        """
        found = sorted(
            map(Rival._make, self.kept(inf, span).items()), key=lambda rival: rival.margin or 0
        )
        by_span: dict[tuple[int, int], list[Words]] = {}
        for (start, end, words), _ in found:
            by_span.setdefault((start, end), []).append(words)
        for choice in (choice for graph in self._ruled for choice in self._readings(graph, span)):
            known = by_span.setdefault(choice[:2], [])
            if not any(is_part_of(choice.words, words) for words in known):
                known.append(choice.words)
                found.append(Rival(choice, None))
        return found

    def _readings(self, graph: Graph, within: Span | None) -> dict[Choice, float]:
        """One pass carries the unfinished readings of each token from node to node."""
        graph = settle(graph)
        before, after = distances(graph, to_end=False), distances(graph, to_end=True)
        start, end = within or (0, len(graph.text))
        near = map(graph.arc, overlapping(graph, start - self._longest, end + self._longest))
        arcs = [(arc, self._token(arc.start, arc.end)) for arc in near]
        arcs = [(arc, span) for arc, span in arcs if span[0] < end and span[1] > start]
        leaving = {(arc.tail, span) for arc, span in arcs}
        unfinished: dict[tuple[int, tuple[int, int]], dict[Words, float]] = {}
        found: dict[Words, float]
        finished: dict[tuple[int, int], dict[Words, float]] = {}
        for arc, span in arcs:
            if not arc.symbol.label.strip():
                continue
            if (arc.head, span) in leaving:
                found, rest = unfinished.setdefault((arc.head, span), {}), 0.0
            else:
                found, rest = finished.setdefault(span, {}), after[arc.head] - after[0]
            for words, cost in _cheapest(unfinished.get((arc.tail, span), {(): before[arc.tail]})):
                words = (*words, self._shown(arc.symbol))
                found[words] = min(found.get(words, inf), cost + arc.weight + rest)
        return {
            Choice(*span, words): max(0.0, round(margin, 4))
            for span, readings in finished.items()
            for words, margin in _cheapest(readings)
        }

    def _token_around(self, start: int, end: int) -> tuple[int, int]:
        """The tightest token that holds a span, or else the span."""
        for at in range(bisect_right(self._starts, start) - 1, -1, -1):
            first = self._starts[at]
            if first + self._longest < end:
                break
            if ends := [last for last in self._ends[first] if last >= end]:
                return first, min(ends)
        return start, end


def is_part_of(words: Words, others: Words) -> bool:
    """Whether a reading is another one, before some step gave it more attributes."""
    return len(words) == len(others) and all(
        word.label == other.label and set(word.attrs) <= set(other.attrs)
        for word, other in zip(words, others, strict=True)
    )


def _cheapest(costs: dict[Words, float]) -> Iterable[tuple[Words, float]]:
    if len(costs) <= MOST_A_TOKEN:
        return costs.items()
    return nsmallest(MOST_A_TOKEN, costs.items(), key=lambda pair: pair[1])


def _has_readings(graph: Graph) -> bool:
    """A graph of cuts between pieces or characters has none."""
    return not graph.linear and any(map(is_column, _names(graph)))


def _names(graph: Graph) -> Iterator[str]:
    return (name for n in range(len(graph)) for name, _ in graph.arc(n).symbol.attrs)
