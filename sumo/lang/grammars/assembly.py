"""Puts rules together, in parallel or by priority, into a step for the fast engine."""

from array import array
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from sumo import wfst
from sumo.doc.core.graph import Origin
from sumo.doc.identify.apply import Identification
from sumo.doc.identify.rules import NO_CONTEXT, Rule, RuleSet
from sumo.doc.matching.flat_patterns import flatten
from sumo.formats.saved import archive


class RuleSource(NamedTuple):
    """A rule with the machines of its left side and contexts; a lexicon's rule has no left side."""

    rule: Rule
    left: Any = None
    contexts: tuple[tuple[Any, Any], ...] = ((None, None),)
    depths: tuple[int, int] = (0, 0)


class Machines:
    """The left sides and contexts of a grammar's rules, as machines.

    A run does not need them. They are read from a saved file only when the rules are put into a
    larger grammar, or compiled to a transducer.
    """

    def __init__(self, sides: Any) -> None:
        self._packed = None if isinstance(sides, list) else sides
        self._sides = sides

    @property
    def sides(self) -> list[tuple[Any, ...]]:
        if not isinstance(self._sides, list):
            self._sides = archive.loads(bytes(self._sides), "sides")
        return self._sides

    def state(self) -> dict[str, Any]:
        if self._packed is None:
            self._packed = array("B", archive.dumps("sides", self._sides))
        return {"packed": self._packed}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Machines":
        return cls(state["packed"])


def sources_of(rules: RuleSet) -> list[RuleSource]:
    sides = rules.machines.sides
    return [RuleSource(rule, *side) for rule, side in zip(rules.rules, sides, strict=True)]


def combined(groups: Iterable[Sequence[RuleSource]], by_priority: bool) -> list[RuleSource]:
    """The rules of all the groups. By priority, each group blocks those after it."""
    sources: list[RuleSource] = []
    for group in groups:
        before = len(sources)
        outer = ((0, before),) if by_priority and before else ()
        for source in group:
            inner = tuple((low + before, high + before) for low, high in source.rule.blockers)
            sources.append(source._replace(rule=source.rule._replace(blockers=outer + inner)))
    return sources


def assemble(origin: Origin, sources: Sequence[RuleSource]) -> Any:
    """The step that applies some rules."""
    lefts: dict[Any, int] = {}
    rights: dict[Any, int] = {}

    def number(context: Any, known: dict[Any, int]) -> int:
        return NO_CONTEXT if context is None else known.setdefault(context, len(known))

    rules, patterns = [], []
    for source in sources:
        contexts = tuple((number(a, lefts), number(b, rights)) for a, b in source.contexts)
        rules.append(source.rule._replace(contexts=contexts))
        if source.left is not None:
            patterns += [source.left] * len(contexts)
    left_depth, right_depth = (max([0, *(s.depths[side] for s in sources)]) for side in (0, 1))
    return Identification(
        RuleSet(
            origin,
            tuple(rules),
            flatten(patterns),
            flatten(list(lefts)),
            flatten([wfst.reverse(context) for context in rights]),
            (left_depth, right_depth),
            Machines([tuple(source[1:]) for source in sources]),
        )
    )
