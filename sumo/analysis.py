"""The documents that an analyzer returns: they write themselves, and pickle."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from sumo.doc.core.graph import Graph
from sumo.doc.core.store import Store
from sumo.doc.document import Document, Level, Pending
from sumo.doc.items import Item, items_in
from sumo.drawable import Drawable
from sumo.errors import Place, ScriptError
from sumo.formats.output.writers import Output, Readings
from sumo.formats.roles import Roles

if TYPE_CHECKING:
    from sumo.formats.input.readers import Chunk
    from sumo.formats.output.broken_rules import BrokenRule


class Analysis(Document, Drawable):
    """The document that an analyzer makes of a text: levels of items, over its characters.

    `doc["words"]` is a level by name, and `levels` lists them all, lowest first. `text` is the
    source, and `start` its offset in the file. `place` has the `file`, `line` and `column` where
    it starts. In JSON Lines or CSV, `record` is the number of its record, from 1.

    The methods that write it take `readings`: `"best"` for the best path, `"all"` for the whole
    graph, or a number of paths. A document can be pickled, and a notebook draws it.
    """

    _public = """
        text start levels place record fields chunks draw printed broken_rules
        to_text to_conllu to_json to_xml to_cg to_apertium to_sumo
    """
    place = Place("<text>", 1, 1)
    """Where the text starts in the input."""
    record = 0
    """In JSON Lines or CSV, the number of the record, from 1."""
    _fields: dict[str, Any] | None = None
    builder: Callable[[str, Pending], Graph] | None = None
    """The analyzer's way to build a level after `main` has returned."""

    def __init__(self, characters: Graph, roles: Roles) -> None:
        super().__init__(characters)
        self.roles = roles

    def read_from(self, chunk: "Chunk") -> None:
        self.place, self.record, self._fields = chunk.place, chunk.record, chunk.fields

    @property
    def fields(self) -> dict[str, Any]:
        """The other fields of the JSON Lines or CSV record that the text came from."""
        return self._fields or {}

    @property
    def chunks(self) -> list["Analysis"]:
        """The documents that `main` ran on, usually one for each paragraph.

        Only these keep the record of every step.
        """
        return [self]

    def build(self, name: str, pending: Pending) -> Graph:
        return self.builder(name, pending) if self.builder else pending.build()

    def deciding_level(self) -> Level:
        return self.roles.word_level(self)

    def to_text(self, readings: Readings = "best") -> str:
        """A table for people, as `sumo run` prints by default."""
        return self._written("text", readings)

    def to_conllu(
        self, readings: Readings = "best", fill: Sequence[str] = (), flat_tree: bool = False
    ) -> str:
        """CoNLL-U, the format of Universal Dependencies.

        With `fill`, a sentence that was read from CoNLL-U is written as it was, with only those
        columns changed. `flat_tree` attaches every word to the first, for tools that need a tree.
        """
        if not fill:
            return self._written("conllu", readings, flat_tree=flat_tree)
        from sumo.formats.output.filling import columns_named

        columns = columns_named(fill if isinstance(fill, str) else ",".join(fill))
        end = "\r\n" if "\r\n" in self.text else "\n"
        return self._written("conllu", readings, fill=columns, flat_tree=flat_tree) + 2 * end

    def to_json(self, readings: Readings = "best") -> str:
        """JSON Lines, a chunk to a line."""
        return self._written("json", readings)

    def to_xml(self, readings: Readings = "best") -> str:
        """XML, with an element for each item."""
        return self._written("xml", readings)

    def to_cg(self, readings: Readings = "best", bare: bool = False) -> str:
        """The stream of VISL CG-3. With `bare`, tags have no attribute names."""
        return self._written("cg-bare" if bare else "cg", readings)

    def to_apertium(self, readings: Readings = "best") -> str:
        """The stream of Apertium."""
        return self._written("apertium", readings)

    def to_sumo(self) -> str:
        """The format that loses nothing, and can be read again as input."""
        return self._written("sumo", "all")

    def printed(self, what: str = "label") -> str:
        """What `sumo run --print` gives: words between spaces, or running text."""
        output = Output(printed=tuple(what.split("/")))
        if not output.respelling(self.roles):
            return self._written("text", "best", printed=output.printed)
        parts: list[str] = []
        reached = 0
        for chunk in self.chunks:
            start = chunk.start - self.start
            parts += self.text[reached:start], output.write(chunk, self.roles).decode()
            reached = start + len(chunk.text)
        return "".join([*parts, self.text[reached:]])

    def broken_rules(self) -> list["BrokenRule"]:
        """The bans that the best path breaks, because every path broke some."""
        for level in self.levels:
            if level.graph.violations:
                from sumo.formats.output.broken_rules import find_broken

                return find_broken(self)
        return []

    def finish(self) -> None:
        """Called when `main` has returned. The writers trust spans and item numbers."""
        if (level := self.foreign_level()) is not None:
            hint = "Make it from this document's levels, with apply or rewrite."
            raise ScriptError(f"level {level.name!r} has the graph of another text", hint)

    def packed(self) -> tuple[list[str], Any]:
        from sumo.formats.saved.packing import pack

        return [level.name for level in self.levels], pack([level.graph for level in self.levels])

    def __reduce__(self) -> tuple[Any, ...]:
        known = {"place": self.place, "record": self.record, "_fields": self._fields}
        known["_broken"] = self.broken_rules()
        return Unpacked, (self.text, self.start, self.roles, self.packed()), known

    def _written(self, format: str, readings: Readings, **more: Any) -> str:
        if readings not in ("best", "all") and not (isinstance(readings, int) and readings > 0):
            raise ValueError(f"readings is {readings!r}, not 'best', 'all' or a number of paths")
        output = Output(format, readings, **more)
        chunks = [output.write(c, self.roles, str(n)) for n, c in enumerate(self.chunks, 1)]
        return b"".join(chunks).join(output.frame).decode()


