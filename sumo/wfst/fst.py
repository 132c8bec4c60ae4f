# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
# ruff: noqa: SIM110
"""The storage of a weighted transducer, and the operations that only rearrange its arcs.

Labels are integers here; `Machine` holds the table that gives them a meaning. The arcs are in one
array, sorted by the state that they leave (compressed sparse rows): those of state q are
`edges[first[q]:first[q + 1]]`, and state 0 is the start. So a machine is written one state at a
time: `add` its arcs, then `close` it. No stored arc has the weight zero, which would mean "no
path". Each operation takes time linear in the size of the machine.
"""

from array import array
from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.cpython.memoryview import PyMemoryView_GET_BUFFER
from cython.cimports.libc.math import isfinite
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.wfst.fst import EPS, SAME, Edge, one, plus, times, zero
from cython.cimports.sumo.wfst.intern import PairMap

from sumo.errors import LimitError

EPSILON = EPS
COPY = SAME


def add_weights(ring: cython.int, left: cython.double, right: cython.double) -> float:
    return plus(ring, left, right)


def _overflow() -> LimitError:
    return LimitError("a weight passed the limit of floating-point numbers", "Use smaller weights.")


class Fst:
    if TYPE_CHECKING:
        ring: int
        states: int

    def __init__(self, ring: cython.int) -> None:
        self.ring = ring
        self.first.push_back(0)

    def add(
        self, upper: cython.int, lower: cython.int, weight: cython.double, target: cython.int
    ) -> cython.int:
        """Give the state being written an arc, unless no path could use it."""
        if weight != zero(self.ring):
            if not isfinite(weight):
                raise _overflow()
            self.edges.push_back(Edge(upper, lower, target, weight))
        return 0

    def close(self, final: cython.double) -> cython.int:
        """End the state being written. Its final weight is zero if it is not final."""
        if not isfinite(final) and final != zero(self.ring):
            raise _overflow()
        self.finals.push_back(final)
        self.first.push_back(self.edges.size())
        self.states += 1
        return 0

    def size(self) -> int:
        return self.edges.size()

    def final(self, state: cython.int) -> float:
        return self.finals.at(state)

    def arcs(self, state: cython.int) -> list[tuple[int, int, float, int]]:
        """The (upper, lower, weight, target) of each arc that leaves a state."""
        result = []
        i: cython.int
        for i in range(self.first.at(state), self.first.at(state + 1)):
            edge: Edge = self.edges[i]
            result.append((edge.upper, edge.lower, edge.weight, edge.target))
        return result

    def labels(self, count: cython.int) -> tuple[list[int], list[int], list[int]]:
        """Which of `count` labels are copied, and which others are on the upper and lower side."""
        roles = cython.declare(vector[cython.int])
        roles.resize(count)
        edge: Edge
        for edge in self.edges:
            if edge.lower == SAME:
                roles[edge.upper] |= 1
            elif edge.upper != EPS or edge.lower != EPS:
                roles[edge.upper] |= 2
                roles[edge.lower] |= 4
        found: tuple = ([], [], [])
        label: cython.int
        role: cython.int
        for label in range(count):
            for role in range(3):
                if roles[label] >> role & 1:
                    found[role].append(label)
        return found

    def letters(self) -> vector[cython.int]:
        """For each arc, a number from 0 up that stands for its pair of labels."""
        numbers: PairMap = PairMap()
        result = cython.declare(vector[cython.int])
        result.reserve(self.edges.size())
        edge: Edge
        for edge in self.edges:
            letter: cython.int = numbers.get(edge.upper, edge.lower)
            if letter < 0:
                letter = numbers.size
                numbers.put(edge.upper, edge.lower, letter)
            result.push_back(letter)
        return result

    def is_weighted(self) -> cython.bint:
        edge: Edge
        for edge in self.edges:
            if edge.weight != one(self.ring):
                return True
        final: cython.double
        for final in self.finals:
            if final != one(self.ring) and final != zero(self.ring):
                return True
        return False

    def widest_fork(self) -> int:
        """The most epsilon arcs that leave one state."""
        widest: cython.int = 0
        state: cython.int
        i: cython.int
        for state in range(self.states):
            width: cython.int = 0
            for i in range(self.first[state], self.first[state + 1]):
                width += self.edges[i].upper == EPS and self.edges[i].lower == EPS
            widest = max(widest, width)
        return widest

    def is_reentrant(self) -> bool:
        """Whether some arc leads back to the start."""
        edge: Edge
        for edge in self.edges:
            if edge.target == 0:
                return True
        return False

    def append(
        self,
        other: "Fst",
        labels: list[int] | None = None,
        then: cython.int = -1,
        stop: cython.bint = True,
    ) -> None:
        """Copy in the states of another machine, its labels renumbered by `labels` if given.

        Its final states lead on to the state `then`, if one is given, and stay final if `stop`.
        """
        table = cython.declare(vector[cython.int], labels or [])
        base: cython.int = self.states
        state: cython.int
        i: cython.int
        for state in range(other.states):
            for i in range(other.first[state], other.first[state + 1]):
                edge: Edge = other.edges[i]
                if not table.empty():
                    edge.upper = table[edge.upper]
                    edge.lower = SAME if edge.lower == SAME else table[edge.lower]
                self.add(edge.upper, edge.lower, edge.weight, base + edge.target)
            if then >= 0:
                self.add(EPS, EPS, other.finals[state], then)
            self.close(other.finals[state] if stop else zero(self.ring))

    def reweighted(self, ring: cython.int, convert: Any = None) -> "Fst":
        """The same arcs in a semiring, with converted weights, or else with none."""
        result: Fst = Fst(ring)
        state: cython.int
        i: cython.int
        weight: cython.double
        for state in range(self.states):
            for i in range(self.first[state], self.first[state + 1]):
                edge: Edge = self.edges[i]
                weight = one(ring) if convert is None else convert(edge.weight)
                result.add(edge.upper, edge.lower, weight, edge.target)
            if self.finals[state] == zero(self.ring):
                weight = zero(ring)
            else:
                weight = one(ring) if convert is None else convert(self.finals[state])
            result.close(weight)
        return result

    def scaled(self, weight: cython.double) -> "Fst":
        """Every path times a weight, on its first arc if the start is left for good."""
        result: Fst = Fst(self.ring)
        early: cython.bint = not self.is_reentrant()
        state: cython.int
        i: cython.int
        for state in range(self.states):
            factor: cython.double = weight if early and state == 0 else one(self.ring)
            for i in range(self.first[state], self.first[state + 1]):
                edge: Edge = self.edges[i]
                result.add(
                    edge.upper, edge.lower, times(self.ring, edge.weight, factor), edge.target
                )
            result.close(times(self.ring, self.finals[state], factor if early else weight))
        return result

    def inverted(self) -> "Fst":
        result: Fst = self._copy()
        i: cython.size_t
        for i in range(self.edges.size()):
            if self.edges[i].lower != SAME:
                result.edges[i].upper = self.edges[i].lower
                result.edges[i].lower = self.edges[i].upper
        return result

    def projected(self) -> "Fst":
        """The automaton of the upper side."""
        result: Fst = self._copy()
        i: cython.size_t
        for i in range(self.edges.size()):
            result.edges[i].lower = EPS if self.edges[i].upper == EPS else SAME
        return result

    def _copy(self) -> "Fst":
        result: Fst = Fst(self.ring)
        result.states = self.states
        result.edges = self.edges
        result.first = self.first
        result.finals = self.finals
        return result

    def reversed(self) -> "Fst":
        """The mirror image: state q becomes q + 1, and a new start leads to those once final."""
        result: Fst = Fst(self.ring)
        state: cython.int
        for state in range(self.states):
            result.add(EPS, EPS, self.finals[state], state + 1)
        result.close(zero(self.ring))
        # A counting sort of the arcs by target.
        place = cython.declare(vector[cython.int])
        place.resize(self.states + 1)
        place[0] = result.edges.size()
        edge: Edge
        for edge in self.edges:
            place[edge.target + 1] += 1
        for state in range(self.states):
            place[state + 1] += place[state]
            result.first.push_back(place[state + 1])
            result.finals.push_back(zero(self.ring) if state else one(self.ring))
        result.states += self.states
        result.edges.resize(place[self.states])
        i: cython.int
        for state in range(self.states):
            for i in range(self.first[state], self.first[state + 1]):
                edge = self.edges[i]
                result.edges[place[edge.target]] = Edge(
                    edge.upper, edge.lower, state + 1, edge.weight
                )
                place[edge.target] += 1
        return result

    def trimmed(self) -> "Fst":
        """The states that lie on a path from the start to a final state, breadth first."""
        useful: vector[cython.char] = _coaccessible(self)
        result: Fst = Fst(self.ring)
        result.edges.reserve(self.edges.size())
        number = cython.declare(vector[cython.int])
        number.assign(self.states, -1)
        number[0] = 0
        queue = cython.declare(vector[cython.int])
        queue.push_back(0)
        i: cython.int
        while result.states < cython.cast(cython.int, queue.size()):
            state: cython.int = queue[result.states]
            for i in range(self.first[state], self.first[state + 1]):
                edge: Edge = self.edges[i]
                if useful[edge.target]:
                    if number[edge.target] < 0:
                        number[edge.target] = queue.size()
                        queue.push_back(edge.target)
                    edge.target = number[edge.target]
                    result.edges.push_back(edge)
            result.close(self.finals[state])
        return result

    def topological_order(self) -> vector[cython.int]:
        """States such that arcs lead forward (Kahn). Some are missing if there is a cycle."""
        waiting = cython.declare(vector[cython.int])
        waiting.resize(self.states)
        edge: Edge
        for edge in self.edges:
            waiting[edge.target] += 1
        order = cython.declare(vector[cython.int])
        state: cython.int
        for state in range(self.states):
            if waiting[state] == 0:
                order.push_back(state)
        done: cython.size_t = 0
        i: cython.int
        while done < order.size():
            state = order[done]
            done += 1
            for i in range(self.first[state], self.first[state + 1]):
                waiting[self.edges[i].target] -= 1
                if waiting[self.edges[i].target] == 0:
                    order.push_back(self.edges[i].target)
        return order

    def sorted_states(self) -> list[int]:
        """`topological_order`, for callers that are not kernels."""
        return self.topological_order()

    def is_cyclic(self) -> bool:
        return cython.cast(cython.int, self.topological_order().size()) < self.states

    def path_count(self) -> int | None:
        """How many paths a trim machine has, or None if it is cyclic."""
        order: vector[cython.int] = self.topological_order()
        if cython.cast(cython.int, order.size()) < self.states:
            return None
        counts: list = [0] * self.states
        at: cython.int
        i: cython.int
        for at in range(self.states - 1, -1, -1):
            state: cython.int = order[at]
            count: object = 1 if self.finals[state] != zero(self.ring) else 0
            for i in range(self.first[state], self.first[state + 1]):
                count += counts[self.edges[i].target]
            counts[state] = count
        return counts[0]

    def arrays(self) -> dict[str, array]:
        """Three numbers for each arc in "arcs": its labels and its target."""
        ends = cython.declare(vector[cython.int])
        weights = cython.declare(vector[cython.double])
        ends.reserve(3 * self.edges.size())
        edge: Edge
        for edge in self.edges:
            ends.push_back(edge.upper)
            ends.push_back(edge.lower)
            ends.push_back(edge.target)
            weights.push_back(edge.weight)
        return {
            "first": _array("i", self.first.data(), self.first.size()),
            "finals": _array("d", self.finals.data(), self.finals.size()),
            "arcs": _array("i", ends.data(), ends.size()),
            "weights": _array("d", weights.data(), weights.size()),
        }

    @staticmethod
    def from_arrays(ring: cython.int, arrays: dict[str, Any], labels: cython.int) -> "Fst":
        """Raises ValueError unless the arrays are a machine over that many labels."""
        states: cython.size_t = len(arrays["finals"])
        size: cython.size_t = len(arrays["weights"])
        first: cython.p_int = cython.cast(cython.p_int, _data(arrays["first"], "i", states + 1))
        finals: cython.p_double = cython.cast(cython.p_double, _data(arrays["finals"], "d", states))
        ends: cython.p_int = cython.cast(cython.p_int, _data(arrays["arcs"], "i", 3 * size))
        weights: cython.p_double = cython.cast(cython.p_double, _data(arrays["weights"], "d", size))
        result: Fst = Fst(ring)
        result.states = states
        result.first.assign(first, first + states + 1)
        result.finals.assign(finals, finals + states)
        result.edges.reserve(size)
        sound: cython.bint = (
            states and first[0] == 0 and first[states] == cython.cast(cython.int, size)
        )
        i: cython.size_t
        for i in range(states):
            sound &= first[i] <= first[i + 1] and (isfinite(finals[i]) or finals[i] == zero(ring))
        for i in range(size):
            edge: Edge = Edge(ends[3 * i], ends[3 * i + 1], ends[3 * i + 2], weights[i])
            sound &= 0 <= edge.upper < labels and 0 <= edge.target < result.states
            sound &= (EPS if edge.upper == EPS else SAME) <= edge.lower < labels
            sound &= isfinite(edge.weight) and edge.weight != zero(ring)
            result.edges.push_back(edge)
        if not sound:
            raise ValueError("the arrays of a machine do not fit together")
        return result


