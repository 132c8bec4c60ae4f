# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Instantiates a rule's right side for one match.

A right side is a small acyclic graph of pieces (see `rules.Part`). Given a match, each piece
becomes one or more arcs: a fixed item, the matched text, copies of the matched items, or the graph
that another step makes of the matched text. The arcs go into a `MatchDraft`, with local node
numbers, and `apply.py` then places them in the new graph.

The cost is linear in the match and in the arcs written. Items, and the results of inner steps, are
memoized. Each memo's key is everything that its result depends on, never a hash of it.
"""

from typing import Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph, characters
from cython.cimports.sumo.doc.core.graph_builder import END, START
from cython.cimports.sumo.doc.core.paths import settle
from cython.cimports.sumo.doc.core.step import Step
from cython.cimports.sumo.doc.core.store import (
    ABSENT,
    EPSILON,
    NO_VALUE,
    NONE,
    Field,
    Fields,
    Store,
    named,
)
from cython.cimports.sumo.doc.identify.right_sides import (
    COPY,
    INNER,
    ITEM,
    MERGE,
    SKIP,
    TEXT,
    BoundPart,
    CachedArc,
    Fragment,
)
from cython.cimports.sumo.wfst.dictionary import text_of
from cython.cimports.sumo.wfst.intern import Interner, PairMap, prefetch

from sumo.doc.identify.rules import ValueOf

JUST_AFTER = cython.declare(cython.int, 4)
# A cache may hold this many spellings, and an eighth as many more each time that one comes again.
TRIAL = cython.declare(cython.size_t, 256)
ARCS_PER_ITEM = cython.declare(cython.size_t, 6)
KINDS = {"skip": SKIP, "item": ITEM, "text": TEXT, "copy": COPY, "merge": MERGE, "inner": INNER}


class FormCache:
    """Remembers the graph that a step makes of each spelling, so a word form is analysed once.

    A step inside another cached step meets each spelling once, or a few times running. A cache
    that finds this to be so keeps emptying itself, which leaves the memory to the others.
    """

    def __init__(self, step: Step, store: Store) -> None:
        self.store = store
        self.step = step
        self.known = PairMap()

    def expect(self, graph: Graph) -> cython.int:
        """Prefetch what is cached for a graph's labels, in one pass for each level of pointers."""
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
        """The number of a spelling's fragment. The step is run if the spelling is new."""
        number: cython.int = self.known.get(string, 0)
        if number >= 0:
            self.returns += cython.cast(cython.size_t, number + JUST_AFTER) < self.fragments.size()
            return number
        length: cython.int = self.store.strings.length(string)
        text = text_of(self.store.strings.data(string), length)
        graph: Graph = settle(self.step.apply(characters(self.store, text)))
        size: cython.int = graph.arcs.size()
        if not self.store.cache_forms or self.fragments.size() > TRIAL + TRIAL * self.returns // 8:
            self._empty()
        if self.store.cache_forms:
            self.known.put(string, 0, self.fragments.size())
        self.store.cached += (self.parts.size() + size) // ARCS_PER_ITEM
        self.store.cached -= self.parts.size() // ARCS_PER_ITEM
        first: cython.int = self.parts.size()
        self.fragments.push_back(Fragment(first, size, graph.nodes, length, graph.empty_weight))
        arc: Arc
        for arc in graph.arcs:
            rule: cython.int = 2 * arc.rule + (arc.gap != 0)
            self.parts.push_back(
                CachedArc(arc.tail, arc.head, arc.item, arc.start, arc.end, rule, arc.weight)
            )
        return self.fragments.size() - 1

    def _empty(self) -> cython.int:
        self.store.cached -= self.parts.size() // ARCS_PER_ITEM
        self.parts.clear()
        self.fragments.clear()
        self.returns = 0
        return self.known.clear()


