"""Built-ins that make and reshape tables."""

from collections.abc import Iterable
from typing import Any

from sumo.errors import ScriptError
from sumo.formats.tables import machine_tables, operations
from sumo.formats.tables.table import Cell, Column, Table, text
from sumo.lang.interpreter.access import position
from sumo.lang.interpreter.functions import Callable, Function, builtin
from sumo.lang.interpreter.types import (
    Field,
    Members,
    describe,
    fits,
    mismatch,
    suggestion,
    type_name,
    written,
)
from sumo.wfst.machine import Machine

NAMES = "string|array string"
Names = str | list[str]
SCALARS = (str, int, float)


def _row_at(table: Table, index: Any) -> dict[str, Cell] | None:
    return table.row(row) if (row := position(index)) < table.size else None


TABLE = Members(
    {"columns": Field("array string", lambda table: list(table.names))}, get_index=_row_at
)


def checked_options(options: dict[str, Any] | None, /, **kinds: str) -> dict[str, Any]:
    """The fields of a struct of options that are not nil, checked against their types."""
    for name, value in (options or {}).items():
        if name not in kinds:
            hint = suggestion(name, kinds, f"The options are: {', '.join(kinds)}.")
            raise ScriptError(f"there is no option '{name}'", hint)
        kind = written(kinds[name])
        if value is not None and (not fits(value, kind) or (kind.element and None in value)):
            raise mismatch(f"the option '{name}'", kind, value)
    return {name: value for name, value in (options or {}).items() if value is not None}


def fields_of(struct: dict[str, Any], kind: str) -> dict[str, Any]:
    """A struct whose fields must all be of one type."""
    for name, value in struct.items():
        if not fits(value, written(kind)):
            raise mismatch(f"the field '{name}'", written(kind), value)
    return struct


