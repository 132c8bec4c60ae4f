"""Immutable tables, stored by column.

A column is a list of values and, for each row, a code: its place in that list. A function of the
cells is therefore called once for each distinct value, and selecting or reordering rows only moves
codes. Columns that have the same codes share one array.
"""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from sumo.errors import InputError, Place, ScriptError
from sumo.formats.tables import codes as loops
from sumo.wfst.dictionary import damaged

Cell = str | float | tuple[str | float, ...] | None

# Hidden columns, which say where a row was read.
FILE, LINE = "\0file", "\0line"
_LOW = 0 if sys.byteorder == "little" else 3


def text(cell: Cell) -> str:
    """A cell as a script would print it."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, tuple):
        return f"[{', '.join(map(text, cell))}]"
    return "nil" if cell is None else repr(cell).removesuffix(".0")


def cell_of(values: tuple[str, ...]) -> Cell:
    """An attribute's values as a cell."""
    return values[0] if len(values) == 1 else values


class Column:
    def __init__(self, values: Sequence[Cell], codes: memoryview | None = None) -> None:
        self.values = values
        self.codes = loops.count(len(values)) if codes is None else codes

    @staticmethod
    def of(cells: Iterable[Cell]) -> "Column":
        return Column(*loops.encode(cells))

    @staticmethod
    def filled(cell: Cell, size: int) -> "Column":
        return Column([cell], memoryview(bytes(4 * size)).cast("i"))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> Cell:
        return self.values[self.codes[row]]

    def __iter__(self) -> Iterator[Cell]:
        return map(self.values.__getitem__, self.codes)

    def take(self, rows: memoryview) -> "Column":
        return Column(self.values, loops.gather(self.codes, rows))

    def used(self) -> "Column":
        """The same cells, without the values that no row has."""
        groups, firsts = loops.group([self.codes], len(self))
        return Column(list(self.take(firsts)), groups)

    def distinct(self) -> "Column":
        """The same cells, with each value once, so that equal cells have equal codes."""
        used = self.used()
        values, codes = loops.encode(used.values)
        return Column(values, loops.gather(codes, used.codes))

    def map(self, function: Callable[[Any], Cell]) -> "Column":
        used = self.used()
        return Column(list(map(function, used.values)), used.codes)

    def state(self) -> dict[str, Any]:
        is_sparse = len(self.values) > len(self) and not isinstance(self.values, range)
        column = self.used() if is_sparse else self
        codes = column.codes
        if len(column.values) <= 256:  # as in most columns, so one byte holds a code
            codes = memoryview(bytes(codes)[_LOW::4])
        return {"values": _packed(column.values), "codes": codes}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Column":
        return SavedColumn(state["values"], state["codes"])


def _packed(values: Sequence[Cell]) -> memoryview:
    """JSON; or, which is much quicker for strings, each of them after a null character."""
    import json

    if isinstance(values, range):
        packed = json.dumps({"range": [values.start, values.stop, values.step]})
    elif set(map(type, values)) != {str} or (
        (packed := "\0" + "\0".join(values)).count("\0") != len(values)  # type: ignore[arg-type]
    ):
        packed = json.dumps(values, ensure_ascii=False, separators=(",", ":"))
    return memoryview(packed.encode(errors="surrogatepass"))


def _unpacked(packed: str) -> Sequence[Cell]:
    import json

    if packed.startswith("\0"):
        return packed.split("\0")[1:]
    if isinstance(cells := json.loads(packed), dict):
        return range(*cells["range"])
    return [tuple(cell) if isinstance(cell, list) else cell for cell in cells]


class SavedColumn(Column):
    """A column that is decoded on first use: most tables are not read again after compiling."""

    def __init__(self, saved: memoryview, codes: memoryview) -> None:
        self._saved, self._codes = saved, codes

    def __len__(self) -> int:
        return len(self._codes)

    @cached_property
    def codes(self) -> memoryview:  # type: ignore[override]
        if self._codes.format != "B":
            return self._codes
        wide = bytearray(4 * len(self))
        wide[_LOW::4] = self._codes
        return memoryview(wide).cast("i")

    @cached_property
    def values(self) -> Sequence[Cell]:  # type: ignore[override]
        try:
            values = _unpacked(str(self._saved, "utf-8", "surrogatepass"))
            loops.check(self.codes, len(values))
        except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
            raise damaged() from None
        return values

    def state(self) -> dict[str, Any]:
        return {"values": self._saved, "codes": self._codes}


