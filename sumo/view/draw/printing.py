"""From SVG to PNG and PDF, by Typst, which shapes text with the fonts of the system."""

import re
from math import sqrt

from sumo.errors import InputError

PIXELS_AN_INCH = 96
SHARPNESS = 2
MOST_PIXELS = 50_000_000
"""A larger picture is drawn less sharp, so that memory stays bounded."""
_PAGE = b"""#set page(width: auto, height: auto, margin: 0pt)
#image(bytes(sys.inputs.svg), format: "svg")"""
_LINE = re.compile(r"<text .*?</text>")
_FACE = re.compile(r' font-weight="bold"| font-style="italic"')
_SIZE = re.compile(r'width="([0-9.]+)(pt)?"\s+height="([0-9.]+)')


def in_one_font(line: str) -> str:
    """Typst shapes a line once in each of its fonts, and mixes up the glyphs of a joined script."""
    is_mixed = line.count("<tspan") > 1 and any(c >= "\u0590" and c.isalpha() for c in line)
    return _FACE.sub("", line) if is_mixed else line


def converted(svg: str, format: str) -> bytes:
    """One page as large as the drawing. The text of a PDF stays text."""
    try:
        import typst
    except ImportError:
        advice = "pip install 'sumo-segmenter[draw]'"
        raise InputError(f"writing {format.upper()} needs Typst: {advice}") from None
    svg = _LINE.sub(lambda line: in_one_font(line[0]), svg)
    size = _SIZE.search(svg)
    assert size is not None
    area = float(size[1]) * float(size[3]) * ((PIXELS_AN_INCH / 72) ** 2 if size[2] else 1)
    density = PIXELS_AN_INCH * min(SHARPNESS, sqrt(MOST_PIXELS / area))
    try:
        made = typst.compile(_PAGE, format=format, ppi=density, sys_inputs={"svg": svg})  # type: ignore[call-overload]
    except RuntimeError as error:
        raise InputError(f"Typst could not write the {format.upper()}: {error}") from None
    return bytes(made)
