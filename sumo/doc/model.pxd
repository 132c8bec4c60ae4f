cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from sumo.doc.graph cimport Costs, Graph
from sumo.doc.stage cimport Stage
from sumo.doc.store cimport Store
from sumo.wfst.intern cimport Interner


cdef struct Reader:
    int function
    int size
    int attribute


cdef struct Remembered:
    int ending
    int beginning
    double cost


cdef class Model(Stage):
    cdef readonly str path
    cdef readonly tuple templates
    cdef readonly tuple terms
    cdef readonly dict options
    cdef object key_view
    cdef object cost_view
    cdef const uint64_t* keys
    cdef const float* costs
    cdef size_t mask

    cpdef Graph run(self, Graph graph)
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
    cdef vector[uint64_t] hashes
    # By reader and string: the hash of the term for an item with that one value, or 0
    cdef vector[vector[uint64_t]] known
    cdef vector[int] strings
    cdef vector[int] codes

    cdef int value(self, int reader, int item) except -1
    cdef int _transform(self, Reader reader) except -1
    cdef int read(self, int item) except -1
    cdef uint64_t side(self, int number, bint before) noexcept


@cython.final
cdef class ModelCosts(Costs):
    cdef Model model
    cdef readonly Features features
    cdef vector[int] singles
    cdef vector[int] pairs
    cdef vector[double] owns
    cdef vector[int] endings
    cdef vector[int] beginnings
    cdef Interner ending_keys
    cdef Interner beginning_keys
    cdef vector[uint64_t] scratch
    cdef vector[Remembered] recent

    cdef int _slot(self, int item) except -1
    cdef int _class(self, bint before, Interner known) except -1


cdef uint64_t mix(uint64_t first, uint64_t second) noexcept
cdef void* address(object cells) except? NULL
