cimport cython
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from sumo.wfst.intern cimport Interner

ctypedef pair[unsigned long long, int] Keyed

cdef enum:
    BLOCK = 64
    # The cells of a state before its arcs
    HEAD = 2


cdef const int* ints(object view) except NULL
cdef object frozen(const int* values, size_t length)
cdef int check_range(object view, long long low, long long high) except -1
cdef int check_offsets(object view, Py_ssize_t total) except -1
cdef int code_points(str text, vector[int]* out) except -1
cdef str text_of(const int* chars, size_t length)


@cython.final
cdef class Dictionary:
    cdef readonly int start, states, arcs
    cdef const int* cells
    cdef readonly object view
    # One more than the highest payload
    cdef readonly int payloads

    cdef inline int payload(self, int state) noexcept:
        return self.cells[state]

    cdef inline int degree(self, int state) noexcept:
        return self.cells[state + 1]

    cdef inline const int* chars(self, int state) noexcept:
        return self.cells + state + HEAD

    cdef inline const int* targets(self, int state) noexcept:
        return self.chars(state) + self.degree(state)

    cdef inline int step(self, int state, int code) noexcept:
        """The state after a character, or -1."""
        cdef const int* arc = self.chars(state)
        cdef int degree = self.degree(state)
        cdef int count = degree
        if count == 0:
            return -1
        while count > 1:
            arc += count >> 1 if arc[count >> 1] <= code else 0
            count -= count >> 1
        return arc[degree] if arc[0] == code else -1

    cpdef int find(self, str word) except -2


cdef class DictionaryBuilder:
    cdef vector[int] pool
    cdef vector[size_t] offsets
    cdef vector[int] values
    cdef readonly Interner payloads

    cdef int add(self, const int* word, int length, int value) except -1
    cdef int _sort(self, vector[Keyed]* order) except -1
    cpdef Dictionary finish(self)
