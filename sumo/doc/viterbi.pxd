cimport cython
from libcpp.vector cimport vector

from sumo.doc.graph cimport Costs, Graph
from sumo.doc.store cimport EDGE


# What the costs say of one item
cdef struct Profile:
    int ending
    int beginning
    double own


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
    cdef vector[Profile] profiles
    cdef vector[vector[double]] known
    cdef vector[Way] ways
    cdef vector[int] latest
    # The result: the arcs of the path, and what each adds to its weight
    cdef vector[int] path
    cdef vector[double] steps

    cdef inline Profile* profile(self, int item) except NULL:
        cdef size_t slot = item - EDGE
        if slot < self.profiles.size() and self.profiles[slot].ending >= 0:
            return self.profiles.data() + slot
        return self._learn(item)

    cdef Profile* _learn(self, int item) except NULL
    cdef double _between(self, int ending, int beginning) except? -1
    cdef double run(self, Graph graph) except? -1
