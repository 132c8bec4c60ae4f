"""Text in a drawing: its direction, its control characters, and an estimate of its width."""

import unicodedata
from functools import cache

from sumo.corpus.search.reports import visible

FONTS = "Helvetica, Arial, 'Liberation Sans', 'Noto Naskh Arabic', sans-serif"
BOLDER = 1.08
LONG = 12
"""In ems."""
_FIRST_STRONG, _POP = "\u2068", "\u2069"
# In ems, for Helvetica and the fonts that share its widths, and for Naskh.
_EMS = {
    letter: width
    for letters, width in (
        ("ijl'’|", 0.23),
        (" ftI.,:;!/[]\\·", 0.28),
        ('r()-{}"*`', 0.35),
        ("cksvxyzJ", 0.5),
        ("FTZ+=<>−×", 0.61),
        ("ABEKPSVXY&", 0.67),
        ("wCDHNRU", 0.73),
        ("GOQ", 0.78),
        ("mMسشصض", 0.84),
        ("W@%œŒæÆ…—", 1.0),
    )
    for letter in letters
}


def has_right_to_left(text: str) -> bool:
    """Whether some of a text runs from right to left."""
    return not text.isascii() and any(
        unicodedata.bidirectional(c) in ("R", "AL", "AN") for c in text
    )


def isolated(text: str) -> str:
    """The text with its control characters spelled out, and marks that contain its direction."""
    text = visible(text)
    return _FIRST_STRONG + text + _POP if has_right_to_left(text) else text


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def abridged(text: str) -> str:
    """The two ends of a long stretch, such as a sentence, whose text stands under it anyway."""
    if ems(text) <= LONG:
        return text
    first, *rest = text.split() or [text]
    if not rest:
        return f"{text[:5]} … {text[-5:]}"
    last = rest[-1] if any(map(str.isalnum, rest[-1])) else " ".join(rest[-2:])
    return f"{first[:12]} … {last[-12:]}"


def ems(text: str) -> float:
    return sum(map(_ems, text))


def is_bound(text: str, position: int) -> bool:
    """Whether a cut at this position would separate joined letters, or a letter from its mark."""
    if not 0 < position < len(text):
        return False
    before, after = text[position - 1], text[position]
    if unicodedata.category(after)[0] == "M" or "\u200d" in (before, after):
        return True
    return _is_cursive(after) and (_is_cursive(before) or unicodedata.category(before) == "Mn")


def _is_cursive(letter: str) -> bool:
    return unicodedata.bidirectional(letter) == "AL" and letter.isalpha()


@cache
def _ems(letter: str) -> float:
    if unicodedata.category(letter) in ("Mn", "Me", "Cf"):
        return 0
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.25 if unicodedata.category(letter) == "So" else 1
    if _is_cursive(letter):
        return _EMS.get(letter, 0.5)
    base = unicodedata.normalize("NFD", letter)[0]
    return _EMS.get(base, 0.56 if base.isascii() else 0.8 if base.isupper() else 0.66)
