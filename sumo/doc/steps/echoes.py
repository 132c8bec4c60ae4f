# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Marks the words that have occurred earlier in a chunk, which no finite automaton could remember.

Rules can then recognise a surname on its own, after the full name. One pass over the arcs keeps a
table of the words seen. The result has the same arcs as the input, some with new attributes.
"""

from typing import Any

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.paths import settle
from cython.cimports.sumo.doc.core.step import Step
from cython.cimports.sumo.doc.core.store import Field, Store
from cython.cimports.sumo.doc.matching.lazy_dfa import DEAD, Automaton
from cython.cimports.sumo.wfst.intern import PairMap


@cython.cclass
class Echoes(Step):
    """Marks the items that repeat an earlier item, or one word of its label.

    The earlier item matches one of `sources`. The later one gets, in the attribute of the same
    number among `names`, the label of the latest such item.
    """

    sources: object
    names: tuple

    def __init__(self, sources: Any, names: tuple, origin: Any) -> None:
        self.sources = sources
        self.names = names
        self.origin = origin

    @cython.ccall
    def bind(self, store: Store) -> object:
        return Automaton(self.sources, store)

    @cython.ccall
    def run(self, graph: Graph) -> Graph:
        graph = settle(graph)
        store: Store = graph.store
        automaton: Automaton = self.bound(store)
        # By string: the latest source arc whose label is, or has as a word, that string
        said: PairMap = None
        marked: Graph = None
        fields = cython.declare(vector[Field])
        i: cython.int
        j: cython.int
        for i in range(cython.cast(cython.int, graph.arcs.size())):
            arc: Arc = graph.arcs[i]
            label: cython.int = store.label(arc.item)
            earlier: cython.int = -1 if said is None else said.get(label, 0)
            if earlier >= 0 and graph.arcs[earlier].end <= arc.start:
                if marked is None:
                    marked = graph.twin()
                source: cython.int = graph.arcs[earlier].item
                state: cython.int = automaton.step(automaton.initial, source)
                fields.clear()
                for j in range(automaton.accept_bounds[state], automaton.accept_bounds[state + 1]):
                    name: cython.int = store.string(self.names[automaton.accepts[j].first])
                    fields.push_back(Field(name, store.label(source)))
                marked.arcs[i].item = store.with_own(arc.item, cython.address(fields))
            elif automaton.step(automaton.initial, arc.item) != DEAD:
                if said is None:
                    said = PairMap()
                said.put(label, 0, i)
                for word in store.text(label).split():
                    said.put(store.string(word), 0, i)
        return graph if marked is None else marked

    def state(self) -> dict[str, Any]:
        return {"sources": self.sources, "names": self.names, "origin": self.origin}

    @staticmethod
    def from_state(state: dict[str, Any]) -> Step:
        return Echoes(**state)
