# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Sorts items into the equivalence classes of some `Patterns`: the alphabet of their automaton.

The label of a pattern's arc is a set of items, given as a formula over atoms (elementary tests,
such as "upos is NOUN"). Two items are in the same class when they belong to exactly the same
labels. An item goes in and its class number comes out; the code calls a class a `kind`.

The work is memoized at three stages, each under its whole key: by item, by those parts of the item
that some atom tests, and by the set of atoms that hold. So an item seen before costs one read from
an array, a new item costs time linear in its size, and the formulas are evaluated only for a new
combination of atoms.
"""

from math import inf, nextafter
from typing import Any

import cython
from cython.cimports.libc.limits import SHRT_MAX
from cython.cimports.libcpp.algorithm import upper_bound
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.store import ABSENT, EDGE, NO_VALUE, Field, Fields, Store
from cython.cimports.sumo.doc.matching.classifier import NumberRange, TagKeys, Tested
from cython.cimports.sumo.wfst.dictionary import ints
from cython.cimports.sumo.wfst.intern import Interner, PairMap, PairSlot

from sumo.doc.matching.flat_patterns import EDGE_ATOM, LETTER_ATOM

# Special keys in `listed`: LABEL in place of an attribute's name, and in place of a value,
# "has some value", "is present with no value" and, at COUNT - n, "has n values".
LABEL = cython.declare(cython.int, -1)
SOME_VALUE = cython.declare(cython.int, -3)
DEFINED = cython.declare(cython.int, -4)
COUNT = cython.declare(cython.int, -5)
# What `marks` says of a string: as a name, what is tested of that attribute; as a value, LISTED
VALUES = cython.declare(cython.int, 1)
PRESENCE = cython.declare(cython.int, 2)
NUMBER = cython.declare(cython.int, 4)
SPELLING = cython.declare(cython.int, 8)
INTERVAL = cython.declare(cython.int, 16)
LISTED = cython.declare(cython.int, 32)
ASPECTS = {
    "among": VALUES,
    "valued": PRESENCE,
    "defined": PRESENCE,
    "count": NUMBER,
    "interval": INTERVAL,
}
RECENT_TESTS = cython.declare(cython.int, 256)
# `by_item` grows to the size of the store only once its misses have cost about as much as growing
# it would. A grammar that sees few items thus needs no large array.
SLOTS_PER_MISS = cython.declare(cython.size_t, 64)


def in_ranges(ranges: cython.pointer[vector[cython.int]], code: cython.int) -> cython.bint:
    """`ranges` holds each range's first code point and the one after its last."""
    return (upper_bound(ranges.begin(), ranges.end(), code) - ranges.begin()) % 2


def numbers_of(cells: Any) -> vector[cython.int]:
    numbers = cython.declare(vector[cython.int])
    if isinstance(cells, tuple):
        numbers = cells
    elif count := len(cells):
        first: cython.p_const_int = ints(memoryview(cells))
        numbers.assign(first, first + cython.cast(cython.size_t, count))
    return numbers


@cython.cfunc
@cython.inline
def _listed(classifier: "Classifier", name: cython.int, value: cython.int) -> cython.int:
    number: cython.int = classifier.listed.get(name, value)
    if number >= 0:
        classifier.true.push_back(~number)
    return 0


class Speller:
    """Tests the spelling of strings. `lazy_dfa.py` implements it, since it needs an automaton."""

    def test(self, string: cython.int, passed: cython.pointer[vector[cython.int]]) -> cython.int:
        """Append the atoms that a string passes."""
        raise NotImplementedError


