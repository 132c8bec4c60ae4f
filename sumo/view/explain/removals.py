"""Which negative rules removed a reading.

The rules are applied again, to only the paths through that reading. Since every such path breaks
some rule, the step keeps the paths that break the fewest, and reports which rules those are.
"""

from functools import cache
from typing import Any, NamedTuple

from sumo.doc.core.graph import Graph, Origin
from sumo.doc.core.paths import best_path, select
from sumo.doc.core.relations import lineage
from sumo.doc.steps.constraints import Constraints
from sumo.view.explain.readings import Reading
from sumo.view.explain.record import Record
from sumo.wfst.labels.label import Symbol

MOST_ARCS = 4
"""How many arcs of one reading are tried. Further arcs differ only in a distant context."""


class Ban(NamedTuple):
    """A match of a negative rule, and its span in the chunk."""

    origin: Origin
    start: int
    end: int
    items: tuple[Symbol, ...]


class Bans:
    def __init__(self, record: Record) -> None:
        self.record = record
        self._lenient = cache(_lenient)
        self._chosen = cache(self._chosen_items)

    def against(self, reading: Reading) -> list[Ban]:
        """One match of each rule. Those on the reading itself and on chosen items come first."""
        graph, remover = reading.graph, reading.remover
        step = remover is not None and self.record.step(remover)
        if remover is None or not isinstance(step, Constraints) or graph.connections is not None:
            return []
        arcs, chosen = self.record.arcs(graph), self._chosen(graph)
        unavoidable = {found[:3] for found in remover.violations}
        ranked = []
        for number in reading.arcs[:MOST_ARCS]:
            # Arcs are in topological order, so every path has one arc across this node.
            node = arcs[number].tail
            marks = [not arc.tail <= node < arc.head for arc in arcs]
            marks[number] = True
            paths = select(graph, marks)
            for found in self._lenient(step)(paths).violations[len(graph.violations) :]:
                matched = paths.descend(found.arcs, graph)
                rank = (
                    found[:3] in unavoidable,
                    number not in matched,
                    sum(n != number and n not in chosen for n in matched),
                )
                span = reading.frame.span(found.start, found.end)
                ranked.append(
                    (rank, Ban(found.origin, *span, tuple(arcs[n].symbol for n in matched)))
                )
        ranked.sort(key=lambda pair: pair[0])
        bans: dict[Origin, Ban] = {}
        for rank, ban in ranked:
            if not rank[0] or ranked[0][0][0]:
                bans.setdefault(ban.origin, ban)
        return list(bans.values())

    def _chosen_items(self, graph: Graph) -> set[int]:
        """The arcs of a graph that lie under the best words."""
        document = self.record.document
        best = best_path(document.roles.word_level(document).graph)
        return set(best.descend(range(len(best)), graph)) if graph in lineage(best) else set()


def _lenient(step: Any) -> Any:
    return Constraints(step.rules, step.patterns, step.origin) if step.strict else step
