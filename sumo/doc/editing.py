"""New graphs from chosen or changed items, and new relations between levels.

A graph never changes. What is made here keeps the record of where each arc comes from.
"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import reduce
from math import inf

from sumo.doc.core.graph import ArcView, Graph
from sumo.doc.core.graph_builder import build, grafted
from sumo.doc.core.paths import settle
from sumo.doc.core.relations import Relation, common_ancestor, path_between
from sumo.doc.document import Level
from sumo.doc.items import NEW, Draft, Item
from sumo.errors import ScriptError
from sumo.limits import exceeded, limit
from sumo.wfst.labels.label import Symbol

Place = tuple[int, int, bool, Iterable[int]]
"""An arc's start and end, the gap before it, and the arcs under it."""


def inherit(result: Graph, graph: Graph) -> Graph:
    """Put a graph on the level of the one that it was made from."""
    result.below, result.violations, result.failure = graph.below, graph.violations, graph.failure
    return result


def shared_ancestor(graphs: Iterable[Graph]) -> Graph | None:
    def meet(one: Graph | None, other: Graph) -> Graph | None:
        return None if one is None else common_ancestor(one, other)

    first, *others = dict.fromkeys(graphs)
    return reduce(meet, others, first)  # type: ignore[arg-type]


def of_items(items: Sequence[Item], graph: Graph, empty_weight: float = inf) -> Graph:
    """The full paths that some items make, each at its place in a graph that it comes from.

    If all the items are new, they make a level above that graph.
    """
    arcs: dict[tuple[ArcView, tuple[int, ...]], None] = {}
    for item in items:
        view, under = item.arc, tuple(item.graph.descend(item.arcs, graph))
        if item.graph is not graph and under:
            head = max(graph.arc(number).head for number in under)
            view = view._replace(tail=graph.arc(under[0]).tail, head=head)
        arcs[view, under] = None
    if empty_weight != inf and graph.nodes > 1:
        arcs[ArcView(0, graph.nodes - 1, None, empty_weight), ()] = None  # type: ignore[arg-type]
    views, sources = [view for view, _ in arcs], [under for _, under in arcs]
    result = build(graph.store, graph.text, graph.offset, views, graph.nodes - 1, graph, sources)
    return result if items and all(i.number == NEW for i in items) else inherit(result, graph)


def spanning(graph: Graph, first: int, last: int, level: Level | None = None) -> Draft:
    """A new item between two nodes, labelled with the text of a path between them."""
    path = path_between(graph, first, last, set())
    if not path:
        raise ScriptError(f"no path leads from node {first} to node {last}")
    start, end = graph.arc(path[0]), graph.arc(path[-1]).end
    item = Draft(Item(graph, path[0], level), path)
    symbol = Symbol(graph.spelling(path))
    item.change(head=last, symbol=symbol, weight=0.0, end=max(end, start.end), origin=None)
    return item


def united(graphs: Sequence[Graph], ancestor: Graph) -> Graph:
    """The paths of graphs that have one ancestor, each once: the subset construction on arcs."""
    graphs = [settle(graph) for graph in graphs]
    views = [ArcView(0, 1, None, min(graph.empty_weight for graph in graphs))]  # type: ignore[arg-type]
    views = [view for view in views if view.weight != inf]
    sources: list[Sequence[int]] = [()] * len(views)
    queue = [frozenset((graph, 0) for graph in graphs), frozenset()]
    numbers = {nodes: number for number, nodes in enumerate(queue)}
    for tail, nodes in enumerate(queue):
        ways: dict[tuple[ArcView, tuple[int, ...], bool], set[tuple[Graph, int]]] = {}
        for graph, node in sorted(nodes, key=lambda pair: (graphs.index(pair[0]), pair[1])):
            for number in graph.leaving(node):
                view = graph.arc(number)
                ends = view.head == graph.nodes - 1
                under = tuple(graph.descend([number], ancestor))
                heads = ways.setdefault((view._replace(tail=0, head=0), under, ends), set())
                heads.update([] if ends else [(graph, view.head)])
        for (view, under, _), heads in ways.items():
            head = numbers.setdefault(frozenset(heads), len(queue))
            if head == len(queue):
                queue.append(frozenset(heads))
            views.append(view._replace(tail=tail, head=head))
            sources.append(under)
        if len(views) > limit("arcs"):
            raise exceeded("arcs", "the union of these graphs")
    result = build(ancestor.store, ancestor.text, ancestor.offset, views, 1, ancestor, sources)
    if all(graph.below is ancestor.below for graph in graphs):
        result.below = ancestor.below
    return result


def moved(graph: Graph, lower: Graph, shift: int) -> Graph:
    """A graph over a part of another document's text, put over `lower` by its spans."""
    graph = settle(graph)
    below = sorted((lower.arc(n).start, lower.arc(n).end, n) for n in range(len(lower)))
    views = [graph.arc(number) for number in range(len(graph))]
    views = [view._replace(start=view.start + shift, end=view.end + shift) for view in views]
    sources = []
    for view in views:
        first, last = (bisect_left(below, (at,)) for at in (view.start, view.end))
        while first and below[first - 1][1] > view.start:
            first -= 1
        sources.append(sorted(number for _, _, number in below[first:last]))
    return build(lower.store, lower.text, lower.offset, views, graph.nodes - 1, lower, sources)


def relate(level: Level, ties: Iterable[Relation]) -> None:
    """Make these the relations between a settled level and the one below. Arcs keep their numbers.

    An item that covered no text, or whose relations change, comes to cover what it lies over.
    """
    above, below = level.above, level.below
    assert below is not None
    if above is not None:
        above.graph = settle(above.graph)
    higher = [] if above is None else above.relations()
    ties = [tie for tie in dict.fromkeys(ties) if tie.upper and tie.lower]
    graph, lower = level.graph, below.graph
    old, new = _under(level.relations()), _under(ties)

    def place(number: int) -> Place:
        view, under = graph.arc(number), sorted(new.get(number, ()))
        if not under or (view.start < view.end and old.get(number, new[number]) == new[number]):
            return view.start, view.end, view.gap, under
        views = [lower.arc(arc) for arc in under]
        start, end = min(v.start for v in views), max(v.end for v in views)
        return start, end, views[0].gap or lower.text[start - 1 : start].isspace(), under

    level.graph = grafted(graph, lower.text, lower.offset, map(place, range(len(graph))), lower)
    level.stated = level.graph, lower, ties
    if above is not None:
        relate(above, higher)


def _under(ties: Iterable[Relation]) -> dict[int, set[int]]:
    found: dict[int, set[int]] = {}
    for upper, lower in ties:
        for number in upper:
            found.setdefault(number, set()).update(lower)
    return found
