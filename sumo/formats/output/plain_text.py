# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Writes `--print`: words between spaces, or the running text in another spelling.

The best path of one chunk goes in, grouped into sentences and tokens, and UTF-8 comes out. Each
distinct item is formatted once for each store. The time is linear in the text.
"""

from unicodedata import normalize

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Graph
from cython.cimports.sumo.doc.core.paths import best_path
from cython.cimports.sumo.doc.core.store import Store
from cython.cimports.sumo.formats.output.buffer import Renderer
from cython.cimports.sumo.formats.output.sentences import Layout, Sentence, Token


@cython.final
@cython.cclass
class SpacedWords(Renderer):
    """A sentence a line. Each word is the values of some attributes, with slashes between."""

    names: vector[cython.int]
    label: cython.int
    lemma: cython.int

    def __init__(self, store: Store, names: tuple[str, ...]) -> None:
        self.store = store
        self.names = [store.string(name) for name in names]
        self.label, self.lemma = store.string("label"), store.string("lemma")

    def write(self, layout: Layout) -> bytes:
        self.expect(layout)
        self.out.size = 0
        sentence: Sentence
        at: cython.int
        word: cython.int
        for sentence in layout.sentences:
            for at in range(sentence.first, sentence.first + sentence.count):
                token: Token = layout.tokens[at]
                for word in range(token.first, token.first + token.count):
                    self.put_item(layout.words.arcs[word].item)
            self.out.last()[0] = ord("\n")
        return self.take()

    @cython.cfunc
    def escape(self, text: str) -> str:
        """A space inside a word would make two of it."""
        return normalize("NFC", "_".join(text.split())) or "_"

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def render(self, item: cython.int) -> cython.int:
        name: cython.int
        for name in self.names:
            start: cython.size_t = self.out.size
            for field in self.fields:
                if field.name == name and field.value >= 0 and name != self.label:
                    self.put_string(field.value)
                    self.out.append(b"|")
            if self.out.size > start:
                self.out.size -= 1
            elif name in (self.label, self.lemma):
                self.put_string(self.store.label(item))
            else:
                self.out.append(b"_")
            self.out.append(b"/")
        self.out.last()[0] = ord(" ")
        return 0


@cython.final
@cython.cclass
class RunningText(Renderer):
    """The text as it was read, except that a token which has the attribute is spelled by it."""

    name: cython.int

    def __init__(self, store: Store, name: str) -> None:
        self.store = store
        self.name = store.string(name)

    def write(self, layout: Layout) -> bytes:
        self.out.size = 0
        # The lowest level may have been cleaned of line ends and invisible characters.
        letters: Graph = best_path(layout.letters.root)
        count: cython.size_t = letters.arcs.size()
        letter: cython.size_t = 0
        first: cython.size_t = 0
        while first < layout.tokens.size():
            token: Token = layout.tokens[first]
            # The pieces of a phrase that was read as a whole share its span.
            last: cython.size_t = first + 1
            while last < layout.tokens.size() and layout.tokens[last].start == token.start:
                last += 1
            if self.is_respelled(layout, first, last):
                while letter < count and letters.arcs[letter].start < token.start:
                    self.put_letter(letters.arcs[letter].item)
                    letter += 1
                self.put_tokens(layout, first, last)
                while letter < count and letters.arcs[letter].start < layout.tokens[last - 1].end:
                    letter += 1
            first = last
        while letter < count:
            self.put_letter(letters.arcs[letter].item)
            letter += 1
        return self.take()

    @cython.cfunc
    def is_respelled(
        self, layout: Layout, first: cython.size_t, last: cython.size_t
    ) -> cython.bint:
        end: cython.int = layout.tokens[last - 1].first + layout.tokens[last - 1].count
        word: cython.int
        for word in range(layout.tokens[first].first, end):
            if self.store.values(layout.words.arcs[word].item, self.name).count:
                return True
        return False

    @cython.cfunc
    def put_tokens(self, layout: Layout, first: cython.size_t, last: cython.size_t) -> cython.int:
        at: cython.size_t
        word: cython.int
        for at in range(first, last):
            token: Token = layout.tokens[at]
            if at > first:
                self.out.append(b" ")
            for word in range(token.first, token.first + token.count):
                self.put_item(layout.words.arcs[word].item)
        return 0

    @cython.cfunc
    def put_letter(self, item: cython.int) -> cython.int:
        return self.put_string(self.store.label(item))

    @cython.cfunc
    def escape(self, text: str) -> str:
        return text

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def render(self, item: cython.int) -> cython.int:
        for field in self.fields:
            if field.name == self.name and field.value >= 0:
                return self.put_string(field.value)
        return self.put_string(self.store.label(item))
