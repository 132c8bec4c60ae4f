"""Places the cards of each level above the text that they cover, and breaks wide drawings in rows.

Here the text runs towards greater x, and y goes up from the foot of a row.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from sumo.view.draw.cards import TEXT, Card
from sumo.view.draw.lettering import is_bound
from sumo.view.draw.scene import Band, Passage
from sumo.view.explain.readings import BEST, KEPT, REMOVED

WIDE_GAP, NARROW_GAP = 22, 8
"""The space between two cards: wide where a node and its arcs must fit, and otherwise narrow."""
STEP = 10
BETWEEN_CARDS, BETWEEN_LEVELS = 4, 16
LOWEST = 20
FULL = 0.7
"""A row that is at least this fraction of the widest row is stretched to the same width."""

Edge = tuple[int, int]
"""An offset in the text, and a rank there: even for the end of a card, odd for its start."""


class Box(NamedTuple):
    """A card in place. It is open at an end where it goes on in another row."""

    card: Card
    left: float
    right: float
    bottom: float
    top: float
    open: tuple[bool, bool] = (False, False)

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2

    @property
    def middle(self) -> float:
        return (self.bottom + self.top) / 2


class Shelf(NamedTuple):
    """One level in one row. `line` is the height of its best path."""

    band: Band
    boxes: list[Box]
    line: float


class DrawnRow(NamedTuple):
    passage: Passage
    source: list[Box]
    shelves: list[Shelf]
    gap: float
    width: float
    height: float


def rows(passage: Passage, width: float) -> Iterator[DrawnRow]:
    cards = [*passage.source, *(card for band in passage.bands for card in band.cards)]
    gap = WIDE_GAP if any(card.state == KEPT for card in cards) else NARROW_GAP
    if not cards:
        return
    cuts = [min(card.start for card in cards), *_breaks(passage, cards, gap, width)]
    spans = list(pairwise([*cuts, max(card.end for card in cards) + 1]))
    natural = [_row(passage, *span, gap, 0) for span in spans]
    widest = min(width, max(row.width for row in natural))
    for span, row in zip(spans, natural, strict=True):
        yield _row(passage, *span, gap, widest) if FULL * widest < row.width < widest else row


def edges(start: int, end: int) -> tuple[Edge, Edge]:
    """An item with no text stands between what ends at its offset and what starts there."""
    return ((start, 3), (end, 0)) if start < end else ((start, 1), (start, 2))


def _columns(needs: Iterable[tuple[tuple[Edge, Edge], float]], gap: float) -> dict[Edge, float]:
    """The x of each edge. The shortest spans get their room first, and longer ones widen them."""
    room: dict[tuple[Edge, Edge], float] = {}
    for span, width in needs:
        room[span] = max(room.get(span, 0), width)
    order = sorted({edge for span in room for edge in span})
    number = {edge: n for n, edge in enumerate(order)}
    between = [a[1] % 2 < b[1] % 2 for a, b in pairwise(order)]
    widths = [gap if is_gap else STEP for is_gap in between]
    for (first, last), width in sorted(
        room.items(), key=lambda n: number[n[0][1]] - number[n[0][0]]
    ):
        inside = range(number[first], number[last])
        if (lack := width - sum(widths[n] for n in inside)) > 0:
            elastic = [n for n in inside if not between[n]]
            for n in elastic:
                widths[n] += lack / len(elastic)
    return dict(zip(order, accumulate(widths, initial=0), strict=False))


def _room(card: Card, gap: float) -> float:
    return card.parts * (card.width + gap) - gap


def _breaks(passage: Passage, cards: list[Card], gap: float, width: float) -> Iterator[int]:
    """The offsets at which rows start: late in the row, and where few cards must be cut."""
    x = _columns(((edges(*card[:2]), _room(card, gap)) for card in cards), gap)
    starts, ends = sorted(c.start for c in cards), sorted(max(c.end, c.start + 1) for c in cards)
    places = {card.start: x[edges(*card[:2])[0]] for card in passage.source}
    offsets = [at for at in places if not is_bound(passage.text, at) and at > starts[0]]
    left, total = 0.0, max(x.values())
    while offsets and total - left > width:
        even = (total - left) / -((left - total) // width)
        fitting = [at for at in offsets if places[at] - gap - left <= width] or offsets[:1]
        _, at = min(
            (
                bisect_left(starts, at)
                - bisect_right(ends, at)
                + (6 if places[at] - left < even else 2) * abs(places[at] - left - even) / width,
                at,
            )
            for at in fitting
        )
        yield at
        left, offsets = places[at], [other for other in offsets if other > at]


def _row(passage: Passage, start: int, end: int, gap: float, width: float) -> DrawnRow:
    def inside(cards: list[Card]) -> list[Card]:
        return [c for c in cards if c.start < end and max(c.end, c.start + 1) > start]

    source, bands = inside(passage.source), [inside(band.cards) for band in passage.bands]
    cards = [*source, *(card for band in bands for card in band)]
    last = max([start + 1, *(card.end for card in cards if card.end <= end)])

    def span(card: Card) -> tuple[Edge, Edge]:
        return edges(max(card.start, start), min(card.end, last))

    needs = [(span(card), _room(card, gap)) for card in cards]
    whole = min(first for (first, _), _ in needs), max(final for (_, final), _ in needs)
    x = _columns([*needs, (whole, width)], gap)

    def box(card: Card) -> Box:
        first, final = (x[edge] for edge in span(card))
        pitch = (final - first + gap) / card.parts
        left = first + card.part * pitch
        return Box(card, left, left + pitch - gap, 0, 0, (card.start < start, card.end > last))

    text = _stacked([box(card) for card in source], 0)
    floor = max((placed.top for placed in text), default=0) - BETWEEN_LEVELS / 2
    shelves = []
    for band, own in zip(passage.bands, bands, strict=True):
        boxes = _stacked([box(card) for card in own], floor + BETWEEN_LEVELS)
        if boxes or band.note:
            line = boxes[0].middle if boxes else floor + BETWEEN_LEVELS + LOWEST / 2
            floor = max((placed.top for placed in boxes), default=line + LOWEST / 2)
        else:
            line = floor
        shelves.append(Shelf(band, boxes, line))
    return DrawnRow(passage, text, shelves, gap, max(x.values()), floor)


def _stacked(boxes: Sequence[Box], floor: float) -> list[Box]:
    """From the bottom up: the best path, other readings of its spans, other segmentations."""
    lowest = _alike([box for box in boxes if box.card.state in (BEST, TEXT)])
    height = max([LOWEST, *(box.card.height for box in lowest)])
    placed = [box._replace(bottom=floor, top=floor + height) for box in lowest]
    spans = {box.card.place for box in lowest}

    def order(box: Box) -> tuple:
        card = box.card
        size = card.end - card.start
        return card.state == REMOVED, card.place not in spans, size, *card.place, card.reading

    rest = (box for box in boxes if box.card.state not in (BEST, TEXT))
    others = sorted((b._replace(card=b.card.fitted(b.right - b.left)) for b in rest), key=order)
    # The words of a contraction stand level with each other.
    shared: dict[tuple, float] = {}
    for card in (box.card for box in others if box.card.parts > 1):
        shared[card[:3]] = max(shared.get(card[:3], 0), card.height)
    for box in others:
        under = (other.top for other in placed if other.left < box.right and box.left < other.right)
        bottom = max(under, default=floor + height if lowest else floor) + BETWEEN_CARDS
        tall = shared[box.card[:3]] if box.card.parts > 1 else box.card.height
        placed.append(box._replace(bottom=bottom, top=bottom + tall))
    return placed


def _alike(boxes: list[Box]) -> list[Box]:
    """The cards of the best path share one shape: one line, if they all have room to spare."""
    cards = [box.card.fitted((box.right - box.left) / 1.25) for box in boxes]
    if any(card.lines[1:] for card in cards):
        cards = [box.card for box in boxes]
    lead = max((card.heights[0] for card in cards if card.lines), default=0)
    return [box._replace(card=c._replace(lead=lead)) for box, c in zip(boxes, cards, strict=True)]


class Link(NamedTuple):
    """An arc: from a node, through a card, to a node."""

    tail: tuple[float, float]
    box: Box
    head: tuple[float, float]


def links(shelf: Shelf, gap: float) -> list[Link]:
    """The nodes at one place in the text are drawn as one, level with the lowest card there."""
    if all(card.state != KEPT for card in shelf.band.cards):
        return []
    boxes = [box for box in shelf.boxes if box.card.state in (BEST, KEPT)]
    tails = sorted({round(box.left - gap / 2, 1) for box in boxes})
    ends = []
    for box in boxes:
        after = bisect_left(tails, box.right)
        head = tails[after] if after < len(tails) else max(b.right for b in boxes) + gap / 2
        ends.append((round(box.left - gap / 2, 1), head))
    heights: dict[float, float] = {}
    for box, pair in zip(boxes, ends, strict=True):
        for x in pair:
            heights[x] = min(heights.get(x, box.middle), box.middle)
    return [
        Link((tail, heights[tail]), box, (head, heights[head]))
        for box, (tail, head) in zip(boxes, ends, strict=True)
    ]


def ties(row: DrawnRow, shelf: Shelf) -> Iterator[tuple[float, float, float, float]]:
    """Relations, as lines from each best item down to the top of what it lies over.

    Where several items lie over several as a whole, a bar joins their lines.
    """
    lower = row.source if shelf.band.base < 0 else row.shelves[shelf.band.base].boxes
    best = {box.card.place: box for box in lower if box.card.state in (BEST, TEXT)}
    boxes = [box for other in row.shelves for box in other.boxes]
    bars: dict[tuple, list[float]] = {}
    for box in (box for box in shelf.boxes if box.card.state == BEST):
        if shelf.band.base < 0:
            start, end = box.card[:2]
            under = [b for b in lower if b.card.start < end and start < b.card.end]
        else:
            under = [best[place] for place in box.card.under if place in best]
        feet = []
        for other in under:
            left, right = max(box.left, other.left), min(box.right, other.right)
            if right - left > STEP / 2:
                feet.append(x := (left + right) / 2)
                tops = (b.top for b in boxes if b.left <= x <= b.right and b.top < box.bottom)
                yield x, box.bottom, x, max(tops, default=other.top)
        if not feet:
            yield from ((box.centre, box.bottom, other.centre, other.top) for other in under)
        elif len(feet) < len(under):
            bars.setdefault((box.bottom - BETWEEN_LEVELS / 2, *box.card.under), []).extend(feet)
    for (y, *_), feet in bars.items():
        yield min(feet), y, max(feet), y
