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
    # In place of a label's latest item
    CROWDED = -2


cdef struct Field:
    int name
    int value


# Some fields that lie together. They are valid until the next item is made.
cdef struct Fields:
    Field* first
    int count


# An item's hash, and the item made before it in the same chain
cdef struct ChainLink:
    unsigned int code
    int earlier


cdef inline Fields named(Fields fields, int name) noexcept:
    """The fields that have a given name, among fields that are sorted."""
    cdef Field* end = fields.first + fields.count
    while fields.first < end and fields.first.name < name:
        fields.first += 1
    fields.count = 0
    while fields.first + fields.count < end and fields.first[fields.count].name == name:
        fields.count += 1
    return fields


@cython.final
cdef class Store:
    cdef Interner strings
    # Each item's label and own fields; then the number of its tags in `tag_sets`, 0 for none
    cdef Interner items
    cdef vector[int] tags
    cdef Interner tag_sets
    cdef vector[unsigned int] tag_hashes
    # Each item's label again, where it takes little of the processor's cache
    cdef vector[int] labels
    # Items are found through chains: by string, the latest item with that label. The readings of
    # a word thus lie together. A label that has many is CROWDED, and has a chain for each hash.
    cdef vector[int] latest
    cdef PairMap crowded
    cdef vector[ChainLink] chain
    # Numbers the changes that steps make to attributes, and gives what each makes of some tags
    cdef Interner changes
    cdef PairMap retagged
    cdef vector[int] letters
    cdef vector[int] scratch
    cdef vector[Field] compared
    cdef vector[Field] amending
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

    cdef inline Fields own(self, int item) noexcept:
        return Fields(<Field*>(self.items.data(item) + 1), self.items.length(item) >> 1)

    cdef inline Fields shared(self, int tags) noexcept:
        return Fields(<Field*>self.tag_sets.data(tags), self.tag_sets.length(tags) >> 1)

    cdef inline Fields values(self, int item, int name) noexcept:
        """The fields of one attribute."""
        cdef Fields found = named(self.own(item), name)
        return found if found.count else named(self.shared(self.tags[item]), name)

    cdef inline int value(self, int item, int name) noexcept:
        """The value of an attribute, NO_VALUE or ABSENT. Of several, the first by code points."""
        cdef Fields found = self.values(item, name)
        if found.count > 1:
            return self._least(found)
        return found.first.value if found.count else ABSENT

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
    cpdef object get_or_make(self, key, make, tuple arguments=*)
    cdef int _least(self, Fields fields) noexcept
    cdef int _add(self, const int* row, int length, int tags) except -1
    cdef int _spread(self, int label) except -1
    cdef bint _has(self, int item, Fields own, int tags) except -1
    cdef int _tidy(self, vector[Field]* fields) except -1
    cdef int _new_letter(self, int code) except -1
    cdef int make(self, int label, vector[Field]* fields) except -1
    cdef int tag_set(self, vector[Field]* fields) except -1
    cdef int tagged(self, int label, int tags, vector[Field]* fields) except -1
    cdef int read(self, int item, vector[Field]* fields) except -1
    cdef int change(self, vector[Field]* fields) except -1
    cdef int retag(self, int tags, int change) except -1
    cdef int amended(self, int item, int change, vector[Field]* own) except -1
    cdef int with_own(self, int item, vector[Field]* fields) except -1
