cimport cython
from libcpp.vector cimport vector

from sumo.doc.core.graph cimport Graph
from sumo.doc.core.store cimport Fields
from sumo.doc.steps.terms cimport Readers


cdef enum:
    # The greatest distance that a term can have
    FARTHEST = 9


# A distinct span of a graph's arcs
cdef struct Spot:
    int start
    int end
    # Its first arc, and the next spot with the same start; or -1
    int arc
    int other


# A term with a distance
cdef struct Probe:
    int reader
    int distance
    bint character


@cython.final
cdef class Surroundings:
    cdef Readers readers
    cdef vector[Probe] probes
    # By template: its probes
    cdef vector[vector[int]] asked
    # The attributes that are read on other tokens
    cdef vector[int] names
    cdef int space
    cdef Graph graph
    cdef Graph letters
    cdef vector[Spot] spots
    # By arc: its spot, and the next arc of that spot or -1
    cdef vector[int] spot_of
    cdef vector[int] next_arc
    # By position in the text: the first spot that starts there, the nearest that starts there or
    # later, and the nearest that ends there or earlier; or -1
    cdef vector[int] starting
    cdef vector[int] following
    cdef vector[int] preceding
    # A record for each set of items that a spot has had: where the last one with the same first
    # item starts, how many numbers `items` held, those numbers, and then each reader's value
    cdef vector[int] records
    # By item: where its last record starts, or -1
    cdef vector[int] latest
    cdef vector[int] items
    # By an attribute's first reader: its one value on the spot being read, ABSENT or SEVERAL
    cdef vector[int] sole
    # By distance, plus FARTHEST: whether a probe reads that token, and where its values are
    cdef bint wanted[2 * FARTHEST + 1]
    cdef int near[2 * FARTHEST + 1]
    cdef int reach[2]
    # By spot: where `records` has its values; -1 until they are asked for
    cdef vector[int] known
    # By probe: its value around the spot last visited
    cdef vector[int] found

    cdef int enter(self, Graph graph) except -1
    cdef int leave(self) except -1
    cdef int visit(self, int spot) except -1
    cdef int _link(self, int size) except -1
    cdef int _recall(self, int spot) except -1
    cdef int _read(self, int spot, int label) except -1
    cdef void _note_values(self, Fields fields) noexcept
    cdef int _text(self, int spot) except -1
    cdef int _letter_at(self, int position) noexcept
    cdef int _character(self, Spot spot, Probe probe) except -1
