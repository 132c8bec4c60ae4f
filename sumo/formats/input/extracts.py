"""Makes chunks of the paragraphs that were extracted from a document.

The document's plain text is its paragraphs with a blank line between each two. Offsets count in
that text, since a place in a compressed or laid-out file would be of no use.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple

from sumo.errors import Place
from sumo.formats.input.readers import Chunk, read_plain, with_gaps

PIECE = 1 << 14


class Extract(NamedTuple):
    text: str
    line: int = 0
    """Where it starts in the file, if the file has lines."""


def ends_sentence(line: str) -> bool:
    """Whether a line surely does. A full stop after a short capitalised word may not."""
    return bool(_sentence_end().search(line[-20:]))


@cache
def _sentence_end() -> Any:
    import regex

    stop = r"(?:(?<!\b\p{Lu}\p{Ll}{0,2})\.|[[\p{Sentence_Terminal}\u2026]--\.])"
    return regex.compile(rf"{stop}[\s\p{{Pe}}\p{{Pf}}\"]*$", regex.V1)


def read_extracts(extracts: Iterable[Extract], name: str, unit: str, gaps: bool) -> Iterator[Chunk]:
    # The offsets of extracts, and how far their lines in the file are from those in the plain text.
    shifts: deque[tuple[int, int]] = deque([(0, 0)])

    def pieces() -> Iterator[str]:
        texts: list[str] = []
        offset = sent = 0
        plain_line = 1
        for written, line in extracts:
            if not (text := written.strip()):
                continue
            if line:
                shifts.append((offset, line - plain_line))
            texts.append(f"\n\n{text}" if offset else text)
            offset += len(text) + 2
            plain_line += text.count("\n") + 2
            if offset - sent > PIECE:
                yield "".join(texts)
                texts, sent = [], offset
        yield "".join(texts)

    def chunks(text: Iterable[str]) -> Iterator[Chunk]:
        for chunk in read_plain(text, name, unit):
            while len(shifts) > 1 and shifts[1][0] <= chunk.start:
                shifts.popleft()
            line = chunk.place.line + shifts[0][1]
            yield chunk._replace(place=Place(name, line, chunk.place.column))

    return with_gaps(chunks, pieces()) if gaps else chunks(pieces())
