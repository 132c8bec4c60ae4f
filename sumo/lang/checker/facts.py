"""What the checker knows about the names at one point of a script."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from sumo.lang.interpreter.types import ANY, Type


class Fact(NamedTuple):
    """The type of a variable, and sometimes more.

    `value` is the `Prototype` of a defun, the name of a built-in, the `Type` that a deftype
    defines, or the `ScopeFacts` of a file that was imported under a name.
    """

    type: Type
    value: Any = None


class Prototype(NamedTuple):
    name: str
    parameters: dict[str, Type]
    returns: Type


UNKNOWN = Fact(ANY)


def either(one: Fact | None, other: Fact | None) -> Fact:
    """What is known of a variable where two branches meet. None means that one left it unset."""
    if one is None or other is None or one == other:
        return one or other or UNKNOWN
    return Fact(one.type) if one.type == other.type else UNKNOWN


def compatible(given: Type, wanted: Type) -> bool:
    """Whether a value of the given type may be of the wanted one."""
    if given.choices or wanted.choices:
        pairs = ((g, w) for g in given.choices or [given] for w in wanted.choices or [wanted])
        return any(compatible(*pair) for pair in pairs)
    if "any" in (given.name, wanted.name) or (given.name, wanted.name) == ("array", "set"):
        return True
    if given.element and wanted.element:
        return compatible(given.element, wanted.element)
    if given.name == wanted.name and given.fields is not None and wanted.fields is not None:
        return given.fields.keys() <= wanted.fields.keys()
    return given.name == wanted.name


class ScopeFacts:
    """What is known of the variables of one scope.

    `now` holds the facts at the statement being checked. `ever` holds what is true of all the
    values that a variable ever takes, which is all that a function can count on, since it may be
    called at any time. An `immediate` scope runs at once, and so sees its parent's `now`.
    """

    def __init__(self, parent: "ScopeFacts | None" = None, immediate: bool = False) -> None:
        self.parent = parent
        self.immediate = immediate
        self.now: dict[str, Fact] = {}
        self.ever: dict[str, Fact] = {}
        self.declared: dict[str, Type] = {}
        self.unstable: set[str] = set()
        """Names that some function of this scope may change."""
        self.is_open = False
        """True when there are names that the checker cannot see, such as a broken import's."""

    def _views(self) -> Iterator[tuple["ScopeFacts", dict[str, Fact]]]:
        facts: ScopeFacts | None = self
        current = True
        while facts is not None:
            yield facts, facts.now if current else facts.ever
            current = current and facts.immediate
            facts = facts.parent

    def find(self, name: str) -> Fact | None:
        for facts, known in self._views():
            if name in known:
                unsure = name in facts.unstable and name not in facts.declared
                return UNKNOWN if unsure else known[name]
        return None

    def type_name(self, name: str) -> str | None:
        fact = self.find(name)
        return None if fact is None else fact.type.name

    def names(self) -> set[str]:
        return {name for _, known in self._views() for name in known}

    def may_hide_names(self) -> bool:
        return any(facts.is_open for facts, _ in self._views())

    def declaration(self, name: str) -> Type | None:
        holder = next((facts for facts, known in self._views() if name in known), self)
        return holder.declared.get(name)

    def set(self, name: str, fact: Fact) -> None:
        self.now[name] = fact
        self.ever[name] = either(self.ever.get(name), fact)
