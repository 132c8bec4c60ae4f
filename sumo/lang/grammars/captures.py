"""Finds each way to bind a rule's captures in a match, by backtracking over the rule's shapes."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from sumo.doc.core.graph import Graph
from sumo.doc.core.relations import paths_under
from sumo.doc.identify.rules import Match
from sumo.doc.matching.flat_patterns import Patterns
from sumo.doc.matching.lazy_dfa import Automaton
from sumo.limits import exceeded, limit


class Shapes(NamedTuple):
    """The shapes of a rule's left side and contexts, None where there is nothing to check."""

    left: Any
    contexts: tuple[tuple[Any, Any], ...]
    leaves: Patterns
    depths: tuple[int, int]
    names: tuple[str, ...]


class Captured(NamedTuple):
    """Arcs of a graph. `within` is their slice of the match, if they are part of it."""

    graph: Graph
    arcs: Sequence[int]
    within: tuple[int, int] | None
    single: bool
    site: int = 0

    def labels(self) -> list[str]:
        return [self.graph.arc(arc).symbol.label for arc in self.arcs]


Bindings = dict[str, Captured]


class _ArcRun(NamedTuple):
    """The arcs that a shape is matched along, and whether the edge of the text follows them."""

    graph: Graph
    arcs: Sequence[int]
    role: str = "lower"
    edge: bool = False

    def slice(self, low: int, high: int) -> Sequence[int]:
        return self.arcs[low:high][:: -1 if self.role == "before" else 1]


class CaptureMatcher:
    """Matches one rule's shapes, by backtracking, against the items of one store."""

    def __init__(self, shapes: Shapes, automaton: Automaton) -> None:
        self.shapes = shapes
        self.automaton = automaton
        self.budget = limit("matches")
        self.steps = 0

    def bindings(self, match: Match) -> list[Bindings]:
        self.steps = 0
        graph, left = match.graph, self.shapes.left
        found: list[Bindings] = [{}]
        if left is not None and left[0] != "entry":
            found = list(self._whole(left, _ArcRun(graph, match.arcs, "match"), {}))
        if self.shapes.contexts:
            found = [more for known in found for more in self._in_context(match, known)]
        distinct = {
            tuple((name, c.within, *c.arcs[:1], len(c.arcs)) for name, c in known.items()): known
            for known in found
        }
        return list(distinct.values())

    def _in_context(self, match: Match, known: Bindings) -> Iterator[Bindings]:
        graph = match.graph
        first, last = match.ends
        if match.before:
            first = graph.arc(match.before[-1]).tail
        if match.after:
            last = graph.arc(match.after[-1]).head
        before = _ArcRun(graph, match.before, "before", first == 0)
        after = _ArcRun(graph, match.after, "after", last == graph.nodes - 1)
        for left, right in self.shapes.contexts:
            for _, some in self._match(left, before, 0, known):
                yield from (more for _, more in self._match(right, after, 0, some))

    def _whole(self, shape: Any, track: _ArcRun, known: Bindings) -> Iterator[Bindings]:
        length = len(track.arcs)
        return (more for end, more in self._match(shape, track, 0, known) if end == length)

    def _match(
        self, shape: Any, track: _ArcRun, at: int, known: Bindings
    ) -> Iterator[tuple[int, Bindings]]:
        """Each position where the shape can end, with what is bound by then."""
        self.steps += 1
        if self.steps > self.budget:
            raise exceeded("matches", "the search for captures", "Make them less ambiguous.")
        match shape:
            case None:
                yield at, known
            case ("leaf", number):
                for end in self.automaton.ends(number, track.graph, track.arcs, at, track.edge):
                    yield end, known
            case ("sequence", parts):
                yield from self._sequence(parts, track, at, known)
            case ("choice", parts):
                for part in parts:
                    yield from self._match(part, track, at, known)
            case ("both", (first, *others)):
                for end, some in self._match(first, track, at, known):
                    rest = (
                        self._match(("both", others), track, at, some) if others else [(end, some)]
                    )
                    yield from (pair for pair in rest if pair[0] == end)
            case ("repeat", body, low, high):
                yield from self._repeat(body, low, high, track, at, known)
            case ("capture", name, site, single, body):
                for end, some in self._match(body, track, at, known):
                    within = (at, end) if track.role == "match" else None
                    new = Captured(track.graph, track.slice(at, end), within, single, site)
                    old = some.get(name)
                    # A variable written twice captures the same labels twice.
                    if old is None or old.site == site:
                        yield end, {**some, name: new}
                    elif old.labels() == new.labels():
                        yield end, some
            case ("tie", upper, lower):
                below = track.graph.below
                if below is None:
                    return
                for end, some in self._match(upper, track, at, known):
                    paths = paths_under(track.graph, track.slice(at, end))
                    for path in islice(paths, self.budget):
                        yield from (
                            (end, b) for b in self._whole(lower, _ArcRun(below, path), some)
                        )
            case ("structure", upper, pairings):
                for end, some in self._match(upper, track, at, known):
                    if self._lies_over(track.graph, track.slice(at, end), pairings):
                        yield end, some

    def _lies_over(self, graph: Graph, arcs: Sequence[int], pairings: Sequence[Any]) -> bool:
        """Whether a path and those under it are paired by each transducer, from the top down."""
        from sumo.doc.structures.layer_product import reader

        if not pairings or (below := graph.below) is None:
            return not pairings
        upper = [graph.arc(arc).symbol for arc in arcs]
        return any(
            reader(pairings[0]).pairs(upper, [below.arc(arc).symbol for arc in path])
            and self._lies_over(below, path, pairings[1:])
            for path in islice(paths_under(graph, arcs), self.budget)
        )

    def _sequence(
        self, parts: Sequence[Any], track: _ArcRun, at: int, known: Bindings
    ) -> Iterator[tuple[int, Bindings]]:
        if not parts:
            yield at, known
            return
        for end, some in self._match(parts[0], track, at, known):
            yield from self._sequence(parts[1:], track, end, some)

    def _repeat(
        self, body: Any, low: int, high: int | None, track: _ArcRun, at: int, known: Bindings
    ) -> Iterator[tuple[int, Bindings]]:
        waiting = [(at, known, 0)]
        while waiting:
            at, known, count = waiting.pop()
            if count >= low:
                yield at, known
            if high is None or count < high:
                steps = self._match(body, track, at, known)
                waiting += [(end, b, count + 1) for end, b in steps if end > at or count < low]
