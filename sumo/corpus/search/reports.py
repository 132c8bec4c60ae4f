"""The results of a search as text, CSV and JSON. In each, the corpus's text stays text."""

import csv
import json
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, takewhile
from typing import Any, NamedTuple

from sumo.corpus.search.association import Collocate, Keyword
from sumo.corpus.search.concordance import CONTEXT, Count, Line, Matches

FORMATS = ("text", "csv", "json", "html")
# Controls, and the characters that set the direction of what follows them.
_UNSAFE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
# Spreadsheets run a formula, and turn what looks like a number, a date or a boolean into one.
_NOT_TEXT = re.compile(r"""\s*([-=+@'"＝＋－＠#]|[\W_]*\d|(true|false)\s*$)""", re.IGNORECASE)
_RIGHT_TO_LEFT, _FIRST_STRONG, _POP, _LEFT_MARK = "\u2067", "\u2068", "\u2069", "\u200e"
_WIDEST_COLUMN = 30
_BLOCK = 1000


class Report(NamedTuple):
    """A table. The rows of a concordance are `Line`s, and those of counts are `Count`s."""

    kind: str
    columns: tuple[str, ...]
    rows: Iterable[Any]
    title: str
    summary: str


def concordance(
    matches: Matches, title: str, limit: int | None = None, context: int = CONTEXT
) -> Report:
    columns = ("text", "line", "start", "end", "before", "match", "after")
    cut = limit is not None and limit < len(matches)
    summary = f"the first {limit:,} of " if cut else ""
    rows = matches.lines(0, limit, context)
    return Report("concordance", columns, rows, title, summary + _several(len(matches), "match"))


def frequency_list(
    matches: Matches, title: str, kind: str, alphabetical: bool = False, limit: int | None = None
) -> Report:
    rows = matches.frequencies(kind, alphabetical)
    summary = f"{_several(sum(count for _, count in rows), 'match')}, {len(rows):,} distinct"
    return Report("list", ("key", "count"), rows[:limit], title, summary)


def counts(matches: Matches, title: str, rows: Sequence[Count]) -> Report:
    summary = (
        f"{_several(len(matches), 'match')}, {len(matches.frequencies()):,} distinct,"
        f" in {sum(row.matches > 0 for row in rows):,} of {_several(len(rows), 'text')}"
    )
    return Report("counts", Count._fields, rows, title, summary)


def scored(kind: str, title: str, rows: Sequence[Any], limit: int | None = None) -> Report:
    """The report `collocates` or `keywords`."""
    columns = (Collocate if kind == "collocates" else Keyword)._fields
    return Report(kind, columns, rows[:limit], title, _several(len(rows), kind[:-1]))


def write(report: Report, format: str, colour: bool = False) -> Iterator[str]:
    """The pieces of the report in one of FORMATS. `colour` is for text at a terminal."""
    if format == "html":
        from sumo.corpus.search.pages import page

        return page(report)
    if format == "text":
        return _kwic(report.rows, colour) if report.kind == "concordance" else _table(report)
    return {"csv": _csv, "json": _json}[format](report)


def visible(text: str) -> str:
    """With each character that could drive a terminal, or turn a line around, spelled out."""
    return _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], text)


def is_right_to_left(text: str) -> bool:
    """Whether a fair part of the letters run so: such text often quotes words that do not."""
    if text.isascii():
        return False
    kinds = [unicodedata.bidirectional(letter) for letter in text]
    return 3 * (kinds.count("R") + kinds.count("AL")) > kinds.count("L")


def in_one_piece(line: Line) -> tuple[str, str, str, str, str]:
    """The context, the match with the rest of its token on either side, and the other context.

    Letters that run from right to left mostly join, so a column must not cut their token.
    """

    def joined(edge: str, side: str) -> int:
        runs = takewhile(lambda c: unicodedata.bidirectional(c) in ("R", "AL", "NSM"), edge + side)
        run = "".join(runs)
        return len(run) - 1 if is_right_to_left(run[1:]) else 0

    before, match, after = line.before, line.match, line.after
    left, right = len(before) - joined(match[:1], before[::-1]), joined(match[-1:], after)
    return before[:left], before[left:], match, after[:right], after[right:]


