# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""A spelling transducer's moves, sorted on demand by the character of the text that they read."""

from typing import Any

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.store import NONE, Store
from cython.cimports.sumo.doc.lexicon.spelling import Move, Reading, State
from cython.cimports.sumo.doc.matching.classifier import in_ranges, numbers_of
from cython.cimports.sumo.wfst.intern import PairMap

LAST_CODE = cython.declare(cython.int, 0x110000)


def moves_of(spelling: Any, store: Store) -> "Moves":
    """Lexicons that are spelled alike share one table, which then stays in the cache."""
    parts = spelling.moves, spelling.weights, spelling.finals, *spelling.sets
    key = Moves, *[part if isinstance(part, tuple) else bytes(part) for part in parts]
    if key not in store.bound:
        store.bound[key] = Moves(spelling)
    return store.bound[key]


class Moves:
    def __init__(self, spelling: Any) -> None:
        self.choices = PairMap()
        for bounds in spelling.sets:
            self.sets.push_back(numbers_of(bounds))
        for final in spelling.finals:
            self.states.push_back(State(0, 0, LAST_CODE, 0, NONE, NONE, final))
        self.reading.resize(self.states.size())
        numbers: vector[cython.int] = numbers_of(spelling.moves)
        row: cython.p_int = numbers.data()
        for weight in spelling.weights:
            move: Move = Move(row[1], 0, 0, False, row[4], weight)
            if move.entry != NONE:
                move.low, move.high = self.sets[move.entry].front(), self.sets[move.entry].back()
                move.solid = self.sets[move.entry].size() == 2
            if row[2] == NONE:
                state: cython.pointer[State] = self.states.data() + row[0]
                if state.first == state.last:
                    state.first = self.inserting.size()
                self.inserting.push_back(move)
                state.last = self.inserting.size()
                state.low, state.high = min(state.low, move.low), max(state.high, move.high)
            else:
                self.reading[row[0]].push_back(Reading(row[2], row[3], move))
            row += 5

    def _choose(self, state: cython.int, code: cython.int) -> cython.int:
        choice: cython.int = self.choices.get(state, code)
        arc: Reading
        if choice < 0:
            choice = self.chosen.size()
            for arc in self.reading[state]:
                if in_ranges(cython.address(self.sets[arc.text]), code):
                    if arc.copy:
                        arc.move.low, arc.move.high = code, code + 1
                    self.chosen.push_back(arc.move)
            self.chosen.push_back(Move(NONE, 0, 0, False, NONE, 0))
            self.choices.put(state, code, choice)
        self.states[state].code, self.states[state].choice = code, choice
        return 0
