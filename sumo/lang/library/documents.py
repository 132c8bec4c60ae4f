# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Documents, levels and graphs, as scripts see them.

These built-ins hand their work on to `sumo.doc`. They are compiled only because `main` calls them
for every chunk.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple
from weakref import ref

import cython
from cython.cimports.sumo.doc.core.graph import Graph
from cython.cimports.sumo.doc.document import LevelBase, Pending

from sumo.doc.core import paths
from sumo.doc.core.graph_builder import build
from sumo.doc.core.relations import lineage
from sumo.doc.document import Document, Level, spare_store
from sumo.doc.items import Item
from sumo.errors import ScriptError
from sumo.lang.interpreter.access import position
from sumo.lang.interpreter.functions import builtin
from sumo.lang.interpreter.registry import load
from sumo.lang.interpreter.types import Field, Members, suggestion, type_name
from sumo.lang.library.item_members import ItemPath, Node


class Levels:
    """`S.level`"""

    def __init__(self, document: Document) -> None:
        self.document = document

    def __len__(self) -> int:
        return len(self.document.levels)

    def __iter__(self) -> Iterator[Level]:
        return iter(self.document.levels)


class Related(NamedTuple):
    """A relation."""

    upper: ItemPath
    lower: ItemPath

    def __str__(self) -> str:
        return f"{self.lower or 0} ^: {self.upper or 0}"


def _level(document: Document, index: Any) -> Level:
    """A level that does not exist yet joins the document when it is given a name or a graph."""
    if isinstance(index, str):
        level = document.get(index)
        return Level(index, None, document) if level is None else level
    levels = document.levels
    if index.__class__ is int and 0 < index <= len(levels):
        return levels[index - 1]
    at = position(index)
    if at > len(levels):
        hint = f"The next one is level {len(levels) + 1}."
        raise ScriptError(f"there is no level {at + 1}", hint)
    if at == len(levels):
        return Level(f"level{at + 1}", None, document)
    return levels[at]


def level_number(names: list[str], index: Any) -> int:
    """Where a level is, from 0, given its name or its number."""
    if isinstance(index, str):
        if index in names:
            return names.index(index)
        hint = suggestion(index, names, f"The levels are: {', '.join(names)}.")
        raise ScriptError(f"there is no level {index!r}", hint)
    if (at := position(index)) >= len(names):
        raise ScriptError(f"there is no level {at + 1}", f"The highest is level {len(names)}.")
    return at


def graph_of(value: Any) -> Graph:
    """The graph of a graph, of a level or of an automaton."""
    if isinstance(value, Graph):
        return value
    if isinstance(value, Pending):
        return value.build()
    if not isinstance(value, LevelBase):
        return _of_machine(value if type_name(value) == "wfst" else value.graph, spare_store())
    level: LevelBase = value
    graph: Graph = level.built if level.pending is None else value.graph
    if graph is None:
        names = [other.name for other in level.document.levels]
        hint = suggestion(level.name, names, f"The levels are: {', '.join(names)}.")
        raise ScriptError(f"there is no level {level.name!r} yet", hint)
    graph.level = ref(level)
    return graph


def _of_machine(machine: Any, store: Any, text: tuple[str, int] | None = None) -> Graph:
    from sumo.doc.structures.conversion import graph_of_machine

    if not machine.is_automaton:
        hint = "Take one side of it with `,u` or `,l`, or make two levels of it with < >."
        raise ScriptError("a graph is an automaton, and this is a transducer", hint)
    return graph_of_machine(machine, store, text)


def level_of(graph: Graph) -> Level | None:
    level = graph.level and graph.level()
    return level if level is not None and level.graph is graph else None


def homed(item: Item) -> Item:
    """An item of a best path, or of any graph made from a level's, as one of that level."""
    if item.level is None:
        for graph in lineage(item.graph):
            if graph.below is item.graph.below and (level := level_of(graph)) is not None:
                item.level = level
                break
    return item


def set_graph(level: LevelBase, value: Any) -> None:
    document = level.document
    if value is None or document is None:
        raise ScriptError("a level's graph cannot be nil" if document else "this level is fixed")
    is_new: cython.bint = level.built is None and level.pending is None
    if isinstance(value, Pending):
        if is_new and _may_wait(level.name, value, document):
            level.pending = value
            document.levels.append(level)
            return
        value = value.build()
    if not isinstance(value, Graph) and type_name(value) == "sumo":
        load("sumo.lang.library.structures:put")(level, value)
        return
    graph = value.graph if isinstance(value, LevelBase) and value.graph is not None else value
    if not (isinstance(graph, Graph) and _is_from(graph, document)):
        graph = _adopted(value, level, document)
    if is_new:
        document.levels.append(level)
    level.built, level.pending = graph, None


@cython.cfunc
def _may_wait(name: str, pending: Pending, document: Any) -> cython.bint:
    if document.eager is None or name in document.eager:
        return False
    while isinstance(pending.source, Pending):
        pending = pending.source
    return _is_from(pending.source, document)


