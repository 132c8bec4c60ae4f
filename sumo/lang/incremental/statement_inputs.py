"""The values that a statement can reach: those that it names, and those that their code names."""

from collections import deque
from collections.abc import Collection
from operator import is_
from typing import Any

from sumo.lang.incremental.lineage import CONSTANTS, Lineage
from sumo.lang.incremental.mentions import Mentions
from sumo.lang.interpreter.scope import Namespace, Scope
from sumo.lang.interpreter.sets import Row
from sumo.lang.interpreter.types import Type, type_name
from sumo.lang.saving import SCALARS


class Inputs:
    """`description` tells these inputs from any others, if `are_known`.

    Arrays and structs are described by what they hold now, and constants by their lineage. Values
    such as documents and files have no description.
    """

    def __init__(self, mentions: Mentions, scope: Scope, lineage: Lineage) -> None:
        self.description: list[Any] = []
        self.are_known = True
        self.objects: list[Any] = []
        self.numbers: dict[int, int] = {}
        """By identity, the place of each of `objects`."""
        self.variables: dict[tuple[int, str], tuple[Scope, Any]] = {}
        self._lineage = lineage
        self._before: list[tuple[Any, list[Any]]] = []
        self._spaces: list[Scope] = []
        self._members: dict[str, None] = {}
        self._pending: deque[Any] = deque()
        self._follow(mentions, scope)
        while self._pending and self.are_known:
            self._describe(self._pending.popleft())

    def have_changed(self, scope: Scope, outputs: Collection[str]) -> bool:
        """Whether the statement did more than give values to its `outputs`."""
        for (_, name), (holder, value) in self.variables.items():
            if holder[name] is not value and not (holder is scope and name in outputs):
                return True
        pairs = ((_contents(value), before) for value, before in self._before)
        return any(len(now) != len(then) or not all(map(is_, now, then)) for now, then in pairs)

    def _follow(self, mentions: Mentions, scope: Scope) -> None:
        for name in mentions.reads:
            self._read(scope.holder(name), name)
        for name in mentions.sets:
            if (holder := scope.holder(name)) is not None and name in (holder.declared or ()):
                self._read(holder, name)
        for name in mentions.members:
            if name not in self._members:
                self._members[name] = None
                for space in self._spaces:
                    self._read(space.holder(name), name)

    def _read(self, holder: Scope | None, name: str) -> None:
        if holder is None:
            self.description.append((name,))
            return
        key = id(holder), name
        self.description.append((name, key in self.variables, (holder.declared or {}).get(name)))
        self.variables[key] = holder, holder[name]
        self._pending.append(holder[name])

    def _describe(self, value: Any) -> None:
        if type(value) in SCALARS or isinstance(value, Type):
            self.description.append(value)
        elif id(value) in self.numbers:
            self.description.append(["again", self.numbers[id(value)]])
        else:
            self.numbers[id(value)] = len(self.objects)
            self.objects.append(value)
            self._describe_object(value, type_name(value))

    def _describe_object(self, value: Any, kind: str) -> None:
        if kind in CONSTANTS and (name := self._lineage.name_of(value)):
            self.description.append([name])
            if kind == "lexicon":  # it takes the name of the first variable that holds it
                self.description.append(value.name)
                self._before.append((value, _contents(value)))
            for code in self._lineage.codes_in(value):
                self._follow(self._lineage.mentions(code), code.scope)
        elif isinstance(value, Namespace):
            self.description.append([self._lineage.name_of(value.scope), value.path])
            self._spaces.append(value.scope)
            for member in self._members:
                self._read(value.scope.holder(member), member)
        elif kind in ("array", "struct") and not isinstance(value, Row):
            contents = _contents(value)
            self._before.append((value, contents))
            declared = getattr(value, "element", None) or getattr(value, "type", None)
            self.description.append([type(value).__name__, declared, len(contents)])
            if SCALARS.issuperset(map(type, contents)):
                self.description.append(contents)
            else:
                self._pending += contents
        else:
            self.are_known = False


def _contents(value: Any) -> list[Any]:
    if isinstance(value, dict):
        return [*value, *value.values()]
    return list(value) if isinstance(value, list | tuple) else [bool(value.name)]
