cimport cython
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from sumo.wfst.intern cimport PairMap
from sumo.wfst.lookahead.flag_settings cimport Settings
from sumo.wfst.lookahead.lookup_table cimport MAY_END, LookupTable


# The paths that read one prefix. `first` to `last` is a slice of `arrivals`, and `ahead` the union
# of the filters of their states.
cdef struct Prefix:
    unsigned long long ahead
    int first
    int last


# An arc that has read the last character of a prefix, from the node `source`
cdef struct Arrival:
    int source
    int arc
    int state
    int settings


# A state with settings of the flags, between a prefix and the character `code`
cdef struct Point:
    int state
    int settings
    int code
    # The latest way in, in `ways`; and another point of the same state, prefix and code, or -1
    int way
    int twin


# An arc into a point, and the way in that was found before it, or -1
cdef struct Way:
    int source
    int arc
    int earlier


# A node of the trie of outputs, which are built from their ends
cdef struct Suffix:
    int symbol
    int rest
    int child
    int sibling
    # Its number in `outputs`, or -1
    int output


# A path traced back to a point that has several ways in. `after` is the path's previous visit, or
# -1, and `lowest` the lowest point of all its visits.
cdef struct Visit:
    int point
    int suffix
    int after
    int lowest
    double weight


# A slice of `written`
cdef struct Written:
    int first
    int last
    double weight


@cython.final
cdef class Trellis:
    cdef LookupTable table
    cdef Settings settings
    cdef vector[vector[int]] classes
    cdef size_t most_points, most_outputs
    cdef vector[Prefix] prefixes
    cdef vector[Arrival] arrivals
    cdef vector[Point] points
    cdef vector[Way] ways
    # By state: its latest point, unless that has been dropped since
    cdef vector[int] latest
    cdef vector[Suffix] suffixes
    cdef vector[Visit] visits
    # By point and suffix: the lightest visit so far
    cdef PairMap seen
    # The point and the number of each visit that is still to go on
    cdef priority_queue[pair[int, int]] waiting
    cdef vector[Written] outputs
    cdef vector[int] written

    cdef inline bint may_end(self, int prefix) noexcept:
        """False if a prefix surely has no output."""
        return self.prefixes[prefix].ahead & MAY_END

    cdef int clear(self) except -1
    cdef int step(self, int prefix, int code) except -2
    cdef int read(self, str text) except -2
    cdef int finish(self, int prefix) except -1
    cdef int _close(self, int prefix, int code, unsigned long long bit) except -1
    cdef int _reach(self, int first, Arrival arrival, int code) except -1
    cdef int _trace(self, Way way, Visit path) except -1
    cdef int _visit(self, Visit path) except -1
    cdef int _before(self, int symbol, int suffix) except -1
    cdef int _record(self, int suffix, double weight) except -1


cdef str spelled_out(LookupTable table, const int* written, Written output)
