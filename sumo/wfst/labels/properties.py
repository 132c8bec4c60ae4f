"""Classes of characters by Unicode property. The names are those of the `regex` package."""

from functools import cache

from sumo.errors import ScriptError
from sumo.wfst.labels.label import Cube, Label
from sumo.wfst.labels.names import LAST_CODE, Names

PROPERTY_NAMES: dict[Names, str] = {}
"""How each class built so far was written, to show it the same way."""
PLANE = 0x10000


@cache
def _every_character() -> str:
    """All code points in order, laid out as UTF-32 by slices: ten times as quick as `chr`."""
    planes = (LAST_CODE + 1) // PLANE
    data = bytearray(4 * (LAST_CODE + 1))
    data[0::4] = bytes(range(256)) * (256 * planes)
    data[1::4] = b"".join(bytes([byte]) * 256 for byte in range(256)) * planes
    data[2::4] = b"".join(bytes([plane]) * PLANE for plane in range(planes))
    return data.decode("utf-32-le", "surrogatepass")


@cache
def unicode_class(name: str, negated: bool = False) -> Label:
    r"""The single characters of `\p{name}`, or of `\P{name}`.

    >>> str(unicode_class("Lu") & Label.named("Q"))
    'Q'
    """
    import regex

    text = f"\\{'P' if negated else 'p'}{{{name}}}"
    try:
        # Anything else would not be read as a property, but as more of the pattern.
        if not regex.fullmatch(r"\^?[\w &.-]+([:=][\w &./-]+)?", name, regex.ASCII):
            raise regex.error(name)
        runs = regex.compile(text + "+").finditer(_every_character())
    except regex.error:
        raise ScriptError(
            f"{text} is not a Unicode property",
            r"Name a category, a script or a block, such as \p{Lu}, \p{Arabic} or \p{InThai}.",
        ) from None
    names = Names(tuple((run.start(), run.end() - 1) for run in runs))
    if names.single is None:
        PROPERTY_NAMES.setdefault(names, text)
    return Label([Cube(names)])
