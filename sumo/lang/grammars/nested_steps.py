"""A sequence, or any other step, that stands among the rules of a grammar.

The step first runs on the whole level, passing over what it does not match. Then each run of items
that it built, with the items under that run, counts as a match and its output, like any rule's.
"""

from typing import Any

from sumo import wfst
from sumo.doc.core.graph import Graph, Origin
from sumo.doc.core.paths import settle
from sumo.doc.core.relations import lineage, path_between, relations
from sumo.doc.identify.apply import Identification
from sumo.doc.identify.rules import Part, Rule, Template
from sumo.lang.grammars.assembly import RuleSource, assemble, combined, sources_of
from sumo.lang.grammars.step_values import each_step

PASSED_OVER = Origin("passed over", None)
Matches = dict[int, list[tuple[list[int], Template]]]


def nested(step: Any, origin: Origin) -> RuleSource:
    return RuleSource(Rule(origin, finder=Finder(each_step(step, _passing_over))))


def _passing_over(step: Any) -> Any:
    if not isinstance(step, Identification) or step.copies:
        return step
    last = RuleSource(
        Rule(PASSED_OVER, template=((0, 1, Part("item"), 0.0),)), wfst.symbol(wfst.ANY)
    )
    return assemble(step.origin, combined([sources_of(step.rules), [last]], True))


class Finder:
    def __init__(self, step: Any) -> None:
        self.step = step

    def __call__(self, graph: Graph) -> Matches:
        result = settle(self.step(graph))
        matches: Matches = {}
        ends = {}
        for upper, lower in relations(result, graph):
            first, last = graph.arc(lower[0]).tail, graph.arc(lower[-1]).head
            ends.update(dict.fromkeys(upper, (first, last)))
            if not _lies_over_unmatched(result, upper, graph):
                path = path_between(graph, first, last, set(lower))
                matches.setdefault(first, []).append((path, _template(result, upper)))
        # What the step skipped between two of its items is a match too.
        arriving = {0: {0}}
        for arc, (_, last) in ends.items():
            arriving.setdefault(result.arc(arc).head, set()).add(last)
        leaving = [(result.arc(arc).tail, first) for arc, (first, _) in ends.items()]
        if result.has_path:
            leaving.append((result.nodes - 1, graph.nodes - 1))
        for last, first in sorted({(a, b) for node, b in leaving for a in arriving.get(node, ())}):
            if path := path_between(graph, last, first, set()):
                matches.setdefault(last, []).append((path, ((0, 1, Part("skip"), 0.0),)))
        return matches

    def state(self) -> dict[str, Any]:
        return {"stage": self.step}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Finder":
        return cls(state["stage"])


def _lies_over_unmatched(result: Graph, arcs: tuple[int, ...], bottom: Graph) -> bool:
    for graph in lineage(result):
        if graph is bottom:
            break
        if any(graph.arc(arc).origin == PASSED_OVER for arc in result.descend(arcs, graph)):
            return True
    return False


def _template(graph: Graph, numbers: tuple[int, ...]) -> Template:
    arcs = [graph.arc(number) for number in numbers]
    inner = sorted({arc.tail for arc in arcs} & {arc.head for arc in arcs})
    nodes = {node: n + 2 for n, node in enumerate(inner)}
    return tuple(
        (nodes.get(a.tail, 0), nodes.get(a.head, 1), Part("item", *a.symbol), a.weight)
        for a in arcs
    )
