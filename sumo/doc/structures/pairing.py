"""Reads two related levels as a transducer."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from sumo import wfst
from sumo.doc.structures.layers import END, START, Layer, Stretch, as_label
from sumo.doc.structures.structure import COPY, OPENS, STEP, TIE, Structure, free_edges
from sumo.wfst.machine import Alphabet, Machine, explore

Move = tuple[Any, Any, bool, float, Any]
"""The upper label, the lower label, whether one copies the other, the weight and the next state."""
OUTSET, DONE = ("outset",), ("done",)


def compressed(structure: Structure, level: int) -> Machine:
    """The whole paths of a level and of the one above, paired as their relations cut them.

    What is in no relation pairs with nothing. Paths whose relations cross have no partner.
    """
    return _Pairing(structure, level, True).machine()


def related(structure: Structure, level: int) -> Machine:
    """Each relation between a level and the one above, as a path."""
    return _Pairing(structure, level, False).machine()


class _Pairing:
    """Walks along two levels at once, as the states of a transducer.

    Between relations, a state is ("between", upper state, lower state, whether the lower level may
    skip an edge). Within one it is ("inside", link, upper state, lower state), and the state of a
    side that has reached the link's end is written ~state.
    """

    def __init__(self, structure: Structure, level: int, whole_paths: bool) -> None:
        self.lower, self.upper = structure.layers[level : level + 2]
        self.links = structure.links[level]
        self.whole_paths = whole_paths
        self.ring = self.lower.ring
        self.free_lower = free_edges(self.lower, [link.lower for link in self.links])
        self.free_upper = free_edges(self.upper, [link.upper for link in self.links])
        self.starting: dict[int, list[int]] = {}
        for number, link in enumerate(self.links):
            for state in link.upper.firsts:
                self.starting.setdefault(state, []).append(number)
        self.insides: dict[tuple[int, int], dict[int, list[int]]] = {}

    def machine(self) -> Machine:
        alphabet, ring = Alphabet(), self.ring
        start = ("between", START, START, True) if self.whole_paths else OUTSET

        @cache
        def numbered(upper: Any, lower: Any, copies: bool) -> tuple[int, int] | None:
            same = isinstance(upper, wfst.Label) and upper == lower and upper.witness()
            upper, lower = as_label(upper), as_label(lower)
            if copies and upper and lower and (upper := upper & lower).is_empty:
                return None
            return alphabet.pair(upper, lower, copies or bool(same))

        def leaving(state: Any) -> Iterator[tuple[int, int, float, Any]]:
            for upper, lower, copies, weight, target in getattr(self, f"_{state[0]}")(*state[1:]):
                if (pair := numbered(upper, lower, copies)) is not None:
                    yield *pair, weight, target

        def final(state: Any) -> float:
            ended = state[:3] == ("between", END, END) if self.whole_paths else state == DONE
            return ring.one if ended else ring.zero

        fst = explore(start, leaving, final, ring, "pairing two levels")
        return wfst.optimize(Machine(fst.trimmed(), alphabet.table))

    def _outset(self) -> Iterator[Move]:
        lowers, uppers = ({x.edges[n].tail for n in x.live()} for x in (self.lower, self.upper))
        for number, (kind, lower, upper) in enumerate(self.links):
            for state in uppers.intersection(upper.firsts if kind in (TIE, OPENS) else ()):
                for below in lowers.intersection(lower.firsts):
                    yield from self._inside(number, state, below)

    def _done(self) -> Iterator[Move]:
        return iter(())

    def _between(self, upper: int, lower: int, may_skip: bool) -> Iterator[Move]:
        for number in self.starting.get(upper, ()):
            if lower in self.links[number].lower.firsts:
                yield from self._inside(number, upper, lower)
        if not self.whole_paths:
            return
        for number in self.free_lower.get(lower, ()) if may_skip else ():
            edge = self.lower.edges[number]
            yield None, edge.label, False, edge.weight, ("between", upper, edge.head, True)
        for number in self.free_upper.get(upper, ()):
            edge = self.upper.edges[number]
            yield edge.label, None, False, edge.weight, ("between", edge.head, lower, False)

    def _inside(self, number: int, upper: int, lower: int) -> Iterator[Move]:
        link = self.links[number]
        below = self._steps(self.lower, link.lower, lower)
        for top, high, weight in self._steps(self.upper, link.upper, upper):
            for bottom, low, more in below:
                after: Any = ("inside", number, high, low)
                if high < 0 and low < 0:
                    goes_on = self.whole_paths or link.kind in (OPENS, STEP, COPY)
                    after = ("between", ~high, ~low, True) if goes_on else DONE
                yield top, bottom, link.kind == COPY, self.ring.times(weight, more), after

    def _steps(self, layer: Layer, stretch: Stretch, state: int) -> list[tuple[Any, int, float]]:
        """The label, target and weight of each way on. A side that has finished waits."""
        if state < 0:
            return [(None, state, self.ring.one)]
        if len(stretch.edges) == 1:
            tail, head, label, weight, _ = layer.edges[stretch.edges[0]]
            return [(label, ~head, weight)] if tail == state and head in stretch.lasts else []
        key = id(layer), id(stretch)
        if key not in self.insides:
            self.insides[key] = layer.leaving(stretch.edges)
        edges = [layer.edges[number] for number in self.insides[key].get(state, ())]
        stop = [(None, ~state, self.ring.one)] if state in stretch.lasts else []
        return [(edge.label, edge.head, edge.weight) for edge in edges] + stop
