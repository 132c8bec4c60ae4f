cimport cython
from libcpp.vector cimport vector

from sumo.doc.core.graph cimport Graph, CodePoints
from sumo.doc.core.store cimport Store


cdef struct Token:
    int start
    int end
    # Its words are `count` arcs of the best path, from number `first`
    int first
    int count
    # A string of the store
    int form
    bint space


cdef struct Sentence:
    int first
    int count
    # An item of the sentence level, or -1
    int item


# Of a string: whether it has something other than white space, has white space, and starts with it
cdef enum:
    KNOWN = 1
    VISIBLE = 2
    SPACED = 4
    INDENTED = 8


@cython.final
cdef class LabelFacts:
    cdef Store store
    cdef int type
    cdef vector[char] strings
    cdef vector[char] items

    cdef int of_string(self, size_t string) except -1
    cdef bint is_typed(self, size_t item) except -1


@cython.final
cdef class Layout:
    cdef Store store
    cdef LabelFacts facts
    cdef readonly Graph letters
    cdef CodePoints text
    cdef readonly Graph words
    cdef readonly Graph entities
    cdef Graph candidates
    cdef vector[Token] tokens
    cdef vector[Sentence] sentences
    # By word: the arc of `entities` that it belongs to, or -1
    cdef vector[int] entity
    # By position: the first letter at or after it, and the first candidate token that starts
    # there; by candidate: the next that starts at the same position
    cdef vector[int] letter_at
    cdef vector[int] starting
    cdef vector[int] same_start
    cdef vector[int] codes

    cdef int _index(self) except -1
    cdef int _letter_at(self, int position) noexcept
    cdef int _letter(self, int number) noexcept
    cdef int _group(self) except -1
    cdef int _around(self, int start, int end, int floor) noexcept
    cdef int _add(self, Token token) except -1
    cdef int _expand(self, Token token) except -1
    cpdef int form(self, int start, int end, int item=*) except -1
    cdef bint _is_written(self, int label, int start, int end) noexcept
    cdef int _spell(self, int start, int end, int item) except -1
    cdef bint _spaced(self, int start, int end) noexcept
    cdef int _divide(self, Graph sentences) except -1
    cdef int _tag(self) except -1
