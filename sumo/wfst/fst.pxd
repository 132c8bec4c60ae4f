from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, exp, fabs, frexp, ldexp, log1p, rint
from libc.string cimport memcpy
from libcpp.vector cimport vector


cdef enum:
    TROPICAL = 0
    LOG = 1
    REAL = 2
    BOOLEAN = 3
    EPS = 0    # the label of no symbol
    SAME = -1  # as a lower label: whichever symbol the upper label matched


cdef struct Edge:
    int upper
    int lower
    int target
    double weight


cdef inline double zero(int ring) noexcept:
    return INFINITY if ring <= LOG else 0.0


cdef inline double one(int ring) noexcept:
    return 0.0 if ring <= LOG else 1.0


cdef inline double times(int ring, double a, double b) noexcept:
    return a + b if ring <= LOG else a * b


cdef inline double divide(int ring, double a, double b) noexcept:
    return a - b if ring <= LOG else a / b


cdef inline double plus(int ring, double a, double b) noexcept:
    if ring == TROPICAL or (ring == LOG and (a == INFINITY or b == INFINITY)):
        return min(a, b)
    if ring == LOG:
        return min(a, b) - log1p(exp(-fabs(a - b)))
    return a + b if ring == REAL else max(a, b)


cdef inline long long fingerprint(int ring, double weight) noexcept:
    """Equal for weights that differ by rounding error only: about nine digits count."""
    cdef int exponent
    cdef long long bits
    if ring == REAL:
        weight = rint(ldexp(frexp(weight, &exponent), 32))
        weight = ldexp(weight, exponent - 32)
    else:
        weight = rint(weight * 1073741824.0) + 0.0
    memcpy(&bits, &weight, sizeof(bits))
    return bits


cdef inline int poll(size_t step) except -1:
    """Lets Ctrl-C through, now and then."""
    return PyErr_CheckSignals() if step & 0xFFF == 0xFFF else 0


cdef class Fst:
    cdef readonly int ring
    cdef readonly int states
    cdef vector[Edge] edges
    cdef vector[int] first
    cdef vector[double] finals

    cpdef int add(self, int upper, int lower, double weight, int target) except -1
    cpdef int close(self, double final) except -1
    cpdef bint is_weighted(self) noexcept
    cpdef Fst reversed(self)
    cpdef Fst trimmed(self)
    cdef vector[int] topological_order(self)
    cdef vector[int] letters(self)
