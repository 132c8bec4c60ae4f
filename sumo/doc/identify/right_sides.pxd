cimport cython
from libcpp.vector cimport vector

from sumo.doc.core.graph cimport Arc, Graph
from sumo.doc.core.step cimport Step
from sumo.doc.core.store cimport Field, Store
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
    # Whether it sets attributes, and whether some depend on the matched text
    bint styled
    bint spelled
    double weight


# What a spelling keeps of an arc. `rule` is doubled, and odd after a gap.
cdef struct Part:
    int tail
    int head
    int item
    int start
    int end
    int rule
    double weight


cdef struct Fragment:
    int first
    int count
    int nodes
    # Of the spelling
    int length
    double empty_weight


@cython.final
cdef class Forms:
    cdef Store store
    cdef Step step
    cdef PairMap known
    cdef vector[Part] parts
    cdef vector[Fragment] fragments
    cdef vector[int] expected

    cdef int expect(self, Graph graph) except -1
    cdef int analyse(self, int string) except -1


@cython.final
cdef class Draft:
    cdef Store store
    cdef Graph graph
    cdef vector[int]* pool
    cdef bint copies
    # The match being written
    cdef const int* path
    cdef int length
    cdef Arc whole
    cdef int entry
    cdef int whole_text
    # What the matches of one node give; each numbers its own nodes from 2
    cdef vector[Arc] arcs
    cdef int nodes
    cdef vector[int] codes
    cdef vector[int] letters
    cdef vector[Field] fields

    cdef inline int cover(self, Arc* arc, int low, int high) except -1:
        """Give an arc the span and the relation of a slice of the match that is not empty."""
        cdef Arc* first = self.graph.arcs.data() + self.path[low]
        arc.start, arc.gap = first.start, first.gap
        arc.end = max(first.end, self.graph.arcs[self.path[high - 1]].end)
        arc.first, arc.count = self.path[low], high - low
        if self.path[high - 1] - self.path[low] >= high - low:
            arc.first, arc.count = self.pool.size(), low - high
            self.pool.insert(self.pool.end(), self.path + low, self.path + high)
        return 0

    cdef int text(self, int low, int high) except -1
    cdef unsigned long long code(self, int low, int high, int seed) noexcept
    cdef int locate(self, int low, int high, int length) except -1


@cython.final
cdef class Output:
    cdef Store store
    cdef vector[Piece] pieces
    cdef vector[vector[Field]] fields
    cdef list spelled
    cdef list forms
    # What a piece made of an item or of a text; and of a run of items, by its hash
    cdef PairMap made
    cdef PairMap made_of_runs
    # Whether it is a plain `0`, and whether it is one piece of a common kind over the whole match
    cdef bint skips
    cdef bint simple
    cdef int nodes

    cdef bint write(self, Draft draft) except -1
    cdef bint _write_pieces(self, Draft draft) except -1
    cdef int _fresh(self, Draft draft, int number, int low, int high) except -1
    cdef int _give(self, Draft draft, int number, int low, int high) except -1
    cdef int _restyle(self, Draft draft, int number, int item, int low, int high) except -1
    cdef int _merge(self, Draft draft, int number, int low, int high) except -1
    cdef int _merged(self, Draft draft, int low, int high) except -1
    cdef int _copy(self, Draft draft, int number, Arc arc, int low, int high) except -1
    cdef int _inner(self, Draft draft, int number, Arc arc, int low, int high) except -1
    cdef int _respan(self, Draft draft, Arc* arc, Part* part, int low, int high) except -1
