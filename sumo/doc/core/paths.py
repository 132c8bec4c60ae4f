# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Chooses paths of a graph, by weight or by length. Among equal paths, earlier arcs win.

Graphs are acyclic and in topological order, so a shortest distance is one pass over the arcs. Each
function here is linear in the size of its graph, except `best_paths` and `settle`.

A model's costs between neighbouring items are first kept beside the graph, as its `connections`,
because the best path can be found without putting them on the arcs. `settle` puts them there, for
everything else. A graph with no `connections` is called settled.
"""

from collections.abc import Sequence
from heapq import heappop, heappush
from typing import Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.algorithm import reverse
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Costs, Graph, Profile
from cython.cimports.sumo.doc.core.graph_builder import BY_FUTURE, BY_PAST, END, START, GraphBuilder
from cython.cimports.sumo.doc.core.store import EDGE
from cython.cimports.sumo.doc.core.viterbi import Viterbi
from cython.cimports.sumo.wfst.intern import PairMap

from sumo.limits import exceeded, limit

FREE = cython.declare(Costs, Costs())
TOLERANCE = cython.declare(cython.double, 1e-9)


@cython.cfunc
def _viterbi(graph: Graph, costs: Costs) -> Viterbi:
    search = graph.store.bound.get(costs)
    return graph.store.get_or_make(costs, Viterbi, (costs,)) if search is None else search


def weigh(graph: Graph, costs: Costs, spare: cython.bint) -> Graph:
    """Add the items' own costs now, and leave those between neighbours as `connections`.

    A `spare` graph, which nobody else can see, is changed in place.
    """
    weighed: Graph = graph
    if not spare or graph.connections is not None or graph.solved:
        weighed = settle(graph).twin()
    search: Viterbi = _viterbi(graph, costs)
    search.expect(weighed)
    arcs: cython.pointer[Arc] = weighed.arcs.data()
    i: cython.size_t
    for i in range(weighed.arcs.size()):
        arcs[i].weight += search.profile(arcs[i].item).own
    weighed.connections = costs
    return weighed


def settle(graph: Graph) -> Graph:
    """The graph with its `connections` added to the arcs' weights.

    A node gets one copy for each class of item that can come just before it, so the graph may grow
    by that factor. The result is computed once.
    """
    costs: Costs = graph.connections
    if costs is None:
        return graph
    if graph.settled is not None:
        return graph.settled
    builder: GraphBuilder = GraphBuilder()
    copies: PairMap = PairMap()
    endings = cython.declare(vector[vector[cython.int]])
    endings.resize(graph.nodes)
    search: Viterbi = _viterbi(graph, costs)
    edge: Profile = search.profile(EDGE)[0]
    endings[0].push_back(edge.ending)
    copies.put(0, endings[0][0], START)
    node: cython.int
    ending: cython.int
    i: cython.int
    for node in range(graph.nodes):
        for ending in endings[node]:
            for i in range(graph.first(node), graph.first(node + 1)):
                arc: Arc = graph.copy(i)
                item: Profile = search.profile(arc.item)[0]
                arc.weight += costs.between(ending, item.beginning)
                after: cython.int = item.ending
                head: cython.int = copies.get(arc.head, after)
                if arc.head == graph.nodes - 1:
                    head = END
                    arc.weight += costs.between(after, edge.beginning)
                elif head < 0:
                    head = builder.node()
                    copies.put(arc.head, after, head)
                    endings[arc.head].push_back(after)
                if arc.weight != INFINITY:
                    builder.add(copies.get(node, ending), head, arc)
    if graph.empty_weight != INFINITY:
        builder.skip(START, END, graph.empty_weight, False)
    graph.settled = builder.finish(graph.derived(), 0)
    return graph.settled


@cython.cfunc
def _chain(graph: Graph, path: vector[cython.int]) -> Graph:
    chain: Graph = graph.derived()
    chain.reserve(path.size())
    i: cython.size_t
    for i in range(path.size()):
        arc: cython.pointer[Arc] = chain.take(graph, path[i])
        arc.tail, arc.head = i, i + 1
    return _ended(chain)


@cython.cfunc
def _ended(chain: Graph) -> Graph:
    if chain.arcs.empty():
        chain.empty_weight = chain.source.empty_weight
    chain.index()
    return chain


def best_path(graph: Graph) -> Graph:
    """The graph of the cheapest path alone. It is computed once."""
    if graph.linear and graph.connections is None:
        return graph
    if not graph.solved:
        _viterbi(graph, FREE if graph.connections is None else graph.connections).run(graph)
    best: Graph = graph.derived()
    best.fill(cython.address(graph.best))
    return _ended(best)


def path_under(chosen: Graph, graph: Graph) -> Graph:
    """The path of `graph` that lies under `chosen`, a path of a graph that was made from it.

    It is the cheapest of the paths that have most of the arcs that `chosen` came from. If `chosen`
    was not made from `graph`, it is simply the best path.
    """
    upper: Graph = chosen
    marks = cython.declare(vector[cython.char])
    lower = cython.declare(vector[cython.int])
    marks.assign(chosen.arcs.size(), True)
    i: cython.int
    while upper is not graph and upper.source is not None and not graph.linear:
        lower.clear()
        for i in range(cython.cast(cython.int, marks.size())):
            if marks[i]:
                upper.sources(i, cython.address(lower))
        upper = upper.source
        marks.assign(upper.arcs.size(), False)
        for i in lower:
            marks[i] = True
    if upper is not graph or graph.arcs.empty():
        return best_path(graph)
    # For each node: the best way's marked arcs, negated, and its weight; and its last arc.
    best = cython.declare(vector[pair[cython.int, cython.double]])
    last = cython.declare(vector[cython.int])
    best.resize(graph.nodes)
    last.assign(graph.nodes, -1)
    for i in range(cython.cast(cython.int, graph.arcs.size())):
        arc: Arc = graph.arcs[i]
        way: pair[cython.int, cython.double] = best[arc.tail]
        way.first -= marks[i]
        way.second += arc.weight
        if last[arc.head] < 0 or way < best[arc.head]:
            best[arc.head] = way
            last[arc.head] = i
    lower.clear()
    i = last[graph.nodes - 1]
    while i >= 0:
        lower.push_back(i)
        i = last[graph.arcs[i].tail]
    reverse(lower.begin(), lower.end())
    return _chain(graph, lower)


@cython.cfunc
def _distances(graph: Graph, to_end: cython.bint, by_count: cython.bint) -> vector[cython.double]:
    """For each node, the least weight, or number of items, from the start or to the end."""
    distance = cython.declare(vector[cython.double])
    distance.assign(graph.nodes, INFINITY)
    distance[graph.nodes - 1 if to_end else 0] = 0
    count: cython.int = graph.arcs.size()
    i: cython.int
    for i in range(count):
        arc: Arc = graph.arcs[count - 1 - i if to_end else i]
        if to_end:
            arc.tail, arc.head = arc.head, arc.tail
        weight: cython.double = 1 if by_count else arc.weight
        distance[arc.head] = min(distance[arc.head], distance[arc.tail] + weight)
    return distance


def distances(graph: Graph, to_end: bool) -> list[float]:
    """For each node of a settled graph, the least weight from the start, or to the end."""
    return _distances(graph, to_end, False)


def best_paths(graph: Graph, count: int) -> list[Graph]:
    """The `count` cheapest paths that differ in some item or span, cheapest first (Lawler).

    Every path but the first leaves an earlier one by some arc, then takes the best way on.
    """
    if count > limit("paths"):
        raise exceeded("paths", f"asking for {count:,} paths")
    graph = settle(graph)
    to_end: vector[cython.double] = _distances(graph, True, False)
    best: Graph = best_path(graph)
    first = best.descend(range(len(best)), graph)
    queue: list[Any] = []
    if len(graph):
        queue.append((to_end[0], 0, first, len(first), -1))
    if graph.empty_weight != INFINITY:
        heappush(queue, (graph.empty_weight, 1, None, 0, -1))
    found: dict[Any, Graph] = {}
    serial: cython.int = 1
    budget: cython.int = limit("matches")
    i: cython.int
    while queue and len(found) < count:
        weight, _, earlier, shared, turn = heappop(queue)
        if earlier is None:
            found[()] = _chain(graph, [])
            continue
        path: list[int] = list(earlier[:shared]) + ([turn] if turn >= 0 else [])
        node: cython.int = graph.arcs[path[-1]].head if path else 0
        while node != graph.nodes - 1:
            path.append(
                min([(_detour(graph, to_end.data(), i), i) for i in graph.leaving(node)])[1]
            )
            node = graph.arcs[path[-1]].head
        key = tuple([(graph.arcs[i].item, graph.arcs[i].start, graph.arcs[i].end) for i in path])
        found.setdefault(key, _chain(graph, path))
        for position in range(shared + 1 if turn >= 0 else 0, len(path)):
            for i in graph.leaving(graph.arcs[path[position]].tail):
                if i != path[position]:
                    serial += 1
                    cost = weight + _detour(graph, to_end.data(), i)
                    heappush(queue, (cost, serial, path, position, i))
        if serial > budget:
            raise exceeded("matches", f"the search for the {count} best paths", "Ask for fewer.")
    return list(found.values())


@cython.cfunc
@cython.exceptval(check=False)
def _detour(graph: Graph, to_end: cython.p_double, arc: cython.int) -> cython.double:
    """What an arc costs beyond the best way from its tail."""
    return graph.arcs[arc].weight + to_end[graph.arcs[arc].head] - to_end[graph.arcs[arc].tail]


def keep(graph: Graph, kept: cython.pointer[vector[cython.char]]) -> Graph:
    """The graph of the marked arcs."""
    builder: GraphBuilder = graph.store.get_or_make(GraphBuilder, GraphBuilder)
    builder.reset()
    builder.nodes = graph.nodes + 1
    i: cython.size_t
    for i in range(graph.arcs.size()):
        if kept[0][i]:
            arc: Arc = graph.copy(i)
            head: cython.int = END if arc.head == graph.nodes - 1 else arc.head + 1
            builder.add(arc.tail + 1 if arc.tail else START, head, arc)
    return builder.finish(graph.derived(), 0)


def select(graph: Graph, marks: Sequence[bool]) -> Graph:
    """The paths of a settled graph whose arcs are all marked."""
    if len(marks) != len(graph):
        raise ValueError("there must be one mark for each arc")
    kept: vector[cython.char] = marks
    return keep(graph, cython.address(kept))


@cython.cfunc
def _within(graph: Graph, margin: cython.double, by_count: cython.bint) -> Graph:
    graph = settle(graph)
    before: vector[cython.double] = _distances(graph, False, by_count)
    after: vector[cython.double] = _distances(graph, True, by_count)
    empty: cython.double = graph.empty_weight
    if by_count and empty != INFINITY:
        empty = 0
    bound: cython.double = min(after[0], empty) + margin
    bound += TOLERANCE * (1 + abs(bound))
    kept = cython.declare(vector[cython.char])
    arc: Arc
    for arc in graph.arcs:
        weight: cython.double = 1 if by_count else arc.weight
        kept.push_back(before[arc.tail] + weight + after[arc.head] <= bound)
    pruned: Graph = keep(graph, cython.address(kept))
    if empty <= bound:
        pruned.empty_weight = graph.empty_weight
        pruned.index()
    return pruned


def prune(graph: Graph, threshold: float) -> Graph:
    """The arcs that lie on a path within `threshold` of the best."""
    return _within(graph, threshold, False)


def fewest_items(graph: Graph) -> Graph:
    """All the paths with the fewest items."""
    return _within(graph, 0, True)


def longest_match(graph: Graph, backward: bool = False) -> Graph:
    """The paths that always take an item of the longest span, from the left or from the right."""
    graph = settle(graph)
    if not len(graph):
        return graph
    longest = cython.declare(vector[cython.int])
    kept = cython.declare(vector[cython.char])
    longest.assign(graph.nodes, 0)
    arc: Arc
    node: cython.int
    for arc in graph.arcs:
        node = arc.head if backward else arc.tail
        longest[node] = max(longest[node], arc.end - arc.start)
    for arc in graph.arcs:
        node = arc.head if backward else arc.tail
        kept.push_back(arc.end - arc.start == longest[node])
    return keep(graph, cython.address(kept))


def union(graph: Graph, paths: list[Graph]) -> Graph:
    """The graph of some of `graph`'s paths, as `best_paths` gives them."""
    builder: GraphBuilder = GraphBuilder()
    path: Graph
    arc: Arc
    for path in paths:
        graph = path.source
        node: cython.int = START
        for arc in path.arcs:
            head: cython.int = END if arc.head == path.nodes - 1 else builder.node()
            builder.add(node, head, arc)
            node = head
        if path.arcs.empty():
            builder.skip(START, END, path.empty_weight, False)
    return builder.finish(graph.derived(), BY_FUTURE | BY_PAST)
