"""Running `main` on input that brings levels of its own.

A script needs to know nothing of this. Given tokens and sentences replace those that it makes, at
the moment when it makes them; they and the markup are there for a script that asks for them.
"""

from collections.abc import Sequence
from typing import Any

from sumo.analysis import Analysis
from sumo.doc.document import Level
from sumo.doc.graph import Graph, characters
from sumo.doc.store import Store
from sumo.formats.assembly import extracted
from sumo.formats.lattices import rebuild
from sumo.formats.marks import given_level, imposed
from sumo.formats.readers import Chunk, Mark
from sumo.formats.roles import MARKUP, Roles


def prepared(chunk: Chunk, store: Store, roles: Roles) -> Analysis:
    if chunk.runs is None:
        letters = characters(store, chunk.text, chunk.start)
    else:
        letters = extracted(store, chunk.text, chunk.start, list(chunk.runs))
    (_, lowest), *levels = rebuild(letters, chunk.levels)
    given = {name if name == MARKUP else getattr(roles, name): marks for name, marks in chunk.given}
    document = _Constrained(lowest, roles, given)
    for name, graph in levels:
        document.add(name, graph)
    return document


class _Constrained(Analysis):
    def __init__(self, characters: Graph, roles: Roles, given: dict[str, Sequence[Mark]]) -> None:
        super().__init__(characters, roles)
        self.given = given

    def add(self, name: str, graph: Graph) -> Level:
        self.levels.append(_Watched(name, graph, self))
        return self.levels[-1]

    def get(self, name: str) -> Level | None:
        level = super().get(name)
        if level is None and name in self.given:
            return self.add(name, self.levels[0].graph)
        return level

    def finish(self) -> None:
        for name in self.given:
            self.get(name)

    def constrained(self, level: Level) -> Graph:
        """What a level's graph must be, in view of its name."""
        marks = self.given.get(level.name)
        if marks is None:
            return level.graph
        lower = level.graph.below
        if level.name == self.roles.tokens and lower is not None:
            return imposed(marks, level.graph, lower)
        if level.name == self.roles.sentences:
            return given_level(marks, self.roles.word_level(self).graph)
        return given_level(marks, self.levels[0].graph)


class _Watched(Level):
    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, value)
        if name in ("name", "graph", "document") and hasattr(self, "document"):
            super().__setattr__("graph", self.document.constrained(self))  # type: ignore[union-attr]
