"""The sections and entries of a lexc file."""

import re
import unicodedata
from typing import NamedTuple

from sumo.errors import InputError, Place

# Only ASCII's spaces part words: a no-break space is a letter like any other.
BLANK = r" \t\n\f\v"
GAP = rf"(?:[{BLANK}]++|![^\n]*+)*+"
QUOTED = r'"(?:\\.|[^"\\\n])*+"'
BRACED = r"\{[^}\n]*+\}"
GLOSS = rf'(?:"[^"\n]*+"|"(?:%.|[^"%\n])*+")(?={GAP};)'
WORD = rf"(?:[^{BLANK};!%]++|%[^\n])++"
SIDE = rf"(?:[^{BLANK};!%:]++|%[^\n])++"
SECTION = rf"(?:LEXICON|Lexicon(?=[ \t]+[^\s;#]+{GAP}[^;])|Multichar_Symbols|Definitions|END)"
KEYWORD = rf"{SECTION}(?![^{BLANK};!])"
NAME = rf"(?!{KEYWORD}|{GLOSS}){WORD}"
REGEX = rf"<(?P<regex>(?:%.|{QUOTED}|{BRACED}|![^\n]*+|\^>|[^>%\"])*+)>"
# There may be spaces around the colon, and either side may be empty.
PAIR = rf"(?P<upper>{SIDE})?+(?:{GAP}(?P<colon>:)(?:{GAP}(?P<lower>{SIDE}))?)?(?=[{BLANK}!])"
ENTRY = re.compile(
    rf"(?!{KEYWORD})(?:{REGEX}|{PAIR}|){GAP}(?P<next>(?!:){NAME}){GAP}(?P<gloss>{GLOSS})?{GAP};{GAP}"
)
HEADING = re.compile(rf"({KEYWORD}){GAP}")
SYMBOL = re.compile(rf"(?!{KEYWORD})({WORD}|;){GAP}")
DEFINITION = re.compile(
    rf"([^\s=;]+)\s*=((?:%.|{QUOTED}|{BRACED}|![^\n]*+|[^;%\"])*+);{GAP}",
)
WEIGHT = re.compile(r"weight:\s*([-+]?(?:\d{1,20}\.?\d*|\.\d+)(?:[eE][-+]?\d\d?)?)")
TWO_COLONS = re.compile(rf"(?:{SIDE})?:(?:{SIDE})?:")


class Entry(NamedTuple):
    """`lower` is None if `upper` is a regular expression. `at` is a position in the file."""

    upper: str
    lower: str | None
    continuation: str
    weight: float
    at: int


class Lexc:
    """A parsed file. Entries and definitions keep their `%` escapes."""

    def __init__(self, text: str, name: str) -> None:
        self.symbols: set[str] = set()
        self.definitions: list[tuple[str, str, int]] = []
        self.lexicons: dict[str, list[Entry]] = {}
        self.name = name
        lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
        # Line by line, since most lines then pass NFC's quick check.
        self._text = "\n".join([unicodedata.normalize("NFC", line) for line in lines])
        self._at = 0
        self._take(re.compile(GAP), "")
        while self._at < len(self._text):
            section = self._take(HEADING, "LEXICON, Multichar_Symbols or Definitions")[1]
            if section == "END":
                break
            if section == "Multichar_Symbols":
                while self._in_section():
                    self.symbols.add(unescape(self._take(SYMBOL, "a symbol")[1]))
            elif section == "Definitions":
                while self._in_section():
                    match = self._take(DEFINITION, "a definition, such as Vowel = a | e ;")
                    self.definitions.append((match[1], match[2], match.start()))
            else:
                self._entries(self.lexicons.setdefault(self._take(SYMBOL, "a name")[1], []))
        if not self.lexicons:
            raise InputError("there is no LEXICON in this file", place=Place(name))

    def _in_section(self) -> bool:
        return self._at < len(self._text) and not HEADING.match(self._text, self._at)

    def _entries(self, entries: list[Entry]) -> None:
        text, at = self._text, self._at
        while match := ENTRY.match(text, at):
            regex, upper, colon, lower, continuation, gloss = match.groups()
            if regex is None:
                upper = upper or ""
                lower = (lower or "") if colon else upper
            else:
                upper, lower = regex, None
            weight = WEIGHT.search(gloss) if gloss else None
            entries.append(Entry(upper, lower, continuation, float(weight[1]) if weight else 0, at))
            at = match.end()
        self._at = at
        if TWO_COLONS.match(text, at):
            raise InputError("this entry has two colons", "Write a plain one as %:", self.place(at))
        if self._in_section():
            hint = "Write upper:lower Continuation ; with % before a space or a sign in a word."
            raise InputError("this is not an entry, or its ; is missing", hint, self.place(at))

    def _take(self, pattern: re.Pattern[str], what: str) -> re.Match[str]:
        if not (match := pattern.match(self._text, self._at)):
            raise InputError(f"expected {what}", place=self.place(self._at))
        self._at = match.end()
        return match

    def place(self, at: int) -> Place:
        start = self._text.rfind("\n", 0, at) + 1
        line = self._text[start:].partition("\n")[0]
        return Place(self.name, self._text.count("\n", 0, at) + 1, at - start + 1, line)


def unescape(text: str) -> str:
    return re.sub(r"%(.)", r"\1", text) if "%" in text else text
