from libcpp.vector cimport vector

from sumo.wfst.intern cimport Interner, PairMap


cdef enum:
    NONE = -1


cdef class Tracker:
    cdef readonly list outcomes
    cdef vector[int] kinds
    cdef size_t atoms
    cdef vector[int] moves  # at `state * atoms + atom`
    # The states with the same move are chained: `latest` at the move's target, then `earlier`.
    cdef vector[int] latest
    cdef vector[int] earlier
    cdef bint eager
    cdef Interner guesses
    cdef PairMap following
    cdef vector[vector[int]] parts

    cdef int after(self, int state, int atom) noexcept
    cdef int start_guessing(self, bint eager) except -1
    cdef int guess_after(self, int guess, int atom) except -2
    cdef vector[int] settled(self, int guess, bint asked)
    cdef int lowest(self, int guess) noexcept
