"""The built-ins that are named after a type, and make a value of it."""

from collections.abc import Sequence
from typing import Any

from sumo.doc.core.graph import ArcView, Graph, characters
from sumo.doc.core.graph_builder import build
from sumo.doc.core.paths import settle
from sumo.doc.document import Document, spare_store
from sumo.doc.editing import of_items, shared_ancestor, spanning
from sumo.doc.items import Draft, Item
from sumo.errors import ScriptError
from sumo.lang.interpreter.functions import Site, builtin
from sumo.lang.interpreter.registry import load
from sumo.lang.interpreter.types import conform, type_name, written
from sumo.lang.interpreter.values import text, whole
from sumo.lang.library.documents import Related, graph_of, level_of
from sumo.lang.library.item_members import (
    Attribute,
    ItemPath,
    Node,
    set_attribute,
    set_label,
    set_weight,
)
from sumo.wfst.labels.label import Symbol

ITEMS = "item|path|array item"
_STRUCTURES = "sumo.lang.library.structures"


def listed(items: Any) -> list[Item]:
    found = [items] if isinstance(items, Item) else [item for item in items if item is not None]
    if not all(isinstance(item, Item) for item in found):
        raise ScriptError("this is a machine's path, which has no items", "Use graph(machine).")
    return found


@builtin("string?", returns="sumo")
def sumo(content: str = "") -> Document:
    """A document whose only level is the characters of a text."""
    return Document.of(content, 0, spare_store())


@builtin("item|path", returns="sumo")
def sumo_(part: Any) -> Document:
    """A document of the text under some items. Its offsets still count from the file's start."""
    if not (items := listed(part)):
        return sumo()
    home, start, end = items[0].graph, items[0].arc.start, max(item.arc.end for item in items)
    return Document.of(home.text[start:end], home.offset + start, home.store)


@builtin("graph|level|wfst", returns="sumo")
def sumo__(source: Any) -> Any:
    """A document whose lowest level is this graph or automaton. A transducer gives two levels."""
    if type_name(source) == "wfst" and not source.is_automaton:
        return load(f"{_STRUCTURES}:Expression")(
            load("sumo.lang.library.structure_operators:explode")(source)
        )
    return Document(graph_of(source))


@builtin("sumo", returns="sumo")
def sumo___(value: Any) -> Document:
    """A copy of a document, or a finite structure as a document."""
    document = load(f"{_STRUCTURES}:as_document")(value).copy()
    if document.levels[0].name == "level1" and "characters" not in document:
        document.levels[0].name = "characters"
    return document


@builtin("string", returns="graph")
def graph(content: str) -> Graph:
    """The graph of the characters of a text."""
    return characters(spare_store(), content)


@builtin("graph|level|wfst", returns="graph")
def graph_(source: Any) -> Graph:
    """The graph of a level, or of an automaton that has finitely many paths."""
    return graph_of(source)


@builtin(f"{ITEMS}?", returns="graph")
def graph__(chosen: Any = ()) -> Graph:
    """The graph that some items make. Those of a graph keep their places; free ones make a path."""
    items = listed(chosen)
    if not items:
        return build(spare_store(), "", 0, [], 1)
    if all(map(is_free, items)):
        return _chain(items)
    return placed(items)


def is_free(item: Item) -> bool:
    return isinstance(item, Draft) and item.free


def placed(items: Sequence[Item], *others: Graph) -> Graph:
    if any(map(is_free, items)):
        raise ScriptError("an item has no place in the graph", "Give it one: trans(n1, n2, item).")
    ancestor = shared_ancestor([*others, *(item.graph for item in items)])
    if ancestor is None:
        raise ScriptError("these items belong to graphs that have nothing in common")
    return of_items(items, ancestor)


def _chain(items: Sequence[Item]) -> Graph:
    space = " " if any(len(item.label) > 1 for item in items) else ""
    views, at = [], 0
    for n, item in enumerate(items):
        end = at + len(item.label)
        views.append(ArcView(n, n + 1, item.symbol, item.weight, at, end, bool(n and space)))
        at = end + len(space)
    return build(spare_store(), space.join(item.label for item in items), 0, views, len(views))


@builtin("graph|level", "number", returns="node")
def node(source: Any, number: float) -> Node:
    """The node of a graph that has this number, counting from 0."""
    found = settle(graph_of(source))
    if not 0 <= (at := whole(number, "a node's number")) < found.nodes:
        raise ScriptError(f"there is no node {at}", f"The nodes are 0 to {found.nodes - 1}.")
    return Node(found, at, level_of(graph_of(source)))


def _described(draft: Draft, details: Sequence[Any]) -> Draft:
    """Each detail is a label, a weight, an item to copy, attributes, or a struct of all these."""
    for detail in details:
        if isinstance(detail, Item):
            draft.change(symbol=detail.symbol, weight=detail.weight)
        elif isinstance(detail, Attribute):
            set_attribute(draft, *detail)
        elif isinstance(detail, dict):
            fields = dict(detail)
            if (label := fields.pop("label" if "label" in fields else "form", None)) is not None:
                set_label(draft, text(label))
            if (weight := fields.pop("weight", None)) is not None:
                set_weight(draft, conform(weight, written("number"), "a weight"))
            for name, value in fields.items():
                set_attribute(draft, name, value)
        elif isinstance(detail, list):
            _described(draft, list(filter(None, detail)))
        else:
            (set_label if isinstance(detail, str) else set_weight)(draft, detail)
    return draft


DETAIL = "string|number|struct|item|attribute|array attribute..."


@builtin(DETAIL, returns="item")
def item(*details: Any) -> Draft:
    """A free item made of a label, a weight and attributes, or a changed copy of another item."""
    if details and isinstance(details[0], Item):
        return _described(Draft(details[0]), details[1:])
    home = build(spare_store(), "", 0, [ArcView(0, 1, Symbol(""))], 1)
    return _described(Draft(Item(home, 0), free=True), details)


@builtin("node", "node", DETAIL, returns="item")
def trans(first: Node, last: Node, *details: Any) -> Draft:
    """A new item between two nodes, labelled by default with the text between them."""
    if first.graph is not last.graph:
        raise ScriptError("these nodes are of different graphs")
    return _described(spanning(first.graph, first.number, last.number), details)


@builtin("string", "any...", returns="attribute")
def attribute(name: str, *values: Any) -> Attribute:
    """An attribute with this name and these values."""
    return Attribute(
        name,
        tuple(sorted(set(load("sumo.lang.interpreter.item_patterns:attribute_values")(values)))),
    )


@builtin(f"{ITEMS}...", returns="path")
def path(*parts: Any) -> ItemPath:
    """A path of these items."""
    return ItemPath(item for part in parts for item in listed(part))


@builtin(ITEMS, ITEMS, returns="relation")
def relation(upper: Any, lower: Any) -> Related:
    """A relation between items of two adjacent levels."""
    return Related(path(upper), path(lower))


@builtin("any", returns="wfst", site=True)
def wfst(site: Site, value: Any) -> Any:
    """The machine that a value stands for in a pattern. Two levels give a transducer."""
    from sumo.lang.interpreter.patterns import as_machine
    from sumo.wfst.optimization import optimize

    if type_name(value) == "sumo":
        structure = load(f"{_STRUCTURES}:as_structure")(value)
        compress = load("sumo.lang.library.structure_operators:compress")
        return compress(structure) if structure.links else structure.machine(0)
    return optimize(as_machine(value, site.runtime))
