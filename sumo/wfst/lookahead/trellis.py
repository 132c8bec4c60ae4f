# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Finds the outputs of a string in a `LookupTable`: forwards to build a trellis, then backwards.

`step` takes a prefix and a character to a longer prefix, as a dictionary automaton does, so a
caller may try several characters from one prefix. Paths that reach the same state with the same
flag settings are merged into one point, so a step costs at most the number of such pairs,
however many paths there are. `finish` then follows only the paths that succeeded, from their
ends, and merges those that write the same thing.

A loop that reads nothing would give endless outputs, so no path comes back to one of its points.
"""

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.algorithm import upper_bound
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.wfst.fst import poll
from cython.cimports.sumo.wfst.intern import PairMap
from cython.cimports.sumo.wfst.lookahead.flag_settings import BLOCKED, Settings
from cython.cimports.sumo.wfst.lookahead.lookup_table import (
    ANY_SYMBOL,
    COPIED,
    FLAGS,
    MAY_END,
    NAMED,
    NOTHING,
    LookupTable,
    TableArc,
    TableState,
    bit_of,
)
from cython.cimports.sumo.wfst.lookahead.trellis import (
    Arrival,
    Point,
    Prefix,
    Suffix,
    Visit,
    Way,
    Written,
)

from sumo.errors import LimitError
from sumo.limits import exceeded, limit

KEPT_SETTINGS = cython.declare(cython.int, 50_000)


class Trellis:
    """Prefix 0 is the empty string. The others last until `clear`."""

    def __init__(self, table: LookupTable) -> None:
        self.table = table
        self.settings = Settings(table.flags)
        self.classes = table.classes
        self.most_points, self.most_outputs = limit("arcs"), limit("paths")
        self.latest.resize(table.state_count)
        self.seen = PairMap()
        self.clear()

    def clear(self) -> cython.int:
        self.points.clear()
        self.ways.clear()
        self.arrivals.assign(1, Arrival(-1, -1, 0, 0))
        self.prefixes.assign(1, Prefix(self.table.states[0].ahead, 0, 1))
        if self.settings.results.size > KEPT_SETTINGS:
            self.settings.clear()
        return 0

    def step(self, prefix: cython.int, code: cython.int) -> cython.int:
        """The prefix after one more character, or -1 if no path reads it."""
        if not self.prefixes[prefix].ahead & bit_of(code):
            return -1
        states: cython.pointer[cython.const[TableState]] = self.table.states
        arcs: cython.pointer[cython.const[TableArc]] = self.table.arcs
        ways: cython.size_t = self.ways.size()
        first: cython.int = self._close(prefix, code, bit_of(code))
        longer: Prefix = Prefix(0, self.arrivals.size(), 0)
        point: cython.int
        for point in range(first, cython.cast(cython.int, self.points.size())):
            settings: cython.int = self.points[point].settings
            low: cython.int = states[self.points[point].state].reading
            end: cython.int = states[self.points[point].state + 1].first
            arc: cython.int = _first_reading(arcs, low, end, code)
            while arc < end and arcs[arc].read == code:
                self.arrivals.push_back(Arrival(point, arc, arcs[arc].target, settings))
                longer.ahead |= states[arcs[arc].target].ahead
                arc += 1
            while end > low and arcs[end - 1].read >= NAMED:
                end -= 1
                if _holds(self.classes.data() + (arcs[end].read - NAMED), code):
                    self.arrivals.push_back(Arrival(point, end, arcs[end].target, settings))
                    longer.ahead |= states[arcs[end].target].ahead
        longer.last = self.arrivals.size()
        if longer.first == longer.last:
            self.points.resize(first)
            self.ways.resize(ways)
            return -1
        self.prefixes.push_back(longer)
        return self.prefixes.size() - 1

    def read(self, text: str) -> cython.int:
        """Start again, and return the prefix that is a whole text, or -1."""
        self.clear()
        prefix: cython.int = 0
        char: cython.Py_UCS4
        for char in text:
            prefix = self.step(prefix, cython.cast(cython.int, char))
            if prefix < 0:
                break
        return prefix

    def _close(self, prefix: cython.int, code: cython.int, bit: cython.ulonglong) -> cython.int:
        """Add the points that a prefix reaches whose filters have a bit. Returns the first."""
        states: cython.pointer[cython.const[TableState]] = self.table.states
        arcs: cython.pointer[cython.const[TableArc]] = self.table.arcs
        first: cython.int = self.points.size()
        i: cython.int
        for i in range(self.prefixes[prefix].first, self.prefixes[prefix].last):
            if states[self.arrivals[i].state].ahead & bit:
                self._reach(first, self.arrivals[i], code)
        point: cython.int = first
        while point < cython.cast(cython.int, self.points.size()):
            state: cython.int = self.points[point].state
            for i in range(states[state].first, states[state].reading):
                if not states[arcs[i].target].ahead & bit:
                    continue
                settings: cython.int = self.points[point].settings
                if arcs[i].read != NOTHING:
                    settings = self.settings.after(settings, FLAGS - arcs[i].read)
                if settings != BLOCKED:
                    self._reach(first, Arrival(point, i, arcs[i].target, settings), code)
            point += 1
        return first

    def _reach(self, first: cython.int, arrival: Arrival, code: cython.int) -> cython.int:
        """Note one more way to a point among those from `first`, and make the point if need be."""
        size: cython.int = self.points.size()
        twin: cython.int = self.latest[arrival.state]
        if not first <= twin < size or self.points[twin].state != arrival.state:
            twin = -1
        point: cython.int = twin
        passed: cython.size_t = 0
        while point >= 0 and self.points[point].settings != arrival.settings:
            point = self.points[point].twin
            passed += 1
        if point < 0:
            point = self.latest[arrival.state] = size
            self.points.push_back(Point(arrival.state, arrival.settings, code, -1, twin))
        self.ways.push_back(Way(arrival.source, arrival.arc, self.points[point].way))
        self.points[point].way = self.ways.size() - 1
        # The settings of one state are searched in turn, which takes time quadratic in them.
        if self.ways.size() + passed * passed // 256 > self.most_points:
            raise exceeded("arcs", "a lookup", "The transducer reads the text in too many ways.")
        return poll(self.ways.size())

    def finish(self, prefix: cython.int) -> cython.int:
        """Put in `outputs` the distinct outputs of a prefix, each with its best weight."""
        self.outputs.clear()
        self.written.clear()
        self.suffixes.assign(1, Suffix(NOTHING, -1, -1, -1, -1))
        self.visits.clear()
        if self.seen.size:
            self.seen.clear()
        ways: cython.size_t = self.ways.size()
        first: cython.int = self._close(prefix, NOTHING, MAY_END)
        last: cython.int = self.points.size()
        point: cython.int
        try:
            for point in range(first, last):
                final: cython.double = self.table.finals[self.points[point].state]
                if final != INFINITY:
                    self._trace(Way(point, -1, -1), Visit(point, 0, -1, last, final))
            # The latest points go first, so all the paths that meet at a point have met by then.
            while not self.waiting.empty():
                number: cython.int = self.waiting.top().second
                self.waiting.pop()
                path: Visit = self.visits[number]
                if self.seen.get(path.point, path.suffix) == number:
                    path.after = number
                    way: cython.int = self.points[path.point].way
                    while way >= 0:
                        self._trace(self.ways[way], path)
                        way = self.ways[way].earlier
        finally:
            while not self.waiting.empty():
                self.waiting.pop()
            self.points.resize(first)
            self.ways.resize(ways)
        return 0

    def _trace(self, way: Way, path: Visit) -> cython.int:
        """Follow a path back along a way, up to the start or a point with several ways in."""
        while way.source >= 0:
            if way.arc >= 0:
                symbol: cython.int = self.table.arcs[way.arc].written
                if symbol == COPIED:
                    symbol = self.points[way.source].code
                if symbol != NOTHING:
                    path.suffix = self._before(symbol, path.suffix)
                if self.table.weights:
                    path.weight += self.table.weights[way.arc]
            path.point = way.source
            way = self.ways[self.points[path.point].way]
            if way.earlier >= 0:
                return self._visit(path)
        return self._record(path.suffix, path.weight)

    def _visit(self, path: Visit) -> cython.int:
        """Queue a path, unless it has gone round a loop or an equal one weighs no more."""
        number: cython.int = path.after
        while number >= 0 and self.visits[number].lowest <= path.point:
            if self.visits[number].point == path.point:
                return 0
            number = self.visits[number].after
        number = self.seen.get(path.point, path.suffix)
        if number >= 0 and self.visits[number].weight <= path.weight:
            return 0
        if self.visits.size() + self.suffixes.size() > self.most_points:
            raise exceeded("arcs", "a lookup", "The transducer gives the text too many outputs.")
        path.lowest = min(path.lowest, path.point)
        self.seen.put(path.point, path.suffix, self.visits.size())
        self.waiting.push(pair[cython.int, cython.int](path.point, self.visits.size()))
        self.visits.push_back(path)
        return poll(self.visits.size())

    def _before(self, symbol: cython.int, suffix: cython.int) -> cython.int:
        """The suffix that has one more symbol at its start."""
        longer: cython.int = self.suffixes[suffix].child
        while longer >= 0 and self.suffixes[longer].symbol != symbol:
            longer = self.suffixes[longer].sibling
        if longer < 0:
            longer = self.suffixes.size()
            self.suffixes.push_back(Suffix(symbol, suffix, -1, self.suffixes[suffix].child, -1))
            self.suffixes[suffix].child = longer
        return longer

    def _record(self, suffix: cython.int, weight: cython.double) -> cython.int:
        output: cython.int = self.suffixes[suffix].output
        if output >= 0:
            self.outputs[output].weight = min(weight, self.outputs[output].weight)
            return 0
        if self.outputs.size() >= self.most_outputs:
            raise exceeded("paths", "the number of outputs of a lookup")
        self.suffixes[suffix].output = self.outputs.size()
        first: cython.int = self.written.size()
        while suffix:
            if self.suffixes[suffix].symbol == ANY_SYMBOL:
                raise LimitError(
                    "the outputs are endless: the machine writes any symbol",
                    "Compose it with the symbols that you want.",
                )
            self.written.push_back(self.suffixes[suffix].symbol)
            suffix = self.suffixes[suffix].rest
        if self.written.size() > 16 * self.most_points:
            raise exceeded("arcs", "a lookup", "The transducer gives the text too many outputs.")
        self.outputs.push_back(Written(first, self.written.size(), weight))
        return 0

    def apply(self, text: str) -> dict[str, float]:
        """The distinct strings that a text gives, each with its best weight."""
        found: dict[str, float] = {}
        prefix: cython.int = self.read(text)
        if prefix >= 0:
            self.finish(prefix)
            output: Written
            for output in self.outputs:
                string = spelled_out(self.table, self.written.data(), output)
                found[string] = min(output.weight, found.get(string, INFINITY))
        return found


def spelled_out(table: LookupTable, written: cython.p_const_int, output: Written) -> str:
    parts = []
    i: cython.int
    for i in range(output.first, output.last):
        parts.append(chr(written[i]) if written[i] < NAMED else table.symbols[written[i] - NAMED])
    return "".join(parts)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _first_reading(
    arcs: cython.pointer[cython.const[TableArc]],
    low: cython.int,
    high: cython.int,
    code: cython.int,
) -> cython.int:
    """The first of some sorted arcs that reads this character or a later one."""
    while low < high:
        middle: cython.int = low + ((high - low) >> 1)
        if arcs[middle].read < code:
            low = middle + 1
        else:
            high = middle
    return low


@cython.cfunc
@cython.exceptval(check=False)
def _holds(bounds: cython.pointer[vector[cython.int]], code: cython.int) -> cython.bint:
    return (upper_bound(bounds.begin(), bounds.end(), code) - bounds.begin()) & 1
