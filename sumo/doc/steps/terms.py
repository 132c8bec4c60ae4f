# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type, var-annotated"
"""Reads the terms of feature templates off items, for a model and for its trainer alike.

An item goes in, and a number for each term's value comes out. Equal values have equal numbers, and
no others do. Each function is applied once to a string while that string is in use, and once to a
set of tags, so reading an item usually costs one array lookup for each term.
"""

from typing import Any

import cython
from cython.cimports.cpython.unicode import (
    Py_UNICODE_ISALPHA,
    Py_UNICODE_ISDIGIT,
    Py_UNICODE_ISUPPER,
    Py_UNICODE_TOLOWER,
)
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libcpp.algorithm import lexicographical_compare
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.store import EDGE, NONE, Fields, Store
from cython.cimports.sumo.doc.steps.terms import LABEL, Reader, Transformed, bit_of
from cython.cimports.sumo.wfst.dictionary import code_points, text_of
from cython.cimports.sumo.wfst.intern import Interner, scatter

from sumo.doc.steps.features import FUNCTIONS

EDGE_VALUE = "<#>"
PLAIN = cython.declare(cython.int, FUNCTIONS.index(""))
EACH = cython.declare(cython.int, FUNCTIONS.index("each"))
LOWER = cython.declare(cython.int, FUNCTIONS.index("lower"))
PREFIX = cython.declare(cython.int, FUNCTIONS.index("prefix"))
SUFFIX = cython.declare(cython.int, FUNCTIONS.index("suffix"))
SHAPE = cython.declare(cython.int, FUNCTIONS.index("shape"))
LENGTH = cython.declare(cython.int, FUNCTIONS.index("length"))
GRAMS = cython.declare(cython.int, FUNCTIONS.index("grams"))
MOST_GRAMS = cython.declare(cython.int, 40)
RECENT = cython.declare(cython.size_t, 1 << 14)


@cython.cfunc
@cython.exceptval(check=False)
def _precedes(strings: Interner, first: cython.int, second: cython.int) -> cython.bint:
    a: cython.p_int = strings.data(first)
    b: cython.p_int = strings.data(second)
    return lexicographical_compare(a, a + strings.length(first), b, b + strings.length(second))


