# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type, operator"
"""Composition with an epsilon filter (Mohri, Pereira and Riley 1996), over labels that are sets.

It takes two machines, and gives the machine that feeds the lower side of the first to the upper
side of the second. A state of the result is a state of each, and a state of the filter.

Between two matched symbols the left machine makes all its epsilon moves before the right one
makes any (the sequence filter), so each pair of paths gives exactly one path.

The cost is that of the pairs of states that can be reached, at worst the product of the two sizes.
Arcs with a single name are matched by binary search. An arc with a class is tried against every
arc of the other state.
"""

from typing import Any

import cython
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.wfst.fst import EPS, SAME, Edge, Fst, poll, times, zero
from cython.cimports.sumo.wfst.intern import PairMap

CLASS = cython.declare(cython.int, 1)
"""The key of a label of several names. Epsilon's is 0, and each single name has a higher one."""

Keyed = cython.struct(key=cython.int, label=cython.int, edge=Edge)
Span = cython.struct(begin=cython.int, classes=cython.int, names=cython.int, end=cython.int)
Triple = cython.struct(left=cython.int, right=cython.int, blocked=cython.int)


@cython.final
@cython.cclass
class _Operand:
    """A machine's arcs, sorted by the key of the label that is matched as states are visited."""

    machine: Fst
    matches_lower: cython.bint
    labels: vector[cython.int]
    keys: vector[cython.int]
    spans: vector[Span]
    arcs: vector[Keyed]
    order: vector[cython.longlong]

    def __init__(self, machine: Fst, lower: bool, labels: list[int], keys: list[int]) -> None:
        self.machine = machine
        self.matches_lower = lower
        self.labels = labels
        self.keys = keys
        self.spans.assign(machine.states, Span(-1, 0, 0, 0))

    @cython.cfunc
    @cython.exceptval(check=False)
    def _matched(self, edge: Edge) -> cython.int:
        return edge.lower if self.matches_lower and edge.lower != SAME else edge.upper

    @cython.cfunc
    def span(self, state: cython.int) -> Span:
        """Where a state's arcs lie: epsilons, then classes, then names."""
        if self.spans[state].begin >= 0:
            return self.spans[state]
        self.order.clear()
        i: cython.int
        entry: cython.longlong
        for i in range(self.machine.first[state], self.machine.first[state + 1]):
            entry = self.keys[self.labels[self._matched(self.machine.edges[i])]]
            self.order.push_back(entry << 32 | i)
        sort(self.order.begin(), self.order.end())
        begin: cython.int = self.arcs.size()
        span: Span = Span(begin, begin, begin, begin + self.order.size())
        for entry in self.order:
            key: cython.int = entry >> 32
            edge: Edge = self.machine.edges[cython.cast(cython.int, entry)]
            edge.upper = self.labels[edge.upper]
            edge.lower = SAME if edge.lower == SAME else self.labels[edge.lower]
            self.arcs.push_back(Keyed(key, self._matched(edge), edge))
            span.classes += key < CLASS
            span.names += key <= CLASS
        self.spans[state] = span
        return span

    @cython.cfunc
    @cython.exceptval(check=False)
    def seek(self, low: cython.int, high: cython.int, key: cython.int) -> cython.int:
        """The first arc in a range whose key is not below `key`."""
        while low < high:
            middle: cython.int = (low + high) >> 1
            if self.arcs[middle].key < key:
                low = middle + 1
            else:
                high = middle
        return low


