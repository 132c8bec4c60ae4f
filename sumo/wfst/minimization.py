# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Minimization: from a trim deterministic machine to the equivalent one with the fewest states.

A pair of labels is treated as one letter. Two states are merged when they accept the same strings,
at weights that differ by a constant factor. To remove that factor, each state's weights are divided
by its potential: the weight of the shortest string that it accepts, the first in alphabetical order
if there are several (Eisner 2003). Unlike weight pushing, this works with negative cycles and with
sums that diverge. Weights that agree to about nine digits count as equal.

An acyclic machine then takes one backward pass (Revuz 1992). Any other takes partition refinement,
in O(m log n) for m arcs and n states (Valmari and Lehtinen 2008).
"""

import cython
from cython.cimports.libc.math import frexp, ldexp
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.wfst.fst import (
    LOG,
    REAL,
    Edge,
    Fst,
    divide,
    fingerprint,
    one,
    poll,
    times,
    zero,
)
from cython.cimports.sumo.wfst.intern import Interner, PairMap

PartitionBlock = cython.struct(begin=cython.int, end=cython.int, marked=cython.int)
Element = cython.struct(block=cython.int, place=cython.int)
StatePair = cython.struct(left=cython.int, right=cython.int, weight=cython.double)


@cython.final
@cython.cclass
class _Partition:
    """Blocks of the numbers below n. Each is a stretch of `order`, its marked elements first."""

    blocks: vector[PartitionBlock]
    elements: vector[Element]
    order: vector[cython.int]
    touched: vector[cython.int]

    @cython.cfunc
    def fill(self, kinds: vector[cython.int]) -> cython.int:
        """Start with one block for each kind; kinds are numbered from 0 as they first occur."""
        kind: cython.int
        for kind in kinds:
            if kind == cython.cast(cython.int, self.blocks.size()):
                self.blocks.push_back(PartitionBlock(0, 0, 0))
            self.blocks[kind].end += 1
        begin: cython.int = 0
        for kind in range(cython.cast(cython.int, self.blocks.size())):
            size: cython.int = self.blocks[kind].end
            self.blocks[kind] = PartitionBlock(begin, begin, 0)
            begin += size
        self.order.resize(kinds.size())
        for kind in kinds:
            self.order[self.blocks[kind].end] = self.elements.size()
            self.elements.push_back(Element(kind, self.blocks[kind].end))
            self.blocks[kind].end += 1
        return 0

    @cython.cfunc
    @cython.inline
    def mark(self, number: cython.int) -> cython.int:
        element: Element = self.elements[number]
        block: cython.pointer[PartitionBlock] = cython.address(self.blocks[element.block])
        front: cython.int = block.begin + block.marked
        self.order[element.place] = self.order[front]
        self.elements[self.order[front]].place = element.place
        self.order[front] = number
        self.elements[number].place = front
        if block.marked == 0:
            self.touched.push_back(element.block)
        block.marked += 1
        return 0

    @cython.cfunc
    def split(self) -> cython.int:
        """Split each block into its marked elements and the rest. The smaller part is new."""
        number: cython.int
        place: cython.int
        for number in self.touched:
            block: PartitionBlock = self.blocks[number]
            middle: cython.int = block.begin + block.marked
            self.blocks[number].marked = 0
            if middle == block.end:
                continue
            if block.marked <= block.end - middle:
                self.blocks[number].begin = block.end = middle
            else:
                self.blocks[number].end = block.begin = middle
            for place in range(block.begin, block.end):
                self.elements[self.order[place]].block = self.blocks.size()
            self.blocks.push_back(PartitionBlock(block.begin, block.end, 0))
        self.touched.clear()
        return 0


@cython.cfunc
def _kind(kinds: PairMap, first: cython.int, second: cython.int) -> cython.int:
    kind: cython.int = kinds.get(first, second)
    if kind < 0:
        kind = kinds.size
        kinds.put(first, second, kind)
    return kind


@cython.cfunc
def _weight_kind(kinds: PairMap, ring: cython.int, weight: cython.double) -> cython.int:
    bits: cython.longlong = fingerprint(ring, weight)
    return _kind(kinds, bits >> 32, bits)


@cython.final
@cython.cclass
class Minimizer:
    machine: Fst
    sources: vector[cython.int]
    entering: vector[cython.int]  # the arcs into state q are entering[first_in[q]:first_in[q + 1]]
    first_in: vector[cython.int]
    potentials: vector[cython.double]
    exponents: vector[cython.int]  # of real potentials, which a long path would underflow
    letters: vector[cython.int]  # for each arc, its labels and normalized weight
    endings: vector[cython.int]  # for each state, its normalized final weight
    classes: vector[cython.int]

    def __init__(self, machine: Fst) -> None:
        self.machine = machine

    def run(self) -> Fst:
        self._index()
        self._normalize()
        order: vector[cython.int] = self.machine.topological_order()
        if cython.cast(cython.int, order.size()) == self.machine.states:
            self._classify_backwards(order)
        else:
            self._refine()
        return self._quotient()

    @cython.cfunc
    def _index(self) -> cython.int:
        machine: Fst = self.machine
        self.first_in.resize(machine.states + 2)
        edge: Edge
        for edge in machine.edges:
            self.first_in[edge.target + 2] += 1
        state: cython.int
        for state in range(machine.states):
            self.first_in[state + 2] += self.first_in[state + 1]
        self.entering.resize(machine.edges.size())
        self.sources.resize(machine.edges.size())
        i: cython.int
        for state in range(machine.states):
            for i in range(machine.first[state], machine.first[state + 1]):
                self.sources[i] = state
                self.entering[self.first_in[machine.edges[i].target + 1]] = i
                self.first_in[machine.edges[i].target + 1] += 1
        return 0

    @cython.cfunc
    def _find_potentials(self) -> cython.int:
        """Find each state's shortest string, breadth first from the end. Low letters win ties."""
        machine: Fst = self.machine
        depth = cython.declare(vector[cython.int])
        chosen = cython.declare(vector[cython.int])
        queue = cython.declare(vector[cython.int])
        depth.assign(machine.states, -1)
        chosen.resize(machine.states)
        state: cython.int
        for state in range(machine.states):
            if machine.finals[state] != zero(machine.ring):
                self.potentials[state] = machine.finals[state]
                depth[state] = 0
                queue.push_back(state)
        done: cython.size_t = 0
        at: cython.int
        while done < queue.size():
            state = queue[done]
            done += 1
            for at in range(self.first_in[state], self.first_in[state + 1]):
                i: cython.int = self.entering[at]
                source: cython.int = self.sources[i]
                if depth[source] < 0:
                    depth[source] = depth[state] + 1
                    queue.push_back(source)
                elif depth[source] <= depth[state] or chosen[source] < self.letters[i]:
                    continue
                chosen[source] = self.letters[i]
                weight: cython.double = machine.edges[i].weight
                self.potentials[source] = times(machine.ring, weight, self.potentials[state])
                if machine.ring == REAL:
                    self.potentials[source] = frexp(
                        self.potentials[source], cython.address(self.exponents[source])
                    )
                    self.exponents[source] += self.exponents[state]
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def _shifted(
        self, weight: cython.double, above: cython.int, below: cython.int
    ) -> cython.double:
        """A weight times the potential of one state, over that of another."""
        ring: cython.int = self.machine.ring
        weight = times(ring, weight, divide(ring, self.potentials[above], self.potentials[below]))
        return (
            ldexp(weight, self.exponents[above] - self.exponents[below]) if ring == REAL else weight
        )

    @cython.cfunc
    def _normalize(self) -> cython.int:
        machine: Fst = self.machine
        ring: cython.int = machine.ring
        self.letters = machine.letters()
        self.potentials.assign(machine.states, one(ring))
        self.exponents.resize(machine.states)
        weight: cython.double
        i: cython.size_t
        if machine.is_weighted():
            self._find_potentials()
            weights: PairMap = PairMap()
            letters: PairMap = PairMap()
            for i in range(machine.edges.size()):
                weight = self._shifted(
                    machine.edges[i].weight, machine.edges[i].target, self.sources[i]
                )
                self.letters[i] = _kind(
                    letters, self.letters[i], _weight_kind(weights, ring, weight)
                )
        # A final state's potential is its final weight, so all that is left is to be final or not.
        for weight in machine.finals:
            self.endings.push_back((weight == zero(ring)) != (machine.finals[0] == zero(ring)))
        return 0

    @cython.cfunc
    def _classify_backwards(self, order: vector[cython.int]) -> cython.int:
        machine: Fst = self.machine
        futures: Interner = Interner()
        future = cython.declare(vector[cython.longlong])
        self.classes.resize(machine.states)
        at: cython.int
        i: cython.int
        for at in range(machine.states - 1, -1, -1):
            state: cython.int = order[at]
            future.clear()
            for i in range(machine.first[state], machine.first[state + 1]):
                letter: cython.longlong = self.letters[i]
                future.push_back(letter << 32 | self.classes[machine.edges[i].target])
            sort(future.begin(), future.end())
            future.push_back(self.endings[state])
            self.classes[state] = futures.add(
                cython.cast(cython.p_int, future.data()), 2 * future.size()
            )
        return 0

    @cython.cfunc
    def _refine(self) -> cython.int:
        """Split states by the arcs that leave them, and arcs by the states that they enter."""
        states: _Partition = _Partition()
        arcs: _Partition = _Partition()
        states.fill(self.endings)
        arcs.fill(self.letters)
        block: cython.size_t = 1
        cord: cython.size_t = 0
        place: cython.int
        at: cython.int
        while cord < arcs.blocks.size():
            poll(cord)
            for place in range(arcs.blocks[cord].begin, arcs.blocks[cord].end):
                states.mark(self.sources[arcs.order[place]])
            states.split()
            cord += 1
            while block < states.blocks.size():
                for place in range(states.blocks[block].begin, states.blocks[block].end):
                    state: cython.int = states.order[place]
                    for at in range(self.first_in[state], self.first_in[state + 1]):
                        arcs.mark(self.entering[at])
                arcs.split()
                block += 1
        element: Element
        for element in states.elements:
            self.classes.push_back(element.block)
        return 0

    @cython.cfunc
    def _quotient(self) -> Fst:
        """Keep one state of each class. An arc into another is redirected, times their ratio."""
        machine: Fst = self.machine
        ring: cython.int = machine.ring
        number = cython.declare(vector[cython.int])
        number.assign(machine.states, -1)
        kept = cython.declare(vector[cython.int])
        state: cython.int
        for state in range(machine.states):
            own: cython.int = number[self.classes[state]]
            if own < 0:
                number[self.classes[state]] = kept.size()
                kept.push_back(state)
            elif own > 0 and ring <= LOG and self.potentials[state] < self.potentials[kept[own]]:
                kept[own] = state  # the cheapest, so that no cost turns negative
        result: Fst = Fst(ring)
        i: cython.int
        for state in kept:
            for i in range(machine.first[state], machine.first[state + 1]):
                edge: Edge = machine.edges[i]
                own = number[self.classes[edge.target]]
                result.add(
                    edge.upper, edge.lower, self._shifted(edge.weight, edge.target, kept[own]), own
                )
            result.close(machine.finals[state])
        return result


