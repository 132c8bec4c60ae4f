# distutils: language = c++
# cython: binding=True
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Documents: a text and the levels built over it.

A level is a name and a graph, and the algorithms on graphs are in `core`. This module is compiled
only because `main` reads and sets levels for every chunk.
"""

from _thread import _local
from collections.abc import Callable, Collection, Iterator
from typing import TYPE_CHECKING, Any, Literal

from cython.cimports.sumo.doc.core.graph import Graph, characters

from sumo.doc.core import paths
from sumo.doc.core.relations import Descendants, Relation, common_ancestor, relations
from sumo.doc.core.store import Store
from sumo.doc.items import Item, columns_of, items_in
from sumo.drawable import Public
from sumo.limits import limit

_SPARE = _local()


def spare_store() -> Store:
    """This thread's store for graphs that belong to no analysis, such as those of the shell."""
    store = getattr(_SPARE, "store", None)
    if store is None or store.size > limit("items"):
        store = _SPARE.store = Store()
    return store


class Pending:
    """A graph that is made when it is first needed: `step` is called on the graph of `source`."""

    def __init__(self, step: Callable[[Any], Graph], source: Any) -> None:
        self.step, self.source = step, source

    def build(self) -> Graph:
        if self.made is None:
            source = self.source.build() if isinstance(self.source, Pending) else self.source
            self.made = self.step(source)
        return self.made


class LevelBase:
    """LevelBase(name, graph, document=None)\n--\n
    The compiled part of `Level`.

    Relations to the level below are normally read from how the graphs were made. A script may also
    state them itself, and then they may overlap. `stated` holds this level's graph, the graph
    below, and the relations stated between them; it is ignored once either graph has been replaced.
    """

    if TYPE_CHECKING:
        name: str
        document: "Document | None"
        pending: Pending | None
        stated: tuple[Graph, Graph, list[Relation]] | None
        descendants: dict[Any, Descendants]

    def __init__(self, name: str, graph: Any, document: "Document | None" = None) -> None:
        self.name, self.document = name, document
        if isinstance(graph, Pending):
            self.pending = graph
        else:
            self.built = graph

    @property
    def graph(self) -> Graph:
        if self.pending is not None:
            self.graph = self.document.build(self.name, self.pending)  # type: ignore[union-attr]
        return self.built

    @graph.setter
    def graph(self, graph: Graph) -> None:
        self.built, self.pending = graph, None


class Level(LevelBase, Public):
    """One level of a document, such as its words: a graph of items, each path a reading.

    `name` is the level's name. `for item in level` gives every item, on whatever path, and
    `len(level)` counts them.
    """

    __slots__ = ()
    _public = "best columns name paths to_networkx"

    def best(self) -> list[Item]:
        """The items of the cheapest path."""
        items = []
        for graph in self._best_graphs():
            items += items_in(graph, self)
        return items

    def columns(self, *names: str, readings: Literal["best", "all"] = "best") -> dict[str, list]:
        """The best path as a list for each column, which `pandas.DataFrame` or Polars can take.

        A name is `label`, `start`, `end`, `weight`, `text` or an attribute. With no name, these
        are the first four and every attribute. An item that lacks an attribute has None, and
        several values are joined by `|`. `@start` is an attribute that is itself named `start`.
        With `readings="all"`, there is a row for every item of the graph.
        """
        if readings not in ("best", "all"):
            raise ValueError(f"readings is {readings!r}, not 'best' or 'all'")
        if not all([isinstance(name, str) for name in names]):  # noqa: C419 (a generator is slow)
            raise TypeError("give each name as a string of its own: columns('label', 'upos')")
        return columns_of(self._best_graphs() if readings == "best" else [self.graph], names)

    def _best_graphs(self) -> list[Graph]:
        return [self.best_graph()]

    def placed(self, item: Item) -> Item:
        """One of this level's items, in a graph that is related to those of the other levels."""
        return item

    def best_graph(self) -> Graph:
        """The best path. Below the deciding level, it is the one under that level's best."""
        levels = self.document.levels if self.document else []
        if self.document and not self.graph.linear and self in levels:
            deciding = self.document.deciding_level()
            if deciding in levels[levels.index(self) + 1 :]:
                return paths.path_under(paths.best_path(deciding.graph), self.graph)
        return paths.best_path(self.graph)

    def paths(self, count: int) -> list[list[Item]]:
        """The `count` cheapest paths, cheapest first."""
        return [items_in(path, self) for path in paths.best_paths(self.graph, count)]

    def __iter__(self) -> Iterator[Item]:
        """Every item, on whatever path, in topological order."""
        return iter(items_in(self.graph, self))

    def __len__(self) -> int:
        return len(self.graph)

    def __bool__(self) -> bool:
        return True

    def __copy__(self) -> "Level":
        copied = Level(self.name, self.graph, self.document)
        copied.stated = self.stated
        return copied

    def __repr__(self) -> str:
        return f"<Level {self.name!r}: {len(self)} items>"

    @property
    def below(self) -> "Level | None":
        return self._neighbour(-1)

    @property
    def above(self) -> "Level | None":
        return self._neighbour(1)

    def relations(self) -> list[Relation]:
        """The ties to the level below, by arc numbers."""
        below = self.below
        if below is None:
            return []
        if self.stated and self.stated[:2] == (self.graph, below.graph):
            return self.stated[2]
        return relations(self.graph, below.graph)

    def related(self, item: Item) -> list[Item]:
        """The items of this level that lie over or under an item of another."""
        ancestor = common_ancestor(self.graph, item.graph)
        if ancestor is None:
            return []
        key = (self.graph, ancestor)
        self.descendants = self.descendants or {}
        if key not in self.descendants:
            self.descendants[key] = Descendants(*key)
        arcs = self.descendants[key].of(item.graph.descend(item.arcs, ancestor))
        return [Item(self.graph, arc, self) for arc in arcs]

    def to_networkx(self) -> Any:
        """A `MultiDiGraph` whose edges carry `label`, `weight`, `start`, `end` and `attrs`."""
        from sumo.doc.networkx_graphs import item_graph

        graph = paths.settle(self.graph)
        return item_graph(self.name, graph.nodes, items_in(graph, self))

    def _neighbour(self, step: int) -> "Level | None":
        levels = self.document.levels if self.document else []
        at = levels.index(self) + step if self in levels else -1
        return levels[at] if 0 <= at < len(levels) else None


