"""Operations on whole tables. Rows are copied and reordered by the compiled loops of `codes`."""

import math
from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import accumulate, compress
from typing import Any

from sumo.errors import ScriptError, SumoError
from sumo.formats.tables import codes as loops
from sumo.formats.tables.replacer import Replacer
from sumo.formats.tables.table import Cell, Column, Table, numbers, text

Row = Mapping[str, Cell]


def integers(values: Iterable[int]) -> memoryview:
    return memoryview(array("i", values))


def spread(table: Table, groups: memoryview, counts: Iterable[int]) -> tuple[Table, memoryview]:
    """Repeat each row as often as its group's count says.

    Also returns a number for each copy. If the counts are 2 and 3, the copies of a row of the first
    group are numbered 0 and 1, and those of a row of the second group 2, 3 and 4.
    """
    rows, picks = loops.expand(groups, integers(accumulate(counts, initial=0)))
    return table.take(rows), picks


def combine(first: Column, second: Column, function: Callable[[Any, Any], Cell]) -> Column:
    groups, rows = loops.group([first.codes, second.codes], len(first))
    return Column([function(first[row], second[row]) for row in rows], groups)


def overlay(table: Table, columns: Mapping[str, Column]) -> Table:
    """Add columns. Where the table has one already, it keeps the cells that the new one lacks."""
    merged = {
        name: combine(table.columns[name], column, lambda old, new: old if new is None else new)
        for name, column in columns.items()
        if name in table.columns
    }
    return table.with_columns({**columns, **merged})


def add_weights(table: Table, weights: Column) -> Table:
    if not any(weights.values):
        return table
    if "weight" in table.columns:
        weights = combine(numbers(table, "weight"), weights, lambda a, b: (a or 0) + (b or 0))
    return table.with_columns({"weight": weights})


def convert(table: Table, names: Sequence[str], function: Callable[..., Sequence[Row]]) -> Table:
    """Replace the named columns by the fields of the rows that `function` makes of their cells.

    It is called once for each distinct combination of cells.
    """
    groups, firsts = table.groups(names)
    taken = [table.column(name) for name in names]
    results = []
    for row in firsts:
        try:
            results.append(function(*(column[row] for column in taken)))
        except SumoError as error:
            error.hint = f"{error.hint}\nThis was in {table.describe(row)}.".lstrip()
            raise
    made = Table.of(row for rows in results for row in rows)
    table, picks = spread(table.without(names), groups, map(len, results))
    return overlay(table, made.take(picks).columns)


def concat(tables: Sequence[Table]) -> Table:
    """The rows of each table in turn. A column that one of them lacks is nil there."""
    tables = [table for table in tables if table.size] or tables
    if len(tables) == 1:
        return tables[0]
    columns = {}
    for name in dict.fromkeys(name for table in tables for name in table.columns):
        values: list[Cell] = []
        parts = []
        for table in tables:
            column = table.columns.get(name) or Column.filled(None, table.size)
            # Drop unused values, or splitting a table and joining it again would double them.
            column = column.used() if len(column.values) > table.size else column
            parts.append((column.codes, len(values)))
            values += column.values
        columns[name] = Column(values, loops.chain(parts))
    return Table(columns, sum(map(len, tables)))


def distinct(table: Table, names: Sequence[str] = ()) -> Table:
    """The first of each set of rows that agree in these columns, or in all."""
    return table.take(table.groups(names or table.names)[1])


def _shared_groups(
    first: Table, second: Table, keys: Sequence[str]
) -> tuple[memoryview, memoryview, int]:
    """Number the rows of two tables by their keys; also count the keys."""
    sides = [Table({key: side.column(key) for key in keys}, side.size) for side in (first, second)]
    groups, firsts = concat(sides).groups(keys)
    return groups[: first.size], groups[first.size :], len(firsts)


def prefer(first: Table, second: Table, keys: Sequence[str] = ("form",)) -> Table:
    """The rows of `first`, and those of `second` whose key is not in `first`."""
    if not first.size:
        return second
    own, others, count = _shared_groups(first, second, keys)
    taken = set(own)
    return concat([first, spread(second, others, (g not in taken for g in range(count)))[0]])


def join(left: Table, right: Table, keys: Sequence[str]) -> Table:
    """Each row of `left` with each row of `right` that has its keys, or with nils if none has."""
    if clashes := set(left.names) & set(right.names) - set(keys):
        hint = "Rename it in one of them, or make it a key."
        raise ScriptError(f"both tables have the column {min(clashes)!r}", hint)
    own, others, count = _shared_groups(left, right, keys)
    # Each key that `right` lacks is given a row of nils.
    missing = sorted(set(range(count)) - set(others))
    added = Table({n: right.columns[n] for n in right.names if n not in keys}, right.size)
    nils = Table({name: Column.filled(None, len(missing)) for name in added.names}, len(missing))
    offsets, order = loops.buckets(loops.chain([(others, 0), (integers(missing), 0)]), count)
    rows, picks = loops.expand(own, offsets)
    partners = concat([added, nils]).take(loops.gather(order, picks))
    return left.take(rows).with_columns(partners.columns)


def group(table: Table, keys: Sequence[str]) -> Table:
    """One row for each key, whose other cells are arrays of the values that its rows had."""
    groups, firsts = table.groups(keys)
    offsets, order = loops.buckets(groups, len(firsts))
    columns = {}
    for name in table.names:
        if name not in keys:
            cells = list(table.columns[name].take(order))
            runs = (cells[begin:end] for begin, end in zip(offsets, offsets[1:], strict=False))
            columns[name] = Column([tuple(v for c in run for v in each(c)) for run in runs])
    return table.take(firsts).with_columns(columns)


def each(cell: Cell) -> tuple[str | float, ...]:
    """The values of a cell."""
    return cell if isinstance(cell, tuple) else () if cell is None else (cell,)


def keep(table: Table, name: str, test: Callable[[Cell], bool]) -> Table:
    column = table.column(name).used()
    passed = list(map(test, column.values))
    return table.take(integers(compress(range(table.size), map(passed.__getitem__, column.codes))))


def rename(table: Table, sources: Mapping[str, str]) -> Table:
    """`sources` gives, for each new name, the old one."""
    return table.without(sources.values()).with_columns(
        {new: table.column(old) for new, old in sources.items()}
    )


def replace(table: Table, name: str, pairs: Mapping[str, str]) -> Table:
    """Replace substrings in a column, the longest first, from left to right."""
    if "" in pairs:
        raise ScriptError("cannot replace the empty string")
    changed = Replacer(pairs)

    def replaced(cell: Any) -> Any:
        if isinstance(cell, tuple):
            return tuple(map(replaced, cell))
        return changed(cell) if isinstance(cell, str) else cell

    return table.with_columns({name: table.column(name).distinct().map(replaced)})


def costs(table: Table, name: str, smoothing: float = 0) -> Table:
    """Turn a column of counts into weights: minus the logarithm of each count's share."""
    counts: Any = numbers(table, name).map(lambda count: (count or 0) + smoothing)
    for code, count in enumerate(counts.values):
        if not count > 0:
            hint = "Counts must be above 0. A third argument is added to every count."
            message = f"{text(count)} in column {name!r} is not a count"
            raise table.bad_row(counts.codes.tolist().index(code), message, hint)
    total = sum(counts)
    return add_weights(table.without([name]), counts.map(lambda count: math.log(total / count)))
