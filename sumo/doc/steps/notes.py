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
from cython.cimports.sumo.doc.core.store import ABSENT, NONE, Field, Fields, Store
from cython.cimports.sumo.wfst.intern import Interner, PairMap

LONGEST = cython.declare(cython.int, 5)


@cython.final
@cython.cclass
class Notebook:
    """Numbers some sets of fields, and remembers what each item becomes with each set."""

    store: Store
    notes: Interner
    noted: PairMap
    fields: vector[Field]

    def __init__(self, store: Store) -> None:
        self.store, self.notes, self.noted = store, Interner(), PairMap()

    @cython.cfunc
    @cython.exceptval(-1)
    def note(self) -> cython.int:
        """The number of what `fields` holds."""
        return self.notes.add(cython.cast(cython.p_int, self.fields.data()), 2 * self.fields.size())

    @cython.cfunc
    @cython.exceptval(-1)
    def copy(self, item: cython.int, name: cython.int, into: cython.int) -> cython.int:
        """The note that gives `into` an item's values of `name`; a name of NONE is the label."""
        self.fields.assign(1, Field(into, self.store.label(item) if name == NONE else ABSENT))
        found: Fields = self.store.values(item, name)
        i: cython.int
        for i in range(found.count):
            self.fields.push_back(Field(into, found.first[i].value))
        return self.note()

    @cython.cfunc
    @cython.exceptval(-1)
    def apply(self, item: cython.int, note: cython.int) -> cython.int:
        made: cython.int = self.noted.get(item, note)
        if made == NONE:
            first = cython.cast(cython.pointer[Field], self.notes.data(note))
            self.fields.assign(first, first + self.notes.length(note) // 2)
            self.store.overlay(item, cython.address(self.fields))
            made = self.store.make(self.store.label(item), cython.address(self.fields))
            self.noted.put(item, note, made)
        return made


@cython.cclass
class Noting(Step):
    """`source` is what the note is made from, and `into` the attribute that holds it."""

    source: Any
    into: str

    def __init__(self, source: Any, into: str, origin: Any) -> None:
        self.source, self.into, self.origin = source, into, origin

    @cython.ccall
    def bind(self, store: Store) -> object:
        return Notebook(store)

    @cython.cfunc
    def name(self, store: Store) -> cython.int:
        return NONE if self.source == "label" else store.string(self.source)

    def state(self) -> dict[str, Any]:
        return {"source": self.source, "into": self.into, "origin": self.origin}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Step:
        return cls(**state)


@cython.cclass
class Spanning(Noting):
    """The longest matches of a grammar that start at an item, end at it, and go on past it.

    These are the dictionary features of KyTea (Neubig et al. 2011). A match is an item of the
    grammar that has the attribute `into`, and its length counts items of this graph.
    """

    @cython.ccall
    def run(self, graph: Graph) -> Graph:
        graph = settle(graph)
        store: Store = graph.store
        book: Notebook = self.bound(store)
        matches: Graph = cython.cast(Step, self.source).apply(graph)
        wanted: cython.int = store.string(self.into)
        names: vector[cython.int] = [
            store.string(f"{self.into}_{side}") for side in ("starts", "ends", "across")
        ]
        lengths: vector[cython.int] = [ABSENT] + [store.string(n) for n in "12345"]
        size: cython.int = len(graph.text) + 1
        # By position: how many items start before it, and then the three longest matches.
        before = cython.declare(vector[cython.int])
        longest = cython.declare(vector[cython.int])
        before.assign(size + 1, 0)
        longest.assign(3 * size, 0)
        arc: Arc
        at: cython.int
        for arc in graph.arcs:
            before[arc.start + 1] = 1
        for at in range(size):
            before[at + 1] += before[at]
        for arc in matches.arcs:
            if store.value(arc.item, wanted) != ABSENT:
                length: cython.int = min(LONGEST, before[arc.end] - before[arc.start])
                _raise(longest.data() + 3 * arc.start, length)
                _raise(longest.data() + 3 * arc.end + 1, length)
                for at in range(arc.start + 1, arc.end):
                    _raise(longest.data() + 3 * at + 2, length)
        marked: Graph = graph.twin()
        for at in range(cython.cast(cython.int, graph.arcs.size())):
            arc = graph.arcs[at]
            book.fields.assign(1, Field(names[0], lengths[longest[3 * arc.start]]))
            book.fields.push_back(Field(names[1], lengths[longest[3 * arc.end + 1]]))
            book.fields.push_back(Field(names[2], lengths[longest[3 * arc.end + 2]]))
            marked.arcs[at].item = book.apply(arc.item, book.note())
        return marked


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _raise(cell: cython.p_int, value: cython.int) -> cython.void:
    if cell[0] < value:
        cell[0] = value


@cython.cclass
class Chosen(Noting):
    """An attribute of the item that the best path has where each item starts."""

    @cython.ccall
    def run(self, graph: Graph) -> Graph:
        store: Store = graph.store
        book: Notebook = self.bound(store)
        name: cython.int = self.name(store)
        into: cython.int = store.string(self.into)
        book.fields.assign(1, Field(into, ABSENT))
        notes = cython.declare(vector[cython.int])
        notes.assign(len(graph.text) + 1, book.note())
        best: Graph = best_path(graph)
        i: cython.int
        at: cython.int
        # Backwards, so that of the words of one token the first counts.
        for i in range(cython.cast(cython.int, best.arcs.size()) - 1, -1, -1):
            note: cython.int = book.copy(best.arcs[i].item, name, into)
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
        store: Store = graph.store
        book: Notebook = self.bound(store)
        name: cython.int = self.name(store)
        into: cython.int = store.string(self.into)
        builder: GraphBuilder = GraphBuilder()
        copies: PairMap = PairMap()
        arriving = cython.declare(vector[vector[cython.int]])
        arriving.resize(graph.nodes)
        book.fields.assign(1, Field(into, ABSENT))
        arriving[0].push_back(book.note())
        copies.put(0, arriving[0][0], START)
        node: cython.int
        note: cython.int
        i: cython.int
        for node in range(graph.nodes):
            for i in range(graph.first(node), graph.first(node + 1)):
                arc: Arc = graph.copy(i)
                after: cython.int = book.copy(arc.item, name, into)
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
