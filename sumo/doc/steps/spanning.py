# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Notes on each item the longest matches that start at it, end at it, and go on past it.

These are the dictionary features of KyTea (Neubig et al. 2011). A graph goes in, and comes out with
the same paths and weights, and with three more attributes for each grammar. Apart from the
grammars, the time is linear in the text and in the lengths of the matches.
"""

from collections.abc import Iterable
from typing import Any

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.paths import settle
from cython.cimports.sumo.doc.core.step import Step
from cython.cimports.sumo.doc.core.store import ABSENT, Field, Store
from cython.cimports.sumo.wfst.intern import Interner

LONGEST = cython.declare(cython.int, 5)
SIDES = "starts", "ends", "across"


@cython.cclass
class Spanning(Step):
    """`sources` are (name, grammar) pairs. A match is an item that has the attribute `name`.

    The length of a match counts items of the graph that this step is given.
    """

    sources = cython.declare(tuple, visibility="readonly")

    def __init__(self, sources: Iterable[Any], origin: Any) -> None:
        self.sources, self.origin = tuple([tuple(pair) for pair in sources]), origin

    @cython.ccall
    def bind(self, store: Store) -> object:
        return Lengths(store, [name for name, _ in self.sources])

    @cython.ccall
    def run(self, graph: Graph) -> Graph:
        graph = settle(graph)
        found: list = [cython.cast(Step, grammar).apply(graph) for _, grammar in self.sources]
        lengths: Lengths = self.bound(graph.store)
        lengths.begin(graph)
        number: cython.int
        for number in range(len(found)):
            lengths.measure(found[number], number)
        marked: Graph = graph.twin()
        i: cython.size_t
        for i in range(marked.arcs.size()):
            arc: cython.pointer[Arc] = marked.arcs.data() + i
            arc.item = graph.store.amended(arc.item, lengths.change(arc), cython.NULL)
        return marked

    def state(self) -> dict[str, Any]:
        return {"sources": self.sources, "origin": self.origin}

    @staticmethod
    def from_state(state: dict[str, Any]) -> Step:
        return Spanning(**state)


@cython.final
@cython.cclass
class Lengths:
    """The longest matches at each position of the text at hand."""

    store: Store
    marks: vector[cython.int]
    # The three attributes of each grammar, and the value that stands for each length
    names: vector[cython.int]
    digits: vector[cython.int]
    # By position: how many items start before it, and a length for each of `names`
    before: vector[cython.int]
    longest: vector[cython.int]
    # Numbers the rows of lengths that items have had, and gives the change that notes each
    row: vector[cython.int]
    rows: Interner
    changes: vector[cython.int]

    def __init__(self, store: Store, names: list[str]) -> None:
        self.store, self.rows = store, Interner()
        self.marks = [store.string(name) for name in names]
        self.names = [store.string(f"{name}_{side}") for name in names for side in SIDES]
        self.digits = [ABSENT] + [store.string(str(n + 1)) for n in range(LONGEST)]
        self.row.resize(self.names.size())

    @cython.cfunc
    @cython.exceptval(-1)
    def begin(self, graph: Graph) -> cython.int:
        size: cython.size_t = len(graph.text) + 1
        self.before.assign(size + 1, 0)
        self.longest.assign(self.names.size() * size, 0)
        at: cython.size_t
        for at in range(graph.arcs.size()):
            self.before[graph.arcs[at].start + 1] = 1
        for at in range(size):
            self.before[at + 1] += self.before[at]
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def measure(self, matches: Graph, grammar: cython.int) -> cython.int:
        cells: cython.p_int = self.longest.data() + 3 * grammar
        width: cython.size_t = self.names.size()
        arc: Arc
        at: cython.int
        for arc in matches.arcs:
            if self.store.value(arc.item, self.marks[grammar]) != ABSENT:
                length: cython.int = min(LONGEST, self.before[arc.end] - self.before[arc.start])
                _raise(cells + width * arc.start, length)
                _raise(cells + width * arc.end + 1, length)
                for at in range(arc.start + 1, arc.end):
                    _raise(cells + width * at + 2, length)
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def change(self, arc: cython.pointer[Arc]) -> cython.int:
        """The store's number for the notes of an arc."""
        width: cython.size_t = self.names.size()
        i: cython.size_t
        for i in range(width):
            at: cython.size_t = arc.end if i % 3 else arc.start
            self.row[i] = self.longest[width * at + i]
        number: cython.size_t = self.rows.add(self.row.data(), width)
        fields = cython.declare(vector[Field])
        if number == self.changes.size():
            for i in range(width):
                fields.push_back(Field(self.names[i], self.digits[self.row[i]]))
            self.changes.push_back(self.store.change(cython.address(fields)))
        return self.changes[number]


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _raise(cell: cython.p_int, value: cython.int) -> cython.void:
    if cell[0] < value:
        cell[0] = value
