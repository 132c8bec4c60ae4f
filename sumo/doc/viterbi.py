# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""The cheapest path of a graph under costs between neighbours (Viterbi 1967)."""

import cython
from cython.cimports.libc.math import INFINITY, NAN, isnan
from cython.cimports.libcpp.algorithm import reverse
from cython.cimports.sumo.doc.graph import Arc, Costs, Graph
from cython.cimports.sumo.doc.store import EDGE
from cython.cimports.sumo.doc.viterbi import Profile, Way

# Classes are numbered as they are met, so the common ones come first and can have a plain table.
COMMON_CLASSES = cython.declare(cython.int, 512)


class Viterbi:
    """Each node keeps one way to reach it for each class of last item. Earlier arcs win ties."""

    def __init__(self, costs: Costs) -> None:
        self.costs = costs
        self.known.resize(COMMON_CLASSES)

    def _learn(self, item: cython.int) -> cython.pointer[Profile]:
        slot: cython.size_t = item - EDGE
        if slot >= self.profiles.size():
            self.profiles.resize(slot + slot // 2 + 256, Profile(-1, -1, 0))
        costs: Costs = self.costs
        self.profiles[slot] = Profile(costs.ending(item), costs.beginning(item), costs.own(item))
        return self.profiles.data() + slot

    def _between(self, ending: cython.int, beginning: cython.int) -> cython.double:
        if beginning >= COMMON_CLASSES or ending >= COMMON_CLASSES:
            return self.costs.between(ending, beginning)
        if self.known[beginning].empty():
            self.known[beginning].assign(COMMON_CLASSES, NAN)
        cost: cython.p_double = self.known[beginning].data() + ending
        if isnan(cost[0]):
            cost[0] = self.costs.between(ending, beginning)
        return cost[0]

    def run(self, graph: Graph) -> cython.double:
        """Find the cheapest path of one item or more, and return its weight."""
        edge: Profile = self.profile(EDGE)[0]
        if self.ways.size() <= graph.arcs.size():
            self.ways.resize(graph.arcs.size() + 1)
        ways: cython.pointer[Way] = self.ways.data()
        ways[0] = Way(edge.ending, -1, -1, -1, 0, 0)
        count: cython.int = 1
        self.latest.assign(graph.nodes, -1)
        latest: cython.p_int = self.latest.data()
        latest[0] = 0
        i: cython.size_t
        at: cython.int
        for i in range(graph.arcs.size()):
            arc: cython.pointer[Arc] = graph.arcs.data() + i
            item: Profile = self.profile(arc.item)[0]
            way: Way = Way(item.ending, i, -1, latest[arc.head], 0, INFINITY)
            weight: cython.double = arc.weight
            if arc.head == graph.nodes - 1:
                weight += self._between(item.ending, edge.beginning)
                way.ending = 0
            at = latest[arc.tail]
            while at >= 0:
                step: cython.double = weight + self._between(ways[at].ending, item.beginning)
                if ways[at].weight + step <= way.weight:
                    way.previous, way.step, way.weight = at, step, ways[at].weight + step
                at = ways[at].rival
            if way.weight == INFINITY:
                continue
            at = latest[arc.head]
            while at >= 0 and ways[at].ending != way.ending:
                at = ways[at].rival
            if at < 0:
                latest[arc.head] = count
                ways[count] = way
                count += 1
            elif way.weight < ways[at].weight:
                way.rival = ways[at].rival
                ways[at] = way
        self.path.clear()
        self.steps.clear()
        at = latest[graph.nodes - 1]
        total: cython.double = ways[at].weight if at > 0 else INFINITY
        while at > 0:
            self.path.push_back(ways[at].arc)
            self.steps.push_back(ways[at].step)
            at = ways[at].previous
        reverse(self.path.begin(), self.path.end())
        reverse(self.steps.begin(), self.steps.end())
        return total
