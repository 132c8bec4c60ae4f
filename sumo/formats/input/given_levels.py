"""Builds the levels that the input file itself gives: its tokens, its sentences or its markup.

A reader describes such a level as a list of marks, each of which is an item and its span.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from sumo.doc.core.graph import ArcView, Graph
from sumo.doc.core.graph_builder import build
from sumo.doc.core.paths import best_path
from sumo.formats.input.readers import Mark


def given_level(marks: Sequence[Mark], lower: Graph) -> Graph:
    """A graph with one path, whose items are the marks, as a level above `lower`."""
    return _chain([[ArcView(0, 0, symbol, 0, start, end)] for symbol, start, end in marks], lower)


def imposed(marks: Sequence[Mark], graph: Graph, lower: Graph) -> Graph:
    """Replace the tokens that a grammar found by tokens with the spans that the file gives.

    Where the grammar found a token with the same span, that token stays. Elsewhere the given token
    takes the attributes of the grammar's token that covers most of it, for later rules to test.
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
    """Put sets of alternative arcs in sequence, each over the arcs of `lower` in its span."""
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
