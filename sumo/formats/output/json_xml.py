# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Writes `--format json` and `--format xml`, which list each level's graph arc by arc.

The two differ only in their punctuation and escaping. The time is linear in the output.
"""

from json.encoder import encode_basestring

import cython
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.formats.output.buffer import Renderer

DECIMALS = cython.declare(cython.int, 9)
# What some readers of JSON lines take for a line end.
_LINE_ENDS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}
XML_ESCAPES = {
    **dict.fromkeys([*range(0x20), *range(0xD800, 0xE000), 0xFFFE, 0xFFFF], "\ufffd"),
    **{ord(code): f"&#{ord(code)};" for code in "\t\n\r"},
    **{ord("&"): "&amp;", ord("<"): "&lt;", ord(">"): "&gt;", ord('"'): "&quot;"},
}


@cython.cclass
class GraphWriter(Renderer):
    @cython.cfunc
    def put_arcs(self, graph: Graph, glue: tuple) -> cython.int:
        """`glue` is what goes between two arcs, then before each of an arc's five numbers."""
        parts = cython.declare(cython.p_char[6])
        i: cython.size_t
        for i in range(6):
            parts[i] = glue[i]
        for i in range(graph.arcs.size()):
            arc: Arc = graph.arcs[i]
            if i:
                self.out.append(parts[0])
            self.out.append(parts[1])
            self.put_int(arc.tail)
            self.out.append(parts[2])
            self.put_int(arc.head)
            self.out.append(parts[3])
            self.put_int(graph.offset + arc.start)
            self.out.append(parts[4])
            self.put_int(graph.offset + arc.end)
            self.out.append(parts[5])
            self.put_weight(arc.weight, DECIMALS)
            self.put_item(arc.item)
        return 0


@cython.cclass
class Json(GraphWriter):
    def write(self, text: str, start: int, levels: list[tuple[str, Graph]], file: str) -> bytes:
        self.out.size = 0
        self.out.append(b"{")
        if file:
            self.out.append(b'"file": "')
            self.put_text(file)
            self.out.append(b'", ')
        self.out.append(b'"start": ')
        self.put_int(start)
        self.out.append(b', "text": "')
        self.put_text(text)
        self.out.append(b'", "levels": {')
        glue = b", ", b'{"from": ', b', "to": ', b', "start": ', b', "end": ', b', "weight": '
        for number, (name, graph) in enumerate(levels):
            if number:
                self.out.append(b", ")
            self.out.append(b'"')
            self.put_text(name)
            self.out.append(b'": [')
            self.put_arcs(graph, glue)
            self.out.append(b"]")
        self.out.append(b"}}\n")
        return self.take()

    @cython.cfunc
    def escape(self, text: str) -> str:
        text = encode_basestring(text)[1:-1]
        return text if text.isprintable() else text.translate(_LINE_ENDS)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def render(self, item: cython.int) -> cython.int:
        self.out.append(b', "label": "')
        self.put_string(self.store.label(item))
        self.out.append(b'", "attrs": {')
        i: cython.size_t
        for i in range(self.fields.size()):
            listed: cython.bint = self.fields[i].value < 0 or self.repeats(i) or self.repeats(i + 1)
            if i:
                self.out.append(b", ")
            if not self.repeats(i):
                self.out.append(b'"')
                self.put_string(self.fields[i].name)
                self.out.append(b'": ')
                if listed:
                    self.out.append(b"[")
            if self.fields[i].value >= 0:
                self.out.append(b'"')
                self.put_string(self.fields[i].value)
                self.out.append(b'"')
            if listed and not self.repeats(i + 1):
                self.out.append(b"]")
        self.out.append(b"}}")
        return 0


@cython.cclass
class Xml(GraphWriter):
    def write(self, text: str, start: int, levels: list[tuple[str, Graph]], file: str) -> bytes:
        self.out.size = 0
        self.out.append(b"<chunk ")
        if file:
            self.out.append(b'file="')
            self.put_text(file)
            self.out.append(b'" ')
        self.out.append(b'start="')
        self.put_int(start)
        self.out.append(b'">\n <text>')
        self.put_text(text)
        self.out.append(b"</text>\n")
        glue = b"", b'  <item from="', b'" to="', b'" start="', b'" end="', b'" weight="'
        for name, graph in levels:
            self.out.append(b' <level name="')
            self.put_text(name)
            self.out.append(b'">\n')
            self.put_arcs(graph, glue)
            self.out.append(b" </level>\n")
        self.out.append(b"</chunk>\n")
        return self.take()

    @cython.cfunc
    def escape(self, text: str) -> str:
        """XML cannot hold most control characters, even escaped: they become U+FFFD."""
        return text.translate(XML_ESCAPES)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def render(self, item: cython.int) -> cython.int:
        self.out.append(b'" label="')
        self.put_string(self.store.label(item))
        self.out.append(b'">')
        for field in self.fields:
            self.out.append(b'<attr name="')
            self.put_string(field.name)
            if field.value >= 0:
                self.out.append(b'" value="')
                self.put_string(field.value)
            self.out.append(b'"/>')
        self.out.append(b"</item>\n")
        return 0
