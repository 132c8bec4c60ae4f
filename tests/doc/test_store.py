from hypothesis import given
from hypothesis import strategies as st

from sumo.doc.store import Store
from sumo.wfst.labels import Symbol


@given(st.lists(st.tuples(st.sampled_from("ab"), st.integers(0, 80))))
def test_equal_items_have_equal_numbers_however_many_share_a_label(pairs):
    store = Store()
    pairs = [*(("a", value) for value in range(0, 80, 2)), *pairs]
    symbols = [Symbol(label, (("n", (str(value),)),)) for label, value in pairs]
    numbers = [store.item(symbol) for symbol in symbols]
    assert [store.symbol(number) for number in numbers] == symbols
    assert [store.item(symbol) for symbol in symbols] == numbers
    assert len(set(numbers)) == len(set(symbols))