class Document:
    """Levels over one text, lowest first. `start` is where the text starts in its file."""

    wanted: Collection[str] | None = None
    """The names of the levels that will be read, if that is known before they are built."""
    eager: Collection[str] | None = None
    """The levels to build at once, if not all. A script may leave others until they are read."""

    def __init__(self, letters: Graph) -> None:
        self.text: str = letters.text
        self.start: int = letters.offset
        self.store: Store = letters.store
        self.levels = [Level("characters", letters, self)]

    @classmethod
    def of(cls, text: str, start: int = 0, store: Store | None = None) -> "Document":
        return cls(characters(store or Store(), text, start))

    def add(self, name: str, graph: Graph) -> Level:
        """Put a level on top."""
        self.levels.append(Level(name, graph, self))
        return self.levels[-1]

    def build(self, name: str, pending: Pending) -> Graph:
        """Make the graph of a level that was left until it was read."""
        return pending.build()

    def copy(self) -> "Document":
        """A document with the same graphs, whose levels can be changed apart."""
        copied = Document(self.levels[0].graph)
        copied.levels.clear()
        for level in self.levels:
            copied.add(level.name, level.graph).stated = level.stated
        return copied

    def state(self) -> dict[str, Any]:
        from sumo.doc.structures.conversion import structure_of

        return {"structure": structure_of(self)}

    @staticmethod
    def from_state(state: dict[str, Any]) -> "Document":
        from sumo.doc.structures.conversion import document_of

        return document_of(state["structure"], spare_store())

    def deciding_level(self) -> Level:
        """The level whose best path chooses those of the levels under it."""
        return self.levels[0]

    def release(self) -> None:
        """Drop the levels, which refer back to the document, so that memory is freed at once."""
        self.levels.clear()

    def get(self, name: object) -> Level | None:
        if not isinstance(name, str):
            return None
        text: str = str(name)
        levels: list = self.levels
        level: LevelBase
        for level in levels:
            if level.name is text or (len(level.name) == len(text) and level.name == text):
                return level  # type: ignore[return-value]
        return None

    def foreign_level(self) -> Level | None:
        """The first level whose graph belongs to another text."""
        store, text = self.store, self.text
        level: LevelBase
        for level in self.levels:
            graph: Graph = level.built
            if graph is not None and (graph.store is not store or graph.text != text):
                return level
        return None

    def empty_level(self) -> Level | None:
        """The first level that has no path, of those that have been built."""
        level: LevelBase
        for level in self.levels:
            if level.built is not None and level.built.is_void():
                return level
        return None

    def __contains__(self, name: object) -> bool:
        return self.get(name) is not None

    def __getitem__(self, name: object) -> Level:
        level = self.get(name)
        if level is None:
            known = ", ".join(level.name for level in self.levels)
            raise KeyError(f"no level is named {name!r}; the levels are {known}")
        return level

    def __repr__(self) -> str:
        levels = ", ".join(f"{level.name}: {len(level)}" for level in self.levels)
        return f"<Document {self.text[:40]!r} ({levels})>"
