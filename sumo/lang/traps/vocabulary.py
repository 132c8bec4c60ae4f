"""What the items of a level can be: their possible labels, attributes and values.

A vocabulary may hold more than the level ever will, and never less. So a pattern that asks for
something outside it certainly matches nothing.
"""

from collections.abc import Iterable, Mapping
from enum import IntEnum
from functools import cache
from typing import Any, NamedTuple

from sumo.errors import Place
from sumo.lang.interpreter.types import type_name
from sumo.lang.interpreter.values import text

_MOST_VALUES = 5000
"""An attribute with more values than this is taken to have any value."""


class Labels(IntEnum):
    """The labels that items can have, besides those that rules spell out."""

    NONE = 0
    CHARACTERS = 1
    TEXT = 2
    """Any stretch of the text."""
    ANY = 3


class Vocabulary(NamedTuple):
    labels: Labels = Labels.NONE
    written: frozenset[str] = frozenset()
    """The labels that rules spell out."""
    values: frozenset[tuple[str, str | None]] = frozenset()
    """Pairs of an attribute and a value. None stands for every value."""
    is_open: bool = False
    """Whether there may be any other attribute as well."""
    has_words: bool = False
    """Whether the text has been cut into words. Unlike the rest, this is only a good guess."""
    respelled: bool = False
    """Whether an earlier step may have changed the letters of the text."""
    packed: frozenset[tuple[str, Place]] = frozenset()
    """The attributes that hold a whole FEATS column as one value, and where each is set."""

    def __or__(self, other: "Vocabulary") -> "Vocabulary":
        return Vocabulary(
            max(self.labels, other.labels),
            self.written | other.written,
            self.values | other.values,
            self.is_open or other.is_open,
            self.has_words or other.has_words,
            self.respelled or other.respelled,
            self.packed | other.packed,
        )

    @property
    def attributes(self) -> set[str]:
        return {name for name, _ in self.values}

    def values_of(self, attribute: str) -> set[str]:
        return {value for name, value in self.values if name == attribute and value is not None}

    def may_have_attribute(self, attribute: str) -> bool:
        return self.is_open or any(name == attribute for name, _ in self.values)

    def may_have_value(self, attribute: str, value: str) -> bool:
        return self.is_open or not self.values.isdisjoint([(attribute, value), (attribute, None)])

    def may_have_label(self, label: str) -> bool:
        least = Labels.CHARACTERS if len(label) == 1 else Labels.TEXT
        return self.labels >= least or label in self.written

    def as_text(self, labels: Labels) -> "Vocabulary":
        """New items, without attributes, that are labelled with the text of these."""
        if self.labels == Labels.ANY or any(c.isalnum() for c in "".join(self.written)):
            return Vocabulary(labels, respelled=True)
        return Vocabulary(labels, respelled=self.respelled)


NOTHING = Vocabulary()
CHARACTERS = Vocabulary(Labels.CHARACTERS)
ANY_LABEL = Vocabulary(Labels.ANY)
ANYTHING = Vocabulary(Labels.ANY, is_open=True)


def united(parts: Iterable[Vocabulary]) -> Vocabulary:
    whole = NOTHING
    for part in parts:
        whole |= part
    return whole


def with_attribute(
    name: str, values: Iterable[str] | None, place: Place | None = None
) -> Vocabulary:
    """One attribute with these values, or with any. `place` is where it is certainly set."""
    listed: list[str | None] = [None] if values is None else [*values] or [""]
    is_packed = name.lower() == "feats" or all(_is_feature_list(value) for value in listed)
    return Vocabulary(
        values=frozenset((name, v) for v in (listed if len(listed) <= _MOST_VALUES else [None])),
        packed=frozenset([(name, place)] if place and is_packed else []),
    )


def _is_feature_list(value: str | None) -> bool:
    pairs = (value or "").split("|")
    return value == "_" or all(pair[:1].isupper() and "=" in pair for pair in pairs)


def vocabulary_of(value: Any, depth: int = 0) -> Vocabulary:
    """The items that a rule can make of a value which the top level has computed."""
    kind = type_name(value)
    if kind in ("string", "number", "boolean", "nil"):
        return ANY_LABEL
    if kind in ("array", "set") and depth < 4 and len(value) <= _MOST_VALUES:
        return united({vocabulary_of(part, depth + 1) for part in value})
    if kind == "struct" and depth < 4 and len(value) <= _MOST_VALUES:
        return ANY_LABEL | _of_struct(value, depth)
    if kind == "wfst":
        return ANY_LABEL | _of_machine(value)
    match type(value).__name__:
        case "Lookup":
            return vocabulary_of(value.lexicon)
        case "Lexicon":
            return _of_lexicon(value)
        case "TransducerLexicon":
            meanings = [("lemma", None), ("tags", None)]
            meanings += [pair for tag in value.tags for pair in tag.attrs.items()]
            return ANY_LABEL | united(with_attribute(*pair) for pair in meanings)
    return ANYTHING


def lexicons_by_rule(steps: Iterable[Any]) -> dict[Place, Vocabulary]:
    """For the place of each compiled rule whose left side is a lexicon, that lexicon's entries."""
    found: dict[Place, Vocabulary] = {}
    entries = cache(vocabulary_of)
    pending, seen = list(steps), set()
    while pending:
        if (step := pending.pop()) in seen:
            continue
        seen.add(step)
        pending += getattr(step, "steps", ())
        for rule in getattr(getattr(step, "rules", None), "rules", ()):
            pending += [part.step for _, _, part, _ in rule.template]
            pending.append(getattr(rule.finder, "step", None))
            if rule.lookup is not None:
                place = rule.origin.place
                found[place] = found.get(place, NOTHING) | entries(rule.lookup.lexicon)
    return found


def _of_struct(struct: Mapping[str, Any], depth: int) -> Vocabulary:
    pairs = [(name, text(v) if type(v) in (str, int) else None) for name, v in struct.items()]
    inner = united({vocabulary_of(part, depth + 1) for part in struct.values()})
    return Vocabulary(values=frozenset(pairs)) | inner


def _of_machine(machine: Any) -> Vocabulary:
    tested = (label for label in machine.labels if label.has_tests)
    tests = {test for label in tested for cube in label.cubes for test, _ in cube.tests}
    return united(with_attribute(t.attr, getattr(t, "values", None)) for t in tests if t.attr)


def _of_lexicon(lexicon: Any) -> Vocabulary:
    """`tags` holds the columns that have few values, and `fields` the others."""
    tags, fields = lexicon.tags.views[1], lexicon.fields.views[1]
    if not lexicon.entries.size:
        return ANYTHING  # it stands in for a list that the user may give
    # A string that no entry uses is the name of an empty column, which may be such a list's too.
    unused = set(range(lexicon.strings.size)).difference(tags, fields)
    columns: dict[int, list[str] | None] = dict.fromkeys(unused.union(fields[::2]))
    for name, value in set(zip(tags[::2], tags[1::2], strict=True)):
        if (values := columns.setdefault(name, [])) is not None:
            values.append(lexicon.string(value))
    return united(
        with_attribute(lexicon.string(name), values, lexicon.place)
        for name, values in columns.items()
    )
