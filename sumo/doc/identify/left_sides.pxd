cimport cython
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from sumo.doc.matching.lazy_dfa cimport Automaton
from sumo.doc.identify.contexts cimport Candidate, Split
from sumo.wfst.intern cimport PairMap


# How much of its matched path a rule's output depends on
cdef enum:
    NEEDS_ENDS
    NEEDS_TEXT
    NEEDS_ITEMS


cdef enum:
    # A longer scan is remembered when it fails, which keeps the whole linear (Reps 1998).
    LONG_SCAN = 32
    # In place of a verdict
    CONTEXTUAL = -2


# The states of a short scan
cdef struct Trail:
    int states[LONG_SCAN + 1]


# In place of the leading rule
cdef enum:
    NO_MATCH = -1
    UNDECIDED = -2


# One rule's left side in one of its contexts
cdef struct Pattern:
    int rule
    int left
    int right
    int needs


cdef struct Traits:
    # Whether a match is sure to fire, and to make some other search useless
    bint decisive
    # Whether a match is sure to give way to a longer one, or to be the rule's only one
    bint greedy
    bint lazy
    # Whether it blocks every later rule that has a pattern
    bint final


# A match that ends at a node, with the left context whose weight it still lacks
cdef struct Ending:
    int rule
    int left
    double weight


# What a state means before some right context: a slice of `endings`, and the state to go on from
cdef struct Verdict:
    int first
    int last
    int onward
    # The rule of the only ending, or -1
    int rule


cdef struct Cell:
    int node
    int state
    int text
    int link
    double weight


@cython.final
cdef class Search:
    cdef Automaton automaton
    cdef Split split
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
    cdef bint hasty
    cdef PairMap narrowed
    cdef PairMap fruitless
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
        cdef size_t left = self.split.state(node, False)
        if left < self.initial.size() and self.initial[left] >= 0:
            return self.initial[left]
        return self._begin(node)

    cdef inline int _verdict(self, int state, int node) except -1:
        cdef int verdict = self.by_state[state] if <size_t>state < self.by_state.size() else -1
        if verdict == CONTEXTUAL:
            verdict = self.by_context.get(state, self.split.state(node, True))
        return verdict if verdict >= 0 else self._judge(state, node)

    cdef inline bint blocks(self, int rule, int other) noexcept:
        cdef pair[int, int] rules
        for rules in self.blockers[other]:
            if rules.first <= rule < rules.second:
                return True
        return False

    cdef int _begin(self, int node) except -1
    cdef int _judge(self, int state, int node) except -1
    cdef bint _outdoes(self, int rule, int earlier) noexcept
    cdef int _note_firsts(self) except -1
    cdef int lead(self, int start, Candidate* found) except -3
    cdef int run(self, int node, int state) except -1
    cdef int _walk(self, int start, int state) except -1
    cdef int _explore(self, int start, int state) except -1
    cdef int _advance(self, Cell cell, int edge) except -1
    cdef int _key(self, int first, int second) except -1
    cdef int _accept(self, int start, int node, int verdict, int link, double weight) except -1
    cdef int _narrow(self, int state, int rule) except -1
    cdef int _needs(self, int state) except -1
    cdef int _neediest(self, int state) noexcept
