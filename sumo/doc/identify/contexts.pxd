cimport cython
from libcpp.vector cimport vector

from sumo.doc.core.graph cimport Graph
from sumo.doc.matching.lazy_dfa cimport Automaton


cdef enum:
    # In place of a link: the empty path, and the only path of a linear graph
    NOWHERE = -1
    STRAIGHT = -2


cdef struct ProductEdge:
    int tail
    int head
    int arc


cdef struct ProductNode:
    # The node of the graph that this one is a copy of
    int place
    # The states of the automata of left and of right contexts
    int left
    int right
    # One incoming edge, and the first outgoing one
    int back
    int first


# The last edge of a path from the node being searched. `also` is another way to the same point.
cdef struct PathLink:
    int previous
    int edge
    int also


# A match: the node where it ends, and the last link of its path
cdef struct Candidate:
    int node
    int link
    # For a lexicon: the payload found, and the entry's own spelling or -1 if it is the text
    int payload
    int spelling
    double weight


@cython.final
cdef class ContextProduct:
    cdef Graph graph
    cdef Automaton lefts
    cdef Automaton rights
    # For the left and the right side: whether the nodes already hold its states; and the length of
    # its longest context, or -1 if that is more than SHORT_CONTEXT
    cdef bint known[2]
    cdef int windows[2]
    cdef int left_depth
    cdef int right_depth
    cdef object place
    cdef size_t budget
    cdef vector[ProductNode] nodes
    cdef vector[ProductEdge] edges
    cdef vector[PathLink] links
    cdef int size
    # The number of nodes once split by the left contexts alone
    cdef int size_by_past
    # Whether the last search merged some paths, so that a link may stand for several
    cdef bint merged
    # How many of the first nodes and edges are still set up as a single path, and the node where
    # the last such path ended
    cdef int straight
    cdef int ended
    # 0, 1, 2...: a slice of this is the edges, and the arcs, of a match on a single path
    cdef vector[int] counting

    cdef inline int state(self, int node, bint right) except -1:
        """The state, at a node, of the automaton of the left or of the right contexts."""
        if self.known[right]:
            return self.nodes[node].right if right else self.nodes[node].left
        cdef size_t beside = node if right else node - 1
        if self.windows[right] != 1 or beside >= <size_t>self.size - 1:
            return self._find_state(node, right)
        if right:
            return self.rights.step(self.rights.initial, self.graph.arcs[beside].item)
        return self.lefts.step(self.lefts.initial, self.graph.arcs[beside].item)

    cdef inline bint needs_full_pass(self, bint right) noexcept:
        """Whether asking for a state would take a pass over the whole path."""
        return self.windows[right] < 0 and not self.known[right]

    cdef inline double context(self, int node, int pattern, bint right) except? -1:
        """The weight of a context at a node, infinite if it does not hold."""
        if pattern < 0:
            return 0
        cdef int state = self.state(node, right)
        return self.rights.weight(state, pattern) if right else self.lefts.weight(state, pattern)

    cdef int load(self, Graph graph) except -1
    cdef int _straighten(self) except -1
    cdef int _find_state(self, int node, bint right) except -1
    cdef int _annotate(self, Automaton automaton, bint right) except -1
    cdef int _refine(self, Automaton automaton, int depth, bint backward) except -1
    cdef int _index(self) except -1
    cdef int link(self, int previous, int edge) except -1
    cdef int trace(self, int link, vector[int]* edges) except -1
    cdef int gather(self, int link, vector[int]* arcs) except -1
    cdef long long reach(self, Candidate* found) noexcept
    cdef int position(self, int node) noexcept
    cdef object around(self, int node, bint right)
