"""Reads a user's dictionary, whichever tool it was written for.

The file's first lines tell its format. Each format gives the columns that it has, under names that
they all share, so that one line of a grammar can take them all.
"""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from sumo.errors import ScriptError
from sumo.formats.decoding import read_blocks
from sumo.formats.files import FilePath
from sumo.formats.tables import delimited, operations, unimorph
from sumo.formats.tables.table import Cell, Column, Table, numbers, text
from sumo.formats.tables.text_files import BLANKS, LIKELY, TextFile
from sumo.formats.universal import UPOS

FORMATS = ("table", "unimorph", "hunspell", "jieba", "mecab", "janome")
SAMPLE = 200

# The places of the fields in a row of MeCab's, after the form, two classes and a cost.
IPADIC = {"conjugation": 8, "inflection": 9, "lemma": 10, "Reading": 11}
UNIDIC = {"conjugation": 8, "inflection": 9, "lemma": 11, "Reading": 13}
UNIDIC_WIDTH = 21

_JIEBA = re.compile(rf"(.+?)(?:[ \t]+([0-9]{{1,15}}))?(?:[ \t]+([a-z]+|{'|'.join(sorted(UPOS))}))?")
_BAD_COUNT = re.compile(r" (?:-[0-9]+|[0-9]+[.,][0-9.,]+)$")
_INTEGER = re.compile(r"(?:-?[0-9]{1,9}(?:\.0)?)?")


def read_dictionary(
    path: FilePath,
    depend_on: Callable[[str], object],
    encoding: str | None = None,
    likely: Sequence[str] = LIKELY,
    format: str = "",
    expect: str = "",
    columns: Sequence[str] = (),
    extra: Sequence[str] = (),
    sheet: str = "",
) -> Table:
    """Given `columns`, which are those of a plain table, keep only them and the `extra` ones.

    `expect` is the format to assume for a file that could also be a plain table. `depend_on` is
    told of any other file that is read.
    """
    for name in filter(None, (format, expect)):
        if name not in FORMATS:
            raise ScriptError(f"there is no format {name!r}", f"They are: {', '.join(FORMATS)}.")
    if format == "hunspell" or (not format and _is_hunspell(Path(path))):
        from sumo.formats.tables.hunspell import read_hunspell

        format, affixes = "hunspell", _affix_file(Path(path))
        if affixes:
            depend_on(str(affixes.absolute()))
        table = read_hunspell(Path(path), affixes)
    else:
        source = TextFile(path, encoding, likely, sheet)
        found, separator = _format_of(source.content(delimited.COMMENT)[1][:SAMPLE], expect)
        format = format or found
        if format == "table":
            table = delimited.parse_table(source, columns=columns)
        elif format == "unimorph":
            table = unimorph.read_unimorph(source, separator)
        elif format == "jieba":
            table = _read_jieba(source)
        else:
            table = _read_mecab(source, separator or ",", format == "janome")
    names = [*(name.removesuffix("?") for name in columns), *extra]
    if format != "table" and columns:
        if "feats" in names:
            table = table.with_columns({"feats": _feats(table)})
        table = operations.distinct(table.without(set(table.names) - set(names)))
    missing = [name for name in names if name not in table.names]
    return table.with_columns(dict.fromkeys(missing, Column.filled(None, table.size)))


def _affix_file(path: Path) -> Path | None:
    return next(filter(Path.is_file, map(path.with_suffix, (".aff", ".AFF"))), None)


def _is_hunspell(path: Path) -> bool:
    if path.suffix.lower() != ".dic":
        return False
    head = next(read_blocks(path), b"")
    is_binary = b"\0\0\0" in head and not head.startswith((b"\xff\xfe", b"\0\0\xfe\xff"))
    has_count = re.match(rb"[^\x21-\x7e]*[0-9]+[ \t]*[\r\n]", head.replace(b"\0", b""))
    return is_binary or bool(has_count) or bool(_affix_file(path))


def _format_of(lines: list[str], expect: str) -> tuple[str, str]:
    """The format that a file's first lines are in, and what separates their cells."""

    def most(test: Callable[[list[str]], bool]) -> bool:
        return 2 * sum(map(test, rows)) > len(rows)

    for separator in "\t,;":
        rows = [cells for line in lines if any(cells := _cells(line, separator))]
        if any("form" in map(str.casefold, cells) for cells in rows[:1] if len(cells) > 1):
            return "table", ""
        if unimorph.tag_column(rows):
            return "unimorph", separator
        if most(_is_mecab):
            return "mecab", separator
        if expect == "janome" and any(map(_is_janome, rows)):
            return "janome", separator
    entries = [_JIEBA.fullmatch(line.strip(BLANKS)) for line in lines]
    # A phrase may end in a number or in a word of small letters, but seldom in both.
    counted_and_tagged = sum(bool(entry and entry[2] and entry[3]) for entry in entries)
    if 2 * counted_and_tagged > len(lines):
        return "jieba", ""
    if expect == "jieba":
        # A table has a tab or a comma before its second column, and jieba has a space.
        spaced = (entry for entry in entries if entry and (entry[2] or entry[3]))
        if any(entry[2] or "\t" not in entry[0] for entry in spaced if entry[1][-1] not in ",;"):
            return "jieba", ""
    return "table", ""


