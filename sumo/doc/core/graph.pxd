cimport cython
from cpython.unicode cimport PyUnicode_DATA, PyUnicode_KIND, PyUnicode_READ
from libc.math cimport INFINITY
from libcpp.vector cimport vector

from sumo.doc.core.store cimport Store


cdef extern from *:
    """
    // With a bit for `gap`, an arc is 40 bytes and has no padding, so arcs compare as bytes.
    struct sumo_arc {
        int tail, head, item, start, end;
        unsigned gap : 1, rule : 31;
        int first, count;
        double weight;
    };
    """
    cdef struct Arc "sumo_arc":
        int tail
        int head
        int item
        # The span in the graph's text
        int start
        int end
        # Whether a rule skipped something, usually a space, just before this item
        bint gap
        # The rule that made the item, as numbered by the store
        int rule
        # The arcs of the source graph that this one came from: `count` of them from number
        # `first`, or, if `count` is negative, as many from position `first` of the pool
        int first
        int count
        double weight


# An item's own cost, and its classes as the first and as the second of two neighbours
cdef struct Profile:
    int ending
    int beginning
    double own


cdef class Costs:
    cdef int measure(self, int item, Profile* profile) except -1
    cdef double between(self, int ending, int beginning) except? -1


# The characters of a Python string, valid as long as it lives
cdef struct CodePoints:
    int kind
    void* data


cdef inline CodePoints view(str text) noexcept:
    return CodePoints(PyUnicode_KIND(text), PyUnicode_DATA(text))


cdef inline int code_at(CodePoints text, Py_ssize_t position) noexcept:
    return PyUnicode_READ(text.kind, text.data, position)


@cython.final
cdef class Graph:
    cdef readonly Store store
    cdef readonly str text
    cdef readonly long long offset
    cdef readonly int nodes
    cdef vector[Arc] arcs
    # The first arc of each node, unless the graph is linear
    cdef vector[int] outgoing
    cdef vector[int] pool
    cdef readonly bint linear
    # Whether arc n is simply character n of the text
    cdef bint literal
    # Whether each label is known to be the text of its span
    cdef bint verbatim
    cdef readonly double empty_weight
    cdef readonly Graph source
    cdef public Graph below
    cdef Graph known_root
    cdef public object level
    cdef readonly Costs connections
    # The arcs of the best path's graph, once it is known
    cdef bint solved
    cdef vector[Arc] best
    cdef Graph settled
    cdef public object failure
    cdef public tuple violations

    cdef inline int first(self, int node) noexcept:
        """The first arc that leaves a node; those of the next node follow its last."""
        return min(node, self.nodes - 1) if self.linear else self.outgoing[node]

    cdef inline bint is_void(self) noexcept:
        return self.arcs.empty() and self.empty_weight == INFINITY

    cdef inline Arc copy(self, int arc) noexcept:
        """An arc as it would stand in a derived graph."""
        cdef Arc copied = self.arcs[arc]
        copied.first = arc
        copied.count = 1
        return copied

    cdef inline Arc* take(self, Graph source, int arc) except NULL:
        """Append a copy of an arc of the source graph, which the caller may then change."""
        self.arcs.push_back(source.arcs[arc])
        cdef Arc* taken = &self.arcs.back()
        taken.first = arc
        taken.count = 1
        return taken

    cdef Graph find_root(self)
    cdef Graph derived(self)
    cdef Graph twin(self)
    cdef int reserve(self, size_t count) except -1
    cdef int fill(self, vector[Arc]* arcs) except -1
    cdef int index(self) except -1
    cdef int sources(self, int arc, vector[int]* out) except -1
    cdef int spell(self, const int* path, int length, vector[int]* out) except -1


cpdef Graph characters(Store store, str text, long long offset=*)
