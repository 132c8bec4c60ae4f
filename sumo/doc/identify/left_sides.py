# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Finds the matches of a grammar's left sides that start at one node of a graph.

All the left sides form one lazily determinized automaton, which starts with only the patterns whose
left context holds at the node. Right contexts are checked where a match ends. The result is
`found`, the list of matches of each rule. It leaves out only matches that could not fire, because a
match that is sure to fire has priority over them.

There are three searches:

- `sole_match` is a lexer's longest match, for the usual case of a single path and one winner.
- `_walk` finds all the matches along a single path, in time linear in the items that it reads.
- `_explore` searches any graph, in topological order. Paths that reach the same node in the same
  state are merged, unless the right side depends on their text or their items. In that case their
  number can be exponential, and the limit `matches` bounds it.
"""

from typing import Any

import cython
from cython.cimports.libc.limits import INT_MAX
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.algorithm import pop_heap, push_heap
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc
from cython.cimports.sumo.doc.identify.contexts import NOWHERE, STRAIGHT, Candidate, ContextProduct
from cython.cimports.sumo.doc.identify.left_sides import (
    CONTEXTUAL,
    LONG_SCAN,
    NEEDS_ENDS,
    NEEDS_ITEMS,
    NEEDS_TEXT,
    NO_MATCH,
    UNDECIDED,
    Cell,
    Ending,
    Pattern,
    Trail,
    Traits,
    Verdict,
)
from cython.cimports.sumo.doc.matching.lazy_dfa import DEAD, Automaton
from cython.cimports.sumo.wfst.intern import PairMap

from sumo.limits import exceeded, limit


def _needs(rule: Any) -> int:
    """How much of a match the rule's right side depends on: its ends, its text or its items."""
    parts = [part for _, _, part, _ in rule.template]
    if rule.action or [p for p in parts if p.kind in ("copy", "merge") or p.reads_attributes]:
        return NEEDS_ITEMS
    if [part for part in parts if part.spelled or part.kind in ("text", "inner")]:
        return NEEDS_TEXT
    return NEEDS_ENDS


def _always_fires(rule: Any) -> bool:
    doubtful = [part for _, _, part, _ in rule.template if part.kind == "inner"]
    return bool(rule.template) and not rule.action and not doubtful


