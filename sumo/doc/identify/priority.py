# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Decides which rules of a grammar fire at one node, and has their right sides written.

Matches come from three sources: the automaton of all the left sides (`left_sides.py`), lexicons
(`lexicon_scan.py`), and finders, which are Python functions. The rules are taken in the order of
the grammar. A rule is passed over if an earlier rule that has priority over it has fired at this
node. Otherwise it fires on all its matches, or on the longest or the shortest of them.

A match counts as fired only if its right side gives something. So when a condition fails, or an
inner step finds no path, the next longest match and the rules of lower priority get their turn. The
result is the list `fired`. Apart from the searches, the cost is that of sorting the matches.
"""

from typing import Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.store import NONE, Store
from cython.cimports.sumo.doc.identify.contexts import NOWHERE, STRAIGHT, Candidate, ContextProduct
from cython.cimports.sumo.doc.identify.entries import Entries, ItemSlice
from cython.cimports.sumo.doc.identify.left_sides import NO_MATCH, LeftSideSearch
from cython.cimports.sumo.doc.identify.lexicon_scan import LexiconScan, NodeRange
from cython.cimports.sumo.doc.identify.priority import ALL, LONGEST, SHORTEST, Fired, Policy
from cython.cimports.sumo.doc.identify.right_sides import MatchDraft, RightSide
from cython.cimports.sumo.doc.matching.lazy_dfa import DEAD, Automaton

from sumo.doc.identify.rules import NO_CONTEXT, Match

STRATEGIES = {"all": ALL, "longest": LONGEST, "shortest": SHORTEST}


class RuleSelector:
    """A grammar's rules, bound to a store."""

    def __init__(self, grammar: Any, store: Store, copies: bool) -> None:
        self.store = store
        self.rules = grammar.rules
        lefts, rights = [
            Automaton(patterns, store, True) if len(patterns.starts) else None
            for patterns in (grammar.lefts, grammar.rights)
        ]
        self.product = ContextProduct(lefts, rights, grammar.depths, grammar.origin.place)
        self.search = LeftSideSearch(
            grammar, Automaton(grammar.patterns, store), self.product, copies
        )
        self.draft = MatchDraft()
        self.draft.store = store
        self.draft.copies = copies
        # A right side is bound when its rule first fires, since a text uses few of the rules.
        self.outputs: list[Any] = [None] * len(self.rules)
        self.scans: list[Any] = []
        for number, rule in enumerate(self.rules):
            origin = store.origin(rule.origin)
            anywhere = rule.contexts == ((NO_CONTEXT, NO_CONTEXT),)
            strategy = STRATEGIES[rule.strategy]
            scan: LexiconScan = None
            if rule.lookup is not None:
                scan = LexiconScan(rule.lookup, store, rule.origin)
            blind = scan is not None and scan.trellis is None and rule.is_constant
            self.policies.push_back(Policy(origin, strategy, rule.optional, anywhere, blind))
            self.contexts.push_back(rule.contexts)
            self.scans.append(scan)
            if rule.lookup is not None or rule.finder is not None:
                self.patternless.push_back(number)
        self.ends.resize(self.patternless.size())

    def load(self, graph: Graph) -> cython.int:
        """Prepare to work on a graph. Finders are run here, once for the whole graph."""
        self.product.load(graph)
        self.search.automaton.expect(graph)
        self.draft.graph = graph
        self.draft.path = cython.NULL
        if self.search.failed_scans.size:
            self.search.failed_scans.clear()
        if self.forms is not None and graph.below is not None:
            self.forms.expect(graph)
        other: cython.size_t
        for other in range(self.patternless.size()):
            rule: cython.int = self.patternless[other]
            if self.scans[rule] is None:
                self.given = self.given or {}
                self.given[rule] = self.rules[rule].finder(graph)
            else:
                self.ends[other].high = NONE
                if graph.below is not None:
                    cython.cast(LexiconScan, self.scans[rule]).expect(graph)
        return 0

    def _bound_ends(self, other: cython.int) -> cython.int:
        """Find the first and the last node where a right context of a patternless rule holds."""
        ends: NodeRange = NodeRange(0, self.product.size)
        while ends.high > 1 and not self._has_context(other, ends.high - 1, True):
            ends.high -= 1
        while ends.low < ends.high and not self._has_context(other, ends.low, True):
            ends.low += 1
        self.ends[other] = ends
        return 0

    def _note_contexts(self, node: cython.int, right: cython.bint) -> cython.int:
        """Note which patternless rules have a context that holds in a node's state on one side."""
        count: cython.size_t = self.patternless.size()
        first: cython.size_t = self.product.state(node, right) * count
        if first >= self.allowed[right].size():
            self.allowed[right].resize(first + count, NONE)
        context: pair[cython.int, cython.int]
        i: cython.size_t
        for i in range(count):
            holds: cython.bint = False
            for context in self.contexts[self.patternless[i]]:
                pattern: cython.int = context.second if right else context.first
                holds |= self.product.context(node, pattern, right) != INFINITY
            self.allowed[right][first + i] = holds
        return 0

    def unload(self) -> cython.int:
        self.product.graph = self.draft.graph = self.given = None
        return 0

    def _patternless_may_fire(self, node: cython.int) -> cython.bint:
        """On a single path, whether a rule with a lexicon or a finder may fire at a node."""
        label: cython.int = self.store.label(self.product.graph.arcs[node].item)
        other: cython.size_t
        for other in range(self.patternless.size()):
            scan: LexiconScan = self.scans[self.patternless[other]]
            if scan is None:
                return True
            if not scan.begins_no_entry(label):
                self._look_up(other, node)
                if not self.candidates.empty():
                    return True
        return False

    def next_possible_start(self, node: cython.int) -> cython.int:
        """On a single path, the first node from this one on where some rule might fire."""
        search: LeftSideSearch = self.search
        automaton: Automaton = search.automaton
        arcs: cython.pointer[Arc] = self.product.graph.arcs.data()
        found = cython.declare(Candidate)
        initial: cython.int = automaton.initial
        if automaton.accept_bounds[initial] < automaton.accept_bounds[initial + 1]:
            return node
        last: cython.int = self.product.size - 1
        while node < last:
            if (
                self.patternless.empty()
                and (node := automaton.first_live(arcs, node, last)) == last
            ):
                break
            begins: cython.bint = automaton.step(initial, arcs[node].item) != DEAD
            if begins and search.sole_match(node, cython.address(found)) != NO_MATCH:
                break
            if not self.patternless.empty() and self._patternless_may_fire(node):
                break
            node += 1
        return node

    def fire_sole_match(self, node: cython.int) -> cython.int:
        """The fast path on a single path: if just one match can fire at a node, write it.

        Returns the node where the match ends, or 0 if `run` is needed. A match that only skips, at
        no cost, leaves the draft empty.
        """
        found = cython.declare(Candidate)
        rule: cython.int = self.search.sole_match(node, cython.address(found))
        if rule < 0 or self.outputs[rule] is None:
            return 0
        if not self.patternless.empty() and self._patternless_may_fire(node):
            return 0
        output: RightSide = self.outputs[rule]
        self.draft.arcs.clear()
        if output.skips and not found.weight and found.node < self.product.size - 1:
            return found.node
        self.product.merged = False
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
        # Merge two sorted lists: the rules whose patterns matched, and those that have no pattern.
        first: cython.size_t = 0
        second: cython.size_t = 0
        rule: cython.int
        while first < matched.size() or second < self.patternless.size():
            if second == self.patternless.size() or (
                first < matched.size() and matched[0][first] < self.patternless[second]
            ):
                rule = matched[0][first]
                first += 1
            else:
                rule = self.patternless[second]
                second += 1
            if not self.fired.empty() and self._blocked(rule):
                continue
            if not self.search.found[rule].empty():
                self._choose(rule, node, cython.address(self.search.found[rule]))
                continue
            scan: LexiconScan = self.scans[rule]
            if scan is None:
                self._follow(rule, node)
            else:
                self._look_up(second - 1, node)
            if not self.candidates.empty():
                if scan is not None and not self.policies[rule].blind:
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
        """Put in `candidates` the lexicon entries at a node for which a context of the rule holds.

        The rule is `patternless[other]`.
        """
        self.candidates.clear()
        product: ContextProduct = self.product
        if node == product.size - 1:
            return 0
        rule: cython.int = self.patternless[other]
        scan: LexiconScan = self.scans[rule]
        if self.policies[rule].anywhere:
            return scan.run(
                product, node, NodeRange(0, product.size), cython.address(self.candidates)
            )
        if not self._has_context(other, node, False):
            return 0
        if self.ends[other].high == NONE:
            self._bound_ends(other)
        if node + 1 >= self.ends[other].high:
            return 0
        scan.run(product, node, self.ends[other], cython.address(self.candidates))
        context: pair[cython.int, cython.int]
        kept: cython.size_t = 0
        i: cython.size_t
        for i in range(self.candidates.size()):
            found: Candidate = self.candidates[i]
            best: cython.double = INFINITY
            for context in self.contexts[rule]:
                weight: cython.double = product.context(node, context.first, False)
                best = min(best, weight + product.context(found.node, context.second, True))
            if best != INFINITY:
                found.weight += best
                self.candidates[kept] = found
                kept += 1
        self.candidates.resize(kept)
        return 0

    def _follow(self, rule: cython.int, node: cython.int) -> cython.int:
        """Put in `candidates` the matches that a rule's finder gave, as paths of the product."""
        product: ContextProduct = self.product
        self.candidates.clear()
        self.templates: list[Any] = []
        for arcs, template in self.given[rule].get(product.nodes[node].place, ()):
            ends = [(node, NOWHERE)]
            for arc in arcs:
                ends = [
                    (product.edges[edge].head, product.link(link, edge))
                    for tail, link in ends
                    for edge in range(product.nodes[tail].first, product.nodes[tail + 1].first)
                    if product.edges[edge].arc == arc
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
        if self.product.graph.linear and self.scans[rule] is None and self.given is None:
            # Matches along one path come in order, one of each length.
            for i in range(count):
                self._fire(rule, node, found.data() + (count - 1 - i if strategy == LONGEST else i))
                if self.fired.size() > before:
                    break
            return 0
        self.ranked.clear()
        sign: cython.int = -1 if strategy == LONGEST else 1
        for i in range(count):
            rank: cython.longlong = sign * self.product.reach(found.data() + i)
            self.ranked.push_back(pair[cython.longlong, cython.int](rank, i))
        sort(self.ranked.begin(), self.ranked.end())
        for i in range(count):
            if self.fired.size() > before and self.ranked[i].first != self.ranked[i - 1].first:
                break
            self._fire(rule, node, found.data() + self.ranked[i].second)
        return 0

    def _fire(
        self, rule: cython.int, node: cython.int, found: cython.pointer[Candidate]
    ) -> cython.int:
        """Write the right side for a match; for a lexicon's match, once for each reading."""
        draft: MatchDraft = self.draft
        self._prepare(rule, node, found)
        scan: LexiconScan = self.scans[rule]
        if scan is None:
            return self._write(rule, node, found)
        entries: Entries = scan.entries
        if self.policies[rule].blind:
            draft.whole.weight += entries.least_weight(found.payload)
            return 0 if draft.whole.weight == INFINITY else self._write(rule, node, found)
        built: ItemSlice = entries.of(found, draft.text(0, draft.length))[0]
        at: cython.int
        for at in range(built.first, built.last):
            draft.entry = entries.readings[at].item
            later: cython.int = entries.readings[at].later
            draft.later_words = cython.NULL
            if later != NONE:
                draft.later_words = entries.later_words.data() + later
            draft.whole.weight = found.weight + entries.readings[at].weight
            self._write(rule, node, found)
        return 0

    def _prepare(
        self, rule: cython.int, node: cython.int, found: cython.pointer[Candidate]
    ) -> cython.int:
        """Describe a match to the draft."""
        draft: MatchDraft = self.draft
        length: cython.int = found.node - node
        edge: cython.int
        straight: cython.p_const_int = self.product.counting.data() + node
        # A lexicon's matches often cover the same items, and can then share the text of the match.
        if found.link != STRAIGHT or draft.path != straight or draft.length != length:
            draft.whole_text = -1
        if found.link == STRAIGHT:
            draft.path = self.path = straight
        else:
            self.product.trace(found.link, cython.address(self.traced))
            self.arcs.clear()
            for edge in self.traced:
                self.arcs.push_back(self.product.edges[edge].arc)
            draft.path, self.path, length = self.arcs.data(), self.traced.data(), self.arcs.size()
        draft.length = length
        draft.entry = -1
        draft.later_words = cython.NULL
        draft.whole = Arc(0, 0, 0, 0, 0, False, self.policies[rule].origin, 0, 0, found.weight)
        if not length:
            draft.whole.start = draft.whole.end = self.product.position(node)
            return 0
        draft.cover(cython.address(draft.whole), 0, length)
        if self.product.merged:
            draft.whole.first = draft.pool.size()
            self.product.gather(found.link, draft.pool)
            draft.whole.count = draft.whole.first - draft.pool.size()
        return 0

    def _write(
        self, rule: cython.int, node: cython.int, found: cython.pointer[Candidate]
    ) -> cython.int:
        """Write the rule's own right side, or those that its action or finder gives."""
        output: RightSide = self.outputs[rule]
        if output is not None:
            return self._record(rule, output, found)
        spec = self.rules[rule]
        if spec.finder is not None:
            templates = [self.templates[found.payload]]
        elif spec.action is not None:
            entry = None if self.draft.entry < 0 else self.store.symbol(self.draft.entry)
            before, after = self.product.around(node, False), self.product.around(found.node, True)
            ends = self.product.nodes[node].place, self.product.nodes[found.node].place
            arcs = [self.draft.path[i] for i in range(self.draft.length)]
            match = Match(self.product.graph, arcs, ends, before, after, entry)
            templates = spec.action(match)
        else:
            output = self.outputs[rule] = RightSide(spec.template, self.store, True)
            return self._record(rule, output, found)
        for template in templates:
            self._record(rule, RightSide(template, self.store, False), found)
        return 0

    def _record(
        self, rule: cython.int, output: RightSide, found: cython.pointer[Candidate]
    ) -> cython.int:
        """Write a right side, and add it to `fired` if it gave a path."""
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
