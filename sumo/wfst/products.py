"""Operations that run two machines side by side, and the complement that difference needs."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial, reduce
from math import inf
from typing import Any, NamedTuple

from sumo.errors import LimitError, SumoError
from sumo.limits import exceeded, limit
from sumo.wfst.composition import Composer
from sumo.wfst.determinization import expanded
from sumo.wfst.fst import COPY, EPSILON, Fst
from sumo.wfst.labels.amendments import Pair, composed
from sumo.wfst.labels.label import ANY, Label
from sumo.wfst.machine import Alphabet, Machine, alike, explore, require_automata
from sumo.wfst.minterms import refine
from sumo.wfst.optimization import ARCS_PER_STATE, compact, minimize, optimize
from sumo.wfst.rational import concat, trim
from sumo.wfst.semirings import TROPICAL

ALIGNED = 50_000
"""Past this many pairs of arcs, a cartesian product no longer pairs symbols one to one."""
DONE = -1
LONG_CASCADE = 32
"""From this many machines on, a cascade is composed by pairs."""
RAW_GROWTH, GROWTH = 16, 2
"""How many times the states of its two machines a pair may have, before and after optimising."""


def compose(first: Machine, *others: Machine) -> Machine:
    """The lower side of each machine against the upper side of the next. The result is trim.

    An arc that writes a symbol builds exactly that symbol, so `a:b` does not feed `b@x=1`.
    In a cascade of three or more, the intermediate results are optimised.
    """
    groups = [_Group(other) for other in others]
    if len(others) >= LONG_CASCADE and _may_regroup([first, *others]):
        groups = _joined(groups)
    waiting = groups[::-1]
    while waiting:
        other, halves = waiting.pop()
        try:
            if first.has_flags:
                first = first.keeping_flags(partial(_compose, right=other), "upper")
            else:
                first = other.keeping_flags(partial(_compose, first), "lower")
        except LimitError:
            if not halves:
                raise
            waiting += reversed(halves)
        else:
            first = optimize(first) if waiting else first
    return first


class _Group(NamedTuple):
    """Some neighbours of a cascade, composed. The two halves serve if the whole is too much."""

    machine: Machine
    halves: tuple["_Group", ...] = ()


def _may_regroup(machines: list[Machine]) -> bool:
    """Composition is associative on names. With attributes, what an arc builds depends on order."""
    return len({machine.semiring for machine in machines}) == 1 and not any(
        machine.has_flags or machine.amends or any(label.has_tests for label in machine.labels)
        for machine in machines
    )


def _joined(groups: list[_Group]) -> list[_Group]:
    """A shorter cascade, made by composing neighbours as merge sort joins its runs.

    Adding n rules one by one optimises their growing result n times, which is quadratic. Here each
    rule takes part in log n compositions. Neighbours whose product would be large stay apart: the
    machines before them may rule out most of it.
    """
    if len(groups) == 1:
        return groups
    middle = len(groups) // 2
    (*before, left), (right, *after) = _joined(groups[:middle]), _joined(groups[middle:])
    states = left.machine.states + right.machine.states
    with suppress(SumoError):
        both = optimize(_compose(left.machine, right.machine, RAW_GROWTH * states))
        if both.states <= GROWTH * states:
            return [*before, _Group(both, (left, right)), *after]
    return [*before, left, right, *after]


def _compose(left: Machine, right: Machine, most_states: float = inf) -> Machine:
    left, right = alike([left, right])
    if left.amends or right.amends:
        return _compose_pairs(left, right)
    alphabet = Alphabet()
    operands = [(machine.fst, alphabet.adopt(machine)) for machine in (left, right)]
    table = alphabet.table

    def meet(lower: int, copied: bool, upper: int) -> int:
        if not copied and (built := table[lower].witness()) is not None:
            return lower if table[upper].matches(built) else EPSILON
        common = table[lower] & table[upper]
        return EPSILON if common.is_empty else alphabet.number(common)

    return Machine(_product(operands, table, table[1:], meet, most_states), table)


def _product(
    operands: list[Any], table: list[Any], matched: list[Label], meet: Any, most_states: float = inf
) -> Fst:
    """Run the kernel. `matched` has, for each entry of the table, the label that it is met on."""
    names: dict[object, int] = {None: 1}
    keys = [0, *(names.setdefault(_single_letter(label), len(names) + 1) for label in matched)]
    fst = Composer(operands[0], operands[1], table, keys, meet).run(
        min(most_states, limit("states"))
    )
    if fst is None:
        raise exceeded("states", "composition", "Optimise the operands, or apply them one by one.")
    return fst.trimmed()


class _Pairs(NamedTuple):
    """What the kernel takes for one label, in `_compose_pairs`."""

    pairs: list[Pair]
    name: None = None


def _compose_pairs(left: Machine, right: Machine) -> Machine:
    """Composition in which the result of two arcs depends on all four of their labels.

    Each arc's pair of labels is given to the kernel as one label, and taken apart afterwards.
    """
    table: list[Any] = [_Pairs([(None, None, False)])]
    matched: list[Label] = []

    def encoded(machine: Machine, side: int) -> Fst | None:
        def pieces(upper: int, lower: int) -> list[tuple[int, int]]:
            pair: Any = machine.pair(upper, lower)
            table.append(_Pairs([pair]))
            matched.append((pair[0] if pair[side] and pair[side].amendment else pair[side]) or ANY)
            number = len(matched)
            return [(number, COPY) if pair[side] else (number * side, number * (1 - side))]

        return expanded(machine.fst, pieces, machine.arc_count)

    def meet(first: int, _: bool, second: int) -> int:
        if not (pairs := composed(table[first].pairs[0], table[second].pairs[0])):
            return EPSILON
        table.append(_Pairs(pairs))
        return len(table) - 1

    encodings = encoded(left, 1), encoded(right, 0)
    fst = _product([(each, list(range(len(table)))) for each in encodings], table, matched, meet)
    alphabet = Alphabet(x for m in (left, right) for x in m.table[1:] if len(x.name or "") > 1)

    def decoded(upper: int, lower: int) -> list[tuple[int, int]]:
        return [alphabet.pair(*pair) for pair in table[upper or lower].pairs]

    if (result := expanded(fst, decoded, ARCS_PER_STATE * limit("states"))) is None:
        raise exceeded("states", "composition")
    return Machine(result, alphabet.table)


def _single_letter(label: Label) -> object:
    """The one name or marker that a label holds. None if it holds several."""
    if len(label.marks) == 1 and not label.cubes:
        return label.marks
    if label.name is not None or len(label.cubes) != 1 or label.marks:
        return label.name
    return next(iter(label.cubes)).names.single


def intersect(first: Machine, *others: Machine) -> Machine:
    """The strings that all the automata accept, with the product of their weights."""
    require_automata("intersection", first, *others)
    return reduce(_compose, others, first)


def difference(kept: Machine, removed: Machine) -> Machine:
    """The strings of one automaton, with their weights, that another does not accept."""
    require_automata("difference", kept, removed)
    marks = [label for label in kept.labels if label.marks]
    outside = _complement(removed, Label.union([ANY, *marks]))
    return _compose(kept, outside.having(outside.fst.reweighted(kept.fst.ring)))


def complement(machine: Machine) -> Machine:
    """Every string that an automaton does not accept, with weight one."""
    require_automata("complement", machine)
    outside = _complement(machine, ANY)
    return outside.having(outside.fst.reweighted(machine.fst.ring))


def support(machine: Machine) -> Machine:
    """The same paths with no weights. They are tropical, so that equal paths do not add up."""
    return machine.having(machine.fst.reweighted(TROPICAL.code))


def _complement(machine: Machine, universe: Label) -> Machine:
    machine = support(machine)
    if any(label.has_tests for label in machine.labels):
        machine = _determinize_by_state(optimize(machine))
    else:
        machine = minimize(machine)
    total = _completed(machine, universe)
    fst = Fst(TROPICAL.code)
    for state in range(total.states):
        for arc in total.fst.arcs(state):
            # Markers are no part of the complement, unless they are asked for.
            if total.table[arc[0]].marks <= universe.marks:
                fst.add(*arc)
        fst.close(TROPICAL.one if total.final(state) is None else TROPICAL.zero)
    return trim(total.having(fst))


def _determinize_by_state(machine: Machine) -> Machine:
    """The subset construction, cutting apart only the labels of each subset (Veanes et al. 2010).

    Tests are independent of one another, so cutting them all at once would be exponential.
    """
    alphabet, table = Alphabet(), machine.table

    @cache
    def cut(groups: tuple[frozenset[int], ...]) -> list[tuple[int, list[int]]]:
        """The pieces that some unions of labels make, each with the unions that hold it."""
        unions = [Label(cube for n in group for cube in table[n].cubes) for group in groups]
        pieces = refine(ANY, list(enumerate(unions)))
        return [(alphabet.number(piece), holders) for piece, holders in pieces if holders]

    def leaving(states: frozenset[int]) -> Iterator[tuple[int, int, float, frozenset[int]]]:
        entering: dict[int, set[int]] = {}
        marked: dict[str, set[int]] = {}
        for state in sorted(states):
            for upper, _, _, target in machine.fst.arcs(state):
                if table[upper].cubes:
                    entering.setdefault(target, set()).add(upper)
                for mark in table[upper].marks:
                    marked.setdefault(mark, set()).add(target)
        targets: dict[frozenset[int], list[int]] = {}
        for target, labels in entering.items():
            targets.setdefault(frozenset(labels), []).append(target)
        groups = tuple(sorted(targets, key=sorted))
        for label, holders in cut(groups):
            reached = frozenset(target for n in holders for target in targets[groups[n]])
            yield label, COPY, TROPICAL.one, reached
        for mark in sorted(marked):
            yield marker(mark), COPY, TROPICAL.one, frozenset(marked[mark])

    @cache
    def marker(mark: str) -> int:
        return alphabet.number(Label.marker(mark))

    def final(states: frozenset[int]) -> float:
        return min(map(machine.fst.final, states))

    return Machine(explore(frozenset([0]), leaving, final, TROPICAL, "complement"), alphabet.table)


def _apart(label: Label) -> list[Label]:
    """The symbols of a label, if it has any, and each of its markers."""
    if not label.marks:
        return [label] if label.cubes else []
    return _apart(Label(label.cubes)) + [Label.marker(mark) for mark in sorted(label.marks)]


def complete(machine: Machine) -> Machine:
    """An automaton with an arc for every symbol from every state, by way of a dead state."""
    require_automata("completion", machine)
    return _completed(machine, ANY)


def _completed(machine: Machine, universe: Label) -> Machine:
    ring, alphabet, fst = machine.semiring, Alphabet(machine.table), Fst(machine.fst.ring)
    dead, needed = machine.states, False
    rests: dict[frozenset[int], list[int]] = {}
    for state in range(machine.states + 1):
        if state == dead and not needed:
            break
        arcs = machine.fst.arcs(state) if state != dead else []
        present = frozenset(arc[0] for arc in arcs) - {EPSILON}
        if present not in rests:
            rest = universe - Label.union(machine.table[n] for n in present)
            rests[present] = [alphabet.number(label) for label in _apart(rest)]
        needed = needed or bool(rests[present])
        for arc in arcs + [(n, COPY, ring.one, dead) for n in rests[present]]:
            fst.add(*arc)
        fst.close(machine.fst.final(state) if state != dead else ring.zero)
    return Machine(fst, alphabet.table)


def cross(upper: Machine, lower: Machine) -> Machine:
    """Every string of one automaton over every string of another, paired from the left.

    >>> from sumo.wfst import string
    >>> cross(string("abcd"), string("xyz")).lookup("xyz")
    [('abcd', 0.0)]
    """
    require_automata("the cartesian product", upper, lower)
    upper, lower = (compact(machine) for machine in alike([upper, lower]))
    if upper.arc_count * lower.arc_count > ALIGNED:
        return concat(_one_sided(upper, True), _one_sided(lower, False))
    ring, alphabet = upper.semiring, Alphabet()
    for machine in upper, lower:
        alphabet.adopt(machine)

    def steps(machine: Machine, state: int) -> list[tuple[Label | None, float, int]]:
        """A machine's arcs. Once it has stopped, it can only wait for the other."""
        if state == DONE:
            return [(None, ring.one, DONE)]
        stop = [] if (weight := machine.final(state)) is None else [(None, weight, DONE)]
        return [(machine.table[n], w, to) for n, _, w, to in machine.fst.arcs(state)] + stop

    def leaving(state: tuple[int, int]) -> Iterator[tuple[int, int, float, tuple[int, int]]]:
        below = steps(lower, state[1])
        for top, top_weight, top_target in steps(upper, state[0]):
            for bottom, weight, target in below:
                if top or bottom:
                    pair = alphabet.pair(top, bottom, False)
                    yield *pair, ring.times(top_weight, weight), (top_target, target)

    def final(state: tuple[int, int]) -> float:
        top, bottom = (
            ring.one if q == DONE else m.fst.final(q)
            for m, q in zip((upper, lower), state, strict=True)
        )
        return ring.times(top, bottom)

    fst = explore((0, 0), leaving, final, ring, "the cartesian product")
    return Machine(fst.trimmed(), alphabet.table)


def _one_sided(machine: Machine, upper: bool) -> Machine:
    def pieces(label: int, _: int) -> list[tuple[int, int]]:
        return [(label, EPSILON) if upper else (EPSILON, label)]

    fst = expanded(machine.fst, pieces, machine.arc_count)
    assert fst is not None
    return machine.having(fst)
