"""The rewrite rules of patterns: their meaning, and their translation to `clauses`."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from sumo.errors import ScriptError
from sumo.wfst.labels.label import EDGE, MATCHED
from sumo.wfst.lookup_strings import accepts
from sumo.wfst.machine import Machine, alike, build, require_automata
from sumo.wfst.minterms import with_tests_joined
from sumo.wfst.optimization import compact, optimize, rm_epsilon
from sumo.wfst.pathfinding import paths
from sumo.wfst.products import cross, support
from sumo.wfst.rational import (
    arcs_of,
    concat,
    empty,
    epsilon,
    finals_of,
    project,
    reverse,
    string,
    substitute,
    union,
    weighted,
)
from sumo.wfst.rewriting.clauses import Clause, Clauses

MIRRORED = {"->": "<-", "<-": "->", "<->": "<->"}


class RewriteRule(NamedTuple):
    """`target -> replacement || left _ right`, for each pair of `contexts`; None is no condition.

    The arrow says where contexts are read: "->" reads the left one on the output, "<-" the right
    one, and "<->" both on the input. `match` is "all", "leftmost", "longest" or "shortest". The
    last three prefer the leftmost match, or under "<-" the rightmost; "leftmost" keeps each length.

    With None for the replacement, the target is a transducer from each match to what replaces it.

    The weight of a match is the product of its weights in the target, the replacement and the
    context. That of a context is the sum over the ways in which it holds, or one if it has none.
    """

    target: Machine
    replacement: Machine | None
    contexts: Sequence[tuple[Machine | None, Machine | None]] = ()
    arrow: str = "->"
    optional: bool = False
    match: str = "all"


def rewrite(*rules: RewriteRule) -> Machine:
    """The optimised transducer that applies rules in parallel, and copies all other symbols.

    Matches do not overlap, and no occurrence of an obligatory rule's target lies in its context
    wholly in copied material. The empty string is matched once at most at each position.

    >>> from sumo.wfst import symbol
    >>> a, b = symbol("a"), symbol("b")
    >>> rewrite(RewriteRule(a, b, [(a, None)])).lookdown("aaa")
    [('aba', 0.0)]
    """
    sides = [[side for pair in rule.contexts for side in pair if side] for rule in rules]
    cores = [
        machine for rule in rules for machine in (rule.target, rule.replacement or rule.target)
    ]
    parts = cores + [side for own in sides for side in own]
    paired = [m for rule in rules if rule.replacement for m in (rule.target, rule.replacement)]
    require_automata("a rewrite rule", *paired, *parts[len(cores) :])
    if any(machine.amends for machine in cores):
        hint = "Write the rule in a grammar."
        raise ScriptError("a transducer that changes attributes cannot be made a rule", hint)
    if any(EDGE in machine.labels for machine in cores):
        raise ScriptError("`#` can only stand in the context of a rule", "Write it after `||`.")
    if any(MATCHED in machine.labels for machine in cores[::2] + parts[len(cores) :]):
        raise ScriptError("`...` can only stand on the right side of a rule")
    directions = {rule.arrow == "<-" for rule in rules if rule.match != "all"}
    if len(directions) > 1:
        raise ScriptError(
            "parallel rules cannot prefer both the leftmost and the rightmost match",
            "Give them the same direction, or compose them with `%`.",
        )
    mirror = True in directions
    same = dict(zip(parts, alike(parts), strict=True))
    nothing = epsilon(same[parts[0]].semiring)

    @cache
    def context(side: Machine | None, backwards: bool) -> Machine:
        machine = same[side] if side else nothing
        # Optimised in its own semiring, a context with no weights would come to count its paths.
        return _facing(machine if machine.is_weighted else support(machine), backwards)

    # Rules that differ only in their two sides are one rule, with the union of their changes.
    groups: dict[tuple, list[RewriteRule]] = {}
    for number, rule in enumerate(rules):
        alone = number if rule.match != "all" and accepts(rule.target, "") else None
        groups.setdefault((tuple(map(tuple, rule.contexts)), *rule[3:], alone), []).append(rule)
    clauses = []
    for group in groups.values():
        rule = group[0]
        changes = (
            _change(same[target], same[replacement]) if replacement else same[target]
            for target, replacement, *_ in group
        )
        targets = (support(project(each.target, "upper")) for each in group)
        contexts = [c[::-1] if mirror else c for c in rule.contexts] or [(None, None)]
        arrow = MIRRORED[rule.arrow] if mirror else rule.arrow
        clause = Clause(
            target=_facing(union(*targets), mirror),
            change=_facing(union(*changes), mirror),
            lefts=[context(left, mirror) for left, _ in contexts],
            rights=[context(right, not mirror) for _, right in contexts],
            left_on_output=arrow == "->",
            right_on_output=arrow == "<-",
            optional=rule.optional,
            match=rule.match,
        )
        clauses.append(clause)
    machine = Clauses(clauses, nothing.semiring).compile()
    return optimize(reverse(machine) if mirror else machine)


def _facing(machine: Machine, backwards: bool) -> Machine:
    machine = rm_epsilon(optimize(reverse(machine) if backwards else machine))
    return with_tests_joined(machine) if machine.semiring.is_idempotent else machine


def _change(target: Machine, replacement: Machine) -> Machine:
    """The transducer from a match to its replacements."""
    target, replacement = (m if m.arc_count < 2 else optimize(m) for m in (target, replacement))
    if MATCHED not in replacement.labels:
        return cross(target, replacement)
    ring, arcs, finals = target.semiring, list(arcs_of(replacement)), finals_of(replacement)
    plain = [(state, arc) for state, arc in arcs if arc.upper != MATCHED]
    copies = [(state, arc) for state, arc in arcs if arc.upper == MATCHED]
    parts = [cross(target, build(plain, finals, 0, ring))]
    for state, arc in copies:
        after = build(arcs, finals, arc.target, ring)
        if MATCHED in compact(after).labels:
            return _reduplication(target, replacement)
        before = build(plain, {state: arc.weight}, 0, ring)
        parts.append(concat(cross(epsilon(ring), before), target, cross(epsilon(ring), after)))
    return union(*parts)


def _reduplication(target: Machine, replacement: Machine) -> Machine:
    """Copying a match twice is finite-state only if there are finitely many matches."""
    if target.fst.is_cyclic() or any(label.witness() is None for label in target.labels):
        raise ScriptError(
            "`...` can be written twice only if the left side is a finite list of strings",
            "To copy any text twice, use a rule with variables in a grammar.",
        )
    parts = [empty(target.semiring)]
    for path in paths(target, "matches"):
        match = string(path.upper, target.semiring)
        written = substitute(replacement, {MATCHED: match}.get)
        parts.append(weighted(cross(match, written), path.weight))
    return union(*parts)
