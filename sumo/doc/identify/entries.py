# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Makes items of the entries that a scan has found."""

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.store import NONE, Field, Store
from cython.cimports.sumo.doc.identify.contexts import Candidate
from cython.cimports.sumo.doc.identify.entries import Built, Reading
from cython.cimports.sumo.doc.lexicon.lexicon import Analysis, Lexicon
from cython.cimports.sumo.wfst.intern import Interner, prefetch


def entries_of(lexicon: Lexicon, store: Store) -> "Entries":
    """One serves every rule that reads the lexicon."""
    if (Entries, lexicon) not in store.bound:
        store.bound[Entries, lexicon] = Entries(lexicon, store)
    return store.bound[Entries, lexicon]


class Shelf:
    """Finds what all the lexicons of a store have built, by the entries' spellings."""


class Entries:
    """A `Lexicon`, bound to a store. The items of each entry and text are made once."""

    def __init__(self, lexicon: Lexicon, store: Store) -> None:
        self.store = store
        self.lexicon = lexicon
        self.shelf = store.bound.setdefault(Shelf, Shelf())
        self.number = self.shelf.lexicons
        self.shelf.lexicons += 1

    def expect(self, found: cython.pointer[vector[Candidate]]) -> cython.void:
        """Start to fetch the entries of some matches."""
        lexicon: Lexicon = self.lexicon
        i: cython.size_t
        j: cython.int
        for i in range(found.size()):
            prefetch(lexicon.analyses(found[0][i].payload))
        for i in range(found.size()):
            for j in range(lexicon.count(found[0][i].payload)):
                prefetch(lexicon.fields.data(lexicon.analyses(found[0][i].payload)[j].fields))

    def of(self, found: cython.pointer[Candidate], label: cython.int) -> cython.pointer[Built]:
        """The readings of a match whose text is `label`."""
        shelf: Shelf = self.shelf
        spelling: cython.size_t = label if found.spelling == NONE else found.spelling
        if spelling >= shelf.latest.size():
            shelf.latest.resize(spelling + 256, NONE)
        at: cython.int = shelf.latest[spelling]
        while at != NONE:
            built: cython.pointer[Built] = shelf.slices.data() + at
            if built.label == label and built.payload == found.payload and built.by == self.number:
                return built
            at = built.earlier
        first: cython.int = self.readings.size()
        i: cython.int
        for i in range(self.lexicon.count(found.payload)):
            analysis: Analysis = self.lexicon.analyses(found.payload)[i]
            self.readings.push_back(Reading(self._item(analysis, spelling, label), analysis.weight))
        last: cython.int = self.readings.size()
        at = shelf.latest[spelling]
        shelf.latest[spelling] = shelf.slices.size()
        shelf.slices.push_back(Built(self.number, found.payload, label, first, last, at))
        return cython.address(shelf.slices.back())

    def _item(self, analysis: Analysis, spelling: cython.int, label: cython.int) -> cython.int:
        lexicon: Lexicon = self.lexicon
        strings: Interner = self.store.strings
        tags: cython.int = self._tags(analysis.tags)
        self.fields.clear()
        i: cython.int
        fields: cython.p_const_int = lexicon.fields.data(analysis.fields)
        for i in range(lexicon.fields.length(analysis.fields) // 2):
            value: cython.int = fields[2 * i + 1]
            if value >= 0:
                value = self._string(value)
            elif not lexicon.scripts.length(~value):
                value = spelling
            else:
                form: cython.p_int = strings.data(spelling)
                lexicon.spell(value, form, strings.length(spelling), cython.address(self.value))
                value = strings.add(self.value.data(), self.value.size())
            self.fields.push_back(Field(self._string(fields[2 * i]), value))
        return self.store.tagged(label, tags, cython.address(self.fields))

    def _tags(self, number: cython.int) -> cython.int:
        if self.tags.empty():
            self.tags.assign(self.lexicon.tags.size, NONE)
        if self.tags[number] == NONE:
            tags: cython.p_const_int = self.lexicon.tags.data(number)
            self.fields.clear()
            i: cython.int
            for i in range(0, self.lexicon.tags.length(number), 2):
                self.fields.push_back(Field(self._string(tags[i]), self._string(tags[i + 1])))
            self.tags[number] = self.store.tag_set(cython.address(self.fields))
        return self.tags[number]

    def _string(self, number: cython.int) -> cython.int:
        """The store's number for one of the lexicon's strings."""
        if self.strings.empty():
            self.strings.assign(self.lexicon.strings.size, NONE)
        if self.strings[number] == NONE:
            self.strings[number] = self.store.strings.add(
                self.lexicon.strings.data(number), self.lexicon.strings.length(number)
            )
        return self.strings[number]