class Classifier:
    """Gives the same class to the items that pass the same labels."""

    def __init__(self, patterns: Any, store: Store, speller: Any) -> None:
        self.store = store
        self.clauses = numbers_of(patterns.clauses)
        self.listed = PairMap()
        self.signatures = Interner()
        self.keys = Interner()
        self.classes = Interner()
        self.string_tests = Interner()
        self.string_tests.add(cython.NULL, 0)
        self.recent.assign(RECENT_TESTS, Tested(LABEL, -1, 0))
        self.overflow = PairMap()
        self.spellers: list[Any] = []
        self.truth.resize(len(patterns.atoms))
        for atom, (kind, attribute, *details) in enumerate(patterns.atoms):
            name = self._name(attribute, ASPECTS.get(kind, 0))
            if kind == "among":
                for value in details[0]:
                    self._list(name, store.string(value), atom)
            elif kind in ("valued", "defined"):
                self._list(name, SOME_VALUE, atom)
                if kind == "defined":
                    self._list(name, DEFINED, atom)
            elif kind == "count":
                self._list(name, COUNT - details[0], atom)
            elif kind == "characters":
                self.ranges.push_back((atom, details[0]))
            elif kind == "only":
                self.closed.push_back((atom, [store.string(known) for known in details[0]]))
            elif kind == "interval":
                low, high, low_closed, high_closed = details
                low = low if low_closed else nextafter(low, inf)
                high = high if high_closed else nextafter(high, -inf)
                self.intervals.push_back(NumberRange(name, atom, low, high))
        for attribute, atoms, spellings in patterns.spellings:
            self.spelled_names.push_back(self._name(attribute, SPELLING))
            self.spellers.append(speller(spellings, atoms, store))

    def classify(self, item: cython.int) -> cython.int:
        slot: cython.size_t = item - EDGE
        if slot >= self.by_item.size():
            self.misses += 1
            if self.store.items.size < self.by_item.size() + self.misses * SLOTS_PER_MISS:
                self._grow()
        tabled: cython.bint = slot < self.by_item.size()
        if tabled and self.by_item[slot] >= 0:
            return self.by_item[slot]
        kind: cython.int = self.overflow.get(slot, 0) if self.overflow.size else -1
        if kind < 0:
            kind = self._examine(item)
        if tabled and kind <= SHRT_MAX:
            self.by_item[slot] = kind
        else:
            self.overflow.put(slot, 0, kind)
        return kind

    def _grow(self) -> cython.int:
        self.by_item.resize(self.store.items.size + 1024, -1)
        self.misses = 0
        overflow: PairMap = self.overflow
        self.overflow = PairMap()
        extra: PairSlot
        for extra in overflow.slots:
            if extra.value > SHRT_MAX:
                self.overflow.put(extra.first, 0, extra.value)
            elif extra.value >= 0:
                self.by_item[extra.first] = extra.value
        return 0

    def _examine(self, item: cython.int) -> cython.int:
        """The class of a new item. The atoms are tested only if no earlier item had its key."""
        if item == EDGE:
            self.true.assign(1, EDGE_ATOM)
            return self._class_of_atoms(0)
        tests: cython.int = self._test_string(LABEL, self.store.label(item))
        tags: cython.size_t = self.store.tags[item]
        if tags >= self.by_tags.size():
            self.by_tags.resize(self.store.tag_sets.size, TagKeys(-1, -1))
        known: cython.pointer[TagKeys] = self.by_tags.data() + tags
        if known.own < 0:
            self.key.clear()
            self._extend_key(item, True)
            known.own = self.keys.add(self.key.data(), self.key.size())
        self.key.assign(1, ~known.own)
        self.key.push_back(tests)
        self._extend_key(item, False)
        # Items with the same tags mostly have the same key, so the last one is tried first.
        if known.latest < 0 or not self.keys.holds(known.latest, self.key.data(), self.key.size()):
            known.latest = self.keys.add(self.key.data(), self.key.size())
            self.by_key.resize(self.keys.size, -1)
        if self.by_key[known.latest] < 0:
            self._test_fields(item)
            kind: cython.int = self._class_of_atoms(tests)
            self.by_key[known.latest] = kind
        return self.by_key[known.latest]

    def _extend_key(self, item: cython.int, shared: cython.bint) -> cython.int:
        """Append to `key` the fields that some atom tests, among an item's tags or its own fields.

        The values that no atom lists are all written as ABSENT, so that two words which differ only
        in such a value (usually the lemma) get the same key. If the value's spelling is tested, the
        outcome of those tests follows.
        """
        store: Store = self.store
        part: Fields = store.shared(store.tags[item]) if shared else store.own(item)
        marks: cython.p_char = self.marks.data()
        marked: cython.uint = self.marks.size()
        i: cython.int
        for i in range(part.count):
            field: Field = part.first[i]
            name: cython.uint = field.name
            value: cython.uint = field.value
            aspects: cython.int = marks[name] & ~LISTED if name < marked else 0
            if aspects or not self.closed.empty():
                seen: cython.bint = marks[value] & LISTED if value < marked else field.value < 0
                if not (seen or aspects & INTERVAL):
                    value = ABSENT
                self.key.push_back(name)
                self.key.push_back(value)
            if aspects & SPELLING and field.value >= 0:
                self.key.push_back(self._test_string(field.name, field.value))
                # The test may have added letters to the store, which moves its items.
                part = part if shared else store.own(item)
        return 0

    def _mark(self, string: cython.size_t, mark: cython.int) -> cython.int:
        if string >= self.marks.size():
            self.marks.resize(string + 1)
        self.marks[string] |= mark
        return 0

    def _name(self, attribute: Any, aspect: cython.int) -> cython.int:
        if attribute is None:
            return LABEL
        name: cython.int = self.store.string(attribute)
        self._mark(name, aspect)
        return name

    def _list(self, name: cython.int, value: cython.int, atom: cython.int) -> cython.int:
        if value >= 0:
            self._mark(value, LISTED)
        if self.listed.get(name, value) < 0:
            self.listed.put(name, value, self.lists.size())
            self.lists.resize(self.lists.size() + 1)
        self.lists[self.listed.get(name, value)].push_back(atom)
        return 0

    def _spell(self, name: cython.int, value: cython.int) -> cython.int:
        i: cython.size_t
        for i in range(self.spelled_names.size()):
            if self.spelled_names[i] == name:
                cython.cast(Speller, self.spellers[i]).test(value, cython.address(self.true))
        return 0

    def _test_string(self, name: cython.int, string: cython.int) -> cython.int:
        """The number, in `string_tests`, of what a label passes, or the spelling of a value."""
        known: cython.pointer[Tested] = self.recent.data() + ((string + name) & (RECENT_TESTS - 1))
        if known.string == string and known.name == name:
            return known.tests
        self.true.clear()
        self._spell(name, string)
        if name == LABEL:
            self._test_label(string)
        count: cython.int = self.true.size()
        tests: cython.int = self.string_tests.add(self.true.data(), count) if count else 0
        known[0] = Tested(name, string, tests)
        return tests

    def _test_label(self, label: cython.int) -> cython.int:
        if cython.cast(cython.size_t, label) < self.marks.size():
            _listed(self, LABEL, label)
        if self.store.strings.length(label) == 1:
            self.true.push_back(LETTER_ATOM)
            code: cython.int = self.store.strings.data(label)[0]
            i: cython.size_t
            for i in range(self.ranges.size()):
                if in_ranges(cython.address(self.ranges[i].second), code):
                    self.true.push_back(self.ranges[i].first)
        return 0

    def _test_value(self, field: Field, aspects: cython.int) -> cython.int:
        if aspects & SPELLING:
            self._spell(field.name, field.value)
        span: NumberRange
        for span in self.intervals:
            if span.name == field.name:
                number: cython.double = _number(self.store.text(field.value))
                if span.low <= number <= span.high:
                    self.true.push_back(span.atom)
        return 0

    def _test_fields(self, item: cython.int) -> cython.int:
        """Put in `true` the tests that an item's attributes pass."""
        self.true.clear()
        self.fields.clear()
        count: cython.int = self.store.read(item, cython.address(self.fields))
        fields: cython.pointer[Field] = self.fields.data()
        tested: cython.p_char = self.marks.data()
        names: cython.int = self.marks.size()
        values: cython.int = 0
        i: cython.int
        for i in range(count):
            field: Field = fields[i]
            if field.name >= names:
                break
            aspects: cython.int = tested[field.name]
            if not aspects:
                continue
            if aspects & VALUES:
                _listed(self, field.name, field.value)
            if aspects & (SPELLING | INTERVAL) and field.value != NO_VALUE:
                self._test_value(field, aspects)
            if aspects & (PRESENCE | NUMBER):
                values += field.value != NO_VALUE
                if i + 1 == count or fields[i + 1].name != field.name:
                    _listed(self, field.name, SOME_VALUE if values else DEFINED)
                    if aspects & NUMBER:
                        _listed(self, field.name, COUNT - values)
                    values = 0
        j: cython.size_t
        for j in range(self.closed.size()):
            allowed = set(self.closed[j].second)
            if allowed.issuperset([fields[i].name for i in range(count)]):
                self.true.push_back(self.closed[j].first)
        return 0

    def _set_true(self, tests: cython.p_const_int, count: cython.int) -> cython.int:
        atom: cython.int
        test: cython.int
        for test in tests[:count]:
            if test >= 0:
                self.truth[test] = True
            else:
                for atom in self.lists[~test]:
                    self.truth[atom] = True
        return 0

    def _class_of_atoms(self, label_tests: cython.int) -> cython.int:
        """The class of an item whose label passes `label_tests` and whose fields pass `true`."""
        self.true.push_back(label_tests)
        signature: cython.size_t = self.signatures.add(self.true.data(), self.true.size())
        if signature == self.by_signature.size():
            self.truth.assign(self.truth.size(), False)
            self._set_true(
                self.string_tests.data(label_tests), self.string_tests.length(label_tests)
            )
            self._set_true(self.true.data(), self.true.size() - 1)
            self.by_signature.push_back(self._labels_passed())
        return self.by_signature[signature]

    def _labels_passed(self) -> cython.int:
        """Evaluate every label on the atoms in `truth`. Returns the class of those that hold.

        A clause is a label, a count, and that many atoms, complemented if they must fail.
        """
        atom: cython.int
        passed = cython.declare(vector[cython.int])
        at: cython.size_t = 0
        i: cython.size_t
        while at < self.clauses.size():
            label: cython.int = self.clauses[at]
            after: cython.size_t = at + 2 + self.clauses[at + 1]
            for i in range(at + 2, after):
                atom = self.clauses[i]
                if self.truth[max(atom, ~atom)] == (atom < 0):
                    break
            else:
                if passed.empty() or passed.back() != label:
                    passed.push_back(label)
            at = after
        return self.classes.add(passed.data(), passed.size())


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return float("nan")
