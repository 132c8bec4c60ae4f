"""Cards: the boxes of a drawing, each with the lines of text that describe one reading."""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

from sumo.view.draw.lettering import BOLDER, ems, has_right_to_left, isolated, shortened
from sumo.wfst.labels.label import Symbol

TEXT = "text"
"""The state of a card that is a stretch of the source."""
ALL = "all"
TAGS = ("upos", "type")
LONGEST = 32
WRAP = 98
PADDING = 7
WIDER = "\u2002"


class Style(NamedTuple):
    size: float
    bold: bool = False
    italic: bool = False


STYLES = {
    "source": Style(17),
    "chosen": Style(14, bold=True),
    "label": Style(13),
    "copy": Style(12),
    "lemma": Style(12, italic=True),
    "tag": Style(10, bold=True),
    "detail": Style(10),
    "weight": Style(9.5),
    "margin": Style(9.5, bold=True),
    "rule": Style(10),
    "more": Style(9.5, italic=True),
}


KINDS = {
    **dict.fromkeys(("chosen", "label", "lemma", "tag"), "words"),
    **{"detail": "features", "weight": "figures", "more": "figures"},
}


class Run(NamedTuple):
    """Some text in one of STYLES. Scripts that join their letters are set larger, and upright."""

    text: str
    style: str
    apart: bool = False
    """Whether a wider space comes before it."""
    prefix: str = ""
    """Goes before it, in the style's own size."""

    @property
    def font(self) -> Style:
        style = STYLES[self.style]
        if has_right_to_left(self.text):
            return Style(round(max(style.size, 11) * 1.25), style.bold)
        return style if max(self.text, default="") < "\u0590" else style._replace(italic=False)

    @property
    def width(self) -> float:
        font = self.font
        own = ems(self.text + " " + WIDER * self.apart) * font.size * (BOLDER if font.bold else 1)
        return own + ems(self.prefix) * STYLES[self.style].size

    @property
    def height(self) -> float:
        return self.font.size * (1.5 if has_right_to_left(self.text) else 1.22)


Line = list[Run]


class Card(NamedTuple):
    """`reading` numbers it among those of its span; `under` are the spans that it is related to."""

    start: int
    end: int
    state: str
    lines: list[Line]
    part: int = 0
    parts: int = 1
    title: str = ""
    reading: int = 0
    under: Sequence[tuple[int, int, int, int]] = ()
    lead: float = 0
    """The least height of the first line."""

    @property
    def place(self) -> tuple[int, int, int, int]:
        return self.start, self.end, self.part, self.parts

    @property
    def is_copy(self) -> bool:
        """Whether its item is copied from the level below."""
        return any(line[0].style == "copy" for line in self.lines)

    @property
    def width(self) -> float:
        widest = max((sum(run.width for run in line) for line in self.lines), default=0)
        return widest + (0 if self.state == TEXT else 2 * PADDING)

    @property
    def heights(self) -> list[float]:
        heights = [max(piece.height for piece in line) for line in self.lines]
        return [max(self.lead, first) for first in heights[:1]] + heights[1:]

    @property
    def height(self) -> float:
        return sum(self.heights) + PADDING

    def fitted(self, width: float) -> "Card":
        """On one line if a width allows it, or else with lines of one kind run together."""
        for whole in True, False:
            lines: list[Line] = []
            for line in self.lines:
                kinds = {KINDS.get(piece.style) for piece in (line[0], *(lines or [line])[-1][:1])}
                first = line[0]._replace(apart=kinds != {"features"})
                longer = [*lines[-1], first, *line[1:]] if lines else []
                allowed = whole or (len(kinds) == 1 and None not in kinds)
                if longer and allowed and self._replace(lines=[longer]).width <= width:
                    lines[-1] = longer
                else:
                    lines.append(line)
            if not lines[1:]:
                break
        return self._replace(lines=lines)


def run(text: str, style: str) -> Run:
    """A run that is safe to draw. A text of spaces alone is shown with a visible sign for each."""
    return Run(isolated(shortened(text if text.strip(" ") else "␣" * len(text), LONGEST)), style)


def figure(weight: float, sign: str = "") -> str:
    text = f"{round(weight, 2) + 0.0:{sign}.2f}".rstrip("0").rstrip(".")
    return text.replace("-", "−")


def item_lines(
    symbol: Symbol, names: Sequence[str], label: str | None, spellings: Sequence[str], bare: bool
) -> list[Line]:
    """The label in the style named, if any; the lemma and the tag; the other attributes.

    With `bare`, a feature is known by its value alone, as is an item's only attribute, and the
    attributes that are `spellings` of the item stand with its label.
    """
    attrs = {name: "|".join(values) for name, values in symbol.attrs if name in names}
    forms = [attrs.pop(name) for name in spellings if bare and name in attrs]
    lemma = attrs.pop("lemma", "")
    tags = [run(attrs.pop(name), "tag") for name in TAGS if attrs.get(name)]
    if label == "chosen" or not (forms or (lemma and not label)):
        forms.insert(0, symbol.label)
    forms = list(dict.fromkeys(filter(None, forms)))
    heading = [run(form, label or "label") for form in forms[:1]]
    heading += [run(form, "label")._replace(apart=True) for form in forms[1:]]
    if lemma and lemma not in forms:
        lines = [heading, [run(lemma, "lemma"), *tags]]
    else:
        lines = [heading, tags] if label == "chosen" else [heading + tags]
    details = [_detail(name, value, bare, len(symbol.attrs) == 1) for name, value in attrs.items()]
    reach = max(WRAP, *(sum(piece.width for piece in line) for line in lines))
    return [line for line in lines + _wrapped(details, reach) if line]


def _wrapped(pieces: list[Run], reach: float) -> list[Line]:
    """The pieces, broken into lines of about the same length."""
    total = sum(piece.width for piece in pieces)
    even = total / max(1, ceil(total / reach))
    lines: list[Line] = [[]]
    for piece in pieces:
        if sum(other.width for other in lines[-1]) + piece.width / 2 > even:
            lines.append([])
        lines[-1].append(piece)
    return lines


def _detail(name: str, value: str, bare: bool, alone: bool) -> Run:
    if bare and value.lower() in ("yes", ""):
        return run(name, "detail")
    if bare and (name[:1].isupper() or (alone and value.isalpha())):
        return run(value, "detail")
    if has_right_to_left(name + value):
        return run(value, "detail")._replace(prefix=f"{run(name, '').text}=")
    return run(f"{name}={value}", "detail")
