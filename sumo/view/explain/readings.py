"""The distinct readings of a level: on its best path, elsewhere in its graph, or removed.

Contexts and costs split a graph's nodes, so one reading may lie on many arcs.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import accumulate, takewhile
from typing import NamedTuple

from sumo.doc.core.graph import ArcView, Graph
from sumo.doc.core.paths import best_path, best_paths
from sumo.doc.core.relations import lineage
from sumo.doc.document import Level
from sumo.doc.identify.apply import Identification
from sumo.doc.steps.constraints import Constraints
from sumo.view.explain.record import Record, made_since
from sumo.wfst.labels.label import Symbol

BEST, KEPT, REMOVED = "best", "kept", "removed"


class Frame(NamedTuple):
    """Where a graph's text lies in the chunk, for a grammar that ran on one token's spelling.

    If cleaning changed the spelling's length, it is not `exact`, and each item gets the whole span.
    """

    start: int = 0
    end: int = 0
    exact: bool = True

    def span(self, start: int, end: int) -> tuple[int, int]:
        return (self.start + start, self.start + end) if self.exact else (self.start, self.end)

    def within(self, start: int, end: int, text: str) -> "Frame":
        return Frame(*self.span(start, end), self.exact and end - start == len(text))


class Reading(NamedTuple):
    """An item at its place in the chunk, and its arcs in the last graph that has it.

    It is number `part` of the `parts` items that share its span, as a contraction's words do.
    `remover` is the next graph, which lacks it.
    """

    start: int
    end: int
    part: int
    parts: int
    symbol: Symbol
    state: str
    graph: Graph
    arcs: tuple[int, ...]
    frame: Frame = Frame()
    remover: Graph | None = None

    @property
    def key(self) -> tuple:
        return self[:5]


class Lattice:
    """The readings of one level of one chunk."""

    def __init__(self, record: Record, level: Level) -> None:
        self.record, self.level, self.name, self.graph = record, level, level.name, level.graph

    @cached_property
    def best(self) -> list[int]:
        """The arcs of the best path."""
        return self._arcs_of(self.level.best_graph())

    @cached_property
    def follows(self) -> Level | None:
        """The level above that chooses among these readings, unless their own weights do."""
        levels, deciding = self.record.document.levels, self.record.document.deciding_level()
        above = deciding in levels[levels.index(self.level) + 1 :]
        made = list(made_since(deciding.graph, self.graph)) if above else []
        if not made or made[-1].source is not self.graph:
            return None
        chosen = made[-1].linear and self.best == self._arcs_of(best_path(self.graph))
        return None if chosen else deciding

    @cached_property
    def readings(self) -> list[Reading]:
        """The readings that are in the level's graph."""
        best = set(self.best)
        return [
            reading._replace(state=BEST) if best.intersection(reading.arcs) else reading
            for reading in self._grouped(self.graph, Frame())
        ]

    @cached_property
    def path(self) -> list[Reading]:
        """The readings of the best path, in its order."""
        chosen = {arc: r for r in self.readings if r.state == BEST for arc in r.arcs}
        return [chosen[arc] for arc in self.best]

    @cached_property
    def removed(self) -> list[Reading]:
        """The readings that one of the steps which built the level has removed."""
        found = {reading.key: reading for reading in self.readings}
        for reading in self._losses(self._history(), Frame()):
            found.setdefault(reading.key, reading)
        return list(found.values())[len(self.readings) :]

    def on_paths(self, count: int) -> list[Reading]:
        """The readings on the `count` cheapest paths."""
        paths = best_paths(self.graph, count)
        arcs = {arc for path in paths for arc in self._arcs_of(path)}
        return [r for r in self.readings if r.state == BEST or arcs.intersection(r.arcs)]

    def _arcs_of(self, path: Graph) -> list[int]:
        return path.descend(range(len(path)), self.graph)

    def _history(self) -> list[Graph]:
        """The graphs of this level, latest first, back to the step that read the level below."""
        document = self.record.document
        below = [level.graph for level in document.levels[: document.levels.index(self.level)]]
        if self.graph in below:
            return []
        lower = {g for graph in below if self.graph not in lineage(graph) for g in lineage(graph)}
        graphs = list(takewhile(lambda graph: graph not in lower, made_since(self.graph)))
        built = [n for n, graph in enumerate(graphs, 1) if self._rewrites(graph)]
        if built or self.level is document.deciding_level():
            return graphs[: built[-1] if built else None]
        # Readings that the choice of a path left out are shown on the level below, not here.
        return [graph for graph in graphs if isinstance(self.record.step(graph), Constraints)]

    def _losses(self, graphs: list[Graph], frame: Frame) -> Iterator[Reading]:
        """The readings that these graphs drop. Items of the level below do not count."""
        for graph in graphs:
            if graph is not graphs[-1] or not self._rewrites(graph):
                yield from self._dropped(graph, frame)
            for nested in self.record.nested(graph):
                yield from self._losses(list(made_since(nested, graph.source)), frame)
            seen = set()
            for number in range(len(graph)):
                for inner in self.record.spelled(graph, number):
                    span = self._matched(graph, number)
                    if (inner, span) not in seen:
                        seen.add((inner, span))
                        within = frame.within(*span, inner.text)
                        yield from self._losses(list(made_since(inner)), within)

    def _rewrites(self, graph: Graph) -> bool:
        """Whether a graph's items are made from those of its source, and not only chosen."""
        step = self.record.step(graph)
        return isinstance(step, Identification) or graph.below is graph.source

    def _matched(self, graph: Graph, number: int) -> tuple[int, int]:
        under = [self.record.arcs(graph.source)[n] for n in self.record.sources(graph, number)]
        arcs = under or [self.record.arcs(graph)[number]]
        return arcs[0].start, arcs[-1].end

    def _dropped(self, graph: Graph, frame: Frame) -> Iterator[Reading]:
        source = graph.source
        assert source is not None
        used = set(graph.descend(range(len(graph)), source))
        if len(used) == len(source):
            return
        lost = [r for r in self._grouped(source, frame) if used.isdisjoint(r.arcs)]
        if self._rewrites(graph) and graph.has_path:
            # A grammar may skip text. An item counts as removed only if a kept one overlaps it.
            arcs = self.record.arcs(source)
            kept = sorted((arcs[number].start, arcs[number].end) for number in used)
            lost = [r for r in _overlapping(lost, kept, arcs) if r.symbol.label.strip()]
        for reading in lost:
            yield reading._replace(state=REMOVED, remover=graph)

    def _grouped(self, graph: Graph, frame: Frame) -> list[Reading]:
        arcs = self.record.arcs(graph)
        spans = [frame.span(arc.start, arc.end) for arc in arcs]
        before = _same_span_before(zip((arc[:2] for arc in arcs), spans, strict=True))
        after = _same_span_before(
            zip((arc[1::-1] for arc in arcs[::-1]), spans[::-1], strict=True)
        )[::-1]
        groups: dict[tuple[int, int, int, int, Symbol], list[int]] = {}
        for n, arc in enumerate(arcs):
            key = (*spans[n], before[n], before[n] + after[n] + 1, arc.symbol)
            groups.setdefault(key, []).append(n)
        return [Reading(*key, KEPT, graph, tuple(found), frame) for key, found in groups.items()]


def _same_span_before(arcs: Iterable[tuple[tuple[int, int], tuple[int, int]]]) -> list[int]:
    """For each arc, in topological order, how many items just before it have the same span."""
    reached: dict[tuple[int, tuple[int, int]], int] = {}
    counts = []
    for (tail, head), span in arcs:
        counts.append(reached.get((tail, span), 0))
        reached[head, span] = max(reached.get((head, span), 0), counts[-1] + 1)
    return counts


def _overlapping(
    readings: list[Reading], spans: list[tuple[int, int]], arcs: list[ArcView]
) -> Iterator[Reading]:
    reach = [0, *accumulate((end for _, end in spans), max)]
    for reading in readings:
        arc = arcs[reading.arcs[0]]
        if reach[bisect_left(spans, (arc.end,))] > arc.start:
            yield reading
