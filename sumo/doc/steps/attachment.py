# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Builds words from morphemes, by attaching prefixes to the items that follow them.

One pass over the arcs of a graph replaces each pair of a prefix and a following arc by a single
arc. The paths and their weights stay the same. The time is linear in the size of the result.
"""

from collections.abc import Iterable
from typing import Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.paths import settle
from cython.cimports.sumo.doc.core.step import Step
from cython.cimports.sumo.doc.core.store import NONE, Field, Fields, Store, named
from cython.cimports.sumo.doc.matching.lazy_dfa import DEAD, Automaton
from cython.cimports.sumo.wfst.intern import PairMap

JoinedItem = cython.struct(prefix=cython.int, item=cython.int)


@cython.cclass
class Attachment(Step):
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
        result.reserve(graph.arcs.size())
        joiner.pool.clear()
        # A node that only prefixes lead to is left out.
        joiner.numbers.assign(graph.nodes, NONE)
        joiner.numbers[0] = 0
        i: cython.int
        j: cython.int
        for i in range(cython.cast(cython.int, graph.arcs.size())):
            first: cython.pointer[Arc] = graph.arcs.data() + i
            if joiner.numbers[first.tail] == NONE:
                continue
            if first.head == graph.nodes - 1 or not joiner.is_prefix(first.item):
                result.take(graph, i)
                joiner.numbers[first.head] = 0
                continue
            for j in range(graph.first(first.head), graph.first(first.head + 1)):
                arc: cython.pointer[Arc] = result.take(graph, j)
                arc.item = joiner.join(first.item, arc.item)
                arc.tail, arc.start, arc.gap = first.tail, first.start, first.gap
                arc.weight += first.weight
                arc.rule = arc.rule or rule
                arc.first, arc.count = joiner.pool.size(), -2
                joiner.pool.push_back(i)
                joiner.pool.push_back(j)
                joiner.numbers[arc.head] = 0
        result.pool.assign(joiner.pool.begin(), joiner.pool.end())
        _renumber(result, cython.address(joiner.numbers))
        return result

    def state(self) -> dict[str, Any]:
        return {"prefixes": self.prefixes, "joined": self.joined, "origin": self.origin}

    @staticmethod
    def from_state(state: dict[str, Any]) -> Step:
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
    # By host (the item after a prefix): the last prefix joined to it, and the result. Results for
    # its earlier prefixes are in `pairs`. An array is faster, as a word's readings are neighbours.
    latest: vector[JoinedItem]
    pairs: PairMap
    # For the graph at hand: its nodes' new numbers, and the sources of its joined arcs
    numbers: vector[cython.int]
    pool: vector[cython.int]
    codes: vector[cython.int]
    fields: vector[Field]

    def __init__(self, prefixes: Any, joined: tuple, store: Store) -> None:
        self.store = store
        self.automaton = Automaton(prefixes, store)
        self.names = [store.string(name) for name in joined]
        self.pairs = PairMap()

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1)
    def is_prefix(self, item: cython.int) -> cython.bint:
        state: cython.int = self.automaton.step(self.automaton.initial, item)
        return state != DEAD and self.automaton.weight(state, 0) != INFINITY

    @cython.cfunc
    @cython.exceptval(-1)
    def join(self, prefix: cython.int, host: cython.int) -> cython.int:
        if cython.cast(cython.size_t, host) >= self.latest.size():
            self.latest.resize(self.store.items.size, JoinedItem(NONE, NONE))
        known: cython.pointer[JoinedItem] = self.latest.data() + host
        if known.prefix != prefix:
            if known.prefix != NONE:
                self.pairs.put(known.prefix, host, known.item)
            item: cython.int = NONE if known.prefix == NONE else self.pairs.get(prefix, host)
            item = self._joined(prefix, host) if item == NONE else item
            known[0] = JoinedItem(prefix, item)
        return known.item

    @cython.cfunc
    @cython.exceptval(-1)
    def _joined(self, prefix: cython.int, host: cython.int) -> cython.int:
        store: Store = self.store
        tags: cython.int = store.tags[host]
        own: Fields = store.own(host)
        self.fields.assign(own.first, own.first + own.count)
        name: cython.int
        i: cython.size_t
        for name in self.names:
            if named(store.shared(tags), name).count:
                self.fields.clear()
                store.read(host, cython.address(self.fields))
                tags = 0
        for name in self.names:
            start: cython.int = store.value(prefix, name)
            for i in range(self.fields.size() if start >= 0 else 0):
                if self.fields[i].name == name and self.fields[i].value >= 0:
                    self.fields[i].value = self._concatenate(start, self.fields[i].value)
        label: cython.int = self._concatenate(store.label(prefix), store.label(host))
        return store.tagged(label, tags, cython.address(self.fields))

    @cython.cfunc
    @cython.exceptval(-1)
    def _concatenate(self, first: cython.int, second: cython.int) -> cython.int:
        codes: cython.p_int = self.store.strings.data(first)
        self.codes.assign(codes, codes + self.store.strings.length(first))
        codes = self.store.strings.data(second)
        self.codes.insert(self.codes.end(), codes, codes + self.store.strings.length(second))
        return self.store.strings.add(self.codes.data(), self.codes.size())