class Readers:
    """Applies functions such as `suffix3` to the attributes of a store's items."""

    def __init__(self, store: Store, values: Interner) -> None:
        self.store, self.values = store, values
        self.numbers = {}
        self.recent.assign(RECENT, Transformed(-1, -1, 0))
        code_points(EDGE_VALUE, cython.address(self.codes))
        self.edge = values.add(self.codes.data(), self.codes.size())

    def reader(self, term: Any) -> cython.int:
        """The number of a term's reader. All must be asked for before any item is read."""
        key = term.function, term.size, term.attribute
        if key not in self.numbers:
            self.numbers[key] = self.readers.size()
            name: cython.int = LABEL if key[2] == "label" else self.store.string(key[2])
            self.by_name.resize(max(name + 2, cython.cast(cython.int, self.by_name.size())), -1)
            others: cython.int = self.by_name[name + 1]
            reader: Reader = Reader(FUNCTIONS.index(term.function), term.size, name, others)
            self.by_name[name + 1] = self.readers.size()
            self.readers.push_back(reader)
            self.codes.clear()
            self.blanks.push_back(self._transform(reader))
        return self.numbers[key]

    def text(self, value: cython.int) -> str:
        return text_of(self.values.data(value), self.values.length(value))

    def of_string(self, reader: cython.int, string: cython.int) -> cython.int:
        if self.readers[reader].function in (PLAIN, EACH):
            strings: Interner = self.store.strings
            if cython.cast(cython.size_t, string) >= self.unchanged.size():
                self.unchanged.resize(strings.size + 256, NONE)
            if self.unchanged[string] == NONE:
                value: cython.int = self.values.add(strings.data(string), strings.length(string))
                self.unchanged[string] = value
            return self.unchanged[string]
        known: cython.pointer[Transformed] = self.recent.data() + (
            scatter(reader, string) & (RECENT - 1)
        )
        if known.reader != reader or known.string != string:
            codes: cython.p_int = self.store.strings.data(string)
            self.codes.assign(codes, codes + self.store.strings.length(string))
            known[0] = Transformed(reader, string, self._transform(self.readers[reader]))
        return known.value

    def gather(self, fields: Fields) -> cython.int:
        """Add the values of some fields to the set `strings`, which is in alphabetical order."""
        i: cython.int
        for i in range(fields.count):
            value: cython.int = fields.first[i].value
            at: cython.size_t = 0
            while at < self.strings.size() and self.strings[at] != value:
                at += 1
            if value >= 0 and at == self.strings.size():
                # The order of the store's numbers depends on what it saw first.
                while at and _precedes(self.store.strings, value, self.strings[at - 1]):
                    at -= 1
                self.strings.insert(self.strings.begin() + at, value)
        return 0

    def joined(self) -> cython.int:
        """The string of all that was gathered, joined by bars. The set is then empty again."""
        string: cython.int = self.strings[0] if self.strings.size() == 1 else NONE
        i: cython.size_t
        if string == NONE:
            self.codes.clear()
            for i in range(self.strings.size()):
                if i:
                    self.codes.push_back(ord("|"))
                codes: cython.p_int = self.store.strings.data(self.strings[i])
                length: cython.int = self.store.strings.length(self.strings[i])
                self.codes.insert(self.codes.end(), codes, codes + length)
            string = self.store.strings.add(self.codes.data(), self.codes.size())
        self.strings.clear()
        return string

    def _transform(self, reader: Reader) -> cython.int:
        """The value that a reader makes of `codes`."""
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
        elif reader.function == GRAMS:
            for i in range(min(count - reader.size + 1, MOST_GRAMS)):
                for kept in range(i, i + reader.size):
                    code = cython.cast(cython.int, Py_UNICODE_TOLOWER(self.codes[kept]))
                    self.codes.push_back(code)
                self.codes.push_back(ord("|"))
            self.codes.erase(self.codes.begin(), self.codes.begin() + count)
        elif reader.function in (LOWER, PREFIX, SUFFIX):
            kept = count if reader.function == LOWER else min(count, reader.size)
            skipped: cython.int = count - kept if reader.function == SUFFIX else 0
            for i in range(kept):
                self.codes[i] = cython.cast(cython.int, Py_UNICODE_TOLOWER(self.codes[skipped + i]))
            self.codes.resize(kept)
        return self.values.add(self.codes.data(), self.codes.size())

    def _read_string(self, name: cython.int, string: cython.int) -> cython.int:
        reader: cython.int = self.by_name[name + 1]
        while reader >= 0:
            value: cython.int = self.of_string(reader, string)
            self.found[reader] = value
            self.touched |= bit_of(reader)
            reader = self.readers[reader].next
        return 0

    def _read_fields(self, fields: Fields) -> cython.int:
        first: cython.int = 0
        while first < fields.count:
            name: cython.int = fields.first[first].name
            last: cython.int = first + 1
            while last < fields.count and fields.first[last].name == name:
                last += 1
            if self.is_read(name) and last == first + 1 and fields.first[first].value >= 0:
                self._read_string(name, fields.first[first].value)
            elif self.is_read(name):
                self.gather(Fields(fields.first + first, last - first))
                self._read_string(name, self.joined())
            first = last
        return 0

    def read(self, item: cython.int) -> cython.int:
        """Put in `found` the value of each reader on an item, which may be EDGE."""
        if item == EDGE:
            self.found.assign(self.blanks.size(), self.edge)
            self.touched = ~cython.cast(uint64_t, 0)
            return 0
        tags: cython.size_t = self.store.tags[item]
        if tags >= self.by_tags.size():
            self.by_tags.resize(self.store.tag_sets.size, NONE)
        if self.by_tags[tags] == NONE:
            self.found.assign(self.blanks.begin(), self.blanks.end())
            self._read_fields(self.store.shared(tags))
            self.by_tags[tags] = self.tag_values.size()
            self.tag_values.insert(self.tag_values.end(), self.found.begin(), self.found.end())
        known: cython.p_int = self.tag_values.data() + self.by_tags[tags]
        self.found.assign(known, known + self.blanks.size())
        self.touched = 0
        if self.is_read(LABEL):
            self._read_string(LABEL, self.store.label(item))
        return self._read_fields(self.store.own(item))


