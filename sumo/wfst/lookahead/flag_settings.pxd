cimport cython
from libcpp.vector cimport vector

from sumo.wfst.intern cimport Interner, PairMap


cdef enum:
    # In place of settings: the flag stops the path
    BLOCKED = -2


# `operation` is the code of the flag's letter. Values count from 1, and 0 is no value.
cdef struct Flag:
    int operation
    int feature
    int value


@cython.final
cdef class Settings:
    cdef vector[Flag] flags
    cdef vector[int] values
    cdef Interner known
    cdef PairMap results

    cdef inline int after(self, int settings, int flag) except -1:
        """The settings after a flag, or BLOCKED."""
        cdef int result = self.results.get(settings, flag)
        return result if result != -1 else self._obey(settings, flag)

    cdef int clear(self) except -1
    cdef int _obey(self, int settings, int flag) except -1
