"""Reads tables in TSV, CSV or a workbook, as people and spreadsheets save them."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise, zip_longest
from typing import Any

from sumo.errors import InputError, ScriptError
from sumo.formats.files import FilePath
from sumo.formats.tables.table import Cell, Column, Table
from sumo.formats.tables.table import numbers as as_numbers
from sumo.formats.tables.text_files import BLANKS, LIKELY, TextFile

Record = tuple[int, list[str]]
"""A line's number and its cells."""

COMMENT = "# "
SEPARATORS = "\t;,|"
SAMPLE = 50
OWN_NAMES = ("form", "weight", "lemma", "upos", "stem", "paradigm")
QUOTED = re.compile(r'"((?:[^"]|"")*+)"')
BROKEN_CELL = re.compile(r'(?:^|\t)"[^"\t\n]++\n[^"\t\n]++"(?:\t|$)')


def read_table(
    path: FilePath,
    encoding: str | None = None,
    likely: Sequence[str] = LIKELY,
    sheet: str = "",
    **layout: Any,
) -> Table:
    return parse_table(TextFile(path, encoding, likely, sheet), **layout)


def parse_table(
    source: TextFile,
    comment: str = COMMENT,
    columns: Sequence[str] = (),
    separator: str = "",
    heading: str = "",
    numbers: Sequence[str] = (),
    split: str = "",
) -> Table:
    """A table with a header, or else with the given `columns`. An empty cell is nil.

    A row may end before the columns whose names end in `?`. A line that starts with `heading` fills
    the column `heading` of the rows below it. `numbers` names columns of numbers, and `split` is
    what separates several values in a cell.
    """
    if len(separator) > 1 or separator in ('"', "\n", "\r"):
        raise ScriptError(f"{separator!r} cannot separate cells", "Give one character, or none.")
    needed = [name for name in columns if not name.endswith("?")]
    columns = [name.removesuffix("?") for name in columns]
    optional = len(needed) < len(columns)
    if len(set(columns)) < len(columns):
        raise ScriptError("`columns` has the same name twice")
    lines = list(zip(*source.content(comment, heading), strict=True))
    if lines and (declared := re.fullmatch(r'"?sep=([^"])"?', lines[0][1])):
        separator, lines = separator or declared[1], lines[1:]
    separator = source.separator or separator
    separator = separator or _separator(source, lines[:SAMPLE], 0 if optional else len(columns))
    records = [record for record in split_rows(source, lines, separator) if any(record[1])]
    names, records = (
        _given_header(source, records, columns, needed) if columns else _header(source, records)
    )
    _check_widths(source, records, names, separator, len(needed) if optional else 0)

    cells = zip_longest(*(row for _, row in records), fillvalue="")
    found = {name: Column.of(column) for name, column in zip(names, cells, strict=False) if name}
    empty = Column.filled("", len(records))
    table = source.table(
        {name: _cells(found.get(name, empty), split) for name in names + columns if name},
        (number for number, _ in records),
    )
    if heading:
        table = table.with_columns({"heading": _headings(source, heading, records)})
    numeric = [*numbers, *({"weight"} & set(names))]
    return table.with_columns({name: as_numbers(table, name) for name in numeric})


def trimmed(text: str) -> str:
    """Trim a cell. Outside CSV, a quote is a plain character unless a pair encloses the cell."""
    text = text.strip(BLANKS)
    if text.startswith('"') and (quoted := QUOTED.fullmatch(text)):
        return quoted[1].replace('""', '"').strip(BLANKS)
    return text


def _cells(column: Column, split: str) -> Column:
    def several(cell: str) -> Cell:
        if split and split in cell and cell != split:
            return tuple(filter(None, (value.strip(BLANKS) for value in cell.split(split))))
        return cell or None

    return Column(list(map(several, column.values)), column.codes)  # type: ignore[arg-type]


def split_rows(source: TextFile, lines: list[tuple[int, str]], separator: str) -> Iterator[Record]:
    if separator == " ":
        for number, line in lines:
            yield number, list(filter(None, line.strip(BLANKS).replace("\t", " ").split(" ")))
    elif separator == "\t":
        for (number, line), (_, following) in pairwise([*lines, (0, "")]):
            if '"' in following and BROKEN_CELL.search(f"{line}\n{following}"):
                hint = "Take the line break out of the cell, or save the table as CSV."
                raise source.error(number, "a quoted cell goes on over the next line", hint)
            yield number, list(map(trimmed, line.split("\t")))
    else:
        texts = (line.rstrip(BLANKS) + "\n" for _, line in lines)
        reader = csv.reader(texts, delimiter=separator, strict=True, skipinitialspace=True)
        at = 0
        try:
            for cells in reader:
                yield lines[at][0], [cell.strip(BLANKS) for cell in cells]
                at = reader.line_num
        except csv.Error as error:
            hint = 'Close each quote, and write a quote inside quotes as "".'
            raise source.error(lines[at][0], f"cannot read this row: {error}", hint) from None


