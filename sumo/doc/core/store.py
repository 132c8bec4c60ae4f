# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Interning: gives each distinct string and each distinct item a small integer.

An item is a label, and one (name, value) field for each value of each attribute. Two items have the
same number exactly when they are equal: a hash finds the candidates, and their fields are then
compared. Interning takes time in proportion to the size of the string or the item.

To save memory, the fields are kept in two sorted parts that have no name in common: the tags (such
as gender and number), which many items share, and the item's own fields (such as its lemma). Which
fields went into which part makes no difference to the item's identity.

Numbers are given in order of first appearance, so they depend on what text was read earlier. No
result may depend on their order.
"""

from typing import Any

import cython
from cython.cimports.libc.string import memcmp
from cython.cimports.libcpp.algorithm import lexicographical_compare
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.store import (
    ABSENT,
    CROWDED,
    NO_VALUE,
    ChainLink,
    Field,
    Fields,
    named,
)
from cython.cimports.sumo.wfst.dictionary import text_of
from cython.cimports.sumo.wfst.intern import Interner, PairMap, cut, mix

from sumo.wfst.labels.label import Symbol

CHARACTERS_PER_ITEM = cython.declare(cython.size_t, 64)
ITEMS_PER_TAG_SET = cython.declare(cython.size_t, 2)
LONGEST_CHAIN = cython.declare(cython.int, 24)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _precedes(a: Field, b: Field) -> cython.bint:
    return a.name < b.name or (a.name == b.name and a.value < b.value)


@cython.cfunc
@cython.exceptval(check=False)
def _sort(fields: cython.pointer[Field], count: cython.int) -> cython.void:
    """Insertion sort, since the fields are few and mostly in order."""
    i: cython.int
    for i in range(1, count):
        field: Field = fields[i]
        at: cython.int = i
        while at and _precedes(field, fields[at - 1]):
            fields[at] = fields[at - 1]
            at -= 1
        fields[at] = field


@cython.cfunc
@cython.exceptval(check=False)
def _hash_fields(fields: Fields) -> cython.uint:
    """A sum of one hash for each field, so that it is the same however an item is divided."""
    code: cython.uint = 0
    field: Field
    for field in fields.first[: fields.count]:
        code += cut(mix(cython.cast(cython.ulonglong, field.name) << 32, field.value + 2)) >> 32
    return code


@cython.cfunc
@cython.exceptval(-1)
def _gather(own: Fields, tags: Fields, out: cython.pointer[vector[Field]]) -> cython.int:
    """Append the fields of two parts, in order."""
    out.resize(out.size() + own.count + tags.count)
    place: cython.pointer[Field] = out.data() + out.size()
    while own.count or tags.count:
        place -= 1
        if not own.count or (
            tags.count and own.first[own.count - 1].name < tags.first[tags.count - 1].name
        ):
            tags.count -= 1
            place[0] = tags.first[tags.count]
        else:
            own.count -= 1
            place[0] = own.first[own.count]
    return 0


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _fields_of(table: Interner, number: cython.int) -> Fields:
    return Fields(cython.cast(cython.pointer[Field], table.data(number)), table.length(number) >> 1)


@cython.cfunc
@cython.inline
@cython.exceptval(-1)
def _add_others(fields: Fields, given: Fields, out: cython.pointer[vector[Field]]) -> cython.int:
    """Append the fields whose names are not among the `given` ones."""
    field: Field
    for field in fields.first[: fields.count]:
        if not named(given, field.name).count:
            out.push_back(field)
    return 0


class Store:
    """The numbering that graphs share, and the home of every cache that depends on it.

    A store only grows. To bound memory, leave it to its graphs and start another.
    """

    def __cinit__(self) -> None:
        self.strings = Interner()
        self.items = Interner()
        self.tag_sets = Interner()
        self.tag_sets.add(cython.NULL, 0)
        self.tag_hashes.push_back(0)
        self.crowded = PairMap()
        self.changes = Interner()
        self.retagged = PairMap()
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
        characters: cython.size_t = self.strings.values.size()
        tags: cython.size_t = self.tag_sets.size * ITEMS_PER_TAG_SET
        return self.items.size + self.cached + tags + characters // CHARACTERS_PER_ITEM

    def retire(self) -> None:
        """Free the caches now. They refer back to the store, so they would otherwise linger."""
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
            text = text_of(codes, self.strings.length(string))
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
        fields = cython.declare(vector[Field])
        field: Field
        symbol = self.symbols.get(item)
        if symbol is None:
            if not 0 <= item < self.items.size:
                raise IndexError(item)
            attrs: dict[str, list[str]] = {}
            self.read(item, cython.address(fields))
            for field in fields:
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

    def get_or_make(self, key: Any, make: Any, arguments: tuple = ()) -> Any:
        """What this store keeps under a key. The first call makes it, as `make(*arguments)`.

        This is where a step or a writer keeps the tables that use the store's numbering.
        """
        kept = self.bound.get(key)
        if kept is None:
            kept = self.bound[key] = make(*arguments)
        return kept

    def _least(self, fields: Fields) -> cython.int:
        """The value that sorts first as text. Its number would depend on what was read earlier."""
        least: cython.int = fields.first.value
        field: Field
        for field in fields.first[1 : fields.count]:
            one: cython.p_int = self.strings.data(field.value)
            other: cython.p_int = self.strings.data(least)
            if lexicographical_compare(
                one,
                one + self.strings.length(field.value),
                other,
                other + self.strings.length(least),
            ):
                least = field.value
        return least

    def _add(self, row: cython.p_const_int, length: cython.int, tags: cython.int) -> cython.int:
        """Intern the item whose label and own fields are `row`, and whose set of tags is `tags`."""
        label: cython.int = row[0]
        own: Fields = Fields(cython.cast(cython.pointer[Field], row + 1), length >> 1)
        code: cython.uint = self.tag_hashes[tags] + _hash_fields(own)
        if cython.cast(cython.size_t, label) >= self.latest.size():
            self.latest.resize(label + 256, -1)
        is_crowded: cython.bint = self.latest[label] == CROWDED
        first: cython.int = self.crowded.get(label, code) if is_crowded else self.latest[label]
        passed: cython.int = 0
        item: cython.int = first
        while item >= 0:
            if self.chain[item].code == code and self._has(item, own, tags):
                return item
            item = self.chain[item].earlier
            passed += 1
        item = self.items.append(row, length)
        self.labels.push_back(label)
        self.tags.push_back(tags)
        self.chain.push_back(ChainLink(code, first))
        if is_crowded:
            self.crowded.put(label, code, item)
        else:
            self.latest[label] = item
            if passed == LONGEST_CHAIN:
                self._spread(label)
        return item

    def _spread(self, label: cython.int) -> cython.int:
        """Move the items of a label from its one chain to a chain for each hash."""
        item: cython.int = self.latest[label]
        self.latest[label] = CROWDED
        while item >= 0:
            link: ChainLink = self.chain[item]
            self.chain[item].earlier = self.crowded.get(label, link.code)
            self.crowded.put(label, link.code, item)
            item = link.earlier
        return 0

    def _has(self, item: cython.int, own: Fields, tags: cython.int) -> cython.bint:
        """Whether an item's fields are just these."""
        known: Fields = self.own(item)
        if self.tags[item] != tags:
            self.compared.clear()
            count: cython.int = self.read(item, cython.address(self.compared))
            _gather(own, self.shared(tags), cython.address(self.compared))
            known = Fields(self.compared.data(), count)
            own = Fields(known.first + count, self.compared.size() - count)
        size: cython.size_t = own.count * cython.sizeof(Field)
        return known.count == own.count and not memcmp(known.first, own.first, size)

    def _new_letter(self, code: cython.int) -> cython.int:
        if cython.cast(cython.size_t, code) >= self.letters.size():
            self.letters.resize(code + 256, -1)
        label: cython.int = self.strings.add(cython.address(code), 1)
        self.letters[code] = self._add(cython.address(label), 1, 0)
        return self.letters[code]

    def _tidy(self, fields: cython.pointer[vector[Field]]) -> cython.int:
        """Sort fields and copy them to `scratch[1:]`, without repeated or ABSENT ones."""
        row: cython.pointer[Field] = fields.data()
        count: cython.int = fields.size()
        i: cython.int
        _sort(row, count)
        if self.scratch.size() <= cython.cast(cython.size_t, 2 * count):
            self.scratch.resize(2 * count + 1)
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
        return 2 * size

    def make(self, label: cython.int, fields: cython.pointer[vector[Field]]) -> cython.int:
        """The item with this label and these fields, which it sorts. It drops ABSENT ones."""
        return self.tagged(label, 0, fields)

    def tagged(
        self, label: cython.int, tags: cython.int, fields: cython.pointer[vector[Field]]
    ) -> cython.int:
        """Like `make`, with a set of tags too. No tag may have the name of one of the fields."""
        length: cython.int = self._tidy(fields)
        self.scratch[0] = label
        return self._add(self.scratch.data(), length + 1, tags)

    def tag_set(self, fields: cython.pointer[vector[Field]]) -> cython.int:
        length: cython.int = self._tidy(fields)
        tags: cython.size_t = self.tag_sets.add(self.scratch.data() + 1, length)
        if tags == self.tag_hashes.size():
            self.tag_hashes.push_back(_hash_fields(self.shared(tags)))
        return tags

    def read(self, item: cython.int, fields: cython.pointer[vector[Field]]) -> cython.int:
        """Append all the fields of an item, in order, and count them."""
        before: cython.size_t = fields.size()
        _gather(self.own(item), self.shared(self.tags[item]), fields)
        return fields.size() - before

    def change(self, fields: cython.pointer[vector[Field]]) -> cython.int:
        """The number of a change: these fields become tags, and ABSENT ones are removed."""
        _sort(fields.data(), fields.size())
        return self.changes.add(cython.cast(cython.p_int, fields.data()), 2 * fields.size())

    def retag(self, tags: cython.int, change: cython.int) -> cython.int:
        """The set of tags that a change makes of another."""
        made: cython.int = self.retagged.get(tags, change)
        if made < 0:
            given: Fields = _fields_of(self.changes, change)
            self.amending.assign(given.first, given.first + given.count)
            _add_others(self.shared(tags), given, cython.address(self.amending))
            made = self.tag_set(cython.address(self.amending))
            self.retagged.put(tags, change, made)
        return made

    def amended(
        self, item: cython.int, change: cython.int, own: cython.pointer[vector[Field]]
    ) -> cython.int:
        """An item after a change, and with more own fields, whose names the change must remove.

        `own` may be NULL. The time does not depend on how many tags the item has.
        """
        tags: cython.int = self.retag(self.tags[item], change)
        self.amending.clear()
        _add_others(self.own(item), _fields_of(self.changes, change), cython.address(self.amending))
        if own:
            self.amending.insert(self.amending.end(), own.begin(), own.end())
        return self.tagged(self.labels[item], tags, cython.address(self.amending))

    def with_own(self, item: cython.int, fields: cython.pointer[vector[Field]]) -> cython.int:
        """An item with some fields in place of those of the same names. Few items share them."""
        self.compared.clear()
        field: Field
        for field in fields[0]:
            self.compared.push_back(Field(field.name, ABSENT))
        return self.amended(item, self.change(cython.address(self.compared)), fields)
