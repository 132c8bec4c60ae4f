# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Negative rules (Laval 1992): a path is removed, or pays a cost, if it has a forbidden sequence.

All the rules form one automaton, which is determinized on demand and intersected with the graph. So
the order of the rules does not matter, and paths are never enumerated. The product has a copy of a
node for each state that reaches it. Its dead ends are then dropped and its equivalent copies
merged, which gives a graph of exactly the paths that are allowed, with the costs added.

The time is linear in the size of the product, which the limit `arcs` bounds.
"""

from typing import Any, NamedTuple

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.string import memcpy
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.graph_builder import END, START
from cython.cimports.sumo.doc.core.paths import settle
from cython.cimports.sumo.doc.core.step import Step
from cython.cimports.sumo.doc.core.store import EDGE, NONE, Store
from cython.cimports.sumo.doc.matching.lazy_dfa import Automaton
from cython.cimports.sumo.doc.steps.penalties import BANNED, IDLE, Penalties, Penalty
from cython.cimports.sumo.wfst.intern import Interner, PairMap

from sumo.doc.core.graph import Failure
from sumo.doc.core.graph_builder import too_many_arcs
from sumo.doc.identify.rules import Violation
from sumo.limits import limit

# A node of the product: its state, its slice of `moves`, and the next copy of the same node.
NodeCopy = cython.struct(state=cython.int, first=cython.int, last=cython.int, next=cython.int)
# An arc of the product. `head` is NONE once it has been dropped.
ProductArc = cython.struct(
    tail=cython.int, head=cython.int, arc=cython.int, bans=cython.int, cost=cython.double
)
FEW_COPIES = cython.declare(cython.int, 16)
# A report gives this many items of a match, and this many matches that end on one arc.
LONGEST_REPORT = 50
WAYS = 32


class Breach(NamedTuple):
    """A `Violation` of a ban that some kept path has. `step` can tell whether a given path does."""

    origin: Any
    start: int
    end: int
    arcs: tuple[int, ...]
    cost: float
    step: Any


@cython.cclass
class Constraints(Step):
    """`rules` are (origin, cost) pairs, an infinite cost being a ban.

    Rule n's pattern is number 2n, and its exception 2n + 1. Where every path breaks a ban, those
    that break fewest are kept and the graph's `violations` say which; `strict` keeps none.
    """

    rules = cython.declare(tuple, visibility="readonly")
    patterns = cython.declare(object, visibility="readonly")
    strict = cython.declare(cython.bint, visibility="readonly")

    def __init__(self, rules: Any, patterns: Any, origin: Any, strict: bool = False) -> None:
        self.rules = tuple(rules)
        self.patterns = patterns
        self.origin = origin
        self.strict = strict

    @cython.ccall
    def bind(self, store: Store) -> object:
        return ConstraintProduct(self, store)

    @cython.ccall
    def run(self, graph: Graph) -> Graph:
        graph = settle(graph)
        if graph.arcs.empty():
            return graph
        product: ConstraintProduct = self.bound(graph.store)
        result: Graph = graph.derived()
        if not product.intersect(graph, False):
            product.intersect(graph, True)
            product.keep_least_broken()
            broken = product.violations(graph, True)
            result.violations += tuple([Breach._make((*found, self)) for found in broken])
            if self.strict:
                first = sorted([(ban.start, n) for n, ban in enumerate(broken)])[0][1]
                reason = f"every path breaks a rule, the best one {broken[first].origin.name}"
                result.failure = Failure(reason, broken[first].start)
                result.index()
                return result
        return product.write(graph, result)

    def matches(self, graph: Graph) -> tuple[Violation, ...]:
        """Every match of a rule on some path of a settled graph: why `run` removes what it does."""
        if graph.arcs.empty():
            return ()
        product: ConstraintProduct = self.bound(graph.store)
        product.intersect(graph, True)
        return product.violations(graph, False)

    def blame(self, graph: Graph) -> "Blame":
        return Blame(self, graph)

    def state(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("rules", "patterns", "origin", "strict")}

    @staticmethod
    def from_state(state: dict[str, Any]) -> Step:
        return Constraints(state["rules"], state["patterns"], state["origin"], state["strict"])


@cython.final
@cython.cclass
class ConstraintProduct:
    """`Constraints`, bound to a store. It holds the product with the last graph."""

    rules: tuple
    costs: vector[cython.double]
    automaton: Automaton
    place: Any
    budget: cython.size_t
    penalties: Penalties
    opening: Penalty
    copies: vector[NodeCopy]
    # The first `count` are in use. `ended` says whether one reaches the end.
    moves: vector[ProductArc]
    count: cython.size_t
    ended: cython.bint
    earliest: vector[cython.int]
    # By copy: the equivalent copy that is kept, or NONE for a dead end; and its node in the result
    representatives: vector[cython.int]
    numbers: vector[cython.int]
    # For nodes with many copies: the copy for each (node, state), and the last under (node, NONE)
    crowded: PairMap
    # For the same nodes: the distinct lists of outgoing arcs, and the first copy that had each
    futures: Interner
    by_future: vector[cython.int]
    entering: vector[vector[cython.int]]
    # By copy: the fewest bans that a path breaks on its way there, and from there on
    before: vector[cython.int]
    after: vector[cython.int]

    def __init__(self, constraints: Constraints, store: Store) -> None:
        self.rules = constraints.rules
        self.costs = [cost for _, cost in self.rules]
        self.automaton = Automaton(constraints.patterns, store, True)
        self.penalties = Penalties(self.automaton, self.costs)
        self.place = constraints.origin.place
        self.budget = limit("arcs")
        self.crowded = PairMap()

    @cython.cfunc
    def _broken(self, state: cython.int) -> vector[cython.int]:
        """The rules that have just matched, with no exception."""
        rules = cython.declare(vector[cython.int])
        automaton: Automaton = self.automaton
        i: cython.int
        for i in range(automaton.accept_bounds[state], automaton.accept_bounds[state + 1]):
            pattern: cython.int = automaton.accepts[i].first
            if pattern % 2 == 0 and automaton.weight(state, pattern + 1) == INFINITY:
                rules.push_back(pattern // 2)
        return rules

    @cython.cfunc
    @cython.exceptval(-1)
    def intersect(self, graph: Graph, lenient: cython.bint) -> cython.bint:
        """Build the product, with the banned arcs only if `lenient`. Says if it has a path."""
        automaton: Automaton = self.automaton
        self.penalties.begin()
        self.opening = self.penalties.penalty(self.penalties.step(IDLE, EDGE, True))
        automaton.expect(graph)
        self.count = 0
        if self.crowded.size:
            self.crowded.clear()
        self.copies.assign(2, NodeCopy(self.opening.onward, 0, 0, NONE))
        self.earliest.assign(graph.nodes, NONE)
        self.earliest[0] = START
        arcs: cython.pointer[Arc] = graph.arcs.data()
        end: cython.int = graph.nodes - 1
        self.ended = False
        node: cython.int
        for node in range(end):
            tail: cython.int = self.earliest[node]
            while tail != NONE:
                self._leave(tail, arcs, graph.first(node), graph.first(node + 1), end, lenient)
                tail = self.copies[tail].next
        return self.ended or graph.empty_weight != INFINITY

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1)
    def _leave(
        self,
        tail: cython.int,
        arcs: cython.pointer[Arc],
        first: cython.Py_ssize_t,
        last: cython.Py_ssize_t,
        end: cython.int,
        lenient: cython.bint,
    ) -> cython.int:
        """Add the product's arcs that leave a copy: one for each arc of its node."""
        count: cython.size_t = self.count
        if count + last - first > self.moves.size():
            self._make_room(last - first)
        moves: cython.pointer[ProductArc] = self.moves.data()
        state: cython.int = self.copies[tail].state
        self.copies[tail].first = count
        i: cython.Py_ssize_t
        for i in range(first, last):
            move: cython.int = self.penalties.step(state, arcs[i].item, lenient)
            if move == BANNED:
                continue
            penalty: Penalty = self.penalties.penalty(move)
            head: cython.int = arcs[i].head
            if tail == START or head == end:
                self._add_edges(cython.address(penalty), tail == START, head == end)
            if penalty.bans and not lenient:
                continue
            if head == end:
                self.ended, head = True, END
            else:
                head = self._copy(head, penalty.onward)
            moves[count] = ProductArc(tail, head, i, penalty.bans, penalty.cost)
            count += 1
        self.copies[tail].last = self.count = count
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def _make_room(self, more: cython.size_t) -> cython.int:
        if self.count > self.budget:
            raise too_many_arcs(self.place)
        self.moves.resize(self.count + more)
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def _add_edges(
        self, penalty: cython.pointer[Penalty], first: cython.bint, last: cython.bint
    ) -> cython.int:
        """Add the penalties of the rules that match at the start or at the end of the text."""
        if first:
            penalty[0] = _after(self.opening, penalty[0])
        if last:
            closing: cython.int = self.penalties.step(penalty.onward, EDGE, True)
            penalty[0] = _after(penalty[0], self.penalties.penalty(closing))
        return 0

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1)
    def _copy(self, node: cython.int, state: cython.int) -> cython.int:
        """The copy of a node for a state. Copies stay in the order made, which decides ties."""
        link: cython.p_int = self.earliest.data() + node
        for _ in range(FEW_COPIES):
            if link[0] == NONE:
                link[0] = self.copies.size()
                self.copies.push_back(NodeCopy(state, 0, 0, NONE))
                return self.copies.size() - 1
            copy: cython.int = link[0]
            if self.copies[copy].state == state:
                return copy
            link = cython.address(self.copies[copy].next)
        return self._crowded_copy(node, state, copy)

    @cython.cfunc
    @cython.exceptval(-1)
    def _crowded_copy(self, node: cython.int, state: cython.int, last: cython.int) -> cython.int:
        """`_copy` for a node that has more than FEW_COPIES. `last` is the last of those few."""
        copy: cython.int = self.crowded.get(node, state)
        if copy == NONE:
            PyErr_CheckSignals()
            copy = self.copies.size()
            self.copies[max(last, self.crowded.get(node, NONE))].next = copy
            self.copies.push_back(NodeCopy(state, 0, 0, NONE))
            self.crowded.put(node, state, copy)
            self.crowded.put(node, NONE, copy)
        return copy

    @cython.cfunc
    @cython.exceptval(-1)
    def keep_least_broken(self) -> cython.int:
        """Keep only the arcs on paths that break the fewest bans: a shortest distance each way."""
        self.count_bans()
        i: cython.size_t
        for i in range(self.count):
            if self.fewest_through(i) != self.after[START]:
                self.moves[i].head = NONE
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def count_bans(self) -> cython.int:
        count: cython.int = self.count
        self.before.assign(self.copies.size(), 1 << 29)
        self.after.assign(self.copies.size(), 1 << 29)
        before: cython.p_int = self.before.data()
        after: cython.p_int = self.after.data()
        before[START] = after[END] = 0
        i: cython.int
        for i in range(count):
            move: ProductArc = self.moves[i]
            before[move.head] = min(before[move.head], before[move.tail] + move.bans)
            move = self.moves[count - 1 - i]
            after[move.tail] = min(after[move.tail], after[move.head] + move.bans)
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def fewest_through(self, number: cython.size_t) -> cython.int:
        move: ProductArc = self.moves[number]
        return self.before[move.tail] + move.bans + self.after[move.head]

    @cython.cfunc
    @cython.exceptval(-1)
    def _reduce(self, graph: Graph) -> cython.int:
        """Drop dead ends, and merge the copies of a node that have the same arcs (Revuz 1992).

        It works back from the end, and returns the number of arcs left.
        """
        self.representatives.assign(self.copies.size(), NONE)
        self.representatives[END] = END
        self.futures = None
        self.by_future.clear()
        representatives: cython.p_int = self.representatives.data()
        moves: cython.pointer[ProductArc] = self.moves.data()
        count: cython.int = 0
        node: cython.int
        i: cython.int
        for node in range(graph.nodes - 2, -1, -1):
            tail: cython.int = self.earliest[node]
            while tail != NONE:
                copy: cython.pointer[NodeCopy] = self.copies.data() + tail
                kept: cython.int = copy.first
                for i in range(copy.first, copy.last):
                    if moves[i].head != NONE and representatives[moves[i].head] != NONE:
                        moves[kept] = moves[i]
                        moves[kept].head = representatives[moves[i].head]
                        kept += 1
                copy.last = kept
                if copy.first < kept:
                    representatives[tail] = self._representative(node, tail)
                    count += kept - copy.first if representatives[tail] == tail else 0
                tail = copy.next
        return count

    @cython.cfunc
    @cython.exceptval(-1)
    def _representative(self, node: cython.int, copy: cython.int) -> cython.int:
        """The first copy of a node that has the same outgoing arcs as this one."""
        other: cython.int = self.earliest[node]
        for _ in range(FEW_COPIES):
            if other == copy or (self.representatives[other] == other and self._alike(other, copy)):
                return other
            other = self.copies[other].next
        if self.futures is None:
            self.futures = Interner()
        key = cython.declare(vector[cython.int])
        i: cython.int
        for i in range(self.copies[copy].first, self.copies[copy].last):
            key.push_back(self.moves[i].arc)
            key.push_back(self.moves[i].head)
            cost: cython.p_double = cython.address(self.moves[i].cost)
            key.resize(key.size() + 2)
            memcpy(key.data() + key.size() - 2, cost, cython.sizeof(cython.double))
        future: cython.size_t = self.futures.add(key.data(), key.size())
        if future == self.by_future.size():
            self.by_future.push_back(copy)
        return self.by_future[future]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _alike(self, one: cython.int, other: cython.int) -> cython.bint:
        count: cython.int = self.copies[one].last - self.copies[one].first
        if count != self.copies[other].last - self.copies[other].first:
            return False
        a: cython.pointer[ProductArc] = self.moves.data() + self.copies[one].first
        b: cython.pointer[ProductArc] = self.moves.data() + self.copies[other].first
        i: cython.int
        for i in range(count):
            if a[i].arc != b[i].arc or a[i].head != b[i].head or a[i].cost != b[i].cost:
                return False
        return True

    @cython.cfunc
    def write(self, graph: Graph, result: Graph) -> Graph:
        result.reserve(self._reduce(graph))
        self.numbers.resize(self.copies.size())
        count: cython.int = 0
        node: cython.int
        i: cython.int
        for node in range(graph.nodes - 1):
            tail: cython.int = self.earliest[node]
            while tail != NONE:
                if self.representatives[tail] == tail:
                    self.numbers[tail] = count
                    for i in range(self.copies[tail].first, self.copies[tail].last):
                        arc: cython.pointer[Arc] = result.take(graph, self.moves[i].arc)
                        arc.tail, arc.head = count, self.moves[i].head
                        arc.weight += self.moves[i].cost
                    count += 1
                tail = self.copies[tail].next
        self.numbers[END] = count
        for i in range(cython.cast(cython.int, result.arcs.size())):
            result.arcs[i].head = self.numbers[result.arcs[i].head]
        result.empty_weight = graph.empty_weight
        result.index()
        return result

    @cython.cfunc
    def violations(self, graph: Graph, bans_only: cython.bint) -> tuple:
        """The matches that end on the product's arcs; of a ban, each span once."""
        found: dict[Any, Violation] = {}
        self.entering.assign(self.copies.size(), vector[cython.int]())
        number: cython.size_t
        for number in range(self.count):
            move: ProductArc = self.moves[number]
            if move.head != NONE:
                self.entering[move.head].push_back(number)
                if move.bans or not bans_only:
                    self.note(graph, move, bans_only, found)
        return tuple(found.values())

    @cython.cfunc
    @cython.exceptval(-1)
    def note(
        self, graph: Graph, move: ProductArc, bans_only: cython.bint, found: dict
    ) -> cython.int:
        """Add to `found` the matches that end on one of the product's arcs."""
        arc: Arc = graph.arcs[move.arc]
        state: cython.int = self.penalties.whole(self.copies[move.tail].state)
        state = self.automaton.step(state, arc.item)
        endings = [(state, False)]
        if move.tail == START:
            endings.append((self.automaton.step(self.automaton.initial, EDGE), False))
        if move.head == END:
            endings.append((self.automaton.step(self.automaton.onward(state), EDGE), True))
        rule: cython.int
        for state, at_edge in endings:
            for rule in self._broken(state):
                if bans_only and self.costs[rule] != INFINITY:
                    continue
                origin, cost = self.rules[rule]
                for path in self._matches(graph, rule, move, at_edge, 1 if bans_only else WAYS):
                    start: cython.int = graph.arcs[path[0]].start
                    key = (rule, start, arc.end) if bans_only else (rule, path)
                    found.setdefault(key, Violation(origin, start, arc.end, path, cost))
        return 0

    @cython.cfunc
    def _matches(
        self,
        graph: Graph,
        rule: cython.int,
        last: ProductArc,
        at_edge: cython.bint,
        most: cython.int,
    ) -> list:
        """For each path back from an arc where a rule is broken, the shortest match of the rule."""
        automaton: Automaton = self.automaton
        found = []
        waiting: list[Any] = [((last.arc,), last.tail)]
        i: cython.int
        while waiting:
            path, node = waiting.pop()
            state: cython.int = automaton.initial
            for i in path:
                state = automaton.step(state, graph.arcs[i].item)
            if at_edge:
                state = automaton.step(state, EDGE)
            matched = automaton.weight(state, 2 * rule) != INFINITY
            if matched or node == START or len(path) == LONGEST_REPORT:
                found.append(path)
                continue
            for i in self.entering[node]:
                if len(found) + len(waiting) < most:
                    earlier: ProductArc = self.moves[i]
                    waiting.append(((earlier.arc, *path), earlier.tail))
        return found


