# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Compiles parallel rewrite rules to one transducer, by building its states directly.

It takes the rules as the tables that `clauses.Clauses` prepares, and gives an untrimmed transducer.
The transducer reads from left to right, and each state (`RewriteState`) records:

- which left contexts hold here, and a guess at which right contexts do (see `context_tracker`);
- the match under way, if there is one;
- the threads. A thread follows a rule's left side from a place where its left context held but no
  match was begun. If it reaches the end of the left side where the right context holds, then an
  obligatory or a longer match was passed over, and the path is dropped.

Each way to rewrite a string is exactly one path, so weights add up rightly in any semiring. The
threads of a state are a subset of the states of the left sides, so the result can be exponential
in their size, and a run has a budget.
"""

from typing import Any

import cython
from cython.cimports.libc.math import NAN, isnan
from cython.cimports.libcpp.algorithm import sort, unique
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.wfst.fst import EPS, SAME, Edge, Fst, one, poll, times, zero
from cython.cimports.sumo.wfst.intern import Interner, PairMap
from cython.cimports.sumo.wfst.rewriting.context_tracker import NONE, Tracker

UNSETTLED = cython.declare(cython.int, -2)
# Which matches a rule allows, and as bits, which threads to look at.
ALL = cython.declare(cython.int, 1)
LONGEST = cython.declare(cython.int, 2)
SHORTEST = cython.declare(cython.int, 4)
LEFTMOST = cython.declare(cython.int, 8)
DIRECTED = cython.declare(cython.int, LONGEST | SHORTEST | LEFTMOST)
MATCHES = {"all": ALL, "longest": LONGEST, "shortest": SHORTEST, "leftmost": LEFTMOST}

RuleTables = cython.struct(
    target=cython.int,  # its start in the automaton of all targets
    change=cython.int,  # its start in the transducer from all matches to their replacements
    left_tape=cython.int,  # 0 for the input, 1 for the output
    right_tape=cython.int,
    optional=cython.bint,
    match=cython.int,
)
# An opening is a rule together with the weights that its left contexts had where a match began.
OpeningMarkers = cython.struct(rule=cython.int, left_marker=cython.int, right_marker=cython.int)
RewriteState = cython.struct(
    left=cython.int[2],  # a state of each tape's tracker
    right=cython.int[2],  # a guess of each
    threads=cython.int,
    inserted=cython.int,  # the rule that has inserted here, NONE, or UNSETTLED
    opening=cython.int,  # NONE between matches; the other fields describe a match
    state=cython.int,
    inserting=cython.bint,
    has_read=cython.bint,
    rivals=cython.int,  # threads that began with it, of rules that want the longest or shortest
)
FIELDS = cython.declare(cython.int, cython.sizeof(RewriteState) // cython.sizeof(cython.int))


@cython.final
@cython.cclass
class _Threads:
    """Numbered sets of threads; 0 is the empty one. A thread is an opening and a target's state."""

    targets: Fst
    moves: PairMap
    sets: Interner
    found: vector[cython.longlong]

    def __init__(self, targets: Fst) -> None:
        self.targets, self.moves, self.sets = targets, PairMap(), Interner()
        state: cython.int
        i: cython.int
        for state in range(targets.states):
            for i in range(targets.first[state], targets.first[state + 1]):
                self.moves.put(state, targets.edges[i].upper - 1, targets.edges[i].target)
        self.number()

    @cython.cfunc
    def put(self, opening: cython.longlong, state: cython.int) -> cython.int:
        """Add a thread to the set being made."""
        self.found.push_back(opening << 32 | state)
        return 0

    @cython.cfunc
    def number(self) -> cython.int:
        """End the set being made."""
        sort(self.found.begin(), self.found.end())
        self.found.erase(unique(self.found.begin(), self.found.end()), self.found.end())
        flat = cython.declare(vector[cython.int])
        thread: cython.longlong
        for thread in self.found:
            flat.push_back(thread >> 32)
            flat.push_back(thread)
        self.found.clear()
        return self.sets.add(flat.data(), flat.size())

    @cython.cfunc
    @cython.exceptval(check=False)
    def ends(self, threads: cython.int) -> cython.bint:
        i: cython.int
        for i in range(1, self.sets.length(threads), 2):  # noqa: SIM110
            if self.targets.finals[self.sets.data(threads)[i]] == 0:
                return True
        return False

    @cython.cfunc
    def advanced(self, threads: cython.int, atom: cython.int) -> cython.int:
        if atom == NONE or threads == 0:
            return threads
        flat: cython.p_int = self.sets.data(threads)
        i: cython.int
        for i in range(0, self.sets.length(threads), 2):
            if self.moves.get(flat[i + 1], atom) >= 0:
                self.put(flat[i], self.moves.get(flat[i + 1], atom))
        return self.number()


