"""The readings of one stretch of a graph: finding a given one there, adding it, or imposing it."""

from collections.abc import Sequence
from typing import NamedTuple

from sumo.doc.core.graph import ArcView, Graph, Origin
from sumo.doc.core.paths import settle
from sumo.doc.steps.splicing import Detour, overlapping, spliced
from sumo.wfst.labels.label import Symbol

LEXICAL = ("lemma", "upos", "xpos")
UNKNOWN = "unknown"
CHOSEN = Origin("your choice", None)


class Choice(NamedTuple):
    """The words that a span of the text is to be read as."""

    start: int
    end: int
    words: tuple[Symbol, ...]


def is_column(name: str) -> bool:
    """Whether an attribute is part of a reading in CoNLL-U, where features have a capital."""
    return name in LEXICAL or name[:1].isupper()


def is_reading(symbol: Symbol, word: Symbol) -> bool:
    """Whether an item is that word. It may have more attributes, outside the columns."""
    own = {pair for pair in symbol.attrs if is_column(pair[0])}
    return symbol.label == word.label and own <= set(word.attrs) <= set(symbol.attrs)


class Stretch:
    """The arcs of a graph over a span, and the nodes where a reading of just that span may lie."""

    def __init__(self, graph: Graph, start: int, end: int) -> None:
        self.text, self.start, self.end = graph.text, start, end
        self.arcs = {number: graph.arc(number) for number in overlapping(graph, start, end)}
        arcs = self.arcs.values()
        tails, heads = {arc.tail for arc in arcs}, {arc.head for arc in arcs}
        self.tails = {arc.tail for arc in arcs if arc.start == start} - heads
        self.heads = {arc.head for arc in arcs if arc.end == end} - tails

    @property
    def is_bounded(self) -> bool:
        return bool(self.tails and self.heads)

    def find(self, words: Sequence[Symbol]) -> set[int]:
        """The arcs of the paths that read the span as these words."""
        reached: dict[int, set[int]] = {node: set() for node in self.tails}
        for word in words:
            before, reached = reached, {}
            for number, arc in self.arcs.items():
                if arc.tail in before and is_reading(arc.symbol, word):
                    reached.setdefault(arc.head, set()).update(before[arc.tail], [number])
        return {number for node in self.heads for number in reached.get(node, ())}

    def detour(self, words: Sequence[Symbol], weight: float, origin: Origin) -> Detour:
        """A new path. Each word borrows what only the grammar knows from the item most like it."""
        arcs: list[ArcView] = []
        sources = []
        gap = any(arc.gap for arc in self.arcs.values() if arc.tail in self.tails)
        spans = spans_of(words, self.text, self.start, self.end)
        for word, (start, end) in zip(words, spans, strict=True):
            source = max(self.arcs, key=lambda n: _likeness(self.arcs[n], word, start, end))
            lent = self.arcs[source].symbol.attrs
            attrs = {name: v for name, v in lent if not is_column(name) and name != UNKNOWN}
            symbol = Symbol(word.label, tuple(sorted((attrs | dict(word.attrs)).items())))
            gap = start > arcs[-1].end if arcs else gap
            arcs.append(ArcView(0, 0, symbol, 0 if arcs else weight, start, end, gap, origin))
            sources.append(source)
        return Detour(sorted(self.tails), sorted(self.heads), arcs, sources)


def spans_of(words: Sequence[Symbol], text: str, start: int, end: int) -> list[tuple[int, int]]:
    """Words that spell a span of the text each get their part of it. Others share the whole."""
    spans, at = [], start
    for word in words:
        while at < end and text[at].isspace():
            at += 1
        if not text.startswith(word.label, at):
            break
        spans.append((at, at + len(word.label)))
        at += len(word.label)
    return spans if len(spans) == len(words) and at == end else [(start, end)] * len(words)


def _likeness(arc: ArcView, word: Symbol, start: int, end: int) -> tuple[bool, bool, bool, int]:
    symbol = arc.symbol
    return (
        symbol.label == word.label,
        (arc.start, arc.end) == (start, end),
        symbol.values("upos") == word.values("upos"),
        len(set(symbol.attrs) & set(word.attrs)),
    )


def steered(graph: Graph, choices: Sequence[Choice]) -> Graph:
    """The paths that agree with choices whose spans do not overlap. A missing reading is added.

    A choice is passed over if no items start and end where it does.
    """
    settled = settle(graph)
    stretches = [(Stretch(settled, start, end), words) for start, end, words in choices]
    stretches = [(stretch, words) for stretch, words in stretches if stretch.is_bounded]
    # If the rules leave no path through all the choices, the second try goes around the rules.
    for anew in False, True:
        dropped, detours = set(), []
        for stretch, words in stretches:
            kept = set() if anew else stretch.find(words)
            dropped |= stretch.arcs.keys() - kept
            if not kept:
                detours.append(stretch.detour(words, 0, CHOSEN))
        if not dropped:
            break
        if (result := spliced(settled, dropped, detours)).has_path:
            return result
    return graph
