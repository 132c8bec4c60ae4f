from array import array

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sumo.doc.lexicon.lexicon import Entry, Lexicon
from sumo.errors import InputError, Place, ScriptError
from sumo.formats.saved import archive
from sumo.formats.tables.table import Column, Table
from sumo.formats.tables.to_lexicon import lexicon

WORDS = st.text("ab ", min_size=1, max_size=4)
CELLS = st.none() | st.just("") | WORDS | st.tuples(WORDS, WORDS)
ROWS = st.lists(
    st.fixed_dictionaries(
        {"form": WORDS, "lemma": CELLS, "tag": st.sampled_from([None, "x", ("y", "x"), ()])},
        optional={"weight": st.sampled_from([0, 1.5, -2])},
    ),
    max_size=25,
)


def reference(rows):
    entries = []
    for row in rows:
        cells = {n: row[n] if isinstance(row[n], tuple) else (row[n],) for n in ("lemma", "tag")}
        attrs = [(name, tuple(sorted(set(filter(None, cell))))) for name, cell in cells.items()]
        entries.append(Entry(row["form"], tuple(a for a in attrs if a[1]), row.get("weight", 0)))
    return sorted(dict.fromkeys(entries), key=lambda entry: entry.form)


@given(ROWS, st.sampled_from([[], ["lemma"], ["lemma", "tag"]]), WORDS)
def test_holds_its_rows_in_order_without_duplicates(rows, edits, word):
    built, expected = lexicon(Table.of(rows), edits), reference(rows)
    assert list(built) == expected
    assert built.lookup(word) == [entry for entry in expected if entry.form == word]
    assert built.sizes()["entries"] == len(expected)
    assert built.sizes()["forms"] == len({row["form"] for row in rows})
    assert built.generate({"tag": ["y"], "lemma": [word, "a"]}) == [
        entry
        for entry in expected
        if "y" in dict(entry.attrs).get("tag", ())
        and {word, "a"} & set(dict(entry.attrs).get("lemma", ()))
    ]


VERBS = Table.of(
    {"form": stem + ending, "lemma": stem + "er", "Person": person}
    for stem in ("aim", "aid", "parl")
    for ending, person in (("ons", 1), ("ez", 2.0))
)


def test_edit_scripts_let_entries_share_states():
    plain, edited = lexicon(VERBS).sizes(), lexicon(VERBS, ["lemma"]).sizes()
    assert (plain["analyses"], edited["analyses"]) == (6, 2)
    assert (plain["states"], edited["states"]) == (24, 12)


def test_saved_and_mapped(tmp_path):
    archive.save(tmp_path / "l", "test", lexicon(VERBS, ["lemma"], "verbs", Place("a.sumo", 3)))
    loaded = archive.load(tmp_path / "l", "test")
    assert (loaded.name, loaded.place) == ("verbs", Place("a.sumo", 3))
    assert loaded.lookup("aimez") == [("aimez", (("Person", ("2",)), ("lemma", ("aimer",))), 0)]


@given(st.data())
def test_any_changed_number_is_refused_or_harmless(data):
    state = lexicon(VERBS, ["lemma"]).state()
    name = data.draw(st.sampled_from(["entries", "tags", "fields", "strings", "scripts"]))
    views = [array("i", view) for view in state[name]]
    view = data.draw(st.sampled_from(views))
    view[data.draw(st.integers(0, len(view) - 1))] = data.draw(
        st.integers(-40, 40) | st.integers(-(2**31), 2**31 - 1)
    )
    try:
        changed = Lexicon.from_state({**state, name: tuple(map(memoryview, views))})
        entries = list(archive.loads(archive.dumps("test", changed), "test"))
    except InputError as error:
        assert "damaged" in str(error)
    else:
        assert {entry.form for entry in entries} <= set(VERBS.column("form"))


@pytest.mark.parametrize(
    ("row", "edits", "error", "message"),
    [
        ({"word": "a"}, [], ScriptError, "no column 'form'\nIts columns are: word"),
        ({"form": "a"}, ["lemma"], ScriptError, "no column 'lemma'"),
        ({"form": "a"}, ["form"], ScriptError, "no attribute"),
        ({"form": None, "lemma": "b"}, [], InputError, "in the row {lemma = b}"),
        ({"form": "a", "weight": "heavy"}, [], InputError, "'heavy' in column 'weight'"),
    ],
)
def test_bad_tables(row, edits, error, message):
    with pytest.raises(error, match=message):
        lexicon(Table.of([row]), edits)


def test_a_column_holds_tags_if_its_distinct_values_are_few():
    size = 5000
    forms = Column([f"w{n}" for n in range(size)])
    built = lexicon(Table({"form": forms, "tag": Column(["x", "y"] * (size // 2))}, size))
    assert (built.tags.size, built.fields.size) == (2, 1)
