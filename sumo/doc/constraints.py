# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Negative rules (Laval 1992): a path dies, or pays, if a forbidden sequence occurs on it.

All the rules are one automaton, determinized on demand and intersected with the graph, so their
order does not matter and paths are never enumerated.
"""

from typing import Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.builder import BY_FUTURE, END, START, Builder
from cython.cimports.sumo.doc.graph import Arc, Graph
from cython.cimports.sumo.doc.matcher import Automaton
from cython.cimports.sumo.doc.paths import settle
from cython.cimports.sumo.doc.stage import Stage
from cython.cimports.sumo.doc.store import EDGE, Store

from sumo.doc.graph import Failure
from sumo.doc.rules import Violation

# What reaching a state means: the bans broken, the costs due, and the state to go on from.
Verdict = cython.struct(bans=cython.int, onward=cython.int, cost=cython.double)
# A node of the product: its state, and the next copy of the same node.
Copy = cython.struct(state=cython.int, next=cython.int)
NONE = cython.declare(cython.int, -1)
# A report gives this many items of a match, and this many matches that end on one arc.
LONGEST_REPORT = 50
WAYS = 32


@cython.cclass
class Constraints(Stage):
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
        return Filter(self, store)

    @cython.ccall
    def run(self, graph: Graph) -> Graph:
        graph = settle(graph)
        if graph.arcs.empty():
            return graph
        sieve: Filter = self.bound(graph.store)
        result: Graph = graph.derived()
        if not sieve.intersect(graph, False):
            sieve.intersect(graph, True)
            sieve.keep_least_broken()
            broken = sieve.violations(graph, True)
            result.violations += broken
            if self.strict:
                sieve.builder.reset()
                reason = f"every path breaks a rule, the best one {broken[0].origin.name}"
                result.failure = Failure(reason, broken[0].start)
        return sieve.builder.finish(result, BY_FUTURE)

    def matches(self, graph: Graph) -> tuple[Violation, ...]:
        """Every match of a rule on some path of a settled graph: why `run` removes what it does."""
        if graph.arcs.empty():
            return ()
        sieve: Filter = self.bound(graph.store)
        sieve.intersect(graph, True)
        return sieve.violations(graph, False)

    def state(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("rules", "patterns", "origin", "strict")}

    @staticmethod
    def from_state(state: dict[str, Any]) -> Stage:
        return Constraints(state["rules"], state["patterns"], state["origin"], state["strict"])


@cython.final
@cython.cclass
class Filter:
    """`Constraints`, bound to a store. The product is built in `builder`."""

    rules: tuple
    costs: vector[cython.double]
    automaton: Automaton
    builder: Builder
    verdicts: vector[Verdict]
    copies: vector[Copy]
    latest: vector[cython.int]
    entering: vector[vector[cython.int]]

    def __init__(self, constraints: Constraints, store: Store) -> None:
        self.rules = constraints.rules
        self.costs = [cost for _, cost in self.rules]
        self.automaton = Automaton(constraints.patterns, store, True)
        self.builder = Builder(constraints.origin.place)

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
    @cython.inline
    @cython.exceptval(check=False)
    def _verdict(self, state: cython.int) -> Verdict:
        known: cython.bint = cython.cast(cython.size_t, state) < self.verdicts.size()
        if known and self.verdicts[state].onward != NONE:
            return self.verdicts[state]
        return self._judge(state)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _judge(self, state: cython.int) -> Verdict:
        if cython.cast(cython.size_t, state) >= self.verdicts.size():
            self.verdicts.resize(2 * state + 16, Verdict(0, NONE, 0))
        verdict: Verdict = Verdict(0, self.automaton.onward(state), 0)
        rule: cython.int
        for rule in self._broken(state):
            if self.costs[rule] == INFINITY:
                verdict.bans += 1
            else:
                verdict.cost += self.costs[rule] + self.automaton.weight(state, 2 * rule)
        self.verdicts[state] = verdict
        return verdict

    @cython.cfunc
    @cython.exceptval(-1)
    def intersect(self, graph: Graph, lenient: cython.bint) -> cython.bint:
        """Build the product, with the banned arcs only if `lenient`. Says if it has a path."""
        automaton: Automaton = self.automaton
        self.builder.reset()
        opening: Verdict = self._verdict(automaton.step(automaton.initial, EDGE))
        self.copies.assign(2, Copy(opening.onward, NONE))
        self.latest.assign(graph.nodes, NONE)
        self.latest[0] = START
        ended: cython.bint = False
        i: cython.size_t
        for i in range(graph.arcs.size()):
            arc: Arc = graph.copy(i)
            weight: cython.double = arc.weight
            tail: cython.int = self.latest[arc.tail]
            while tail != NONE:
                verdict: Verdict = self._verdict(automaton.step(self.copies[tail].state, arc.item))
                if tail == START:
                    verdict = _after(opening, verdict)
                last: cython.bint = arc.head == graph.nodes - 1
                if last:
                    verdict = _after(verdict, self._verdict(automaton.step(verdict.onward, EDGE)))
                if lenient or not verdict.bans:
                    arc.weight = weight + verdict.cost
                    arc.broken = verdict.bans
                    head: cython.int = END if last else self._copy(arc.head, verdict.onward)
                    ended |= last
                    self.builder.add(tail, head, arc)
                tail = self.copies[tail].next
        if graph.empty_weight != INFINITY:
            self.builder.skip(START, END, graph.empty_weight, False)
        return ended or graph.empty_weight != INFINITY

    @cython.cfunc
    @cython.exceptval(-1)
    def _copy(self, node: cython.int, state: cython.int) -> cython.int:
        copy: cython.int = self.latest[node]
        while copy != NONE and self.copies[copy].state != state:
            copy = self.copies[copy].next
        if copy == NONE:
            copy = self.builder.node()
            self.copies.push_back(Copy(state, self.latest[node]))
            self.latest[node] = copy
        return copy

    @cython.cfunc
    @cython.exceptval(-1)
    def keep_least_broken(self) -> cython.int:
        """Keep the arcs of the paths that break fewest bans. They are in topological order."""
        arcs: cython.pointer[vector[Arc]] = cython.address(self.builder.arcs)
        count: cython.int = arcs.size()
        before = cython.declare(vector[cython.int])
        after = cython.declare(vector[cython.int])
        before.assign(self.builder.nodes, 1 << 29)
        after.assign(self.builder.nodes, 1 << 29)
        before[START] = after[END] = 0
        i: cython.int
        for i in range(count):
            arc: Arc = arcs[0][i]
            before[arc.head] = min(before[arc.head], before[arc.tail] + arc.broken)
            arc = arcs[0][count - 1 - i]
            after[arc.tail] = min(after[arc.tail], after[arc.head] + arc.broken)
        kept: cython.int = 0
        for i in range(count):
            arc = arcs[0][i]
            if before[arc.tail] + arc.broken + after[arc.head] == after[START]:
                arcs[0][kept] = arc
                kept += 1
        arcs.resize(kept)
        return 0

    @cython.cfunc
    def violations(self, graph: Graph, bans_only: cython.bint) -> tuple:
        """The matches that end on the product's arcs; of a ban, each span once."""
        found: dict[Any, Violation] = {}
        self.entering.assign(self.builder.nodes, vector[cython.int]())
        number: cython.size_t
        rule: cython.int
        for number in range(self.builder.arcs.size()):
            arc: Arc = self.builder.arcs[number]
            self.entering[arc.head].push_back(number)
            if arc.item < 0 or (bans_only and not arc.broken):
                continue
            self.builder.arcs[number].broken = 0
            state: cython.int = self.automaton.step(self.copies[arc.tail].state, arc.item)
            endings = [(state, False)]
            if arc.tail == START:
                endings.append((self.automaton.step(self.automaton.initial, EDGE), False))
            if arc.head == END:
                endings.append((self.automaton.step(self._verdict(state).onward, EDGE), True))
            for state, at_edge in endings:
                for rule in self._broken(state):
                    if bans_only and self.costs[rule] != INFINITY:
                        continue
                    origin, cost = self.rules[rule]
                    for path in self._matches(graph, rule, arc, at_edge, 1 if bans_only else WAYS):
                        start: cython.int = graph.arcs[path[0]].start
                        key = (rule, start, arc.end) if bans_only else (rule, path)
                        found.setdefault(key, Violation(origin, start, arc.end, path, cost))
        return tuple(found.values())

    @cython.cfunc
    def _matches(
        self, graph: Graph, rule: cython.int, last: Arc, at_edge: cython.bint, most: cython.int
    ) -> list:
        """The shortest match of a rule on each way back from an arc: every way holds one."""
        automaton: Automaton = self.automaton
        found = []
        waiting: list[Any] = [((last.first,), last.tail)]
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
                    earlier: Arc = self.builder.arcs[i]
                    waiting.append(((earlier.first, *path), earlier.tail))
        return found


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _after(first: Verdict, second: Verdict) -> Verdict:
    return Verdict(first.bans + second.bans, second.onward, first.cost + second.cost)
