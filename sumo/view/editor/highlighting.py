"""Colours a script with one table of regular expressions, even while it has syntax errors.

The Pygments lexer, the TextMate grammar and the server's semantic tokens all come from this table,
so it keeps to what Python and Oniguruma read alike. No keyword is reserved: each is known by what
stands around it. `python -m sumo.view.editor.highlighting` prints the TextMate grammar.
"""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple


class Kind(NamedTuple):
    """A kind of text, as TextMate, Pygments and the Language Server Protocol each name it."""

    textmate: str
    pygments: str
    lsp: str | None


COMMENT = Kind("comment.line.double-slash", "Comment.Single", "comment")
BLOCK_COMMENT = Kind("comment.block", "Comment.Multiline", "comment")
STRING = Kind("string.quoted", "Literal.String", "string")
ESCAPE = Kind("constant.character.escape", "Literal.String.Escape", "regexp")
KEYWORD = Kind("keyword.control", "Keyword", "keyword")
CONSTANT = Kind("constant.language", "Keyword.Constant", "keyword")
NUMBER = Kind("constant.numeric", "Literal.Number", "number")
VARIABLE = Kind("variable.other", "Name.Variable", "variable")
FUNCTION = Kind("entity.name.function", "Name.Function", "function")
TYPE = Kind("entity.name.type", "Keyword.Type", "type")
ATTRIBUTE = Kind("entity.other.attribute-name", "Name.Attribute", "property")
ARROW = Kind("keyword.other.arrow", "Operator.Word", "keyword")
OPERATOR = Kind("keyword.operator", "Operator", "operator")
PLAIN = Kind("", "Text", None)

_NAME = r"[^\W\d]\w*"
_START = r"(?:^|(?<=[;{}]))[ \t]*"
_NO_SYMBOL = r"\b(?!\s*(?:[@|:,]|=[^=]|->|<-))"
_OPENERS = "if|while|for|foreach|do|return|abort|exit|break|continue"

# Each pattern with the kind of each of its groups. The earliest match wins, and then the first.
RULES: list[tuple[str, tuple[Kind, ...]]] = [
    (r"(//.*)", (COMMENT,)),
    (r"""("(?:[^"\\\n]|\\.)*"?|'(?:[^'\\\n]|\\.)*'?)""", (STRING,)),
    (r"(\\[pP]\{[^}\n]*\}|\\u\h{4}|\\U\h{8}|\\\S)".replace(r"\h", "[0-9a-fA-F]"), (ESCAPE,)),
    (r"(\$_*[^\W_]+(?:_+[^\W_]+)*)", (VARIABLE,)),
    (rf"\b(defun)(\s+)({_NAME})(?=\s*\()", (KEYWORD, PLAIN, FUNCTION)),
    (rf"\b(grammar|constraints)(\s+)({_NAME})(?=\s*(?:\{{|$))", (KEYWORD, PLAIN, FUNCTION)),
    (rf"\b(rule)(\s+)({_NAME})(?=\s*=[^>])", (KEYWORD, PLAIN, FUNCTION)),
    (rf"\b(param|option)(\s+)({_NAME})(?=\s*=)", (KEYWORD, PLAIN, VARIABLE)),
    (rf"\b(forbid)(\s+)({_NAME})(?=\s*[:/])", (KEYWORD, PLAIN, FUNCTION)),
    (rf"\b(foreach)(\s+)(\$?{_NAME})(\s+)(in)\b", (KEYWORD, PLAIN, VARIABLE, PLAIN, KEYWORD)),
    (rf"({_START})(deftype)(\s+)({_NAME})", (PLAIN, KEYWORD, PLAIN, TYPE)),
    (rf"({_START})({_OPENERS}){_NO_SYMBOL}", (PLAIN, KEYWORD)),
    (rf"(?<=\))(\s*)(returns)(\s+)((?:array\s+)*{_NAME})", (PLAIN, KEYWORD, PLAIN, TYPE)),
    (r"""(?<=["'])(\s*)(as|gives|keeps|loses)\b""", (PLAIN, KEYWORD)),
    (r"""\b(import|test|forbid|on)(?=\s*["'])""", (KEYWORD,)),
    (r"\b(else\s+if\b|(?:then|do|else)(?=\s*\{)|except(?=\s+[^\s;}@|*+?:/]))", (KEYWORD,)),
    (r"\b(true|false|nil)\b", (CONSTANT,)),
    (r"(@\{?)(\s*)(\w+(?:\[\w+\])?)", (OPERATOR, PLAIN, ATTRIBUTE)),
    (r"(,)(\s*)(\w+(?:\[\w+\])?)(?=!?=[^=>])", (OPERATOR, PLAIN, ATTRIBUTE)),
    (rf"\b({_NAME})(?=\()", (FUNCTION,)),
    (r"\b([0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)\b", (NUMBER,)),
    (r"((?:<?[-=]>|<-)(?:\?[@>]?|[@>]\??)?|\|\||,,)", (ARROW,)),
    (r"([-+*/%|&^~!?:#=<>@.,])", (OPERATOR,)),
]

_TABLE = [(r"(/\*(?s:.*?)(?:\*/|\Z))", (BLOCK_COMMENT,)), *RULES]
_ANY = re.compile("|".join(pattern for pattern, _ in _TABLE), re.MULTILINE)
_KINDS = [kind for _, kinds in _TABLE for kind in kinds]


def pieces(text: str) -> Iterator[tuple[int, int, Kind]]:
    """The start, end and kind of each piece that has a colour, in order."""
    for found in _ANY.finditer(text):
        for group, kind in enumerate(_KINDS[: found.lastindex], 1):
            if kind is not PLAIN and found.start(group) >= 0:
                yield *found.span(group), kind


def textmate_grammar() -> dict[str, Any]:
    patterns: list[Any] = [{"name": "comment.block.sumo", "begin": r"/\*", "end": r"\*/"}]
    for pattern, kinds in RULES:
        named = {str(n): kind.textmate for n, kind in enumerate(kinds, 1) if kind is not PLAIN}
        captures = {group: {"name": f"{name}.sumo"} for group, name in named.items()}
        patterns.append({"match": pattern, "captures": captures})
    return {"name": "Sumo", "scopeName": "source.sumo", "fileTypes": ["sumo"], "patterns": patterns}


if __name__ == "__main__":
    print(json.dumps(textmate_grammar(), indent=2))
