cimport cython
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from sumo.doc.matching.lazy_dfa cimport Automaton
from sumo.doc.identify.contexts cimport Candidate, ContextProduct
from sumo.wfst.intern cimport PairMap


# How much of its matched path a rule's output depends on
cdef enum:
    NEEDS_ENDS
    NEEDS_TEXT
    NEEDS_ITEMS


cdef enum:
    # A scan of more items than this is remembered when it fails, so that it is not repeated from
    # the next node. That keeps the time linear in the text (Reps 1998).
    LONG_SCAN = 32
    # In `by_state`, for a state whose verdict depends on the right context
    CONTEXTUAL = -2


# The states of a short scan
cdef struct Trail:
    int states[LONG_SCAN + 1]


# What `sole_match` returns instead of a rule: nothing matches, or the full search must decide
cdef enum:
    NO_MATCH = -1
    UNDECIDED = -2


# One rule's left side in one of its contexts
cdef struct Pattern:
    int rule
    int left
    int right
    int needs


# What is known of a rule before any text is read
cdef struct Traits:
    # Whether its matches always fire, and doing so ends some search: that for a rule of lower
    # priority, or that for its own longer matches
    bint decisive
    # Whether it takes the longest match and that always fires; whether it takes the shortest
    bint greedy
    bint lazy
    # Whether it has priority over every later rule that has a pattern
    bint final


# A match that ends at a node. The weight of its left context, number `left`, is not yet included.
cdef struct Ending:
    int rule
    int left
    double weight


# The matches that end in a state, given the right context: a slice of `endings`. `onward` is the
# state from which to go on, without the patterns that these matches have put out of the running.
cdef struct Verdict:
    int first
    int last
    int onward
    # The rule of the only ending, or -1
    int rule


# A state of the search in a graph: a node, a state of the automaton, a number for the text read if
# that matters, and the last link of the cheapest path there
cdef struct Cell:
    int node
    int state
    int text
    int link
    double weight


@cython.final
cdef class LeftSideSearch:
    cdef Automaton automaton
    cdef ContextProduct product
    cdef tuple rules
    cdef vector[Pattern] patterns
    cdef vector[Traits] traits
    cdef vector[vector[pair[int, int]]] blockers
    cdef vector[int] initial
    cdef vector[int] needs
    # Verdict 0 has no ending. Those that depend on the right context are in `by_context`.
    cdef vector[Ending] endings
    cdef vector[Verdict] verdicts
    cdef vector[int] by_state
    cdef PairMap by_context
    # By state: the first rule that it accepts in some context
    cdef vector[int] firsts
    # Whether `sole_match` can be used, which is when no rule takes the shortest match
    cdef bint maximal_munch
    cdef PairMap narrowed
    cdef PairMap failed_scans
    cdef vector[int] passed
    cdef vector[Cell] cells
    cdef vector[pair[int, int]] agenda
    cdef PairMap known
    cdef PairMap keys
    cdef size_t budget
    # The result: the matches of each rule, and the rules that have some
    cdef vector[vector[Candidate]] found
    cdef vector[int] matched

    cdef inline int start(self, int node) except -1:
        """The state of the patterns whose left context holds at a node."""
        cdef size_t left = self.product.state(node, False)
        if left < self.initial.size() and self.initial[left] >= 0:
            return self.initial[left]
        return self._begin(node)

    cdef inline int _verdict(self, int state, int node) except -1:
        cdef int verdict = self.by_state[state] if <size_t>state < self.by_state.size() else -1
        if verdict == CONTEXTUAL:
            verdict = self.by_context.get(state, self.product.state(node, True))
        return verdict if verdict >= 0 else self._make_verdict(state, node)

    cdef inline bint blocks(self, int rule, int other) noexcept:
        cdef pair[int, int] rules
        for rules in self.blockers[other]:
            if rules.first <= rule < rules.second:
                return True
        return False

    cdef int _begin(self, int node) except -1
    cdef int _make_verdict(self, int state, int node) except -1
    cdef bint _supersedes(self, int rule, int earlier) noexcept
    cdef int _note_firsts(self) except -1
    cdef int sole_match(self, int start, Candidate* found) except -3
    cdef int run(self, int node, int state) except -1
    cdef int _walk(self, int start, int state) except -1
    cdef int _explore(self, int start, int state) except -1
    cdef int _advance(self, Cell cell, int edge) except -1
    cdef int _key(self, int first, int second) except -1
    cdef int _accept(self, int start, int node, int verdict, int link, double weight) except -1
    cdef int _narrow(self, int state, int rule) except -1
    cdef int _needs(self, int state) except -1
    cdef int _neediest(self, int state) noexcept
