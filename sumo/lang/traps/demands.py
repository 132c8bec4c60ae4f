"""Compares what patterns and steps ask of items with the vocabularies that reach them.

A grammar may be applied to several levels. A demand is reported only if it fails on all of them,
so demands are recorded while the script is followed, and judged at the end.
"""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import NamedTuple
from unicodedata import normalize

from sumo.errors import Place
from sumo.lang.syntax import tree
from sumo.lang.traps.source_text import is_bare, onward, quoted
from sumo.lang.traps.trap_log import Trap
from sumo.lang.traps.vocabulary import Labels, Vocabulary, united
from sumo.wfst.labels.notation import name_text

_NAMES_FOR_THE_LABEL = ("form", "word", "text", "token", "surface", "str", "orth")
_NAMES_FOR_WORDS = ("lemma", "stem", "root", "entry", *_NAMES_FOR_THE_LABEL)
"""The usual names of attributes whose values are words, not tags."""
_LISTED = 8


class Demand(NamedTuple):
    """A `label`, a `spelling` between < and >, an `attribute`, a `value` of one, or a `term`: an
    attribute that a step reads, where `label` could stand instead.
    """

    kind: str
    name: str
    place: Place
    value: str = ""


class Asker(NamedTuple):
    """The pattern that makes a demand, and the `test` statement that it belongs to, if any."""

    pattern: tree.Node
    test: tree.Test | None = None


class Demands:
    def __init__(self) -> None:
        self._offers: dict[Demand, tuple[Asker, set[Vocabulary]]] = {}

    def add(self, demand: Demand, asker: Asker, offered: Vocabulary) -> None:
        self._offers.setdefault(demand, (asker, set()))[1].add(offered)

    def unmet(
        self, promised: Vocabulary, elsewhere: Vocabulary, variables: set[str]
    ) -> Iterator[tuple[Trap, Asker]]:
        """`promised` counts as offered everywhere.

        For the hints, `elsewhere` is what all the steps make, and `variables` the script's names.
        """
        wholes: dict[frozenset[Vocabulary], Vocabulary] = {}
        for demand, (asker, offers) in self._offers.items():
            if (key := frozenset(offers)) not in wholes:
                wholes[key] = united(offers) | promised
            offered = wholes[key]
            if demand.kind == "label":
                trap = _label(demand, asker, offered, variables)
            elif demand.kind == "spelling":
                trap = _spelling(demand) if all(offer.has_words for offer in offers) else None
            elif not offered.may_have_attribute(demand.name):
                trap = None if demand.kind == "value" else _attribute(demand, offered, elsewhere)
            else:
                trap = _value(demand, asker, offered) if demand.kind == "value" else None
            if trap and asker.test and asker.test.verb == "loses":
                trap = trap._replace(kind="test", message=f"{CANNOT_FAIL}: {trap.message}")
            if trap:
                yield trap, asker


CANNOT_FAIL = "this part of the test cannot fail"


def closest(name: str, known: Iterable[str]) -> str | None:
    """The known name that was probably meant. A difference of case alone comes first."""
    folded = {other.lower(): other for other in sorted(known)}
    close = get_close_matches(name[:100].lower(), folded, 1, 0.65)
    close += [other for other in folded if len(other) > 2 and name.lower().startswith(other)]
    return folded[close[0]] if close else None


def _advice(name: str, known: set[str], what: str) -> str:
    if meant := closest(name, known):
        return f"Did you mean {meant}?"
    listed = ", ".join(sorted(known)[:_LISTED]) + ", …" * (len(known) > _LISTED)
    return f"The {what} here are: {listed}." if known else f"The items here have no {what}."


def _attribute(demand: Demand, offered: Vocabulary, elsewhere: Vocabulary) -> Trap:
    name = demand.name
    hint = _advice(name, offered.attributes, "attributes")
    if name in elsewhere.attributes:
        hint = (
            "Another step sets it, but later, or on items that a rule has since replaced."
            " On a right side, `.` makes an item with no attributes, and `...` keeps them."
        )
    elif name.lower() in (*_NAMES_FOR_THE_LABEL, "label") and demand.kind == "term":
        hint = "Did you mean label?"
    elif name.lower() in (*_NAMES_FOR_THE_LABEL, "label"):
        hint = (
            "The text of an item is its label, which is written before the @, as in the@upos=DET."
        )
    return Trap("attribute", f"no item here can have the attribute {name}", hint, demand.place)


