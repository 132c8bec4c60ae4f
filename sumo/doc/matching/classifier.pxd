cimport cython
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from sumo.doc.core.store cimport Field, Store
from sumo.wfst.intern cimport Interner, PairMap


cdef struct NumberRange:
    int name
    int atom
    double low
    double high


# A cache entry: `tests` numbers, in `string_tests`, the tests that a label or a value passes
cdef struct Tested:
    int name
    int string
    int tests


# For a set of tags: the number of its key in `keys`, and that of the last item seen with those tags
cdef struct TagKeys:
    int own
    int latest


cdef class Speller:
    cdef int test(self, int string, vector[int]* passed) except -1


@cython.final
cdef class Classifier:
    cdef Store store
    cdef vector[int] clauses
    # By string, as bits: which aspects the atoms test of the attribute with that name, and whether
    # an atom lists the string as a value
    cdef vector[char] marks
    cdef PairMap listed
    cdef vector[vector[int]] lists
    cdef vector[pair[int, vector[int]]] ranges
    cdef vector[pair[int, vector[int]]] closed
    cdef vector[NumberRange] intervals
    cdef vector[int] spelled_names
    cdef list spellers
    # The tests that the current item passes: an atom, or ~n for all the atoms of `lists[n]`
    cdef vector[int] true
    cdef vector[char] truth
    cdef vector[Field] fields
    # A key lists all that the atoms can see of an item, or of a set of tags. `key` is the one being
    # built, and `by_key` has the class of the items with each key, or -1.
    cdef vector[int] key
    cdef Interner keys
    cdef vector[int] by_key
    cdef vector[TagKeys] by_tags
    cdef Interner signatures
    cdef vector[int] by_signature
    cdef Interner classes
    cdef Interner string_tests
    cdef vector[Tested] recent
    # The class of each item: in an array, or in `overflow` if the array has no room for it
    cdef vector[short] by_item
    cdef PairMap overflow
    cdef size_t misses

    cdef int classify(self, int item) except -1
    cdef int _grow(self) except -1
    cdef int _examine(self, int item) except -1
    cdef int _extend_key(self, int item, bint shared) except -1
    cdef int _mark(self, size_t string, int mark) except -1
    cdef int _name(self, object attribute, int aspect) except -2
    cdef int _list(self, int name, int value, int atom) except -1
    cdef int _test_value(self, Field field, int aspects) except -1
    cdef int _spell(self, int name, int value) except -1
    cdef int _test_string(self, int name, int string) except -1
    cdef int _test_label(self, int label) except -1
    cdef int _test_fields(self, int item) except -1
    cdef int _set_true(self, const int* tests, int count) except -1
    cdef int _class_of_atoms(self, int label_tests) except -1
    cdef int _labels_passed(self) except -1


cdef bint in_ranges(vector[int]* ranges, int code) noexcept
cdef vector[int] numbers_of(object cells) except *