class MatchDraft:
    """The current match, and the arcs written for it until they are placed in the new graph."""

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

    def locate(self, low: cython.int, high: cython.int, length: cython.int) -> cython.int:
        """Put in `letters` the start and end, in the input, of each character of a slice's text.

        This is needed when an earlier step changed the length of the text, for example by removing
        soft hyphens. Returns false if the positions found do not add up to `length` characters.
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


class RightSide:
    """A `Template`, bound to a store. In its methods, `number` is that of a piece.

    `low` and `high` bound the slice of the match that the piece applies to.
    """

    def __init__(self, template: Any, store: Store, lasting: bool) -> None:
        """A `lasting` template sets tags. What an action computes is too varied to be one."""
        self.store = store
        self.spelled: list[Any] = []
        self.forms: list[Any] = []
        self.made = PairMap()
        self.made_over: list[Any] = []
        self.nodes = 2
        self.fields.resize(len(template))
        self.changed.resize(len(template))
        name: cython.int
        for number, (tail, head, part, weight) in enumerate(template):
            changed: cython.pointer[vector[Field]] = cython.address(self.changed[number])
            given: cython.pointer[vector[Field]] = cython.address(self.fields[number])
            for attribute, values in part.attrs:
                name = store.string(attribute)
                if values is None or not lasting:
                    changed.push_back(Field(name, ABSENT))
                if values is not None:
                    for value in [store.string(value) for value in values] or [NO_VALUE]:
                        (changed if lasting else given).push_back(Field(name, value))
            self.spelled.append([_source(store, *pair) for pair in part.spelled])
            for name, _, _ in self.spelled[number]:
                changed.push_back(Field(name, ABSENT))
            self.made_over.append(PairMap() if part.spelled else None)
            self.forms.append(_form_cache(part.step, store) if part.kind == "inner" else None)
            piece = cython.declare(BoundPart)
            piece.tail, piece.head, piece.weight = tail, head, weight
            piece.kind, piece.label, piece.item = (
                KINDS[part.kind],
                store.string(part.label),
                EPSILON,
            )
            piece.low, piece.high = part.within or (-1, -1)
            piece.spelled = bool(part.spelled)
            piece.reads_attributes = piece.spelled and part.reads_attributes
            piece.has_attributes = not changed.empty()
            piece.change = store.change(changed)
            if piece.kind == ITEM and not piece.spelled:
                piece.item = store.tagged(piece.label, store.retag(0, piece.change), given)
            self.pieces.push_back(piece)
            self.nodes = max(self.nodes, tail + 1, head + 1)
        if self.pieces.size() == 1:
            only: BoundPart = self.pieces[0]
            self.skips = only.kind == SKIP and only.low < 0 and not only.weight
            spans: cython.bint = only.low < 0 and only.tail == START and only.head == END
            self.simple = spans and only.kind != SKIP and only.kind != MERGE

    def write(self, draft: MatchDraft) -> cython.bint:
        """Add arcs to the draft. Returns false, and adds none, if they would make no path."""
        draft.nodes = self.nodes
        if not self.simple:
            return self._write_pieces(draft)
        piece: cython.pointer[BoundPart] = self.pieces.data()
        item: cython.int = piece.item
        if piece.kind == COPY and draft.entry < 0 and draft.length == 1:
            copied: Arc = draft.whole
            copied.tail, copied.head, copied.weight = START, END, piece.weight + copied.weight
            return not self._copy(draft, 0, copied, 0, 1)
        if piece.kind == COPY and (draft.entry < 0 or draft.later_words):
            return self._write_pieces(draft)
        if piece.kind == INNER:
            arc: Arc = draft.whole
            arc.tail, arc.head, arc.weight = START, END, piece.weight + arc.weight
            return self._inner(draft, 0, arc, 0, draft.length)
        if piece.kind == COPY:
            item = self._with_attributes(draft, 0, draft.entry, 0, draft.length)
        elif item == EPSILON:
            item = self._new_item(draft, 0, 0, draft.length)
        draft.arcs.push_back(draft.whole)
        made: cython.pointer[Arc] = cython.address(draft.arcs.back())
        made.tail, made.head, made.item = START, END, item
        made.weight += piece.weight
        return True

    def _write_pieces(self, draft: MatchDraft) -> cython.bint:
        """The general case of `write`, for any graph of pieces."""
        before: cython.size_t = draft.arcs.size()
        failed: set | None = None
        number: cython.int
        for number in range(cython.cast(cython.int, self.pieces.size())):
            piece: BoundPart = self.pieces[number]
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
            if piece.kind == COPY and draft.entry >= 0:
                self._copy_entry(draft, number, arc, low, high)
                continue
            if piece.kind in (SKIP, COPY):
                arc.item = EPSILON
                # A rewrite deletes; an identification leaves a gap where it skipped.
                if not draft.copies and piece.tail == START and piece.head == END:
                    arc.gap |= low < high
            elif piece.kind == MERGE:
                arc.item = self._merge(draft, number, low, high)
            elif piece.item != EPSILON:
                arc.item = piece.item
            else:
                arc.item = self._new_item(draft, number, low, high)
            draft.arcs.push_back(arc)
        if failed and (self.pieces.size() == 1 or not _connected(self.pieces, failed)):
            draft.arcs.resize(before)
        return draft.arcs.size() > before

    def _new_item(
        self, draft: MatchDraft, number: cython.int, low: cython.int, high: cython.int
    ) -> cython.int:
        """The item of an `item` or `text` piece, which mostly depends on the matched text alone."""
        piece: cython.pointer[BoundPart] = self.pieces.data() + number
        text: cython.int = draft.text(low, high)
        memo: PairMap = self.made
        key: cython.int = number
        if piece.reads_attributes and low < high:
            memo, key = self.made_over[number], draft.graph.arcs[draft.path[low]].item
        item: cython.int = memo.get(key, text)
        if item < 0:
            tags: cython.int = self.store.retag(0, self._collect_fields(draft, number, low, high))
            label: cython.int = text if piece.kind == TEXT else piece.label
            item = self.store.tagged(label, tags, cython.address(draft.fields))
            memo.put(key, text, item)
        return item

    def _collect_fields(
        self, draft: MatchDraft, number: cython.int, low: cython.int, high: cython.int
    ) -> cython.int:
        """Put in the draft's `fields` the own fields that a piece sets. Returns its change."""
        draft.fields.assign(self.fields[number].begin(), self.fields[number].end())
        if not self.pieces[number].spelled:
            return self.pieces[number].change
        store: Store = self.store
        self.shared.clear()
        name: cython.int
        source: cython.int
        i: cython.int
        for name, source, transducer in self.spelled[number]:
            if source == NONE:
                string: cython.int = self._rewritten(draft.text(low, high), transducer)
                draft.fields.push_back(Field(name, string))
            elif low < high:
                item: cython.int = draft.graph.arcs[draft.path[low]].item
                found: Fields = store.values(item, source)
                is_tag: cython.bint = not named(store.own(item), source).count
                for i in range(found.count):
                    field: Field = Field(name, found.first[i].value)
                    if is_tag and transducer is None:
                        self.shared.push_back(field)
                        continue
                    if field.value != NO_VALUE:
                        field.value = self._rewritten(field.value, transducer)
                    draft.fields.push_back(field)
        if self.shared.empty():
            return self.pieces[number].change
        constant: cython.pointer[vector[Field]] = self.changed.data() + number
        self.shared.insert(self.shared.end(), constant.begin(), constant.end())
        return store.change(cython.address(self.shared))

    def _rewritten(self, string: cython.int, transducer: Any) -> cython.int:
        """What a transducer best makes of a string, which stays as it is if that is nothing."""
        if transducer is not None and (results := transducer.lookdown(self.store.text(string))):
            return self.store.string(results[0][0])
        return string

    def _with_attributes(
        self,
        draft: MatchDraft,
        number: cython.int,
        item: cython.int,
        low: cython.int,
        high: cython.int,
    ) -> cython.int:
        """An item with a piece's attributes set on it."""
        piece: cython.pointer[BoundPart] = self.pieces.data() + number
        if not piece.has_attributes:
            return item
        memo: PairMap = self.made
        key: cython.int = number
        if piece.spelled:
            memo = self.made_over[number]
            if not piece.reads_attributes:
                key = draft.text(low, high)
            elif high - low == 1:
                key = draft.graph.arcs[draft.path[low]].item
            else:
                memo = None
        result: cython.int = NONE if memo is None else memo.get(key, item)
        if result < 0:
            change: cython.int = self._collect_fields(draft, number, low, high)
            result = self.store.amended(item, change, cython.address(draft.fields))
            if memo is not None:
                memo.put(key, item, result)
        return result

    def _merge(
        self, draft: MatchDraft, number: cython.int, low: cython.int, high: cython.int
    ) -> cython.int:
        """The one item that a run of items becomes, worked out once for each distinct run."""
        if self.runs is None:
            self.runs = Interner()
        draft.codes.assign(1, draft.entry)
        i: cython.int
        for i in range(low, high):
            draft.codes.push_back(draft.graph.arcs[draft.path[i]].item)
        run: cython.int = self.runs.add(draft.codes.data(), draft.codes.size())
        self.merged.resize(self.runs.size, EPSILON)
        if self.merged[run] == EPSILON:
            item: cython.int = self._merged(draft, low, high)
            self.merged[run] = item
        return self._with_attributes(draft, number, self.merged[run], low, high)

    def _merged(self, draft: MatchDraft, low: cython.int, high: cython.int) -> cython.int:
        """Join the labels of a run of items and unite their attributes. An entry overrides both."""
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
            store.read(draft.entry, cython.address(draft.fields))
            item = store.with_own(item, cython.address(draft.fields))
            draft.fields.clear()
            store.read(item, cython.address(draft.fields))
            item = store.make(store.label(draft.entry), cython.address(draft.fields))
        return item

    def _copy(
        self, draft: MatchDraft, number: cython.int, arc: Arc, low: cython.int, high: cython.int
    ) -> cython.int:
        """Write the matched items again as a chain, with the piece's attributes set on each."""
        tail: cython.int = arc.tail
        i: cython.int
        for i in range(low, high):
            copy: Arc = draft.graph.copy(draft.path[i])
            item: cython.int = self._with_attributes(draft, number, copy.item, i, i + 1)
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

    def _copy_entry(
        self, draft: MatchDraft, number: cython.int, arc: Arc, low: cython.int, high: cython.int
    ) -> cython.int:
        """Write the words of a lexicon's entry one after another, each over the whole match."""
        head: cython.int = arc.head
        later: cython.p_const_int = draft.later_words
        arc.item = self._with_attributes(draft, number, draft.entry, low, high)
        while later and later[0] >= 0:
            arc.head = draft.nodes
            draft.nodes += 1
            draft.arcs.push_back(arc)
            arc.tail, arc.head, arc.weight, arc.gap = arc.head, head, 0, False
            arc.item = self._with_attributes(draft, number, later[0], low, high)
            later += 1
        draft.arcs.push_back(arc)
        return 0

    def _inner(
        self, draft: MatchDraft, number: cython.int, arc: Arc, low: cython.int, high: cython.int
    ) -> cython.int:
        """Write what the piece's step makes of the matched text. Returns false if nothing."""
        forms: FormCache = self.forms[number]
        i: cython.int = forms.analyse(draft.text(low, high))
        fragment: Fragment = forms.fragments[i]
        shift: cython.int = draft.nodes - 1
        has_attributes: cython.bint = self.pieces[number].has_attributes
        for i in range(fragment.count):
            part: cython.pointer[CachedArc] = forms.parts.data() + fragment.first + i
            draft.arcs.push_back(arc)
            made: cython.pointer[Arc] = cython.address(draft.arcs.back())
            made.item = (
                self._with_attributes(draft, number, part.item, low, high)
                if has_attributes
                else part.item
            )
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
        draft: MatchDraft,
        arc: cython.pointer[Arc],
        part: cython.pointer[CachedArc],
        low: cython.int,
        high: cython.int,
    ) -> cython.int:
        """Find an inner arc's span when an earlier step changed the length of the matched text."""
        length: cython.int = self.store.strings.length(draft.text(low, high))
        if part.end - part.start < length and draft.locate(low, high, length):
            arc.start = draft.letters[2 * part.start] if part.start < length else arc.end
            arc.end = arc.start if part.start == part.end else draft.letters[2 * part.end - 1]
        return 0


def _source(store: Store, name: str, how: Any) -> tuple[int, int, Any]:
    """An attribute, the one that it is copied from (NONE is the matched text), and a transducer."""
    if isinstance(how, ValueOf):
        return store.string(name), store.string(how.attribute), how.transducer
    return store.string(name), NONE, how


def _form_cache(step: Step, store: Store) -> FormCache:
    """One cache serves every rule that calls on the step."""
    return store.get_or_make((FormCache, step), FormCache, (step, store))


@cython.cfunc
def _connected(pieces: vector[BoundPart], failed: set) -> cython.bint:
    """Whether a path still leads through a right side when the failed pieces are taken out."""
    reached = {START}
    number: cython.size_t
    for _ in range(pieces.size()):
        for number in range(pieces.size()):
            if number not in failed and pieces[number].tail in reached:
                reached.add(pieces[number].head)
    return END in reached
