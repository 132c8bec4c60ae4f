"""Arcs that change attributes, against the relations that they stand for on a small universe."""

from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st

from sumo import wfst
from sumo.wfst.labels.amendments import amending, setting
from sumo.wfst.labels.label import ANY, Defined, Has, Label, Only, Symbol

VALUES = [None, ("1",), ("2",)]
UNIVERSE = [
    Symbol(name, tuple((a, v) for a, v in zip("kmn", values, strict=True) if v))
    for name in "ab"
    for values in product(VALUES, VALUES[:2], VALUES[:2])
]
TESTS = [Has("k", ["1"]), Defined("n"), Defined("m"), Only([]), Only(["k"]), Only(["n"])]
simple = st.builds(Label.where, st.sampled_from(TESTS), st.booleans()) | st.sampled_from(
    [ANY, Label.named("a")]
)
labels = simple | st.builds(Label.__and__, simple, simple) | st.builds(Label.__or__, simple, simple)
changes = st.dictionaries(st.sampled_from("kn"), st.sampled_from(VALUES[:2]))


@st.composite
def arcs(draw):
    """A machine of one arc, and its pairs of symbols."""
    upper, attrs, keeps = draw(labels), draw(changes), draw(st.booleans())

    def changed(symbol):
        held = (dict(symbol.attrs) if keeps else {}) | attrs
        return Symbol(symbol.label, tuple(sorted(pair for pair in held.items() if pair[1])))

    top, bottom, copy = amending(upper, setting(attrs, keeps))
    machine = wfst.build([(0, wfst.Arc(top, bottom, 0.0, 1, copy))], {1: 0.0})
    return machine, {(x, changed(x)) for x in UNIVERSE if upper.matches(x)}


def pairs_of(machine):
    found = set()
    for symbol in UNIVERSE:
        given = wfst.compose(wfst.symbol(Label.exactly(symbol)), machine)
        written = wfst.project(given, "lower").labels
        found |= {(symbol, y) for y in UNIVERSE if any(label.matches(y) for label in written)}
    return found


def then(first, second):
    return {(x, z) for x, y in first for middle, z in second if y == middle}


def turned(pairs):
    return {(y, x) for x, y in pairs}


@settings(max_examples=40)
@given(arcs(), arcs())
def test_composition_and_inversion_are_those_of_relations(first, second):
    assert pairs_of(wfst.compose(first[0], second[0])) == then(first[1], second[1])
    assert pairs_of(wfst.invert(wfst.invert(first[0]))) == first[1]
    if first[0].amends and second[0].amends:
        assert pairs_of(wfst.invert(first[0])) == turned(first[1])
        there_and_back = wfst.compose(first[0], wfst.invert(second[0]))
        if there_and_back.amends:
            assert pairs_of(there_and_back) == then(first[1], turned(second[1]))
