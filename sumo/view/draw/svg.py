"""Writes the rows of a document as SVG, with no style sheet, so that any page can hold it."""

from collections.abc import Iterator, Sequence
from html import escape

from sumo.corpus.search.reports import visible
from sumo.view.draw.cards import KINDS, PADDING, STYLES, WIDER, Line, Run, run
from sumo.view.draw.layout import Box, DrawnRow, Link, Shelf, links, rows, ties
from sumo.view.draw.lettering import FONTS, ems, has_right_to_left
from sumo.view.draw.scene import Band, Passage
from sumo.view.explain.readings import BEST, KEPT, REMOVED

INK, FAINT, RULE, MARGIN = "#1c2430", "#5b6675", "#a8322a", "#9a5b00"
ARC, TIE, GONE = "#8793a3", "#a3adba", "#767f8b"
COLOURS = {
    **dict.fromkeys(("detail", "weight", "more", "copy"), FAINT),
    **{"lemma": "#39424f", "margin": MARGIN, "rule": RULE},
}
TINTS = {
    "tokens": ("#eef1f5", "#5b6675"),
    "words": ("#e4eefa", "#1f5fa8"),
    "entities": ("#fbefdd", "#9a5b00"),
    "sentences": ("#e7f3ea", "#2b7345"),
    "even": ("#f1eaf7", "#6b4596"),
    "odd": ("#e2f3f4", "#1d6f78"),
}
"""The fill and the outline of the best path, by the role of the level."""
BORDER, BETWEEN_ROWS, LEGEND, BEND, CORNER = 12, 30, 26, 5, 4
KEYS = {
    BEST: "best path, with its weights",
    KEPT: "other reading, with the (+extra cost) of its path",
    REMOVED: "removed by the rule named",
}


def document_svg(passages: Sequence[Passage], width: float) -> str:
    bands = [band for passage in passages for band in passage.bands]
    gutter = max((run(band.name, "detail").width for band in bands), default=0) + 20
    laid = [row for passage in passages for row in rows(passage, width - gutter - 3 * BORDER)]
    keys = _keys(bands)
    left_out = list(_left_out(passages))
    notes = [10 * ems(note) for note in [*left_out, *(band.note for band in bands)]]
    widest = max([*(row.width for row in laid), *notes, sum(map(_key_width, keys.values()))])
    across = round(gutter + widest + 3 * BORDER)
    parts: list[str] = []
    y: float = BORDER
    for number, row in enumerate(laid):
        if number:
            line = f"M{BORDER} {y + BETWEEN_ROWS / 2 - 4:.1f}H{across - BORDER}"
            parts.append(f'<path d="{line}" stroke="#dde2e9"/>')
            y += BETWEEN_ROWS
        y += row.height
        parts += _Pen(row, BORDER + gutter, across, y).row()
    if keys:
        y += LEGEND
        parts += _legend(keys, BORDER + gutter, y - 6)
    for number, note in enumerate(left_out):
        y += 14 if number or keys else LEGEND
        where = f'x="{BORDER + gutter:.1f}" y="{y - 4:.1f}" text-anchor="start"'
        parts.append(f'<text class="left-out" {where} font-size="10" fill="{FAINT}">')
        parts[-1] += f"{escape(note)}</text>"
    down = round(y + BORDER / 2)
    title = " ".join(card.lines[0][0].text for card in passages[0].source[:12])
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

    def __init__(self, row: DrawnRow, indent: float, across: float, foot: float) -> None:
        self.laid, self.foot, self.indent = row, foot, indent
        self.turned = row.passage.right_to_left
        self.origin, self.sign = (across - indent, -1) if self.turned else (indent, 1)

    def x(self, x: float) -> str:
        return f"{self.origin + self.sign * x:.1f}"

    def y(self, y: float) -> str:
        return f"{self.foot - y:.1f}"

    def at(self, x: float, y: float) -> str:
        return f"{self.x(x)} {self.y(y)}"

    def row(self) -> Iterator[str]:
        row = self.laid
        lines = (line for shelf in row.shelves for line in ties(row, shelf))
        path = "".join(f"M{self.at(*line[:2])}L{self.at(*line[2:])}" for line in lines)
        yield f'<path class="relations" d="{path}" stroke="{TIE}" stroke-dasharray="2 2"/>'
        for shelf in row.shelves:
            yield f'<g class="level" data-level="{escape(visible(shelf.band.name))}">'
            yield from self.shelf(shelf, *TINTS[shelf.band.role])
            yield "</g>"
        yield '<g class="source">'
        for box in row.source:
            yield from self.lines(box)
        yield "</g>"

    def shelf(self, shelf: Shelf, fill: str, stroke: str) -> Iterator[str]:
        side = "end" if self.turned else "start"
        if shelf.boxes or shelf.band.note:
            where = f'x="{self.x(BORDER - self.indent)}" y="{self.y(shelf.line - 3.5)}"'
            name = escape(run(shelf.band.name, "detail").text)
            yield f'<text {where} text-anchor="{side}" font-size="10" fill="{stroke}">{name}</text>'
        if shelf.band.note and not shelf.boxes:
            where = f'x="{self.x(0)}" y="{self.y(shelf.line - 3.5)}" text-anchor="{side}"'
            note = escape(visible(shelf.band.note))
            yield f'<text {where} font-size="10" fill="{RULE}">{note}</text>'
        arcs = links(shelf, self.laid.gap)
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
            half = (x + to_x) / 2
            return (
                f"M{self.at(x, y)}C{self.at(half, y)} {self.at(half, to_y)} {self.at(to_x, to_y)}"
            )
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
        paint = f'fill="#fff" stroke="{stroke}" stroke-opacity="0.4"' if card.is_copy else ""
        yield f'<path d="{self.outline(box)}" {paint or _paint(card.state, fill, stroke)}/>'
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
        """A card's text, placed so that the labels of a level line up, and so do its weights."""
        card = box.card
        slack = box.top - box.bottom - card.height
        top = box.top - PADDING / 2 - (0 if card.lines[1:] else slack / 2)
        for number, (line, height) in enumerate(zip(card.lines, card.heights, strict=True)):
            if number and line[0].style == "weight":
                top -= slack
            sizes = [piece.font.size for piece in line]
            where = f'x="{self.x(box.centre)}" y="{self.y(top - height / 2 - 0.32 * max(sizes))}"'
            yield f'<text {where} font-size="{min(sizes):g}">{self.words(line, card.state)}</text>'
            top -= height

    def words(self, line: Line, state: str) -> str:
        """An item's words start on the right if they read that way. The rest keeps its order."""
        parts: list[list[str]] = []
        for number, piece in enumerate(line):
            own = KINDS.get(piece.style) == "words"
            spans = [" " + WIDER * piece.apart, _span(piece, state)][number == 0 :]
            if own or not number or KINDS.get(line[number - 1].style) == "words":
                parts += [[span] for span in spans]
            else:
                parts[-1] += spans
        turned = self.turned and any(has_right_to_left(piece.text) for piece in line)
        return "".join("".join(spans) for spans in parts[:: -1 if turned else 1])


