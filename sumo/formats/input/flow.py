"""Follows the events of HTML or XML, and says what each adds to the running text."""

import re
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from typing import NamedTuple

from sumo.errors import InputError, Place
from sumo.formats.input import vocabularies
from sumo.formats.input.markup_events import Event
from sumo.formats.input.vocabularies import RUBY_READINGS, Role, Vocabulary
from sumo.limits import exceeded, limit

DEEPEST = 10_000
_SPACES = re.compile(r"[ \t\r\n]+")


class Cue(Enum):
    BREAK = auto()
    """A paragraph ends."""
    JOIN = auto()
    NOTE_STARTS = auto()
    """Only in the middle of a paragraph, and never inside such a note."""
    NOTE_ENDS = auto()


class HtmlFlow:
    """HTML may leave out end tags, so no list of the open elements is kept."""

    def __init__(self, hidden: Iterable[str] = ()) -> None:
        self.also_hidden = frozenset(hidden)
        self.hiding: list[str] = []
        """The name of the element that hides the text, once for each such element that is open."""
        self.preformatted = 0

    @property
    def keeps_spaces(self) -> bool:
        return self.preformatted > 0

    def read(self, event: Event) -> str | Cue:
        _, kind, name, attrs = event
        if kind == "text":
            return "" if self.hiding else event.value
        if kind in ("other", "stop"):
            return ""
        role = vocabularies.html(name, dict(attrs), "")
        if self.hiding and self._stays_hidden(name, kind, role):
            return ""
        if kind == "start" and (role is Role.HIDDEN or name in self.also_hidden):
            self.hiding = [name]
        if name == "pre" and kind != "empty":
            self.preformatted = max(0, self.preformatted + (1 if kind == "start" else -1))
        if isinstance(role, str):
            return "" if kind == "end" else role
        return Cue.BREAK if role is Role.BLOCK else ""

    def _stays_hidden(self, name: str, kind: str, role: Role | str) -> bool:
        hider = self.hiding[0]
        if name == hider and kind == "end":
            self.hiding.pop()
        elif hider in RUBY_READINGS and name in ("ruby", "rb", "rt", "rp", "rtc"):
            self.hiding = self.hiding if hider == "rtc" and name in ("rt", "rp") else []
        elif role is Role.BLOCK and hider != "template":
            self.hiding = []
        elif name == hider and kind == "start":
            self.hiding.append(name)
        return bool(self.hiding)


class _Open(NamedTuple):
    name: str
    role: Role | str


class XmlFlow:
    """The root element chooses the vocabulary.

    A paragraph also ends between two unknown elements, unless their parent has text of its own,
    which shows that they are inside one.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self.vocabulary: Vocabulary | None = None
        self.open = [_Open("", Role.BLOCK)]
        self.mixed = [False]
        """For each open element, whether it has text of its own."""
        self.closed = False
        """Whether an unknown element with text has ended since the last text."""
        self.in_paragraph = False
        self.line_end = ""
        """The kind of event that ended a line since the last text; "earlier" if markup followed."""
        self.around_note: tuple[bool, str] | None = None
        """Inside a note, what `closed` and `line_end` were before it."""

    @property
    def keeps_spaces(self) -> bool:
        return self.vocabulary is not vocabularies.open_document

    def read(self, event: Event) -> str | Cue:
        found: str | Cue = ""
        if event.kind == "text":
            found = self._text(event.value)
        elif event.kind in ("start", "end"):
            found = self._start(event) if event.kind == "start" else self._end()
            self.in_paragraph &= found is not Cue.BREAK
        if found == "\n":
            # A tag on a line of its own, or `lb` beside a line end, must not make a blank line.
            found = "\n" if self.line_end in ("", event.kind) else " "
            self.line_end = event.kind
        elif event.kind != "text" and self.line_end == "text":
            self.line_end = "earlier"
        return found

    def _text(self, text: str) -> str:
        name, role = self.open[-1]
        if role is Role.HIDDEN or (self.vocabulary is vocabularies.word and name != "t"):
            return ""
        if not text.isspace():
            self.mixed[-1], self.closed, self.in_paragraph = True, False, True
            self.line_end = ""
        return text

    def _start(self, event: Event) -> str | Cue:
        name, attrs = event.value.rpartition(":")[2].lower(), dict(event.attrs)
        self.vocabulary = self.vocabulary or vocabularies.vocabulary_of(event.value, attrs)
        if len(self.open) > DEEPEST:
            raise InputError(f"elements are nested over {DEEPEST:,} deep", "", Place(self.name))
        parent = self.open[-1]
        hidden = parent.role is Role.HIDDEN
        role = Role.HIDDEN if hidden else self.vocabulary(name, attrs, parent.name)
        if role is Role.NOTE and (self.around_note is not None or not self.in_paragraph):
            role = Role.BLOCK
        apart = role is Role.UNKNOWN and self.closed and not self.mixed[-1]
        self.open.append(_Open(name, role))
        self.mixed.append(self.mixed[-1] and role not in (Role.BLOCK, Role.NOTE))
        if role is Role.NOTE:
            self.around_note = self.closed, self.line_end
            return Cue.NOTE_STARTS
        if isinstance(role, str):
            return role
        return Cue.BREAK if apart or role is Role.BLOCK else Cue.JOIN if role is Role.JOIN else ""

    def _end(self) -> str | Cue:
        role = self.open.pop().role
        self.closed |= self.mixed.pop() and role is Role.UNKNOWN
        if role is Role.NOTE and self.around_note:
            self.closed, self.line_end = self.around_note
            self.around_note, self.in_paragraph = None, True
            return Cue.NOTE_ENDS
        return Cue.BREAK if role is Role.BLOCK else ""


def paragraphs(events: Iterable[Event], flow: HtmlFlow | XmlFlow, name: str) -> Iterator[str]:
    """The text alone, for when no offset in the source is needed. Notes follow their paragraph."""
    parts: list[str] = []
    around: list[str] | None = None
    notes: list[str] = []
    size, most = 0, 10 * limit("chunk")
    for event in events:
        found = Cue.BREAK if event.kind == "stop" else flow.read(event)
        if isinstance(found, str):
            if found and event.kind == "text" and not flow.keeps_spaces:
                found = _SPACES.sub(" ", found)
                found = found.lstrip(" ") if parts and parts[-1][-1] in " \n" else found
            if found:
                parts.append(found)
                if (size := size + len(found)) > most:
                    raise exceeded("chunk", "a tenth of the length of a paragraph").at(Place(name))
        elif found is Cue.NOTE_STARTS:
            around, parts = parts, []
        elif around is not None:
            notes += ["".join(parts)] if parts else []
            parts, around = (around, None) if found is Cue.NOTE_ENDS else ([], around)
        elif found is Cue.BREAK:
            yield from ["".join(parts), *notes] if parts or notes else []
            parts, notes, size = [], [], 0
