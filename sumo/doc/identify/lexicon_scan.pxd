cimport cython
from libcpp.vector cimport vector

from sumo.doc.identify.entries cimport Entries
from sumo.doc.core.graph cimport Graph
from sumo.doc.matching.lazy_dfa cimport Automaton
from sumo.doc.lexicon.spelling cimport Move, Moves
from sumo.doc.identify.contexts cimport Candidate, Split
from sumo.doc.core.store cimport Store
from sumo.wfst.dictionary cimport Dictionary
from sumo.wfst.intern cimport PairMap


# Nodes from `low` up to `high`
cdef struct Stretch:
    int low
    int high


# A step in the dictionary
cdef struct Taken:
    int word
    int code
    int target


# A point of the walk: where it is in the dictionary, in the transducer and in the graph
cdef struct Frame:
    int word
    int state
    int node
    int link
    # The label being read and how much of it is done, -1 before its space; no label at a node
    int label
    int offset
    # Whether the last item was passed over
    bint skipped
    # The last letter of the entry's spelling so far, in `letters`
    int spelling
    double weight


cdef struct Letter:
    int code
    int previous


# A frame at the end of a label. Its payload is -1 unless an entry ends there.
cdef struct Rest:
    int word
    int state
    int spelling
    int payload
    double weight


# Where some labels lead: a slice of `resting`, and whether an entry ends there. Most reaches have
# one step at most, which is kept here; the others are in `steps`.
cdef struct Reach:
    int first
    int last
    bint complete
    int label
    int after


# The states after a first label, and after a space too; and the label's own payload
cdef struct Opening:
    int word
    int spaced
    int payload


@cython.final
cdef class Scan:
    cdef Store store
    cdef Entries entries
    cdef Dictionary dictionary
    cdef object origin
    cdef int attribute
    cdef Automaton transparent
    cdef bint plain
    cdef Moves moves
    cdef vector[Taken] taken
    cdef vector[Frame] frames
    cdef size_t budget
    cdef vector[Letter] letters
    cdef vector[Opening] openings
    # What walks along single paths have found. Reach 0 is the start.
    cdef vector[Reach] reaches
    cdef vector[Rest] resting
    cdef vector[int] first_steps
    cdef PairMap steps
    cdef vector[int] spelled
    cdef vector[int] bounds

    cdef inline bint is_hopeless(self, int label) noexcept:
        """Whether it is known that no entry starts with a word."""
        if self.plain:
            return <size_t>label < self.openings.size() and self.openings[label].word == -1
        cdef bint known = self.attribute < 0 and <size_t>label < self.first_steps.size()
        return known and self.first_steps[label] == 0

    cdef void expect(self, Graph graph) noexcept
    cdef int run(self, Split split, int start, Stretch ends, vector[Candidate]* found) except -1
    cdef Opening* _opening(self, int label) except NULL
    cdef int _spelled(self, int word, int label) except -2
    cdef int _straight(self, Split split, int start, Stretch ends, vector[Candidate]* found) except -2
    cdef int _step(self, int word, int code) except -2
    cdef int _along(self, Split split, int start, Stretch ends, vector[Candidate]* found) except -1
    cdef int _restart(self, int node) except -1
    cdef int _forget(self) except -1
    cdef int _first_step(self, int label) except -1
    cdef int _follow(self, int reach, int label, bint spaced) except -1
    cdef int _advance(self, int reach, int label, bint spaced) except -1
    cdef int _rest(self) except -1
    cdef int _enter(self, Split split, int number) except -1
    cdef int _insert(self, Frame* frame) except -1
    cdef int _read(self, Frame* frame) except -1
    cdef int _push(self, Frame* frame, Move* move, int word, int code) except -1
    cdef int _overflow(self) except -1
    cdef int spell(self, vector[Candidate]* found) except -1
