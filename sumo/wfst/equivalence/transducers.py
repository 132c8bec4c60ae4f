"""Equivalence of transducers over numbered symbols that may align their two sides differently.

Functions here answer True, False, or None when their method cannot tell.
"""

from collections import deque
from collections.abc import Iterator

from sumo.wfst import distance
from sumo.wfst.equivalence.automata import close, same_support, same_weights
from sumo.wfst.fst import EPSILON, Fst
from sumo.wfst.semirings import REAL, SEMIRINGS, TROPICAL

BUDGET = 30_000
"""How many states each of these methods may visit."""
Word = tuple[int, ...]
FLUSHING = -1


def same_relation(left: Fst, right: Fst, thorough: bool) -> bool | None:
    """Compare trim machines with no epsilon arcs, which differ as automata over pairs."""
    domains = None
    for flip in True, False:
        sides = [(fst.inverted() if flip else fst).projected() for fst in (left, right)]
        plain = [
            distance.without_epsilons(s.reweighted(TROPICAL.code), 100 * BUDGET) for s in sides
        ]
        domains = plain[0] and plain[1] and same_support(plain[0], plain[1])
        if domains is False and left.ring != REAL.code:
            return False
    budget = BUDGET if thorough else BUDGET // 30
    if domains and SEMIRINGS[left.ring].is_idempotent and outputs_agree(left, right, budget):
        return True
    first = _synchronized(left, budget)
    second = first and _synchronized(right, budget)
    if first and second and (verdict := same_weights(first, second, thorough)) is not None:
        return verdict
    return False if thorough and (_outdoes(left, right) or _outdoes(right, left)) else None


def _then(word: Word, label: int) -> Word:
    return word if label == EPSILON else (*word, label)


def outputs_agree(left: Fst, right: Fst, budget: int) -> bool:
    """Whether any two paths with the same input, one in each machine, have one output and weight.

    The two are run on the same input. The output and the weight by which one is ahead must depend
    only on the pair of states, and be empty at the end (Béal, Carton, Prieur and Sakarovitch 2003).
    """
    ring = SEMIRINGS[left.ring]
    steps: dict[tuple[int, int], list[tuple[int, int, float, tuple[int, int]]]] = {}
    entering: dict[tuple[int, int], list[tuple[int, int]]] = {(0, 0): []}
    pairs = [(0, 0)]
    for p, q in pairs:
        ours, theirs = left.arcs(p), right.arcs(q)
        own = [(x, EPSILON, ring.cost(w), (to, q)) for u, x, w, to in ours if u == EPSILON]
        own += [(EPSILON, y, -ring.cost(w), (p, to)) for u, y, w, to in theirs if u == EPSILON]
        reading: dict[int, list[tuple[int, float, int]]] = {}
        for upper, y, v, state in theirs:
            reading.setdefault(upper, []).append((y, v, state))
        own += [
            (x, y, ring.cost(w) - ring.cost(v), (to, target))
            for u, x, w, to in ours
            if u != EPSILON
            for y, v, target in reading.get(u, ())
        ]
        steps[p, q] = own
        for *_, pair in own:
            if pair not in entering:
                pairs.append(pair)
            entering.setdefault(pair, []).append((p, q))
        if len(pairs) > budget:
            return False
    ends = [(p, q) for p, q in pairs if ring.zero not in (left.final(p), right.final(q))]
    useful, queue = set(ends), list(ends)
    for pair in queue:
        queue += (new := set(entering[pair]) - useful)
        useful |= new
    leads: dict[tuple[int, int], tuple[Word, Word, float]] = {(0, 0): ((), (), 0.0)}
    queue = [(0, 0)]
    for pair in queue:
        for x, y, gap, target in (step for step in steps[pair] if step[3] in useful):
            ahead, behind, owed = (
                _then(leads[pair][0], x),
                _then(leads[pair][1], y),
                leads[pair][2] + gap,
            )
            if ahead and behind:
                if ahead[0] != behind[0]:
                    return False
                ahead, behind = ahead[1:], behind[1:]
            if target not in leads:
                leads[target] = ahead, behind, owed
                queue.append(target)
            if leads[target][:2] != (ahead, behind) or not close(leads[target][2], owed):
                return False
    return all(
        leads[p, q][:2] == ((), ())
        and close(leads[p, q][2] + ring.cost(left.final(p)), ring.cost(right.final(q)))
        for p, q in ends
    )


def _synchronized(fst: Fst, budget: int) -> Fst | None:
    """The machine with its epsilons at the ends of its paths (Mohri 2003), if lag is bounded."""
    ring, result = SEMIRINGS[fst.ring], Fst(fst.ring)
    queue: list[tuple[int, Word, Word]] = [(0, (), ())]
    numbers = {queue[0]: 0}
    for state, uppers, lowers in queue:
        if len(queue) > budget or len(uppers + lowers) > fst.states:
            return None
        final = ring.one if state == FLUSHING else fst.final(state)
        arcs = [] if state == FLUSHING else fst.arcs(state)
        if uppers or lowers:
            arcs.append((EPSILON, EPSILON, final, FLUSHING))
        for upper, lower, weight, target in (arc for arc in arcs if arc[2] != ring.zero):
            top, bottom = _then(uppers, upper), _then(lowers, lower)
            letter = EPSILON, EPSILON
            if (top and bottom) or target == FLUSHING:
                letter = (*top, EPSILON)[0], (*bottom, EPSILON)[0]
                top, bottom = top[1:], bottom[1:]
            number = numbers.setdefault((target, top, bottom), len(queue))
            if number == len(queue):
                queue.append((target, top, bottom))
            result.add(*letter, weight, number)
        result.close(ring.zero if uppers or lowers else final)
    return distance.without_epsilons(result.trimmed(), 100 * budget)


def _outdoes(left: Fst, right: Fst) -> bool:
    """Whether some short pair of strings of one machine has another weight in the other."""
    return any(
        not close(_weight(left, *pair), _weight(right, *pair)) for pair in _short_pairs(left)
    )


def _short_pairs(fst: Fst) -> Iterator[tuple[Word, Word]]:
    queue: deque[tuple[int, Word, Word]] = deque([(0, (), ())])
    seen, found = set(queue), 0
    while queue and len(seen) < BUDGET and found < 500:
        state, uppers, lowers = queue.popleft()
        if fst.final(state) != SEMIRINGS[fst.ring].zero:
            found += 1
            yield uppers, lowers
        for upper, lower, _, target in fst.arcs(state):
            after = target, _then(uppers, upper), _then(lowers, lower)
            if after not in seen and len(uppers + lowers) < 30 + fst.states:
                seen.add(after)
                queue.append(after)


def _weight(fst: Fst, uppers: Word, lowers: Word) -> float:
    ring = SEMIRINGS[fst.ring]
    cells: dict[tuple[int, int], dict[int, float]] = {(0, 0): {0: ring.one}}
    for i in range(len(uppers) + 1):
        for j in range(len(lowers) + 1):
            for state, owed in cells.get((i, j), {}).items():
                for upper, lower, weight, target in fst.arcs(state):
                    if upper in (EPSILON, *uppers[i : i + 1]) and lower in (
                        EPSILON,
                        *lowers[j : j + 1],
                    ):
                        cell = cells.setdefault((i + bool(upper), j + bool(lower)), {})
                        cell[target] = ring.plus(
                            cell.get(target, ring.zero), ring.times(owed, weight)
                        )
    last = cells.get((len(uppers), len(lowers)), {})
    return ring.sum(ring.times(owed, fst.final(state)) for state, owed in last.items())
