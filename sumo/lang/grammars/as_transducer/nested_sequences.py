"""A sequence that stands among rules, as in `(A % B) , C`, turned into rules with contexts.

The sequence runs on the whole input, and each match of its last step counts as a match of the input
items under it. So two markers are put around one such stretch, and carried through all the steps.
Each pair of states at which the result reads those markers then gives a rule: what comes before is
its left context, what lies between is its change, and what comes after is its right context.
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from sumo import wfst
from sumo.lang.grammars.as_transducer.item_tapes import ITEM, NotRational, copying, deleting
from sumo.lang.grammars.as_transducer.tiling import Contexts
from sumo.lang.grammars.nested_steps import PASSED_OVER
from sumo.wfst.labels.label import ANY, EDGE, Label
from sumo.wfst.machine import Machine
from sumo.wfst.rational import arcs_of, finals_of, with_loops

if TYPE_CHECKING:
    from sumo.lang.grammars.as_transducer.rule_sets import RulesTransducer

BEGIN, END = Label.marker("begin"), Label.marker("end")


def refusal(reason: str) -> NotRational:
    hint = "Put % outermost, with the other rules in each of its steps."
    return NotRational(f"it is a step among rules, and {reason}", hint)


def as_rules(steps: Sequence["RulesTransducer"]) -> Iterator[tuple[Machine, Contexts]]:
    """The change and the context of each rule that the steps amount to."""
    outside = wfst.closure(deleting(ANY))
    excerpt = wfst.concat(
        outside, wfst.symbol(BEGIN), wfst.closure(ITEM), wfst.symbol(END), outside
    )
    marked = [_marked(step, step is steps[-1]) for step in steps]
    machine = wfst.rm_epsilon(wfst.optimize(wfst.compose(*marked, excerpt)))
    arcs = list(arcs_of(machine))
    plain = [(state, arc) for state, arc in arcs if arc.upper not in (BEGIN, END)]
    edge = wfst.symbol(EDGE)

    def part(start: int, finals: dict[int, float]) -> Machine:
        return wfst.trim(wfst.build(plain, finals, start))

    def context(*parts: Machine) -> Machine:
        return wfst.optimize(wfst.project(wfst.concat(*parts), "upper"))

    def entering(marker: Label) -> dict[int, dict[int, float]]:
        """For each state that the marker leads to, the weights of its arcs from other states."""
        found: dict[int, dict[int, float]] = {}
        for state, arc in arcs:
            if arc.upper == marker:
                ways = found.setdefault(arc.target, {})
                ways[state] = min(arc.weight, ways.get(state, arc.weight))
        return found

    rights = [
        (ends, context(part(q, finals_of(machine)), edge)) for q, ends in entering(END).items()
    ]
    for start, beginnings in entering(BEGIN).items():
        left = context(edge, part(0, beginnings))
        for ends, right in rights:
            if not wfst.is_empty(change := part(start, ends)):
                yield change, ((left, right),)


def _marked(step: "RulesTransducer", is_last: bool) -> Machine:
    """A step that copies the two markers, and has weights only between them.

    Between them nothing may be passed over, and the last step has a single match.
    """
    _check(step, is_last)
    changes = [case.change for case in step.tiling.cases]
    passing = [n for n, source in enumerate(step.owners) if source.rule.origin == PASSED_OVER]
    matching = [wfst.empty() if n in passing else change for n, change in enumerate(changes)]
    inside = step.tiling.replacing_one(matching)
    outside = wfst.closure(wfst.unweighted(step.tiling.replacing_one(changes)))
    middle = wfst.repeat(inside, 1, 1 if is_last else None)
    whole = wfst.concat(outside, wfst.symbol(BEGIN), middle, wfst.symbol(END), outside)
    readable = [with_loops(each, copying([BEGIN, END])) for each in step.readable]
    return wfst.compose(*readable, step.tiling.replaced(whole, [BEGIN, END]))


def _check(step: "RulesTransducer", is_last: bool) -> None:
    """Each item of the result must lie over a whole match of the last step, and over no more."""
    parts = zip(step.owners, step.tiling.cases, step.tiling.domains, step.outputs, strict=False)
    for source, case, domain, outputs in parts:
        name = source.rule.origin.name
        if any(side and side.is_weighted for pair in source.contexts for side in pair):
            raise refusal(f"a context of its rule {name} has a weight")
        if case.inserts or not all(outputs):
            raise refusal(f"its rule {name} inserts or skips items")
        kinds = {part.kind for output in outputs for part in output}
        copies = "copy" in kinds and not source.rule.lookup
        splits = copies and not wfst.is_empty(wfst.difference(domain, ITEM))
        if (
            splits
            or "inner" in kinds
            or not outputs
            or (not is_last and max(map(len, outputs)) > 1)
        ):
            raise refusal(f"its rule {name} makes several items of one match")
