"""Reads word lists, with or without costs."""

import re
from collections.abc import Sequence
from itertools import repeat

from sumo.formats.files import FilePath
from sumo.formats.tables.delimited import COMMENT, trimmed
from sumo.formats.tables.table import Column, Table, numbers
from sumo.formats.tables.text_files import BLANKS, LIKELY, TextFile

COST = re.compile(r"[-+\N{MINUS SIGN}]?(?:\d[\d.,]*|\.\d+)(?:[eE][-+]?\d+)?")
SAMPLE = 1000


def read_words(
    path: FilePath,
    encoding: str | None = None,
    likely: Sequence[str] = LIKELY,
    comment: str = COMMENT,
    separator: str = "",
    sheet: str = "",
) -> Table:
    """One word or phrase a line, as `form`; after a tab or `separator`, its cost, as `weight`."""
    source = TextFile(path, encoding, likely, sheet)
    separator = source.separator or separator
    places, lines = source.content(comment)
    lines = list(map(str.strip, lines, repeat(BLANKS)))
    characters = "".join(lines)
    separator = separator or ("\t" if "\t" in characters else _guess(source, places, lines))
    if separator not in characters:
        words = list(map(trimmed, lines)) if '"' in characters else lines
        return source.table({"form": Column(words)}, places)

    first = _below_header(source, places, lines, separator)
    forms, costs = [], []
    for place, line in zip(places[first:], lines[first:], strict=True):
        form, _, cost = line.rpartition(separator) if separator in line else (line, "", "")
        if "\t" in (form := trimmed(form)):
            hint = "A word list has a word and at most a cost. Read other columns with read_table."
            raise source.error(place, "this line has more than two columns", hint)
        forms.append(form)
        costs.append(trimmed(cost))
    table = source.table({"form": Column(forms), "weight": Column.of(costs)}, places[first:])
    return table.with_columns({"weight": numbers(table, "weight")})


def _has_cost(line: str, separator: str) -> bool:
    form, _, cost = line.rpartition(separator)
    return bool(form and COST.fullmatch(trimmed(cost)) and not COST.fullmatch(form))


def _guess(source: TextFile, places: list[int], lines: list[str]) -> str:
    """The separator before the costs, in a list with no tab.

    A name can end in a number too, so the numbers count as costs only if every line has one.
    """
    sample = lines[:SAMPLE]
    for separator in "; ,":
        if 2 * sum(separator in x and _has_cost(x, separator) for x in sample) <= len(sample):
            continue
        odd = next((n for n, line in enumerate(lines) if not _has_cost(line, separator)), None)
        if odd is not None:
            source.warn(places[odd], "no cost here, so the other lines' numbers are part of words")
            break
        if separator == " ":
            source.warn(places[0], "reading the last number of each line as its cost")
        return separator
    return "\t"


def _below_header(source: TextFile, places: list[int], lines: list[str], separator: str) -> int:
    """Where the words begin, if the first line with two columns has no digit in the second."""
    first, *others = [n for n, line in enumerate(lines[:SAMPLE]) if separator in line] or [0]
    title = lines[first].rpartition(separator)[2]
    if first > 3 or not others or re.search(r"\d", title):
        return 0
    source.warn(places[first], "taking this line for a header, and starting below it")
    return first + 1