@cython.final
@cython.cclass
class Composer:
    """Composes two machines, each given with the numbers of its labels in one shared table.

    `meet(lower, copied, upper)` gives the number of the label that two labels have in common,
    or epsilon's if there is none. It may add to `table`, and is asked once for each pair.
    """

    left: _Operand
    right: _Operand
    table: list
    meet: object
    met: PairMap
    bare: vector[cython.char]
    numbers: PairMap
    queue: vector[Triple]
    result: Fst

    def __init__(
        self, left: tuple[Fst, list], right: tuple[Fst, list], table: list, keys: list, meet: Any
    ) -> None:
        self.left = _Operand(left[0], True, left[1], keys)
        self.right = _Operand(right[0], False, right[1], keys)
        self.table = table
        self.meet = meet
        self.met = PairMap()
        self.numbers = PairMap()
        self.result = Fst(self.left.machine.ring)
        self.bare.push_back(False)
        self._note_new_labels()

    def run(self, budget: cython.size_t) -> Fst | None:
        """The composition, untrimmed, or None if it is larger than the budget."""
        self._number(0, 0, False)
        while self.result.states < cython.cast(cython.int, self.queue.size()):
            poll(self.result.states)
            if self.queue.size() > budget or self.result.edges.size() > 8 * budget:
                return None
            self._expand(self.queue[self.result.states])
        return self.result

    @cython.cfunc
    def _note_new_labels(self) -> cython.int:
        for label in self.table[self.bare.size() :]:
            self.bare.push_back(label.name is not None)
        return 0

    @cython.cfunc
    def _number(self, left: cython.int, right: cython.int, blocked: cython.int) -> cython.int:
        number: cython.int = self.numbers.get(left, 2 * right + blocked)
        if number < 0:
            number = self.queue.size()
            self.numbers.put(left, 2 * right + blocked, number)
            self.queue.push_back(Triple(left, right, blocked))
        return number

    @cython.cfunc
    def _expand(self, state: Triple) -> cython.int:
        ring: cython.int = self.result.ring
        ours: Span = self.left.span(state.left)
        theirs: Span = self.right.span(state.right)
        final: cython.double = self.left.machine.finals[state.left]
        edge: Edge
        i: cython.int
        j: cython.int
        if not state.blocked:
            for i in range(ours.begin, ours.classes):
                edge = self.left.arcs[i].edge
                self.result.add(
                    edge.upper, EPS, edge.weight, self._number(edge.target, state.right, False)
                )
        # Once the right machine has moved alone, the left one can only match or stop.
        if ours.classes < ours.end or final != zero(ring):
            for j in range(theirs.begin, theirs.classes):
                edge = self.right.arcs[j].edge
                target: cython.int = self._number(
                    state.left, edge.target, ours.begin < ours.classes
                )
                self.result.add(EPS, edge.lower, edge.weight, target)
        for i in range(ours.classes, ours.names):
            for j in range(theirs.classes, theirs.end):
                self._match(i, j)
        for j in range(theirs.classes, theirs.names):
            for i in range(ours.names, ours.end):
                self._match(i, j)
        self._match_names(ours, theirs)
        return self.result.close(times(ring, final, self.right.machine.finals[state.right]))

    @cython.cfunc
    def _match_names(self, ours: Span, theirs: Span) -> cython.int:
        i: cython.int = ours.names
        j: cython.int = theirs.names
        while i < ours.end and j < theirs.end:
            key: cython.int = self.left.arcs[i].key
            if key < self.right.arcs[j].key:
                i = self.left.seek(i + 1, ours.end, self.right.arcs[j].key)
            elif key > self.right.arcs[j].key:
                j = self.right.seek(j + 1, theirs.end, key)
            else:
                same: cython.int = j
                while same < theirs.end and self.right.arcs[same].key == key:
                    self._match(i, same)
                    same += 1
                i += 1
        return 0

    @cython.cfunc
    def _match(self, i: cython.int, j: cython.int) -> cython.int:
        ours: Edge = self.left.arcs[i].edge
        theirs: Edge = self.right.arcs[j].edge
        copied: cython.bint = ours.lower == SAME
        label: cython.int = self.left.arcs[i].label
        common: cython.int = label
        if label != theirs.upper:
            common = self.met.get(2 * label + copied, theirs.upper)
            if common < 0:
                common = self.meet(label, copied, theirs.upper)
                self.met.put(2 * label + copied, theirs.upper, common)
                self._note_new_labels()
            if common == EPS:
                return 0
        upper: cython.int = common if copied else ours.upper
        lower: cython.int = common if theirs.lower == SAME and not copied else theirs.lower
        if upper == lower and self.bare[upper]:
            lower = SAME
        weight: cython.double = times(self.result.ring, ours.weight, theirs.weight)
        return self.result.add(
            upper, lower, weight, self._number(ours.target, theirs.target, False)
        )
