"""What stands on the tapes of a grammar's transducer: items, and the gaps that skipping leaves."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import product
from math import prod

from sumo import wfst
from sumo.errors import ScriptError
from sumo.limits import exceeded, limit
from sumo.wfst.labels.amendments import Pair, amending, setting
from sumo.wfst.labels.label import ANY, Cube, Label, Names
from sumo.wfst.labels.names import LAST_CODE
from sumo.wfst.machine import Arc, Machine
from sumo.wfst.rational import with_loops, without_amendments

GAP = Label.marker("gap")
"""Stands between two steps of a sequence where items were skipped. It reads as a space."""
CHARACTER = Label([Cube(Names(((0, LAST_CODE),)))])
SPACE = Label.named(" ")
ITEM, NOTHING = wfst.symbol(ANY), wfst.epsilon()


class NotRational(ScriptError):
    """The reason why a rule has no transducer. Whoever knows the rule adds its name."""


def copying(labels: Iterable[Label]) -> list[Pair]:
    return [(label, label, True) for label in labels]


def deleting(label: Label) -> Machine:
    return chains([([(label, None, False)], 0.0)])


def chains(rows: Iterable[tuple[Sequence[Pair], float]], loops: bool = False) -> Machine:
    """The trie of some weighted paths. With `loops`, any number of them in a row."""
    states: dict[Hashable, int] = {}
    arcs: list[tuple[int, Arc]] = []
    finals = {0: 0.0} if loops else {}
    for count, (pairs, weight) in enumerate(rows):
        if count == limit("paths"):
            raise exceeded("paths", "the number of its matches and outputs")
        state = 0
        for pair in pairs[:-1] if loops else pairs:
            if (state, pair) not in states:
                states[state, pair] = len(states) + 1
                arcs.append((state, Arc(*pair[:2], 0.0, len(states), pair[2])))
            state = states[state, pair]
        if loops:
            arcs.append((state, Arc(*pairs[-1][:2], weight, 0, pairs[-1][2])))
        else:
            finals[state] = min(weight, finals.get(state, weight))
    return wfst.build(arcs, finals)


def spaced(machine: Machine, written: Label | None) -> Machine:
    """A machine that also reads a gap between any two items, and writes `written` for it."""
    item = wfst.concat(wfst.repeat(wfst.symbol(GAP), 0, 1), ITEM)
    looping = with_loops(machine, [(GAP, written, written == GAP)])
    return wfst.compose(wfst.concat(ITEM, wfst.closure(item)), looping)


def with_single_gaps(machine: Machine) -> Machine:
    """The machine, writing gaps between two items only, and one at most."""
    if GAP not in machine.labels:
        return machine
    dropped = wfst.closure(deleting(GAP))
    gap = wfst.repeat(wfst.concat(wfst.symbol(GAP), dropped), 0, 1)
    items = wfst.concat(ITEM, wfst.closure(wfst.concat(gap, ITEM)), dropped)
    tidying = wfst.concat(dropped, wfst.repeat(items, 0, 1))
    return wfst.optimize(wfst.compose(machine, wfst.optimize(tidying)))


def filtered(allowed: Machine, rule: Machine) -> Machine:
    """The intersection of two automata, unless it would combine too many attribute tests.

    An item may pass any of the tests at once, so the combinations multiply with each rule.
    """
    tested = [
        sum(bool(cube.tests) for label in machine.labels if label.has_tests for cube in label.cubes)
        for machine in (allowed, rule)
    ]
    if prod(tested) > limit("growth"):
        what = "the number of combinations of attribute tests in the rules so far"
        raise exceeded("growth", what, "Compile fewer rules at a time.")
    return wfst.optimize(wfst.intersect(allowed, rule))


def names_of(label: Label) -> Names:
    return Names.union([cube.names for cube in label.cubes])


def require_finite(machine: Machine, reason: str) -> None:
    """Refuse a machine that reads infinitely many strings of labels."""
    if wfst.path_count(machine) is None:
        hint = "Give the item a fixed label, copy the match with `...`, or bound the repetition."
        raise NotRational(f"{reason}, and its matches have no bound on their length", hint)
    if any(x.name is None and names_of(x).others for x in wfst.project(machine, "upper").labels):
        hint = "List the items that the rule reads, or copy them with `...`."
        raise NotRational(f"{reason}, and it matches items of any label", hint)


def listed(machine: Machine, reason: str) -> Iterator[tuple[tuple[Label, ...], str, float]]:
    """Each path of a machine: its upper labels, one name to a label; its lower text; its weight.

    `reason` says why the rule needs them listed.
    """
    require_finite(machine, reason)
    budget = limit("paths")
    for path in wfst.paths(machine, "its matches"):
        sizes = [1 if x.name or x == GAP else names_of(x).size for x in path.upper]
        if (budget := budget - prod(filter(None, sizes))) < 0:
            raise exceeded("paths", f"{reason}, and the number of its matches")
        text = "".join(x.name or names_of(x).single or "" for x in path.lower)
        for labels in product(*map(_one_by_one, path.upper)):
            yield labels, text, path.weight


def _one_by_one(label: Label) -> list[Label]:
    """A label with finitely many names, as labels of one name and one set of tests."""
    if label.name is not None or label.marks:
        return [label]
    parts = (Label.named(n) & Label([cube]) for cube in label.cubes for n in cube.names.listed())
    return [part for part in parts if not part.is_empty]


class Input:
    """What a step is known to read: the items that `before` writes, or any items if it is None.

    `shares_spans` says that two neighbouring items may lie over the same text.
    """

    def __init__(self, before: Machine | None = None, shares_spans: bool = False) -> None:
        self.shares_spans = shares_spans
        self.labels, self.gaps = [ANY], False
        if before is not None:
            plain = without_amendments(before)
            copied, _, written = ([plain.table[n] for n in side if n] for side in plain.used)
            built = (Label.exactly(s) if (s := x.witness()) else x for x in written)
            labels = dict.fromkeys([*copied, *built])
            self.gaps = GAP in labels
            self.labels = [label for label in labels if not label.marks]

    def narrowed(self, machine: Machine) -> Machine:
        """The part of a machine that reads what can come."""
        return wfst.compose(self._anything, machine)

    @cached_property
    def _anything(self) -> Machine:
        return with_loops(NOTHING, copying([*self.labels, GAP]))


def words_of(labels: Iterable[Label]) -> list[str]:
    """The names of several characters that some labels mention."""
    return sorted({word for label in labels for cube in label.cubes for word in cube.names.words})


def writing(text: Iterable[str]) -> list[Pair]:
    return [(None, Label.named(character), False) for character in text]


def speller(words: Iterable[str], bare: bool = False) -> Machine:
    """From items to the characters of their text. It reads single characters and these words.

    With `bare`, a character loses its attributes.
    """
    character = amending(CHARACTER, setting({}, False)) if bare else (CHARACTER, CHARACTER, True)
    rows: list[list[Pair]] = [[character], [(GAP, SPACE, False)]]
    # The word is read last, so that the characters choose among the words.
    rows += [[*writing(word), (Label.named(word), None, False)] for word in words]
    return chains(((row, 0.0) for row in rows), loops=True)
