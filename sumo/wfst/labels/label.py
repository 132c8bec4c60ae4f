"""Arc labels: sets of symbols over an open alphabet, closed under `&`, `|`, `-` and `~`."""

import struct
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from sumo.wfst.labels.attributes import (
    KINDS,
    AttributeTest,
    Defined,
    Exactly,
    Has,
    Interval,
    Only,
    Spelled,
    Symbol,
    Tests,
    Valued,
    satisfiable,
)
from sumo.wfst.labels.names import ALL_NAMES, Names, Ranges

__all__ = ["ANY", "EDGE", "MATCHED", "Cube", "Label", "Names", "Symbol"]
__all__ += ["Defined", "Exactly", "Has", "Interval", "Only", "Spelled", "AttributeTest", "Valued"]


class Cube(NamedTuple):
    """The symbols that have one of `names` and give each test its stated outcome."""

    names: Names
    tests: Tests = frozenset()

    def matches(self, symbol: Symbol) -> bool:
        return symbol.label in self.names and all(
            test.holds(symbol) == outcome for test, outcome in self.tests
        )


class Amendment(NamedTuple):
    """How an arc changes the symbol that it copies (see `amendments`).

    The `replaced` attributes, or all of them for None, get values that pass `tests`.
    """

    replaced: frozenset[str] | None
    tests: Tests


def _meet(left: Cube, right: Cube) -> Cube:
    names, tests = left.names & right.names, left.tests | right.tests
    if not names or not tests:
        return Cube(names)
    if (name := names.single) is not None:
        # On a known name, a test of its spelling is settled at once.
        settled = {pair for pair in tests if isinstance(pair[0], Spelled) and pair[0].attr is None}
        if any(test.admits(name) != outcome for test, outcome in settled):
            return Cube(Names())
        tests -= settled
    known = tests in (left.tests, right.tests)
    return Cube(names if known or satisfiable(tests) else Names(), tests)


def _simplified(cubes: Iterable[Cube]) -> frozenset[Cube]:
    """The same union, with one cube for each set of tests and no test that decides nothing."""
    groups: dict[Tests, list[Names]] = {}
    for names, tests in cubes:
        if names:
            groups.setdefault(tests, []).append(names)
    merged = {tests: Names.union(parts) for tests, parts in groups.items()}
    if len(merged) > 1:
        for tests, names in merged.items():
            for test, outcome in tests:
                rest = tests - {(test, outcome)}
                if names in (merged.get(rest), merged.get(rest | {(test, not outcome)})):
                    kept = [Cube(n, t) for t, n in merged.items() if n != names or not rest <= t]
                    return _simplified([*kept, Cube(names, rest)])
    return frozenset(Cube(names, tests) for tests, names in merged.items())


