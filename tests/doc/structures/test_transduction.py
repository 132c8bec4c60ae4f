"""Graphs rewritten by transducers, against the composition of machines."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sumo import ScriptError, wfst
from sumo.doc.core.graph import Origin
from sumo.doc.core.store import Store
from sumo.doc.document import Document
from sumo.doc.structures.conversion import graph_of_machine
from sumo.doc.structures.layers import of_graph
from sumo.doc.structures.transduction import Transduction
from sumo.lang import regex

SIDE = st.text("abc", max_size=3).map(lambda text: f"({' '.join(text) or 0})")
RULES = st.builds(
    "{} {} {}/{} || {} _".format,
    SIDE,
    st.sampled_from(["->", "->?", "<-", "<->"]),
    SIDE,
    st.integers(0, 2),
    SIDE,
)


def through(graph, rule):
    return Transduction(regex(rule), Origin("rule", None))(graph)


def strings(machine):
    return {path.lower_text: path.weight for path in wfst.paths(wfst.project(machine, "lower"))}


@given(st.lists(st.lists(SIDE, min_size=1, max_size=3), min_size=1, max_size=3), RULES)
def test_the_paths_are_those_of_the_composition(slots, rule):
    lattice = regex(" ".join(f"({' | '.join(slot)}/1)" for slot in slots))
    result = through(graph_of_machine(lattice, Store()), rule)
    assert strings(of_graph(result).machine()) == strings(wfst.compose(lattice, regex(rule)))


@given(st.text("abc", max_size=8), RULES)
def test_spans_stay_in_order_and_over_their_sources(text, rule):
    document = Document.of(text)
    level = document.add("new", through(document.levels[0].graph, rule))
    for path in level.paths(5):
        assert [item.start for item in path] == sorted(item.start for item in path)
        for item in path:
            under = item.children()
            if item.start < item.end:
                assert (item.start, item.end) == (under[0].start, under[-1].end)


@pytest.mark.parametrize(
    ("text", "rule", "spans"),
    [
        ("œuf", "œ -> o e", [("o", 0, 1), ("e", 0, 1), ("u", 1, 2), ("f", 2, 3)]),
        ("oeuf", "o e -> œ", [("œ", 0, 2), ("u", 2, 3), ("f", 3, 4)]),
        ("a-b", r"\- -> 0", [("a", 0, 1), ("b", 2, 3)]),
        ("sa", "0 -> e || # _ s", [("e", 0, 0), ("s", 0, 1), ("a", 1, 2)]),
        ("at", "a -> ... h", [("a", 0, 1), ("h", 1, 1), ("t", 1, 2)]),
        ("axxxb", "x+ ->@ y", [("a", 0, 1), ("y", 1, 4), ("b", 4, 5)]),
    ],
)
def test_spans_follow(text, rule, spans):
    result = through(Document.of(text).levels[0].graph, rule)
    assert [(i.label, i.start, i.end) for i in Document(result).levels[0]] == spans


@pytest.mark.parametrize(("rule", "message"), [("a (0:b)*", "without end"), ("a:.", "class")])
def test_endless_outputs_are_refused(rule, message):
    with pytest.raises(ScriptError, match=message):
        through(Document.of("a").levels[0].graph, rule)
