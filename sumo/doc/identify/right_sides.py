# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Writes a rule's right side over a match."""

from typing import Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph, characters
from cython.cimports.sumo.doc.core.graph_builder import END, START
from cython.cimports.sumo.doc.core.paths import settle
from cython.cimports.sumo.doc.core.step import Step
from cython.cimports.sumo.doc.core.store import ABSENT, EPSILON, NO_VALUE, Field, Store
from cython.cimports.sumo.doc.identify.right_sides import (
    COPY,
    INNER,
    ITEM,
    MERGE,
    SKIP,
    TEXT,
    Fragment,
    Part,
    Piece,
)
from cython.cimports.sumo.wfst.dictionary import text_of
from cython.cimports.sumo.wfst.intern import PairMap, mix, prefetch

KINDS = {"skip": SKIP, "item": ITEM, "text": TEXT, "copy": COPY, "merge": MERGE, "inner": INNER}


class Forms:
    """What a step makes of each spelling, worked out once."""

    def __init__(self, step: Step, store: Store) -> None:
        self.store = store
        self.step = step
        self.known = PairMap()

    def expect(self, graph: Graph) -> cython.int:
        """Start to fetch the fragments of a graph's labels, a round for each level of pointers."""
        self.expected.clear()
        i: cython.size_t
        number: cython.int
        for i in range(graph.arcs.size()):
            self.known.expect(self.store.label(graph.arcs[i].item), 0)
        for i in range(graph.arcs.size()):
            number = self.known.get(self.store.label(graph.arcs[i].item), 0)
            if number >= 0:
                prefetch(self.fragments.data() + number)
                self.expected.push_back(number)
        for number in self.expected:
            fragment: cython.pointer[Fragment] = self.fragments.data() + number
            for i in range(min(fragment.count // 2 + 1, 8)):
                prefetch(self.parts.data() + fragment.first + 2 * i)
        return 0

    def analyse(self, string: cython.int) -> cython.int:
        """The number of a spelling's fragment."""
        number: cython.int = self.known.get(string, 0)
        if number >= 0:
            return number
        length: cython.int = self.store.strings.length(string)
        text = text_of(self.store.strings.data(string), length)
        graph: Graph = settle(self.step.apply(characters(self.store, text)))
        size: cython.int = graph.arcs.size()
        if self.store.cache_forms:
            self.known.put(string, 0, self.fragments.size())
            self.store.cached += size // 4
        else:
            self.parts.clear()
            self.fragments.clear()
        first: cython.int = self.parts.size()
        self.fragments.push_back(Fragment(first, size, graph.nodes, length, graph.empty_weight))
        arc: Arc
        for arc in graph.arcs:
            rule: cython.int = 2 * arc.rule + (arc.gap != 0)
            self.parts.push_back(
                Part(arc.tail, arc.head, arc.item, arc.start, arc.end, rule, arc.weight)
            )
        return self.fragments.size() - 1


class Draft:
    """The match at hand, and the arcs written for it until the grammar places them."""

    def text(self, low: cython.int, high: cython.int) -> cython.int:
        """The string of a slice of the match."""
        if high - low == 1:
            return self.store.label(self.graph.arcs[self.path[low]].item)
        whole: cython.bint = high - low == self.length
        if whole and self.whole_text >= 0:
            return self.whole_text
        self.codes.clear()
        self.graph.spell(self.path + low, high - low, cython.address(self.codes))
        string: cython.int = self.store.strings.add(self.codes.data(), self.codes.size())
        if whole:
            self.whole_text = string
        return string

    def code(self, low: cython.int, high: cython.int, seed: cython.int) -> cython.ulonglong:
        """A hash of the items and gaps of a slice, which is quicker to make than its string."""
        arcs: cython.pointer[Arc] = self.graph.arcs.data()
        code: cython.ulonglong = mix(0, seed)
        number: cython.int
        for number in self.path[low:high]:
            item: cython.ulonglong = arcs[number].item
            code = mix(code, item << 1 | arcs[number].gap)
        return code

    def locate(self, low: cython.int, high: cython.int, length: cython.int) -> cython.int:
        """Put in `letters` the start and end of each character of a slice whose text was cleaned.

        Returns false if the slice's labels and gaps are not that text.
        """
        self.letters.clear()
        _trace(self.graph, [self.path[i] for i in range(low, high)], cython.address(self.letters))
        return self.letters.size() == cython.cast(cython.size_t, 2 * length)


@cython.cfunc
def _trace(graph: Graph, path: list, letters: cython.pointer[vector[cython.int]]) -> cython.int:
    """Append the span of each character of a path's labels and gaps, from the graphs below."""
    reached: cython.int = -1
    for number in path:
        arc: Arc = graph.arcs[number]
        if arc.gap and reached >= 0:
            letters.push_back(min(reached, arc.start))
            letters.push_back(arc.start)
        reached = arc.end
        size: cython.size_t = graph.store.strings.length(graph.store.label(arc.item))
        before: cython.size_t = letters.size()
        if size > 1 and graph.source is not None:
            _trace(graph.source, graph.descend([number], graph.source), letters)
        if letters.size() != before + 2 * size:
            letters.resize(before)
            for _ in range(size):
                letters.push_back(arc.start)
                letters.push_back(arc.end)
    return 0


class Output:
    """A `Template`, bound to a store."""

    def __init__(self, template: Any, store: Store) -> None:
        self.store = store
        self.spelled: list[Any] = []
        self.forms: list[Any] = []
        self.made = PairMap()
        self.made_of_runs = PairMap()
        self.nodes = 2
        self.fields.resize(len(template))
        for number, (tail, head, part, weight) in enumerate(template):
            for name, values in part.attrs:
                numbers = [ABSENT] if values is None else [store.string(v) for v in values]
                for value in numbers or [NO_VALUE]:
                    self.fields[number].push_back(Field(store.string(name), value))
            self.spelled.append([(store.string(name), how) for name, how in part.spelled])
            self.forms.append(_forms(part.step, store) if part.kind == "inner" else None)
            label: cython.int = store.string(part.label)
            item: cython.int = EPSILON
            if part.kind == "item" and not part.spelled:
                item = store.make(label, cython.address(self.fields[number]))
            low, high = part.within or (-1, -1)
            kind, spelled = KINDS[part.kind], bool(part.spelled)
            styled = spelled or bool(part.attrs)
            self.pieces.push_back(
                Piece(tail, head, kind, label, item, low, high, styled, spelled, weight)
            )
            self.nodes = max(self.nodes, tail + 1, head + 1)
        if self.pieces.size() == 1:
            only: Piece = self.pieces[0]
            self.skips = only.kind == SKIP and only.low < 0 and not only.weight
            spans: cython.bint = only.low < 0 and only.tail == START and only.head == END
            self.simple = spans and only.kind != SKIP and only.kind != MERGE

    def write(self, draft: Draft) -> cython.bint:
        """Add arcs to the draft. Returns false, and adds none, if they would make no path."""
        draft.nodes = self.nodes
        if not self.simple:
            return self._write_pieces(draft)
        piece: cython.pointer[Piece] = self.pieces.data()
        item: cython.int = piece.item
        if piece.kind == COPY and draft.entry < 0:
            return self._write_pieces(draft)
        if piece.kind == INNER:
            arc: Arc = draft.whole
            arc.tail, arc.head, arc.weight = START, END, piece.weight + arc.weight
            return self._inner(draft, 0, arc, 0, draft.length)
        if piece.kind == COPY:
            item = self._restyle(draft, 0, draft.entry, 0, draft.length)
        elif item == EPSILON:
            item = self._fresh(draft, 0, 0, draft.length)
        draft.arcs.push_back(draft.whole)
        made: cython.pointer[Arc] = cython.address(draft.arcs.back())
        made.tail, made.head, made.item = START, END, item
        made.weight += piece.weight
        return True

    def _write_pieces(self, draft: Draft) -> cython.bint:
        before: cython.size_t = draft.arcs.size()
        failed: set | None = None
        number: cython.int
        for number in range(cython.cast(cython.int, self.pieces.size())):
            piece: Piece = self.pieces[number]
            arc: Arc = draft.whole
            low: cython.int = 0
            high: cython.int = draft.length
            if piece.low >= 0:
                low, high = piece.low, piece.high
                if low < high:
                    draft.cover(cython.address(arc), low, high)
                elif piece.kind != ITEM:
                    piece.kind = SKIP
            arc.tail, arc.head = piece.tail, piece.head
            arc.weight = piece.weight + (draft.whole.weight if piece.tail == START else 0)
            arc.gap = draft.whole.gap if piece.tail == START else arc.gap and low > 0
            if piece.kind == INNER:
                if not self._inner(draft, number, arc, low, high):
                    failed = (failed or set()) | {number}
                continue
            if piece.kind == COPY and draft.entry < 0 and low < high:
                self._copy(draft, number, arc, low, high)
                continue
            if piece.kind == SKIP or (piece.kind == COPY and draft.entry < 0):
                arc.item = EPSILON
                # A rewrite deletes; an identification leaves a gap where it skipped.
                if not draft.copies and piece.tail == START and piece.head == END:
                    arc.gap |= low < high
            elif piece.kind == COPY:
                arc.item = self._restyle(draft, number, draft.entry, low, high)
            elif piece.kind == MERGE:
                arc.item = self._merge(draft, number, low, high)
            elif piece.item != EPSILON:
                arc.item = piece.item
            else:
                arc.item = self._fresh(draft, number, low, high)
            draft.arcs.push_back(arc)
        if failed and (self.pieces.size() == 1 or not _connected(self.pieces, failed)):
            draft.arcs.resize(before)
        return draft.arcs.size() > before

    def _fresh(
        self, draft: Draft, number: cython.int, low: cython.int, high: cython.int
    ) -> cython.int:
        """The item of a piece that depends on the matched text alone."""
        known: PairMap = self.made
        key: cython.ulonglong = cython.cast(cython.ulonglong, number) << 32
        if high - low > 1 and draft.graph.below is None:
            known, key = self.made_of_runs, draft.code(low, high, number)
        else:
            key |= draft.text(low, high)
        item: cython.int = known.get(key >> 32, key)
        if item < 0:
            text: cython.int = draft.text(low, high)
            piece: Piece = self.pieces[number]
            self._give(draft, number, low, high)
            label: cython.int = text if piece.kind == TEXT else piece.label
            item = self.store.make(label, cython.address(draft.fields))
            known.put(key >> 32, key, item)
        return item

    def _give(
        self, draft: Draft, number: cython.int, low: cython.int, high: cython.int
    ) -> cython.int:
        """Put in the draft's `fields` those that a piece sets."""
        draft.fields.assign(self.fields[number].begin(), self.fields[number].end())
        if self.pieces[number].spelled:
            string: cython.int = draft.text(low, high)
            for name, transducer in self.spelled[number]:
                value: cython.int = string
                if transducer is not None:
                    results = transducer.lookdown(self.store.text(string))
                    value = self.store.string(results[0][0]) if results else string
                draft.fields.push_back(Field(name, value))
        return 0

    def _restyle(
        self, draft: Draft, number: cython.int, item: cython.int, low: cython.int, high: cython.int
    ) -> cython.int:
        """An item with a piece's attributes set on it."""
        if not self.pieces[number].styled:
            return item
        label: cython.int = self.store.label(item)
        stable: cython.bint = not self.pieces[number].spelled or draft.text(low, high) == label
        styled: cython.int = self.made.get(number, item) if stable else -1
        if styled < 0:
            self._give(draft, number, low, high)
            self.store.overlay(item, cython.address(draft.fields))
            styled = self.store.make(label, cython.address(draft.fields))
            if stable:
                self.made.put(number, item, styled)
        return styled

    def _merge(
        self, draft: Draft, number: cython.int, low: cython.int, high: cython.int
    ) -> cython.int:
        key: cython.ulonglong = mix(draft.code(low, high, number), 2 * (draft.entry + 1))
        item: cython.int = self.made_of_runs.get(key >> 32, key)
        if item < 0:
            item = self._merged(draft, low, high)
            self.made_of_runs.put(key >> 32, key, item)
        return self._restyle(draft, number, item, low, high)

    def _merged(self, draft: Draft, low: cython.int, high: cython.int) -> cython.int:
        store: Store = self.store
        draft.codes.clear()
        draft.fields.clear()
        i: cython.int
        for i in range(low, high):
            item: cython.int = draft.graph.arcs[draft.path[i]].item
            codes: cython.p_int = store.strings.data(store.label(item))
            length: cython.int = store.strings.length(store.label(item))
            draft.codes.insert(draft.codes.end(), codes, codes + length)
            store.read(item, cython.address(draft.fields))
        label: cython.int = store.strings.add(draft.codes.data(), draft.codes.size())
        item = store.make(label, cython.address(draft.fields))
        if draft.entry >= 0:
            draft.fields.clear()
            store.overlay(draft.entry, cython.address(draft.fields))
            store.overlay(item, cython.address(draft.fields))
            item = store.make(store.label(draft.entry), cython.address(draft.fields))
        return item

    def _copy(
        self, draft: Draft, number: cython.int, arc: Arc, low: cython.int, high: cython.int
    ) -> cython.int:
        tail: cython.int = arc.tail
        i: cython.int
        for i in range(low, high):
            copy: Arc = draft.graph.copy(draft.path[i])
            item: cython.int = self._restyle(draft, number, copy.item, i, i + 1)
            if item != copy.item or not copy.rule:
                copy.item, copy.rule = item, arc.rule
            copy.tail, copy.head, copy.weight = tail, arc.head, 0
            if i == low:
                copy.weight, copy.gap = arc.weight, arc.gap
            if i + 1 < high:
                tail = copy.head = draft.nodes
                draft.nodes += 1
            draft.arcs.push_back(copy)
        return 0

    def _inner(
        self, draft: Draft, number: cython.int, arc: Arc, low: cython.int, high: cython.int
    ) -> cython.int:
        """Splice in the analysis of the matched text. Returns false if there is none."""
        forms: Forms = self.forms[number]
        i: cython.int = forms.analyse(draft.text(low, high))
        fragment: Fragment = forms.fragments[i]
        shift: cython.int = draft.nodes - 1
        styled: cython.bint = self.pieces[number].styled
        for i in range(fragment.count):
            part: cython.pointer[Part] = forms.parts.data() + fragment.first + i
            draft.arcs.push_back(arc)
            made: cython.pointer[Arc] = cython.address(draft.arcs.back())
            made.item = self._restyle(draft, number, part.item, low, high) if styled else part.item
            made.rule = part.rule >> 1 or arc.rule
            if part.tail:
                made.tail, made.gap, made.weight = part.tail + shift, part.rule & 1, part.weight
            else:
                made.weight += part.weight
            if part.head != fragment.nodes - 1:
                made.head = part.head + shift
            if arc.end - arc.start == fragment.length:
                made.start, made.end = arc.start + part.start, arc.start + part.end
            else:
                self._respan(draft, made, part, low, high)
        draft.nodes += max(fragment.nodes - 2, 0)
        if fragment.empty_weight != INFINITY:
            arc.item = EPSILON
            arc.weight += fragment.empty_weight
            draft.arcs.push_back(arc)
        return fragment.count > 0 or fragment.empty_weight != INFINITY

    def _respan(
        self,
        draft: Draft,
        arc: cython.pointer[Arc],
        part: cython.pointer[Part],
        low: cython.int,
        high: cython.int,
    ) -> cython.int:
        """Narrow an arc to its part of a match whose text was cleaned to another length."""
        length: cython.int = self.store.strings.length(draft.text(low, high))
        if part.end - part.start < length and draft.locate(low, high, length):
            arc.start = draft.letters[2 * part.start] if part.start < length else arc.end
            arc.end = arc.start if part.start == part.end else draft.letters[2 * part.end - 1]
        return 0


def _forms(step: Step, store: Store) -> Forms:
    """One cache serves every rule that calls on the step."""
    key = ("forms", step)
    if key not in store.bound:
        store.bound[key] = Forms(step, store)
    return store.bound[key]


@cython.cfunc
def _connected(pieces: vector[Piece], failed: set) -> cython.bint:
    reached = {START}
    number: cython.size_t
    for _ in range(pieces.size()):
        for number in range(pieces.size()):
            if number not in failed and pieces[number].tail in reached:
                reached.add(pieces[number].head)
    return END in reached
