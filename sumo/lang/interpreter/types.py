"""The types of the control language, and what each kind of value can do."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple

from sumo.errors import ScriptError
from sumo.lang.interpreter import registry
from sumo.lang.syntax import tree


class Field(NamedTuple):
    """A member `x.name`: its type, `get(x)`, and `set(x, value)` if it can be assigned."""

    type: str
    get: Callable[[Any], Any]
    set: Callable[[Any, Any], None] | None = None
    at: Callable[[Any, Any], Any] | None = None
    """A quicker way to get `x.name[i]`, without making `x.name`."""


class Members(NamedTuple):
    """What scripts can do with the values of one class.

    Besides, `len` gives `.size`, `iter` serves `foreach` and `in`, `==` is Python's, `str` prints,
    and `x.f(y)` calls the built-in `f(x, y)`.
    """

    fields: Mapping[str, Field] = {}
    member: Callable[[Any, str], Any] | None = None
    """`x.name`, for names that are not among the fields."""
    set_member: Callable[[Any, str, Any], None] | None = None
    get_index: Callable[[Any, Any], Any] | None = None
    """`x[i]`, with the index as the script gives it."""
    set_index: Callable[[Any, Any, Any], None] | None = None
    element: str = "any"
    """The type of `x[i]`, and of what `foreach` gives."""
    elements: Callable[[Any], Iterable[Any]] | None = None
    """What `foreach` goes through, if Python cannot iterate the value."""
    attribute: Callable[[Any, str], Any] | None = None
    """`x@name`"""
    set_attribute: Callable[[Any, str, Any], None] | None = None
    select: Callable[[Any, tree.Node, Any], Any] | None = None
    """`x{condition}`, given the condition's tree and the scope."""
    labels: Callable[[Any], Any] | None = None
    """What `eq` compares. A string lets the value be compared with strings."""
    pattern: Callable[[Any], Any] | None = None
    """The machine that the value stands for in a pattern."""
    text: Callable[[Any], str] | None = None
    """How the value prints, if not as Python's `str` has it."""
    named: Callable[[Any, str], None] | None = None
    """Called with the name of each top-level variable that the value is assigned to."""


class Type(NamedTuple):
    """A declared type. With `choices`, any one of them."""

    name: str
    element: "Type | None" = None
    fields: "dict[str, Type] | None" = None
    choices: "tuple[Type, ...]" = ()
    alias: str = ""

    def __str__(self) -> str:
        if self.alias:
            return self.alias
        if self.choices:
            return " or ".join(map(str, self.choices))
        if self.fields is not None:
            return f"{self.name} ({', '.join(self.fields)})"
        return f"{self.name} {self.element}" if self.element else self.name


ANY, STRING = Type("any"), Type("string")
NAMES = {"any", *registry.ALIASES, *(name for name, _ in registry.CLASSES.values())} - {"nil"}
_NO_MEMBERS = Members()


class Array(list):
    """An array that was given to a declared variable, and so takes one type of element."""

    def __init__(self, values: Iterable[Any], element: Type) -> None:
        super().__init__(values)
        self.element = element

    def state(self) -> dict[str, Any]:
        return {"values": list(self), "element": self.element}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Array":
        return cls(state["values"], state["element"])


class Struct(dict):
    """A struct of a declared type. A plain `dict` is one whose fields may hold anything."""

    def __init__(self, values: Mapping[str, Any], type: Type) -> None:
        super().__init__(values)
        self.type = type

    def change(self, name: str, value: Any) -> None:
        self[name] = value

    def state(self) -> dict[str, Any]:
        return {"values": dict(self), "type": self.type}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Struct":
        return cls(state["values"], state["type"])


@cache
def _registered(kind: type) -> tuple[str, str | None]:
    for base in kind.__mro__:
        if entry := registry.CLASSES.get(f"{base.__module__}:{base.__qualname__}"):
            return entry
    return kind.__name__, None


def class_name(kind: type) -> str:
    return _registered(kind)[0]


def type_name(value: Any) -> str:
    return _registered(value.__class__)[0]


@cache
def members_of(kind: type) -> Members:
    where = _registered(kind)[1]
    return registry.load(where) if where else _NO_MEMBERS


def described(kind: Type | str) -> str:
    """A type with its article."""
    name = str(kind)
    return name if name == "nil" else f"{'an' if name[0] in 'aeiou' else 'a'} {name}"


def describe(value: Any) -> str:
    return described(type_name(value))


def suggestion(name: str, known: Iterable[str], otherwise: str = "") -> str:
    from difflib import get_close_matches

    close = get_close_matches(name[:100], sorted(known), 1, 0.7)
    return f"Did you mean {close[0]}?" if close else otherwise