class _Assembled(Analysis):
    """A document whose levels are put together from packed ones when someone first asks."""

    def __init__(self, text: str, start: int, roles: Roles) -> None:
        self.text, self.start, self.roles = text, start, roles

    @cached_property
    def store(self) -> Store:  # type: ignore[override]
        return self.levels[0].graph.store

    @cached_property
    def levels(self) -> list[Level]:  # type: ignore[override]
        named = zip(self.packed()[0], self._graphs, strict=True)
        return [Level(name, graph, self) for name, graph in named]

    @cached_property
    def _graphs(self) -> list[Graph]:
        from sumo.formats.saved.packing import join

        parts = []
        for chunk in self.chunks:
            start = chunk.start - self.start
            parts.append((start, start + len(chunk.text), chunk.packed()[1]))
        return join(Store(), self.text, self.start, parts)


class Unpacked(_Assembled):
    """A chunk that another process analysed."""

    def __init__(self, text: str, start: int, roles: Roles, packed: tuple[list[str], Any]) -> None:
        super().__init__(text, start, roles)
        self._packed = packed
        self._broken: list[BrokenRule] = []

    def broken_rules(self) -> list["BrokenRule"]:
        return list(self._broken)

    def packed(self) -> tuple[list[str], Any]:
        return self._packed


class _JoinedLevel(Level):
    """Its best path is read from those of its chunks, so that most programs join no graphs."""

    _parts: list[Level]

    def placed(self, item: Item) -> Item:
        if item.graph.store is self.graph.store:
            return item
        return self._by_span.get((item.start, item.end, item.symbol), item)

    @cached_property
    def _by_span(self) -> dict[tuple[int, int, Any], Item]:
        items = *self, *items_in(self.best_graph(), self)
        return {(item.start, item.end, item.symbol): item for item in items}

    def _best_graphs(self) -> list[Graph]:
        return [part.best_graph() for part in self._parts]


class Joined(_Assembled):
    """A text of several chunks, or of one with blank lines around it."""

    def __init__(self, text: str, chunks: list[Analysis]) -> None:
        super().__init__(text, 0, chunks[0].roles)
        self._chunks = chunks

    @cached_property
    def levels(self) -> list[Level]:  # type: ignore[override]
        names: list[str] = []
        for chunk in self._chunks:
            names += [level.name for level in chunk.levels[len(names) :]]
        # The lowest level also has the characters between the chunks.
        levels = [Level(names[0], Pending(self._graph, 0), self)]
        for number, name in enumerate(names[1:], 1):
            level = _JoinedLevel(name, Pending(self._graph, number), self)
            level._parts = [c.levels[number] for c in self._chunks if number < len(c.levels)]
            levels.append(level)
        return levels

    def _graph(self, number: int) -> Graph:
        return self._graphs[number]

    @property
    def chunks(self) -> list[Analysis]:
        return self._chunks

    def broken_rules(self) -> list["BrokenRule"]:
        return [rule for chunk in self._chunks for rule in chunk.broken_rules()]

    def __reduce__(self) -> tuple[Any, ...]:
        return Joined, (self.text, self._chunks)
