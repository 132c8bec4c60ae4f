# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Puts together the stream of CG-3 or Apertium for a text that did not come as a stream.

The cohorts of a chunk go in, and UTF-8 comes out, in time linear in its size.

`StreamWriter` knows the syntax. It is asked once for the text of each distinct reading, form and
blank, which is then copied wherever it comes again. Readings that differ only in a plain lemma,
one that no syntax escapes, share the text around it, so a new word seldom needs the writer at all.
"""

from typing import Any

import cython
from cython.cimports.cpython.unicode import Py_UNICODE_ISALNUM
from cython.cimports.libc.string import memcmp
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.store import Field, Fields, Store
from cython.cimports.sumo.formats.output.buffer import Buffer, Piece
from cython.cimports.sumo.formats.output.sentences import Layout, Token
from cython.cimports.sumo.formats.output.token_readings import Cohorts, CohortSlices
from cython.cimports.sumo.wfst.intern import Interner

HOLE = "\N{OBJECT REPLACEMENT CHARACTER}"
"""Stands for a lemma or a form, in the text that the writer gives for the rest."""
UNSEEN = cython.declare(cython.int, -1)


@cython.final
@cython.cclass
class CohortText:
    store: Store
    writer: object
    lemma: cython.int
    out: Buffer
    pool: Buffer
    # Texts, by number, and the number of each text
    pieces: vector[Piece]
    numbers: dict
    # A pattern is the attributes of a reading's words, but for their plain lemmas. From its place
    # in `texts` come pairs of a text and the word whose lemma follows, or -1 after the last text.
    patterns: Interner
    patterns_at: vector[cython.int]
    texts: vector[cython.int]
    key: vector[cython.int]
    lemmas: vector[cython.int]
    # By string: whether it is plain; and its text as a blank
    plain: vector[cython.schar]
    blanks: vector[cython.int]
    # The texts before a form, after it, between two readings, and after them
    frame: vector[cython.int]
    # Where each reading of the cohort at hand lies in `out`
    written: vector[Piece]

    def __init__(self, writer: Any) -> None:
        self.writer, self.store = writer, writer.store
        self.lemma = self.store.string("lemma")
        self.out, self.pool, self.patterns, self.numbers = Buffer(), Buffer(), Interner(), {}
        empty = writer.syntax.cohort(writer.syntax.head(HOLE), [HOLE, HOLE])
        self.frame = [self._number(text) for text in empty.split(HOLE)]

    @cython.cfunc
    def _number(self, text: str) -> cython.int:
        if text not in self.numbers:
            start: cython.size_t = self.pool.size
            self.pool.write(text)
            self.numbers[text] = self.pieces.size()
            self.pieces.push_back(Piece(start, self.pool.size - start))
        return self.numbers[text]

    @cython.cfunc
    def _put(self, text: cython.int) -> cython.int:
        return self.out.copy(self.pool, self.pieces[text])

    @cython.cfunc
    def _put_plain(self, string: cython.int) -> cython.int:
        code: cython.int
        for code in self.store.strings.data(string)[: self.store.strings.length(string)]:
            if code < 0x80:
                self.out.extend(1)[0] = code
            else:
                self.out.encode(code)
        return 0

    @cython.cfunc
    def _is_plain(self, string: cython.int) -> cython.bint:
        if cython.cast(cython.size_t, string) >= self.plain.size():
            self.plain.resize(self.store.strings.size + 256, UNSEEN)
        if self.plain[string] == UNSEEN:
            plain: cython.bint = self.store.strings.length(string) > 0
            code: cython.Py_UCS4
            i: cython.int
            for i in range(self.store.strings.length(string)):
                code = self.store.strings.data(string)[i]
                # A first hyphen or apostrophe changes how a multiword is written.
                plain &= (
                    Py_UNICODE_ISALNUM(code)
                    or code in ".,;:!?()\N{RIGHT SINGLE QUOTATION MARK}"
                    or (i > 0 and code in "-'")
                )
            self.plain[string] = plain
        return self.plain[string]

    def write(self, cohorts: Cohorts, sentence_end: str, with_blanks: cython.bint) -> bytes:
        layout: Layout = cohorts.layout
        self.out.size = 0
        ending: cython.int = self._number(sentence_end)
        at: cython.int = 0
        number: cython.size_t
        for number in range(cohorts.cohorts.size()):
            slices: CohortSlices = cohorts.cohorts[number]
            if with_blanks:
                self._put_blank(layout, at, slices.token.start)
                at = slices.token.end
            if not self._put_cohort(cohorts, slices):
                self.out.write(self.writer.cohort(layout, cohorts.view(number)))
            if slices.strays < slices.last and not with_blanks:
                self.out.write("".join(self.writer.strays(layout, cohorts.view(number), False)))
            if slices.ends_sentence:
                self._put(ending)
        if with_blanks:
            self._put_blank(layout, at, len(layout.letters.text))
        return self.out.data[: self.out.size]

    @cython.cfunc
    def _put_blank(self, layout: Layout, start: cython.int, end: cython.int) -> cython.int:
        blank: cython.size_t = layout.form(min(start, end), end)
        if blank >= self.blanks.size():
            self.blanks.resize(blank + 256, UNSEEN)
        if self.blanks[blank] == UNSEEN:
            text: cython.int = self._number(self.writer.blank(self.store.text(blank)))
            self.blanks[blank] = text
        return self._put(self.blanks[blank])

    @cython.cfunc
    def _put_cohort(self, cohorts: Cohorts, slices: CohortSlices) -> cython.bint:
        """Returns false, and writes nothing, for an entity and a token with no form or reading."""
        token: Token = slices.token
        i: cython.int
        for i in range(token.first, token.first + token.count):
            if cohorts.layout.entity[i] >= 0:
                return False
        if slices.first == slices.strays or not self.store.strings.length(token.form):
            return False
        if self._is_plain(token.form):
            self._put(self.frame[0])
            self._put_plain(token.form)
            self._put(self.frame[1])
        else:
            head = self.writer.syntax.head(self.store.text(token.form))
            opening = self.writer.syntax.cohort(head, [HOLE])
            self.out.write(opening.rpartition(HOLE)[0])
        self.written.clear()
        for i in range(slices.first, slices.strays):
            before: cython.size_t = self.out.size
            if i > slices.first:
                self._put(self.frame[2])
            start: cython.size_t = self.out.size
            self._put_reading(cohorts, cohorts.listed[i])
            if self._is_repeated(Piece(start, self.out.size - start)):
                self.out.size = before
        self._put(self.frame[3])
        return True

    @cython.cfunc
    def _is_repeated(self, reading: Piece) -> cython.bint:
        """Readings that differ only in attributes that are not written become one."""
        other: Piece
        for other in self.written:
            if other.length == reading.length and not memcmp(
                self.out.data + other.start, self.out.data + reading.start, reading.length
            ):
                return True
        self.written.push_back(reading)
        return False

    @cython.cfunc
    def _put_reading(self, cohorts: Cohorts, first: cython.int) -> cython.int:
        self.key.clear()
        self.lemmas.clear()
        cell: cython.int = first
        while cell >= 0:
            self._describe(cohorts.cells[cell].item)
            cell = cohorts.cells[cell].rest
        pattern: cython.size_t = self.patterns.find(self.key.data(), self.key.size())
        if pattern >= self.patterns_at.size():
            self._learn(cohorts, first)
            pattern = self.patterns.add(self.key.data(), self.key.size())
        at: cython.int = self.patterns_at[pattern]
        while self.texts[at + 1] >= 0:
            self._put(self.texts[at])
            self._put_plain(self.lemmas[self.texts[at + 1]])
            at += 2
        return self._put(self.texts[at])

    @cython.cfunc
    def _describe(self, item: cython.int) -> cython.int:
        """Add a word to `key`, and to `lemmas` its plain lemma, or else -1."""
        lemmas: Fields = self.store.values(item, self.lemma)
        lemma: cython.int = lemmas.first.value if lemmas.count == 1 else -1
        if not lemmas.count:
            lemma = self.store.label(item)
        if lemma < 0 or not self._is_plain(lemma):
            self.lemmas.push_back(-1)
            self.key.push_back(-1)
            self.key.push_back(item)
            return 0
        self.lemmas.push_back(lemma)
        own: Fields = self.store.own(item)
        self.key.push_back(self.store.tags[item])
        field: Field
        for field in own.first[: own.count]:
            self.key.push_back(field.name)
            self.key.push_back(field.value if field.name != self.lemma else 0)
        self.key.push_back(-1)
        return 0

    @cython.cfunc
    def _learn(self, cohorts: Cohorts, cell: cython.int) -> cython.int:
        """Ask the writer for a reading with a numbered hole in place of each plain lemma."""
        words = []
        while cell >= 0:
            words.append(self.writer.word(cohorts.cells[cell].item, False))
            cell = cohorts.cells[cell].rest
        hole, whole = HOLE, self.writer.syntax.reading(tuple(words))
        while hole in whole:
            hole += "x"
        i: cython.size_t
        for i in range(self.lemmas.size()):
            if self.lemmas[i] >= 0:
                words[i] = words[i]._replace(lemma=f"{hole}{i}{hole}")
        parts = self.writer.syntax.reading(self.writer.with_invariable_part(words)).split(hole)
        numbers = [int(part) if n % 2 else self._number(part) for n, part in enumerate(parts)]
        self.patterns_at.push_back(self.texts.size())
        for number in [*numbers, -1]:
            self.texts.push_back(number)
        return 0
