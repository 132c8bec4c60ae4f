"""Equivalence of trim, epsilon-free weighted automata whose letters are pairs of numbers.

Functions here answer True, False, or None when their method cannot tell.
"""

from collections import deque
from math import exp, isclose

from sumo.limits import limit
from sumo.wfst.fst import Fst
from sumo.wfst.optimization import effort
from sumo.wfst.refinement import same_futures
from sumo.wfst.semirings import LOG, REAL, SEMIRINGS, TROPICAL
from sumo.wfst.subsets import Determinizer

SMALL = 400
"""The most states on which a method of cubic cost is tried."""
Vector = dict[int, float]
Letter = tuple[int, int]


def close(left: float, right: float) -> bool:
    return isclose(left, right, rel_tol=1e-8, abs_tol=1e-8)


def same_weights(left: Fst, right: Fst, thorough: bool) -> bool | None:
    """Without `thorough`, no more time is spent than on an automatic optimisation."""
    verdict = _by_determinization(left, right, None)
    ring = SEMIRINGS[left.ring]
    if verdict is None and left.states + right.states <= SMALL:
        if not ring.is_idempotent:
            return _by_linear_algebra(left, right)
        if _simulates(left, right) and _simulates(right, left):
            return True
        verdict = _by_search(left, right, 2_000 if thorough else 50)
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
    return same_futures(first.trimmed(), second.trimmed())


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


def _simulates(cheap: Fst, dear: Fst) -> bool:
    """Whether one tropical machine can answer each move of another and never cost more in all.

    `credit[p, q]` is the most by which `cheap` from p may come to exceed `dear` from q, as in an
    energy game. It is raised until it is stable, or for a bounded number of rounds.
    """
    answers: list[dict[Letter, list[tuple[float, int]]]] = [{} for _ in range(cheap.states)]
    for state, own in enumerate(answers):
        for upper, lower, weight, target in cheap.arcs(state):
            own.setdefault((upper, lower), []).append((weight, target))
    pairs, seen = [(0, 0)], {(0, 0)}
    games = []
    for p, q in pairs:
        moves = [
            [(paid - weight, (to, target)) for paid, to in answers[p].get((upper, lower), ())]
            for upper, lower, weight, target in dear.arcs(q)
        ]
        games.append(((p, q), moves))
        pairs += (new := sorted({pair for move in moves for _, pair in move} - seen))
        seen.update(new)
    never = TROPICAL.zero
    credit = {
        (p, q): -never if dear.final(q) == never else cheap.final(p) - dear.final(q)
        for p, q in pairs
    }
    rounds = max(4, min(200, 200_000 // len(pairs)))
    for count in range(2 * rounds):
        stable = True
        for pair, moves in reversed(games):
            for move in moves:
                needed = min((gap + credit[after] for gap, after in move), default=never)
                if needed > credit[pair] + 1e-9:
                    # What still rises after many rounds is given up as lost.
                    credit[pair], stable = needed if count < rounds else never, False
        if stable:
            return credit[0, 0] <= 1e-8
    return False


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
