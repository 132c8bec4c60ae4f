"""Which negative rules removed a reading.

Every path through that reading breaks some rule. The rules named are those of the paths that break
the fewest.
"""

from functools import cache
from typing import NamedTuple

from sumo.doc.core.graph import Graph, Origin
from sumo.doc.core.paths import best_path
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
        self._blame = cache(lambda step, graph: step.blame(graph))
        self._unavoidable = cache(lambda graph: {found[:3] for found in graph.violations})
        self._chosen = cache(self._chosen_items)

    def against(self, reading: Reading) -> list[Ban]:
        """One match of each rule. Those on the reading itself and on chosen items come first."""
        graph, remover = reading.graph, reading.remover
        step = remover is not None and self.record.step(remover)
        if remover is None or not isinstance(step, Constraints) or graph.connections is not None:
            return []
        arcs, chosen = self.record.arcs(graph), self._chosen(graph)
        unavoidable = self._unavoidable(remover)
        ranked = []
        for number in reading.arcs[:MOST_ARCS]:
            for found in self._blame(step, graph).against(number):
                matched = found.arcs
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
