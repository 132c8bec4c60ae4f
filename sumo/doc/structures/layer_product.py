"""Composes a layer with a transducer, and records where each new edge and state comes from.

This is the product construction, breadth first from the start and then trimmed. It is done here,
and not by `wfst.compose`, because the relations between levels name edges, and must be carried over
to the new ones. The limit `arcs` bounds its size.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from sumo import wfst
from sumo.doc.structures.layers import END, START, Layer, LayerEdge, Span, Stretch, useful
from sumo.limits import exceeded, limit
from sumo.wfst.labels.amendments import image
from sumo.wfst.labels.label import Label, Symbol
from sumo.wfst.machine import Arc, Machine

# What an edge of the product does to the item that it comes from.
PASSES, COPIES, REPLACES, DELETES, INSERTS = range(5)
NO_EDGE = -1
_UNREAD = -1


class IndexedTransducer:
    """A transducer, with each state's arcs indexed by the name that they read."""

    def __init__(self, machine: Machine) -> None:
        self.machine = wfst.trim(wfst.rm_epsilon(machine))
        self._states: dict[int, tuple[dict[str, list[Arc]], list[Arc], list[Arc]]] = {}

    def inserting(self, state: int) -> list[Arc]:
        return self._indexed(state)[2]

    def reading(self, state: int, label: Label | Symbol) -> Iterator[tuple[Any, Arc]]:
        """Each arc that reads a label, with the part of the label that it reads."""
        named, classes, _ = self._indexed(state)
        name = label.label if isinstance(label, Symbol) else _name(label)
        lists = named.values() if name is None else [named.get(name, [])]
        for arcs in (*lists, classes):
            for arc in arcs:
                assert arc.upper is not None
                if isinstance(label, Symbol):
                    if arc.upper.matches(label):
                        yield label, arc
                elif not (common := label & arc.upper).is_empty:
                    yield common, arc

    def pairs(self, upper: Sequence[Symbol], lower: Sequence[Symbol]) -> bool:
        """Whether some path matches both sequences."""
        waiting = [(0, 0, 0)]
        seen = set(waiting)
        while waiting:
            state, i, j = waiting.pop()
            if (i, j) == (len(upper), len(lower)) and self.machine.final(state) is not None:
                return True
            arcs = [arc for _, arc in self.reading(state, upper[i])] if i < len(upper) else []
            for arc in arcs + self.inserting(state):
                if arc.lower and not (j < len(lower) and arc.lower.matches(lower[j])):
                    continue
                after = arc.target, i + bool(arc.upper), j + bool(arc.lower)
                if after not in seen and not (arc.copy and upper[i].label != lower[j].label):
                    seen.add(after)
                    waiting.append(after)
        return False

    def _indexed(self, state: int) -> tuple[dict[str, list[Arc]], list[Arc], list[Arc]]:
        if state not in self._states:
            named: dict[str, list[Arc]] = {}
            classes, inserting = [], []
            for arc in self.machine.arcs(state):
                if arc.upper is None:
                    inserting.append(arc)
                elif (name := _name(arc.upper)) is None:
                    classes.append(arc)
                else:
                    named.setdefault(name, []).append(arc)
            self._states[state] = named, classes, inserting
        return self._states[state]


@lru_cache(maxsize=32)
def reader(machine: Machine) -> IndexedTransducer:
    """For graphs, whose weights are tropical."""
    return IndexedTransducer(wfst.convert(machine, wfst.TROPICAL))


def _name(label: Label) -> str | None:
    symbol = label.witness()
    return None if symbol is None else symbol.label


def _written(arc: Arc, read: Label | Symbol) -> Label | Symbol | None:
    if arc.lower and arc.lower.amendment:
        return image(Label.exactly(read) if isinstance(read, Symbol) else read, arc.lower.amendment)
    return read if arc.copy else arc.lower


class LayerProduct(NamedTuple):
    """The transducer's lower side. `sources` and `kinds` go with its edges.

    `images` lists the new states that stand for each old one.
    """

    layer: Layer
    sources: list[int]
    kinds: list[int]
    images: dict[int, list[int]]

    def follow(self, stretches: Sequence[Stretch]) -> list[Stretch]:
        heirs: dict[int, list[int]] = {}
        for number, source in enumerate(self.sources):
            heirs.setdefault(source, []).append(number)

        def new(olds: tuple[int, ...], table: dict[int, list[int]]) -> tuple[int, ...]:
            return tuple([number for old in olds for number in table.get(old, ())])

        return [
            Stretch(new(firsts, self.images), new(lasts, self.images), new(edges, heirs))
            for firsts, lasts, edges in stretches
        ]


