# distutils: language = c++
# cython: binding=True
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Items as Python sees them. They are made only when someone asks.

An item is a number in a graph. This module is compiled so that reading its label, its span or one
attribute goes straight to the graph's arrays, and takes constant time.
"""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.store import NO_VALUE, Field, Fields, Store
from cython.cimports.sumo.wfst.dictionary import code_points

from sumo.doc.core.graph import ArcView, Origin
from sumo.drawable import Public
from sumo.wfst.labels.label import Symbol

if TYPE_CHECKING:
    from sumo.doc.document import Level

Value = str | list[str]
NEW = -1
"""The number of an item that is no arc of its graph."""
USUAL_COLUMNS = "label", "start", "end", "weight"
_CODES = cython.declare(vector[cython.int])


@cython.cfunc
@cython.exceptval(-2)
def _name(store: Store, name: Any) -> cython.int:
    """The number of an attribute's name, or -1 if no item has it."""
    if not isinstance(name, str):
        return -1
    _CODES.clear()
    code_points(str(name), cython.address(_CODES))
    return store.strings.find(_CODES.data(), _CODES.size())


@cython.cfunc
def _value_of(store: Store, fields: Fields) -> Any:
    """An attribute as `item[name]` gives it, or None if it has no fields."""
    if not fields.count:
        return None
    if fields.count == 1 and fields.first.value != NO_VALUE:
        return store.text(fields.first.value)
    found = []
    field: Field
    for field in fields.first[: fields.count]:
        if field.value != NO_VALUE:
            found.append(store.text(field.value))
    found.sort()
    return found


@cython.cclass
class ItemBase:
    """ItemBase(graph, number, level=None)\n--\n
    The compiled part of `Item`. A `Draft` has its own `changed` in place of the graph's arc.
    """

    graph = cython.declare(Graph, visibility="public")
    number = cython.declare(cython.int, visibility="public")
    level = cython.declare(object, visibility="public")
    changed = cython.declare(object, visibility="public")

    def __init__(self, graph: Graph, number: int, level: "Level | None" = None) -> None:
        if not 0 <= number < len(graph):
            raise IndexError(number)
        self.graph, self.number, self.level = graph, number, level

    @cython.cfunc
    def _arc(self) -> cython.pointer[Arc]:
        if self.graph is None or not 0 <= self.number < len(self.graph):
            raise IndexError(self.number)
        return self.graph.arcs.data() + self.number

    @property
    def arc(self) -> ArcView:
        return self.changed or self.graph.arc(self.number)

    @property
    def arcs(self) -> Sequence[int]:
        """The arcs of its graph that the item stands for."""
        return (self.number,)

    @property
    def symbol(self) -> Symbol:
        return self.changed.symbol if self.changed else self.graph.store.symbol(self._arc().item)

    @property
    def label(self) -> str:
        """What the item is: a character, a word as it is written, and so on."""
        if self.changed:
            return self.changed.symbol.label
        return self.graph.store.text(self.graph.store.label(self._arc().item))

    @property
    def attrs(self) -> dict[str, Value]:
        """All its attributes. One with one value gives a string; with several or none, a list."""
        return {
            name: values[0] if len(values) == 1 else list(values)
            for name, values in self.symbol.attrs
        }

    @property
    def weight(self) -> float:
        """Its cost. The best path is the one whose items cost least in all."""
        return self.changed.weight if self.changed else self._arc().weight

    @property
    def start(self) -> int:
        """Where its span starts in the source, in code points."""
        return self.graph.offset + (self.changed.start if self.changed else self._arc().start)

    @property
    def end(self) -> int:
        """Where its span ends in the source, in code points."""
        return self.graph.offset + (self.changed.end if self.changed else self._arc().end)

    @property
    def text(self) -> str:
        """The source text under the item."""
        return self.graph.text[self.start - self.graph.offset : self.end - self.graph.offset]

    @property
    def origin(self) -> Origin | None:
        """The `name` and the `place` of the rule that made the item."""
        return self.arc.origin

    @cython.cfunc
    def _value(self, name: Any) -> Any:
        if self.changed:
            return self.attrs.get(name)
        item: cython.int = self._arc().item
        store: Store = self.graph.store
        return _value_of(store, store.values(item, _name(store, name)))

    def __getitem__(self, name: Any) -> Value:
        if (value := self._value(name)) is None:
            raise KeyError(name)
        return value

    def __contains__(self, name: Any) -> bool:
        return self._value(name) is not None

    def get(self, name: Any, default: Any = None) -> Any:
        """An attribute, as `item[name]` gives it, or `default` if the item lacks it."""
        value = self._value(name)
        return default if value is None else value