def same_futures(left: Fst, right: Fst) -> bool:
    """Whether two trim deterministic machines are equivalent. Linear if both are minimal.

    They are walked side by side. The ratio of the weights read so far must be the same whenever
    the walk comes to the same pair of states.
    """
    ring: cython.int = left.ring
    numbers: PairMap = PairMap()
    arcs: PairMap = PairMap()
    queue = cython.declare(vector[StatePair])
    queue.push_back(StatePair(0, 0, one(ring)))
    numbers.put(0, 0, 0)
    done: cython.size_t = 0
    i: cython.int
    while done < queue.size():
        poll(done)
        here: StatePair = queue[done]
        done += 1
        if not _near(
            ring, times(ring, here.weight, left.finals[here.left]), right.finals[here.right]
        ):
            return False
        arcs.clear()
        for i in range(right.first[here.right], right.first[here.right + 1]):
            arcs.put(right.edges[i].upper, right.edges[i].lower, i)
        if arcs.size != left.first[here.left + 1] - left.first[here.left]:
            return False
        for i in range(left.first[here.left], left.first[here.left + 1]):
            ours: Edge = left.edges[i]
            if arcs.get(ours.upper, ours.lower) < 0:
                return False
            theirs: Edge = right.edges[arcs.get(ours.upper, ours.lower)]
            lead: cython.double = divide(ring, times(ring, here.weight, ours.weight), theirs.weight)
            number: cython.size_t = _kind(numbers, ours.target, theirs.target)
            if number == queue.size():
                queue.push_back(StatePair(ours.target, theirs.target, lead))
            elif not _near(ring, lead, queue[number].weight):
                return False
    return True


@cython.cfunc
@cython.exceptval(check=False)
def _near(ring: cython.int, left: cython.double, right: cython.double) -> cython.bint:
    return left == right or abs(left - right) <= 1e-8 * (min(abs(left), abs(right)) + (ring <= LOG))
