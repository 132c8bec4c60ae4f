"""Why a search found nothing, as far as the corpus can tell."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from difflib import get_close_matches
from itertools import islice
from typing import Any

from sumo.corpus.search.concordance import Matches, search
from sumo.corpus.search.query import Query, folded
from sumo.errors import SumoError
from sumo.wfst.labels.notation import name_text

MOST_NOTES, LISTED = 3, 20
FLAGS = {"fixed": "-F", "case": "-i", "marks": "--ignore-marks", "inside": "--inside"}
"""What the command line calls the ways to search. A page has its own names."""
Vocabulary = dict[str | None, set[str]]
"""The values of each attribute, and under None the labels."""


def why_nothing(
    matches: Matches, pattern: str, query: Query | None, names: dict[str, str] = FLAGS, **how: Any
) -> list[str]:
    """`query` is None for a search of text as written. `how` holds the options of `search`."""
    found = matches.found
    if not any(text.words for text in found.corpus.texts):
        return ["the corpus has no words"]
    if query is None:
        notes = _loosened(matches, pattern, names, how)
    else:
        notes = _absent(matches, pattern, query, names)
    return list(dict.fromkeys(islice(notes, MOST_NOTES)))


def _as_written(matches: Matches, text: str, **how: Any) -> Matches | None:
    with suppress(SumoError):
        found = matches.found
        return search(found.corpus, text, fixed=True, seconds=found.seconds, **how) or None
    return None


def _loosened(matches: Matches, text: str, names: dict[str, str], how: Any) -> Iterator[str]:
    options = {"case": "ignore_case", "marks": "ignore_marks", "inside": "inside"}
    given = {option: how.get(option, False) for option in options.values()}
    for name, option in options.items():
        if not given[option] and (more := _as_written(matches, text, **given | {option: True})):
            yield f"{names[name]} finds {len(more):,}, such as {_quoted(next(more.lines()).match)}"


def _absent(matches: Matches, pattern: str, query: Query, names: dict[str, str]) -> Iterator[str]:
    vocabulary = _vocabulary(matches.found.track)
    fold = query.fold or str
    known = {name: set(map(fold, vocabulary.get(name, ()))) for name, _ in query.terms}
    missing = [(name, value) for name, value in query.terms if value not in known[name]]
    is_explained = False
    for name, value in missing:
        note = None
        if name not in vocabulary and name is not None:
            note = _no_attribute(matches, name, value, vocabulary)
        elif value is not None:
            note = _no_value(matches, name, value, vocabulary.get(name, set()), names)
        if note:
            is_explained = True
            yield note
    if not is_explained and (written := _as_written(matches, pattern)):
        note = f"{names['fixed']} finds {len(written):,} of this text as it is written"
        yield f"{note}: {_how_read(written)}"


def _vocabulary(track: Any) -> Vocabulary:
    found: Vocabulary = {None: set()}
    for arc in dict(zip(track.arrays["items"], range(track.size), strict=True)).values():
        label, attrs = track.symbol(arc)
        found[None].add(label)
        for name, values in attrs:
            found.setdefault(name, set()).update(values)
    return found


def _no_attribute(matches: Matches, name: str, value: str | None, vocabulary: Vocabulary) -> str:
    note, corpus = f"no item has the attribute {name}", matches.found.corpus
    for level in corpus.levels:
        with suppress(SumoError):
            if level != matches.found.level and name in _vocabulary(corpus.track(level)):
                return f"{note} on the level {matches.found.level}, but some have on {level}"
    others = sorted(other for other in vocabulary if other is not None)
    close = _alike(name, others) or get_close_matches(name, others, 1)
    holders = [other for other in others if value and _alike(value, vocabulary[other])]
    if guess := [other for other in close if other in holders] or close or holders:
        return f"{note}: did you mean {guess[0]}?"
    return f"{note}; there are: {', '.join(others) or 'none'}"


def _no_value(
    matches: Matches, name: str | None, value: str, values: set[str], names: dict[str, str]
) -> str:
    note = f"no item is {_quoted(value)}" if name is None else f"no {name} is {_quoted(value)}"
    if name is None and (written := _as_written(matches, value)):
        return f"{note}: {_how_read(written)}; {names['fixed']} finds text as it is written"
    if alike := _alike(value, values):
        ways = [
            f"{names[way]} ignores {what}"
            for way, what, flags in (("case", "case", (0, 1)), ("marks", "marks", (1, 0)))
            if folded(*flags, alike[0]) != folded(*flags, value)  # type: ignore[arg-type]
        ]
        return "; ".join([f"{note}: it is stored as {', '.join(map(_quoted, alike[:3]))}", *ways])
    if name is not None and len(values) <= LISTED:
        return f"{note}; there are: {', '.join(sorted(values)) or 'no values'}"
    near = sorted(other for other in values if abs(len(other) - len(value)) < 3)
    close = get_close_matches(value[:50], near, 1, 0.8)
    return f"{note}: did you mean {_quoted(close[0])}?" if close else note


def _how_read(written: Matches) -> str:
    labels = [item.label for item in next(written.lines()).items]
    kind = "read as" if len(labels) == 1 else f"{len(labels)} words,"
    return f"it is {kind} {' + '.join(map(_quoted, labels))}" if labels else "it is skipped"


def _alike(text: str, others: Collection[str]) -> list[str]:
    bare = folded(True, True, text)
    return sorted(other for other in others if folded(True, True, other) == bare)


def _quoted(text: str) -> str:
    return text if text.isprintable() and " " not in text and text else name_text(text)
