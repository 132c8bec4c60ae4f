"""Puts a model's feature in words: `-upos upos` with NOUN and VERB is "a verb after a noun".

A template reads a few items, and each item is described by a noun phrase. Each term adds to it what
the gloss of its value says. A gloss is a text in which `{}` stands for the value:

    "a clitic"          is the noun, since it starts with an article
    "rare ..."          stands before the noun
    "seen {} times"     follows the noun
    ""                  says nothing

A model's option `wording` gives each attribute one gloss, an array with one for each number from 0,
or a struct with one for each value, `otherwise` and `missing`. "=label" reads it like the label.
"""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from sumo.doc.steps.features import Term, parse_template
from sumo.view.draw.lettering import isolated, shortened
from sumo.view.explain.glosses import CHARACTERS, CLASSES, GLOSSES, SHAPES

EDGE = "<#>"
"""The value of every term beyond the ends of a chunk."""
MOST_VALUES = 3
LONGEST_VALUE = 40
NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
REMEMBERED = 1 << 14
Rows = tuple[tuple[str, ...], ...]
"""The values of a template's terms, for each feature that is paid, the costliest first."""

_ARTICLE = re.compile(r"an? ")
_VOWEL = re.compile(r"(?!uni(?!nfl)|us[eu]|one\b|eu)[aeiou]", re.IGNORECASE)
_ORDER = {name: rank for rank, name in enumerate(GLOSSES)}
_terms = lru_cache(maxsize=1024)(parse_template)


@dataclass
class Description:
    """What is said of one item. `lacks` are the attributes that were read and not found."""

    names: list[str] = field(default_factory=list)
    adjectives: list[tuple[int, str]] = field(default_factory=list)
    noun: str = ""
    tails: list[str] = field(default_factory=list)
    lacks: list[str] = field(default_factory=list)
    is_edge: bool = False

    @property
    def qualities(self) -> list[str]:
        return list(dict.fromkeys(word for _, word in sorted(self.adjectives, key=lambda a: a[0])))

    @property
    def head(self) -> str:
        kind = " ".join([*self.qualities, self.noun or "word"])
        kind = f"an {kind}" if _VOWEL.match(kind) else f"a {kind}"
        if not self.names:
            return kind
        return f"{self.names[0]} as {kind}" if self.adjectives or self.noun else self.names[0]

    @property
    def after(self) -> list[str]:
        """The tails, but for a lemma that only repeats the name."""
        repeated = {GLOSSES["lemma"].replace("“{}”", name).casefold() for name in self.names}
        return [tail for tail in dict.fromkeys(self.tails) if tail.casefold() not in repeated]

    def __bool__(self) -> bool:
        return bool(self.names or self.adjectives or self.noun or self.tails)

    def __str__(self) -> str:
        return " ".join(filter(None, [self.head, _joined(self.after)]))

    def unlike(self, other: "Description") -> str:
        """What this has and another lacks, in as few words as will do."""
        tails = _joined([tail for tail in self.after if tail not in other.after])
        if self.head == other.head and tails:
            is_parallel = any(tail.startswith("with ") for tail in other.after)
            return tails.removeprefix("with ") if is_parallel else tails
        own = " ".join(word for word in self.qualities if word not in other.qualities)
        if self.names[:1] != other.names[:1]:
            head = self.head
        elif self.noun == other.noun and own:
            head = own
        else:
            head = Description([], self.adjectives, self.noun).head
        return " ".join(filter(None, [head, tails]))


