"""Built-ins on strings."""

from typing import Any

from sumo.errors import ScriptError
from sumo.lang.interpreter.functions import builtin
from sumo.lang.interpreter.values import check_length, text


@builtin("any", returns="string")
def string(value: Any) -> str:
    """The text that `print` would write for a value."""
    return text(value)


@builtin("string", "string?", returns="array string")
def split(whole: str, separator: str | None = None) -> list[str]:
    """The parts between separators, by default white space. With `""`, the characters."""
    return list(whole) if separator == "" else whole.split(separator)


@builtin("string", returns="string")
def lower(value: str) -> str:
    """The string in small letters."""
    return value.lower()


@builtin("string", returns="string")
def upper(value: str) -> str:
    """The string in capitals."""
    return value.upper()


@builtin("string", returns="string")
def trim(value: str) -> str:
    """The string without the white space at its ends."""
    return value.strip()


@builtin("string", "string", "string", returns="string")
def replace(value: str, old: str, new: str) -> str:
    """The string with `new` in place of each `old`."""
    check_length(len(value) + value.count(old) * (len(new) - len(old)))
    return value.replace(old, new)


@builtin("string", "string", returns="string")
def normalize(value: str, form: Any) -> str:
    """The string in a Unicode normal form: NFC, NFD, NFKC or NFKD."""
    import unicodedata

    if form not in ("NFC", "NFD", "NFKC", "NFKD"):
        raise ScriptError(f"there is no normal form {form!r}", "Choose NFC, NFD, NFKC or NFKD.")
    return unicodedata.normalize(form, value)
