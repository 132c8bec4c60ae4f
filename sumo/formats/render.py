# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""What the writers share: a buffer of UTF-8, and each distinct string and item rendered once."""

from unicodedata import is_normalized, normalize

import cython
from cython.cimports.cpython.unicode import Py_UNICODE_ISALNUM, Py_UNICODE_ISPRINTABLE
from cython.cimports.libc.limits import UINT_MAX
from cython.cimports.libc.math import fabs, isnan, llround
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.store import Field, Store
from cython.cimports.sumo.formats.layout import Layout
from cython.cimports.sumo.formats.render import Piece
from cython.cimports.sumo.wfst.dictionary import text_of
from cython.cimports.sumo.wfst.intern import prefetch

UNSEEN = cython.declare(Piece, Piece(0, -1))


class Renderer:
    """Bound to one store. A format defines `render`, and `escape` unless it is one of lines."""

    def __init__(self, store: Store) -> None:
        self.store = store

    def escape(self, text: str) -> str:
        """By default, composed and on one line."""
        return normalize("NFC", " ".join(text.split())) or "_"

    def render(self, item: cython.int) -> cython.int:
        """Write an item, whose attributes are in `fields`."""
        raise NotImplementedError

    def piece(self, number: cython.int) -> Piece:
        if cython.cast(cython.size_t, number) >= self.strings.size():
            self.strings.resize(self.store.strings.size, UNSEEN)
        if self.strings[number].length < 0:
            codes: cython.p_int = self.store.strings.data(number)
            length: cython.int = self.store.strings.length(number)
            text = text_of(codes, length)
            if not (_is_plain(codes, length) and is_normalized("NFC", text)):
                text = self.escape(text)
            data: bytes = text.encode("utf-8", "backslashreplace")
            piece: Piece = self._keep(cython.cast(cython.p_char, data), len(data))
            self.strings[number] = piece
        return self.strings[number]

    def _keep(self, data: cython.p_const_char, length: cython.size_t) -> Piece:
        if self.pool.size() + length > UINT_MAX:
            raise MemoryError
        self.pool.append(data, length)
        return Piece(self.pool.size() - length, length)

    def expect(self, layout: Layout) -> cython.void:
        """Start to fetch what the tokens and words look like, in two rounds."""
        i: cython.size_t
        for i in range(layout.tokens.size()):
            prefetch(self.strings.data() + layout.tokens[i].form)
        for i in range(layout.words.arcs.size()):
            prefetch(self.items.data() + layout.words.arcs[i].item)
        for i in range(layout.tokens.size()):
            if cython.cast(cython.size_t, layout.tokens[i].form) < self.strings.size():
                prefetch(self.pool.data() + self.strings[layout.tokens[i].form].start)
        for i in range(layout.words.arcs.size()):
            if cython.cast(cython.size_t, layout.words.arcs[i].item) < self.items.size():
                piece: Piece = self.items[layout.words.arcs[i].item]
                prefetch(self.pool.data() + piece.start)
                prefetch(self.pool.data() + piece.start + piece.length)

    def put_string(self, number: cython.int) -> cython.int:
        known: cython.bint = cython.cast(cython.size_t, number) < self.strings.size()
        if not known or self.strings[number].length < 0:
            self.piece(number)
        self.out.append(self.pool.data() + self.strings[number].start, self.strings[number].length)
        return 0

    def put_item(self, item: cython.int) -> cython.int:
        if cython.cast(cython.size_t, item) >= self.items.size():
            self.items.resize(self.store.items.size, UNSEEN)
        if self.items[item].length >= 0:
            self.out.append(self.pool.data() + self.items[item].start, self.items[item].length)
            return 0
        start: cython.size_t = self.out.size()
        self.sort_fields(item)
        self.render(item)
        piece: Piece = self._keep(self.out.data() + start, self.out.size() - start)
        self.items[item] = piece
        return 0

    def put_text(self, text: str) -> cython.int:
        data: bytes = self.escape(text).encode("utf-8", "backslashreplace")
        self.out.append(cython.cast(cython.p_char, data), len(data))
        return 0

    def put_int(self, number: cython.longlong) -> cython.int:
        """Write a number that is not negative."""
        if number < 10:
            self.out.push_back(ord("0") + number)
            return 0
        digits = cython.declare(cython.char[20])
        at: cython.int = 20
        while number:
            at -= 1
            digits[at] = ord("0") + number % 10
            number //= 10
        self.out.append(cython.address(digits[at]), 20 - at)
        return 0

    def put_weight(self, weight: cython.double, decimals: cython.int) -> cython.int:
        """Write a JSON number, rounded to at most 9 decimals."""
        if not fabs(weight) < 1e9:
            text = "null" if isnan(weight) else repr(weight).replace("inf", "1e999")
            return self.put_text(text)
        scale: cython.longlong = 1
        for _ in range(decimals):
            scale *= 10
        rest: cython.longlong = llround(fabs(weight) * scale)
        if weight < 0 and rest:
            self.out.push_back(ord("-"))
        self.put_int(rest // scale)
        rest %= scale
        if rest:
            point: cython.size_t = self.out.size()
            self.put_int(scale + rest)
            self.out[point] = ord(".")
            while self.out.back() == ord("0"):
                self.out.pop_back()
        return 0

    def sort_fields(self, item: cython.int) -> cython.int:
        """Put an item's attributes in `fields`, in alphabetical order whatever the store."""
        fields: cython.pointer[vector[Field]] = cython.address(self.fields)
        fields.clear()
        i: cython.int
        for i in range(self.store.field_count(item)):
            field: Field = self.store.fields(item)[i]
            at: cython.int = i
            fields.push_back(field)
            while at and self._precedes(field, self.fields[at - 1]):
                self.fields[at] = self.fields[at - 1]
                at -= 1
            self.fields[at] = field
        return 0

    def _precedes(self, a: Field, b: Field) -> cython.bint:
        if a.name != b.name:
            return self._compare(a.name, b.name) < 0
        return self._compare(a.value, b.value) < 0

    def _compare(self, a: cython.int, b: cython.int) -> cython.int:
        """As CoNLL-U sorts: the case of ASCII letters only breaks ties."""
        left: cython.p_int = self.store.strings.data(a)
        right: cython.p_int = self.store.strings.data(b)
        longer: cython.int = self.store.strings.length(a) - self.store.strings.length(b)
        tie: cython.int = 0
        i: cython.int
        for i in range(self.store.strings.length(b if longer > 0 else a)):
            if _lower(left[i]) != _lower(right[i]):
                return _lower(left[i]) - _lower(right[i])
            tie = tie or left[i] - right[i]
        return longer or tie

    def repeats(self, field: cython.size_t) -> cython.bint:
        """Whether a field is a further value of the attribute before it."""
        return 0 < field < self.fields.size() and (
            self.fields[field].name == self.fields[field - 1].name
        )

    def take(self) -> bytes:
        data: bytes = self.out
        self.out.clear()
        return data


@cython.cfunc
@cython.exceptval(check=False)
def _is_plain(codes: cython.p_int, length: cython.int) -> cython.bint:
    """No format escapes letters, digits, or what is printable beyond ASCII."""
    code: cython.int
    for code in codes[:length]:
        if not (Py_UNICODE_ISALNUM(code) if code < 0x80 else Py_UNICODE_ISPRINTABLE(code)):
            return False
    return length > 0


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _lower(code: cython.int) -> cython.int:
    return code + 32 if ord("A") <= code <= ord("Z") else code
