"""Documents, levels and graphs, as scripts see them."""

from collections.abc import Iterator
from typing import Any
from weakref import WeakValueDictionary

from sumo.doc import paths
from sumo.doc.builder import build
from sumo.doc.document import Document, Level
from sumo.doc.graph import Graph
from sumo.doc.items import Item
from sumo.errors import ScriptError
from sumo.lang.access import position
from sumo.lang.functions import builtin
from sumo.lang.library.items import Node
from sumo.lang.types import Field, Members, suggestion

# The level that a script took each graph from, so that its items know their parents.
_LEVELS: WeakValueDictionary[int, Level] = WeakValueDictionary()


class Levels:
    """`S.level`"""

    def __init__(self, document: Document) -> None:
        self.document = document

    def __len__(self) -> int:
        return len(self.document.levels)

    def __iter__(self) -> Iterator[Level]:
        return iter(self.document.levels)


def _level(levels: Levels, index: Any) -> Level:
    """A level that does not exist yet joins the document when it is given a name or a graph."""
    document = levels.document
    if isinstance(index, str):
        return document.get(index) or Level(index, None, document)  # type: ignore[arg-type]
    at = position(index)
    if at > len(levels):
        hint = f"The next one is level {len(levels) + 1}."
        raise ScriptError(f"there is no level {at + 1}", hint)
    if at == len(levels):
        return Level(f"level{at + 1}", None, document)  # type: ignore[arg-type]
    return document.levels[at]


def graph_of(value: Graph | Level) -> Graph:
    if not isinstance(value, Level):
        return value
    if value.graph is None:
        known = [level.name for level in value.document.levels]
        hint = suggestion(value.name, known, f"The levels are: {', '.join(known)}.")
        raise ScriptError(f"there is no level {value.name!r} yet", hint)
    return value.graph


def _take_graph(level: Level) -> Graph:
    _LEVELS[id(graph_of(level))] = level
    return level.graph


def level_of(graph: Graph) -> Level | None:
    level = _LEVELS.get(id(graph))
    return level if level is not None and level.graph is graph else None


def _set_graph(level: Level, value: Graph | Level | None) -> None:
    document = level.document
    assert document is not None
    if value is None:
        raise ScriptError("a level's graph cannot be nil")
    if level.graph is None:
        document.levels.append(level)
    level.graph = graph_of(value)


def _set_name(level: Level, name: str | None) -> None:
    document = level.document
    assert document is not None
    if not name or document.get(name) not in (None, level):
        raise ScriptError(f"a level cannot be named {name or ''!r}", "Each has a name of its own.")
    if level.graph is None:
        _set_graph(level, build(document.store, document.text, document.start, [], 1))
    level.name = name


def _nodes(graph: Graph) -> list[Node]:
    settled, level = paths.settle(graph), level_of(graph)
    return [Node(settled, number, level) for number in range(settled.nodes)]


def _end(graph: Graph, last: bool) -> Node:
    settled = paths.settle(graph)
    return Node(settled, settled.nodes - 1 if last else 0, level_of(graph))


def items_of(graph: Graph) -> list[Item]:
    settled, level = paths.settle(graph), level_of(graph)
    return [Item(settled, number, level) for number in range(len(settled))]


SUMO = Members(
    {"level": Field("levels", Levels), "text": Field("string", lambda document: document.text)}
)
LEVELS = Members(get_index=_level, element="level")
LEVEL = Members(
    {
        "graph": Field("graph|level", _take_graph, _set_graph),
        "name": Field("string", lambda level: level.name, _set_name),
    }
)
GRAPH = Members(
    {
        "start": Field("node", lambda graph: _end(graph, False)),
        "end": Field("node", lambda graph: _end(graph, True)),
        "nodes": Field("array node", _nodes),
        "items": Field("array item", items_of),
    }
)


@builtin("sumo", "string", returns="boolean")
def has(document: Document, name: str) -> bool:
    return name in document


@builtin("graph|level", returns="boolean")
def is_empty(source: Graph | Level) -> bool:
    return not graph_of(source).has_path


@builtin("graph|level", returns="array node")
def t_sort(source: Graph | Level) -> list[Node]:
    return _nodes(_take_graph(source) if isinstance(source, Level) else source)
