from libcpp.string cimport string
from libcpp.vector cimport vector

from sumo.doc.store cimport Field, Store
from sumo.formats.layout cimport Layout


cdef struct Piece:
    unsigned int start
    int length


cdef class Renderer:
    cdef Store store
    cdef string out
    # What each string and each item looks like in this format, once it has been needed
    cdef string pool
    cdef vector[Piece] strings
    cdef vector[Piece] items
    cdef vector[Field] fields

    cdef str escape(self, str text)
    cdef int render(self, int item) except -1
    cdef Piece piece(self, int number) except *
    cdef Piece _keep(self, const char* data, size_t length) except *
    cdef void expect(self, Layout layout) noexcept
    cdef int put_string(self, int number) except -1
    cdef int put_item(self, int item) except -1
    cdef int put_text(self, str text) except -1
    cdef int put_int(self, long long number) except -1
    cdef int put_weight(self, double weight, int decimals) except -1
    cdef int sort_fields(self, int item) except -1
    cdef bint _precedes(self, Field a, Field b) noexcept
    cdef int _compare(self, int a, int b) noexcept
    cdef bint repeats(self, size_t field) noexcept
    cdef bytes take(self)
