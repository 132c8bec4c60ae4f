"""One identification rule, as the transducer from its matches to its outputs.

Each path through the right side is compiled by itself. If it does not depend on the match, it is
a Cartesian product. If it goes through the match once, item by item, it is a transducer over the
left side, which may be cyclic. Otherwise the matches are listed, each with its output, and so they
must be finitely many.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from sumo import wfst
from sumo.doc.identify.rules import Part, Template
from sumo.doc.matching.flat_patterns import runnable
from sumo.errors import SumoWarning
from sumo.lang.grammars.as_transducer.item_tapes import (
    GAP,
    ITEM,
    NOTHING,
    Input,
    NotRational,
    chains,
    listed,
    names_of,
    require_finite,
    spaced,
    speller,
)
from sumo.lang.grammars.as_transducer.lexicon_readers import LexiconReader
from sumo.lang.grammars.assembly import RuleSource
from sumo.lang.grammars.extraction import Translation
from sumo.limits import exceeded, limit
from sumo.wfst.labels.amendments import Pair, amending, setting
from sumo.wfst.labels.label import ANY, Cube, Label, Symbol
from sumo.wfst.machine import Machine
from sumo.wfst.rational import with_loops

Row = Sequence[Symbol | None]
"""Items in a row. None is a gap."""
_LEAVES_GAP = Part("gap")


class ListedMatch(NamedTuple):
    """A match: its text, its items where they are needed, and the lexicon entry that it found."""

    text: str
    items: Row = ()
    entry: Symbol | None = None


def paths_of(template: Template) -> list[tuple[tuple[Part, ...], float]]:
    """Each way through a right side, with its weight."""
    leaving: dict[int, list[Any]] = {}
    for edge in template:
        leaving.setdefault(edge[0], []).append(edge)
    found: list[tuple[tuple[Part, ...], float]] = []
    waiting: list[tuple[int, tuple[Part, ...], float]] = [(0, (), 0.0)]
    while waiting:
        node, parts, weight = waiting.pop()
        if node == 1:
            found.append((parts, weight))
            if len(found) > limit("paths"):
                raise exceeded("paths", "the number of its outputs")
        waiting += [
            (head, (*parts, part), weight + w) for _, head, part, w in leaving.get(node, ())
        ]
    return found


def depends_on_match(part: Part) -> bool:
    return part.kind in ("text", "copy", "merge", "inner") or bool(part.spelled)


def reads_text(source: RuleSource) -> bool:
    """Whether a gap between the items of a match can make a difference to a rule."""
    parts = [part for _, _, part, _ in source.rule.template]
    return source.left is None or any(p.spelled or p.kind in ("text", "inner") for p in parts)


class RuleChange:
    """`words` are the known labels of several characters, and `inner` compiles a `-> $g`.

    With `leaves_gaps`, a rule that skips its match writes `GAP`.
    """

    def __init__(
        self,
        source: RuleSource,
        given: Input,
        words: list[str],
        leaves_gaps: bool,
        inner: Callable[[Any], Machine],
    ) -> None:
        self.rule, self.given, self.words = source.rule, given, words
        self.leaves_gaps, self.inner = leaves_gaps, inner
        self.reader = self.rule.lookup and LexiconReader(self.rule.lookup, words)
        self.left = wfst.empty() if self.reader else runnable(source.left)
        self.spells = bool(self.reader and self.rule.lookup.attribute is None)
        """Whether it has to know the characters of any label that it reads."""

    def of_nothing(self) -> Machine:
        """What the rule makes of a match of no item."""
        if (weight := self.left.final(0)) is None:
            return wfst.empty()
        return chains(
            (_written(row), weight + cost + more)
            for parts, cost in paths_of(self.rule.template)
            for row, more in self._outputs(parts, ListedMatch(""))
        )

    def of_items(self) -> Machine:
        """What the rule makes of its other matches."""
        if isinstance(self.rule.action, Translation):
            pairs = wfst.convert(self.rule.action.machine, wfst.TROPICAL)
            return wfst.compose(self._matches, with_loops(pairs, [(GAP, None, False)]))
        fixed, changes = [], []
        for parts, weight in paths_of(self.rule.template):
            if self.leaves_gaps and [part.kind for part in parts] == ["skip"]:
                parts = (_LEAVES_GAP,)
            if any(map(depends_on_match, parts)):
                changes.append(wfst.weighted(self._dependent(parts), weight))
            else:
                fixed.append((_written(self._fixed(parts)), weight))
        if fixed:
            changes.append(wfst.cross(self._matches, wfst.project(chains(fixed), "lower")))
        return wfst.optimize(wfst.union(wfst.empty(), *changes))

    @cached_property
    def _matches(self) -> Machine:
        """The automaton of the matches of one item or more, with their gaps and weights."""
        if self.reader:
            return self.reader.matches()
        if self.given.gaps:
            return spaced(self.left, GAP)
        return wfst.intersect(self.left, wfst.repeat(ITEM, 1))

    @cached_property
    def _several(self) -> Machine:
        """The matches of two items or more."""
        return wfst.difference(self._matches, ITEM)

    def _fixed(self, parts: Iterable[Part]) -> Row:
        return next(self._outputs(tuple(parts), ListedMatch("")))[0]

    def _dependent(self, parts: tuple[Part, ...]) -> Machine:
        at, *others = [n for n, part in enumerate(parts) if depends_on_match(part)]
        part = parts[at]
        if self.given.shares_spans:
            self._refuse_shared_text(parts)

        def between(change: Machine) -> Machine:
            sides = parts[:at], parts[at + 1 :]
            before, after = (chains([(_written(self._fixed(side)), 0.0)]) for side in sides)
            return wfst.concat(before, change, after)

        if not others and part.kind == "inner" and not part.spelled:
            self.spells = True
            analysis = self.inner(part.step)
            letters = wfst.compose(self._matches, speller(self.words, bare=True))
            return between(wfst.compose(letters, analysis, _styling(part, [ANY])))
        if others or self.reader or (part.spelled and part.kind != "copy"):
            return self._listed(parts, self._matches)
        if part.kind == "copy":
            return between(wfst.compose(self._matches, _styling(part, self._named(part))))
        single = wfst.compose(self._matches, ITEM, _styling(part, [ANY]))
        return wfst.union(between(single), self._listed(parts, self._several))

    def _named(self, part: Part) -> list[Label]:
        """The items to copy: one name at a time, if an attribute is spelled from the name."""
        if not part.spelled:
            return [ANY]
        labels = [x for x in self.given.narrowed(self._matches).labels if x != GAP]
        names = wfst.union(wfst.empty(), *map(wfst.symbol, labels))
        found = listed(names, "it makes an attribute of each item's label")
        return list({Label.named(next(names_of(x).listed())): None for (x,), _, _ in found})

    def _refuse_shared_text(self, parts: tuple[Part, ...]) -> None:
        kinds = ("text", "inner", "copy", "merge") if self.reader else ("text", "inner")
        spells = any(p.kind in kinds or (p.spelled and p.kind != "copy") for p in parts)
        if spells and not wfst.is_empty(self.given.narrowed(self._several)):
            raise NotRational(
                "it takes the text of several items, which an earlier step may have put over the"
                " same characters, and a transducer does not see the level below",
                "Join their labels with [...] instead.",
            )

    def _listed(self, parts: tuple[Part, ...], matches: Machine) -> Machine:
        """The change of one path of the right side, from the list of the matches."""
        kinds = {part.kind for part in parts}
        needs_items = "merge" in kinds or ("copy" in kinds and not self.reader)
        if needs_items or (self.reader and not self.reader.reads_text):
            reading = self.reader.from_items if self.reader else matches
            reason = "it joins or repeats the items of a match"
            return self._table(parts, self._by_items(self.given.narrowed(reading), reason))
        reason = "it makes one label or value of the text of a match"
        if self.reader:
            texts, reading = self.reader.from_text, wfst.unweighted(matches)
        else:
            reading = self.given.narrowed(matches)
            require_finite(reading, reason)
            spelled = wfst.compose(wfst.unweighted(reading), speller(self.words))
            texts = wfst.optimize(wfst.map_labels(wfst.project(spelled, "lower"), _names_alone))
        rows = (
            (labels, ListedMatch("".join(label.name or "" for label in labels)), form, weight)
            for labels, form, weight in listed(texts, reason)
        )
        return wfst.compose(reading, speller(self.words), self._table(parts, rows))

    def _by_items(self, reading: Machine, reason: str) -> Iterator[Any]:
        is_complete = True
        for labels, form, weight in listed(reading, reason):
            items = [label.witness() for label in labels]
            if any(x != GAP and item is None for x, item in zip(labels, items, strict=True)):
                raise NotRational(f"{reason}, and the values of their attributes are not listed")
            is_complete &= all(label == GAP or label.is_exact for label in labels)
            text = "".join(item.label if item else " " for item in items)
            yield _labels(items), ListedMatch(text, items), form, weight
        if not is_complete:
            name, place = self.rule.origin
            message = (
                f"{place}: rule {name} joins or repeats items, so its transducer reads them only"
                " with the attributes that the grammar names, and no others"
            )
            warnings.warn(message, SumoWarning, stacklevel=2)

    def _table(self, parts: tuple[Part, ...], matches: Iterable[Any]) -> Machine:
        """It writes only once it has read, so that matches share their beginnings."""

        def rows() -> Iterator[tuple[list[Pair], float]]:
            for labels, found, form, weight in matches:
                read: list[Pair] = [(label, None, False) for label in labels]
                for entry, cost in self._entries(form, found.text):
                    for row, more in self._outputs(parts, found._replace(entry=entry)):
                        yield read + _written(row), weight + cost + more

        return chains(rows())

    def _entries(self, form: str, text: str) -> list[tuple[Symbol | None, float]]:
        if not self.reader:
            return [(None, 0.0)]
        entries = self.reader.lexicon.lookup(form)
        return [(Symbol(text, _sorted(dict(entry.attrs))), entry.weight) for entry in entries]

    def _outputs(self, parts: tuple[Part, ...], found: ListedMatch) -> Iterator[tuple[Row, float]]:
        rows: list[tuple[Row, float]] = [((), 0.0)]
        for part in parts:
            ways = self._analyses(part, found) if part.kind == "inner" else [(_row(part, found), 0)]
            rows = [((*row, *more), weight + cost) for row, weight in rows for more, cost in ways]
        return iter(rows)

    def _analyses(self, part: Part, found: ListedMatch) -> list[tuple[Row, float]]:
        letters = wfst.string(_labels([Symbol(character) for character in found.text]))
        outputs = wfst.project(wfst.compose(letters, self.inner(part.step)), "lower")
        return [
            ([(item := x.witness()) and _styled(item, part, found.text) for x in labels], weight)
            for labels, _, weight in listed(outputs, "it repeats what a grammar makes of a match")
        ]


def _names_alone(label: Label) -> Label:
    return label if label.name else Label([Cube(names_of(label))])


def _sorted(attrs: dict[str, Any]) -> tuple[tuple[str, tuple[str, ...]], ...]:
    kept = ((name, values) for name, values in attrs.items() if values is not None)
    return tuple(sorted((name, tuple(sorted(set(values)))) for name, values in kept))


def _labels(row: Row) -> list[Label]:
    return [GAP if item is None else Label.exactly(item) for item in row]


def _written(row: Row) -> list[Pair]:
    return [(None, label, False) for label in _labels(row)]


def _attributes(part: Part, text: str) -> dict[str, tuple[str, ...] | None]:
    """Those that a part sets, or removes with None."""
    attrs = dict(part.attrs)
    for name, transducer in part.spelled:
        results = transducer.lookdown(text) if transducer else []
        attrs[name] = (results[0][0] if results else text,)
    return attrs


def _styled(item: Symbol, part: Part, text: str) -> Symbol:
    return Symbol(item.label, _sorted(dict(item.attrs) | _attributes(part, text)))


def _styling(part: Part, labels: list[Label]) -> Machine:
    """Copies items of these labels, and gaps, with the attributes that a part gives them."""
    keeps_others = part.kind != "text"
    pairs = [amending(x, setting(_attributes(part, x.name or ""), keeps_others)) for x in labels]
    return with_loops(NOTHING, [*pairs, (GAP, GAP, True)])


def _row(part: Part, found: ListedMatch) -> Row:
    """What a part writes for a match, as `doc.identify.right_sides` does it."""
    if part.kind in ("skip", "gap"):
        return [None] if part.kind == "gap" else []
    if part.kind == "copy" and found.entry is None:
        return [item and _styled(item, part, item.label) for item in found.items]
    item = found.entry if part.kind == "copy" else None
    if part.kind == "merge":
        items = list(filter(None, found.items))
        united: dict[str, Any] = {}
        for name, values in (pair for each in items for pair in each.attrs):
            united[name] = united.get(name, ()) + values
        label = found.text if found.entry else "".join(each.label for each in items)
        item = Symbol(label, _sorted(united | dict(found.entry.attrs if found.entry else ())))
    item = item or Symbol(found.text if part.kind == "text" else part.label)
    return [_styled(item, part, found.text)]
