"""Relations between two graphs, read from the record of how each was made."""

from collections.abc import Iterator
from typing import NamedTuple

from sumo.doc.graph import Graph


class Relation(NamedTuple):
    """Arcs of one level, tied to arcs of the level below."""

    upper: tuple[int, ...]
    lower: tuple[int, ...]


def lineage(graph: Graph | None) -> Iterator[Graph]:
    """A graph, the one that it was made from, and so on."""
    while graph is not None:
        yield graph
        graph = graph.source


def common_ancestor(one: Graph, other: Graph) -> Graph | None:
    ancestors = set(lineage(one))
    return next((graph for graph in lineage(other) if graph in ancestors), None)


class Descendants:
    """Finds the arcs of a graph that come from given arcs of one of its ancestors."""

    def __init__(self, graph: Graph, ancestor: Graph) -> None:
        self.arcs: dict[int, list[int]] = {}
        for arc in range(len(graph)):
            for source in graph.descend([arc], ancestor):
                self.arcs.setdefault(source, []).append(arc)

    def of(self, sources: list[int]) -> list[int]:
        return sorted({arc for source in sources for arc in self.arcs.get(source, ())})


def relations(upper: Graph, lower: Graph) -> list[Relation]:
    """Two arcs are related if they come from a same arc, whatever filtered them since."""
    ancestor = common_ancestor(upper, lower)
    if ancestor is None:
        return []
    below = Descendants(lower, ancestor)
    groups: dict[tuple[int, ...], list[int]] = {}
    for arc in range(len(upper)):
        groups.setdefault(tuple(below.of(upper.descend([arc], ancestor))), []).append(arc)
    return [Relation(tuple(arcs), under) for under, arcs in groups.items() if under]
