# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Guesses the tags and lemmas of a word from its ending, its beginning and its shape.

The characters of one word go in, and its likeliest readings come out, each weighed -log p. The
counts of longer and shorter affixes are interpolated, as in TnT (Brants 2000), with Witten and
Bell's weights. An analysis is a tag with the edit that gives the lemma, as in Lemming, and it
counts for much more if that lemma is known. The time is linear in the analyses of the affixes.
"""

from collections.abc import Mapping
from typing import Any

import cython
from cython.cimports.cpython.unicode import (
    Py_UNICODE_ISALPHA,
    Py_UNICODE_ISDIGIT,
    Py_UNICODE_ISUPPER,
    Py_UNICODE_TOLOWER,
)
from cython.cimports.libc.math import log, sqrt
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.paths import best_path
from cython.cimports.sumo.doc.core.step import Step
from cython.cimports.sumo.doc.core.store import NONE, Field, Store
from cython.cimports.sumo.wfst.dictionary import check_range, ints, text_of
from cython.cimports.sumo.wfst.intern import Interner, PairMap

from sumo.doc.guessing import affixes
from sumo.doc.guessing.affixes import CASES, SHAPES, Tag

ENDING = cython.declare(cython.int, affixes.ENDING)
BEGINNING = cython.declare(cython.int, affixes.BEGINNING)
LEMMA = cython.declare(cython.int, affixes.LEMMA)
FORM = cython.declare(cython.int, affixes.FORM)
COMMON = cython.declare(cython.int, affixes.COMMON)
READING = cython.declare(cython.int, affixes.READING)
BASE = cython.declare(cython.int, affixes.BASE)
SHORTEST_BASE = cython.declare(cython.int, affixes.SHORTEST_BASE)
LONGEST_BASE = cython.declare(cython.int, affixes.LONGEST_BASE)
KEPT = cython.declare(cython.int, CASES.index("kept"))
CAPITAL = cython.declare(cython.int, CASES.index("capital"))

LONGEST_AFFIX = cython.declare(cython.int, 24)
# How many times likelier a reading is if its lemma is known with its part of speech, or another
KNOWN_STEM = cython.declare(cython.double, 40)
OTHER_STEM = cython.declare(cython.double, 3)
# The say that words in small letters have in the guess for a word of another shape
BORROWED = cython.declare(cython.double, 0.2)
LEAST_SHARE = cython.declare(cython.double, 1e-3)
LEMMAS_A_TAG = cython.declare(cython.int, 3)
MOST_ODDS = cython.declare(cython.int, 9)

Analysis = cython.struct(tag=cython.int, edit=cython.int, case=cython.int)
# `kin` is the known tag of its lemma that it is most like; if the lemma is known with other parts
# of speech alone, `other` is one of its tags. Each may be NONE.
Guess = cython.struct(ending=cython.int, start=cython.int, kin=cython.int, other=cython.int)


def shape_of(word: str) -> str:
    codes: vector[cython.int] = [ord(letter) for letter in word]
    return SHAPES[_shape(cython.address(codes))]


@cython.cfunc
@cython.exceptval(check=False)
def _shape(codes: cython.pointer[vector[cython.int]]) -> cython.int:
    """The place of a word's shape in SHAPES."""
    letters: cython.int = 0
    capitals: cython.int = 0
    digits: cython.bint = False
    code: cython.int
    for code in codes[0]:
        letters += Py_UNICODE_ISALPHA(code) != 0
        capitals += Py_UNICODE_ISUPPER(code) != 0
        digits = digits or Py_UNICODE_ISDIGIT(code)
    if digits:
        return 4 if letters else 3
    if not letters:
        return 5
    return 0 if not capitals else 2 if capitals == letters > 1 else 1


@cython.cfunc
@cython.exceptval(check=False)
def _band(weight: cython.double) -> cython.int:
    return max(0, min(MOST_ODDS, cython.cast(cython.int, 1.5 * weight)))


