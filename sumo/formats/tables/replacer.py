# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Replaces substrings of a string: from left to right, and at each place the longest.

It is compiled because a lexicon may transliterate millions of forms. At each character it tries
only the substrings that begin with it, so the time is about linear in the string.
"""

from collections.abc import Mapping

import cython
from cython.cimports.libcpp.algorithm import equal
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.wfst.dictionary import code_points, text_of


@cython.final
@cython.cclass
class Replacer:
    """No substring of `pairs` may be empty."""

    olds: vector[vector[cython.int]]
    news: vector[vector[cython.int]]
    # By character: the first of `olds` that begins with it, or -1. The others follow it.
    firsts: vector[cython.int]
    given: vector[cython.int]
    made: vector[cython.int]

    def __init__(self, pairs: Mapping[str, str]) -> None:
        ranked = sorted([(old[0], -len(old), old) for old in pairs])
        self.olds = [list(map(ord, old)) for _, _, old in ranked]
        self.news = [list(map(ord, pairs[old])) for _, _, old in ranked]
        self.firsts.assign(ord(ranked[-1][0]) + 1 if ranked else 0, -1)
        number: cython.int
        for number in range(len(ranked) - 1, -1, -1):
            self.firsts[self.olds[number][0]] = number

    def __call__(self, text: str) -> str:
        self.given.clear()
        self.made.clear()
        code_points(text, cython.address(self.given))
        is_changed: cython.bint = False
        at: cython.size_t = 0
        while at < self.given.size():
            number: cython.int = self._match(at)
            if number < 0:
                self.made.push_back(self.given[at])
                at += 1
            else:
                new: cython.pointer[vector[cython.int]] = self.news.data() + number
                self.made.insert(self.made.end(), new.begin(), new.end())
                at += self.olds[number].size()
                is_changed = True
        return text_of(self.made.data(), self.made.size()) if is_changed else text

    @cython.cfunc
    @cython.exceptval(check=False)
    def _match(self, at: cython.size_t) -> cython.int:
        """The number of the longest substring that stands at a position, or -1."""
        code: cython.int = self.given[at]
        if cython.cast(cython.size_t, code) >= self.firsts.size() or self.firsts[code] < 0:
            return -1
        number: cython.size_t = self.firsts[code]
        while number < self.olds.size() and self.olds[number][0] == code:
            old: cython.pointer[vector[cython.int]] = self.olds.data() + number
            fits: cython.bint = at + old.size() <= self.given.size()
            if fits and equal(old.begin(), old.end(), self.given.begin() + at):
                return number
            number += 1
        return -1
