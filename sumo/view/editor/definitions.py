"""Which statement gives a name its value, found from syntax trees alone."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import regex

from sumo.errors import SumoError
from sumo.lang.interpreter.runtime import Runtime
from sumo.lang.syntax import tree
from sumo.lang.syntax.assignments import assigned
from sumo.lang.syntax.scanner import NAME
from sumo.lang.toplevel import locate
from sumo.view.editor.buffers import Buffers, Point, Script, identity

_CHAIN = regex.compile(rf"\$?{NAME}(?:\.{NAME})*+")
_NAMING = (
    *(tree.Name, tree.Variable, tree.Member, tree.Type, tree.Field, tree.Define, tree.Defun),
    *(tree.Deftype, tree.Grammar, tree.Constraints, tree.Param),
)
_BODIES = {tree.Defun: "body", tree.Rule: "actions", tree.Forbid: "variables"}
"""The nodes that have variables of their own, and the field that sets them."""
FOLDERS_UP = 2


class Definition(NamedTuple):
    """`ready` is the point from which the name has this value."""

    name: str
    node: tree.Node
    script: Script
    ready: Point


class Word(NamedTuple):
    """A name in a script, with the names before its dots, and the scopes around it."""

    owners: list[str]
    name: str
    start: Point
    scopes: tuple[tree.Node, ...]
    node: tree.Node


class Names:
    """Answers for one state of the buffers."""

    def __init__(self, buffers: Buffers) -> None:
        self.buffers = buffers
        self._top: dict[Path, list[Definition]] = {}
        self._imported: dict[tuple[str, str], Script | None] = {}

    def imported(self, node: tree.Import) -> Script | None:
        key = node.place.file, node.path
        if key not in self._imported:
            try:
                self._imported[key] = self.buffers.script(locate(node, Runtime()))
            except (SumoError, OSError, ValueError):
                self._imported[key] = None
        return self._imported[key]

    def reached(self, script: Script) -> list[Script]:
        """A script and all that it imports, at any depth."""
        found = [script]
        for other in found:
            for node in other.statements:
                imported = self.imported(node) if isinstance(node, tree.Import) else None
                if imported and all(imported.path != known.path for known in found):
                    found.append(imported)
        return found

    def analyzer_of(self, script: Script) -> Script:
        """The script named after a folder around this one, if it imports it; or else itself."""
        for folder in script.path.parents[:FOLDERS_UP]:
            path = identity(folder / f"{folder.name}.sumo")
            try:
                whole = self.buffers.script(path) if path.is_file() else script
            except (SumoError, OSError):
                continue
            if whole is not script and script.path in {s.path for s in self.reached(whole)}:
                return whole
        return script

    def top(self, script: Script) -> list[Definition]:
        """What the top level defines and imports, in order."""
        if script.path not in self._top:
            self._top[script.path] = []  # where files import each other
            found = []
            for node in script.statements:
                if isinstance(node, tree.Import) and not node.alias:
                    exported = self.exported(self.imported(node)).values()
                    found += [
                        d._replace(ready=point_of(node)) for d in exported if d.name != "main"
                    ]
                else:
                    found += _definitions((node,), script)
            self._top[script.path] = found
        return self._top[script.path]

    def exported(self, script: Script | None) -> dict[str, Definition]:
        return {found.name: found for found in self.top(script)} if script else {}

    def visible(
        self, script: Script, at: Point, scopes: Sequence[tree.Node]
    ) -> dict[str, Definition]:
        """Each name's latest definition before a point, or else its first after it."""
        layers = [self.top(script), *(_own(scope, script) for scope in scopes)]
        later: dict[str, Definition] = {}
        earlier: dict[str, Definition] = {}
        for depth, layer in enumerate(layers):
            # A function is called once the scopes around it have run.
            has_run = any(isinstance(scope, tree.Defun) for scope in scopes[depth:])
            later |= {found.name: found for found in reversed(layer)}
            earlier |= {found.name: found for found in layer if has_run or found.ready <= at}
        return later | earlier

    def members(
        self, known: dict[str, Definition], owners: Sequence[str]
    ) -> dict[str, Definition] | None:
        """The names after `a.b.`, or None if those are not imported files."""
        for owner in owners:
            node = known[owner].node if owner in known else None
            if not isinstance(node, tree.Import):
                return None
            known = self.exported(self.imported(node))
        return known

    def definition(self, script: Script, word: Word) -> Definition | None:
        if isinstance(word.node, tree.Member) and not word.owners:
            return None
        everything = [*self.top(script), *(d for s in word.scopes for d in _own(s, script))]
        for found in everything:
            is_target = isinstance(found.node, tree.Assign) and found.node.target is word.node
            if found.node is word.node or is_target:
                return found
        known = self.members(self.visible(script, word.start, word.scopes), word.owners)
        return (known or {}).get(word.name)


