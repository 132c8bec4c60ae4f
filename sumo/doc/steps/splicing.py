# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Finds a few arcs of a graph, and makes a copy that lacks some arcs and has some new paths.

Each function is one pass over the arcs, so that Python only handles the arcs that change.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.graph_builder import END, START, GraphBuilder
from cython.cimports.sumo.doc.core.store import Store

UNTESTED = cython.declare(cython.int, 2)


class Detour(NamedTuple):
    """New `ArcView`s in a row, which lead from each of some nodes to each of some later ones.

    `sources` gives, for each, the old arc that it is said to come from.
    """

    tails: Sequence[int]
    heads: Sequence[int]
    arcs: Sequence[Any]
    sources: Sequence[int]


@cython.final
@cython.cclass
class Sieve:
    """Tests each distinct item of one store once."""

    test: Any
    results: vector[cython.char]

    def __init__(self, test: Callable[[Any], bool]) -> None:
        self.test = test

    def arcs(self, graph: Graph) -> list[int]:
        """The arcs whose symbol passes the test."""
        found = []
        i: cython.size_t
        self.results.resize(graph.store.items.size, UNTESTED)
        for i in range(graph.arcs.size()):
            item: cython.int = graph.arcs[i].item
            if self.results[item] == UNTESTED:
                passes: cython.bint = self.test(graph.store.symbol(item))
                self.results[item] = passes
            if self.results[item]:
                found.append(i)
        return found


def overlapping(graph: Graph, start: cython.int, end: cython.int) -> list[int]:
    """The arcs that cover some of a span, or that have no text and stand inside it."""
    found = []
    i: cython.size_t
    for i in range(graph.arcs.size()):
        if graph.arcs[i].start < end and graph.arcs[i].end > start:
            found.append(i)
    return found


@cython.cfunc
@cython.exceptval(-1)
def _node(graph: Graph, node: cython.int) -> cython.int:
    if not 0 <= node < graph.nodes:
        raise IndexError(node)
    return END if node == graph.nodes - 1 else node + 1 if node else START


def spliced(graph: Graph, dropped: Iterable[int], detours: Iterable[Detour]) -> Graph:
    """A settled graph without the `dropped` arcs, and with the detours."""
    store: Store = graph.store
    builder: GraphBuilder = GraphBuilder()
    builder.nodes = graph.nodes + 1
    gone: set = set(dropped)
    arc: Arc
    i: cython.size_t
    for i in range(graph.arcs.size()):
        if not gone or i not in gone:
            arc = graph.copy(i)
            builder.add(_node(graph, arc.tail), _node(graph, arc.head), arc)
    for tails, heads, views, sources in detours:
        node: cython.int = builder.node()
        for tail in tails:
            builder.skip(_node(graph, tail), node, 0, False)
        for view, source in zip(views, sources, strict=True):
            if not (0 <= source < len(graph) and 0 <= view.start <= view.end <= len(graph.text)):
                raise IndexError(view)
            arc = graph.copy(source)
            arc.item, arc.rule = store.item(view.symbol), store.origin(view.origin)
            arc.start, arc.end, arc.gap, arc.weight = view.start, view.end, view.gap, view.weight
            after: cython.int = builder.node()
            builder.add(node, after, arc)
            node = after
        for head in heads:
            builder.skip(node, _node(graph, head), 0, False)
    return builder.finish(graph.derived(), 0)
