# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Turns arcs given in any order, some of them empty, into a `Graph`.

The steps are a topological sort (Kahn 1962), trimming, removal of the empty arcs, and on request
the merging of equivalent nodes (Revuz 1992). The result has the same paths with the same least
weights. Each step is linear in the number of arcs, except that removing empty arcs may multiply
them; the limit `arcs` bounds that. A cycle is an error.
"""

from collections.abc import Iterable
from typing import Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.string import memcmp
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.graph_builder import BY_FUTURE, BY_PAST, END, START, EpsilonPath
from cython.cimports.sumo.doc.core.store import EPSILON, Store
from cython.cimports.sumo.wfst.intern import scatter

from sumo.errors import InputError, SumoError
from sumo.limits import exceeded, limit


def too_many_arcs(place: Any) -> SumoError:
    advice = "Cut the text into smaller chunks, or make the rules less ambiguous."
    return exceeded("arcs", "an item graph", advice).at(place)


class GraphBuilder:
    """Collects arcs between numbered nodes, of which START and END exist from the outset.

    No arc may enter START or leave END. A builder can be used again after `reset`, which saves
    allocating its tables.
    """

    def __init__(self, place: Any = None) -> None:
        self.budget = limit("arcs")
        self.place = place
        self.reset()

    def reset(self) -> cython.int:
        self.arcs.clear()
        self.pool.clear()
        self.nodes = 2
        return 0

    def overflow(self) -> cython.int:
        raise too_many_arcs(self.place)

    def skip(
        self, tail: cython.int, head: cython.int, weight: cython.double, gap: cython.bint
    ) -> cython.int:
        """Add an empty arc. Its weight and gap pass to the item that follows."""
        return self.add(tail, head, Arc(0, 0, EPSILON, 0, 0, gap, 0, 0, 0, weight))

    def finish(self, graph: Graph, merge: cython.int) -> Graph:
        """Put the arcs in `graph`. `merge` is 0, BY_FUTURE, BY_PAST or both."""
        if self._is_chain():
            self._write_chain(graph)
        else:
            self._sort()
            self._trim()
            graph.empty_weight = self._remove_epsilons()
            if merge & BY_FUTURE:
                self._merge()
            if merge & BY_PAST:
                self._reverse()
                self._merge()
                self._reverse()
            self._write(graph)
        graph.pool.assign(self.pool.begin(), self.pool.end())
        graph.index()
        return graph

    def _is_chain(self) -> cython.bint:
        """Whether the arcs, in the order in which they were added, are one path."""
        node: cython.int = START
        i: cython.size_t
        for i in range(self.arcs.size()):
            if self.arcs[i].tail != node:
                return False
            node = self.arcs[i].head
        return node == END and self.arcs.size() < cython.cast(cython.size_t, self.nodes)

    def _write_chain(self, graph: Graph) -> cython.int:
        """A single path, added in order, needs no sorting to lose its empty arcs."""
        weight: cython.double = 0
        gap: cython.bint = False
        arc: Arc
        graph.reserve(self.arcs.size())
        for arc in self.arcs:
            weight += arc.weight
            gap |= arc.gap
            if arc.item != EPSILON:
                arc.tail = graph.arcs.size()
                arc.head = arc.tail + 1
                arc.weight, arc.gap = weight, gap
                graph.arcs.push_back(arc)
                weight, gap = 0, False
        if graph.arcs.empty():
            graph.empty_weight = weight
        else:
            graph.arcs[graph.arcs.size() - 1].weight += weight
        return 0

    def _group(self) -> cython.int:
        """A counting sort: node n's arcs are `grouped[bounds[n]:bounds[n + 1]]`."""
        count: cython.int = self.arcs.size()
        self.bounds.assign(self.nodes + 2, 0)
        self.grouped.resize(count)
        i: cython.int
        for i in range(count):
            self.bounds[self.arcs[i].tail + 2] += 1
        for i in range(self.nodes):
            self.bounds[i + 2] += self.bounds[i + 1]
        for i in range(count):
            self.grouped[self.bounds[self.arcs[i].tail + 1]] = i
            self.bounds[self.arcs[i].tail + 1] += 1
        return 0

    def _sort(self) -> cython.int:
        """Group the arcs, and put the nodes in topological `order` (Kahn)."""
        self._group()
        self.marks.assign(self.nodes, 0)
        self.order.clear()
        i: cython.int
        for i in range(cython.cast(cython.int, self.arcs.size())):
            self.marks[self.arcs[i].head] += 1
        for i in range(self.nodes):
            if not self.marks[i]:
                self.order.push_back(i)
        done: cython.size_t = 0
        while done < self.order.size():
            node: cython.int = self.order[done]
            done += 1
            for i in range(self.bounds[node], self.bounds[node + 1]):
                head: cython.int = self.arcs[self.grouped[i]].head
                self.marks[head] -= 1
                if not self.marks[head]:
                    self.order.push_back(head)
        if done < cython.cast(cython.size_t, self.nodes):
            raise InputError("the item graph has a cycle", "A text's graph must be acyclic.")
        return 0

    def _trim(self) -> cython.int:
        """Keep the arcs that lie on a full path. Needs `order`, and leaves it valid."""
        reached: cython.int = 1
        useful: cython.int = 3
        self.marks.assign(self.nodes, 0)
        self.marks[START] = reached
        node: cython.int
        i: cython.int
        for node in self.order:
            if self.marks[node]:
                for i in range(self.bounds[node], self.bounds[node + 1]):
                    self.marks[self.arcs[self.grouped[i]].head] = reached
        self.marks[END] *= useful
        rank: cython.int
        for rank in range(self.nodes - 1, -1, -1):
            node = self.order[rank]
            if self.marks[node]:
                for i in range(self.bounds[node], self.bounds[node + 1]):
                    if self.marks[self.arcs[self.grouped[i]].head] == useful:
                        self.marks[node] = useful
                        break
        kept: cython.size_t = 0
        for i in range(cython.cast(cython.int, self.arcs.size())):
            if self.marks[self.arcs[i].tail] == useful == self.marks[self.arcs[i].head]:
                self.arcs[kept] = self.arcs[i]
                kept += 1
        if kept < self.arcs.size():
            self.arcs.resize(kept)
            self._group()
        return 0

    def _remove_epsilons(self) -> cython.double:
        """Give each node the arcs that it reaches by empty ones; return the empty path's weight."""
        i: cython.int
        for i in range(cython.cast(cython.int, self.arcs.size())):
            if self.arcs[i].item == EPSILON:
                break
        else:
            return INFINITY
        # Node n reaches reach[since[n]:until[n]]; `seen` finds an arc there, to keep the cheapest.
        reach = cython.declare(vector[EpsilonPath])
        since = cython.declare(vector[cython.int])
        until = cython.declare(vector[cython.int])
        seen = cython.declare(vector[cython.int])
        to_end = cython.declare(vector[cython.double])
        since.resize(self.nodes)
        until.resize(self.nodes)
        seen.assign(self.arcs.size(), -1)
        to_end.assign(self.nodes, INFINITY)
        to_end[END] = 0
        self.marks.assign(self.nodes, False)
        self.marks[START] = True
        rank: cython.int
        node: cython.int
        arc: Arc
        for rank in range(self.nodes - 1, -1, -1):
            node = self.order[rank]
            since[node] = reach.size()
            for i in range(self.bounds[node], self.bounds[node + 1]):
                arc = self.arcs[self.grouped[i]]
                if arc.item != EPSILON:
                    self.marks[arc.head] = True
                    reach.push_back(EpsilonPath(self.grouped[i], False, 0))
                    continue
                to_end[node] = min(to_end[node], arc.weight + to_end[arc.head])
                j: cython.int
                for j in range(since[arc.head], until[arc.head]):
                    way: EpsilonPath = reach[j]
                    way.weight += arc.weight
                    way.gap |= arc.gap
                    if seen[way.arc] < since[node]:
                        seen[way.arc] = reach.size()
                        reach.push_back(way)
                    elif way.weight < reach[seen[way.arc]].weight:
                        reach[seen[way.arc]] = way
            until[node] = reach.size()
            if reach.size() > 4 * self.budget:
                raise exceeded("arcs", "skipping items").at(self.place)
        old = cython.declare(vector[Arc])
        old.swap(self.arcs)
        for node in self.order:
            for i in range(since[node], until[node] if self.marks[node] else 0):
                arc = old[reach[i].arc]
                arc.weight += reach[i].weight
                arc.gap |= reach[i].gap
                if since[arc.head] < until[arc.head]:
                    self.add(node, arc.head, arc)
                if to_end[arc.head] != INFINITY:
                    arc.weight += to_end[arc.head]
                    self.add(node, END, arc)
        self._sort()
        return to_end[START]

    def _merge(self) -> cython.int:
        """Merge the nodes that have the same outgoing arcs, by keeping one of them in `order`."""
        table = cython.declare(vector[cython.int])
        mask: cython.size_t = 1
        while mask < 2 * self.order.size():
            mask = 2 * mask + 1
        table.assign(mask + 1, -1)
        self.marks.resize(self.nodes)
        kept: cython.size_t = self.order.size()
        rank: cython.int
        i: cython.int
        for rank in range(cython.cast(cython.int, self.order.size()) - 1, -1, -1):
            node: cython.int = self.order[rank]
            at: cython.size_t = 0
            for i in range(self.bounds[node], self.bounds[node + 1]):
                arc: cython.pointer[Arc] = cython.address(self.arcs[self.grouped[i]])
                arc.head = self.marks[arc.head]
                at = scatter(at + arc.item, arc.head ^ (arc.start << 12))
            self.marks[node] = node
            if node not in (START, END) and self.bounds[node] < self.bounds[node + 1]:
                while table[at & mask] >= 0 and not self._alike(table[at & mask], node):
                    at += 1
                if table[at & mask] < 0:
                    table[at & mask] = node
                self.marks[node] = table[at & mask]
            if self.marks[node] == node:
                kept -= 1
                self.order[kept] = node
        self.order.erase(self.order.begin(), self.order.begin() + kept)
        return 0

    def _alike(self, one: cython.int, other: cython.int) -> cython.bint:
        count: cython.int = self.bounds[one + 1] - self.bounds[one]
        if count != self.bounds[other + 1] - self.bounds[other]:
            return False
        i: cython.int
        for i in range(count):
            first: Arc = self.arcs[self.grouped[self.bounds[one] + i]]
            second: Arc = self.arcs[self.grouped[self.bounds[other] + i]]
            second.tail = first.tail
            if memcmp(cython.address(first), cython.address(second), cython.sizeof(Arc)):
                return False
        return True

    def _reverse(self) -> cython.int:
        """Turn round the arcs of the nodes in `order`, and drop the others."""
        turned = cython.declare(vector[Arc])
        node: cython.int
        i: cython.int
        for node in self.order:
            for i in range(self.bounds[node], self.bounds[node + 1]):
                arc: Arc = self.arcs[self.grouped[i]]
                arc.tail, arc.head = arc.head, arc.tail
                turned.push_back(arc)
        self.arcs.swap(turned)
        return self._sort()

    def _write(self, graph: Graph) -> cython.int:
        node: cython.int
        count: cython.int = 0
        self.marks.resize(self.nodes)
        for node in self.order:
            if self.bounds[node] < self.bounds[node + 1]:
                self.marks[node] = count
                count += 1
        self.marks[END] = count
        graph.reserve(self.arcs.size())
        i: cython.int
        for node in self.order:
            for i in range(self.bounds[node], self.bounds[node + 1]):
                arc: Arc = self.arcs[self.grouped[i]]
                arc.tail, arc.head = self.marks[node], self.marks[arc.head]
                graph.arcs.push_back(arc)
        return 0


