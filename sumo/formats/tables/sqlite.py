"""Reads the result of a query on an SQLite file."""

import sqlite3
import unicodedata
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from sumo.errors import InputError, Place
from sumo.formats.files import FilePath, file_error
from sumo.formats.tables.table import FILE, Cell, Column, Table
from sumo.limits import exceeded, limit

READING = {
    sqlite3.SQLITE_SELECT,
    sqlite3.SQLITE_READ,
    sqlite3.SQLITE_FUNCTION,
    sqlite3.SQLITE_RECURSIVE,
}
STEPS = 10_000


def read_sqlite(path: FilePath, query: str, parameters: Sequence[Cell] = ()) -> Table:
    """The rows of one SELECT, with `parameters` in place of its question marks."""
    place = Place(str(path))
    try:
        Path(path).open("rb").close()
    except (OSError, ValueError) as error:
        raise file_error("read", path, error) from error
    budget = iter(range(limit("query_steps") // STEPS, -1, -1))
    try:
        uri = f"{Path(path).resolve().as_uri()}?mode=ro"
        with closing(sqlite3.connect(uri, uri=True)) as database:
            # A read-only file does not stop ATTACH or VACUUM INTO from writing another.
            database.set_authorizer(
                lambda action, *_: sqlite3.SQLITE_OK if action in READING else sqlite3.SQLITE_DENY
            )
            database.set_progress_handler(lambda: not next(budget, 0), STEPS)
            cursor = database.execute(query, tuple(parameters))
            rows = cursor.fetchmany(min(limit("rows") + 1, 2**31 - 1))
            names = [description[0] for description in cursor.description or ()]
    except (sqlite3.Error, ValueError, OverflowError) as error:
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_INTERRUPT:
            if next(budget, 0):
                raise KeyboardInterrupt from None
            raise exceeded("query_steps", f"the query on {path}") from None
        hint = "Give an SQLite file and one SELECT statement."
        raise InputError(f"the query failed: {error}", hint, place) from None
    if len(rows) > limit("rows"):
        raise exceeded("rows", f"the query on {path}")
    if len(set(names)) < len(names):
        raise InputError("the query gives two columns one name", "Rename one with AS.", place)

    def cell(value: Any) -> Cell:
        if isinstance(value, bytes):
            raise InputError("the query gives binary data", "Use CAST(column AS TEXT).", place)
        return unicodedata.normalize("NFC", value) or None if isinstance(value, str) else value

    columns = {name: Column.of(row[n] for row in rows).map(cell) for n, name in enumerate(names)}
    return Table({**columns, FILE: Column.filled(str(path), len(rows))}, len(rows))
