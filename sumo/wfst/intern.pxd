cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

# The one-line readers are here so that the kernels which use them can inline them.


cdef extern from *:
    """
    #ifdef __GNUC__
    #define sumo_prefetch __builtin_prefetch
    #else
    #define sumo_prefetch(address)
    #endif
    """
    # Starts to fetch memory that will soon be read, so that several waits overlap.
    void prefetch "sumo_prefetch"(const void* address) noexcept


cdef struct Slot:
    int first
    int second
    int value


cdef struct Entry:
    unsigned int code
    int number


cdef inline size_t scatter(int first, int second) noexcept:
    """Fibonacci hashing of a pair."""
    cdef unsigned long long key = <unsigned long long>first << 32 | <unsigned int>second
    return (key ^ key >> 31) * 0x9E3779B97F4A7C15ULL >> 32


cdef inline uint64_t mix(uint64_t first, uint64_t second) noexcept:
    """A step of a 64-bit hash. Never 0, which marks a free slot. Saved models depend on it."""
    first = (first ^ second) * 0x1E3779B97F4A7C15ULL
    return (first ^ (first >> 29)) * 0x3F58476D1CE4E5B9ULL | 1


@cython.final
cdef class PairMap:
    cdef vector[Slot] slots
    cdef size_t mask
    cdef readonly int size

    cdef inline Slot* find(self, int first, int second) noexcept:
        cdef Slot* slots = self.slots.data()
        cdef size_t at = scatter(first, second) & self.mask
        while slots[at].value != -1 and (slots[at].first != first or slots[at].second != second):
            at = (at + 1) & self.mask
        return slots + at

    cdef inline void expect(self, int first, int second) noexcept:
        prefetch(self.slots.data() + (scatter(first, second) & self.mask))

    cdef inline int get(self, int first, int second) noexcept:
        return self.find(first, second).value

    cdef int put(self, int first, int second, int value) except -1
    cdef int clear(self) except -1


@cython.final
cdef class Interner:
    cdef vector[int] values
    cdef vector[unsigned int] offsets
    cdef vector[Entry] entries
    cdef readonly int size

    cdef inline int* data(self, int number) noexcept:
        return self.values.data() + self.offsets[number]

    cdef inline int length(self, int number) noexcept:
        return self.offsets[number + 1] - self.offsets[number]

    cdef int _grow(self) except -1
    cdef void expect(self, const int* values, int length) noexcept
    cdef bint holds(self, int number, const int* values, int length) noexcept
    cdef int append(self, const int* values, int length) except -1
    cdef int find(self, const int* values, int length) noexcept
    cdef int add(self, const int* values, int length) except -1
