"""Compiles control expressions to closures, each of which takes a scope and gives a value."""

from collections.abc import Callable
from typing import Any

from sumo.errors import ScriptError
from sumo.lang.interpreter import access
from sumo.lang.interpreter.fast_nodes import (
    CallOperation,
    ConstantOperation,
    MemberOperation,
    NameOperation,
    Operator,
    call,
)
from sumo.lang.interpreter.functions import BUILTIN_MODULES
from sumo.lang.interpreter.operators import BINARY, UNARY
from sumo.lang.interpreter.scope import Scope
from sumo.lang.interpreter.values import truth
from sumo.lang.syntax import tree

Closure = Callable[[Scope], Any]


def expression(node: tree.Node) -> Closure:
    match node:
        case tree.Constant(value):
            return ConstantOperation(value)
        case tree.Name(name):
            return NameOperation(name, node.place)
        case tree.Call(tree.Member() as method):
            return _method_call(node, method)
        case tree.Call(callee, arguments):
            name = callee.name if isinstance(callee, tree.Name) else ""
            return CallOperation(expression(callee), name, map(expression, arguments), node.place)
        case tree.Binary("&" | "|" | "=>"):
            return _short_circuit(node)
        case tree.Binary(sign, left, right) | tree.Comparison((sign,), (left, right)):
            return Operator(BINARY[sign], expression(left), expression(right), node.place)
        case tree.Comparison():
            return _chain(node)
        case tree.Unary(sign, operand):
            return Operator(UNARY[sign], expression(operand), None, node.place)
        case tree.Member(owner, name):
            return MemberOperation(expression(owner), name, None, node.place)
        case tree.Index(tree.Member(owner, name), index):
            return MemberOperation(expression(owner), name, expression(index), node.place)
        case tree.Index(owner, index):
            return Operator(access.element, expression(owner), expression(index), node.place)
        case tree.AttributeOf(owner, name):
            return Operator(_attribute, expression(owner), lambda scope: name, node.place)
        case tree.Slice(owner, first, last):
            nil = tree.Constant(None, place=node.place)
            parts = _listed((owner, first or nil, last or nil))
            return Operator(lambda values: access.sliced(*values), parts, None, node.place)
        case tree.Select(owner, test):

            def select(value: Any, scope: Scope) -> Any:
                return access.hook(value, "select")(value, test, scope)

            return Operator(select, expression(owner), lambda scope: scope, node.place)
        case tree.ArrayLiteral(elements):
            return _listed(elements)
        case tree.StructLiteral(names, values):
            fields = _listed(values)
            return lambda scope: dict(zip(names, fields(scope), strict=True))
        case tree.Regex(pattern):
            return pattern_code(pattern)
    raise ScriptError("a control expression is expected here", "", node.place)


def pattern_code(node: tree.Node, name: str = "") -> Closure:
    if name and isinstance(node, tree.Computed):
        # `$k = f(...)` may run at each match of a rule, so its value is not made into a machine.
        return expression(node.expression)
    from sumo.lang.interpreter.patterns import finished

    return lambda scope: finished(node, scope, name)


def condition(node: tree.Node) -> Closure:
    code = expression(node)
    return code if isinstance(node, tree.Comparison) else Operator(truth, code, None, node.place)


def _attribute(owner: Any, name: str) -> Any:
    return access.hook(owner, "attribute")(owner, name)


def _listed(nodes: tuple[tree.Node, ...]) -> Closure:
    codes = [expression(node) for node in nodes]
    return lambda scope: [code(scope) for code in codes]


def _short_circuit(node: tree.Binary) -> Closure:
    left, right = condition(node.left), condition(node.right)
    if node.operator == "&":
        return lambda scope: left(scope) and right(scope)
    if node.operator == "|":
        return lambda scope: left(scope) or right(scope)
    return lambda scope: not left(scope) or right(scope)


def _chain(node: tree.Comparison) -> Closure:
    first, *rest = map(expression, node.operands)
    steps = [(BINARY[sign], code) for sign, code in zip(node.operators, rest, strict=True)]

    def compare(left: Any, scope: Scope) -> bool:
        for operation, code in steps:
            if not operation(left, right := code(scope)):
                return False
            left = right
        return True

    return Operator(compare, first, lambda scope: scope, node.place)


def _method_call(node: tree.Call, method: tree.Member) -> Closure:
    arguments, name, place = _listed(node.arguments), method.name, node.place

    def apply(owner: Any, scope: Scope) -> Any:
        if name in BUILTIN_MODULES and not access.has_member(owner, name):
            return call(scope.runtime[name], [owner, *arguments(scope)], place)
        return call(access.member(owner, name), arguments(scope), place)

    return Operator(apply, expression(method.owner), lambda scope: scope, place)
