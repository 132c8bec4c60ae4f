cimport cython
from libcpp.vector cimport vector

from sumo.doc.core.graph cimport Arc, Graph
from sumo.formats.output.sentences cimport Layout, Token
from sumo.wfst.intern cimport Interner


# A word and the path that follows it, or -1. `word` numbers the word's span and item, and `path`
# those of all its words, so two paths that differ only in their weights have the same `path`.
cdef struct PathCell:
    int start
    int end
    int item
    int rest
    int word
    int path
    double weight


# A token, and slices of `listed`: its readings from `first`, and its strays from `strays` to `last`
cdef struct CohortSlices:
    Token token
    int first
    int strays
    int last
    bint ends_sentence


# For a node of the graph: the earliest end of the words that reach it, and the latest start of those
# that leave it. While `token` is being read: its paths to the token's end, a slice of `onward`.
cdef struct NodePaths:
    int earliest_end
    int latest_start
    int token
    int first
    int last


@cython.final
cdef class Cohorts:
    cdef Layout layout
    cdef Graph graph
    cdef vector[CohortSlices] cohorts
    cdef vector[PathCell] cells
    cdef vector[int] listed
    cdef Interner numbers
    # By the number of a word or a path: the last `round` in which it was met
    cdef vector[int] met
    cdef int round
    cdef vector[NodePaths] nodes
    cdef vector[int] onward
    # The arcs that start in the token at hand, each with the number of its word
    cdef vector[int] own
    cdef vector[int] own_words

    cdef int _tokens(self, bint whole) except -1
    cdef int _number(self, const int* values, int length) except -1
    cdef int _word(self, Arc* arc) except -1
    cdef int _prepend(self, Arc* arc, int word, int rest) except -2
    cdef int _keep(self, vector[int]* paths, int cell) except -1
    cdef int _read(self, int number) except -1
    cdef bint _find_onward(self, int number) except -1
    cdef int _extend(self, vector[int]* paths, int at, int number) except -1
    cdef int _find_strays(self, int number) except -1
    cpdef object view(self, int number)
    cdef object _reading(self, int cell, int start, int end)
