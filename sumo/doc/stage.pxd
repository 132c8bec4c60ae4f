from sumo.doc.graph cimport Graph
from sumo.doc.store cimport Store


cdef class Stage:
    cdef public object origin

    cpdef Graph run(self, Graph graph)
    cpdef object bind(self, Store store)
    cpdef object bound(self, Store store)
    cdef Graph apply(self, Graph graph)
    cdef Graph consume(self, Graph graph)


cdef class Weighing(Stage):
    cpdef Graph run(self, Graph graph)
    cdef Graph consume(self, Graph graph)


cdef class Sequence(Stage):
    cdef readonly tuple stages

    cpdef Graph run(self, Graph graph)
