from libcpp.vector cimport vector


cdef class Track:
    cdef readonly dict arrays
    cdef readonly int chunks, size
    # The nodes of chunk c are bounds[c] .. bounds[c + 1] - 1
    cdef const int* bounds
    # The arcs that leave node n are outgoing[n] .. outgoing[n + 1] - 1
    cdef const int* outgoing
    cdef const int* heads
    cdef const int* items
    cdef const int* starts
    cdef const int* ends
    # Items and strings are laid out as in a store
    cdef const int* fields
    cdef const int* field_bounds
    cdef const int* codes
    cdef const int* code_bounds
    cdef int item_count, string_count

    cdef str string(self, int number)
    cdef int find(self, str text) except -2
    cdef int renumber(self, store, fold, vector[int]* numbers) except -1
