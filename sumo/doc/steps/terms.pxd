cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from sumo.doc.core.store cimport Fields, Store
from sumo.wfst.intern cimport Interner


cdef enum:
    # In place of an attribute's name
    LABEL = -1


# A function of one attribute. Terms that differ only in the item that they read share a reader.
cdef struct Reader:
    int function
    int size
    int attribute
    # The next reader of the same attribute, or -1
    int next


# What a reader made of one string
cdef struct Transformed:
    int reader
    int string
    int value


cdef inline uint64_t bit_of(int reader) noexcept:
    """The readers from 63 on share a bit, so they count as touched if any of them is."""
    return <uint64_t>1 << (reader if reader < 63 else 63)


@cython.final
cdef class Readers:
    cdef Store store
    # Numbers the strings that the readers give. It may outlive the store.
    cdef Interner values
    cdef dict numbers
    cdef vector[Reader] readers
    # The first reader of the label, then by string that of the attribute with that name; or -1
    cdef vector[int] by_name
    # By reader: its value on the item last read, and on an item that lacks its attribute
    cdef vector[int] found
    cdef vector[int] blanks
    cdef int edge
    # The readers whose value on the item last read did not come from its tags, by `bit_of`
    cdef uint64_t touched
    # By set of tags: where `tag_values` has the values of an item with nothing else; or -1
    cdef vector[int] by_tags
    cdef vector[int] tag_values
    # By string: its number as a value, or -1. What functions made of strings is in `recent`.
    cdef vector[int] unchanged
    cdef vector[Transformed] recent
    cdef vector[int] strings
    cdef vector[int] codes

    cdef inline bint is_read(self, int name) noexcept:
        return <size_t>(name + 1) < self.by_name.size() and self.by_name[name + 1] >= 0

    cdef int reader(self, term) except -1
    cdef int of_string(self, int reader, int string) except -1
    cdef int gather(self, Fields fields) except -1
    cdef int joined(self) except -1
    cdef int read(self, int item) except -1
    cdef str text(self, int value)
    cdef int _transform(self, Reader reader) except -1
    cdef int _read_string(self, int name, int string) except -1
    cdef int _read_fields(self, Fields fields) except -1


@cython.final
cdef class Features:
    cdef Readers readers
    # By template: the readers of the item before, those of the item itself, and which of the
    # latter stands in each(), or -1
    cdef vector[vector[int]] before
    cdef vector[vector[int]] own
    cdef vector[int] several
    # The templates that read one item, and those that read two neighbours
    cdef vector[int] singles
    cdef vector[int] pairs
    # The templates that read other tokens, grouped by what they read of the item itself
    cdef vector[vector[int]] groups
    # Numbers the aspects: each is a group's number, then its values on an item
    cdef Interner aspects
    # Reads only what the aspects depend on. Items on which it agrees have the same aspects.
    cdef Readers outliner
    cdef Interner outlines
    cdef vector[int] by_outline
    # By item: where `item_aspects` has the count of its aspects, and then each one; or -1
    cdef vector[int] by_item
    cdef vector[int] item_aspects
    # By value: where `parts` has the count of its parts between bars, and then each one; or -1
    cdef vector[int] by_value
    cdef vector[int] parts
    cdef vector[int] rows

    cdef inline int parts_of(self, int number) except -2:
        """How many rows `expand` would give, or -1 if its one row is just the values read."""
        if self.several[number] < 0:
            return -1
        cdef int value = self.readers.found[self.own[number][self.several[number]]]
        cdef int first = self.by_value[value] if <size_t>value < self.by_value.size() else -1
        if first < 0:
            first = self._split(value)
        if self.parts[first] == 1 and self.parts[first + 1] == value:
            return -1
        return self.parts[first]

    cdef int expand(self, int number) except -1
    cdef int append_half(self, int number, bint before, vector[int]* out) except -1
    cdef int* aspects_of(self, int item) except NULL
    cdef int _add_aspects(self, int item) except -1
    cdef int _split(self, int value) except -1
