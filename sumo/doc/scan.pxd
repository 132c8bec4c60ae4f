cimport cython
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from sumo.doc.lexicon cimport Lexicon
from sumo.doc.matcher cimport Automaton
from sumo.doc.split cimport Candidate, Split
from sumo.doc.store cimport Field, Store
from sumo.wfst.dictionary cimport Dictionary
from sumo.wfst.intern cimport PairMap


# An arc of the spelling transducer. Its sides are numbers of character sets, or -1 for nothing.
cdef struct Move:
    int entry
    int text
    bint copy
    int target
    double weight


# Code points from `low` up to `high`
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
    # The entry's spelling so far: the frame that this one came from, and the character taken
    int previous
    int letter
    double weight


# Where some labels lead: slices of `resting`, the frames there, and of `complete`, the entries
cdef struct Reach:
    int first
    int last
    int first_entry
    int last_entry


@cython.final
cdef class Scan:
    cdef Store store
    cdef Lexicon lexicon
    cdef Dictionary dictionary
    cdef object origin
    cdef int attribute
    cdef Automaton transparent
    cdef bint plain
    cdef vector[vector[int]] sets
    cdef vector[vector[Move]] reading
    cdef vector[vector[Move]] inserting
    # For each state: what its inserting moves span, and the last character read with its choice
    cdef vector[Stretch] insertable
    cdef vector[pair[int, int]] recent
    cdef vector[Taken] taken
    cdef vector[double] finals
    cdef PairMap choices
    cdef vector[vector[Move]] chosen
    cdef vector[Frame] frames
    cdef size_t budget
    cdef vector[int] openings
    cdef size_t ceiling
    # What walks along single paths have found. Reach 0 is the start.
    cdef vector[Reach] reaches
    cdef vector[int] resting
    cdef vector[Candidate] complete
    cdef PairMap steps
    cdef vector[int] letters
    cdef vector[int] value
    cdef vector[Field] fields
    cdef vector[int] strings
    cdef PairMap built
    # Runs of (item, weight), each ended by item -1
    cdef vector[pair[int, double]] readings

    cdef int run(self, Split split, int start, vector[Candidate]* found) except -1
    cdef int _opening(self, int label) except -2
    cdef int _spelled(self, int word, int label) except -2
    cdef int _straight(self, Split split, int start, vector[Candidate]* found) except -2
    cdef int _step(self, int word, int code) except -2
    cdef int _along(self, Split split, int start, vector[Candidate]* found) except -1
    cdef int _forget(self) except -1
    cdef int _advance(self, int reach, int label, bint spaced) except -1
    cdef int _rest(self, size_t first) except -1
    cdef int _enter(self, Split split, int number) except -1
    cdef int _insert(self, Frame frame) except -1
    cdef int _read(self, Frame frame) except -1
    cdef int _take(self, Frame frame, Move* move, int code) except -1
    cdef int _push(self, Frame frame) except -1
    cdef int _choices(self, int state, int code) except -1
    cdef int entries(self, Candidate* found, int label) except -1
    cdef int _string(self, int number) except -1
