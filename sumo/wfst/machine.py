"""The weighted transducer that every operation takes and returns."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from sumo.drawable import Drawable
from sumo.errors import ScriptError
from sumo.limits import exceeded, limit
from sumo.wfst.fst import COPY, EPSILON, Fst
from sumo.wfst.labels.label import Label
from sumo.wfst.semirings import SEMIRINGS, TROPICAL, Semiring, semiring

if TYPE_CHECKING:
    from sumo.wfst.lookup_strings import StringLookup

State = TypeVar("State", bound=Hashable)


class Arc(NamedTuple):
    """None is epsilon. With `copy`, the lower symbol is whichever one the upper label matched."""

    upper: Label | None
    lower: Label | None
    weight: float
    target: int
    copy: bool = False


class Machine(Drawable):
    """An immutable weighted transducer. If all its arcs copy, it is an automaton.

    >>> from sumo.wfst import closure, cross, symbol, weighted
    >>> closure(weighted(cross(symbol("a"), symbol("b")), 1)).lookdown("aa")
    [('bb', 2.0)]
    """

    start = 0
    has_flags = False

    def __init__(self, fst: Fst, table: Sequence[Any]) -> None:
        self.fst = fst
        self.table = table
        self._readers: dict[str, StringLookup] = {}

    @property
    def semiring(self) -> Semiring:
        return SEMIRINGS[self.fst.ring]

    @property
    def states(self) -> int:
        return self.fst.states

    @property
    def arc_count(self) -> int:
        return self.fst.size()

    @cached_property
    def used(self) -> tuple[list[int], list[int], list[int]]:
        """The numbers of the labels that are copied, and of the other upper and lower labels."""
        return self.fst.labels(len(self.table))

    @property
    def labels(self) -> list[Label]:
        """The distinct labels on the arcs."""
        return [self.table[n] for n in sorted(set().union(*self.used)) if n != EPSILON]

    @property
    def is_automaton(self) -> bool:
        return not self.used[1]

    @cached_property
    def amends(self) -> bool:
        """Whether some arc copies a symbol with other attributes (see `labels.amendments`)."""
        return any(n and self.table[n].amendment for n in self.used[2])

    @property
    def is_weighted(self) -> bool:
        return self.fst.is_weighted()

    def final(self, state: int) -> float | None:
        weight = self.fst.final(state)
        return None if weight == self.semiring.zero else weight

    def arcs(self, state: int) -> list[Arc]:
        table = self.table
        return [
            Arc(table[upper], table[upper if lower == COPY else lower], weight, to, lower == COPY)
            for upper, lower, weight, to in self.fst.arcs(state)
        ]

    def pair(self, upper: int, lower: int) -> tuple[Label | None, Label | None, bool]:
        """The labels that an arc of `fst` has by number, and whether it copies."""
        return self.table[upper], self.table[upper if lower == COPY else lower], lower == COPY

    def having(self, fst: Fst) -> "Machine":
        """The machine of other arcs, over the same table of labels."""
        return Machine(fst, self.table)

    def keeping_flags(self, operation: Callable[["Machine"], "Machine"], side: str) -> "Machine":
        """Apply an operation that does not look at one side, where flag diacritics can wait."""
        return operation(self)

    def reader(self, side: str) -> "StringLookup":
        """The object that applies the machine to strings of its "upper" or "lower" side."""
        if side not in self._readers:
            from sumo.wfst.lookup_strings import StringLookup

            self._readers[side] = StringLookup(self, side)
        return self._readers[side]

    def lookup(self, text: str) -> list[tuple[str, float]]:
        """The upper strings of a lower one, each once with its weight, best first."""
        return (self._readers.get("lower") or self.reader("lower")).apply(text)

    def lookdown(self, text: str) -> list[tuple[str, float]]:
        """The lower strings of an upper one, each once with its weight, best first."""
        return (self._readers.get("upper") or self.reader("upper")).apply(text)

    def __repr__(self) -> str:
        return f"<Machine: {self.states} states, {self.arc_count} arcs>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Machine.from_state, (self.state(),)

    def state(self) -> dict[str, Any]:
        return {"semiring": self.semiring.name, "labels": self._labels, **self.fst.arrays()}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Machine":
        machine = cls.__new__(cls)
        machine._labels, machine._readers = state["labels"], {}
        machine.fst = Fst.from_arrays(
            semiring(state["semiring"]).code, state, len(state["labels"]) + 1
        )
        return machine

    def check(self) -> None:
        """A damaged label must show while its file is being read."""
        if "_labels" in vars(self):
            self.table  # noqa: B018

    @cached_property
    def _labels(self) -> list[Any]:
        return [label.state() if label.name is None else label.name for label in self.table[1:]]

    @cached_property
    def table(self) -> Sequence[Any]:
        """The label of each number in `fst`, from None for epsilon. It may hold unused ones.

        A saved machine gets it on first use, as a run uses few of the machines that it loads.
        """
        labels = (
            Label.named(x) if isinstance(x, str) else Label.from_state(x) for x in self._labels
        )
        return [None, *labels]


class Alphabet:
    """The label table of a machine being built."""

    def __init__(self, table: Iterable[Any] = ()) -> None:
        self.table: list[Any] = [None]
        self._numbers: dict[object, int] = {None: EPSILON}
        for label in table:
            self.number(label)

    def number(self, label: Label | None) -> int:
        # Names hash much faster than labels do.
        key = label if label is None or label.name is None else label.name
        number = self._numbers.get(key)
        if number is None:
            number = self._numbers[key] = len(self.table)
            self.table.append(label)
        return number

    def pair(self, upper: Label | None, lower: Label | None, copy: bool) -> tuple[int, int]:
        """The numbers of an arc's labels. A name over itself is a copy, so `a:a` is `a`."""
        if upper is not None and (copy or (upper.name is not None and upper == lower)):
            return self.number(upper), COPY
        return self.number(upper), self.number(lower)

    def adopt(self, machine: Machine) -> list[int]:
        """The number here of each label of a machine.

        Unused labels are dropped, except names of several characters. Lookup needs those to cut a
        string into symbols, even after their arcs have been merged into a class.
        """
        if len(machine.table) <= 2:
            return [self.number(label) for label in machine.table]
        used = set().union(*machine.used)
        return [
            self.number(label) if n in used or (n and len(label.name or "") > 1) else EPSILON
            for n, label in enumerate(machine.table)
        ]


