from libcpp.vector cimport vector

# A script is a sequence of codes: a code point to insert, or ~(count * OPERATORS + operator).
cdef enum:
    LEFT, RIGHT, BACK, SKIP, PREVIOUS, NEXT, DUPLICATE, EMPTY
    LEFT_WORD, RIGHT_WORD, BACK_WORD, SKIP_WORD
    DEFINED
    OPERATORS = 16
    SPACE = 32


cdef int edit(int code, vector[int]* text, int cursor) except -2
cdef int run(const int* script, int length, vector[int]* text) except -2


cdef class Aligner:
    cdef vector[int] script
    cdef vector[int] steps
    cdef vector[int] row
    cdef const int* form
    cdef const int* lemma
    cdef int kept
    cdef int last_edit
    cdef int deleted

    cdef int _align(self, int begin, int end, int lemma_begin, int lemma_end) except -1
    cdef int align(self, const int* form, int length, const int* lemma, int lemma_length) except -1
