"""Finding paths: all of them, the best, those near the best, or some at random."""

from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from itertools import chain, count, pairwise
from math import exp, inf
from typing import TYPE_CHECKING, NamedTuple

from sumo.errors import LimitError, ScriptError
from sumo.limits import exceeded, limit
from sumo.wfst import distance
from sumo.wfst.fst import COPY, EPSILON, Fst
from sumo.wfst.labels.amendments import Pair
from sumo.wfst.labels.label import Label
from sumo.wfst.machine import Machine
from sumo.wfst.optimization import compact, determinize, optimize
from sumo.wfst.products import cross, support
from sumo.wfst.rational import (
    concat,
    empty,
    is_empty,
    map_pairs,
    string,
    trim,
    union,
    weighted,
    without_amendments,
)
from sumo.wfst.semirings import TROPICAL, Semiring
from sumo.wfst.walker import tidy

if TYPE_CHECKING:
    from random import Random

Labels = tuple[Label, ...]
WANDERING = 200
"""After this many steps a random path takes the shortest way to its end."""


class Path(NamedTuple):
    """The labels along a path, without epsilons. A class stays one label."""

    upper: Labels
    lower: Labels
    weight: float

    @property
    def upper_text(self) -> str:
        return _text(self.upper)

    @property
    def lower_text(self) -> str:
        return _text(self.lower)

    def __str__(self) -> str:
        same = self.upper == self.lower
        return self.upper_text if same else f"{self.upper_text}:{self.lower_text}"


def _text(labels: Labels) -> str:
    return "".join(label.name or str(label.witness() or label) for label in labels)


class MachineSize(NamedTuple):
    states: int
    arcs: int
    paths: int | None
    """None if the machine is cyclic."""

    def __str__(self) -> str:
        def counted(number: int | None, noun: str) -> str:
            if number is None:
                return "cyclic"
            if number.bit_length() > 200:
                return f"over 10^{int((number.bit_length() - 1) * 0.30102999)} {noun}s"
            return f"{number} {noun}{'' if number == 1 else 's'}"

        return ", ".join(map(counted, self, ("state", "arc", "path")))


def signature(machine: Machine) -> MachineSize:
    return MachineSize(machine.states, machine.arc_count, path_count(machine))


def path_count(machine: Machine) -> int | None:
    """The number of full paths, or None if they are infinitely many."""
    return machine.fst.trimmed().path_count()


def total_weight(machine: Machine) -> float:
    """The sum of the weights of all paths: in the tropical semiring, the least."""
    return tidy(machine.fst.ring, distance.total(machine.fst.trimmed()))


def _ranked(found: Iterable[Path], ring: Semiring) -> list[Path]:
    tidied = (Path(upper, lower, tidy(ring.code, weight)) for upper, lower, weight in found)
    return sorted(tidied, key=lambda p: (ring.rank(p.weight), len(p.upper) + len(p.lower), str(p)))


def paths(machine: Machine, what: str = "paths") -> list[Path]:
    """Each pair of strings once, with its weight: best first, then shortest, then alphabetically.

    `what` names the paths in the error raised when they are endless or too many.
    """
    machine, ring = compact(without_amendments(machine)), machine.semiring
    if (number := machine.fst.path_count()) is None:
        raise LimitError(
            f"the {what} are endless, so they pass the limit of {limit('paths'):,} (paths)",
            "A cycle makes them. Bound the repetition, or ask for the best or for random ones.",
        )
    if number > machine.arc_count:
        machine = optimize(machine)
    if (machine.fst.path_count() or 0) > limit("paths"):
        raise exceeded("paths", f"the number of {what}", "Ask for the best or for random ones.")
    sums: dict[tuple[Labels, Labels], float] = {}
    for upper, lower, weight in _walk(machine):
        sums[upper, lower] = ring.plus(sums.get((upper, lower), ring.zero), weight)
    return _ranked((Path(*pair, w) for pair, w in sums.items() if w != ring.zero), ring)


