"""Structures: stacks of automata (layers), with relations between the paths of neighbouring ones.

A structure is the algebraic form of a document. Unlike a document's levels, its layers may have
cycles and classes of items. This module makes structures from machines and from one another.
"""

from array import array
from collections.abc import Iterator, Sequence
from itertools import islice, repeat
from typing import Any, NamedTuple

from sumo import wfst
from sumo.doc.structures.layers import (
    END,
    START,
    Layer,
    LayerEdge,
    Stretch,
    joined,
    of_machine,
    single,
    whole,
    wiring,
)
from sumo.wfst.machine import Machine
from sumo.wfst.semirings import TROPICAL, Semiring

# A TIE relates every sub-path of one stretch to every sub-path of the other. The relations of an
# exploded transducer are too many for that, so each is a chain of links, one for each arc: OPENS,
# some STEPs, CLOSES. A COPY is a step where a class of items stands over itself. A JOINT is no
# relation: it keeps two levels in step where the algebra joins the parts of a structure.
TIE, OPENS, STEP, COPY, CLOSES, JOINT = range(6)


class Link(NamedTuple):
    """Relates a stretch of a lower layer to a stretch of the layer above.

    A link is kept even when one side has lost all its paths. Otherwise the other side would look as
    if it had never been related to anything.
    """

    kind: int
    lower: Stretch
    upper: Stretch

    def flipped(self) -> "Link":
        return Link(self.kind, self.upper, self.lower)


Links = tuple[Link, ...]


class Structure:
    """Immutable. `links[n]` lie between layers n and n + 1, counted from the lowest.

    One that comes from a document has its `text` and offset, to which the edges' spans refer.
    """

    def __init__(
        self, layers: Sequence[Layer], links: Sequence[Links], text: tuple[str, int] | None = None
    ) -> None:
        ring = common_ring(layers)
        self.layers = tuple(layer.converted(ring) for layer in layers)
        self.links = tuple(links)
        self.text = text

    @classmethod
    def of(cls, automaton: Machine) -> "Structure":
        return cls([of_machine(automaton)], [])

    @property
    def names(self) -> list[str]:
        """The name of each level. One that has none of its own is named by its number."""
        names: list[str] = []
        for number, layer in enumerate(self.layers, 1):
            name = layer.name
            if not name or name in names or name.removeprefix("level").isdecimal():
                name = f"level{number}"
            names.append(name)
        return names

    def machine(self, level: int) -> Machine:
        return wfst.optimize(self.layers[level].machine())

    def inverted(self) -> "Structure":
        links = [tuple(link.flipped() for link in links) for links in reversed(self.links)]
        return Structure(self.layers[::-1], links, self.text)

    def without(self, level: int) -> "Structure":
        """The other levels, with the relations joined across that one."""
        layers, links = list(self.layers), list(self.links)
        if 0 < level < len(links):
            links[level - 1 : level + 1] = [_across(layers, links, level)]
        else:
            del links[min(level, len(links) - 1)]
        del layers[level]
        return Structure(layers, links, self.text)

    def state(self) -> dict[str, Any]:
        links = [array("i", [n for link in some for n in _flat(link)]) for some in self.links]
        return {"layers": list(map(_packed, self.layers)), "links": links, "text": self.text}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Structure":
        links = [tuple(_links(iter(numbers))) for numbers in state["links"]]
        return cls(list(map(_unpacked, state["layers"])), links, state["text"])


def _flat(link: Link) -> Iterator[int]:
    """Its kind, then each of its six lists after its length."""
    yield link.kind
    for numbers in (*link.lower, *link.upper):
        yield len(numbers)
        yield from numbers


def _links(numbers: Iterator[int]) -> Iterator[Link]:
    for kind in numbers:
        lists = [tuple(islice(numbers, next(numbers))) for _ in range(6)]
        yield Link(kind, Stretch(*lists[:3]), Stretch(*lists[3:]))


def _packed(layer: Layer) -> dict[str, Any]:
    labels = {label: n for n, label in enumerate(dict.fromkeys(e.label for e in layer.edges))}
    return {
        "name": layer.name,
        "semiring": layer.weights,
        "size": layer.size,
        "labels": list(labels),
        "edges": array("i", [n for e in layer.edges for n in (e.tail, e.head, labels[e.label])]),
        "weights": array("d", [edge.weight for edge in layer.edges]),
        "spans": [e.span for e in layer.edges] if any(e.span for e in layer.edges) else [],
    }