def build(
    store: Store,
    text: str,
    offset: int,
    arcs: Iterable[Any],
    end: int,
    source: Graph | None = None,
    sources: Iterable[Iterable[int]] | None = None,
) -> Graph:
    """The graph of some `ArcView`s, from node 0 to node `end`; a symbol of None is an empty arc.

    With `source`, the graph lies on a level above it, and `sources` gives each arc's arcs there.
    """
    builder: GraphBuilder = GraphBuilder()
    graph: Graph = Graph.__new__(Graph)
    graph.store, graph.text, graph.offset = store, text, offset
    graph.source = graph.below = source
    nodes: dict[int, int] = {}
    for view, lower in _paired(arcs, sources):
        for node in (view.tail, view.head):
            if node not in nodes:
                nodes[node] = builder.node()
        if not 0 <= view.start <= view.end <= len(text):
            raise InputError(f"an item's span, {view.start}-{view.end}, is outside its text")
        first: cython.int = builder.pool.size()
        for number in lower:
            if source is None or not 0 <= number < len(source):
                raise InputError("an item is related to one that does not exist")
            builder.pool.push_back(number)
        item: cython.int = EPSILON if view.symbol is None else store.item(view.symbol)
        rule: cython.int = store.origin(view.origin)
        count: cython.int = first - builder.pool.size()
        arc: Arc = Arc(0, 0, item, view.start, view.end, view.gap, rule, first, count, view.weight)
        builder.add(nodes[view.tail], nodes[view.head], arc)
    builder.skip(START, nodes.setdefault(0, builder.node()), 0, False)
    builder.skip(nodes.setdefault(end, builder.node()), END, 0, False)
    return builder.finish(graph, 0)