class Wording:
    """The phrases of one model, whose script may have glosses of its own."""

    def __init__(self, glosses: Mapping[str, Any] | None = None) -> None:
        self.own = glosses or {}
        self.feature = lru_cache(REMEMBERED)(self._feature)
        self.telling = lru_cache(REMEMBERED)(self._telling)
        self.item = lru_cache(REMEMBERED)(self._item)
        self._pieces = lru_cache(REMEMBERED)(self._pieces_of)

    def _telling(self, template: str, values: tuple[str, ...]) -> frozenset:
        """The pieces that a feature's words are made of, which are quick to find."""
        return frozenset().union(*map(self._pieces, _terms(template), values))

    def _pieces_of(self, term: Term, value: str) -> frozenset:
        place: _Place = term.previous, term.distance, term.reads_character
        said = Description()
        self._read(said, term, [value])
        if value == EDGE:
            return frozenset([place, (place, EDGE)])
        place = _OWN if place == _TOKEN and not said.noun else place
        lacks = said.lacks if term.distance else []
        pieces = filter(None, [*said.names, *said.qualities, said.noun, *said.tails, *lacks])
        return frozenset([place, *((place, piece) for piece in pieces)])

    def _feature(self, template: str, rows: Rows, rivals: Rows = ()) -> str:
        """What some features say. Where the `rivals` say otherwise, that follows in brackets."""
        items = self._items(template, rows)
        others = self._items(template, rivals) if rivals else {}
        if items[_OWN].is_edge and _PREVIOUS in items:
            return f"{_contrasted(_PREVIOUS, items, others)} at the end"
        parts: list[str] = []
        for place in sorted(items, key=_reading_order):
            part = _placed(place, items, others)
            # Of two places beyond one end of the text, the nearer says it all.
            if part and part not in parts and part.replace("near", "at") not in parts:
                parts.append(part)
        return " ".join(filter(None, [parts[0], _listed(parts[1:], "and")]))

    def _item(self, attrs: tuple[tuple[str, tuple[str, ...]], ...]) -> Description:
        """An item's tag and features. Its other attributes are left out."""
        said = Description()
        for name, values in attrs:
            if name in ("upos", "unknown") or name[:1].isupper():
                self._gloss(said, name, list(values))
        return said

    def _items(self, template: str, rows: Rows) -> dict["_Place", Description]:
        items: dict[_Place, Description] = {}
        for number, term in enumerate(_terms(template)):
            place = term.previous, term.distance, term.reads_character
            said = items.setdefault(place, Description())
            values = list(dict.fromkeys(row[number] for row in rows))
            if values == [EDGE]:
                said.is_edge = True
            elif term.reads_character:
                said.names.append(_character(term, values[0]))
            else:
                self._read(said, term, values)
        # What the token is spelled like is said of the item itself.
        if (token := items.get(_TOKEN)) is not None and not token.noun:
            del items[_TOKEN]
            items[_OWN].names += token.names
            items[_OWN].adjectives += token.adjectives
            items[_OWN].tails += token.tails
        return items

    def _read(self, said: Description, term: Term, values: list[str]) -> None:
        name, gloss = term.attribute, self.own.get(term.attribute)
        if isinstance(gloss, str) and gloss.startswith("="):
            name = gloss[1:]
        if not any(values) or (term.function == "length" and values == ["0"]):
            missing = gloss.get("missing") if isinstance(gloss, Mapping) else None
            if missing is None:
                said.lacks.append(isolated(term.attribute))
            else:
                _attach(said, [missing], 0)
        elif term.function not in ("", "lower", "each"):
            _spelling(said, term, name, values)
        elif name == "label":
            said.names.append(_listed(map(_quoted, values), "or"))
        else:
            parts = [part for value in values for part in _parts(value)]
            if term.function == "lower":
                parts = [part.upper() if part.upper() in CLASSES else part for part in parts]
            self._gloss(said, name, parts, "and" if term.is_several else "or")

    def _gloss(self, said: Description, name: str, values: list[str], joint: str = "or") -> None:
        if name == "tag" and name not in self.own:
            for attribute, own in _columns(values).items():
                self._gloss(said, attribute, own)
            return
        grouped: dict[str, list[str]] = {}
        for value in values:
            found = (_look_up(known.get(name), value) for known in (self.own, GLOSSES))
            usual = "marked " if value.lower() == "yes" else "with "
            usual += isolated(name).replace("{}", "") + (" {}" if usual == "with " else "")
            gloss = next((gloss for gloss in found if gloss is not None), usual)
            grouped.setdefault(gloss, []).append(value)
        glosses = [
            gloss.replace("{}", _values(gloss, own, joint)) for gloss, own in grouped.items()
        ]
        _attach(said, glosses, _ORDER.get(name, len(_ORDER)), joint, name != "upos")


PLAIN = Wording()


def wording_of(model: Any) -> Wording:
    return _wording(json.dumps(model.options.get("wording")))


@lru_cache(maxsize=16)
def _wording(glosses: str) -> Wording:
    """One for all the chunks of a text, so that each phrase is worked out once."""
    return Wording(json.loads(glosses))


_Place = tuple[bool, int | None, bool]
"""Whether it is the item before on the path; else its distance; whether it is a character."""
_OWN: _Place = False, None, False
_PREVIOUS: _Place = True, None, False
_TOKEN: _Place = False, 0, False


def _reading_order(place: _Place) -> tuple:
    """The item, its token, what comes before it and what comes after, the nearest first."""
    distance = -1 if place == _PREVIOUS else place[1] or 0
    return place != _OWN, place != _TOKEN, distance > 0, not place[2], abs(distance)


def _placed(place: _Place, items: dict[_Place, Description], others: dict[_Place, Any]) -> str:
    said = _contrasted(place, items, others)
    if place in (_OWN, _TOKEN):
        return said if place == _OWN else f"whose token may be {said}"
    distance = place[1] or -1
    side, end = ("after", "start") if distance < 0 else ("before", "end")
    if items[place].is_edge:
        return f"{'at' if abs(distance) == 1 else 'near'} the {end}"
    if abs(distance) == 1:
        return f"{side} {said}"
    return f"{NUMBERS[abs(distance)]} {'characters' if place[2] else 'tokens'} {side} {said}"


