"""Reading HTML and XML.

A chunk's text is a stretch of the source, tags included, so that offsets point into the file. Its
characters are the text alone, with entities decoded, and its tags become the level `markup`.
"""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from html import unescape

from sumo.errors import InputError
from sumo.formats.decoding import check_encoding
from sumo.formats.input.chunks import split_text
from sumo.formats.input.markup_events import Event, html_events, xml_events
from sumo.formats.input.readers import Chunk, Mark, Run
from sumo.formats.lines import Position
from sumo.formats.roles import MARKUP
from sumo.wfst.labels.label import Symbol

# Elements of HTML, TEI and DocBook. A block element ends a chunk, and an inline one never does.
BLOCKS = frozenset(
    "ab address article aside blockquote body button caption cell dd details dialog div dl dt "  # noqa: SIM905
    "entry fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 head header hr item l legend "
    "li listitem main nav noscript note ol option p para pre row s section select summary table "
    "td textarea th title tr ul".split()
)
INLINE = frozenset(
    "a abbr b c cite code em emph emphasis font foreign hi i link mark name num orgname pc "  # noqa: SIM905
    "persname placename q ref rs seg small span strong sub sup term u w".split()
)
LINE_BREAKS = frozenset({"br", "lb"})

_DECLARATION = re.compile(rb"<(?:\?xml[^>]*encoding|meta[^>]*charset)\s*=\s*[\"']?([-\w]+)", re.I)
_REFERENCE = re.compile(r"(&#[0-9]+;?|&#[xX][0-9a-fA-F]+;?|&[A-Za-z][A-Za-z0-9]{0,31};?)")
_SPACES = str.maketrans("\r\n", "  ")


def declared_encoding(head: bytes) -> str | None:
    """The legacy encoding that a file declares. It is ignored if the bytes are evidently UTF-8."""
    found = _DECLARATION.search(head[:4096])
    if not found or (not head.isascii() and "\ufffd" not in head.decode("utf-8", "replace")[:-1]):
        return None
    try:
        name = check_encoding(found[1].decode())
    except InputError:
        return None
    if name.startswith("utf"):
        return None
    return "cp1252" if name in ("iso8859-1", "ascii") else name  # as browsers do


def read_html(pieces: Iterable[str], name: str, unit: str) -> Iterator[Chunk]:
    extractor = _Extractor(name, html=True)
    return extractor.chunks(html_events(extractor.keeping(pieces), name), unit)


def read_xml(pieces: Iterable[str], name: str, unit: str) -> Iterator[Chunk]:
    extractor = _Extractor(name, html=False)
    return extractor.chunks(xml_events(extractor.keeping(pieces), name), unit)


