"""Equivalence of trim, epsilon-free weighted automata whose letters are pairs of numbers.

Functions here answer True, False, or None when their method cannot tell.
"""

from collections import deque
from math import exp, inf, isclose

from sumo.limits import limit
from sumo.wfst.determinization import Determinizer
from sumo.wfst.fst import Fst
from sumo.wfst.minimization import Minimizer, same_futures
from sumo.wfst.optimization import effort
from sumo.wfst.semirings import LOG, REAL, SEMIRINGS, TROPICAL

SMALL = 400
"""The most states on which a method of cubic cost is tried."""
Vector = dict[int, float]
Letter = tuple[int, int]


def close(left: float, right: float) -> bool:
    return isclose(left, right, rel_tol=1e-8, abs_tol=1e-8)


def same_weights(left: Fst, right: Fst, thorough: bool) -> bool | None:
    """Without `thorough`, no more time is spent than on an automatic optimisation."""
    if left.size() == right.size() and left.arrays() == right.arrays():
        return True
    verdict = _by_determinization(left, right, None)
    ring = SEMIRINGS[left.ring]
    if verdict is None and left.states + right.states <= SMALL:
        if not ring.is_idempotent:
            return _by_linear_algebra(left, right)
        budget = 5_000 if thorough else 200
        verdict = _by_search(left, right, 50)
        if verdict is None and _undercuts(left, right, budget) and _undercuts(right, left, budget):
            return True
        if verdict is None and thorough:
            verdict = _by_search(left, right, budget)
    if verdict is None and thorough:
        if ring is TROPICAL and same_support(left, right) is False:
            return False
        return _by_determinization(left, right, limit("states"))
    return verdict


def same_support(left: Fst, right: Fst) -> bool | None:
    """Whether the same strings have a path."""
    return _by_determinization(
        left.reweighted(TROPICAL.code), right.reweighted(TROPICAL.code), None
    )


def _by_determinization(left: Fst, right: Fst, budget: int | None) -> bool | None:
    first = Determinizer(left).run(budget or effort(left))
    second = first and Determinizer(right).run(budget or effort(right))
    if first is None or second is None:
        return None
    return same_futures(Minimizer(first.trimmed()).run(), Minimizer(second.trimmed()).run())


def _successors(fst: Fst, vector: Vector) -> dict[Letter, Vector]:
    """The weight with which each state is reached after one more letter."""
    ring = SEMIRINGS[fst.ring]
    result: dict[Letter, Vector] = {}
    for state, owed in vector.items():
        for upper, lower, weight, target in fst.arcs(state):
            row = result.setdefault((upper, lower), {})
            row[target] = ring.plus(row.get(target, ring.zero), ring.times(owed, weight))
    return result


def _ending(fst: Fst, vector: Vector) -> float:
    ring = SEMIRINGS[fst.ring]
    return ring.sum(ring.times(owed, fst.final(state)) for state, owed in vector.items())


def _by_search(left: Fst, right: Fst, budget: int) -> bool | None:
    """Look for a short string on which the weights differ."""
    one = SEMIRINGS[left.ring].one
    queue = deque([({0: one}, {0: one})])
    for _ in range(budget):
        if not queue:
            return True
        ours, theirs = queue.popleft()
        if not close(_ending(left, ours), _ending(right, theirs)):
            return False
        first, second = _successors(left, ours), _successors(right, theirs)
        if first.keys() != second.keys():
            return False
        queue += ((first[letter], second[letter]) for letter in first)
    return None


def _undercuts(cheap: Fst, dear: Fst, budget: int) -> bool:
    """Whether it can be shown that one tropical machine never costs more than another.

    Each path of `dear` is followed together with all the paths of `cheap` on the same string, and
    the difference in cost of each. To keep those differences finitely many, a saving greater than
    some bound is reduced to it, and a path that costs that much more is dropped. Both can only make
    the proof fail, and then it is tried again with a wider bound.
    """
    weights = [
        abs(weight)
        for fst in (cheap, dear)
        for state in range(fst.states)
        for weight in (fst.final(state), *(arc[2] for arc in fst.arcs(state)))
    ]
    step = max(weight for weight in [1e-6, *weights] if weight != inf)
    return any(_undercuts_within(cheap, dear, step * width, budget) for width in (2, 8, 32))


def _undercuts_within(cheap: Fst, dear: Fst, bound: float, budget: int) -> bool:
    def no_worse(vector: Vector, other: Vector) -> bool:
        return all(vector.get(state, inf) <= owed + 1e-9 for state, owed in other.items())

    queue: list[tuple[int, Vector]] = [(0, {0: 0.0})]
    worst: dict[int, list[Vector]] = {}
    for state, vector in queue:
        if len(queue) > budget or _ending(cheap, vector) > dear.final(state) + 1e-8:
            return False
        following = _successors(cheap, vector)
        for upper, lower, weight, target in dear.arcs(state):
            row = following.get((upper, lower), {})
            after = {q: max(w - weight, -bound) for q, w in row.items() if w - weight <= bound}
            known = worst.get(target, [])
            if not any(no_worse(after, other) for other in known):
                worst[target] = [after, *(other for other in known if not no_worse(other, after))]
                queue.append((target, after))
    return True


def _by_linear_algebra(left: Fst, right: Fst) -> bool:
    """Tzeng (1992): the vectors that strings reach span a space, and a basis of it is enough."""
    both = Fst(REAL.code)
    for fst in left, right:
        real = fst.reweighted(REAL.code, lambda cost: exp(-cost)) if fst.ring == LOG.code else fst
        both.append(real)
    basis: list[tuple[int, Vector]] = []
    queue = [{0: 1.0, left.states: -1.0}]
    for reached in queue:
        scale = max(map(abs, reached.values())) or 1.0
        reached = {state: value / scale for state, value in reached.items()}
        terms = [value * both.final(state) for state, value in reached.items()]
        if abs(sum(terms)) > 1e-8 * sum(map(abs, terms)):
            return False
        rest = dict(reached)
        for pivot, row in basis:
            if factor := rest.get(pivot):
                for state, value in row.items():
                    rest[state] = rest.get(state, 0.0) - factor * value
        pivot = max(rest, key=lambda state: abs(rest[state]))
        if abs(rest[pivot]) > 1e-10:
            basis.append((pivot, {state: value / rest[pivot] for state, value in rest.items()}))
            queue += _successors(both, reached).values()
    return True
