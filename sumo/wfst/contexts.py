"""Deterministic automata over minterms, with which a rewrite rule follows its surroundings."""

from collections.abc import Sequence

from sumo.limits import exceeded, limit
from sumo.wfst.fst import COPY, Fst
from sumo.wfst.labels import EDGE
from sumo.wfst.machine import Machine, explore
from sumo.wfst.minterms import Minterms
from sumo.wfst.optimization import always_determinizable, effort
from sumo.wfst.products import support
from sumo.wfst.semirings import TROPICAL, Semiring
from sumo.wfst.subsets import Determinizer

DEAD = -1


class Recognizer:
    """Gives the weight in an epsilon-free automaton of the atoms read so far.

    If `anywhere`, that is the sum over all their suffixes. An automaton with no weights only
    tests: however many ways it matches, it gives one.
    """

    def __init__(self, machine: Machine, letters: Minterms, ring: Semiring, anywhere: bool) -> None:
        weighted = machine.is_weighted
        machine = machine if weighted else support(machine)
        own = machine.semiring

        def leaving(state: int) -> list[tuple[int, int, float, int]]:
            loops = range(len(letters.atoms)) if state == DEAD else ()
            return [(atom, COPY, own.one, DEAD) for atom in loops] + [
                (atom, COPY, weight, target)
                for label, _, weight, target in machine.fst.arcs(max(state, 0))
                for atom in letters.parts[machine.table[label]]
            ]

        def final(state: int) -> float:
            return machine.fst.final(max(state, 0))

        source = explore(DEAD if anywhere else 0, leaving, final, own, "a rewrite rule")
        fst = _determinized(source)
        self.moves = [{a: to for a, _, _, to in fst.arcs(state)} for state in range(fst.states)]
        finals = (fst.final(state) for state in range(fst.states))
        self.weights = [None if w == own.zero else w if weighted else ring.one for w in finals]


def _determinized(fst: Fst) -> Fst:
    budget = limit("states") if always_determinizable(fst) else effort(fst)
    if result := Determinizer(fst, normalize=False).run(budget):
        return result
    raise exceeded("states", "a rewrite rule's context", "Take weights out of its repetitions.")


class Tracker:
    """Follows several contexts at once, from the edge of the string inward.

    State 0 stands just inside the edge. `weights[state][n]` is the weight of context n there, or
    None if it does not hold; `moves[state][atom]` is the next state.
    """

    def __init__(self, contexts: Sequence[Machine], letters: Minterms, ring: Semiring) -> None:
        parts = [Recognizer(context, letters, ring, anywhere=True) for context in contexts]
        (edge,) = letters.parts[EDGE]
        atoms = range(len(letters.atoms))
        self.weights: list[list[float | None]] = []

        def after(states: tuple[int, ...], atom: int) -> tuple[int, ...]:
            return tuple(part.moves[q][atom] for part, q in zip(parts, states, strict=True))

        def leaving(states: tuple[int, ...]) -> list[tuple[int, int, float, tuple[int, ...]]]:
            self.weights.append([part.weights[q] for part, q in zip(parts, states, strict=True)])
            return [(a, COPY, 0.0, states if a == edge else after(states, a)) for a in atoms]

        start = after((0,) * len(parts), edge)
        fst = explore(start, leaving, lambda _: 0.0, TROPICAL, "a rewrite rule's contexts")
        self.moves = [[arc[3] for arc in fst.arcs(state)] for state in range(fst.states)]
        self.origins: list[list[list[int]]] = [[[] for _ in atoms] for _ in self.moves]
        """The inverse of `moves`."""
        for state, targets in enumerate(self.moves):
            for atom, target in enumerate(targets):
                self.origins[target][atom].append(state)
