"""How the values of scripts are printed, compared and iterated over."""

from collections.abc import Iterable
from typing import Any

from sumo.errors import ScriptError
from sumo.lang.interpreter.types import describe, members_of, type_name
from sumo.limits import exceeded, limit

_QUOTED = {ord("\\"): "\\\\", ord('"'): '\\"', ord("\n"): "\\n", ord("\t"): "\\t", ord("\r"): "\\r"}
_BRACKETS = {"array": "[]", "set": "[]", "struct": "{}"}
_PIECE = 20
"""How many characters each element counts for, towards the `length` limit, when it is printed.
The limit is needed because arrays that share their parts can print at exponential length."""


def text(value: Any) -> str:
    """A value as `print` and `#` write it."""
    return value if value.__class__ is str else literal(value)


def literal(value: Any) -> str:
    """A value as a script would write it."""
    pieces: list[str] = []
    inside: set[int] = set()

    def write(value: Any) -> None:
        kind = type_name(value)
        if kind not in _BRACKETS:
            pieces.append(_scalar(value, kind))
        elif id(value) in inside:
            pieces.append("...")
        else:
            check_length(len(pieces) * _PIECE)
            inside.add(id(value))
            pieces.append(_BRACKETS[kind][0])
            for count, part in enumerate(value):
                pieces.append(", " * bool(count) + (f"{part} = " if kind == "struct" else ""))
                write(value[part] if kind == "struct" else part)
            pieces.append(_BRACKETS[kind][1])
            inside.remove(id(value))

    write(value)
    return "".join(pieces)


def _scalar(value: Any, kind: str) -> str:
    if kind == "string":
        return f'"{value.translate(_QUOTED)}"'
    if kind == "number":
        return str(value) if isinstance(value, int) else f"{value + 0.0:.15g}"
    if kind in ("nil", "boolean"):
        return "nil" if value is None else str(value).lower()
    if kind == "wfst":
        from sumo import wfst

        return str(wfst.signature(value))
    if shown := members_of(value.__class__).text:
        return shown(value)
    opaque = type(value).__str__ is object.__str__ and type(value).__repr__ is object.__repr__
    return f"<{kind}>" if opaque else str(value)


def check_length(length: int) -> None:
    if length > 1000 and length > limit("length"):
        raise exceeded("length", "the length of a string or an array")


def truth(value: Any) -> bool:
    if value is True or value is False or value is None:
        return value is True
    hint = "Compare it with something: `x != nil`, `n > 0`."
    raise ScriptError(f"a condition must be a boolean, not {describe(value)}", hint)


def whole(value: Any, what: str) -> int:
    if value.__class__ is int or (value.__class__ is float and value.is_integer()):
        return int(value)
    found = text(value) if type_name(value) == "number" else describe(value)
    raise ScriptError(f"{what} must be a whole number, not {found}")


def elements(value: Any) -> Iterable[Any]:
    """What `foreach` goes through. The loop may change the container without disturbing it."""
    if isinstance(value, list | dict):
        return list(value)
    if listed := members_of(value.__class__).elements:
        return listed(value)
    if not isinstance(value, Iterable):
        hint = "Use an array, a set or a string."
        raise ScriptError(f"{describe(value)} has no elements to go through", hint)
    return value


def equal(left: Any, right: Any) -> bool:
    """`==`: arrays by their elements, and structs by identity."""
    if left is right:
        return True
    kind = type_name(left)
    if kind != type_name(right) or kind == "struct":
        return False
    return _equal_arrays(left, right) if kind == "array" else bool(left == right)


def _equal_arrays(left: Any, right: Any) -> bool:
    """Each pair of arrays is compared once, since they may share parts or hold themselves."""
    pending, seen = [(left, right)], set()
    while pending:
        left, right = pending.pop()
        if type_name(left) != "array" or type_name(right) != "array":
            if not equal(left, right):
                return False
        elif len(left) != len(right):
            return False
        elif (id(left), id(right)) not in seen:
            seen.add((id(left), id(right)))
            pending += zip(left, right, strict=True)
    return True


def key(value: Any, spent: list[int] | None = None) -> Any:
    """A hashable value that is the same for values that are `eq`."""
    kind = type_name(value)
    if kind in ("string", "number", "nil"):
        return value
    if kind in _BRACKETS:
        spent = spent or [0]
        spent[0] += _PIECE
        check_length(spent[0])
    if kind == "array":
        return kind, *[key(part, spent) for part in value]
    if kind == "struct":
        return kind, frozenset([(name, key(part, spent)) for name, part in value.items()])
    if kind == "set":
        return kind, frozenset([key(row, spent) for row in value])
    if labels := members_of(value.__class__).labels:
        return key(labels(value))
    return kind, value if value.__hash__ and kind != "type" else id(value)


def alike(left: Any, right: Any) -> bool:
    """`eq`: whether two values have the same labels or contents. Their spans do not count."""
    if type_name(left) == type_name(right) == "wfst":
        from sumo import wfst

        return bool(wfst.equivalent(left, right))
    return bool(key(left) == key(right))
