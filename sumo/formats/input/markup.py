"""Reading HTML and XML.

A chunk's text is a stretch of the source, tags included, so that offsets point into the file. Its
characters are the text alone, with entities decoded, and its tags become the level `markup`. A note
in the middle of a paragraph is a chunk of its own, which lies inside that one and comes after it.
"""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from functools import lru_cache
from html import unescape
from typing import NamedTuple

from sumo.errors import Place
from sumo.formats.input.chunks import split_text
from sumo.formats.input.flow import Cue, HtmlFlow, XmlFlow
from sumo.formats.input.markup_events import Event, html_events, xml_events
from sumo.formats.input.readers import Chunk, Mark, Run
from sumo.formats.lines import Position
from sumo.formats.roles import MARKUP
from sumo.limits import exceeded, limit
from sumo.wfst.labels.label import Symbol

JOIN: Run = "", -1, -1
PARAGRAPH = "\n\n"
OTHER = Symbol("", (("tag", ("other",)),))

_REFERENCE = re.compile(r"(&#[0-9]+;?|&#[xX][0-9a-fA-F]+;?|&[A-Za-z][A-Za-z0-9]{0,31};?)")
_SPACES = str.maketrans("\r\n", "  ")


def read_html(pieces: Iterable[str], name: str, unit: str) -> Iterator[Chunk]:
    source = _Source(Place(name, 1, 1), unit)
    events = html_events(source.keeping(pieces), name)
    return source.chunks(_Extractor(source, HtmlFlow()).runs(events))


def read_xml(pieces: Iterable[str], name: str, unit: str) -> Iterator[Chunk]:
    source = _Source(Place(name, 1, 1), unit)
    events = xml_events(source.keeping(pieces), name)
    return source.chunks(_Extractor(source, XmlFlow(name)).runs(events))


class _Note(NamedTuple):
    start: int
    end: int
    runs: list[Run]
    marks: deque[Mark]


class _Extractor:
    """Turns events into runs of text, and leaves the tags and notes with the source."""

    def __init__(self, source: "_Source", flow: HtmlFlow | XmlFlow) -> None:
        self.source, self.flow = source, flow
        self.html = isinstance(flow, HtmlFlow)
        self.note: _Note | None = None
        self.most = limit("chunk")

    def runs(self, events: Iterable[Event]) -> Iterator[Run]:
        waiting: list[Event] = []
        for event in events:
            # The events of one XML entity share its span.
            if waiting and (event.start > waiting[0].start or event.kind == "stop"):
                for earlier in waiting:
                    found = self._read(earlier, event.start)
                    if self.note is None:
                        yield from found
                    else:
                        self.note.runs.extend(found)
                waiting = []
            waiting.append(event)

    def _read(self, event: Event, end: int) -> list[Run]:
        start, kind, name, attrs = event
        source = self.source.between(start, end)
        found = self.flow.read(event)
        if kind == "text" and isinstance(found, str) and found:
            return self._html_runs(source, start) if self.html else [(found, start, end)]
        if found is Cue.NOTE_STARTS:
            self.note = _Note(start, end, [], deque())
        marks = self.source.marks if self.note is None else self.note.marks
        if kind in ("text", "other"):
            marks.extend([(OTHER, start, end)] if source.strip() else [])
        elif kind == "end" and not self.html and not source.startswith(("</", "&")):
            end = start  # the end of an empty element has no source of its own
        else:
            marks.append(
                (_tag(name, "empty" if source.endswith("/>") else kind, attrs), start, end)
            )
        if len(marks) + len(self.source.notes) > self.most:
            raise exceeded("chunk", "the number of tags in a chunk").at(
                self.source.position.place()
            )
        if isinstance(found, str):
            return [(found, start, end)] if found else []
        if found is Cue.NOTE_ENDS and self.note is not None:
            self.source.notes.append(self.note._replace(end=max(end, self.note.end)))
            self.note = None
        return [(PARAGRAPH, start, start)] if found is Cue.BREAK else [JOIN] * (found is Cue.JOIN)

    def _html_runs(self, source: str, start: int) -> list[Run]:
        if not self.flow.keeps_spaces:
            source = source.translate(_SPACES)
        runs = []
        for number, part in enumerate(_REFERENCE.split(source)):
            if text := unescape(part) if number % 2 else part:
                runs.append((text, start, start + len(part)))
            start += len(part)
        return runs


@lru_cache(maxsize=256)
def _tag(name: str, kind: str, attrs: tuple[tuple[str, str], ...]) -> Symbol:
    fields = {f"_{key}" if key == "tag" else key: (text,) for key, text in attrs}
    return Symbol(name, tuple(sorted({**fields, "tag": (kind,)}.items())))