def build(
    arcs: Iterable[tuple[int, Arc]],
    finals: Mapping[int, float],
    start: int = 0,
    semiring: Semiring = TROPICAL,
) -> Machine:
    """A machine from (source, arc) pairs in any order. `start` trades numbers with state 0."""
    swap = {start: 0, 0: start}
    alphabet = Alphabet()
    leaving: dict[int, list[tuple[int, int, float, int]]] = {}
    last = max([start, *finals])
    for source, (upper, lower, weight, target, copy) in arcs:
        last = max(last, source, target)
        if not (upper and upper.is_empty or lower and lower.is_empty):
            arc = (*alphabet.pair(upper, lower, copy), weight, swap.get(target, target))
            leaving.setdefault(source, []).append(arc)
    fst = Fst(semiring.code)
    for number in range(last + 1):
        state = swap.get(number, number)
        for arc in leaving.get(state, ()):
            fst.add(*arc)
        fst.close(finals.get(state, semiring.zero))
    return Machine(fst, alphabet.table)


def explore(
    start: State,
    leaving: Callable[[State], Iterable[tuple[int, int, float, State]]],
    final: Callable[[State], float],
    semiring: Semiring,
    what: str,
) -> Fst:
    """Build a machine breadth first, from each state's arcs. `what` names it in an error."""
    fst, budget = Fst(semiring.code), limit("expansions")
    numbers, queue = {start: 0}, [start]
    for state in queue:
        for upper, lower, weight, target in leaving(state):
            number = numbers.setdefault(target, len(queue))
            if number == len(queue):
                queue.append(target)
            fst.add(upper, lower, weight, number)
        fst.close(final(state))
        if fst.size() > budget:
            raise exceeded("expansions", what, "Split it into simpler parts.")
    return fst


def alike(machines: Sequence[Machine]) -> Sequence[Machine]:
    """The machines in one semiring. One that has no weights takes on that of the others."""
    if len({machine.fst.ring for machine in machines}) <= 1:
        return machines
    rings = {machine.semiring for machine in machines if machine.is_weighted}
    if len(rings) > 1:
        names = " and ".join(sorted(ring.name for ring in rings))
        raise ScriptError(
            f"machines with {names} weights cannot be combined", "Build them in one semiring."
        )
    ring = rings.pop() if rings else next(m.semiring for m in machines if m.semiring != TROPICAL)
    return [m if m.semiring == ring else m.having(m.fst.reweighted(ring.code)) for m in machines]


def require_automata(operation: str, *machines: Machine) -> None:
    if not all(machine.is_automaton for machine in machines):
        raise ScriptError(
            f"{operation} takes automata only, and was given a transducer",
            "Take one side of it with `,u` or `,l`.",
        )
