from hypothesis import given, settings
from hypothesis import strategies as st

from sumo import regex
from sumo.doc.core.graph import ArcView
from sumo.doc.core.graph_builder import build
from sumo.doc.core.store import Store
from sumo.doc.matching.flat_patterns import flatten
from sumo.doc.matching.lazy_dfa import Automaton
from sumo.wfst.labels.label import Label, Symbol

TESTS = [
    *(r"a", r"ab", r"\p{Lu}", r"\P{L}", r".", r"[a .*]", r'""'),
    *(".@x=1", ".@{x=1|2}", ".@{x=.}", ".@{x=!.}", ".@{x!=.}", ".@{x=!1}", ".@{x!=2}"),
    *(".@{x=]1,2]}", ".@{x=1,!...}", ".@{y=[.* b]}"),
]
labels = st.recursive(
    st.sampled_from(TESTS),
    lambda inner: st.builds("({} {} {})".format, inner, st.sampled_from("|&-"), inner),
    max_leaves=3,
)
values = st.sets(st.sampled_from(["1", "2", "1.5", "ab"]), max_size=2).map(sorted).map(tuple)
symbols = st.builds(
    Symbol,
    st.sampled_from(["a", "ab", "B", "1", "", "ba"]),
    st.dictionaries(st.sampled_from("xy"), values).map(lambda attrs: tuple(sorted(attrs.items()))),
)


def accepts(machine, symbol):
    store = Store()
    graph = build(store, "", 0, [ArcView(0, 1, symbol)], 1)
    assert graph.arc(0).symbol == symbol
    return Automaton(flatten([machine]), store).ends(0, graph, [0], 0, False) == [1]


@settings(max_examples=300)
@given(labels, st.lists(symbols, min_size=4, max_size=4))
def test_the_kernel_classifies_items_as_labels_do(text, items):
    machine = regex(text)
    for symbol in items:
        assert accepts(machine, symbol) == any(label.matches(symbol) for label in machine.labels)


@given(symbols, symbols)
def test_an_exact_label_matches_one_item(wanted, symbol):
    from sumo import wfst

    machine = wfst.symbol(Label.exactly(wanted))
    assert accepts(machine, wanted)
    assert accepts(machine, symbol) == (symbol == wanted)
