# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Weighted item graphs.

A graph is acyclic and trim, has no empty arcs, and never changes once built. Its nodes are in
topological order, from the start (0) to the end (`nodes - 1`), and its arcs in order of their
tails. It keeps the graph that it was made from, and each arc the arcs that it came from there:
relations between levels and explanations are both read from that record.
"""

from typing import TYPE_CHECKING, Any, NamedTuple

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.utility import move
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, CodePoints, Profile, code_at, view
from cython.cimports.sumo.doc.core.store import Store

from sumo.errors import Place
from sumo.wfst.labels.label import Symbol

# A free list of the arc arrays of graphs that were freed, since malloc is slow for blocks of these
# sizes. An array of rank n holds SMALLEST << n arcs, and each rank keeps at most SPARE_ARCS arcs.
SPARE = cython.declare(vector[vector[vector[Arc]]])
SMALLEST = cython.declare(cython.size_t, 32)
RANKS = cython.declare(cython.size_t, 8)
SPARE_ARCS = cython.declare(cython.size_t, 1 << 15)
SPARE.resize(RANKS)


@cython.cfunc
@cython.exceptval(check=False)
def _rank(count: cython.size_t) -> cython.size_t:
    rank: cython.size_t = 0
    while SMALLEST << rank < count:
        rank += 1
    return rank


class Origin(NamedTuple):
    """The rule or lexicon that made or removed an item."""

    name: str
    place: Place | None


class ArcView(NamedTuple):
    """An arc in Python's terms. `start` and `end` count from the start of the graph's text."""

    tail: int
    head: int
    symbol: Symbol
    weight: float = 0.0
    start: int = 0
    end: int = 0
    gap: bool = False
    origin: Origin | None = None


class Failure(NamedTuple):
    """Why a graph has no path, and the position in its text."""

    reason: str
    position: int


class Costs:
    """The cost of each item, and of each pair of neighbouring items; bound to one store.

    `measure` gives an item's own cost and two class numbers: one for when it is the first of a pair
    (its ending), and one for when it is the second (its beginning). `between` gives the cost of a
    pair from those classes. The item may be EDGE, the start or end of the text.
    """

    def measure(self, item: cython.int, profile: cython.pointer[Profile]) -> cython.int:
        profile[0] = Profile(0, 0, 0)
        return 0

    def between(self, ending: cython.int, beginning: cython.int) -> cython.double:
        return 0


class Graph:
    """Each path from start to end is one segmentation.

    `empty_weight` is the weight of the path with no item, infinite if there is none. `below` is
    the graph of the level that this one was identified on. `connections` are costs between
    neighbours that the arcs' weights do not hold yet (see `paths.settle`). `violations` lists
    the negative rules that had to be broken to keep a path. `level` is a weak reference to the
    level that a script took the graph from, so that its items know their parents.
    """

    if TYPE_CHECKING:
        store: Store
        text: str
        offset: int
        nodes: int
        linear: bool
        empty_weight: float
        source: "Graph | None"
        below: "Graph | None"
        connections: Costs | None
        failure: Failure | None
        level: Any

    def __cinit__(self) -> None:
        self.empty_weight = INFINITY
        self.violations: tuple[Any, ...] = ()

    def __dealloc__(self) -> None:
        size: cython.size_t = self.arcs.capacity()
        rank: cython.size_t = _rank(size)
        if size == SMALLEST << rank and rank < RANKS and size * SPARE[rank].size() < SPARE_ARCS:
            self.arcs.clear()
            SPARE[rank].push_back(move(self.arcs))

    def __len__(self) -> int:
        return self.arcs.size()

    def __repr__(self) -> str:
        return f"<Graph: {self.nodes} nodes, {len(self)} arcs>"

    @property
    def has_path(self) -> bool:
        return not self.is_void()

    @property
    def root(self) -> "Graph":
        """The graph that this one was ultimately made from."""
        return self.find_root()

    def find_root(self) -> "Graph":
        graph: Graph = self
        while graph.source is not None:
            graph = graph.source if graph.known_root is None else graph.known_root
        if graph is not self:
            self.known_root = graph
        return graph

    def arc(self, number: cython.int) -> ArcView:
        if not 0 <= number < len(self):
            raise IndexError(number)
        arc: Arc = self.arcs[number]
        symbol, origin = self.store.symbol(arc.item), self.store.origins[arc.rule]
        return ArcView(arc.tail, arc.head, symbol, arc.weight, arc.start, arc.end, arc.gap, origin)

    def leaving(self, node: cython.int) -> range:
        """The numbers of the arcs that leave a node."""
        if not 0 <= node < self.nodes:
            raise IndexError(node)
        return range(self.first(node), self.first(node + 1))

    def descend(self, arcs: Any, ancestor: "Graph") -> list[int]:
        """The arcs that these come from in a graph that this one was made from, in order."""
        graph: Graph = self
        numbers = sorted(arcs)
        if numbers and not 0 <= numbers[0] <= numbers[-1] < len(self):
            raise IndexError(numbers)
        found = cython.declare(vector[cython.int])
        while graph is not ancestor:
            if graph.source is None:
                raise ValueError("the graph was not made from that one")
            found.clear()
            for number in numbers:
                graph.sources(number, cython.address(found))
            numbers = sorted(set(found))
            graph = graph.source
        return numbers

    def spelling(self, arcs: Any) -> str:
        """The text of a path."""
        path = cython.declare(vector[cython.int])
        codes = cython.declare(vector[cython.int])
        for number in arcs:
            if not 0 <= number < len(self):
                raise IndexError(number)
            path.push_back(number)
        self.spell(path.data(), path.size(), cython.address(codes))
        return "".join([chr(code) for code in codes])

    def derived(self) -> "Graph":
        """A graph with no arc yet, on the same level as this one and made from it."""
        graph: Graph = Graph.__new__(Graph)
        graph.store = self.store
        graph.text = self.text
        graph.offset = self.offset
        graph.source = self
        graph.below = self.below
        graph.failure = self.failure
        graph.violations = self.violations
        return graph

    def reserve(self, count: cython.size_t) -> cython.int:
        """Make room in a graph that has no arc yet."""
        rank: cython.size_t = _rank(count)
        if 2 * count <= SMALLEST or rank >= RANKS:
            self.arcs.reserve(count)
        elif SPARE[rank].empty():
            self.arcs.reserve(SMALLEST << rank)
        else:
            self.arcs.swap(SPARE[rank].back())
            SPARE[rank].pop_back()
        return 0

    def fill(self, arcs: cython.pointer[vector[Arc]]) -> cython.int:
        self.reserve(arcs.size())
        self.arcs.assign(arcs.begin(), arcs.end())
        return 0

    def twin(self) -> "Graph":
        """A derived graph with a copy of each arc, whose items and weights may still be changed."""
        graph: Graph = self.derived()
        graph.reserve(self.arcs.size())
        i: cython.size_t
        for i in range(self.arcs.size()):
            graph.take(self, i)
        graph.empty_weight = self.empty_weight
        graph.nodes, graph.linear = self.nodes, self.linear
        graph.outgoing.assign(self.outgoing.begin(), self.outgoing.end())
        return graph

    def index(self) -> cython.int:
        """Finish a graph whose `arcs` are in place and in order."""
        count: cython.int = self.arcs.size()
        if count:
            self.nodes = self.arcs[count - 1].head + 1
        else:
            self.nodes = 2 if self.empty_weight == INFINITY else 1
        self.linear = count == self.nodes - 1 and (not count or self.empty_weight == INFINITY)
        i: cython.int
        if not self.linear:
            self.outgoing.assign(self.nodes + 1, count)
            for i in range(count - 1, -1, -1):
                self.outgoing[self.arcs[i].tail] = i
        return 0

    def sources(self, arc: cython.int, out: cython.pointer[vector[cython.int]]) -> cython.int:
        """Append the arcs of `source` that an arc came from."""
        first: cython.int = self.arcs[arc].first
        count: cython.int = self.arcs[arc].count
        i: cython.int
        for i in range(first, first + abs(count)):
            out.push_back(i if count > 0 else self.pool[i])
        return 0

    def spell(
        self, path: cython.p_const_int, length: cython.int, out: cython.pointer[vector[cython.int]]
    ) -> cython.int:
        """Append the text of a path: its labels, with a space at each gap.

        Items that share a span, like the two words of a contraction, give the written text once.
        """
        arcs: cython.pointer[Arc] = self.arcs.data()
        store: Store = self.store
        sharing: cython.bint = self.below is not None
        i: cython.int = 0
        at: cython.int
        code: cython.int
        text: CodePoints = view(self.text)
        if self.literal:
            for i in range(length):
                out.push_back(code_at(text, path[i]))
            return 0
        while i < length:
            arc: cython.pointer[Arc] = arcs + path[i]
            if arc.gap and i:
                out.push_back(ord(" "))
            after: cython.int = i + 1
            while (
                sharing
                and after < length
                and arcs[path[after]].start == arc.start < arc.end
                and arcs[path[after]].end == arc.end
            ):
                after += 1
            if after > i + 1:
                for at in range(arc.start, min(arc.end, len(self.text))):
                    out.push_back(code_at(text, at))
            else:
                label: cython.int = store.label(arc.item)
                for code in store.strings.data(label)[: store.strings.length(label)]:
                    out.push_back(code)
            i = after
        return 0


def characters(store: Store, text: str, offset: cython.longlong = 0) -> Graph:
    """The graph of a text's characters. `offset` is where the text starts in its file."""
    graph: Graph = Graph.__new__(Graph)
    graph.store = store
    graph.text = text
    graph.offset = offset
    graph.literal = True
    graph.reserve(len(text))
    graph.arcs.resize(len(text))
    arc: cython.pointer[Arc] = graph.arcs.data()
    codes: CodePoints = view(text)
    at: cython.int
    for at in range(cython.cast(cython.int, len(text))):
        arc.item = store.letter(code_at(codes, at))
        arc.tail = arc.start = at
        arc.head = arc.end = at + 1
        arc += 1
    if not text:
        graph.empty_weight = 0
    graph.index()
    return graph
