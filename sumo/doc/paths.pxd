from libcpp.vector cimport vector

from sumo.doc.graph cimport Costs, Graph


cdef struct Way:
    int ending
    int arc
    int previous
    int rival
    double step
    double weight


cpdef Graph settle(Graph graph)
cpdef Graph best_path(Graph graph)
cpdef Graph weigh(Graph graph, Costs costs)
cdef double viterbi(Graph graph, Costs costs, bint with_own, vector[int]* path, vector[double]* steps) except? -1
cdef Graph keep(Graph graph, vector[char]* kept)
