"""Reads records in JSON Lines, CSV or TSV: one field is the text, and the others go with it.

Offsets count in the text of their own record.
"""

import csv
import json
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from sumo.errors import InputError, Place, SumoError
from sumo.formats.decoding import split_lines
from sumo.formats.input.chunks import split_text
from sumo.formats.input.readers import Chunk, bounded, wrong_format
from sumo.limits import exceeded, limit

Numbered = tuple[int, Any]
"""The line where something starts, and that thing."""

LONGEST = 50
"""The length of a record, or of a whole JSON array, in units of the limit on chunks."""
TITLE_LINES = 20
"""How many lines may stand above a table's header."""

_QUOTED = r'"(?:[^"]|"")*+"'


def read_jsonl(pieces: Iterable[str], name: str, unit: str, field: str) -> Iterator[Chunk]:
    return _chunks(_objects(_lines(pieces, name), name), name, unit, field)


def read_csv(pieces: Iterable[str], name: str, unit: str, field: str) -> Iterator[Chunk]:
    return _read_table(_lines(pieces, name), name, unit, field, ",;\t|")


def read_tsv(pieces: Iterable[str], name: str, unit: str, field: str) -> Iterator[Chunk]:
    return _read_table(_lines(pieces, name), name, unit, field, "\t,;|")


def _lines(pieces: Iterable[str], name: str) -> Iterator[Numbered]:
    return enumerate(split_lines(bounded(pieces, name, LONGEST)), 1)


def _chunks(records: Iterable[Numbered], name: str, unit: str, field: str) -> Iterator[Chunk]:
    """A record with no text still gives a chunk, so that none is missing from the output."""
    for number, (line, fields) in enumerate(records, 1):
        place = Place(name, line)
        if not isinstance(fields, dict):
            raise wrong_format("JSON Lines", "a record must be an object, in braces", place)
        if field not in fields:
            raise _no_field("record has no field", field, fields, place)
        text = fields.pop(field)
        if not isinstance(text, str | None):
            hint = "Name the field that holds the text with --text-field."
            raise InputError(f"the field {field!r} is not a string", hint, place)
        try:
            found = [chunk[:2] for chunk in split_text([text or ""], unit, name)]
        except SumoError as error:
            error.place = place
            raise
        for part, start in found or [("", 0)]:
            yield Chunk(part, start, place, record=number, fields=fields)


def _no_field(problem: str, field: str, names: Iterable[str], place: Place) -> InputError:
    known = ", ".join(repr(name[:30]) for name in islice(names, 20)) or "none"
    hint = f"It has: {known}. Name one with --text-field, or give --input-format text."
    return InputError(f"the {problem} {field!r}", hint, place)


def _objects(lines: Iterator[Numbered], name: str) -> Iterator[Numbered]:
    for number, line in lines:
        # Joining two files leaves the byte-order mark of the second.
        line = line.removeprefix("\ufeff")  # noqa: PLW2901
        if line.strip() == "{" or line.lstrip().startswith("["):
            yield from _whole_json(_joined(line, lines, Place(name, number)), name, number)
        elif line.strip():
            value, end = _parsed(line, _after_space(line, 0), name, number)
            if line[end:].strip():
                problem = "this is not JSON Lines: the line goes on after its record"
                raise wrong_format("JSON Lines", problem, Place(name, number, end + 1))
            yield number, value


def _joined(first: str, lines: Iterator[Numbered], place: Place) -> str:
    parts, size, most = [first], len(first), LONGEST * limit("chunk")
    for _, line in lines:
        parts.append(line)
        if (size := size + len(line)) > most:
            what = f"1/{LONGEST} of the length of a JSON file"
            raise exceeded("chunk", what, "Write one record on each line.").at(place)
    return "".join(parts)


def _whole_json(text: str, name: str, first: int) -> Iterator[Numbered]:
    """The objects of an array, or of several that were written over many lines each."""
    at = counted = 0
    line, in_array = first, False
    while (at := _after_space(text, at)) < len(text):
        if text[at] in (",]" if in_array else "["):
            in_array, at = text[at] != "]", at + 1
            continue
        line, counted = line + text.count("\n", counted, at), at
        value, at = _parsed(text, at, name, first)
        yield line, value
    if in_array:
        raise wrong_format("JSON Lines", "the array is not closed", Place(name, line))


def _after_space(text: str, at: int) -> int:
    return _SPACE.match(text, at).end()  # type: ignore[union-attr]


_SPACE = re.compile(r"\s*")
# NaN is not JSON, and must not reach the output, but Python and pandas write it for a blank.
_DECODER = json.JSONDecoder(parse_constant=lambda _: None, strict=False)


def _parsed(text: str, at: int, name: str, first: int) -> tuple[Any, int]:
    try:
        return _DECODER.raw_decode(text, at)
    except json.JSONDecodeError as error:
        at = min(error.pos, len(text.rstrip()))
        place = Place(name, first + text.count("\n", 0, at), at - text.rfind("\n", 0, at))
        raise wrong_format("JSON Lines", f"this is not JSON: {error.msg}", place) from None
    except (ValueError, RecursionError):
        problem = "a number is too long, or values are nested too deeply"
        raise wrong_format("JSON Lines", problem, Place(name, first)) from None


