"""Lookup that obeys flags, against the same machine with its flags compiled away."""

import pickle
from array import array
from contextlib import suppress
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo
from sumo import wfst
from sumo.errors import InputError, LimitError, SumoError
from sumo.formats.saved import archive
from sumo.wfst import ANY, Arc, Label
from sumo.wfst.lookahead.flagged_machine import obeying_flags, table_for
from sumo.wfst.lookahead.lookup_table import LookupTable
from sumo.wfst.lookahead.trellis import Trellis

FLAGS = ["@P.F.a@", "@N.F.a@", "@U.F.b@", "@R.F.a@", "@D.F.a@", "@C.F@", "@R.G@", "@P.G.a@"]
WORDS = ["".join(word) for size in range(4) for word in product("abz", repeat=size)]


def network(arcs, finals):
    def label(name):
        return ANY if name == "?" else Label.named(name) if name else None

    built = [(q, Arc(label(u), label(x), w, to, u == "?")) for q, u, x, w, to in arcs]
    return wfst.build(built, finals)


@st.composite
def machines(draw):
    """Loops that read nothing also write nothing, so each word has finitely many analyses."""
    arcs = [(0, FLAGS[0], FLAGS[0], 0, 0)]
    for _ in range(draw(st.integers(3, 12))):
        source, target = draw(st.integers(0, 3)), draw(st.integers(0, 3))
        upper = draw(st.sampled_from(["", "a", "b", "+N", "?", *FLAGS]))
        lower = "?" if upper == "?" else draw(st.sampled_from(["", "", "a", "b", *FLAGS[2:5]]))
        arcs.append((source, upper, lower, draw(st.sampled_from([0, 0, 1, 2.5])), target))
    silent = [arc for arc in arcs if arc[2] in ("", *FLAGS)]
    if any(arc[1] not in ("", *FLAGS) for arc in silent):
        arcs = [arc for arc in arcs if arc not in silent or arc[0] < arc[4] or arc is arcs[0]]
    return obeying_flags(network(arcs, {3: 0.5, draw(st.integers(0, 3)): 0}))


@given(machines())
def test_lookup_agrees_with_the_expansion(machine):
    for word in WORDS:
        assert machine.lookup(word) == machine.expanded.lookup(word)


@settings(max_examples=30)
@given(machines())
def test_composition_and_inversion_keep_the_flags(machine):
    below, above = sumo.regex("(a:b/1 | b:a | b:0 z | z)*"), sumo.regex("(x:a | y:b | z)*")
    found = wfst.invert(wfst.compose(above, machine, below))
    expected = wfst.compose(above, machine.expanded, below)
    assert "expanded" not in vars(found)
    for word in WORDS[:13]:
        assert found.lookdown(word) == expected.lookup(word)


def many_flags(count):
    arcs = [(n, f"@P.F{n}.{x}@", x, 0, n + 1) for n in range(count) for x in "ab"]
    return obeying_flags(network([*arcs, (count, "@R.F0.a@", "", 0, count + 1)], {count + 1: 0}))


def test_flags_that_would_explode_are_not_expanded(monkeypatch):
    monkeypatch.setenv("SUMO_MAX_STATES", "1000")
    machine = wfst.optimize(many_flags(40))
    for copy in (
        pickle.loads(pickle.dumps(machine)),
        archive.loads(archive.dumps("x", machine), "x"),
    ):
        assert (copy.lookup("ab" * 20), copy.lookup("ba" * 20)) == ([("", 0)], [])
    with pytest.raises(LimitError, match="compiling the flag diacritics away"):
        wfst.determinize(machine)


def flagged(pattern):
    return obeying_flags(wfst.concat(wfst.symbol("@P.F.a@"), pattern))


def test_many_paths_with_one_output_cost_little():
    twice = network([(0, "x", "a", 0, 0), (0, "x", "a", 1, 1), (1, "", "", 0, 0)], {0: 0})
    assert flagged(twice).lookup("a" * 20_000) == [("x" * 20_000, 0)]


def test_too_many_outputs_are_an_error_and_the_next_lookup_works(monkeypatch):
    monkeypatch.setenv("SUMO_MAX_ARCS", "10000")
    machine = flagged(sumo.regex("(x:a | y:a)*"))
    with pytest.raises(LimitError, match="too many outputs|number of outputs"):
        machine.lookup("a" * 40)
    assert machine.lookup("a") == [("x", 0), ("y", 0)]


def test_a_loop_that_reads_nothing_is_not_followed():
    assert flagged(sumo.regex("a (x:0)* b")).lookup("ab") == [("ab", 0)]


@pytest.fixture(scope="module")
def state():
    return table_for(flagged(sumo.regex('"+N":a . | <ab>:<ba>/1')), "lower").state()


@settings(max_examples=200)
@given(
    st.sampled_from(["states", "arcs"]), st.integers(0, 200), st.integers(-5, 12) | st.just(2**30)
)
def test_a_damaged_table_is_refused_or_harmless(state, part, at, value):
    cells = array("i", state["views"][part])
    cells[at % len(cells)] = value
    table = LookupTable.from_state({**state, "views": {**state["views"], part: memoryview(cells)}})
    try:
        table.check()
    except InputError:
        return
    with suppress(SumoError):
        assert len(Trellis(table).apply("ab")) <= 2
