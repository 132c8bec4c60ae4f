"""Puts the glyphs of a PDF page together as lines of text, in the order of reading.

A page only says where each glyph is drawn. Lines come in the order in which they were drawn, which
is usually that of the text. Inside a line the positions decide: gaps become spaces, and writing
from right to left is turned round, by an approximate inverse of Unicode's bidirectional algorithm.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import pairwise, starmap
from typing import NamedTuple

SPACE = 0.15
"""A gap of this share of the letters' size parts two words."""
MIRRORED = str.maketrans("()[]{}\xab\xbb", ")(][}{\xbb\xab")
# TeX draws an accent as a glyph of its own.
ACCENTS = dict(
    zip(
        "`\xb4\u02c6\u02dc\xaf\xa8\u02c7\xb8",
        "\u0300\u0301\u0302\u0303\u0304\u0308\u030c\u0327",
        strict=True,
    )
)
# Ligatures, radicals, and the shapes that letters take in their context, which fonts give as text.
_SHAPES = re.compile("[\u2f00-\u2fd5\ufb00-\ufdef\ufe70-\ufefc]+")


class Glyph(NamedTuple):
    """`start` and `end` are measured along the line of writing, and `baseline` across it."""

    text: str
    start: float
    end: float
    baseline: float
    size: float
    is_level: bool = True
    """Whether the font's own line of writing runs across the page."""


class TextLine(NamedTuple):
    text: str
    start: float
    end: float
    baseline: float
    size: float

    @property
    def width(self) -> float:
        return self.end - self.start


def page_lines(glyphs: list[Glyph]) -> list[TextLine]:
    if 2 * sum(starmap(_is_above, pairwise(glyphs))) > len(glyphs):
        glyphs = [_turned(g) if g.is_level and not g.text.isascii() else g for g in glyphs]
    lines = [line for row in _rows(glyphs) if (line := _line(row))]
    # Some programs name a mirrored bracket by its shape, and others by its meaning.
    turned = [n for n, line in enumerate(lines) if is_right_to_left(line.text)]
    text = "\n".join(lines[n].text for n in turned)
    opening, closing = r"[(\[{\xab]", r"[)\]}\xbb]"
    right = re.findall(rf"(?<!\w){opening}\w|\w{closing}(?!\w)", text)
    wrong = re.findall(rf"(?<!\w){closing}\w|\w{opening}(?!\w)", text)
    for n in turned if len(wrong) > len(right) else ():
        lines[n] = lines[n]._replace(text=lines[n].text.translate(MIRRORED))
    return lines


def _is_above(one: Glyph, other: Glyph) -> bool:
    """Vertical text may be drawn in a horizontal font, one character under the other."""
    drop = (one.baseline - other.baseline) / (one.size or 1)
    return 0.8 < drop < 1.2 and abs(one.start - other.start) < one.size / 4


def _turned(glyph: Glyph) -> Glyph:
    start = -glyph.baseline - 0.9 * glyph.size
    return glyph._replace(start=start, end=start + glyph.size, baseline=glyph.start)


def is_right_to_left(text: str) -> bool:
    kinds = [] if text.isascii() else list(map(_direction, text))
    return 2 * kinds.count("R") > kinds.count("L")


def _direction(text: str) -> str:
    """R or L for a letter, N for a digit, and a space for what takes its neighbours' direction."""
    kinds = {"R": "R", "AL": "R", "L": "L", "EN": "N", "AN": "N"}
    return next((kinds[k] for k in map(unicodedata.bidirectional, text) if k in kinds), " ")


def _is_mark(text: str) -> bool:
    return unicodedata.category(text[0]) == "Mn"