def _joined(runs: Iterable[Run]) -> Iterator[Run]:
    """The runs, without the white space around each `JOIN`.

    After a hyphen the line end stays, since only the grammar knows if the hyphen is the word's own.
    """
    held: list[Run] = []
    joining = False
    for run in runs:
        if run is JOIN:
            while held and held[-1][0].isspace():
                held.pop()
            if held:
                last = held[-1] = _part(held[-1], 0, len(held[-1][0].rstrip()))
                held += [("\n", last[2], last[2] + 1)] if last[0][-1] in "-\u2010" else []
            joining = True
            continue
        text, start, end = run
        is_break = start == end and text == PARAGRAPH
        if joining and not is_break:
            if text.isspace():
                continue
            run = _part(run, len(text) - len(text.lstrip()), len(text))  # noqa: PLW2901
        joining = False
        if not text.isspace() or len(held) > 100:
            yield from held
            held = []
        if is_break:
            yield from [*held, run]
            held = []
        else:
            held.append(run)
    yield from held


def _part(run: Run, first: int, last: int) -> Run:
    """Some characters of a run. If it is not as long as its source, they keep all of that."""
    text, start, end = run
    if len(text) == end - start:
        return text[first:last], start + first, start + last
    return text[first:last], start, end


class _Source:
    """Passes a file's text to the chunker, and maps each chunk that comes back to its source."""

    def __init__(self, place: Place, unit: str, text: str = "", offset: int = 0) -> None:
        self.name, self.unit = place.file, unit
        self.text, self.offset = text, offset
        """The source that no chunk has taken yet, and where it starts in the file."""
        self.position = Position(place.file)
        self.position.line, self.position.column = place.line, place.column
        self.runs: deque[Run] = deque()
        self.passed = 0
        """The length of the text before `runs`."""
        self.marks: deque[Mark] = deque()
        self.notes: deque[_Note] = deque()

    def keeping(self, pieces: Iterable[str]) -> Iterator[str]:
        for piece in pieces:
            self.text += piece
            yield piece

    def between(self, start: int, end: int) -> str:
        return self.text[start - self.offset : end - self.offset]

    def chunks(self, found: Iterable[Run]) -> Iterator[Chunk]:
        """The chunks cover the whole source. Each ends before the start tags of the next one."""
        runs: list[Run] = []
        for text, start, _ in split_text(self._pieces(found), self.unit, self.name):
            self._take(start - self.passed)
            following = self._take(len(text))
            if runs:
                yield from self._chunk(runs, self._border(runs[-1][2], following[0][1]))
            runs = following
        if runs:
            yield from self._chunk(runs, self.offset + len(self.text))

    def _pieces(self, runs: Iterable[Run]) -> Iterator[str]:
        texts: list[str] = []
        size = 0
        for run in _joined(runs):
            self.runs.append(run)
            texts.append(run[0])
            size += len(run[0])
            if size > 4096:
                yield "".join(texts)
                texts, size = [], 0
        yield "".join(texts)

    def _take(self, count: int) -> list[Run]:
        """The runs of the next `count` characters of the text."""
        taken = []
        self.passed += count
        while count:
            run = self.runs.popleft()
            if len(run[0]) > count:
                self.runs.appendleft(_part(run, count, len(run[0])))
                run = _part(run, 0, count)
            taken.append(run)
            count -= len(run[0])
        return taken

    def _border(self, after: int, before: int) -> int:
        """Where to cut the source between two texts: at the first start tag, if there is one."""
        for symbol, start, _ in self.marks:
            if start >= before:
                break
            if start >= after and ("tag", ("start",)) in symbol.attrs:
                return start
        return before

    def _chunk(self, runs: list[Run], end: int) -> Iterator[Chunk]:
        """The chunk of some runs, and then those of the notes in it."""
        start = reached = self.offset
        text = self.text[: max(end, runs[-1][2]) - start]
        marks = []
        while self.marks and self.marks[0][2] <= start + len(text):
            symbol, left, right = self.marks.popleft()
            marks.append((symbol, max(0, left - start), max(0, right - start)))
        runs = [(letters, left - start, right - start) for letters, left, right in runs]
        yield Chunk(text, start, self.position.place(), runs, ((MARKUP, marks),))
        while self.notes and self.notes[0].end <= start + len(text):
            note = self.notes.popleft()
            self.position.passed(self.between(reached, min(end, note.start)))
            reached = max(reached, min(end, note.start))
            written = self.between(note.start, note.end)
            inner = _Source(self.position.place(), self.unit, written, note.start)
            inner.marks = note.marks
            yield from inner.chunks(note.runs)
        self.position.passed(self.between(reached, end))
        self.text, self.offset = self.text[end - start :], end
