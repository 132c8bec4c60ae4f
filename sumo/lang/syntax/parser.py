"""Parses a script or a pattern to a syntax tree, and explains syntax errors."""

from functools import cache

import regex

from sumo.errors import Place, ScriptError
from sumo.lang.syntax.lalr import END, Parser, Tables, load_tables
from sumo.lang.syntax.scanner import STRING, Scanner, Terminals, Unfinished
from sumo.lang.syntax.stack import DEPTH_PER_BRACKET, make_room
from sumo.lang.syntax.tree import Node
from sumo.lang.syntax.tree_builder import TreeBuilder
from sumo.limits import exceeded, limit


def parse_script(
    text: str, file: str = "<script>", line: int = 1, *, last_semicolon: bool = False
) -> tuple[Node, ...]:
    """The statements of a script.

    With `last_semicolon`, the last statement needs its `;` too. That is how the shell tells a whole
    entry from one that goes on.
    """
    return _parse(text, Place(file, line), "script", not last_semicolon)


def parse_pattern(text: str, file: str = "<pattern>", line: int = 1) -> Node:
    return _parse(text, Place(file, line), "whole_pattern")[0]


@cache
def _tables() -> tuple[Tables, Terminals]:
    tables = load_tables()
    return tables, Terminals(tables.literals)


def _parse(text: str, start: Place, goal: str, may_end: bool = False) -> tuple[Node, ...]:
    make_room()
    tables, terminals = _tables()
    parser = Parser(tables, goal, TreeBuilder())
    scanner = Scanner(text.replace("\r\n", "\n").replace("\r", "\n"), start, terminals, parser)
    for token in scanner:
        parser.feed(token.type, token)
    finished = scanner.position == len(scanner.text)
    if finished and may_end and not scanner.open and parser.usable("SEMICOLON"):
        parser.feed("SEMICOLON", None)
    if not finished or not parser.usable(END):
        raise _unfinished(scanner) if finished else _unexpected(scanner)
    nodes = parser.feed(END, None)
    _check_depth(nodes)
    return nodes


def _check_depth(nodes: tuple[Node, ...]) -> None:
    """Refuse a tree too deep for the recursive passes. Long chains of operators make one too."""
    layer = list(nodes)
    for _ in range(limit("nesting") * DEPTH_PER_BRACKET):
        layer = [child for node in layer for child in node.children()]
        if not layer:
            return
    advice = "Name its parts in statements of their own."
    raise exceeded("nesting", "the depth of this expression", advice).at(layer[0].place)


def _expected(scanner: Scanner) -> str:
    usable = scanner.usable
    if usable("SEMICOLON") and (not scanner.open or scanner.closer() == "}"):
        return "a statement" if usable("DEFINED") else "';' or an operator"
    if scanner.open and usable({")": "RPAR", "]": "RSQB", "}": "RBRACE"}[scanner.closer()]):
        return f"'{scanner.closer()}'"
    choices = [
        ("MORETHAN", "'>'" if usable("SYMBOL") else ""),
        ("UNDERSCORE", "'_', which marks the place of the match in a context"),
        (END, "an operator or the end"),
        ("ARROW", "an arrow such as '->'"),
        ("SYMBOL", "a pattern"),
        ("NUMBER", "a value"),
        ("SIGNED", "a weight: a number, a $variable or a call"),
        ("INTERVAL", "the attribute's value"),
        ("WORD", "an attribute's name"),
        ("VERB", "gives, keeps or loses"),
        ("RULES", "'{'"),
        ("LBRACE", "'{'"),
        ("NAME", "a name"),
        ("STRING", "a quoted string"),
        ("EQUAL", "'='"),
        ("COLON", "':'"),
        ("LPAR", "'('"),
        ("IN", "'in'"),
        ("WHILE", "'while'"),
    ]
    return next((text for name, text in choices if text and usable(name)), "an operator")


def _unfinished(scanner: Scanner) -> Unfinished:
    if scanner.open:
        opener = scanner.open[-1][0]
        hint = f"Close it with '{scanner.closer()}'."
        return Unfinished(f"this '{opener.text}' is never closed", hint, opener.place)
    place = scanner.last.place if scanner.last else scanner.place()
    return Unfinished("the text ends too soon", f"Expected {_expected(scanner)}.", place)


_FOUND = regex.compile(rf"{STRING}|\$?\w+|<?[-=]>|<-|\|\||,,|\?\{{|.", regex.DOTALL)
_SIDE = regex.compile(r",[ul]\b")
_HABITS = {"=": "To compare, write ==.", "and": "Write & for and.", "or": "Write | for or."}


def _unexpected(scanner: Scanner) -> ScriptError:
    match = _FOUND.match(scanner.text, scanner.position)
    assert match is not None
    found, place = match[0][:40], scanner.place(exact=True)
    if found in ("'", '"'):
        hint = 'Close it on the same line. A symbol with an apostrophe is quoted: "l\'".'
        return ScriptError("this string never ends", hint, place)
    shown = f"'{found}'" if found.isprintable() else f"character U+{ord(found[0]):04X}"
    return ScriptError(f"unexpected {shown}", _advice(scanner, found), place)


def _advice(scanner: Scanner, found: str) -> str:
    usable, last = scanner.usable, scanner.last
    in_pattern = usable("SYMBOL")
    expected = f"Expected {_expected(scanner)}."
    if found in ("=>", "<=>", "?{") and in_pattern and not scanner.in_grammar:
        return "Rules with variables and conditions belong inside `grammar name { ... }`."
    if found in ("->", "=>") and scanner.in_grammar and usable("PRIORITY"):
        return "Put ',' (priority), ',,' (parallel) or '%' (sequence) between two rules."
    if found in ("&", "|") and last is not None and last.text == found and not in_pattern:
        return f"The operator is a single '{found}'."
    if found == "=" and in_pattern and usable("SEMICOLON"):
        return "Is a ';' missing at the end of the statement before?"
    if found == "=" and not in_pattern and last is not None and last.text in "+-*/#":
        return f"Write it out: `x = x {last.text} 1`."
    if found in _HABITS and not in_pattern and usable("EQ"):
        return f"{expected} {_HABITS[found]}"
    if found == "#" and usable("DEFINED"):
        return "A comment starts with //."
    if found == "(" and last is not None and last.text == "foreach":
        return "Write `foreach x in xs do { ... }`, with no brackets."
    if _SIDE.match(scanner.text, scanner.position) and in_pattern:
        return "A projection goes straight after a variable or ')': `(a:b),u`."
    if found in (")", "]", "}") and not scanner.open:
        return "No bracket is open here."
    if in_pattern and last is not None and last.type == "ARROW":
        return f"{expected} The empty string is 0."
    if in_pattern and len(found) == 1 and found not in ";)]}":
        escaped = f"\\{found}" if found.isprintable() else f"\\u{ord(found):04x}"
        return f"{expected} To use this character as a symbol, quote it or write {escaped}."
    if found == "->" or (last is not None and last.type == "NAME" and usable("SEMICOLON")):
        return f"{expected} A pattern is written after `$name =`, or inside regex( )."
    return expected
