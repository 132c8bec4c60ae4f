cimport cython
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from sumo.doc.core.graph cimport Costs, Graph, Profile
from sumo.doc.core.step cimport Weighing
from sumo.doc.core.store cimport Store
from sumo.doc.steps.context_table cimport ContextSlot, ContextTable
from sumo.doc.steps.surroundings cimport Surroundings
from sumo.doc.steps.terms cimport Features
from sumo.wfst.intern cimport Interner, PairMap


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
    # At that spot: the last arc that had it, and how many had it once each; or -1 for both
    int arc
    int count


# A template of one item, or one half of a template of two neighbours. `readers` has a bit for each
# reader that it depends on, and `first` and `last` bound their numbers in `probe_readers`.
cdef struct Reading:
    uint64_t seed
    uint64_t readers
    int number
    int first
    int last


# The classes of the items that have one outline, and where their costs are in `outline_costs`
cdef struct Outline:
    int ending
    int beginning
    int first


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
    # The templates of one item; the halves of the pairs, first those on the item before
    cdef vector[Reading] singles
    cdef vector[Reading] halves
    cdef vector[int] probe_readers
    # An item's outline is its tags, the readers that its label and own fields touch, and those
    # halves that depend on them. What depends on the tags alone is looked up once for each outline.
    cdef Interner outline_keys
    cdef vector[Outline] outlines
    cdef vector[double] outline_costs
    cdef vector[double] single_costs
    # By node: how many arcs go from it or an earlier node to a later one; 0 unless `relative`
    cdef vector[int] crossing
    cdef vector[char] asked
    # A class is a number for each half of a pair, 0 if the table lacks that half. The halves on the
    # item before are rows, and the others are columns, which each template numbers apart.
    cdef Interner ending_keys
    cdef Interner beginning_keys
    cdef PairMap half_numbers
    cdef vector[uint64_t] row_keys
    cdef vector[vector[uint64_t]] column_keys
    # By row and by one of the first columns: the cost of the pair, or NaN if it is not known yet
    cdef vector[vector[float]] pair_costs
    cdef vector[Remembered] recent
    cdef vector[Aspect] aspects
    cdef uint64_t visits
    # The templates that read other tokens, group after group, and where each group starts. Their
    # `first` and `last` bound the numbers of their probes in `probe_readers`.
    cdef vector[Reading] distant
    cdef vector[int] group_starts
    # Around the spot at hand: the hash of each probe's value, and each of `distant`'s key and rows
    cdef vector[uint64_t] probe_hashes
    cdef vector[uint64_t] around
    cdef vector[ContextSlot] found
    # By number of an aspect: the sum of its costs. A last cell takes the aspects that have none.
    cdef vector[double] sums
    cdef vector[int] pending
    cdef vector[int] values
    cdef vector[uint64_t] scratch

    cdef uint64_t key(self, uint64_t seed, const int* values, size_t count) except 0
    cdef Reading _reading(self, int number, bint before) except *
    cdef uint64_t _key_of(self, Reading* reading) noexcept
    cdef int _cost_singles(self, uint64_t touched, bint wanted) except -1
    cdef int _class(self, bint before, Interner known) except -1
    cdef double _pair_cost(self, int number, int row, int column) except? -1
    cdef int enter(self, Graph graph) except -1
    cdef int weigh_surroundings(self, Graph graph) except -1
    cdef int note_aspects(self, int spot) except -1
    cdef int _note_new_aspects(self) except -1
    cdef int _visit(self, int spot) except -1
    cdef int _add_group(self, int group) except -1
