from libcpp.vector cimport vector

from sumo.doc.graph cimport Costs, Graph


cpdef Graph settle(Graph graph)
cpdef Graph best_path(Graph graph)
cpdef Graph weigh(Graph graph, Costs costs)
cdef Graph keep(Graph graph, vector[char]* kept)
