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


cdef struct PairSlot:
    int first
    int second
    int value


cdef struct SequenceSlot:
    unsigned int code
    int number


# 0, or in the test mode that `SUMO_HASH_BITS` turns on, the bits of a hash that are kept
cdef uint64_t kept_bits


cdef inline uint64_t cut(uint64_t code) noexcept:
    """A 64-bit hash as it is; in the test mode, one of only a few values. Neither is made 0."""
    return ((code >> 40 & kept_bits) + 1) * 0x9E3779B97F4A7C15ULL if kept_bits else code


cdef inline size_t scatter(int first, int second) noexcept:
    """A 32-bit hash of a pair (Fibonacci hashing), which the test mode cuts."""
    cdef unsigned long long key = <unsigned long long>first << 32 | <unsigned int>second
    return cut((key ^ key >> 31) * 0x9E3779B97F4A7C15ULL) >> 32


cdef inline uint64_t mix(uint64_t first, uint64_t second) noexcept:
    """A step of a 64-bit hash, never 0. Saved models depend on it, so it is not cut here."""
    first = (first ^ second) * 0x1E3779B97F4A7C15ULL
    return (first ^ (first >> 29)) * 0x3F58476D1CE4E5B9ULL | 1


@cython.final
cdef class PairMap:
    cdef vector[PairSlot] slots
    cdef size_t mask
    cdef readonly int size

    cdef inline PairSlot* find(self, int first, int second) noexcept:
        cdef PairSlot* slots = self.slots.data()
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
    cdef vector[SequenceSlot] entries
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
