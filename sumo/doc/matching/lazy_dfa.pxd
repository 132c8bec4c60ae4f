cimport cython
from libc.math cimport INFINITY
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from sumo.doc.matching.classifier cimport Classifier
from sumo.doc.core.graph cimport Arc, Graph
from sumo.doc.core.store cimport EDGE, Store
from sumo.wfst.intern cimport Interner, PairMap

# A state of the patterns, or a pattern's number, with a weight
ctypedef pair[long long, double] Member


cdef enum:
    DEAD = 0
    # The moves of the first states on the first classes are in a plain table; others are hashed.
    DENSE_STATES = 512
    DENSE_CLASSES = 128


@cython.final
cdef class Automaton:
    cdef Store store
    cdef Classifier classifier
    cdef bint anywhere
    cdef vector[int] starts
    cdef vector[int] first
    cdef vector[int] labels
    cdef vector[int] targets
    cdef vector[int] owners
    cdef vector[double] weights
    cdef vector[double] finals
    cdef vector[char] passing
    cdef vector[Member] members
    cdef Interner subsets
    cdef vector[Member] accepts
    cdef vector[int] accept_bounds
    # The classifier's table of the items' classes
    cdef short* kinds
    cdef unsigned int classified
    cdef vector[int] dense
    cdef PairMap moves
    cdef int initial

    cdef inline int step(self, int state, int item) except -1:
        cdef unsigned int slot = item - EDGE
        cdef unsigned int kind
        cdef int target
        if slot < self.classified:
            kind = self.kinds[slot]
            if kind < DENSE_CLASSES and <unsigned int>state < DENSE_STATES:
                target = self.dense[<unsigned int>state * DENSE_CLASSES + kind]
            else:
                target = self.moves.get(state, kind)
            if target >= 0:
                return target
        return self.learn(state, item)

    cdef inline double weight(self, int state, int pattern) noexcept:
        """The weight with which a pattern has just matched; infinite if it has not."""
        cdef int i
        for i in range(self.accept_bounds[state], self.accept_bounds[state + 1]):
            if self.accepts[i].first == pattern:
                return self.accepts[i].second
        return INFINITY

    cdef int learn(self, int state, int item) except -1
    cdef bint may_match(self, Arc* arcs, int count) except -1
    cdef int first_live(self, Arc* arcs, int first, int last) noexcept
    cdef void expect(self, Graph graph) noexcept
    cdef int begin(self, vector[int]* patterns) except -1
    cdef int restrict(self, int state, vector[char]* allowed) except -1
    cdef int onward(self, int state) except -1
    cdef int size(self, int state) noexcept
    cdef Member* subset(self, int state) noexcept
    cdef int _move(self, int state, int kind) except -1
    cdef int _follow(self, Member member) except -1
    cdef int _intern(self) except -1
