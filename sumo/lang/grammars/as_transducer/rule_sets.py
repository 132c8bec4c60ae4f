"""A set of identification rules that are tried together, as a transducer."""

from collections.abc import Callable
from functools import cache, cached_property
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
from sumo.lang.grammars.as_transducer.nested_sequences import as_rules, refusal
from sumo.lang.grammars.as_transducer.refusals import action_refusal, naming
from sumo.lang.grammars.as_transducer.rule_changes import RuleChange, paths_of
from sumo.lang.grammars.as_transducer.tiling import Case, Tiling
from sumo.lang.grammars.assembly import RuleSource, sources_of
from sumo.lang.grammars.nested_steps import Finder
from sumo.wfst.equivalence.decision import is_functional
from sumo.wfst.labels.label import ANY, Label, Only
from sumo.wfst.machine import Machine
from sumo.wfst.rational import with_loops

_CHARACTERS = wfst.symbol(CHARACTER & Label.where(Only(())))


class RulesTransducer:
    """The `machine` of an `Identification` step, and what a sequence must know of its graphs.

    `cascade` compiles a grammar that one of the rules holds, given its input and `leaves_gaps`.
    """

    def __init__(
        self, step: Any, given: Input, leaves_gaps: bool, cascade: Callable[[Any, Input, bool], Any]
    ) -> None:
        self.inner = cache(lambda grammar: cascade(grammar, Input(_CHARACTERS), leaves_gaps))
        self.sources = sources_of(step.rules)
        nested: dict[int, list[RulesTransducer]] = {}
        for number, source in enumerate(self.sources):
            with naming(source.rule.origin):
                _check(source, given)
                if isinstance(source.rule.finder, Finder):
                    nested[number] = cascade(source.rule.finder.step, given, False).done
                    if not all(isinstance(part, RulesTransducer) for part in nested[number]):
                        raise refusal("it has a part that is not made of identification rules")
        sides = [side for s in self.sources for pair in s.contexts for side in pair if side]
        machines = [*sides, *(source.left for source in self.sources if source.left)]
        words = words_of([*given.labels, *(x for machine in machines for x in machine.labels)])
        spells = False
        self.readable: list[Machine] = [
            x for parts in nested.values() for part in parts[:1] for x in part.readable
        ]
        """Automata of the inputs on which it is known what the rules do."""
        self.owners: list[RuleSource] = []
        """The rule of each case."""
        cases: list[Case] = []
        numbers: list[range] = []
        for number, source in enumerate(self.sources):
            rule = source.rule
            blockers = tuple(n for a, b in rule.blockers for own in numbers[a:b] for n in own)
            with naming(rule.origin):
                if number in nested:
                    found = as_rules(nested[number])
                    own = [Case(m, False, where, "all", True, blockers) for m, where in found]
                else:
                    gaps = leaves_gaps and not step.copies
                    change = RuleChange(source, given, words, gaps, lambda g: self.inner(g).machine)
                    own = _cases(source, change, blockers, len(cases))
                    spells |= change.spells
                    if change.reader and rule.lookup.attribute is not None:
                        self.readable.append(change.reader.readable())
            numbers.append(range(len(cases), len(cases) + len(own)))
            cases += own
            self.owners += [source] * len(own)
        self.tiling = Tiling(cases, step.copies, given.gaps)
        if spells:
            # Which rule fires on another label would depend on characters that no arc can read.
            known = with_loops(NOTHING, copying([CHARACTER, GAP, *map(Label.named, words)]))
            self.readable.append(known)
        self.machine = wfst.optimize(wfst.compose(*self.readable, self.tiling.transducer()))

    @property
    def tested(self) -> list[Label]:
        """The labels by which the rules tell items apart."""
        sides = [x for case in self.tiling.cases for pair in case.contexts for x in pair if x]
        return list(dict.fromkeys(x for m in [*self.tiling.domains, *sides] for x in m.labels))

    @cached_property
    def outputs(self) -> list[list[list[Part]]]:
        """For each case, the parts of each of its outputs."""
        return [
            [[p for p in parts if p.kind != "skip"] for parts, _ in paths_of(source.rule.template)]
            for source in self.owners
        ]

    def shares_spans(self, over_text: bool) -> bool:
        """Whether it can put two items over the same text. `over_text`: it reads that text."""
        return any(s.rule.action or s.rule.finder for s in self.sources) or any(
            len(parts) > 1
            or any(
                p.kind == "inner" and (not over_text or self.inner(p.step).shares_spans)
                for p in parts
            )
            for outputs in self.outputs
            for parts in outputs
        )

    @cached_property
    def gives_one_path(self) -> bool:
        """Whether it makes one path at most of any path."""
        for source, outputs in zip(self.owners, self.outputs, strict=True):
            inner = [self.inner(p.step) for parts in outputs for p in parts if p.kind == "inner"]
            if source.rule.lookup or len(outputs) != 1 or not all(g.gives_one_path for g in inner):
                return False
        return self._is_determined([str(number) for number in range(len(self.owners))])

    @cached_property
    def cuts_one_way(self) -> bool:
        """Whether all the paths that it makes of one path have their items over the same spans."""
        shapes = []
        for case, source, outputs in zip(
            self.tiling.cases, self.owners, self.outputs, strict=False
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


def _check(source: RuleSource, given: Input) -> None:
    action = source.rule.action
    if isinstance(action, Action):
        shapes = action.shapes._replace(left=None) if source.left is None else action.shapes
        raise action_refusal(action, shapes) or NotRational("it runs in the interpreter")
    if any(part.reads_attributes for _, _, part, _ in source.rule.template):
        raise NotRational("it copies an attribute, which can have any value")
    if source.rule.finder is not None and given.gaps:
        raise refusal("an earlier step leaves gaps between its items")


def _cases(
    source: RuleSource, change: RuleChange, blockers: tuple[int, ...], first: int
) -> list[Case]:
    """A rule's cases, numbered from `first`."""
    rule = source.rule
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
