"""The ways to cut a token into words: those that a table lists, and those that patterns give."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import accumulate
from math import log2
from typing import Any, NamedTuple

from sumo.doc.guessing.affixes import Folding

HOST = "*"
MOST_CUTS = 6


class Listed(NamedTuple):
    """A token and its words, between spaces. A token that stays whole has itself as its word."""

    form: str
    words: str
    times: int


class Clitics(NamedTuple):
    """A token with this beginning and ending, or with this inside it, may be these words.

    In `words`, a star stands for the rest of the token.
    """

    beginning: str
    inside: str
    ending: str
    words: str
    times: int

    def host(self, folded: str, token: str) -> str:
        """The rest of a token, as it is written; empty if the token does not fit."""
        if not (folded.startswith(self.beginning) and folded.endswith(self.ending)):
            return ""
        first, last = len(self.beginning), len(token) - len(self.ending)
        if not self.inside:
            return token[first:last]
        at = folded.find(self.inside, first + 1, last)
        return token[first:at] + token[at + len(self.inside) : last] if at > 0 else ""


class Cut(NamedTuple):
    """`rule` is the row's words. `ratio` says how often a listed token is cut so."""

    words: list[str]
    rule: str
    ratio: str


class Cuts:
    """A listed token is cut as the table says, and no pattern applies to it."""

    def __init__(
        self, listed: Iterable[Any], patterns: Iterable[Any], letters: Mapping[str, str]
    ) -> None:
        self.fold = Folding(letters)
        self.rows = [tuple(row) for row in listed], [tuple(row) for row in patterns]
        self.listed: dict[str, list[Listed]] = defaultdict(list)
        for row in self.rows[0]:
            self.listed[self.fold(row[0])].append(Listed(*row))
        # By a letter that a token must have: its last, its first, or any.
        self.last: dict[str, list[Clitics]] = defaultdict(list)
        self.first: dict[str, list[Clitics]] = defaultdict(list)
        self.anywhere: list[Clitics] = []
        for row in self.rows[1]:
            beginning, inside, ending = map(self.fold, row[:3])
            pattern = Clitics(beginning, inside, ending, *row[3:])
            if pattern.ending:
                self.last[pattern.ending[-1]].append(pattern)
            elif pattern.beginning:
                self.first[pattern.beginning[0]].append(pattern)
            else:
                self.anywhere.append(pattern)

    def of(self, token: str) -> list[Cut]:
        folded = self.fold(token)
        if rows := self.listed.get(folded):
            total = sum(row.times for row in rows)
            return [
                Cut(self._written(token, words), row.words, str(int(2 * log2(total / row.times))))
                for row in rows
                if len(words := row.words.split()) > 1
            ]
        found = sorted(self.fitting(folded, token), key=lambda f: (len(f[1]), -f[0].times))
        return [
            Cut(self._written(token, [w.replace(HOST, host) for w in p.words.split()]), p.words, "")
            for p, host in found[:MOST_CUTS]
        ]

    def fitting(self, folded: str, token: str) -> list[tuple[Clitics, str]]:
        """The patterns that fit a token, each with the rest of the token."""
        return [
            (pattern, host)
            for group in (self.last.get(folded[-1:]), self.first.get(folded[:1]), self.anywhere)
            for pattern in group or ()
            if (host := pattern.host(folded, token))
        ]

    def _written(self, token: str, words: list[str]) -> list[str]:
        """The words, with the token's own letters if they spell it, or else with its capital."""
        if self.fold("".join(words)) == self.fold(token):
            ends = accumulate(map(len, words))
            return [token[end - len(word) : end] for word, end in zip(words, ends, strict=True)]
        if token[0].isupper():
            same = self.fold(words[0][0]) == self.fold(token[0])
            return [(token[0] if same else words[0][0].upper()) + words[0][1:], *words[1:]]
        return words
