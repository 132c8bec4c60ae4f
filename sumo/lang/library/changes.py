"""Built-ins that change graphs, levels and documents.

Given a graph they return a new one. Given a level, `add` and `delete` also make it the level's.
"""

from collections.abc import Callable
from typing import Any

from sumo.doc.core.graph import Graph
from sumo.doc.core.paths import settle
from sumo.doc.core.relations import Relation, common_ancestor, lineage
from sumo.doc.document import Document, Level
from sumo.doc.editing import of_items, relate
from sumo.doc.items import NEW, Draft, Item
from sumo.errors import ScriptError
from sumo.lang.interpreter.functions import builtin
from sumo.lang.interpreter.registry import load
from sumo.lang.interpreter.types import describe, fits, written
from sumo.lang.interpreter.values import truth
from sumo.lang.library.constructors import ITEMS, is_free, listed, placed
from sumo.lang.library.documents import Related, graph_of, items_of, level_number, set_graph

SOURCE = "graph|level"


def _made_of(items: list[Item], source: Any) -> Graph:
    graph = settle(graph_of(source))
    return of_items(items, graph, graph.empty_weight) if len(graph) else graph


def _given_to(source: Any, graph: Graph) -> Graph:
    if isinstance(source, Level):
        set_graph(source, graph)
    return graph


@builtin(SOURCE, "function?", returns="array item")
def each(source: Any, function: Callable[[Item], Any] | None = None) -> list[Item]:
    """The items of a graph, after calling the function on each."""
    items = items_of(graph_of(source))
    for item in items if function else ():
        function(item)  # type: ignore[misc]
    return items


@builtin(SOURCE, "function", returns="graph")
def filter_(source: Any, function: Callable[[Item], Any]) -> Graph:
    """The graph of the items for which the function is true."""
    return _made_of([item for item in each(source) if truth(function(item))], source)


@builtin(SOURCE, "function", returns="graph")
def map_(source: Any, function: Callable[[Item], Any]) -> Graph:
    """The graph with each item replaced by those that the function gives for a copy of it."""
    found: list[Item] = []
    for item in each(source):
        result = function(Draft(item))
        if not fits(result, written("item|array item")):
            hint = "Return the item, several in an array, or [] to drop it."
            raise ScriptError(f"the function of map gave {describe(result)}", hint)
        for new in listed(result):
            found.append(Draft(item))
            found[-1].change(symbol=new.symbol, weight=new.weight)  # type: ignore[attr-defined]
    return _made_of(found, source)


@builtin(SOURCE, ITEMS, returns="graph")
def add(source: Any, new: Any) -> Graph:
    """The graph with these items added. Given a level, it also sets that level's graph."""
    graph = graph_of(source)
    return _given_to(source, placed([*items_of(graph), *listed(new)], settle(graph)))


@builtin(SOURCE, ITEMS, returns="graph")
def delete(source: Any, unwanted: Any) -> Graph:
    """The graph without these items. Given a level, it also sets that level's graph.

    The items may be those of an earlier state of the graph, or of one of its paths.
    """
    doomed: dict[Any, list[Item]] = {}
    for item in listed(unwanted):
        doomed.setdefault((item.symbol, item.start, item.end), []).append(item)

    def stays(item: Item) -> bool:
        alike = doomed.get((item.symbol, item.start, item.end), ())
        return not any(_overlap(item, other) for other in alike)

    return _given_to(source, _made_of(list(filter(stays, each(source))), source))


def _overlap(one: Item, other: Item) -> bool:
    ancestor = common_ancestor(one.graph, other.graph)
    if ancestor is None:
        return False
    arcs = set(one.graph.descend(one.arcs, ancestor))
    return not arcs.isdisjoint(other.graph.descend(other.arcs, ancestor))


def _document(value: Any) -> Document:
    return load("sumo.lang.library.structures:as_document")(value)


@builtin("sumo", "string", "graph|level|wfst", returns="sumo")
def add_(value: Any, name: str, graph: Any) -> Any:
    """Add a level on top of a document."""
    document = _document(value)
    if not name or name in document:
        raise ScriptError(f"a level cannot be named {name!r}", "Each has a name of its own.")
    set_graph(Level(name, None, document), graph)
    return value


@builtin("sumo", "number|string", returns="sumo")
def delete_(value: Any, index: Any) -> Any:
    """Remove a level, so that its two neighbours are related directly."""
    levels = _document(value).levels
    at = level_number([level.name for level in levels], index)
    if len(levels) == 1:
        raise ScriptError("the only level cannot be deleted")
    del levels[at]
    if 0 < at < len(levels):
        lower, upper = levels[at - 1 : at + 1]
        if lower.graph in lineage(upper.graph.source):
            upper.graph.below = lower.graph
        else:
            _restate(upper, lambda ties: ties)
    return value


def _restate(level: Level, change: Callable[[list[Relation]], list[Relation]]) -> None:
    assert level.below is not None
    level.graph, level.below.graph = settle(level.graph), settle(level.below.graph)
    relate(level, change(level.relations()))


def _tie(document: Document, relation: Related) -> tuple[Level, Relation]:
    """Relating two levels keeps the numbers of their arcs, so items taken earlier still serve."""

    def stands_in(item: Item, level: Level | None) -> bool:
        if level is None or is_free(item) or item.number == NEW or item.level is not level:
            return False
        graph = settle(level.graph)
        return item.number < len(graph) and graph.arc(item.number)[:3] == item.arc[:3]

    for level in document.levels:
        sides = (relation.upper, level), (relation.lower, level.below)
        if all(path and all(stands_in(item, home) for item in path) for path, home in sides):
            return level, Relation(*(tuple(sorted({i.number for i in p})) for p in relation))
    hint = "Take them from S.level[n].graph and S.level[n - 1].graph, the upper items first."
    raise ScriptError("this relation is not between items of two adjacent levels", hint)


@builtin("sumo", "relation", returns="sumo")
def add__(value: Any, relation: Related) -> Any:
    """Add a relation between two adjacent levels of a document."""
    level, tie = _tie(_document(value), relation)
    _restate(level, lambda ties: [*ties, tie])
    return value


@builtin("sumo", "relation", returns="sumo")
def delete__(value: Any, relation: Related) -> Any:
    """Remove a relation from a document."""
    level, tie = _tie(_document(value), relation)
    _restate(level, lambda ties: [other for other in ties if other != tie])
    return value
