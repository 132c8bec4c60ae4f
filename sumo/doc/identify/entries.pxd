cimport cython
from libcpp.vector cimport vector

from sumo.doc.lexicon.lexicon cimport Analysis, Lexicon
from sumo.doc.lexicon.tag_parser cimport ParsedWord, TagParser
from sumo.doc.identify.contexts cimport Candidate
from sumo.doc.core.store cimport Field, Store


# One reading of an entry. If it has several words, `item` is the first, and the others start at
# position `later` of `later_words`; otherwise `later` is -1.
cdef struct EntryItem:
    int item
    int later
    double weight


# The slice of `readings` that lexicon number `by` made from a payload, for the text `label`.
# `earlier` is the previous slice made for the same spelling, or -1.
cdef struct ItemSlice:
    int by
    int payload
    int label
    int first
    int last
    int earlier


@cython.final
cdef class EntryIndex:
    cdef int lexicons
    # By the string number of a spelling: the head of its list of slices, or -1
    cdef vector[int] latest
    cdef vector[ItemSlice] slices


@cython.final
cdef class Entries:
    cdef Store store
    # Either a table's lexicon, or a transducer and the parser of its analyses
    cdef Lexicon lexicon
    cdef object transducer
    cdef TagParser parser
    cdef int lemma
    cdef EntryIndex index
    cdef int number
    cdef vector[EntryItem] readings
    # Runs of items, each ended by -1
    cdef vector[int] later_words
    # By the lexicon's numbers: the store's strings and sets of tags, or -1
    cdef vector[int] strings
    cdef vector[int] tags
    cdef vector[Field] fields
    cdef vector[int] value

    cdef void expect(self, vector[Candidate]* found) noexcept
    cdef double least_weight(self, int payload) noexcept
    cdef ItemSlice* of(self, Candidate* found, int label) except NULL
    cdef int _add_analyses(self, int prefix, int label) except -1
    cdef int _word(self, ParsedWord word, int label, bint alone) except -1
    cdef int _item(self, Analysis analysis, int spelling, int label) except -1
    cdef int _tags(self, int number) except -1
    cdef int _string(self, int number) except -1


cdef Entries entries_of(object lexicon, Store store)
