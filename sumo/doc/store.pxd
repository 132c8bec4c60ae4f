cimport cython
from libcpp.vector cimport vector

from sumo.wfst.intern cimport Interner, PairMap


cdef enum:
    # In place of any number
    NONE = -1
    # In place of an item
    EPSILON = -1
    EDGE = -2
    # In place of an attribute's value
    ABSENT = -1
    NO_VALUE = -2


cdef struct Field:
    int name
    int value


# An item's hash, and the item made before it in the same chain
cdef struct Kin:
    unsigned int code
    int earlier


cdef void sort_fields(Field* fields, int count) noexcept


@cython.final
cdef class Store:
    cdef Interner strings
    cdef Interner items
    # Each item's label again, where it takes little of the processor's cache
    cdef vector[int] labels
    # Items are found through chains: by string, the latest item with that label. The readings of
    # a word thus lie together. Beyond a label's first few, there is a chain for each hash.
    cdef vector[int] latest
    cdef PairMap crowded
    cdef vector[Kin] kin
    cdef vector[int] letters
    cdef vector[int] scratch
    cdef vector[unsigned int] expected
    cdef dict texts
    cdef dict symbols
    cdef dict origin_numbers
    cdef readonly list origins
    cdef readonly dict bound
    cdef public list trace
    cdef public bint cache_forms
    cdef size_t cached

    cdef inline int label(self, int item) noexcept:
        return self.labels[item]

    cdef inline int field_count(self, int item) noexcept:
        return self.items.length(item) >> 1

    cdef inline Field* fields(self, int item) noexcept:
        """Valid until the next item is made."""
        return <Field*>(self.items.data(item) + 1)

    cdef inline int letter(self, int code) except -1:
        """The item of one character."""
        if <size_t>code < self.letters.size() and self.letters[code] >= 0:
            return self.letters[code]
        return self._new_letter(code)

    cpdef int string(self, str text) except -1
    cpdef str text(self, int string)
    cpdef int item(self, symbol) except -1
    cpdef object symbol(self, int item)
    cpdef int origin(self, origin) except -1
    cdef int expect_words(self, str text) except -1
    cdef int _add(self, const int* row, int length) except -1
    cdef int _new_letter(self, int code) except -1
    cdef int make(self, int label, vector[Field]* fields) except -1
    cdef int value(self, int item, int name) noexcept
    cdef int overlay(self, int item, vector[Field]* fields) except -1
