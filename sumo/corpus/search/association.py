"""Collocations and keywords: what goes with the matches, and which of them mark a corpus."""

from collections import Counter
from collections.abc import Callable
from functools import cache
from math import log, log2, sqrt
from typing import Any, NamedTuple

from sumo.corpus.search.concordance import LISTS, Matches, check_choice
from sumo.errors import InputError

SCORES = ("logdice", "ll", "mi", "t")
WINDOW = 5, 5
LEAST = 2


class Collocate(NamedTuple):
    """`near` counts it in the windows of the matches, and `total` in the whole corpus."""

    key: str
    near: int
    total: int
    logdice: float
    ll: float
    mi: float
    t: float


class Keyword(NamedTuple):
    """`ll` and `log_ratio` are negative if the reference has more of it, for its size."""

    key: str
    here: int
    reference: int
    ll: float
    log_ratio: float


def collocates(
    matches: Matches,
    kind: str = "forms",
    window: tuple[int, int] = WINDOW,
    score: str = SCORES[0],
    least: int = LEAST,
) -> list[Collocate]:
    """The items within `window` places left and right of a match, in its chunk, strongest first.

    An item counts once, however many windows it is in, and never inside a match (Evert 2008).
    """
    check_choice("the score", score, SCORES)
    track, hits = matches.found.track, matches.found.hits
    if matches.found.readings != "best":
        raise InputError("collocations are counted on the best path", "Leave out all readings.")
    items, bounds, outgoing = (track.arrays[name] for name in ("items", "bounds", "outgoing"))
    inside: set[int] = set()
    around: set[int] = set()
    for number in matches.numbers():
        if arcs := hits.arcs(number):
            chunk = hits.span(number)[0]
            first = max(outgoing[bounds[chunk]], arcs[0] - window[0])
            last = min(outgoing[bounds[chunk + 1]], arcs[-1] + 1 + window[1])
            around.update(range(first, last))
            inside.update(arcs)
    around -= inside
    key_of = _keys(matches, kind)
    near, totals, own = (
        _by_key(Counter(some), key_of)
        for some in (map(items.__getitem__, around), items, map(items.__getitem__, inside))
    )
    size, rows = len(items) - len(inside), []
    for key, count in near.items():
        if count >= least and key.strip():
            outside = totals[key] - own[key]
            expected = len(around) * outside / size
            dice = 2 * count / (len(matches) + totals[key])
            ll = log_likelihood(count, outside - count, len(around), size - len(around))
            mi, t = log2(count / expected), (count - expected) / sqrt(count)
            rows.append(Collocate(key, count, totals[key], 14 + log2(dice), ll, mi, t))
    return sorted(rows, key=lambda row: (-getattr(row, score), row.key))


def keywords(
    matches: Matches, reference: Matches, kind: str = "forms", least: int = LEAST
) -> list[Keyword]:
    """Compares the frequency lists of one pattern in two corpora, the most typical first.

    For the ratio (Hardie 2014), a count of 0 is taken as a half.
    """
    sizes = [sum(text.words for text in m.found.corpus.texts) for m in (matches, reference)]
    if not all(sizes):
        raise InputError("keywords need two corpora that have words")
    here, there = (Counter(dict(m.frequencies(kind))) for m in (matches, reference))
    rows = []
    for key, count in (here + there).items():
        if count >= least:
            a, b = here[key], there[key]
            ratio = log2((a or 0.5) / sizes[0] / ((b or 0.5) / sizes[1]))
            # On a level below the words, there may be more matches than words.
            ll = log_likelihood(a, b, max(sizes[0], len(matches)), max(sizes[1], len(reference)))
            rows.append(Keyword(key, a, b, ll, ratio))
    return sorted(rows, key=lambda row: (-row.ll, row.key))


def log_likelihood(a: int, b: int, one: int, other: int) -> float:
    """Dunning's G² for `a` in `one` against `b` in `other`. It is negative if `a` is the rarer.

    >>> round(log_likelihood(10, 5, 100, 400), 2)
    15.97
    """
    share = (a + b) / (one + other)
    cells = (a, one * share), (b, other * share)
    cells += (one - a, one * (1 - share)), (other - b, other * (1 - share))  # type: ignore[assignment]
    size = max(0.0, 2 * sum(seen * log(seen / expected) for seen, expected in cells if seen))
    return size if a * other >= b * one else -size


def _keys(matches: Matches, kind: str) -> Callable[[int], str]:
    """The key of each item of the track, as a frequency list would spell it."""
    if not kind.startswith("@"):
        check_choice("what is counted", kind, ("forms", "lemmas", "@attribute"))
    attribute = LISTS.get(kind, (kind[1:],))[0]
    track: Any = matches.found.track
    arc_of = dict(zip(track.arrays["items"], range(track.size), strict=True))
    fold = matches.found.fold or str

    @cache
    def key_of(item: int) -> str:
        symbol = track.symbol(arc_of[item])
        return fold(
            symbol.label if attribute is None else "|".join(symbol.values(attribute) or "_")
        )

    return key_of


def _by_key(counts: Counter[int], key_of: Callable[[int], str]) -> Counter[str]:
    found: Counter[str] = Counter()
    for item, count in counts.items():
        found[key_of(item)] += count
    return found
