cimport cython
from libcpp.vector cimport vector

from sumo.doc.core.graph cimport Graph
from sumo.doc.core.store cimport Store
from sumo.doc.steps.surroundings cimport Surroundings
from sumo.doc.steps.terms cimport Features
from sumo.wfst.intern cimport Interner, PairMap


# An arc, from an exit of its tail to an entry of its head. Its bundles end at `uses`.
cdef struct Link:
    int exit
    int entry
    int uses
    bint gold
    float weight
    float error


# Where a node's entries, exits, turns and links start
cdef struct Junction:
    int entries
    int exits
    int turns
    int links


# An aspect at a spot, and where the numbers of that spot's contexts start
cdef struct Meeting:
    int aspect
    int contexts


@cython.final
cdef class Example:
    cdef vector[Link] links
    cdef vector[Junction] nodes
    # The bundle of each turn: at a node, exit by exit, from each entry
    cdef vector[int] turns
    cdef vector[int] uses
    # The corpus's number for each of the example's bundles. Until `finish`, -1 - n is meeting n.
    cdef vector[int] bundles
    cdef vector[Meeting] meetings
    cdef vector[int] contexts
    # The features that read other tokens and that a gold arc has
    cdef vector[int] attested


@cython.final
cdef class Examples:
    cdef readonly tuple terms
    cdef readonly list examples
    cdef Store store
    cdef Features reader
    cdef Surroundings around
    cdef Interner values
    cdef Interner aspects
    # Each feature is a template's number, the values of its terms on other items, then the rest.
    cdef Interner features
    cdef Interner contexts
    cdef PairMap meeting_features
    cdef Interner endings
    cdef Interner beginnings
    cdef PairMap pair_bundles
    # By item of the present store: its bundle, its ending class and its beginning class
    cdef vector[int] items
    # Bundle n holds the features members[bounds[n]:bounds[n + 1]].
    cdef vector[int] members
    cdef vector[size_t] bounds
    cdef vector[int] key

    cdef int* _item(self, int item) except NULL
    cdef int _class(self, Interner known, bint before) except -1
    cdef int _pair(self, int ending, int beginning) except -1
    cdef int _close(self) except -1
    cdef int _meet(self, Example example, int arc, int item, bint gold, PairMap met) except -1
    cdef int _attest(self, Example example, Meeting meeting) except -1
