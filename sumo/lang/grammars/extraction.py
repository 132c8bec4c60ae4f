"""`extract`: the relations between two levels, as a grammar that builds the upper one."""

from itertools import accumulate
from typing import Any

from sumo import wfst
from sumo.doc.core.graph import Origin
from sumo.doc.identify.rules import Match, Part, Rule, Template
from sumo.doc.structures.layer_product import product, reader
from sumo.doc.structures.layers import as_label, of_symbols
from sumo.doc.structures.pairing import related
from sumo.doc.structures.structure import Structure, free_edges
from sumo.errors import Place, ScriptError
from sumo.lang.grammars.assembly import RuleSource, assemble
from sumo.lang.grammars.templates import template_of
from sumo.lang.library.structures import as_structure
from sumo.limits import limit
from sumo.wfst.machine import Arc, Machine


def extracted(value: Any, level: int, place: Place) -> Any:
    """`level` is the lower one, from 0, or -1 for the two highest."""
    structure = as_structure(value)
    if not -len(structure.links) <= level < len(structure.links):
        hint = "Give the lower of the two levels."
        raise ScriptError(f"there is no level above {structure.names[level]}", hint, place)
    level %= len(structure.links)
    origin = Origin(structure.names[level + 1], place)
    pairs = wfst.invert(related(structure, level))
    left = wfst.difference(wfst.unweighted(wfst.project(pairs, "upper")), wfst.epsilon())
    sources = [
        RuleSource(Rule(origin, action=Translation(_reading_first(pairs))), wfst.optimize(left))
    ]
    if skipped := _skipped(structure, level):
        rule = Rule(origin, template=((0, 1, Part("skip"), 0.0),))
        sources.append(RuleSource(rule, wfst.optimize(wfst.union(*map(wfst.symbol, skipped)))))
    return assemble(origin, sources)


def _reading_first(pairs: Machine) -> Machine:
    """The same pairs as a trie that reads before it writes, so a match follows one path only."""
    count = wfst.path_count(pairs)
    if count is None or count > limit("paths") or not all(x.witness() for x in pairs.labels):
        return pairs
    ring, finals = pairs.semiring, {}
    targets: dict[tuple[Any, ...], int] = {}
    for upper, lower, weight in wfst.paths(pairs):
        state = 0
        for step in [(label, None) for label in upper] + [(None, label) for label in lower]:
            state = targets.setdefault((state, *step), len(targets) + 1)
        finals[state] = weight
    arcs = ((state, Arc(a, b, ring.one, target)) for (state, a, b), target in targets.items())
    return wfst.build(arcs, finals, 0, ring)


def _skipped(structure: Structure, level: int) -> list[Any]:
    """The items of a document that the level above passes over, such as spaces."""
    lower, upper = structure.layers[level : level + 2]
    if structure.text is None or not structure.links[level]:
        return []
    depth = [0] * (len(structure.text[0]) + 1)
    for edge in upper.edges:
        if edge.span:
            depth[edge.span[0]] += 1
            depth[edge.span[1]] -= 1
    covered = list(accumulate(depth))
    free = free_edges(lower, [link.lower for link in structure.links[level]])
    edges = [lower.edges[number] for numbers in free.values() for number in numbers]
    found = [as_label(e.label) for e in edges if e.label and e.span and not covered[e.span[0]]]
    return list(dict.fromkeys(found))


class Translation:
    """The action that writes what a transducer makes of a match. Results are cached."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine

    def __call__(self, match: Match) -> list[Template]:
        graph = match.graph
        symbols = tuple([graph.arc(number).symbol for number in match.arcs])
        known = graph.store.get_or_make(self, dict)
        if symbols not in known:
            outputs = product(of_symbols(symbols), reader(self.machine)).layer.machine()
            known[symbols] = [template_of(outputs)]
        return known[symbols]

    def state(self) -> dict[str, Any]:
        return {"machine": self.machine}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Translation":
        return cls(**state)
