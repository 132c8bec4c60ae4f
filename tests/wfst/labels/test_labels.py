"""Labels are sets: their algebra against membership, symbol by symbol."""

import pytest
import regex
from hypothesis import given
from hypothesis import strategies as st

from sumo import wfst
from sumo.errors import ScriptError
from sumo.wfst.labels.label import (
    ANY,
    EDGE,
    MATCHED,
    Cube,
    Defined,
    Exactly,
    Has,
    Interval,
    Label,
    Names,
    Only,
    Spelled,
    Symbol,
    Valued,
)
from sumo.wfst.minterms import minterms

NAMES = ["a", "b", "d", "É", "ab", "", "other"]
VALUES = [None, (), ("1",), ("2",), ("1", "2"), ("x",), ("0.5",), ("1", "x")]
SYMBOLS = [
    Symbol(name, tuple((attr, v) for attr, v in (("x", x), ("y", y)) if v is not None))
    for name in NAMES
    for x in VALUES
    for y in (None, ("1",))
]
TESTS = [
    Has("x", ["1"]),
    Has("x", ["1", "2"]),
    Has("y", ["1"]),
    Valued("x"),
    Defined("x"),
    Exactly("x", ["1"]),
    Interval("x", 0, 1, False, True),
    Interval("x", 1, 2, False, True),
    Only(["x"]),
    Spelled(None, wfst.concat(wfst.symbol("a"), wfst.closure(wfst.symbol(ANY)))),
    Spelled("x", wfst.string("x")),
]
BASIC = [
    *((Label.named(name), lambda s, name=name: s.label == name) for name in ["a", "b", "ab", ""]),
    *((Label.where(test), test.holds) for test in TESTS),
    *((Label.exactly(symbol), symbol.__eq__) for symbol in SYMBOLS[:7:2]),
    (ANY, lambda s: True),
    (Label([Cube(Names(((ord("a"), ord("d")),)))]), lambda s: s.label in ("a", "b", "d")),
]


def combined(operator, left, right):
    (a, in_a), (b, in_b) = left, right
    return {
        "&": lambda: (a & b, lambda s: in_a(s) and in_b(s)),
        "|": lambda: (a | b, lambda s: in_a(s) or in_b(s)),
        "-": lambda: (a - b, lambda s: in_a(s) and not in_b(s)),
        "~": lambda: (~a, lambda s: not in_a(s)),
    }[operator]()


sets = st.recursive(
    st.sampled_from(BASIC),
    lambda inner: st.builds(combined, st.sampled_from("&&|-~"), inner, inner),
    max_leaves=6,
)


@given(sets)
def test_operators_are_those_of_sets(drawn):
    label, holds = drawn
    assert [label.matches(symbol) for symbol in SYMBOLS] == [holds(symbol) for symbol in SYMBOLS]
    assert (label - label).is_empty and (label & ~label).is_empty
    assert label.witness() is None or holds(label.witness())
    assert Label.from_state(label.state()) == label


@given(st.lists(sets, min_size=1, max_size=4))
def test_minterms_partition_their_labels(drawn):
    atoms, parts = minterms(label for label, _ in drawn)
    for symbol in SYMBOLS:
        holders = [n for n, atom in enumerate(atoms) if atom.matches(symbol)]
        assert len(holders) <= 1
        assert all(holds(symbol) == bool({*holders} & {*parts[label]}) for label, holds in drawn)


@pytest.mark.parametrize(
    ("inside", "outside"),
    [
        (Has("x", ["1"]), Has("x", ["1", "2"])),
        (Has("x", ["1"]), Valued("x")),
        (Valued("x"), Defined("x")),
        (Has("x", ["0.5"]), Interval("x", 0, 1, False, False)),
        (Interval("x", 0, 1, False, True), Interval("x", 0, 1, True, True)),
        (Only(["x"]), Only(["x", "y"])),
        (Exactly("x", ["1"]), Has("x", ["1"])),
    ],
)
def test_one_test_can_imply_another(inside, outside):
    assert (Label.where(inside) - Label.where(outside)).is_empty
    assert not (Label.where(outside) - Label.where(inside)).is_empty


def test_what_a_label_builds():
    chat, gender = Label.named("chat"), Label.where(Has("gen", ["Masc", "Fem"]))
    assert (
        str((chat & gender & Label.where(Has("cat", ["N"]))).witness())
        == "chat@{cat=N,gen=Fem|Masc}"
    )
    assert gender.witness() is (chat & Label.where(Valued("gen"))).witness() is None


@pytest.mark.parametrize("name", ["#", "...", "0", "", "@0@", "<0.0", "\0"])
def test_no_symbol_is_a_marker(name):
    for marker in EDGE, MATCHED:
        assert (marker & ANY).is_empty and (marker & Label.named(name)).is_empty
    own, x = wfst.symbol(name), wfst.symbol("x")
    rule = wfst.rewrite(wfst.RewriteRule(x, own, [(own, None)]))
    given_symbols = [Symbol("x"), Symbol(name), Symbol("x")]
    assert wfst.transduce(rule, given_symbols) == [((Symbol("x"), Symbol(name), Symbol(name)), 0)]


@pytest.mark.parametrize("name", ["L", "Arabic", "Nd", "Script=Han", "InThai", "Cs"])
def test_unicode_properties_are_those_of_the_regex_package(name):
    inside, outside = wfst.unicode_class(name), wfst.unicode_class(name, negated=True)
    pattern = regex.compile(rf"\p{{{name}}}")
    for code in [*range(0, 0x1000, 3), *range(0x1000, 0x110000, 997), 0x10FFFF]:
        symbol = Symbol(chr(code))
        assert inside.matches(symbol) == bool(pattern.match(chr(code))) != outside.matches(symbol)
    assert not outside.matches(Symbol("two"))
    # A set with two names, such as Han and Script=Han, prints by the one that was used first.
    assert wfst.unicode_class(str(inside).removeprefix(r"\p{").removesuffix("}")) == inside


@pytest.mark.parametrize("name", ["Klingon", "", "L}|a{1"])
def test_unknown_property(name):
    with pytest.raises(ScriptError, match="is not a Unicode property"):
        wfst.unicode_class(name)
