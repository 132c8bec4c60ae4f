"""Reading the tokens and sentences of a CoNLL-U file, for a grammar to analyse afresh."""

import re
from collections.abc import Iterable, Iterator

from sumo.errors import Place
from sumo.formats.decoding import split_lines
from sumo.formats.input.readers import Chunk, Mark, Run, bounded, wrong_format
from sumo.limits import exceeded, limit
from sumo.wfst.labels.label import Symbol

COLUMNS = 10
_ID = re.compile(r"([0-9]{1,9})(?:([-.])([0-9]{1,9}))?")
_SENT_ID = re.compile(r"#\s*sent_id\s*=\s*(\S+)")


def read_conllu(pieces: Iterable[str], name: str, unit: str) -> Iterator[Chunk]:
    """Each sentence is a chunk, whose characters are those of its tokens' FORM column."""
    most = limit("chunk")
    lines: list[str] = []
    start = offset = 0
    first = 1
    for number, line in enumerate(split_lines(bounded(pieces, name)), 1):
        offset += len(line)
        if not line.isspace():
            lines.append(line)
            if offset - start > most:
                raise exceeded("chunk", "the length of a sentence").at(Place(name, first))
            continue
        yield from _sentence(lines, start, Place(name, first, 1))
        lines, start, first = [], offset, number + 1
    yield from _sentence(lines, start, Place(name, first, 1))


def _sentence(lines: list[str], start: int, place: Place) -> Iterator[Chunk]:
    runs: list[Run] = []
    tokens: list[Mark] = []
    attrs: tuple[tuple[str, tuple[str, ...]], ...] = ()
    at = covered = words = 0
    spaced = False
    for number, line in enumerate(lines, place.line):
        if found := _SENT_ID.match(line):
            attrs = (("sent_id", (found[1],)),)
        elif not line.startswith("#"):
            (word, sign, last), columns = parse_row(line, Place(place.file, number))
            if sign != "." and int(word) != words + 1:
                problem = f"expected word {words + 1} or a blank line, and found word {word}"
                raise wrong_format("CoNLL-U", problem, Place(place.file, number))
            words += not sign
            if sign != "." and int(word) > covered:
                form = columns[1].strip()
                left = at + len(columns[0]) + 1 + columns[1].index(form)
                if spaced:
                    runs.append((" ", left - 1, left))
                runs.append((form, left, left + len(form)))
                tokens.append((Symbol(form), left, left + len(form)))
                spaced = "SpaceAfter=No" not in columns[-1].strip().split("|")
                covered = int(last or word)
        at += len(line)
    if tokens:
        given = (
            ("tokens", tokens),
            ("sentences", [(Symbol("", attrs), tokens[0][1], tokens[-1][2])]),
        )
        yield Chunk("".join(lines).rstrip("\r\n"), start, place, runs, given)


def parse_row(line: str, place: Place) -> tuple[tuple[str, ...], list[str]]:
    columns = line.rstrip("\r\n").split("\t")
    while len(columns) > COLUMNS and not columns[-1].strip():
        columns.pop()
    if len(columns) != COLUMNS:
        problem = f"expected {COLUMNS} columns between tabs, and found {len(columns)}"
    elif not (found := _ID.fullmatch(columns[0].strip())):
        problem = f"{columns[0][:20]!r} is not a word's number"
    elif not columns[1].strip():
        problem = "the FORM column is empty"
    else:
        return found.groups(), columns
    raise wrong_format("CoNLL-U", problem, place)
