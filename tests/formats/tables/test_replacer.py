import re

from hypothesis import given
from hypothesis import strategies as st

from sumo.formats.tables.replacer import Replacer

LETTERS = "abé\U0001f600"


@given(
    st.dictionaries(st.text(LETTERS, min_size=1, max_size=3), st.text(LETTERS)), st.text(LETTERS)
)
def test_it_replaces_as_a_regular_expression_of_the_longest_first_does(pairs, text):
    olds = "|".join(sorted(pairs, key=len, reverse=True)) or "$."
    assert Replacer(pairs)(text) == re.sub(olds, lambda found: pairs[found[0]], text)
