# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Builds words from morphemes, by attaching prefixes to the items that follow them."""

from collections.abc import Iterable
from typing import Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.graph import Arc, Graph
from cython.cimports.sumo.doc.matcher import DEAD, Automaton
from cython.cimports.sumo.doc.paths import settle
from cython.cimports.sumo.doc.stage import Stage
from cython.cimports.sumo.doc.store import NONE, Field, Store
from cython.cimports.sumo.wfst.intern import PairMap

Joined = cython.struct(prefix=cython.int, item=cython.int)


@cython.cclass
class Attachment(Stage):
    """Makes one item of each prefix and the item after it, and copies all others.

    The new item has the attributes of the second. Its label, and the attributes named in `joined`,
    are the two items' put end to end. A prefix that ends the graph stays as it is.
    """

    prefixes: object
    joined: tuple

    def __init__(self, prefixes: Any, joined: Iterable[str], origin: Any) -> None:
        self.prefixes = prefixes
        self.joined = tuple(joined)
        self.origin = origin

    @cython.ccall
    def bind(self, store: Store) -> object:
        return Joiner(self.prefixes, self.joined, store)

    @cython.ccall
    def run(self, graph: Graph) -> Graph:
        graph = settle(graph)
        joiner: Joiner = self.bound(graph.store)
        rule: cython.int = graph.store.origin(self.origin)
        result: Graph = graph.derived()
        joiner.automaton.expect(graph)
        result.below = graph
        result.empty_weight = graph.empty_weight
        result.arcs.reserve(graph.arcs.size())
        # A node that only prefixes lead to is left out.
        numbers = cython.declare(vector[cython.int])
        numbers.assign(graph.nodes, NONE)
        numbers[0] = 0
        i: cython.int
        j: cython.int
        for i in range(cython.cast(cython.int, graph.arcs.size())):
            first: cython.pointer[Arc] = graph.arcs.data() + i
            if numbers[first.tail] == NONE:
                continue
            if first.head == graph.nodes - 1 or not joiner.is_prefix(first.item):
                result.take(graph, i)
                numbers[first.head] = 0
                continue
            for j in range(graph.first(first.head), graph.first(first.head + 1)):
                arc: cython.pointer[Arc] = result.take(graph, j)
                arc.item = joiner.join(first.item, arc.item)
                arc.tail, arc.start, arc.gap = first.tail, first.start, first.gap
                arc.weight += first.weight
                arc.rule = arc.rule or rule
                arc.first, arc.count = result.pool.size(), -2
                result.pool.push_back(i)
                result.pool.push_back(j)
                numbers[arc.head] = 0
        _renumber(result, cython.address(numbers))
        return result

    def state(self) -> dict[str, Any]:
        return {"prefixes": self.prefixes, "joined": self.joined, "origin": self.origin}

    @staticmethod
    def from_state(state: dict[str, Any]) -> Stage:
        return Attachment(**state)


@cython.cfunc
def _renumber(graph: Graph, numbers: cython.pointer[vector[cython.int]]) -> cython.int:
    count: cython.int = 0
    i: cython.size_t
    for i in range(numbers.size()):
        if numbers[0][i] != NONE:
            numbers[0][i] = count
            count += 1
    for i in range(graph.arcs.size()):
        graph.arcs[i].tail = numbers[0][graph.arcs[i].tail]
        graph.arcs[i].head = numbers[0][graph.arcs[i].head]
    return graph.index()


@cython.final
@cython.cclass
class Joiner:
    """An `Attachment`, bound to a store. Each pair of items is joined once."""

    store: Store
    automaton: Automaton
    names: vector[cython.int]
    # By host, its latest prefix, so that a word's readings lie together; then all earlier ones
    latest: vector[Joined]
    pairs: PairMap
    codes: vector[cython.int]
    fields: vector[Field]

    def __init__(self, prefixes: Any, joined: tuple, store: Store) -> None:
        self.store = store
        self.automaton = Automaton(prefixes, store)
        self.names = [store.string(name) for name in joined]
        self.pairs = PairMap()

    @cython.cfunc
    @cython.inline
    def is_prefix(self, item: cython.int) -> cython.bint:
        state: cython.int = self.automaton.step(self.automaton.initial, item)
        return state != DEAD and self.automaton.weight(state, 0) != INFINITY

    @cython.cfunc
    def join(self, prefix: cython.int, host: cython.int) -> cython.int:
        if cython.cast(cython.size_t, host) >= self.latest.size():
            self.latest.resize(self.store.items.size, Joined(NONE, NONE))
        known: cython.pointer[Joined] = self.latest.data() + host
        if known.prefix != prefix:
            if known.prefix != NONE:
                self.pairs.put(known.prefix, host, known.item)
            item: cython.int = NONE if known.prefix == NONE else self.pairs.get(prefix, host)
            item = self._joined(prefix, host) if item == NONE else item
            known[0] = Joined(prefix, item)
        return known.item

    @cython.cfunc
    def _joined(self, prefix: cython.int, host: cython.int) -> cython.int:
        store: Store = self.store
        self.fields.assign(store.fields(host), store.fields(host) + store.field_count(host))
        name: cython.int
        i: cython.size_t
        for name in self.names:
            start: cython.int = store.value(prefix, name)
            for i in range(self.fields.size() if start >= 0 else 0):
                if self.fields[i].name == name and self.fields[i].value >= 0:
                    self.fields[i].value = self._concatenate(start, self.fields[i].value)
        label: cython.int = self._concatenate(store.label(prefix), store.label(host))
        return store.make(label, cython.address(self.fields))

    @cython.cfunc
    def _concatenate(self, first: cython.int, second: cython.int) -> cython.int:
        codes: cython.p_int = self.store.strings.data(first)
        self.codes.assign(codes, codes + self.store.strings.length(first))
        codes = self.store.strings.data(second)
        self.codes.insert(self.codes.end(), codes, codes + self.store.strings.length(second))
        return self.store.strings.add(self.codes.data(), self.codes.size())
