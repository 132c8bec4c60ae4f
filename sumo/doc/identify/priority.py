# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Decides which rules fire at a node: by context, priority, length and condition."""

from typing import Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.store import NONE, Store
from cython.cimports.sumo.doc.identify.contexts import NOWHERE, STRAIGHT, Candidate, Split
from cython.cimports.sumo.doc.identify.entries import Built, Entries
from cython.cimports.sumo.doc.identify.left_sides import NO_MATCH, Search
from cython.cimports.sumo.doc.identify.lexicon_scan import Scan, Stretch
from cython.cimports.sumo.doc.identify.priority import ALL, LONGEST, SHORTEST, Fired, Policy
from cython.cimports.sumo.doc.identify.right_sides import Draft, Output
from cython.cimports.sumo.doc.matching.lazy_dfa import DEAD, Automaton

from sumo.doc.identify.rules import NO_CONTEXT, Match

STRATEGIES = {"all": ALL, "longest": LONGEST, "shortest": SHORTEST}


class Firing:
    """A grammar's rules, bound to a store."""

    def __init__(self, grammar: Any, store: Store, copies: bool) -> None:
        self.store = store
        self.rules = grammar.rules
        lefts, rights = [
            Automaton(patterns, store, True) if len(patterns.starts) else None
            for patterns in (grammar.lefts, grammar.rights)
        ]
        self.split = Split(lefts, rights, grammar.depths, grammar.origin.place)
        self.search = Search(grammar, Automaton(grammar.patterns, store), self.split, copies)
        self.draft = Draft()
        self.draft.store = store
        self.draft.copies = copies
        # Outputs are bound when their rule first fires: a large grammar uses few of them.
        self.outputs: list[Any] = [None] * len(self.rules)
        self.scans: list[Any] = []
        for number, rule in enumerate(self.rules):
            origin = store.origin(rule.origin)
            anywhere = rule.contexts == ((NO_CONTEXT, NO_CONTEXT),)
            strategy = STRATEGIES[rule.strategy]
            self.policies.push_back(Policy(origin, strategy, rule.optional, anywhere))
            self.contexts.push_back(rule.contexts)
            self.scans.append(
                None if rule.lookup is None else Scan(rule.lookup, store, rule.origin)
            )
            if rule.lookup is not None or rule.finder is not None:
                self.others.push_back(number)
        self.ends.resize(self.others.size())

    def load(self, graph: Graph) -> cython.int:
        self.split.load(graph)
        self.search.automaton.expect(graph)
        self.draft.graph = graph
        self.draft.path = cython.NULL
        if self.search.fruitless.size:
            self.search.fruitless.clear()
        if self.forms is not None and graph.below is not None:
            self.forms.expect(graph)
        other: cython.size_t
        for other in range(self.others.size()):
            rule: cython.int = self.others[other]
            if self.scans[rule] is None:
                self.given = self.given or {}
                self.given[rule] = self.rules[rule].finder(graph)
            else:
                self.ends[other].high = NONE
                if graph.below is not None:
                    cython.cast(Scan, self.scans[rule]).expect(graph)
        return 0

    def _bound_ends(self, other: cython.int) -> cython.int:
        ends: Stretch = Stretch(0, self.split.size)
        while ends.high > 1 and not self._may_stand(other, ends.high - 1, True):
            ends.high -= 1
        while ends.low < ends.high and not self._may_stand(other, ends.low, True):
            ends.low += 1
        self.ends[other] = ends
        return 0

    def _judge(self, node: cython.int, right: cython.bint) -> cython.int:
        """Note, for a node's state on one side, which of `others` have a context there."""
        count: cython.size_t = self.others.size()
        first: cython.size_t = self.split.state(node, right) * count
        if first >= self.allowed[right].size():
            self.allowed[right].resize(first + count, NONE)
        context: pair[cython.int, cython.int]
        i: cython.size_t
        for i in range(count):
            holds: cython.bint = False
            for context in self.contexts[self.others[i]]:
                pattern: cython.int = context.second if right else context.first
                holds |= self.split.context(node, pattern, right) != INFINITY
            self.allowed[right][first + i] = holds
        return 0

    def unload(self) -> cython.int:
        self.split.graph = self.draft.graph = self.given = None
        return 0

    def _others_match(self, node: cython.int) -> cython.bint:
        """On one path, whether a rule with no pattern may fire at a node."""
        label: cython.int = self.store.label(self.split.graph.arcs[node].item)
        other: cython.size_t
        for other in range(self.others.size()):
            scan: Scan = self.scans[self.others[other]]
            if scan is None:
                return True
            if not scan.is_hopeless(label):
                self._look_up(other, node)
                if not self.candidates.empty():
                    return True
        return False

    def next_chance(self, node: cython.int) -> cython.int:
        """On one path, the first node from this one where some rule might fire."""
        search: Search = self.search
        automaton: Automaton = search.automaton
        arcs: cython.pointer[Arc] = self.split.graph.arcs.data()
        found = cython.declare(Candidate)
        initial: cython.int = automaton.initial
        if automaton.accept_bounds[initial] < automaton.accept_bounds[initial + 1]:
            return node
        last: cython.int = self.split.size - 1
        while node < last:
            if self.others.empty() and (node := automaton.first_live(arcs, node, last)) == last:
                break
            begins: cython.bint = automaton.step(initial, arcs[node].item) != DEAD
            if begins and search.lead(node, cython.address(found)) != NO_MATCH:
                break
            if not self.others.empty() and self._others_match(node):
                break
            node += 1
        return node

    def run_alone(self, node: cython.int) -> cython.int:
        """On one path, fire a match that has no rival, and return its end; or else 0.

        One that only skips, at no cost, writes nothing.
        """
        found = cython.declare(Candidate)
        rule: cython.int = self.search.lead(node, cython.address(found))
        if rule < 0 or self.outputs[rule] is None:
            return 0
        if not self.others.empty() and self._others_match(node):
            return 0
        output: Output = self.outputs[rule]
        self.draft.arcs.clear()
        if output.skips and not found.weight and found.node < self.split.size - 1:
            return found.node
        self.split.merged = False
        self._prepare(rule, node, cython.address(found))
        if self.forms is None and output.forms:
            self.forms = output.forms[0]
        return found.node if output.write(self.draft) else 0

    def run(self, node: cython.int) -> cython.int:
        """Fill `fired`, in the order of the rules."""
        self.fired.clear()
        self.edges.clear()
        self.draft.arcs.clear()
        self.search.run(node, self.search.start(node))
        matched: cython.pointer[vector[cython.int]] = cython.address(self.search.matched)
        if matched.size() > 1:
            sort(matched.begin(), matched.end())
        # Two sorted lists: the rules whose patterns matched, and those that search by themselves.
        first: cython.size_t = 0
        second: cython.size_t = 0
        rule: cython.int
        while first < matched.size() or second < self.others.size():
            if second == self.others.size() or (
                first < matched.size() and matched[0][first] < self.others[second]
            ):
                rule = matched[0][first]
                first += 1
            else:
                rule = self.others[second]
                second += 1
            if not self.fired.empty() and self._blocked(rule):
                continue
            if not self.search.found[rule].empty():
                self._choose(rule, node, cython.address(self.search.found[rule]))
                continue
            scan: Scan = self.scans[rule]
            if scan is None:
                self._follow(rule, node)
            else:
                self._look_up(second - 1, node)
            if not self.candidates.empty():
                if scan is not None:
                    scan.spell(cython.address(self.candidates))
                self._choose(rule, node, cython.address(self.candidates))
        return 0

    def _blocked(self, rule: cython.int) -> cython.bint:
        fired: Fired
        for fired in self.fired:  # noqa: SIM110 (a generator is slow)
            if self.search.blocks(fired.rule, rule):
                return True
        return False

    def _look_up(self, other: cython.int, node: cython.int) -> cython.int:
        """The entries of one of `others` that stand in one of its contexts."""
        self.candidates.clear()
        split: Split = self.split
        if node == split.size - 1:
            return 0
        rule: cython.int = self.others[other]
        scan: Scan = self.scans[rule]
        if self.policies[rule].anywhere:
            return scan.run(split, node, Stretch(0, split.size), cython.address(self.candidates))
        if not self._may_stand(other, node, False):
            return 0
        if self.ends[other].high == NONE:
            self._bound_ends(other)
        if node + 1 >= self.ends[other].high:
            return 0
        scan.run(split, node, self.ends[other], cython.address(self.candidates))
        context: pair[cython.int, cython.int]
        kept: cython.size_t = 0
        i: cython.size_t
        for i in range(self.candidates.size()):
            found: Candidate = self.candidates[i]
            best: cython.double = INFINITY
            for context in self.contexts[rule]:
                weight: cython.double = split.context(node, context.first, False)
                best = min(best, weight + split.context(found.node, context.second, True))
            if best != INFINITY:
                found.weight += best
                self.candidates[kept] = found
                kept += 1
        self.candidates.resize(kept)
        return 0

    def _follow(self, rule: cython.int, node: cython.int) -> cython.int:
        """The matches that a rule's finder gave, along each copy of their arcs."""
        split: Split = self.split
        self.candidates.clear()
        self.templates: list[Any] = []
        for arcs, template in self.given[rule].get(split.nodes[node].place, ()):
            ends = [(node, NOWHERE)]
            for arc in arcs:
                ends = [
                    (split.edges[edge].head, split.link(link, edge))
                    for tail, link in ends
                    for edge in range(split.nodes[tail].first, split.nodes[tail + 1].first)
                    if split.edges[edge].arc == arc
                ]
            for head, link in ends:
                self.candidates.push_back(Candidate(head, link, len(self.templates), -1, 0))
            self.templates.append(template)
        return 0

    def _choose(
        self, rule: cython.int, node: cython.int, found: cython.pointer[vector[Candidate]]
    ) -> cython.int:
        """Fire on every match, or on the longest or shortest of those that give something."""
        strategy: cython.int = self.policies[rule].strategy
        count: cython.int = found.size()
        before: cython.size_t = self.fired.size()
        i: cython.int
        if strategy == ALL or count == 1:
            for i in range(count):
                self._fire(rule, node, found.data() + i)
            return 0
        if self.split.graph.linear and self.scans[rule] is None and self.given is None:
            # Matches along one path come in order, one of each length.
            for i in range(count):
                self._fire(rule, node, found.data() + (count - 1 - i if strategy == LONGEST else i))
                if self.fired.size() > before:
                    break
            return 0
        self.ranked.clear()
        sign: cython.int = -1 if strategy == LONGEST else 1
        for i in range(count):
            rank: cython.int = sign * self.split.reach(found.data() + i)
            self.ranked.push_back(pair[cython.int, cython.int](rank, i))
        sort(self.ranked.begin(), self.ranked.end())
        for i in range(count):
            if self.fired.size() > before and self.ranked[i].first != self.ranked[i - 1].first:
                break
            self._fire(rule, node, found.data() + self.ranked[i].second)
        return 0

    def _fire(
        self, rule: cython.int, node: cython.int, found: cython.pointer[Candidate]
    ) -> cython.int:
        draft: Draft = self.draft
        self._prepare(rule, node, found)
        scan: Scan = self.scans[rule]
        if scan is None:
            return self._write(rule, node, found)
        entries: Entries = scan.entries
        built: Built = entries.of(found, draft.text(0, draft.length))[0]
        at: cython.int
        for at in range(built.first, built.last):
            draft.entry = entries.readings[at].item
            draft.whole.weight = found.weight + entries.lexicon.weights[entries.readings[at].weight]
            self._write(rule, node, found)
        return 0

    def _prepare(
        self, rule: cython.int, node: cython.int, found: cython.pointer[Candidate]
    ) -> cython.int:
        """Describe a match to the draft."""
        draft: Draft = self.draft
        length: cython.int = found.node - node
        edge: cython.int
        straight: cython.p_const_int = self.split.counting.data() + node
        # The matches of a lexicon often lie over the same items.
        if found.link != STRAIGHT or draft.path != straight or draft.length != length:
            draft.whole_text = -1
        if found.link == STRAIGHT:
            draft.path = self.path = straight
        else:
            self.split.trace(found.link, cython.address(self.traced))
            self.arcs.clear()
            for edge in self.traced:
                self.arcs.push_back(self.split.edges[edge].arc)
            draft.path, self.path, length = self.arcs.data(), self.traced.data(), self.arcs.size()
        draft.length = length
        draft.entry = -1
        draft.whole = Arc(0, 0, 0, 0, 0, False, self.policies[rule].origin, 0, 0, found.weight)
        if not length:
            draft.whole.start = draft.whole.end = self.split.position(node)
            return 0
        draft.cover(cython.address(draft.whole), 0, length)
        if self.split.merged:
            draft.whole.first = draft.pool.size()
            self.split.gather(found.link, draft.pool)
            draft.whole.count = draft.whole.first - draft.pool.size()
        return 0

    def _write(
        self, rule: cython.int, node: cython.int, found: cython.pointer[Candidate]
    ) -> cython.int:
        output: Output = self.outputs[rule]
        if output is not None:
            return self._record(rule, output, found)
        spec = self.rules[rule]
        if spec.finder is not None:
            templates = [self.templates[found.payload]]
        elif spec.action is not None:
            entry = None if self.draft.entry < 0 else self.store.symbol(self.draft.entry)
            before, after = self.split.around(node, False), self.split.around(found.node, True)
            ends = self.split.nodes[node].place, self.split.nodes[found.node].place
            arcs = [self.draft.path[i] for i in range(self.draft.length)]
            match = Match(self.split.graph, arcs, ends, before, after, entry)
            templates = spec.action(match)
        else:
            output = self.outputs[rule] = Output(spec.template, self.store)
            return self._record(rule, output, found)
        for template in templates:
            self._record(rule, Output(template, self.store), found)
        return 0

    def _record(
        self, rule: cython.int, output: Output, found: cython.pointer[Candidate]
    ) -> cython.int:
        first: cython.int = self.draft.arcs.size()
        if output.write(self.draft):
            count: cython.int = self.draft.arcs.size() - first
            nodes: cython.int = self.draft.nodes
            path: cython.int = self.edges.size()
            self.fired.push_back(
                Fired(rule, found.node, first, count, nodes, path, self.draft.length)
            )
            if self.draft.copies:
                self.edges.insert(self.edges.end(), self.path, self.path + self.draft.length)
        return 0
