cimport cython


cdef enum:
    # An arc reads a code point, or NOTHING, or flag n as FLAGS - n, or class n as NAMED + n.
    # It writes a code point, or one of these three, or the symbol n of several letters as NAMED + n.
    NOTHING = -1
    COPIED = -2
    ANY_SYMBOL = -3
    FLAGS = -2
    NAMED = 0x110000
    # The bit of `ahead` that says that a string may end
    MAY_END = 1


cdef struct TableState:
    # A bit for each character that may come next, after any arcs that read nothing
    unsigned long long ahead
    # Its first arc, and the first of those that read a character
    int first
    int reading


cdef struct TableArc:
    int read
    int written
    int target


cdef inline unsigned long long bit_of(int code) noexcept:
    return 2ULL << (<unsigned int>code % 63)


@cython.final
cdef class LookupTable:
    cdef const TableState* states
    cdef const TableArc* arcs
    cdef const double* finals
    # By arc; NULL if no arc has a weight
    cdef const double* weights
    cdef readonly int state_count, arc_count
    cdef readonly tuple symbols, flags, classes
    # The characters that arcs name, in order
    cdef readonly str letters
    cdef dict views
