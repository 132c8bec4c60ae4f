from libcpp.vector cimport vector

from sumo.doc.core.graph cimport Costs, Graph


cpdef Graph settle(Graph graph)
cpdef Graph best_path(Graph graph)
cdef Graph weigh(Graph graph, Costs costs, bint spare)
cdef Graph keep(Graph graph, vector[char]* kept)
