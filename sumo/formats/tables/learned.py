"""The tables that `sumo train` counts from a corpus: their columns, and their files."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

from sumo.formats.decoding import read_text
from sumo.formats.tables.table import Column, Table

Key = tuple[str, ...]
Row = tuple[Key, int | None]
"""The cells of a row but the last, and its count. A row that the user wrote needs no count."""

TAG = ("upos", "xpos", "feats")
COLUMNS = {
    "words": ("form", "lemma", *TAG),
    "endings": ("ending", "shape", "remove", "add", "case", *TAG),
    "beginnings": ("beginning", "remove", "add", *TAG),
    "multiword": ("form", "words"),
    "clitics": ("beginning", "inside", "ending", "words"),
    "abbreviations": ("form",),
    "letters": ("written", "folded"),
    "mapping": ("tags", "remove", "add", *TAG),
}
COUNT = "count"
# Cells are trimmed, so a space at the edge of a piece of a word needs a sign.
SPACE = "\N{OPEN BOX}"
ADVICE = "Add rows of your own with no count: `sumo train` keeps them."
_STAMP = re.compile(r"# Counted from the corpus \((\w+)\)")


def read_learned(path: Path, kind: str) -> Table:
    """The table of a file, with its counts as numbers. With no file it is empty."""
    from sumo.formats.tables.delimited import read_table

    if not path.exists():
        return table_of((), kind)
    first, *others = COLUMNS[kind]
    names = [first, *(f"{name}?" for name in (*others, COUNT))]
    return read_table(path, columns=names, numbers=[COUNT])


def table_of(rows: Iterable[Row], kind: str) -> Table:
    cells = [(*(cell or None for cell in key), count) for key, count in rows]
    names = *COLUMNS[kind], COUNT
    return Table(
        {name: Column.of(row[n] for row in cells) for n, name in enumerate(names)}, len(cells)
    )


def rows_of(table: Table, names: Sequence[str]) -> Iterator[Row]:
    """Some columns of any table. A column that it lacks is empty."""
    from sumo.formats.tables.table import numbers, text

    blank = Column.filled(None, len(table))
    columns = [
        table.columns.get(name, blank).map(lambda cell: "" if cell is None else text(cell))
        for name in names
    ]
    counts = numbers(table, COUNT) if COUNT in table.columns else blank
    for row, (key, count) in enumerate(zip(zip(*columns, strict=True), counts, strict=True)):
        is_whole = isinstance(count, int | float) and 1 <= count < 2**24 and not count % 1
        if count is not None and not is_whole:
            problem = "the count is no whole number from 1 to 16 million"
            raise table.bad_row(row, problem, "Write it with no separator, or leave it empty.")
        yield key, None if count is None else int(count)  # type: ignore[arg-type]


def stamp_of(path: Path) -> str | None:
    """The digest of the counts that a file was written from."""
    found = _STAMP.search(read_text(path)) if path.exists() else None
    return found[1] if found else None


def write_learned(file: BinaryIO, kind: str, rows: Iterable[Row], stamp: str) -> None:
    lines = [f"# Counted from the corpus ({stamp}). {ADVICE}", "\t".join([*COLUMNS[kind], COUNT])]
    lines += ["\t".join([*map(_quoted, key), str(count or "")]) for key, count in rows]
    file.write(("\n".join(lines) + "\n").encode(errors="replace"))


def _quoted(cell: str) -> str:
    return '"{}"'.format(cell.replace('"', '""')) if cell.startswith(('"', "# ")) else cell
