cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from sumo.doc.core.graph cimport Costs, Profile
from sumo.doc.core.step cimport Weighing
from sumo.doc.core.store cimport Fields, Store
from sumo.wfst.intern cimport Interner


cdef struct Reader:
    int function
    int size
    int attribute
    # The next reader of the same attribute, or -1
    int next


# The hash of what a reader makes of one string
cdef struct Hashed:
    int reader
    int string
    uint64_t value


# What items have in common if they agree in all that the `shared` readers read
cdef struct Classed:
    uint64_t key
    Profile profile


cdef struct Remembered:
    int ending
    int beginning
    double cost


cdef class Model(Weighing):
    cdef readonly str path
    cdef readonly tuple templates
    cdef readonly tuple terms
    cdef readonly dict options
    cdef object key_view
    cdef object cost_view
    cdef const uint64_t* keys
    cdef const float* costs
    cdef size_t mask

    cpdef object bind(self, Store store)
    cdef double cost(self, uint64_t key) noexcept


@cython.final
cdef class Features:
    cdef Store store
    cdef tuple terms
    cdef vector[Reader] readers
    # For each template, the readers of the item before and those of the item itself
    cdef vector[vector[int]] before
    cdef vector[vector[int]] own
    # The first reader of the label, then by string that of the attribute with that name; or -1
    cdef vector[int] by_name
    # By reader: the hash of its term on the item last read, and on an item with no such attribute
    cdef vector[uint64_t] hashes
    cdef vector[uint64_t] blanks
    # By set of tags: where, in `tag_hashes`, are those of an item that has nothing else; or -1
    cdef vector[int] by_tags
    cdef vector[uint64_t] tag_hashes
    cdef vector[Hashed] recent
    cdef vector[int] strings
    cdef vector[int] codes

    cdef inline bint is_read(self, int name) noexcept:
        return <size_t>(name + 1) < self.by_name.size() and self.by_name[name + 1] >= 0

    cdef int value(self, int reader, int item) except -1
    cdef int _transform(self, Reader reader) except -1
    cdef int _hash_terms(self, int item, int name, int string) except -1
    cdef int _hash_fields(self, int item, Fields part) except -1
    cdef int read(self, int item) except -1
    cdef uint64_t key(self, vector[int]* readers) noexcept
    cdef uint64_t side(self, int number, bint before) noexcept


@cython.final
cdef class ModelCosts(Costs):
    cdef Model model
    cdef readonly Features features
    # The templates of one item that read its label, those that do not, and those of two items
    cdef vector[int] spelled
    cdef vector[int] singles
    cdef vector[int] pairs
    # The readers of the first kind, and what they last read and cost; those of the other two kinds
    cdef vector[int] spellers
    cdef uint64_t last_spelling
    cdef double spelled_cost
    cdef vector[int] shared
    cdef vector[Classed] classed
    cdef Interner ending_keys
    cdef Interner beginning_keys
    cdef vector[uint64_t] scratch
    cdef vector[Remembered] recent

    cdef int _fetch(self, vector[int]* templates, bint before) except -1
    cdef double _sum(self, vector[int]* templates) except? -1
    cdef int _class(self, bint before, Interner known) except -1


cdef void* address(object cells) except? NULL
