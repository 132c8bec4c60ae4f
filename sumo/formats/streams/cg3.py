r"""The syntax of VISL CG-3's stream.

A cohort is a line `"<form>"`, followed by an indented line `"lemma" tag tag` for each reading. A
line that is indented further is a subreading: the word that comes before in the text. CG-3 passes
on every other line. Of those, a line that starts with a colon gives the text between two tokens,
with `\n` for a line end, as `hfst-tokenise` writes it.
"""

import re
import warnings
from collections.abc import Iterable, Iterator
from functools import lru_cache

from sumo.errors import Place, SumoWarning
from sumo.formats.decoding import split_lines
from sumo.formats.input.readers import Chunk, bounded
from sumo.formats.streams import apertium
from sumo.formats.streams.cohorts import (
    CACHED,
    ChunkCollector,
    SourceCohort,
    TaggedLemma,
    Words,
    one_line,
    tagged_lemma,
)

FLUSH = "<STREAMCMD:FLUSH>"

_HEAD = re.compile(r'"<(.*?)>"(?=\s|$)(.*)', re.DOTALL)
_READING = re.compile(r'([ \t]+)"((?:\\.|[^\\])*?|.*?)"(?=\s|$)(.*)', re.DOTALL)
_QUOTE_THEN_SPACE = re.compile(r'^[^"]*+"\S*+\s|"\s')
_IN_BLANK_LINE = {"\n": "\\n", "\r": "\\r", "\\n": "n", "\\r": "r", "\\\n": "\\n", "\\\r": "\\r"}
_FROM_BLANK_LINE = {"\\n": "\n", "\\r": "\r"}
_ESCAPE_OR_END = re.compile(r"\\.|[\r\n]", re.DOTALL)


def read_cg(pieces: Iterable[str], name: str, unit: str) -> Iterator[Chunk]:
    """A chunk ends at a flush command, or at a blank line, which CG-3 writes after each window."""
    collector = ChunkCollector("cg", name)
    # The readings of the last cohort, each with the depth, the word and the source of its lines.
    readings: list[list[tuple[int, TaggedLemma, str]]] = []
    spaces_given = parted = seen_text = seen_cohort = False

    def close_cohort() -> None:
        if readings:
            whole = tuple(map(_joined, readings))
            collector.cohorts[-1] = collector.cohorts[-1]._replace(readings=whole)
            readings.clear()

    number = 0
    for number, line in enumerate(split_lines(bounded(pieces, name)), 1):
        if line[0] == '"' and (head := _parse_head(line)):
            close_cohort()
            if collector.is_long() or (parted and collector.cohorts and unit != "file"):
                yield collector.take(Place(name, number, 1), spaces_given)
            collector.add_cohort(head[0], line, 2, 2 + head[1])
            parted, seen_cohort = False, True
        elif line[0] in " \t" and collector.cohorts and (word := _parse_word(line)):
            if not readings or word[0] <= readings[-1][0][0]:
                readings.append([])
            readings[-1].append(word)
            collector.add_source(line)
        else:
            characters = ""
            if line[0] == ":":
                characters, spaces_given = apertium.characters_of(_blank_of(line)), True
            collector.add_blank(line, characters)
            parted = parted or line.isspace() or characters.count("\n") > 1
            if line.rstrip() == FLUSH:
                close_cohort()
                yield collector.take(Place(name, number + 1, 1), spaces_given)
            else:
                seen_text = seen_text or not (line.isspace() or line[0] == ":")
    close_cohort()
    if collector.size:
        yield collector.take(Place(name, number + 1, 1), spaces_given)
    if seen_text and not seen_cohort:
        message = f'{name} has no line like "<word>", so it is not a stream of CG-3'
        warnings.warn(message, SumoWarning, stacklevel=1)


def _ended(line: str) -> str:
    return line if line[-1] in "\r\n" else f"{line}\n"


@lru_cache(CACHED)
def _parse_head(line: str) -> tuple[SourceCohort, int] | None:
    """A cohort with no readings yet, and the length of its form in the source."""
    if not (found := _HEAD.match(line)) or not found[1].strip():
        return None
    form = found[1].replace('>\\" ', '>" ')
    return SourceCohort(form, tuple(found[2].split()), _ended(line), ()), len(found[1])


@lru_cache(CACHED)
def _parse_word(line: str) -> tuple[int, TaggedLemma, str] | None:
    if not (found := _READING.match(line)):
        return None
    # To CG-3 a backslash is part of the lemma. Only those that `_quoted` adds are taken out.
    lemma = plain if _quoted(plain := apertium.unescaped(found[2])) == found[2] else found[2]
    return len(found[1]), tagged_lemma(lemma, found[3].split(), lemma[:1] == "*"), _ended(line)


def _joined(lines: list[tuple[int, TaggedLemma, str]]) -> tuple[Words, str]:
    """A reading has one subreading at each depth. Like CG-3, take the first if there are more."""
    words, deepest = [], 0
    for depth, word, _ in lines:
        if depth > deepest:
            words.append(word)
            deepest = depth
    return tuple(reversed(words)), "".join(source for _, _, source in lines)


def _quoted(lemma: str) -> str:
    """Like cg-conv, escape nothing, unless CG-3 would then misread where the lemma ends."""
    if lemma.endswith("\\") or _QUOTE_THEN_SPACE.search(lemma):
        return lemma.replace("\\", "\\\\").replace('"', '\\"')
    return lemma


def _blank_of(line: str) -> str:
    """The text of a line that starts with a colon, as a blank of Apertium's stream."""
    text = line[1:].rstrip("\r\n")
    text = _ESCAPE_OR_END.sub(lambda found: _FROM_BLANK_LINE.get(found[0], found[0]), text)
    return text if apertium.BLANKS.fullmatch(text) else apertium.escaped(apertium.unescaped(text))


def from_apertium_blank(blank: str) -> str:
    """Lines that CG-3 passes on, and that `to_apertium_blank` turns into the same blank again."""
    blank = _ESCAPE_OR_END.sub(lambda found: _IN_BLANK_LINE.get(found[0], found[0]), blank)
    return f"{FLUSH}\n".join(part and f":{part}\n" for part in blank.split("\0"))


def to_apertium_blank(lines: str, spaces_given: bool) -> str:
    """Lines of other text become superblanks, which the tools of Apertium pass on."""
    parts = []
    for line in split_lines([lines]):
        if line[0] == ":":
            parts.append(_blank_of(line))
        elif line.rstrip() == FLUSH:
            parts.append("\0" if spaces_given else "")
        elif not line.isspace():
            parts.append(f"[{apertium.escaped(line)}]")
    return "".join(parts)


class CgSyntax:
    """How to write the parts of a cohort."""

    name = "cg"

    def head(self, form: str, tags: tuple[str, ...] = ()) -> str:
        form = one_line(form).replace('>" ', '>\\" ')
        return " ".join([f'"<{form}>"', *tags]) + "\n"

    def reading(self, words: Words) -> str:
        lines = enumerate(reversed(words), 1)
        return "".join("\t" * depth + self.word(word) + "\n" for depth, word in lines)

    def cohort(self, head: str, readings: list[str]) -> str:
        return head + "".join(readings)

    def word(self, word: TaggedLemma) -> str:
        lemma = "*" * word.unknown + _quoted(one_line(word.lemma))
        return one_line(" ".join([f'"{lemma}"', *word.tags]))
