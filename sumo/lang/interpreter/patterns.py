"""Evaluates patterns to machines.

An operator with an operand of another type, such as a graph, goes to `registry.OPERATORS`.
"""

from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

from sumo import wfst
from sumo.errors import LimitError, ScriptError
from sumo.lang.interpreter import item_patterns, registry
from sumo.lang.interpreter.functions import blame
from sumo.lang.interpreter.scope import Scope
from sumo.lang.interpreter.types import describe, members_of, type_name
from sumo.lang.interpreter.values import text
from sumo.lang.syntax import tree
from sumo.wfst.labels.label import ANY, EDGE, MATCHED
from sumo.wfst.machine import Machine

PLAIN = ("string", "number", "array", "set", "struct")
_LEAVES = {tree.AnySymbol: ANY, tree.Edge: EDGE, tree.Matched: MATCHED}

# Operator -> its sign, and what it does to its node and its operands when they are machines.
_OPERATIONS: dict[type, tuple[str, Callable[[Any, list[Machine]], Any]]] = {
    tree.Concat: ("concatenation", lambda node, ms: wfst.concat(*ms)),
    tree.Union: ("'|'", lambda node, ms: wfst.union(*ms)),
    tree.Intersection: ("'&'", lambda node, ms: wfst.intersect(*ms)),
    tree.Difference: ("'-'", lambda node, ms: wfst.difference(ms[0], wfst.union(*ms[1:]))),
    tree.Compose: ("'%'", lambda node, ms: wfst.compose(*ms)),
    tree.Fixpoint: ("'%+'", lambda node, ms: wfst.fixed_point(*ms)),
    tree.Product: ("':'", lambda node, ms: wfst.cross(*ms)),
    tree.Repeat: ("repetition", lambda node, ms: wfst.repeat(ms[0], node.low, node.high)),
    tree.Complement: ("'!'", lambda node, ms: wfst.complement(*ms)),
    tree.Inverse: ("'^'", lambda node, ms: wfst.invert(*ms)),
    tree.Reverse: ("'~'", lambda node, ms: wfst.reverse(*ms)),
    tree.Projection: (
        "projection",
        lambda node, ms: wfst.project(ms[0], "upper" if node.upper else "lower"),
    ),
    tree.Explode: ("'< >'", lambda node, ms: item_patterns.explode(*ms)),
    tree.Compress: ("'[ ]'", lambda node, ms: item_patterns.compress(*ms)),
    tree.Under: ("'^:'", lambda node, ms: NotImplemented),
    tree.Level: ("the choice of a level", lambda node, ms: NotImplemented),
}

# The rules that a machine was compiled from, so that `$r1 ,, $r2` can put them in parallel.
RULES_OF: WeakKeyDictionary[Machine, list[Any]] = WeakKeyDictionary()


def finished(node: tree.Node, scope: Scope, name: str = "") -> Any:
    """The value of a whole pattern, optimised if it is a machine.

    A variable that is given a number by its `name` keeps it, since it may serve as a weight.
    """
    try:
        value = evaluate(node, scope)
        if type_name(value) in PLAIN and not (name and type_name(value) == "number"):
            value = as_machine(value, scope)
        elif not isinstance(value, Machine) or isinstance(node, tree.Variable):
            return value
        optimised = wfst.optimize(value)
    except Exception as error:
        if name and isinstance(error, LimitError) and not error.message.startswith("in $"):
            error.message = f"in ${name}, {error.message}"
        blame(error, "this pattern", node.place)
    if value in RULES_OF:
        RULES_OF[optimised] = RULES_OF[value]
    return optimised


def machine(node: tree.Node, scope: Scope) -> Machine:
    try:
        return as_machine(evaluate(node, scope), scope)
    except Exception as error:
        blame(error, "this pattern", node.place)


def evaluate(node: tree.Node, scope: Scope) -> Any:
    """A machine, or another value that a variable or an operator gave, as it is."""
    try:
        return _evaluate(node, scope)
    except Exception as error:
        blame(error, "this pattern", node.place)