class _Extractor:
    """Passes a file's text to the chunker, and maps each chunk that comes back to its source."""

    def __init__(self, name: str, html: bool) -> None:
        self.name = name
        self.html = html
        self.source = ""
        self.offset = 0
        """Where `source`, which no chunk has taken yet, starts in the file."""
        self.position = Position(name)
        self.runs: deque[Run] = deque()
        self.passed = 0
        """The length of the text before `runs`."""
        self.marks: deque[Mark] = deque()
        self.mixed = [False]
        """For each open element, whether it has text of its own."""
        self.closed = False
        """Whether an unknown element with text has ended since the last text."""
        self.preformatted = 0

    def keeping(self, pieces: Iterable[str]) -> Iterator[str]:
        for piece in pieces:
            self.source += piece
            yield piece

    def chunks(self, events: Iterable[Event], unit: str) -> Iterator[Chunk]:
        """The chunks cover the whole source. Each ends before the start tags of the next one."""
        runs: list[Run] = []
        for text, start, _ in split_text(self._text(events), unit, self.name):
            self._take(start - self.passed)
            following = self._take(len(text))
            if runs:
                yield self._chunk(runs, self._border(runs[-1][2], following[0][1]))
            runs = following
        if runs:
            yield self._chunk(runs, self.offset + len(self.source))

    def _text(self, events: Iterable[Event]) -> Iterator[str]:
        waiting: list[Event] = []
        texts: list[str] = []
        size = 0
        for event in events:
            # The events of one XML entity share its span.
            if waiting and (event.start > waiting[0].start or event.kind == "stop"):
                for run in (run for e in waiting for run in self._runs(e, event.start) if run[0]):
                    self.runs.append(run)
                    texts.append(run[0])
                    size += len(run[0])
                waiting = []
                if size > 4096:
                    yield "".join(texts)
                    texts, size = [], 0
            waiting.append(event)
        yield "".join(texts)

    def _runs(self, event: Event, end: int) -> Iterator[Run]:
        start, kind, value, attrs = event
        source = self.source[start - self.offset : end - self.offset]
        if kind == "text":
            if not value.isspace():
                self.mixed[-1], self.closed = True, False
            yield from self._html_runs(source, start) if self.html else [(value, start, end)]
            return
        if kind == "other":
            if source.strip():
                self.marks.append((Symbol("", (("tag", ("other",)),)), start, end))
            return
        if kind == "end" and not self.html and not source.startswith("</"):
            end = start  # the end of an empty element has no source of its own
        else:
            kind = "empty" if source.endswith("/>") else kind
            fields = {
                **{f"_{key}" if key == "tag" else key: (text,) for key, text in attrs},
                "tag": (kind,),
            }
            self.marks.append((Symbol(value, tuple(sorted(fields.items()))), start, end))
        name = value.rpartition(":")[2].lower()
        if name in LINE_BREAKS and event.kind != "end":
            yield "\n", start, end
        elif self._separates(name, event.kind):
            yield "\n\n", start, start

    def _separates(self, name: str, kind: str) -> bool:
        """Whether a tag ends a chunk.

        In XML, a chunk also ends between two unknown elements, unless their parent has text of its
        own, which shows that they are inside a paragraph.
        """
        if name == "pre" and kind != "empty":
            self.preformatted = max(0, self.preformatted + (1 if kind == "start" else -1))
        if self.html:
            return name in BLOCKS
        known = name in BLOCKS or name in INLINE or name in LINE_BREAKS
        apart = not known and kind == "start" and self.closed and not self.mixed[-1]
        if kind == "start":
            self.mixed.append(self.mixed[-1] and name not in BLOCKS)
        else:
            self.closed |= self.mixed.pop() and not known
        return apart or name in BLOCKS

    def _html_runs(self, source: str, start: int) -> Iterator[Run]:
        if not self.preformatted:
            source = source.translate(_SPACES)
        for number, part in enumerate(_REFERENCE.split(source)):
            yield unescape(part) if number % 2 else part, start, start + len(part)
            start += len(part)

    def _take(self, count: int) -> list[Run]:
        """The runs of the next `count` characters of the text."""
        taken = []
        self.passed += count
        while count:
            text, start, end = self.runs.popleft()
            if len(text) > count:
                exact = len(text) == end - start
                self.runs.appendleft((text[count:], start + count if exact else start, end))
                text, end = text[:count], start + count if exact else end
            taken.append((text, start, end))
            count -= len(text)
        return taken

    def _border(self, after: int, before: int) -> int:
        """Where to cut the source between two texts: at the first start tag, if there is one."""
        for symbol, start, _ in self.marks:
            if start >= before:
                break
            if start >= after and ("tag", ("start",)) in symbol.attrs:
                return start
        return before

    def _chunk(self, runs: list[Run], end: int) -> Chunk:
        start, place = self.offset, self.position.place()
        text = self.source[: max(end, runs[-1][2]) - start]
        marks = []
        while self.marks and self.marks[0][2] <= start + len(text):
            symbol, left, right = self.marks.popleft()
            marks.append((symbol, left - start, right - start))
        self.position.passed(text[: end - start])
        self.source, self.offset = self.source[end - start :], end
        runs = [(letters, left - start, right - start) for letters, left, right in runs]
        return Chunk(text, start, place, runs, ((MARKUP, marks),))
