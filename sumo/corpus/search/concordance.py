"""Concordances, frequency lists and counts for each text, after NooJ4Web (Mesfar 2008)."""

from array import array
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from math import sqrt
from random import Random
from time import monotonic
from typing import Any, NamedTuple

from sumo.corpus.search.hits import Hits, tally
from sumo.corpus.search.query import Query, compile_query, folded
from sumo.corpus.search.saved_corpus import ENTITIES, HIDDEN, WORDS, Corpus
from sumo.corpus.search.written import find_written, listed
from sumo.errors import InputError, LimitError
from sumo.limits import exceeded, limit
from sumo.wfst.labels.label import Symbol

STRATEGIES = ("longest", "shortest", "all")
COLUMNS = ("text", "before", "match", "after")
LISTS = {
    # For each list: the attribute that a match is listed by (None for its label), whether the item
    # after the match is listed too, and an attribute that the match must have
    "forms": (None, False, None),
    "lemmas": ("lemma", False, None),
    "pairs": (None, True, None),
    "unknown": (None, False, "unknown"),
}
CONTEXT = 40
SORTED_CONTEXT = 60


class Line(NamedTuple):
    """A row of a concordance. `start` and `end` count the characters of the file.

    `number` names the match for `Matches.line`, however the matches were sorted or chosen.
    """

    number: int
    text: str
    line: int
    start: int
    end: int
    before: str
    match: str
    after: str
    items: tuple[Symbol, ...]


class Count(NamedTuple):
    """The matches in one text. `z` is None where there is nothing to compare it with."""

    text: str
    words: int
    matches: int
    expected: float
    z: float | None


def search(
    corpus: Corpus,
    pattern: str | Query,
    *,
    level: str | None = None,
    readings: str = "best",
    match: str = "longest",
    ignore_case: bool = False,
    ignore_marks: bool = False,
    fixed: bool = False,
    inside: bool = False,
    seconds: float | None = None,
    size: int | None = None,
) -> "Matches":
    """The matches of a pattern, which may come from anybody, in the order of the text.

    If `fixed`, it is a text to find as it is written, and with `inside` also within words.
    `seconds` bounds each step: compiling, searching, and any later sort. `size` bounds the items
    in all the matches together, and so memory. Passing either raises a `LimitError`.
    """
    check_choice("match", match, STRATEGIES)
    check_choice("readings", readings, ("best", "all"))
    query = pattern
    if isinstance(query, str) and not fixed:
        query = compile_query(query, ignore_case, ignore_marks, seconds)
    if level is None:
        level = next((name for name in levels_for(query) if name in corpus.levels), WORDS)
    in_time, most = _clock(seconds), limit("hits")

    def check(held: int) -> None:
        in_time()
        if size is not None and held > size:
            raise LimitError(f"the matches hold more than {size:,} items", "Narrow the pattern.")
        if held > most:
            raise exceeded("hits", "the items in all matches", "Narrow the pattern.")

    if isinstance(query, str):
        track, fold = corpus.track(level), partial(folded, ignore_case, ignore_marks)
        how = {"case": ignore_case, "marks": ignore_marks, "inside": inside}
        hits = find_written(corpus, track, query, **how, check=check)
        found = Found(corpus, track, hits, fold, seconds, level, "best", True)
    else:
        track = corpus.track(level, readings)
        hits = Hits(track, query.patterns, match, query.fold, check)
        found = Found(corpus, track, hits, query.fold, seconds, level, readings, False)
    return Matches(found, range(len(hits)))


def levels_for(query: Query | str) -> list[str]:
    """Where a pattern is looked for when no level is named: on the first of these that exists."""
    return [ENTITIES, WORDS] if isinstance(query, Query) and "type" in query.attributes else [WORDS]


class Found(NamedTuple):
    """All the matches of one search, and how it was made."""

    corpus: Corpus
    track: Any
    hits: Any
    fold: Callable[[str], str] | None
    seconds: float | None
    level: str
    readings: str
    is_written: bool


