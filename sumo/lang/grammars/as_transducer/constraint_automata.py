"""Negative rules, as the weighted automaton of the paths that they allow."""

from math import inf
from typing import Any

from sumo import wfst
from sumo.lang.grammars.as_transducer.item_tapes import ITEM, NOTHING, copying, filtered
from sumo.lang.grammars.as_transducer.refusals import naming
from sumo.lang.grammars.as_transducer.unflattening import automata_of
from sumo.limits import exceeded, limit
from sumo.wfst.determinization import Determinizer
from sumo.wfst.labels.label import ANY, EDGE
from sumo.wfst.machine import Machine
from sumo.wfst.minterms import Letters, with_tests_joined
from sumo.wfst.optimization import ARCS_PER_STATE, compact, effort
from sumo.wfst.rational import arcs_of, with_loops

ANYTHING = with_loops(NOTHING, copying([ANY, EDGE]))


def allowed_paths(constraints: Any) -> Machine:
    """The paths that break no ban, each weighing the costs of the rules that it matches."""
    with naming(constraints.origin):
        machines = automata_of(constraints.patterns)
    edge = wfst.symbol(EDGE)
    allowed = wfst.optimize(wfst.concat(edge, wfst.repeat(ITEM, 1), edge))
    for number, (origin, cost) in enumerate(constraints.rules):
        pattern, exception = machines[2 * number : 2 * number + 2]
        with naming(origin):
            ends = wfst.concat(ANYTHING, pattern)
            if not wfst.is_empty(exception):
                ends = wfst.difference(ends, wfst.concat(ANYTHING, exception))
            if cost == inf:
                rule = wfst.difference(ANYTHING, wfst.concat(ends, ANYTHING))
            else:
                rule = _charging(wfst.weighted(ends, cost))
            allowed = filtered(allowed, rule)
    # Constraints leave a graph of no item alone.
    return wfst.optimize(wfst.union(NOTHING, wfst.substitute(allowed, {EDGE: NOTHING}.get)))


def _charging(ends: Machine) -> Machine:
    """Accepts any string, and charges it the weight that `ends` gives to each of its prefixes."""
    letters = Letters(with_tests_joined(compact(ends)), thorough=True)
    cut = letters.cut(ARCS_PER_STATE * limit("states"))
    # Without normalizing, the final weight of a state is that of every string that reaches it.
    fst = cut and Determinizer(cut, normalize=False).run(effort(cut))
    if fst is None:
        advice = "If a repetition in it has a weight, take the weight out."
        raise exceeded("states", "remembering the cost of a match", advice)
    prefixes = letters.joined(fst)
    arcs, done = [], prefixes.states
    rests = dict.fromkeys(range(done + 1), ANY | EDGE)
    for state, arc in arcs_of(prefixes):
        arcs.append((state, arc._replace(weight=prefixes.final(arc.target) or 0.0)))
        rests[state] -= arc.upper  # type: ignore[operator]
    for state, rest in rests.items():
        arcs += [(state, wfst.Arc(x, x, 0.0, done, True)) for x in (rest & ANY, rest & EDGE)]
    return wfst.build(arcs, dict.fromkeys(rests, 0.0))
