# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Runs `Patterns` over items, as a deterministic automaton that is built on demand.

This is the subset construction, done one transition at a time, as in a lazy DFA for regular
expressions. It cannot be done in advance: tests on different attributes are independent, so the
possible classes of items are exponentially many, while a text shows few of them.

`step` takes a state and an item to the next state. A state is a set of the patterns' states, each
with the least weight that reaches it, and `accepts` lists the patterns that have just matched in
it. A known transition costs two reads from arrays. A new one costs time linear in the arcs that
leave the set.
"""

from typing import Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.store import EDGE, Store
from cython.cimports.sumo.doc.matching.classifier import Classifier, Speller, numbers_of
from cython.cimports.sumo.doc.matching.lazy_dfa import DEAD, DENSE_CLASSES, DENSE_STATES, Member
from cython.cimports.sumo.wfst.intern import Interner, PairMap, prefetch

INTS_PER_MEMBER = cython.declare(cython.int, cython.sizeof(Member) // cython.sizeof(cython.int))


class Automaton:
    """`Patterns`, bound to a store.

    With `anywhere`, a match may start at any item. The start states then belong to every subset
    without being listed, and DEAD only means that no match is under way.
    """

    def __init__(self, patterns: Any, store: Store, anywhere: bool = False) -> None:
        self.store = store
        self.classifier = Classifier(patterns, store, _Spellings)
        self.anywhere = anywhere
        self.starts = numbers_of(patterns.starts)
        self.first = numbers_of(patterns.first)
        self.labels = numbers_of(patterns.labels)
        self.targets = numbers_of(patterns.targets)
        self.owners = numbers_of(patterns.owners)
        self.weights = patterns.weights
        self.finals = patterns.finals
        self.passing.resize(patterns.label_count)
        self.subsets = Interner()
        self.moves = PairMap()
        self.accept_bounds.push_back(0)
        self._intern()
        every: vector[cython.int] = range(self.starts.size())
        self.initial = DEAD if anywhere else self.begin(cython.address(every))

    def learn(self, state: cython.int, item: cython.int) -> cython.int:
        """The part of `step` for an item or a move that is not yet in the tables."""
        kind: cython.int = self.classifier.classify(item)
        self.kinds = self.classifier.by_item.data()
        self.classified = self.classifier.by_item.size()
        dense: cython.bint = state < DENSE_STATES and kind < DENSE_CLASSES
        cell: cython.int = state * DENSE_CLASSES + kind if dense else 0
        target: cython.int = self.dense[cell] if dense else self.moves.get(state, kind)
        if target < 0:
            target = self._move(state, kind)
            if dense:
                self.dense[cell] = target
            else:
                self.moves.put(state, kind, target)
        return target

    def expect(self, graph: Graph) -> cython.void:
        """Prefetch the classes of a graph's items, unless they are characters, which are few."""
        arc: cython.pointer[Arc] = graph.arcs.data()
        for _ in range(graph.arcs.size() if graph.below is not None else 0):
            prefetch(self.kinds + min(cython.cast(cython.uint, arc.item - EDGE), self.classified))
            arc += 1

    def may_match(self, arcs: cython.pointer[Arc], count: cython.int) -> cython.bint:
        """Whether some pattern matches a prefix of these arcs, or could go on past their end."""
        state: cython.int = self.initial
        i: cython.int
        for i in range(count):
            if self.accept_bounds[state] < self.accept_bounds[state + 1]:
                break
            state = self.step(state, arcs[i].item)
            if state == DEAD:
                return False
        return True

    def first_live(
        self, arcs: cython.pointer[Arc], first: cython.int, last: cython.int
    ) -> cython.int:
        """Skip the arcs at which it is known that no match starts. Returns the next, or `last`."""
        if self.initial >= DENSE_STATES:
            return first
        row: cython.p_int = self.dense.data() + self.initial * DENSE_CLASSES
        at: cython.Py_ssize_t
        for at in range(first, last):
            slot: cython.size_t = arcs[at].item - EDGE
            kind: cython.int = self.kinds[slot] if slot < self.classified else -1
            if kind & -DENSE_CLASSES or row[kind] != DEAD:
                return at
        return last

    def begin(self, patterns: cython.pointer[vector[cython.int]]) -> cython.int:
        """The state in which these patterns alone are about to start."""
        pattern: cython.int
        for pattern in patterns[0]:
            self.members.push_back(Member(self.starts[pattern], 0))
        return self._intern()

    def restrict(
        self, state: cython.int, allowed: cython.pointer[vector[cython.char]]
    ) -> cython.int:
        """The state with only the members of the allowed patterns."""
        i: cython.int
        for i in range(self.size(state)):
            if allowed[0][self.owners[self.subset(state)[i].first]]:
                self.members.push_back(self.subset(state)[i])
        return self._intern()

    def onward(self, state: cython.int) -> cython.int:
        """The state without the members that have no arc to follow."""
        i: cython.int
        for i in range(self.size(state)):
            member: Member = self.subset(state)[i]
            if self.first[member.first] < self.first[member.first + 1]:
                self.members.push_back(member)
        return self._intern()

    def ends(self, pattern: int, graph: Graph, arcs: Any, start: int, edge: bool) -> list[int]:
        """Where a pattern can end along some arcs, from index `start`. EDGE follows if `edge`."""
        only: vector[cython.int] = [pattern]
        state: cython.int = self.begin(cython.address(only))
        count: cython.int = len(arcs)
        at: cython.int = start
        found = []
        while state != DEAD:
            if self.weight(state, pattern) != INFINITY:
                found.append(at)
            if at >= count + edge:
                break
            state = self.step(state, graph.arcs[arcs[at]].item if at < count else EDGE)
            at += 1
        return found

    def longest(self, most: int) -> int:
        """The most items that a match can have, or -1 if that is more than `most`."""
        states = set(self.starts)
        for length in range(most + 1):
            states = {
                self.targets[arc]
                for state in states
                for arc in range(self.first[state], self.first[state + 1])
            }
            if not states:
                return length
        return -1

    def size(self, state: cython.int) -> cython.int:
        return self.subsets.length(state) // INTS_PER_MEMBER

    def subset(self, state: cython.int) -> cython.pointer[Member]:
        return cython.cast(cython.pointer[Member], self.subsets.data(state))

    def _move(self, state: cython.int, kind: cython.int) -> cython.int:
        classes: Interner = self.classifier.classes
        fresh: cython.int = DEAD
        if self.anywhere and state != DEAD:
            # The matches that start at this item are the same whatever came before.
            fresh = self.moves.get(~kind, 0)
            if fresh < 0:
                fresh = self._move(DEAD, kind)
                self.moves.put(~kind, 0, fresh)
        i: cython.int
        for i in range(classes.length(kind)):
            self.passing[classes.data(kind)[i]] = True
        for i in range(self.size(state)):
            self._follow(self.subset(state)[i])
        for i in range(self.size(fresh)):
            self.members.push_back(self.subset(fresh)[i])
        if self.anywhere and state == DEAD:
            for i in self.starts:
                self._follow(Member(i, 0))
        for i in range(classes.length(kind)):
            self.passing[classes.data(kind)[i]] = False
        return self._intern()

    def _follow(self, member: Member) -> cython.int:
        arc: cython.int
        for arc in range(self.first[member.first], self.first[member.first + 1]):
            if self.passing[self.labels[arc]]:
                self.members.push_back(Member(self.targets[arc], member.second + self.weights[arc]))
        return 0

    def _intern(self) -> cython.int:
        """The state for the subset in `members`, which is then emptied."""
        _cheapest(cython.address(self.members))
        known: cython.int = self.subsets.size
        state: cython.int = self.subsets.add(
            cython.cast(cython.p_int, self.members.data()), self.members.size() * INTS_PER_MEMBER
        )
        if state == known:
            self.store.cached += 1 + self.members.size() // 8
            if state < DENSE_STATES:
                self.dense.resize((state + 1) * DENSE_CLASSES, -1)
            start: cython.int
            if self.anywhere:
                for start in self.starts:
                    if self.finals[start] != INFINITY:
                        self.members.push_back(Member(start, 0))
            ended = cython.declare(vector[Member])
            member: Member
            for member in self.members:
                if self.finals[member.first] != INFINITY:
                    weight: cython.double = member.second + self.finals[member.first]
                    ended.push_back(Member(self.owners[member.first], weight))
            _cheapest(cython.address(ended))
            self.accepts.insert(self.accepts.end(), ended.begin(), ended.end())
            self.accept_bounds.push_back(self.accepts.size())
        self.members.clear()
        return state