def _walk(machine: Machine) -> Iterator[Path]:
    """Every path of an acyclic machine, depth first."""
    ring, table, fst = machine.semiring, machine.table, machine.fst
    uppers: list[Label] = []
    lowers: list[Label] = []
    stack = [(0, EPSILON, EPSILON, ring.one, 0)]
    while stack:
        depth, upper, lower, weight, state = stack.pop()
        uppers[depth:] = [table[upper]]
        lowers[depth:] = [table[upper if lower == COPY else lower]]
        if (final := fst.final(state)) != ring.zero:
            sides = tuple(filter(None, uppers)), tuple(filter(None, lowers))
            yield Path(*sides, ring.times(weight, final))
        stack += [(depth + 1, u, x, ring.times(weight, w), to) for u, x, w, to in fst.arcs(state)]


def _costs(machine: Machine) -> Fst:
    """The same arcs with tropical weights that rank the paths in the same order."""
    ring = machine.semiring
    return machine.fst if ring is TROPICAL else machine.fst.reweighted(TROPICAL.code, ring.cost)


class _Prefixes:
    """Numbers strings of labels as the nodes of a trie. The empty string is 0."""

    def __init__(self) -> None:
        self.numbers: dict[tuple[int, int], int] = {}
        self.steps = [(0, EPSILON)]

    def extended(self, prefix: int, label: int) -> int:
        if label == EPSILON:
            return prefix
        number = self.numbers.setdefault((prefix, label), len(self.steps))
        if number == len(self.steps):
            self.steps.append((prefix, label))
        return number

    def labels(self, prefix: int, machine: Machine) -> Labels:
        backwards = []
        while prefix:
            prefix, label = self.steps[prefix]
            backwards.append(machine.table[label])
        return tuple(reversed(backwards))


def best_paths(machine: Machine, n: int = 1) -> list[Path]:
    """The n best distinct pairs of strings, in the order of `paths`. Shorter paths win ties.

    An A* search with exact costs to go (Mohri and Riley 2002), in which no state is expanded for
    more than n distinct prefixes. Where paths add up, the machine is determinized first.
    """
    _check_count(n)
    ring = machine.semiring
    machine = without_amendments(machine)
    single = n == 1 and ring is TROPICAL
    machine = machine.having(distance.best_arcs(machine.fst)) if single else trim(machine)
    if not ring.is_idempotent:
        number = machine.fst.path_count()
        if number is not None and number <= min(5_000, limit("paths")):
            return paths(machine)[:n]
        machine = determinize(machine)
    fst, end = _costs(machine), machine.states
    costs, lengths = distance.to_the_end(fst)
    costs, lengths = [*costs, 0.0], [*lengths, -1]
    prefixes, clock = _Prefixes(), count(0, -1)
    visits: dict[int, set[tuple[int, int]]] = {}
    found: list[Path] = []
    heap = [(0.0, 0, 0, 0.0, 0, 0, (0, EPSILON), (0, EPSILON))]
    while heap and len(found) < n:
        detour, _, _, cost, length, state, above, below = heappop(heap)
        upper, lower = prefixes.extended(*above), prefixes.extended(*below)
        seen = visits.setdefault(state, set())
        if len(seen) >= n or (upper, lower) in seen:
            continue
        seen.add((upper, lower))
        if state == end:
            sides = prefixes.labels(upper, machine), prefixes.labels(lower, machine)
            found.append(Path(*sides, exp(-cost) if ring.one else cost))
            continue
        for top, bottom, weight, to in [
            (EPSILON, EPSILON, fst.final(state), end),
            *fst.arcs(state),
        ][::-1]:
            if weight != inf:
                # Counting only the loss against the best path keeps rounding from breaking ties.
                loss = round(detour + weight + costs[to] - costs[state], 9)
                rank = loss, length + 1 + lengths[to], next(clock)
                labels = (upper, top), (lower, top if bottom == COPY else bottom)
                heappush(heap, (*rank, cost + weight, length + 1, to, *labels))
    return _ranked(found, ring)


def _check_count(n: int) -> None:
    if n < 0:
        raise ScriptError(f"cannot find {n} paths", "Ask for zero or more.")
    if n > limit("paths"):
        raise exceeded("paths", f"a request for {n:,} paths")


