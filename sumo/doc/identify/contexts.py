# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Works out which left and right contexts of a grammar hold at each node of a graph.

This is a bimachine (Schützenberger 1961): one deterministic automaton reads forwards for the left
contexts, and another reads backwards for the right ones. The graph is multiplied by each in turn.
The product has the same paths as the graph, but its nodes are split so that each has one state of
each automaton, and a context then holds at a node whichever path goes through it.

The cost is linear in the size of the product, which the limit `arcs` bounds. A single path needs no
splitting, and its states are only worked out when a rule asks for them.
"""

from typing import Any

import cython
from cython.cimports.libcpp.algorithm import reverse
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.store import EDGE
from cython.cimports.sumo.doc.identify.contexts import (
    NOWHERE,
    Candidate,
    PathLink,
    ProductEdge,
    ProductNode,
)
from cython.cimports.sumo.doc.matching.lazy_dfa import Automaton
from cython.cimports.sumo.wfst.intern import Interner, PairMap

from sumo.limits import exceeded, limit

SHORT_CONTEXT = 3


class ContextProduct:
    """The product of the current graph with the automata of a grammar's contexts.

    Its arcs are called edges, to tell them from the graph's arcs, of which they are copies. If
    rules capture items of their context, nodes are also split by that many arcs on each side.

    The searches for matches keep their paths here too, as `links` that each name an edge and the
    link before it.
    """

    def __init__(self, lefts: Any, rights: Any, depths: tuple[int, int], place: Any) -> None:
        self.lefts = lefts
        self.rights = rights
        for side, automaton in enumerate((lefts, rights)):
            self.windows[side] = -1 if automaton is None else automaton.longest(SHORT_CONTEXT)
        self.left_depth, self.right_depth = depths
        self.place = place
        self.budget = limit("arcs")

    def load(self, graph: Graph) -> cython.int:
        """Build the product for a graph, in place of the last one."""
        self.graph = graph
        self.size = self.size_by_past = graph.nodes
        self.known[0] = self.lefts is None or not graph.linear
        self.known[1] = self.rights is None or not graph.linear
        if graph.linear:
            return self._straighten()
        self.straight = 0
        self.nodes.resize(graph.nodes + 1)
        self.edges.resize(graph.arcs.size())
        i: cython.int
        for i in range(graph.nodes + 1):
            self.nodes[i] = ProductNode(i, 0, 0, i - 1, graph.first(i))
        for i in range(cython.cast(cython.int, graph.arcs.size())):
            self.edges[i] = ProductEdge(graph.arcs[i].tail, graph.arcs[i].head, i)
        if self.lefts is not None:
            self._refine(self.lefts, self.left_depth, False)
            self.size_by_past = self.size
        if self.rights is not None:
            self._refine(self.rights, self.right_depth, True)
        return 0

    def _straighten(self) -> cython.int:
        """Set up the nodes and edges of a single path, reusing those left by the last such path."""
        if self.straight:
            self.nodes[self.ended].first = self.ended
        if self.nodes.size() <= cython.cast(cython.size_t, self.size):
            self.nodes.resize(self.size + 1)
        if self.edges.size() <= cython.cast(cython.size_t, self.size):
            self.edges.resize(self.size + 1)
        i: cython.int
        for i in range(self.straight, self.size + 1):
            self.nodes[i] = ProductNode(i, 0, 0, i - 1, i)
            self.edges[i] = ProductEdge(i, i + 1, i)
        for i in range(cython.cast(cython.int, self.counting.size()), self.size):
            self.counting.push_back(i)
        self.straight, self.ended = max(self.straight, self.size), self.size
        self.nodes[self.size].first = self.size - 1
        return 0

    def _find_state(self, node: cython.int, right: cython.bint) -> cython.int:
        """A state on a single path. Short contexts are read on the spot, long ones in one pass."""
        automaton: Automaton = self.rights if right else self.lefts
        window: cython.int = self.windows[right]
        if window < 0:
            self._annotate(automaton, right)
            return self.state(node, right)
        arcs: cython.pointer[Arc] = self.graph.arcs.data()
        room: cython.int = self.size - 1 - node if right else node
        state: cython.int = automaton.initial
        if room < window:
            state, window = automaton.step(state, EDGE), room
        i: cython.int
        for i in range(window, 0, -1):
            state = automaton.step(state, arcs[node + i - 1 if right else node - i].item)
        return state

    def _annotate(self, automaton: Automaton, right: cython.bint) -> cython.int:
        """Run an automaton over a single path, and note its state at every node."""
        automaton.expect(self.graph)
        arcs: cython.pointer[Arc] = self.graph.arcs.data()
        nodes: cython.pointer[ProductNode] = self.nodes.data()
        last: cython.int = self.size - 1
        state: cython.int = automaton.step(automaton.initial, EDGE)
        i: cython.Py_ssize_t
        if right:
            nodes[last].right = state
            for i in range(last - 1, -1, -1):
                state = nodes[i].right = automaton.step(state, arcs[i].item)
        else:
            nodes[0].left = state
            for i in range(last):
                state = nodes[i + 1].left = automaton.step(state, arcs[i].item)
        self.known[right] = True
        return 0

    def _refine(self, automaton: Automaton, depth: cython.int, backward: cython.bint) -> cython.int:
        """Multiply by an automaton, making one copy of a node for each view that reaches it.

        A view is a state of the automaton, together with the last `depth` arcs read.
        """
        automaton.expect(self.graph)
        views: Interner = Interner()
        copies: PairMap = PairMap()
        view = cython.declare(vector[cython.int])
        # For each copy: the node that it copies, its view, and that node's previous copy.
        made = cython.declare(vector[ProductEdge])
        latest = cython.declare(vector[cython.int])
        edges = cython.declare(vector[ProductEdge])
        latest.assign(self.size, -1)
        made.reserve(2 * self.size)
        edges.reserve(2 * self.edges.size())
        view.push_back(automaton.step(automaton.initial, EDGE))
        opening: cython.int = views.add(view.data(), 1) if depth else view[0]
        node: cython.int
        for node in range(self.size):
            if self.nodes[node].place == (self.graph.nodes - 1 if backward else 0):
                latest[node] = made.size()
                made.push_back(ProductEdge(node, opening, -1))
        if backward:
            reverse(self.edges.begin(), self.edges.end())
        edge: ProductEdge
        i: cython.int
        for edge in self.edges:
            copy: cython.int = latest[edge.head if backward else edge.tail]
            node = edge.tail if backward else edge.head
            while copy >= 0:
                seen: cython.int = made[copy].head
                item: cython.int = self.graph.arcs[edge.arc].item
                other: cython.int = latest[node]
                if depth:
                    view.assign(1, automaton.step(views.data(seen)[0], item))
                    view.push_back(edge.arc)
                    for i in range(1, min(views.length(seen), depth)):
                        view.push_back(views.data(seen)[i])
                    seen = views.add(view.data(), view.size())
                    other = copies.get(node, seen)
                else:
                    seen = automaton.step(seen, item)
                    while other >= 0 and made[other].head != seen:
                        other = made[other].arc
                if other < 0:
                    other = made.size()
                    if depth:
                        copies.put(node, seen, other)
                    made.push_back(ProductEdge(node, seen, latest[node]))
                    latest[node] = other
                edges.push_back(
                    ProductEdge(other, copy, edge.arc)
                    if backward
                    else ProductEdge(copy, other, edge.arc)
                )
                copy = made[copy].arc
            if edges.size() + views.values.size() // 8 > self.budget:
                advice = "Shorten the contexts, or apply the rules to a best path."
                raise exceeded("arcs", "telling contexts apart", advice).at(self.place)
        if backward:
            reverse(edges.begin(), edges.end())
        nodes = cython.declare(vector[ProductNode])
        numbers = cython.declare(vector[cython.int])
        numbers.resize(made.size())
        nodes.reserve(made.size() + 1)
        for node in range(self.size):
            copy = latest[node]
            while copy >= 0:
                numbers[copy] = nodes.size()
                nodes.push_back(self.nodes[node])
                state: cython.int = views.data(made[copy].head)[0] if depth else made[copy].head
                if backward:
                    nodes[numbers[copy]].right = state
                else:
                    nodes[numbers[copy]].left = state
                copy = made[copy].arc
        self.nodes.swap(nodes)
        self.edges.clear()
        for edge in edges:
            self.edges.push_back(ProductEdge(numbers[edge.tail], numbers[edge.head], edge.arc))
        return self._index()

    def _index(self) -> cython.int:
        """Sort the edges by tail, keeping their order otherwise."""
        self.size = self.nodes.size()
        self.nodes.resize(self.size + 1)
        unsorted: vector[ProductEdge] = self.edges
        free = cython.declare(vector[cython.int])
        free.assign(self.size + 1, 0)
        edge: ProductEdge
        for edge in unsorted:
            free[edge.tail + 1] += 1
        node: cython.int
        for node in range(self.size + 1):
            free[node] += free[node - 1] if node else 0
            self.nodes[node].first = free[node]
            self.nodes[node].back = -1
        for edge in unsorted:
            self.edges[free[edge.tail]] = edge
            self.nodes[edge.head].back = free[edge.tail]
            free[edge.tail] += 1
        return 0

    def link(self, previous: cython.int, edge: cython.int) -> cython.int:
        self.links.push_back(PathLink(previous, edge, NOWHERE))
        return self.links.size() - 1

    def trace(self, link: cython.int, edges: cython.pointer[vector[cython.int]]) -> cython.int:
        """The edges of the cheapest path that ends in a link."""
        edges.clear()
        while link != NOWHERE:
            edges.push_back(self.links[link].edge)
            link = self.links[link].previous
        reverse(edges.begin(), edges.end())
        return 0

    def gather(self, link: cython.int, arcs: cython.pointer[vector[cython.int]]) -> cython.int:
        """Append the arcs of all the paths that end in a link."""
        seen: PairMap = PairMap()
        waiting = cython.declare(vector[cython.int])
        waiting.push_back(link)
        while not waiting.empty():
            link = waiting.back()
            waiting.pop_back()
            if link != NOWHERE and seen.get(0, link) < 0:
                seen.put(0, link, 0)
                arcs.push_back(self.edges[self.links[link].edge].arc)
                waiting.push_back(self.links[link].previous)
                waiting.push_back(self.links[link].also)
        return 0

    def reach(self, found: cython.pointer[Candidate]) -> cython.longlong:
        """A measure of a match's length that does not depend on how its path cuts the text."""
        if self.graph.linear:
            return found.node
        if found.link == NOWHERE:
            return -1
        end: cython.int = self.graph.arcs[self.edges[self.links[found.link].edge].arc].end
        # Of several words that share a span, one reaches further if fewer of them follow it.
        following: cython.int = 0
        place: cython.int = self.nodes[found.node].place
        while place < self.graph.nodes - 1 and self.graph.arcs[self.graph.first(place)].start < end:
            place = self.graph.arcs[self.graph.first(place)].head
            following += 1
        return (cython.cast(cython.longlong, end + 1) << 32) - following

    def position(self, node: cython.int) -> cython.int:
        """Where the item after a node starts, or the last one ends."""
        place: cython.int = self.nodes[node].place
        if place < self.graph.nodes - 1:
            return self.graph.arcs[self.graph.first(place)].start
        return 0 if self.graph.arcs.empty() else self.graph.arcs.back().end

    def around(self, node: cython.int, right: cython.bint) -> Any:
        """The arcs that rules may capture on one side of a node, nearest first."""
        depth: cython.int = self.right_depth if right else self.left_depth
        if self.graph.linear:
            return (range(node, self.size - 1) if right else range(node - 1, -1, -1))[:depth]
        arcs: list[int] = []
        edge_of_text: cython.int = self.graph.nodes - 1 if right else 0
        while len(arcs) < depth and self.nodes[node].place != edge_of_text:
            edge: ProductEdge = self.edges[
                self.nodes[node].first if right else self.nodes[node].back
            ]
            arcs.append(edge.arc)
            node = edge.head if right else edge.tail
        return arcs
