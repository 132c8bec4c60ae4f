"""The regular operations on structures. Each acts on every level, and keeps what relations it can.

All the operands of one operation have the same number of levels.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from math import log

from sumo import wfst
from sumo.doc.structures.layer_product import IndexedTransducer, product
from sumo.doc.structures.layers import END, START, Layer, LayerEdge, Stretch, of_machine, single
from sumo.doc.structures.pairing import related
from sumo.doc.structures.structure import (
    CLOSES,
    COPY,
    JOINT,
    OPENS,
    Link,
    Structure,
    common_ring,
)
from sumo.errors import ScriptError, SumoError
from sumo.limits import exceeded, limit
from sumo.wfst.machine import Machine
from sumo.wfst.products import support

OUTSIDE = -1
Joint = tuple[int, int]
"""From the end of one part to the start of another. OUTSIDE is the whole's own start or end."""


def union(parts: Sequence[Structure]) -> Structure:
    joints = [joint for n in range(len(parts)) for joint in ((OUTSIDE, n), (n, OUTSIDE))]
    return _wired(parts, joints)


def concat(parts: Sequence[Structure]) -> Structure:
    return _wired(parts, list(pairwise([OUTSIDE, *range(len(parts)), OUTSIDE])))


def repeat(body: Structure, low: int, high: int | None) -> Structure:
    if high is not None and high < low:
        raise ScriptError(f"cannot repeat from {low} to {high} times", "Put the smaller first.")
    copies = max(low, 1) if high is None else high
    if copies * sum(layer.size for layer in body.layers) > limit("states"):
        raise exceeded("states", "the repetition of a structure")
    stops = [OUTSIDE, *range(copies)]
    joints = [*pairwise(stops), *((stop, OUTSIDE) for stop in stops[low:])]
    if high is None:
        joints.append((copies - 1, copies - 1))
    return _wired([body] * max(copies, 1), joints)


def _wired(parts: Sequence[Structure], joints: Sequence[Joint]) -> Structure:
    """The parts side by side, with an empty edge on every level for each joint."""
    ring = common_ring([part.layers[0] for part in parts])
    layers: list[Layer] = []
    shifts: list[list[tuple[int, int]]] = []
    for olds in zip(*(part.layers for part in parts), strict=True):
        bases = list(accumulate((layer.size for layer in olds), initial=2))
        edges = [
            LayerEdge(
                START if source == OUTSIDE else bases[source] + END,
                END if target == OUTSIDE else bases[target] + START,
                None,
                ring.one,
            )
            for source, target in joints
        ]
        shifts.append([])
        for base, layer in zip(bases, olds, strict=False):
            shifts[-1].append((base, len(edges)))
            edges += [
                LayerEdge(tail + base, head + base, label, weight)
                for tail, head, label, weight, _ in layer.converted(ring).edges
            ]
        name = next((layer.name for layer in olds if layer.name), "")
        layers.append(Layer(tuple(edges), bases[-1], ring.name, name))
    links = []
    for level, (lower, upper) in enumerate(pairwise(layers)):
        found = [
            Link(JOINT, single(lower.edges[n], n), single(upper.edges[n], n))
            for n in range(len(joints))
        ]
        for part, below, above in zip(parts, *shifts[level : level + 2], strict=True):
            found += [
                Link(link.kind, _shifted(link.lower, *below), _shifted(link.upper, *above))
                for link in part.links[level]
            ]
        links.append(tuple(found))
    return Structure(layers, links)


def _shifted(stretch: Stretch, states: int, edges: int) -> Stretch:
    return Stretch(
        tuple([state + states for state in stretch.firsts]),
        tuple([state + states for state in stretch.lasts]),
        tuple([number + edges for number in stretch.edges]),
    )


def weighted(body: Structure, weight: float, level: int = -1) -> Structure:
    """Every path of one level, by default the top one, times a weight."""
    layers = list(body.layers)
    ring = layers[level].ring
    weight = ring.checked(weight)
    edges = [
        edge._replace(weight=ring.times(edge.weight, weight)) if edge.tail == START else edge
        for edge in layers[level].edges
    ]
    layers[level] = layers[level]._replace(edges=tuple(edges))
    return Structure(layers, body.links, body.text)


def reverse(body: Structure) -> Structure:
    ends, kinds = {START: END, END: START}, {OPENS: CLOSES, CLOSES: OPENS}

    def mirrored(layer: Layer) -> Layer:
        edges = [LayerEdge(ends.get(h, h), ends.get(t, t), x, w) for t, h, x, w, _ in layer.edges]
        return layer._replace(edges=tuple(edges))

    def turned(stretch: Stretch) -> Stretch:
        lasts, firsts = (tuple([ends.get(q, q) for q in states]) for states in stretch[:2])
        return Stretch(firsts, lasts, stretch.edges)

    links = [
        tuple(Link(kinds.get(kind, kind), turned(a), turned(b)) for kind, a, b in some)
        for some in body.links
    ]
    return Structure(list(map(mirrored, body.layers)), links)


def complement(body: Structure) -> Structure:
    """No path survives, so no relation does."""
    layers = [
        of_machine(wfst.complement(layer.machine()))._replace(name=layer.name)
        for layer in body.layers
    ]
    return Structure(layers, [()] * len(body.links))


def rewritten(body: Structure, level: int, transducer: Machine) -> Structure:
    """One level composed with a transducer's upper side, and replaced by its lower side."""
    layers, links = list(body.layers), list(body.links)
    sides = [(n, side) for n, side in ((level - 1, "upper"), (level, "lower")) if n >= 0]
    sides = [(n, side) for n, side in sides if n < len(links)]
    if not transducer.is_automaton and any(x.kind == COPY for n, _ in sides for x in links[n]):
        raise ScriptError(
            "a level cannot be rewritten where a class of items stands over itself",
            "Compose the transducers first, and explode the result.",
        )
    result = product(layers[level], IndexedTransducer(wfst.convert(transducer, layers[level].ring)))
    layers[level] = result.layer
    for n, side in sides:
        stretches = result.follow([getattr(link, side) for link in links[n]])
        links[n] = tuple(
            Link(link.kind, *((new, link.upper) if side == "lower" else (link.lower, new)))
            for link, new in zip(links[n], stretches, strict=True)
        )
    return Structure(layers, links, body.text)


def _filtered(body: Structure, by: Structure, test: Callable[[Machine], Machine]) -> Structure:
    for level in range(len(body.layers)):
        body = rewritten(body, level, test(by.machine(level)))
    return body


def difference(kept: Structure, removed: Structure) -> Structure:
    return _filtered(kept, removed, wfst.complement)


def intersect(one: Structure, other: Structure) -> Structure:
    """The paths that are in both, with the relations of either."""
    halves = [
        _filtered(body, by, lambda machine: machine)
        for body, by in ((one, other), (other, one))
        if any(link.kind != JOINT for links in body.links for link in links)
    ]
    if len(halves) < 2 or _related_alike(*halves):
        return halves[0] if halves else _filtered(one, other, lambda machine: machine)
    both, ring = union(halves), one.layers[0].ring
    if not ring.is_idempotent:
        # Every path is there twice.
        for level in range(len(both.layers)):
            both = weighted(both, 0.5 if ring.one else log(2), level)
    return both


def _related_alike(one: Structure, other: Structure) -> bool:
    """Whether the two are known to relate the same sub-paths."""
    try:
        return all(
            wfst.equivalent(*(support(related(half, level)) for half in (one, other)))
            for level in range(len(one.links))
        )
    except SumoError:
        return False
