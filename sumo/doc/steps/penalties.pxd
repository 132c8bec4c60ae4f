cimport cython
from libcpp.vector cimport vector

from sumo.doc.core.store cimport EDGE
from sumo.doc.matching.lazy_dfa cimport Automaton, Member
from sumo.wfst.intern cimport PairMap


# What a move costs: the number of bans broken, and the weight of the other rules broken.
# `onward` is the state from which to go on.
cdef struct Penalty:
    int bans
    int onward
    double cost


cdef enum:
    # A move that breaks a ban, and whose next state nobody has asked for
    BANNED = -2


@cython.final
cdef class Penalties:
    cdef Automaton automaton
    cdef vector[double] costs
    # By state and class: the next state if the move is free, or else BANNED - n for `paid[n]`
    cdef PairMap moves
    cdef vector[Penalty] paid
    # For each class, `width` words with a bit for each label that it passes
    cdef vector[unsigned int] passed
    cdef size_t width
    cdef vector[Member] carried
    cdef vector[Member] reached
    cdef vector[Member] broken

    cdef inline int step(self, int state, int item, bint lenient) except -1:
        """The move on an item, for `penalty`. It goes on past a ban only if `lenient`."""
        cdef unsigned int slot = item - EDGE
        cdef int move = -1
        if slot < self.automaton.classified and self.automaton.kinds[slot] >= 0:
            move = self.moves.get(state, self.automaton.kinds[slot])
        if move == -1 or (move == BANNED and lenient):
            return self._look_up(state, item, lenient)
        return move

    cdef inline Penalty penalty(self, int move) noexcept:
        if move >= 0:
            return Penalty(0, move, 0)
        return self.paid[BANNED - move]

    cdef int _look_up(self, int state, int item, bint lenient) except -1
    cdef int _learn(self, int state, int kind, int fresh, bint lenient) except -1
    cdef const unsigned int* _labels_of(self, int kind) except NULL
    cdef int _reach(self, int state, int kind, int fresh) except -1
    cdef int _find_broken(self) except -1
