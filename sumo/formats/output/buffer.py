# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""What the compiled writers share: a buffer of UTF-8, and a cache of rendered strings and items.

A `Renderer` escapes and encodes each distinct string, and formats each distinct item, only once.
The bytes are kept in a pool under the store's number, so writing a word that was seen before is one
copy from memory.
"""

from unicodedata import combining, is_normalized, normalize

import cython
from cython.cimports.libc.limits import UINT_MAX
from cython.cimports.libc.math import fabs, isnan, llround
from cython.cimports.libc.string import memcpy
from cython.cimports.sumo.doc.core.store import Field, Store
from cython.cimports.sumo.formats.output.buffer import Piece
from cython.cimports.sumo.formats.output.sentences import Layout
from cython.cimports.sumo.wfst.dictionary import text_of
from cython.cimports.sumo.wfst.intern import PairMap, prefetch

from sumo.doc.steps.normalization import may_combine

UNSEEN = cython.declare(Piece, Piece(0, -1))
# The rank of a character says how it can be written: as it is; as it is unless it composes with or
# reorders around its neighbours (COMBINING plus its combining class); or only through `escape`.
STABLE = cython.declare(cython.uchar, 1)
COMBINING = cython.declare(cython.uchar, 2)
ESCAPED = cython.declare(cython.uchar, 255)
STRIDE = cython.declare(cython.size_t, 4096)


class Buffer:
    """A growing array of bytes. It replaces a C++ string, whose short appends are not inlined."""

    def __cinit__(self) -> None:
        self._grow(0)

    def _grow(self, length: cython.size_t) -> cython.int:
        self.room.resize(self.size + length + STRIDE)
        self.data = self.room.data()
        return 0

    def encode(self, code: cython.int) -> cython.int:
        """Append a character in UTF-8."""
        more: cython.int = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000)
        place: cython.p_char = self.extend(more + 1)
        i: cython.int
        for i in range(more, 0, -1):
            place[i] = 0x80 | code & 0x3F
            code >>= 6
        place[0] = code | 0xFF80 >> more if more else code
        return 0

    def write(self, text: str) -> cython.int:
        data: bytes = text.encode("utf-8", "backslashreplace")
        memcpy(self.extend(len(data)), cython.cast(cython.p_char, data), len(data))
        return 0


class Renderer:
    """The base of a format's writer, bound to one store.

    A format defines `render`. It also defines `escape`, unless putting text on one line is enough.
    """

    def __cinit__(self) -> None:
        self.out, self.pool = Buffer(), Buffer()
        self.apart = PairMap()

    def __init__(self, store: Store) -> None:
        self.store = store

    def escape(self, text: str) -> str:
        """Make text safe for the format. By default it is put in NFC and on one line."""
        return normalize("NFC", " ".join(text.split())) or "_"

    def render(self, item: cython.int) -> cython.int:
        """Write an item, whose attributes are in `fields`."""
        raise NotImplementedError

    def piece(self, number: cython.int) -> Piece:
        """Where the escaped bytes of a string are in the pool. They are put there on first use."""
        if cython.cast(cython.size_t, number) >= self.strings.size():
            self.strings.resize(self.store.strings.size, UNSEEN)
        if self.strings[number].length < 0:
            codes: cython.p_int = self.store.strings.data(number)
            length: cython.int = self.store.strings.length(number)
            start: cython.size_t = self.pool.size
            code: cython.int
            if self._is_plain(number):
                for code in codes[:length]:
                    self.pool.encode(code)
            else:
                self.pool.write(self.escape(text_of(codes, length)))
            piece: Piece = self._kept(start)
            self.strings[number] = piece
        return self.strings[number]

    def _is_plain(self, number: cython.int) -> cython.bint:
        """Whether a string is surely in NFC, and has nothing that a format escapes."""
        length: cython.int = self.store.strings.length(number)
        before: cython.int = 0
        base: cython.int = ord(" ")
        code: cython.size_t
        for code in self.store.strings.data(number)[:length]:
            if code >= self.ranks.size():
                self.ranks.resize(code + 256)
            if not self.ranks[code]:
                rank: cython.uchar = _rank(chr(code))
                self.ranks[code] = rank
            rank = self.ranks[code]
            if rank == ESCAPED or COMBINING < rank < before:
                return False
            if rank >= COMBINING and not self._stay_apart(base, code):
                return False
            before, base = rank, code if rank <= COMBINING else base
        return length > 0

    def _stay_apart(self, base: cython.int, mark: cython.int) -> cython.bint:
        """Whether NFC leaves a base character and a mark as two characters."""
        if self.apart.get(base, mark) < 0:
            self.apart.put(base, mark, is_normalized("NFC", chr(base) + chr(mark)))
        return self.apart.get(base, mark)

    def _kept(self, start: cython.size_t) -> Piece:
        if self.pool.size > UINT_MAX:
            raise MemoryError
        return Piece(start, self.pool.size - start)

    def keep(self, start: cython.size_t) -> Piece:
        """Copy to the pool what has been written since a position."""
        length: cython.size_t = self.out.size - start
        memcpy(self.pool.extend(length), self.out.data + start, length)
        return self._kept(self.pool.size - length)

    def expect(self, layout: Layout) -> cython.void:
        """Prefetch the bytes of the tokens and words: first where they are, then the bytes."""
        i: cython.size_t
        for i in range(layout.tokens.size()):
            prefetch(self.strings.data() + layout.tokens[i].form)
        for i in range(layout.words.arcs.size()):
            prefetch(self.items.data() + layout.words.arcs[i].item)
        for i in range(layout.tokens.size()):
            if cython.cast(cython.size_t, layout.tokens[i].form) < self.strings.size():
                prefetch(self.pool.data + self.strings[layout.tokens[i].form].start)
        for i in range(layout.words.arcs.size()):
            if cython.cast(cython.size_t, layout.words.arcs[i].item) < self.items.size():
                piece: Piece = self.items[layout.words.arcs[i].item]
                prefetch(self.pool.data + piece.start)
                prefetch(self.pool.data + piece.start + piece.length)

    def put_item(self, item: cython.int) -> cython.int:
        if cython.cast(cython.size_t, item) >= self.items.size():
            self.items.resize(self.store.items.size, UNSEEN)
        if self.items[item].length >= 0:
            return self.out.copy(self.pool, self.items[item])
        start: cython.size_t = self.out.size
        self.sort_fields(item)
        self.render(item)
        piece: Piece = self.keep(start)
        self.items[item] = piece
        return 0

    def put_text(self, text: str) -> cython.int:
        return self.out.write(self.escape(text))

    def put_int(self, number: cython.longlong) -> cython.int:
        """Write a number that is not negative."""
        length: cython.int = 1
        rest: cython.ulonglong = number
        while rest >= 10:
            length += 1
            rest //= 10
        digits: cython.p_char = self.out.extend(length)
        rest = number
        while length:
            length -= 1
            digits[length] = ord("0") + rest % 10
            rest //= 10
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
            self.out.append(b"-")
        self.put_int(rest // scale)
        rest %= scale
        if rest:
            point: cython.size_t = self.out.size
            self.put_int(scale + rest)
            self.out.data[point] = ord(".")
            while self.out.last()[0] == ord("0"):
                self.out.size -= 1
        return 0

    def sort_fields(self, item: cython.int) -> cython.int:
        """Put an item's attributes in `fields`, in alphabetical order whatever the store."""
        self.fields.clear()
        i: cython.int
        for i in range(self.store.read(item, cython.address(self.fields))):
            field: Field = self.fields[i]
            at: cython.int = i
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
        data: bytes = self.out.data[: self.out.size]
        self.out.size = 0
        return data


@cython.cfunc
def _rank(character: str) -> cython.uchar:
    """No format escapes letters, digits, or what is printable beyond ASCII."""
    plain = character.isalnum() if character.isascii() else character.isprintable()
    if not (plain and is_normalized("NFC", character)):
        return ESCAPED
    return COMBINING + combining(character) if may_combine(character) else STABLE


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _lower(code: cython.int) -> cython.int:
    return code + 32 if ord("A") <= code <= ord("Z") else code
