"""Writes the rows of a document as SVG, with no style sheet, so that any page can hold it."""

from collections.abc import Iterator, Sequence
from html import escape

from sumo.corpus.reports import visible
from sumo.view.cards import MORE, PADDING, TEXT, Run, line_height, run
from sumo.view.layout import Box, Link, Row, Shelf, links, rows, ties
from sumo.view.lettering import FONTS, ems
from sumo.view.readings import BEST, KEPT, REMOVED
from sumo.view.scene import Passage

INK, FAINT, RULE, MARGIN = "#1c2430", "#5b6675", "#a8322a", "#9a5b00"
ARC, TIE, GONE = "#8793a3", "#a3adba", "#767f8b"
COLOURS = {"lemma": "#39424f", "detail": FAINT, "weight": FAINT, "margin": MARGIN, "rule": RULE}
TINTS = [
    ("#eef1f5", "#5b6675"),
    ("#e4eefa", "#1f5fa8"),
    ("#e7f3ea", "#2b7345"),
    ("#f1eaf7", "#6b4596"),
    ("#fbefdd", "#9a5b00"),
]
"""The fill and the outline of the best path, on each level in turn."""
BORDER, BETWEEN_ROWS, LEGEND, BEND, CORNER = 12, 30, 26, 5, 4
KEYS = {
    BEST: "best path, with its weights",
    KEPT: "other reading, with the (+extra cost) of its path",
    REMOVED: "removed by the rule named",
}


def document_svg(passages: Sequence[Passage], width: float) -> str:
    names = dict.fromkeys(band.name for passage in passages for band in passage.bands)
    gutter = max(run(name, "detail").width for name in names) + 20
    laid = [row for passage in passages for row in rows(passage, width - gutter - 3 * BORDER)]
    keys = _keys(passages)
    notes = (run(band.note, "rule").width * 3 for p in passages for band in p.bands if band.note)
    widest = max([*(row.width for row in laid), *notes, sum(map(_key_width, keys.values()))])
    across = round(gutter + widest + 3 * BORDER)
    tints = {name: TINTS[n % len(TINTS)] for n, name in enumerate(names)}
    if len(names) == 1:
        tints = dict.fromkeys(names, TINTS[1])
    parts: list[str] = []
    y: float = BORDER
    for number, row in enumerate(laid):
        if number:
            line = f"M{BORDER} {y + BETWEEN_ROWS / 2 - 4:.1f}H{across - BORDER}"
            parts.append(f'<path d="{line}" stroke="#dde2e9"/>')
            y += BETWEEN_ROWS
        y += row.height
        parts += _Pen(row, BORDER + gutter, across, y).row(tints)
    if keys:
        y += LEGEND
        parts += _legend(keys, BORDER + gutter, y - 6)
    down = round(y + BORDER / 2)
    title = (
        visible(" ".join(passages[0].text[passages[0].source[0].start :].split())[:80])
        if passages[0].source
        else ""
    )
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{across}" height="{down}"'
            f' viewBox="0 0 {across} {down}" role="img" aria-label="{escape(title)}"'
            f' font-family="{FONTS}" fill="{INK}" text-anchor="middle" direction="ltr">',
            '<rect width="100%" height="100%" fill="#fff"/>',
            *parts,
            "</svg>\n",
        ]
    )


