"""Items, paths of items, nodes and attributes, as scripts see them."""

from functools import lru_cache
from math import inf
from typing import Any, NamedTuple

from sumo.doc.core.graph import Graph
from sumo.doc.items import Draft, Item
from sumo.errors import ScriptError
from sumo.lang.interpreter.access import position
from sumo.lang.interpreter.functions import builtin
from sumo.lang.interpreter.types import Field, Members
from sumo.wfst.labels.label import Label, Names, Symbol


class ItemPath(tuple[Item, ...]):
    """Items in a row: a capture, or one of a graph's paths."""

    @property
    def label(self) -> str:
        return self[0].graph.spelling([item.number for item in self]) if self else ""

    def __str__(self) -> str:
        return " ".join(written(item.symbol) for item in self)


def written(symbol: Symbol) -> str:
    """An item as it prints. A label is quoted only if a path would hide it."""
    if symbol.label.split() == [symbol.label] and symbol.label.isprintable():
        return str(symbol)
    from sumo.wfst.labels.notation import name_text

    return str(symbol._replace(label=name_text(symbol.label)))


class Node(NamedTuple):
    graph: Graph
    number: int
    level: Any = None

    def __str__(self) -> str:
        return str(self.number)


class Attribute(NamedTuple):
    name: str
    values: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.name}={'|'.join(self.values)}"


def _value(values: tuple[str, ...] | None) -> Any:
    """nil for no such attribute, a string for one value, or else an array."""
    return None if values is None else values[0] if len(values) == 1 else list(values)


def _united(path: ItemPath, name: str) -> Any:
    found = [values for item in path if (values := item.symbol.values(name)) is not None]
    return _value(tuple(sorted(set().union(*found)))) if found else None


def _source(path: ItemPath) -> str:
    return path[0].graph.text[path[0].arc.start : max(i.arc.end for i in path)] if path else ""


def _machine(items: ItemPath | list[Item]) -> Any:
    from sumo import wfst

    return wfst.string([Label.exactly(item.symbol) for item in items])


def _node(item: Item, end: str) -> Node:
    return Node(item.graph, getattr(item.arc, end), item.level)


def _incoming(node: Node) -> list[Item]:
    return [Item(node.graph, n, node.level) for n in _entering(node.graph).get(node.number, ())]


@lru_cache(maxsize=4)
def _entering(graph: Graph) -> dict[int, list[int]]:
    found: dict[int, list[int]] = {}
    for number in range(len(graph)):
        found.setdefault(graph.arc(number).head, []).append(number)
    return found


def _draft(item: Item, value: Any = "") -> Draft:
    if not isinstance(item, Draft):
        hint = "Change it in the function of map(graph, f), or change a copy: item(i)."
        raise ScriptError("an item of a graph cannot be changed", hint)
    if value is None:
        raise ScriptError("an item's label and weight cannot be nil")
    return item


def set_label(item: Item, label: str) -> None:
    _draft(item, label).change(symbol=item.symbol._replace(label=label))


def set_weight(item: Item, weight: float) -> None:
    if weight is not None and not -inf < weight < inf:
        raise ScriptError(f"{weight} cannot be the weight of an item")
    _draft(item, weight).change(weight=float(weight))


def set_attribute(item: Item, name: str, value: Any) -> None:
    """nil removes the attribute, and an array gives it several values."""
    from sumo.lang.interpreter.item_patterns import attribute_values

    attrs = {key: values for key, values in item.symbol.attrs if key != name}
    if value is not None:
        attrs[name] = tuple(sorted(set(attribute_values(value))))
    _draft(item).change(symbol=Symbol(item.label, tuple(sorted(attrs.items()))))


ITEM = Members(
    {
        "str": Field("string", lambda item: item.label, set_label),
        "w": Field("number", lambda item: item.weight, set_weight),
        "attrs": Field("array attribute", lambda item: [Attribute(*a) for a in item.symbol.attrs]),
        "source": Field("node", lambda item: _node(item, "tail")),
        "dest": Field("node", lambda item: _node(item, "head")),
        "length": Field("number", lambda item: len(item.label)),
        "text": Field("string", lambda item: item.text),
        "start": Field("number", lambda item: item.start),
        "end": Field("number", lambda item: item.end),
    },
    attribute=lambda item, name: _value(item.symbol.values(name)),
    set_attribute=set_attribute,
    labels=lambda item: item.label,
    text=lambda item: written(item.symbol),
    pattern=lambda item: _machine([item]),
)
PATH = Members(
    {
        "str": Field("string", lambda path: path.label),
        "w": Field("number", lambda path: sum(item.weight for item in path)),
        "items": Field("array item", list),
        "first": Field("item", lambda path: path[0] if path else None),
        "last": Field("item", lambda path: path[-1] if path else None),
        "length": Field("number", lambda path: len(path.label)),
        "text": Field("string", _source),
    },
    get_index=lambda path, index: path[at] if (at := position(index)) < len(path) else None,
    element="item",
    attribute=_united,
    labels=lambda path: path.label,
    pattern=_machine,
)
NODE = Members(
    {
        "id": Field("number", lambda node: node.number),
        "final": Field("boolean", lambda node: node.number == node.graph.nodes - 1),
        "incoming": Field("array item", _incoming),
        "items": Field(
            "array item",
            lambda node: [Item(node.graph, n, node.level) for n in node.graph.leaving(node.number)],
        ),
    }
)
ATTRIBUTE = Members(
    {
        "name": Field("string", lambda attribute: attribute.name),
        "values": Field("array string", lambda attribute: list(attribute.values)),
    },
    labels=list,
)


@builtin("wfst", returns="array string")
def symbols(machine: Any) -> list[str]:
    """The labels that a machine's arcs match, with each class written out."""
    names = Names.union([cube.names for label in machine.labels for cube in label.cubes])
    if names.others:
        raise ScriptError("this machine has endlessly many symbols", "Replace its `.` by a class.")
    return list(names.listed())
