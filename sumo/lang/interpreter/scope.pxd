cdef class Scope(dict):
    cdef readonly Scope parent
    cdef readonly Scope runtime
    cdef public object declared
