cimport cython
from libcpp.vector cimport vector

from sumo.wfst.dictionary cimport Dictionary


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


cdef class Lexicon:
    cdef readonly Dictionary dictionary
    # By payload: its entries, in source order, without duplicates.
    cdef readonly Runs entries
    # By entry: name, value, name, value ... as string numbers, sorted by name; a name with several
    # values is repeated. A value below 0 is the script ~value, to be run on the form.
    cdef readonly Runs fields
    # By string number: its code points. Each string is there once.
    cdef readonly Runs strings
    cdef readonly Runs scripts
    # By entry.
    cdef const double* weights
    cdef object weights_view
    cdef public str name
    cdef public object place
    cdef dict indexes

    cdef int spell(self, int value, const int* form, int length, vector[int]* out) except -1
    cpdef str string(self, int number)
    cdef tuple _attrs(self, int entry, str form)
    cdef dict _index(self, str name)
