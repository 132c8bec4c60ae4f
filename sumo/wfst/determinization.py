# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Determinization by the weighted subset construction (Mohri 1997).

It takes a machine and gives an equivalent one in which no state has two arcs with the same pair of
labels. The pair is treated as one letter, and so is epsilon, so the caller first removes epsilons
and cuts overlapping labels apart; `expanded` and `gathered` do that cutting and undo it.

A state of the result is a set of old states, each with a residual weight. The weight of a string
up to a new state, times an old state's residual, is its weight up to that old state. There can be
exponentially many such sets, and with weighted cycles infinitely many, so a run has a budget.
"""

from typing import Any

import cython
from cython.cimports.libc.math import fabs
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.wfst.fst import (
    BOOLEAN,
    REAL,
    TROPICAL,
    Edge,
    Fst,
    divide,
    fingerprint,
    one,
    plus,
    poll,
    times,
    zero,
)
from cython.cimports.sumo.wfst.intern import Interner

Residual = cython.struct(state=cython.int, weight=cython.double)


@cython.final
@cython.cclass
class Determinizer:
    """Determinizes one machine.

    Without `normalize`, the new arcs have no weight and the residuals hold all of it. The final
    weight of a state is then the whole weight of any string that reaches it.
    """

    machine: Fst
    result: Fst
    normalize: cython.bint
    weighted: cython.bint
    extreme: cython.bint
    members: vector[Residual]
    first: vector[cython.size_t]
    alone: vector[cython.int]  # the number of each subset of one state with no residual
    subsets: Interner
    numbers: vector[cython.int]  # the number of each of `subsets`
    sums: vector[cython.double]
    targets: vector[cython.int]
    key: vector[cython.int]

    def __init__(self, machine: Fst, normalize: bool = True) -> None:
        self.machine = machine
        self.result = Fst(machine.ring)
        self.normalize = normalize
        self.weighted = machine.is_weighted() or machine.ring not in (TROPICAL, BOOLEAN)
        self.subsets = Interner()
        self.alone.assign(machine.states, -1)
        self.sums.assign(machine.states, zero(machine.ring))
        self.alone[0] = 0
        self.members.push_back(Residual(0, one(machine.ring)))
        self.first.push_back(0)
        self.first.push_back(1)

    def run(self, budget: cython.size_t) -> Fst | None:
        """The deterministic machine, or None past `budget` states or 16 times as many steps."""
        machine: Fst = self.machine
        ring: cython.int = machine.ring
        letters: vector[cython.int] = machine.letters()
        buckets = cython.declare(vector[vector[Residual]])
        samples = cython.declare(vector[Edge])
        touched = cython.declare(vector[cython.int])
        i: cython.int
        for i in range(cython.cast(cython.int, letters.size())):
            if letters[i] == cython.cast(cython.int, samples.size()):
                samples.push_back(machine.edges[i])
        buckets.resize(samples.size())
        work: cython.size_t = 0
        at: cython.size_t
        letter: cython.int
        while self.result.states + 1 < cython.cast(cython.int, self.first.size()):
            poll(self.result.states)
            if self.first.size() > budget + 1 or work > 16 * budget or self.extreme:
                return None
            if self.weighted and self.members.size() > 3 * budget:
                return None
            final: cython.double = zero(ring)
            for at in range(self.first[self.result.states], self.first[self.result.states + 1]):
                member: Residual = self.members[at]
                final = plus(ring, final, times(ring, member.weight, machine.finals[member.state]))
                for i in range(machine.first[member.state], machine.first[member.state + 1]):
                    if buckets[letters[i]].empty():
                        touched.push_back(letters[i])
                    weight: cython.double = times(ring, member.weight, machine.edges[i].weight)
                    buckets[letters[i]].push_back(Residual(machine.edges[i].target, weight))
                    work += 1
            sort(touched.begin(), touched.end())
            for letter in touched:
                self._follow(samples[letter], cython.address(buckets[letter]))
                buckets[letter].clear()
            touched.clear()
            self.result.close(final)
        return self.result

    @cython.cfunc
    def _follow(self, sample: Edge, arrivals: cython.pointer[vector[Residual]]) -> cython.int:
        """Write the one arc that replaces all the arcs of a subset that have one letter."""
        ring: cython.int = self.machine.ring
        member: Residual
        self.targets.clear()
        for member in arrivals[0]:
            before: cython.double = self.sums[member.state]
            if before == zero(ring):
                self.targets.push_back(member.state)
            after: cython.double = plus(ring, before, member.weight)
            cancelled: cython.bint = ring == REAL and fabs(after) < 1e-12 * fabs(before)
            self.sums[member.state] = 0 if cancelled else after
        sort(self.targets.begin(), self.targets.end())
        begin: cython.size_t = self.members.size()
        total: cython.double = zero(ring)
        state: cython.int
        for state in self.targets:
            if self.sums[state] != zero(ring):
                self.members.push_back(Residual(state, self.sums[state]))
                # Real weights of both signs could sum to nothing, so their sizes are added.
                total = plus(
                    ring, total, fabs(self.sums[state]) if ring == REAL else self.sums[state]
                )
                self.sums[state] = zero(ring)
        if self.members.size() == begin:
            return 0
        self.extreme |= fabs(total) > 1e200 and not self.normalize
        if not self.normalize:
            total = one(ring)
        elif self.members.size() == begin + 1:
            total = self.members[begin].weight
        at: cython.size_t
        for at in range(begin, self.members.size()):
            self.members[at].weight = divide(ring, self.members[at].weight, total)
            # Real residuals that shrink for ever would reach zero, and distinct subsets look equal.
            self.extreme |= ring == REAL and fabs(self.members[at].weight) < 1e-200
        return self.result.add(sample.upper, sample.lower, total, self._number(begin))

    @cython.cfunc
    def _number(self, begin: cython.size_t) -> cython.int:
        """The number of the subset in `members[begin:]`. If it is known, this copy is dropped."""
        new: cython.int = self.first.size() - 1
        member: Residual = self.members[begin]
        number: cython.int
        at: cython.size_t
        if self.members.size() == begin + 1 and member.weight == one(self.machine.ring):
            if self.alone[member.state] < 0:
                self.alone[member.state] = new
            number = self.alone[member.state]
        else:
            self.key.clear()
            for at in range(begin, self.members.size()):
                self.key.push_back(self.members[at].state)
                if self.weighted:
                    bits: cython.longlong = fingerprint(self.machine.ring, self.members[at].weight)
                    self.key.push_back(bits >> 32)
                    self.key.push_back(bits)
            subset: cython.size_t = self.subsets.add(self.key.data(), self.key.size())
            if subset == self.numbers.size():
                self.numbers.push_back(new)
            number = self.numbers[subset]
        if number == new:
            self.first.push_back(self.members.size())
        else:
            self.members.resize(begin)
        return number


def expanded(machine: Fst, pieces: Any, budget: cython.size_t) -> Fst | None:
    """Replace each arc by one for each pair of `pieces(upper, lower)`. None past `budget` arcs."""
    letters: vector[cython.int] = machine.letters()
    pairs = cython.declare(vector[vector[cython.int]])
    result: Fst = Fst(machine.ring)
    state: cython.int
    i: cython.int
    at: cython.size_t
    for state in range(machine.states):
        for i in range(machine.first[state], machine.first[state + 1]):
            edge: Edge = machine.edges[i]
            letter: cython.size_t = letters[i]
            if letter == pairs.size():
                pairs.resize(letter + 1)
                for upper, lower in pieces(edge.upper, edge.lower):
                    pairs[letter].push_back(upper)
                    pairs[letter].push_back(lower)
            for at in range(0, pairs[letter].size(), 2):
                result.add(pairs[letter][at], pairs[letter][at + 1], edge.weight, edge.target)
            if result.edges.size() > budget:
                return None
        result.close(machine.finals[state])
    return result


@cython.cfunc
@cython.exceptval(check=False)
def _before(one_arc: Edge, other: Edge) -> cython.bint:
    if one_arc.target != other.target:
        return one_arc.target < other.target
    if one_arc.lower != other.lower:
        return one_arc.lower < other.lower
    if one_arc.weight != other.weight:
        return one_arc.weight < other.weight
    return one_arc.upper < other.upper


def gathered(machine: Fst, join: Any) -> Fst:
    """Replace arcs that differ only in their upper labels by those of `join(labels, lower)`."""
    result: Fst = Fst(machine.ring)
    edges = cython.declare(vector[Edge], machine.edges)
    groups: Interner = Interner()
    joined = cython.declare(vector[vector[cython.int]])
    uppers = cython.declare(vector[cython.int])
    state: cython.int
    upper: cython.int
    for state in range(machine.states):
        i: cython.int = machine.first[state]
        end: cython.int = machine.first[state + 1]
        sort(edges.begin() + i, edges.begin() + end, _before)
        while i < end:
            edge: Edge = edges[i]
            uppers.clear()
            while (
                i < end
                and edges[i].target == edge.target
                and edges[i].lower == edge.lower
                and edges[i].weight == edge.weight
            ):
                uppers.push_back(edges[i].upper)
                i += 1
            uppers.push_back(edge.lower)
            group: cython.size_t = groups.add(uppers.data(), uppers.size())
            if group == joined.size():
                uppers.pop_back()
                joined.push_back(join(uppers, edge.lower))
            for upper in joined[group]:
                result.add(upper, edge.lower, edge.weight, edge.target)
        result.close(machine.finals[state])
    return result
