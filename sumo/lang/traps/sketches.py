"""Sketches: what is known about the value of a variable without running the script."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from sumo.lang.syntax import tree
from sumo.lang.traps.vocabulary import ANYTHING, CHARACTERS, Vocabulary


class Contents(NamedTuple):
    """A graph or any other data, with the items that it holds or that can be made of it.

    `kind` is "text", "graph", "items", "table", "lexicon" or "pattern" where that is certain.
    `strings` lists the strings of a constant, or of an array of constants.
    """

    vocabulary: Vocabulary
    kind: str = ""
    strings: tuple[tree.Symbol, ...] | None = None


@dataclass(eq=False)
class Definition:
    """A pattern, a grammar, a block of constraints or a function, with the variables it sees."""

    node: tree.Node
    variables: "Variables"


@dataclass(eq=False)
class BuiltinStep:
    """A built-in such as `best`, or what a call such as `model(...)` gives."""

    name: str
    arguments: tuple["Sketch", ...] = ()
    call: tree.Call | None = None


@dataclass(eq=False)
class DocumentSketch:
    """The vocabulary of each level, from the lowest."""

    levels: dict[str, Vocabulary] = field(default_factory=lambda: {"characters": CHARACTERS})

    def name_of(self, key: str | int) -> str:
        if isinstance(key, str):
            return key
        return list(self.levels)[key - 1] if 0 < key <= len(self.levels) else f"level{key}"


class LevelSketch(NamedTuple):
    document: DocumentSketch
    name: str


@dataclass(eq=False)
class OneOf:
    """The value differs with the way that the script took."""

    choices: tuple["Sketch", ...]


class Variables:
    """One scope. It is also the sketch of a file that was imported under a name."""

    def __init__(self, parent: "Variables | None" = None) -> None:
        self.parent = parent
        self.own: dict[str, Sketch] = {}

    def find(self, name: str) -> "Sketch | None":
        scope: Variables | None = self
        while scope is not None and name not in scope.own:
            scope = scope.parent
        return None if scope is None else scope.own[name]

    def frozen_for(self, node: tree.Node) -> "Variables":
        """A pattern keeps the values that its variables had when it was defined."""
        frozen = Variables(self)
        frozen.own = {n: found for n in tree.names_in(node) if (found := self.find(n)) is not None}
        return frozen


Sketch = Contents | Definition | BuiltinStep | DocumentSketch | LevelSketch | OneOf | Variables
UNKNOWN_VALUE = Contents(ANYTHING)


def one_of(first: Sketch | None, second: Sketch) -> Sketch:
    if first is None or first == second:
        return second
    if isinstance(first, Contents) and isinstance(second, Contents):
        kind = first.kind if first.kind == second.kind else ""
        return Contents(first.vocabulary | second.vocabulary, kind)
    return OneOf(tuple(dict.fromkeys([*choices(first), *choices(second)])))


def choices(sketch: Sketch) -> Iterator[Sketch]:
    yield from sketch.choices if isinstance(sketch, OneOf) else [sketch]


def strings_of(sketch: Sketch) -> list[str] | None:
    """The strings that a value holds, if they are known."""
    if isinstance(sketch, Contents) and sketch.strings is not None:
        return [symbol.text for symbol in sketch.strings]
    if isinstance(sketch, Definition):
        parts = sketch.node.parts if isinstance(sketch.node, tree.Union) else (sketch.node,)
        if all(isinstance(part, tree.Symbol) for part in parts):
            return [part.text for part in parts if isinstance(part, tree.Symbol)]
    return None