def _rows(glyphs: Iterable[Glyph]) -> Iterator[list[Glyph]]:
    row: list[Glyph] = []
    first = None
    for glyph in glyphs:
        if not glyph.text.isascii():
            plain = _SHAPES.sub(lambda s: unicodedata.normalize("NFKC", s[0]).strip(), glyph.text)
            glyph = glyph._replace(text=plain)  # noqa: PLW2901
        if not glyph.text:
            continue
        if not _is_mark(glyph.text):
            if first and abs(glyph.baseline - first.baseline) > 0.6 * max(glyph.size, first.size):
                # Marks may be drawn before their letter.
                kept = len(row)
                while _is_mark(row[kept - 1].text) and _is_near(row[kept - 1], glyph):
                    kept -= 1
                yield row[:kept]
                row, first = row[kept:], None
            first = first or glyph
        row.append(glyph)
    yield row


def _is_near(mark: Glyph, letter: Glyph) -> bool:
    return abs(complex(mark.start - letter.start, mark.baseline - letter.baseline)) < letter.size


def _line(row: list[Glyph]) -> TextLine | None:
    visible = [glyph for glyph in row if not glyph.text.isspace()]
    if not visible:
        return None
    if any(not glyph.text.isascii() and _direction(glyph.text) == "R" for glyph in row):
        text = _in_reading_order(_spaced(_clusters(row)))
    else:
        text = "".join(_spaced(_accented(row)))
    # The median passes over the call of a note, or a large initial.
    usual = sorted(visible, key=lambda glyph: glyph.size)[len(visible) // 2]
    edges = min(glyph.start for glyph in visible), max(glyph.end for glyph in visible)
    text = re.sub(r"[\x00-\x20]+", " ", text).strip()
    return TextLine(text, *edges, usual.baseline, usual.size) if text else None


def _accented(row: list[Glyph]) -> list[Glyph]:
    """Join each accent to the letter that it is drawn over."""
    found: list[Glyph] = []
    for glyph in row:
        for accent, letter in ((found[-1], glyph), (glyph, found[-1])) if found else ():
            middle = (accent.start + accent.end) / 2
            if accent.text in ACCENTS and letter.start < middle < letter.end:
                text = letter.text.replace("\u0131", "i") + ACCENTS[accent.text]
                found[-1] = letter._replace(text=unicodedata.normalize("NFC", text))
                break
        else:
            found.append(glyph)
    return found


def _clusters(row: list[Glyph]) -> list[Glyph]:
    """From left to right, each with the marks that are drawn nearest to it."""
    bases = sorted((g for g in row if not _is_mark(g.text)), key=lambda g: g.start + g.end)
    letters = [n for n, base in enumerate(bases) if not base.text.isspace()]
    for mark in (glyph for glyph in row if _is_mark(glyph.text) and letters):
        # A mark has no width, and is drawn to the right of its position.
        at = mark.start + mark.size / 8
        n = min(letters, key=lambda n: max(bases[n].start - at, at - bases[n].end))
        bases[n] = bases[n]._replace(text=bases[n].text + mark.text)
    return bases


def _spaced(row: list[Glyph]) -> list[str]:
    texts: list[str] = []
    last = None
    for glyph in row:
        if _is_mark(glyph.text) and glyph.end == glyph.start:
            texts.append(glyph.text)
            continue
        shift = abs(glyph.start - last.start) if last else 0
        if last and glyph.text == last.text and shift < (last.end - last.start) / 4:
            continue  # drawn twice, to look bold
        if last and (
            glyph.start - last.end > SPACE * glyph.size or last.start - glyph.end > 2 * glyph.size
        ):
            texts.append(" ")
        texts.append(glyph.text)
        last = glyph
    return texts


def _in_reading_order(texts: list[str]) -> str:
    """The text of glyphs that are listed from left to right."""
    if is_right_to_left("".join(texts)):
        texts, against = texts[::-1], r"(?:N[N.]* ?)?L(?:[LN. ]*L)?|N+(?:\.N+)*"
    else:
        against = r"R(?:[RN. ]*R)?"
    kinds = "".join("." if text in ".,:/\u066b\u066c" else _direction(text) for text in texts)
    for run in re.finditer(against, kinds):
        texts[run.start() : run.end()] = texts[run.start() : run.end()][::-1]
    return "".join(texts)