class Label:
    """An immutable set of symbols: a union of cubes, and perhaps markers.

    A marker, such as the edge of the string, is a letter outside the alphabet: no symbol equals
    it and `ANY` does not hold it. Equal labels are the same set; labels with tests can be the
    same set without being equal.

    >>> noun = Label.named("wug") & Label.where(Has("cat", ["N"]))
    >>> noun.witness(), (noun - ANY).is_empty
    (Symbol(label='wug', attrs=(('cat', ('N',)),)), True)
    """

    name: str | None = None
    """Set when the label is just a name, and so holds every symbol of that name."""
    marks: frozenset[str] = frozenset()
    amendment: Amendment | None = None
    _key: object

    def __init__(self, cubes: Iterable[Cube] = (), marks: frozenset[str] = frozenset()) -> None:
        self.cubes = _simplified(cubes)
        self.marks = marks
        if len(self.cubes) == 1 and not marks:
            ((names, tests),) = self.cubes
            self.name = None if tests else names.single
        self._key = (self.cubes, marks) if self.name is None else self.name

    @staticmethod
    @lru_cache(maxsize=1 << 14)
    def named(name: str) -> "Label":
        label = Label.__new__(Label)
        label.name = label._key = name
        return label

    @staticmethod
    def where(test: AttributeTest, holds: bool = True) -> "Label":
        """The symbols of any name on which a test has this outcome."""
        tests = frozenset([(test, holds)])
        return Label([Cube(ALL_NAMES, tests)] if satisfiable(tests) else [])

    @staticmethod
    def exactly(symbol: Symbol) -> "Label":
        """The set of one symbol, with no further attribute or value."""
        tests = [Only(name for name, _ in symbol.attrs), *(Exactly(*a) for a in symbol.attrs)]
        return Label([Cube(Names.of(symbol.label), frozenset((test, True) for test in tests))])

    @staticmethod
    def marker(name: str) -> "Label":
        return Label(marks=frozenset([name]))

    @staticmethod
    def amended(amendment: Amendment) -> "Label":
        """The lower label of an arc that amends its upper symbol. It counts as a marker."""
        replaced = amendment.replaced and sorted(amendment.replaced)
        label = Label.marker(f"{replaced} {sorted(map(repr, amendment.tests))}")
        label.amendment, label._key = amendment, ("amended", amendment)
        return label

    @staticmethod
    def union(labels: Iterable["Label"]) -> "Label":
        parts = list(labels)
        marks = frozenset(mark for label in parts for mark in label.marks)
        return Label((cube for label in parts for cube in label.cubes), marks)

    @cached_property
    def cubes(self) -> frozenset[Cube]:
        assert self.name is not None
        return frozenset([Cube(Names.of(self.name))])

    @property
    def is_empty(self) -> bool:
        return self.name is None and not self.cubes and not self.marks

    @property
    def has_tests(self) -> bool:
        return self.name is None and any(cube.tests for cube in self.cubes)

    def matches(self, symbol: Symbol) -> bool:
        if self.name is not None:
            return symbol.label == self.name
        return any(cube.matches(symbol) for cube in self.cubes)

    def witness(self) -> Symbol | None:
        """The one symbol that an arc writes if this is its lower label. None for a class."""
        return self._witness

    @cached_property
    def _witness(self) -> Symbol | None:
        if self.name is not None:
            return Symbol(self.name)
        if len(self.cubes) != 1 or self.marks:
            return None
        (cube,) = self.cubes
        if (name := cube.names.single) is None:
            return None
        attrs: dict[str, set[str]] = {}
        for test, outcome in cube.tests:
            if outcome and test.attr is not None:
                values = test.values if isinstance(test, Has | Exactly) else ()
                attrs.setdefault(test.attr, set()).update(values)
        for test, outcome in cube.tests:
            if isinstance(test, Exactly) and outcome:
                attrs[test.attr] = set(test.values)
            elif test.attr in attrs and not outcome:
                attrs[test.attr] = {value for value in attrs[test.attr] if not test.admits(value)}
        symbol = Symbol(name, tuple((a, tuple(sorted(attrs[a]))) for a in sorted(attrs)))
        return symbol if cube.matches(symbol) else None

    @cached_property
    def is_exact(self) -> bool:
        """Whether the label is `Label.exactly` some symbol."""
        symbol = self.witness() if self.has_tests else None
        return symbol is not None and self == Label.exactly(symbol)

    def __and__(self, other: "Label") -> "Label":
        for one, rest in ((self, other), (other, self)):
            if one.is_exact or (one.name is not None and not rest.has_tests):
                return one if rest.matches(one.witness() or Symbol("")) else NOTHING
        cubes = (_meet(left, right) for left in self.cubes for right in other.cubes)
        return Label(cubes, self.marks & other.marks)

    def __or__(self, other: "Label") -> "Label":
        return Label.union([self, other])

    def __sub__(self, other: "Label") -> "Label":
        if self.is_exact:
            return NOTHING if self & other == self else self
        cubes = self.cubes
        for names, tests in other.cubes:
            outside = [Cube(~names), *(Cube(names, frozenset([(t, not o)])) for t, o in tests)]
            inside = Cube(names, tests)
            apart = [cube for cube in cubes if not _meet(cube, inside).names]
            cut = [_meet(cube, part) for cube in cubes.difference(apart) for part in outside]
            cubes = _simplified(apart + cut)
        return Label(cubes, self.marks - other.marks)

    def __invert__(self) -> "Label":
        return ANY - self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Label) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __str__(self) -> str:
        from sumo.wfst.labels.notation import label_text

        return label_text(self)

    def __repr__(self) -> str:
        return f"<Label {self}>"

    def state(self) -> dict[str, Any]:
        if self.amendment:
            replaced, tests = self.amendment
            return {"replaced": replaced, "tests": _tests_state(tests)}
        cubes = [
            (_ranges_state(names.ranges), names.words, names.others, _tests_state(tests))
            for names, tests in self.cubes
        ]
        return {"cubes": cubes, "marks": self.marks}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Label":
        if "replaced" in state:
            return cls.amended(Amendment(state["replaced"], _tests_of(state["tests"])))
        cubes = [
            Cube(Names(_ranges_of(codes), words, others), _tests_of(tests))
            for codes, words, others, tests in state["cubes"]
        ]
        return cls(cubes, state["marks"])


@lru_cache(maxsize=1024)
def _ranges_state(ranges: Ranges) -> tuple[int, ...] | bytes:
    """A class such as all letters has hundreds of ranges, and is saved many times over."""
    codes = tuple(code for pair in ranges for code in pair)
    return codes if len(codes) < 16 else struct.pack(f"<{len(codes)}i", *codes)


def _ranges_of(codes: Sequence[int]) -> Ranges:
    if isinstance(codes, bytes):
        return _unpacked(codes)
    return tuple(zip(codes[::2], codes[1::2], strict=True))


@lru_cache(maxsize=1024)
def _unpacked(packed: bytes) -> Ranges:
    return tuple(struct.iter_unpack("<2i", packed))


def _tests_state(tests: Tests) -> list[Any]:
    return [(type(test).__name__, test.fields, outcome) for test, outcome in tests]


def _tests_of(state: list[Any]) -> Tests:
    return frozenset((KINDS[kind](*fields), outcome) for kind, fields, outcome in state)


NOTHING = Label()
ANY = Label([Cube(ALL_NAMES)])
EDGE = Label.marker("#")
"""The edge of the string, in a context."""
MATCHED = Label.marker("...")
"""The matched text, in the replacement of a rewrite rule."""