class LeftSideSearch:
    """The left sides of a `RuleSet`, bound to a store, with the result of the last search."""

    def __init__(
        self, grammar: Any, automaton: Automaton, product: ContextProduct, copies: bool
    ) -> None:
        self.automaton = automaton
        self.product = product
        self.rules = grammar.rules
        self.verdicts.push_back(Verdict(0, 0, DEAD, -1))
        self.by_context = PairMap()
        self.narrowed = PairMap()
        self.failed_scans = PairMap()
        self.known = PairMap()
        self.keys = PairMap()
        self.budget = limit("matches")
        self.found.resize(len(self.rules))
        ranges = {blockers for rule in self.rules for blockers in rule.blockers}
        blocking = {number for low, high in ranges for number in range(low, high)}
        for number, rule in enumerate(self.rules):
            sure, lazy = _always_fires(rule), rule.strategy == "shortest"
            decisive = sure and (lazy or number in blocking)
            greedy = sure and rule.strategy == "longest"
            self.traits.push_back(Traits(decisive, greedy, lazy, False))
            self.blockers.push_back(rule.blockers)
            if rule.lookup is None and rule.finder is None:
                # An obligatory rewrite must not leave a match unchanged, so it needs its path.
                needs = NEEDS_ITEMS if copies and not rule.optional else _needs(rule)
                for left, right in rule.contexts:
                    self.patterns.push_back(Pattern(number, left, right, needs))
        self.maximal_munch = not [rule for rule in self.rules if rule.strategy == "shortest"]
        first: cython.int
        for first in range(len(self.rules)):
            later: cython.int = self.patterns.size() - 1
            while later >= 0 and self.blocks(first, self.patterns[later].rule):
                later -= 1
            self.traits[first].final = later < 0 or self.patterns[later].rule <= first

    def _begin(self, node: cython.int) -> cython.int:
        """Work out and remember the initial state for the left contexts that hold at a node."""
        left: cython.size_t = self.product.state(node, False)
        if left >= self.initial.size():
            self.initial.resize(left + 16, -1)
        self.passed.clear()
        i: cython.size_t
        for i in range(self.patterns.size()):
            if self.product.context(node, self.patterns[i].left, False) != INFINITY:
                self.passed.push_back(i)
        self.initial[left] = self.automaton.begin(cython.address(self.passed))
        return self.initial[left]

    def _make_verdict(self, state: cython.int, node: cython.int) -> cython.int:
        """Work out and remember which matches end in a state, given the right context at a node.

        Matches that another one is sure to block are left out, and so are the patterns under way
        that it is sure to block.
        """
        automaton: Automaton = self.automaton
        ended = cython.declare(vector[Ending])
        contextual: cython.bint = False
        verdict: Verdict = Verdict(self.endings.size(), 0, state, -1)
        i: cython.int
        for i in range(automaton.accept_bounds[state], automaton.accept_bounds[state + 1]):
            pattern: Pattern = self.patterns[automaton.accepts[i].first]
            contextual |= pattern.right >= 0
            weight: cython.double = self.product.context(node, pattern.right, True)
            if weight != INFINITY:
                weight += automaton.accepts[i].second
                ended.push_back(Ending(pattern.rule, pattern.left, weight))
        ending: Ending
        other: Ending
        for ending in ended:
            for other in ended:
                if self.traits[other.rule].decisive and self.blocks(other.rule, ending.rule):
                    break
            else:
                self.endings.push_back(ending)
                if self.traits[ending.rule].decisive:
                    verdict.onward = self._narrow(verdict.onward, ending.rule)
        verdict.last = self.endings.size()
        if verdict.last == verdict.first + 1:
            verdict.rule = self.endings[verdict.first].rule
        number: cython.int = 0
        if verdict.last > verdict.first:
            number = self.verdicts.size()
            self.verdicts.push_back(verdict)
        self.by_state.resize(max(self.by_state.size(), cython.cast(cython.size_t, state + 1)), -1)
        self.by_state[state] = number
        if contextual:
            self.by_state[state] = CONTEXTUAL
            self.by_context.put(state, self.product.state(node, True), number)
        return number

    def _supersedes(self, rule: cython.int, earlier: cython.int) -> cython.bint:
        """Whether a match of `rule` means that a shorter match of `earlier` cannot fire."""
        if rule < 0 or earlier < 0:
            return False
        if rule == earlier:
            return self.traits[rule].greedy
        return self.traits[rule].decisive and self.blocks(rule, earlier)

    def _note_firsts(self) -> cython.int:
        """Extend `firsts` to the states that the automaton has gained."""
        automaton: Automaton = self.automaton
        while self.firsts.size() < cython.cast(cython.size_t, automaton.subsets.size):
            at: cython.int = automaton.accept_bounds[self.firsts.size()]
            first: cython.int = INT_MAX
            if at < automaton.accept_bounds[self.firsts.size() + 1]:
                first = self.patterns[automaton.accepts[at].first].rule
            self.firsts.push_back(first)
        return 0

    def sole_match(self, start: cython.int, found: cython.pointer[Candidate]) -> cython.int:
        """On a single path, find the match at a node if it is the only one that can fire.

        This is a lexer's maximal munch: read as far as the automaton goes, then go back to the best
        match. Returns its rule and fills `found`. Returns NO_MATCH if no pattern matches, and
        UNDECIDED if several matches may fire or the scan is long.
        """
        if not self.maximal_munch:
            return UNDECIDED
        automaton: Automaton = self.automaton
        arcs: cython.pointer[Arc] = self.product.graph.arcs.data() + start
        most: cython.int = self.product.size - 1 - start
        # A long left context costs a pass over the whole path, so first see if anything may match.
        if self.product.needs_full_pass(False) and not automaton.may_match(
            arcs, min(most, LONG_SCAN)
        ):
            return NO_MATCH
        trail = cython.declare(Trail)
        state: cython.int = self.start(start)
        length: cython.int = 0
        trail.states[0] = state
        while length < most and (state := automaton.step(state, arcs[length].item)) != DEAD:
            if length == LONG_SCAN:
                return UNDECIDED
            length += 1
            trail.states[length] = state
        if self.firsts.size() < cython.cast(cython.size_t, automaton.subsets.size):
            self._note_firsts()
        best: Ending = Ending(INT_MAX, 0, 0)
        # Going back from the longest match, a shorter one matters only if its rule is below `bar`.
        bar: cython.int = INT_MAX
        reach: cython.int = 0
        alone: cython.bint = True
        i: cython.int
        for i in range(length, -1, -1):
            if self.firsts[trail.states[i]] >= bar:
                continue
            number: cython.int = self._verdict(trail.states[i], start + i)
            verdict: cython.pointer[Verdict] = self.verdicts.data() + number
            if not number or self.endings[verdict.first].rule >= bar:
                continue
            ending: cython.pointer[Ending] = self.endings.data() + verdict.first
            twice: cython.bint = verdict.first + 1 < verdict.last and ending[1].rule == ending.rule
            alone = ending.rule < best.rule and not twice
            best, reach = ending[0], i
            bar = best.rule + (not self.traits[best.rule].greedy)
        if best.rule == INT_MAX:
            return NO_MATCH
        if not (alone and reach and self.traits[best.rule].final):
            return UNDECIDED
        weight: cython.double = 0
        for i in range(reach):
            weight += arcs[i].weight
        weight += best.weight + self.product.context(start, best.left, False)
        found[0] = Candidate(start + reach, STRAIGHT, -1, -1, weight)
        return best.rule

    def run(self, node: cython.int, state: cython.int) -> cython.int:
        """Fill `found` and `matched`."""
        rule: cython.int
        for rule in self.matched:
            self.found[rule].clear()
        self.matched.clear()
        self.product.links.clear()
        self.product.merged = False
        if state == DEAD:
            return 0
        return self._walk(node, state) if self.product.graph.linear else self._explore(node, state)

    def _walk(self, start: cython.int, state: cython.int) -> cython.int:
        """Search along a single path.

        The latest match is held back until the next is seen. Inside a word each match supersedes
        the one before, and so need never be recorded.
        """
        automaton: Automaton = self.automaton
        arcs: cython.pointer[Arc] = self.product.graph.arcs.data()
        last: cython.int = self.product.size - 1
        node: cython.int = start
        weight: cython.double = 0
        held: cython.int = 0
        held_node: cython.int = 0
        held_weight: cython.double = 0
        # The states of a long scan since its last match.
        self.passed.clear()
        while state != DEAD:
            if node - start > LONG_SCAN:
                if self.failed_scans.get(node, state) >= 0:
                    break
                self.passed.push_back(node)
                self.passed.push_back(state)
            verdict: cython.int = self._verdict(state, node)
            if verdict:
                if held and not self._supersedes(
                    self.verdicts[verdict].rule, self.verdicts[held].rule
                ):
                    self._accept(start, held_node, held, STRAIGHT, held_weight)
                held, held_node, held_weight = verdict, node, weight
                state = self.verdicts[verdict].onward
                self.passed.clear()
            if node == last:
                break
            state = automaton.step(state, arcs[node].item)
            weight += arcs[node].weight
            node += 1
        if held:
            self._accept(start, held_node, held, STRAIGHT, held_weight)
        i: cython.size_t
        for i in range(self.passed.size() // 2):
            self.failed_scans.put(self.passed[2 * i], self.passed[2 * i + 1], 0)
        return 0

    def _explore(self, start: cython.int, state: cython.int) -> cython.int:
        """Search a graph. Cells are visited in node order, so all paths to one are merged first."""
        edge: cython.int
        if self.automaton.accept_bounds[state] == self.automaton.accept_bounds[state + 1]:
            for edge in range(self.product.nodes[start].first, self.product.nodes[start + 1].first):
                item: cython.int = self.product.graph.arcs[self.product.edges[edge].arc].item
                if self.automaton.step(state, item) != DEAD:
                    break
            else:
                return 0
        self.cells.clear()
        self.agenda.clear()
        if self.known.size:
            self.known.clear()
        if self.keys.size:
            self.keys.clear()
        self.cells.push_back(Cell(start, state, 0, NOWHERE, 0))
        self.agenda.push_back(pair[cython.int, cython.int](-start, 0))
        while not self.agenda.empty():
            pop_heap(self.agenda.begin(), self.agenda.end())
            cell: Cell = self.cells[-self.agenda.back().second]
            self.agenda.pop_back()
            verdict: cython.int = self._verdict(cell.state, cell.node)
            if verdict:
                self._accept(start, cell.node, verdict, cell.link, cell.weight)
                cell.state = self.verdicts[verdict].onward
            for edge in range(
                self.product.nodes[cell.node].first, self.product.nodes[cell.node + 1].first
            ):
                self._advance(cell, edge)
        return 0

    def _advance(self, cell: Cell, edge: cython.int) -> cython.int:
        """Extend a cell by an edge, and merge the result with an equivalent cell, if any."""
        arc: cython.pointer[Arc] = cython.address(
            self.product.graph.arcs[self.product.edges[edge].arc]
        )
        cell.state = self.automaton.step(cell.state, arc.item)
        if cell.state == DEAD:
            return 0
        cell.node = self.product.edges[edge].head
        cell.weight += arc.weight
        cell.link = self.product.link(cell.link, edge)
        if self.product.links.size() > self.budget:
            rule = self.rules[self.patterns[self._neediest(cell.state)].rule]
            advice = "It matches too many paths: bound its repetitions, or apply it to a best path."
            raise exceeded("matches", f"rule {rule.origin.name}", advice).at(rule.origin.place)
        needs: cython.int = self._needs(cell.state)
        if needs != NEEDS_ITEMS:
            if needs == NEEDS_TEXT:
                label: cython.int = self.product.graph.store.label(arc.item)
                cell.text = self._key(cell.text, 2 * label + arc.gap)
            else:
                cell.text = 0
            key: cython.int = self._key(cell.text, ~cell.state) if cell.text else ~cell.state
            twin: cython.int = self.known.get(cell.node, key)
            if twin >= 0:
                self.product.merged = True
                if cell.weight < self.cells[twin].weight:
                    self.product.links[cell.link].also = self.cells[twin].link
                    self.cells[twin] = cell
                else:
                    best: cython.int = self.cells[twin].link
                    self.product.links[cell.link].also = self.product.links[best].also
                    self.product.links[best].also = cell.link
                return 0
            self.known.put(cell.node, key, self.cells.size())
        number: cython.int = self.cells.size()
        self.agenda.push_back(pair[cython.int, cython.int](-cell.node, -number))
        push_heap(self.agenda.begin(), self.agenda.end())
        self.cells.push_back(cell)
        return 0

    def _key(self, first: cython.int, second: cython.int) -> cython.int:
        """Intern a pair, as a number from 1. Nested pairs number the sequences of labels."""
        if self.keys.get(first, second) < 0:
            self.keys.put(first, second, self.keys.size + 1)
        return self.keys.get(first, second)

    def _accept(
        self,
        start: cython.int,
        node: cython.int,
        verdict: cython.int,
        link: cython.int,
        weight: cython.double,
    ) -> cython.int:
        """Record the matches that end here."""
        i: cython.int
        for i in range(self.verdicts[verdict].first, self.verdicts[verdict].last):
            ending: Ending = self.endings[i]
            total: cython.double = ending.weight + self.product.context(start, ending.left, False)
            total += weight
            found: cython.pointer[vector[Candidate]] = cython.address(self.found[ending.rule])
            if found.empty():
                self.matched.push_back(ending.rule)
            elif found.back().node == node and found.back().link == link:
                # The same match in another of the rule's contexts.
                total = min(total, found.back().weight)
                found.pop_back()
            found.push_back(Candidate(node, link, -1, -1, total))
        return 0

    def _narrow(self, state: cython.int, rule: cython.int) -> cython.int:
        """The state without the patterns that can no longer fire once a rule has fired."""
        narrow: cython.int = self.narrowed.get(state, rule)
        if narrow < 0:
            allowed = cython.declare(vector[cython.char])
            pattern: Pattern
            for pattern in self.patterns:
                done: cython.bint = pattern.rule == rule and self.traits[rule].lazy
                useful: cython.char = not done and not self.blocks(rule, pattern.rule)
                allowed.push_back(useful)
            narrow = self.automaton.restrict(state, cython.address(allowed))
            self.narrowed.put(state, rule, narrow)
        return narrow

    def _needs(self, state: cython.int) -> cython.int:
        if cython.cast(cython.size_t, state) >= self.needs.size():
            self.needs.resize(state + 64, -1)
        if self.needs[state] < 0:
            self.needs[state] = self.patterns[self._neediest(state)].needs
        return self.needs[state]

    def _neediest(self, state: cython.int) -> cython.int:
        """Of the patterns under way in a state, one whose rule needs to know most about its match.

        That rule decides which paths may be merged.
        """
        most: cython.int = -1
        i: cython.int
        for i in range(self.automaton.size(state)):
            pattern: cython.int = self.automaton.owners[self.automaton.subset(state)[i].first]
            if most < 0 or self.patterns[pattern].needs > self.patterns[most].needs:
                most = pattern
        return most
