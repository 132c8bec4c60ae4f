"""Reads a sheet of an `.xlsx` workbook as lines of TSV, one for each row, for the other readers."""

import re
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import date, datetime, time, timedelta
from io import BytesIO
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell.cell import ERROR_CODES
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.formula import ArrayFormula, DataTableFormula

from sumo.errors import InputError, Place, SumoError, SumoWarning
from sumo.formats.containers import open_zip
from sumo.limits import exceeded, limit

LAST_ROW = 1 << 20
BREAKS = re.compile(r"[\t\r\n]+")
# XML cannot hold control characters, so a workbook writes a carriage return as _x000D_.
CONTROL = re.compile(r"_x(00[01][0-9A-Fa-f])_")
AS_TEXT = "Give the column the format Text, and type the word again."

Rows = list[dict[int, Any]]
"""For each row, the value of each column that has one."""


def sheet_lines(data: bytes, name: str, title: str = "") -> list[str]:
    """The sheet of that title, or else the first visible one that is not empty."""
    with open_zip(BytesIO(data), name) as archive:
        if not any(re.fullmatch(r"xl/workbook.*\.xml", part) for part in archive.namelist()):
            hint = "Save the table as .xlsx, CSV or TSV."
            raise InputError("this archive is not an .xlsx workbook", hint, Place(name))
    title = title or _first_title(data, name)
    rows = _rows(data, name, title, computed=False)
    if any(_is_formula(value) for row in rows for value in row.values()):
        rows = _with_results(rows, _rows(data, name, title, computed=True), name)
    _check_words(rows, name)
    used = {column for row in rows for column in row}
    columns = range(min(used, default=0), max(used, default=0) + 1)
    _check_size(len(columns) * sum(map(bool, rows)), name)
    return ["\t".join([_text(row.get(n, "")) for n in columns]) if row else "" for row in rows]


@contextmanager
def _workbook(data: bytes, name: str, computed: bool) -> Iterator[Any]:
    try:
        # The library warns of the styles and extensions that it leaves out.
        with (
            warnings.catch_warnings(action="ignore"),
            closing(
                load_workbook(BytesIO(data), True, data_only=computed, keep_links=False)
            ) as book,
        ):
            yield book
    except (SumoError, MemoryError):
        raise
    # A damaged workbook can raise nearly anything.
    except Exception as error:
        cause = str(error.__cause__ or error).partition("\n")[0][:100] or type(error).__name__
        hint = "Open it in a spreadsheet program, and save it again."
        raise InputError(f"this workbook is damaged: {cause}", hint, Place(name)) from None


def _first_title(data: bytes, name: str) -> str:
    with _workbook(data, name, computed=False) as book:
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        filled = [sheet.title for sheet in visible if any(_values(sheet, name))]
        first, *others = filled or [book.worksheets[0].title]
    if others:
        message = f"{name}: reading only the sheet {first!r}, not {', '.join(map(repr, others))}"
        warnings.warn(message, SumoWarning, stacklevel=1)
    return first


def _rows(data: bytes, name: str, title: str, computed: bool) -> Rows:
    with _workbook(data, name, computed) as book:
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        if title not in sheets:
            hint = f"There is: {', '.join(sheets)}."
            raise InputError(f"there is no sheet called {title!r}", hint, Place(name))
        if not computed:
            return list(_values(sheets[title], name))
        # The library gives None both for an empty result and for none, but their types differ.
        sheets[title].reset_dimensions()
        return [
            {
                n: "" if cell.value is None else cell.value
                for n, cell in enumerate(row)
                if _has_result(cell)
            }
            for row in sheets[title].iter_rows()
        ]


def _has_result(cell: Any) -> bool:
    return cell.value is not None or cell.data_type == "str"


def _values(sheet: Any, name: str) -> Iterator[dict[int, Any]]:
    # Some programs write a wrong size, and the library would stop there.
    sheet.reset_dimensions()
    cells = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        if number >= LAST_ROW:
            raise ValueError("a row is past the last one")
        if row:
            _check_size(cells := cells + len(row), name)
        yield {n: value for n, value in enumerate(row) if value is not None} if row else {}


def _check_size(cells: int, name: str) -> None:
    if cells > limit("rows"):
        raise exceeded("rows", f"the number of cells in {name}", "Delete the stray cells.")


def _is_formula(value: Any) -> bool:
    return isinstance(value, ArrayFormula | DataTableFormula) or str(value).startswith("=")


def _with_results(rows: Rows, results: Rows, name: str) -> Rows:
    for number, (row, computed) in enumerate(zip(rows, results, strict=True)):
        if missing := row.keys() - computed.keys():
            problem = f"the formula in {_address(number, min(missing))} was never calculated"
            hint = "Open the workbook in a spreadsheet program, and save it again."
            raise InputError(problem, hint, Place(name))
    return results


def _check_words(rows: Rows, name: str) -> None:
    """A spreadsheet takes `-ing` for a formula and `MARCH1` for a date, and the word is lost."""
    dates = []
    for number, row in enumerate(rows):
        for column, value in row.items():
            if value in ERROR_CODES:
                problem = f"cell {_address(number, column)} holds the error {value}"
                raise InputError(problem, AS_TEXT, Place(name))
            if isinstance(value, date | time | timedelta):
                dates.append((number, column))
    if dates:
        number, column = dates[0]
        found = f"cell {_address(number, column)} is a date or a time"
        message = f"{name}: {found}, and is read as {_text(rows[number][column])}"
        warnings.warn(message, SumoWarning, stacklevel=1)


def _address(row: int, column: int) -> str:
    return f"{get_column_letter(column + 1)}{row + 1}"


def _text(value: Any) -> str:
    if isinstance(value, str):
        value = CONTROL.sub(lambda found: chr(int(found[1], 16)), value)
        value = BREAKS.sub(" ", value).strip(" ")
        return '"' + value.replace('"', '""') + '"' if value.startswith('"') else value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.15g}"
    return str(value).removesuffix(" 00:00:00") if isinstance(value, datetime) else str(value)
