# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Writes CoNLL-U, the format of Universal Dependencies. HEAD and DEPREL are left blank.

The best path of one chunk goes in, already grouped into sentences, tokens and words. UTF-8 bytes
come out. The columns from LEMMA on depend on the item alone, so they are formatted once for each
distinct item of a store and copied afterwards. The time is linear in the size of the output.
"""

from typing import Any

import cython
from cython.cimports.libc.string import memchr
from cython.cimports.libcpp.set import set as cpp_set
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.store import ABSENT, Field, Fields, Store
from cython.cimports.sumo.formats.output.buffer import Piece, Renderer
from cython.cimports.sumo.formats.output.sentences import Layout, Sentence, Token
from cython.cimports.sumo.wfst.intern import prefetch


@cython.final
@cython.cclass
class Conllu(Renderer):
    columns: vector[cython.int]
    # The attributes for MISC; and those, with the joined ones, that are kept out of FEATS
    misc: cpp_set[cython.int]
    claimed: cpp_set[cython.int]
    joined: vector[cython.int]
    # By item: the text of its joined attributes, kept for when it is the only word of a token
    ends: vector[Piece]
    parts: vector[cython.int]
    kind: cython.int
    sent_id: cython.int

    def __init__(self, store: Store, roles: Any) -> None:
        self.store = store
        self.columns = [store.string(name) for name in ("lemma", "upos", "xpos")]
        self.misc = {store.string(name) for name in roles.misc if name not in roles.joined}
        self.claimed = {store.string(name) for name in (*roles.misc, *roles.joined)}
        self.joined = [store.string(name) for name in roles.joined]
        self.kind, self.sent_id = store.string("type"), store.string("sent_id")

    def write(self, layout: Layout, name: str, others: list[list[Any]] | None = None) -> bytes:
        """The sentences get the ids `name`.1, `name`.2... `others` has their other readings."""
        self.expect(layout)
        self.out.size = 0
        number: cython.size_t
        for number in range(0 if self.ends.empty() else layout.words.arcs.size()):
            prefetch(self.ends.data() + layout.words.arcs[number].item)
        for number in range(layout.sentences.size()):
            sentence: Sentence = layout.sentences[number]
            given: cython.int = ABSENT
            if sentence.item >= 0:
                given = self.store.value(sentence.item, self.sent_id)
            if not number and given < 0:
                self.out.append(b"# newpar\n")
            self.out.append(b"# sent_id = ")
            if given < 0:
                self.out.write(name)
                self.out.append(b".")
                self.put_int(number + 1)
            else:
                self.put_string(given)
            tokens: cython.pointer[Token] = layout.tokens.data() + sentence.first
            self.put_sentence_text(tokens, sentence.count)
            for words, items in others[number] if others else ():
                self.put_reading(words, items)
            before: cython.int = 0
            at: cython.int
            for at in range(sentence.count):
                self.put_token(layout, tokens[at], before)
                before += tokens[at].count
            self.out.append(b"\n")
        return self.take()

    def columns_of(self, item: cython.int) -> list[str]:
        """The ten columns of a word, with nothing for ID and FORM."""
        self.out.size = 0
        self.out.append(b"\t")
        self.put_item(item)
        self.end_columns()
        return self.take().decode("utf-8", "replace").split("\t")

    @cython.cfunc
    @cython.exceptval(-1)
    def put_sentence_text(self, tokens: cython.pointer[Token], count: cython.int) -> cython.int:
        self.out.append(b"\n# text = ")
        at: cython.int
        for at in range(count):
            if at and tokens[at - 1].space:
                self.out.append(b" ")
            self.put_string(tokens[at].form)
        self.out.append(b"\n")
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def put_reading(self, words: str, items: list) -> cython.int:
        self.out.append(b"# reading = ")
        self.put_text(words)
        for item in items:
            self.out.append(b"\t")
            self.put_string(self.store.label(item))
            self.put_item(item)
            self.end_columns()
        self.out.append(b"\n")
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def put_token(self, layout: Layout, token: Token, before: cython.int) -> cython.int:
        if token.count > 1:
            self.put_int(before + 1)
            self.out.append(b"-")
            self.put_int(before + token.count)
            self.out.append(b"\t")
            self.put_string(token.form)
            self.out.append(b"\t_\t_\t_\t_\t_\t_\t_\t")
            self.put_token_misc(layout, token)
            self.end_columns()
            self.out.append(b"\n")
        word: cython.int
        for word in range(token.first, token.first + token.count):
            item: cython.int = layout.words.arcs[word].item
            before += 1
            self.put_int(before)
            self.out.append(b"\t")
            self.put_string(token.form if token.count == 1 else self.store.label(item))
            self.put_item(item)
            if layout.entity[word] >= 0:
                inside: cython.bint = before > 1 and layout.entity[word - 1] == layout.entity[word]
                self.out.append(b"NER=I-" if inside else b"NER=B-")
                entity: cython.int = layout.entities.arcs[layout.entity[word]].item
                self.put_value(self.store.value(entity, self.kind))
                self.out.append(b"|")
            if token.count == 1:
                self.put_token_misc(layout, token)
            self.end_columns()
            self.out.append(b"\n")
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def put_token_misc(self, layout: Layout, token: Token) -> cython.int:
        if not token.space:
            self.out.append(b"SpaceAfter=No|")
        if self.joined.empty():
            return 0
        alone: cython.bint = token.count == 1
        item: cython.size_t = layout.words.arcs[token.first].item
        if item >= self.ends.size():
            self.ends.resize(self.store.items.size, Piece(0, -1))
        if alone and self.ends[item].length >= 0:
            return self.out.copy(self.pool, self.ends[item])
        start: cython.size_t = self.out.size
        name: cython.int
        for name in self.joined:
            self.put_joined(layout, token, name)
        if alone:
            piece: Piece = self.keep(start)
            self.ends[item] = piece
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def put_joined(self, layout: Layout, token: Token, name: cython.int) -> cython.int:
        self.parts.clear()
        valued: cython.bint = False
        word: cython.int
        for word in range(token.first, token.first + token.count):
            item: cython.int = layout.words.arcs[word].item
            value: cython.int = self.first_value(item, name)
            valued |= value >= 0
            if token.count > 1:
                value = value if value >= 0 else self.store.label(item)
                codes: cython.p_int = self.store.strings.data(value)
                self.parts.insert(self.parts.end(), codes, codes + self.store.strings.length(value))
        if valued:
            self.put_string(name)
            self.out.append(b"=")
            if token.count > 1:
                value = self.store.strings.add(self.parts.data(), self.parts.size())
            self.put_value(value)
            self.out.append(b"|")
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def first_value(self, item: cython.int, name: cython.int) -> cython.int:
        """The alphabetically first value, so that the choice does not depend on the store."""
        found: cython.int = ABSENT
        values: Fields = self.store.values(item, name)
        field: Field
        for field in values.first[: values.count]:
            if found < 0 or self._compare(field.value, found) < 0:
                found = field.value
        return found

    @cython.cfunc
    @cython.exceptval(-1)
    def end_columns(self) -> cython.int:
        """End a column of name=value pairs: drop the last bar, or write `_` if there is no pair."""
        if self.out.last()[0] == ord("|"):
            self.out.size -= 1
        else:
            self.out.append(b"_")
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def render(self, item: cython.int) -> cython.int:
        """Write the columns from LEMMA on. MISC is not ended, since the token may add to it."""
        name: cython.int
        for name in self.columns:
            self.out.append(b"\t")
            value: cython.int = self.first_value(item, name)
            if value < 0:
                self.out.append(b"_")
            else:
                self.put_string(value)
        self.out.append(b"\t")
        self.put_pairs(False)
        self.end_columns()
        self.out.append(b"\t_\t_\t_\t")
        return self.put_pairs(True)

    @cython.cfunc
    @cython.exceptval(-1)
    def put_pairs(self, misc: cython.bint) -> cython.int:
        i: cython.size_t
        for i in range(self.fields.size()):
            name: cython.int = self.fields[i].name
            wanted: cython.bint = self.misc.count(name) if misc else self.is_feature(name)
            if wanted and self.fields[i].value >= 0:
                if self.repeats(i):
                    self.out.last()[0] = ord(",")
                else:
                    self.put_value(name)
                    self.out.append(b"=")
                self.put_value(self.fields[i].value)
                self.out.append(b"|")
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def is_feature(self, name: cython.int) -> cython.bint:
        return (
            self.store.strings.length(name) > 0
            and ord("A") <= self.store.strings.data(name)[0] <= ord("Z")
            and not self.claimed.count(name)
        )

    @cython.cfunc
    @cython.exceptval(-1)
    def put_value(self, number: cython.int) -> cython.int:
        """In a list of pairs, UD spells a bar `\\p`."""
        piece: Piece = self.piece(number)
        text: cython.p_char = self.pool.data + piece.start
        if not memchr(text, ord("|"), piece.length):
            return self.out.copy(self.pool, piece)
        return self.out.write(text[: piece.length].decode("utf-8").replace("|", "\\p"))