def _cells(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip(BLANKS) for cell in cells]


def _is_mecab(cells: list[str]) -> bool:
    return len(cells) > 4 and all(map(_INTEGER.fullmatch, cells[1:4])) and bool(cells[4])


def _is_janome(cells: list[str]) -> bool:
    """Its third cell is a reading, where a plain table has a part of speech in ASCII."""
    return len(cells) == 3 and not cells[2].isascii()


def _read_jieba(source: TextFile) -> Table:
    """A word, then perhaps its count, then perhaps its tag, with spaces between them."""
    places, lines = source.content(delimited.COMMENT)
    rows = []
    for place, line in zip(places, lines, strict=True):
        entry = _JIEBA.fullmatch(line.strip(BLANKS))
        if not entry or "\t" in entry[1] or _BAD_COUNT.search(entry[1]):
            hint = "Write a word, then perhaps a whole number, then perhaps a tag in small letters."
            raise source.error(place, "this is not an entry of a dictionary for jieba", hint)
        form, count, tag = entry.groups()
        kind = "upos" if tag in UPOS else "tag"
        rows.append({"form": form, "count": count and int(count), "tag": None, kind: tag})
    return source.table(Table.of(rows).columns, places)


def _read_mecab(source: TextFile, separator: str, short: bool) -> Table:
    """MeCab's CSV or, if `short`, Janome's simplified one: a form, a part of speech, a reading."""
    lines = list(zip(*source.content(delimited.COMMENT), strict=True))
    lines = [line for line in lines if not line[1].startswith("sep=")]
    records = [
        record for record in delimited.split_rows(source, lines, separator) if any(record[1])
    ]
    rows = Table.of((_janome_rows if short else _mecab_rows)(source, records))
    table = source.table(rows.columns, (number for number, _ in records))
    return table if short else table.with_columns({"weight": numbers(table, "weight")})


def _janome_rows(source: TextFile, records: list[delimited.Record]) -> Iterator[dict[str, Cell]]:
    for number, cells in records:
        if len(cells) < 3 or any(cells[3:]) or not cells[0]:
            hint = "Write a form, a part of speech and a reading, with commas between them."
            raise source.error(number, "this is not an entry of a dictionary for Janome", hint)
        yield {"form": cells[0], "lemma": cells[0], "xpos": cells[1], "Reading": cells[2]}


def _mecab_rows(source: TextFile, records: list[delimited.Record]) -> Iterator[dict[str, Cell]]:
    for number, cells in records:
        if not cells[0] or not _is_mecab(cells):
            hint = "Write a form, two classes and a cost (whole numbers or nothing), then its tags."
            raise source.error(number, "this is not an entry of a dictionary for MeCab", hint)
        fields = [None if cell in ("", "*") else cell for cell in cells] + [None] * UNIDIC_WIDTH
        is_unidic = len(cells) >= UNIDIC_WIDTH and any(cells[UNIDIC_WIDTH - 1 :])
        row: dict[str, Cell] = {"form": cells[0], "xpos": "-".join(filter(None, fields[4:8]))}
        row |= {name: fields[at] for name, at in (UNIDIC if is_unidic else IPADIC).items()}
        row["lemma"] = row["lemma"] or cells[0]
        # UniDic's classes and costs mean nothing beside IPADIC's. MeCab fills in an empty class or
        # a negative one from the tags, and 0 is the class of the text's edge.
        for name, cell in zip(("left", "right"), cells[1:3], strict=True):
            given = int(float(cell or 0))
            row[name] = given if given > 0 and not is_unidic else None
        yield {**row, "weight": None if is_unidic else cells[3]}


def _feats(table: Table) -> Column:
    """The columns of UD's features, written as in CoNLL-U: `Gender=Fem|Number=Sing`."""
    names = sorted(name for name in table.names if name in unimorph.FEATURES)
    if not names:
        return Column.filled(None, table.size)
    groups, firsts = table.groups(names)

    def written(row: int) -> str | None:
        cells = [(name, operations.each(table.columns[name][row])) for name in names]
        return "|".join(f"{n}={','.join(sorted(map(text, v)))}" for n, v in cells if v) or None

    return Column(list(map(written, firsts)), groups)
