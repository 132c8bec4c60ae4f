"""Levels that the input file gives: its tokens, its sentences, its markup."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from sumo.doc.core.graph import ArcView, Graph
from sumo.doc.core.graph_builder import build
from sumo.doc.core.paths import best_path
from sumo.formats.input.readers import Mark


def given_level(marks: Sequence[Mark], lower: Graph) -> Graph:
    """The graph of the marks alone, over `lower`."""
    return _chain([[ArcView(0, 0, symbol, 0, start, end)] for symbol, start, end in marks], lower)


def imposed(marks: Sequence[Mark], graph: Graph, lower: Graph) -> Graph:
    """A grammar's own tokens, made to have the given spans.

    Where the grammar found a token with the same span, that token stays. Elsewhere the given token
    takes the attributes of the grammar's token that covers most of it, so that later rules know it.
    """
    found: dict[tuple[int, int], dict[object, ArcView]] = {}
    for arc in _arcs(graph):
        found.setdefault((arc.start, arc.end), {}).setdefault(arc.symbol, arc)
    best = _arcs(best_path(graph))
    starts, ends = [arc.start for arc in best], [arc.end for arc in best]
    choices = []
    for symbol, start, end in marks:
        if (start, end) in found:
            choices.append(list(found[start, end].values()))
            continue
        rivals = best[bisect_right(ends, start) : bisect_left(starts, end)]
        if rivals:
            model = max(rivals, key=lambda arc: min(arc.end, end) - max(arc.start, start))
            symbol = symbol._replace(attrs=model.symbol.attrs)
        choices.append([ArcView(0, 0, symbol, 0, start, end)])
    return _chain(choices, lower)


def _arcs(graph: Graph) -> list[ArcView]:
    return [graph.arc(number) for number in range(len(graph))]


def _chain(choices: list[list[ArcView]], lower: Graph) -> Graph:
    """One choice after another, each over the arcs of `lower` within its span."""
    under = sorted((arc.start, arc.end, number) for number, arc in enumerate(_arcs(lower)))
    arcs, sources = [], []
    reached = 0
    for node, choice in enumerate(choices):
        start, end = choice[0].start, choice[0].end
        first, last = bisect_left(under, (start,)), bisect_left(under, (end,))
        inside = sorted(number for _, stop, number in under[first:last] if stop <= end)
        for arc in choice:
            arcs.append(arc._replace(tail=node, head=node + 1, gap=arc.gap or first > reached))
            sources.append(inside)
        reached = last
    return build(lower.store, lower.text, lower.offset, arcs, len(choices), lower, sources)