def _unpacked(saved: dict[str, Any]) -> Layer:
    numbers, labels = saved["edges"], saved["labels"]
    columns = numbers[::3], numbers[1::3], [labels[n] for n in numbers[2::3]], saved["weights"]
    edges = map(LayerEdge, *columns, saved["spans"] or repeat(None))
    return Layer(tuple(edges), saved["size"], saved["semiring"], saved["name"])


def common_ring(layers: Sequence[Layer]) -> Semiring:
    return next((layer.ring for layer in layers if layer.ring != TROPICAL), TROPICAL)


def stacked(lower: Structure, upper: Structure, tied: bool) -> Structure:
    """One structure over another. If tied, the two levels that meet are related as wholes."""
    between = (Link(TIE, whole(lower.layers[-1]), whole(upper.layers[0])),) if tied else ()
    text = lower.text if lower.text == upper.text else None
    return Structure([*lower.layers, *upper.layers], [*lower.links, between, *upper.links], text)


def exploded(transducer: Machine) -> Structure:
    """A transducer's two sides, each path relating its strings. The upper level has the weights."""
    machine, one = wfst.optimize(transducer), transducer.semiring.one
    lower, upper, links = [], [], []
    arcs: list[tuple[int, int, Any, float]] = []
    size = machine.states + 2
    for tail, head, arc, weight in wiring(machine):
        if tail == head:
            # A stretch of one loop would stand for any number of turns.
            arcs.append((size, head, None, one))
            head, size = size, size + 1
        arcs.append((tail, head, arc, weight))
    for number, (tail, head, arc, weight) in enumerate(arcs):
        lower.append(LayerEdge(tail, head, arc and arc.lower, one))
        upper.append(LayerEdge(tail, head, arc and arc.upper, weight))
        kind = OPENS if tail == START else CLOSES if head == END else STEP
        if arc and arc.copy and arc.upper and not arc.upper.witness():
            kind = COPY
        stretch = single(lower[-1], number)
        links.append(Link(kind, stretch, stretch))
    weights = machine.semiring.name
    return Structure([Layer(tuple(e), size, weights) for e in (lower, upper)], [tuple(links)])


def free_edges(layer: Layer, stretches: Sequence[Stretch]) -> dict[int, list[int]]:
    """The edges that leave each state and are in none of the stretches."""
    taken = {number for stretch in stretches for number in stretch.edges}
    return layer.leaving(n for n in range(len(layer.edges)) if n not in taken)


def _across(layers: Sequence[Layer], links: Sequence[Links], level: int) -> Links:
    """Each upper link goes to the lower links that it overlaps on the level between them."""
    below, above = links[level - 1], links[level]
    holding: dict[int, list[int]] = {}
    live = set(layers[level].live())
    for number, link in enumerate(below):
        for edge in live.intersection(link.upper.edges if link.lower.edges else ()):
            holding.setdefault(edge, []).append(number)
    groups: dict[tuple[int, ...], list[Link]] = {}
    for link in above:
        under = {n for edge in link.lower.edges for n in holding.get(edge, ())}
        if under and link.upper.edges:
            groups.setdefault(tuple(sorted(under)), []).append(link)

    bottom, top = layers[level - 1], layers[level + 1]
    free_below = free_edges(bottom, [link.lower for link in below])
    free_above = free_edges(top, [link.upper for link in above])
    found = [Link(TIE, link.lower, Stretch()) for link in below if not link.upper.edges]
    found += [Link(TIE, Stretch(), link.upper) for link in above if not link.lower.edges]
    for numbers, uppers in groups.items():
        lowers = [below[number] for number in numbers]
        kind = JOINT if all(link.kind == JOINT for link in lowers + uppers) else TIE
        lower = joined([link.lower for link in lowers], bottom, lambda q: free_below.get(q, []))
        upper = joined([link.upper for link in uppers], top, lambda q: free_above.get(q, []))
        found.append(Link(kind, lower, upper))
    return tuple(found)
