from sumo.doc.core.graph cimport Graph
from sumo.doc.core.store cimport Store


cdef class Step:
    cdef public object origin

    cpdef Graph run(self, Graph graph)
    cpdef object bind(self, Store store)
    cpdef object bound(self, Store store)
    cdef Graph apply(self, Graph graph)
    cdef Graph consume(self, Graph graph)


cdef class Weighing(Step):
    cpdef Graph run(self, Graph graph)
    cdef Graph consume(self, Graph graph)


cdef class Sequence(Step):
    cdef readonly tuple steps

    cpdef Graph run(self, Graph graph)
