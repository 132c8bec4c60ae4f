"""Sets of symbol names over an open alphabet."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from typing import NamedTuple

LAST_CODE = 0x10FFFF
Ranges = tuple[tuple[int, int], ...]


def joined(ranges: Iterable[tuple[int, int]]) -> Ranges:
    """The same code points as sorted ranges that neither overlap nor touch."""
    result: list[tuple[int, int]] = []
    for low, high in sorted(ranges):
        if not result or low > result[-1][1] + 1:
            result.append((low, high))
        elif high > result[-1][1]:
            result[-1] = (result[-1][0], high)
    return tuple(result)


def _gaps(ranges: Ranges) -> Ranges:
    lows = [0, *(high + 1 for _, high in ranges)]
    highs = [*(low - 1 for low, _ in ranges), LAST_CODE]
    return tuple((low, high) for low, high in zip(lows, highs, strict=True) if low <= high)


def _common(left: Ranges, right: Ranges) -> Ranges:
    result = []
    i = j = 0
    while i < len(left) and j < len(right):
        (low, high), (other_low, other_high) = left[i], right[j]
        if high < other_high:
            i += 1
        else:
            j += 1
            high = other_high
        if other_low > low:
            low = other_low
        if low <= high:
            result.append((low, high))
    return tuple(result)


class Names(NamedTuple):
    """A set of strings: single characters by code point, and the rest listed or excepted."""

    ranges: Ranges = ()
    words: frozenset[str] = frozenset()
    others: bool = False
    """True when the set holds every name that is not one character long, except `words`."""

    @classmethod
    def of(cls, *names: str) -> "Names":
        codes = [ord(name) for name in names if len(name) == 1]
        words = frozenset(name for name in names if len(name) != 1)
        return cls(joined((code, code) for code in codes), words)

    def __contains__(self, name: object) -> bool:
        assert isinstance(name, str)
        if len(name) != 1:
            return (name in self.words) != self.others
        at = bisect_right(self.ranges, (ord(name), LAST_CODE))
        return at > 0 and ord(name) <= self.ranges[at - 1][1]

    def __bool__(self) -> bool:
        return bool(self.ranges or self.words or self.others)

    def __invert__(self) -> "Names":
        return Names(_gaps(self.ranges), self.words, not self.others)

    def __and__(self, other: "Names") -> "Names":
        if self.others:
            words = self.words | other.words if other.others else other.words - self.words
        else:
            words = self.words - other.words if other.others else self.words & other.words
        return Names(_common(self.ranges, other.ranges), words, self.others and other.others)

    @classmethod
    def union(cls, parts: list["Names"]) -> "Names":
        if len(parts) == 1:
            return parts[0]
        ranges = joined(pair for part in parts for pair in part.ranges)
        listed = frozenset(word for part in parts if not part.others for word in part.words)
        excepted = [part.words for part in parts if part.others]
        if excepted:
            return cls(ranges, frozenset.intersection(*excepted) - listed, True)
        return cls(ranges, listed)

    @property
    def size(self) -> int | None:
        """How many names there are, or None for infinitely many."""
        if self.others:
            return None
        return len(self.words) + sum(high - low + 1 for low, high in self.ranges)

    @property
    def single(self) -> str | None:
        """The name, if there is exactly one."""
        if len(self.ranges) + len(self.words) == 1 and self.size == 1:
            return next(self.listed())
        return None

    def listed(self) -> Iterator[str]:
        """The characters in order, then the words unless they are infinitely many."""
        for low, high in self.ranges:
            yield from map(chr, range(low, high + 1))
        if not self.others:
            yield from sorted(self.words)


ALL_NAMES = ~Names()