def _value(demand: Demand, asker: Asker, offered: Vocabulary) -> Trap | None:
    name, value = demand.name, demand.value
    if offered.may_have_value(name, value):
        return None
    known = offered.values_of(name) - {""}
    hint = _advice(value, known, f"values of {name}")
    owners = _owners(value, offered)
    if owners and value.lower() not in map(str.lower, known):
        hint = f"Did you mean {owners[0]}={name_text(value)}?"
    # With `.@upos=ADJ*` or `Gender=$g`, a rule may allow for a tag that the lexicon has yet to get.
    is_spare = onward(demand.place).startswith("$") or _is_optional(demand.place, asker.pattern)
    if is_spare and not hint.startswith("Did you mean"):
        return None
    message = f"no item here can have {name}={name_text(value)}"
    return Trap("value", message, hint, demand.place)


def _is_optional(place: Place, pattern: tree.Node) -> bool:
    optional = (n for n in tree.walk(pattern) if isinstance(n, tree.Repeat) and n.low == 0)
    return any(node.place == place for node in tree.walk(*optional))


def _owners(value: str, offered: Vocabulary) -> list[str]:
    """The attributes that can have a value. A part of speech is the likeliest to be meant."""
    names = (name for name, found in offered.values if found == value)
    return sorted(names, key=lambda name: (name != "upos", name))


def _spelling(demand: Demand) -> Trap:
    word = name_text(demand.name)
    message = f"<{word}> is a row of single characters, but the items here are words"
    hint = f"Did you mean {word}? For a part of a word, write [.* {word} .*]."
    return Trap("characters", message, hint, demand.place)


def _label(demand: Demand, asker: Asker, offered: Vocabulary, variables: set[str]) -> Trap | None:
    label, place, shown = demand.name, demand.place, name_text(demand.name)
    if label in offered.written or offered.labels == Labels.ANY and offered.is_open:
        return None
    if not offered.may_have_label(label) and offered.labels == Labels.CHARACTERS:
        message = f"{shown} is one symbol, but the items here are single characters"
        if onward(place).startswith("$"):
            variable = onward(place).split()[0].rstrip("*+?);,")
            message, meant = f"in {variable}, {message}", f"<{variable}>"
        else:
            meant = f"${label}" if label in variables else f"<{shown}>"
        return Trap("characters", message, f"Did you mean {meant}?", place)
    if attribute := _tag_taken_for_label(demand, asker, offered):
        message = f"{shown} is a label here, but it looks like a value of {attribute}"
        hint = f"Did you mean .@{attribute}={shown}? For the word itself, write {quoted(label)}."
        return Trap("label", message, hint, place)
    if not offered.may_have_label(label):
        hint = _advice(label, set(offered.written), "labels")
        return Trap("label", f"no item here can have the label {shown}", hint, place)
    test = asker.test
    if test and offered.labels == Labels.TEXT and not offered.respelled:
        return missing_word(label, test.text, place)
    return None


def missing_word(label: str, text: str, place: Place) -> Trap | None:
    """For a label that could only come from a test's text. Cleaning may drop all but letters."""
    if _letters(label) in _letters(text):
        return None
    meant = closest(label, "".join(c if c.isalnum() else " " for c in text).split())
    message = f"{name_text(label)} is not in the text, and no rule writes it"
    return Trap("label", message, f"Did you mean {meant}?" if meant else "", place)


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, normalize("NFKD", text)))


def _tag_taken_for_label(demand: Demand, asker: Asker, offered: Vocabulary) -> str | None:
    """The attribute of which a bare symbol such as DET is a value.

    The text could hold that word, so it must look like a tag: either it is in capitals, or the
    pattern holds several values of the attribute and no other word.
    """
    label = demand.name
    if not is_bare(tree.Symbol(label, place=demand.place)) or not label.isalpha():
        return None
    if asker.test and label in asker.test.text:
        return None
    for name in _owners(label, offered):
        if name.lower() in _NAMES_FOR_WORDS:
            continue
        parts = list(tree.walk(asker.pattern))
        words = {part.text for part in parts if isinstance(part, tree.Symbol)}
        plain = not any(isinstance(part, tree.Attribute) for part in parts)
        only_tags = plain and len(words) > 1 and words <= offered.values_of(name)
        if (label.isupper() and len(label) > 1) or (only_tags and offered.labels >= Labels.TEXT):
            return name
    return None