class Table:
    """Rows with named columns.

    >>> Table.of([{"form": "a"}, {"form": "b", "weight": 2}]).row(0)
    {'form': 'a', 'weight': None}
    """

    def __init__(self, columns: Mapping[str, Column], size: int) -> None:
        if any(len(column) != size for column in columns.values()):
            raise ValueError("columns of different lengths")
        self.columns = dict(columns)
        self.size = size
        self.names = [name for name in columns if name not in (FILE, LINE)]
        self._indexes: dict[str, tuple[dict[Cell, int], memoryview, memoryview]] = {}

    @staticmethod
    def of(rows: Iterable[Mapping[str, Cell]]) -> "Table":
        rows = list(rows)
        names = dict.fromkeys(name for row in rows for name in row)
        columns = {name: Column.of(row.get(name) for row in rows) for name in names}
        return Table(columns, len(rows))

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[dict[str, Cell]]:
        return map(self.row, range(self.size))

    def __repr__(self) -> str:
        return f"<table of {self.size:,} rows: {', '.join(self.names)}>"

    def row(self, row: int) -> dict[str, Cell]:
        return {name: self.columns[name][row] for name in self.names}

    def column(self, name: str) -> Column:
        if name in self.columns:
            return self.columns[name]
        if not self.size:
            return Column([])
        raise ScriptError(
            f"the table has no column {name!r}", f"Its columns are: {', '.join(self.names)}."
        )

    def with_columns(self, columns: Mapping[str, Column]) -> "Table":
        return Table({**self.columns, **columns}, self.size)

    def without(self, names: Iterable[str]) -> "Table":
        dropped = set(names)
        return Table({n: c for n, c in self.columns.items() if n not in dropped}, self.size)

    def take(self, rows: memoryview) -> "Table":
        """The table of these rows, in this order."""
        shared = {id(column.codes): column.codes for column in self.columns.values()}
        taken = {key: loops.gather(codes, rows) for key, codes in shared.items()}
        columns = {n: Column(c.values, taken[id(c.codes)]) for n, c in self.columns.items()}
        return Table(columns, len(rows))

    def groups(self, names: Iterable[str]) -> tuple[memoryview, memoryview]:
        """Number the rows by their cells in these columns; also give each group's first row."""
        return loops.group([self.column(name).distinct().codes for name in names], self.size)

    def matching(self, name: str, cell: Cell) -> "Table":
        """The rows that have `cell` in a column, which is indexed on first use."""
        if name not in self._indexes:
            column = self.column(name).distinct()
            numbers = {value: number for number, value in enumerate(column.values)}
            self._indexes[name] = numbers, *loops.buckets(column.codes, len(numbers))
        numbers, offsets, rows = self._indexes[name]
        number = numbers.get(cell)
        return self.take(
            rows[:0] if number is None else rows[offsets[number] : offsets[number + 1]]
        )

    def place(self, row: int) -> Place | None:
        """Where a row was read, if it was."""
        file, line = (self.columns[n][row] if n in self.columns else None for n in (FILE, LINE))
        return Place(file, line if isinstance(line, int) else 0) if isinstance(file, str) else None

    def _shown(self, row: int) -> str:
        cells = [(name, cell) for name, cell in self.row(row).items() if cell is not None]
        return f"the row {{{', '.join(f'{name} = {text(cell)[:40]}' for name, cell in cells)}}}"

    def describe(self, row: int) -> str:
        place = self.place(row)
        return f"{self._shown(row)} of {place}" if place else self._shown(row)

    def bad_row(self, row: int, message: str, hint: str = "") -> InputError:
        return InputError(f"{message}, in {self._shown(row)}", hint, self.place(row))

    def state(self) -> dict[str, Any]:
        columns = {name: column.state() for name, column in self.columns.items()}
        return {"columns": columns, "size": self.size}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Table":
        columns = {name: Column.from_state(saved) for name, saved in state["columns"].items()}
        return cls(columns, state["size"])


def numbers(table: Table, name: str) -> Column:
    """A column as numbers, its empty cells as nil."""
    column = table.column(name).used()
    values: list[Cell] = []
    for cell in column.values:
        try:
            values.append(_number(cell))
        except ValueError:
            raise table.bad_row(
                column.codes.tolist().index(len(values)),
                f"{text(cell)!r} in column {name!r} is not a number",
                "Write numbers as 1234.5, with no separator of thousands.",
            ) from None
    return Column(values, column.codes)


def _number(cell: Cell) -> float | None:
    if cell is None or cell == "":
        return None
    if isinstance(cell, str):
        # A comma is a decimal one, unless it could as well separate thousands, as in 1,234.
        whole, comma, fraction = cell.replace("\N{MINUS SIGN}", "-").partition(",")
        if comma and len(fraction) == 3 and whole.lstrip("-+") != "0":
            raise ValueError(cell)
        cell = float(f"{whole}.{fraction}" if comma else whole)
    if isinstance(cell, tuple) or not abs(cell) < 1e300:
        raise ValueError(cell)
    return cell
