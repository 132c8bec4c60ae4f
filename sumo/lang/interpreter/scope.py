# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Lexical scopes: chains of dictionaries from the names of variables to their values.

Each scope has a parent, and the chain ends at the program's `Runtime`, which supplies the
built-ins. Finding a name takes one dictionary lookup for each enclosing scope. Grammars and
built-ins also evaluate syntax trees through a scope, and `Code` saves a tree with its scope.
"""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from sumo.errors import Place, ScriptError
from sumo.lang.interpreter.types import Type, conform, suggestion, type_name
from sumo.lang.syntax import tree

if TYPE_CHECKING:
    from sumo.lang.interpreter.runtime import Runtime
    from sumo.wfst.machine import Machine


class Scope(dict):
    """The variables of a file, a call or a match. `scope[name]` looks in enclosing scopes too.

    A scope is saved empty, since its functions refer back to it. `sumo.lang.saving` stores the
    variables that are still needed, so they are there only once the whole program has loaded.
    """

    if TYPE_CHECKING:
        parent: "Scope"
        runtime: "Runtime"
        declared: dict[str, Type] | None

    def __init__(self, parent: "Scope", variables: Any = ()) -> None:
        """The runtime is its own parent."""
        if variables:
            self.update(variables)
        self.parent = parent
        self.runtime = self if parent is self else parent.runtime  # type: ignore[assignment]

    def __missing__(self, name: str) -> Any:
        return self.parent[name]

    def child(self, variables: Mapping[str, Any] | None = None) -> "Scope":
        return Scope(self, variables or ())

    @property
    def is_top_level(self) -> bool:
        return self.parent is self.runtime

    def chain(self) -> Iterator["Scope"]:
        """This scope and those around it, up to that of the file."""
        scope = self
        while scope is not self.runtime:
            yield scope
            scope = scope.parent

    def holder(self, name: str) -> "Scope | None":
        scope = self
        while scope is not self.runtime and name not in scope:
            scope = scope.parent
        return None if scope is self.runtime else scope

    def find(self, name: str) -> Any:
        """The value of a name, or None."""
        try:
            return self[name]
        except KeyError:
            return None

    def names(self) -> set[str]:
        return {name for scope in self.chain() for name in scope} | self.runtime.names()

    def undefined(self, name: str, place: Place) -> ScriptError:
        return undefined(name, self.names(), place)

    def assign(self, name: str, value: Any, updates: bool = False) -> None:
        """Set a variable. It belongs to this scope, with two exceptions.

        An outer variable is set if it was declared with a type, or if the assignment `updates` it,
        as `n = n + 1` does. A grammar is never updated, so `words = apply(level, words)` is local.
        """
        scope = self
        if name not in self and (outer := self.holder(name)) is not None:
            declared = outer.declared and name in outer.declared
            if declared or (updates and type_name(outer[name]) not in ("grammar", "function")):
                scope = outer
        if scope.declared and name in scope.declared:
            value = conform(value, scope.declared[name], f"'{name}'")
        scope[name] = value

    def declare(self, name: str, kind: Type, value: Any) -> None:
        self[name] = conform(value, kind, f"'{name}'")
        self.declared = {**(self.declared or {}), name: kind}

    def evaluate(self, expression: tree.Node) -> Any:
        """The value of a control expression. Its closure is made once, and kept on the node."""
        return expression_code(expression)(self)

    def holds(self, conditions: Iterable[tree.Node]) -> bool:
        from sumo.lang.interpreter.expressions import condition

        return all(_code(node, "test", condition)(self) for node in conditions)

    def execute(self, statements: Iterable[tree.Node]) -> None:
        for node in statements:
            _code(node, "run", _statement)(self)

    def pattern(self, pattern: tree.Node) -> Any:
        """The value of a pattern: a machine that is not optimised, a lexicon, or a structure."""
        from sumo.lang.interpreter.patterns import evaluate

        return evaluate(pattern, self)

    def machine(self, pattern: tree.Node) -> "Machine":
        """The machine of a pattern, not optimised."""
        from sumo.lang.interpreter.patterns import machine

        return machine(pattern, self)

    def state(self) -> dict[str, Any]:
        return {"parent": self.parent, "declared": self.declared}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Scope":
        scope = cls(state["parent"])
        scope.declared = state["declared"]
        return scope


def undefined(name: str, known: Iterable[str], place: Place) -> ScriptError:
    hint = suggestion(name, known, "Define it, or import its file, before this line.")
    if place.source.startswith(f"{name}(", place.column - 1) and not hint.startswith("Did"):
        hint += f" In a pattern, a symbol before a bracket needs a space: `{name} (`."
    if layered := re.search(r"@(\w+)\[$", place.source[: place.column - 1]):
        hint = f'Outside patterns, a name with brackets needs quotes: @"{layered[1]}[{name}]".'
    return ScriptError(f"'{name}' is not defined", hint, place)


def _code(node: tree.Node, role: str, compile: Callable[[Any], Any]) -> Callable[[Scope], Any]:
    kept = vars(node)
    if (code := kept.get(f"_{role}")) is None:
        code = kept[f"_{role}"] = compile(node)
    return code


def _statement(node: tree.Node) -> Any:
    from sumo.lang.interpreter.statements import outermost

    return outermost(node)


def _expression(node: tree.Node) -> Any:
    from sumo.lang.interpreter.expressions import expression

    return expression(node)


def expression_code(node: tree.Node) -> Callable[[Scope], Any]:
    return _code(node, "value", _expression)


class Namespace:
    """What `import "file" as name` gives."""

    def __init__(self, scope: Scope, path: str) -> None:
        self.scope = scope
        self.path = path

    def state(self) -> dict[str, Any]:
        return {"scope": self.scope, "path": self.path}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Namespace":
        return cls(state["scope"], state["path"])


class Code:
    """Trees with the scope that they run in. Saving it keeps the variables that they name."""

    saved: dict[str, Any]

    def __init__(self, nodes: Iterable[tree.Node], scope: Scope) -> None:
        self.nodes = tuple(nodes)
        self.scope = scope

    def state(self) -> dict[str, Any]:
        if "saved" in vars(self):
            return self.saved
        places: dict[tuple[str, str], int] = {}

        def packed(node: tree.Node) -> dict[str, Any]:
            file, line, column, source = node.place
            where = places.setdefault((file, source), len(places))
            return {type(node).__name__: [where, line, column, *node.contents()]}

        nodes = json.dumps(self.nodes, default=packed, separators=(",", ":"))
        return {"nodes": nodes, "lines": json.dumps(list(places)), "scope": self.scope}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Code":
        code = cls.__new__(cls)
        code.scope, code.saved = state["scope"], state
        return code

    @cached_property
    def nodes(self) -> tuple[tree.Node, ...]:
        """Unpacked on first use, since a run calls few of the functions that it loads."""

        def unpacked(packed: dict[str, Any]) -> tree.Node:
            ((kind, (where, line, column, *values)),) = packed.items()
            file, source = lines[where]
            fields = [tuple(value) if isinstance(value, list) else value for value in values]
            return tree.KINDS[kind](*fields, place=Place(file, line, column, source))

        try:
            lines = json.loads(self.saved["lines"])
            return tuple(json.loads(self.saved["nodes"], object_hook=unpacked))
        except (ValueError, LookupError, TypeError, RecursionError):
            hint = "Compile it again from its sources."
            raise ScriptError("the compiled script is damaged", hint) from None
