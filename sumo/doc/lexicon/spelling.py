# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Indexes the arcs of a spelling transducer by the character of the text that they read.

A spelling transducer relates the forms of a lexicon to the ways in which a text may write them: in
capitals, or without vowels. Its arcs read sets of characters, so they cannot be tabled in advance.
The first time that a state meets a character, its arcs are searched and those that read the
character are kept; after that the answer takes constant time. Arcs that read nothing of the text
are listed apart, for each state.
"""

from typing import Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.algorithm import lower_bound, sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.store import NONE, Store
from cython.cimports.sumo.doc.lexicon.spelling import ReadingMove, SpellingMove, SpellingState
from cython.cimports.sumo.doc.matching.classifier import in_ranges, numbers_of
from cython.cimports.sumo.wfst.intern import PairMap

LAST_CODE = cython.declare(cython.int, 0x110000)


def moves_of(spelling: Any, store: Store) -> "SpellingMoves":
    """The index of a `Spelling`. Equal transducers share one, to spare the processor's cache."""
    parts = spelling.moves, spelling.weights, spelling.finals, *spelling.sets
    key = SpellingMoves, *[part if isinstance(part, tuple) else bytes(part) for part in parts]
    return store.get_or_make(key, SpellingMoves, (spelling,))


@cython.cfunc
def _candidates(
    arcs: cython.pointer[vector[pair[cython.int, cython.int]]], code: cython.int
) -> vector[cython.int]:
    """In order, the numbers of the arcs that read this one character, or several."""
    numbers = cython.declare(vector[cython.int])
    wanted: cython.int
    for wanted in NONE, code:
        first = pair[cython.int, cython.int](wanted, 0)
        at: cython.size_t = lower_bound(arcs.begin(), arcs.end(), first) - arcs.begin()
        while at < arcs.size() and arcs[0][at].first == wanted:
            numbers.push_back(arcs[0][at].second)
            at += 1
    sort(numbers.begin(), numbers.end())
    return numbers


class SpellingMoves:
    def __init__(self, spelling: Any) -> None:
        self.choices = PairMap()
        for bounds in spelling.sets:
            self.sets.push_back(numbers_of(bounds))
        for final in spelling.finals:
            self.states.push_back(SpellingState(0, 0, LAST_CODE, 0, NONE, NONE, final))
        self.reading.resize(self.states.size())
        self.by_character.resize(self.states.size())
        numbers: vector[cython.int] = numbers_of(spelling.moves)
        row: cython.p_int = numbers.data()
        self.substitutes = self.states.size() == 1 and self.states[0].final != INFINITY
        for weight in spelling.weights:
            move: SpellingMove = SpellingMove(row[1], 0, 0, False, row[4], weight)
            if move.entry != NONE:
                move.low, move.high = self.sets[move.entry].front(), self.sets[move.entry].back()
                move.solid = self.sets[move.entry].size() == 2
            if row[2] == NONE:
                state: cython.pointer[SpellingState] = self.states.data() + row[0]
                if state.first == state.last:
                    state.first = self.inserting.size()
                self.inserting.push_back(move)
                state.last = self.inserting.size()
                state.low, state.high = min(state.low, move.low), max(state.high, move.high)
            else:
                code: cython.int = self.sets[row[2]].front()
                code = code if self.sets[row[2]].back() == code + 1 else NONE
                number: cython.int = self.reading[row[0]].size()
                self.by_character[row[0]].push_back(pair[cython.int, cython.int](code, number))
                self.reading[row[0]].push_back(ReadingMove(row[2], row[3], move))
            self.substitutes &= row[2] != NONE and (row[3] or move.low + 1 == move.high)
            row += 5
        for number in range(cython.cast(cython.int, self.states.size())):
            sort(self.by_character[number].begin(), self.by_character[number].end())

    def _choose(self, state: cython.int, code: cython.int) -> cython.int:
        """Make `code` the current character of a state, finding its moves if it is new there."""
        choice: cython.int = self.choices.get(state, code)
        arc: ReadingMove
        number: cython.int
        if choice < 0:
            choice = self.chosen.size()
            for number in _candidates(self.by_character.data() + state, code):
                arc = self.reading[state][number]
                if in_ranges(self.sets.data() + arc.text, code):
                    if arc.copy:
                        arc.move.low, arc.move.high = code, code + 1
                    self.chosen.push_back(arc.move)
            self.chosen.push_back(SpellingMove(NONE, 0, 0, False, NONE, 0))
            self.choices.put(state, code, choice)
        self.states[state].code, self.states[state].choice = code, choice
        return 0
