# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Turns the lexicon entries that a scan has found into items of the store.

A match comes in as a payload (the number that the dictionary gives to a form), the form's spelling
in the lexicon, and the matched text. Out comes one weighted item for each analysis of the form,
labelled with the matched text. The items are memoized under all of lexicon, payload, spelling and
text, so a word that occurs again costs one short walk along a linked list.

If the lexicon is a transducer, the payload is instead a prefix in the parser's trellis, and an
analysis may have several words, each labelled with its lemma.
"""

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.store import NONE, Field, Store
from cython.cimports.sumo.doc.identify.contexts import Candidate
from cython.cimports.sumo.doc.identify.entries import EntryItem, ItemSlice
from cython.cimports.sumo.doc.lexicon.lexicon import Analysis, Lexicon
from cython.cimports.sumo.doc.lexicon.tag_parser import ParsedReading, ParsedWord, TagParser
from cython.cimports.sumo.wfst.intern import Interner, prefetch

from sumo.errors import SumoError


def entries_of(lexicon: object, store: Store) -> "Entries":
    """The `Entries` of a lexicon in a store, shared by every rule that reads the lexicon."""
    if not isinstance(lexicon, Lexicon):
        # A trellis holds the state of one scan, so it cannot be shared.
        return Entries(lexicon, store)
    return store.get_or_make((Entries, lexicon), Entries, (lexicon, store))


class EntryIndex:
    """Finds the items already made from any lexicon of a store, by the spelling of the entry."""


class Entries:
    """A lexicon, bound to a store: it translates the lexicon's numbers into the store's."""

    def __init__(self, lexicon: object, store: Store) -> None:
        self.store = store
        if isinstance(lexicon, Lexicon):
            self.lexicon = lexicon
        else:
            self.transducer, self.parser = lexicon, TagParser(lexicon)
            self.lemma = store.string("lemma")
        self.index = store.get_or_make(EntryIndex, EntryIndex)
        self.number = self.index.lexicons
        self.index.lexicons += 1

    def expect(self, found: cython.pointer[vector[Candidate]]) -> cython.void:
        """Prefetch the analyses of some matches."""
        lexicon: Lexicon = self.lexicon
        if lexicon is None:
            return
        i: cython.size_t
        j: cython.int
        for i in range(found.size()):
            prefetch(lexicon.analyses(found[0][i].payload))
        for i in range(found.size()):
            for j in range(lexicon.count(found[0][i].payload)):
                prefetch(lexicon.fields.data(lexicon.analyses(found[0][i].payload)[j].fields))

    def least_weight(self, payload: cython.int) -> cython.double:
        least: cython.double = INFINITY
        i: cython.int
        for i in range(self.lexicon.count(payload)):
            least = min(least, self.lexicon.weights[self.lexicon.analyses(payload)[i].weight])
        return least

    def of(self, found: cython.pointer[Candidate], label: cython.int) -> cython.pointer[ItemSlice]:
        """The slice of `readings` for a match whose text is `label`. Valid until the next call."""
        index: EntryIndex = self.index
        spelling: cython.size_t = label if found.spelling == NONE else found.spelling
        if spelling >= index.latest.size():
            index.latest.resize(spelling + 256, NONE)
        at: cython.int = index.latest[spelling]
        # The number of a prefix says nothing that its spelling does not, and it does not last.
        payload: cython.int = found.payload if self.parser is None else NONE
        while at != NONE:
            built: cython.pointer[ItemSlice] = index.slices.data() + at
            if built.label == label and built.payload == payload and built.by == self.number:
                return built
            at = built.earlier
        first: cython.int = self.readings.size()
        i: cython.int
        if self.parser is not None:
            self._add_analyses(found.payload, label)
        else:
            for i in range(self.lexicon.count(payload)):
                analysis: Analysis = self.lexicon.analyses(payload)[i]
                item: cython.int = self._item(analysis, spelling, label)
                weight: cython.double = self.lexicon.weights[analysis.weight]
                self.readings.push_back(EntryItem(item, NONE, weight))
        last: cython.int = self.readings.size()
        at = index.latest[spelling]
        index.latest[spelling] = index.slices.size()
        index.slices.push_back(ItemSlice(self.number, payload, label, first, last, at))
        return cython.address(index.slices.back())

    def _add_analyses(self, prefix: cython.int, label: cython.int) -> cython.int:
        parser: TagParser = self.parser
        try:
            parser.parse(prefix)
        except SumoError as error:
            error.message = f"for {self.store.text(label)[:60]!r}, {error.message}"
            raise error.at(self.transducer.place) from None
        reading: ParsedReading
        i: cython.int
        for reading in parser.readings:
            alone: cython.bint = reading.last - reading.first == 1
            item: cython.int = self._word(parser.words[reading.first], label, alone)
            later: cython.int = NONE
            if not alone:
                later = self.later_words.size()
                for i in range(reading.first + 1, reading.last):
                    self.later_words.push_back(self._word(parser.words[i], label, False))
                self.later_words.push_back(NONE)
            self.readings.push_back(EntryItem(item, later, reading.weight))
        return 0

    def _word(self, word: ParsedWord, label: cython.int, alone: cython.bint) -> cython.int:
        store: Store = self.store
        if cython.cast(cython.size_t, word.tags) >= self.tags.size():
            self.tags.resize(word.tags + 256, NONE)
        if self.tags[word.tags] == NONE:
            self.fields.clear()
            for name, values in self.transducer.attributes(self.parser.sequence(word.tags)).items():
                for value in values:
                    self.fields.push_back(Field(store.string(name), store.string(value)))
            self.tags[word.tags] = store.tag_set(cython.address(self.fields))
        self.fields.clear()
        if word.first < word.last:
            letters: cython.p_int = self.parser.letters.data() + word.first
            lemma: cython.int = store.strings.add(letters, word.last - word.first)
            self.fields.push_back(Field(self.lemma, lemma))
            label = label if alone else lemma
        return store.tagged(label, self.tags[word.tags], cython.address(self.fields))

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
        """The store's number for one of the lexicon's sets of tags."""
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