def product(layer: Layer, reader: IndexedTransducer) -> LayerProduct:
    """What is inserted belongs to the item before it, or at the very start to the one after."""
    return _ProductSearch(layer, reader).run()


class _ProductSearch:
    """The search that builds the product.

    A state is usually (state of the layer, state of the transducer). While the transducer inserts
    something beside an edge, it is (that edge, state of the transducer, what was done to the edge).
    """

    def __init__(self, layer: Layer, reader: IndexedTransducer) -> None:
        self.layer, self.reader, self.ring = layer, reader, layer.ring
        self.leaving = layer.leaving()
        self.queue: list[Any] = [(START, _UNREAD if reader.inserting(0) else 0), None]
        self.numbers: dict[Any, int] = {state: n for n, state in enumerate(self.queue)}
        self.edges: list[LayerEdge] = []
        self.notes: list[tuple[int, int]] = []
        self.tail = START

    def run(self) -> LayerProduct:
        budget = limit("arcs")
        for self.tail, state in enumerate(self.queue):  # noqa: B020
            if state is not None:
                (self._between if len(state) == 2 else self._beside)(*state)
            if len(self.edges) > budget:
                raise exceeded("arcs", "rewriting a level", "Apply the transducer to a best path.")
        kept = useful(self.edges, range(len(self.edges)), [START], [END])
        edges = tuple([self.edges[number] for number in kept])
        images: dict[int, list[int]] = {}
        for number in sorted({edge.tail for edge in edges}):
            if len(state := self.queue[number]) == 2:
                images.setdefault(state[0], []).append(number)
        sources, kinds = ([self.notes[number][n] for number in kept] for n in (0, 1))
        layer = self.layer._replace(edges=edges, size=len(self.queue))
        return LayerProduct(layer, sources, kinds, images)

    def _add(
        self, state: Any, source: int, kind: int, label: Any, weight: float, span: Span | None
    ) -> None:
        head = self.numbers.setdefault(state, len(self.queue))
        if head == len(self.queue):
            self.queue.append(state)
        self.edges.append(LayerEdge(self.tail, head, label, weight, span))
        self.notes.append((source, kind))

    def _pass(self, state: Any, source: int, weight: float) -> None:
        self._add(state, source, PASSES, None, weight, None)

    def _between(self, node: int, state: int) -> None:
        for number in self.leaving.get(node, ()):
            edge = self.layer.edges[number]
            if edge.label is None:
                self._pass((edge.head, state), number, edge.weight)
            elif state == _UNREAD:
                self._pass((number, 0, _UNREAD), number, self.ring.one)
            else:
                self._read(number, state)
        if node == END and state == _UNREAD:
            self._pass((NO_EDGE, 0, _UNREAD), NO_EDGE, self.ring.one)
        elif node == END:
            self._finish(state)

    def _finish(self, state: int) -> None:
        if (weight := self.reader.machine.final(state)) is not None:
            self._pass(None, NO_EDGE, weight)

    def _read(self, number: int, state: int) -> None:
        edge = self.layer.edges[number]
        assert edge.label is not None
        for common, arc in self.reader.reading(state, edge.label):
            kind = COPIES if arc.copy else REPLACES if arc.lower else DELETES
            pauses = self.reader.inserting(arc.target)
            after = (number, arc.target, kind) if pauses else (edge.head, arc.target)
            weight = self.ring.times(edge.weight, arc.weight)
            self._add(after, number, kind, _written(arc, common), weight, edge.span)

    def _beside(self, number: int, state: int, done: int) -> None:
        span = None if number == NO_EDGE else self.layer.edges[number].span
        if span is not None:
            # The parts of a replacement share its span. A mere insertion covers no text.
            start, end = span[:2]
            start, end = {_UNREAD: (start, start), COPIES: (end, end)}.get(done, (start, end))
            span = start, end, False, None
        for arc in self.reader.inserting(state):
            self._add((number, arc.target, done), number, INSERTS, arc.lower, arc.weight, span)
        if number == NO_EDGE:
            self._finish(state)
        elif done == _UNREAD:
            self._read(number, state)
        else:
            self._pass((self.layer.edges[number].head, state), number, self.ring.one)
