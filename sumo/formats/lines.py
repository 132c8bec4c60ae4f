# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Scans a text for line ends, to count lines and columns and to find where paragraphs end.

A line ends at LF, CR, U+0085, U+2028 or U+2029, and CR LF is one end. Only CR and LF advance the
line number, as in an editor. The scan is linear, and tests 32 characters at a time with no branch
so that the compiler can vectorize it.
"""

import cython
from cython.cimports.cpython.unicode import (
    Py_UNICODE_ISSPACE,
    PyUnicode_1BYTE_KIND,
    PyUnicode_2BYTE_KIND,
    PyUnicode_DATA,
    PyUnicode_KIND,
)

from sumo.errors import Place

Unit = cython.fused_type(cython.uchar, cython.ushort, cython.uint)


@cython.cclass
class Position:
    """The line and column reached in a text."""

    name: object
    line = cython.declare(cython.longlong, visibility="public")
    column = cython.declare(cython.longlong, visibility="public")
    after_return: cython.bint

    def __init__(self, name: str) -> None:
        self.name = name
        self.line = self.column = 1

    def passed(self, text: str) -> str:
        self.advance(text, 0, len(text))
        return text

    @cython.ccall
    def advance(self, text: str, start: cython.Py_ssize_t, stop: cython.Py_ssize_t) -> cython.int:
        """Move the position past a slice of a text."""
        stop = min(stop, len(text))
        end: cython.Py_ssize_t
        while (end := line_end(text, start, stop)) >= 0:
            self._along(end - start)
            code: cython.Py_UCS4 = text[end]
            if code in "\r\n":
                self.line += code == "\r" or not self.after_return
                self.column, self.after_return = 1, code == "\r"
            else:
                self._along(1)
            start = end + 1
        return self._along(stop - start)

    @cython.cfunc
    def _along(self, count: cython.Py_ssize_t) -> cython.int:
        self.column += count
        self.after_return &= not count
        return 0

    def place(self) -> Place:
        return tuple.__new__(Place, (self.name, self.line, self.column, ""))


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _is_end(code: cython.uint) -> cython.bint:
    """With no branch, so that the compiler can test many characters at once."""
    return (code == 0xA) | (code == 0xD) | (code == 0x85) | (code | 1 == 0x2029)


@cython.cfunc
@cython.exceptval(check=False)
def _find_end(
    codes: cython.pointer[Unit], start: cython.Py_ssize_t, stop: cython.Py_ssize_t
) -> cython.Py_ssize_t:
    at: cython.Py_ssize_t
    block: cython.Py_ssize_t = 32
    while start + block <= stop:
        found: Unit = 0
        first: cython.pointer[Unit] = codes + start
        for at in range(block):
            found |= _is_end(first[at])
        if found:
            break
        start += block
    for at in range(start, stop):
        if _is_end(codes[at]):
            return at
    return -1


@cython.ccall
def line_end(text: str, start: cython.Py_ssize_t, stop: cython.Py_ssize_t) -> cython.Py_ssize_t:
    """The position of the first line end in a slice, or -1."""
    stop = min(stop, len(text))
    data: cython.p_void = PyUnicode_DATA(text)
    if PyUnicode_KIND(text) == PyUnicode_1BYTE_KIND:
        return _find_end(cython.cast(cython.p_uchar, data), start, stop)
    if PyUnicode_KIND(text) == PyUnicode_2BYTE_KIND:
        return _find_end(cython.cast(cython.p_ushort, data), start, stop)
    return _find_end(cython.cast(cython.p_uint, data), start, stop)


def paragraph_end(text: str, start: cython.Py_ssize_t, stop: cython.Py_ssize_t) -> int:
    """The first line end in a slice that has a blank line after it or is U+2029; or -1."""
    stop = min(stop, len(text))
    end: cython.Py_ssize_t
    while (end := line_end(text, start, stop)) >= 0:
        at: cython.Py_ssize_t = end + 1
        at += at < stop and text[end] == "\r" and text[at] == "\n"
        while at < stop and Py_UNICODE_ISSPACE(text[at]) and not _is_end(ord(text[at])):
            at += 1
        if text[end] == "\u2029" or (at < stop and _is_end(ord(text[at]))):
            return end
        start = at
    return -1


def after_blank_lines(text: str, start: cython.Py_ssize_t) -> cython.Py_ssize_t:
    """The position after the last line end in the white space that begins at `start`."""
    at: cython.Py_ssize_t
    for at in range(start, len(text)):
        if not Py_UNICODE_ISSPACE(text[at]):
            break
        if _is_end(ord(text[at])):
            start = at + 1
    return start
