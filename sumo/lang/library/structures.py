"""Structures as scripts see them. They are of type `sumo`, like documents."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from sumo import wfst
from sumo.doc.document import Document, Level, spare_store
from sumo.doc.editing import relate
from sumo.doc.structures import layers
from sumo.doc.structures.conversion import NotFinite, document_of, graph_of_machine, structure_of
from sumo.doc.structures.pairing import related
from sumo.doc.structures.structure import Structure
from sumo.errors import ScriptError
from sumo.lang.interpreter.types import Field, Members
from sumo.lang.library import display
from sumo.lang.library.documents import (
    SUMO,
    Levels,
    Related,
    items_of,
    level_number,
    machine_of,
    set_graph,
)
from sumo.lang.library.item_members import ItemPath, written
from sumo.wfst.machine import Machine


class Expression:
    """The value of a structure expression.

    A script that reads its members gets those of a document, and may change that document. With a
    cycle or a class of items there is none, and each level's graph is a machine.
    """

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        self._seen: list[Any] = []

    @cached_property
    def document(self) -> Document | None:
        try:
            document = document_of(self._structure, spare_store())
        except NotFinite:
            return None
        self._seen = _contents(document)
        return document

    @property
    def structure(self) -> Structure:
        if self._seen and self.document and self._seen != _contents(self.document):
            self._structure, self._seen = structure_of(self.document), _contents(self.document)
        return self._structure

    def change(self, number: int, layer: layers.Layer, related: bool) -> None:
        stack, links = list(self._structure.layers), list(self._structure.links)
        stack[number] = layer
        kept = [() if number - n in (0, 1) and not related else x for n, x in enumerate(links)]
        self._structure = Structure(stack, kept)

    @property
    def names(self) -> list[str]:
        return self.structure.names

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def state(self) -> dict[str, Any]:
        return {"structure": self.structure}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Expression":
        return cls(state["structure"])


def _contents(document: Document) -> list[Any]:
    return [(level.name, level.graph) for level in document.levels]


def as_structure(value: Any) -> Structure:
    """Of a structure, a document, or the automaton or graph of one level."""
    if isinstance(value, Expression):
        return value.structure
    if isinstance(value, Document):
        return structure_of(value)
    if not isinstance(value, Machine):
        value = machine_of(value)
    if not value.is_automaton:
        hint = "Make two levels of it with < >, or take one side with `,u` or `,l`."
        raise ScriptError("a level is an automaton, and this is a transducer", hint)
    return Structure.of(value)


def as_document(value: Any) -> Document:
    if isinstance(value, Document):
        return value
    # The second conversion raises the reason why there is none.
    return value.document or document_of(value.structure, spare_store())


def put(level: Level, value: Any) -> None:
    """Give a level the lowest level of a structure. The others go on top of it, still related."""
    given, document = as_document(value), level.document
    assert document is not None
    if level.above is not None and len(given.levels) > 1:
        hint = f"Delete the levels above {level.name}, or take one level with `,u` or `,l`."
        raise ScriptError("a structure of several levels can only go on top", hint)
    set_graph(level, given.levels[0].graph)
    below = _renumbering(given.levels[0], level)
    for source in given.levels[1:]:
        name = source.name
        if name in document or name.removeprefix("level").isdecimal():
            name = f"level{len(document.levels) + 1}"
        new = Level(name, None, document)
        set_graph(new, source.graph)
        above = _renumbering(source, new)
        ties = source.relations()
        relate(new, [t._replace(upper=above(t.upper), lower=below(t.lower)) for t in ties])
        below = above


def _renumbering(old: Level, new: Level) -> Any:
    """Finds the arcs of a level in a copy of it, by walking the two side by side."""
    twins: dict[int, set[int]] = {}
    nodes: dict[int, set[int]] = {0: {0}}
    for item in old:
        for node in nodes.get(item.arc.tail, ()):
            for number in new.graph.leaving(node):
                if (arc := new.graph.arc(number)).symbol == item.symbol:
                    twins.setdefault(item.number, set()).add(number)
                    nodes.setdefault(item.arc.head, set()).add(arc.head)
    return lambda arcs: tuple(sorted({n for arc in arcs for n in twins.get(arc, ())}))


class Layers:
    """`S.level`, where there is no document."""

    def __init__(self, owner: Expression) -> None:
        self.owner = owner

    def __len__(self) -> int:
        return len(self.owner.structure.layers)

    def __iter__(self) -> Iterator["LayerView"]:
        return (LayerView(self.owner, number) for number in range(len(self)))


class LayerView:
    def __init__(self, owner: Expression, number: int) -> None:
        self.owner, self.number = owner, number

    @property
    def layer(self) -> layers.Layer:
        return self.owner.structure.layers[self.number]

    @property
    def name(self) -> str:
        return self.owner.names[self.number]

    @property
    def graph(self) -> Machine:
        return self.owner.structure.machine(self.number)

    def rename(self, name: str | None) -> None:
        if not name or (name != self.name and name in self.owner):
            hint = "Each has a name of its own."
            raise ScriptError(f"a level cannot be named {name or ''!r}", hint)
        self.owner.change(self.number, self.layer._replace(name=name), True)

    def replace(self, value: Any) -> None:
        if value is None or len((given := as_structure(value)).layers) > 1:
            raise ScriptError("this level takes an automaton or a graph")
        self.owner.change(self.number, given.layers[0]._replace(name=self.layer.name), False)

    def __str__(self) -> str:
        machine = self.graph
        count = wfst.path_count(machine)
        if count is None or count > display.MOST_SHOWN:
            return f"{self.name}: {wfst.signature(machine)}"
        found = [(" ".join(map(_shown, p.upper)), p.weight) for p in wfst.paths(machine)]
        return f"{self.name}: {display.alternatives(found, machine.semiring.one)}"


def _shown(label: Any) -> str:
    return written(label.witness()) if label.witness() else str(label)


def _levels(value: Expression) -> Any:
    return Layers(value) if value.document is None else Levels(value.document)


def _layer(levels: Layers, index: Any) -> LayerView:
    return LayerView(levels.owner, level_number(levels.owner.names, index))


def _listed(view: LayerView) -> list[Related]:
    """The relations with the level below, as paths that stand in no level."""

    def path(labels: Any) -> ItemPath:
        return ItemPath(items_of(graph_of_machine(wfst.string(labels), spare_store())))

    if not view.number:
        return []
    pairs = wfst.paths(related(view.owner.structure, view.number - 1), "relations")
    return [Related(path(pair.upper), path(pair.lower)) for pair in pairs]


def _relations(value: Expression) -> list[Related]:
    if value.document is None:
        return [relation for view in Layers(value) for relation in _listed(view)]
    return SUMO.fields["relations"].get(value.document)


STRUCTURE = Members(
    {
        "level": Field("levels", _levels),
        "text": Field("string", lambda value: as_document(value).text),
        "relations": Field("array relation", _relations),
    },
    labels=lambda value: [display.labels(level) for level in as_document(value).levels],
    text=lambda value: "\n".join(map(str, Layers(value))),
)
LAYERS = Members(get_index=_layer, element="level")
LAYER = Members(
    {
        "graph": Field("graph|level|wfst|sumo", lambda view: view.graph, LayerView.replace),
        "name": Field("string", lambda view: view.name, LayerView.rename),
        "relations": Field("array relation", _listed),
    },
    element="item",
    pattern=lambda view: view.graph,
)


def number_in(value: Any, index: Any) -> int:
    """Where a level of a document or of a structure is, from 0."""
    if isinstance(value, Document):
        return level_number([level.name for level in value.levels], index)
    return level_number(value.names, index)
