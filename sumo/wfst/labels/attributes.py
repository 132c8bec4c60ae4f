"""Concrete symbols, and the tests that a label can put on their attributes.

An attribute holds a set of values, so `Has`, `Valued`, `Interval` and `Spelled` each ask whether
some value qualifies, and two of them on one attribute can hold together.
"""

from collections.abc import Iterable
from math import inf, nan, nextafter
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from sumo.wfst.machine import Machine


class Symbol(NamedTuple):
    """A name with attributes. Attributes, and the values of each, are sorted."""

    label: str
    attrs: tuple[tuple[str, tuple[str, ...]], ...] = ()

    def values(self, attr: str) -> tuple[str, ...] | None:
        """The values of an attribute, or None if the symbol does not have it."""
        for name, values in self.attrs:
            if name == attr:
                return values
        return None

    def __str__(self) -> str:
        fields = ",".join(f"{name}={'|'.join(values) or '!.'}" for name, values in self.attrs)
        return f"{self.label}@{{{fields}}}" if fields else self.label


class AttributeTest:
    """A hashable predicate on symbols. `fields` holds the arguments that made it."""

    attr: Any
    fields: tuple[Any, ...]

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.fields == other.fields

    def __hash__(self) -> int:
        return hash(self.fields)

    def __repr__(self) -> str:
        shown = (sorted(f) if isinstance(f, frozenset) else f for f in self.fields)
        return f"{type(self).__name__}({', '.join(map(repr, shown))})"

    def holds(self, symbol: Symbol) -> bool:
        return any(map(self.admits, symbol.values(self.attr) or ()))

    def admits(self, value: str) -> bool:
        """Whether this one value is enough for the test to hold."""
        return False


class Valued(AttributeTest):
    """The attribute has some value."""

    def __init__(self, attr: str) -> None:
        (self.attr,) = self.fields = (attr,)

    def admits(self, value: str) -> bool:
        return True


class Defined(Valued):
    """The symbol has the attribute, with or without a value."""

    def holds(self, symbol: Symbol) -> bool:
        return symbol.values(self.attr) is not None


class Has(AttributeTest):
    """The attribute has one of these values."""

    def __init__(self, attr: str, values: Iterable[str]) -> None:
        self.attr, self.values = self.fields = (attr, frozenset(values))

    def admits(self, value: str) -> bool:
        return value in self.values


class Exactly(AttributeTest):
    """The attribute has all these values and no other."""

    def __init__(self, attr: str, values: Iterable[str]) -> None:
        self.attr, self.values = self.fields = (attr, frozenset(values))

    def holds(self, symbol: Symbol) -> bool:
        values = symbol.values(self.attr)
        return values is not None and self.values == frozenset(values)


class Interval(AttributeTest):
    """Some value of the attribute is a number between `low` and `high`."""

    def __init__(
        self, attr: str, low: float, high: float, low_closed: bool, high_closed: bool
    ) -> None:
        self.fields = (attr, low, high, low_closed, high_closed)
        self.attr, self.low, self.high, self.low_closed, self.high_closed = self.fields

    def admits(self, value: str) -> bool:
        try:
            number = float(value)
        except ValueError:
            number = nan
        above = number >= self.low if self.low_closed else number > self.low
        return above and (number <= self.high if self.high_closed else number < self.high)


class Only(AttributeTest):
    """The symbol has no attribute but these."""

    attr = None

    def __init__(self, attrs: Iterable[str]) -> None:
        (self.attrs,) = self.fields = (frozenset(attrs),)

    def holds(self, symbol: Symbol) -> bool:
        return all(name in self.attrs for name, _ in symbol.attrs)


class Spelled(AttributeTest):
    """An automaton accepts the characters of some value of `attr`, or of the label for None."""

    def __init__(self, attr: str | None, machine: "Machine") -> None:
        self.attr, self.machine = self.fields = (attr, machine)

    def holds(self, symbol: Symbol) -> bool:
        return self.admits(symbol.label) if self.attr is None else super().holds(symbol)

    def admits(self, value: str) -> bool:
        return self.machine.reader("upper").accepts(value)


Tests = frozenset[tuple[AttributeTest, bool]]
KINDS = {kind.__name__: kind for kind in (Valued, Defined, Has, Exactly, Interval, Only, Spelled)}


def satisfiable(tests: Tests) -> bool:
    """Whether some symbol gives every test its wanted outcome.

    False is always right. True may be too hopeful when `Spelled` tests exclude one another.
    """
    wanted = [test for test, outcome in tests if outcome]
    banned = [test for test, outcome in tests if not outcome]
    if any((test, False) in tests for test in wanted):
        return False
    present = {test.attr for test in wanted} - {None}
    if closed := [test.attrs for test in wanted if isinstance(test, Only)]:
        allowed = frozenset.intersection(*closed)
        allowed -= {test.attr for test in banned if isinstance(test, Defined)}
        if present - allowed or any(isinstance(t, Only) and allowed <= t.attrs for t in banned):
            return False
    return all(
        _fillable([t for t in wanted if t.attr == attr], [t for t in banned if t.attr == attr])
        for attr in present
    )


def _fillable(wanted: list[AttributeTest], banned: list[AttributeTest]) -> bool:
    """Whether one attribute can be given values that pass `wanted` and fail `banned`."""
    for test in wanted:
        if isinstance(test, Exactly):
            symbol = Symbol("", ((test.attr, tuple(test.values)),))
            return all(t.holds(symbol) for t in wanted) and not any(t.holds(symbol) for t in banned)
    if any(isinstance(test, Defined) for test in banned):
        return False
    for test in wanted:
        if isinstance(test, Has):
            possible = any(not any(t.admits(value) for t in banned) for value in test.values)
        elif isinstance(test, Interval):
            walls = [t for t in banned if isinstance(t, Interval | Valued)]
            numbers = filter(test.admits, _landmarks([test, *walls]))
            possible = any(not any(t.admits(number) for t in walls) for number in numbers)
        else:
            possible = isinstance(test, Defined) or not any(type(t) is Valued for t in banned)
        if not possible:
            return False
    return True


def _landmarks(tests: list[AttributeTest]) -> list[str]:
    """A number from each stretch into which the ends of intervals cut the line."""
    ends = {end for t in tests if isinstance(t, Interval) for end in (t.low, t.high)}
    return [repr(number) for end in ends for number in (end, nextafter(end, inf))]
