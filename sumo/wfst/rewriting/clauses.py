"""Prepares parallel rewrite rules for `rewriter`, and answers its questions about their contexts.

The rules' labels are cut into atoms (minterms), which do not overlap. Their left sides and contexts
then become deterministic automata over the numbers of those atoms.
"""

from collections.abc import Sequence
from typing import NamedTuple

from sumo.errors import LimitError
from sumo.limits import exceeded, limit
from sumo.wfst.determinization import Determinizer, expanded
from sumo.wfst.fst import COPY, EPSILON, Fst
from sumo.wfst.labels.label import ANY, EDGE, Label
from sumo.wfst.machine import Alphabet, Machine
from sumo.wfst.minimization import Minimizer
from sumo.wfst.minterms import Minterms, minterms
from sumo.wfst.optimization import (
    ARCS_PER_STATE,
    always_determinizable,
    effort,
    optimize,
    rm_epsilon,
)
from sumo.wfst.products import support
from sumo.wfst.rational import reverse
from sumo.wfst.rewriting.context_tracker import Tracker
from sumo.wfst.rewriting.context_weights import ContextWeigher
from sumo.wfst.rewriting.rewriter import Rewriter
from sumo.wfst.semirings import TROPICAL, Semiring

Weights = tuple[float | None, ...]
"""The weight of each context of a rule on one side, or None where it does not hold."""


class Clause(NamedTuple):
    """A rule ready to compile: its machines have no epsilons, and right contexts are reversed.

    `target` is its left side, and `change` the transducer from a match to its replacements.
    """

    target: Machine
    change: Machine
    lefts: list[Machine]
    rights: list[Machine]
    left_on_output: bool
    right_on_output: bool
    optional: bool
    match: str


class Opening(NamedTuple):
    """A rule, with the weights that its left contexts had where a match began."""

    rule: int
    lefts: Weights
    left_marker: int = EPSILON
    right_marker: int = EPSILON


def _budget() -> int:
    return 2 * limit("states")


def _too_large() -> LimitError:
    return exceeded("states", "a rewrite rule", "Make its left side or its contexts simpler.")


def _fitting(fst: Fst | None) -> Fst:
    if fst is None:
        raise _too_large()
    return fst


def _over_atoms(machine: Machine, letters: Minterms) -> Fst:
    """An automaton in which atom n is label n + 1."""

    def pieces(label: int, _: int) -> list[tuple[int, int]]:
        return [(atom + 1, COPY) for atom in letters.parts[machine.table[label]]]

    return _fitting(expanded(machine.fst, pieces, _budget()))


