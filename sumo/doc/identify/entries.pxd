cimport cython
from libcpp.vector cimport vector

from sumo.doc.lexicon.lexicon cimport Analysis, Lexicon
from sumo.doc.identify.contexts cimport Candidate
from sumo.doc.core.store cimport Field, Store


cdef struct Reading:
    int item
    int weight


# The slice of `readings` that a lexicon made of an entry under a label; then the one made before it
# of the same spelling, or -1
cdef struct Built:
    int by
    int payload
    int label
    int first
    int last
    int earlier


@cython.final
cdef class Shelf:
    cdef int lexicons
    # By string: its latest slice. A new spelling has a new number, so the end of this is at hand.
    cdef vector[int] latest
    cdef vector[Built] slices


@cython.final
cdef class Entries:
    cdef Store store
    cdef Lexicon lexicon
    cdef Shelf shelf
    cdef int number
    cdef vector[Reading] readings
    # By the lexicon's numbers: the store's strings and sets of tags, or -1
    cdef vector[int] strings
    cdef vector[int] tags
    cdef vector[Field] fields
    cdef vector[int] value

    cdef void expect(self, vector[Candidate]* found) noexcept
    cdef Built* of(self, Candidate* found, int label) except NULL
    cdef int _item(self, Analysis analysis, int spelling, int label) except -1
    cdef int _tags(self, int number) except -1
    cdef int _string(self, int number) except -1


cdef Entries entries_of(Lexicon lexicon, Store store)