class Item(ItemBase, Public):
    """One arc of a level's graph: a label, attributes, a weight and a span of the source.

    `item["lemma"]` is an attribute: a string if it has one value, or else a list.
    """

    __slots__ = ()
    _public = "attrs children end get label origin parents start text weight"

    def children(self) -> list["Item"]:
        """The items of the level below that this one is related to."""
        if self.level is not None and (below := self.level.below) is not None:
            return below.related(self._placed())
        graph = self.graph.below
        if graph is None:
            return []
        return [Item(graph, number) for number in self.graph.descend(self.arcs, graph)]

    def parents(self) -> list["Item"]:
        """The items of the level above that this one is related to."""
        above = self.level and self.level.above
        return [] if above is None else above.related(self._placed())

    def _placed(self) -> "Item":
        return self if self.level is None else self.level.placed(self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Item):
            return False
        mine, theirs = self._placed(), other._placed()
        return mine.graph is theirs.graph and mine.number == theirs.number

    def __hash__(self) -> int:
        placed = self._placed()
        return hash((id(placed.graph), placed.number))

    def __copy__(self) -> "Item":
        return Item(self.graph, self.number, self.level)

    def __repr__(self) -> str:
        attrs = "".join([f" {name}={'|'.join(values)}" for name, values in self.symbol.attrs])
        return f"<Item {self.label!r} {self.start}:{self.end}{attrs}>"


def items_in(graph: Graph, level: "Level | None") -> list[Item]:
    """An item for each arc of a graph."""
    items: list = []
    number: cython.int
    for number in range(cython.cast(cython.int, graph.arcs.size())):
        item: ItemBase = ItemBase.__new__(Item)
        item.graph, item.number, item.level = graph, number, level
        items.append(item)
    return items


def columns_of(graphs: list[Graph], names: Iterable[str]) -> dict[str, list[Any]]:
    """A list for each name, with a cell for each arc of the graphs. No name means all."""
    columns: dict[str, list[Any]] = {name: [] for name in names or _column_names(graphs)}
    graph: Graph
    for graph in graphs:
        store: Store = graph.store
        for name, cells in columns.items():
            if name == "label":
                cells += [store.text(store.label(arc.item)) for arc in graph.arcs]
            elif name == "start":
                cells += [graph.offset + arc.start for arc in graph.arcs]
            elif name == "end":
                cells += [graph.offset + arc.end for arc in graph.arcs]
            elif name == "weight":
                cells += [arc.weight for arc in graph.arcs]
            elif name == "text":
                cells += [graph.text[arc.start : arc.end] for arc in graph.arcs]
            else:
                attribute: cython.int = _name(store, name.removeprefix("@"))
                cells += [_cell(store, store.values(arc.item, attribute)) for arc in graph.arcs]
    return columns


@cython.cfunc
def _cell(store: Store, fields: Fields) -> Any:
    value = _value_of(store, fields)
    return "|".join(value) if isinstance(value, list) else value


@cython.cfunc
def _column_names(graphs: list) -> list:
    found = set()
    fields = cython.declare(vector[Field])
    graph: Graph
    arc: Arc
    field: Field
    for graph in graphs:
        names = set()
        for arc in graph.arcs:
            fields.clear()
            graph.store.read(arc.item, cython.address(fields))
            for field in fields:
                names.add(field.name)
        found.update([graph.store.text(name) for name in names])
    taken = *USUAL_COLUMNS, "text"
    marked = [f"@{name}" if name in taken or name[:1] == "@" else name for name in sorted(found)]
    return [*USUAL_COLUMNS, *marked]


class Draft(Item):
    """An item that can be changed, to make a new graph with.

    It is a copy of an arc, or spans `arcs` between two nodes, or is `free` of any place.
    """

    __slots__ = ("_arcs", "free")

    def __init__(self, model: Item, arcs: Sequence[int] | None = None, free: bool = False) -> None:
        self.graph, self.number, self.level = model.graph, model.number, model.level
        self.changed = model.arc
        self._arcs = model.arcs if arcs is None else arcs
        self.free: bool = free or (isinstance(model, Draft) and model.free)
        if arcs is not None:
            self.number = NEW

    @property
    def arcs(self) -> Sequence[int]:
        return self._arcs

    def change(self, **fields: Any) -> None:
        self.changed = self.changed._replace(**fields)

    def __copy__(self) -> "Draft":
        return Draft(self)

    def __eq__(self, other: object) -> bool:
        return self is other

    __hash__ = object.__hash__
