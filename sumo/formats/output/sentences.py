# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Groups the words of the best path into written tokens, sentences and entities, for the writers.

A document and the roles of its levels go in, and a `Layout` comes out. Only spans are used, so it
does not matter how the levels were built. Each grouping is one pass over two lists in text order.
Tokens do not overlap, and every token is in exactly one sentence.
"""

from typing import Any, NamedTuple
from unicodedata import category, combining, normalize

import cython
from cython.cimports.cpython.unicode import Py_UNICODE_ISPRINTABLE, Py_UNICODE_ISSPACE
from cython.cimports.libcpp.algorithm import equal
from cython.cimports.sumo.doc.core.graph import Arc, Graph, code_at, view
from cython.cimports.sumo.doc.core.paths import best_path
from cython.cimports.sumo.doc.core.store import Store
from cython.cimports.sumo.formats.output.sentences import (
    INDENTED,
    KNOWN,
    SPACED,
    VISIBLE,
    Sentence,
    Token,
)
from cython.cimports.sumo.wfst.dictionary import text_of


class TokenView(NamedTuple):
    """A token in Python's terms. `words` are arcs of the layout's `words`."""

    start: int
    end: int
    form: str
    space: bool
    words: range


class LabelFacts:
    """Caches two tests: where a string has white space, and whether an item has a `type`."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.type = store.string("type")

    def of_string(self, string: cython.size_t) -> cython.int:
        if string >= self.strings.size():
            self.strings.resize(self.store.strings.size)
        if not self.strings[string]:
            codes: cython.p_int = self.store.strings.data(string)
            facts: cython.int = KNOWN
            i: cython.int
            for i in range(self.store.strings.length(string)):
                blank: cython.bint = Py_UNICODE_ISSPACE(codes[i])
                facts |= (SPACED if i else SPACED | INDENTED) if blank else VISIBLE
            self.strings[string] = facts
        return self.strings[string]

    def is_typed(self, item: cython.size_t) -> cython.bint:
        if item >= self.items.size():
            self.items.resize(self.store.items.size)
        if not self.items[item]:
            self.items[item] = KNOWN + (self.store.value(item, self.type) >= 0)
        return self.items[item] != KNOWN


