"""Arcs that copy a symbol and change its attributes, as `. -> ...@cat=N` does.

The alphabet is open, so such an arc cannot be written out symbol by symbol. Instead its lower
label is an `Amendment`: the symbol written has the name and the attributes of the symbol read,
but for those that the amendment replaces. An amendment stands on the lower side only. Algorithms
that treat a pair of labels as one letter need not know of it; the others use the functions here.
"""

from collections.abc import Iterator, Mapping

from sumo.wfst.labels.attributes import AttributeTest, Defined, Exactly, Only, Spelled, Tests
from sumo.wfst.labels.label import NOTHING, Amendment, Cube, Label
from sumo.wfst.labels.names import ALL_NAMES

Pair = tuple[Label | None, Label | None, bool]
"""The upper label of an arc, its lower label, and whether it copies."""
UNCHANGED = Amendment(frozenset(), frozenset())


def setting(attrs: Mapping[str, tuple[str, ...] | None], keep_others: bool) -> Amendment:
    """The amendment that sets some attributes, and removes those whose values are None."""
    given = {name: values for name, values in attrs.items() if values is not None}
    tests: set[tuple[AttributeTest, bool]] = {(Exactly(*pair), True) for pair in given.items()}
    if not keep_others:
        return Amendment(None, frozenset({*tests, (Only(given), True)}))
    tests |= {(Defined(name), False) for name in attrs if name not in given}
    return Amendment(frozenset(attrs), frozenset(tests))


def amending(upper: Label, amendment: Amendment) -> Pair:
    """The labels of an arc that amends `upper`: ordinary ones, where those say the same."""
    if amendment == UNCHANGED:
        return upper, upper, True
    if amendment.replaced is None and (written := image(upper, amendment)).is_exact:
        return upper, written, False
    return upper, Label.amended(amendment), False


def _is_kept(test: AttributeTest, replaced: frozenset[str] | None) -> bool:
    """Whether a test gives the same outcome before and after some attributes are replaced."""
    if isinstance(test, Spelled) and test.attr is None:
        return True
    return replaced is not None and test.attr not in replaced


def _kept(cube: Cube, replaced: frozenset[str] | None) -> Cube:
    return Cube(cube.names, frozenset(p for p in cube.tests if _is_kept(p[0], replaced)))


def _separable(label: Label, *replaced: frozenset[str] | None) -> Iterator[Cube]:
    """A label's cubes, such that no test concerns both a replaced attribute and a kept one.

    Only `Only` looks at several attributes, so the replaced ones get tests of their own.
    """
    names = frozenset(name for some in replaced for name in some or ())
    for cube in label.cubes:
        mixed = [(t, o) for t, o in cube.tests if isinstance(t, Only) and not names <= t.attrs]
        whole = Label([Cube(cube.names, cube.tests.difference(mixed))])
        for test, outcome in mixed:
            more = [Label.where(Defined(name)) for name in sorted(names - test.attrs)]
            broken = Label.union([Label.where(Only(test.attrs | names), False), *more])
            whole &= ~broken if outcome else broken
        yield from whole.cubes


def _passing(tests: Tests) -> Label:
    return Label([Cube(ALL_NAMES, tests)])


def image(label: Label, amendment: Amendment) -> Label:
    """The symbols that an amendment makes of those of a label."""
    kept = (_kept(cube, amendment.replaced) for cube in _separable(label, amendment.replaced))
    return Label(kept) & _passing(amendment.tests)


def inverted(upper: Label, amendment: Amendment) -> Iterator[Pair]:
    """The arcs that undo an amending arc."""
    replaced = amendment.replaced
    for cube in _separable(upper, replaced):
        kept = _kept(cube, replaced)
        restoring = Amendment(replaced, cube.tests - kept.tests)
        yield amending(Label([kept]) & _passing(amendment.tests), restoring)


def _amendment(pair: Pair) -> Amendment | None:
    _, lower, copy = pair
    return UNCHANGED if copy else lower.amendment if lower else None


def composed(first: Pair, second: Pair) -> list[Pair]:
    """The arcs that do what one arc does, and then another that reads what it wrote."""
    (upper, written, _), (read, lower, _) = first, second
    assert written is not None
    assert read is not None
    before, after = _amendment(first), _amendment(second)
    if before is None:
        built = written.witness()
        if (middle := read & (Label.exactly(built) if built else written)).is_empty:
            return []
        if after == UNCHANGED:
            lower = written if built else middle
        elif after:
            lower = image(middle, after)
            lower = Label.exactly(symbol) if built and (symbol := lower.witness()) else lower
        return [(upper, lower, False)]
    assert upper is not None
    if before == UNCHANGED:
        middle = upper & read
        if middle.is_empty:
            return []
        return [amending(middle, after) if after else (middle, lower, False)]
    middle = image(upper, before) & read
    sources: dict[Amendment | None, Label] = {}
    for cube in _separable(middle, before.replaced, after and after.replaced):
        both = after and _in_turn(before, cube, after)
        sources[both] = sources.get(both, NOTHING) | Label([_kept(cube, before.replaced)])
    narrowed = ((upper & source, both) for both, source in sources.items())
    return [
        amending(source, both) if both else (source, lower, False)
        for source, both in narrowed
        if not source.is_empty
    ]


def _in_turn(first: Amendment, middle: Cube, second: Amendment) -> Amendment:
    """One amendment for two, given the symbols that stand between them."""
    surviving = _kept(middle, second.replaced).tests - _kept(middle, first.replaced).tests
    if first.replaced is None or second.replaced is None:
        return Amendment(None, surviving | second.tests)
    return Amendment(first.replaced | second.replaced, surviving | second.tests)
