# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Finds the matches of a pattern on one level of a corpus (a track).

From each node, a breadth-first search visits the pairs of a node and a state of the pattern's lazy
automaton. No pair is visited twice from one start, so paths are never enumerated. Out come the hits
in text order, each with its span and its arcs.

The time is linear in the corpus for a pattern of bounded length. In the worst case it is quadratic
in the length of a chunk, so the caller is asked at intervals whether to go on.
"""

from collections.abc import Callable
from typing import Any

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libcpp.algorithm import reverse, sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.corpus.search.track import Track
from cython.cimports.sumo.doc.core.store import EDGE, Store
from cython.cimports.sumo.doc.matching.lazy_dfa import DEAD, Automaton
from cython.cimports.sumo.wfst.dictionary import frozen, ints, text_of
from cython.cimports.sumo.wfst.intern import Interner

# A frame of the search: a node and a state, the arc and the `previous` frame that led there, and
# an earlier frame of the same node (`rival`).
SearchFrame = cython.struct(
    node=cython.int, state=cython.int, arc=cython.int, previous=cython.int, rival=cython.int
)
# Its arcs are `count` numbers of the pool, from position `first`.
Hit = cython.struct(
    chunk=cython.int, start=cython.int, end=cython.int, first=cython.int, count=cython.int
)
NONE = cython.declare(cython.int, -1)
STEPS_PER_CHECK = cython.declare(cython.int, 4096)


def tally(numbers: memoryview, size: cython.int) -> list[int]:
    """How often each number from 0 up to `size` occurs."""
    counts = cython.declare(vector[cython.int])
    counts.resize(size)
    values: cython.p_const_int = ints(numbers)
    i: cython.Py_ssize_t
    for i in range(len(numbers)):
        if 0 <= values[i] < size:
            counts[values[i]] += 1
    return counts


@cython.final
@cython.cclass
class Hits:
    """The matches of a pattern, in the order of the text.

    `strategy` is "all", or "longest" or "shortest" for leftmost matches that do not overlap. In a
    graph with several readings a span matches once. `check` is called every so often with the
    number of items that the hits and the automaton hold, and may raise an error. With `patterns` of
    None nothing is searched, and the caller adds the hits.
    """

    track: Track
    store: Store
    automaton: Automaton
    check: Any
    every: cython.bint
    longest: cython.bint
    steps: cython.int
    numbers: vector[cython.int]
    frames: vector[SearchFrame]
    latest: vector[cython.int]
    hits: vector[Hit]
    pool: vector[cython.int]

    def __init__(
        self,
        track: Track,
        patterns: Any,
        strategy: str,
        fold: Callable[[str], str] | None,
        check: Callable[[int], None],
    ) -> None:
        self.track = track
        if patterns is None:
            return
        self.check, self.store = check, Store()
        self.every, self.longest = strategy == "all", strategy == "longest"
        track.renumber(self.store, fold, cython.address(self.numbers))
        self.automaton = Automaton(patterns, self.store)
        chunk: cython.int
        for chunk in range(track.chunks):
            self._search(chunk)
        self._pause()
        self.automaton = self.store = self.check = None

    def __len__(self) -> int:
        return self.hits.size()

    def add(
        self,
        chunk: cython.int,
        start: cython.int,
        end: cython.int,
        first: cython.int,
        count: cython.int,
    ) -> None:
        """Append a hit whose arcs are `count` in a row, from `first` on."""
        if not (0 <= chunk < self.track.chunks and 0 <= first <= first + count <= self.track.size):
            raise IndexError((chunk, first, count))
        self.hits.push_back(Hit(chunk, start, end, self.pool.size(), count))
        arc: cython.int
        for arc in range(first, first + count):
            self.pool.push_back(arc)

    def span(self, number: cython.size_t) -> tuple[int, int, int]:
        """The chunk of a hit, and where it starts and ends there."""
        hit: Hit = self.hits.at(number)
        return hit.chunk, hit.start, hit.end

    def arcs(self, number: cython.size_t) -> list[int]:
        hit: Hit = self.hits.at(number)
        return [self.pool[i] for i in range(hit.first, hit.first + hit.count)]

    def chunks(self) -> memoryview:
        found = cython.declare(vector[cython.int])
        hit: Hit
        for hit in self.hits:
            found.push_back(hit.chunk)
        return frozen(found.data(), found.size())

    def keys(
        self, chosen: memoryview, attribute: str | None, onward: cython.bint, needs: str | None
    ) -> tuple[memoryview, list[str]]:
        """Give each chosen hit a key: its labels, or its values of an attribute, joined by spaces.

        Returns the number of each hit's key, and the list of distinct keys. With `onward`, the item
        after the hit is part of its key. The number is -1 where there is no such item, or where no
        item has the attribute named by `needs`.
        """
        track: Track = self.track
        name: cython.int = NONE if attribute is None else track.find(attribute)
        needed: cython.int = NONE if needs is None else track.find(needs)
        by_label: cython.bint = attribute is None
        spellings: Interner = Interner()
        found = cython.declare(vector[cython.int])
        path = cython.declare(vector[cython.int])
        codes = cython.declare(vector[cython.int])
        # By item: the key of a hit that is that item alone
        alone = cython.declare(vector[cython.int])
        alone.assign(track.item_count, NONE)
        numbers: cython.p_const_int = ints(chosen)
        i: cython.Py_ssize_t
        j: cython.size_t
        for i in range(len(chosen)):
            hit: Hit = self.hits.at(numbers[i])
            only: cython.int = NONE
            if hit.count == 1 and not onward:
                only = track.items[self.pool[hit.first]]
                if alone[only] != NONE:
                    found.push_back(alone[only])
                    continue
            path.assign(self.pool.begin() + hit.first, self.pool.begin() + hit.first + hit.count)
            kept: cython.bint = needs is None
            for j in range(0 if kept else path.size()):
                kept |= self._field(path[j], needed) != NONE
            if onward and path.empty():
                kept = False
            elif onward:
                node: cython.int = track.heads[path.back()]
                kept &= track.outgoing[node] < track.outgoing[node + 1]
                path.push_back(track.outgoing[node])
            codes.clear()
            for j in range(path.size() if kept else 0):
                if j:
                    codes.push_back(ord(" "))
                self._spell(path[j], by_label, name, cython.address(codes))
            found.push_back(spellings.add(codes.data(), codes.size()) if kept else NONE)
            if only != NONE:
                alone[only] = found.back()
        keys = [text_of(spellings.data(i), spellings.length(i)) for i in range(spellings.size)]
        return frozen(found.data(), found.size()), keys

    @cython.cfunc
    def _field(self, arc: cython.int, name: cython.int) -> cython.int:
        """Where an attribute of an arc's item starts among the track's fields, or NONE."""
        item: cython.int = self.track.items[arc]
        at: cython.int
        for at in range(self.track.field_bounds[item] + 1, self.track.field_bounds[item + 1], 2):
            if self.track.fields[at] == name:
                return at
        return NONE

    @cython.cfunc
    def _spell(
        self,
        arc: cython.int,
        by_label: cython.bint,
        name: cython.int,
        codes: cython.pointer[vector[cython.int]],
    ) -> cython.int:
        track: Track = self.track
        item: cython.int = track.items[arc]
        if by_label:
            return self._append(track.fields[track.field_bounds[item]], codes)
        first: cython.int = self._field(arc, name)
        if first == NONE or track.fields[first + 1] < 0:
            codes.push_back(ord("_"))
            return 0
        end: cython.int = track.field_bounds[item + 1]
        if first + 2 == end or track.fields[first + 2] != name:
            return self._append(track.fields[first + 1], codes)
        # Several values are stored in the order in which the corpus first had them.
        code: cython.Py_UCS4
        joined: str = "|".join(dict(track.symbol(arc).attrs)[track.string(name)])
        for code in joined:
            codes.push_back(ord(code))
        return 0

    @cython.cfunc
    def _append(self, string: cython.int, codes: cython.pointer[vector[cython.int]]) -> cython.int:
        at: cython.int
        for at in range(self.track.code_bounds[string], self.track.code_bounds[string + 1]):
            codes.push_back(self.track.codes[at])
        return 0

    @cython.cfunc
    def _search(self, chunk: cython.int) -> cython.int:
        track: Track = self.track
        first: cython.int = track.bounds[chunk]
        last: cython.int = track.bounds[chunk + 1] - 1
        linear: cython.bint = True
        node: cython.int
        for node in range(first, last):
            arc: cython.int = track.outgoing[node]
            linear &= track.outgoing[node + 1] == arc + 1 and track.heads[arc] == node + 1
        self.latest.assign(last + 1 - first, 0)
        before: cython.size_t = self.hits.size()
        node = first
        while node < last:
            known: cython.size_t = self.hits.size()
            self._explore(chunk, node, first, last)
            moved: cython.bint = linear and not self.every and self.hits.size() > known
            node += self.hits.back().count if moved else 1
        if not linear:
            self._choose(before)
        return 0

    @cython.cfunc
    def _explore(
        self, chunk: cython.int, node: cython.int, first: cython.int, last: cython.int
    ) -> cython.int:
        """Record the matches that start at a node."""
        track: Track = self.track
        automaton: Automaton = self.automaton
        self.frames.clear()
        self.frames.push_back(SearchFrame(node, automaton.initial, NONE, NONE, NONE))
        if node == first:
            self.frames.push_back(
                SearchFrame(node, automaton.step(automaton.initial, EDGE), NONE, NONE, NONE)
            )
        best: cython.int = NONE
        number: cython.int = 0
        arc: cython.int
        while cython.cast(cython.size_t, number) < self.frames.size():
            frame: SearchFrame = self.frames[number]
            if frame.arc != NONE and self._accepts(frame.state, frame.node == last):
                if self.every:
                    self._record(chunk, number)
                elif best == NONE or self._beats(frame, self.frames[best]):
                    best = number
            if self.every or self.longest or best != number:
                for arc in range(track.outgoing[frame.node], track.outgoing[frame.node + 1]):
                    state: cython.int = automaton.step(frame.state, self.numbers[track.items[arc]])
                    if state != DEAD:
                        self._reach(SearchFrame(track.heads[arc], state, arc, number, NONE), first)
            number += 1
            self.steps += 1
            if self.steps >= STEPS_PER_CHECK:
                self._pause()
        if best != NONE:
            self._record(chunk, best)
        return 0

    @cython.cfunc
    def _accepts(self, state: cython.int, at_edge: cython.bint) -> cython.bint:
        if self.automaton.accept_bounds[state] < self.automaton.accept_bounds[state + 1]:
            return True
        return at_edge and self._accepts(self.automaton.step(state, EDGE), False)

    @cython.cfunc
    def _beats(self, frame: SearchFrame, other: SearchFrame) -> cython.bint:
        further: cython.int = self.track.ends[frame.arc] - self.track.ends[other.arc]
        further = further or frame.node - other.node
        return further > 0 if self.longest else further < 0

    @cython.cfunc
    def _reach(self, frame: SearchFrame, first: cython.int) -> cython.int:
        """Add a frame, unless its node was reached in the same state."""
        at: cython.int = self.latest[frame.node - first]
        # `latest` is never cleared: an entry counts if it points to a frame of its node.
        if cython.cast(cython.size_t, at) < self.frames.size() and (
            self.frames[at].node == frame.node
        ):
            frame.rival = at
        at = frame.rival
        while at != NONE:
            self.steps += 1
            if self.frames[at].state == frame.state:
                return 0
            at = self.frames[at].rival
        self.latest[frame.node - first] = self.frames.size()
        self.frames.push_back(frame)
        return 0

    @cython.cfunc
    def _record(self, chunk: cython.int, number: cython.int) -> cython.int:
        first: cython.int = self.pool.size()
        while self.frames[number].arc != NONE:
            self.pool.push_back(self.frames[number].arc)
            number = self.frames[number].previous
        reverse(self.pool.begin() + first, self.pool.end())
        start: cython.int = self.track.starts[self.pool[first]]
        end: cython.int = max(start, self.track.ends[self.pool.back()])
        self.hits.push_back(Hit(chunk, start, end, first, self.pool.size() - first))
        self.steps += self.hits.back().count
        if self.every and self.hits.size() > 1:
            # A chunk's first node is explored with and without the edge before it.
            twin: Hit = self.hits[self.hits.size() - 2]
            if (
                self.pool[twin.first] == self.pool[first]
                and self.pool[first - 1] == self.pool.back()
            ):
                self.hits.pop_back()
                self.pool.resize(first)
        return 0

    @cython.cfunc
    def _choose(self, before: cython.size_t) -> cython.int:
        """Sort a chunk's hits by span, and drop those that repeat or (unless `every`) overlap.

        This is needed where there are several readings, since node order is then not text order.
        """
        found = cython.declare(vector[Hit])
        order = cython.declare(vector[pair[cython.longlong, cython.int]])
        i: cython.size_t
        for i in range(before, self.hits.size()):
            hit: Hit = self.hits[i]
            key: cython.longlong = cython.cast(cython.longlong, hit.start) << 32
            key += -hit.end if self.longest else hit.end
            order.push_back(pair[cython.longlong, cython.int](key, found.size()))
            found.push_back(hit)
        sort(order.begin(), order.end())
        self.hits.resize(before)
        for i in range(order.size()):
            if i and order[i].first == order[i - 1].first:
                continue
            if not i or self.every or found[order[i].second].start >= self.hits.back().end:
                self.hits.push_back(found[order[i].second])
        return 0

    @cython.cfunc
    def _pause(self) -> cython.int:
        """Let Ctrl-C and the caller's limits stop the search."""
        self.steps = 0
        PyErr_CheckSignals()
        self.check(self.pool.size() + self.frames.size() + 8 * self.store.cached)
        return 0
