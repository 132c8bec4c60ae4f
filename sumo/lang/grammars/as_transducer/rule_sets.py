"""A set of identification rules that are tried together, as a transducer."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from sumo import wfst
from sumo.doc.identify.rules import Part
from sumo.doc.matching.flat_patterns import runnable
from sumo.lang.grammars.actions import Action
from sumo.lang.grammars.as_transducer.item_tapes import (
    CHARACTER,
    GAP,
    NOTHING,
    Input,
    NotRational,
    copying,
    words_of,
)
from sumo.lang.grammars.as_transducer.refusals import action_refusal, naming
from sumo.lang.grammars.as_transducer.rule_changes import RuleChange, paths_of
from sumo.lang.grammars.as_transducer.tiling import Case, Tiling
from sumo.lang.grammars.assembly import RuleSource, sources_of
from sumo.wfst.equivalence.decision import is_functional
from sumo.wfst.labels.label import ANY, Label
from sumo.wfst.rational import with_loops


class RulesTransducer:
    """The `machine` of an `Identification` step, and what a sequence must know of its graphs.

    `inner` compiles the grammar of a `-> $g`.
    """

    def __init__(
        self, step: Any, given: Input, leaves_gaps: bool, inner: Callable[[Any], Any]
    ) -> None:
        self.step, self.inner = step, inner
        self.sources = sources_of(step.rules)
        for source in self.sources:
            with naming(source.rule.origin):
                _check(source)
        sides = [side for s in self.sources for pair in s.contexts for side in pair if side]
        machines = [*sides, *(source.left for source in self.sources if source.left)]
        words = words_of([*given.labels, *(x for machine in machines for x in machine.labels)])
        self.owners: list[RuleSource] = []
        """The rule of each case."""
        cases: list[Case] = []
        numbers: list[list[int]] = []
        spells = False
        for source in self.sources:
            with naming(source.rule.origin):
                change = RuleChange(
                    source,
                    given,
                    words,
                    leaves_gaps and not step.copies,
                    lambda g: inner(g).machine,
                )
                own = _cases(source, change, numbers, len(cases))
            numbers.append(list(range(len(cases), len(cases) + len(own))))
            cases += own
            self.owners += [source] * len(own)
            spells |= change.spells
        self.tiling = Tiling(cases, step.copies, given.gaps)
        self.machine = self.tiling.transducer()
        if spells:
            # Which rule fires on another label would depend on characters that no arc can read.
            known = with_loops(NOTHING, copying([CHARACTER, GAP, *map(Label.named, words)]))
            self.machine = wfst.optimize(wfst.compose(known, self.machine))

    @property
    def tested(self) -> list[Label]:
        """The labels by which the rules tell items apart."""
        sides = [x for case in self.tiling.cases for pair in case.contexts for x in pair if x]
        return list(dict.fromkeys(x for m in [*self.tiling.domains, *sides] for x in m.labels))

    @cached_property
    def _outputs(self) -> list[list[list[Part]]]:
        """For each case, the parts of each of its outputs."""
        return [
            [[p for p in parts if p.kind != "skip"] for parts, _ in paths_of(source.rule.template)]
            for source in self.owners
        ]

    def shares_spans(self, over_text: bool) -> bool:
        """Whether it can put two items over the same text. `over_text`: it reads that text."""
        return any(source.rule.action for source in self.sources) or any(
            len(parts) > 1
            or any(
                p.kind == "inner" and (not over_text or self.inner(p.step).shares_spans)
                for p in parts
            )
            for outputs in self._outputs
            for parts in outputs
        )

    @cached_property
    def gives_one_path(self) -> bool:
        """Whether it makes one path at most of any path."""
        for source, outputs in zip(self.owners, self._outputs, strict=True):
            inner = [self.inner(p.step) for parts in outputs for p in parts if p.kind == "inner"]
            if source.rule.lookup or len(outputs) != 1 or not all(g.gives_one_path for g in inner):
                return False
        return self._is_determined([str(number) for number in range(len(self.owners))])

    @cached_property
    def cuts_one_way(self) -> bool:
        """Whether all the paths that it makes of one path have their items over the same spans."""
        shapes = []
        for case, source, outputs in zip(
            self.tiling.cases, self.owners, self._outputs, strict=False
        ):
            kinds = {tuple(part.kind for part in parts) for parts in outputs}
            if source.rule.lookup or kinds != {("copy",)}:
                whole = {("item",), ("text",), ("merge",), *[("copy",)] * bool(source.rule.lookup)}
                if case.inserts or not kinds or not (kinds <= whole or kinds == {()}):
                    return False
                shapes.append("item" if kinds <= whole else "nothing")
            else:
                shapes.append("copy")
        return self._is_determined(shapes)

    def _is_determined(self, names: list[str]) -> bool:
        """Whether an input settles where its matches lie, and the name of each one's case."""
        names = names + ["copy"] * (len(self.tiling.cases) - len(names))
        counting = with_loops(NOTHING, [(ANY, Label.named("."), False), (GAP, None, False)])
        naming_each = [
            wfst.concat(wfst.cross(NOTHING, wfst.symbol(f"<{name}")), counting) for name in names
        ]
        return is_functional(self.tiling.writing(naming_each))


def _check(source: RuleSource) -> None:
    action = source.rule.action
    if isinstance(action, Action):
        shapes = action.shapes._replace(left=None) if source.left is None else action.shapes
        raise action_refusal(action, shapes) or NotRational("it runs in the interpreter")
    if source.rule.finder is not None:
        raise NotRational(
            "it holds a sequence or another step among its rules, which runs on the whole level"
            " before the rules are tried",
            "Put % outermost, with the other rules in each of its steps.",
        )


def _cases(
    source: RuleSource, change: RuleChange, numbers: list[list[int]], first: int
) -> list[Case]:
    """A rule's cases, numbered from `first`. `numbers` has those of the earlier rules."""
    rule = source.rule
    blockers = tuple(n for low, high in rule.blockers for own in numbers[low:high] for n in own)
    contexts = tuple(
        (left and runnable(left), right and runnable(right)) for left, right in source.contexts
    )
    cases = [
        Case(machine, inserts, contexts, rule.strategy, not rule.optional, blockers)
        for machine, inserts in ((change.of_nothing(), True), (change.of_items(), False))
        if not wfst.is_empty(machine)
    ]
    if len(cases) == 2 and rule.strategy != "all":
        # The match of no item is the shortest of all.
        loser = int(rule.strategy == "shortest")
        cases[loser] = cases[loser]._replace(blockers=(*blockers, first + 1 - loser))
    return cases
