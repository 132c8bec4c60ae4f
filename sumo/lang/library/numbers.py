"""Built-ins on numbers."""

import math
from collections.abc import Callable
from typing import Any

from sumo.errors import ScriptError
from sumo.lang.interpreter.functions import Site, builtin
from sumo.lang.interpreter.operators import BINARY, EXACT
from sumo.lang.interpreter.values import text, whole


def _real(function: Callable[..., float], *arguments: float) -> float:
    try:
        return function(*arguments)
    except (ValueError, OverflowError, ZeroDivisionError):
        written = f"{function.__name__}({', '.join(map(text, arguments))})"
        raise ScriptError(f"{written} is too large, or not a real number") from None


@builtin("number", returns="number")
def abs_(x: float) -> float:
    """The absolute value."""
    return abs(x)


@builtin("number", returns="number")
def cos(x: float) -> float:
    """The cosine of an angle in radians."""
    return _real(math.cos, x)


@builtin("number", returns="number")
def sin(x: float) -> float:
    """The sine of an angle in radians."""
    return _real(math.sin, x)


@builtin("number", "number?", returns="number")
def log(*x_and_base: float) -> float:
    """The logarithm of the first number. The second is the base, which is e by default."""
    return _real(math.log, *x_and_base)


@builtin("number", returns="number")
def exp(x: float) -> float:
    """The number e to the power `x`."""
    return _real(math.exp, x)


@builtin("number", returns="number")
def sqrt(x: float) -> float:
    """The square root."""
    return _real(math.sqrt, x)


@builtin("number|string", returns="number")
def int_(value: float | str) -> float | None:
    """The number without its fraction, or nil for a string that spells no number."""
    x = number(value)
    return int(x) if x is not None and abs(x) < EXACT else x


@builtin("number", "number?", returns="number")
def round_(x: float, digits: float = 0) -> float:
    """The number rounded to so many decimal digits, by default none."""
    return round(x, max(-400, min(400, whole(digits, "the number of digits"))))


@builtin("number|string|boolean", returns="number")
def number(value: float | str) -> float | None:
    """The number that a string spells, or nil."""
    for kind in (int, float) if isinstance(value, str | bool) else ():
        try:
            found = kind(value)
            if not math.isnan(found):
                return found if abs(found) < EXACT else float(found)
        except (ValueError, OverflowError):
            continue
    return None if isinstance(value, str) else value


def generator(site: Site) -> Any:
    site.runtime.effects += 1
    if site.runtime.random is None:
        from random import Random

        site.runtime.random = Random()
    return site.runtime.random


@builtin("number?", returns="number", site=True)
def rand(site: Site, below: float = 1) -> float:
    """A random number from 0 up to `below`, which is 1 by default."""
    return generator(site).random() * below


@builtin("number", returns="nil", site=True)
def seed(site: Site, start: float) -> None:
    """Make the random numbers that follow repeatable."""
    generator(site).seed(whole(start, "a seed"))


def _extreme(sign: str, values: Any) -> Any:
    if len(values) == 1 and isinstance(values[0], list | tuple):
        values = values[0]
    best = values[0] if values else None
    for value in values[1:]:
        if BINARY[sign](value, best):
            best = value
    return best


@builtin("number|string|array", "number|string...")
def min_(*values: Any) -> Any:
    """The least of several values, or of the elements of an array."""
    return _extreme("<", values)


@builtin("number|string|array", "number|string...")
def max_(*values: Any) -> Any:
    """The greatest of several values, or of the elements of an array."""
    return _extreme(">", values)
