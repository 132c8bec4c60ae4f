"""Cuts overlapping labels into disjoint ones, called minterms or atoms.

Each minterm can then be treated as one letter, so the classical algorithms apply to classes.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeVar

from sumo.limits import exceeded, limit
from sumo.wfst.determinization import expanded, gathered
from sumo.wfst.fst import COPY, EPSILON, Fst
from sumo.wfst.labels.label import Cube, Label
from sumo.wfst.labels.names import Names, joined
from sumo.wfst.machine import Alphabet, Machine

Owner = TypeVar("Owner")


class Minterms(NamedTuple):
    """Disjoint labels, and for each label that was cut the numbers of those that make it up."""

    atoms: list[Label]
    parts: dict[Label, list[int]]


def minterms(labels: Iterable[Label]) -> Minterms:
    """The fewest disjoint labels that make up these. Tests can make exponentially many."""
    return _minterms(tuple(dict.fromkeys(labels)))


@lru_cache(maxsize=64)
def _minterms(labels: tuple[Label, ...]) -> Minterms:
    holders: dict[Names, list[tuple[Label, Cube]]] = {}
    for label in labels:
        for cube in label.cubes:
            holders.setdefault(cube.names, []).append((label, cube))
    result = Minterms([], {label: [] for label in labels})

    def add(atom: Label, owners: Iterable[Label]) -> None:
        for owner in owners:
            result.parts[owner].append(len(result.atoms))
        result.atoms.append(atom)

    has_tests = any(label.has_tests for label in labels)
    for names, sets in _cut_names(list(holders)):
        block = Label([Cube(names)]) if (name := names.single) is None else Label.named(name)
        held = [pair for whole in sets for pair in holders[whole]]
        if not has_tests:
            add(block, (label for label, _ in held))
            continue
        shares: dict[Label, list[Cube]] = {}
        for label, cube in held:
            shares.setdefault(label, []).append(Cube(names, cube.tests))
        whole = [label for label, cubes in shares.items() if Cube(names) in cubes]
        tested = [
            (label, block & Label(cubes))
            for label, cubes in shares.items()
            if Cube(names) not in cubes
        ]
        for atom, owners in refine(block, tested):
            if whole or owners:
                add(atom, whole + owners)
    for mark in sorted({mark for label in labels for mark in label.marks}):
        add(Label.marker(mark), (label for label in labels if mark in label.marks))
    return result


def refine(whole: Label, cuts: Sequence[tuple[Owner, Label]]) -> list[tuple[Label, list[Owner]]]:
    """The pieces into which labels cut `whole`, each with the owners of those that hold it."""
    pieces: list[tuple[Label, list[Owner]]] = [(whole, [])]
    for owner, cut in cuts:
        finer = []
        for piece, owners in pieces:
            if (inside := piece & cut).is_empty:
                finer.append((piece, owners))
            elif (outside := piece - cut).is_empty:
                finer.append((piece, [*owners, owner]))
            else:
                finer += [(inside, [*owners, owner]), (outside, owners)]
        pieces = finer
        if len(pieces) > limit("classes"):
            raise exceeded(
                "classes",
                "telling apart all the combinations of attribute tests",
                "Use fewer different tests in one rule or operand.",
            )
    return pieces


def _cut_names(sets: list[Names]) -> list[tuple[Names, list[Names]]]:
    """Disjoint sets of names, each with those of `sets` that hold it, by one sweep."""
    singles = {name: names for names in sets if (name := names.single) is not None}
    classes = [names for names in sets if names.single is None]
    # A mask has one bit for each class. It flips where a range begins and after it ends.
    flips: dict[int, int] = {ord(name) + i: 0 for name in singles if len(name) == 1 for i in (0, 1)}
    open_mask = sum(names.others << bit for bit, names in enumerate(classes))
    word_masks = {name: open_mask for name in singles if len(name) != 1}
    for bit, names in enumerate(classes):
        for low, high in names.ranges:
            flips[low] = flips.get(low, 0) ^ 1 << bit
            flips[high + 1] = flips.get(high + 1, 0) ^ 1 << bit
        for word in names.words:
            word_masks[word] = word_masks.get(word, open_mask) ^ 1 << bit
    single_masks: dict[str, int] = {}
    ranges: dict[int, list[tuple[int, int]]] = {open_mask: []}
    words: dict[int, set[str]] = {}
    mask, points = 0, sorted(flips)
    for low, following in zip(points, points[1:], strict=False):
        mask ^= flips[low]
        if chr(low) in singles:
            single_masks[chr(low)] = mask
        else:
            ranges.setdefault(mask, []).append((low, following - 1))
    for word, mask in sorted(word_masks.items()):
        if word in singles:
            single_masks[word] = mask
        else:
            words.setdefault(mask, set()).add(word)

    def members(mask: int) -> list[Names]:
        return [names for bit, names in enumerate(classes) if mask >> bit & 1]

    blocks = [(names, [names, *members(single_masks[name])]) for name, names in singles.items()]
    for mask in sorted((ranges.keys() | words.keys()) - {0}):
        listed = words.get(mask, set())
        listed = word_masks.keys() - listed if mask == open_mask else listed
        blocks.append(
            (
                Names(joined(ranges.get(mask, ())), frozenset(listed), mask == open_mask),
                members(mask),
            )
        )
    return blocks


def is_class(label: Label | None) -> bool:
    """Whether a label stands for a choice of symbols, and so builds none as an output."""
    return label is not None and not label.marks and label.witness() is None


def with_tests_joined(machine: Machine) -> Machine:
    """Join parallel arcs that have tests into one, so that n tests make 2 minterms and not 2^n.

    A symbol that passes several then has one path, which is right only in an idempotent semiring.
    """
    if not any(label.has_tests for label in machine.labels):
        return machine
    alphabet = Alphabet(machine.table)
    table = alphabet.table

    def join(uppers: list[int], _: int) -> list[int]:
        tested = [n for n in uppers if is_class(table[n]) and table[n].has_tests]
        union = [alphabet.number(Label.union(table[n] for n in tested))] if tested else []
        return [n for n in uppers if n not in tested] + union

    return Machine(gathered(machine.fst, join), table)


class Letters:
    """Cuts the classes of a machine into minterms, and joins them again in a derived machine.

    With `thorough`, labels with tests and classes on the lower side are cut too. A label that
    builds a symbol stays whole unless its arc copies, for its pieces would build other symbols.
    """

    def __init__(self, machine: Machine, thorough: bool) -> None:
        self.machine = machine
        self.thorough = thorough
        self.alphabet = Alphabet(machine.table)
        copied, uppers, lowers = ([machine.table[n] for n in side if n] for side in machine.used)
        sides = uppers + lowers if thorough and any(map(is_class, lowers)) else uppers
        labels = copied + [label for label in sides if label.name or is_class(label)]
        labels = [label for label in labels if thorough or not label.has_tests]
        overlap = len(labels) > 1 and any(x.name is None and not x.marks for x in labels)
        atoms, parts = minterms(labels if overlap else ())
        numbers = [self.alphabet.number(atom) for atom in atoms]
        self.atoms = set(numbers)
        self.parts = {
            self.alphabet.number(label): sorted(numbers[part] for part in own)
            for label, own in parts.items()
        }
        self.wholes = {tuple(own): number for number, own in self.parts.items()}

    def cut(self, budget: int) -> Fst | None:
        """The machine over minterms, or None if it has more arcs than the budget."""
        return expanded(self.machine.fst, self._pieces, budget) if self.atoms else self.machine.fst

    def joined(self, fst: Fst) -> Machine:
        return Machine(gathered(fst, self._join) if self.atoms else fst, self.alphabet.table)

    def _pieces(self, upper: int, lower: int) -> list[tuple[int, int]]:
        table = self.alphabet.table
        if lower == COPY:
            return [(part, COPY) for part in self.parts.get(upper, [upper])]
        uppers = self.parts.get(upper, [upper]) if is_class(table[upper]) else [upper]
        lowers = self.parts[lower] if self.thorough and is_class(table[lower]) else [lower]
        return [(top, bottom) for top in uppers for bottom in lowers]

    def _join(self, uppers: list[int], lower: int) -> list[int]:
        table = self.alphabet.table
        atoms = [n for n in uppers if n in self.atoms and not table[n].marks]
        # Plain alternatives stay apart: as outputs, each builds its own symbol.
        plain = all(n in self.parts and not is_class(table[n]) for n in atoms)
        built = lower != COPY and not any(is_class(table[n]) for n in atoms)
        if len(atoms) < 2 or plain or built:
            return uppers
        whole = self.wholes.get(tuple(atoms), EPSILON)
        whole = whole or self.alphabet.number(Label.union(table[n] for n in atoms))
        return [whole, *sorted(set(uppers).difference(atoms))]
