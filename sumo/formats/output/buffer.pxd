cimport cython
from libc.string cimport memcpy, strlen
from libcpp.vector cimport vector

from sumo.doc.core.store cimport Field, Store
from sumo.formats.output.sentences cimport Layout
from sumo.wfst.intern cimport PairMap


cdef struct Piece:
    unsigned int start
    int length


cdef enum:
    # Pieces are copied in blocks of this many bytes, so a buffer keeps as many to spare.
    BLOCK = 32


@cython.final
cdef class Buffer:
    cdef vector[char] room
    cdef char* data
    cdef size_t size

    cdef inline char* extend(self, size_t length) except NULL:
        """The place for some more bytes."""
        if self.size + length + BLOCK > self.room.size():
            self._grow(length)
        self.size += length
        return self.data + self.size - length

    cdef inline int append(self, const char* text) except -1:
        memcpy(self.extend(strlen(text)), text, strlen(text))
        return 0

    cdef inline int copy(self, Buffer source, Piece piece) except -1:
        cdef char* place = self.extend(piece.length)
        cdef const char* text = source.data + piece.start
        cdef int at = 0
        while at < piece.length:
            memcpy(place + at, text + at, BLOCK)
            at += BLOCK
        return 0

    cdef inline char* last(self) noexcept:
        return self.data + self.size - 1

    cdef int _grow(self, size_t length) except -1
    cdef int encode(self, int code) except -1
    cdef int write(self, str text) except -1


cdef class Renderer:
    cdef Store store
    cdef Buffer out
    # What each string and each item looks like in this format, once it has been needed
    cdef Buffer pool
    cdef vector[Piece] strings
    cdef vector[Piece] items
    cdef vector[Field] fields
    # By character, or 0 until it is met; and for a base and a mark, whether NFC leaves them be
    cdef vector[unsigned char] ranks
    cdef PairMap apart

    cdef inline int put_string(self, int number) except -1:
        if <size_t>number < self.strings.size() and self.strings[number].length >= 0:
            return self.out.copy(self.pool, self.strings[number])
        return self.out.copy(self.pool, self.piece(number))

    cdef str escape(self, str text)
    cdef int render(self, int item) except -1
    cdef Piece piece(self, int number) except *
    cdef bint _is_plain(self, int number) except -1
    cdef bint _stay_apart(self, int base, int mark) except -1
    cdef Piece _kept(self, size_t start) except *
    cdef Piece keep(self, size_t start) except *
    cdef void expect(self, Layout layout) noexcept
    cdef int put_item(self, int item) except -1
    cdef int put_text(self, str text) except -1
    cdef int put_int(self, long long number) except -1
    cdef int put_weight(self, double weight, int decimals) except -1
    cdef int sort_fields(self, int item) except -1
    cdef bint _precedes(self, Field a, Field b) noexcept
    cdef int _compare(self, int a, int b) noexcept
    cdef bint repeats(self, size_t field) noexcept
    cdef bytes take(self)
