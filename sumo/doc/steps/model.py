# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Learned costs: one for each feature of an item, and of each pair of neighbours, as in MeCab.

A feature is a template with values for its terms, and is known by a 64-bit hash of them. The
table of hashes is saved as it stands, so a model opens in no time.
"""

from array import array
from collections.abc import Iterable, Sequence
from typing import Any

import cython
from cython.cimports.cpython.buffer import PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cython.cimports.cpython.unicode import (
    Py_UNICODE_ISALPHA,
    Py_UNICODE_ISDIGIT,
    Py_UNICODE_ISUPPER,
    Py_UNICODE_TOLOWER,
)
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libcpp.algorithm import lexicographical_compare
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Costs, Profile
from cython.cimports.sumo.doc.core.step import Step, Weighing
from cython.cimports.sumo.doc.core.store import EDGE, NONE, Field, Fields, Store
from cython.cimports.sumo.doc.steps.model import Classed, Hashed, Reader, Remembered
from cython.cimports.sumo.wfst.dictionary import code_points, text_of
from cython.cimports.sumo.wfst.intern import Interner, mix, prefetch, scatter

from sumo.doc.steps.features import FUNCTIONS, parse_template

EDGE_VALUE = "<#>"
LABEL = cython.declare(cython.int, -1)
LOWER = cython.declare(cython.int, FUNCTIONS.index("lower"))
PREFIX = cython.declare(cython.int, FUNCTIONS.index("prefix"))
SUFFIX = cython.declare(cython.int, FUNCTIONS.index("suffix"))
SHAPE = cython.declare(cython.int, FUNCTIONS.index("shape"))
LENGTH = cython.declare(cython.int, FUNCTIONS.index("length"))
RECENT_PAIRS = cython.declare(cython.size_t, 1 << 15)
RECENT_TERMS = cython.declare(cython.size_t, 1 << 11)
SEVERAL = cython.declare(cython.int, -1)


def address(cells: Any) -> cython.p_void:
    """The memory of an array, valid as long as the caller keeps it."""
    view = cython.declare(cython.Py_buffer)
    PyObject_GetBuffer(cells, cython.address(view), PyBUF_SIMPLE)
    start: cython.p_void = view.buf
    PyBuffer_Release(cython.address(view))
    return start


@cython.cfunc
@cython.exceptval(check=False)
def _hash(codes: cython.pointer[vector[cython.int]]) -> uint64_t:
    key: uint64_t = codes.size() << 32
    code: cython.int
    for code in codes[0]:
        key = mix(key, cython.cast(uint64_t, code) << 1)
    return key


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _seed(number: cython.int, before: cython.bint) -> uint64_t:
    return mix(0x5EED, 4 * number + 2 * before)


@cython.cfunc
@cython.exceptval(check=False)
def _precedes(strings: Interner, first: cython.int, second: cython.int) -> cython.bint:
    a: cython.p_int = strings.data(first)
    b: cython.p_int = strings.data(second)
    return lexicographical_compare(a, a + strings.length(first), b, b + strings.length(second))


def hash_table(templates: Sequence[str], rows: Iterable[Any]) -> tuple[array, array]:
    """The keys and costs of (template number, values, cost) rows.

    Each half of a pair feature is entered too, as a mark: items whose halves have no mark fall
    in one class, which needs no lookup.
    """
    terms = [parse_template(text) for text in templates]
    codes = cython.declare(vector[cython.int])
    found: dict[int, float] = {}
    for number, values, cost in rows:
        before: uint64_t = _seed(number, True)
        own: uint64_t = _seed(number, False)
        for term, value in zip(terms[number], values, strict=True):
            codes.clear()
            code_points(value, cython.address(codes))
            if term.previous:
                before = mix(before, _hash(cython.address(codes)))
            else:
                own = mix(own, _hash(cython.address(codes)))
        if before != _seed(number, True):
            found[before] = found[own] = 1.0
            own = mix(before, own << 1)
        found[own] = found.get(own, 0.0) + cost
    size: cython.size_t = 1 << (2 * len(found) + 1).bit_length()
    keys, costs = array("Q", bytes(8 * size)), array("f", bytes(4 * size))
    for key, cost in found.items():
        at: cython.size_t = (cython.cast(uint64_t, key) >> 32) & (size - 1)
        while keys[at]:
            at = (at + 1) & (size - 1)
        keys[at], costs[at] = key, cost
    return keys, costs


class Model(Weighing):
    """`path` is the table that the costs came from. `options` are for training."""

    def __init__(
        self, path: str, templates: Any, options: dict, keys: Any, costs: Any, origin: Any
    ) -> None:
        self.path, self.options, self.origin = path, options, origin
        self.templates = tuple(templates)
        self.terms = tuple([parse_template(text) for text in templates])
        self.key_view, self.cost_view = memoryview(keys), memoryview(costs)
        size = len(keys)
        if (
            (self.key_view.nbytes, self.cost_view.nbytes) != (8 * size, 4 * size)
            or size & (size - 1)
            or not size
        ):
            raise ValueError("the table of a model has a wrong size")
        self.keys = cython.cast(cython.pointer[uint64_t], address(self.key_view))
        self.costs = cython.cast(cython.p_float, address(self.cost_view))
        self.mask = size - 1

    def bind(self, store: Store) -> Any:
        return ModelCosts(self, store)

    def cost(self, key: uint64_t) -> cython.double:
        at: cython.size_t = (key >> 32) & self.mask
        for _ in range(self.mask):
            if self.keys[at] == key:
                return self.costs[at]
            if not self.keys[at]:
                break
            at = (at + 1) & self.mask
        return 0

    def explain(self, store: Store, before: Any, item: Any) -> list[tuple[str, list[str], float]]:
        """The (template, values, cost) that a symbol pays after another; None is an edge."""
        features: Features = self.bound(store).features
        first, second = [EDGE if s is None else store.item(s) for s in (before, item)]
        count = len(self.templates)
        features.read(first)
        halves = [features.side(n, True) for n in range(count)]
        features.read(second)
        paid = []
        for n in range(count):
            key: uint64_t = features.side(n, False)
            if not features.before[n].empty():
                key = mix(halves[n], key << 1)
            elif item is None:
                continue
            if cost := self.cost(key):
                paid.append((self.templates[n], features.values(n, first, second), cost))
        return paid

    def state(self) -> dict[str, Any]:
        names = "path", "templates", "options", "origin"
        fields = {name: getattr(self, name) for name in names}
        return {**fields, "keys": self.key_view, "costs": self.cost_view}

    @staticmethod
    def from_state(state: dict[str, Any]) -> Step:
        return Model(**state)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _expect(model: Model, key: uint64_t) -> cython.void:
    prefetch(model.keys + ((key >> 32) & model.mask))
    prefetch(model.costs + ((key >> 32) & model.mask))


class Features:
    """Reads the terms of some templates off the items of a store."""

    def __init__(self, terms: tuple, store: Store) -> None:
        self.store = store
        self.before.resize(len(terms))
        self.own.resize(len(terms))
        numbers: dict[Any, int] = {}
        for number, template in enumerate(terms):
            for previous, function, size, name in template:
                if (function, size, name) not in numbers:
                    numbers[function, size, name] = len(numbers)
                    attribute = LABEL if name == "label" else store.string(name)
                    self.by_name.resize(max(attribute + 2, self.by_name.size()), -1)
                    others: cython.int = self.by_name[attribute + 1]
                    self.by_name[attribute + 1] = self.readers.size()
                    reader: Reader = Reader(FUNCTIONS.index(function), size, attribute, others)
                    self.readers.push_back(reader)
                if previous:
                    self.before[number].push_back(numbers[function, size, name])
                else:
                    self.own[number].push_back(numbers[function, size, name])
        self.terms = tuple([[(t.previous, numbers[t[1:]]) for t in template] for template in terms])
        for number in range(self.readers.size()):
            self.codes.clear()
            self._transform(self.readers[number])
            self.blanks.push_back(_hash(cython.address(self.codes)))
        self.recent.assign(RECENT_TERMS, Hashed(-1, -1, 0))

    def values(self, number: int, before: int, item: int) -> list[str]:
        """The values of a template's terms on two neighbours."""
        found = []
        for previous, reader in self.terms[number]:
            self.value(reader, before if previous else item)
            found.append(text_of(self.codes.data(), self.codes.size()))
        return found

    def value(self, reader: cython.int, item: cython.int) -> cython.int:
        """Put a term's value in `codes`: empty if there is none, and several joined by `|`."""
        store: Store = self.store
        name: cython.int = self.readers[reader].attribute
        self.codes.clear()
        if item == EDGE:
            return code_points(EDGE_VALUE, cython.address(self.codes))
        self.strings.clear()
        if name == LABEL:
            self.strings.push_back(store.label(item))
        found: Fields = store.values(item, name)
        fields: cython.pointer[Field] = found.first
        i: cython.int
        for i in range(found.count):
            if fields[i].value >= 0:
                # The store's own order depends on what it saw first.
                at: cython.size_t = self.strings.size()
                while at and _precedes(store.strings, fields[i].value, self.strings[at - 1]):
                    at -= 1
                self.strings.insert(self.strings.begin() + at, fields[i].value)
        for i in range(cython.cast(cython.int, self.strings.size())):
            if i:
                self.codes.push_back(ord("|"))
            codes: cython.p_int = store.strings.data(self.strings[i])
            length: cython.int = store.strings.length(self.strings[i])
            self.codes.insert(self.codes.end(), codes, codes + length)
        return self._transform(self.readers[reader])

    def _transform(self, reader: Reader) -> cython.int:
        count: cython.int = self.codes.size()
        kept: cython.int = 0
        i: cython.int
        if reader.function == LENGTH:
            self.codes.assign(1, ord("0") + min(count, 9))
        elif reader.function == SHAPE:
            for i in range(count):
                code: cython.int = self.codes[i]
                if Py_UNICODE_ISALPHA(code):
                    code = ord("X") if Py_UNICODE_ISUPPER(code) else ord("x")
                elif Py_UNICODE_ISDIGIT(code):
                    code = ord("9")
                if not kept or self.codes[kept - 1] != code:
                    self.codes[kept] = code
                    kept += 1
            self.codes.resize(kept)
        elif reader.function in (LOWER, PREFIX, SUFFIX):
            kept = count if reader.function == LOWER else min(count, reader.size)
            skipped: cython.int = count - kept if reader.function == SUFFIX else 0
            for i in range(kept):
                self.codes[i] = cython.cast(cython.int, Py_UNICODE_TOLOWER(self.codes[skipped + i]))
            self.codes.resize(kept)
        return 0

    def _hash_terms(self, item: cython.int, name: cython.int, string: cython.int) -> cython.int:
        """Hash the terms that read one attribute, whose value is a string or SEVERAL."""
        reader: cython.int = self.by_name[name + 1] if self.is_read(name) else NONE
        while reader >= 0:
            known: cython.pointer[Hashed] = self.recent.data() + (
                scatter(reader, string) & (RECENT_TERMS - 1)
            )
            if known.reader != reader or known.string != string or string == SEVERAL:
                self.value(reader, item)
                known[0] = Hashed(reader, string, _hash(cython.address(self.codes)))
            self.hashes[reader] = known.value
            reader = self.readers[reader].next
        return 0

    def _hash_fields(self, item: cython.int, part: Fields) -> cython.int:
        fields: cython.pointer[Field] = part.first
        i: cython.int
        for i in range(part.count):
            if self.is_read(fields[i].name) and (not i or fields[i].name != fields[i - 1].name):
                several: cython.bint = i + 1 < part.count and fields[i].name == fields[i + 1].name
                self._hash_terms(item, fields[i].name, SEVERAL if several else fields[i].value)
        return 0

    def read(self, item: cython.int) -> cython.int:
        """Hash every term of an item, for `side`."""
        i: cython.int
        if item == EDGE:
            self.hashes.resize(self.blanks.size())
            for i in range(LABEL, cython.cast(cython.int, self.by_name.size()) - 1):
                self._hash_terms(item, i, SEVERAL)
            return 0
        tags: cython.size_t = self.store.tags[item]
        if tags >= self.by_tags.size():
            self.by_tags.resize(self.store.tag_sets.size, NONE)
        if self.by_tags[tags] == NONE:
            self.hashes.assign(self.blanks.begin(), self.blanks.end())
            self._hash_fields(item, self.store.shared(tags))
            self.by_tags[tags] = self.tag_hashes.size()
            self.tag_hashes.insert(self.tag_hashes.end(), self.hashes.begin(), self.hashes.end())
        known: cython.pointer[uint64_t] = self.tag_hashes.data() + self.by_tags[tags]
        self.hashes.assign(known, known + self.blanks.size())
        self._hash_terms(item, LABEL, self.store.label(item))
        return self._hash_fields(item, self.store.own(item))

    def key(self, readers: cython.pointer[vector[cython.int]]) -> uint64_t:
        """A hash of what some readers made of the item last read. It is never 0."""
        key: uint64_t = 0
        reader: cython.int
        for reader in readers[0]:
            key += mix(self.hashes[reader], 2 * reader)
        return key | 1

    def side(self, number: cython.int, before: cython.bint) -> uint64_t:
        """The key of one half of a template, on the item last read."""
        readers: cython.pointer[vector[cython.int]] = (
            self.before.data() + number if before else self.own.data() + number
        )
        key: uint64_t = _seed(number, before)
        reader: cython.int
        for reader in readers[0]:
            key = mix(key, self.hashes[reader])
        return key