@cython.final
@cython.cclass
class Rewriter:
    clauses: Any
    rules: vector[RuleTables]
    inserters: vector[cython.int]
    changes: Fst
    atoms: vector[cython.int]  # the atom that each label reads or writes
    copied: vector[cython.int]  # the label of each atom
    left_input: Tracker
    left_output: Tracker
    right_input: Tracker
    right_output: Tracker
    threads: _Threads
    openings: vector[OpeningMarkers]
    choices: vector[vector[cython.int]]
    choice_numbers: PairMap
    weights: vector[cython.double]
    weight_numbers: PairMap
    positions: Interner
    result: Fst

    def __init__(self, clauses: Any) -> None:
        self.clauses = clauses
        self.changes, self.atoms, self.copied = clauses.changes, clauses.atoms, clauses.copied
        self.left_input, self.left_output = clauses.left.trackers
        self.right_input, self.right_output = clauses.right.trackers
        self.threads = _Threads(clauses.targets)
        for target, change, clause in clauses.starts:
            if self.threads.targets.finals[target] == 0:
                self.inserters.push_back(self.rules.size())
            match: cython.int = MATCHES[clause.match]
            self.rules.push_back(
                RuleTables(
                    target,
                    change,
                    clause.left_on_output,
                    clause.right_on_output,
                    clause.optional,
                    match,
                )
            )
        self.choice_numbers, self.weight_numbers = PairMap(), PairMap()
        self.positions, self.result = Interner(), Fst(self.changes.ring)

    def run(self, budget: cython.size_t, eager: cython.bint) -> Fst | None:
        """The transducer, untrimmed, or None if it has more arcs than the budget."""
        ring: cython.int = self.result.ring
        self.positions.add(cython.NULL, 0)
        self.right_input.start_guessing(eager)
        self.right_output.start_guessing(eager)
        if eager and self.right_input.kinds.size() * self.right_output.kinds.size() > budget:
            return None
        at: RewriteState = RewriteState([0, 0], [0, 0], 0, UNSETTLED, NONE, 0, False, False, 0)
        self._pass(at, Edge(EPS, EPS, 0, one(ring)))
        self.result.close(zero(ring))
        while self.result.states < self.positions.size:
            poll(self.result.states)
            stored: cython.size_t = self.threads.sets.values.size()
            stored += (
                self.right_input.guesses.values.size() + self.right_output.guesses.values.size()
            )
            if self.result.edges.size() + stored // 4 > budget:
                return None
            at = cython.cast(cython.pointer[RewriteState], self.positions.data(self.result.states))[
                0
            ]
            final: cython.bint = False
            if at.opening != NONE:
                self._match(at)
            elif at.inserted == UNSETTLED and not self.inserters.empty():
                self._insert(at)
            else:
                final = self._begin_or_copy(at)
                final &= self.right_input.lowest(at.right[0]) == 0
                final &= self.right_output.lowest(at.right[1]) == 0
            self.result.close(one(ring) if final else zero(ring))
        return self.result

    @cython.cfunc
    def _arc(
        self, upper: cython.int, lower: cython.int, weight: cython.double, to: RewriteState
    ) -> cython.int:
        target: cython.int = self.positions.add(
            cython.cast(cython.p_int, cython.address(to)), FIELDS
        )
        return self.result.add(upper, lower, weight, target)

    @cython.cfunc
    def _choices(self, rule: cython.int, at: RewriteState) -> cython.int:
        """The index in `choices` of a rule's openings here: its threads', then its matches'."""
        tape: cython.int = self.rules[rule].left_tape
        tracker: Tracker = self.left_output if tape else self.left_input
        kind: cython.int = tracker.kinds[at.left[tape]]
        if self.choice_numbers.get(rule, kind) < 0:
            self.choice_numbers.put(rule, kind, self.choices.size())
            self.choices.push_back(self.clauses.open(rule, kind))
            for opening in self.clauses.openings[self.openings.size() :]:
                self.openings.push_back(
                    OpeningMarkers(opening.rule, opening.left_marker, opening.right_marker)
                )
        return self.choice_numbers.get(rule, kind)

    @cython.cfunc
    def _watcher(self, rule: cython.int, at: RewriteState) -> cython.int:
        """The opening of a thread that begins here, or NONE if no left context holds."""
        choices: cython.int = self._choices(rule, at)
        return NONE if self.choices[choices].empty() else self.choices[choices][0]

    @cython.cfunc
    def _context(self, opening: cython.int, at: RewriteState) -> cython.double:
        """The weight of the context of an occurrence that ends here, or NAN if it has none."""
        tape: cython.int = self.rules[self.openings[opening].rule].right_tape
        tracker: Tracker = self.right_output if tape else self.right_input
        kind: cython.int = tracker.kinds[tracker.lowest(at.right[tape])]
        if self.weight_numbers.get(opening, kind) < 0:
            self.weight_numbers.put(opening, kind, self.weights.size())
            weight = self.clauses.context(opening, kind)
            self.weights.push_back(NAN if weight is None else weight)
        return self.weights[self.weight_numbers.get(opening, kind)]

    @cython.cfunc
    def _completes(self, threads: cython.int, matches: cython.int, at: RewriteState) -> cython.bint:
        """Whether a thread of a rule with one of `matches` ends here in its context."""
        flat: cython.p_int = self.threads.sets.data(threads)
        i: cython.int
        for i in range(0, self.threads.sets.length(threads), 2):
            if (
                self.threads.targets.finals[flat[i + 1]] == 0
                and self.rules[self.openings[flat[i]].rule].match & matches
                and not isnan(self._context(flat[i], at))
            ):
                return True
        return False

    @cython.cfunc
    def _keep(self, threads: cython.int, matches: cython.int) -> cython.int:
        """Add to the set being made the threads of rules with one of `matches` that can go on."""
        flat: cython.p_int = self.threads.sets.data(threads)
        first: cython.p_int = self.threads.targets.first.data()
        i: cython.int
        for i in range(0, self.threads.sets.length(threads), 2):
            going: cython.bint = first[flat[i + 1]] < first[flat[i + 1] + 1]
            if going and self.rules[self.openings[flat[i]].rule].match & matches:
                self.threads.put(flat[i], flat[i + 1])
        return 0

    @cython.cfunc
    def _is_empty_match(self, rule: cython.int, at: RewriteState) -> cython.bint:
        return (
            self.threads.targets.finals[self.rules[rule].target] == 0
            and self._watcher(rule, at) != NONE
            and not isnan(self._context(self._watcher(rule, at), at))
        )

    @cython.cfunc
    def _is_due(self, rule: cython.int, at: RewriteState) -> cython.bint:
        return not self.rules[rule].optional and self._is_empty_match(rule, at)

    @cython.cfunc
    def _open(
        self, rule: cython.int, at: RewriteState, rivals: cython.int, inserting: cython.bint
    ) -> cython.int:
        # Only a wholly copied match breaks an obligatory rule, so its threads end here.
        self._keep(at.threads, DIRECTED)
        at.threads = self.threads.number()
        at.inserted, at.state, at.inserting, at.rivals = (
            UNSETTLED,
            self.rules[rule].change,
            inserting,
            rivals,
        )
        choices: cython.int = self._choices(rule, at)
        i: cython.size_t
        for i in range(1, self.choices[choices].size()):
            at.opening = self.choices[choices][i]
            marker: cython.int = self.openings[at.opening].left_marker
            self._arc(marker, SAME if marker else EPS, one(self.result.ring), at)
        return 0

    @cython.cfunc
    def _insert(self, at: RewriteState) -> cython.int:
        """At each position, first insert once or not at all."""
        skippable: cython.bint = True
        rule: cython.int
        for rule in self.inserters:
            if self._watcher(rule, at) != NONE:
                if self.rules[rule].match == LONGEST:
                    self.threads.put(self._watcher(rule, at), self.rules[rule].target)
                elif self._is_due(rule, at):
                    skippable = False
                self._open(rule, at, self.threads.number(), True)
        at.inserted = NONE
        return self._arc(EPS, EPS, one(self.result.ring), at) if skippable else 0

    @cython.cfunc
    def _begin_or_copy(self, at: RewriteState) -> cython.bint:
        """After the insertion, begin a match or copy a symbol.

        Returns false if an obligatory rule matches the empty string here and has not inserted.
        It must then take a longer match, so nothing is copied and the string cannot end.
        """
        owing: cython.bint = False
        starting = cython.declare(vector[cython.int])
        rule: cython.int
        for rule in range(cython.cast(cython.int, self.rules.size())):
            owing |= at.inserted == NONE and self._is_due(rule, at)
            # If a rule wants the shortest match and the empty string matches, no other is tried.
            served: cython.bint = rule == at.inserted or self._is_empty_match(rule, at)
            if self._watcher(rule, at) != NONE and not (
                served and self.rules[rule].match == SHORTEST
            ):
                starting.push_back(rule)
                if self.rules[rule].match & (LONGEST | SHORTEST):
                    self.threads.put(self._watcher(rule, at), self.rules[rule].target)
        rivals: cython.int = self.threads.number()
        for rule in starting:
            if not owing or self._is_due(rule, at):
                self._open(rule, at, rivals, False)
        if owing:
            return False
        for rule in starting:
            if not self.rules[rule].optional:
                self.threads.put(self._watcher(rule, at), self.rules[rule].target)
        self._keep(at.threads, ALL | DIRECTED)
        at.threads, at.inserted = self.threads.number(), UNSETTLED
        label: cython.int
        for label in self.copied:
            self._pass(at, Edge(label, SAME, 0, one(self.result.ring)))
        return True

    @cython.cfunc
    def _match(self, at: RewriteState) -> cython.int:
        ring: cython.int = self.result.ring
        opening: OpeningMarkers = self.openings[at.opening]
        final: cython.double = self.changes.finals[at.state]
        if (
            final != zero(ring)
            and at.has_read != at.inserting
            and not isnan(self._context(at.opening, at))
        ):
            self._keep(at.threads, DIRECTED)
            self._keep(at.rivals, LONGEST)
            inserted: cython.int = opening.rule if at.inserting else UNSETTLED
            after: RewriteState = at
            after.threads, after.inserted, after.opening = self.threads.number(), inserted, NONE
            after.state = after.inserting = after.has_read = after.rivals = 0
            weight: cython.double = times(ring, final, self._context(at.opening, at))
            self._arc(opening.right_marker, SAME if opening.right_marker else EPS, weight, after)
        ended: cython.bint = at.inserting or (
            at.has_read and self._completes(at.rivals, SHORTEST, at)
        )
        i: cython.int
        for i in range(self.changes.first[at.state], self.changes.first[at.state + 1]):
            edge: Edge = self.changes.edges[i]
            if edge.upper == EPS or not ended:
                going: RewriteState = at
                going.state, going.has_read = edge.target, at.has_read or edge.upper != EPS
                going.rivals = self.threads.advanced(at.rivals, self.atoms[edge.upper])
                self._pass(going, edge)
        return 0

    @cython.cfunc
    def _pass(self, at: RewriteState, edge: Edge) -> cython.int:
        """Write an arc once for each guess about the right contexts that can follow it."""
        read: cython.int = self.atoms[edge.upper]
        wrote: cython.int = read if edge.lower == SAME else self.atoms[edge.lower]
        threads: cython.int = self.threads.advanced(at.threads, read)
        to: RewriteState = at
        to.left[0] = self.left_input.after(at.left[0], read)
        to.left[1] = self.left_output.after(at.left[1], wrote)
        if threads:
            self._keep(threads, ALL | DIRECTED)
        to.threads = self.threads.number() if threads else 0
        # Only where an occurrence can end does it matter which right contexts hold.
        asked: cython.bint = self.threads.ends(threads) or self.threads.ends(to.rivals)
        asked |= to.opening != NONE and self.changes.finals[to.state] != zero(self.result.ring)
        rule: cython.int
        for rule in self.inserters:
            asked |= self._watcher(rule, to) != NONE
        above: vector[cython.int] = self.right_input.settled(
            self.right_input.guess_after(at.right[0], read), asked
        )
        below: vector[cython.int] = self.right_output.settled(
            self.right_output.guess_after(at.right[1], wrote), asked
        )
        i: cython.size_t
        for i in range(above.size() * below.size()):
            to.right[0], to.right[1] = above[i // below.size()], below[i % below.size()]
            if read == NONE or not self._completes(threads, ALL | DIRECTED, to):
                self._arc(edge.upper, edge.lower, edge.weight, to)
        return 0
