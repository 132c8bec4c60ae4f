# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Finds the cheapest path of a graph under costs between neighbouring items (Viterbi 1967).

A graph and a `Costs` go in, and the path is noted on the graph. The nodes are visited in
topological order. For each arc the search keeps one `Way`: the cheapest path from the start that
ends with that arc. The cost between two items depends only on their classes, so of the ways into a
node only the cheapest of each class can go on; these are the node's rivals.

Each arc is tried after each rival of its tail, so the time is the number of arcs times the number
of classes that meet at a node. With no costs between neighbours it is linear.
"""

import cython
from cython.cimports.libc.math import INFINITY, NAN, isnan
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Costs, Graph, Profile
from cython.cimports.sumo.doc.core.store import EDGE
from cython.cimports.sumo.doc.core.viterbi import COMMON_CLASSES, Rival, Way
from cython.cimports.sumo.wfst.intern import prefetch


class Viterbi:
    """The ways to a node compete by the class of their last item. Earlier arcs win ties."""

    def __init__(self, costs: Costs) -> None:
        self.costs = costs
        self.free = type(costs) is Costs
        self.known.resize(COMMON_CLASSES + 1)

    def _learn(self, item: cython.int) -> cython.pointer[Profile]:
        slot: cython.size_t = item - EDGE
        if slot >= self.profiles.size():
            self.profiles.resize(slot + 256, Profile(-1, -1, 0))
        self.costs.measure(item, self.profiles.data() + slot)
        return self.profiles.data() + slot

    def expect(self, graph: Graph) -> cython.void:
        """Start to fetch the profiles of a graph's items."""
        i: cython.size_t
        for i in range(0 if self.free else graph.arcs.size()):
            slot: cython.size_t = graph.arcs[i].item - EDGE
            prefetch(self.profiles.data() + min(slot, self.profiles.size()))

    def _between(self, ending: cython.int, beginning: cython.int) -> cython.double:
        cost: cython.double = self.costs.between(ending, beginning)
        if beginning < COMMON_CLASSES and ending < COMMON_CLASSES:
            if self.known[beginning].size() <= cython.cast(cython.size_t, ending):
                self.known[beginning].resize(ending + 1, NAN)
            self.known[beginning][ending] = cost
        return cost

    def _line_up(self, node: cython.int) -> cython.int:
        """Put in `rivals` the best way to a node for each class of last item, and count them."""
        self.rivals.clear()
        way: cython.int = self.latest[node]
        while way >= 0:
            rival: Rival = Rival(way, self.ways[way].ending, self.ways[way].weight)
            way = self.ways[way].other
            if cython.cast(cython.size_t, rival.ending) >= self.places.size():
                self.places.resize(rival.ending + 1)
            at: cython.size_t = self.places[rival.ending]
            if at >= self.rivals.size() or self.rivals[at].ending != rival.ending:
                self.places[rival.ending] = self.rivals.size()
                self.rivals.push_back(rival)
            elif rival.weight <= self.rivals[at].weight:
                self.rivals[at] = rival
        return self.rivals.size()

    def _extend(self, way: cython.pointer[Way], beginning: cython.int) -> cython.int:
        """Put a way, whose `step` is its arc's weight, after the rival that suits it best."""
        rivals: cython.pointer[Rival] = self.rivals.data()
        count: cython.size_t = self.rivals.size()
        costs: cython.p_double = self.costs_met.data()
        known: cython.pointer[vector[cython.double]] = self.known.data()
        known += min(beginning, COMMON_CLASSES)
        row: cython.p_double = known.data()
        tabled: cython.int = known.size()
        own: cython.double = way.step
        least: cython.double = INFINITY
        best: cython.size_t = 0
        at: cython.size_t
        for at in range(count):
            cost: cython.double = row[rivals[at].ending] if rivals[at].ending < tabled else NAN
            if isnan(cost):
                cost = self._between(rivals[at].ending, beginning)
                row = known.data()
            costs[at] = cost
            total: cython.double = rivals[at].weight + (cost + own)
            # With no branch, which the processor could not foresee.
            best += (at - best) & -cython.cast(cython.size_t, total <= least)
            least = min(total, least)
        way.previous, way.weight, way.step = rivals[best].way, least, costs[best] + own
        return 0

    def _advance(self, graph: Graph) -> cython.int:
        """Find a way through each arc, numbered one more. Returns the best to the end, or 0."""
        edge: Profile = self.profile(EDGE)[0]
        if self.ways.size() <= graph.arcs.size():
            self.ways.resize(graph.arcs.size() + 1)
            self.costs_met.resize(self.ways.size())
        ways: cython.pointer[Way] = self.ways.data()
        ways[0] = Way(edge.ending, -1, -1, 0, 0)
        self.latest.assign(graph.nodes, -1)
        self.latest[0] = 0
        end: cython.int = graph.nodes - 1
        item: Profile = edge
        node: cython.int
        i: cython.int
        for node in range(end):
            if not self._line_up(node):
                continue
            for i in range(graph.first(node), graph.first(node + 1)):
                arc: cython.pointer[Arc] = graph.arcs.data() + i
                if not self.free:
                    item = self.profile(arc.item)[0]
                way: cython.pointer[Way] = ways + i + 1
                way.ending, way.step = item.ending, arc.weight
                if arc.head == end:
                    way.step += self._between(item.ending, edge.beginning)
                    way.ending = 0
                self._extend(way, item.beginning)
                if way.weight != INFINITY:
                    way.other = self.latest[arc.head]
                    self.latest[arc.head] = i + 1
        return self.rivals[0].way if self._line_up(end) else 0

    def run(self, graph: Graph) -> cython.int:
        """Note its cheapest path on a graph."""
        self.expect(graph)
        last: cython.int = self._advance(graph)
        if graph.empty_weight < self.ways[last].weight:
            last = 0
        length: cython.int = 0
        at: cython.int = last
        while at:
            length += 1
            at = self.ways[at].previous
        graph.best.resize(length)
        for at in range(length - 1, -1, -1):
            arc: cython.pointer[Arc] = graph.best.data() + at
            arc[0] = graph.copy(last - 1)
            arc.tail, arc.head, arc.weight = at, at + 1, self.ways[last].step
            last = self.ways[last].previous
        graph.solved = True
        return 0