def width(text: str) -> int:
    """In the cells of a terminal."""
    if text.isascii():
        return len(text)
    shown = [c for c in text if unicodedata.category(c) not in ("Mn", "Me", "Cf")]
    return len(shown) + sum(unicodedata.east_asian_width(c) in "WF" for c in shown)


def cell(value: Any) -> str:
    """A value as people read it."""
    if isinstance(value, float):
        return f"{value:.2f}"
    return "" if value is None else visible(str(value))


def _several(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "es" if noun.endswith("ch") else "s")


def _values(report: Report, row: Any) -> Sequence[Any]:
    return [getattr(row, name) for name in report.columns] if isinstance(row, Line) else row


def _kwic(lines: Iterable[Line], colour: bool) -> Iterator[str]:
    """Columns are lined up a block at a time, so a long concordance starts at once."""
    opening, closing = ("\x1b[1;31m", "\x1b[0m") if colour else ("", "")
    lines = iter(lines)
    widths = [0] * 4
    while block := list(islice(lines, _BLOCK)):
        rows = []
        for line in block:
            before, *token, after = in_one_piece(line)
            cells = f"{line.text}:{line.line}", before, "".join(token), after
            rows.append([visible(part.strip()) for part in cells])
        sizes = [list(map(width, row)) for row in rows]
        widths = list(map(max, widths, *sizes))
        widths[2] = min(widths[2], _WIDEST_COLUMN)
        for (place, before, match, after), own in zip(rows, sizes, strict=True):
            pads = [" " * (most - size) for most, size in zip(widths, own, strict=True)]
            turned = is_right_to_left(before + match + after)
            if turned:
                before, match, after = (_RIGHT_TO_LEFT + x + _POP for x in (before, match, after))
            else:
                before, match, after = (_isolated(x, "\u2066") for x in (before, match, after))
            body = f"{pads[1]}{before}  {opening}{match}{closing}{pads[2]}  {after}"
            if turned:
                # Spaces at the end of a line lose their direction, unless something follows.
                body = f"{_RIGHT_TO_LEFT}{body}{pads[3]}{_POP}{_LEFT_MARK}"
            yield f"{_isolated(place)}{pads[0]}  {body}".rstrip(" ") + "\n"


def _isolated(text: str, opening: str = _FIRST_STRONG) -> str:
    mixed = not text.isascii() and any(unicodedata.bidirectional(c) in ("R", "AL") for c in text)
    return opening + text + _POP if mixed else text


def _table(report: Report) -> Iterator[str]:
    """The numbers come first, so that text of any width or direction leaves them in line."""
    rows = [[cell(value) for value in row] for row in report.rows]
    if report.kind != "list":
        rows.insert(0, list(report.columns))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *numbers in rows:
        yield "  ".join([*map(str.rjust, numbers, widths[1:]), _isolated(name)]) + "\n"
    if report.kind == "counts":
        yield report.summary + "\n"


class _Echo:
    def write(self, text: str) -> str:
        return text


def _csv(report: Report) -> Iterator[str]:
    """The byte-order mark tells spreadsheets that this is UTF-8.

    Text is always quoted, or a spreadsheet that splits at `;` would find a formula inside it.
    """
    writer = csv.writer(_Echo(), quoting=csv.QUOTE_NONNUMERIC)
    yield "\ufeff" + writer.writerow(report.columns)
    for row in report.rows:
        yield writer.writerow(map(_inert, _values(report, row)))


def _inert(value: Any) -> Any:
    if not isinstance(value, str):
        return round(value, 4) if isinstance(value, float) else value
    text = re.sub(r";(?=[\s\"]*[-=+@])", ";'", visible(value.strip()))
    return "'" + text if _NOT_TEXT.match(text) else text


def record(report: Report, row: Any) -> dict[str, Any]:
    """A row as JSON has it."""
    fields = dict(zip(report.columns, _values(report, row), strict=True))
    if isinstance(row, Line):
        fields["items"] = [
            {"label": label, "attrs": {k: v[0] if len(v) == 1 else list(v) for k, v in attrs}}
            for label, attrs in row.items
        ]
    return fields


def _json(report: Report) -> Iterator[str]:
    for row in report.rows:
        line = json.dumps(record(report, row), ensure_ascii=False)
        yield _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", line) + "\n"