def _contrasted(place: _Place, items: dict[_Place, Description], others: dict[_Place, Any]) -> str:
    item, other = items[place], others.get(place)
    if item.is_edge:
        return "nothing"
    said = str(item)
    if not item and item.lacks and place != _OWN:
        said += f" with no {_listed(dict.fromkeys(item.lacks), 'or')}"
    if other is None or (str(other), other.is_edge) == (str(item), False):
        return said
    if other.is_edge:
        return f"{said} (not the edge of the text)"
    if not set(other.after) <= set(item.after):
        return f"{said} (not {other.unlike(item)})"
    # The rival may differ only by what it lacks, and then there is nothing to add.
    is_alike = (other.names, other.noun or item.noun) == (item.names, item.noun)
    if is_alike and set(other.qualities) <= set(item.qualities):
        return said
    return f"{item.head} (not {other.unlike(item)}){said.removeprefix(item.head)}"


def _attach(
    said: Description, glosses: list[str], rank: int, joint: str = "or", is_finer: bool = True
) -> None:
    """Add the glosses of one attribute's values. A noun that `is_finer` replaces the tag's."""
    nouns, adjectives, tails = [], [], []
    for gloss in filter(None, dict.fromkeys(glosses)):
        if gloss.endswith(" ..."):
            adjectives.append(gloss.removesuffix(" ..."))
        elif article := _ARTICLE.match(gloss):
            nouns.append(gloss[article.end() :])
        else:
            tails.append(gloss)
    if nouns and (is_finer or not said.noun):
        said.noun = _listed(nouns, joint)
    if adjectives:
        said.adjectives.append((rank, _listed(adjectives, joint)))
    if tails:
        said.tails.append(_listed(tails, joint))


def _look_up(gloss: Any, value: str) -> str | None:
    if isinstance(gloss, Mapping):
        return gloss.get(value, gloss.get("otherwise"))
    if isinstance(gloss, str):
        return None if gloss.startswith("=") else gloss
    if gloss and value.isdecimal():
        return gloss[min(int(value[:9]), len(gloss) - 1)]
    return None


def _spelling(said: Description, term: Term, name: str, values: list[str]) -> None:
    """A function that reads letters: an affix, a shape, a length or n-grams."""
    whose = "" if name == "label" else f"whose {isolated(name)} "
    if term.function == "length":
        count = {"1": "one character", "9": "9 or more characters"}.get(values[0])
        count = count or f"{_shown(values[0])} characters"
        said.tails.append(f"{whose + 'has' if whose else 'of'} {count}")
    elif term.function == "shape" and not whose:
        shapes = [SHAPES.get(v) or SHAPES["otherwise"].replace("{}", _shown(v)) for v in values]
        _attach(said, shapes, -1)
    else:
        verbs = {
            "prefix": ("beginning with", "begins with"),
            "suffix": ("ending in", "ends in"),
            "grams": ("containing", "contains"),
            "shape": ("", "is shaped like"),
        }
        letters = _listed(_few([_quoted(v) for v in values]), "and" if term.is_several else "or")
        said.tails.append(f"{whose}{verbs[term.function][bool(whose)]} {letters}")


def _character(term: Term, value: str) -> str:
    if value == " " or (term.function == "shape" and value in CHARACTERS):
        return CHARACTERS[value]
    return "a character" if term.function == "length" else f"the character {_quoted(value)}"


def _parts(value: str) -> list[str]:
    return [part for part in value.split("|") if part] or [value]


def _columns(parts: list[str]) -> dict[str, list[str]]:
    """The attributes in the parts of a `tag`, such as NOUN and Case=Nom."""
    columns: dict[str, list[str]] = {}
    for part in parts:
        name, _, values = part.partition("=")
        if name and values:
            columns.setdefault(name, []).extend(values.split(","))
        else:
            columns.setdefault("upos" if part in CLASSES else "xpos", []).append(part)
    return columns


def _values(gloss: str, values: list[str], joint: str) -> str:
    """The values that fill a gloss. Parts of speech are put in words, and so are whole tags."""
    if "“{}”" in gloss:
        return _listed(_few([_quoted(value) for value in values]), joint)[1:].removesuffix("”")
    if len({value in CLASSES for value in values}) == 2:
        said = Description()
        PLAIN._gloss(said, "tag", values)
        return str(said)
    return _listed([CLASSES.get(value) or _shown(value) for value in values], joint)


def _few(values: list[str]) -> list[str]:
    rest = len(values) - MOST_VALUES
    return [*values[:MOST_VALUES], f"{rest} more"] if rest > 1 else values


def _shown(value: str) -> str:
    return isolated(shortened(value, LONGEST_VALUE))


def _quoted(value: str) -> str:
    return f"“{_shown(value)}”"


def _joined(tails: list[str]) -> str:
    """The tails that start with "with" come last, and say it once."""
    things = [tail.removeprefix("with ") for tail in tails if tail.startswith("with ")]
    others = [tail for tail in tails if not tail.startswith("with ")]
    return _listed([*others, f"with {_listed(things, 'and')}"] if things else others, "and")


def _listed(parts: Iterable[str], joint: str) -> str:
    *first, last = list(parts) or [""]
    return f"{', '.join(first)} {joint} {last}" if first else last
