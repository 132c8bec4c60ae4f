"""Running `main` on input that brings levels of its own.

A script needs to know nothing of this. Given tokens and sentences replace those that it makes, at
the moment when it makes them. Whatever it has not made is added on top when it returns.
"""

from collections.abc import Sequence
from typing import Any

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
    if chunk.stream:
        return _FromStream(lowest, roles, given, chunk.stream)
    document = _Constrained(lowest, roles, given)
    for name, graph in levels:
        document.add(name, graph)
    return document


class _Constrained(Analysis):
    """A document whose input gave some of its levels, such as the tokens of a CoNLL-U file.

    A script reads every level through `levels`, so that is where the given ones replace its own.
    """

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


class _FromStream(_Constrained):
    """A stream of CG-3 or Apertium gives tokens, readings and sentences.

    Each of these levels is added when the script first names it. They cannot all be there from the
    start, because an analyzer that makes its own words may put other levels between them.
    """

    def __init__(
        self, characters: Graph, roles: Roles, given: dict[str, Sequence[Mark]], stream: Any
    ) -> None:
        self.stream = stream
        self._offered = {roles.tokens, roles.words, roles.sentences}
        super().__init__(characters, roles, given)

    def get(self, name: object) -> Level | None:
        from sumo.formats.streams.stream_levels import readings_graph, sentences_graph

        level = super().get(name)
        if level is not None or not isinstance(name, str) or name not in self._offered:
            return level
        if name == self.roles.tokens:
            self._made[name] = given_level(self._given[name], self._levels[0].graph)
            return self.add(name, self._made[name])
        make = readings_graph if name == self.roles.words else sentences_graph
        return self.add(name, make(self.stream, self[self.roles.tokens].graph))

    def finish(self) -> None:
        roles = self.roles
        # A level with no other role is the script's own words, whatever its name.
        others = roles.tokens, roles.sentences, roles.entities
        if all(level.name in others for level in self.levels[1:]):
            self.get(roles.words)
        self.get(roles.sentences)
        self._offered = set()
        super().finish()