def best(machine: Machine, n: int = 1) -> Machine:
    """The machine cut down to its n best distinct pairs of strings."""
    ring, machine = machine.semiring, without_amendments(machine)
    if machine.is_automaton:
        parts = [weighted(string(path.upper, ring), path.weight) for path in best_paths(machine, n)]
        return optimize(union(empty(ring), *parts))
    # A path does not tell `.` from `.:.`, so a marker stands in for each class that is copied.
    copied = [machine.table[number] for number in machine.used[0] if number]
    markers = {x: Label.marker(f"copy {x}") for x in copied if not x.marks and not x.witness()}
    classes = {marker: label for label, marker in markers.items()}

    def marked(upper: Label, lower: Label, copy: bool) -> list[Pair]:
        return [(markers.get(upper, upper), lower, True) if copy else (upper, lower, False)]

    def between_markers(labels: Labels) -> Iterator[Machine]:
        cuts = [-1, *(at for at, label in enumerate(labels) if label in classes), len(labels)]
        return (string(labels[first + 1 : last], ring) for first, last in pairwise(cuts))

    parts = []
    for path in best_paths(map_pairs(machine, marked) if markers else machine, n):
        first, *rest = map(cross, between_markers(path.upper), between_markers(path.lower))
        copies = (string([classes[label]], ring) for label in path.upper if label in classes)
        pieces = chain.from_iterable(zip(copies, rest, strict=True))
        parts.append(weighted(concat(first, *pieces), path.weight))
    return optimize(union(empty(ring), *parts))


def prune(machine: Machine, threshold: float) -> Machine:
    """The arcs that lie on a path within `threshold` of the best: a cost, or a ratio if real."""
    if not threshold >= 0:
        raise ScriptError(f"cannot prune to a threshold of {threshold}", "Give zero or more.")
    machine = trim(machine)
    margin = abs(machine.semiring.cost(threshold))
    return machine.having(distance.pruned(machine.fst, _costs(machine), margin))


def random_paths(machine: Machine, n: int = 1, seed: int | None = None) -> list[Path]:
    """Paths on which each arc, and stopping, is equally likely. Classes give one of their symbols.

    The same seed gives the same paths of the same machine. An empty machine has none.
    """
    from random import Random

    _check_count(n)
    machine, ring, dice = trim(without_amendments(machine)), machine.semiring, Random(seed)
    _, lengths = distance.to_the_end(support(machine).fst)
    found = []
    for _ in range(0 if is_empty(machine) else n):
        uppers, lowers, weight, state = [], [], ring.one, 0
        for step in count():
            arcs, final = machine.arcs(state), machine.final(state)
            if step >= WANDERING:
                arcs = [arc for arc in arcs if lengths[arc.target] < lengths[state]]
            choice = dice.randrange(len(arcs) + (final is not None))
            if choice == len(arcs):
                break
            arc = arcs[choice]
            uppers.append(_sample(arc.upper, dice))
            lowers.append(uppers[-1] if arc.copy else _sample(arc.lower, dice))
            weight, state = ring.times(weight, arc.weight), arc.target
        weight = tidy(ring.code, ring.times(weight, machine.fst.final(state)))
        found.append(Path(tuple(filter(None, uppers)), tuple(filter(None, lowers)), weight))
    return found


def _sample(label: Label | None, dice: "Random") -> Label | None:
    """One symbol of a class: a small letter if it is open, and if possible one that shows."""
    if label is None or label.marks or label.witness() is not None:
        return label
    names = min(label.cubes, key=lambda cube: str(Label([cube]))).names
    choices = [name for name in "abcdefghijklmnopqrstuvwxyz" if names.others and name in names]
    if not choices:
        # A script's everyday letters come first in Unicode, and its rarities last.
        ranges = names.ranges[:3]
        choices = [chr(dice.randint(*dice.choice(ranges))) for _ in ranges * 10]
        choices += [] if names.others else sorted(names.words)
    choices = [name for name in choices if name.isprintable()] or choices
    narrowed = Label.named(dice.choice(choices)) & label if choices else label
    return label if narrowed.is_empty else narrowed
