"""Cutting a stream of text into the chunks that `main` runs on.

Only white space lies between two chunks. The text arrives in pieces of any size, and the chunks are
the same whatever those sizes are.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from sumo.errors import Place
from sumo.formats.lines import Position, after_blank_lines, line_end, paragraph_end
from sumo.limits import exceeded, limit

LONG = 32_000
"""A paragraph or a line is cut at about this many characters, to keep its graphs small."""

_ENDS = r"\r\n\x85\u2028\u2029"
_BOUNDARIES = {"paragraph": paragraph_end, "line": line_end}


def split_text(pieces: Iterable[str], unit: str, name: str) -> Iterator[tuple[str, int, Place]]:
    """The text, offset and place of each paragraph, each line or the whole file.

    A chunk has neither the blank lines around it nor its final line end.

    >>> [chunk[:2] for chunk in split_text(["a\\nb\\n\\n c\\n"], "paragraph", "text")]
    [('a\\nb', 0), (' c', 5)]
    """
    pieces = iter(pieces)
    boundary = _BOUNDARIES.get(unit)
    budget = "token" if boundary else "chunk"
    most = limit(budget)
    reach = min(LONG, most) if boundary else most
    position = Position(name)
    text, offset, at, counted, ended = "", 0, 0, 0, False
    while at < len(text) or not ended:
        at = after_blank_lines(text, at)
        position.advance(text, counted, at)
        counted = at
        if boundary and (found := boundary(text, at, at + reach)) >= 0:
            end = after = found
        elif len(text) - at > reach and (cut := boundary and _cut(text, at, reach, most)):
            end, after = cut
        elif len(text) - at > most:
            what = "a stretch of text with no space or punctuation" if boundary else "the file"
            raise exceeded(budget, f"the length of {what}").at(position.place())
        elif ended:
            end, after = _last_end(text, at), len(text)
        else:
            piece = next(pieces, None)
            ended = piece is None
            text, offset, at, counted = text[at:] + (piece or ""), offset + at, 0, 0
            continue
        chunk = text[at:end]
        if chunk and not chunk.isspace():
            yield chunk, offset + at, position.place()
        at = after


def _last_end(text: str, at: int) -> int:
    found = line_end(text, max(at, len(text.rstrip())), len(text))
    return len(text) if found < 0 else found


def _cut(text: str, at: int, reach: int, most: int) -> tuple[int, int] | None:
    """Where an over-long chunk ends and the next one starts."""
    *best, last = _places()
    for pattern in best:
        if found := pattern.search(text, at + reach // 2, at + reach):
            return found.span()
    found = last.search(text, at + reach // 2 + 1, at + most + 1)
    return found and (found.start(), found.start() + found[0].isspace())


@cache
def _places() -> list[Any]:
    """Patterns for the places to cut a long chunk, best first.

    All but the last search backwards from the greatest length allowed. None has an unbounded
    repetition, so a search takes linear time.
    """
    import regex

    stop = r"\p{Sentence_Terminal}[\p{Pe}\p{Pf}\"]?"
    # A full stop after a short or capitalised word may belong to an abbreviation.
    sure_stop = rf"[\p{{Ll}}\p{{Lo}}\p{{M}}]{{4}} ?{stop}"
    wide_stop = r"[\p{Sentence_Terminal}&&[\p{ea=W}\p{ea=F}]]"
    space = r"[\s--\p{Line_Break=Glue}]"
    backwards = [
        rf"(?<={sure_stop} ?)[{_ENDS}](?=\s{{0,9}}[^\s\p{{Ll}}])",
        rf"(?<={sure_stop}){space}(?= ?[\p{{Lu}}\p{{Lo}}])",
        rf"(?<={wide_stop})(?=\p{{L}})",
        rf"(?<=[^\s\p{{Dash}}\xad])[{_ENDS}]",
        rf"(?<=[^\s\p{{Dash}}\xad]){space}",
    ]
    anywhere = r"\s|(?<=\p{P})(?=.)"
    return [regex.compile(p, regex.V1) for p in [*(f"(?r){p}" for p in backwards), anywhere]]
