"""Reads the DELAF format of INTEX and Unitex: `form,lemma.CATEGORY+trait:code:code/comment`."""

import re
from collections.abc import Sequence

from sumo.formats.files import FilePath
from sumo.formats.tables.operations import convert
from sumo.formats.tables.table import Cell, Column, Table
from sumo.formats.tables.text_files import BLANKS, LIKELY, TextFile

ESCAPED_ENTRY = re.compile(r"((?:[^\\,]|\\.)*+),((?:[^\\.]|\\.)*+)\.(.*)")
ESCAPE = re.compile(r"\\(.)")


def read_dela(path: FilePath, encoding: str | None = None, likely: Sequence[str] = LIKELY) -> Table:
    """Columns `form`, `lemma`, `category`, `traits` and `inflection`, one row for each code."""
    source = TextFile(path, encoding, likely)
    forms, lemmas, tails, lines = [], [], [], []
    for number, line in enumerate(source.lines, 1):
        line = line.strip(BLANKS)
        if not line or line[0] == "/":
            continue
        if "\\" in line:
            match = ESCAPED_ENTRY.fullmatch(line)
            form, lemma, tail = match.groups() if match else ("", "", "")
            form, lemma = _unescaped(form), _unescaped(lemma)
        else:
            form, _, rest = line.partition(",")
            lemma, _, tail = rest.partition(".")
        if not form or not tail or tail[0] in "+:/":
            hint = "Write form,lemma.CATEGORY+trait:code, with \\ before a comma or dot in a word."
            raise source.error(number, "this is not a DELA entry", hint)
        forms.append(form := form.rstrip(" "))
        lemmas.append(lemma.strip(" ") or form)
        tails.append(tail)
        lines.append(number)
    columns = {"form": Column(forms), "lemma": Column.of(lemmas), "tail": Column.of(tails)}
    return convert(source.table(columns, lines), ["tail"], _readings)


def _unescaped(text: str) -> str:
    return ESCAPE.sub(lambda match: match[1], text)


def _split(text: str, separator: str) -> list[str]:
    """Cut at each separator that has no backslash before it, and keep the backslashes."""
    pieces: list[list[str]] = [[]]
    for char in re.findall(r"\\.|.", text):
        if char == separator:
            pieces.append([])
        else:
            pieces[-1].append(char)
    return ["".join(piece).strip(BLANKS) for piece in pieces]


def _readings(tail: str) -> list[dict[str, Cell]]:
    classes, *codes = _split(_split(tail, "/")[0], ":")
    category, *traits = map(_unescaped, _split(classes, "+"))
    return [
        {"category": category, "traits": tuple(traits), "inflection": _unescaped(code)}
        for code in codes or [""]
    ]
