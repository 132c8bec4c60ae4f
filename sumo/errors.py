"""The errors and warnings that Sumo reports to its users. Every error is a `SumoError`."""

from typing import NamedTuple


class Place(NamedTuple):
    """A position in a script or data file. Lines and columns count from 1; 0 is unknown."""

    file: str
    line: int = 0
    column: int = 0
    source: str = ""
    """The text of the line, so that a compiled analyzer can show it without its sources."""

    def __str__(self) -> str:
        return ":".join([self.file, *(str(n) for n in (self.line, self.column) if n)])

    def caret(self, width: int = 100) -> str:
        """The line, cut to `width` around the column, with a caret under the column."""
        first = max(0, self.column - width // 2) if len(self.source) > width else 0
        shown = self.source[first : first + width].replace("\t", " ")
        return f"    {shown}\n    {' ' * (self.column - 1 - first)}^"


def report(message: str, hint: str, place: Place | None) -> str:
    """The text of an error or a warning: place and message, the line with a caret, the hint."""
    lines = [f"{place}: {message}" if place else message]
    if place and place.source and place.column:
        lines.append(place.caret())
    if hint:
        lines.append(hint)
    return "\n".join(lines)


class SumoError(Exception):
    """Something is wrong with a script or with data. This is the base of Sumo's errors.

    `message` says what, and `hint` what to do about it, or is empty. `place` has the `file`,
    `line` and `column`, or is None. `str(error)` gives all three.
    """

    def __init__(self, message: str, hint: str = "", place: Place | None = None) -> None:
        super().__init__(message, hint, place)
        self.message = message
        self.hint = hint
        self.place = place

    def at(self, place: Place | None) -> "SumoError":
        """Give the error a place, unless it already has a more precise one, and return it."""
        self.place = self.place or place
        return self

    def __reduce__(self) -> tuple[type, tuple[str, str, Place | None]]:
        return type(self), (self.message, self.hint, self.place)

    def __str__(self) -> str:
        return report(self.message, self.hint, self.place)


class ScriptError(SumoError):
    """A script, a pattern or an operation on machines is wrong."""


class InputError(SumoError):
    """A text, a lexicon or a saved file cannot be read."""


class LimitError(SumoError):
    """A computation passed one of Sumo's limits. The message names the limit."""


class SumoWarning(UserWarning):
    """Something that the user should know, though the run goes on."""

    issued = 0
    """How many have been made, shown or not. The cache keeps no statement that gave one."""

    def __init__(self, *arguments: object) -> None:
        super().__init__(*arguments)
        SumoWarning.issued += 1
