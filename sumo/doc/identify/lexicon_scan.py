# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Finds the entries of a lexicon that start at one node of a graph.

This is the lazy composition of three machines: the lexicon's dictionary automaton, its spelling
transducer, and the graph. A frame is one state of that composition. Only the frames that the text
allows are visited, so optional vowels or capitals that hide accents cost little. The result is a
list of candidates, each with its end node, its path, its payload and its weight.

There are four versions of the search, which find the same matches:

- `_scan_plain`, for a single path and no transducer, simply follows the dictionary.
- `_scan_variants` follows it in a few places at once, if the transducer only substitutes letters.
- `_scan_path`, for a single path with any other transducer, is a lazy subset construction. It
  remembers which frames each sequence of labels leads to, so a repeated word costs one lookup.
- `run` itself searches any other graph breadth first. The limit `matches` bounds its frames.

A lexicon that is a transducer has a trellis in place of the dictionary. Its prefixes then serve as
the dictionary's states, and a candidate may turn out to have no analysis.
"""

from typing import Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.algorithm import reverse
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.store import NONE, Store
from cython.cimports.sumo.doc.identify.contexts import NOWHERE, STRAIGHT, Candidate, ContextProduct
from cython.cimports.sumo.doc.identify.entries import entries_of
from cython.cimports.sumo.doc.identify.lexicon_scan import (
    CachedStep,
    FirstWord,
    FrameSubset,
    Letter,
    NodeRange,
    ScanFrame,
    SubsetMember,
)
from cython.cimports.sumo.doc.lexicon.spelling import SpellingMove, SpellingState, moves_of
from cython.cimports.sumo.doc.matching.lazy_dfa import Automaton
from cython.cimports.sumo.wfst.dictionary import Dictionary
from cython.cimports.sumo.wfst.intern import PairMap, prefetch

from sumo.limits import exceeded, limit

UNKNOWN = cython.declare(cython.int, -2)
MANY_ARCS = cython.declare(cython.int, 128)
KEPT_STEPS = cython.declare(cython.size_t, 1 << 14)
CELLS_PER_LINE = cython.declare(cython.int, 16)
REMEMBERED_LETTERS = cython.declare(cython.size_t, 30_000)
WAYS_PER_LETTER = cython.declare(cython.size_t, 8)


class LexiconScan:
    """A `Lookup`, bound to a store. A match is made of whole items, and a gap reads as a space."""

    def __init__(self, lookup: Any, store: Store, origin: Any) -> None:
        self.store = store
        self.origin = origin
        self.entries = entries_of(lookup.lexicon, store)
        if self.entries.parser is None:
            self.dictionary = lookup.lexicon.dictionary
        else:
            self.trellis = self.entries.parser.trellis
            self.alphabet = list(map(ord, lookup.lexicon.table.letters))
        self.attribute = NONE if lookup.attribute is None else store.string(lookup.attribute)
        if lookup.transparent is not None:
            self.transparent = Automaton(lookup.transparent, store)
        self.plain = lookup.is_plain and self.trellis is None
        self.moves = moves_of(lookup.spelling, store)
        self.substitutes = self.moves.substitutes and self.trellis is None and not self.plain
        self.substitutes &= lookup.attribute is None and lookup.transparent is None
        self.budget = limit("matches")

    def expect(self, graph: Graph) -> cython.void:
        """Prefetch what is remembered about the labels of a graph of words."""
        i: cython.size_t
        for i in range(graph.arcs.size()):
            label: cython.size_t = self.store.label(graph.arcs[i].item)
            prefetch(self.first_words.data() + min(label, self.first_words.size()))
            prefetch(self.first_steps.data() + min(label, self.first_steps.size()))

    def run(
        self,
        product: ContextProduct,
        start: cython.int,
        ends: NodeRange,
        found: cython.pointer[vector[Candidate]],
    ) -> cython.int:
        """Append the entries that start at a node. Any that end outside `ends` may be left out."""
        if self.plain and product.graph.linear:
            return self._scan_plain(product, start, ends, found)
        if self.substitutes and product.graph.linear:
            return self._scan_variants(product, start, ends, found)
        if product.graph.linear and self.transparent is None:
            return self._scan_path(product, start, ends, found)
        self._restart(start)
        number: cython.size_t = 0
        while number < self.frames.size():
            frame: ScanFrame = self.frames[number]
            if not frame.skipped:
                self._insert(cython.address(frame))
            if frame.label != NONE:
                self._read(cython.address(frame))
            else:
                payload: cython.int = self.payload(frame.dict_state)
                weight: cython.double = frame.weight + self.moves.states[frame.state].final
                whole: cython.bint = frame.link != NOWHERE and not frame.skipped
                if payload >= 0 and whole and weight != INFINITY:
                    found.push_back(
                        Candidate(frame.node, frame.link, payload, frame.spelling, weight)
                    )
                self._enter(product, number)
            number += 1
        return 0

    def _scan_plain(
        self,
        product: ContextProduct,
        start: cython.int,
        ends: NodeRange,
        found: cython.pointer[vector[Candidate]],
    ) -> cython.int:
        """Follow the dictionary along a single path, when there is no spelling transducer."""
        arcs: cython.pointer[Arc] = product.graph.arcs.data()
        dict_state: cython.int = self.dictionary.start
        weight: cython.double = 0
        first_word: cython.pointer[FirstWord] = cython.NULL
        payload: cython.int
        node: cython.int
        for node in range(start, ends.high - 1):
            label: cython.int = self.store.label(arcs[node].item)
            if node == start and product.graph.below is not None:
                first_word = self._first_word(label)
                dict_state, payload = first_word.dict_state, first_word.payload
            else:
                if arcs[node].gap and node > start:
                    dict_state = (
                        first_word.spaced if first_word else self._step(dict_state, ord(" "))
                    )
                first_word = cython.NULL
                dict_state = self._spelled(dict_state, label) if dict_state >= 0 else NONE
                payload = self.dictionary.payload(dict_state) if dict_state >= 0 else NONE
            if dict_state < 0:
                return 0
            weight += arcs[node].weight
            if payload >= 0:
                found.push_back(Candidate(node + 1, STRAIGHT, payload, NONE, weight))
        return 0

    def _first_word(self, label: cython.int) -> cython.pointer[FirstWord]:
        """Where a label leads from the dictionary's start. It is remembered, since words repeat."""
        if cython.cast(cython.size_t, label) >= self.first_words.size():
            self.first_words.resize(label + 1024, FirstWord(UNKNOWN, NONE, NONE))
        first_word: cython.pointer[FirstWord] = self.first_words.data() + label
        if first_word.dict_state == UNKNOWN:
            first_word.dict_state = self._spelled(self.dictionary.start, label)
            if first_word.dict_state >= 0:
                first_word.spaced = self._step(first_word.dict_state, ord(" "))
                first_word.payload = self.dictionary.payload(first_word.dict_state)
        return first_word

    def _spelled(self, dict_state: cython.int, label: cython.int) -> cython.int:
        """The state of the dictionary after the characters of a label, or -1."""
        codes: cython.p_int = self.store.strings.data(label)
        i: cython.int
        for i in range(self.store.strings.length(label)):
            if dict_state < 0:
                break
            dict_state = self._step(dict_state, codes[i])
        return dict_state

    def _step(self, dict_state: cython.int, code: cython.int) -> cython.int:
        """One step in the dictionary. It is cached for states with many arcs, as in Chinese."""
        if self.dictionary.degree(dict_state) < MANY_ARCS:
            return self.dictionary.step(dict_state, code)
        if self.cached_steps.empty():
            self.cached_steps.assign(KEPT_STEPS, CachedStep(NONE, NONE, NONE))
        at: cython.size_t = (cython.cast(cython.size_t, dict_state) * 40503 + code) & (
            KEPT_STEPS - 1
        )
        if self.cached_steps[at].dict_state != dict_state or self.cached_steps[at].code != code:
            self.cached_steps[at] = CachedStep(
                dict_state, code, self.dictionary.step(dict_state, code)
            )
        return self.cached_steps[at].target

    def _scan_variants(
        self,
        product: ContextProduct,
        start: cython.int,
        ends: NodeRange,
        found: cython.pointer[vector[Candidate]],
    ) -> cython.int:
        """Follow the dictionary along a single path. The members from `first` on are alive."""
        arcs: cython.pointer[Arc] = product.graph.arcs.data()
        self.letters.clear()
        self.members.assign(1, SubsetMember(self.dictionary.start, 0, NONE, NONE, 0))
        first: cython.size_t = 0
        weight: cython.double = 0
        node: cython.int
        code: cython.int
        for node in range(start, ends.high - 1):
            label: cython.int = self.store.label(arcs[node].item)
            if arcs[node].gap and node > start:
                first = self._substitute(first, ord(" "))
            for code in self.store.strings.data(label)[: self.store.strings.length(label)]:
                first = self._substitute(first, code)
            if first == self.members.size() or not self.store.strings.length(label):
                break
            weight += arcs[node].weight
            at: SubsetMember
            for at in (self.members.data() + first)[: self.members.size() - first]:
                if (payload := self.dictionary.payload(at.dict_state)) >= 0:
                    total: cython.double = at.weight + self.moves.states[0].final + weight
                    found.push_back(Candidate(node + 1, STRAIGHT, payload, at.spelling, total))
        return 0

    def _substitute(self, first: cython.int, code: cython.int) -> cython.int:
        """Read a character from each member from `first` on. Returns where the new ones start."""
        last: cython.int = self.members.size()
        i: cython.int
        for i in range(first, last):
            at: SubsetMember = self.members[i]
            move: cython.pointer[SpellingMove] = self.moves.on(0, code)
            while move.target != NONE:
                after: cython.int = self._step(at.dict_state, move.low)
                if after >= 0:
                    weight: cython.double = at.weight + move.weight
                    self.members.push_back(SubsetMember(after, 0, self.letters.size(), 0, weight))
                    self.letters.push_back(Letter(move.low, at.spelling))
                move += 1
        return last if self.members.size() <= self.budget else self._overflow()

    def _scan_path(
        self,
        product: ContextProduct,
        start: cython.int,
        ends: NodeRange,
        found: cython.pointer[vector[Candidate]],
    ) -> cython.int:
        """Search along a single path, by steps from one remembered subset of frames to the next."""
        remembered: cython.size_t = self.letters.size() + self.steps.size
        if self.trellis is not None:
            remembered += self.trellis.ways.size() // WAYS_PER_LETTER
        if self.subsets.empty() or remembered > REMEMBERED_LETTERS:
            self._forget()
        subset: cython.int = 0
        weight: cython.double = 0
        node: cython.int
        i: cython.int
        for node in range(start, ends.high - 1):
            arc: cython.pointer[Arc] = cython.address(product.graph.arcs[node])
            label: cython.int = self.store.label(arc.item)
            if self.attribute != NONE:
                label = self.store.value(arc.item, self.attribute)
            if label < 0:
                return 0
            if node == start and product.graph.below is not None:
                subset = self._first_step(label)
            else:
                spaced: cython.bint = node > start and (arc.gap or self.attribute != NONE)
                subset = self._follow(subset, label, spaced)
            if not subset:
                return 0
            weight += arc.weight
            if node + 1 < ends.low or not self.subsets[subset].complete:
                continue
            for i in range(self.subsets[subset].first, self.subsets[subset].last):
                at: SubsetMember = self.members[i]
                if at.payload >= 0:
                    total: cython.double = at.weight + self.moves.states[at.state].final + weight
                    found.push_back(Candidate(node + 1, STRAIGHT, at.payload, at.spelling, total))
        return 0

    def _restart(self, node: cython.int) -> cython.int:
        """Start again with one frame, at a node. This also drops the remembered subsets."""
        self.frames.clear()
        self.letters.clear()
        self.subsets.clear()
        start: cython.int = 0
        if self.trellis is None:
            start = self.dictionary.start
        else:
            self.trellis.clear()
        self.frames.push_back(ScanFrame(start, 0, node, NOWHERE, NONE, 0, False, NONE, 0))
        return 0

    def _forget(self) -> cython.int:
        """Drop the remembered subsets, to bound memory, and make the initial one again."""
        self.members.clear()
        self.first_steps.clear()
        self.steps = PairMap()
        self._restart(0)
        return self._make_subset()

    def _first_step(self, label: cython.int) -> cython.int:
        """`_follow` from the initial subset, which has so many steps that they go in an array."""
        if cython.cast(cython.size_t, label) >= self.first_steps.size():
            self.first_steps.resize(label + 1024, NONE)
        if self.first_steps[label] == NONE:
            after: cython.int = self._advance(0, label, False)
            self.first_steps[label] = after
        return self.first_steps[label]

    def _follow(self, subset: cython.int, label: cython.int, spaced: cython.bint) -> cython.int:
        """`_advance`, remembered. `spaced` says whether a space comes before the label."""
        key: cython.int = 2 * label + spaced
        kept: cython.int = self.subsets[subset].label
        if kept == key:
            return self.subsets[subset].after
        after: cython.int = NONE if kept == NONE else self.steps.get(subset, key)
        if after == NONE:
            after = self._advance(subset, label, spaced)
            if kept == NONE:
                self.subsets[subset].label, self.subsets[subset].after = key, after
            else:
                self.steps.put(subset, key, after)
        return after

    def _advance(self, subset: cython.int, label: cython.int, spaced: cython.bint) -> cython.int:
        """The subset after one more label, or 0 if no entry continues that way."""
        if not self.store.strings.length(label):
            return 0
        self.frames.clear()
        letters: cython.size_t = self.letters.size()
        i: cython.int
        if self.trellis is None:
            for i in range(self.subsets[subset].first, self.subsets[subset].last):
                prefetch(self.dictionary.cells + self.members[i].dict_state)
        for i in range(self.subsets[subset].first, self.subsets[subset].last):
            at: SubsetMember = self.members[i]
            frame: ScanFrame = ScanFrame(
                at.dict_state, at.state, 0, NOWHERE, label, -spaced, False, at.spelling, at.weight
            )
            self._read(cython.address(frame))
        subset = self._make_subset()
        if not subset:
            self.letters.resize(letters)
        return subset

    def _make_subset(self) -> cython.int:
        """Run the frames to the end of their label. Returns the subset that they form, or 0."""
        subset: FrameSubset = FrameSubset(self.members.size(), 0, False, NONE, 0)
        number: cython.size_t = 0
        while number < self.frames.size():
            frame: ScanFrame = self.frames[number]
            number += 1
            self._insert(cython.address(frame))
            if frame.label != NONE:
                self._read(cython.address(frame))
                continue
            payload: cython.int = self.payload(frame.dict_state)
            if frame.weight + self.moves.states[frame.state].final == INFINITY:
                payload = NONE
            subset.complete |= payload >= 0
            self.members.push_back(
                SubsetMember(frame.dict_state, frame.state, frame.spelling, payload, frame.weight)
            )
        subset.last = self.members.size()
        if subset.first == subset.last:
            return 0
        self.subsets.push_back(subset)
        return self.subsets.size() - 1

    def _enter(self, product: ContextProduct, number: cython.int) -> cython.int:
        """Begin to read each item that leaves a frame's node, or pass over it if transparent."""
        origin: ScanFrame = self.frames[number]
        inside: cython.bint = origin.link != NOWHERE
        edge: cython.int
        for edge in range(product.nodes[origin.node].first, product.nodes[origin.node + 1].first):
            arc: cython.pointer[Arc] = cython.address(product.graph.arcs[product.edges[edge].arc])
            frame: ScanFrame = origin
            frame.node = product.edges[edge].head
            frame.link = product.link(origin.link, edge)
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

    def _insert(self, frame: cython.pointer[ScanFrame]) -> cython.int:
        """Follow the moves that read a character of the entry and nothing of the text.

        Few arcs of a dictionary state carry such a character (a vowel mark, say), so the loop goes
        over those arcs and tests the moves on each.
        """
        state: cython.pointer[SpellingState] = self.moves.states.data() + frame.state
        if state.first == state.last:
            return 0
        i: cython.int
        if self.trellis is not None:
            for i in range(state.first, state.last):
                self._try_letters(frame, self.moves.inserting.data() + i)
            return 0
        chars: cython.p_const_int = self.dictionary.chars(frame.dict_state)
        targets: cython.p_const_int = self.dictionary.targets(frame.dict_state)
        end: cython.int = self.dictionary.degree(frame.dict_state)
        arc: cython.int = end
        while arc and chars[arc - 1] >= state.low:
            arc -= 1
        while arc < end and chars[arc] < state.high:
            for i in range(state.first, state.last):
                move: cython.pointer[SpellingMove] = self.moves.inserting.data() + i
                if self.moves.holds(move, chars[arc]):
                    self._push(frame, move, targets[arc], chars[arc])
            arc += 1
        return 0

    def _read(self, frame: cython.pointer[ScanFrame]) -> cython.int:
        """Follow each move that reads the next character of the label. This changes `frame`."""
        code: cython.int = ord(" ")
        if frame.offset >= 0:
            code = self.store.strings.data(frame.label)[frame.offset]
        frame.offset += 1
        if frame.offset == self.store.strings.length(frame.label):
            frame.label = NONE
        dictionary: Dictionary = self.dictionary
        dict_state: cython.int = frame.dict_state
        arc: cython.int
        move: cython.pointer[SpellingMove] = self.moves.on(frame.state, code)
        while move.target != NONE:
            if move.entry == NONE:
                self._push(frame, move, dict_state, NONE)
            elif self.trellis is not None:
                self._try_letters(frame, move)
            elif move.low + 1 == move.high:
                after: cython.int = dictionary.step(dict_state, move.low)
                if after >= 0:
                    self._push(frame, move, after, move.low)
            else:
                for arc in range(dictionary.degree(dict_state)):
                    code = dictionary.chars(dict_state)[arc]
                    if self.moves.holds(move, code):
                        self._push(frame, move, dictionary.targets(dict_state)[arc], code)
            move += 1
        return 0

    def _try_letters(
        self, frame: cython.pointer[ScanFrame], move: cython.pointer[SpellingMove]
    ) -> cython.int:
        """Follow a move in the trellis, with each character that it allows in the entry."""
        after: cython.int
        if move.low + 1 == move.high:
            after = self.trellis.step(frame.dict_state, move.low)
            return self._push(frame, move, after, move.low) if after >= 0 else 0
        code: cython.int
        for code in self.alphabet:
            if self.moves.holds(move, code):
                after = self.trellis.step(frame.dict_state, code)
                if after >= 0:
                    self._push(frame, move, after, code)
        return 0

    def _push(
        self,
        frame: cython.pointer[ScanFrame],
        move: cython.pointer[SpellingMove],
        dict_state: cython.int,
        code: cython.int,
    ) -> cython.int:
        """Queue the frame that a move leads to. `code` is the entry's character, or NONE."""
        if self.trellis is None:
            prefetch(self.dictionary.cells + dict_state)
            prefetch(self.dictionary.cells + dict_state + CELLS_PER_LINE)
        spelling: cython.int = frame.spelling
        if code != NONE:
            self.letters.push_back(Letter(code, spelling))
            spelling = self.letters.size() - 1
        self.frames.push_back(frame[0])
        after: cython.pointer[ScanFrame] = cython.address(self.frames.back())
        after.dict_state, after.state, after.spelling = dict_state, move.target, spelling
        after.weight = frame.weight + move.weight
        return 0 if self.frames.size() <= self.budget else self._overflow()

    def _overflow(self) -> cython.int:
        advice = "Its spelling transducer gives one text too many readings."
        raise exceeded("matches", f"lookup in {self.origin.name}", advice).at(self.origin.place)

    def spell(self, found: cython.pointer[vector[Candidate]]) -> cython.int:
        """Replace each match's `spelling`, a position in `letters`, by a string of the store.

        The first loop prefetches what the second will read, which lies far apart in memory.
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
