"""Which matches of a grammar's rules may cover an input, worked out with brackets.

This is the marker construction of Kaplan and Kay (1994), with Karttunen's (1996) filters for the
longest match. The input is cut into matches, each between an opening bracket that names its rule
and a closing one. Three machines are composed:

1. a rewrite rule inserts the brackets, where the rules' contexts hold, and pays for the contexts;
2. an automaton accepts the strings that are wholly covered, less those in which a match was chosen
   against a rule of higher priority, or against a longer or a shorter match;
3. a transducer replaces each match by its rule's output, and deletes the brackets.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from sumo import wfst
from sumo.lang.grammars.as_transducer.item_tapes import (
    GAP,
    ITEM,
    NOTHING,
    copying,
    deleting,
    filtered,
)
from sumo.wfst.labels.label import ANY, EDGE, MATCHED, Label
from sumo.wfst.machine import Machine
from sumo.wfst.rational import with_loops

CLOSE = Label.marker("close")
HERE = Label.marker("here")
Contexts = tuple[tuple[Machine | None, Machine | None], ...]
ANYWHERE: Contexts = ((None, None),)


class Case(NamedTuple):
    """One rule's matches of some items, or else (`inserts`) its match of no item.

    `change` takes a match to its outputs. `blockers` are the numbers of the cases that keep this
    one from being tried where they match. An `obligatory` match may not be passed over by copying.
    """

    change: Machine
    inserts: bool = False
    contexts: Contexts = ANYWHERE
    strategy: str = "all"
    obligatory: bool = False
    blockers: tuple[int, ...] = ()


class Tiling:
    """With `copies`, unmatched items are copied. With `gaps`, the input may hold `GAP`."""

    def __init__(self, cases: Sequence[Case], copies: bool, gaps: bool) -> None:
        self.cases, self.copies = list(cases), copies
        self.gaps = [GAP] if gaps else []
        # Copying an item, and inserting nothing, have brackets too, so that they can be forbidden.
        self.copy = self._add(Case(ITEM)) if copies else None
        inserts = any(case.inserts for case in cases)
        self.no_insertion = self._add(Case(NOTHING, True)) if inserts else None
        self.openers = [Label.marker(f"open {number}") for number in range(len(self.cases))]
        self.brackets = [*self.openers, CLOSE]
        self.domains = [_domain(case.change) for case in self.cases]
        self.anything = _any_of([ANY, EDGE, *self.brackets, *self.gaps])

    def _add(self, case: Case) -> int:
        self.cases.append(case)
        return len(self.cases) - 1

    def transducer(self) -> Machine:
        return self.writing([case.change for case in self.cases])

    def writing(self, changes: Sequence[Machine]) -> Machine:
        """The transducer that applies, to each match, the machine of that case's number."""
        gaps = map(wfst.symbol, self.gaps)
        return self.replaced(wfst.closure(wfst.union(self.replacing_one(changes), *gaps)))

    def replacing_one(self, changes: Sequence[Machine]) -> Machine:
        """From one match, in its brackets, to what the machine of its case's number makes of it."""
        parts = [
            wfst.concat(deleting(opener), change, deleting(CLOSE))
            for opener, change in zip(self.openers, changes, strict=True)
        ]
        return wfst.union(wfst.empty(), *parts)

    def replaced(self, replacing: Machine, markers: Iterable[Label] = ()) -> Machine:
        """Brackets an input, in which `markers` may stand anywhere, and gives it to `replacing`."""
        chosen = with_loops(self._chosen, copying(markers)) if markers else self._chosen
        whole = wfst.optimize(wfst.concat(deleting(EDGE), replacing, deleting(EDGE)))
        return wfst.optimize(wfst.compose(chosen, whole))

    @cached_property
    def _chosen(self) -> Machine:
        """From an input to each of its bracketings that the rules allow."""
        allowed = wfst.optimize(self._covered())
        for number, case in enumerate(self.cases):
            for forbidden in self._forbidden(number, case):
                allowed = filtered(allowed, wfst.difference(self.anything, forbidden))
        return wfst.optimize(wfst.compose(self._bracketing(), allowed))

    def _bracketing(self) -> Machine:
        """Puts each case's brackets around any items that stand in one of its contexts."""
        rules = [
            wfst.RewriteRule(
                NOTHING if case.inserts else wfst.repeat(ITEM, 1),
                wfst.string([opener, CLOSE] if case.inserts else [opener, MATCHED, CLOSE]),
                case.contexts,
                "<->",
                optional=True,
            )
            for opener, case in zip(self.openers, self.cases, strict=True)
        ]
        inside = with_loops(wfst.rewrite(*rules) if rules else NOTHING, copying(self.gaps))
        edge = wfst.invert(deleting(EDGE))
        return wfst.concat(edge, inside, edge)

    def _covered(self) -> Machine:
        """Matches from edge to edge, with one insertion or none at each place between them."""
        tiles: dict[bool, list[Machine]] = {False: [wfst.empty()], True: []}
        for opener, case, domain in zip(self.openers, self.cases, self.domains, strict=True):
            tiles[case.inserts].append(wfst.concat(wfst.symbol(opener), domain, wfst.symbol(CLOSE)))
        between = wfst.union(*tiles[True] or [NOTHING])
        gap = wfst.union(NOTHING, *map(wfst.symbol, self.gaps))
        matches = wfst.closure(wfst.concat(between, gap, wfst.union(*tiles[False])))
        return wfst.concat(wfst.symbol(EDGE), matches, between, wfst.symbol(EDGE))

    def _forbidden(self, number: int, case: Case) -> Iterator[Machine]:
        """The bracketings that a case rules out, by having a match that they do not use."""
        opener, domain = wfst.symbol(self.openers[number]), self.domains[number]
        blocked = [n for n, other in enumerate(self.cases) if number in other.blockers]
        if rivals := [self.openers[n] for n in blocked if self._compete(number, n)]:
            yield self._match_after(_one_of(rivals), number)
        if case.strategy == "longest" and not case.inserts:
            closed = wfst.concat(_any_of([ANY, *self.gaps]), wfst.symbol(CLOSE))
            going_on = wfst.concat(closed, self.anything, ITEM, self.anything)
            longer = wfst.intersect(self._ignoring(domain, self.brackets), going_on)
            yield self._in_context(case, wfst.concat(opener, longer))
        if case.strategy == "shortest" and not case.inserts:
            unclosed = wfst.concat(_one_of([ANY, *self.gaps]), self.anything)
            yield self._in_context(case, wfst.concat(opener, domain), unclosed)
        if self.copies and case.obligatory:
            yield self._passed_over(number, case)

    def _passed_over(self, number: int, case: Case) -> Machine:
        """The bracketings that leave out an insertion, or copy a match, which no rule blocks."""
        passing = self.no_insertion if case.inserts else self.copy
        assert passing is not None
        start = wfst.string([HERE, self.openers[passing]])
        if case.inserts or case.strategy != "all":
            found = self._match_after(start, number)
        else:
            # The match is harmless once another has taken one of its items.
            idle = [x for x, other in zip(self.openers, self.cases, strict=True) if other.inserts]
            copied = self._ignoring(self.domains[number], [*idle, self.openers[passing], CLOSE])
            found = self._in_context(case, wfst.concat(start, copied))
        for blocker in case.blockers:
            if self._compete(number, blocker):
                found = wfst.optimize(wfst.difference(found, self._match_after(start, blocker)))
        return wfst.substitute(found, {HERE: NOTHING}.get)

    def _match_after(self, start: Machine, number: int) -> Machine:
        """The strings in which some brackets stand where a case has a match."""
        case, match = self.cases[number], self._ignoring(self.domains[number], self.brackets)
        gap = wfst.repeat(wfst.concat(wfst.symbol(CLOSE), _one_of(self.gaps)), 0, 1)
        return self._in_context(case, wfst.concat(start, NOTHING if case.inserts else gap, match))

    def _in_context(self, case: Case, middle: Machine, rest: Machine | None = None) -> Machine:
        """The strings that hold `middle` in a context of the case, followed by a `rest`."""
        parts = []
        for sides in case.contexts:
            left, right = (
                self._ignoring(wfst.unweighted(side or NOTHING), [*self.brackets, *self.gaps])
                for side in sides
            )
            after = wfst.concat(right, self.anything)
            after = wfst.intersect(after, rest) if rest else after
            parts.append(wfst.concat(self.anything, left, middle, after))
        return wfst.union(*parts)

    def _ignoring(self, machine: Machine, markers: list[Label]) -> Machine:
        return with_loops(machine, copying(markers)) if machine.arc_count else machine

    def _compete(self, one: int, other: int) -> bool:
        """Whether two cases could have matches from one place. It saves building many filters."""
        if self.cases[one].inserts or self.cases[other].inserts:
            return True
        return not wfst.is_empty(wfst.intersect(self._openings[one], self._openings[other]))

    @cached_property
    def _openings(self) -> list[Machine]:
        rest = _any_of([ANY, *self.gaps])
        return [wfst.concat(domain, rest) for domain in self.domains]


def _domain(change: Machine) -> Machine:
    return wfst.optimize(wfst.unweighted(wfst.project(change, "upper")))


def _one_of(labels: Iterable[Label]) -> Machine:
    return wfst.build(((0, wfst.Arc(x, x, 0.0, 1, True)) for x in labels), {1: 0.0})


def _any_of(labels: Iterable[Label]) -> Machine:
    return with_loops(NOTHING, copying(labels))
