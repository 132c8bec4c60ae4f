cimport cython
from libcpp.vector cimport vector

from sumo.doc.identify.entries cimport Entries
from sumo.doc.core.graph cimport Graph
from sumo.doc.matching.lazy_dfa cimport Automaton
from sumo.doc.lexicon.spelling cimport SpellingMove, SpellingMoves
from sumo.doc.identify.contexts cimport Candidate, ContextProduct
from sumo.doc.core.store cimport Store
from sumo.wfst.dictionary cimport Dictionary
from sumo.wfst.intern cimport PairMap
from sumo.wfst.lookahead.trellis cimport Trellis


# Nodes from `low` up to `high`
cdef struct NodeRange:
    int low
    int high


# A step in the dictionary
cdef struct CachedStep:
    int dict_state
    int code
    int target


# A state of the composition: a state of the dictionary, one of the transducer, a node of the graph
cdef struct ScanFrame:
    int dict_state
    int state
    int node
    int link
    # The label being read, or -1 between items; and how many of its characters have been read,
    # or -1 if the space before it is still to be read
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
cdef struct SubsetMember:
    int dict_state
    int state
    int spelling
    int payload
    double weight


# The frames that a sequence of labels leads to, as a slice of `members`. It is `complete` if an
# entry ends there. Most subsets are only ever followed by one label: that label and the subset
# `after` it are kept here, and any others in `steps`.
cdef struct FrameSubset:
    int first
    int last
    bint complete
    int label
    int after


# For a label read from the start of the dictionary: the state after it, the state after a further
# space, and the payload if the label is itself a form
cdef struct FirstWord:
    int dict_state
    int spaced
    int payload


@cython.final
cdef class LexiconScan:
    cdef Store store
    cdef Entries entries
    # Either a dictionary, or a trellis and the characters that its transducer names
    cdef Dictionary dictionary
    cdef Trellis trellis
    cdef vector[int] alphabet
    cdef object origin
    cdef int attribute
    cdef Automaton transparent
    cdef bint plain
    cdef bint substitutes
    cdef SpellingMoves moves
    cdef vector[CachedStep] cached_steps
    cdef vector[ScanFrame] frames
    cdef size_t budget
    cdef vector[Letter] letters
    cdef vector[FirstWord] first_words
    # What `_scan_path` remembers. Subset 0 is the initial one.
    cdef vector[FrameSubset] subsets
    cdef vector[SubsetMember] members
    cdef vector[int] first_steps
    cdef PairMap steps
    cdef vector[int] spelled
    cdef vector[int] bounds

    cdef inline bint begins_no_entry(self, int label) noexcept:
        """Whether it is known that no entry starts with a word."""
        if self.plain:
            if <size_t>label >= self.first_words.size():
                return False
            return self.first_words[label].dict_state == -1
        cdef bint known = self.attribute < 0 and <size_t>label < self.first_steps.size()
        return known and self.first_steps[label] == 0

    cdef inline int payload(self, int dict_state) noexcept:
        """The payload if an entry ends at a state, or else -1."""
        if self.trellis is None:
            return self.dictionary.payload(dict_state)
        return dict_state if self.trellis.may_end(dict_state) else -1

    cdef void expect(self, Graph graph) noexcept
    cdef int run(
        self, ContextProduct product, int start, NodeRange ends, vector[Candidate]* found
    ) except -1
    cdef FirstWord* _first_word(self, int label) except NULL
    cdef int _spelled(self, int dict_state, int label) except -2
    cdef int _scan_plain(
        self, ContextProduct product, int start, NodeRange ends, vector[Candidate]* found
    ) except -2
    cdef int _step(self, int dict_state, int code) except -2
    cdef int _scan_variants(
        self, ContextProduct product, int start, NodeRange ends, vector[Candidate]* found
    ) except -1
    cdef int _substitute(self, int first, int code) except -1
    cdef int _scan_path(
        self, ContextProduct product, int start, NodeRange ends, vector[Candidate]* found
    ) except -1
    cdef int _restart(self, int node) except -1
    cdef int _forget(self) except -1
    cdef int _first_step(self, int label) except -1
    cdef int _follow(self, int subset, int label, bint spaced) except -1
    cdef int _advance(self, int subset, int label, bint spaced) except -1
    cdef int _make_subset(self) except -1
    cdef int _enter(self, ContextProduct product, int number) except -1
    cdef int _insert(self, ScanFrame* frame) except -1
    cdef int _read(self, ScanFrame* frame) except -1
    cdef int _try_letters(self, ScanFrame* frame, SpellingMove* move) except -1
    cdef int _push(self, ScanFrame* frame, SpellingMove* move, int dict_state, int code) except -1
    cdef int _overflow(self) except -1
    cdef int spell(self, vector[Candidate]* found) except -1
