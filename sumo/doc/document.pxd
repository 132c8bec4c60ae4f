cimport cython

from sumo.doc.core.graph cimport Graph


@cython.final
cdef class Level:
    cdef public str name
    cdef public Graph graph
    cdef public object document
    cdef public object stated
    cdef dict descendants
    cdef object __weakref__
