cimport cython

from sumo.doc.core.graph cimport Graph


@cython.final
cdef class Pending:
    cdef object step
    cdef object source
    cdef Graph made

    cpdef Graph build(self)


cdef class LevelBase:
    cdef public str name
    # Either its graph, or what will make it. A level that a script has only named has neither.
    cdef Graph built
    cdef readonly Pending pending
    cdef public object document
    cdef public object stated
    cdef public dict descendants
    cdef object __weakref__
