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
            fields: cython.pointer[vector[Field]] = values.data() + spans.get(arc.start, arc.end)
            found: Fields = store.values(arc.item, attribute)
            for i in range(found.count):
                _include(fields, Field(into, found.first[i].value))
        marked: Graph = graph.twin()
        for i in range(cython.cast(cython.int, graph.arcs.size())):
            arc = graph.arcs[i]
            change: cython.int = store.change(values.data() + spans.get(arc.start, arc.end))
            marked.arcs[i].item = store.amended(arc.item, change, cython.NULL)
        return marked

    def state(self) -> dict[str, Any]:
        return {"attribute": self.attribute, "into": self.into, "origin": self.origin}

    @staticmethod
    def from_state(state: dict[str, Any]) -> Step:
        return Homographs(**state)


@cython.cfunc
@cython.exceptval(-1)
def _include(fields: cython.pointer[vector[Field]], new: Field) -> cython.int:
    field: Field
    for field in fields[0]:
        if field.value == new.value:
            return 0
    fields.push_back(new)
    return 0
