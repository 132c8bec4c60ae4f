"""Adds the weights of contexts such as `a (b/1)*`, which no finite set of states can remember.

A marker in a rule's transducer says that such a context follows. From the marker on, a path through
the context is followed along with the transducer's own, and its weights are added arc by arc. A
context that has been begun in this way and is not finished is called a debt.
"""

from collections.abc import Iterator, Mapping
from functools import cache

from sumo.limits import exceeded, limit
from sumo.wfst.fst import COPY, EPSILON
from sumo.wfst.labels.label import EDGE, Label
from sumo.wfst.machine import Machine, explore

Debt = tuple[int, int]
"""The number of a marker, and a state of its context."""
Debts = tuple[Debt, ...]
Letter = tuple[int, int] | None
"""The labels of an arc, or None for the edge of the string."""
Ways = list[tuple[float, Debts]]
"""Alternatives, each with the weight that it adds and the debts that it leaves open."""


class ContextWeigher:
    """`contexts` gives each marker its context, and says whether to read it on the output.

    The machine's labels must already be cut along those of the contexts.
    """

    def __init__(self, machine: Machine, contexts: Mapping[Label, tuple[Machine, bool]]) -> None:
        self.machine, self.ring = machine, machine.semiring
        self.contexts = {n: contexts[x] for n, x in enumerate(machine.table) if x in contexts}
        self.ways = cache(self._ways)

    def run(self) -> Machine:
        start: tuple[int, Debts] = 0, ()
        fst = explore(start, self._leaving, self._final, self.ring, "a rewrite rule")
        return self.machine.having(fst.trimmed())

    def _reaching(self, marker: int, state: int, paid: float) -> Ways:
        """A debt has reached a state of its context: it stays open, or ends if that is final."""
        context = self.contexts[marker][0]
        ways: Ways = [(paid, ((marker, state),))] if context.arcs(state) else []
        if (final := context.final(state)) is not None:
            ways.append((self.ring.times(paid, final), ()))
        return ways

    def _steps(self, debt: Debt, letter: Letter) -> Ways:
        marker, state = debt
        context, on_output = self.contexts[marker]
        label = EDGE
        if letter:
            written = on_output and letter[1] != COPY
            label = self.machine.table[letter[written]]
            if label is None or label.marks:
                return [(self.ring.one, (debt,))]
            if written and (built := label.witness()):
                label = Label.exactly(built)
        arcs = [
            arc for arc in context.arcs(state) if arc.upper and not (arc.upper & label).is_empty
        ]
        return [way for arc in arcs for way in self._reaching(marker, arc.target, arc.weight)]

    def _ways(self, debts: Debts, letter: Letter) -> Ways:
        """The ways for all the debts to read a letter: the weight added, and the debts left."""
        if not debts:
            return [(self.ring.one, ())]
        sums: dict[Debts, float] = {}
        for paid, left in self._steps(debts[0], letter):
            for more, rest in self.ways(debts[1:], letter):
                key, weight = tuple(sorted(left + rest)), self.ring.times(paid, more)
                sums[key] = self.ring.plus(sums.get(key, self.ring.zero), weight)
        return [(weight, key) for key, weight in sums.items()]

    def _leaving(
        self, at: tuple[int, Debts]
    ) -> Iterator[tuple[int, int, float, tuple[int, Debts]]]:
        state, debts = at
        if len(debts) > limit("debts"):
            raise exceeded(
                "debts",
                "the number of matches whose weighted contexts overlap",
                "Take the weights out of the context's repetition, or bound it.",
            )
        for upper, lower, weight, target in self.machine.fst.arcs(state):
            if upper in self.contexts:
                ways = [
                    (w, tuple(sorted(debts + new)))
                    for w, new in self._reaching(upper, 0, self.ring.one)
                ]
                upper = lower = EPSILON
            else:
                ways = self.ways(debts, (upper, lower))
            for paid, left in ways:
                yield upper, lower, self.ring.times(weight, paid), (target, left)

    def _final(self, at: tuple[int, Debts]) -> float:
        settled = self.ring.sum(paid for paid, left in self.ways(at[1], None) if not left)
        return self.ring.times(self.machine.fst.final(at[0]), settled)
