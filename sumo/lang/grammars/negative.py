"""Compiles a `constraints` block."""

from itertools import product
from math import inf, prod
from typing import Any

from sumo import wfst
from sumo.doc.core.graph import Origin
from sumo.doc.matching.flat_patterns import flatten
from sumo.doc.steps.constraints import Constraints
from sumo.errors import ScriptError
from sumo.lang.grammars.compiler import automaton
from sumo.lang.grammars.shapes import has_ties
from sumo.lang.interpreter.functions import blame
from sumo.lang.interpreter.item_patterns import attribute_values
from sumo.lang.interpreter.patterns import weight_of
from sumo.lang.interpreter.scope import Scope
from sumo.lang.syntax import tree
from sumo.limits import exceeded, limit


def compile_constraints(node: tree.Constraints, scope: Scope) -> Any:
    rules, machines = [], []
    names: set[str] = set()
    for rule in node.rules:
        try:
            if rule.name in names:
                raise ScriptError(f"two rules are named {rule.name}", "Rename one of them.")
            names.add(rule.name)
            cost = inf if rule.cost is None else weight_of(rule.cost, scope)
            for pattern, exception in _instances(rule, scope):
                rules.append((Origin(rule.name, rule.place), cost))
                machines += [pattern, exception]
        except Exception as error:
            blame(error, f"the rule {rule.name}", rule.place)
    return Constraints(rules, flatten(machines), Origin(node.name, node.place))


def _instances(rule: tree.Forbid, scope: Scope) -> list[tuple[Any, Any]]:
    """The (pattern, exception) pairs of a rule, over the values of its agreement variables."""
    if has_ties(rule.pattern, *filter(None, [rule.exception])):
        hint = "Copy what it needs into an attribute, with a grammar."
        raise ScriptError("a negative rule reads one level only", hint)
    domains = {v.name: attribute_values(scope.pattern(v.pattern)) for v in rule.variables}
    if prod(map(len, domains.values())) > limit("paths") // 100:
        raise exceeded("paths", f"a hundred times the choices of rule {rule.name}'s variables")
    scopes = [scope.child(dict(zip(domains, v, strict=True))) for v in product(*domains.values())]
    patterns = [automaton(rule.pattern, inner, inner.pattern(rule.pattern)) for inner in scopes]
    if any(pattern.final(pattern.start) is not None for pattern in map(wfst.rm_epsilon, patterns)):
        hint = "Make one of its elements obligatory."
        raise ScriptError(f"the rule {rule.name} forbids the empty sequence", hint)
    if rule.exception is None:
        return [(wfst.union(wfst.empty(), *patterns), wfst.empty())]
    exceptions = [automaton(rule.exception, s, s.pattern(rule.exception)) for s in scopes]
    return list(zip(patterns, exceptions, strict=True))
