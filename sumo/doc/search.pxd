cimport cython
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from sumo.doc.matcher cimport Automaton
from sumo.doc.split cimport Candidate, Split
from sumo.wfst.intern cimport Interner, PairMap


# How much of its matched path a rule's output depends on
cdef enum:
    NEEDS_ENDS
    NEEDS_TEXT
    NEEDS_ITEMS


# One rule's left side in one of its contexts
cdef struct Pattern:
    int rule
    int left
    int right
    int needs
    # Whether a match is sure to fire, and to make some other search useless
    bint decisive
    # Whether a match is sure to give way to a longer one
    bint greedy


cdef struct Cell:
    int node
    int state
    int text
    int link
    double weight


@cython.final
cdef class Search:
    cdef Automaton automaton
    cdef Split split
    cdef tuple rules
    cdef vector[Pattern] patterns
    cdef vector[int] initial
    cdef vector[int] needs
    # By state: a number for the patterns that it accepts if all are greedy, or else -1
    cdef vector[int] greeds
    cdef Interner greed_numbers
    cdef PairMap narrowed
    cdef PairMap fruitless
    cdef vector[int] passed
    cdef vector[Cell] cells
    cdef vector[pair[int, int]] agenda
    cdef PairMap known
    cdef PairMap keys
    cdef size_t budget
    # The result: the matches of each rule, and the rules that have some
    cdef vector[vector[Candidate]] found
    cdef vector[int] matched

    cdef inline int start(self, int node) except -1:
        """The state of the patterns whose left context holds at a node."""
        cdef size_t left = self.split.nodes[node].left
        if left < self.initial.size() and self.initial[left] >= 0:
            return self.initial[left]
        return self._begin(node)

    cdef int _begin(self, int node) except -1
    cdef int _greed(self, int state) except -2
    cdef int run(self, int node, int state) except -1
    cdef int _walk(self, int start, int state) except -1
    cdef int _explore(self, int start, int state) except -1
    cdef int _advance(self, Cell cell, int edge) except -1
    cdef int _key(self, int first, int second) except -1
    cdef int _accept(self, int start, int node, int* state, int link, double weight) except -1
    cdef int _narrow(self, int state, int rule) except -1
    cdef int _needs(self, int state) except -1
    cdef int _neediest(self, int state) noexcept