@cython.cclass
class Guesser(Step):
    """`tables` come from `compile_guesser`. `most` is about how many readings a word gets."""

    tables: dict
    most: cython.int

    def __init__(self, tables: Mapping[str, Any], most: int, origin: Any) -> None:
        self.tables, self.most, self.origin = dict(tables), most, origin

    @cython.ccall
    def bind(self, store: Store) -> object:
        return Guessing(self, store)

    @cython.ccall
    def run(self, graph: Graph) -> Graph:
        guessing: Guessing = self.bound(graph.store)
        return guessing.readings(best_path(graph))

    def state(self) -> dict[str, Any]:
        return {"tables": self.tables, "most": self.most, "origin": self.origin}

    @staticmethod
    def from_state(state: dict[str, Any]) -> Step:
        return Guesser(**state)


@cython.final
@cython.cclass
class Sums:
    """A sparse vector of probabilities."""

    values: vector[cython.double]
    touched: vector[cython.int]

    def __init__(self, size: cython.size_t) -> None:
        self.values.assign(size, 0)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1)
    def add(self, number: cython.int, value: cython.double) -> cython.int:
        if value and not self.values[number]:
            self.touched.push_back(number)
        self.values[number] += value
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def clear(self) -> cython.void:
        number: cython.int
        for number in self.touched:
            self.values[number] = 0
        self.touched.clear()


