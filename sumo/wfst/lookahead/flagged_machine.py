"""Machines with flag diacritics, which are compiled away only when an operation needs that."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from sumo import wfst
from sumo.limits import exceeded, limit
from sumo.wfst.fst import COPY, EPSILON, Fst
from sumo.wfst.lookahead.flag_settings import FLAG, without_flags
from sumo.wfst.lookahead.lookup_table import Chain, LookupTable, lookup_table, spliced
from sumo.wfst.lookahead.trellis import Trellis
from sumo.wfst.machine import Machine
from sumo.wfst.semirings import TROPICAL, Semiring
from sumo.wfst.walker import tidy


class FlaggedMachine(Machine):
    """The paths of `network` that its flags allow, without the flags.

    Lookup, inversion and composition keep the flags. Any other operation reads `fst` and `table`,
    and so gets the equivalent machine with no flags, which can be exponentially larger.
    """

    has_flags = True

    def __init__(self, network: Machine) -> None:
        """Each flag of the network must be alone on its arc: `obeying_flags` sees to that."""
        self.network = network
        self._readers = {}
        # A trellis serves one lookup at a time, so each thread takes one from here.
        self._idle: dict[str, list[Trellis]] = {"upper": [], "lower": []}
        self._tables: dict[str, LookupTable] = {}

    @cached_property
    def expanded(self) -> Machine:
        network = self.network
        flags = flags_of(network)
        fst = without_flags(network.fst, flags, len(network.table), limit("states"))
        if fst is None:
            advice = "Lookup, lexicon(), '^' and '%' keep the flags, and need no such work."
            raise exceeded("states", "compiling the flag diacritics away", advice)
        return wfst.optimize(network.having(fst))

    @property
    def fst(self) -> Fst:  # type: ignore[override]
        return self.expanded.fst

    @property
    def table(self) -> Sequence[Any]:
        return self.expanded.table

    @property
    def semiring(self) -> Semiring:
        return self.network.semiring

    def lookup(self, text: str) -> list[tuple[str, float]]:
        return self._apply("lower", text)

    def lookdown(self, text: str) -> list[tuple[str, float]]:
        return self._apply("upper", text)

    def _apply(self, side: str, text: str) -> list[tuple[str, float]]:
        if self.semiring != TROPICAL or self.network.amends:
            return self.reader(side).apply(text)
        if side not in self._tables:
            self._tables[side] = table_for(self, side)
        try:
            trellis = self._idle[side].pop()
        except IndexError:
            trellis = Trellis(self._tables[side])
        found = trellis.apply(text)
        self._idle[side].append(trellis)
        ranked = sorted((tidy(TROPICAL.code, weight), string) for string, weight in found.items())
        return [(string, weight) for weight, string in ranked]

    def keeping_flags(self, operation: Callable[[Machine], Machine], side: str) -> Machine:
        flags = flags_of(self.network)

        def chains(upper: int, lower: int) -> list[Chain]:
            if upper not in flags:
                return [[(upper, lower)]]
            return [[(upper, EPSILON) if side == "upper" else (EPSILON, upper)]]

        return obeying_flags(operation(self.network.having(spliced(self.network.fst, chains))))

    def __repr__(self) -> str:
        return f"{repr(self.network)[:-1]}, with flags>"

    def __reduce__(self) -> tuple[Any, ...]:
        return FlaggedMachine, (self.network,)

    def state(self) -> dict[str, Any]:
        return self.network.state()

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> Machine:  # type: ignore[override]
        return obeying_flags(Machine.from_state(state))


def flags_of(network: Machine) -> dict[int, str]:
    """The name of each label that is a flag."""
    names = enumerate(label and label.name for label in network.table)
    return {number: name for number, name in names if name and FLAG.fullmatch(name)}


def obeying_flags(network: Machine) -> Machine:
    """A machine in which the symbols that look like flag diacritics, on either side, are flags."""
    flags = flags_of(network)
    if flags.keys().isdisjoint(set().union(*network.used)):
        return network

    def chains(upper: int, lower: int) -> list[Chain]:
        alone = [(label, COPY) for label in (upper, lower) if label in flags]
        if upper in flags:
            upper, lower = EPSILON, EPSILON if lower == COPY else lower
        if lower in flags:
            lower = EPSILON
        return [alone if alone and upper == lower == EPSILON else [*alone, (upper, lower)]]

    return FlaggedMachine(network.having(spliced(network.fst, chains)))


def network_of(machine: Machine) -> Machine:
    """A machine's arcs as they were given, with its flags as symbols."""
    return machine.network if isinstance(machine, FlaggedMachine) else machine


def table_for(machine: Machine, side: str) -> LookupTable:
    """The table that reads the "upper" or the "lower" side of a machine."""
    network = network_of(machine)
    if network.semiring != TROPICAL:
        network = wfst.convert(network, TROPICAL)
    facing = network if side == "upper" else wfst.invert(network)
    return lookup_table(facing, isinstance(machine, FlaggedMachine))
