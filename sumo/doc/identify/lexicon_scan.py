# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Walks a lexicon along the paths of a graph.

The dictionary, the spelling transducer and the graph are composed on demand, so optional vowels
or capitals that hide accents cost only the branches that the text allows.
"""

from typing import Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.algorithm import reverse
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.store import NONE, Store
from cython.cimports.sumo.doc.identify.contexts import NOWHERE, STRAIGHT, Candidate, Split
from cython.cimports.sumo.doc.identify.entries import entries_of
from cython.cimports.sumo.doc.identify.lexicon_scan import (
    Frame,
    Letter,
    Opening,
    Reach,
    Rest,
    Stretch,
    Taken,
)
from cython.cimports.sumo.doc.lexicon.spelling import Move, State, moves_of
from cython.cimports.sumo.doc.matching.lazy_dfa import Automaton
from cython.cimports.sumo.wfst.dictionary import Dictionary
from cython.cimports.sumo.wfst.intern import PairMap, prefetch

from sumo.limits import exceeded, limit

UNKNOWN = cython.declare(cython.int, -2)
MANY_ARCS = cython.declare(cython.int, 128)
KEPT_STEPS = cython.declare(cython.size_t, 1 << 14)
CELLS_PER_LINE = cython.declare(cython.int, 16)
REMEMBERED_LETTERS = cython.declare(cython.size_t, 30_000)


class Scan:
    """A `Lookup`, bound to a store. A match is whole items; a gap between two reads as a space."""

    def __init__(self, lookup: Any, store: Store, origin: Any) -> None:
        self.store = store
        self.origin = origin
        self.dictionary = lookup.lexicon.dictionary
        self.entries = entries_of(lookup.lexicon, store)
        self.attribute = NONE if lookup.attribute is None else store.string(lookup.attribute)
        if lookup.transparent is not None:
            self.transparent = Automaton(lookup.transparent, store)
        self.plain = lookup.is_plain
        self.moves = moves_of(lookup.spelling, store)
        self.budget = limit("matches")

    def expect(self, graph: Graph) -> cython.void:
        """Start to fetch the first steps for a graph of words."""
        i: cython.size_t
        for i in range(graph.arcs.size()):
            label: cython.size_t = self.store.label(graph.arcs[i].item)
            prefetch(self.openings.data() + min(label, self.openings.size()))
            prefetch(self.first_steps.data() + min(label, self.first_steps.size()))

    def run(
        self,
        split: Split,
        start: cython.int,
        ends: Stretch,
        found: cython.pointer[vector[Candidate]],
    ) -> cython.int:
        """Append the entries that start at a node; at least those that end within `ends`."""
        if self.plain and split.graph.linear:
            return self._straight(split, start, ends, found)
        if split.graph.linear and self.transparent is None:
            return self._along(split, start, ends, found)
        self._restart(start)
        number: cython.size_t = 0
        while number < self.frames.size():
            frame: Frame = self.frames[number]
            if not frame.skipped:
                self._insert(cython.address(frame))
            if frame.label != NONE:
                self._read(cython.address(frame))
            else:
                payload: cython.int = self.dictionary.payload(frame.word)
                weight: cython.double = frame.weight + self.moves.states[frame.state].final
                whole: cython.bint = frame.link != NOWHERE and not frame.skipped
                if payload >= 0 and whole and weight != INFINITY:
                    found.push_back(
                        Candidate(frame.node, frame.link, payload, frame.spelling, weight)
                    )
                self._enter(split, number)
            number += 1
        return 0

    def _straight(
        self,
        split: Split,
        start: cython.int,
        ends: Stretch,
        found: cython.pointer[vector[Candidate]],
    ) -> cython.int:
        """One path and no transducer leave nothing to search."""
        arcs: cython.pointer[Arc] = split.graph.arcs.data()
        word: cython.int = self.dictionary.start
        weight: cython.double = 0
        opening: cython.pointer[Opening] = cython.NULL
        payload: cython.int
        node: cython.int
        for node in range(start, ends.high - 1):
            label: cython.int = self.store.label(arcs[node].item)
            if node == start and split.graph.below is not None:
                opening = self._opening(label)
                word, payload = opening.word, opening.payload
            else:
                if arcs[node].gap and node > start:
                    word = opening.spaced if opening else self._step(word, ord(" "))
                opening = cython.NULL
                word = self._spelled(word, label) if word >= 0 else NONE
                payload = self.dictionary.payload(word) if word >= 0 else NONE
            if word < 0:
                return 0
            weight += arcs[node].weight
            if payload >= 0:
                found.push_back(Candidate(node + 1, STRAIGHT, payload, NONE, weight))
        return 0

    def _opening(self, label: cython.int) -> cython.pointer[Opening]:
        """In a text of words, most first labels come again."""
        if cython.cast(cython.size_t, label) >= self.openings.size():
            self.openings.resize(label + 1024, Opening(UNKNOWN, NONE, NONE))
        opening: cython.pointer[Opening] = self.openings.data() + label
        if opening.word == UNKNOWN:
            opening.word = self._spelled(self.dictionary.start, label)
            if opening.word >= 0:
                opening.spaced = self._step(opening.word, ord(" "))
                opening.payload = self.dictionary.payload(opening.word)
        return opening

    def _spelled(self, word: cython.int, label: cython.int) -> cython.int:
        codes: cython.p_int = self.store.strings.data(label)
        i: cython.int
        for i in range(self.store.strings.length(label)):
            if word < 0:
                break
            word = self._step(word, codes[i])
        return word

    def _step(self, word: cython.int, code: cython.int) -> cython.int:
        """In a large alphabet states have thousands of arcs, so the steps from those are kept."""
        if self.dictionary.degree(word) < MANY_ARCS:
            return self.dictionary.step(word, code)
        if self.taken.empty():
            self.taken.assign(KEPT_STEPS, Taken(NONE, NONE, NONE))
        at: cython.size_t = (cython.cast(cython.size_t, word) * 40503 + code) & (KEPT_STEPS - 1)
        if self.taken[at].word != word or self.taken[at].code != code:
            self.taken[at] = Taken(word, code, self.dictionary.step(word, code))
        return self.taken[at].target

    def _along(
        self,
        split: Split,
        start: cython.int,
        ends: Stretch,
        found: cython.pointer[vector[Candidate]],
    ) -> cython.int:
        """On one path the walk depends on the labels alone, so each of its steps is taken once."""
        if self.reaches.empty() or self.letters.size() + self.steps.size > REMEMBERED_LETTERS:
            self._forget()
        reach: cython.int = 0
        weight: cython.double = 0
        node: cython.int
        i: cython.int
        for node in range(start, ends.high - 1):
            arc: cython.pointer[Arc] = cython.address(split.graph.arcs[node])
            label: cython.int = self.store.label(arc.item)
            if self.attribute != NONE:
                label = self.store.value(arc.item, self.attribute)
            if label < 0:
                return 0
            if node == start and split.graph.below is not None:
                reach = self._first_step(label)
            else:
                spaced: cython.bint = node > start and (arc.gap or self.attribute != NONE)
                reach = self._follow(reach, label, spaced)
            if not reach:
                return 0
            weight += arc.weight
            if node + 1 < ends.low or not self.reaches[reach].complete:
                continue
            for i in range(self.reaches[reach].first, self.reaches[reach].last):
                at: Rest = self.resting[i]
                if at.payload >= 0:
                    total: cython.double = at.weight + self.moves.states[at.state].final + weight
                    found.push_back(Candidate(node + 1, STRAIGHT, at.payload, at.spelling, total))
        return 0

    def _restart(self, node: cython.int) -> cython.int:
        """Leave only the frame that starts at a node. The reaches go too, with their letters."""
        self.frames.clear()
        self.letters.clear()
        self.reaches.clear()
        start: Frame = Frame(self.dictionary.start, 0, node, NOWHERE, NONE, 0, False, NONE, 0)
        self.frames.push_back(start)
        return 0

    def _forget(self) -> cython.int:
        self.resting.clear()
        self.first_steps.clear()
        self.steps = PairMap()
        self._restart(0)
        return self._rest()

    def _first_step(self, label: cython.int) -> cython.int:
        """In a text of words, the start has a step for nearly every label."""
        if cython.cast(cython.size_t, label) >= self.first_steps.size():
            self.first_steps.resize(label + 1024, NONE)
        if self.first_steps[label] == NONE:
            after: cython.int = self._advance(0, label, False)
            self.first_steps[label] = after
        return self.first_steps[label]

    def _follow(self, reach: cython.int, label: cython.int, spaced: cython.bint) -> cython.int:
        key: cython.int = 2 * label + spaced
        kept: cython.int = self.reaches[reach].label
        if kept == key:
            return self.reaches[reach].after
        after: cython.int = NONE if kept == NONE else self.steps.get(reach, key)
        if after == NONE:
            after = self._advance(reach, label, spaced)
            if kept == NONE:
                self.reaches[reach].label, self.reaches[reach].after = key, after
            else:
                self.steps.put(reach, key, after)
        return after

    def _advance(self, reach: cython.int, label: cython.int, spaced: cython.bint) -> cython.int:
        """The reach after one more label, or 0 if no entry goes on so."""
        if not self.store.strings.length(label):
            return 0
        self.frames.clear()
        letters: cython.size_t = self.letters.size()
        i: cython.int
        for i in range(self.reaches[reach].first, self.reaches[reach].last):
            prefetch(self.dictionary.cells + self.resting[i].word)
        for i in range(self.reaches[reach].first, self.reaches[reach].last):
            at: Rest = self.resting[i]
            frame: Frame = Frame(
                at.word, at.state, 0, NOWHERE, label, -spaced, False, at.spelling, at.weight
            )
            self._read(cython.address(frame))
        reach = self._rest()
        if not reach:
            self.letters.resize(letters)
        return reach

    def _rest(self) -> cython.int:
        """Walk the frames on to the end of their label, and make a reach of them."""
        reach: Reach = Reach(self.resting.size(), 0, False, NONE, 0)
        number: cython.size_t = 0
        while number < self.frames.size():
            frame: Frame = self.frames[number]
            number += 1
            self._insert(cython.address(frame))
            if frame.label != NONE:
                self._read(cython.address(frame))
                continue
            payload: cython.int = self.dictionary.payload(frame.word)
            if frame.weight + self.moves.states[frame.state].final == INFINITY:
                payload = NONE
            reach.complete |= payload >= 0
            self.resting.push_back(
                Rest(frame.word, frame.state, frame.spelling, payload, frame.weight)
            )
        reach.last = self.resting.size()
        if reach.first == reach.last:
            return 0
        self.reaches.push_back(reach)
        return self.reaches.size() - 1

    def _enter(self, split: Split, number: cython.int) -> cython.int:
        """Start on each item that leaves a frame's node."""
        origin: Frame = self.frames[number]
        inside: cython.bint = origin.link != NOWHERE
        edge: cython.int
        for edge in range(split.nodes[origin.node].first, split.nodes[origin.node + 1].first):
            arc: cython.pointer[Arc] = cython.address(split.graph.arcs[split.edges[edge].arc])
            frame: Frame = origin
            frame.node = split.edges[edge].head
            frame.link = split.link(origin.link, edge)
            frame.weight += arc.weight
            if inside and self.transparent is not None:
                state: cython.int = self.transparent.step(self.transparent.initial, arc.item)
                if self.transparent.weight(state, 0) != INFINITY:
                    frame.skipped = True
                    self.frames.push_back(frame)
                    if self.frames.size() > self.budget:
                        self._overflow()
            frame.skipped = False
            if self.attribute == NONE:
                frame.label = self.store.label(arc.item)
                frame.offset = -1 if inside and arc.gap else 0
            else:
                frame.label = self.store.value(arc.item, self.attribute)
                frame.offset = -1 if inside else 0
            if frame.label >= 0 and self.store.strings.length(frame.label):
                self._read(cython.address(frame))
        return 0

    def _insert(self, frame: cython.pointer[Frame]) -> cython.int:
        """Take the entry's characters that the text may leave out.

        A state of the dictionary has few arcs among them, so those are tried on the moves.
        """
        state: cython.pointer[State] = self.moves.states.data() + frame.state
        if state.first == state.last:
            return 0
        chars: cython.p_const_int = self.dictionary.chars(frame.word)
        targets: cython.p_const_int = self.dictionary.targets(frame.word)
        end: cython.int = self.dictionary.degree(frame.word)
        arc: cython.int = end
        i: cython.int
        while arc and chars[arc - 1] >= state.low:
            arc -= 1
        while arc < end and chars[arc] < state.high:
            for i in range(state.first, state.last):
                move: cython.pointer[Move] = self.moves.inserting.data() + i
                if self.moves.holds(move, chars[arc]):
                    self._push(frame, move, targets[arc], chars[arc])
            arc += 1
        return 0

    def _read(self, frame: cython.pointer[Frame]) -> cython.int:
        """Take the next character of a label by each move that reads it. The frame is spent."""
        code: cython.int = ord(" ")
        if frame.offset >= 0:
            code = self.store.strings.data(frame.label)[frame.offset]
        frame.offset += 1
        if frame.offset == self.store.strings.length(frame.label):
            frame.label = NONE
        dictionary: Dictionary = self.dictionary
        word: cython.int = frame.word
        arc: cython.int
        move: cython.pointer[Move] = self.moves.on(frame.state, code)
        while move.target != NONE:
            if move.entry == NONE:
                self._push(frame, move, word, NONE)
            elif move.low + 1 == move.high:
                after: cython.int = dictionary.step(word, move.low)
                if after >= 0:
                    self._push(frame, move, after, move.low)
            else:
                for arc in range(dictionary.degree(word)):
                    code = dictionary.chars(word)[arc]
                    if self.moves.holds(move, code):
                        self._push(frame, move, dictionary.targets(word)[arc], code)
            move += 1
        return 0

    def _push(
        self,
        frame: cython.pointer[Frame],
        move: cython.pointer[Move],
        word: cython.int,
        code: cython.int,
    ) -> cython.int:
        """Queue a frame's successor, which has taken one more character of an entry, or NONE."""
        prefetch(self.dictionary.cells + word)
        prefetch(self.dictionary.cells + word + CELLS_PER_LINE)
        spelling: cython.int = frame.spelling
        if code != NONE:
            self.letters.push_back(Letter(code, spelling))
            spelling = self.letters.size() - 1
        self.frames.push_back(frame[0])
        after: cython.pointer[Frame] = cython.address(self.frames.back())
        after.word, after.state, after.spelling = word, move.target, spelling
        after.weight = frame.weight + move.weight
        return 0 if self.frames.size() <= self.budget else self._overflow()

    def _overflow(self) -> cython.int:
        advice = "Its spelling transducer gives one text too many readings."
        raise exceeded("matches", f"lookup in {self.origin.name}", advice).at(self.origin.place)

    def spell(self, found: cython.pointer[vector[Candidate]]) -> cython.int:
        """Turn the spellings of the matches that were kept into strings of the store.

        What they need lies far apart in memory, so each round fetches it for them all.
        """
        if self.plain and found[0][0].spelling == NONE:
            return 0
        self.spelled.clear()
        self.bounds.assign(1, 0)
        i: cython.size_t
        for i in range(found.size()):
            letter: cython.int = found[0][i].spelling
            while letter != NONE:
                self.spelled.push_back(self.letters[letter].code)
                letter = self.letters[letter].previous
            reverse(self.spelled.begin() + self.bounds[i], self.spelled.end())
            self.bounds.push_back(self.spelled.size())
            length: cython.int = self.bounds[i + 1] - self.bounds[i]
            self.store.strings.expect(self.spelled.data() + self.bounds[i], length)
        self.entries.expect(found)
        for i in range(found.size()):
            length = self.bounds[i + 1] - self.bounds[i]
            codes: cython.p_int = self.spelled.data() + self.bounds[i]
            found[0][i].spelling = self.store.strings.add(codes, length)
        return 0
