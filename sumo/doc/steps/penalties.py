# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""The moves of the automaton of some negative rules, each with what it costs.

`Automaton.step` gives a state that tells which patterns have just matched. With many rules, nearly
every move then makes a new state. Here the matches become the move's penalty, and the next state
holds only the matches still under way (a Mealy machine), so there are far fewer states.

Even so, a hundred rules have more states than any text exhausts. So the rules are cut into small
groups, whose automata are soon complete, and a state is a tuple of theirs. Only the recent moves
between tuples are remembered.

Rule n's pattern is number 2n, and its exception 2n + 1. A recent move costs one lookup, and another
costs one for each group. A group's new move costs time linear in the arcs that leave its state.
"""

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.sumo.doc.core.store import NONE
from cython.cimports.sumo.doc.matching.lazy_dfa import DEAD, Automaton, Member
from cython.cimports.sumo.doc.steps.penalties import BANNED, Penalty
from cython.cimports.sumo.wfst.intern import Interner, PairMap

RULES_PER_GROUP = cython.declare(cython.int, 16)
RECENT_MOVES = cython.declare(cython.int, 30_000)
# This many moves count as one item in the size of a store.
MOVES_PER_ITEM = cython.declare(cython.int, 8)


class Penalties:
    """`automaton` must match anywhere. `costs` has each rule's, which is infinite for a ban."""

    def __init__(self, automaton: Automaton, costs: list[float]) -> None:
        self.automaton = automaton
        self.costs = costs
        self.groups = (len(costs) + RULES_PER_GROUP - 1) // RULES_PER_GROUP
        self.views, self.group_moves = Interner(), PairMap()
        labels: cython.size_t = automaton.passing.size()
        self.tested.resize(self.groups * labels)
        state: cython.size_t
        arc: cython.int
        for state in range(automaton.owners.size()):
            group: cython.size_t = automaton.owners[state] // (2 * RULES_PER_GROUP)
            for arc in range(automaton.first[state], automaton.first[state + 1]):
                self.tested[group * labels + automaton.labels[arc]] = True

    def begin(self) -> cython.int:
        """Call it before each graph. The states and moves given earlier may then be forgotten."""
        if self.moves is None or self.moves.size > RECENT_MOVES:
            self.states, self.moves = Interner(), PairMap()
            self.paid.assign(1, Penalty(1, NONE, 0))
            self.key.assign(self.groups, DEAD)
            self.states.add(self.key.data(), self.groups)
        return 0

    def whole(self, state: cython.int) -> cython.int:
        """The state of `automaton` that has the matches under way in all the groups."""
        automaton: Automaton = self.automaton
        part: cython.int
        for part in self.states.data(state)[: self.groups]:
            first: cython.pointer[Member] = automaton.subset(part)
            automaton.members.insert(automaton.members.end(), first, first + automaton.size(part))
        return automaton._intern()

    def _look_up(self, state: cython.int, item: cython.int, lenient: cython.bint) -> cython.int:
        """The part of `step` for an item or a move that is not in the tables."""
        automaton: Automaton = self.automaton
        kind: cython.int = automaton.classifier.classify(item)
        # That may have moved the table of classes.
        automaton.kinds = automaton.classifier.by_item.data()
        automaton.classified = automaton.classifier.by_item.size()
        move: cython.int = self.moves.get(state, kind)
        if move == NONE or (move == BANNED and lenient):
            move = self._learn(state, kind, lenient)
            self.moves.put(state, kind, move)
        return move

    def _learn(self, state: cython.int, kind: cython.int, lenient: cython.bint) -> cython.int:
        first: cython.size_t = cython.cast(cython.size_t, kind) * self.groups
        if self.groups and (first >= self.seen.size() or self.seen[first] == NONE):
            self._see(kind)
        parts: cython.p_int = self.states.data(state)
        views: cython.p_int = self.seen.data() + first
        group: cython.int
        for group in range(self.groups):
            self.group_moves.expect(parts[group], views[group])
        penalty: Penalty = Penalty(0, NONE, 0)
        self.key.resize(self.groups)
        for group in range(self.groups):
            move: cython.int = self.group_moves.get(parts[group], views[group])
            if move == NONE:
                move = self._learn_in_group(parts[group], views[group])
            if move < 0:
                paid: Penalty = self.group_paid[BANNED - move]
                if paid.bans and not lenient:
                    return BANNED
                move = paid.onward
                penalty.bans += paid.bans
                penalty.cost += paid.cost
            self.key[group] = move
        penalty.onward = self.states.add(self.key.data(), self.groups)
        if not penalty.bans and not penalty.cost:
            return penalty.onward
        self.paid.push_back(penalty)
        return BANNED + 1 - cython.cast(cython.int, self.paid.size())

    def _see(self, kind: cython.int) -> cython.int:
        """Work out what each group sees of a class."""
        classes: Interner = self.automaton.classifier.classes
        self.seen.resize(cython.cast(cython.size_t, classes.size) * self.groups, NONE)
        group: cython.int
        label: cython.int
        for group in range(self.groups):
            tested: cython.p_char = self.tested.data() + group * self.automaton.passing.size()
            self.key.assign(1, group)
            for label in classes.data(kind)[: classes.length(kind)]:
                if tested[label]:
                    self.key.push_back(label)
            view: cython.int = self.views.add(self.key.data(), self.key.size())
            self.seen[cython.cast(cython.size_t, kind) * self.groups + group] = view
        return 0

    def _learn_in_group(self, state: cython.int, view: cython.int) -> cython.int:
        automaton: Automaton = self.automaton
        labels: cython.p_int = self.views.data(view)
        first: cython.size_t = 2 * RULES_PER_GROUP * labels[0]
        i: cython.size_t
        for i in range(1, self.views.length(view)):
            automaton.passing[labels[i]] = True
        for i in range(automaton.size(state)):
            automaton._follow(automaton.subset(state)[i])
        for i in range(first, min(first + 2 * RULES_PER_GROUP, automaton.starts.size())):
            automaton._follow(Member(automaton.starts[i], 0))
        for i in range(1, self.views.length(view)):
            automaton.passing[labels[i]] = False
        sort(automaton.members.begin(), automaton.members.end())
        self._find_broken()
        penalty: Penalty = Penalty(0, NONE, 0)
        member: Member
        for member in self.broken:
            if self.costs[member.first] == INFINITY:
                penalty.bans += 1
            else:
                penalty.cost += self.costs[member.first] + member.second
        kept: cython.size_t = 0
        for member in automaton.members:
            if automaton.first[member.first] < automaton.first[member.first + 1]:
                automaton.members[kept] = member
                kept += 1
        automaton.members.resize(kept)
        move: cython.int = automaton._intern()
        if not self.broken.empty():
            penalty.onward, move = move, BANNED - cython.cast(cython.int, self.group_paid.size())
            self.group_paid.push_back(penalty)
        self.group_moves.put(state, view, move)
        automaton.store.cached += self.group_moves.size % MOVES_PER_ITEM == 0
        return move

    def _find_broken(self) -> cython.int:
        """Put in `broken` the rules that the new members match with no exception.

        A pattern's states are numbered just before those of its exception.
        """
        automaton: Automaton = self.automaton
        self.broken.clear()
        member: Member
        for member in automaton.members:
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
