"""Feature templates, such as `-upos suffix3(label)`: what a model's costs depend on."""

import re
from typing import NamedTuple

from sumo.errors import ScriptError

FUNCTIONS = ("", "lower", "prefix", "suffix", "shape", "length", "each", "grams")
CHARACTER = "character"
"""With a distance, this name reads a character of the text in place of an attribute."""

_NAME = r"\w+(?:\[\w+\])?"
_FUNCTION = r"lower|shape|length|each|prefix(?=\d)|suffix(?=\d)|grams(?=[1-9])"
_TERM = rf"(-?)(?:({_FUNCTION})(\d{{0,2}})\(({_NAME})\)|({_NAME}))(?:@(0|[-+][1-9]))?"


class Term(NamedTuple):
    """A function of an attribute or of the label.

    It reads the item itself, or the `previous` item on the path, or else the token at a `distance`.
    """

    previous: bool
    function: str
    size: int
    attribute: str
    distance: int | None = None

    @property
    def is_own(self) -> bool:
        return not self.previous and self.distance is None

    @property
    def is_several(self) -> bool:
        """Whether it gives a feature for each of several values."""
        return self.function in ("each", "grams")

    @property
    def reads_character(self) -> bool:
        return self.attribute == CHARACTER and self.distance is not None


def parse_template(text: str) -> tuple[Term, ...]:
    terms = tuple(_term(written) for written in text.split())
    if problem := _problem(terms):
        raise ScriptError(f"the feature template {text!r} {problem[0]}", problem[1])
    return terms


def _term(written: str) -> Term:
    if not (found := re.fullmatch(_TERM, written)):
        raise ScriptError(
            f"{written!r} is no term of a feature template",
            "A term is `label` or an attribute, perhaps in lower(), shape(), length(), each(),"
            " gramsN(), prefixN() or suffixN(). Put `-` before it for the item before, or a"
            " distance such as @+1 or @-2 after it for another token.",
        )
    sign, function, size, inner, bare, distance = found.groups("")
    away = int(distance) if distance else None
    return Term(bool(sign), function, int(size or 0), inner or bare, away)


def _problem(terms: tuple[Term, ...]) -> tuple[str, str] | None:
    if not any(term.is_own for term in terms):
        return "says nothing of the item itself", ""
    paired = any(term.previous for term in terms)
    if paired and any(term.distance is not None for term in terms):
        return "has both `-` and a distance", "For the token before, write @-1 in place of `-`."
    several = [term for term in terms if term.is_several]
    if several and (paired or len(several) > 1 or not several[0].is_own):
        return (
            "misuses each() or gramsN()",
            "One may stand, on the item itself, in a template with no `-`.",
        )
    if any(term.reads_character and not term.distance for term in terms):
        return "reads character@0", "For the item's first character, write prefix1(label)."
    return None


def attributes_read(template: str) -> set[str]:
    """The attributes that a template reads; the label is none."""
    terms = parse_template(template)
    return {term.attribute for term in terms if not term.reads_character} - {"label"}


def looks_around(terms: tuple[Term, ...]) -> bool:
    return any(term.distance is not None for term in terms)
