cimport cython
from libcpp.vector cimport vector

from sumo.doc.graph cimport Costs, Graph, Profile
from sumo.doc.store cimport EDGE


cdef enum:
    # Classes are numbered as they are met, so the common ones come first and have a plain table.
    COMMON_CLASSES = 512


# A way to reach a node. `rival` is the node's next way, by an item of another class.
cdef struct Way:
    int ending
    int arc
    int previous
    int rival
    double step
    double weight


@cython.final
cdef class Viterbi:
    cdef Costs costs
    cdef bint free
    cdef vector[Profile] profiles
    cdef vector[vector[double]] known
    cdef vector[Way] ways
    cdef vector[Way] rivals
    cdef vector[int] latest

    cdef inline Profile* profile(self, int item) except NULL:
        cdef size_t slot = item - EDGE
        if slot < self.profiles.size() and self.profiles[slot].ending >= 0:
            return self.profiles.data() + slot
        return self._learn(item)

    cdef Profile* _learn(self, int item) except NULL
    cdef void expect(self, Graph graph) noexcept
    cdef double* _row(self, int beginning) except? NULL
    cdef double _between(self, int ending, int beginning) except? -1
    cdef int _line_up(self, int way) except -1
    cdef int _advance(self, Graph graph) except -1
    cdef int run(self, Graph graph) except -1