def _follower(context: Machine, letters: Minterms) -> Fst | None:
    """The complete deterministic automaton of the strings that end in a context, with its weight.

    None if the context can have infinitely many weights, as `a (b/1)*` can.
    """
    own, source = _over_atoms(context, letters), Fst(context.fst.ring)
    for atom in range(len(letters.atoms)):
        source.add(atom + 1, COPY, context.semiring.one, 0)
    for upper, lower, weight, target in own.arcs(0):
        source.add(upper, lower, weight, target + 1)
    source.close(own.final(0))
    source.append(own)
    if context.is_weighted and not always_determinizable(own):
        return Determinizer(source, normalize=False).run(effort(source))
    return _fitting(Determinizer(source, normalize=False).run(_budget() // ARCS_PER_STATE))


class Side:
    """The left contexts of the rules, or their right ones, followed on the input and the output.

    A context with no weights is only a test: it weighs one, in however many ways it holds. One with
    infinitely many weights is treated so too, but gets a marker, and `context_weights` adds them.
    """

    def __init__(
        self, rules: list[tuple[list[Machine], bool]], letters: Minterms, ring: Semiring, name: str
    ) -> None:
        self.rules, self.ring = rules, ring
        self.markers: dict[tuple[Machine, bool], Label] = {}
        self.slots: dict[tuple[Machine, bool], int] = {}
        self.followers: tuple[list[Fst], ...] = ([], [])
        self.weighing: set[Machine] = set()
        for context, tape in dict.fromkeys((c, tape) for own, tape in rules for c in own):
            follower = _follower(context, letters) if context.is_weighted else None
            if follower:
                self.weighing.add(context)
            elif context.is_weighted:
                self.markers[context, tape] = Label.marker(f"{name} {len(self.markers)}")
            self.slots[context, tape] = len(self.followers[tape])
            self.followers[tape].append(follower or _fitting(_follower(support(context), letters)))
        self.trackers = Tracker(), Tracker()
        for tracker, parts in zip(self.trackers, self.followers, strict=True):
            if not tracker.build(parts, len(letters.atoms), letters.parts[EDGE][0], _budget()):
                raise _too_large()

    def weights(self, rule: int, kind: int) -> Weights:
        """What a rule's contexts weigh in the states of one kind."""
        contexts, tape = self.rules[rule]
        finals = (self.trackers[tape].outcomes[kind][self.slots[c, tape]] for c in contexts)
        return tuple(
            (None if final == self.ring.zero else final)
            if context in self.weighing
            else (None if final else self.ring.one)
            for context, final in zip(contexts, finals, strict=True)
        )

    def marker(self, rule: int, context: int) -> Label | None:
        contexts, tape = self.rules[rule]
        return self.markers.get((contexts[context], tape))

    def paid(self, machine: Machine) -> Machine:
        """Replace this side's markers by their contexts' weights. The contexts must follow them."""
        debts = {
            marker: (rm_epsilon(optimize(reverse(context))), tape)
            for (context, tape), marker in self.markers.items()
        }
        return ContextWeigher(machine, debts).run()


class Clauses:
    def __init__(self, clauses: Sequence[Clause], ring: Semiring) -> None:
        self.clauses, self.ring, self.alphabet = clauses, ring, Alphabet()
        labels = [ANY, EDGE]
        for clause in clauses:
            for machine in clause.target, *clause.lefts, *clause.rights:
                self.alphabet.adopt(machine)
                labels += machine.labels
            copied, read, written = (
                [clause.change.table[n] for n in side if n] for side in clause.change.used
            )
            labels += copied + read + [label for label in written if label.witness() is None]
        self.letters = letters = minterms(labels)
        self.numbers = [self.alphabet.number(atom) for atom in letters.atoms]
        self.copied = [self.numbers[atom] for atom in letters.parts[ANY]]
        self.left = Side([(c.lefts, c.left_on_output) for c in clauses], letters, ring, "left")
        self.right = Side([(c.rights, c.right_on_output) for c in clauses], letters, ring, "right")
        self.targets, self.changes = Fst(TROPICAL.code), Fst(ring.code)
        self.starts = []
        for clause in clauses:
            self.starts.append((self.targets.states, self.changes.states, clause))
            target = _over_atoms(support(clause.target), letters).trimmed()
            self.targets.append(
                Minimizer(_fitting(Determinizer(target).run(limit("states")))).run()
            )
            self.changes.append(self._cut(clause.change))
        self.atoms = self._atoms()
        self.openings: list[Opening] = []
        self._opening_numbers: dict[Opening, int] = {}

    def compile(self) -> Machine:
        # Guessing sets of states keeps the left and right contexts from multiplying. But there can
        # be too many sets, and then single states are guessed instead.
        fst = Rewriter(self).run(_budget(), eager=False) or Rewriter(self).run(
            _budget(), eager=True
        )
        machine = Machine(_fitting(fst).trimmed(), self.alphabet.table)
        if self.right.markers:
            machine = self.right.paid(machine)
        return reverse(self.left.paid(reverse(machine))) if self.left.markers else machine

    def _cut(self, change: Machine) -> Fst:
        """Arcs that read one atom, and write one atom or one symbol."""
        atoms, parts = self.letters
        self.alphabet.adopt(change)

        def pieces(upper: int, lower: int) -> list[tuple[int, int]]:
            reads = [atoms[atom] for atom in parts[change.table[upper]]] if upper else [None]
            writes = [None if lower == COPY else change.table[lower]]
            if writes[0] and writes[0].witness() is None:
                writes = [atoms[atom] for atom in parts[writes[0]]]
            return [
                self.alphabet.pair(top, bottom, lower == COPY) for top in reads for bottom in writes
            ]

        return _fitting(expanded(change.fst, pieces, _budget()))

    def _atoms(self) -> list[int]:
        """The atom of each label that is one, or that builds a symbol; -1 for the rest."""
        found = {number: atom for atom, number in enumerate(self.numbers)}
        classes = [(n, atom) for n, atom in enumerate(self.letters.atoms) if atom.name is None]
        for number, label in enumerate(self.alphabet.table):
            if label and number not in found and (built := label.witness()):
                named = found.get(self.alphabet.number(Label.named(built.label)))
                holders = (n for n, atom in classes if atom.matches(built))
                found[number] = next(holders, -1 if named is None else named)
        return [found.get(number, -1) for number in range(len(self.alphabet.table))]

    def open(self, rule: int, kind: int) -> list[int]:
        """The opening of a rule's threads, then those of its matches, if a left context holds."""
        lefts = self.left.weights(rule, kind)
        holding = [n for n, weight in enumerate(lefts) if weight is not None]
        if not holding:
            return []
        watching = Opening(rule, tuple(None if w is None else self.ring.one for w in lefts))
        markers = {n: (self.left.marker(rule, n), self.right.marker(rule, n)) for n in holding}
        matching = [Opening(rule, lefts)]
        if any(any(pair) for pair in markers.values()):
            # The weight is added later, from a marker, so the match must choose its context now.
            matching = [
                Opening(
                    rule,
                    tuple(w if n == chosen else None for n, w in enumerate(lefts)),
                    *map(self.alphabet.number, pair),
                )
                for chosen, pair in markers.items()
            ]
        for opening in watching, *matching:
            if self._opening_numbers.setdefault(opening, len(self.openings)) == len(self.openings):
                self.openings.append(opening)
        return [self._opening_numbers[opening] for opening in (watching, *matching)]

    def context(self, opening: int, kind: int) -> float | None:
        """The weight of the context of an occurrence that ends in a state of this kind."""
        rule, lefts = self.openings[opening][:2]
        pairs = zip(lefts, self.right.weights(rule, kind), strict=True)
        ways = [self.ring.times(a, b) for a, b in pairs if a is not None and b is not None]
        if not ways:
            return None
        sides = self.clauses[rule].lefts + self.clauses[rule].rights
        return self.ring.sum(ways) if any(side.is_weighted for side in sides) else self.ring.one