@cython.cfunc
def _array(code: str, data: cython.p_void, length: cython.size_t) -> array:
    result = array(code)
    if length:
        result.frombytes(cython.cast(cython.p_char, data)[: length * result.itemsize])
    return result


@cython.cfunc
@cython.exceptval(check=True)
def _data(values: Any, code: str, length: cython.size_t) -> cython.p_void:
    """The memory of an array or a view, good for as long as the caller holds it."""
    view = memoryview(values)
    if view.format != code or view.shape != (length,) or not view.contiguous:
        raise ValueError("an array of a machine has the wrong type or size")
    return PyMemoryView_GET_BUFFER(view).buf


@cython.cfunc
def _coaccessible(machine: Fst) -> vector[cython.char]:
    """For each state, whether a final state can be reached from it."""
    # Arcs into the same state are chained: `latest[state]`, then `earlier[arc]` until -1.
    latest = cython.declare(vector[cython.int])
    earlier = cython.declare(vector[cython.int])
    sources = cython.declare(vector[cython.int])
    latest.assign(machine.states, -1)
    earlier.resize(machine.edges.size())
    sources.resize(machine.edges.size())
    useful = cython.declare(vector[cython.char])
    useful.resize(machine.states)
    stack = cython.declare(vector[cython.int])
    state: cython.int
    i: cython.int
    for state in range(machine.states):
        if machine.finals[state] != zero(machine.ring):
            useful[state] = True
            stack.push_back(state)
        for i in range(machine.first[state], machine.first[state + 1]):
            sources[i] = state
            earlier[i] = latest[machine.edges[i].target]
            latest[machine.edges[i].target] = i
    while not stack.empty():
        i = latest[stack.back()]
        stack.pop_back()
        while i >= 0:
            if not useful[sources[i]]:
                useful[sources[i]] = True
                stack.push_back(sources[i])
            i = earlier[i]
    return useful
