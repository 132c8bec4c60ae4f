"""One level of a structure: an automaton with numbered edges, which relations name."""

from collections.abc import Callable, Iterable, Sequence
from math import inf
from typing import Any, NamedTuple

from sumo import wfst
from sumo.doc.core.graph import Graph, Origin
from sumo.wfst.labels.label import Label, Symbol
from sumo.wfst.machine import Arc, Machine
from sumo.wfst.semirings import Semiring, semiring

START, END = 0, 1
Span = tuple[int, int, bool, Origin | None]
"""An item's start and end in its text, the gap before it, and its rule."""


class LayerEdge(NamedTuple):
    """The label is a set of items, one item of a document, or None for an empty edge."""

    tail: int
    head: int
    label: Label | Symbol | None
    weight: float
    span: Span | None = None


class Layer(NamedTuple):
    """No edge enters START or leaves END, which is the only final state."""

    edges: tuple[LayerEdge, ...]
    size: int
    weights: str = "tropical"
    name: str = ""

    @property
    def ring(self) -> Semiring:
        return semiring(self.weights)

    def leaving(self, numbers: Iterable[int] | None = None) -> dict[int, list[int]]:
        """The edges that leave each state, of all or of some."""
        found: dict[int, list[int]] = {}
        for number in range(len(self.edges)) if numbers is None else numbers:
            found.setdefault(self.edges[number].tail, []).append(number)
        return found

    def live(self) -> list[int]:
        """The edges that lie on a full path."""
        return useful(self.edges, range(len(self.edges)), [START], [END])

    def machine(self) -> Machine:
        ring, labels = self.ring, {edge.label for edge in self.edges}
        sets = {label: as_label(label) for label in labels}
        arcs = (
            (tail, Arc(sets[label], sets[label], weight, head, True))
            for tail, head, label, weight, _ in self.edges
        )
        return wfst.build(arcs, {END: ring.one}, START, ring)

    def converted(self, ring: Semiring) -> "Layer":
        """As with machines, weights keep their number, except that one stays one."""
        if ring.name == self.weights:
            return self
        one = self.ring.one
        edges = [e._replace(weight=ring.one) if e.weight == one else e for e in self.edges]
        return self._replace(edges=tuple(edges), weights=ring.name)


class Stretch(NamedTuple):
    """The sub-paths of a layer that go from one of `firsts` to one of `lasts` along `edges`."""

    firsts: tuple[int, ...] = ()
    lasts: tuple[int, ...] = ()
    edges: tuple[int, ...] = ()

    def live(self, layer: Layer) -> list[int]:
        """The edges that lie on one of its sub-paths."""
        return useful(layer.edges, self.edges, self.firsts, self.lasts)


def as_label(label: Label | Symbol | None) -> Label | None:
    if isinstance(label, Symbol):
        return Label.exactly(label) if label.attrs else Label.named(label.label)
    return label


def whole(layer: Layer) -> Stretch:
    return Stretch((START,), (END,), tuple(range(len(layer.edges))))


def single(edge: LayerEdge, number: int) -> Stretch:
    return Stretch((edge.tail,), (edge.head,), (number,))


def of_machine(machine: Machine) -> Layer:
    machine = wfst.optimize(machine)
    edges = [
        LayerEdge(tail, head, arc and arc.upper, weight)
        for tail, head, arc, weight in wiring(machine)
    ]
    return Layer(tuple(edges), machine.states + 2, machine.semiring.name)


def wiring(machine: Machine) -> list[tuple[int, int, Any, float]]:
    """A machine's arcs between a layer's states, with an empty one from START and some to END."""
    found: list[tuple[int, int, Any, float]] = [(START, 2, None, machine.semiring.one)]
    for state in range(machine.states):
        found += [(state + 2, arc.target + 2, arc, arc.weight) for arc in machine.arcs(state)]
        if (weight := machine.final(state)) is not None:
            found.append((state + 2, END, None, weight))
    return found


def of_graph(graph: Graph, name: str = "") -> Layer:
    """Each edge has the number of its arc. The graph must be settled."""
    states = [START, *range(2, graph.nodes), END]
    edges = [
        LayerEdge(states[tail], states[head], symbol, weight, (start, end, gap, origin))
        for tail, head, symbol, weight, start, end, gap, origin in map(graph.arc, range(len(graph)))
    ]
    if graph.empty_weight != inf:
        edges.append(LayerEdge(START, END, None, graph.empty_weight))
    return Layer(tuple(edges), len(states), name=name)


def of_symbols(symbols: Sequence[Label | Symbol | None]) -> Layer:
    """The layer of one path."""
    symbols = symbols or [None]
    states = [START, *range(2, len(symbols) + 1), END]
    edges = [LayerEdge(states[n], states[n + 1], symbol, 0.0) for n, symbol in enumerate(symbols)]
    return Layer(tuple(edges), len(states))


def reached(starts: Iterable[int], onward: Callable[[int], Iterable[int]]) -> set[int]:
    seen = set(starts)
    waiting = list(seen)
    while waiting:
        for state in onward(waiting.pop()):
            if state not in seen:
                seen.add(state)
                waiting.append(state)
    return seen


def useful(
    edges: Sequence[LayerEdge], among: Sequence[int], firsts: Iterable[int], lasts: Iterable[int]
) -> list[int]:
    """Those of some edges that lie on a path of them from a first state to a last."""
    after: dict[int, list[int]] = {}
    before: dict[int, list[int]] = {}
    for number in among:
        tail, head = edges[number][:2]
        after.setdefault(tail, []).append(head)
        before.setdefault(head, []).append(tail)
    begun = reached(firsts, lambda state: after.get(state, ()))
    ending = reached(lasts, lambda state: before.get(state, ()))
    return [n for n in among if edges[n].tail in begun and edges[n].head in ending]


def joined(parts: Sequence[Stretch], layer: Layer, passable: Callable[[int], list[int]]) -> Stretch:
    """One stretch over several. Holes between them are filled from each state's passable edges."""
    if len(parts) == 1:
        return parts[0]
    firsts = {state for part in parts for state in part.firsts}
    lasts = {state for part in parts for state in part.lasts}
    edges = {number for part in parts for number in part.edges}
    firsts, lasts = firsts - lasts, lasts - firsts
    if len(firsts) > 1 and len(lasts) > 1:
        near = reached(lasts, lambda state: [layer.edges[n].head for n in passable(state)])
        holes = useful(layer.edges, [n for state in near for n in passable(state)], lasts, firsts)
        edges.update(holes)
        firsts -= {layer.edges[number].head for number in holes}
        lasts -= {layer.edges[number].tail for number in holes}
    return Stretch(tuple(sorted(firsts)), tuple(sorted(lasts)), tuple(sorted(edges)))
