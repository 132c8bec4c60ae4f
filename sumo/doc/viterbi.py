# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""The cheapest path of a graph under costs between neighbours (Viterbi 1967)."""

import cython
from cython.cimports.libc.math import INFINITY, NAN, isnan
from cython.cimports.sumo.doc.graph import Arc, Costs, Graph, Profile
from cython.cimports.sumo.doc.store import EDGE
from cython.cimports.sumo.doc.viterbi import COMMON_CLASSES, Way
from cython.cimports.sumo.wfst.intern import prefetch



class Viterbi:
    """Each node keeps one way to reach it for each class of last item. Earlier arcs win ties."""

    def __init__(self, costs: Costs) -> None:
        self.costs = costs
        self.free = type(costs) is Costs
        self.known.resize(COMMON_CLASSES)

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

    def _row(self, beginning: cython.int) -> cython.p_double:
        """What a class costs after each common one, or NaN if that is not known yet."""
        if beginning >= COMMON_CLASSES:
            return cython.NULL
        if self.known[beginning].empty():
            self.known[beginning].assign(COMMON_CLASSES, NAN)
        return self.known[beginning].data()

    def _between(self, ending: cython.int, beginning: cython.int) -> cython.double:
        cost: cython.double = self.costs.between(ending, beginning)
        if beginning < COMMON_CLASSES and ending < COMMON_CLASSES:
            self._row(beginning)[ending] = cost
        return cost

    def _line_up(self, way: cython.int) -> cython.int:
        """Copy a node's ways to `rivals`, each with its own number as `previous`, and count them."""
        self.rivals.clear()
        while way >= 0:
            self.rivals.push_back(self.ways[way])
            self.rivals[self.rivals.size() - 1].previous = way
            way = self.ways[way].rival
        return self.rivals.size()

    def _advance(self, graph: Graph) -> cython.int:
        """Find the ways to each node. Returns the one way to the last, or 0."""
        edge: Profile = self.profile(EDGE)[0]
        if self.ways.size() <= graph.arcs.size():
            self.ways.resize(graph.arcs.size() + 1)
        ways: cython.pointer[Way] = self.ways.data()
        ways[0] = Way(edge.ending, -1, -1, -1, 0, 0)
        count: cython.int = 1
        self.latest.assign(graph.nodes, -1)
        latest: cython.p_int = self.latest.data()
        latest[0] = 0
        end: cython.int = graph.nodes - 1
        item: Profile = edge
        tail: cython.int = -1
        rivals: cython.int = 0
        i: cython.size_t
        at: cython.int
        for i in range(graph.arcs.size()):
            arc: cython.pointer[Arc] = graph.arcs.data() + i
            if arc.tail != tail:
                tail = arc.tail
                rivals = self._line_up(latest[tail])
            if not rivals:
                continue
            if not self.free:
                item = self.profile(arc.item)[0]
            way: Way = Way(item.ending, i, -1, latest[arc.head], 0, INFINITY)
            weight: cython.double = arc.weight
            if arc.head == end:
                weight += self._between(item.ending, edge.beginning)
                way.ending = 0
            row: cython.p_double = self._row(item.beginning)
            tabled: cython.int = COMMON_CLASSES if row else 0
            best: cython.int = 0
            for at in range(rivals):
                rival: cython.pointer[Way] = self.rivals.data() + at
                step: cython.double = row[rival.ending] if rival.ending < tabled else NAN
                if isnan(step):
                    step = self._between(rival.ending, item.beginning)
                rival.step = step + weight
                total: cython.double = rival.weight + rival.step
                best = at if total <= way.weight else best
                way.weight = min(way.weight, total)
            way.previous, way.step = self.rivals[best].previous, self.rivals[best].step
            if way.weight == INFINITY:
                continue
            at = way.rival
            while at >= 0 and ways[at].ending != way.ending:
                at = ways[at].rival
            if at < 0:
                latest[arc.head] = count
                ways[count] = way
                count += 1
            elif way.weight < ways[at].weight:
                way.rival = ways[at].rival
                ways[at] = way
        return max(latest[end], 0)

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
        graph.steps.resize(length)
        for at in range(length - 1, -1, -1):
            graph.best[at], graph.steps[at] = self.ways[last].arc, self.ways[last].step
            last = self.ways[last].previous
        graph.solved = True
        return 0
