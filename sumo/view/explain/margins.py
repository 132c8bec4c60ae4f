"""Why the best path wins: what the cheapest path through another reading pays, cost by cost."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import combinations
from math import inf
from typing import Any, NamedTuple

from sumo.doc.core.graph import ArcView, Graph, Origin
from sumo.doc.core.paths import best_path, distances, settle
from sumo.doc.steps.connections import Connections
from sumo.doc.steps.constraints import Constraints
from sumo.doc.steps.model import Model
from sumo.view.explain.phrases import Wording, wording_of
from sumo.view.explain.record import Record, made_since
from sumo.wfst.labels.label import Symbol

NEGLIGIBLE = 1e-4
MOST_RULES = 3
"""The most rules with a cost among which one arc's added weight is split."""


class Cost(NamedTuple):
    """What a rule or a model charges. `feature` is the model's template, or empty.

    `place` is the span of the item that pays, and its number among the items of that span.
    """

    origin: Origin
    feature: str
    values: tuple[str, ...]
    amount: float
    step: Any = None
    wording: Wording | None = None
    place: tuple[int, int, int] = (0, 0, 0)


class CostDifference(NamedTuple):
    """What one rule or feature template charges a path and the best path, where the two differ."""

    origin: Origin
    feature: str
    amount: float
    own: list[Cost]
    best: list[Cost]


