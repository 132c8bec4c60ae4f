import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sumo.errors import InputError, LimitError, ScriptError
from sumo.formats.saved import archive
from sumo.formats.tables import operations
from sumo.formats.tables.table import Table

CELLS = st.sampled_from([None, "a", "b", 2, ("a", "b")])


def rows(*names):
    return st.lists(st.fixed_dictionaries(dict.fromkeys(names, CELLS)), max_size=8)


def filled(table):
    return [{name: cell for name, cell in row.items() if cell is not None} for row in table]


@given(rows("x", "y", "z"))
def test_convert_replaces_what_it_takes_and_asks_once(given_rows):
    calls = []

    def made(x, y):
        return [] if x == y else [{"new": x}, {"z": y}][: 1 + (x == "a")]

    def function(x, y):
        calls.append((x, y))
        return made(x, y)

    result = operations.convert(Table.of(given_rows), ["x", "y"], function)
    assert calls == list(dict.fromkeys((row["x"], row["y"]) for row in given_rows))
    assert filled(result) == filled(
        {"z": row["z"], **new} for row in given_rows for new in filled(made(row["x"], row["y"]))
    )


@given(rows("k", "x"), rows("k", "y"))
def test_two_tables(left, right):
    first, second = Table.of(left), Table.of(right)
    assert filled(operations.concat([first, second])) == filled(left + right)
    rest = [row for row in right if row["k"] not in [own["k"] for own in left]]
    assert filled(operations.prefer(first, second, ["k"])) == filled(left + rest)
    assert filled(operations.join(first, second, ["k"])) == filled(
        {**own, **other}
        for own in left
        for other in [row for row in right if row["k"] == own["k"]] or [{}]
    )


@given(rows("k", "x"), CELLS)
def test_one_table(given_rows, cell):
    table = Table.of(given_rows)
    firsts = [row for n, row in enumerate(given_rows) if row not in given_rows[:n]]
    assert list(operations.distinct(table)) == firsts
    chosen = [row for row in given_rows if row["k"] == cell]
    assert list(table.matching("k", cell)) == chosen
    assert list(operations.keep(table, "k", lambda own: own == cell)) == chosen
    groups = {}
    for row in given_rows:
        groups[row["k"]] = groups.get(row["k"], ()) + operations.each(row["x"])
    assert list(operations.group(table, ["k"])) == [{"k": k, "x": x} for k, x in groups.items()]
    swapped = operations.rename(table, {"k": "x", "x": "k"})
    assert list(swapped) == [{"k": row["x"], "x": row["k"]} for row in given_rows]


@given(rows("k", "x"))
def test_saved(tmp_path_factory, given_rows):
    path = tmp_path_factory.getbasetemp() / "table"
    archive.save(path, "test", operations.distinct(Table.of(given_rows), ["k"]))
    assert list(archive.load(path, "test")) == list(
        operations.distinct(Table.of(given_rows), ["k"])
    )


def test_replace_takes_the_longest_first():
    table = Table.of([{"form": "coeur"}, {"form": ("oeil", 1)}, {"form": None}])
    replaced = operations.replace(table, "form", {"o": "0", "oe": "œ"})
    assert list(replaced.column("form")) == ["cœur", ("œil", 1), None]
    assert operations.replace(table, "form", {"o": "", "e": "E"}).row(0) == {"form": "cEur"}


def test_costs_add_to_weights():
    table = Table.of([{"n": "3", "weight": 1}, {"n": 1}, {"n": None}])
    assert list(operations.costs(table, "n", 1)) == [
        {"weight": pytest.approx(cost)}
        for cost in (1 + math.log(7 / 4), math.log(3.5), math.log(7))
    ]
    with pytest.raises(InputError, match="0 in column 'n' is not a count"):
        operations.costs(table, "n")


def test_a_failing_conversion_names_its_row():
    def refuse(x):
        raise ScriptError("no")

    with pytest.raises(ScriptError, match="the row {x = a}"):
        operations.convert(Table.of([{"x": "a"}]), ["x"], refuse)


def test_a_join_neither_loses_a_column_nor_explodes(monkeypatch):
    table = Table.of([{"k": 1, "x": n} for n in range(10)])
    with pytest.raises(ScriptError, match="both tables have the column 'x'"):
        operations.join(table, table, ["k"])
    monkeypatch.setenv("SUMO_MAX_ROWS", "50")
    with pytest.raises(LimitError, match="SUMO_MAX_ROWS"):
        operations.join(table, table.without(["x"]), ["k"])


def test_parting_and_joining_a_table_does_not_multiply_its_values():
    table = Table.of({"n": n} for n in range(10))
    for _ in range(12):
        halves = [operations.keep(table, "n", test) for test in ((5).__gt__, (5).__le__)]
        table = operations.concat(halves)
    assert list(table.column("n")) == list(table.column("n").values) == list(range(10))
