"""Documents as structures, and structures as documents."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise

from sumo import wfst
from sumo.doc.core.graph import ArcView, Graph
from sumo.doc.core.graph_builder import build, grafted
from sumo.doc.core.paths import best_path, settle
from sumo.doc.core.relations import Relation
from sumo.doc.core.store import Store
from sumo.doc.document import Document
from sumo.doc.editing import Place, relate
from sumo.doc.structures.layers import (
    END,
    Layer,
    Stretch,
    joined,
    of_graph,
    of_machine,
    single,
)
from sumo.doc.structures.structure import JOINT, TIE, Link, Structure
from sumo.errors import InputError, ScriptError
from sumo.wfst.labels.label import Label, Symbol
from sumo.wfst.lookup_strings import members
from sumo.wfst.machine import Machine
from sumo.wfst.semirings import TROPICAL

MOST_LISTED = 1000
"""A class of up to this many items is written out in a graph."""


class NotFinite(ScriptError):
    """A level has no graph: it has a cycle, or a class of items."""


def structure_of(document: Document) -> Structure:
    settled = document.copy()
    for level in settled.levels:
        level.graph = settle(level.graph)
    layers = [of_graph(level.graph, level.name) for level in settled.levels]
    links = []
    for level, (lower, upper) in zip(settled.levels[1:], pairwise(layers), strict=True):
        sides = _Stretcher(lower), _Stretcher(upper)
        ties = level.relations()
        links.append(tuple(Link(TIE, sides[0].of(t.lower), sides[1].of(t.upper)) for t in ties))
    settled.release()
    return Structure(layers, links, (document.text, document.start))


class _Stretcher:
    def __init__(self, layer: Layer) -> None:
        self.layer, self.leaving = layer, layer.leaving()

    def of(self, arcs: Sequence[int]) -> Stretch:
        """Arcs are in topological order, so a hole lies before the last one."""
        parts = [single(self.layer.edges[number], number) for number in arcs]
        last = max(arcs)
        return joined(parts, self.layer, lambda q: [n for n in self.leaving.get(q, ()) if n < last])


def document_of(structure: Structure, store: Store) -> Document:
    """Without a text of its own, the document's is the best path of its lowest level."""
    layers = [layer.converted(TROPICAL) for layer in structure.layers]
    shapes = [Shape(layer, store) for layer in layers]
    text, offset = structure.text or (shapes[0].spelling(), 0)
    names = structure.names
    places = shapes[0].places() if structure.text else shapes[0].laid_out(text)
    document = Document(grafted(shapes[0].graph, text, offset, places, None))
    document.levels[0].name = names[0]
    for (lower, upper), links in zip(pairwise(shapes), structure.links, strict=True):
        graph = grafted(upper.graph, text, offset, upper.places(bool(structure.text)), None)
        ties = [
            Relation(upper.arcs(link.upper), lower.arcs(link.lower))
            for link in links
            if link.kind != JOINT
        ]
        relate(document.add(names[len(document.levels)], graph), ties)
    return document


def graph_of_machine(machine: Machine, store: Store, text: tuple[str, int] | None = None) -> Graph:
    """The paths of an automaton, related to nothing. In a given text, they cover none of it."""
    shape = Shape(of_machine(wfst.convert(machine, TROPICAL)), store)
    if text is not None:
        return grafted(shape.graph, *text, shape.places(False), None)
    own = shape.spelling()
    return grafted(shape.graph, own, 0, shape.laid_out(own), None)


def symbols_of(label: Label | Symbol) -> list[Symbol]:
    if isinstance(label, Symbol):
        return [label]
    if symbol := label.witness():
        return [symbol]
    sizes = [cube.names.size for cube in label.cubes]
    if label.marks or None in sizes or sum(filter(None, sizes)) > MOST_LISTED:
        hint = "Give each item a label."
        raise NotFinite(f"{label} is a class of items, and a graph is made of items", hint)
    return members(label)


class Shape:
    """The graph of an acyclic layer, before it has a text. Each arc's `start` is its edge."""

    def __init__(self, layer: Layer, store: Store) -> None:
        self.layer = layer
        views = []
        for number in layer.live():
            tail, head, label, weight, span = layer.edges[number]
            for symbol in symbols_of(label) if label else [None]:
                views.append(ArcView(tail, head, symbol, weight, number, number, *(span or ())[2:]))  # type: ignore[arg-type]
        try:
            self.graph = build(store, " " * len(layer.edges), 0, views, END)
        except InputError:
            hint = "Bound its repetitions."
            raise NotFinite("this level has a cycle, and a text's graph cannot", hint) from None
        self.views = [self.graph.arc(number) for number in range(len(self.graph))]
        self.numbers: dict[int, list[int]] = {}
        for number, view in enumerate(self.views):
            self.numbers.setdefault(view.start, []).append(number)

    def arcs(self, stretch: Stretch) -> tuple[int, ...]:
        return tuple(sorted(n for e in stretch.live(self.layer) for n in self.numbers.get(e, ())))

    def places(self, own: bool = True) -> Iterator[Place]:
        """The spans that the edges have, or else none."""
        for view in self.views:
            span = self.layer.edges[view.start].span if own else None
            yield (span[0], span[1], view.gap, ()) if span else (0, 0, view.gap, ())

    @cached_property
    def _best(self) -> list[ArcView]:
        best = best_path(self.graph)
        return [self.views[number] for number in best.descend(range(len(best)), self.graph)]

    @cached_property
    def _separator(self) -> str:
        return " " if any(len(view.symbol.label) > 1 for view in self.views) else ""

    def spelling(self) -> str:
        """The text of the best path: characters as they are, and longer items apart."""
        return self._separator.join(view.symbol.label for view in self._best)

    def laid_out(self, text: str) -> Iterator[Place]:
        """Spans by the length of the labels: exact on the best path, which the text spells."""
        chosen, space = self._best, len(self._separator)
        ends = accumulate(len(view.symbol.label) + space for view in chosen)
        starts = {0: 0, **{view.head: end for view, end in zip(chosen, ends, strict=True)}}
        for view in self.views:
            start = starts[view.tail]
            after = starts.setdefault(view.head, start + len(view.symbol.label) + space)
            start = min(start, len(text))
            yield start, min(max(start, after - space), len(text)), bool(space and view.tail), ()