class Features:
    """What some templates read of an item and of the item before it.

    An aspect of an item is what a group of templates reads of it beside other tokens: `upos`, say.
    The readings of a word that agree in an aspect pay the same for it, so it is costed once.
    """

    def __init__(self, templates: tuple, store: Store, values: Interner, aspects: Interner) -> None:
        self.readers = Readers(store, values)
        self.aspects = aspects
        groups: dict[Any, list[int]] = {}
        for number, terms in enumerate(templates):
            own = tuple([term for term in terms if term.is_own])
            self.own.push_back([self.readers.reader(term) for term in own])
            self.before.push_back([self.readers.reader(term) for term in terms if term.previous])
            several = [term.is_several for term in own]
            self.several.push_back(several.index(True) if True in several else NONE)
            if not self.before.back().empty():
                self.pairs.push_back(number)
            elif len(own) == len(terms):
                self.singles.push_back(number)
            else:
                groups.setdefault(own, []).append(number)
        self.groups = list(groups.values())
        self.outliner, self.outlines = Readers(store, values), Interner()
        for own in groups:
            for term in own:
                self.outliner.reader(term)

    def append_half(
        self, number: cython.int, before: cython.bint, out: cython.pointer[vector[cython.int]]
    ) -> cython.int:
        """Append the values, on the item last read, of a template's `-` terms or of its own."""
        readers: cython.pointer[vector[cython.int]] = (
            self.before.data() + number if before else self.own.data() + number
        )
        reader: cython.int
        for reader in readers[0]:
            out.push_back(self.readers.found[reader])
        return 0

    def expand(self, number: cython.int) -> cython.int:
        """Put in `rows` the values of a template's own terms on the item last read, and count the
        rows: there is one for each part of the value in each(), or else one.
        """
        self.rows.clear()
        position: cython.int = self.several[number]
        if position == NONE:
            self.append_half(number, False, cython.address(self.rows))
            return 1
        first: cython.int = self._split(self.readers.found[self.own[number][position]])
        i: cython.int
        for i in range(self.parts[first]):
            start: cython.size_t = self.rows.size()
            self.append_half(number, False, cython.address(self.rows))
            self.rows[start + position] = self.parts[first + 1 + i]
        return self.parts[first]

    def _split(self, value: cython.int) -> cython.int:
        values: Interner = self.readers.values
        if cython.cast(cython.size_t, value) >= self.by_value.size():
            self.by_value.resize(values.size, NONE)
        if self.by_value[value] == NONE:
            self.by_value[value] = self.parts.size()
            self.parts.push_back(0)
            # A copy, since adding a part may move the value.
            codes = cython.declare(vector[cython.int])
            codes.assign(values.data(value), values.data(value) + values.length(value))
            codes.push_back(ord("|"))
            start: cython.size_t = 0
            at: cython.size_t
            for at in range(codes.size()):
                if codes[at] == ord("|"):
                    if at > start:
                        self.parts.push_back(values.add(codes.data() + start, at - start))
                        self.parts[self.by_value[value]] += 1
                    start = at + 1
        return self.by_value[value]

    def aspects_of(self, item: cython.int) -> cython.p_int:
        """The count of an item's aspects, and then each one. Valid until the next call."""
        if cython.cast(cython.size_t, item) >= self.by_item.size():
            self.by_item.resize(item + 256, NONE)
        if self.by_item[item] == NONE:
            self.outliner.read(item)
            found: cython.pointer[vector[cython.int]] = cython.address(self.outliner.found)
            outline: cython.size_t = self.outlines.add(found.data(), found.size())
            if outline == self.by_outline.size():
                self.by_outline.push_back(self.item_aspects.size())
                self._add_aspects(item)
            self.by_item[item] = self.by_outline[outline]
        return self.item_aspects.data() + self.by_item[item]

    def _add_aspects(self, item: cython.int) -> cython.int:
        first: cython.int = self.item_aspects.size()
        self.item_aspects.push_back(0)
        self.readers.read(item)
        key: cython.pointer[vector[cython.int]] = cython.address(self.readers.codes)
        group: cython.size_t
        row: cython.int
        for group in range(self.groups.size()):
            number: cython.int = self.groups[group][0]
            width: cython.size_t = self.own[number].size()
            for row in range(self.expand(number)):
                values: cython.p_int = self.rows.data() + row * width
                key.assign(1, cython.cast(cython.int, group))
                key.insert(key.end(), values, values + width)
                self.item_aspects.push_back(self.aspects.add(key.data(), key.size()))
                self.item_aspects[first] += 1
        return 0
