cimport cython
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from sumo.doc.core.graph cimport Graph
from sumo.doc.identify.right_sides cimport Draft, Forms, Output
from sumo.doc.identify.lexicon_scan cimport Scan, Stretch
from sumo.doc.identify.left_sides cimport Search
from sumo.doc.identify.contexts cimport Candidate, Split
from sumo.doc.core.store cimport Store


cdef enum:
    ALL
    LONGEST
    SHORTEST


cdef struct Policy:
    int origin
    int strategy
    bint optional
    bint anywhere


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
cdef class Firing:
    cdef Store store
    cdef Split split
    cdef Search search
    cdef Draft draft
    cdef tuple rules
    cdef list outputs
    cdef list scans
    # The cache that most items are expected to go through
    cdef Forms forms
    cdef dict given
    cdef list templates
    cdef vector[Policy] policies
    cdef vector[vector[pair[int, int]]] contexts
    # The rules that search by themselves; for each, the nodes between which its right contexts
    # hold, once asked
    cdef vector[int] others
    cdef vector[Stretch] ends
    # For each side, by state and then by one of `others`: whether a context holds, or -1
    cdef vector[signed char] allowed[2]
    cdef vector[Candidate] candidates
    cdef vector[pair[int, int]] ranked
    # The edges of the match being written, in `traced` unless they are consecutive; and its arcs
    cdef const int* path
    cdef vector[int] traced
    cdef vector[int] arcs
    # The result
    cdef vector[Fired] fired
    cdef vector[int] edges

    cdef inline bint _may_stand(self, size_t other, int node, bint right) except -1:
        """Whether one of `others` has a context on one side of a node."""
        cdef size_t at = self.split.state(node, right) * self.others.size() + other
        if at >= self.allowed[right].size() or self.allowed[right][at] < 0:
            self._judge(node, right)
        return self.allowed[right][at]

    cdef int load(self, Graph graph) except -1
    cdef int _bound_ends(self, int other) except -1
    cdef int _judge(self, int node, bint right) except -1
    cdef int unload(self) except -1
    cdef bint _others_match(self, int node) except -1
    cdef int next_chance(self, int node) except -1
    cdef int run_alone(self, int node) except -1
    cdef int run(self, int node) except -1
    cdef bint _blocked(self, int rule) noexcept
    cdef int _look_up(self, int other, int node) except -1
    cdef int _follow(self, int rule, int node) except -1
    cdef int _choose(self, int rule, int node, vector[Candidate]* found) except -1
    cdef int _fire(self, int rule, int node, Candidate* found) except -1
    cdef int _prepare(self, int rule, int node, Candidate* found) except -1
    cdef int _write(self, int rule, int node, Candidate* found) except -1
    cdef int _record(self, int rule, Output output, Candidate* found) except -1
