"""Cards: what a drawing writes about one reading."""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

from sumo.view.lettering import BOLDER, ems, isolated, shortened, turns
from sumo.wfst.labels import Symbol

TEXT, MORE = "text", "more"
"""The states of a stretch of the source, and of the card that stands for readings left out."""
ALL = "all"
TAGS = ("upos", "type")
LONGEST = 32
MOST_DETAILS = 5
WRAP = 98
PADDING = 7


class Style(NamedTuple):
    size: float
    bold: bool = False
    italic: bool = False


STYLES = {
    "source": Style(17),
    "chosen": Style(14, bold=True),
    "label": Style(13),
    "lemma": Style(12, italic=True),
    "tag": Style(10, bold=True),
    "detail": Style(10),
    "weight": Style(9.5),
    "margin": Style(9.5, bold=True),
    "rule": Style(10),
}


class Run(NamedTuple):
    """Some text in one of STYLES. Scripts that join their letters are set larger, and upright."""

    text: str
    style: str

    @property
    def font(self) -> Style:
        style = STYLES[self.style]
        if turns(self.text):
            return Style(round(max(style.size, 11) * 1.25), style.bold)
        return style if max(self.text, default="") < "\u0590" else style._replace(italic=False)

    @property
    def width(self) -> float:
        font = self.font
        return ems(self.text + " ") * font.size * (BOLDER if font.bold else 1)

    @property
    def height(self) -> float:
        return self.font.size * (1.5 if turns(self.text) else 1.22)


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

    @property
    def place(self) -> tuple[int, int, int, int]:
        return self.start, self.end, self.part, self.parts

    @property
    def width(self) -> float:
        widest = max((sum(run.width for run in line) for line in self.lines), default=0)
        return widest + (0 if self.state == TEXT else 2 * PADDING)

    @property
    def height(self) -> float:
        return sum(map(line_height, self.lines)) + PADDING


def line_height(line: Line) -> float:
    return max(run.height for run in line)


def run(text: str, style: str) -> Run:
    """A text of spaces alone would not be seen."""
    return Run(isolated(shortened(text if text.strip(" ") else "␣" * len(text), LONGEST)), style)


def figure(weight: float, sign: str = "") -> str:
    text = f"{round(weight, 2) + 0.0:{sign}.2f}".rstrip("0").rstrip(".")
    return text.replace("-", "−")


def usual_attributes(symbol: Symbol, declared: Sequence[str], hidden: Sequence[str]) -> list[str]:
    """Those of CoNLL-U for a word; for another item, the first few."""
    names = [name for name, _ in symbol.attrs if name not in hidden]
    if "upos" in names:
        return [n for n in names if n in ("lemma", "upos", "unknown", *declared) or n[:1].isupper()]
    return sorted(names, key=lambda n: (n not in ("lemma", *TAGS, *declared), n[:1].isupper()))[
        :MOST_DETAILS
    ]


def item_lines(symbol: Symbol, names: Sequence[str], label: str | None, bare: bool) -> list[Line]:
    """The label in the style named, if any; the lemma and the tag; the other attributes.

    With `bare`, a feature is known by its value alone, as is an item's only attribute.
    """
    attrs = {name: "|".join(values) for name, values in symbol.attrs if name in names}
    lemma = attrs.pop("lemma", "")
    heading = [run(attrs.pop(name), "tag") for name in TAGS if attrs.get(name)]
    if lemma and (lemma != symbol.label or not label):
        heading.insert(0, run(lemma, "lemma"))
        lines = [[run(symbol.label, label)] if label else [], heading]
    elif label == "chosen":
        lines = [[run(symbol.label, label)], heading]
    else:
        lines = [[run(symbol.label, "label"), *heading]]
    lines = [[piece for piece in line if piece.text] for line in lines]
    alone = len(symbol.attrs) == 1
    details = [_detail(name, value, bare, alone) for name, value in attrs.items()]
    reach = max(WRAP, *(sum(piece.width for piece in line) for line in lines))
    return [line for line in lines + _wrapped(details, reach) if line]


def in_one_line(lines: list[Line]) -> list[Line]:
    """For an item over much text, if it has little to say."""
    line = [piece for line in lines for piece in line]
    return [line] if line and sum(piece.width for piece in line) < 1.5 * WRAP else lines


def _wrapped(pieces: list[Run], reach: float) -> list[Line]:
    """In lines of about the same length."""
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
    if turns(name + value):
        return Run(f"\u2066{run(name, '').text}={run(value, '').text}\u2069", "detail")
    return run(f"{name}={value}", "detail")
