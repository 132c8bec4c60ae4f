"""Reading the tokens and sentences of a CoNLL-U file, for a grammar to analyse afresh."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sumo.errors import Place
from sumo.formats.decoding import split_lines
from sumo.formats.input.readers import Chunk, Run, bounded, wrong_format
from sumo.limits import exceeded, limit
from sumo.wfst.labels.label import Symbol

COLUMNS = 10
_ID = re.compile(r"([0-9]{1,9})(?:([-.])([0-9]{1,9}))?")
_SENT_ID = re.compile(r"#\s*sent_id\s*=\s*(\S+)")


class WrittenToken(NamedTuple):
    """A token of a sentence. Lines count from 0, and the span is that of its FORM column."""

    form: str
    start: int
    end: int
    space: bool
    line: int
    words: list[tuple[int, str]]
    """The line and the form of each."""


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
    if not (tokens := written_tokens(lines, place)):
        return
    runs: list[Run] = []
    spaced = False
    for token in tokens:
        if spaced:
            runs.append((" ", token.start - 1, token.start))
        runs.append((token.form, token.start, token.end))
        spaced = token.space
    names = [found[1] for found in map(_SENT_ID.match, lines) if found]
    sentence = Symbol("", (("sent_id", (names[-1],)),) if names else ())
    given = (
        ("tokens", [(Symbol(token.form), token.start, token.end) for token in tokens]),
        ("sentences", [(sentence, tokens[0].start, tokens[-1].end)]),
    )
    yield Chunk("".join(lines).rstrip("\r\n"), start, place, runs, given)


def written_tokens(lines: list[str], place: Place) -> list[WrittenToken]:
    """The tokens of one sentence, which starts at `place`."""
    tokens: list[WrittenToken] = []
    at = covered = words = 0
    for number, line in enumerate(lines):
        if not line.startswith("#"):
            here = Place(place.file, place.line + number)
            (word, sign, last), columns = parse_row(line, here)
            if sign != "." and int(word) != words + 1:
                problem = f"expected word {words + 1} or a blank line, and found word {word}"
                raise wrong_format("CoNLL-U", problem, here)
            form = columns[1].strip()
            if sign != "." and (int(word) > covered or not tokens):
                left = at + len(columns[0]) + 1 + columns[1].index(form)
                space = "SpaceAfter=No" not in columns[-1].strip().split("|")
                tokens.append(WrittenToken(form, left, left + len(form), space, number, []))
                covered = int(last or word)
            if not sign:
                words += 1
                tokens[-1].words.append((number, form))
        at += len(line)
    return tokens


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
