"""The transducer of any grammar. The steps of a sequence are compiled in turn, and composed."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from sumo import wfst
from sumo.doc.core.graph import Origin
from sumo.doc.core.step import Sequence
from sumo.doc.identify.apply import Identification
from sumo.doc.steps.constraints import Constraints
from sumo.doc.structures.transduction import Transduction
from sumo.lang.grammars.as_transducer.constraint_automata import allowed_paths
from sumo.lang.grammars.as_transducer.item_tapes import (
    GAP,
    ITEM,
    NOTHING,
    Input,
    NotRational,
    copying,
    names_of,
    with_single_gaps,
)
from sumo.lang.grammars.as_transducer.link_products import products
from sumo.lang.grammars.as_transducer.nested_sequences import refusal
from sumo.lang.grammars.as_transducer.refusals import naming, step_refusal
from sumo.lang.grammars.as_transducer.rule_changes import reads_text
from sumo.lang.grammars.as_transducer.rule_sets import RulesTransducer
from sumo.lang.grammars.assembly import sources_of
from sumo.lang.grammars.linking import Linking
from sumo.wfst.equivalence.decision import is_functional
from sumo.wfst.labels.amendments import Pair
from sumo.wfst.labels.label import ANY, Defined, Has, Label
from sumo.wfst.machine import Machine
from sumo.wfst.minterms import refine
from sumo.wfst.rational import map_pairs, with_loops


@lru_cache(maxsize=16)
def transducer_of(step: Any, after: Machine | None = None) -> Machine:
    """The items read over the items built. `after` writes all the items that will be read."""
    if isinstance(step, Linking):
        return products(step)
    return _as_scripts_write_it(Cascade(step, Input(after), False).machine)


class _Transducer(NamedTuple):
    """A step that is a machine already."""

    machine: Machine
    cuts_one_way: bool

    @property
    def gives_one_path(self) -> bool:
        return self.cuts_one_way or is_functional(self.machine)

    def shares_spans(self, over_text: bool) -> bool:
        return not self.machine.is_automaton


class Cascade:
    """`machine` is the composition of a grammar's steps. With `keeps_gaps`, it writes `GAP`."""

    def __init__(self, grammar: Any, given: Input, keeps_gaps: bool) -> None:
        self.machine = wfst.closure(ITEM)
        self.shares_spans = False
        self.done: list[RulesTransducer | _Transducer] = []
        steps = list(_steps(grammar))
        for number, step in enumerate(steps):
            gaps = keeps_gaps or any(map(_reads_text, steps[number + 1 :]))
            with naming(step.origin or Origin("", None), "the step"):
                compiled = self._compiled(step, given, gaps)
                machine = compiled.machine
                if self.done:
                    machine = wfst.compose(self.machine, machine)
                if not gaps and GAP in machine.labels:
                    machine = map_pairs(
                        machine, lambda a, b, copy: [(a, None if b == GAP else b, copy)]
                    )
                self.machine = with_single_gaps(wfst.optimize(machine))
            self.shares_spans |= compiled.shares_spans(not self.done)
            self.done.append(compiled)
            given = Input(self.machine, self.shares_spans)

    @property
    def gives_one_path(self) -> bool:
        return all(step.gives_one_path for step in self.done)

    def _compiled(self, step: Any, given: Input, gaps: bool) -> RulesTransducer | _Transducer:
        if isinstance(step, Constraints):
            return _Transducer(with_loops(allowed_paths(step), copying([GAP] * given.gaps)), True)
        if isinstance(step, Transduction):
            machine = wfst.convert(step.machine, wfst.TROPICAL)
            if given.gaps and not machine.is_automaton:
                raise NotRational(
                    "it rewrites items that have gaps between them, which a later step reads",
                    "Put it before the step that skips.",
                )
            return _Transducer(
                with_loops(machine, copying([GAP] * given.gaps)), machine.is_automaton
            )
        if not isinstance(step, Identification):
            raise step_refusal(step)
        compiled = RulesTransducer(step, given, gaps, Cascade)
        self._check_choices(compiled)
        return compiled

    def _check_choices(self, rules: RulesTransducer) -> None:
        """Priority and length choose among all the matches from a node, whatever their path.

        A transducer sees one path at a time, so it makes the same choices only if the rules cannot
        tell apart the paths that the earlier steps give them.
        """
        choosing = [s.rule for s in rules.sources if s.rule.blockers or s.rule.strategy != "all"]
        nested = [source.rule for source in rules.sources if source.rule.finder]
        if not (choosing or nested) or self.gives_one_path:
            return
        if nested:
            with naming(nested[0].origin):
                raise refusal("earlier steps may give it several paths")
        by_length = [rule for rule in choosing if rule.strategy != "all"]
        same_spans = not by_length or all(step.cuts_one_way for step in self.done)
        if same_spans and is_functional(wfst.compose(self.machine, self._classes(rules.tested))):
            return
        with naming((by_length or choosing)[0].origin):
            raise NotRational(
                f"its {'arrow' if by_length else 'priority'} chooses among several paths that"
                " earlier steps may give, and a transducer reads one path at a time",
                "To choose on each path by itself, compose the steps in a pattern, as in"
                " regex($first % $second). Or use -> and ,, with tests that exclude each other.",
            )

    def _classes(self, tested: list[Label]) -> Machine:
        """Replaces each item written so far by a name for the tests that it passes."""
        cuts = [(number, label & ANY) for number, label in enumerate(tested)]
        pairs: list[Pair] = [(GAP, Label.named("gap"), False)]
        for label in Input(self.machine).labels:
            pairs += [
                (part, Label.named(str(passed)), False) for part, passed in refine(label, cuts)
            ]
        return with_loops(NOTHING, pairs)


def _steps(step: Any) -> Iterator[Any]:
    if isinstance(step, Sequence):
        for part in step.steps:
            yield from _steps(part)
    else:
        yield step


def _reads_text(step: Any) -> bool:
    return isinstance(step, Identification) and any(map(reads_text, sources_of(step.rules)))


def _as_scripts_write_it(machine: Machine) -> Machine:
    """The machine with the items that it builds written as `X@{a=v}`, with no `!...`."""
    uppers = [machine.table[n] for side in machine.used[:2] for n in side if n]
    reads_any_word = any(label.name is None and names_of(label).others for label in uppers)

    def plainer(upper: Label | None, lower: Label | None, copy: bool) -> list[Pair]:
        item = lower.witness() if lower and not copy else None
        # `lookdown` would cut its text into such a word, though the grammar only builds it.
        if item is None or (reads_any_word and len(item.label) > 1):
            return [(upper, lower, copy)]
        label = Label.named(item.label)
        for name, values in item.attrs:
            for value in values or [None]:
                label &= Label.where(Defined(name) if value is None else Has(name, [value]))
        # A name over itself would be a copy, which keeps the attributes that it reads.
        return [(upper, lower if label == upper else label, False)]

    return wfst.optimize(map_pairs(machine, plainer))
