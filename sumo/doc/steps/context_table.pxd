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

    cdef inline ContextSlot find(self, uint64_t key) noexcept:
        """Where the rows of a context are. One that the table lacks has none."""
        cdef size_t at = (key >> 32) & self.mask
        cdef size_t tries = self.mask
        while tries and self.slots[at].key != key and self.slots[at].key:
            at, tries = (at + 1) & self.mask, tries - 1
        if tries and <size_t>self.slots[at].start + self.slots[at].count <= self.row_count:
            return self.slots[at]
        return ContextSlot(0, 0, 0)

    cdef double cost(self, ContextSlot context, unsigned int aspect) noexcept


cdef void* address(object cells) except? NULL
