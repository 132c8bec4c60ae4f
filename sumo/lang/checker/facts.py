"""What the checker knows about the names at one point of a script."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from sumo.lang.interpreter.types import ANY, Type


class Fact(NamedTuple):
    """The type of a value, and for some types the value itself.

    That is a `Prototype` for a defun, the name of a built-in, the `Type` of a deftype, and the
    `Facts` of a namespace.
    """

    type: Type
    value: Any = None


class Prototype(NamedTuple):
    name: str
    parameters: dict[str, Type]
    returns: Type


UNKNOWN = Fact(ANY)


def either(one: Fact | None, other: Fact | None) -> Fact:
    """What holds of a name that comes by one of two ways, on either of which it may be unset."""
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


class Facts:
    """One scope. `now` follows the flow; `ever` is for functions, which may run at any time."""

    def __init__(self, parent: "Facts | None" = None, immediate: bool = False) -> None:
        self.parent = parent
        self.immediate = immediate
        self.now: dict[str, Fact] = {}
        self.ever: dict[str, Fact] = {}
        self.declared: dict[str, Type] = {}
        self.unstable: set[str] = set()
        """Names that some function of this scope may change."""
        self.is_open = False
        """True when there are names that the checker cannot see, such as a broken import's."""

    def _views(self) -> Iterator[tuple["Facts", dict[str, Fact]]]:
        facts: Facts | None = self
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
