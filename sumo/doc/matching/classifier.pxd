cimport cython
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from sumo.doc.core.store cimport Field, Store
from sumo.wfst.intern cimport Interner, PairMap


cdef struct Span:
    int name
    int atom
    double low
    double high


# The number, in `string_tests`, of what a label or an attribute's value passes
cdef struct Tested:
    int name
    int string
    int tests


# The look of a set of tags; then that of the latest item to have them, and its class
cdef struct Tagged:
    unsigned long long look
    unsigned long long latest
    int kind


cdef class Speller:
    cdef int test(self, int string, vector[int]* passed) except -1


@cython.final
cdef class Classifier:
    cdef Store store
    cdef vector[int] clauses
    # By string: what atoms test of the attribute with that name, and whether they list that value
    cdef vector[char] marks
    cdef PairMap listed
    cdef vector[vector[int]] lists
    cdef vector[pair[int, vector[int]]] ranges
    cdef vector[pair[int, vector[int]]] closed
    cdef vector[Span] intervals
    cdef vector[int] spelled_names
    cdef list spellers
    # What an item passes: atoms, and as complements the numbers of whole `lists` of them
    cdef vector[int] true
    cdef vector[char] truth
    cdef vector[Field] fields
    cdef vector[Tagged] by_tags
    cdef PairMap by_look
    cdef Interner signatures
    cdef vector[int] by_signature
    cdef Interner classes
    cdef Interner string_tests
    cdef vector[Tested] recent
    # The items' classes: a table, and a hash of those that it has no room for
    cdef vector[short] by_item
    cdef PairMap strays
    cdef size_t detours

    cdef int classify(self, int item) except -1
    cdef int _grow(self) except -1
    cdef int _examine(self, int item) except -1
    cdef unsigned long long _look(self, int item, bint shared, unsigned long long look) except 0
    cdef int _mark(self, size_t string, int mark) except -1
    cdef int _name(self, object attribute, int aspect) except -2
    cdef int _list(self, int name, int value, int atom) except -1
    cdef int _test_value(self, Field field, int aspects) except -1
    cdef int _spell(self, int name, int value) except -1
    cdef int _test_string(self, int name, int string) except -1
    cdef int _test_label(self, int label) except -1
    cdef int _test_fields(self, int item) except -1
    cdef int _affirm(self, const int* tests, int count) except -1
    cdef int _class_of_atoms(self, int label_tests) except -1
    cdef int _labels_passed(self) except -1


cdef bint in_ranges(vector[int]* ranges, int code) noexcept
cdef vector[int] numbers_of(object cells) except *
