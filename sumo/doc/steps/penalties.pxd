cimport cython
from libcpp.vector cimport vector

from sumo.doc.core.store cimport EDGE
from sumo.doc.matching.lazy_dfa cimport Automaton, Member
from sumo.wfst.intern cimport Interner, PairMap


# What a move costs: the number of bans broken, and the weight of the other rules broken.
# `onward` is the state from which to go on.
cdef struct Penalty:
    int bans
    int onward
    double cost


cdef enum:
    # The state in which no match is under way
    IDLE = 0
    # A move that breaks a ban, and whose next state nobody has asked for
    BANNED = -2


@cython.final
cdef class Penalties:
    cdef Automaton automaton
    cdef vector[double] costs
    cdef int groups
    # Numbers the states: each has a state of `automaton` for each group of rules
    cdef Interner states
    # By state and class: the next state if the move is free, or else BANNED - n for `paid[n]`
    cdef PairMap moves
    cdef vector[Penalty] paid
    # By group and label: whether the group's rules test the label
    cdef vector[char] tested
    # Numbers what a group sees of a class: the group, and the labels of its own that pass.
    # `seen` has these numbers by class and group, or -1.
    cdef Interner views
    cdef vector[int] seen
    # By a group's state and a view: the move, coded as in `moves` but for `group_paid`
    cdef PairMap group_moves
    cdef vector[Penalty] group_paid
    cdef vector[int] key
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

    cdef int begin(self) except -1
    cdef int whole(self, int state) except -1
    cdef int _look_up(self, int state, int item, bint lenient) except -1
    cdef int _learn(self, int state, int kind, bint lenient) except -1
    cdef int _see(self, int kind) except -1
    cdef int _learn_in_group(self, int state, int view) except -1
    cdef int _find_broken(self) except -1
