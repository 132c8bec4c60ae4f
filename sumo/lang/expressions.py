"""Compiles control expressions to closures, each of which takes a scope and gives a value."""

from collections.abc import Callable
from typing import Any

from sumo.errors import Place, ScriptError
from sumo.lang import access, functions, tree
from sumo.lang.functions import BUILTIN_MODULES, blame
from sumo.lang.operators import BINARY, UNARY
from sumo.lang.scope import Scope
from sumo.lang.types import Type, construct, describe, members_of
from sumo.lang.values import truth

Closure = Callable[[Scope], Any]
_UNSET = object()


def expression(node: tree.Node) -> Closure:
    match node:
        case tree.Constant(value):
            return lambda scope: value
        case tree.Name():
            return _name(node)
        case tree.Call(tree.Member() as method):
            return _method_call(node, method)
        case tree.Call():
            return _call(node)
        case tree.Binary("&" | "|" | "=>"):
            return _short_circuit(node)
        case tree.Binary(sign, left, right) | tree.Comparison((sign,), (left, right)):
            return _binary(BINARY[sign], expression(left), expression(right), node.place)
        case tree.Comparison():
            return _chain(node)
        case tree.Unary(sign, operand):
            return _unary(UNARY[sign], expression(operand), node.place)
        case tree.Member(owner, name):
            return _member(expression(owner), name, node.place)
        case tree.Index(tree.Member(owner, name), index):
            return _element(expression(owner), name, expression(index), node.place)
        case tree.Index(owner, index):
            return _binary(_index, expression(owner), expression(index), node.place)
        case tree.AttributeOf(owner, name):
            return _binary(_attribute, expression(owner), lambda scope: name, node.place)
        case tree.Slice(owner, first, last):
            nil = tree.Constant(None, place=node.place)
            parts = _listed((owner, first or nil, last or nil))
            return _unary(lambda values: access.sliced(*values), parts, node.place)
        case tree.Select(owner, test):

            def select(value: Any, scope: Scope) -> Any:
                return access.hook(value, "select")(value, test, scope)

            return _binary(select, expression(owner), lambda scope: scope, node.place)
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
        # `$k = f(...)` runs at each match of a rule, and needs none of the calculus.
        return expression(node.expression)
    from sumo.lang.patterns import finished

    return lambda scope: finished(node, scope, name)


def condition(node: tree.Node) -> Closure:
    code = expression(node)
    return code if isinstance(node, tree.Comparison) else _unary(truth, code, node.place)


def _member(owner: Closure, name: str, place: Place) -> Closure:
    def read(scope: Scope) -> Any:
        value = owner(scope)
        try:
            field = members_of(value.__class__).fields.get(name)
            return field.get(value) if field else access.member(value, name)
        except Exception as error:
            blame(error, "this operation", place)

    return read


def _element(owner: Closure, name: str, index: Closure, place: Place) -> Closure:
    def read(scope: Scope) -> Any:
        value = owner(scope)
        try:
            field = members_of(value.__class__).fields.get(name)
            if field and field.at:
                return field.at(value, index(scope))
            return _index(access.member(value, name), index(scope))
        except Exception as error:
            blame(error, "this operation", place)

    return read


def _index(owner: Any, index: Any) -> Any:
    return (members_of(owner.__class__).get_index or access.hook(owner, "get_index"))(owner, index)


def _attribute(owner: Any, name: str) -> Any:
    return access.hook(owner, "attribute")(owner, name)


def _name(node: tree.Name) -> Closure:
    name, place, find = node.name, node.place, dict.get

    def read(scope: Scope) -> Any:
        holder = scope
        while (value := find(holder, name, _UNSET)) is _UNSET:
            if holder is holder.parent:
                break
            holder = holder.parent
        else:
            return value
        try:
            return holder[name]
        except KeyError:
            raise scope.undefined(name, place) from None

    return read


def _listed(nodes: tuple[tree.Node, ...]) -> Closure:
    codes = [expression(node) for node in nodes]
    if len(codes) == 1:
        (only,) = codes
        return lambda scope: [only(scope)]
    if len(codes) == 2:
        first, second = codes
        return lambda scope: [first(scope), second(scope)]
    return lambda scope: [code(scope) for code in codes]


def _unary(operation: Callable[[Any], Any], operand: Closure, place: Place) -> Closure:
    def apply(scope: Scope) -> Any:
        value = operand(scope)
        try:
            return operation(value)
        except Exception as error:
            blame(error, "this operation", place)

    return apply


def _binary(
    operation: Callable[[Any, Any], Any], left: Closure, right: Closure, place: Place
) -> Closure:
    def apply(scope: Scope) -> Any:
        first, second = left(scope), right(scope)
        try:
            return operation(first, second)
        except Exception as error:
            blame(error, "this operation", place)

    return apply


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

    return _binary(compare, first, lambda scope: scope, node.place)


def call(function: Any, arguments: list[Any], place: Place) -> Any:
    try:
        if isinstance(function, functions.Callable):
            return function.call(arguments, place)
        if isinstance(function, Type):
            return construct(function, arguments)
    except Exception as error:
        blame(error, function.name, place)
    raise ScriptError(f"{describe(function)} cannot be called", "", place)


def _call(node: tree.Call) -> Closure:
    callee, arguments, place = expression(node.function), _listed(node.arguments), node.place
    name = node.function.name if isinstance(node.function, tree.Name) else ""

    def apply(scope: Scope) -> Any:
        function = callee(scope)
        if function.__class__ is functions.Builtin:
            values = arguments(scope)
            try:
                # The commonest step of an analyzer's `main`, spared the choice of a signature.
                if len(values) == 2 and (
                    direct := function.binary.get((values[0].__class__, values[1].__class__))
                ):
                    return direct(*values)
                return function.call(values, place)
            except Exception as error:
                blame(error, function.name, place)
        # `best = best(g)` must not hide the built-in from the next call.
        if name in BUILTIN_MODULES and not isinstance(function, functions.Callable | Type):
            function = scope.runtime[name]
        return call(function, arguments(scope), place)

    return apply


def _method_call(node: tree.Call, method: tree.Member) -> Closure:
    arguments, name, place = _listed(node.arguments), method.name, node.place

    def apply(owner: Any, scope: Scope) -> Any:
        if name in BUILTIN_MODULES and not access.has_member(owner, name):
            return call(scope.runtime[name], [owner, *arguments(scope)], place)
        return call(access.member(owner, name), arguments(scope), place)

    return _binary(apply, expression(method.owner), lambda scope: scope, place)