class ModelCosts(Costs):
    """An item's classes are its known halves of the pair features."""

    def __init__(self, model: Model, store: Store) -> None:
        self.model = model
        self.features = Features(model.terms, store)
        self.ending_keys = Interner()
        self.beginning_keys = Interner()
        self.recent.assign(RECENT_PAIRS, Remembered(-1, -1, 0))
        for number, terms in enumerate(model.terms):
            if not self.features.before[number].empty():
                self.pairs.push_back(number)
            elif [term for term in terms if term[-1] == "label"]:
                self.spelled.push_back(number)
            else:
                self.singles.push_back(number)
        numbers = list(self.pairs) + list(self.singles)
        read = self.features.terms
        self.shared = sorted({reader for n in numbers for _, reader in read[n]})
        self.spellers = sorted({reader for n in list(self.spelled) for _, reader in read[n]})
        self.classed.resize(RECENT_TERMS)

    def measure(self, item: cython.int, profile: cython.pointer[Profile]) -> cython.int:
        self.features.read(item)
        key: uint64_t = self.features.key(cython.address(self.shared))
        known: cython.pointer[Classed] = self.classed.data() + ((key >> 32) & (RECENT_TERMS - 1))
        prefetch(known)
        # The readings of a word come together, and many agree in what these templates read.
        spelling: uint64_t = self.features.key(cython.address(self.spellers))
        if spelling != self.last_spelling:
            self.spelled_cost = self._sum(cython.address(self.spelled))
            self.last_spelling = spelling
        if known.key != key:
            known.profile.beginning = self._class(False, self.beginning_keys)
            known.profile.ending = self._class(True, self.ending_keys)
            known.profile.own = self._sum(cython.address(self.singles))
            known.key = key
        profile[0] = known.profile
        profile.own += self.spelled_cost
        return 0

    def _fetch(
        self, templates: cython.pointer[vector[cython.int]], before: cython.bint
    ) -> cython.int:
        """Put the keys of some templates' halves in `scratch`, and start to fetch their costs."""
        self.scratch.resize(templates.size())
        i: cython.size_t
        for i in range(templates.size()):
            self.scratch[i] = self.features.side(templates[0][i], before)
            _expect(self.model, self.scratch[i])
        return 0

    def _sum(self, templates: cython.pointer[vector[cython.int]]) -> cython.double:
        self._fetch(templates, False)
        total: cython.double = 0
        key: uint64_t
        for key in self.scratch:
            total += self.model.cost(key)
        return total

    def between(self, ending: cython.int, beginning: cython.int) -> cython.double:
        at: cython.size_t = (
            mix(ending, cython.cast(uint64_t, beginning) << 32) >> 40
        ) % RECENT_PAIRS
        if self.recent[at].ending != ending or self.recent[at].beginning != beginning:
            lefts = cython.cast(cython.pointer[uint64_t], self.ending_keys.data(ending))
            rights = cython.cast(cython.pointer[uint64_t], self.beginning_keys.data(beginning))
            cost: cython.double = 0
            self.scratch.clear()
            i: cython.size_t
            for i in range(self.pairs.size()):
                if lefts[i] and rights[i]:
                    self.scratch.push_back(mix(lefts[i], rights[i] << 1))
                    _expect(self.model, self.scratch.back())
            for i in range(self.scratch.size()):
                cost += self.model.cost(self.scratch[i])
            self.recent[at] = Remembered(ending, beginning, cost)
        return self.recent[at].cost

    def _class(self, before: cython.bint, known: Interner) -> cython.int:
        self._fetch(cython.address(self.pairs), before)
        i: cython.size_t
        for i in range(self.scratch.size()):
            self.scratch[i] *= self.model.cost(self.scratch[i]) != 0
        return known.add(cython.cast(cython.p_int, self.scratch.data()), 2 * self.scratch.size())
