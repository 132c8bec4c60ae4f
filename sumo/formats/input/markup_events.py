"""HTML and XML as streams of events, each with its place in the source.

XML's external entities and DTDs are never fetched.
"""

from collections.abc import Iterable, Iterator
from html import unescape
from html.entities import html5
from html.parser import HTMLParser
from typing import NamedTuple
from xml.parsers import expat

from sumo.errors import Place
from sumo.formats.input.readers import wrong_format
from sumo.limits import exceeded, limit

MAX_EXPANSION = 100
"""How many times longer than its source the text of XML's entities may grow."""


class Event(NamedTuple):
    """A tag or a piece of text. Its source ends at the next event with a later `start`."""

    start: int
    kind: str
    """text, start, end, empty, other, or stop at the end of the file."""
    value: str = ""
    """The text, or the element's name."""
    attrs: tuple[tuple[str, str], ...] = ()


class _HtmlEvents(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.events: list[Event] = []
        self.at = 0

    def updatepos(self, i: int, j: int) -> int:
        self.at += max(0, j - i)
        return super().updatepos(i, j)

    def parse_marked_section(self, i: int, report: bool = True) -> int:
        # As in a browser. Some releases of the parser fail an assertion here.
        return self.parse_bogus_comment(i)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        pairs = tuple((name, value or "") for name, value in attrs)
        self.events.append(Event(self.at, "start", tag, pairs))

    def handle_startendtag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.handle_starttag(tag, attrs)
        self.events[-1] = self.events[-1]._replace(kind="empty")

    def handle_endtag(self, tag: str) -> None:
        self.events.append(Event(self.at, "end", tag))

    def handle_data(self, data: str) -> None:
        self.events.append(Event(self.at, "other" if self.cdata_elem else "text", data))

    def handle_comment(self, data: str) -> None:
        self.events.append(Event(self.at, "other"))

    handle_decl = handle_pi = unknown_decl = handle_comment  # type: ignore[assignment]


def html_events(pieces: Iterable[str], name: str) -> Iterator[Event]:
    parser = _HtmlEvents()
    size = 0
    try:
        for piece in pieces:
            size += len(piece)
            parser.feed(piece)
            yield from parser.events
            parser.events.clear()
            _check_backlog(size - parser.at, Place(name, parser.getpos()[0]))
        # An unclosed tag is dropped, as in a browser. Parsing on from each `<` is quadratic.
        if parser.rawdata.startswith("<") or parser.cdata_elem:
            parser.handle_comment("")
        else:
            parser.close()
    except ValueError:
        problem = "a character reference has too many digits"
        raise wrong_format("HTML", problem, Place(name, parser.getpos()[0])) from None
    yield from parser.events
    yield Event(size, "stop")


class _XmlEvents:
    def __init__(self, name: str) -> None:
        self.name = name
        self.events: list[Event] = []
        self.unread = bytearray()
        self.bytes_read = self.at = self.produced = 0
        parser = self.parser = expat.ParserCreate("utf-8")
        parser.UseForeignDTD(True)  # so that XHTML's entities are reported, not refused
        parser.StartElementHandler = lambda tag, attrs: self.add("start", tag, tuple(attrs.items()))
        parser.EndElementHandler = lambda tag: self.add("end", tag)
        parser.CharacterDataHandler = lambda text: self.add("text", text)
        parser.DefaultHandlerExpand = lambda text: self.add("other")
        parser.SkippedEntityHandler = self.named_entity
        parser.ExternalEntityRefHandler = self.external_entity

    def add(self, kind: str, value: str = "", attrs: tuple[tuple[str, str], ...] = ()) -> None:
        count = self.parser.CurrentByteIndex - self.bytes_read
        self.at += len(self.unread[:count].decode())
        self.bytes_read += count
        del self.unread[:count]
        self.produced += len(value) + 1
        if self.produced > MAX_EXPANSION * self.at + 100_000:
            raise wrong_format("XML", "its entities expand without bound", self.place())
        self.events.append(Event(self.at, kind, value, attrs))

    def named_entity(self, entity: str, is_parameter: bool) -> None:
        if f"{entity};" not in html5 and not is_parameter:
            raise wrong_format("XML", f"the entity &{entity}; is not defined", self.place())
        self.add(*(("other", "") if is_parameter else ("text", unescape(f"&{entity};"))))

    def external_entity(self, *_: str | None) -> int:
        raise wrong_format("XML", "Sumo does not read external entities", self.place())

    def place(self) -> Place:
        return Place(self.name, self.parser.CurrentLineNumber, self.parser.CurrentColumnNumber + 1)

    def feed(self, piece: str, final: bool = False) -> list[Event]:
        self.events = []
        data = piece.encode("utf-8", "replace")
        self.unread += data
        try:
            self.parser.Parse(data, final)
        except expat.ExpatError as error:
            problem = f"this is not well-formed XML: {expat.ErrorString(error.code)}"
            place = Place(self.name, error.lineno, error.offset + 1)
            raise wrong_format("XML", problem, place) from None
        return self.events


def xml_events(pieces: Iterable[str], name: str) -> Iterator[Event]:
    parser = _XmlEvents(name)
    size = 0
    for piece in pieces:
        size += len(piece)
        yield from parser.feed(piece)
        _check_backlog(size - parser.at, parser.place())
    if size:
        yield from parser.feed("", final=True)
    yield Event(size, "stop")


def _check_backlog(length: int, place: Place) -> None:
    """Limit the unparsed source, generously: an inline picture is far longer than a paragraph."""
    if length > 10 * limit("chunk"):
        raise exceeded("chunk", "a tenth of the length of one tag, comment or script").at(place)
