from libcpp.vector cimport vector


cdef struct Slot:
    long long key
    int value


cdef class PairMap:
    cdef vector[Slot] slots
    cdef readonly int size

    cdef size_t _probe(self, long long key) noexcept
    cdef int get(self, int first, int second) noexcept
    cdef int put(self, int first, int second, int value) except -1
    cdef int clear(self) except -1


cdef class Interner:
    cdef vector[int] values
    cdef vector[size_t] offsets
    cdef vector[Slot] slots
    cdef readonly int size

    cdef size_t _probe(self, const int* values, int length, long long code) noexcept
    cdef int find(self, const int* values, int length) noexcept
    cdef int add(self, const int* values, int length) except -1
    cdef int* data(self, int number) noexcept
    cdef int length(self, int number) noexcept
