cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from sumo.doc.core.graph cimport Costs, Graph, Profile
from sumo.doc.core.step cimport Weighing
from sumo.doc.core.store cimport Store
from sumo.doc.steps.context_table cimport ContextSlot, ContextTable
from sumo.doc.steps.surroundings cimport Surroundings
from sumo.doc.steps.terms cimport Features
from sumo.wfst.intern cimport Interner


cdef struct Remembered:
    int ending
    int beginning
    double cost


# An aspect's group, its number in the model's table, and its cost at the spot where it was last met
cdef struct Aspect:
    int group
    unsigned int number
    uint64_t visit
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
    cdef bint looks_around
    cdef readonly ContextTable contexts

    cpdef object bind(self, Store store)
    cpdef Graph run(self, Graph graph)
    cdef Graph consume(self, Graph graph)
    cdef Graph _with_surroundings(self, Graph graph)
    cdef double cost(self, uint64_t key) noexcept


@cython.final
cdef class ModelCosts(Costs):
    cdef Model model
    cdef Features features
    cdef Surroundings surroundings
    # By value: its hash
    cdef vector[uint64_t] hashes
    # The templates of one item that read its label, and those that do not
    cdef vector[int] spelled
    cdef vector[int] unspelled
    # The readers of `spelled`, with what they last read and what it cost
    cdef vector[int] spellers
    cdef vector[int] last_spelling
    cdef double spelled_cost
    # The readers of `unspelled` and of the pairs. Items on which they agree have one profile.
    cdef vector[int] shared
    cdef Interner outlines
    cdef vector[Profile] profiles
    cdef Interner ending_keys
    cdef Interner beginning_keys
    cdef vector[Remembered] recent
    cdef vector[Aspect] aspects
    cdef uint64_t visits
    # By template: the key of what it reads around the spot at hand
    cdef vector[uint64_t] around
    cdef vector[ContextSlot] found
    # By number of an aspect: the sum of its costs. A last cell takes the aspects that have none.
    cdef vector[double] sums
    cdef vector[int] pending
    cdef vector[int] values
    cdef vector[uint64_t] scratch

    cdef uint64_t key(self, uint64_t seed, const int* values, size_t count) except 0
    cdef uint64_t half(self, int number, bint before) except 0
    cdef int weigh_surroundings(self, Graph graph) except -1
    cdef int _visit(self, int spot) except -1
    cdef int _add_group(self, int group) except -1
    cdef int _note_aspects(self, int item) except -1
    cdef double _sum(self, vector[int]* templates) except? -1
    cdef int _class(self, bint before, Interner known) except -1
    cdef int _found(self, vector[int]* readers) except -1