@cache
def written(text: str) -> Type:
    """The type that a built-in declares, such as "graph|level" or "array string"."""
    if "|" in text:
        return Type("any", choices=tuple(map(written, text.split("|"))))
    name, _, element = text.partition(" ")
    return Type(registry.ALIASES.get(name, name), written(element) if element else None)


def resolve(node: tree.Type | None, find: Callable[[str], Any], defining: str = "") -> Type:
    """The type that a script declares. `find` gives the value of a name, or None."""
    if node is None:
        return STRING
    if node.name == defining:
        return Type("struct", alias=defining)
    if node.name not in NAMES:
        if isinstance(found := find(node.name), Type):
            return found
        hint = suggestion(node.name, NAMES, "Define it first, with deftype.")
        raise ScriptError(f"there is no type '{node.name}'", hint, node.place)
    element = resolve(node.element, find, defining) if node.element else None
    fields = None
    if node.members is not None:
        fields = {field.name: resolve(field.type, find, defining) for field in node.members}
    return Type(registry.ALIASES.get(node.name, node.name), element, fields)


def defined(node: tree.Deftype, find: Callable[[str], Any]) -> Type:
    if node.name in NAMES:
        raise ScriptError(f"'{node.name}' is already a type", "Choose another name.", node.place)
    return resolve(node.type, find, node.name)._replace(alias=node.name)


def fits(value: Any, kind: Type) -> bool:
    """Whether a value is of a type. An element or a field may be nil, whatever its type."""
    name, element, fields, choices, _ = kind
    if choices:
        return any(fits(value, choice) for choice in choices)
    if _registered(value.__class__)[0] != name:
        return name == "any"
    if element is not None:
        if isinstance(value, Array) and value.element == element:
            return True
        return all(part is None or fits(part, element) for part in value)
    if fields is None or getattr(value, "type", None) == kind:
        return True
    if name == "set":
        return value.type.fields == fields
    return all(
        field in fields and (part is None or fits(part, fields[field]))
        for field, part in value.items()
    )


def mismatch(what: str, kind: Type, value: Any, hint: str = "") -> ScriptError:
    found = describe(value)
    if type_name(value) == kind.name == "array" and kind.element:
        odd = next(part for part in value if part is not None and not fits(part, kind.element))
        found += f" that holds {describe(odd)}"
    elif type_name(value) == kind.name == "struct" and (fields := kind.fields) is not None:
        for name, part in value.items():
            if name not in fields:
                found = f"a struct with a field '{name}'"
            elif part is not None and not fits(part, fields[name]):
                return mismatch(f"the field '{name}' of {what}", fields[name], part, hint)
    return ScriptError(f"{what} must be {described(kind)}, not {found}", hint)


def conform(value: Any, kind: Type, what: str) -> Any:
    """Check a value that goes into a declared variable or field.

    An array or a struct is given the declared type, so that later changes to it are checked too.
    """
    if value is None:
        return None
    if kind.name == "set" and type_name(value) == "array":
        from sumo.lang.interpreter.sets import Set

        return Set(kind, value)
    if not fits(value, kind):
        raise mismatch(what, kind, value, "Give it such a value, or change its declaration.")
    if kind.element is not None and not isinstance(value, Array):
        return Array([conform(part, kind.element, what) for part in value], kind.element)
    if kind.name == "struct" and kind.fields is not None and not isinstance(value, Struct):
        fields = kind.fields.items()
        return Struct({name: conform(value.get(name), of, what) for name, of in fields}, kind)
    return value


def initial(kind: Type) -> Any:
    """The value of a variable that is only declared: an empty container, or else nil."""
    if kind.name in ("array", "set"):
        return conform([], kind, "")
    return conform({}, kind, "") if kind.name == "struct" else None


def construct(kind: Type, arguments: list[Any]) -> Any:
    """`entry("wug", 1)`: a struct from its fields, or an array or a set from its elements."""
    value: Any = arguments
    if kind.name == "struct" and kind.fields is not None:
        if len(arguments) > len(kind.fields):
            message = f"{kind} has {len(kind.fields)} fields, and was given {len(arguments)}"
            raise ScriptError(message, f"Its fields are: {', '.join(kind.fields)}.")
        value = dict(zip(kind.fields, arguments, strict=False))
    elif kind.name not in ("array", "set"):
        if len(arguments) != 1:
            raise ScriptError(f"{kind} takes 1 argument, and was given {len(arguments)}")
        value = arguments[0]
    return conform(value, kind, f"the value given to {kind}")
