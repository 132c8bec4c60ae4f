"""Items as Python sees them. They are made only when someone asks."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from sumo.doc.core.graph import ArcView, Graph, Origin
from sumo.wfst.labels.label import Symbol

if TYPE_CHECKING:
    from sumo.doc.document import Level

Value = str | list[str]
NEW = -1
"""The number of an item that is no arc of its graph."""


class Item:
    """One arc of a level's graph: a label, attributes, a weight and a span of the source."""

    __slots__ = ("_arc", "graph", "level", "number")

    def __init__(self, graph: Graph, number: int, level: "Level | None" = None) -> None:
        self.graph = graph
        self.number = number
        self.level = level
        self._arc = graph.arc(number)

    @property
    def arc(self) -> ArcView:
        return self._arc

    @property
    def arcs(self) -> Sequence[int]:
        """The arcs of its graph that the item stands for."""
        return (self.number,)

    @property
    def symbol(self) -> Symbol:
        return self._arc.symbol

    @property
    def label(self) -> str:
        return self._arc.symbol.label

    @property
    def attrs(self) -> dict[str, Value]:
        """An attribute with one value gives a string; with several or none, a list."""
        return {
            name: values[0] if len(values) == 1 else list(values)
            for name, values in self._arc.symbol.attrs
        }

    @property
    def weight(self) -> float:
        return self._arc.weight

    @property
    def start(self) -> int:
        return self.graph.offset + self._arc.start

    @property
    def end(self) -> int:
        return self.graph.offset + self._arc.end

    @property
    def text(self) -> str:
        """The source text under the item."""
        return self.graph.text[self._arc.start : self._arc.end]

    @property
    def origin(self) -> Origin | None:
        """The rule that made the item."""
        return self._arc.origin

    def __getitem__(self, name: str) -> Value:
        return self.attrs[name]

    def __contains__(self, name: str) -> bool:
        return name in self.attrs

    def get(self, name: str, default: Any = None) -> Any:
        return self.attrs.get(name, default)

    def children(self) -> list["Item"]:
        """The items of the level below that this one is related to."""
        if self.level is not None and (below := self.level.below) is not None:
            return below.related(self)
        graph = self.graph.below
        if graph is None:
            return []
        return [Item(graph, number) for number in self.graph.descend(self.arcs, graph)]

    def parents(self) -> list["Item"]:
        """The items of the level above that this one is related to."""
        above = self.level and self.level.above
        return [] if above is None else above.related(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Item) and self.graph is other.graph and self.number == other.number

    def __hash__(self) -> int:
        return hash((id(self.graph), self.number))

    def __repr__(self) -> str:
        attrs = "".join(f" {name}={'|'.join(values)}" for name, values in self.symbol.attrs)
        return f"<Item {self.label!r} {self.start}:{self.end}{attrs}>"


class Draft(Item):
    """An item that can be changed, to make a new graph with.

    It is a copy of an arc, or spans `arcs` between two nodes, or is `free` of any place.
    """

    __slots__ = ("_arcs", "free")

    def __init__(self, model: Item, arcs: Sequence[int] | None = None, free: bool = False) -> None:
        self.graph, self.number, self.level = model.graph, model.number, model.level
        self._arc = model.arc
        self._arcs = model.arcs if arcs is None else arcs
        self.free: bool = free or (isinstance(model, Draft) and model.free)
        if arcs is not None:
            self.number = NEW

    @property
    def arcs(self) -> Sequence[int]:
        return self._arcs

    def change(self, **fields: Any) -> None:
        self._arc = self._arc._replace(**fields)

    def __eq__(self, other: object) -> bool:
        return self is other

    __hash__ = object.__hash__
