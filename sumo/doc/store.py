# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Strings and items as small integers.

An item is stored as its label, then one (name, value) field for each value of each attribute,
in numeric order, so equal items have equal numbers.
"""

from typing import Any

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.store import ABSENT, NO_VALUE, Field, Kin
from cython.cimports.sumo.wfst.intern import Interner, PairMap, digest

from sumo.wfst.labels import Symbol

CHARACTERS_PER_ITEM = 32
LONGEST_CHAIN = cython.declare(cython.int, 32)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _precedes(a: Field, b: Field) -> cython.bint:
    return a.name < b.name or (a.name == b.name and a.value < b.value)


def sort_fields(fields: cython.pointer[Field], count: cython.int) -> cython.void:
    """By insertion, as they are few and mostly in order."""
    i: cython.int
    for i in range(1, count):
        field: Field = fields[i]
        at: cython.int = i
        while at and _precedes(field, fields[at - 1]):
            fields[at] = fields[at - 1]
            at -= 1
        fields[at] = field


class Store:
    """The numbering that graphs share, and the home of every cache that depends on it.

    A store only grows. To bound memory, leave it to its graphs and start another.
    """

    def __cinit__(self) -> None:
        self.strings = Interner()
        self.items = Interner()
        self.crowded = PairMap()
        self.texts: dict[int, str] = {}
        self.symbols: dict[int, Symbol] = {}
        self.origins: list[Any] = [None]
        self.origin_numbers: dict[Any, int] = {None: 0}
        self.bound: dict[Any, Any] = {}
        self.trace: list[Any] | None = None
        self.cache_forms = True

    @property
    def size(self) -> int:
        """A measure of the memory held, in items."""
        return self.items.size + self.cached + self.strings.values.size() // CHARACTERS_PER_ITEM

    def retire(self) -> None:
        """Free the caches now: they refer to the store, so they would wait for the collector."""
        self.bound.clear()

    def string(self, text: str) -> cython.int:
        self.scratch.clear()
        code: cython.Py_UCS4
        for code in text:
            self.scratch.push_back(cython.cast(cython.int, code))
        return self.strings.add(self.scratch.data(), self.scratch.size())

    def text(self, string: cython.int) -> str:
        text = self.texts.get(string)
        if text is None:
            if not 0 <= string < self.strings.size:
                raise IndexError(string)
            codes: cython.p_int = self.strings.data(string)
            text = "".join([chr(codes[i]) for i in range(self.strings.length(string))])
            self.texts[string] = text
        return text

    def item(self, symbol: Any) -> cython.int:
        """The number of a `Symbol`."""
        fields = cython.declare(vector[Field])
        for name, values in symbol.attrs:
            for value in values:
                fields.push_back(Field(self.string(name), self.string(value)))
            if not values:
                fields.push_back(Field(self.string(name), NO_VALUE))
        return self.make(self.string(symbol.label), cython.address(fields))

    def symbol(self, item: cython.int) -> Any:
        """The `Symbol` of a number."""
        symbol = self.symbols.get(item)
        if symbol is None:
            if not 0 <= item < self.items.size:
                raise IndexError(item)
            attrs: dict[str, list[str]] = {}
            for i in range(self.field_count(item)):
                field: Field = self.fields(item)[i]
                values = attrs.setdefault(self.text(field.name), [])
                if field.value != NO_VALUE:
                    values.append(self.text(field.value))
            pairs = sorted([(name, tuple(sorted(values))) for name, values in attrs.items()])
            symbol = self.symbols[item] = Symbol(self.text(self.label(item)), tuple(pairs))
        return symbol

    def origin(self, origin: Any) -> cython.int:
        """The number that arcs carry for the rule that made them; 0 is none."""
        if origin not in self.origin_numbers:
            self.origin_numbers[origin] = len(self.origins)
            self.origins.append(origin)
        return self.origin_numbers[origin]

    def expect_words(self, text: str) -> cython.int:
        """Start to fetch the strings between a text's spaces, which are likely to be its tokens."""
        self.expected.clear()
        self.scratch.clear()
        code: cython.Py_UCS4
        for code in text:
            if code != " ":
                self.scratch.push_back(cython.cast(cython.int, code))
            else:
                self.expected.push_back(
                    self.strings.expect(self.scratch.data(), self.scratch.size())
                )
                self.scratch.clear()
        self.strings.expect_values(self.expected.data(), self.expected.size())
        return 0

    def _add(self, row: cython.p_const_int, length: cython.int) -> cython.int:
        label: cython.int = row[0]
        code: cython.uint = digest(row, length)
        if cython.cast(cython.size_t, label) >= self.latest.size():
            self.latest.resize(label + 256, -1)
        passed: cython.int = 0
        item: cython.int = self.latest[label]
        while item >= 0:
            if self.kin[item].code == code and self.items.holds(item, row, length):
                return item
            item = self.kin[item].earlier
            passed += 1
            if passed == LONGEST_CHAIN:
                item = self.crowded.get(label, code)
        item = self.items.append(row, length)
        self.labels.push_back(label)
        if passed < LONGEST_CHAIN:
            self.kin.push_back(Kin(code, self.latest[label]))
            self.latest[label] = item
        else:
            self.kin.push_back(Kin(code, self.crowded.get(label, code)))
            self.crowded.put(label, code, item)
        return item

    def _new_letter(self, code: cython.int) -> cython.int:
        if cython.cast(cython.size_t, code) >= self.letters.size():
            self.letters.resize(code + 256, -1)
        label: cython.int = self.strings.add(cython.address(code), 1)
        self.letters[code] = self._add(cython.address(label), 1)
        return self.letters[code]

    def make(self, label: cython.int, fields: cython.pointer[vector[Field]]) -> cython.int:
        """The item with this label and these fields, which it sorts. It drops ABSENT ones."""
        row: cython.pointer[Field] = fields.data()
        count: cython.int = fields.size()
        i: cython.int
        sort_fields(row, count)
        if self.scratch.size() <= cython.cast(cython.size_t, 2 * count):
            self.scratch.resize(2 * count + 1)
        self.scratch[0] = label
        kept: cython.pointer[Field] = cython.cast(cython.pointer[Field], self.scratch.data() + 1)
        size: cython.int = 0
        for i in range(count):
            if row[i].value == ABSENT:
                continue
            if i + 1 < count and row[i].name == row[i + 1].name:
                same: cython.bint = row[i].value == row[i + 1].value
                if same or row[i].value == NO_VALUE:
                    continue
            kept[size] = row[i]
            size += 1
        return self._add(self.scratch.data(), 2 * size + 1)

    def value(self, item: cython.int, name: cython.int) -> cython.int:
        """One value of an attribute, NO_VALUE or ABSENT."""
        fields: cython.pointer[Field] = self.fields(item)
        i: cython.int
        for i in range(self.field_count(item)):
            if fields[i].name == name:
                return fields[i].value
        return ABSENT

    def overlay(self, item: cython.int, fields: cython.pointer[vector[Field]]) -> cython.int:
        """Complete `fields` with those attributes of the item that they do not name."""
        given: cython.int = fields.size()
        i: cython.int
        j: cython.int
        for i in range(self.field_count(item)):
            field: Field = self.fields(item)[i]
            for j in range(given):
                if fields[0][j].name == field.name:
                    break
            else:
                fields.push_back(field)
        return 0
