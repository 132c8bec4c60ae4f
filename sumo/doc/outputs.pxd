cimport cython
from libcpp.vector cimport vector

from sumo.doc.graph cimport Arc, Graph
from sumo.doc.stage cimport Stage
from sumo.doc.store cimport Field, Store
from sumo.wfst.intern cimport PairMap


cdef enum:
    SKIP
    ITEM
    TEXT
    COPY
    MERGE
    INNER


cdef struct Piece:
    int tail
    int head
    int kind
    # The label, or the whole item if no attribute depends on the match
    int label
    int item
    # The slice of the match, -1 for all of it
    int low
    int high
    bint spelled
    double weight


cdef struct Fragment:
    int first
    int count
    int nodes
    double empty_weight


@cython.final
cdef class Forms:
    cdef Store store
    cdef Stage stage
    cdef PairMap known
    cdef vector[Arc] arcs
    cdef vector[Fragment] fragments

    cdef Fragment analyse(self, int string) except *


@cython.final
cdef class Draft:
    cdef Store store
    cdef Graph graph
    cdef vector[int]* pool
    cdef bint copies
    # The match being written
    cdef vector[int] path
    cdef Arc whole
    cdef int entry
    cdef int whole_text
    # What the matches of one node give; each numbers its own nodes from 2
    cdef vector[Arc] arcs
    cdef int nodes
    cdef vector[int] codes
    cdef vector[int] letters
    cdef vector[Field] fields

    cdef int cover(self, Arc* arc, int low, int high) except -1
    cdef int text(self, int low, int high) except -1
    cdef int locate(self, int low, int high, int length) except -1


@cython.final
cdef class Output:
    cdef Store store
    cdef vector[Piece] pieces
    cdef vector[vector[Field]] fields
    cdef list spelled
    cdef list forms
    # What a piece made of an item, or of a text
    cdef PairMap made
    cdef int nodes

    cdef bint write(self, Draft draft) except -1
    cdef int _fresh(self, Draft draft, int number, int low, int high) except -1
    cdef int _give(self, Draft draft, int number, int low, int high) except -1
    cdef int _restyle(self, Draft draft, int number, int item, int low, int high) except -1
    cdef int _merge(self, Draft draft, int number, int low, int high) except -1
    cdef int _copy(self, Draft draft, int number, Arc arc, int low, int high) except -1
    cdef int _inner(self, Draft draft, int number, Arc arc, int low, int high) except -1
