"""`x.name`, `x[i]`, `x[i..j]` and `x@name`, and the members of the language's own containers."""

import sys
from collections.abc import Callable
from typing import Any

from sumo.errors import ScriptError
from sumo.lang.interpreter.scope import Namespace
from sumo.lang.interpreter.types import (
    Array,
    Field,
    Members,
    Struct,
    class_name,
    conform,
    describe,
    members_of,
    suggestion,
    type_name,
    written,
)
from sumo.lang.interpreter.values import check_length, whole


def no_member(owner: str, name: str, known: list[str]) -> ScriptError:
    hint = suggestion(name, known, f"It has: {', '.join(known)}." if known else "")
    if owner == "a wfst":
        hint += " In a pattern, the symbol `.` after a variable needs a space before it."
    return ScriptError(f"{owner} has no member '{name}'", hint.strip())


def member(owner: Any, name: str) -> Any:
    members = members_of(owner.__class__)
    if field := members.fields.get(name):
        return field.get(owner)
    if name == "size" and hasattr(owner, "__len__") and not isinstance(owner, dict):
        return len(owner)
    if members.member:
        return members.member(owner, name)
    if type_name(owner) == "function" and owner.name == "number":
        return _type_member(written("number"), name)
    raise no_member(describe(owner), name, list(members.fields))


def has_member(owner: Any, name: str) -> bool:
    """Whether `owner.name(...)` calls a member, not the built-in of that name."""
    return isinstance(owner, Namespace) or (isinstance(owner, dict) and name in owner)


def plain_setter(owner: type, name: str, value: type) -> Callable[[Any, Any], None] | None:
    """The function that sets a member, if values of this class need no check or conversion."""
    field = members_of(owner).fields.get(name)
    return field.set if field and class_name(value) in field.type.split("|") else None


def set_member(owner: Any, name: str, value: Any) -> None:
    members = members_of(owner.__class__)
    field = members.fields.get(name)
    if field and field.set:
        field.set(owner, conform(value, written(field.type), f"'{name}'"))
    elif members.set_member and not field:
        members.set_member(owner, name, value)
    else:
        member(owner, name)
        raise ScriptError(f"'{name}' of {describe(owner)} cannot be changed")


def element(owner: Any, index: Any) -> Any:
    return hook(owner, "get_index")(owner, index)


def hook(owner: Any, name: str) -> Any:
    """One of the functions in a value's `Members`, such as `get_index`. Lacking it is an error."""
    if function := getattr(members_of(owner.__class__), name):
        return function
    raise unable(describe(owner), name)


def unable(owner: str, hook: str) -> ScriptError:
    lack = {
        "get_index": "has no numbered elements",
        "set_index": "has no elements that can be changed",
        "attribute": "has no attributes",
        "set_attribute": "has no attributes that can be changed",
        "select": "cannot be selected from with { }",
    }
    return ScriptError(f"{owner} {lack[hook]}")


def sliced(owner: Any, first: Any, last: Any) -> Any:
    """Elements `first` to `last`, both included. A bound past an end stops there."""
    if not isinstance(owner, str | list | tuple):
        raise ScriptError(f"{describe(owner)} cannot be sliced")
    start = 1 if first is None else whole(first, "the start of a slice")
    stop = len(owner) if last is None else whole(last, "the end of a slice")
    part = owner[max(start - 1, 0) : max(stop, 0)]
    return list(part) if isinstance(part, tuple) else part


def position(index: Any) -> int:
    """Turn an index of a script, which counts from 1, into Python's, which counts from 0."""
    if (number := whole(index, "an index")) < 1:
        raise ScriptError(f"there is no element {number}", "Elements are numbered from 1.")
    return number - 1


def _element(values: Any, index: Any) -> Any:
    at = position(index)
    return values[at] if at < len(values) else None


def admitted(array: list, value: Any) -> Any:
    """Check a new element against the declared type of its array, if that has one."""
    if isinstance(array, Array):
        return conform(value, array.element, "an element of this array")
    return value


def _set_element(array: list, index: Any, value: Any) -> None:
    at, value = position(index), admitted(array, value)
    if at >= len(array):
        check_length(at)
        array += [None] * (at + 1 - len(array))
    array[at] = value


def _field(struct: dict, name: str) -> Any:
    if name not in struct:
        raise no_member("this struct", name, list(struct))
    return struct[name]


def _key(name: Any) -> str:
    if not isinstance(name, str):
        raise ScriptError(f"the name of a field must be a string, not {describe(name)}")
    return name


def _set_field(struct: dict, name: str, value: Any) -> None:
    if not isinstance(struct, Struct):
        struct[name] = value
        return
    if struct.type.fields is not None:
        value = conform(value, _field(struct.type.fields, name), f"the field '{name}'")
    struct.change(name, value)


def _set_field_of_all(rows: Any, name: str, value: Any) -> None:
    for row in rows:
        _set_field(row, name, value)


def _field_of_one(rows: Any, name: str) -> Any:
    """`s{form == "a"}.cost`: the field of the only element, or nil if there is none."""
    _field(rows.type.fields or {name: None}, name)
    if len(rows) > 1:
        hint = "Select one element first, or go through them with foreach."
        raise ScriptError(f"this set has {len(rows)} elements, each with its '{name}'", hint)
    return next((row.get(name) for row in rows), None)


def _type_member(kind: Any, name: str) -> float:
    bounds = {"max": sys.float_info.max, "min": -sys.float_info.max}
    if kind.name != "number" or name not in bounds:
        raise no_member(f"the type {kind}", name, list(bounds) if kind.name == "number" else [])
    return bounds[name]


def _exported(space: Namespace, name: str) -> Any:
    if name not in space.scope:
        raise ScriptError(f"{space.path} does not define '{name}'", suggestion(name, space.scope))
    return space.scope[name]


_ENDS = {
    "size": Field("number", len),
    "first": Field("any", lambda values: values[0] if values else None),
    "last": Field("any", lambda values: values[-1] if values else None),
}
SEQUENCE = Members(_ENDS, get_index=_element)
ARRAY = Members(_ENDS, get_index=_element, set_index=_set_element)
STRUCT = Members(
    member=_field,
    set_member=_set_field,
    get_index=lambda struct, name: struct.get(_key(name)),
    set_index=lambda struct, name, value: _set_field(struct, _key(name), value),
    attribute=dict.get,
    set_attribute=_set_field,
)
SET = Members(
    {"size": _ENDS["size"]},
    member=_field_of_one,
    set_member=_set_field_of_all,
    get_index=lambda rows, index: _element(list(rows), index),
    select=lambda rows, condition, scope: rows.select(condition, scope),
)
TYPE = Members(member=_type_member)
NAMESPACE = Members(member=_exported)
