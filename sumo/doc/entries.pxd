cimport cython
from libcpp.vector cimport vector

from sumo.doc.lexicon cimport Analysis, Lexicon
from sumo.doc.split cimport Candidate
from sumo.doc.store cimport Field, Store
from sumo.wfst.intern cimport PairMap


cdef struct Reading:
    int item
    int weight


# The slice of `readings` of one entry's spelling under one label, and that under another, or -1
cdef struct Built:
    int label
    int first
    int last
    int other


@cython.final
cdef class Entries:
    cdef Store store
    cdef Lexicon lexicon
    cdef PairMap built
    cdef vector[Built] slices
    cdef vector[Reading] readings
    # By the lexicon's numbers: the store's strings, and where tags start in `tag_fields`; or -1
    cdef vector[int] strings
    cdef vector[int] tags
    cdef vector[Field] tag_fields
    cdef vector[Field] fields
    cdef vector[int] value

    cdef void expect(self, vector[Candidate]* found) noexcept
    cdef Built* of(self, Candidate* found, int label) except NULL
    cdef int _item(self, Analysis analysis, int spelling, int label) except -1
    cdef int _tags(self, int number) except -1
    cdef int _string(self, int number) except -1
