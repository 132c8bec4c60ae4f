"""Feature templates, such as `-upos suffix3(label)`: what a model's costs depend on."""

import re
from typing import NamedTuple

from sumo.errors import ScriptError

FUNCTIONS = ("", "lower", "prefix", "suffix", "shape", "length")
_TERM = r"(-?)(?:(lower|shape|length|prefix(?=\d)|suffix(?=\d))(\d{0,2})\((\w+)\)|(\w+))"


class Term(NamedTuple):
    """A function of one attribute, or of the label, of an item or of the one before it."""

    previous: bool
    function: str
    size: int
    attribute: str


def parse_template(text: str) -> tuple[Term, ...]:
    terms = []
    for written in text.split():
        if not (found := re.fullmatch(_TERM, written)):
            raise ScriptError(
                f"{written!r} is no term of a feature template",
                "A term is `label` or an attribute, perhaps in lower(), shape(), length(),"
                " prefixN() or suffixN(), after `-` for the item before.",
            )
        sign, function, size, inner, bare = found.groups("")
        terms.append(Term(bool(sign), function, int(size or 0), inner or bare))
    if all(term.previous for term in terms):
        raise ScriptError(f"the feature template {text!r} says nothing of the item itself")
    return tuple(terms)


def attributes_read(template: str) -> set[str]:
    """The attributes that a template reads; the label is none."""
    return {term.attribute for term in parse_template(template)} - {"label"}
