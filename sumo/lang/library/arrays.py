"""Built-ins on arrays and sets."""

from functools import cmp_to_key
from typing import Any

from sumo.errors import ScriptError
from sumo.lang.interpreter.access import admitted, position
from sumo.lang.interpreter.functions import Callable, Function, builtin
from sumo.lang.interpreter.sets import Set
from sumo.lang.interpreter.types import Struct, Type, construct, describe, type_name
from sumo.lang.interpreter.values import check_length, equal, text, truth, whole


def _changeable(array: Any) -> list:
    if not isinstance(array, list):
        raise ScriptError("this array cannot be changed", "Copy it first: `a = a[1..];`.")
    return array


def _insert(array: Any, start: int, stop: int, values: tuple[Any, ...]) -> list:
    _changeable(array)[start:stop] = [admitted(array, value) for value in values]
    check_length(len(array))
    return array


@builtin("array", "any", "any...", returns="array")
def push(array: list, *values: Any) -> list:
    """Add values at the end of an array."""
    return _insert(array, len(array), len(array), values)


@builtin("array", "any", "any...", returns="array")
def unshift(array: list, *values: Any) -> list:
    """Add values at the start of an array."""
    return _insert(array, 0, 0, values)


@builtin("array")
def pop(array: list) -> Any:
    """Remove the last element and give it, or nil if there is none."""
    return _changeable(array).pop() if array else None


@builtin("array")
def shift(array: list) -> Any:
    """Remove the first element and give it, or nil if there is none."""
    return _changeable(array).pop(0) if array else None


@builtin("array", "number", "number?", "any...", returns="array")
def splice(array: list, first: float, count: float | None = None, *values: Any) -> list:
    """Replace `count` elements from `first` on, by default all, and give those removed."""
    start = min(position(first), len(array))
    stop = len(array) if count is None else start + max(0, whole(count, "a count"))
    removed = list(array[start:stop])
    _insert(array, start, stop, values)
    return removed


@builtin("array", returns="array")
def reverse(array: list) -> list:
    """A new array with the elements in the opposite order."""
    return list(array[::-1])


@builtin("string", returns="string")
def reverse_(value: str) -> str:
    """The string written backwards."""
    return value[::-1]


@builtin("array|set", "function?", returns="array")
def sort(values: Any, by: Callable | None = None) -> list:
    """A sorted array. `by(x)` gives a key; `by(x, y)` gives a number, or whether x goes first."""
    if isinstance(by, Function) and len(by.parameters) == 2:

        def compare(left: Any, right: Any) -> float:
            order = by.call([left, right])
            return order if type_name(order) == "number" else -truth(order)

        return sorted(values, key=cmp_to_key(compare))  # type: ignore[arg-type]
    values = list(values)
    keys = values if by is None else [by.call([value]) for value in values]
    try:
        return [values[n] for n in sorted(range(len(values)), key=keys.__getitem__)]
    except TypeError:
        kinds = " and ".join(sorted({describe(key) for key in keys}))
        hint = "Sort numbers, strings or arrays of them, or give a function that makes such a key."
        raise ScriptError(f"cannot order {kinds}", hint) from None


@builtin("array", "string?", returns="string")
def join(array: list, separator: str = "") -> str:
    """The elements as one string, with the separator between them."""
    parts = [text(value) for value in array]
    check_length(sum(map(len, parts)) + len(parts) * len(separator))
    return separator.join(parts)


@builtin("string", "array", returns="string")
def join_(separator: str, array: list) -> str:
    """The elements as one string, with the separator between them."""
    return join(array, separator)


@builtin("array|set", "function", returns="array")
def map_(values: Any, function: Callable) -> list:
    """An array of what the function gives for each element."""
    return [function.call([value]) for value in list(values)]


@builtin("array|set", "function", returns="array")
def filter_(values: Any, function: Callable) -> list:
    """An array of the elements for which the function is true."""
    return [value for value in list(values) if truth(function.call([value]))]


@builtin("array|set", "function", "any?")
def reduce(values: Any, function: Callable, *start: Any) -> Any:
    """Combine the elements from left to right, starting with the third argument if there is one."""
    result, *rest = [*start, *values] or [None]
    for value in rest:
        result = function.call([result, value])
    return result


# The function may come first too, as in Perl and Python.


@builtin("function", "array|set", returns="array")
def map__(function: Callable, values: Any) -> list:
    """An array of what the function gives for each element."""
    return map_(values, function)


@builtin("function", "array|set", returns="array")
def filter__(function: Callable, values: Any) -> list:
    """An array of the elements for which the function is true."""
    return filter_(values, function)


@builtin("function", "array|set", "any?")
def reduce_(function: Callable, values: Any, *start: Any) -> Any:
    """Combine the elements from left to right, starting with the third argument if there is one."""
    return reduce(values, function, *start)


@builtin("set", "any", "any...", returns="set")
def add(rows: Set, *values: Any) -> Set:
    """Add a struct to a set. The struct may also be given as its fields, in order."""
    kind = Type("struct", None, rows.type.fields)
    rows.add(values[0] if len(values) == 1 else construct(kind, list(values)))
    return rows


@builtin("set", "any", returns="set")
def delete(rows: Set, unwanted: Any) -> Set:
    """Remove an element from a set, or all the elements of a selection."""
    for value in unwanted if isinstance(unwanted, Set) else [unwanted]:
        rows.delete(value)
    return rows


@builtin("array", "any", returns="array")
def delete_(array: list, unwanted: Any) -> list:
    """Remove from an array every element that equals a value."""
    _changeable(array)[:] = [value for value in array if not equal(value, unwanted)]
    return array


@builtin("struct", "string", returns="struct")
def delete__(struct: dict, name: str) -> dict:
    """Remove a field from a struct that has no declared type."""
    if isinstance(struct, Struct):
        raise ScriptError("a declared struct keeps all its fields", "Set the field to nil.")
    struct.pop(name, None)
    return struct


@builtin("array|set|struct", "function?", returns="array")
def each(values: Any, function: Callable | None = None) -> list:
    """The elements, or a struct's field names, after calling the function on each."""
    found = list(values)
    if function:
        map_(found, function)
    return found
