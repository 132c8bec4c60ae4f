cimport cython
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from sumo.wfst.intern cimport Interner, PairMap
from sumo.wfst.lookahead.trellis cimport Trellis, Written


# A slice of `letters` for the lemma, and the number of the word's tags in `sequences`
cdef struct ParsedWord:
    int first
    int last
    int tags


# A slice of `words`, and the output of the trellis that it was cut from
cdef struct ParsedReading:
    int first
    int last
    int output
    double weight


@cython.final
cdef class TagParser:
    cdef Trellis trellis
    # By the table's number of a symbol: its tag, or else -1 and its letters
    cdef vector[int] tag_of
    cdef vector[vector[int]] spelled
    # By tag
    cdef vector[double] costs
    cdef vector[char] ends_word
    # The characters that end a word
    cdef vector[int] boundaries
    # A trie of the tags that may be written a character at a time, and the tag at each node or -1
    cdef PairMap trie
    cdef vector[int] tag_at
    cdef Interner sequences
    cdef vector[ParsedReading] readings
    cdef vector[ParsedWord] words
    cdef vector[int] letters
    cdef vector[int] tags
    cdef vector[pair[pair[double, int], int]] order

    cdef int parse(self, int prefix) except -1
    cdef double _cut(self, Written output) except? -1
    cdef int _spelled_tag(self, int* at, int end) noexcept
    cdef int _end_word(self, int first) except -1
    cdef tuple sequence(self, int number)
