# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Writes `--format text`, the table for people to read.

Each sentence is a block with a row for each word, then for each entity. A first pass over the block
finds the widths of its columns, in terminal cells, and a second writes the rows. At a terminal the
block also has a header and colours.
"""

from typing import Any
from unicodedata import category, east_asian_width

import cython
from cython.cimports.libc.string import memset
from cython.cimports.libcpp.set import set as cpp_set
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc
from cython.cimports.sumo.doc.core.store import Fields, Store
from cython.cimports.sumo.formats.output.buffer import Piece, Renderer
from cython.cimports.sumo.formats.output.sentences import Layout, Sentence, Token

# The cells are strings of the store, or -1: the written form, then label, lemma and upos.
TableRow = cython.struct(
    start=cython.int, end=cython.int, cells=cython.int[4], item=cython.int, weight=cython.double
)
CELLS = cython.declare(cython.int, 4)
WIDEST = cython.declare(cython.int, 24)
GUTTER = cython.declare(cython.int, 2)
HEADINGS = "token", "word", "lemma", "upos"
# The parameters of ANSI's escape sequences. The tags of function words keep the usual colour.
BOLD, FAINT, UNDERLINED = "1", "2", "2;4"
TAG_COLOURS = {
    **dict.fromkeys(["NOUN", "PRON"], "36"),
    **dict.fromkeys(["VERB", "AUX"], "32"),
    **dict.fromkeys(["ADJ", "ADV"], "33"),
    **dict.fromkeys(["PROPN", "NUM"], "35"),
    "X": "31",
}


@cython.cclass
class Listing(Renderer):
    rows: vector[TableRow]
    widths: vector[cython.int]
    lemma: cython.int
    upos: cython.int
    more: cython.int
    hidden: cpp_set[cython.int]
    headers: cython.bint
    colour: cython.bint
    weights: cython.bint

    def __init__(self, store: Store, roles: Any, look: Any) -> None:
        self.store = store
        self.headers, self.colour, self.weights = look
        self.hidden = {store.string(name) for name in roles.hidden}
        self.lemma, self.upos, self.more = [store.string(s) for s in ("lemma", "upos", "+")]

    def write(self, layout: Layout, readings: list[list[Any]] | None = None) -> bytes:
        """Write each sentence's `readings`, or else its best words."""
        self.expect(layout)
        self.out.size = 0
        number: cython.size_t
        for number in range(layout.sentences.size()):
            sentence: Sentence = layout.sentences[number]
            self.rows.clear()
            at: cython.int
            word: cython.int
            for at in range(sentence.first, sentence.first + (0 if readings else sentence.count)):
                token: Token = layout.tokens[at]
                for word in range(token.first, token.first + token.count):
                    arc: Arc = layout.words.arcs[word]
                    form: cython.int = token.form if word == token.first else self.more
                    self.add(arc.start, arc.end, form, arc.item, arc.weight)
            for reading in readings[number] if readings else ():
                form = layout.form(reading.start, reading.end, reading.words[0].item)
                for found in reading.words:
                    self.add(found.start, found.end, form, found.item, found.weight)
                    form = self.more
            self.add_entities(layout, sentence)
            self.put_rows(layout.words.offset)
        return self.take()

    @cython.cfunc
    def add_entities(self, layout: Layout, sentence: Sentence) -> cython.int:
        last: Token = layout.tokens[sentence.first + sentence.count - 1]
        word: cython.int
        for word in range(layout.tokens[sentence.first].first, last.first + last.count):
            entity: cython.int = layout.entity[word]
            if entity >= 0 and not (word and layout.entity[word - 1] == entity):
                arc: Arc = layout.entities.arcs[entity]
                self.add(arc.start, arc.end, layout.form(arc.start, arc.end), arc.item, arc.weight)
                self.rows[self.rows.size() - 1].cells[1] = self.store.string("(entity)")
        return 0

    @cython.cfunc
    def add(
        self,
        start: cython.int,
        end: cython.int,
        form: cython.int,
        item: cython.int,
        weight: cython.double,
    ) -> cython.int:
        row = cython.declare(TableRow)
        row.start, row.end, row.item, row.weight = start, end, item, weight
        row.cells[0], row.cells[1] = form, self.store.label(item)
        row.cells[2], row.cells[3] = self.single(item, self.lemma), self.single(item, self.upos)
        self.rows.push_back(row)
        return 0

    @cython.cfunc
    def single(self, item: cython.int, name: cython.int) -> cython.int:
        """An attribute's value if it has exactly one, which then goes in its own column."""
        found: Fields = self.store.values(item, name)
        return found.first.value if found.count == 1 else -1

    @cython.cfunc
    def put_rows(self, offset: cython.longlong) -> cython.int:
        widths = cython.declare(vector[cython.int])
        widths.assign(CELLS, 0)
        row: TableRow
        cell: cython.int
        reach: cython.int = 0
        for row in self.rows:
            reach = max(reach, row.end)
            for cell in range(CELLS):
                if row.cells[cell] >= 0:
                    widths[cell] = max(widths[cell], min(WIDEST, self.width(row.cells[cell])))
        span_width: cython.int = 2 * len(str(offset + reach)) + 1
        if self.headers:
            span_width = max(span_width, len("span"))
            for cell in range(CELLS):
                if widths[cell]:
                    widths[cell] = max(widths[cell], len(HEADINGS[cell]))
            self.put_header(span_width, widths)
        for row in self.rows:
            self.paint(FAINT)
            start: cython.size_t = self.out.size
            self.put_int(offset + row.start)
            self.out.append(b"-")
            self.put_int(offset + row.end)
            self.pad(span_width - (self.out.size - start))
            self.paint("")
            for cell in range(CELLS):
                if row.cells[cell] >= 0:
                    self.put_cell(cell, row.cells[cell])
                    self.pad(widths[cell] - self.width(row.cells[cell]))
                elif widths[cell]:
                    self.pad(widths[cell])
            self.put_item(row.item)
            if row.weight and self.weights:
                self.paint(FAINT)
                self.out.append(b"/")
                self.put_weight(row.weight, 3)
                self.paint("")
            while self.out.last()[0] == ord(" "):
                self.out.size -= 1
            self.out.append(b"\n")
        self.out.append(b"\n")
        return 0

    @cython.cfunc
    def put_header(self, span_width: cython.int, widths: list) -> cython.int:
        names = [name.ljust(width) for name, width in zip(HEADINGS, widths, strict=True) if width]
        last = "attributes /weight" if self.weights else "attributes"
        self.paint(UNDERLINED)
        self.out.write((" " * GUTTER).join(["span".ljust(span_width), *names, last]))
        self.paint("")
        return self.out.append(b"\n")

    @cython.cfunc
    def put_cell(self, cell: cython.int, string: cython.int) -> cython.int:
        if not self.colour or 0 < cell < CELLS - 1:
            return self.put_string(string)
        self.paint(TAG_COLOURS.get(self.store.text(string), "") if cell else BOLD)
        self.put_string(string)
        return self.paint("")

    @cython.cfunc
    @cython.inline
    def paint(self, style: str) -> cython.int:
        """Start a style, or with none go back to the usual one."""
        return self.out.write(f"\x1b[{style}m") if self.colour else 0

    @cython.cfunc
    def pad(self, spaces: cython.int) -> cython.int:
        spaces = max(0, spaces) + GUTTER
        memset(self.out.extend(spaces), ord(" "), spaces)
        return 0

    @cython.cfunc
    def width(self, number: cython.int) -> cython.int:
        """How many cells of a terminal a string takes."""
        if cython.cast(cython.size_t, number) >= self.widths.size():
            self.widths.resize(self.store.strings.size, -1)
        if self.widths[number] < 0:
            piece: Piece = self.piece(number)
            width: cython.int = 0
            code: cython.Py_UCS4
            for code in (self.pool.data + piece.start)[: piece.length].decode("utf-8"):
                if code < "\u0300":
                    width += 1
                elif category(code) not in ("Mn", "Me", "Cf"):
                    width += 2 if east_asian_width(code) in "WF" else 1
            self.widths[number] = width
        return self.widths[number]

    @cython.cfunc
    def escape(self, text: str) -> str:
        """A control character in the input must not drive the terminal."""
        text = Renderer.escape(self, text)
        if text.isprintable():
            return text
        return "".join([ascii(c)[1:-1] if category(c) == "Cc" else c for c in text])

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def render(self, item: cython.int) -> cython.int:
        i: cython.size_t
        for i in range(self.fields.size()):
            name: cython.int = self.fields[i].name
            in_column: cython.bint = (
                name in (self.lemma, self.upos) and self.single(item, name) >= 0
            )
            if in_column or self.hidden.count(name):
                continue
            if self.repeats(i):
                self.out.last()[0] = ord("|")
            else:
                self.put_string(name)
                self.out.append(b"=")
            if self.fields[i].value >= 0:
                self.put_string(self.fields[i].value)
            self.out.append(b" ")
        return 0
