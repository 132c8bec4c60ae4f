"""Rewrites a graph by a transducer, or filters it by an automaton. Spans and relations follow."""

from heapq import heappop, heappush
from typing import Any

from sumo.doc.core.graph import ArcView, Failure, Graph, Origin
from sumo.doc.core.graph_builder import build
from sumo.doc.core.paths import settle
from sumo.doc.core.step import Step
from sumo.doc.editing import inherit
from sumo.doc.structures.conversion import symbols_of
from sumo.doc.structures.layer_product import (
    COPIES,
    DELETES,
    REPLACES,
    LayerProduct,
    product,
    reader,
)
from sumo.doc.structures.layers import END, of_graph
from sumo.errors import InputError, ScriptError
from sumo.limits import exceeded, limit
from sumo.wfst.machine import Machine


class Transduction(Step):
    """The graph is read on the upper side. The result stands on the same level."""

    def __init__(self, machine: Machine, origin: Origin) -> None:
        self.machine = machine
        self.origin = origin

    def run(self, graph: Graph) -> Graph:
        graph = settle(graph)
        writer = _ArcWriter(graph, product(of_graph(graph), reader(self.machine)), self.origin)
        try:
            result = build(graph.store, graph.text, graph.offset, *writer.arcs())
        except InputError:
            message = "the transducer inserts without end, and a text's graph has no cycle"
            raise ScriptError(message, "Bound its repetitions.", self.origin.place) from None
        inherit(result, graph)
        if graph.has_path and not result.has_path:
            result.failure = Failure(f"{self.origin.name} accepts no path", 0)
        return result

    def state(self) -> dict[str, Any]:
        return {"machine": self.machine, "origin": self.origin}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Transduction":
        return cls(**state)


class _ArcWriter:
    """Turns the edges of the product into arcs of a graph, with the right spans.

    A transducer does `a b : x` in two moves: it replaces a by x, then deletes b. But x must cover
    both. So a replacement absorbs the deletions that follow it. It then leads to a second copy of
    the state where they end, from which nothing more can be deleted.
    """

    def __init__(self, graph: Graph, result: LayerProduct, origin: Origin) -> None:
        self.graph, self.result, self.origin = graph, result, origin
        self.edges, self.size = result.layer.edges, result.layer.size
        self.deleting = result.layer.leaving(n for n, k in enumerate(result.kinds) if k == DELETES)
        self.going_on = {
            e.tail for e, k in zip(self.edges, result.kinds, strict=True) if k != DELETES
        }

    def arcs(self) -> tuple[list[ArcView], int, Graph, list[list[int]]]:
        budget = limit("arcs")
        views, sources = [], []
        for number, (tail, head, label, weight, span) in enumerate(self.edges):
            kind, source = self.result.kinds[number], self.result.sources[number]
            start, end, gap, origin = span or (0, 0, False, None)
            below = [source] if span else []
            ways = [(head, weight, below)]
            if kind == REPLACES and head in self.deleting:
                ways = self._absorbing(head, weight, below)
            tails = (
                [tail, tail + self.size] if tail in self.deleting and kind != DELETES else [tail]
            )
            origin = origin if kind == COPIES else self.origin
            symbols: Any = symbols_of(label) if label else [None]
            for symbol in symbols:
                for last, cost, under in ways:
                    stop = max(end, self.graph.arc(under[-1]).end) if len(under) > 1 else end
                    for first in tails:
                        views.append(ArcView(first, last, symbol, cost, start, stop, gap, origin))
                        sources.append(under)
                        budget -= 1 + len(under) // 8
            if budget < 0:
                raise exceeded("arcs", "rewriting a level").at(self.origin.place)
        return views, END, self.graph, sources

    def _absorbing(
        self, head: int, weight: float, below: list[int]
    ) -> list[tuple[int, float, list[int]]]:
        """The cheapest way to each state that deletions reach. Arc numbers give the order."""
        ways = {head: (weight, below[0], -1)}
        agenda = [(self.result.sources[number], number) for number in self.deleting[head]]
        agenda.sort()
        while agenda:
            source, number = heappop(agenda)
            tail, state, _, cost, _ = self.edges[number]
            if state not in ways:
                for onward in self.deleting.get(state, ()):
                    heappush(agenda, (self.result.sources[onward], onward))
            if state not in ways or ways[tail][0] + cost < ways[state][0]:
                ways[state] = (ways[tail][0] + cost, source, tail)

        def path(state: int) -> list[int]:
            arcs = []
            while state >= 0:
                _, arc, state = ways[state]
                arcs.append(arc)
            return arcs[::-1]

        return [
            (state + self.size if state in self.deleting else state, way[0], path(state))
            for state, way in ways.items()
            if state in self.going_on
        ]
