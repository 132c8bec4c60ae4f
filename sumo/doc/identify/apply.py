# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Applies an identification grammar (Quint 2002) to a graph, and builds the graph of the result.

The nodes of the input are visited in topological order, but only those that the new graph reaches.
At each, `priority.py` says which rules fire, and the right side of each match is added between the
images of the match's two ends. So every path of the result cuts a path of the input into matches.

A rewrite also copies the items that no rule matches. It must not copy the whole of an obligatory
match, so its nodes remember which of those matches the copying has begun.

The cost is that of the searches, plus time linear in the arcs written, which the limit `arcs`
bounds.
"""

from typing import Any

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.graph_builder import BY_FUTURE, BY_PAST, END, START, GraphBuilder
from cython.cimports.sumo.doc.core.paths import settle
from cython.cimports.sumo.doc.core.step import Step
from cython.cimports.sumo.doc.core.store import EPSILON, NONE, Store
from cython.cimports.sumo.doc.identify.contexts import ContextProduct
from cython.cimports.sumo.doc.identify.priority import ALL, Fired, RuleSelector
from cython.cimports.sumo.doc.matching.lazy_dfa import DEAD, Automaton
from cython.cimports.sumo.wfst.intern import Interner, scatter

from sumo.doc.core.graph import Failure

# An image is a node of the new graph that stands for a node of the old one. In a rewrite, an old
# node has one image for each set of `pending` matches: obligatory matches that copying has begun,
# and must not complete. `next` is its next image, and `gap` says that something was just skipped.
Image = cython.struct(node=cython.int, pending=cython.int, next=cython.int, gap=cython.bint)
KEPT_FAILURES = cython.declare(cython.int, 32)
BUCKETS = cython.declare(cython.int, 128)


@cython.cclass
class Identification(Step):
    """Applies a `RuleSet`. With `copies` it rewrites: unmatched items stay, as does the level."""

    rules = cython.declare(object, visibility="readonly")
    copies = cython.declare(cython.bint, visibility="readonly")

    def __init__(self, rules: Any, copies: bool = False) -> None:
        self.rules = rules
        self.copies = copies
        self.origin = rules.origin

    @cython.ccall
    def bind(self, store: Store) -> object:
        return RuleApplier(self.rules, store, self.copies)

    @cython.ccall
    def run(self, graph: Graph) -> Graph:
        applier: RuleApplier = self.bound(graph.store)
        if applier.busy:
            # An action applies the grammar that called it.
            applier = self.bind(graph.store)
        applier.busy = True
        try:
            return applier.run(settle(graph))
        finally:
            applier.busy = False
            applier.selector.unload()

    def state(self) -> dict[str, Any]:
        return {"rules": self.rules, "copies": self.copies}

    @staticmethod
    def from_state(state: dict[str, Any]) -> Step:
        return Identification(state["rules"], state["copies"])


@cython.final
@cython.cclass
class RuleApplier:
    """An `Identification`, bound to a store, with the work in progress on one graph."""

    selector: RuleSelector
    product: ContextProduct
    builder: GraphBuilder
    origin: object
    failures: dict
    copies: cython.bint
    inserts: cython.bint
    # Whether every rule gives the matched text as one item, or nothing
    cuts: cython.bint
    busy: cython.bint
    images: vector[Image]
    latest: vector[cython.int]
    # No match that has fired reaches beyond this node.
    frontier: cython.int
    # Sets of positions in `expected`, which holds the edges of matches, each match ended by NONE.
    pendings: Interner
    expected: vector[cython.int]
    starting: vector[cython.int]
    scratch: vector[cython.int]
    # A chained hash table of the new arcs, by item and head, in which to find duplicates.
    buckets: vector[cython.int]
    chained: vector[cython.int]

    def __init__(self, rules: Any, store: Store, copies: bool) -> None:
        self.selector = RuleSelector(rules, store, copies)
        self.product = self.selector.product
        self.builder = GraphBuilder(rules.origin.place)
        self.selector.draft.pool = cython.address(self.builder.pool)
        self.origin = rules.origin
        self.failures = {}
        self.copies = copies
        self.inserts = rules.patterns.matches_empty
        self.cuts = all(rule.only_cuts for rule in rules.rules)

    @cython.cfunc
    def run(self, graph: Graph) -> Graph:
        if graph.is_void():
            empty: Graph = self._result(graph)
            empty.index()
            return empty
        product: ContextProduct = self.product
        # The path of no item has no node of its own at which to insert, so it is done apart.
        beside: Graph = None
        if self.inserts and graph.nodes > 1 and graph.empty_weight != INFINITY:
            beside = self.run(_empty_path(graph))
        # Most rewriting rules seldom fire, so nothing is built until one does.
        if self.copies and not graph.linear and not self._may_fire(graph):
            return graph
        self.builder.reset()
        self.selector.load(graph)
        ahead: cython.int = self._next_firing(0) if self.copies and graph.linear else 0
        if self.copies and graph.linear and self.selector.fired.empty():
            return graph
        if beside is not None:
            self._add_beside(beside)
        elif graph.nodes > 1 and graph.empty_weight != INFINITY:
            self.builder.skip(START, END, graph.empty_weight, False)
        self._begin(graph)
        # Among characters, a lexicon nearly always has several matches, so no fast path is tried.
        as_lexer: cython.bint = graph.below is not None or self.selector.patternless.empty()
        as_lexer &= graph.linear and not self.inserts
        node: cython.int = 0
        while node < product.size:
            if self.latest[node] != NONE:
                if self.copies and graph.linear and node >= self.frontier:
                    ahead = self._next_firing(node) if node else ahead
                    node = self._copy_run(node, ahead)
                else:
                    if as_lexer and node >= self.frontier:
                        node = self._add_sole_matches(node)
                    self.selector.run(node)
                if not self._skip_in_place(node):
                    self._add_matches(node)
                if node % 256 == 255:
                    PyErr_CheckSignals()
            node += 1
        by_past: cython.bint = product.size > product.size_by_past
        by_future: cython.bint = product.size_by_past > graph.nodes or self.pendings.size > 1
        result: Graph = self.builder.finish(
            self._result(graph), BY_FUTURE * by_future | BY_PAST * by_past
        )
        if result.is_void() and result.failure is None:
            result.failure = self._failure()
        return result

    @cython.cfunc
    def _failure(self) -> object:
        """How far the rules got. It is kept, since a grammar tried on spellings often fails."""
        position: cython.int = 0
        node: cython.int
        for node in range(self.product.size):
            if self.latest[node] != NONE:
                position = max(position, self.product.position(node))
        if (failure := self.failures.get(position)) is None:
            failure = Failure(f"no rule of {self.origin.name} covers the text", position)
            if position < KEPT_FAILURES:
                self.failures[position] = failure
        return failure

    @cython.cfunc
    @cython.exceptval(-1)
    def _may_fire(self, graph: Graph) -> cython.bint:
        """Whether a match could start at some arc, contexts aside."""
        if self.inserts or not self.selector.patternless.empty():
            return True
        automaton: Automaton = self.selector.search.automaton
        i: cython.size_t
        for i in range(graph.arcs.size()):
            if automaton.step(automaton.initial, graph.arcs[i].item) != DEAD:
                return True
        return False

    @cython.cfunc
    def _result(self, graph: Graph) -> Graph:
        result: Graph = graph.derived()
        if not self.copies:
            result.below = graph
            result.verbatim = self.cuts and graph.literal
        return result

    @cython.cfunc
    @cython.exceptval(-1)
    def _add_sole_matches(self, node: cython.int) -> cython.int:
        """Go along a single path, like a lexer, while just one match fires at each node.

        Returns the node where that stops.
        """
        selector: RuleSelector = self.selector
        builder: GraphBuilder = self.builder
        image: Image = self.images[self.latest[node]]
        last: cython.int = self.product.size - 1
        while node < last:
            end: cython.int = selector.fire_sole_match(node)
            if not end:
                break
            if node >> 8 != end >> 8:
                PyErr_CheckSignals()
            node = end
            if selector.draft.arcs.empty():
                image.gap = True
                continue
            head: cython.int = builder.node() if end < last else END
            whole: Fired = Fired(0, end, 0, selector.draft.arcs.size(), selector.draft.nodes, 0, 0)
            self._place(whole, image.node, head, image.gap, False)
            image.node, image.gap = head, False
        if node < last:
            self.latest[node] = self.images.size()
            self.images.push_back(image)
        return node

    @cython.cfunc
    @cython.exceptval(-1)
    def _next_firing(self, node: cython.int) -> cython.int:
        """Run the rules at the first node from this one where some fire, or else at the last."""
        while True:
            node = self.selector.next_possible_start(node)
            self.selector.run(node)
            if not self.selector.fired.empty() or node == self.product.size - 1:
                return node
            node += 1

    @cython.cfunc
    @cython.exceptval(-1)
    def _copy_run(self, node: cython.int, end: cython.int) -> cython.int:
        """Copy the arcs of a single path from `node` to `end`. No match may overlap them."""
        if node == end:
            return end
        at: cython.int = self.latest[node]
        tail: cython.int = self.images[at].node
        for at in range(node, end):
            head: cython.int = self.builder.node() if at + 1 < end else self._image(end, 0)
            self.builder.add(tail, head, self.product.graph.copy(at))
            tail = head
        return end

    @cython.cfunc
    @cython.exceptval(-1)
    def _add_beside(self, paths: Graph) -> cython.int:
        """Add the paths of a graph whose items are all insertions, from START to END."""
        base: cython.int = self.builder.nodes - 1
        self.builder.nodes += max(paths.nodes - 2, 0)
        arc: Arc
        for arc in paths.arcs:
            head: cython.int = END if arc.head == paths.nodes - 1 else base + arc.head
            self.builder.add(base + arc.tail if arc.tail else START, head, arc)
        if paths.empty_weight != INFINITY:
            self.builder.skip(START, END, paths.empty_weight, False)
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def _begin(self, graph: Graph) -> cython.int:
        """Forget the last graph, and make the images of the start."""
        self.images.clear()
        self.buckets.clear()
        self.frontier = 0
        self.expected.clear()
        self.latest.assign(self.product.size, NONE)
        if self.pendings is None or self.pendings.size > 1:
            self.pendings = Interner()
            self.pendings.add(self.scratch.data(), 0)
        node: cython.int = 0
        while node < self.product.size and self.product.nodes[node].place == 0:
            image: cython.int = START
            if self.inserts or graph.nodes == 1:
                image = self.builder.node()
                self.builder.skip(
                    START, image, graph.empty_weight if graph.nodes == 1 else 0, False
                )
            self.latest[node] = self.images.size()
            self.images.push_back(Image(image, 0, NONE, False))
            node += 1
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def _image(self, node: cython.int, pending: cython.int) -> cython.int:
        """The new graph's node for an old node and a set of pending matches, made if need be."""
        if not self.inserts and self.product.nodes[node].place == self.product.graph.nodes - 1:
            return END
        at: cython.int = self.latest[node]
        while at != NONE and self.images[at].pending != pending:
            at = self.images[at].next
        if at == NONE:
            at = self.images.size()
            self.images.push_back(Image(self.builder.node(), pending, self.latest[node], False))
            self.latest[node] = at
        return self.images[at].node

    @cython.cfunc
    @cython.exceptval(-1)
    def _skip_in_place(self, node: cython.int) -> cython.bint:
        """If every path skips the same stretch here, such as a space, give both its ends one image.

        That saves adding an empty arc and removing it later. Returns whether it was done.
        """
        if self.selector.draft.arcs.size() != 1 or self.selector.draft.arcs[0].item != EPSILON:
            return False
        skip: Arc = self.selector.draft.arcs[0]
        end: cython.int = self.selector.fired[0].node
        if self.copies or self.inserts or skip.weight or not self.product.graph.linear:
            return False
        if self.frontier > node or end == self.product.size - 1:
            return False
        self.images[self.latest[node]].gap |= skip.gap
        self.latest[end] = self.latest[node]
        return True

    @cython.cfunc
    @cython.exceptval(-1)
    def _add_matches(self, node: cython.int) -> cython.int:
        """Add, from each image of a node, the matches that fired there and the copies allowed."""
        may_copy: cython.bint = self.copies and self._note_obligatory()
        rivals: cython.bint = self.selector.fired.size() > 1
        at: cython.int = self.latest[node]
        fired: Fired
        edge: cython.int
        while at != NONE:
            image: Image = self.images[at]
            tail: cython.int = self._insert(image.node) if self.inserts else image.node
            for fired in self.selector.fired:
                if fired.length:
                    self.frontier = max(self.frontier, fired.node)
                    self._place(fired, tail, self._image(fired.node, 0), image.gap, rivals)
            if may_copy:
                for edge in range(
                    self.product.nodes[node].first, self.product.nodes[node + 1].first
                ):
                    pending: cython.int = self._copying(image.pending, edge)
                    if pending != NONE:
                        head: cython.int = self._image(self.product.edges[edge].head, pending)
                        self.builder.add(
                            tail, head, self.product.graph.copy(self.product.edges[edge].arc)
                        )
            if self.product.nodes[node].place == self.product.graph.nodes - 1:
                self.builder.skip(tail, END, 0, False)
            at = image.next
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def _insert(self, tail: cython.int) -> cython.int:
        """Add the insertions (matches of no item) at a node, once. Returns the node after them."""
        head: cython.int = tail
        required: cython.bint = False
        fired: Fired
        for fired in self.selector.fired:
            if not fired.length:
                head = self.builder.node() if head == tail else head
                required |= self.copies and not self.selector.policies[fired.rule].optional
                self._place(fired, tail, head, False, True)
        if head != tail and not required:
            self.builder.skip(tail, head, 0, False)
        return head

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1)
    def _place(
        self,
        fired: Fired,
        tail: cython.int,
        head: cython.int,
        gap: cython.bint,
        rivals: cython.bint,
    ) -> cython.int:
        """Copy a match's arcs from the draft to the new graph, between `tail` and `head`.

        `rivals` says that other matches start here too, so that an arc may be a duplicate.
        """
        base: cython.int = self.builder.nodes - 2
        self.builder.nodes += fired.nodes - 2
        drafted: cython.pointer[Arc] = self.selector.draft.arcs.data() + fired.first
        i: cython.int
        for i in range(fired.count):
            old: cython.pointer[Arc] = drafted + i
            # Changing an arc before copying it whole would stall the processor.
            self.builder.arcs.push_back(old[0])
            arc: cython.pointer[Arc] = cython.address(self.builder.arcs.back())
            if gap and old.tail == START:
                arc.gap = True
            arc.tail = tail if old.tail == START else base + old.tail
            arc.head = head if old.head == END else base + old.head
            direct: cython.bint = rivals and old.tail == START and old.head == END
            if direct and old.item != EPSILON and self._merge_duplicate(arc[0]):
                self.builder.arcs.pop_back()
        if self.builder.arcs.size() > self.builder.budget:
            self.builder.overflow()
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def _merge_duplicate(self, arc: Arc) -> cython.bint:
        """Merge the last arc into an earlier one with the same ends, item and span, if any.

        The earlier arc gets the lower weight and the sources of both. Returns whether it was found.
        """
        if self.buckets.empty():
            self.buckets.assign(BUCKETS, NONE)
        bucket: cython.int = scatter(arc.item, arc.head) & (BUCKETS - 1)
        number: cython.int = self.buckets[bucket]
        count: cython.int = self.builder.arcs.size() - 1
        while number != NONE and self.builder.arcs[number].tail == arc.tail:
            duplicate: cython.pointer[Arc] = cython.address(self.builder.arcs[number])
            alike: cython.bint = duplicate.item == arc.item and duplicate.head == arc.head
            if alike and duplicate.start == arc.start and duplicate.end == arc.end:
                dearer: Arc = arc
                if arc.weight < duplicate.weight:
                    dearer, duplicate[0] = duplicate[0], arc
                self._relate(duplicate, dearer)
                return True
            number = self.chained[number]
        if cython.cast(cython.size_t, count) >= self.chained.size():
            self.chained.resize(2 * count + 1, NONE)
        self.chained[count] = self.buckets[bucket]
        self.buckets[bucket] = count
        return False

    @cython.cfunc
    @cython.exceptval(-1)
    def _relate(self, arc: cython.pointer[Arc], other: Arc) -> cython.int:
        """Add the sources of `other` to those of `arc`."""
        if arc.first == other.first and arc.count == other.count:
            return 0
        pool: cython.pointer[vector[cython.int]] = cython.address(self.builder.pool)
        if arc.count >= 0 or cython.cast(cython.size_t, arc.first - arc.count) != pool.size():
            arc.first, arc.count = _pooled(pool, arc[0]), -abs(arc.count)
        _pooled(pool, other)
        arc.count -= abs(other.count)
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def _note_obligatory(self) -> cython.bint:
        """Note the obligatory matches that start here, and return whether copying may go on.

        It may not if every path from here has such a match, of a longest or shortest rule.
        """
        self.starting.clear()
        fired: Fired
        i: cython.int
        for fired in self.selector.fired:
            if not fired.length or self.selector.policies[fired.rule].optional:
                continue
            self.starting.push_back(self.expected.size())
            certain: cython.bint = True
            for i in range(fired.path, fired.path + fired.length):
                self.expected.push_back(self.selector.edges[i])
                tail: cython.int = self.product.edges[self.selector.edges[i]].tail
                certain &= self.product.nodes[tail + 1].first - self.product.nodes[tail].first == 1
            self.expected.push_back(NONE)
            # The leftmost match wins over those that overlap it.
            if certain and self.selector.policies[fired.rule].strategy != ALL:
                return False
        return True

    @cython.cfunc
    @cython.exceptval(-2)
    def _copying(self, pending: cython.int, edge: cython.int) -> cython.int:
        """The matches still pending once an edge is copied; NONE if one would be copied whole."""
        if not pending and self.starting.empty():
            return 0
        self.scratch.assign(self.starting.begin(), self.starting.end())
        begun: cython.p_int = self.pendings.data(pending)
        self.scratch.insert(self.scratch.end(), begun, begun + self.pendings.length(pending))
        kept: cython.int = 0
        i: cython.size_t
        for i in range(self.scratch.size()):
            if self.expected[self.scratch[i]] == edge:
                if self.expected[self.scratch[i] + 1] == NONE:
                    return NONE
                self.scratch[kept] = self.scratch[i] + 1
                kept += 1
        sort(self.scratch.begin(), self.scratch.begin() + kept)
        return self.pendings.add(self.scratch.data(), kept)


@cython.cfunc
def _empty_path(graph: Graph) -> Graph:
    """The graph of just the path of `graph` that has no item."""
    alone: Graph = graph.derived()
    alone.empty_weight = graph.empty_weight
    alone.index()
    return alone


@cython.cfunc
def _pooled(pool: cython.pointer[vector[cython.int]], arc: Arc) -> cython.int:
    """Copy an arc's sources to the end of the pool, and return where they start."""
    start: cython.int = pool.size()
    i: cython.int
    for i in range(arc.first, arc.first + abs(arc.count)):
        source: cython.int = i if arc.count > 0 else pool[0][i]
        pool.push_back(source)
    return start
