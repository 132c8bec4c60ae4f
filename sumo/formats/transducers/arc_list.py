"""A transducer as its readers find it, arc by arc, and the machine that it stands for."""

import warnings
from array import array
from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping
from itertools import compress
from typing import Any

from sumo.errors import SumoWarning
from sumo.wfst.fst import Fst
from sumo.wfst.labels.label import Cube, Label, Names
from sumo.wfst.lookahead.flagged_machine import obeying_flags
from sumo.wfst.machine import Alphabet, Machine
from sumo.wfst.semirings import TROPICAL, Semiring

EPSILON = "@0@"
EPSILONS = {EPSILON, "@_EPSILON_SYMBOL_@", "<eps>", "<epsilon>"}
IDENTITY = "@_IDENTITY_SYMBOL_@"
UNKNOWN = "@_UNKNOWN_SYMBOL_@"

Symbols = Mapping[Any, str]
"""The name for each way in which a file refers to a symbol: a number, or a field of text."""


class ArcList:
    """States have any numbers, and arcs come in any order."""

    def __init__(self, name: str, semiring: Semiring = TROPICAL) -> None:
        self.name = name
        self.semiring = semiring
        self.sources, self.targets, self.weights = array("q"), array("q"), array("d")
        self.uppers: list[Any] = []
        self.lowers: list[Any] = []
        self.finals: dict[int, float] = {}

    def add(self, source: int, target: int, upper: Any, lower: Any, weight: float) -> None:
        self.sources.append(source)
        self.targets.append(target)
        self.uppers.append(upper)
        self.lowers.append(lower)
        self.weights.append(weight)

    def states_from(self, start: int) -> list[int]:
        return [start, *sorted({*self.finals, *self.sources, *self.targets} - {start})]

    def machine(
        self,
        states: list[int],
        above: Symbols,
        below: Symbols,
        unescape: Callable[[str], str] = str,
    ) -> Machine:
        """The machine that has these states, from its start on, and obeys its flags.

        The unknown symbol stands for all those that neither side names.
        """
        numbers = {state: number for number, state in enumerate(states)}
        names = {*above.values(), *below.values()} - {EPSILON, IDENTITY, UNKNOWN}
        labels = {name: Label.named(unescape(name)) for name in names}
        labels[IDENTITY] = labels[UNKNOWN] = Label([Cube(~Names.of(*map(unescape, names)))])
        alphabet = Alphabet()
        pairs = {}
        for upper, lower in dict.fromkeys(zip(self.uppers, self.lowers, strict=True)):
            top, bottom = above[upper], below[lower]
            copies = top == bottom == IDENTITY
            pairs[upper, lower] = alphabet.pair(labels.get(top), labels.get(bottom), copies)
        sources = [numbers[source] for source in self.sources]
        order = sorted(self._kept(above, below), key=sources.__getitem__)
        sources = [sources[arc] for arc in order]
        fst, done = Fst(self.semiring.code), 0
        uppers, lowers, weights, targets = self.uppers, self.lowers, self.weights, self.targets
        for number, state in enumerate(states, 1):
            end = bisect_left(sources, number, done)
            for arc in order[done:end]:
                upper, lower = pairs[uppers[arc], lowers[arc]]
                fst.add(upper, lower, weights[arc], numbers[targets[arc]])
            fst.close(self.finals.get(state, self.semiring.zero))
            done = end
        return obeying_flags(Machine(fst, alphabet.table))

    def _kept(self, above: Symbols, below: Symbols) -> Iterable[int]:
        """Our arc from any symbol to any covers foma's two: to another symbol, and to the same."""
        arcs = range(len(self.sources))
        unknown = {key for key, name in above.items() if name in (IDENTITY, UNKNOWN)}
        found: dict[str, dict[tuple[int, int, float], int]] = {IDENTITY: {}, UNKNOWN: {}}
        for arc in compress(arcs, map(unknown.__contains__, self.uppers)):
            if (name := above[self.uppers[arc]]) == below[self.lowers[arc]]:
                found[name][self.sources[arc], self.targets[arc], self.weights[arc]] = arc
        if not found[UNKNOWN].keys() <= found[IDENTITY].keys():
            message = "an unknown symbol that must change is read as one that may change"
            warnings.warn(f"{self.name}: {message}", SumoWarning, stacklevel=2)
        covered = {arc for ends, arc in found[IDENTITY].items() if ends in found[UNKNOWN]}
        return [arc for arc in arcs if arc not in covered] if covered else arcs