def _span(piece: Run, state: str) -> str:
    font = piece.font
    colour = GONE if state == REMOVED and piece.style != "rule" else COLOURS.get(piece.style)
    paint = f' fill="{colour}"' if colour else ""
    looks = f'font-size="{font.size:g}"{paint}'
    looks += ' font-weight="bold"' * (font.bold and state != REMOVED)
    looks += ' font-style="italic"' * font.italic
    span = f"<tspan {looks}>{escape(piece.text)}</tspan>"
    if not piece.prefix:
        return span
    size = STYLES[piece.style].size
    return f'<tspan font-size="{size:g}"{paint}>{escape(piece.prefix)}{span}</tspan>'


def _paint(state: str, fill: str, stroke: str) -> str:
    return {
        BEST: f'fill="{fill}" stroke="{stroke}" stroke-width="1.4"',
        KEPT: f'fill="#fff" stroke="{ARC}"',
        REMOVED: 'fill="#f6f6f7" stroke="#b9bfc8" stroke-dasharray="3 2"',
    }[state]


def _keys(bands: Sequence[Band]) -> dict[str, str]:
    """What the legend must explain: nothing, if only the best path is there."""
    cards = [card for band in bands for card in band.cards]
    states = {card.state for card in cards}
    keys = {state: text for state, text in KEYS.items() if state in states}
    if not any(piece.style == "weight" for card in cards for line in card.lines for piece in line):
        keys = {state: text.split(",")[0] for state, text in keys.items()}
    return keys if len(keys) > 1 else {}


def _left_out(passages: Sequence[Passage]) -> Iterator[str]:
    if hopeless := sum(passage.hopeless for passage in passages):
        readings = "1 reading that loses" if hopeless == 1 else f"{hopeless:,} readings that lose"
        yield f"Hidden: {readings} by more than {min(p.margin for p in passages):g}"
    if folded := dict.fromkeys(name for passage in passages for name in passage.folded):
        yield f"Folded, as adding nothing: {', '.join(run(name, 'detail').text for name in folded)}"


def _key_width(text: str) -> float:
    return 10 * ems(text) + 44


def _legend(keys: dict[str, str], x: float, y: float) -> Iterator[str]:
    yield f'<g class="legend" font-size="10" text-anchor="start" fill="{FAINT}">'
    for state, text in keys.items():
        paint = _paint(state, *TINTS["words"])
        yield f'<rect x="{x:.1f}" y="{y - 9:.1f}" width="18" height="11" rx="3" {paint}/>'
        yield f'<text x="{x + 24:.1f}" y="{y:.1f}">{text}</text>'
        x += _key_width(text)
    yield "</g>"