def _separator(source: TextFile, lines: list[tuple[int, str]], width: int) -> str:
    """The separator that cuts the most lines into the same number of cells."""
    if width == 1 or 2 * sum("\t" in line for _, line in lines) > len(lines):
        return "\t"

    def agreement(separator: str) -> int:
        widths: Counter[int] = Counter()
        for record in lines:
            try:
                widths.update(len(cells) for _, cells in split_rows(source, [record], separator))
            except InputError:
                continue
        if width:
            return sum(count for cells, count in widths.items() if cells == width) * 2 + (
                any(cells > 1 for cells in widths)
            )
        most = max((count for cells, count in widths.items() if cells > 1), default=0)
        return most if 2 * most >= widths[1] else 0

    return max(SEPARATORS + " " * bool(width), key=agreement)


def _given_header(
    source: TextFile, records: list[Record], columns: list[str], needed: list[str]
) -> tuple[list[str], list[Record]]:
    """The columns' names and the records. A header that has some of the given names wins."""
    known = {name.casefold(): name for name in columns}
    for at, (number, cells) in enumerate(records[:SAMPLE]):
        names = [known.get(cell.casefold(), cell) for cell in cells]
        # A line with only one of the names may be data, unless it is the file's first line.
        if len(set(names) & set(columns)) > 1 or (not at and names == needed):
            if missing := [name for name in needed if name not in names]:
                raise source.error(number, f"the header has no column {missing[0]!r}")
            return _distinct(source, number, names), _below(records, at)
    return columns, records


def _header(source: TextFile, records: list[Record]) -> tuple[list[str], list[Record]]:
    """The columns' names, and the records below the header and any title."""
    opening = [[cell.casefold() for cell in cells if cell] for _, cells in records[:SAMPLE]]
    if not records:
        return [], []
    usual = Counter(map(len, opening)).most_common()
    width = max(size for size, count in usual if count == usual[0][1])
    full = next(n for n, cells in enumerate(opening) if len(cells) >= width)
    # A title can have as many cells as the rows, so prefer a line that names the column `form`.
    at = next((n for n, cells in enumerate(opening[: full + 3]) if "form" in cells), full)
    number, cells = records[at]
    names = [cell.casefold() if cell.casefold() in OWN_NAMES else cell for cell in cells]
    return _distinct(source, number, names), _below(records, at)


def _distinct(source: TextFile, number: int, names: list[str]) -> list[str]:
    for name, count in Counter(filter(None, names)).items():
        if count > 1 or "\0" in name:
            hint = "Give each column its own name. With no header, name them in option `columns`."
            raise source.error(number, f"the header cannot have the name {name!r} here", hint)
    return names


def _below(records: list[Record], at: int) -> list[Record]:
    """The records under a header, without the copies of it that joining two files leaves."""
    header = records[at][1]
    return [record for record in records[at + 1 :] if len(header) == 1 or record[1] != header]


def _check_widths(
    source: TextFile, records: list[Record], names: list[str], separator: str, least: int
) -> None:
    width = max((n for n, name in enumerate(names, 1) if name), default=0)
    unnamed = [n for n in range(width) if not names[n]]
    for number, cells in records:
        if len(cells) == width and not unnamed:
            continue
        # Editors trim tabs at the end of a line, so a short row is allowed in TSV.
        short = separator == "\t" and (len(cells) > 1 or " " not in cells[0])
        if any(cells[width:]) or len(cells) < (least or (1 if short else width)):
            raise source.error(
                number,
                f"this row has {len(cells)} cell{'s' * (len(cells) != 1)}, not {width}",
                f"The columns are {', '.join(filter(None, names))}, separated by {separator!r}.",
            )
        if stray := [cells[n] for n in unnamed if n < len(cells) and cells[n]]:
            hint = "Give the column a name in the header."
            raise source.error(number, f"{stray[0]!r} is in a column with no name", hint)


def _headings(source: TextFile, prefix: str, records: list[Record]) -> Column:
    current, above = None, []
    for line in source.lines:
        if line.startswith(prefix):
            current = line.removeprefix(prefix).strip(BLANKS)
        above.append(current)
    return Column.of(above[number - 1] for number, _ in records)
