"""Cuts a script into tokens.

The same characters mean different things in patterns, grammars and control expressions, and
keywords are not reserved. So the scanner proposes every token that fits the text, best first, and
the parser takes the first one that it can use.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import regex

from sumo.errors import Place, ScriptError
from sumo.lang.syntax.lalr import Parser
from sumo.limits import exceeded, limit

_LETTER = r"[\p{L}\p{M}\p{Nd}]"
_END = r"(?![\p{L}\p{M}\p{Nd}_])"
NAME = r"[\p{L}_][\p{L}\p{M}\p{Nd}_]*"
STRING = r"""(?:"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+')"""
# A variable never ends in an underscore, so `$a_` is the variable and the `_` of a context.
_VARIABLE = rf"\$_*{_LETTER}++(?:_++{_LETTER}++)*+"
SYMBOL = rf"(?:{_LETTER}|\\(?![pP]\{{).)++"
_NUMBER = r"(?:[0-9]++(?:\.[0-9]++)?|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"
_BOUND = rf"\s*+(?:[-+]?(?:{_NUMBER}|inf))?\s*+"
_TIMES = r"\{\s*+(?:[0-9]++\s*+(?:,\s*+[0-9]*+\s*+)?|,\s*+[0-9]++\s*+)\}"
_SUFFIX = r"(?:\?[@>]?|[@>]\??)?"
# Editors put invisible direction marks around right-to-left words, so these count as blanks.
_BLANK = r"(?:[\s\ufeff\u200b\p{Bidi_Control}]++|//[^\n]*+|/\*(?s:.*?)\*/)"
_GAP = rf"{_BLANK}*+"

_SKIP = regex.compile(_GAP)
_OPERAND = regex.compile(rf"""{_LETTER}|[\\"'$.(\[#!~^]|<(?!-|=>)""")
_BEFORE_BRACE = regex.compile(rf"[,;]{_GAP}\}}")
_ENDS_OPERAND = {"SYMBOL", "WORD", "STRING", "PROPERTY", "PATH", "LEVEL", "INTERVAL"}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_WIDEST_LINE = 1000


class Unfinished(ScriptError):
    """The text ends inside a statement. The shell then asks for another line."""


class ScriptToken(NamedTuple):
    type: str
    text: str
    place: Place


class Terminal(NamedTuple):
    """A kind of token. `applies` is a further condition on where it may stand."""

    name: str
    pattern: "regex.Pattern[str]"
    applies: Callable[["Scanner"], bool] | None


def _in_grammar(scanner: "Scanner") -> bool:
    return scanner.in_grammar


def _starts_rule(scanner: "Scanner") -> bool:
    return scanner.in_grammar and scanner.usable("RULE")


def _colon(left: bool, right: bool) -> Callable[["Scanner"], bool]:
    return lambda scanner: scanner.touches_operands() == (left, right)


def _follows_group(scanner: "Scanner") -> bool:
    last = scanner.touching
    return last is not None and (last.type in ("PATH", "LEVEL") or last.text == ")")


_BEFORE_LITERALS = [
    ("JUMP", rf"(?:return|abort|exit|break|continue){_END}(?!{_GAP}=)", None),
    ("IMPORT", rf"""import(?={_GAP}["'])""", None),
    ("TEST", rf"""test(?={_GAP}["'])""", None),
    ("SETTING", rf"(?:param|option)(?={_BLANK}++{NAME})", None),
    ("GRAMMAR", rf"grammar(?={_BLANK}++{NAME})", None),
    ("CONSTRAINTS", rf"constraints(?={_BLANK}++{NAME})", None),
    ("RULE", rf"rule(?={_BLANK}++{NAME}{_GAP}=(?!>))", _in_grammar),
    ("VERB", rf"(?:gives|keeps|loses){_END}", None),
    ("ON", rf"on(?={_GAP}{STRING}{_GAP}(?:[;}}]|\Z))", None),
    ("EXCEPT", rf"except{_END}(?!{_GAP}[;}}@|*+?:/])", None),
    ("REGEX", rf"regex{_GAP}\(", lambda scanner: not scanner.usable("SYMBOL")),
    ("REGEX", r"regex\(", None),
    ("DEFINED", rf"{_VARIABLE}(?={_GAP}=(?![=>]))", None),
    ("CALL", rf"(?:{_VARIABLE}\.)?(?:{NAME}\.)*+{NAME}\(", lambda s: not s.at("_")),
    ("PATH", rf"{_VARIABLE}(?:\.(?!_){NAME})*+", None),
    # The name of a grammar, where an underscore keeps it from being read as a symbol.
    ("PATH", rf"(?=[\w.]*?_){NAME}(?:\.{NAME})*+(?={_GAP}[%,;)}}])", _starts_rule),
    ("VARIABLE", _VARIABLE, None),
    ("INTERVAL", rf"[\[\]]{_BOUND},{_BOUND}[\[\]]", None),
    ("NUMBER", _NUMBER, None),
    ("SIGNED", rf"[-+]?{_NUMBER}", None),
    ("LAYERED", rf"{NAME}\[{_LETTER}++\]", None),
    ("WORD", rf"-?{_NUMBER}(?!{_LETTER})|{SYMBOL}(?:_++{SYMBOL})*+", None),
    ("STRING", STRING, None),
    ("PROPERTY", r"\\[pP]\{[^}\n]*+\}", None),
    ("LEVEL", rf",(?:[ul](?!{_LETTER})|-?[0-9]++(?!{_LETTER})|-?{STRING})", _follows_group),
    ("ARROW", rf"(?:<->|->|<-){_SUFFIX}", None),
    ("VARIABLE_ARROW", rf"<?=>{_SUFFIX}", _in_grammar),
    ("MINUS", r"-(?!>)", None),
    ("PRIORITY", r",(?!,)", _in_grammar),
    ("ALSO", r";", _in_grammar),
    ("SEMICOLON", r";", None),
    ("TIMES", _TIMES, None),
    ("CONDITIONS", rf"\?(?!{_TIMES})\{{", _in_grammar),
    ("ACTIONS", r"\{", _in_grammar),
    ("RULES", r"\{", None),
    ("ATTRIBUTES", r"@\{", None),
    ("TIGHT_COLON", ":", _colon(True, True)),
    ("LEADING_COLON", ":", _colon(False, True)),
    ("TRAILING_COLON", ":", _colon(True, False)),
    ("LOOSE_COLON", ":", _colon(False, False)),
    ("LONE_COLON", ":", _colon(False, False)),
]
_AFTER_LITERALS = [("SELECT", r"\{", None), ("NAME", NAME, None), ("SYMBOL", SYMBOL, None)]


class Terminals:
    """All terminals in order of preference, indexed by the character that they start with."""

    def __init__(self, literals: Mapping[str, str]) -> None:
        longest_first = sorted(literals.items(), key=lambda entry: -len(entry[1]))
        plain = [
            (name, regex.escape(text) + (_END if text.isalpha() else ""), None)
            for name, text in longest_first
        ]
        self._all = [
            Terminal(name, regex.compile(pattern), applies)
            for name, pattern, applies in _BEFORE_LITERALS + plain + _AFTER_LITERALS
        ]
        self._index: dict[str, list[Terminal]] = {}

    def starting_with(self, character: str) -> list[Terminal]:
        if character not in self._index:
            self._index[character] = [
                terminal
                for terminal in self._all
                if terminal.pattern.match(character, partial=True)
            ]
        return self._index[character]


class Scanner:
    """The tokens of one text, each of which must go to the parser before the next is asked for."""

    def __init__(self, text: str, start: Place, terminals: Terminals, parser: Parser) -> None:
        self.text = text
        self.position = 0
        self._parser = parser
        self.usable = parser.usable
        self.last: ScriptToken | None = None
        self.touching: ScriptToken | None = None
        """The last token, when no white space has come since."""
        self.open: list[tuple[ScriptToken, bool]] = []
        """The open brackets, each with whether it holds the rules of a grammar."""
        self._terminals = terminals
        self._file = start.file
        self._line = start.line or 1
        self._line_start = 0
        self._source = self._line_text(_WIDEST_LINE)
        self._deepest = limit("nesting")

    @property
    def in_grammar(self) -> bool:
        return bool(self.open) and self.open[-1][1]

    def at(self, text: str) -> bool:
        return self.text.startswith(text, self.position)

    def touches_operands(self) -> tuple[bool, bool]:
        """Whether an operand ends just before this character, and one starts just after."""
        last = self.touching
        left = last is not None and (
            last.type in _ENDS_OPERAND or last.text in (")", "]", "}", ">", ".", "...", "#")
        )
        return left, _OPERAND.match(self.text, self.position + 1) is not None

    def place(self, exact: bool = False) -> Place:
        """Where the scanner is. A very long line is cut short unless `exact`, to save memory."""
        column = self.position - self._line_start + 1
        source = self._source if column <= _WIDEST_LINE else ""
        return Place(self._file, self._line, column, self._line_text(None) if exact else source)

    def _line_text(self, width: int | None) -> str:
        stop = len(self.text) if width is None else self._line_start + width
        end = self.text.find("\n", self._line_start, stop)
        return self.text[self._line_start : stop if end < 0 else end]

    def _skip_blanks(self) -> None:
        blanks = _SKIP.match(self.text, self.position)
        assert blanks is not None
        end = blanks.end()
        self.touching = self.last if end == self.position else None
        if lines := self.text.count("\n", self.position, end):
            self._line += lines
            self._line_start = self.text.rindex("\n", self.position, end) + 1
            self._source = self._line_text(_WIDEST_LINE)
        self.position = end
        if self.at("/*"):
            raise Unfinished("this comment never ends", "Close it with */.", self.place(True))

    def __iter__(self) -> Iterator[ScriptToken]:
        """The tokens up to the end of the text, or up to a place where the parser accepts none."""
        while True:
            self._skip_blanks()
            if self.position == len(self.text):
                return
            if self.in_grammar and _BEFORE_BRACE.match(self.text, self.position):
                self.position += 1
                continue
            token = self._next()
            if token is not None:
                self._count_brackets(token)
                self.position += len(token.text)
                self.last = token
                yield token
            elif self.at("}") and self._may_end_statement():
                self.last = ScriptToken("SEMICOLON", ";", self.place())
                yield self.last
            else:
                return

    def _may_end_statement(self) -> bool:
        return self.usable("SEMICOLON") and self.last is not None and self.last.type != "SEMICOLON"

    def _next(self) -> ScriptToken | None:
        listed = self._parser.listed()
        for name, pattern, applies in self._terminals.starting_with(self.text[self.position]):
            # The cheapest test comes first.
            match = name in listed and pattern.match(self.text, self.position)
            if match and (applies is None or applies(self)) and self.usable(name):
                return ScriptToken(name, match[0], self.place())
        return None

    def _count_brackets(self, token: ScriptToken) -> None:
        if token.text in (")", "]", "}"):
            self.open.pop()
        elif token.text[-1] in _CLOSERS and token.type not in ("SYMBOL", "WORD", "INTERVAL"):
            rules = token.type == "RULES" or (token.text == "(" and self.in_grammar)
            self.open.append((token, rules))
            if len(self.open) > self._deepest:
                advice = "Name the inner parts in statements of their own."
                raise exceeded("nesting", "the depth of brackets", advice).at(self.place(True))

    def closer(self) -> str:
        """What closes the innermost open bracket."""
        return _CLOSERS[self.open[-1][0].text[-1]]


_ESCAPE = regex.compile(r"\\(u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|.)")
_CONTROLS = {"n": "\n", "t": "\t", "r": "\r"}


def spelling(token: ScriptToken) -> str:
    """The characters that a bare symbol or a quoted string stands for."""

    def character(match: "regex.Match[str]") -> str:
        escape = match[1]
        if len(escape) > 1:
            point = int(escape[1:], 16)
            if point > 0x10FFFF or 0xD800 <= point <= 0xDFFF:
                hint = r"Write a code point up to \U0010FFFF that is not a surrogate."
                raise ScriptError(f"{match[0]} is not a Unicode character", hint, token.place)
            return chr(point)
        if escape.isascii() and escape.isalpha() and escape not in _CONTROLS:
            hint = (
                r"The escapes are \n, \t, \r, \u00e6 and \U0001F600; \\ is a backslash. "
                r"A class is written \p{L}, outside quotes."
            )
            raise ScriptError(f"unknown escape {match[0]}", hint, token.place)
        return _CONTROLS.get(escape, escape)

    text = token.text[1:-1] if token.type == "STRING" else token.text
    return _ESCAPE.sub(character, text) if "\\" in text else text
