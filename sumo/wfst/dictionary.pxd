from libcpp.utility cimport pair
from libcpp.vector cimport vector

from sumo.wfst.intern cimport Interner

ctypedef pair[unsigned long long, int] Keyed

cdef enum:
    BLOCK = 64


cdef const int* ints(object view) except NULL
cdef object frozen(const int* values, size_t length)
cdef int check_range(object view, long long low, long long high) except -1
cdef int check_offsets(object view, Py_ssize_t total) except -1
cdef int code_points(str text, vector[int]* out) except -1
cdef str text_of(const int* chars, size_t length)


cdef class Dictionary:
    cdef readonly int start, states, arcs
    # The arcs of state s are first[s] .. first[s + 1] - 1, sorted by character.
    cdef const int* first
    cdef const int* payloads
    cdef const int* chars
    cdef const int* targets
    cdef readonly dict arrays

    cdef int step(self, int state, int char) noexcept
    cpdef int find(self, str word) except -2


cdef class DictionaryBuilder:
    cdef vector[int] pool
    cdef vector[size_t] offsets
    cdef vector[int] values
    cdef readonly Interner payloads

    cdef int add(self, const int* word, int length, int value) except -1
    cdef int _sort(self, vector[Keyed]* order) except -1
    cpdef Dictionary finish(self)
