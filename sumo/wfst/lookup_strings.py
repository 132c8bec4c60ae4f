"""Applying a machine to a string, downward (generation) or upward (analysis)."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from sumo.errors import LimitError
from sumo.limits import exceeded, limit
from sumo.wfst.labels.amendments import Pair
from sumo.wfst.labels.label import Label, Symbol
from sumo.wfst.machine import Machine
from sumo.wfst.rational import (
    invert,
    map_pairs,
    project,
    string,
    substitute,
    symbol,
    trim,
    union,
    without_amendments,
)
from sumo.wfst.walker import Walker, tidy

MOST_OPENINGS = 50


class _Cutter:
    """Cuts a string into names by longest match. Any character is a name."""

    def __init__(self, labels: Sequence[Label]) -> None:
        self.words = {label.name for label in labels if label.name} | {
            word
            for label in labels
            if not label.name
            for c in label.cubes
            for word in c.names.words
        }
        self.lengths: dict[str, set[int]] = {}
        for word in self.words:
            if len(word) > 1:
                self.lengths.setdefault(word[:2], set()).add(len(word))

    @cached_property
    def _opening(self) -> Callable[[str], object]:
        """Finds two characters that begin a name. With many names, most texts have some."""
        pairs = self.lengths if len(self.lengths) <= MOST_OPENINGS else [""]
        return re.compile("|".join(map(re.escape, pairs))).search

    def may_join(self, text: str) -> bool:
        return bool(self.lengths) and self._opening(text) is not None

    def cut(self, text: str) -> list[str]:
        names, at = [], 0
        while at < len(text):
            sizes = self.lengths.get(text[at : at + 2], ())
            size = (
                max((n for n in sizes if text[at : at + n] in self.words), default=1)
                if sizes
                else 1
            )
            names.append(text[at : at + size])
            at += len(names[-1])
        return names


class StringLookup:
    """Reads strings on one side of a machine."""

    def __init__(self, machine: Machine, side: str) -> None:
        self.machine = trim(invert(machine) if side == "lower" else machine)
        table = self.machine.table
        outputs = ["", *(None if (s := x.witness()) is None else str(s) for x in table[1:])]
        self.walker = Walker(
            self.machine.fst, table, outputs, lambda n, name: table[n].matches(Symbol(name))
        )
        self.accepts = self.walker.accepts
        copied, read, written = self.machine.used
        # An item that a grammar builds says nothing of how to cut the text that it reads.
        built = {n for n in written if n and table[n].is_exact}.difference(copied, read)
        self.cutter = _Cutter([label for n, label in enumerate(table) if n and n not in built])
        self.side_cutter = _Cutter([table[n] for n in copied + read if n])

    def apply(self, text: str) -> list[tuple[str, float]]:
        """The distinct strings of the other side, best first and then in code point order.

        The text is cut into the machine's symbols. If that gives nothing, it is cut into those of
        the side being read, so that `<wug>:wug` can read its own upper string.
        """
        names = self.cutter.cut(text) if self.cutter.may_join(text) else text
        found = self.walker.apply(names)
        if found is None:
            found = self._through_product(names)
        if not found and names is not text and (plainer := self.side_cutter.cut(text)) != names:
            found = self.walker.apply(plainer)
            return self._through_product(plainer) if found is None else found
        return found

    def _through_product(self, names: Sequence[str]) -> list[tuple[str, float]]:
        ring = self.machine.semiring
        sums: dict[str, float] = {}
        for symbols, weight in transduce(self.machine, [Symbol(name) for name in names]):
            text = "".join(map(str, symbols))
            sums[text] = tidy(ring.code, ring.plus(sums.get(text, ring.zero), weight))
        return sorted(sums.items(), key=lambda found: (ring.rank(found[1]), found[0]))


def lookup(machine: Machine, text: str) -> list[tuple[str, float]]:
    return machine.lookup(text)


def lookdown(machine: Machine, text: str) -> list[tuple[str, float]]:
    return machine.lookdown(text)


def accepts(machine: Machine, text: str) -> bool:
    """Whether the upper side has a path for the characters of a text."""
    return machine.reader("upper").accepts(text)


def transduce(
    machine: Machine, symbols: Sequence[Symbol], side: str = "upper"
) -> list[tuple[tuple[Symbol, ...], float]]:
    """The distinct sequences that the machine pairs with one on `side`, best first."""
    from sumo.wfst.pathfinding import paths
    from sumo.wfst.products import compose

    ring = machine.semiring
    given = string(map(Label.exactly, symbols), ring)
    product = compose(given, machine if side == "upper" else invert(machine))

    def spelled_out(label: Label) -> Machine:
        return union(*(symbol(Label.exactly(member), ring) for member in members(label)))

    found = paths(substitute(project(product, "lower"), spelled_out), "outputs")
    return [(tuple(filter(None, map(Label.witness, path.upper))), path.weight) for path in found]


def spell_out(machine: Machine) -> Machine:
    """The machine with an arc for each symbol of each class."""

    def choices(label: Label | None) -> Sequence[Label | None]:
        if label is None or label.marks or label.witness() is not None:
            return [label]
        try:
            return [Label.exactly(s) if s.attrs else Label.named(s.label) for s in members(label)]
        except LimitError as error:
            error.message = error.message.replace("outputs", "paths").replace("writes", "has")
            error.hint = "Compose it with the symbols that you want, or ask for random paths."
            raise

    def spelled(upper: Label | None, lower: Label | None, copy: bool) -> Iterable[Pair]:
        uppers = choices(upper)
        if copy:
            return [(label, label, True) for label in uppers]
        lowers = choices(lower)
        if len(uppers) * len(lowers) > limit("paths"):
            raise exceeded("paths", f"the number of pairs in {upper}:{lower}")
        return [(above, below, False) for above in uppers for below in lowers]

    return map_pairs(trim(without_amendments(machine)), spelled)


def members(label: Label) -> list[Symbol]:
    """The symbols that a label can write."""
    if (built := label.witness()) is not None:
        return [built]
    sizes = [cube.names.size for cube in label.cubes]
    if not label.marks and None not in sizes and sum(filter(None, sizes)) <= limit("paths"):
        listed = [
            (Label.named(name) & Label([cube])).witness()
            for cube in label.cubes
            for name in cube.names.listed()
        ]
        if None not in listed:
            return sorted(set(filter(None, listed)))
    raise LimitError(
        f"the outputs are endless or pass the limit of {limit('paths'):,} (paths):"
        f" the machine writes any symbol of {label}",
        "Compose it with the symbols that you want, or ask for its paths.",
    )
