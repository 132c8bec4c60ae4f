cimport cython
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from sumo.doc.matching.classifier cimport in_ranges
from sumo.doc.core.store cimport Store
from sumo.wfst.intern cimport PairMap


# An arc of the transducer. `entry` is the number of the set of characters that it reads in the
# lexicon's form, or -1 for nothing. The set lies between `low` and `high`, and is `solid` if it
# holds every character between them.
cdef struct SpellingMove:
    int entry
    int low
    int high
    bint solid
    int target
    double weight


# An arc that reads a character of the set `text`, and perhaps copies it
cdef struct ReadingMove:
    int text
    bint copy
    SpellingMove move


# `first` and `last` bound the state's moves in `inserting` (those that read nothing of the text),
# and `low` and `high` bound the characters of those moves. `code` is the last character of the text
# that the state read, and `choice` is where the moves for it start in `chosen`.
cdef struct SpellingState:
    int first
    int last
    int low
    int high
    int code
    int choice
    double final


@cython.final
cdef class SpellingMoves:
    cdef vector[vector[int]] sets
    cdef vector[vector[ReadingMove]] reading
    # By state, sorted: for each of those arcs, its one character or else -1, and its number
    cdef vector[vector[pair[int, int]]] by_character
    cdef vector[SpellingMove] inserting
    cdef vector[SpellingState] states
    # Runs of the moves that read one character from one state, each ended by one with no target
    cdef vector[SpellingMove] chosen
    cdef PairMap choices
    # Whether it only puts one character for another, whatever stands around it
    cdef bint substitutes

    cdef inline bint holds(self, SpellingMove* move, int code) noexcept:
        """Whether a move takes a character of an entry."""
        if not move.low <= code < move.high:
            return False
        return move.solid or in_ranges(&self.sets[move.entry], code)

    cdef inline SpellingMove* on(self, int state, int code) except NULL:
        """The moves that read a character of the text. They are valid until the next call."""
        if self.states[state].code != code:
            self._choose(state, code)
        return self.chosen.data() + self.states[state].choice

    cdef int _choose(self, int state, int code) except -1


cdef SpellingMoves moves_of(object spelling, Store store)
