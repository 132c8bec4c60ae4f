# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Tells each reading what else its span could be (Laval's homograph classes).

A rule can then ask for "a noun that could also be a verb". One pass over the arcs collects the
values for each span, and a second sets them on the items. The arcs and weights stay the same.
"""

from typing import Any

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.paths import settle
from cython.cimports.sumo.doc.core.step import Step
from cython.cimports.sumo.doc.core.store import Field, Fields, Store
from cython.cimports.sumo.wfst.intern import PairMap


@cython.cclass
class Homographs(Step):
    """Sets `into` on each item to the values that `attribute` takes over all items of its span."""

    attribute: str
    into: str

    def __init__(self, attribute: str, into: str, origin: Any) -> None:
        self.attribute = attribute
        self.into = into
        self.origin = origin

    @cython.ccall
    def run(self, graph: Graph) -> Graph:
        graph = settle(graph)
        store: Store = graph.store
        attribute: cython.int = store.string(self.attribute)
        into: cython.int = store.string(self.into)
        spans: PairMap = PairMap()
        values = cython.declare(vector[vector[Field]])
        arc: Arc
        i: cython.int
        for arc in graph.arcs:
            if spans.get(arc.start, arc.end) < 0:
                spans.put(arc.start, arc.end, values.size())
                values.resize(values.size() + 1)
            found: Fields = store.values(arc.item, attribute)
            for i in range(found.count):
                values[spans.get(arc.start, arc.end)].push_back(Field(into, found.first[i].value))
        marked: Graph = graph.twin()
        fields = cython.declare(vector[Field])
        for i in range(cython.cast(cython.int, graph.arcs.size())):
            arc = graph.arcs[i]
            fields = values[spans.get(arc.start, arc.end)]
            store.overlay(arc.item, cython.address(fields))
            marked.arcs[i].item = store.make(store.label(arc.item), cython.address(fields))
        return marked

    def state(self) -> dict[str, Any]:
        return {"attribute": self.attribute, "into": self.into, "origin": self.origin}

    @staticmethod
    def from_state(state: dict[str, Any]) -> Step:
        return Homographs(**state)