class _Pen:
    """Draws one row, whose foot is at `foot`. Text that runs from the right mirrors it."""

    def __init__(self, row: Row, indent: float, across: float, foot: float) -> None:
        self.laid, self.foot, self.indent = row, foot, indent
        self.turned = row.passage.right_to_left
        self.origin, self.sign = (across - indent, -1) if self.turned else (indent, 1)

    def x(self, x: float) -> str:
        return f"{self.origin + self.sign * x:.1f}"

    def y(self, y: float) -> str:
        return f"{self.foot - y:.1f}"

    def at(self, x: float, y: float) -> str:
        return f"{self.x(x)} {self.y(y)}"

    def row(self, tints: dict[str, tuple[str, str]]) -> Iterator[str]:
        row = self.laid
        lines = (line for shelf in row.shelves for line in ties(row, shelf))
        path = "".join(f"M{self.at(*line[:2])}L{self.at(*line[2:])}" for line in lines)
        yield f'<path class="relations" d="{path}" stroke="{TIE}" stroke-dasharray="2 2"/>'
        for shelf in row.shelves:
            yield f'<g class="level" data-level="{escape(visible(shelf.name))}">'
            yield from self.shelf(shelf, *tints[shelf.name])
            yield "</g>"
        yield '<g class="source">'
        for box in row.source:
            yield from self.lines(box)
        yield "</g>"

    def shelf(self, shelf: Shelf, fill: str, stroke: str) -> Iterator[str]:
        side = "end" if self.turned else "start"
        if shelf.boxes or shelf.note:
            where = f'x="{self.x(BORDER - self.indent)}" y="{self.y(shelf.line - 3.5)}"'
            name = escape(run(shelf.name, "detail").text)
            yield f'<text {where} text-anchor="{side}" font-size="10" fill="{stroke}">{name}</text>'
        if shelf.note and not shelf.boxes:
            where = f'x="{self.x(0)}" y="{self.y(shelf.line - 3.5)}" text-anchor="{side}"'
            yield f'<text {where} font-size="10" fill="{RULE}">{escape(visible(shelf.note))}</text>'
        arcs = links(shelf, self.laid.gap) if shelf.linked else []
        for state, colour, thickness in (KEPT, ARC, 1), (BEST, stroke, 2):
            if path := "".join(self.arc(link) for link in arcs if link.box.card.state == state):
                yield f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{thickness}"/>'
        chosen = {end for a in arcs if a.box.card.state == BEST for end in (a.tail, a.head)}
        ends = ((end, cut) for a in arcs for end, cut in zip(a[::2], a.box.open, strict=True))
        for x, y in sorted({end for end, cut in ends if not cut}):
            colour = stroke if (x, y) in chosen else ARC
            yield f'<circle cx="{self.x(x)}" cy="{self.y(y)}" r="3" fill="{colour}"/>'
        for box in shelf.boxes:
            yield "".join(self.card(box, fill, stroke))

    def arc(self, link: Link) -> str:
        box = link.box
        first = "" if box.open[0] else self.branch(*link.tail, box.left, box.middle)
        return first + ("" if box.open[1] else self.branch(*link.head, box.right, box.middle))

    def branch(self, x: float, y: float, to_x: float, to_y: float) -> str:
        """From a node to one side of a card, with two bends if the card is higher."""
        if to_y - y < 2 * BEND:
            return f"M{self.at(x, y)}L{self.at(to_x, to_y)}"
        step = BEND if to_x > x else -BEND
        rise = x + step
        return (
            f"M{self.at(x, y)}Q{self.at(rise, y)} {self.at(rise, y + BEND)}V{self.y(to_y - BEND)}"
            f"Q{self.at(rise, to_y)} {self.at(rise + step, to_y)}H{self.x(to_x)}"
        )

    def card(self, box: Box, fill: str, stroke: str) -> Iterator[str]:
        card, offset = box.card, self.laid.passage.offset
        yield (
            f'<g class="{card.state}" data-start="{offset + card.start}"'
            f' data-end="{offset + card.end}" data-reading="{card.reading}">'
        )
        if card.title:
            yield f"<title>{escape(card.title)}</title>"
        yield f'<path d="{self.outline(box)}" {_paint(card.state, fill, stroke)}/>'
        yield from self.lines(box)
        yield "</g>"

    def outline(self, box: Box) -> str:
        """A rounded box, pointed at an end where it goes on in another row."""

        def end(x: float, start: float, stop: float, out: int, cut: bool) -> str:
            inner, bend = x - out * CORNER, CORNER if stop > start else -CORNER
            if cut:
                return f"{self.at(x, start)}L{self.at(x + out * 7, box.middle)} {self.at(x, stop)}"
            return (
                f"{self.at(inner, start)}Q{self.at(x, start)} {self.at(x, start + bend)}"
                f"V{self.y(stop - bend)}Q{self.at(x, stop)} {self.at(inner, stop)}"
            )

        left = end(box.left, box.bottom, box.top, -1, box.open[0])
        return f"M{left}L{end(box.right, box.top, box.bottom, 1, box.open[1])}Z"

    def lines(self, box: Box) -> Iterator[str]:
        """Labels line up along a level, and so do weights."""
        card = box.card
        slack = box.top - box.bottom - card.height
        top = box.top - PADDING / 2 - (slack / 2 if card.state == TEXT else 0)
        for number, line in enumerate(card.lines):
            if number and line[0].style == "weight":
                top -= slack
            height = line_height(line)
            baseline = top - height / 2 - 0.34 * max(piece.font.size for piece in line)
            spans = " ".join(
                _span(piece, card.state)
                for piece in line[:: self.sign if line[0].style in ("lemma", "label") else 1]
            )
            size = min(piece.font.size for piece in line)
            where = f'x="{self.x(box.centre)}" y="{self.y(baseline)}"'
            yield f'<text {where} font-size="{size:g}">{spans}</text>'
            top -= height


def _span(piece: Run, state: str) -> str:
    font = piece.font
    colour = GONE if state == REMOVED and piece.style != "rule" else COLOURS.get(piece.style)
    looks = f'font-size="{font.size:g}"' + (f' fill="{colour}"' if colour else "")
    looks += ' font-weight="bold"' * (font.bold and state != REMOVED)
    looks += ' font-style="italic"' * font.italic
    return f"<tspan {looks}>{escape(piece.text)}</tspan>"


def _paint(state: str, fill: str, stroke: str) -> str:
    return {
        BEST: f'fill="{fill}" stroke="{stroke}" stroke-width="1.4"',
        KEPT: f'fill="#fff" stroke="{ARC}"',
        REMOVED: 'fill="#f6f6f7" stroke="#b9bfc8" stroke-dasharray="3 2"',
        MORE: 'fill="#fff"',
    }[state]


def _keys(passages: Sequence[Passage]) -> dict[str, str]:
    """What the legend must explain: nothing, if only the best path is there."""
    cards = [card for passage in passages for band in passage.bands for card in band.cards]
    states = {card.state for card in cards}
    keys = {state: text for state, text in KEYS.items() if state in states}
    if not any(piece.style == "weight" for card in cards for line in card.lines for piece in line):
        keys = {state: text.split(",")[0] for state, text in keys.items()}
    return keys if len(keys) > 1 else {}


def _key_width(text: str) -> float:
    return 10 * ems(text) + 44


def _legend(keys: dict[str, str], x: float, y: float) -> Iterator[str]:
    yield f'<g class="legend" font-size="10" text-anchor="start" fill="{FAINT}">'
    for state, text in keys.items():
        paint = _paint(state, *TINTS[1])
        yield f'<rect x="{x:.1f}" y="{y - 9:.1f}" width="18" height="11" rx="3" {paint}/>'
        yield f'<text x="{x + 24:.1f}" y="{y:.1f}">{text}</text>'
        x += _key_width(text)
    yield "</g>"
