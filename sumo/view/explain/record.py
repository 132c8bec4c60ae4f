"""The record of one run of `main`: which step made each graph, and from which arcs."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from sumo.analysis import Analysis
from sumo.doc.core.graph import ArcView, Graph
from sumo.doc.core.relations import lineage
from sumo.doc.core.step import Application
from sumo.doc.core.store import Store
from sumo.doc.identify.apply import Identification

if TYPE_CHECKING:
    from sumo.analyzer import Analyzer
    from sumo.formats.input.readers import Chunk


class Record:
    """The graphs of an analysed chunk, and the applications of steps that made them.

    With no `applications`, it knows the graphs and their arcs, but not the steps between them.
    `top` holds the steps that `main` applied itself, and not through another step.
    """

    def __init__(self, document: Analysis, applications: Sequence[Application] = ()) -> None:
        self.document = document
        self.top: list[Application] = []
        self.arcs = cache(_arcs)
        self.sources = cache(self._sources)
        self.callees = cache(_callees)
        self.nested = cache(self._nested)
        self.numbers = cache(self._numbers)
        self._outer: dict[int, Application] = {}
        self._inside: dict[Application, list[Application]] = {}
        self._makers: dict[Graph, Application] = {}
        self._spelled: dict[str, list[Application]] = {}
        for applied in applications:
            # A built-in inside a grammar has no place in a file, so the step around it is shown.
            if applied.step.origin.place is None or applied.step.origin.place.file:
                self._add(applied)

    @classmethod
    def of(cls, analyzer: "Analyzer", chunk: "Chunk", store: Store | None = None) -> "Record":
        """Run `main`. A store that has seen a spelling does not record its analysis again."""
        store = store or Store()
        applications: list[Application] = []
        store.trace = applications
        try:
            return cls(analyzer.analyse(chunk, store), applications)
        finally:
            store.trace = None

    def inside(self, applied: Application) -> list[Application]:
        """The steps that were applied while this one ran."""
        return self._inside[applied]

    def step(self, graph: Graph) -> Any:
        """The innermost step that made a graph, if that is known."""
        return self._makers[graph].step if graph in self._makers else None

    def _nested(self, graph: Graph) -> list[Graph]:
        """The result of each sequence (`A % B`) inside the grammar that made a graph."""
        if not isinstance(self.step(graph), Identification):
            return []
        return [s.after for s in self.inside(self._makers[graph]) if s.before is graph.source]

    def spelled(self, graph: Graph, arc: int) -> list[Graph]:
        """What the grammars called by a graph's rules made of the spelling under one arc."""
        step = self.step(graph)
        if graph.source is None or not isinstance(step, Identification):
            return []
        if not (called := self.callees(step)) and not self.inside(self._makers[graph]):
            return []
        applications = self._spelled.get(graph.source.spelling(self.sources(graph, arc)), ())
        maker = self._makers[graph]
        return [s.after for s in applications if s.step in called or self._outer[id(s)] is maker]

    def lexicon(self, graph: Graph, arc: int) -> Any:
        """The lexicon in which an arc's rule looked it up, if any."""
        step, origin = self.step(graph), self.arcs(graph)[arc].origin
        rules = step.rules.rules if isinstance(step, Identification) else ()
        return next((r.lookup.lexicon for r in rules if r.lookup and r.origin == origin), None)

    def _numbers(self, graph: Graph) -> dict[tuple, int]:
        """The first arc with each start, end and symbol."""
        arcs = reversed(list(enumerate(self.arcs(graph))))
        return {(arc.start, arc.end, arc.symbol): number for number, arc in arcs}

    def _sources(self, graph: Graph, arc: int) -> list[int]:
        """One path under an arc: the cheapest, where several gave the same item."""
        assert graph.source is not None
        numbers = graph.descend([arc], graph.source)
        if len(numbers) < 2:
            return numbers
        arcs = self.arcs(graph.source)
        ways: dict[int, tuple[float, list[int]]] = {}
        for number in numbers:
            tail, head = arcs[number][:2]
            # Where a rule skipped an item, an arc does not start at the end of the one before.
            before = max((node for node in ways if node <= tail), default=None)
            weight, path = (0.0, []) if before is None else ways[before]
            way = weight + arcs[number].weight, [*path, number]
            ways[head] = min(ways.get(head, way), way)
        return ways[max(ways)][1]

    def _add(self, applied: Application) -> None:
        first = len(self.top)
        while first and self.top[first - 1].started >= applied.started:
            first -= 1
        self._inside[applied] = self.top[first:]
        self.top[first:] = [applied]
        for graph in made_since(applied.after, applied.before):
            self._makers.setdefault(graph, applied)
        if isinstance(applied.step, Identification):
            for inner in filter(lambda inner: on_spelling(inner, applied), self._inside[applied]):
                self._outer[id(inner)] = applied
                self._spelled.setdefault(inner.before.text, []).append(inner)


def made_since(graph: Graph, ancestor: Graph | None = None) -> Iterator[Graph]:
    """A graph, its source, and so on. It stops before `ancestor`, or before the characters."""
    for made in lineage(graph):
        if made is ancestor or made.source is None:
            return
        yield made


def on_spelling(applied: Application, outer: Application) -> bool:
    """Whether a step ran on the characters of a match, as a text of their own."""
    return applied.before.source is None and applied.before is not outer.before


def _arcs(graph: Graph) -> list[ArcView]:
    return [graph.arc(number) for number in range(len(graph))]


def _callees(step: Any) -> set[Any]:
    parts = (part for rule in step.rules.rules for _, _, part, _ in rule.template)
    return {part.step for part in parts if part.kind == "inner"}
