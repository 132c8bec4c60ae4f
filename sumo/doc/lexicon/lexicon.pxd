cimport cython
from libcpp.vector cimport vector

from sumo.wfst.dictionary cimport Dictionary


# What an entry says of its form. Its fields are in two parts, as many entries share their tags.
cdef struct Analysis:
    int tags
    int fields
    int weight


cdef enum:
    # Of an analysis, in integers
    WIDTH = 3


@cython.final
cdef class Runs:
    cdef const int* offsets
    cdef const int* values
    cdef readonly int size
    cdef readonly tuple views

    cdef inline const int* data(self, int number) noexcept:
        return self.values + self.offsets[number]

    cdef inline int length(self, int number) noexcept:
        return self.offsets[number + 1] - self.offsets[number]


@cython.final
cdef class Lexicon:
    cdef readonly Dictionary dictionary
    # By payload: its analyses, in source order, without duplicates.
    cdef readonly Runs entries
    # Name, value, name, value ... as string numbers; a name with several values is repeated. In
    # `fields`, a value below 0 is the script ~value, to be run on the form.
    cdef readonly Runs tags
    cdef readonly Runs fields
    # By string number: its code points. Each string is there once.
    cdef readonly Runs strings
    cdef readonly Runs scripts
    cdef const double* weights
    cdef object weights_view
    cdef public str name
    cdef public object place
    cdef dict indexes

    cdef inline const Analysis* analyses(self, int payload) noexcept:
        return <const Analysis*>self.entries.data(payload)

    cdef inline int count(self, int payload) noexcept:
        return self.entries.length(payload) // WIDTH

    cdef int spell(self, int value, const int* form, int length, vector[int]* out) except -1
    cpdef str string(self, int number)
    cdef tuple _attrs(self, Analysis analysis, str form)
    cdef int _gather(self, Analysis analysis, vector[int]* out) except -1
    cdef dict _index(self, str name)
