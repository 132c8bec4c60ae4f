"""Which lexicons and rules made an item, and what each of them gave it."""

from collections.abc import Iterator
from typing import NamedTuple

from sumo.doc.core.graph import Graph, Origin
from sumo.view.explain.record import Record
from sumo.wfst.labels.label import Symbol

MOST_SOURCES = 4
"""An item that is made of more items than this, such as a sentence, is not traced into them."""


class Maker(NamedTuple):
    """A rule or a step, the lexicon that it read, and the attributes that it set.

    `creates` is false if it only changed items that were there.
    """

    origin: Origin
    lexicon: Origin | None
    label: str
    attrs: tuple[tuple[str, tuple[str, ...]], ...]
    creates: bool


def makers(record: Record, graph: Graph, number: int) -> list[Maker]:
    """What made an arc, earliest first. It is traced back as far as it inherits attributes."""
    return list(dict.fromkeys(_makers(record, graph, number)))


def _makers(record: Record, graph: Graph, number: int) -> Iterator[Maker]:
    arc = record.arcs(graph)[number]
    if graph.source is None:
        return
    numbers = record.sources(graph, number)
    under = [record.arcs(graph.source)[n] for n in numbers]
    if [(a.symbol, a.origin) for a in under] == [(arc.symbol, arc.origin)]:
        yield from _makers(record, graph.source, numbers[0])
        return
    if inner := _inner(record, graph, number):
        yield from _makers(record, *inner)
        return
    lexicon = record.lexicon(graph, number)
    attrs, inherited = set(arc.symbol.attrs), set()
    if lexicon is None and len(under) <= MOST_SOURCES:
        for source, lower in zip(numbers, under, strict=True):
            if shared := attrs.intersection(lower.symbol.attrs):
                inherited |= shared
                yield from _makers(record, graph.source, source)
    origin, step = arc.origin, record.step(graph)
    if step is not None and [a.origin for a in under] == [origin]:
        origin = step.origin
    if origin is not None and origin.place is not None:
        explainer = None if lexicon is None else Origin(lexicon.name, lexicon.place)
        own = tuple(sorted(attrs - inherited))
        yield Maker(origin, explainer, arc.symbol.label, own, not inherited)


def _inner(record: Record, graph: Graph, number: int) -> tuple[Graph, int] | None:
    """The arc that this one was copied from, in the result of a grammar that the step called."""
    arc = record.arcs(graph)[number]
    for nested in record.nested(graph):
        if (n := record.numbers(nested).get((arc.start, arc.end, arc.symbol))) is not None:
            return nested, n
    found = [
        (_likeness(other.symbol, arc.symbol), inner, n)
        for inner in record.spelled(graph, number)
        for n, other in enumerate(record.arcs(inner))
        if (other.origin, other.symbol.label) == (arc.origin, arc.symbol.label)
    ]
    return max(found, key=lambda choice: choice[0])[1:] if found else None


def _likeness(one: Symbol, other: Symbol) -> int:
    """How alike two items are. A copy may differ, as the calling rule can set attributes."""
    return -len(set(one.attrs) ^ set(other.attrs))
