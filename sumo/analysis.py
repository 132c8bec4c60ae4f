"""The documents that an analyzer returns: they write themselves, and pickle."""

from functools import cached_property
from typing import Any

from sumo.doc.core.graph import Graph
from sumo.doc.core.store import Store
from sumo.doc.document import Document, Level
from sumo.drawable import Drawable
from sumo.errors import ScriptError
from sumo.formats.output.writers import Output, Readings
from sumo.formats.roles import Roles


class Analysis(Document, Drawable):
    """One run of `main`, with the roles that the script gives to its levels."""

    def __init__(self, characters: Graph, roles: Roles) -> None:
        super().__init__(characters)
        self.roles = roles

    @property
    def chunks(self) -> list["Analysis"]:
        """The documents that `main` ran on. Only these keep the record of every step."""
        return [self]

    def deciding_level(self) -> Level:
        return self.roles.word_level(self)

    def to_text(self, readings: Readings = "best") -> str:
        return self._written("text", readings)

    def to_conllu(self, readings: Readings = "best") -> str:
        return self._written("conllu", readings)

    def to_json(self, readings: Readings = "best") -> str:
        """JSON Lines, a chunk to a line."""
        return self._written("json", readings)

    def to_xml(self, readings: Readings = "best") -> str:
        return self._written("xml", readings)

    def to_cg(self, readings: Readings = "best", bare: bool = False) -> str:
        return self._written("cg-bare" if bare else "cg", readings)

    def to_apertium(self, readings: Readings = "best") -> str:
        return self._written("apertium", readings)

    def to_sumo(self) -> str:
        return self._written("sumo", "all")

    def finish(self) -> None:
        """Called when `main` has returned. The writers trust spans and item numbers."""
        if (level := self.foreign_level()) is not None:
            hint = "Make it from this document's levels, with apply or rewrite."
            raise ScriptError(f"level {level.name!r} has the graph of another text", hint)

    def packed(self) -> tuple[list[str], Any]:
        from sumo.formats.saved.packing import pack

        return [level.name for level in self.levels], pack([level.graph for level in self.levels])

    def __reduce__(self) -> tuple[Any, ...]:
        return Unpacked, (self.text, self.start, self.roles, self.packed())

    def _written(self, format: str, readings: Readings) -> str:
        if readings not in ("best", "all") and not (isinstance(readings, int) and readings > 0):
            raise ValueError(f"readings is {readings!r}, not 'best', 'all' or a number of paths")
        output = Output(format, readings)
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
        from sumo.formats.saved.packing import join

        parts, names = [], []  # type: ignore[var-annotated]
        for chunk in self.chunks:
            own_names, graphs = chunk.packed()
            names += own_names[len(names) :]
            start = chunk.start - self.start
            parts.append((start, start + len(chunk.text), graphs))
        joined = join(Store(), self.text, self.start, parts)
        return [Level(name, graph, self) for name, graph in zip(names, joined, strict=True)]


class Unpacked(_Assembled):
    """A chunk that another process analysed."""

    def __init__(self, text: str, start: int, roles: Roles, packed: tuple[list[str], Any]) -> None:
        super().__init__(text, start, roles)
        self._packed = packed

    def packed(self) -> tuple[list[str], Any]:
        return self._packed


class Joined(_Assembled):
    """A text of several chunks, or of one with blank lines around it."""

    def __init__(self, text: str, chunks: list[Analysis]) -> None:
        super().__init__(text, 0, chunks[0].roles)
        self._chunks = chunks

    @property
    def chunks(self) -> list[Analysis]:
        return self._chunks

    def __reduce__(self) -> tuple[Any, ...]:
        return Joined, (self.text, self._chunks)
