"""Compiles statements to closures.

A closure gives None to go on, BREAK or CONTINUE, or for `return` the pair (value, place).
"""

from collections.abc import Callable
from typing import Any

from sumo.errors import ScriptError
from sumo.lang.interpreter import access, registry
from sumo.lang.interpreter.expressions import Closure, condition, expression, pattern_code
from sumo.lang.interpreter.fast_nodes import (
    Assignment,
    Block,
    Body,
    Branch,
    ConstantOperation,
    MemberAssignment,
)
from sumo.lang.interpreter.functions import Function
from sumo.lang.interpreter.scope import Code, Scope
from sumo.lang.interpreter.types import defined, initial, resolve
from sumo.lang.interpreter.values import elements, text, whole
from sumo.lang.syntax import tree
from sumo.limits import exceeded, limit

BREAK, CONTINUE = "break", "continue"


class Exit(SystemExit):
    """The script said `exit`."""


def outermost(node: tree.Node) -> Closure:
    """The closure of a statement that stands in no function and no loop."""
    check_jumps((node,), False, False)
    return block((node,))


def function_body(node: tree.Defun) -> Closure:
    kept = vars(node)
    if "_body" not in kept:
        kept["_body"] = Body(block(node.body))
    return kept["_body"]


def check_jumps(nodes: tuple[tree.Node, ...], in_function: bool, in_loop: bool) -> None:
    for node in nodes:
        match node:
            case tree.Jump("return") if not in_function:
                raise ScriptError("return outside a function", "To stop, use exit.", node.place)
            case tree.Jump("break" | "continue" as keyword) if not in_loop:
                raise ScriptError(f"{keyword} outside a loop", "", node.place)
            case tree.If(_, then, otherwise):
                check_jumps(then + otherwise, in_function, in_loop)
            case tree.Loop(body=body) | tree.Foreach(body=body):
                check_jumps(body, in_function, True)
            case tree.Defun(body=body):
                check_jumps(body, True, False)


def block(nodes: tuple[tree.Node, ...]) -> Closure:
    return Block(map(_statement, nodes), [node.place for node in nodes])


def _statement(node: tree.Node) -> Closure:
    match node:
        case tree.Assign(tree.Name(name), value):
            return _assignment(name, expression(value), value)
        case tree.Define(name, pattern):
            return _assignment(name, pattern_code(pattern, name), pattern)
        case tree.Assign():
            return _change(node)
        case tree.Evaluate(value):
            return _discarding(expression(value))
        case tree.If(test, then, otherwise):
            return Branch(condition(test), block(then), block(otherwise))
        case tree.Loop():
            return _loop(node)
        case tree.Foreach():
            return _foreach(node)
        case tree.Jump():
            return _jump(node)
        case tree.Declare():
            return lambda scope: _declare(node, scope)
        case tree.Deftype():
            return lambda scope: _deftype(node, scope)
        case tree.Defun():
            return lambda scope: _defun(node, scope)
        case tree.Grammar(name):
            compile_grammar = "sumo.lang.grammars.compiler:compile_grammar"
            return lambda scope: scope.assign(name, registry.load(compile_grammar)(node, scope))
    return lambda scope: registry.load("sumo.lang.toplevel:execute")(node, scope)


def _discarding(code: Closure) -> Closure:
    def run(scope: Scope) -> None:
        code(scope)

    return run


def _assignment(name: str, code: Closure, source: tree.Node) -> Closure:
    return Assignment(name, code, name in tree.names_in(source))


def _change(node: tree.Assign) -> Closure:
    target: Any = node.target
    owner, value = expression(target.owner), expression(node.value)
    if isinstance(target, tree.Member):
        return MemberAssignment(owner, target.name, value)
    indexed = isinstance(target, tree.Index)
    key = expression(target.index) if indexed else ConstantOperation(target.name)
    hook = "set_index" if indexed else "set_attribute"

    def run(scope: Scope) -> None:
        new, changed = value(scope), owner(scope)
        access.hook(changed, hook)(changed, key(scope), new)

    return run


def _loop(node: tree.Loop) -> Closure:
    start, step = (_statement(part) if part else None for part in (node.start, node.step))
    test: Callable[[Scope], bool] = condition(node.condition) if node.condition else lambda _: True
    body, most = block(node.body), limit("iterations")

    def run(scope: Scope) -> Any:
        if start:
            start(scope)
        if node.tests_first and not test(scope):
            return None
        for _ in range(most):
            if (outcome := body(scope)) is not None and outcome is not CONTINUE:
                return None if outcome is BREAK else outcome
            if step:
                step(scope)
            if not test(scope):
                return None
        raise exceeded("iterations", "this loop", "Does its condition ever become false?")

    return run


def _foreach(node: tree.Foreach) -> Closure:
    values, body, name = expression(node.values), block(node.body), node.name

    def run(scope: Scope) -> Any:
        declared = scope.declared and name in scope.declared
        for value in elements(values(scope)):
            if declared:
                scope.assign(name, value)
            else:
                scope[name] = value
            if (outcome := body(scope)) is not None and outcome is not CONTINUE:
                return None if outcome is BREAK else outcome
        return None

    return run


def _jump(node: tree.Jump) -> Closure:
    value, place = expression(node.value or tree.Constant(None, place=node.place)), node.place
    if node.keyword == "return":
        return lambda scope: (value(scope), place)
    if node.keyword in (BREAK, CONTINUE):
        signal = BREAK if node.keyword == BREAK else CONTINUE
        return lambda scope: signal

    def stop(scope: Scope) -> None:
        given = value(scope)
        if node.keyword == "abort":
            raise ScriptError("the script aborted" if given is None else text(given))
        status = 0 if given is None else whole(given, "an exit status")
        if not 0 <= status < 256:
            raise ScriptError(f"an exit status must be from 0 to 255, not {status}")
        raise Exit(status)

    return stop


def _declare(node: tree.Declare, scope: Scope) -> None:
    kind = resolve(node.type, scope.find)
    for name in node.names:
        scope.declare(name, kind, scope.evaluate(node.value) if node.value else initial(kind))


def _deftype(node: tree.Deftype, scope: Scope) -> None:
    scope[node.name] = defined(node, scope.find)


def _defun(node: tree.Defun, scope: Scope) -> None:
    scope.assign(node.name, Function(Code((node,), scope)))
