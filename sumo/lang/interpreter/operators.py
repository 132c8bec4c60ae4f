"""The operators of the control language."""

import math
import operator
from collections.abc import Callable
from typing import Any

from sumo.errors import ScriptError
from sumo.lang.interpreter.types import describe, type_name
from sumo.lang.interpreter.values import alike, check_length, elements, equal, text, truth

Binary = Callable[[Any, Any], Any]
NUMBERS = frozenset({int, float})
EXACT = 2**63
"""Whole numbers are exact below this. Larger ones become floats, so none grows without bound."""


def unfit(sign: str, *found: str) -> ScriptError:
    hint = ""
    if sign == "+" and ("a string" in found or "an array" in found):
        hint = "Strings and arrays are joined with #."
    elif "a wfst" in found:
        hint = "Operators on machines go in a pattern: `$x = ...;` or regex( ... )."
    return ScriptError(f"'{sign}' does not apply to {' and '.join(found)}", hint)


def _arithmetic(sign: str, operation: Binary, on_strings: Binary | None = None) -> Binary:
    def apply(left: Any, right: Any) -> Any:
        if left.__class__ not in NUMBERS or right.__class__ not in NUMBERS:
            if on_strings and isinstance(left, str) and isinstance(right, str):
                return on_strings(left, right)
            raise unfit(sign, describe(left), describe(right))
        try:
            result = operation(left, right)
            return result if -EXACT < result < EXACT else float(result)
        except ZeroDivisionError:
            raise ScriptError("division by zero") from None
        except (OverflowError, ValueError):
            written = f"{text(left)} {sign} {text(right)}"
            raise ScriptError(f"{written} is too large, or not a real number") from None

    return apply


def _power(base: float, exponent: float) -> float:
    if isinstance(base, int) and isinstance(exponent, int) and 0 <= exponent < 64:
        return base**exponent
    return math.pow(base, exponent)


def _without_suffix(whole: str, end: str) -> str | None:
    return whole.removesuffix(end) if whole.endswith(end) else None


def _without_prefix(whole: Any, start: Any) -> str | None:
    if not isinstance(whole, str) or not isinstance(start, str):
        raise unfit("\\", describe(whole), describe(start))
    return whole.removeprefix(start) if whole.startswith(start) else None


def _join(left: Any, right: Any) -> Any:
    if left is None or right is None:
        raise unfit("#", describe(left), describe(right))
    joined = (
        [*left, *right]
        if type_name(left) == type_name(right) == "array"
        else text(left) + text(right)
    )
    check_length(len(joined))
    return joined


def _order(sign: str, compare: Binary) -> Binary:
    def apply(left: Any, right: Any) -> Any:
        if left.__class__ in NUMBERS and right.__class__ in NUMBERS:
            return compare(left, right)
        if isinstance(left, str) and isinstance(right, str):
            return compare(left, right)
        raise unfit(sign, describe(left), describe(right))

    return apply


def _contains(part: Any, whole: Any) -> bool:
    kind = type_name(whole)
    if kind == "set":
        return bool(whole.find(part))
    if kind in ("string", "struct"):
        if not isinstance(part, str):
            raise unfit("in", describe(part), describe(whole))
        return part in whole
    if isinstance(part, str) and hasattr(whole, "__contains__"):
        return part in whole
    return any(equal(part, element) for element in elements(whole))


def _unary(sign: str, kinds: tuple[str, ...], operation: Callable[[Any], Any]) -> Any:
    def apply(value: Any) -> Any:
        if type_name(value) not in kinds:
            raise unfit(sign, describe(value))
        return operation(value)

    return apply


UNARY: dict[str, Callable[[Any], Any]] = {
    "-": _unary("-", ("number",), operator.neg),
    "+": _unary("+", ("number",), operator.pos),
    "~": _unary("~", ("string", "array"), lambda value: value[::-1]),
    "!": lambda value: not truth(value),
}

BINARY: dict[str, Binary] = {
    "+": _arithmetic("+", operator.add),
    "-": _arithmetic("-", operator.sub),
    "*": _arithmetic("*", operator.mul),
    "/": _arithmetic("/", operator.truediv, _without_suffix),
    "%": _arithmetic("%", operator.mod),
    "**": _arithmetic("**", _power),
    "\\": _without_prefix,
    "#": _join,
    "^": lambda left, right: truth(left) != truth(right),
    "<=>": lambda left, right: truth(left) == truth(right),
    "==": equal,
    "!=": lambda left, right: not equal(left, right),
    "eq": alike,
    "in": _contains,
    "<": _order("<", operator.lt),
    "<=": _order("<=", operator.le),
    ">": _order(">", operator.gt),
    ">=": _order(">=", operator.ge),
}