def _evaluate(node: tree.Node, scope: Scope) -> Any:
    ring = wfst.semiring(scope.runtime.semiring)
    match node:
        case tree.Symbol(name):
            return wfst.symbol(name, ring)
        case tree.Explode(tree.Symbol(name)):
            return wfst.string(name, ring)
        case tree.Epsilon():
            return wfst.epsilon(ring)
        case tree.AnySymbol() | tree.Edge() | tree.Matched():
            return wfst.symbol(_LEAVES[type(node)], ring)
        case tree.Property(name, negated):
            return wfst.symbol(wfst.unicode_class(name, negated), ring)
        case tree.Variable(name):
            return scope.evaluate(tree.Name(name, place=node.place))
        case tree.Computed(expression):
            return scope.evaluate(expression)
        case tree.Concat((group,)):
            return evaluate(group, scope)
        case tree.Weighted(body, weight):
            return _operate(
                node,
                [evaluate(body, scope)],
                scope,
                ("a weight", lambda _, ms: wfst.weighted(ms[0], weight_of(weight, scope))),
            )
        case tree.Attributed(body):
            return _operate(
                node,
                [evaluate(body, scope)],
                scope,
                (
                    "'@'",
                    lambda _, ms: item_patterns.with_tests(
                        ms[0], item_patterns.tests_of(node, scope)
                    ),
                ),
            )
        case tree.Rewrite() | tree.Parallel():
            rules = _rules(node, scope)
            compiled = wfst.rewrite(*rules)
            RULES_OF[compiled] = rules
            return compiled
    if type(node) not in _OPERATIONS:
        raise not_a_pattern(node)
    operands = [evaluate(child, scope) for child in node.children()]
    if isinstance(node, tree.Compose):
        operands = _with_transducers(operands, scope)
    return _operate(node, operands, scope, _OPERATIONS[type(node)])


def _with_transducers(operands: list[Any], scope: Scope) -> list[Any]:
    """The operands of `%`, with each grammar compiled for the items that come before it."""
    result = operands[:1]
    for operand in operands[1:]:
        if type_name(operand) == "grammar":
            is_known = type_name(result[-1]) in ("wfst", "grammar", "graph", "level", *PLAIN)
            compiled = registry.load("sumo.lang.grammars.as_transducer.cascade:transducer_of")
            operand = compiled(operand, as_machine(result[-1], scope) if is_known else None)
        result.append(operand)
    return result


def not_a_pattern(node: tree.Node) -> ScriptError:
    hint = "Inside a pattern, a rule is a plain rewrite rule, and a comma does not mean priority."
    return ScriptError("a grammar cannot be part of a pattern", hint, node.place)


def weight_of(expression: tree.Node, scope: Scope) -> float:
    weight = scope.evaluate(expression)
    if type_name(weight) not in ("number", "boolean"):
        raise ScriptError(
            f"a weight must be a number, not {describe(weight)}", "", expression.place
        )
    return float(weight)


def _operate(node: tree.Node, operands: list[Any], scope: Scope, operation: Any) -> Any:
    sign, on_machines = operation
    for kind in dict.fromkeys(map(type_name, operands)):
        if kind != "wfst" and kind in registry.OPERATORS:
            given = [as_machine(x, scope) if type_name(x) in PLAIN else x for x in operands]
            result = registry.load(registry.OPERATORS[kind])(node, given, scope)
            if result is not NotImplemented:
                return result
    machines = []
    for operand, child in zip(operands, node.children(), strict=False):
        try:
            machines.append(as_machine(operand, scope, sign))
        except ScriptError as error:
            raise error.at(child.place) from None
    result = on_machines(node, machines)
    if result is NotImplemented and "wfst" in registry.OPERATORS:
        result = registry.load(registry.OPERATORS["wfst"])(node, machines, scope)
    if result is NotImplemented:
        raise ScriptError(f"{sign} does not apply to this machine")
    return result


def as_machine(value: Any, scope: Scope, use: str = "") -> Machine:
    """What a value stands for in a pattern. An array or a set is the union of its elements."""
    if isinstance(value, Machine):
        return value
    kind, ring = type_name(value), wfst.semiring(scope.runtime.semiring)
    if kind in ("string", "number"):
        return wfst.symbol(text(value), ring)
    if kind in ("array", "set"):
        parts = [as_machine(part, scope, use) for part in value]
        return wfst.union(*parts) if parts else wfst.empty(ring)
    if kind == "struct":
        return item_patterns.from_struct(value, ring)
    if convert := members_of(value.__class__).pattern:
        return convert(value)
    problem = f"{use} does not apply to" if use else "a machine is needed here, not"
    raise ScriptError(f"{problem} {describe(value)}")


def _rules(node: tree.Node, scope: Scope) -> list[Any]:
    match node:
        case tree.Parallel(parts) | tree.Concat((_,) as parts):
            return [rule for part in parts for rule in _rules(part, scope)]
        case tree.Rewrite(replacements, contexts):
            sides = [
                tuple(side and machine(side, scope) for side in (context.left, context.right))
                for context in contexts
            ]
            return [
                wfst.RewriteRule(
                    machine(rule.left, scope),
                    machine(rule.right, scope),
                    sides,
                    rule.arrow,
                    rule.optional,
                    rule.strategy,
                )
                for rule in replacements
            ]
    value = evaluate(node, scope)
    if isinstance(value, Machine) and value in RULES_OF:
        return RULES_OF[value]
    hint = "Each side is `A -> B`, or a variable defined as one. Grammars combine inside a grammar."
    raise ScriptError("',,' puts rewrite rules in parallel, and this is not one", hint, node.place)
