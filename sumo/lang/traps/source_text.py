"""How a node was written. The syntax tree drops quotes and spaces, but keeps each node's line."""

import regex

from sumo.errors import Place
from sumo.lang.syntax import tree
from sumo.lang.syntax.scanner import STRING, SYMBOL

_TOKEN = regex.compile(rf"{STRING}|{SYMBOL}")


def before(place: Place) -> str:
    return place.source[: place.column - 1]


def onward(place: Place) -> str:
    """The line from this place on. It is empty far into a very long line, which is not kept."""
    return place.source[place.column - 1 :]


def token(node: tree.Node) -> str:
    """A symbol as it was typed, with its quotes and escapes."""
    found = _TOKEN.match(onward(node.place))
    return found[0] if found else ""


def after(node: tree.Node) -> str:
    """What follows a symbol on its line."""
    return onward(node.place)[len(token(node)) :]


def is_bare(node: tree.Node) -> bool:
    """Whether the node is a symbol, or `0`, that was written without quotes."""
    return isinstance(node, tree.Symbol | tree.Epsilon) and token(node)[:1] not in ("", "'", '"')


def quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