def _read_table(
    lines: Iterator[Numbered], name: str, unit: str, field: str, separators: str
) -> Iterator[Chunk]:
    csv.field_size_limit(max(csv.field_size_limit(), min(LONGEST * limit("chunk"), 2**31 - 1)))
    if not (header := _header(lines, name, field, separators)):
        return
    line, separator, column = header
    number = line[0]
    lines = chain([line], lines)
    rows = _tab_rows(lines) if separator == "\t" else _rows(lines, name, separator)
    cells = next(rows)[1]
    names = _names(cells, Place(name, number))
    records = (
        (number, _record(names, row, column, Place(name, number)))
        for number, row in rows
        if any(map(str.strip, row)) and (row != cells or len(row) == 1)
    )
    yield from _chunks(records, name, unit, names[column])


def _header(
    lines: Iterator[Numbered], name: str, field: str, separators: str
) -> tuple[Numbered, str, int] | None:
    """The first line that names the field, its separator, and the field's column."""
    seen: list[tuple[int, list[str]]] = []
    for number, line in islice(filter(lambda pair: pair[1].strip(), lines), TITLE_LINES):
        if declared := re.fullmatch(r'"?sep=([^"\r\n])"?\s*', line):
            separators = declared[1]
            continue
        cuts = {mark: next(csv.reader([line], delimiter=mark)) for mark in separators}
        ranked = sorted(cuts.items(), key=lambda cut: -len(cut[1]))
        for separator, cells in ranked:
            for names, wanted in (cells, field), (list(map(_plain, cells)), _plain(field)):
                if wanted in names:
                    return (number, line), separator, names.index(wanted)
        seen.append((number, ranked[0][1]))
    if not seen:
        return None
    number, cells = next((row for row in seen if sum(map(bool, row[1])) > 1), seen[0])
    raise _no_field("header has no column", field, cells, Place(name, number))


def _plain(cell: str) -> str:
    return cell.strip().strip('"').strip().casefold()


def _names(cells: list[str], place: Place) -> list[str]:
    """A column with no name, like the index that pandas writes, is named by its number."""
    names = [cell.strip() or str(number) for number, cell in enumerate(cells, 1)]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"the header has the name {twice!r} twice", "Rename one.", place)
    return names


def _record(names: list[str], row: list[str], column: int, place: Place) -> dict[str, str]:
    # Editors trim the empty cells at the end of a line.
    if len(row) <= column or any(map(str.strip, row[len(names) :])):
        problem = f"this row has {len(row)} cell{'s' * (len(row) > 1)}, and the header {len(names)}"
        raise InputError(problem, "Quote a cell that holds the separator or a line break.", place)
    return dict(zip(names, chain(row, [""] * len(names)), strict=False))


def _rows(lines: Iterator[Numbered], name: str, separator: str) -> Iterator[Numbered]:
    first = next(lines)
    # In `a, "b, c"` the space is not part of the cell. The header shows whether that is the style.
    spaced = f"{separator} " in first[1]
    texts = (line for _, line in chain([first], lines))
    reader = csv.reader(texts, delimiter=separator, strict=True, skipinitialspace=spaced)
    number = first[0]
    try:
        for cells in reader:
            yield number, cells
            number = first[0] + reader.line_num
    except csv.Error as error:
        hint = 'Close each quote, and write a quote inside quotes as "".'
        raise InputError(f"cannot read this row: {error}", hint, Place(name, number)) from None


def _tab_rows(lines: Iterator[Numbered]) -> Iterator[Numbered]:
    """In plain TSV a quote is text, but spreadsheets and pandas quote cells as they do in CSV.

    So quotes are taken off a cell that needs them, or off any if the header has them too. A quoted
    cell may go on over lines that could not be rows themselves.
    """
    number, header = next(lines)
    tabs, all_quoted = header.count("\t"), header.startswith('"') or '\t"' in header
    yield number, _cells(header, True)
    unclosed = re.compile(rf'(?:(?:{_QUOTED}|(?!")[^\t]*)\t)*+"(?:[^"]|"")*+\Z')
    ahead: deque[Numbered] = deque()
    while first := (ahead.popleft() if ahead else next(lines, None)):
        number, text = first
        taken: list[Numbered] = []
        is_open = '"' in text and bool(unclosed.match(text))
        while is_open and (more := ahead.popleft() if ahead else next(lines, None)):
            taken.append(more)
            closes = re.match(r'(?:[^"]|"")*+"(?=[\t\r\n]|\Z)', more[1])
            inside = closes[0] if closes else more[1]
            if 0 < tabs <= inside.count("\t") or (not closes and '"' in inside.replace('""', "")):
                break
            if closes:
                text, taken = text + "".join(line for _, line in taken), []
                is_open = bool(unclosed.match(text))
        ahead.extendleft(reversed(taken))
        yield number, _cells(text, all_quoted)


def _cells(row: str, all_quoted: bool) -> list[str]:
    row = row.rstrip("\r\n")
    if '"' not in row:
        return row.split("\t")
    cells = re.findall(rf"({_QUOTED}|[^\t]*)\t", f"{row}\t")
    for number, cell in enumerate(cells):
        if re.fullmatch(_QUOTED, cell) and (all_quoted or re.search(r'["\t\r\n]|^$', cell[1:-1])):
            cells[number] = cell[1:-1].replace('""', '"')
    return cells
