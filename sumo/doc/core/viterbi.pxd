cimport cython
from libcpp.vector cimport vector

from sumo.doc.core.graph cimport Costs, Graph, Profile
from sumo.doc.core.store cimport EDGE


cdef enum:
    # Classes are numbered as they are met, so the common ones come first and have a plain table.
    COMMON_CLASSES = 512


# The best way through an arc: the way before it, and the next one to the same node
cdef struct Way:
    int ending
    int previous
    int other
    double step
    double weight


cdef struct Rival:
    int way
    int ending
    double weight


@cython.final
cdef class Viterbi:
    cdef Costs costs
    cdef bint free
    cdef vector[Profile] profiles
    # What a class costs after each common one, or NaN if that is not known yet
    cdef vector[vector[double]] known
    cdef vector[Way] ways
    # The ways to the node at hand; by class, where each is; and what each costs before an item
    cdef vector[Rival] rivals
    cdef vector[int] places
    cdef vector[double] costs_met
    cdef vector[int] latest

    cdef inline Profile* profile(self, int item) except NULL:
        cdef size_t slot = item - EDGE
        if slot < self.profiles.size() and self.profiles[slot].ending >= 0:
            return self.profiles.data() + slot
        return self._learn(item)

    cdef Profile* _learn(self, int item) except NULL
    cdef void expect(self, Graph graph) noexcept
    cdef double _between(self, int ending, int beginning) except? -1
    cdef int _line_up(self, int node) except -1
    cdef int _extend(self, Way* way, int beginning) except -1
    cdef int _advance(self, Graph graph) except -1
    cdef int run(self, Graph graph) except -1
