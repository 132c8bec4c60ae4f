cimport cython
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from sumo.doc.core.graph cimport Graph
from sumo.doc.identify.right_sides cimport MatchDraft, FormCache, RightSide
from sumo.doc.identify.lexicon_scan cimport LexiconScan, NodeRange
from sumo.doc.identify.left_sides cimport LeftSideSearch
from sumo.doc.identify.contexts cimport Candidate, ContextProduct
from sumo.doc.core.store cimport Store


cdef enum:
    ALL
    LONGEST
    SHORTEST


# The fields of a `Rule` that the inner loops read. `anywhere` means that it has no context, and
# `blind` that it needs only the weight of a lexicon's entry.
cdef struct Policy:
    int origin
    int strategy
    bint optional
    bint anywhere
    bint blind


# A rule that fired up to `node`, with its slices of the draft's arcs and of `edges`
cdef struct Fired:
    int rule
    int node
    int first
    int count
    int nodes
    int path
    int length


@cython.final
cdef class RuleSelector:
    cdef Store store
    cdef ContextProduct product
    cdef LeftSideSearch search
    cdef MatchDraft draft
    cdef tuple rules
    cdef list outputs
    cdef list scans
    # The form cache to prefetch from: that of the first rule seen to use one
    cdef FormCache forms
    cdef dict given
    cdef list templates
    cdef vector[Policy] policies
    cdef vector[vector[pair[int, int]]] contexts
    # The rules that match by a lexicon or a finder. For each, `ends` is the range of nodes outside
    # which none of its right contexts holds; it is worked out on first use in a graph.
    cdef vector[int] patternless
    cdef vector[NodeRange] ends
    # For each side, by state and then by one of `patternless`: whether a context holds, or -1
    cdef vector[signed char] allowed[2]
    cdef vector[Candidate] candidates
    cdef vector[pair[long long, int]] ranked
    # The edges of the match being written, in `traced` unless they are consecutive; and its arcs
    cdef const int* path
    cdef vector[int] traced
    cdef vector[int] arcs
    # The result of `run`, and for a rewrite the edges that each match covers
    cdef vector[Fired] fired
    cdef vector[int] edges

    cdef inline bint _has_context(self, size_t other, int node, bint right) except -1:
        """Whether some context of the rule `patternless[other]` holds on one side of a node."""
        cdef size_t at = self.product.state(node, right) * self.patternless.size() + other
        if at >= self.allowed[right].size() or self.allowed[right][at] < 0:
            self._note_contexts(node, right)
        return self.allowed[right][at]

    cdef int load(self, Graph graph) except -1
    cdef int _bound_ends(self, int other) except -1
    cdef int _note_contexts(self, int node, bint right) except -1
    cdef int unload(self) except -1
    cdef bint _patternless_may_fire(self, int node) except -1
    cdef int next_possible_start(self, int node) except -1
    cdef int fire_sole_match(self, int node) except -1
    cdef int run(self, int node) except -1
    cdef bint _blocked(self, int rule) noexcept
    cdef int _look_up(self, int other, int node) except -1
    cdef int _follow(self, int rule, int node) except -1
    cdef int _choose(self, int rule, int node, vector[Candidate]* found) except -1
    cdef int _fire(self, int rule, int node, Candidate* found) except -1
    cdef int _prepare(self, int rule, int node, Candidate* found) except -1
    cdef int _write(self, int rule, int node, Candidate* found) except -1
    cdef int _record(self, int rule, RightSide output, Candidate* found) except -1
