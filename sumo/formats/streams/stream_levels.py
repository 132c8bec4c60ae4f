"""The levels that a stream gives: the graph of its readings, and its sentences."""

from sumo.doc.core.graph import ArcView, Graph, Origin
from sumo.doc.core.graph_builder import build
from sumo.formats.input.given_levels import given_level
from sumo.formats.streams.cohorts import Stream, ends_sentence, items_of
from sumo.wfst.labels.label import Symbol

_ORIGIN = Origin("input", None)


def readings_graph(stream: Stream, tokens: Graph) -> Graph:
    """Each cohort's readings lie side by side over its token, and each word has the whole span."""
    under: dict[int, list[int]] = {}
    gaps: dict[int, bool] = {}
    for number in range(len(tokens)):
        token = tokens.arc(number)
        under.setdefault(token.start, []).append(number)
        gaps[token.start] = token.gap
    arcs, sources = [], []
    first = 0
    for cohort, (start, end) in zip(stream.cohorts, stream.spans, strict=True):
        readings = items_of(cohort)
        last = first + 1 + sum(len(symbols) - 1 for symbols, _ in readings)
        inner = first
        for symbols, weight in readings:
            tail, gap = first, gaps.get(start, False)
            for number, symbol in enumerate(symbols, 1):
                head = last if number == len(symbols) else (inner := inner + 1)
                arcs.append(ArcView(tail, head, symbol, weight, start, end, gap, _ORIGIN))
                sources.append(under.get(start, []))
                tail, weight, gap = head, 0, False
        first = last
    return build(tokens.store, tokens.text, tokens.offset, arcs, first, tokens, sources)


def sentences_graph(stream: Stream, lower: Graph) -> Graph:
    """A sentence ends after a run of the cohorts that can end one, and with the chunk."""
    spans: list[tuple[int, int]] = []
    ended = False
    for cohort, (start, end) in zip(stream.cohorts, stream.spans, strict=True):
        is_end = ends_sentence(cohort)
        continues = spans and (is_end or not ended)
        spans.append((spans.pop()[0] if continues else start, end))
        ended = is_end
    return given_level([(Symbol(""), *span) for span in spans], lower)