def point_of(node: tree.Node) -> Point:
    return node.place.line, node.place.column


def word_at(script: Script, at: Point) -> Word | None:
    """The name that a point touches. A symbol of a pattern, or a keyword, is none."""
    line, column = at
    for chain in _CHAIN.finditer(script.code[line - 1]):
        if chain.start() < column <= chain.end() + 1:
            parts = chain[0].split(".")
            *owners, name = parts[: chain[0][: column - 1 - chain.start()].count(".") + 1]
            start = chain.start() + sum(len(owner) + 1 for owner in owners) + 1
            owners, name = [owner.removeprefix("$") for owner in owners], name.removeprefix("$")
            for node, scopes in _walk(script.statements, ()):
                is_here = node.place.line == line and chain.start() < node.place.column <= start
                # The `_` of a context may touch a variable.
                if is_here and isinstance(node, _NAMING) and node.name in (name, name.rstrip("_")):
                    return Word(owners, node.name, (line, start), scopes, node)
    return None


def scopes_at(script: Script, at: Point) -> list[tree.Node]:
    """The functions whose braces are open at a point, and the last rule that starts before it."""
    starts = [node for node in script.statements if point_of(node) <= at]
    scopes = [node for node in tree.walk(*starts[-1:]) if type(node) in _BODIES]
    functions = [n for n in scopes if isinstance(n, tree.Defun) and _is_inside(script, n, at)]
    rules = [n for n in scopes if not isinstance(n, tree.Defun) and n.place.line <= at[0]]
    return functions + (rules[-1:] if rules and _is_inside(script, starts[-1], at) else [])


def _is_inside(script: Script, node: tree.Node, at: Point) -> bool:
    if point_of(node) > at:
        return False
    lines = [*script.code[node.place.line - 1 : at[0] - 1], script.code[at[0] - 1][: at[1] - 1]]
    depth = 0
    for letter in "".join(lines)[node.place.column - 1 :]:
        depth += (letter == "{") - (letter == "}")
        if letter == "}" and not depth:
            return False
    return True


def _walk(
    nodes: Sequence[tree.Node], scopes: tuple[tree.Node, ...]
) -> Iterator[tuple[tree.Node, tuple[tree.Node, ...]]]:
    waiting = [(node, scopes) for node in reversed(nodes)]
    while waiting:
        node, around = waiting.pop()
        yield node, around
        inner = (*around, node) if type(node) in _BODIES else around
        waiting += [(child, inner) for child in reversed(node.children())]


def _own(scope: tree.Node, script: Script) -> list[Definition]:
    fields = scope.parameters if isinstance(scope, tree.Defun) else ()
    given = [Definition(field.name, field, script, (0, 0)) for field in fields]
    body = list(_definitions(getattr(scope, _BODIES[type(scope)]), script))
    # A rule's variables are written after it, and hold throughout.
    return given + (
        body if isinstance(scope, tree.Defun) else [d._replace(ready=(0, 0)) for d in body]
    )


def _definitions(statements: Sequence[tree.Node], script: Script) -> Iterator[Definition]:
    for node in statements:
        if isinstance(node, tree.Foreach):
            yield Definition(node.name, node, script, point_of(node))
        if isinstance(node, tree.If | tree.Loop | tree.Foreach):
            yield from _definitions(node.children(), script)
            continue
        for name in assigned((node,)):
            # In `x = x + 1`, the second x is an earlier one.
            line, column = max(map(point_of, tree.walk(node)))
            ready = point_of(node) if isinstance(node, tree.Defun) else (line, column + 1)
            yield Definition(name, node, script, ready)
