from hypothesis import given
from hypothesis import strategies as st

from sumo.doc.core.graph import characters
from sumo.doc.core.store import Store
from sumo.wfst.labels.label import Symbol
from tests.doc.lattices import compiled


@given(st.lists(st.tuples(st.sampled_from("ab"), st.integers(0, 80))))
def test_equal_items_have_equal_numbers_however_many_share_a_label(pairs):
    store = Store()
    pairs = [*(("a", value) for value in range(0, 80, 2)), *pairs]
    symbols = [Symbol(label, (("n", (str(value),)),)) for label, value in pairs]
    numbers = [store.item(symbol) for symbol in symbols]
    assert [store.symbol(number) for number in numbers] == symbols
    assert [store.item(symbol) for symbol in symbols] == numbers
    assert len(set(numbers)) == len(set(symbols))


def test_an_item_is_the_same_whichever_of_its_fields_are_tags():
    """In one lexicon `lemma` is a tag, in the other an edit script, and the rule has no tags."""
    cut = compiled("""
        rows = table([{form = "ab", lemma = "a", cat = "N"}]);
        tagged = lexicon(rows);
        edited = lexicon(rows, {edits = ["lemma"]});
        grammar cut {
            $tagged -> .../2 ,, $edited -> .../1 ,, <ab> -> ab@{lemma=a, cat=N}/3
                ,, <ab> -> ab@{lemma=b, cat=N}/4
        }""")["cut"]
    graph = cut(characters(Store(), "ab"))
    arcs = [graph.arc(number) for number in range(len(graph))]
    assert [(dict(arc.symbol.attrs)["lemma"], arc.weight) for arc in arcs] == [
        (("a",), 1),
        (("b",), 4),
    ]