class Margins:
    """Compares the cheapest path through each arc of a graph with the best path.

    Arcs are numbered as in `settled`, the copy of the graph that has all its costs on its arcs.
    """

    def __init__(self, record: Record, graph: Graph) -> None:
        self.record, self.settled = record, settle(graph)
        self.arcs: list[ArcView] = record.arcs(self.settled)
        self._soft = cache(self._soft_matches)
        self._wording = cache(wording_of)
        # The readings of one word are all compared with the same stretch of the best path.
        self._costs = lru_cache(maxsize=256)(lambda path: list(self.costs(list(path))))
        self.differences = lru_cache(maxsize=256)(self._differences)
        self._copies: dict[int, list[int]] = {}
        self._entering: dict[int, list[int]] = {}
        self._leaving: dict[int, list[int]] = {}
        for number, arc in enumerate(self.arcs):
            (source,) = self.settled.descend([number], graph)
            self._copies.setdefault(source, []).append(number)
            self._entering.setdefault(arc.head, []).append(number)
            self._leaving.setdefault(arc.tail, []).append(number)
        self._before = distances(self.settled, to_end=False)
        self._after = distances(self.settled, to_end=True)
        self.best: list[int] = []
        self._positions = {0: 0}
        path, node = best_path(graph), 0
        for source in path.descend(range(len(path)), graph):
            self.best.append(next(n for n in self._copies[source] if self.arcs[n].tail == node))
            node = self.arcs[self.best[-1]].head
            self._positions[node] = len(self.best)
        self._on_best = set(self.best)

    def arc(self, sources: Sequence[int]) -> int | None:
        """Of a reading's arcs, the one on the cheapest path. None if no path has a finite cost."""
        copies = (number for source in sources for number in self._copies.get(source, ()))
        return min(copies, key=lambda n: (n not in self._on_best, self.margin(n)), default=None)

    def margin(self, number: int) -> float:
        """How much more than the best path the cheapest one through an arc costs."""
        arc = self.arcs[number]
        through = self._before[arc.tail] + arc.weight + self._after[arc.head]
        return max(0.0, through - self._after[0])

    def detour(self, number: int) -> tuple[list[int], list[int]]:
        """Where the cheapest path through an arc and the best path differ: the arcs of each."""
        path = [number]
        while (node := self.arcs[path[0]].tail) not in self._positions:
            path.insert(0, self._step_in(node))
        first = self._positions[node]
        while (node := self.arcs[path[-1]].head) not in self._positions:
            path.append(self._step_out(node))
        return path, self.best[first : self._positions[node]]

    def _differences(self, number: int) -> list[CostDifference]:
        """The costs in which those two paths differ, largest first. They add up to the margin."""
        own, best = (self._costs(tuple(path)) for path in self.detour(number))
        sides: dict[tuple[Origin, str], tuple[list[Cost], list[Cost]]] = {}
        for side, costs in enumerate((own, best)):
            for cost in costs:
                sides.setdefault(cost[:2], ([], []))[side].append(cost)
        found = []
        for key, (ours, theirs) in sides.items():
            # What both paths pay is dropped; first of all, what they pay at the same place.
            for fields in len(Cost._fields), Cost._fields.index("step"):
                for cost in ours[:]:
                    if twin := next((c for c in theirs if c[:fields] == cost[:fields]), None):
                        ours.remove(cost)
                        theirs.remove(twin)
            amount = sum(cost.amount for cost in ours) - sum(cost.amount for cost in theirs)
            if abs(amount) > NEGLIGIBLE:
                found.append(CostDifference(*key, amount, ours, theirs))
        return sorted(found, key=lambda difference: -abs(difference.amount))

    def costs(self, path: list[int]) -> Iterator[Cost]:
        """Each cost of some consecutive arcs, latest step first. They start on the best path."""
        position = self._positions[self.arcs[path[0]].tail]
        context = self.best[position - 1 : position] if position else []
        for graph in made_since(self.settled):
            assert graph.source is not None
            arcs, lower = self.record.arcs(graph), self.record.arcs(graph.source)
            before = arcs[context[-1]].symbol if context else None
            context = [n for number in context for n in self.record.sources(graph, number)]
            below = dict.fromkeys(context)
            passed: Counter[tuple[int, int]] = Counter()
            for number in path:
                span = arcs[number].start, arcs[number].end
                # Items made from one match share its weight: the first of them carries it.
                sources = [n for n in self.record.sources(graph, number) if n not in below]
                below.update(dict.fromkeys(sources))
                added = arcs[number].weight - sum(lower[n].weight for n in sources)
                if abs(added) > NEGLIGIBLE:
                    for cost in self._itemised(graph, number, before, added):
                        yield Cost(*cost[:-1], (*span, passed[span]))
                passed[span] += 1
                before = arcs[number].symbol
            path = [number for number in below if number not in context]

    def _itemised(
        self, graph: Graph, number: int, before: Symbol | None, added: float
    ) -> Iterator[Cost]:
        assert graph.source is not None
        arc = self.record.arcs(graph)[number]
        pairs = graph.source.connections is not None
        step = self.record.step(graph.source if pairs else graph)
        label = (arc.symbol.label,)
        if isinstance(step, Model):
            paid = step.explain(graph.store, before, arc.symbol)
            if arc.head == graph.nodes - 1:
                paid += step.explain(graph.store, arc.symbol, None)
            if not pairs:
                paid += step.explain_surroundings(graph, number)
            wording = self._wording(step)
            for template, values, amount in paid:
                if pairs == any(term.startswith("-") for term in template.split()):
                    yield Cost(step.origin, template, tuple(values), amount, step, wording)
        elif isinstance(step, Connections):
            yield Cost(step.origin, "", (before.label if before else "#", *label), added, step)
        elif isinstance(step, Constraints):
            ending = self._soft(graph).get(self.record.sources(graph, number)[0], {})
            for origin, amount in _adding_up(ending, added) or [(step.origin, added)]:
                yield Cost(origin, "", label, amount, step)
        else:
            yield Cost(arc.origin or Origin("the input", None), "", label, added)

    def _soft_matches(self, graph: Graph) -> dict[int, dict[Origin, float]]:
        """For each input arc of the negative rules, the rules with a cost that end there."""
        ending: dict[int, dict[Origin, float]] = {}
        for match in self.record.step(graph).matches(graph.source):
            if match.cost != inf:
                ending.setdefault(match.arcs[-1], {})[match.origin] = match.cost
        return ending

    def _step_in(self, node: int) -> int:
        """The last arc of the cheapest path from the start to a node."""
        arcs, before = self.arcs, self._before
        return min(self._entering[node], key=lambda n: before[arcs[n].tail] + arcs[n].weight)

    def _step_out(self, node: int) -> int:
        """The first arc of the cheapest path from a node to the end."""
        arcs, after = self.arcs, self._after
        return min(self._leaving[node], key=lambda n: after[arcs[n].head] + arcs[n].weight)


def _adding_up(costs: dict[Origin, float], total: float) -> Sequence[tuple[Origin, float]]:
    """The fewest rules whose costs add up to `total`. The others matched on other paths."""
    for count in range(1, MOST_RULES + 1):
        for chosen in combinations(costs.items(), count):
            if abs(sum(cost for _, cost in chosen) - total) < NEGLIGIBLE:
                return chosen
    return ()