def grafted(
    graph: Graph,
    text: str,
    offset: int,
    places: Iterable[tuple[int, int, bool, Iterable[int]]],
    lower: Graph | None,
) -> Graph:
    """A copy of a graph, with the same arc numbers, placed over another text and lower graph.

    `places` gives each arc's new start, end, gap, and arcs of `lower`.
    """
    result: Graph = graph.derived()
    result.text, result.offset, result.empty_weight = text, offset, graph.empty_weight
    result.source = result.below = lower
    for number, (start, end, gap, under) in zip(range(len(graph)), places, strict=True):
        arc: Arc = graph.copy(number)
        if not 0 <= start <= end <= len(text):
            raise IndexError((start, end))
        arc.start, arc.end, arc.gap, arc.first = start, end, gap, result.pool.size()
        for source in under:
            if lower is None or not 0 <= source < len(lower):
                raise IndexError(source)
            result.pool.push_back(source)
        arc.count = arc.first - cython.cast(cython.int, result.pool.size())
        result.arcs.push_back(arc)
    result.index()
    return result


def _paired(arcs: Iterable[Any], sources: Iterable[Iterable[int]] | None) -> Iterable[Any]:
    return [(arc, ()) for arc in arcs] if sources is None else zip(arcs, sources, strict=True)
