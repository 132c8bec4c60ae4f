cimport cython
from libcpp.vector cimport vector

from sumo.doc.matching.classifier cimport in_ranges
from sumo.doc.core.store cimport Store
from sumo.wfst.intern cimport PairMap


# An arc of the transducer. `entry` is the number of a set of characters, or -1 for nothing. Those
# run from `low` up to `high`, and are all those if it is `solid`.
cdef struct Move:
    int entry
    int low
    int high
    bint solid
    int target
    double weight


# An arc that reads a character of the set `text`, and perhaps copies it
cdef struct Reading:
    int text
    bint copy
    Move move


# A state: its slice of `inserting`, and what those moves span; the last character that it read, and
# where its moves for that one start in `chosen`
cdef struct State:
    int first
    int last
    int low
    int high
    int code
    int choice
    double final


@cython.final
cdef class Moves:
    cdef vector[vector[int]] sets
    cdef vector[vector[Reading]] reading
    cdef vector[Move] inserting
    cdef vector[State] states
    # Runs of the moves that read one character from one state, each ended by one with no target
    cdef vector[Move] chosen
    cdef PairMap choices

    cdef inline bint holds(self, Move* move, int code) noexcept:
        """Whether a move takes a character of an entry."""
        if not move.low <= code < move.high:
            return False
        return move.solid or in_ranges(&self.sets[move.entry], code)

    cdef inline Move* on(self, int state, int code) except NULL:
        """The moves that read a character of the text. They are valid until the next call."""
        if self.states[state].code != code:
            self._choose(state, code)
        return self.chosen.data() + self.states[state].choice

    cdef int _choose(self, int state, int code) except -1


cdef Moves moves_of(object spelling, Store store)
