"""Compiles parallel rewrite rules to one transducer, directly and with no marker symbols.

The transducer reads left to right. Left contexts are followed by deterministic automata. Right
contexts have such automata too, which read from the right; as in a bimachine (Schützenberger
1961) their state is guessed, and only the right guess reaches the end. So at each position it is
known which contexts hold. What must not happen is watched by threads: each follows a target from
a position where its left context held, and kills the path if it completes where the right one
holds. Each way to rewrite a string is exactly one path, so weights add up in any semiring.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from sumo.wfst.contexts import Recognizer, Tracker
from sumo.wfst.fst import COPY, EPSILON
from sumo.wfst.labels import ANY, EDGE, Label
from sumo.wfst.machine import Alphabet, Machine, explore
from sumo.wfst.minterms import minterms
from sumo.wfst.products import support
from sumo.wfst.semirings import Semiring

NONE = -1
INPUT, OUTPUT = 0, 1


class Clause(NamedTuple):
    """A rule whose machines have no epsilons. Right contexts are reversed."""

    target: Machine
    change: Machine
    lefts: list[Machine]
    rights: list[Machine]
    left_on_output: bool
    right_on_output: bool
    optional: bool
    match: str


class Thread(NamedTuple):
    """An occurrence of a rule's target that has begun, and must not be completed in context."""

    rule: int
    state: int
    lefts: tuple[float | None, ...]
    """The weight of each left context where it began; None if it did not hold."""
    lasting: bool
    """Whether it lives on through a match; else it is only watched in copied material."""


class Match(NamedTuple):
    rule: int
    state: int
    """In the transducer from the match to its replacement."""
    lefts: tuple[float | None, ...]
    has_read: bool
    inserting: bool
    rivals: frozenset[Thread]
    """Occurrences that began with it, of rules that want the longest or the shortest."""


class Position(NamedTuple):
    """A state of the transducer. The pairs hold a tracker's state for the input and the output."""

    left: tuple[int, int]
    right: tuple[int, int]
    threads: frozenset[Thread] = frozenset()
    match: Match | None = None
    inserted: int | None = None
    """None until the insertion here is settled; then the rule that made it, or NONE."""


Step = tuple[int, int, float, Position | None]
Move = tuple[int, int, int, int, float, int]
"""The labels of an arc, the atoms that it reads and writes (or NONE), its weight and target."""


