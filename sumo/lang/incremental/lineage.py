"""Names for the objects that statements build, which stay the same from one run to the next.

An object is named by the digest of all that its statement read, and by its number among that
statement's objects. So two objects with one name are equal, though neither was ever looked into.
"""

from functools import cache
from hashlib import sha256
from typing import Any
from weakref import WeakValueDictionary

from sumo.lang.incremental.mentions import Mentions, mentions_of
from sumo.lang.interpreter.functions import Builtin
from sumo.lang.interpreter.runtime import Runtime
from sumo.lang.interpreter.scope import Code, Scope
from sumo.lang.interpreter.types import class_name, type_name
from sumo.lang.saving import is_small, parts_of

CONSTANTS = frozenset({"wfst", "table", "lexicon", "lookup", "copied", "grammar", "function"})
"""The types of the values that no script can change."""

_SHARED = {"RuleSet", "Patterns"}
"""The tuples that are too large to copy."""


def digest(value: object) -> str:
    return sha256(repr(value).encode(errors="surrogatepass")).hexdigest()


@cache
def has_identity(kind: type) -> bool:
    """Whether other statements must get this very object, and not a copy."""
    if kind.__name__ in _SHARED or class_name(kind) in CONSTANTS:
        return True
    return issubclass(kind, Scope) or (hasattr(kind, "state") and not issubclass(kind, list | dict))


class Lineage:
    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._names: dict[int, str] = {}
        self._objects: dict[str, Any] = {}
        # A script frees a large table by giving its variable another value.
        self._tables: WeakValueDictionary[str, Any] = WeakValueDictionary()
        # By identity, each object that was searched for code, and what it holds.
        self._codes: dict[int, tuple[Any, list[Code]]] = {}
        self._mentions: dict[Code, Mentions] = {}
        self.add("runtime", runtime)

    def add(self, name: str, value: Any, codes: list[Code] | None = None) -> None:
        """`codes` spares the search for them, if they are known."""
        self._names[id(value)] = name
        if codes is not None and type_name(value) != "table":
            self._codes[id(value)] = value, codes
        (self._tables if type_name(value) == "table" else self._objects)[name] = value

    def name_of(self, value: Any) -> str | None:
        if isinstance(value, Builtin):
            return f"builtin {value.name}"
        name = self._names.get(id(value))
        # A new object may have the address of a table that was freed.
        return name if name and (name in self._objects or self._tables.get(name) is value) else None

    def find(self, name: str) -> Any:
        if name.startswith("builtin "):
            return self._runtime[name.removeprefix("builtin ")]
        return self._objects[name] if name in self._objects else self._tables[name]

    def codes_in(self, value: Any) -> list[Code]:
        """The functions and actions in a value. They read their variables only when they run."""
        if isinstance(value, Code):
            return [value]
        if id(value) in self._codes:
            return self._codes[id(value)][1]
        parts = [part for part in parts_of(value) if not is_small(part.__class__)]
        codes = list(dict.fromkeys(code for part in parts for code in self.codes_in(part)))
        if parts and has_identity(value.__class__):
            self._codes[id(value)] = value, codes
        return codes

    def mentions(self, code: Code) -> Mentions:
        if code not in self._mentions:
            self._mentions[code] = mentions_of(*code.nodes)
        return self._mentions[code]