class Matches:
    """Some matches in some order. Sorting and choosing give new ones, and cost no new search."""

    def __init__(self, found: Found, order: Any) -> None:
        self.found = found
        self._order = memoryview(array("i", order))
        self._passage = lru_cache(maxsize=16)(found.corpus.passage)

    def __len__(self) -> int:
        return len(self._order)

    def numbers(self, limit: int | None = None) -> Iterator[int]:
        """Each `Line.number`, in order, within the time limit."""
        in_time = _clock(self.found.seconds)
        for number in self._order[:limit]:
            in_time()
            yield number

    def lines(
        self, start: int = 0, stop: int | None = None, context: int = CONTEXT
    ) -> Iterator[Line]:
        """One page of the concordance, with up to `context` characters on each side."""
        return (self.line(number, context) for number in self._order[start:stop])

    def line(self, number: int, context: int = CONTEXT) -> Line:
        """The match that has this `Line.number`. Context stops at the edge of its chunk."""
        corpus, track, hits = self.found[:3]
        if not 0 <= number < len(hits):
            raise InputError(f"there is no match number {number}")
        chunk, start, end = hits.span(number)
        source, text, offset, line = self._passage(chunk)
        return Line(
            number,
            corpus.texts[source].name,
            line + text.count("\n", 0, start),
            offset + start,
            offset + end,
            _before(text, start, context),
            _plain(text[start:end]),
            _after(text, end, context),
            tuple(map(track.symbol, hits.arcs(number))),
        )

    def sorted(self, column: str, reverse: bool = False) -> "Matches":
        """By one of COLUMNS, or by `@attribute`. `before` goes from the nearest word outwards."""
        if not column.startswith("@"):
            check_choice("the column", column, (*COLUMNS, "@attribute"))
        corpus, _, hits, _, seconds = self.found[:5]
        in_time = _clock(seconds)
        keys: list[Any] = []
        if column in ("text", "before", "after"):
            for number in self._order:
                chunk, start, end = hits.span(number)
                if column == "text":
                    keys.append(corpus.texts[corpus.text_of(chunk)].name)
                elif column == "before":
                    words = _before(self._passage(chunk).text, start, SORTED_CONTEXT).split()
                    keys.append(folded(True, True, " ".join(reversed(words))))
                else:
                    words = _after(self._passage(chunk).text, end, SORTED_CONTEXT).split()
                    keys.append(folded(True, True, " ".join(words)))
                in_time()
        else:
            numbers, spellings = self._keys("forms" if column == "match" else column)
            ranked = sorted(set(spellings), key=lambda text: (folded(True, True, text), text))
            ranks = {text: rank for rank, text in enumerate(ranked)}
            keys = [ranks[spellings[number]] for number in numbers]
        positions = sorted(range(len(keys)), key=keys.__getitem__, reverse=reverse)
        return Matches(self.found, map(self._order.__getitem__, positions))

    def distinct(self) -> "Matches":
        """The first match of each form."""
        numbers, spellings = self._keys("forms")
        firsts: dict[str, int] = {}
        for hit, number in zip(self._order, numbers, strict=True):
            firsts.setdefault(spellings[number], hit)
        return Matches(self.found, firsts.values())

    def sample(self, count: int, seed: int | None = None, spread: bool = False) -> "Matches":
        """So many matches, in the same order: at random, or `spread` at even steps."""
        if not 0 <= count < len(self):
            return self
        if spread:
            positions = [(2 * n + 1) * len(self) // (2 * count) for n in range(count)]
        else:
            positions = sorted(Random(seed).sample(range(len(self)), count))
        return Matches(self.found, map(self._order.__getitem__, positions))

    def frequencies(self, kind: str = "forms", alphabetical: bool = False) -> list[tuple[str, int]]:
        """How often each key occurs, commonest first. `kind` is one of LISTS, or `@attribute`."""
        numbers, spellings = self._keys(kind)
        counts: dict[str, int] = {}
        for key, count in zip(spellings, tally(numbers, len(spellings)), strict=True):
            counts[key] = counts.get(key, 0) + count
        keys = sorted(counts)
        if alphabetical:
            keys.sort(key=lambda key: folded(True, True, key))
        else:
            keys.sort(key=counts.__getitem__, reverse=True)
        return [(key, counts[key]) for key in keys]

    def by_text(self, mean: bool = False) -> list[Count]:
        """Each text's count f, and z = (f - E) / sqrt(E (1 - r)), r being its share of the words.

        E is r times all matches. With `mean` it is Mesfar's: the counts' mean, weighted by size.
        """
        corpus, chunks = self.found.corpus, self.found.hits.chunks()
        counts = [0] * len(corpus.texts)
        for chunk, count in Counter(map(chunks.__getitem__, self._order)).items():
            counts[corpus.text_of(chunk)] += count
        total = sum(text.words for text in corpus.texts) or 1
        average = sum(f * text.words for f, text in zip(counts, corpus.texts, strict=True)) / total
        rows = []
        for count, text in zip(counts, corpus.texts, strict=True):
            share = text.words / total
            expected = average if mean else share * len(self)
            variance = expected * (1 - share)
            z = (count - expected) / sqrt(variance) if variance > 0 else None
            rows.append(Count(text.name, text.words, count, expected, z))
        return rows

    def _keys(self, kind: str) -> tuple[memoryview, list[str]]:
        if not kind.startswith("@"):
            check_choice("the list", kind, (*LISTS, "@attribute"))
        how = LISTS.get(kind, (kind[1:], False, None))
        if kind == "forms" and self.found.is_written:
            keys: dict[str, int] = {}
            spans = map(self.found.hits.span, self.numbers())
            texts = (listed(self._passage(chunk).text[start:end]) for chunk, start, end in spans)
            numbers = memoryview(array("i", [keys.setdefault(text, len(keys)) for text in texts]))
            spellings = list(keys)
        else:
            numbers, spellings = self.found.hits.keys(self._order, *how)
        return numbers, list(map(self.found.fold, spellings)) if self.found.fold else spellings


def check_choice(what: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{what} cannot be {value!r}", f"Choose among: {', '.join(choices)}.")


def _clock(seconds: float | None) -> Callable[[], None]:
    started = monotonic()

    def in_time() -> None:
        if seconds is not None and monotonic() - started > seconds:
            raise LimitError(f"the search took more than {seconds:g} s", "Narrow the pattern.")

    return in_time


def _plain(text: str) -> str:
    """On one line, with single spaces and no markup."""
    text = text.replace(HIDDEN, "")
    return " ".join(f"|{text}|".split())[1:-1]


def _before(text: str, start: int, width: int) -> str:
    return _whole_words(_plain(text[max(0, start - _reach(width)) : start])[::-1], width)[::-1]


def _after(text: str, end: int, width: int) -> str:
    return _whole_words(_plain(text[end : end + _reach(width)]), width)


def _reach(width: int) -> int:
    """How far to read for a context, some of the text being markup or runs of spaces."""
    return 4 * max(width, 0) + 100


def _whole_words(text: str, width: int) -> str:
    """The first `width` characters, less a word that they would cut, if spaces mark words."""
    if len(text) <= width:
        return text
    space = text.rfind(" ", width // 2, width + 1)
    return text[: max(0, width if space < 0 else space)]
