"""Finds the variables that a saved program still needs, so that all the others are dropped."""

from collections.abc import Iterable
from typing import Any

from sumo.errors import ScriptError
from sumo.lang.interpreter.scope import Code, Namespace, Scope
from sumo.lang.syntax import tree

_SCALARS = frozenset({type(None), bool, int, float, str, bytes, memoryview})


def reachable(roots: Iterable[Any]) -> list[tuple[Scope, dict[str, Any]]]:
    """The scopes that can be reached from the roots, each with the variables that code mentions."""
    return _mark(roots)[0]


def values_reached(roots: Iterable[Any]) -> list[Any]:
    return _mark(roots)[1]


def _mark(roots: Iterable[Any]) -> tuple[list[tuple[Scope, dict[str, Any]]], list[Any]]:
    """The scopes and the other values that can be reached.

    This is the marking phase of a garbage collector. It follows each value's `state()`, as saving
    will, so it also finds the functions and rule actions that other values hold.
    """
    kept: dict[int, tuple[Scope, dict[str, Any]]] = {}
    seen: dict[int, Any] = {}
    spaces: list[Scope] = []
    members: set[str] = set()
    pending = list(roots)

    def keep(scope: Scope | None, name: str) -> None:
        if scope is not None and name in scope:
            kept.setdefault(id(scope), (scope, {}))[1][name] = scope[name]
            pending.append(scope[name])

    while pending:
        value = pending.pop()
        if type(value) in _SCALARS or id(value) in seen or isinstance(value, Scope):
            continue
        seen[id(value)] = value
        if isinstance(value, Code):
            for name in sorted(tree.names_in(*value.nodes)):
                keep(value.scope.holder(name), name)
            new = {n.name for n in tree.walk(*value.nodes) if isinstance(n, tree.Member)} - members
            members |= new
            for space in spaces:
                for name in sorted(new):
                    keep(space, name)
        elif isinstance(value, Namespace):
            spaces.append(value.scope)
            for name in sorted(members):
                keep(value.scope, name)
        elif isinstance(value, dict):
            pending += value.values()
        elif isinstance(value, list | tuple | set | frozenset):
            pending += value
        elif isinstance(value, tree.Node):
            raise ScriptError("cannot save a tree without its scope", "", value.place)
        elif callable(getattr(value, "state", None)):
            pending.append(value.state())
    return list(kept.values()), list(seen.values())