class Rewriter:
    def __init__(self, clauses: Sequence[Clause], ring: Semiring) -> None:
        self.clauses, self.ring, self.alphabet = clauses, ring, Alphabet()
        labels = [ANY, EDGE]
        for clause in clauses:
            self.alphabet.adopt(clause.change)
            for machine in clause.target, *clause.lefts, *clause.rights:
                self.alphabet.adopt(machine)
                labels += machine.labels
            copied, read, written = (
                [clause.change.table[n] for n in side if n] for side in clause.change.used
            )
            labels += copied + read + [label for label in written if label.witness() is None]
        self.letters = minterms(labels)
        self.numbers = [self.alphabet.number(atom) for atom in self.letters.atoms]
        self.targets = [Recognizer(support(c.target), self.letters, ring, False) for c in clauses]
        self.changes = [self._moves(clause.change) for clause in clauses]
        lefts: tuple[list[Machine], ...] = ([], [])
        rights: tuple[list[Machine], ...] = ([], [])
        self.left_slots = [_enrol(lefts[c.left_on_output], c.lefts) for c in clauses]
        self.right_slots = [_enrol(rights[c.right_on_output], c.rights) for c in clauses]
        self.lefts = [Tracker(contexts, self.letters, ring) for contexts in lefts]
        self.rights = [Tracker(contexts, self.letters, ring) for contexts in rights]
        self.weighted = [any(side.is_weighted for side in c.lefts + c.rights) for c in clauses]
        self.inserters = [n for n, t in enumerate(self.targets) if t.weights[0] is not None]

    def run(self) -> Machine:
        fst = explore(None, self._leaving, self._final, self.ring, "a rewrite rule")
        return Machine(fst.trimmed(), self.alphabet.table)

    def _moves(self, change: Machine) -> list[list[Move]]:
        """The arcs of each state, cut along atoms."""
        atoms, parts = self.letters

        def reads(label: Label | None) -> list[tuple[Label | None, int]]:
            return [(atoms[atom], atom) for atom in parts[label]] if label else [(None, NONE)]

        def writes(label: Label | None) -> list[tuple[Label | None, int]]:
            if label is None or (built := label.witness()) is None:
                return reads(label)
            return [(label, next(a for a, atom in enumerate(atoms) if atom.matches(built)))]

        written = {label: writes(label) for label in [None, *change.labels]}
        return [
            [
                (*self.alphabet.pair(upper, lower, arc.copy), read, wrote, arc.weight, arc.target)
                for arc in change.arcs(state)
                for upper, read in reads(arc.upper)
                for lower, wrote in ([(upper, read)] if arc.copy else written[arc.lower])
            ]
            for state in range(change.states)
        ]

    def _left_weights(self, rule: int, at: Position) -> tuple[float | None, ...]:
        tape = self.clauses[rule].left_on_output
        return tuple(self.lefts[tape].weights[at.left[tape]][self.left_slots[rule]])

    def _context(
        self, rule: int, lefts: tuple[float | None, ...], right: tuple[int, int]
    ) -> float | None:
        """The weight of a rule's context around a stretch that ends here, if it holds."""
        tape = self.clauses[rule].right_on_output
        rights = self.rights[tape].weights[right[tape]][self.right_slots[rule]]
        pairs = zip(lefts, rights, strict=True)
        ways = [self.ring.times(a, b) for a, b in pairs if a is not None and b is not None]
        if not ways:
            return None
        return self.ring.sum(ways) if self.weighted[rule] else self.ring.one

    def _thread(self, rule: int, at: Position) -> Thread:
        lefts = tuple(None if w is None else self.ring.one for w in self._left_weights(rule, at))
        return Thread(rule, 0, lefts, self.clauses[rule].match != "all")

    def _complete(self, thread: Thread, right: tuple[int, int]) -> bool:
        return (
            self.targets[thread.rule].weights[thread.state] is not None
            and self._context(thread.rule, thread.lefts, right) is not None
        )

    def _advanced(self, threads: frozenset[Thread], atom: int) -> frozenset[Thread]:
        if atom == NONE or not threads:
            return threads
        return frozenset(
            Thread(rule, moves[atom], lefts, lasting)
            for rule, state, lefts, lasting in threads
            if atom in (moves := self.targets[rule].moves[state])
        )

    def _passed(self, at: Position, read: int, wrote: int) -> Iterator[Position]:
        """The positions after reading and writing an atom, one for each guess that may be right."""
        left = list(at.left)
        guesses = [[state] for state in at.right]
        for tape, atom in (INPUT, read), (OUTPUT, wrote):
            if atom != NONE:
                left[tape] = self.lefts[tape].moves[left[tape]][atom]
                guesses[tape] = self.rights[tape].origins[at.right[tape]][atom]
        threads = self._advanced(at.threads, read)
        for right in product(guesses[INPUT], guesses[OUTPUT]):
            if read == NONE or not any(self._complete(thread, right) for thread in threads):
                yield Position((left[INPUT], left[OUTPUT]), right, self._unfinished(threads))

    def _unfinished(self, threads: frozenset[Thread]) -> frozenset[Thread]:
        return frozenset(t for t in threads if self.targets[t.rule].moves[t.state])

    def _leaving(self, at: Position | None) -> Iterator[Step]:
        if at is None:
            for right in product(*(range(len(tracker.moves)) for tracker in self.rights)):
                yield EPSILON, EPSILON, self.ring.one, Position((0, 0), (right[0], right[1]))
        elif at.match:
            yield from self._matching(at, at.match)
        elif at.inserted is None and self.inserters:
            yield from self._inserting(at)
        else:
            yield from self._between(at)

    def _final(self, at: Position | None) -> float:
        if at is None or at.match or at.right != (0, 0) or (at.inserted is None and self.inserters):
            return self.ring.zero
        return self.ring.zero if at.inserted == NONE and self._due(at) else self.ring.one

    def _due(self, at: Position) -> list[int]:
        """The obligatory rules that have an empty occurrence here."""
        return [
            rule
            for rule in self.inserters
            if not self.clauses[rule].optional and self._complete(self._thread(rule, at), at.right)
        ]

    def _opened(
        self, at: Position, rule: int, rivals: frozenset[Thread], inserting: bool
    ) -> Iterator[Step]:
        lefts = self._left_weights(rule, at)
        if any(weight is not None for weight in lefts):
            threads = frozenset(thread for thread in at.threads if thread.lasting)
            match = Match(rule, 0, lefts, False, inserting, rivals)
            yield EPSILON, EPSILON, self.ring.one, Position(at.left, at.right, threads, match)

    def _inserting(self, at: Position) -> Iterator[Step]:
        """At each position, first insert once or not at all."""
        # Only a longer match of the same rule can stand in for an insertion that is due.
        if all(self.clauses[rule].match == "longest" for rule in self._due(at)):
            yield EPSILON, EPSILON, self.ring.one, at._replace(inserted=NONE)
        for rule in self.inserters:
            longer = [self._thread(rule, at)] if self.clauses[rule].match == "longest" else []
            yield from self._opened(at, rule, frozenset(longer), True)

    def _starts(self, at: Position) -> Iterator[Thread]:
        """The occurrences that can begin here and read something."""
        for rule, clause in enumerate(self.clauses):
            thread = self._thread(rule, at)
            # A rule that wants the shortest match has nothing to add to an empty one.
            served = clause.match == "shortest" and (
                rule == at.inserted or self._complete(thread, at.right)
            )
            if not served and any(weight is not None for weight in thread.lefts):
                yield thread

    def _between(self, at: Position) -> Iterator[Step]:
        """Then begin a match, or copy a symbol."""
        starts = list(self._starts(at))
        due = self._due(at) if at.inserted == NONE else []
        rivals = frozenset(thread for thread in starts if thread.lasting)
        for thread in starts:
            if not due or thread.rule in due:
                yield from self._opened(at, thread.rule, rivals, False)
        if not due:
            watched = at.threads.union(t for t in starts if not self.clauses[t.rule].optional)
            at = at._replace(threads=watched)
            for atom in self.letters.parts[ANY]:
                for after in self._passed(at, atom, atom):
                    yield self.numbers[atom], COPY, self.ring.one, after

    def _matching(self, at: Position, match: Match) -> Iterator[Step]:
        clause = self.clauses[match.rule]
        shortest = [t for t in match.rivals if self.clauses[t.rule].match == "shortest"]
        final = clause.change.final(match.state)
        if final is not None and match.has_read != match.inserting:
            context = self._context(match.rule, match.lefts, at.right)
            if context is not None:
                threads = at.threads | self._unfinished(match.rivals.difference(shortest))
                inserted = match.rule if match.inserting else None
                after = Position(at.left, at.right, threads, None, inserted)
                yield EPSILON, EPSILON, self.ring.times(final, context), after
        too_long = match.has_read and any(self._complete(t, at.right) for t in shortest)
        for upper, lower, read, wrote, weight, target in self.changes[match.rule][match.state]:
            if read == NONE or not (too_long or match.inserting):
                going = match._replace(
                    state=target,
                    has_read=match.has_read or read != NONE,
                    rivals=self._advanced(match.rivals, read),
                )
                for after in self._passed(at, read, wrote):
                    yield upper, lower, weight, after._replace(match=going)


def _enrol(followed: list[Machine], contexts: list[Machine]) -> slice:
    """Add a rule's contexts to those of a tracker, and say where they are among them."""
    followed += contexts
    return slice(len(followed) - len(contexts), len(followed))
