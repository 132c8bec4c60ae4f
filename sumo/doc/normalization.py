"""Unicode normalisation of a level of characters, with spans kept."""

import unicodedata
from collections.abc import Iterator
from typing import Literal

from sumo.doc.builder import build
from sumo.doc.graph import ArcView, Graph
from sumo.errors import ScriptError
from sumo.wfst.labels import Symbol

Form = Literal["NFC", "NFD", "NFKC", "NFKD"]
# Unicode's stream-safe bound: reordering longer runs of marks takes quadratic time.
LONGEST_CLUSTER = 32


def normalized(graph: Graph, form: Form) -> Graph:
    """Characters that change together share their span."""
    if not graph.linear:
        raise ScriptError("only a level with one path can be normalised", "Choose one with best().")
    untouched = graph.source is None and len(graph) == len(graph.text)
    text = graph.text if untouched else graph.spelling(range(len(graph)))
    if unicodedata.is_normalized(form, text):
        return graph
    old = [graph.arc(number) for number in range(len(graph))]
    arcs: list[ArcView] = []
    sources: list[range] = []
    for cluster in _clusters([arc.symbol.label for arc in old], form):
        written = "".join(old[n].symbol.label for n in cluster)
        normal = unicodedata.normalize(form, written)
        if normal == written:
            arcs += old[cluster.start : cluster.stop]
            sources += [range(n, n + 1) for n in cluster]
            continue
        first = old[cluster[0]]._replace(
            end=old[cluster[-1]].end, weight=sum(old[n].weight for n in cluster)
        )
        for character in normal:
            arcs.append(first._replace(symbol=Symbol(character)))
            sources.append(cluster)
            first = first._replace(weight=0.0, gap=False)
    chain = [arc._replace(tail=n, head=n + 1) for n, arc in enumerate(arcs)]
    result = build(graph.store, graph.text, graph.offset, chain, len(chain), graph, sources)
    result.below = graph.below
    return result


def _clusters(labels: list[str], form: Form) -> Iterator[range]:
    """Runs that normalise independently of one another."""
    start = 0
    for at in range(1, len(labels)):
        label = labels[at]
        if at - start < LONGEST_CLUSTER and not label.isascii():
            before = "".join(labels[start:at])
            alone = unicodedata.normalize(form, label)
            apart = unicodedata.normalize(form, before) + alone
            if unicodedata.combining(alone[0]) or apart != unicodedata.normalize(
                form, before + label
            ):
                continue
        yield range(start, at)
        start = at
    yield range(start, len(labels))