class Layout:
    """A token is a run of words that overlap, or that lie in one item of the token level.

    Tokens of white space alone are left out. The cost is linear in the text.
    """

    def __init__(self, document: Any, roles: Any) -> None:
        self.store = document.store
        self.facts = self.store.get_or_make(LabelFacts, LabelFacts, (self.store,))
        self.letters = best_path(document.levels[0].graph)
        self.text = view(self.letters.text)
        self.words = best_path(roles.word_level(document).graph)
        tokens, sentences = document.get(roles.tokens), document.get(roles.sentences)
        entities = document.get(roles.entities)
        # The token level's own best path need not be the one under the best words.
        self.candidates = tokens.graph if tokens else self.words.derived()
        self.entities = best_path(entities.graph) if entities else self.words.derived()
        self._index()
        self._group()
        self._divide(best_path(sentences.graph) if sentences else self.words.derived())
        self._tag()

    def views(self) -> list[list[TokenView]]:
        """The tokens of each sentence."""
        tokens = [
            TokenView(
                t.start, t.end, self.store.text(t.form), t.space, range(t.first, t.first + t.count)
            )
            for t in self.tokens
        ]
        return [tokens[s.first : s.first + s.count] for s in self.sentences]

    def entity_of(self, word: int) -> int | None:
        """The arc of `entities` that a word belongs to."""
        arc: cython.int = self.entity.at(word)
        return None if arc < 0 else arc

    def _index(self) -> cython.int:
        """Index the letters, and the candidates (the arcs of the token level), by position."""
        size: cython.int = len(self.letters.text)
        count: cython.int = self.letters.arcs.size()
        letter: cython.int = 0
        at: cython.int
        self.letter_at.resize(0 if self.letters.literal else size + 1)
        for at in range(cython.cast(cython.int, self.letter_at.size())):
            while letter < count and self.letters.arcs[letter].start < at:
                letter += 1
            self.letter_at[at] = letter
        self.starting.assign(size + 1, -1)
        self.same_start.resize(self.candidates.arcs.size())
        for at in range(cython.cast(cython.int, self.candidates.arcs.size()) - 1, -1, -1):
            self.same_start[at] = self.starting[self.candidates.arcs[at].start]
            self.starting[self.candidates.arcs[at].start] = at
        return 0

    def _letter_at(self, position: cython.int) -> cython.int:
        return position if self.letters.literal else self.letter_at[position]

    def _letter(self, number: cython.int) -> cython.int:
        """The item of a letter. The text, being smaller, is quicker to read than the arcs."""
        if self.letters.literal:
            return self.store.letters[code_at(self.text, number)]
        return self.letters.arcs[number].item

    def _group(self) -> cython.int:
        """Group the words into tokens."""
        words: cython.pointer[Arc] = self.words.arcs.data()
        count: cython.int = self.words.arcs.size()
        floor: cython.int = 0
        at: cython.int = 0
        self.tokens.reserve(count)
        while at < count:
            token: Token = Token(max(floor, words[at].start), floor, at, 0, -1, True)
            token.end = token.start
            # A word with no text of its own joins the token that it touches.
            while at < count and (
                token.start == token.end
                or words[at].start < token.end
                or words[at].end <= token.end
            ):
                if token.start == token.end:
                    token.start = token.end = max(floor, words[at].start)
                if words[at].end > token.end:
                    around: cython.int = self._around(token.start, words[at].end, floor)
                    token.end = words[at].end
                    if around >= 0:
                        token.start = self.candidates.arcs[around].start
                        token.end = self.candidates.arcs[around].end
                at += 1
            token.count = at - token.first
            floor = token.end
            self._add(token)
        return 0

    def _around(self, start: cython.int, end: cython.int, floor: cython.int) -> cython.int:
        """The tightest candidate that holds a span and starts at `floor` or later, or -1."""
        found: cython.int = -1
        while found < 0 and start >= floor:
            arc: cython.int = self.starting[start]
            while arc >= 0:
                reach: cython.int = self.candidates.arcs[arc].end
                if reach >= end and (found < 0 or reach < self.candidates.arcs[found].end):
                    found = arc
                arc = self.same_start[arc]
            start -= 1
        return found

    def _add(self, token: Token) -> cython.int:
        item: cython.int = self.words.arcs[token.first].item if token.count == 1 else -1
        token.form = self.form(token.start, token.end, item)
        facts: cython.int = self.facts.of_string(token.form)
        if not facts & VISIBLE:
            return 0
        if not self.tokens.empty():
            last: cython.pointer[Token] = cython.address(self.tokens.back())
            last.space = self._spaced(last.end, token.start) or facts & INDENTED
        if facts & SPACED and token.count > 1:
            return self._expand(token)
        self.tokens.push_back(token)
        return 0

    def _expand(self, token: Token) -> cython.int:
        """Cut a token at its spaces, since a token of several words cannot hold one."""
        from sumo.formats.input.alignment import share_words

        words = range(token.first, token.first + token.count)
        labels = [self.store.text(self.store.label(self.words.arcs[at].item)) for at in words]
        for form, count in share_words(self.store.text(token.form).split(), labels):
            token.count, token.form = count, self.store.string(form)
            self.tokens.push_back(token)
            token.first += token.count
        return 0

    def form(self, start: cython.int, end: cython.int, item: cython.int = -1) -> cython.int:
        """The text of a span as the grammar cleaned it: by its tokens' labels, or by `item`'s."""
        if not 0 <= start <= end <= len(self.letters.text):
            raise IndexError((start, end))
        if item >= 0 and self._is_written(self.store.label(item), start, end):
            return self.store.label(item)
        arc: cython.int = self.starting[start]
        if arc >= 0 and self.same_start[arc] < 0 and self.candidates.arcs[arc].end == end:
            label: cython.int = self.store.label(self.candidates.arcs[arc].item)
            if start < end and self._is_written(label, start, end):
                return label
        self.codes.clear()
        at: cython.int = start
        while at < end:
            longest: cython.int = -1
            reach: cython.int = at
            arc = self.starting[at]
            while arc >= 0:
                if reach < self.candidates.arcs[arc].end <= end:
                    longest, reach = arc, self.candidates.arcs[arc].end
                arc = self.same_start[arc]
            if longest >= 0:
                self._spell(at, reach, self.candidates.arcs[longest].item)
            else:
                reach = end if at == start and item >= 0 else at + 1
                self._spell(at, reach, item if at == start else -1)
            at = reach
        return self.store.strings.add(self.codes.data(), self.codes.size())

    def _is_written(self, label: cython.int, start: cython.int, end: cython.int) -> cython.bint:
        """Whether a label is the very text of a span, and of the token that starts there."""
        arc: cython.int = self.starting[start]
        if arc >= 0 and self.candidates.verbatim and self.letters.literal:
            token: cython.pointer[Arc] = self.candidates.arcs.data() + arc
            return token.end == end and self.store.label(token.item) == label
        length: cython.int = self.store.strings.length(label)
        if length != self._letter_at(end) - self._letter_at(start) or (
            arc >= 0 and self.store.label(self.candidates.arcs[arc].item) != label
        ):
            return False
        codes: cython.p_int = self.store.strings.data(label)
        first: cython.int = self._letter_at(start)
        i: cython.int
        for i in range(length):
            code: cython.size_t = codes[i]
            if code >= self.store.letters.size():
                return False
            if self.store.letters[code] != self._letter(first + i):
                return False
        return True

    def _spell(self, start: cython.int, end: cython.int, item: cython.int) -> cython.int:
        """Append an item's label, or the characters under it if the label has other letters."""
        kept: cython.size_t = self.codes.size()
        label: cython.int
        codes: cython.p_int
        at: cython.int
        for at in range(self._letter_at(start), self._letter_at(end)):
            label = self.store.label(self._letter(at))
            codes = self.store.strings.data(label)
            for i in range(self.store.strings.length(label)):
                self.codes.push_back(codes[i])
        if item < 0:
            return 0
        label = self.store.label(item)
        codes = self.store.strings.data(label)
        length: cython.size_t = self.store.strings.length(label)
        written: cython.p_int = self.codes.data() + kept
        if length == self.codes.size() - kept and equal(codes, codes + length, written):
            return 0
        cleaned, raw = text_of(codes, length), text_of(written, self.codes.size() - kept)
        # A label that starts with a mark would compose with the token before it.
        leans = cleaned and combining(cleaned[0]) and not (raw and combining(raw[0]))
        if cleaned.strip() and not leans and _letters(cleaned) == _letters(raw):
            self.codes.resize(kept)
            for code in cleaned:
                self.codes.push_back(ord(code))
        return 0

    def _spaced(self, start: cython.int, end: cython.int) -> cython.bint:
        """Whether there is white space or a printable character between two positions."""
        at: cython.int
        for at in range(self._letter_at(start), self._letter_at(end)):
            label: cython.int = self.store.label(self._letter(at))
            if self.store.strings.length(label):
                code: cython.int = self.store.strings.data(label)[0]
                if Py_UNICODE_ISSPACE(code) or Py_UNICODE_ISPRINTABLE(code):
                    return True
        return False

    def _divide(self, sentences: Graph) -> cython.int:
        """Group the tokens into sentences."""
        count: cython.int = sentences.arcs.size()
        current: cython.int = 0
        at: cython.size_t
        for at in range(self.tokens.size()):
            begins: cython.bint = at == 0
            while current < count and sentences.arcs[current].end <= self.tokens[at].start:
                current += 1
                begins = True
            if begins:
                item: cython.int = sentences.arcs[current].item if current < count else -1
                self.sentences.push_back(Sentence(at, 0, item))
            self.sentences[self.sentences.size() - 1].count += 1
        return 0

    def _tag(self) -> cython.int:
        """Note the entity that each word lies in."""
        self.entity.assign(self.words.arcs.size(), -1)
        word: cython.size_t = 0
        at: cython.size_t
        for at in range(self.entities.arcs.size()):
            arc: Arc = self.entities.arcs[at]
            if not self.facts.is_typed(arc.item):
                continue
            while word < self.words.arcs.size() and self.words.arcs[word].start < arc.end:
                if self.words.arcs[word].end > arc.start:
                    self.entity[word] = at
                word += 1
        return 0


@cython.cfunc
def _letters(text: str) -> list:
    return [code for code in normalize("NFKD", text) if category(code)[0] in "LMN"]
