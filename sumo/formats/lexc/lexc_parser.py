"""The sections and entries of a lexc file."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from sumo.errors import InputError, Place
from sumo.formats.tables.text_files import Source

QUOTED = r'"(?:%.|[^"%\n])*+"'
SPACE = re.compile(r"(?:\s|![^\n]*)*+")
WORD = r"(?:%[^\n]|[^\s;!%])++"
TOKEN = re.compile(rf";|{QUOTED}(?=\s*;)|{WORD}")
REGEX = re.compile(rf"<(?:%.|{QUOTED}|[^>%\"])*+>(?=\s)")
DEFINITION = re.compile(rf"([^\s=;]+)\s*=((?:%.|{QUOTED}|[^;%\"])*+);")
WEIGHT = re.compile(r"weight:\s*([-+]?(?:\d{1,20}\.?\d*|\.\d+)(?:[eE][-+]?\d\d?)?)")
SECTIONS = ("Multichar_Symbols", "Definitions", "LEXICON", "END")


class Entry(NamedTuple):
    text: str
    is_regex: bool
    continuation: str
    weight: float
    place: Place


class Lexc:
    """A parsed file. Texts keep their `%` escapes."""

    def __init__(self, source: Source) -> None:
        self.symbols: set[str] = set()
        self.definitions: list[tuple[str, str, Place]] = []
        self.lexicons: dict[str, list[Entry]] = {}
        self._source = source
        self._text = "\n".join(source.lines)
        self._at, self._line = 0, 1
        self._advance(0)
        while (section := self._peek()) not in ("", "END"):
            if section not in SECTIONS:
                raise self._error("expected LEXICON, Multichar_Symbols or Definitions")
            self._take(TOKEN, "a section")
            if section == "Multichar_Symbols":
                self.symbols.update(
                    unescape(self._take(TOKEN, "a symbol")[0]) for _ in self._body()
                )
            elif section == "Definitions":
                self.definitions += [self._definition() for _ in self._body()]
            else:
                entries = self.lexicons.setdefault(self._take(TOKEN, "a name")[0], [])
                entries += [self._entry() for _ in self._body()]
        if not self.lexicons:
            raise InputError("there is no LEXICON in this file", place=Place(source.name))

    def _body(self) -> Iterator[None]:
        while self._peek() not in ("", *SECTIONS):
            yield None

    def _definition(self) -> tuple[str, str, Place]:
        place = self._place()
        match = self._take(DEFINITION, "a definition, such as Vowel = a | e ;")
        return match[1], match[2], place

    def _entry(self) -> Entry:
        place = self._place()
        is_regex = bool(REGEX.match(self._text, self._at))
        words = [self._take(REGEX, "")[0][1:-1]] if is_regex else []
        while len(words) < 6 and self._peek() not in (";", "", *SECTIONS):
            words.append(self._take(TOKEN, "a word")[0])
        weight = None
        if len(words) > 1 and re.fullmatch(QUOTED, words[-1]):
            weight = WEIGHT.search(words.pop())
        # There may be spaces around the colon.
        text = words[0] if is_regex else re.sub(r"\n?:\n?", ":", "\n".join(words[:-1]))
        whole = len(words) == 2 if is_regex else words and "\n" not in text
        if not whole or self._peek() != ";":
            hint = "Write upper:lower Continuation ; with % before a space or a sign in a word."
            raise InputError("this is not an entry, or its ; is missing", hint, place)
        self._take(TOKEN, ";")
        return Entry(text, is_regex, words[-1], float(weight[1]) if weight else 0.0, place)

    def _peek(self) -> str:
        match = TOKEN.match(self._text, self._at)
        return match[0] if match else self._text[self._at : self._at + 1]

    def _take(self, pattern: re.Pattern[str], what: str) -> re.Match[str]:
        if not (match := pattern.match(self._text, self._at)):
            raise self._error(f"expected {what}")
        self._advance(match.end())
        return match

    def _advance(self, to: int) -> None:
        to = SPACE.match(self._text, to).end()  # type: ignore[union-attr]
        self._line += self._text.count("\n", self._at, to)
        self._at = to

    def _place(self) -> Place:
        return self._source.place(self._line, self._at - self._text.rfind("\n", 0, self._at))

    def _error(self, message: str) -> InputError:
        return InputError(message, place=self._place())


def unescape(text: str) -> str:
    return re.sub(r"%(.)", r"\1", text) if "%" in text else text
