# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Notes on items how the text under them was laid out in lines.

A graph goes in, and its best path comes out, with attributes on the first and the last item of
each line. They are facts only: a grammar decides which lines are headings or items of a list.
The time is linear in the characters.
"""

import unicodedata

import cython
from cython.cimports.cpython.unicode import Py_UNICODE_ISSPACE
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, CodePoints, Graph, code_at, view
from cython.cimports.sumo.doc.core.paths import best_path
from cython.cimports.sumo.doc.core.store import Field, Store

OPENING = cython.declare(cython.int, 16)
"""How many characters of a line its first item is told."""

Line = cython.struct(
    # Its characters, without the blanks at either end
    first=cython.int,
    last=cython.int,
    # In columns: with its indentation, and up to its first blank
    width=cython.int,
    word=cython.int,
)

# By code point, the columns that it takes, plus one; 0 until it has been asked for.
_columns = cython.declare(vector[cython.uchar])
_columns.resize(0x110000)


@cython.cfunc
@cython.inline
@cython.exceptval(-1)
def _width(code: cython.int) -> cython.int:
    if not _columns[code]:
        char = chr(code)
        unseen = unicodedata.category(char) in ("Mn", "Me", "Cf")
        width: cython.int = 0 if unseen else 1 + (unicodedata.east_asian_width(char) in "WF")
        _columns[code] = width + 1
    return _columns[code] - 1


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _is_break(code: cython.int) -> cython.bint:
    """A form feed is none: in text from a PDF file, it stands in the middle of sentences."""
    return code == 10 or code == 13 or code == 11 or code == 0x85 or code | 1 == 0x2029


@cython.cfunc
def _find_lines(text: str, lines: cython.pointer[vector[Line]]) -> cython.int:
    """The lines that have something to show. A lone line is not measured."""
    codes: CodePoints = view(text)
    size: cython.int = len(text)
    start: cython.int = 0
    at: cython.int
    while start < size:
        end: cython.int = start
        while end < size and not _is_break(code_at(codes, end)):
            end += 1
        line: Line = Line(start, end, 0, 0)
        while line.first < end and _is_blank(code_at(codes, line.first)):
            line.first += 1
        while line.last > line.first and _is_blank(code_at(codes, line.last - 1)):
            line.last -= 1
        in_word: cython.bint = True
        for at in range(start, line.last if start or end < size else 0):
            width: cython.int = _width(code_at(codes, at))
            line.width += width
            if at >= line.first:
                in_word = in_word and not Py_UNICODE_ISSPACE(code_at(codes, at))
                line.word += width * in_word
        if line.first < line.last:
            lines.push_back(line)
        start = end + 1
    return 0


@cython.cfunc
@cython.inline
@cython.exceptval(-1)
def _is_blank(code: cython.int) -> cython.bint:
    """A space, or a sign that does not show, such as a mark of writing direction."""
    if _width(code):
        return Py_UNICODE_ISSPACE(code)
    return unicodedata.category(chr(code)) == "Cf"


@cython.cfunc
def _note(store: Store, arc: cython.pointer[Arc], name: str, value: str) -> cython.int:
    fields = cython.declare(vector[Field])
    fields.push_back(Field(store.string(name), store.string(value)))
    arc.item = store.with_own(arc.item, cython.address(fields))
    return 0


def with_lines(graph: Graph) -> Graph:
    path: Graph = best_path(graph).twin()
    root: Graph = graph.find_root()
    store: Store = graph.store
    # The spans of markup point into its source, whose own line breaks mean nothing.
    text: str = root.text
    if not root.literal:
        text = "".join([_letter(root, n) for n in range(len(root))])
    lines = cython.declare(vector[Line])
    _find_lines(text, cython.address(lines))
    longest: cython.int = 1
    fullest: cython.int = 1
    # A line of one word may be an address that was too long to wrap.
    wrapped: cython.int = 0
    line: Line
    for line in lines:
        longest, fullest = max(longest, line.width), max(fullest, line.last - line.first)
        if line.word < line.width:
            wrapped = max(wrapped, line.width)

    count: cython.int = path.arcs.size()
    at: cython.int = 0
    number: cython.size_t
    for number in range(lines.size()):
        line = lines[number]
        start: cython.int = line.first if root.literal else root.arcs[line.first].start
        while at < count and path.arcs[at].end <= start:
            at += 1
        if at == count or (number and path.arcs[at].start < _end(root, lines[number - 1])):
            continue  # an item, such as a hyphenated word, goes on from the line before
        if path.arcs[at].start >= _end(root, line):
            continue
        opening = text[line.first : min(line.last, line.first + OPENING)]
        _note(store, path.arcs.data() + at, "line", opening)
        if number and at:
            width: cython.longlong = lines[number - 1].width
            needed = 100 * (width + 1 + line.word) // (wrapped or longest)
            # Some programs wrap by columns, and others by characters.
            size: cython.longlong = lines[number - 1].last - lines[number - 1].first
            filled = max(100 * width // longest, 100 * size // fullest)
            last: cython.pointer[Arc] = path.arcs.data() + at - 1
            _note(store, last, "width", str(width))
            _note(store, last, "filled", str(filled))
            _note(store, last, "needed", str(needed))
    return path


@cython.cfunc
@cython.exceptval(check=False)
def _end(root: Graph, line: Line) -> cython.int:
    return line.last if root.literal else root.arcs[line.last - 1].end


@cython.cfunc
def _letter(root: Graph, arc: cython.int) -> str:
    return root.store.text(root.store.label(root.arcs[arc].item))[:1] or " "
