"""What a statement built: naming it, saving it, and putting it back in a later run."""

import sys
from collections.abc import Iterable
from typing import Any

from sumo import wfst
from sumo.formats.saved import archive
from sumo.lang.incremental.lineage import CONSTANTS, Lineage, has_identity
from sumo.lang.incremental.statement_inputs import Inputs
from sumo.lang.interpreter import registry
from sumo.lang.interpreter.patterns import RULES_OF
from sumo.lang.interpreter.scope import Code, Scope
from sumo.lang.interpreter.sets import Row
from sumo.lang.interpreter.types import type_name
from sumo.lang.saving import is_small, parts_of
from sumo.lang.syntax import tree

_CHANGING = {name for name, _ in registry.CLASSES.values()} - CONSTANTS - {"array", "struct"}


class Outputs:
    """The new objects among some values, in an order that another run would find too.

    `shape` lists what was met on the way, new or not. It goes into the objects' names, so that a
    name cannot pass to another object when a run happens to share more of them.
    """

    def __init__(self, values: Iterable[Any], inputs: Inputs, lineage: Lineage) -> None:
        self.objects: list[Any] = []
        self.shape: list[str | int] = []
        self.can_be_saved = True
        self._inputs, self._lineage = inputs, lineage
        # By identity, the scopes of calls that new code still needs, each with those variables.
        self._locals: dict[int, tuple[Scope, dict[str, Any]]] = {}
        seen: dict[int, tuple[int, Any]] = {}
        pending = list(values)
        while pending:
            value = pending.pop()
            if is_small(value.__class__):
                continue
            if id(value) in seen:
                if has_identity(value.__class__):
                    self.shape.append(seen[id(value)][0])
            elif name := self._name_of(value):
                self.shape.append(name)
            else:
                seen[id(value)] = len(self.objects), value
                pending += self._enter(value)

    def _name_of(self, value: Any) -> str | None:
        number = self._inputs.numbers.get(id(value))
        return self._lineage.name_of(value) if number is None else f"input {number}"

    def _enter(self, value: Any) -> Iterable[Any]:
        if type_name(value) in _CHANGING or isinstance(value, Row):
            self.can_be_saved = False
            return ()
        if has_identity(value.__class__):
            self.objects.append(value)
            self.shape.append(type(value).__name__)
        if isinstance(value, Scope):
            return [value.parent]
        return [*self._variables_of(value)] if isinstance(value, Code) else parts_of(value)

    def _variables_of(self, code: Code) -> Iterable[Any]:
        """A function that another has made keeps the variables of that call."""
        yield code.scope
        if self._lineage.name_of(code.scope):
            return
        mentions = self._lineage.mentions(code)
        for name in sorted({*tree.names_in(*code.nodes), *mentions.sets}):
            holder = code.scope.holder(name)
            if holder is not None and not self._lineage.name_of(holder):
                self._locals.setdefault(id(holder), (holder, {}))[1][name] = holder[name]
                yield holder[name]

    def packed(self, variables: Any) -> bytes:
        """The variables, with these objects and the names of older ones."""
        machines = [value for value in self.objects if type_name(value) == "wfst"]
        rules = [(m, list(map(tuple, RULES_OF[m]))) for m in machines if m in RULES_OF]
        objects = [(value, self._lineage.codes_in(value)) for value in self.objects]
        saved = variables, objects, list(self._locals.values()), rules
        return archive.dumps("statement", saved, self._name_of)


def unpacked(data: memoryview, inputs: Inputs, lineage: Lineage) -> tuple[Any, list[Any]]:
    """The variables that `Outputs.packed` was given, and each new object with the code in it."""

    def find(name: str) -> Any:
        if name.startswith("input "):
            return inputs.objects[int(name.removeprefix("input "))]
        return lineage.find(name)

    variables, objects, calls, rules = archive.loads_part(data, find)
    for scope, own in calls:
        scope.update({sys.intern(name): value for name, value in own.items()})
    for machine, parts in rules:
        RULES_OF[machine] = [wfst.RewriteRule(*rule) for rule in parts]
    return variables, objects