def _names(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _cell(name: str, value: Any) -> Cell:
    if isinstance(value, bool):
        return text(value)
    if value is None or isinstance(value, SCALARS):
        return value
    if isinstance(value, list | tuple):
        cells = [_cell(name, part) for part in value]
        return tuple(part for cell in cells for part in operations.each(cell))
    hint = "A cell holds a string, a number, an array of those, or nil."
    raise ScriptError(f"the field '{name}' is {describe(value)}", hint)


def _rows(value: Any) -> list[operations.Row]:
    """The rows that a script's value stands for."""
    if value is None:
        return []
    if isinstance(value, dict):
        return [{name: _cell(name, field) for name, field in value.items()}]
    if isinstance(value, Table):
        return list(value)
    if isinstance(value, Machine):
        return machine_tables.items(value)
    if type_name(value) == "item":
        return [machine_tables.row_of(value.symbol, value.weight)]
    if type_name(value) in ("array", "set"):
        return [row for part in value for row in _rows(part)]
    hint = 'A row is a struct such as {form = "a"}, or an item such as regex(.@{upos=NOUN}).'
    raise ScriptError(f"{describe(value)} is not a row", hint)


@builtin("array|set", returns="table")
def table(rows: Iterable[Any]) -> Table:
    """A table with a row for each struct or item. A string makes a row with that `form`."""
    return Table.of(_rows([{"form": row} if isinstance(row, str) else row for row in rows]))


@builtin("wfst", returns="table")
def table_(machine: Machine) -> Table:
    """A table of a finite machine's paths: `form` (lower side), `analysis` (upper) and `weight`."""
    return machine_tables.pairs(machine)


@builtin("table", "struct?", returns="array struct")
def rows(table: Table, cells: dict[str, Any] | None = None) -> list[dict[str, Cell]]:
    """All the rows of a table, or those that have these cells.

    The first column named is indexed.
    """
    for name, value in (cells or {}).items():
        table = table.matching(name, _cell(name, value))
    return list(table)


@builtin("table", "string", returns="array")
def column(table: Table, name: str) -> list[Cell]:
    """The cells of one column."""
    return list(table.column(name))


@builtin("table", "function", returns="table")
def convert(table: Table, function: Callable) -> Table:
    """Replace the columns that the function's parameters name by the fields that it returns."""
    if not isinstance(function, Function):
        hint = "Call it from a defun whose parameters are named after the columns."
        raise ScriptError(f"the parameters of {function.name} have no names", hint)
    names = list(function.parameters)
    return operations.convert(table, names, lambda *cells: _rows(function(*cells)))


@builtin("table", "table...", returns="table")
def concat(*tables: Table) -> Table:
    """The rows of each table in turn."""
    return operations.concat(tables)


@builtin("table", "table", f"{NAMES}?", returns="table")
def prefer(first: Table, second: Table, keys: Names = "form") -> Table:
    """The rows of the first table, and those of the second whose key the first lacks."""
    return operations.prefer(first, second, _names(keys))


@builtin("table", "table", NAMES, returns="table")
def join(left: Table, right: Table, keys: Names) -> Table:
    """Each row of `left` with each row of `right` that has its key, or with nil if none has."""
    return operations.join(left, right, _names(keys))


@builtin("table", f"{NAMES}?", returns="table")
def distinct(table: Table, names: Names | None = None) -> Table:
    """The first row for each key. By default the key is the whole row."""
    return operations.distinct(table, _names(names or []))


@builtin("table", NAMES, returns="table")
def group(table: Table, keys: Names) -> Table:
    """One row for each key, with its other cells gathered in arrays."""
    return operations.group(table, _names(keys))


@builtin("table", "struct", returns="table")
def rename_columns(table: Table, sources: dict[str, Any]) -> Table:
    """The table with columns renamed, each given as `{new = "old"}`."""
    return operations.rename(table, fields_of(sources, "string"))


@builtin("table", "struct", returns="table")
def copy_columns(table: Table, sources: dict[str, Any]) -> Table:
    """The table with columns copied, each given as `{new = "old"}`."""
    olds = fields_of(sources, "string")
    return table.with_columns({new: table.column(old) for new, old in olds.items()})


@builtin("table", "struct", returns="table")
def fill_columns(table: Table, cells: dict[str, Any]) -> Table:
    """Give a value to the cells of each column that are nil, or to all of a new column."""
    filled = {name: Column.filled(_cell(name, v), table.size) for name, v in cells.items()}
    return table.with_columns(operations.overlay(Table(filled, table.size), table.columns).columns)


@builtin("table", NAMES, returns="table")
def drop_columns(table: Table, names: Names) -> Table:
    """The table without these columns."""
    for name in _names(names):
        table.column(name)
    return table.without(_names(names))


def _passing(table: Table, name: str, test: Any, wanted: bool) -> Table:
    """The rows by whether a value of their cell passes a test. With no test, any value does."""
    if isinstance(test, Machine):
        passes = lambda value: bool(test.lookdown(text(value)))  # noqa: E731
    elif type_name(test) == "lexicon":
        passes = lambda value: text(value) in test  # noqa: E731
    elif test is None:
        passes = lambda value: value != ""  # noqa: E731
    else:
        values = set(map(text, operations.each(_cell(name, test))))
        passes = lambda value: text(value) in values  # noqa: E731
    return operations.keep(
        table, name, lambda cell: any(map(passes, operations.each(cell))) == wanted
    )


TEST = "wfst|lexicon|string|number|array?"


@builtin("table", "string", TEST, returns="table")
def keep_rows(table: Table, name: str, test: Any = None) -> Table:
    """The rows with a value in this column that passes the test. With no test, any value does."""
    return _passing(table, name, test, True)


@builtin("table", "string", TEST, returns="table")
def drop_rows(table: Table, name: str, test: Any = None) -> Table:
    """The rows that `keep_rows` would leave out."""
    return _passing(table, name, test, False)


@builtin("table", "string", "wfst", returns="table")
def rewrite_column(table: Table, name: str, machine: Machine) -> Table:
    """A row for each result of `lookdown` on a column's cell, with the result's weight added."""
    return machine_tables.transduce(table, name, machine)


@builtin("table", "string", NAMES, NAMES, returns="table")
def translate_column(table: Table, name: str, olds: Names, news: Names) -> Table:
    """Replace each character of a string, or each string of an array, by its counterpart."""
    if len(olds) != len(news) or None in [*olds, *news]:
        hint = "Give as many of each. Scripts are read in NFC, which joins and reorders marks."
        raise ScriptError(f"{len(olds)} things to replace, but {len(news)} replacements", hint)
    return operations.replace(table, name, dict(zip(olds, news, strict=True)))


@builtin("table", "string", "number?", returns="table")
def costs(table: Table, name: str, smoothing: float = 0) -> Table:
    """Turn counts into a column `weight`, -log(count / total), after adding `smoothing` to each."""
    return operations.costs(table, name, smoothing)
