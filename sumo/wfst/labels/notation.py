"""Labels written for people, in the notation of scripts."""

from sumo.wfst.labels.attributes import AttributeTest, Defined, Exactly, Has, Interval, Only, Valued
from sumo.wfst.labels.label import Amendment, Cube, Label
from sumo.wfst.labels.names import Names
from sumo.wfst.labels.properties import PROPERTY_NAMES

SHOWN = 6
"""How many members of a class are written out."""
ESCAPES = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\t": "\\t"}


def name_text(name: str) -> str:
    """A name as a script writes it: bare if it can be, else quoted."""
    if name.isalnum() and name != "0":
        return name
    return '"' + "".join(ESCAPES.get(char) or _visible(char) for char in name) + '"'


def _visible(char: str) -> str:
    if char.isprintable():
        return char
    return f"\\u{ord(char):04x}" if ord(char) < 0x10000 else f"\\U{ord(char):08x}"


def _choice(parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else f"({'|'.join(parts)})"


def _names_text(names: Names) -> str:
    if names in PROPERTY_NAMES:
        return PROPERTY_NAMES[names]
    if names.others:
        return f"(. - {_names_text(~names)})" if ~names else "."
    parts = []
    for low, high in names.ranges[: SHOWN + 1]:
        if high - low < SHOWN:
            parts += [name_text(chr(code)) for code in range(low, high + 1)]
        else:
            parts.append(f"{name_text(chr(low))}..{name_text(chr(high))}")
    parts += map(name_text, sorted(names.words))
    return _choice(parts if len(parts) <= SHOWN else [*parts[:SHOWN], "…"])


def _test_text(test: AttributeTest, outcome: bool) -> str:
    if isinstance(test, Only):
        return "!..." if outcome else "+..."
    attr = "label" if test.attr is None else name_text(test.attr)
    if isinstance(test, Defined):
        return attr if outcome else f"{attr}!=."
    if isinstance(test, Valued):
        return f"{attr}=." if outcome else f"{attr}=!."
    if isinstance(test, Has | Exactly):
        value = "|".join(map(name_text, sorted(test.values))) or "!."
    elif isinstance(test, Interval):
        value = f"{']['[test.low_closed]}{test.low:g},{test.high:g}{'[]'[test.high_closed]}"
    else:
        value = "[…]"
    return f"{attr}{'=' if outcome else '!='}{value}"


def _cube_text(cube: Cube) -> str:
    # A test that the attribute exists goes without saying beside another on the same attribute.
    others = {test.attr for test, _ in cube.tests if not isinstance(test, Defined)}
    tests = [(t, o) for t, o in cube.tests if not (isinstance(t, Defined) and t.attr in others)]
    texts = sorted((isinstance(test, Only), _test_text(test, outcome)) for test, outcome in tests)
    return _names_text(cube.names) + (f"@{{{','.join(t for _, t in texts)}}}" if texts else "")


def _amendment_text(amendment: Amendment) -> str:
    """As a grammar's rule writes it: `...` keeps the other attributes, and `.` does not."""
    texts = sorted(_test_text(t, o) for t, o in amendment.tests if not isinstance(t, Only))
    return ("." if amendment.replaced is None else "...") + f"@{{{','.join(texts)}}}"


def label_text(label: Label) -> str:
    if label.amendment:
        return _amendment_text(label.amendment)
    return _choice(sorted(label.marks) + sorted(map(_cube_text, label.cubes)))
