cimport cython
from libcpp.vector cimport vector

from sumo.doc.core.graph cimport Arc, Graph
from sumo.doc.core.step cimport Step
from sumo.doc.core.store cimport Field, Store
from sumo.wfst.intern cimport Interner, PairMap


cdef enum:
    SKIP
    ITEM
    TEXT
    COPY
    MERGE
    INNER


# A piece of a right side: a `rules.Part` in the store's numbering, with its place in the template
cdef struct BoundPart:
    int tail
    int head
    int kind
    # The label, or the whole item if no attribute depends on the match
    int label
    int item
    # The slice of the match, -1 for all of it
    int low
    int high
    # Whether it sets attributes; whether some depend on the match; and on its first item's
    bint has_attributes
    bint spelled
    bint reads_attributes
    # What it does to an item's tags, as the store numbers it
    int change
    double weight


# An arc as `FormCache` keeps it. `rule` is twice the rule's number, plus 1 if the arc has a gap.
cdef struct CachedArc:
    int tail
    int head
    int item
    int start
    int end
    int rule
    double weight


# The graph that a step made of one spelling: a slice of `parts`
cdef struct Fragment:
    int first
    int count
    int nodes
    # The number of characters in the spelling
    int length
    double empty_weight


@cython.final
cdef class FormCache:
    cdef Store store
    cdef Step step
    cdef PairMap known
    cdef vector[CachedArc] parts
    cdef vector[Fragment] fragments
    cdef vector[int] expected
    # How often a spelling has come again, other than just after it was analysed
    cdef size_t returns

    cdef int expect(self, Graph graph) except -1
    cdef int analyse(self, int string) except -1
    cdef int _empty(self) except -1


@cython.final
cdef class MatchDraft:
    cdef Store store
    cdef Graph graph
    cdef vector[int]* pool
    cdef bint copies
    # The match being written: its arcs, one arc that spans it all, and its lexicon entry or -1
    cdef const int* path
    cdef int length
    cdef Arc whole
    cdef int entry
    # If the entry has several words: those after the first, ended by -1. Otherwise NULL.
    cdef const int* later_words
    # The string of the whole match, or -1 until it is asked for
    cdef int whole_text
    # The arcs written for all the matches at one node. Each match numbers its inner nodes from 2.
    cdef vector[Arc] arcs
    cdef int nodes
    cdef vector[int] codes
    cdef vector[int] letters
    cdef vector[Field] fields

    cdef inline int cover(self, Arc* arc, int low, int high) except -1:
        """Give an arc the span and the source arcs of a non-empty slice of the match."""
        cdef Arc* first = self.graph.arcs.data() + self.path[low]
        arc.start, arc.gap = first.start, first.gap
        arc.end = max(first.end, self.graph.arcs[self.path[high - 1]].end)
        arc.first, arc.count = self.path[low], high - low
        if self.path[high - 1] - self.path[low] >= high - low:
            arc.first, arc.count = self.pool.size(), low - high
            self.pool.insert(self.pool.end(), self.path + low, self.path + high)
        return 0

    cdef int text(self, int low, int high) except -1
    cdef int locate(self, int low, int high, int length) except -1


@cython.final
cdef class RightSide:
    cdef Store store
    cdef vector[BoundPart] pieces
    # By piece: the fields of its `change`; the own fields that it sets; those that vary
    cdef vector[vector[Field]] changed
    cdef vector[vector[Field]] fields
    cdef list spelled
    cdef vector[Field] shared
    cdef list forms
    # The item that a piece made, by the piece's number and by the text or item that it was given
    cdef PairMap made
    # By piece: the same where the matched item matters too, by that item and what was given
    cdef list made_over
    # The runs that were merged, each as its lexicon entry and its items; and the result of each
    cdef Interner runs
    cdef vector[int] merged
    # Two common cases that have a fast path: a plain `0`, and a single piece over the whole match
    cdef bint skips
    cdef bint simple
    cdef int nodes

    cdef bint write(self, MatchDraft draft) except -1
    cdef bint _write_pieces(self, MatchDraft draft) except -1
    cdef int _new_item(self, MatchDraft draft, int number, int low, int high) except -1
    cdef int _collect_fields(self, MatchDraft draft, int number, int low, int high) except -1
    cdef int _rewritten(self, int string, object transducer) except -1
    cdef int _with_attributes(
        self, MatchDraft draft, int number, int item, int low, int high
    ) except -1
    cdef int _merge(self, MatchDraft draft, int number, int low, int high) except -1
    cdef int _merged(self, MatchDraft draft, int low, int high) except -1
    cdef int _copy(self, MatchDraft draft, int number, Arc arc, int low, int high) except -1
    cdef int _copy_entry(self, MatchDraft draft, int number, Arc arc, int low, int high) except -1
    cdef int _inner(self, MatchDraft draft, int number, Arc arc, int low, int high) except -1
    cdef int _respan(self, MatchDraft draft, Arc* arc, CachedArc* part, int low, int high) except -1
