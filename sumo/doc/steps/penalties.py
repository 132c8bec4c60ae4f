# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""The moves of the automaton of some negative rules, each with what it costs.

`Automaton.step` gives a state that tells which patterns have just matched. With many rules, nearly
every move then makes a new state. Here the matches become the move's penalty, and the next state
holds only the matches still under way (a Mealy machine), so there are far fewer states.

Rule n's pattern is number 2n, and its exception 2n + 1. A known move costs one lookup. A new one
costs time linear in the arcs that leave its state.
"""

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.algorithm import merge, sort
from cython.cimports.sumo.doc.core.store import NONE
from cython.cimports.sumo.doc.matching.lazy_dfa import DEAD, Automaton, Member
from cython.cimports.sumo.doc.steps.penalties import BANNED, Penalty
from cython.cimports.sumo.wfst.intern import Interner, PairMap

# This many moves count as one item in the size of a store.
MOVES_PER_ITEM = cython.declare(cython.int, 8)


class Penalties:
    """`automaton` must match anywhere. `costs` has each rule's, which is infinite for a ban."""

    def __init__(self, automaton: Automaton, costs: list[float]) -> None:
        self.automaton = automaton
        self.costs = costs
        self.moves = PairMap()
        self.paid.push_back(Penalty(1, NONE, 0))
        self.width = automaton.passing.size() // 32 + 1

    def _look_up(self, state: cython.int, item: cython.int, lenient: cython.bint) -> cython.int:
        """The part of `step` for an item or a move that is not yet in the tables."""
        kind: cython.int = self.automaton.classifier.classify(item)
        # The matches that start at this item are the same whatever came before. `learn` must come
        # after `classify`, which may move the table of classes that the automaton points to.
        fresh: cython.int = self.automaton.learn(DEAD, item)
        move: cython.int = self.moves.get(state, kind)
        if move == NONE or (move == BANNED and lenient):
            move = self._learn(state, kind, fresh, lenient)
            self.moves.put(state, kind, move)
            self.automaton.store.cached += self.moves.size % MOVES_PER_ITEM == 0
        return move

    def _learn(
        self, state: cython.int, kind: cython.int, fresh: cython.int, lenient: cython.bint
    ) -> cython.int:
        automaton: Automaton = self.automaton
        self._reach(state, kind, fresh)
        self._find_broken()
        penalty: Penalty = Penalty(0, NONE, 0)
        member: Member
        for member in self.broken:
            if self.costs[member.first] == INFINITY:
                penalty.bans += 1
            else:
                penalty.cost += self.costs[member.first] + member.second
        if penalty.bans and not lenient:
            return BANNED
        for member in self.reached:
            if automaton.first[member.first] < automaton.first[member.first + 1]:
                automaton.members.push_back(member)
        penalty.onward = automaton._intern()
        if self.broken.empty():
            return penalty.onward
        self.paid.push_back(penalty)
        return BANNED + 1 - cython.cast(cython.int, self.paid.size())

    def _labels_of(self, kind: cython.int) -> cython.p_const_uint:
        """The bits of the labels that a class passes."""
        classes: Interner = self.automaton.classifier.classes
        label: cython.int
        while self.passed.size() <= kind * self.width:
            row: cython.size_t = self.passed.size()
            new: cython.int = row // self.width
            self.passed.resize(row + self.width)
            for label in classes.data(new)[: classes.length(new)]:
                self.passed[row + (label >> 5)] |= cython.cast(cython.uint, 1) << (label & 31)
        return self.passed.data() + kind * self.width

    def _reach(self, state: cython.int, kind: cython.int, fresh: cython.int) -> cython.int:
        """Put in `reached`, in order, the members after a move. One may have several weights."""
        automaton: Automaton = self.automaton
        passed: cython.p_const_uint = self._labels_of(kind)
        self.carried.clear()
        member: Member
        arc: cython.int
        for member in automaton.subset(state)[: automaton.size(state)]:
            for arc in range(automaton.first[member.first], automaton.first[member.first + 1]):
                label: cython.int = automaton.labels[arc]
                if passed[label >> 5] >> (label & 31) & 1:
                    weight: cython.double = member.second + automaton.weights[arc]
                    self.carried.push_back(Member(automaton.targets[arc], weight))
        sort(self.carried.begin(), self.carried.end())
        started: cython.pointer[Member] = automaton.subset(fresh)
        count: cython.int = automaton.size(fresh)
        self.reached.resize(self.carried.size() + count)
        merge(
            self.carried.begin(), self.carried.end(), started, started + count, self.reached.begin()
        )
        return 0

    def _find_broken(self) -> cython.int:
        """Put in `broken` the rules that match in `reached` with no exception, and their weights.

        A pattern's states are numbered just before those of its exception.
        """
        automaton: Automaton = self.automaton
        self.broken.clear()
        member: Member
        for member in self.reached:
            if automaton.finals[member.first] == INFINITY:
                continue
            pattern: cython.int = automaton.owners[member.first]
            weight: cython.double = member.second + automaton.finals[member.first]
            listed: cython.bint = self.broken.size() and self.broken.back().first == pattern >> 1
            if pattern & 1:
                if listed:
                    self.broken.pop_back()
            elif listed:
                weight = min(weight, self.broken.back().second)
                self.broken[self.broken.size() - 1].second = weight
            # An exception that matches the empty sequence holds everywhere.
            elif automaton.finals[automaton.starts[pattern + 1]] == INFINITY:
                self.broken.push_back(Member(pattern >> 1, weight))
        return 0
