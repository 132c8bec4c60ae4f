# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Steps that note on each item something that a model could not see there.

A graph goes in, and comes out with the same paths and weights, and with one more attribute on each
item. The time is linear in the arcs that come out.
"""

from typing import Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.graph_builder import END, START, GraphBuilder
from cython.cimports.sumo.doc.core.paths import best_path, settle
from cython.cimports.sumo.doc.core.step import Step
from cython.cimports.sumo.doc.core.store import ABSENT, NONE, Field, Fields, Store, named
from cython.cimports.sumo.wfst.intern import Interner, PairMap

# The note that removes the attribute
BLANK = cython.declare(cython.int, 0)


@cython.final
@cython.cclass
class Notebook:
    """Numbers the notes that a step copies from some items, and sets them on others."""

    store: Store
    # The attribute that is copied, NONE for the label; and the one that it is copied to
    name: cython.int
    into: cython.int
    notes: Interner
    # By note: its number as a change of tags; NONE if its values are an item's own
    changes: vector[cython.int]
    fields: vector[Field]

    def __init__(self, store: Store, source: str, into: str) -> None:
        self.store, self.notes = store, Interner()
        self.name = NONE if source == "label" else store.string(source)
        self.into = store.string(into)
        self.fields.assign(1, Field(self.into, ABSENT))
        self._note(False)

    @cython.cfunc
    @cython.exceptval(-1)
    def _note(self, is_own: cython.bint) -> cython.int:
        """The number of what `fields` holds."""
        row: cython.p_int = cython.cast(cython.p_int, self.fields.data())
        note: cython.size_t = self.notes.add(row, 2 * self.fields.size())
        if note == self.changes.size():
            change: cython.int = NONE if is_own else self.store.change(cython.address(self.fields))
            self.changes.push_back(change)
        return note

    @cython.cfunc
    @cython.exceptval(-1)
    def copy(self, item: cython.int) -> cython.int:
        """The note that has an item's values."""
        store: Store = self.store
        if self.name == NONE:
            self.fields.assign(1, Field(self.into, store.label(item)))
            return self._note(True)
        self.fields.assign(1, Field(self.into, ABSENT))
        found: Fields = store.values(item, self.name)
        i: cython.int
        for i in range(found.count):
            self.fields.push_back(Field(self.into, found.first[i].value))
        return self._note(named(store.own(item), self.name).count)

    @cython.cfunc
    @cython.exceptval(-1)
    def apply(self, item: cython.int, note: cython.int) -> cython.int:
        if self.changes[note] != NONE:
            return self.store.amended(item, self.changes[note], cython.NULL)
        first = cython.cast(cython.pointer[Field], self.notes.data(note))
        self.fields.assign(first, first + self.notes.length(note) // 2)
        return self.store.amended(item, self.changes[BLANK], cython.address(self.fields))


@cython.cclass
class Noting(Step):
    """`source` is what the note is made from, and `into` the attribute that holds it."""

    source: str
    into: str

    def __init__(self, source: str, into: str, origin: Any) -> None:
        self.source, self.into, self.origin = source, into, origin

    @cython.ccall
    def bind(self, store: Store) -> object:
        return Notebook(store, self.source, self.into)

    def state(self) -> dict[str, Any]:
        return {"source": self.source, "into": self.into, "origin": self.origin}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Step:
        return cls(**state)


@cython.cclass
class Chosen(Noting):
    """An attribute of the item that the best path has where each item starts."""

    @cython.ccall
    def run(self, graph: Graph) -> Graph:
        book: Notebook = self.bound(graph.store)
        notes = cython.declare(vector[cython.int])
        notes.assign(len(graph.text) + 1, BLANK)
        best: Graph = best_path(graph)
        i: cython.int
        at: cython.int
        # Backwards, so that of the words of one token the first counts.
        for i in range(cython.cast(cython.int, best.arcs.size()) - 1, -1, -1):
            note: cython.int = book.copy(best.arcs[i].item)
            for at in range(best.arcs[i].start, best.arcs[i].end):
                notes[at] = note
        marked: Graph = settle(graph).twin()
        for i in range(cython.cast(cython.int, marked.arcs.size())):
            marked.arcs[i].item = book.apply(marked.arcs[i].item, notes[marked.arcs[i].start])
        return marked


@cython.cclass
class Previous(Noting):
    """An attribute of the item before. Each node is split by the values that lead to it."""

    @cython.ccall
    def run(self, graph: Graph) -> Graph:
        graph = settle(graph)
        book: Notebook = self.bound(graph.store)
        builder: GraphBuilder = GraphBuilder()
        copies: PairMap = PairMap()
        arriving = cython.declare(vector[vector[cython.int]])
        arriving.resize(graph.nodes)
        arriving[0].push_back(BLANK)
        copies.put(0, arriving[0][0], START)
        node: cython.int
        note: cython.int
        i: cython.int
        for node in range(graph.nodes):
            for i in range(graph.first(node), graph.first(node + 1)):
                arc: Arc = graph.copy(i)
                after: cython.int = book.copy(arc.item)
                head: cython.int = (
                    END if arc.head == graph.nodes - 1 else copies.get(arc.head, after)
                )
                if head == NONE:
                    head = builder.node()
                    copies.put(arc.head, after, head)
                    arriving[arc.head].push_back(after)
                for note in arriving[node]:
                    arc.item = book.apply(graph.arcs[i].item, note)
                    builder.add(copies.get(node, note), head, arc)
        if graph.empty_weight != INFINITY:
            builder.skip(START, END, graph.empty_weight, False)
        return builder.finish(graph.derived(), 0)
