# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Reads a token as several words.

The characters of one token go in. For each way to cut it, a step gives the readings of each word,
and these are joined end to end. Every word has the span of the whole token. The time is that of the
step on each word.
"""

from typing import Any

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph, characters
from cython.cimports.sumo.doc.core.graph_builder import END, START, GraphBuilder
from cython.cimports.sumo.doc.core.paths import best_path, settle
from cython.cimports.sumo.doc.core.step import Step
from cython.cimports.sumo.doc.core.store import Field, Store

from sumo.doc.guessing.cuts import Cuts


@cython.cclass
class Splitter(Step):
    """Each word gets `split`, the row that cut it; `part`, its place; and perhaps `ratio`."""

    cuts: Any
    word: Step

    def __init__(self, cuts: Cuts, word: Step, origin: Any) -> None:
        self.cuts, self.word, self.origin = cuts, word, origin

    @cython.ccall
    def run(self, graph: Graph) -> Graph:
        graph = best_path(graph)
        store: Store = graph.store
        result: Graph = graph.derived()
        result.below = graph
        token: str = graph.text if graph.literal else graph.spelling(range(graph.arcs.size()))
        cuts: list = self.cuts.of(token)
        if not cuts:
            result.index()
            return result
        builder: GraphBuilder = GraphBuilder()
        start: cython.int = graph.arcs[0].start
        whole: Arc = Arc(0, 0, 0, start, graph.arcs.back().end, False, 0, 0, graph.arcs.size(), 0)
        whole.rule = store.origin(self.origin)
        given = cython.declare(vector[Field])
        for words, rule, ratio in cuts:
            tail: cython.int = START
            for place, word in enumerate(words, 1):
                head: cython.int = END if place == len(words) else builder.node()
                part = "first" if tail == START else "last" if head == END else "inner"
                given.clear()
                for name, value in ("split", rule), ("part", part), ("ratio", ratio):
                    if value:
                        given.push_back(Field(store.string(name), store.string(value)))
                whole.tail, whole.head = tail, head
                _splice(builder, settle(self.word.apply(characters(store, word))), whole, given)
                tail = head
        return builder.finish(result, 0)

    def state(self) -> dict[str, Any]:
        cuts = *self.cuts.rows, self.cuts.fold.letters
        return {"cuts": cuts, "word": self.word, "origin": self.origin}

    @staticmethod
    def from_state(state: dict[str, Any]) -> Step:
        return Splitter(Cuts(*state["cuts"]), state["word"], state["origin"])


@cython.cfunc
def _splice(builder: GraphBuilder, readings: Graph, whole: Arc, given: vector[Field]) -> cython.int:
    """Lay the readings of a word between the two nodes of `whole`, with some more attributes."""
    store: Store = readings.store
    nodes = cython.declare(vector[cython.int])
    change: cython.int = store.change(cython.address(given))
    nodes.push_back(whole.tail)
    for _ in range(readings.nodes - 2):
        nodes.push_back(builder.node())
    nodes.push_back(whole.head)
    arc: Arc
    for arc in readings.arcs:
        whole.item = store.amended(arc.item, change, cython.NULL)
        whole.weight = arc.weight
        builder.add(nodes[arc.tail], nodes[arc.head], whole)
    return 0
