from hypothesis import given, settings
from hypothesis import strategies as st

from sumo.doc.lexicon.merging import merged
from sumo.doc.lexicon.value_index import ValueIndex
from sumo.formats.saved import archive
from sumo.formats.tables.table import Table
from sumo.formats.tables.to_lexicon import lexicon

WORDS = st.text("abc", min_size=1, max_size=4)
ROWS = st.lists(
    st.fixed_dictionaries(
        {"form": WORDS, "lemma": WORDS, "weight": st.integers(0, 3)},
        optional={"upos": st.sampled_from(["N", "V", ("N", "V")]), "note": WORDS},
    ),
    max_size=8,
)


def built(rows, edits):
    return lexicon(Table.of(rows), ["lemma"] if edits else [])


@settings(max_examples=150)
@given(ROWS, ROWS, st.booleans(), st.booleans(), st.sampled_from(["first", "both", "none"]))
def test_merging_gives_the_entries_of_both(own, other, edits, other_edits, keeps):
    small, large = built(own, edits), built(other, other_edits)
    # Loading checks every number in the arrays.
    result = archive.loads(archive.dumps("lexicon", merged(small, large, keeps, None)), "lexicon")
    expected = []
    for form in sorted({row["form"] for row in own + other}):
        expected += small.lookup(form) if keeps != "none" else []
        expected += large.lookup(form) if keeps == "both" or form not in small else []
    assert list(result) == expected
    assert result.sizes()["entries"] == len(expected)

    index = ValueIndex(result, "lemma")
    pairs = {(dict(entry.attrs)["lemma"][0], entry.form) for entry in expected}
    assert {(lemma, form) for lemma in index.values() for form in index.forms(lemma)} == pairs
