"""Running `main` on input that brings levels of its own.

A script needs to know nothing of this. Given tokens and sentences replace those that it makes, at
the moment when it makes them. Whatever it has not made is added on top when it returns.
"""

from collections.abc import Sequence

from sumo.analysis import Analysis
from sumo.doc.core.graph import Graph, characters
from sumo.doc.core.store import Store
from sumo.doc.document import Level
from sumo.formats.input.given_levels import given_level, imposed
from sumo.formats.input.readers import Chunk, Mark
from sumo.formats.roles import MARKUP, Roles
from sumo.formats.saved.packing import extracted
from sumo.formats.saved.sumo_json import rebuild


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
    """A script reads every level through `levels`, so that is where the given ones take over."""

    def __init__(self, characters: Graph, roles: Roles, given: dict[str, Sequence[Mark]]) -> None:
        self._given = given
        self._made: dict[str, Graph] = {}
        super().__init__(characters, roles)

    @property
    def levels(self) -> list[Level]:
        for number, level in enumerate(self._levels):
            if (
                number
                and level.name in self._given
                and self._made.get(level.name) is not level.graph
            ):
                level.graph = self._made[level.name] = self._conformed(level, number)
        return self._levels

    @levels.setter
    def levels(self, levels: list[Level]) -> None:
        self._levels = levels

    def get(self, name: object) -> Level | None:
        level = super().get(name)
        if level is None and name == MARKUP and name in self._given:
            return Level(MARKUP, given_level(self._given[MARKUP], self._levels[0].graph))
        return level

    def finish(self) -> None:
        super().finish()
        for name in self._given:
            if all(level.name != name for level in self.levels):
                self.add(name, self._levels[0].graph)

    def _conformed(self, level: Level, number: int) -> Graph:
        marks = self._given[level.name]
        if level.name == self.roles.tokens and level.graph.below is not None:
            return imposed(marks, level.graph, level.graph.below)
        lower = number - 1 if level.name == self.roles.sentences else 0
        return given_level(marks, level.graph.below or self._levels[lower].graph)