@cython.final
@cython.cclass
class Guessing:
    """A guesser in one store."""

    store: Store
    most: cython.int
    rule: cython.int
    lemmas: cython.bint
    # Key n has the row cells[starts[n]:starts[n + 1]].
    keys: Interner
    starts: vector[cython.int]
    cells: vector[cython.int]
    analyses: vector[Analysis]
    # By edit: how many letters it removes, those that it adds, and its name as a string
    removed: vector[cython.int]
    added: vector[vector[cython.int]]
    edit_names: vector[cython.int]
    # By tag: its set of tags in the store, its UPOS, its share of the words, its features' values
    tag_sets: vector[cython.int]
    upos: vector[cython.int]
    # The first tag with the same UPOS
    class_of: vector[cython.int]
    priors: vector[cython.double]
    values: vector[vector[cython.int]]
    # By feature
    names: vector[cython.int]
    variety: vector[cython.double]
    letters: PairMap
    strings: dict
    odds: vector[cython.int]

    # The word at hand, as written and in small letters
    word: vector[cython.int]
    folded: vector[cython.int]
    key: vector[cython.int]
    endings: Sums
    beginnings: Sums
    tags: Sums
    classes: Sums
    notes: vector[Field]
    # By tag, its first analysis among the beginnings; by analysis, the next
    first: vector[cython.int]
    following: vector[cython.int]
    # By pair of edits: the word for which `stems` holds the key of the lemma that they give
    pairs: PairMap
    stamps: vector[cython.longlong]
    stems: vector[cython.int]
    clock: cython.longlong
    guesses: vector[Guess]
    ranked: vector[pair[cython.double, cython.int]]
    taken: vector[cython.int]
    items: vector[cython.int]
    fields: vector[Field]

    def __init__(self, guesser: Guesser, store: Store) -> None:
        tables = guesser.tables
        self.store, self.most, self.lemmas = store, guesser.most, tables["lemmas"]
        self.rule = store.origin(guesser.origin)
        self.letters, self.pairs = PairMap(), PairMap()
        for written, folded in tables["letters"].items():
            self.letters.put(ord(written), 0, ord(folded))
        known = "lemma usual change stem clash odds unknown"
        known += " guessed yes known new base reach class_odds"
        self.strings = {text: store.string(text) for text in ["", *known.split()]}
        self.odds = [store.string(str(n)) for n in range(MOST_ODDS + 1)]
        for remove, add in tables["edits"]:
            self.removed.push_back(len(remove))
            self.added.push_back([ord(letter) for letter in add])
            self.edit_names.push_back(store.string(f"{remove}>{add}"))
        self.names = [store.string(name) for name in tables["variety"]]
        self.variety = list(tables["variety"].values())
        for tag in tables["tags"]:
            attributes = Tag(*tag).attributes()
            self.fields.clear()
            for name, values in attributes.items():
                for value in values:
                    self.fields.push_back(Field(store.string(name), store.string(value)))
            self.tag_sets.push_back(store.tag_set(cython.address(self.fields)))
            self.upos.push_back(store.string(tag[0]))
            found = [attributes.get(name) for name in tables["variety"]]
            self.values.push_back([store.string(",".join(v)) if v else NONE for v in found])
        flat = list(tables["analyses"])
        for at in range(0, len(flat), 3):
            if not (
                0 <= flat[at] < len(tables["tags"]) and 0 <= flat[at + 1] < len(tables["edits"])
            ):
                raise ValueError("the tables of a guesser are damaged")
            self.analyses.push_back(Analysis(flat[at], flat[at + 1], flat[at + 2]))
        self._load(tables["keys"], tables["rows"])
        self.endings, self.beginnings = Sums(self.analyses.size()), Sums(self.analyses.size())
        self.tags, self.classes = Sums(self.upos.size()), Sums(self.upos.size())
        firsts: dict[str, int] = {}
        self.class_of = [firsts.setdefault(tag[0], n) for n, tag in enumerate(tables["tags"])]
        self.first.assign(self.upos.size(), NONE)
        self.following.assign(self.analyses.size(), NONE)
        self._chain(BEGINNING, 0, 1, self.beginnings)
        self.priors.assign(self.upos.size(), 1e-6)
        for at in self.beginnings.touched:
            self.priors[self.analyses[at].tag] += self.beginnings.values[at]

    @cython.cfunc
    def _load(self, keys: Any, rows: Any) -> cython.int:
        """Copy the arrays, which may come from a file, and check each number that is an index."""
        key_starts, codes, starts, cells = [memoryview(part) for part in (*keys, *rows)]
        check_range(key_starts, 0, len(codes) + 1)
        check_range(starts, 0, len(cells) + 1)
        self.starts.assign(ints(starts), ints(starts) + len(starts))
        self.cells.assign(ints(cells), ints(cells) + len(cells))
        bounds: cython.p_const_int = ints(key_starts)
        spelled: cython.p_const_int = ints(codes)
        self.keys = Interner()
        sound: cython.bint = len(key_starts) == len(starts)
        n: cython.int
        at: cython.int
        for n in range(len(starts) - 1 if sound else 0):
            length: cython.int = bounds[n + 1] - bounds[n]
            sound = sound and length > 0 and self.keys.add(spelled + bounds[n], length) == n
            counted: cython.bint = sound and spelled[bounds[n]] not in (LEMMA, BASE)
            sound = sound and not (counted and (self.starts[n + 1] - self.starts[n]) & 1)
            for at in range(self.starts[n], self.starts[n + 1]):
                if counted and (at - self.starts[n]) & 1:
                    sound = sound and self.cells[at] > 0
                else:
                    size: cython.size_t = self.analyses.size() if counted else self.upos.size()
                    sound = sound and cython.cast(cython.size_t, self.cells[at]) < size
        if not sound:
            raise ValueError("the tables of a guesser are damaged")
        return 0

    @cython.cfunc
    def readings(self, graph: Graph) -> Graph:
        count: cython.int = graph.arcs.size()
        i: cython.int
        self.key.resize(count)
        for i in range(count):
            self.key[i] = i
        self.word.clear()
        graph.spell(self.key.data(), count, cython.address(self.word))
        result: Graph = graph.derived()
        result.below = graph
        if not self.word.empty() and self._find(COMMON, cython.address(self.word)) == NONE:
            self.folded.clear()
            for i in self.word:
                small: cython.int = self.letters.get(i, 0)
                if small == NONE:
                    small = cython.cast(cython.int, Py_UNICODE_TOLOWER(i))
                self.folded.push_back(small)
            self._rank()
            start: cython.int = graph.arcs[0].start
            end: cython.int = graph.arcs[count - 1].end
            self._write(result, Arc(0, 1, 0, start, end, False, self.rule, 0, count, 0))
        result.index()
        return result

    @cython.cfunc
    @cython.exceptval(-2)
    def _find(self, kind: cython.int, codes: cython.pointer[vector[cython.int]]) -> cython.int:
        self.key.assign(1, kind)
        self.key.insert(self.key.end(), codes.begin(), codes.end())
        return self.keys.find(self.key.data(), self.key.size())

    @cython.cfunc
    @cython.exceptval(-1)
    def _chain(
        self, side: cython.int, shape: cython.int, mass: cython.double, sums: Sums
    ) -> cython.int:
        """Share out a mass among the analyses of the word's affixes, from the longest down."""
        length: cython.int = self.folded.size()
        size: cython.int
        i: cython.int
        for size in range(min(length, LONGEST_AFFIX), -1, -1):
            codes: cython.p_int = self.folded.data() + (length - size if side == ENDING else 0)
            self.key.assign(1, side)
            self.key.push_back(shape)
            self.key.insert(self.key.end(), codes, codes + size)
            node: cython.int = self.keys.find(self.key.data(), self.key.size())
            if node == NONE:
                continue
            row: cython.p_int = self.cells.data() + self.starts[node]
            kinds: cython.int = (self.starts[node + 1] - self.starts[node]) // 2
            total: cython.double = kinds if size else 0
            for i in range(kinds):
                total += row[2 * i + 1]
            for i in range(kinds):
                sums.add(row[2 * i], mass * row[2 * i + 1] / total)
            mass *= kinds / total if kinds else 1
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def _rank(self) -> cython.int:
        """Put in `ranked` each likely guess, after its score negated."""
        shape: cython.int = _shape(cython.address(self.word))
        self.endings.clear()
        self._chain(ENDING, shape, 1, self.endings)
        if shape:
            self._chain(ENDING, 0, BORROWED if shape < 3 else LEAST_SHARE, self.endings)
        n: cython.int
        for n in self.tags.touched:
            self.first[n] = NONE
        self.tags.clear()
        self.beginnings.clear()
        self._chain(BEGINNING, 0, 1, self.beginnings)
        for n in self.beginnings.touched:
            tag: cython.int = self.analyses[n].tag
            self.tags.add(tag, self.beginnings.values[n])
            self.following[n] = self.first[tag]
            self.first[tag] = n
        self.clock += 1
        self.guesses.clear()
        self.ranked.clear()
        best: cython.double = 0
        for n in self.endings.touched:
            tag = self.analyses[n].tag
            score: cython.double = self.endings.values[n]
            start: cython.int = self.first[tag]
            if start == NONE:
                best = self._consider(n, 0, score, best)
                continue
            # A beginning says less of the tag than its counts claim, since the ending has said it.
            score *= sqrt(self.tags.values[tag] / self.priors[tag]) / self.tags.values[tag]
            while start != NONE:
                share: cython.double = score * self.beginnings.values[start]
                best = self._consider(n, self.analyses[start].edit, share, best)
                start = self.following[start]
        kept: cython.size_t = 0
        for n in range(cython.cast(cython.int, self.ranked.size())):
            if -self.ranked[n].first >= LEAST_SHARE * best:
                self.ranked[kept] = self.ranked[n]
                kept += 1
        self.ranked.resize(kept)
        sort(self.ranked.begin(), self.ranked.end())
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def _consider(
        self, ending: cython.int, start: cython.int, score: cython.double, best: cython.double
    ) -> cython.double:
        """Note the guess of an ending's analysis and a beginning's edit. Gives the best score."""
        analysis: Analysis = self.analyses[ending]
        length: cython.int = self.folded.size()
        if score * KNOWN_STEM < LEAST_SHARE * best:
            return best
        if self.removed[start] + self.removed[analysis.edit] >= length:
            return best
        guess: Guess = Guess(ending, start, NONE, NONE)
        stem: cython.int = self._stem(start, analysis.edit)
        factor: cython.double = 1
        at: cython.int
        if stem != NONE:
            fit: cython.double = 0
            for at in range(self.starts[stem], self.starts[stem + 1]):
                kin: cython.int = self.cells[at]
                if self.upos[kin] == self.upos[analysis.tag]:
                    likeness: cython.double = self._likeness(kin, analysis.tag)
                    if likeness > fit:
                        fit, guess.kin = likeness, kin
            guess.other = self.cells[self.starts[stem]] if guess.kin == NONE else NONE
            factor = max(OTHER_STEM, KNOWN_STEM * fit)
        if score * factor >= LEAST_SHARE * best:
            place = cython.declare(pair[cython.double, cython.int])
            place.first, place.second = -score * factor, self.guesses.size()
            self.ranked.push_back(place)
            self.guesses.push_back(guess)
        return max(best, score * factor)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _clashes(self, first: cython.int, second: cython.int, name: cython.size_t) -> cython.bint:
        a: cython.int = self.values[first][name]
        b: cython.int = self.values[second][name]
        return a != b and a != NONE and b != NONE

    @cython.cfunc
    @cython.exceptval(check=False)
    def _likeness(self, first: cython.int, second: cython.int) -> cython.double:
        likeness: cython.double = 1
        name: cython.size_t
        for name in range(self.names.size()):
            if self._clashes(first, second, name):
                likeness *= self.variety[name]
        return likeness

    @cython.cfunc
    @cython.exceptval(-2)
    def _stem(self, start: cython.int, end: cython.int) -> cython.int:
        """The key of the lemma that two edits give, or NONE if it is not known."""
        slot: cython.int = self.pairs.get(start, end)
        if slot == NONE:
            slot = self.stamps.size()
            self.pairs.put(start, end, slot)
            self.stamps.push_back(0)
            self.stems.push_back(NONE)
        if self.stamps[slot] != self.clock:
            self.stamps[slot] = self.clock
            self.key.assign(1, LEMMA)
            self._append_lemma(start, end, 0)
            self.stems[slot] = self.keys.find(self.key.data(), self.key.size())
        return self.stems[slot]

    @cython.cfunc
    @cython.exceptval(-1)
    def _append_lemma(self, start: cython.int, end: cython.int, case: cython.int) -> cython.int:
        """Append to `key` the word after the edits of its two ends."""
        letters: cython.p_int = self.word.data() if case == KEPT else self.folded.data()
        first: cython.size_t = self.key.size()
        last: cython.p_int = letters + self.word.size() - self.removed[end]
        self.key.insert(self.key.end(), self.added[start].begin(), self.added[start].end())
        self.key.insert(self.key.end(), letters + self.removed[start], last)
        self.key.insert(self.key.end(), self.added[end].begin(), self.added[end].end())
        if case == CAPITAL:
            capital: cython.int = self.word[0]
            if start or capital == self.folded[0]:
                capital = ord(text_of(self.key.data() + first, 1).upper()[0])
            self.key[first] = capital
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def _note_word(self, listed: cython.bint) -> cython.int:
        """Put in `notes` the fields that all the guesses have."""
        strings: dict = self.strings
        self.notes.assign(1, Field(strings["guessed" if listed else "unknown"], strings["yes"]))
        if listed:
            return 0
        usual: cython.int = NONE
        upos: cython.int
        for upos in self.classes.touched:
            if usual == NONE or self.classes.values[upos] > self.classes.values[usual]:
                usual = upos
        if usual != NONE and self.upos[usual] != strings[""]:
            self.notes.push_back(Field(strings["usual"], self.upos[usual]))
        # The parts of speech of the known words that share most letters with its beginning
        self.key.assign(1, BASE)
        self.key.insert(self.key.end(), self.folded.begin(), self.folded.end())
        size: cython.int = min(cython.cast(cython.int, self.folded.size()), LONGEST_BASE)
        while size >= SHORTEST_BASE:
            base: cython.int = self.keys.find(self.key.data(), 1 + size)
            if base != NONE:
                for upos in range(self.starts[base], self.starts[base + 1]):
                    self.notes.push_back(Field(strings["base"], self.upos[self.cells[upos]]))
                self.notes.push_back(Field(strings["reach"], self.odds[size]))
                break
            size -= 1
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def _write(self, result: Graph, arc: Arc) -> cython.int:
        store: Store = self.store
        label: cython.int = store.strings.add(self.word.data(), self.word.size())
        listed: cython.bint = self._find(FORM, cython.address(self.folded)) != NONE
        most: cython.int = (self.most + 1) // 2 if listed else self.most
        total: cython.double = 0
        place: pair[cython.double, cython.int]
        for place in self.ranked:
            total -= place.first
        self.classes.clear()
        for place in self.ranked:
            tag: cython.int = self.analyses[self.guesses[place.second].ending].tag
            self.classes.add(self.class_of[tag], -place.first / total)
        self._note_word(listed)
        self.taken.clear()
        self.items.clear()
        i: cython.size_t
        for place in self.ranked:
            guess: Guess = self.guesses[place.second]
            analysis: Analysis = self.analyses[guess.ending]
            same_tag: cython.int = 0
            same_upos: cython.bint = False
            for i in range(self.taken.size()):
                same_tag += self.taken[i] == analysis.tag
                same_upos = same_upos or self.upos[self.taken[i]] == self.upos[analysis.tag]
            # Past the limit, a part of speech that has no reading yet may still have one.
            full: cython.bint = cython.cast(cython.int, self.taken.size()) >= most
            if same_tag >= LEMMAS_A_TAG or (full and same_upos):
                continue
            self.key.assign(1, READING)
            self.key.push_back(analysis.tag)
            self.key.insert(self.key.end(), self.folded.begin(), self.folded.end())
            self.key.push_back(ord("\t"))
            first: cython.size_t = self.key.size()
            if self.lemmas:
                self._append_lemma(guess.start, analysis.edit, analysis.case)
            if listed and self.keys.find(self.key.data(), self.key.size()) != NONE:
                continue
            lemma: cython.int = store.strings.add(self.key.data() + first, self.key.size() - first)
            # Two edits may give one lemma.
            i = 0
            while i < self.taken.size() and (
                self.taken[i] != analysis.tag or self.items[i] != lemma
            ):
                i += 1
            if i < self.taken.size():
                continue
            self.taken.push_back(analysis.tag)
            self.items.push_back(lemma)
            arc.weight = log(total / -place.first)
            self._describe(guess, lemma, arc.weight)
            tags: cython.int = self.tag_sets[analysis.tag]
            arc.item = store.tagged(label, tags, cython.address(self.fields))
            result.arcs.push_back(arc)
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def _describe(self, guess: Guess, lemma: cython.int, weight: cython.double) -> cython.int:
        """Put in `fields` a guess's lemma, and the grounds for it, which a model can weigh."""
        strings: dict = self.strings
        analysis: Analysis = self.analyses[guess.ending]
        self.fields.assign(self.notes.begin(), self.notes.end())
        self.fields.push_back(Field(strings["odds"], self.odds[_band(weight)]))
        weight = -log(self.classes.values[self.class_of[analysis.tag]])
        self.fields.push_back(Field(strings["class_odds"], self.odds[_band(weight + 0.5)]))
        if not self.lemmas:
            return 0
        stem: cython.int = strings["new" if guess.kin == NONE else "known"]
        stem = stem if guess.other == NONE else self.upos[guess.other]
        self.fields.push_back(Field(strings["lemma"], lemma))
        self.fields.push_back(Field(strings["stem"], stem))
        self.fields.push_back(Field(strings["change"], self.edit_names[analysis.edit]))
        if guess.start:
            self.fields.push_back(Field(strings["change"], self.edit_names[guess.start]))
        name: cython.size_t
        for name in range(0 if guess.kin == NONE else self.names.size()):
            if self._clashes(guess.kin, analysis.tag, name):
                self.fields.push_back(Field(strings["clash"], self.names[name]))
        return 0
