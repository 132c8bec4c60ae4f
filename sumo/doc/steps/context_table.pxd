cimport cython
from libc.stdint cimport uint64_t


cdef struct ContextSlot:
    uint64_t key
    unsigned int start
    unsigned int count


cdef struct ContextRow:
    unsigned int aspect
    float cost


@cython.final
cdef class ContextTable:
    cdef readonly tuple views
    # By an aspect's hash: its number
    cdef readonly dict numbers
    cdef const ContextSlot* slots
    cdef const ContextRow* rows
    cdef size_t mask
    cdef size_t row_count

    cdef ContextSlot find(self, uint64_t key) noexcept
    cdef double cost(self, ContextSlot context, unsigned int aspect) noexcept


cdef void* address(object cells) except? NULL
