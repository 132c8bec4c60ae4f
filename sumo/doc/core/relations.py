"""Relations between two graphs, read from the record of how each was made."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sumo.doc.core.graph import Graph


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
    """Two arcs are related if they share a source in the nearest graph that both were made from.

    So a relation survives any filtering of either level.
    """
    ancestor = common_ancestor(upper, lower)
    if ancestor is None:
        return []
    below = Descendants(lower, ancestor)
    groups: dict[tuple[int, ...], list[int]] = {}
    for arc in range(len(upper)):
        groups.setdefault(tuple(below.of(upper.descend([arc], ancestor))), []).append(arc)
    return [Relation(tuple(arcs), under) for under, arcs in groups.items() if under]


def path_between(graph: Graph, first: int, last: int, preferred: set[int]) -> list[int]:
    """The path from one node to another that has most of some arcs; empty if there is none."""
    ways = {first: (0, -1)}
    for node in range(first, last):
        for arc in graph.leaving(node) if node in ways else ():
            score, head = ways[node][0] + (arc in preferred), graph.arc(arc).head
            if head not in ways or score > ways[head][0]:
                ways[head] = (score, arc)
    path: list[int] = []
    while last in ways and last != first:
        path.append(ways[last][1])
        last = graph.arc(path[-1]).tail
    return path[::-1]


def paths_under(graph: Graph, path: Sequence[int]) -> Iterator[list[int]]:
    """The paths of the level below that a path lies over: without what was skipped, then with."""
    below = graph.below
    assert below is not None
    arcs = graph.descend(path, below)
    if not arcs:
        yield []
        return
    leaving: dict[int, list[int]] = {}
    for arc in arcs:
        leaving.setdefault(below.arc(arc).tail, []).append(arc)
    tails, last = sorted(leaving), max(below.arc(arc).head for arc in arcs)
    waiting: list[tuple[int, list[int], list[int]]] = [(tails[0], [], [])]
    while waiting:
        node, bare, full = waiting.pop()
        if node in leaving:
            waiting += [(below.arc(a).head, [*bare, a], [*full, a]) for a in leaving[node]]
        elif node == last:
            yield from [bare, full] if bare != full else [bare]
        else:
            holes = (path_between(below, node, tail, set()) for tail in tails if tail > node)
            if hole := next(filter(None, holes), None):
                waiting.append((below.arc(hole[-1]).head, bare, full + hole))
