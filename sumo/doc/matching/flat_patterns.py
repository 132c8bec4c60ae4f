"""A numbered list of automata over items, flattened into the arrays that `lazy_dfa.py` runs."""

from array import array
from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import inf
from typing import Any, NamedTuple

from sumo import wfst
from sumo.wfst.labels import label as tests
from sumo.wfst.labels.label import EDGE, Label, Names
from sumo.wfst.labels.names import ALL_NAMES

# The first two atoms: being the edge of the text, and having a label of one character.
EDGE_ATOM, LETTER_ATOM = 0, 1


class Patterns(NamedTuple):
    """States are numbered across all the automata; `owners` says whose each is.

    A label is a disjunction of clauses over atoms, the elementary tests on an item. `clauses`
    holds, for each: its label, its length, and its atoms, complemented where they must fail.
    `spellings` has, for an attribute, the atoms that test its spelling and their own patterns.
    """

    starts: Sequence[int]
    first: Sequence[int]
    labels: Sequence[int]
    targets: Sequence[int]
    owners: Sequence[int]
    weights: Sequence[float]
    finals: Sequence[float]
    label_count: int
    clauses: Sequence[int]
    atoms: tuple[tuple[Any, ...], ...]
    spellings: tuple[tuple[str | None, tuple[int, ...], Any], ...]

    @property
    def matches_empty(self) -> bool:
        return any(self.finals[start] != inf for start in self.starts)


def flatten(machines: Sequence["wfst.Machine"]) -> Patterns:
    starts, first, labels, targets, owners = (array("i") for _ in range(5))
    weights, finals = array("d"), array("d")
    table = _Labels()
    for number, raw in enumerate(machines):
        machine = runnable(raw)
        base = len(finals)
        starts.append(base + machine.start)
        for state in range(machine.states):
            first.append(len(labels))
            owners.append(number)
            final = machine.final(state)
            finals.append(inf if final is None else final)
            for arc in machine.arcs(state):
                labels.append(table.number(arc.upper))
                targets.append(base + arc.target)
                weights.append(arc.weight)
    first.append(len(labels))
    return Patterns(starts, first, labels, targets, owners, weights, finals, *table.finish())


def runnable(machine: "wfst.Machine") -> Any:
    """The machine as the kernels take it: tropical, trim, with no empty arc."""
    return wfst.trim(wfst.rm_epsilon(wfst.convert(machine, wfst.TROPICAL)))


@lru_cache(maxsize=1024)
def bounds(names: Names) -> array:
    """The characters among some names, as each range's first code point and the one past it."""
    return array("i", [code for low, high in names.ranges for code in (low, high + 1)])


class _Labels:
    def __init__(self) -> None:
        self.numbers: dict[Label, int] = {}
        self.clauses = array("i")
        self.atom_numbers: dict[Any, int] = {}
        self.atoms: list[tuple[Any, ...]] = [("edge", None), ("letter", None)]
        self.spelled: dict[str | None, dict[int, Any]] = {}

    def number(self, label: Label) -> int:
        if label not in self.numbers:
            number = self.numbers[label] = len(self.numbers)
            for clause in self._clauses(label):
                self.clauses.extend([number, len(clause), *clause])
        return self.numbers[label]

    def finish(self) -> tuple[int, array, tuple[Any, ...], tuple[Any, ...]]:
        spellings = tuple(
            (attribute, tuple(machines), flatten(list(machines.values())))
            for attribute, machines in self.spelled.items()
        )
        return len(self.numbers), self.clauses, tuple(self.atoms), spellings

    def _clauses(self, label: Label) -> Iterator[list[int]]:
        if label.marks & EDGE.marks:
            yield [EDGE_ATOM]
        for cube in label.cubes:
            clauses: list[list[int]] = [[]]
            for test, outcome in cube.tests:
                atoms = self._test(test)
                choices = [atoms] if outcome else [[~atom] for atom in atoms]
                clauses = [clause + choice for clause in clauses for choice in choices]
            for name in self._names(cube.names):
                yield from (name + clause for clause in clauses)

    def _names(self, names: Names) -> Iterator[list[int]]:
        if names == ALL_NAMES:
            yield [~EDGE_ATOM]
            return
        words = set() if names.others else set(names.words)
        if all(low == high for low, high in names.ranges):
            words.update(chr(low) for low, _ in names.ranges)
        else:
            yield [self._atom(names.ranges, "characters", None, bounds(names))]
        if words:
            yield [self._among(None, frozenset(words))]
        if names.others:
            yield [~EDGE_ATOM, ~LETTER_ATOM, ~self._among(None, names.words)]

    def _test(self, test: Any) -> list[int]:
        """The atoms that together make a test."""
        match test:
            case tests.Has():
                return [self._among(test.attr, test.values)]
            case tests.Exactly():
                count = self._atom(test, "count", test.attr, len(test.values))
                return [count, *(self._among(test.attr, frozenset([v])) for v in test.values)]
            case tests.Only():
                return [self._atom(test, "only", None, tuple(sorted(test.attrs)))]
            case tests.Spelled():
                atom = self._atom(test, "spelled", None)
                self.spelled.setdefault(test.attr, {})[atom] = test.machine
                return [atom]
        return [self._atom(test, type(test).__name__.lower(), *test.fields)]

    def _among(self, attribute: str | None, values: frozenset[str]) -> int:
        return self._atom((attribute, values), "among", attribute, tuple(sorted(values)))

    def _atom(self, key: Any, *atom: Any) -> int:
        if key not in self.atom_numbers:
            self.atom_numbers[key] = len(self.atoms)
            self.atoms.append(atom)
        return self.atom_numbers[key]
