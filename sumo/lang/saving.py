"""Finds the variables that a saved program still needs, so that all the others are dropped."""

from array import array
from collections.abc import Iterable
from functools import cache
from typing import Any

from sumo.errors import ScriptError
from sumo.lang.interpreter.functions import Builtin
from sumo.lang.interpreter.scope import Code, Namespace, Scope
from sumo.lang.interpreter.types import class_name, type_name
from sumo.lang.syntax import tree

SCALARS = frozenset({type(None), bool, int, float, str})

# Classes with no code in them: small ones that are saved as copies, and large ones.
_SMALL = {"Place", "Origin", "Label", "Symbol", "type", "bytes", "memoryview"}
_LARGE = {"wfst", "table", "lexicon", "Machines", "Patterns"}


@cache
def is_small(kind: type) -> bool:
    return kind in SCALARS or kind is array or class_name(kind) in _SMALL


def parts_of(value: Any) -> Iterable[Any]:
    """What saving will find in a value, but for what cannot hold code. Code is not looked into."""
    if isinstance(value, Code | Scope | Builtin) or type_name(value) in _LARGE:
        return ()
    if isinstance(value, dict):
        return value.values()
    if isinstance(value, list | tuple):
        return value
    return value.state().values() if callable(getattr(value, "state", None)) else ()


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
        if is_small(value.__class__) or id(value) in seen or isinstance(value, Scope):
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
        elif isinstance(value, tree.Node):
            raise ScriptError("cannot save a tree without its scope", "", value.place)
        else:
            pending += parts_of(value)
    return list(kept.values()), list(seen.values())
