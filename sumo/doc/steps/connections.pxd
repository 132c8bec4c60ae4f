from sumo.doc.core.graph cimport Costs
from sumo.doc.core.store cimport Store
from sumo.wfst.intern cimport PairMap


cdef class TableCosts(Costs):
    cdef Store store
    cdef object view
    cdef const float* cells
    cdef int names[2]
    cdef int unlisted[2]
    cdef int edge
    cdef PairMap classes

    cdef int _class(self, int side, int item) noexcept
