"""Finds a text as it is written, whatever words the analyzer made of it.

Both sides are folded a character at a time, so that a match leads back to its place in the file.
"""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import accumulate, pairwise
from typing import Any

from sumo.corpus.search.hits import Hits
from sumo.corpus.search.saved_corpus import HIDDEN, Corpus
from sumo.errors import InputError

_ALIKE = dict.fromkeys("'`\xb4\u02b9\u02bc\u2018\u2019\u201b\u2032\uff07", "'")
_ALIKE |= dict.fromkeys("\u2010\u2011", "-") | dict.fromkeys(HIDDEN + "\u0640", "")
_POINTS = range(10, 37)
"""Unicode's combining classes for the vowel marks that a script may leave out."""


class _Table(dict[int, str]):
    """For `str.translate`."""

    def __init__(self, change: Callable[[str], str]) -> None:
        self.change = change

    def __missing__(self, code: int) -> str:
        changed = self[code] = self.change(chr(code))
        return changed


@cache
def _tables(case: bool, marks: bool) -> tuple[_Table, _Table]:
    """What each character becomes, and the length of that as a character."""

    def is_kept(part: str) -> bool:
        kind = unicodedata.category(part)
        is_mark = kind == "Mn" and (marks or unicodedata.combining(part) in _POINTS)
        return kind != "Cf" and not is_mark

    def fold(letter: str) -> str:
        if letter in _ALIKE or letter.isspace():
            return _ALIKE.get(letter, " ")
        parts = unicodedata.normalize("NFKD", letter.casefold() if case else letter)
        return "".join(_ALIKE.get(part, part) for part in parts if is_kept(part))

    return _Table(fold), _Table(lambda letter: chr(len(fold(letter))))


def listed(text: str) -> str:
    """A match as a list spells it: with its marks, but with one kind of apostrophe and of space."""
    return " ".join(unicodedata.normalize("NFC", text).translate(str.maketrans(_ALIKE)).split())


def _expression(text: str) -> re.Pattern[str]:
    """Any white space stands for a space. Beside a sign, one may be there or not."""
    letters = re.findall(r" ?[^ ]", " ".join(text.split()))
    if not letters:
        raise InputError("there is nothing to find", "Vowel marks and spaces alone do not count.")
    parts = [re.escape(letters[0])]
    for before, letter in pairwise(letters):
        is_free = not (_is_letter(before[-1]) and _is_letter(letter[-1]))
        has_digit = before[-1].isdigit() or letter[-1].isdigit()
        between = " *" if is_free and not has_digit else " +" * (len(letter) > 1)
        parts.append(between + re.escape(letter[-1]))
    return re.compile("".join(parts))


def _is_letter(letter: str) -> bool:
    return unicodedata.category(letter)[0] in "LMN"


def find_written(
    corpus: Corpus,
    track: Any,
    text: str,
    *,
    case: bool,
    marks: bool,
    inside: bool,
    check: Callable[[int], None],
) -> Any:
    """The hits of a text, on the track of a best path. Unless `inside`, they cut no word."""
    folds, lengths = _tables(case, marks)
    sought = _expression(text.translate(folds))
    hits: Any = Hits(track, None, "longest", None, check)
    arrays, held = track.arrays, 0
    starts, ends = arrays["starts"], arrays["ends"]
    for chunk in range(corpus.chunks):
        written = corpus.passage(chunk).text
        folded = written.translate(folds)
        if sought.search(folded):
            low, high = (arrays["outgoing"][node] for node in arrays["bounds"][chunk : chunk + 2])
            edges = None if inside else {*starts[low:high], *ends[low:high]}
            sizes = written.translate(lengths).encode("latin-1")
            for start, end in _spans(sought, folded, sizes, edges, written):
                first = bisect_right(ends, start, low, high)
                count = max(0, bisect_left(starts, end, low, high) - first)
                hits.add(chunk, start, end, first, count)
                held += count or 1
        check(held)
    return hits


def _spans(
    sought: re.Pattern[str], folded: str, sizes: bytes, edges: set[int] | None, written: str
) -> Iterator[tuple[int, int]]:
    offsets: Sequence[int] = range(len(sizes) + 1)
    if sizes.count(1) != len(sizes):
        offsets = [0, *accumulate(sizes)]

    def is_edge(at: int) -> bool:
        """Several positions of the file fold to one, where there are marks or markup."""
        first, last = bisect_left(offsets, at), bisect_right(offsets, at)
        if first == last or (at < len(folded) and unicodedata.category(folded[at])[0] == "M"):
            return False
        return (
            edges is None
            or at in (0, len(folded))
            or not (_is_letter(folded[at - 1]) and _is_letter(folded[at]))
            or not edges.isdisjoint(range(first, last))
        )

    at = 0
    while found := sought.search(folded, at):
        at = found.start() + 1
        if is_edge(found.start()) and is_edge(found.end()):
            at = found.end()
            end = bisect_left(offsets, at)
            while end < len(sizes) and not sizes[end] and written[end] != HIDDEN:
                end += 1
            yield bisect_right(offsets, found.start()) - 1, end
