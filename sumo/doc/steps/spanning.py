# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Notes on each item the longest matches that start at it, end at it, and go on past it.

These are the dictionary features of KyTea (Neubig et al. 2011). A graph goes in, and comes out with
the same paths and weights, and with three more attributes for each source of matches: a grammar, or
a lexicon. A lexicon is much quicker, since no graph is built of its matches. Apart from the search
for them, the time is linear in the text and in the lengths of the matches.
"""

from collections.abc import Iterable
from typing import Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.paths import best_path, settle
from cython.cimports.sumo.doc.core.step import Step
from cython.cimports.sumo.doc.core.store import ABSENT, Field, Store
from cython.cimports.sumo.doc.identify.contexts import Candidate, ContextProduct
from cython.cimports.sumo.doc.identify.lexicon_scan import LexiconScan, NodeRange
from cython.cimports.sumo.wfst.intern import Interner

LONGEST = cython.declare(cython.int, 5)
Way = cython.struct(tail=cython.int, is_entry=cython.bint, weight=cython.double)
SIDES = "starts", "ends", "across"


@cython.cclass
class Spanning(Step):
    """Each of `sources` is a name, a grammar or a `Lookup`, and None or a cost.

    A grammar's matches are its items that have the attribute of that name. A lookup's are its
    entries along the best path; with a cost, only those of the cheapest cutting, in which an item
    may also stand alone at that cost.

    The length of a match counts items of the graph that this step is given.
    """

    sources = cython.declare(tuple, visibility="readonly")

    def __init__(self, sources: Iterable[Any], origin: Any) -> None:
        self.sources, self.origin = tuple([tuple(source) for source in sources]), origin

    @cython.ccall
    def bind(self, store: Store) -> object:
        return Lengths(store, self.sources, self.origin)

    @cython.ccall
    def run(self, graph: Graph) -> Graph:
        graph = settle(graph)
        found: list = [how(graph) if isinstance(how, Step) else None for _, how, _ in self.sources]
        lengths: Lengths = self.bound(graph.store)
        lengths.begin(graph)
        number: cython.int
        for number in range(len(found)):
            if found[number] is not None:
                lengths.measure(found[number], number)
            elif self.sources[number][2] is None:
                lengths.measure_entries(best_path(graph), number)
            else:
                lengths.measure_cheapest(best_path(graph), number, self.sources[number][2])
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
        if "source" in state:  # some files have one grammar, and no list
            return Spanning([(state["into"], state["source"], None)], state["origin"])
        return Spanning(**state)


@cython.final
@cython.cclass
class Lengths:
    """The longest matches at each position of the text at hand."""

    store: Store
    product: ContextProduct
    scans: list
    found: vector[Candidate]
    # By node of a path: the last step of the cheapest cutting that ends there
    ways: vector[Way]
    marks: vector[cython.int]
    # The three attributes of each source, and the value that stands for each length
    names: vector[cython.int]
    digits: vector[cython.int]
    # By position: how many items start before it, and a length for each of `names`
    before: vector[cython.int]
    longest: vector[cython.int]
    # Numbers the rows of lengths that items have had, and gives the change that notes each
    row: vector[cython.int]
    rows: Interner
    changes: vector[cython.int]

    def __init__(self, store: Store, sources: tuple, origin: Any) -> None:
        self.store, self.rows = store, Interner()
        self.product = ContextProduct(None, None, (0, 0), origin.place)
        self.scans = [
            None if isinstance(how, Step) else LexiconScan(how, store, origin)
            for _, how, _ in sources
        ]
        names = [name for name, _, _ in sources]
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
    def measure(self, matches: Graph, source: cython.int) -> cython.int:
        arc: Arc
        for arc in matches.arcs:
            if self.store.value(arc.item, self.marks[source]) != ABSENT:
                self._note(source, arc.start, arc.end)
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def measure_entries(self, path: Graph, source: cython.int) -> cython.int:
        scan: LexiconScan = self.scans[source]
        self.product.load(path)
        node: cython.int
        entry: Candidate
        for node in range(cython.cast(cython.int, path.arcs.size())):
            self._scan(scan, node)
            for entry in self.found:
                self._note(source, path.arcs[node].start, path.arcs[entry.node - 1].end)
        self.product.graph = None
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def measure_cheapest(self, path: Graph, source: cython.int, alone: cython.double) -> cython.int:
        """Of two cuttings that cost the same, the one whose last word is longer wins."""
        scan: LexiconScan = self.scans[source]
        self.product.load(path)
        count: cython.int = path.arcs.size()
        self.ways.assign(count + 1, Way(0, False, INFINITY))
        ways: cython.pointer[Way] = self.ways.data()
        ways[0].weight = 0
        node: cython.int
        entry: Candidate
        for node in range(count):
            self._scan(scan, node)
            for entry in self.found:
                entry.weight += scan.entries.least_weight(entry.payload)
                _offer(ways + entry.node, Way(node, True, ways[node].weight + entry.weight))
            weight: cython.double = ways[node].weight + (alone + path.arcs[node].weight)
            _offer(ways + node + 1, Way(node, False, weight))
        self.product.graph = None
        node = count
        while node:
            if ways[node].is_entry:
                self._note(source, path.arcs[ways[node].tail].start, path.arcs[node - 1].end)
            node = ways[node].tail
        return 0

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1)
    def _scan(self, scan: LexiconScan, node: cython.int) -> cython.int:
        self.found.clear()
        self.product.links.clear()
        anywhere: NodeRange = NodeRange(0, self.product.size)
        return scan.run(self.product, node, anywhere, cython.address(self.found))

    @cython.cfunc
    @cython.exceptval(check=False)
    def _note(self, source: cython.int, start: cython.int, end: cython.int) -> cython.void:
        cells: cython.p_int = self.longest.data() + 3 * source
        width: cython.size_t = self.names.size()
        length: cython.int = min(LONGEST, self.before[end] - self.before[start])
        _raise(cells + width * start, length)
        _raise(cells + width * end + 1, length)
        at: cython.int
        for at in range(start + 1, end):
            _raise(cells + width * at + 2, length)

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


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _offer(known: cython.pointer[Way], way: Way) -> cython.void:
    if way.weight < known.weight:
        known[0] = way
