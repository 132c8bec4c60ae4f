cimport cython
from libcpp.vector cimport vector

from sumo.doc.core.graph cimport Arc, Graph


cdef enum:
    START = 0
    END = 1
    # How `finish` merges nodes: those with the same outgoing arcs, or with the same incoming arcs.
    # The first undoes needless splitting by left contexts, and the second by right contexts.
    BY_FUTURE = 1
    BY_PAST = 2


# An arc that a node reaches through empty arcs, with the gap and the weight of those
cdef struct EpsilonPath:
    int arc
    bint gap
    double weight


@cython.final
cdef class GraphBuilder:
    cdef vector[Arc] arcs
    cdef vector[int] pool
    cdef int nodes
    cdef size_t budget
    cdef object place
    cdef vector[int] bounds
    cdef vector[int] grouped
    cdef vector[int] order
    cdef vector[int] marks

    cdef inline int node(self) noexcept:
        self.nodes += 1
        return self.nodes - 1

    cdef inline int add(self, int tail, int head, Arc arc) except -1:
        self.arcs.push_back(arc)
        cdef Arc* added = &self.arcs.back()
        added.tail = tail
        added.head = head
        return 0 if self.arcs.size() <= self.budget else self.overflow()

    cdef int reset(self) except -1
    cdef int overflow(self) except -1
    cdef int skip(self, int tail, int head, double weight, bint gap) except -1
    cdef Graph finish(self, Graph graph, int merge)
    cdef bint _is_chain(self) noexcept
    cdef int _write_chain(self, Graph graph) except -1
    cdef int _group(self) except -1
    cdef int _sort(self) except -1
    cdef int _trim(self) except -1
    cdef double _remove_epsilons(self) except? -1
    cdef int _merge(self) except -1
    cdef bint _alike(self, int one, int other) noexcept
    cdef int _reverse(self) except -1
    cdef int _write(self, Graph graph) except -1
