"""Lists the distinct readings of each token, for the formats that give readings token by token.

Rules with contexts, and weights between neighbours, make several copies of a node. One reading can
therefore lie on many arcs of the graph, and it must be listed only once.
"""

from bisect import bisect_right
from typing import NamedTuple

from sumo.doc.core.graph import ArcView, Graph
from sumo.formats.output.sentences import Layout, TokenView

MOST_PATHS = 1000
"""A token with more readings than this has its words listed one by one, in `Cohort.strays`."""


class ReadingWord(NamedTuple):
    start: int
    end: int
    item: int
    weight: float


class TokenReading(NamedTuple):
    """The words of one way to read a stretch of text."""

    start: int
    end: int
    words: tuple[ReadingWord, ...]


class Cohort(NamedTuple):
    """A token of the best path, and its readings, the best path's first.

    `strays` are the words of other segmentations: they start in this token, but are in no reading
    that covers exactly its text.
    """

    token: TokenView
    readings: list[TokenReading]
    strays: list[TokenReading]


WordPath = tuple[ReadingWord, ...]


def cohorts(layout: Layout, graph: Graph | None, whole: bool = False) -> list[list[Cohort]]:
    """The cohorts of each sentence, with the readings of `graph`, or the best one alone.

    CoNLL-U needs a token of several words to be cut at its spaces. `whole` leaves it in one piece.
    """
    sentences = [_rejoined(tokens) if whole else tokens for tokens in layout.views()]
    tokens = [token for sentence in sentences for token in sentence]
    if not tokens:
        return []
    arcs = [graph.arc(number) for number in range(len(graph))] if graph else []
    words = [_word(layout.words, layout.words.arc(number)) for number in range(len(layout.words))]
    starts = [token.start for token in tokens]
    owned: list[list[ArcView]] = [[] for _ in tokens]
    # A reading starts at a node where a word of an earlier token ends, and it ends at a node where
    # a word of a later token starts.
    earliest_end: dict[int, int] = {0: -1}
    latest_start: dict[int, float] = {}
    for arc in arcs:
        owned[max(0, bisect_right(starts, arc.start) - 1)].append(arc)
        earliest_end[arc.head] = min(arc.end, earliest_end.get(arc.head, arc.end))
        latest_start[arc.tail] = max(arc.start, latest_start.get(arc.tail, 0))

    def cohort(token: TokenView, own: list[ArcView]) -> Cohort:
        inside = [arc for arc in own if token.start <= arc.start and arc.end <= token.end]
        first = [a for a in inside if earliest_end[a.tail] <= token.start == a.start]
        last = {a.head for a in inside if latest_start.get(a.head, token.end) >= token.end}
        best = tuple(words[number] for number in token.words)
        if len(first) == len(own) and all(a.head in last and a.end == token.end for a in own):
            # The usual case: each reading is one word, so there are no paths to search for.
            paths = _distinct([best, *((_word(layout.words, arc),) for arc in own)])
            return Cohort(token, [TokenReading(token.start, token.end, p) for p in paths], [])
        found = _paths(layout.words, inside, first, last)
        paths = _distinct([best, *(path for path in found if path[-1].end == token.end)])
        covered = {word[:3] for path in paths for word in path}
        rest = [(_word(layout.words, arc),) for arc in own if arc.symbol.label.strip()]
        strays = _distinct([path for path in rest if path[0][:3] not in covered])
        return Cohort(
            token,
            [TokenReading(token.start, token.end, path) for path in paths],
            [TokenReading(path[0].start, path[0].end, path) for path in sorted(strays, key=_span)],
        )

    made = map(cohort, tokens, owned)
    return [[next(made) for _ in sentence] for sentence in sentences]


def _rejoined(tokens: list[TokenView]) -> list[TokenView]:
    whole: list[TokenView] = []
    for token in tokens:
        if whole and whole[-1][:2] == token[:2]:
            before = whole.pop()
            words = range(before.words.start, token.words.stop)
            token = token._replace(form=f"{before.form} {token.form}", words=words)  # noqa: PLW2901
        whole.append(token)
    return whole


def _span(path: WordPath) -> tuple[int, int]:
    return path[0].start, path[-1].end


def _word(graph: Graph, arc: ArcView) -> ReadingWord:
    return ReadingWord(arc.start, arc.end, graph.store.item(arc.symbol), arc.weight)


def _paths(
    graph: Graph, arcs: list[ArcView], first: list[ArcView], last: set[int]
) -> list[WordPath]:
    """The paths of `arcs` that begin with one of `first` and end in a node of `last`."""
    # Readings that merely stand side by side cost no more to list than their arcs do.
    most = max(MOST_PATHS, len(first))
    if len(arcs) > 10 * most:
        return []
    onward: dict[int, list[WordPath]] = {node: [()] for node in last}

    def through(arc: ArcView) -> list[WordPath]:
        word = _word(graph, arc)
        return [(word, *rest) for rest in _distinct(onward.get(arc.head, []))]

    for arc in reversed(arcs):
        paths = onward.setdefault(arc.tail, [])
        paths[:0] = through(arc)
        if len(paths) > most:
            paths[:] = _distinct(paths)
            if len(paths) > most:
                return []
    return [path for arc in first for path in through(arc)]


def _distinct(paths: list[WordPath]) -> list[WordPath]:
    """Of the paths that differ only in their weights, keep the first."""
    found: dict[tuple[tuple[int, ...], ...], WordPath] = {}
    for path in paths:
        found.setdefault(tuple(word[:3] for word in path), path)
    return list(found.values())