@cython.final
@cython.cclass
class Blame:
    """Finds the bans that removed an arc of a settled graph.

    They are those of the paths through it that break the fewest. Such a path is followed only until
    it joins one that is kept, so a question costs no more in a long text than in a short one.
    """

    graph: Graph
    product: ConstraintProduct
    # The arcs of the product: by the graph's arc, and by the copy to which they are a least way
    of_arc: vector[vector[cython.int]]
    least: vector[vector[cython.int]]

    def __init__(self, constraints: Constraints, graph: Graph) -> None:
        product: ConstraintProduct = ConstraintProduct(constraints, graph.store)
        self.graph, self.product = graph, product
        self.of_arc.resize(graph.arcs.size())
        if graph.arcs.empty():
            return
        product.intersect(graph, True)
        product.count_bans()
        self.least.resize(product.copies.size())
        number: cython.size_t
        for number in range(product.count):
            move: ProductArc = product.moves[number]
            self.of_arc[move.arc].push_back(number)
            if product.before[move.tail] + move.bans == product.before[move.head]:
                self.least[move.head].push_back(number)
        product.entering = self.least

    def against(self, arc: int) -> tuple[Violation, ...]:
        product: ConstraintProduct = self.product
        own: list = self.of_arc.at(arc)
        fewest = min([product.fewest_through(number) for number in own], default=0)
        own = [number for number in own if product.fewest_through(number) == fewest]
        later = self._followed(own, True)
        # A match that ends after the arc must be read back through it, by no other way.
        number: cython.int
        for number in later:
            product.entering[product.moves[number].head].clear()
        for number in later:
            product.entering[product.moves[number].head].push_back(number)
        found: dict[Any, Violation] = {}
        for number in sorted({*self._followed(own, False), *later}):
            if product.moves[number].bans:
                product.note(self.graph, product.moves[number], True, found)
        for number in later:
            product.entering[product.moves[number].head] = self.least[product.moves[number].head]
        return tuple(found.values())

    @cython.cfunc
    def _followed(self, first: list, forward: cython.bint) -> list:
        """Some arcs of the product, and those with the fewest bans after them, or before."""
        product: ConstraintProduct = self.product
        found, seen = list(first), set()
        number: cython.int
        for move_number in found:
            move: ProductArc = product.moves[move_number]
            node: cython.int = move.head if forward else move.tail
            left: cython.int = product.after[node] if forward else product.before[node]
            is_kept = product.before[node] + product.after[node] == product.after[START]
            if node in seen or not left or is_kept:
                continue
            seen.add(node)
            if forward:
                for number in range(product.copies[node].first, product.copies[node].last):
                    if (
                        product.moves[number].bans + product.after[product.moves[number].head]
                        == left
                    ):
                        found.append(number)
            else:
                for number in self.least[node]:
                    found.append(number)
        return sorted(found)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _after(first: Penalty, second: Penalty) -> Penalty:
    return Penalty(first.bans + second.bans, second.onward, first.cost + second.cost)