@cython.cfunc
def _is_from(graph: Graph, document: Any) -> cython.bint:
    root: Graph = graph.find_root()
    level: LevelBase
    for level in document.levels:  # noqa: SIM110 (this runs at each assignment in `main`)
        if level.built is not None and level.built.find_root() is root:
            return True
    return False


def _adopted(value: Any, level: Level, document: Document) -> Graph:
    """A graph from elsewhere keeps its spans if its text is part of the document's."""
    from sumo.doc.editing import moved

    levels = document.levels
    if type_name(value) != "wfst":
        graph = graph_of(value)
        shift = graph.offset - document.start if graph.text != document.text else 0
        if shift >= 0 and document.text.startswith(graph.text, shift):
            if level is not levels[0]:
                return moved(graph, paths.settle((level.below or levels[-1]).graph), shift)
            if graph.store is document.store and graph.text == document.text:
                return graph
        if graph.store is document.store is not spare_store():
            return graph  # It was kept from another chunk, which the analyzer reports.
        value = machine_of(graph)
    if len(levels) > 1 or level is not levels[0] or document.text:
        return _of_machine(value, document.store, (document.text, document.start))
    graph = _of_machine(value, document.store)
    document.text = graph.text
    return graph


def _set_name(level: Level, name: str | None) -> None:
    document = level.document
    assert document is not None
    if not name or any(other.name == name and other is not level for other in document.levels):
        raise ScriptError(f"a level cannot be named {name or ''!r}", "Each has a name of its own.")
    if level.graph is None:
        set_graph(level, build(document.store, document.text, document.start, [], 1))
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


def _elements(level: Level) -> Level:
    graph_of(level)  # it may not exist yet
    return level


def machine_of(source: Any) -> Any:
    from sumo.doc.structures import layers

    return layers.of_graph(paths.settle(graph_of(source))).machine()


def relations_of(level: Level) -> list[Related]:
    """Those with the level below."""
    graph, below = graph_of(level), level.below
    return [
        Related(
            ItemPath(Item(graph, number, level) for number in upper),
            ItemPath(Item(below.graph, number, below) for number in lower),
        )
        for upper, lower in level.relations()
        if below is not None
    ]


def _displayed(name: str) -> Any:
    """A function of the module that prints, which few runs need."""
    return lambda value: load(f"sumo.lang.library.display:{name}")(value)


SUMO = Members(
    {
        "level": Field("levels", Levels, at=_level),
        "text": Field("string", lambda document: document.text),
        "relations": Field(
            "array relation", lambda doc: [r for level in doc.levels for r in relations_of(level)]
        ),
    },
    labels=lambda document: [_displayed("labels")(level) for level in document.levels],
    text=_displayed("document"),
)
LEVELS = Members(get_index=lambda levels, index: _level(levels.document, index), element="level")
LEVEL = Members(
    {
        "graph": Field("graph|level|wfst|sumo|pending", graph_of, set_graph),
        "name": Field("string", lambda level: level.name, _set_name),
        "relations": Field("array relation", relations_of),
        "size": Field("number", lambda level: len(graph_of(level))),
    },
    element="item",
    elements=_elements,
    labels=_displayed("labels"),
    pattern=machine_of,
    text=_displayed("level"),
)
GRAPH = Members(
    {
        "start": Field("node", lambda graph: _end(graph, False)),
        "end": Field("node", lambda graph: _end(graph, True)),
        "nodes": Field("array node", _nodes),
        "items": Field("array item", items_of),
    },
    element="item",
    elements=items_of,
    labels=_displayed("labels"),
    pattern=machine_of,
    text=_displayed("graph"),
)
RELATION = Members(
    {
        "upper": Field("path", lambda relation: relation.upper),
        "lower": Field("path", lambda relation: relation.lower),
    },
    labels=list,
)


@builtin("item", returns="array item")
def children(item: Item) -> list[Item]:
    """The items that an item stands over, on the level below."""
    return item.children()


@builtin("item", returns="array item")
def parents(item: Item) -> list[Item]:
    """The items that stand over an item, on the level above."""
    return homed(item).parents()


@builtin("graph|level|pending", "grammar", returns="pending")
def later(source: Any, grammar: Any) -> Pending:
    """Like `apply`, but a level that is given the result is built only if someone reads it."""
    if isinstance(source, LevelBase) and source.pending is not None:
        return Pending(grammar, source.pending)
    return Pending(grammar, source if isinstance(source, Pending) else graph_of(source))


@builtin("sumo", "string", returns="boolean")
def wanted(document: Document, name: str) -> bool:
    """Whether this run needs the level of that name. If not, `main` may skip building it."""
    return document.wanted is None or name in document.wanted


@builtin("sumo", "string", returns="boolean")
def has(document: Any, name: str) -> bool:
    """Whether a document has a level of that name."""
    return name in document


@builtin("graph|level", returns="boolean")
def is_empty(source: Any) -> bool:
    """Whether a graph has no path."""
    return not graph_of(source).has_path


@builtin("graph|level", returns="array node")
def t_sort(source: Any) -> list[Node]:
    """The nodes of a graph, each before all those that it leads to."""
    return _nodes(graph_of(source))