@cython.cclass
class _Spellings(Speller):
    automaton: Automaton
    atoms: vector[cython.int]

    def __init__(self, patterns: Any, atoms: Any, store: Store) -> None:
        self.automaton, self.atoms = Automaton(patterns, store), atoms

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def test(self, string: cython.int, passed: cython.pointer[vector[cython.int]]) -> cython.int:
        automaton: Automaton = self.automaton
        store: Store = automaton.store
        state: cython.int = automaton.initial
        at: cython.int
        for at in range(store.strings.length(string)):
            state = automaton.step(state, store.letter(store.strings.data(string)[at]))
            if state == DEAD:
                return 0
        for at in range(automaton.accept_bounds[state], automaton.accept_bounds[state + 1]):
            passed.push_back(self.atoms[automaton.accepts[at].first])
        return 0


@cython.cfunc
@cython.exceptval(check=False)
def _cheapest(members: cython.pointer[vector[Member]]) -> cython.void:
    """Sort the members, and keep each one's lowest weight."""
    sort(members.begin(), members.end())
    kept: cython.size_t = 0
    i: cython.size_t
    for i in range(members.size()):
        if not kept or members[0][i].first != members[0][kept - 1].first:
            members[0][kept] = members[0][i]
            kept += 1
    members.resize(kept)
