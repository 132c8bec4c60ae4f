# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Shortest distances in any semiring (Mohri 2002), and epsilon removal, pushing and pruning.

The search takes a trim machine and a source state, and gives for each state the sum of the weights
of all paths from the source to it. Each state also holds the weight that it has gained since its
arcs were last followed; only that gain is passed on, so no path is counted twice.

With tropical weights and none negative, this is Dijkstra's algorithm, in O(m log n) for m arcs and
n states. Otherwise the states are swept in reverse postorder until nothing changes, which takes one
sweep if there is no cycle. A negative cycle, or a sum that does not converge, is an error. Epsilon
removal runs one search from each state.
"""

import cython
from cython.cimports.libc.math import INFINITY, fabs
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.wfst.fst import (
    BOOLEAN,
    EPS,
    REAL,
    TROPICAL,
    Edge,
    Fst,
    divide,
    one,
    plus,
    poll,
    times,
    zero,
)

from sumo.errors import LimitError
from sumo.limits import exceeded, limit

NOISE = cython.declare(cython.double, 1e-14)
"""A relative change this small is rounding error, and is not passed on."""
SLACK = cython.declare(cython.double, 1e-9)
"""Path costs this close are tied."""

Estimate = cython.struct(
    distance=cython.double,
    unsent=cython.double,  # what the distance gained since the state's arcs were last followed
    rank=cython.int,
    parent=cython.int,
    walk=cython.longlong,
    queued=cython.bint,
    reached=cython.bint,
)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _is_epsilon(edge: Edge) -> cython.bint:
    return edge.upper == EPS and edge.lower == EPS


@cython.final
@cython.cclass
class _ShortestDistance:
    """The search, over all arcs or over `epsilons` alone. It is `greedy` in Dijkstra's order."""

    machine: Fst
    epsilons: cython.bint
    greedy: cython.bint
    nodes: vector[Estimate]
    reached: vector[cython.int]
    heap: priority_queue[pair[cython.double, cython.int]]
    walks: cython.longlong
    patience: cython.size_t

    def __init__(self, machine: Fst, epsilons: bool) -> None:
        self.machine = machine
        self.epsilons = epsilons
        self.patience = limit("relaxations")
        nothing: cython.double = zero(machine.ring)
        self.nodes.assign(machine.states, Estimate(nothing, nothing, -1, -1, 0, False, False))
        self.greedy = machine.ring == TROPICAL
        edge: Edge
        for edge in machine.edges:
            if edge.weight < 0 and (_is_epsilon(edge) or not epsilons):
                self.greedy = False
        if not self.greedy:
            self._rank()

    @cython.cfunc
    def _rank(self) -> cython.int:
        """Number the states in reverse postorder."""
        machine: Fst = self.machine
        following = cython.declare(vector[cython.int], machine.first)
        stack = cython.declare(vector[cython.int])
        rank: cython.int = machine.states
        root: cython.int
        for root in range(machine.states):
            if self.nodes[root].rank == -1:
                stack.push_back(root)
            while not stack.empty():
                state: cython.int = stack.back()
                self.nodes[state].rank = -2
                if following[state] == machine.first[state + 1]:
                    rank -= 1
                    self.nodes[state].rank = rank
                    stack.pop_back()
                    continue
                edge: Edge = machine.edges[following[state]]
                following[state] += 1
                if (_is_epsilon(edge) or not self.epsilons) and self.nodes[edge.target].rank == -1:
                    stack.push_back(edge.target)
        return 0

    @cython.cfunc
    def run(self, source: cython.int, hurry: cython.bint = False) -> cython.int:
        """With `hurry`, Dijkstra's search stops once no state is nearer than the best full path."""
        machine: Fst = self.machine
        ring: cython.int = machine.ring
        state: cython.int
        for state in self.reached:
            self.nodes[state].distance = zero(ring)
            self.nodes[state].reached = False
        self.reached.clear()
        self._relax(-1, source, one(ring), 0)
        steps: cython.size_t = 0
        check: cython.size_t = 64
        best: cython.double = INFINITY
        i: cython.int
        while not self.heap.empty():
            now: cython.double = -self.heap.top().first
            state = self.heap.top().second
            self.heap.pop()
            if not self.nodes[state].queued:
                continue
            if hurry:
                if not _within(now, best):
                    break
                best = min(best, now + machine.finals[state])
            self.nodes[state].queued = False
            unsent: cython.double = self.nodes[state].unsent
            self.nodes[state].unsent = zero(ring)
            for i in range(machine.first[state], machine.first[state + 1]):
                edge: Edge = machine.edges[i]
                if _is_epsilon(edge) or not self.epsilons:
                    steps += 1
                    poll(steps)
                    self._relax(state, edge.target, times(ring, unsent, edge.weight), now)
            if steps > check:
                check = steps + 4 * self.reached.size()
                self._check_convergence(steps)
        return 0

    @cython.cfunc
    def _relax(
        self, source: cython.int, target: cython.int, weight: cython.double, now: cython.double
    ) -> cython.int:
        ring: cython.int = self.machine.ring
        node: cython.pointer[Estimate] = cython.address(self.nodes[target])
        total: cython.double = plus(ring, node.distance, weight)
        if not node.reached:
            node.reached = True
            self.reached.push_back(target)
        elif fabs(total - node.distance) <= NOISE * (fabs(total) + (ring != REAL)):
            if fabs(total) == INFINITY:
                raise _divergent()
            return 0
        node.distance = total
        node.unsent = plus(ring, node.unsent, weight)
        node.parent = source
        if self.greedy:
            self.heap.push(pair[cython.double, cython.int](-total, target))
        elif not node.queued:
            # `now` is the rank, plus the number of states for each sweep done. A state that comes
            # before the source in the order is thus put off to the next sweep.
            if source >= 0:
                ahead: cython.int = node.rank - self.nodes[source].rank
                now += ahead if ahead > 0 else ahead + self.machine.states
            self.heap.push(pair[cython.double, cython.int](-now, target))
        node.queued = True
        return 0

    @cython.cfunc
    def _check_convergence(self, steps: cython.size_t) -> cython.int:
        if self.greedy or self.machine.ring == BOOLEAN:
            return 0
        if self.machine.ring != TROPICAL:
            if steps > self.patience + self.machine.edges.size():
                raise _divergent()
            return 0
        # The arcs that last improved each state close a cycle only if that cycle is negative.
        before: cython.longlong = self.walks
        state: cython.int
        for state in self.reached:
            self.walks += 1
            while state >= 0 and self.nodes[state].walk <= before:
                self.nodes[state].walk = self.walks
                state = self.nodes[state].parent
            if state >= 0 and self.nodes[state].walk == self.walks:
                raise LimitError(
                    "the machine has a negative cycle, so its paths get cheaper without limit",
                    "Give what is repeated a weight of zero or more, or bound the repetition.",
                )
        return 0


def _divergent() -> LimitError:
    return exceeded(
        "relaxations",
        "the sum over a cycle of the machine does not converge: it",
        "A repeated part weighs too much, or can be empty, as in (a?)*.",
    )


@cython.cfunc
def _distances(machine: Fst, skipped: cython.int) -> vector[cython.double]:
    """The distance from the start to each state, leaving out the first `skipped` states."""
    search: _ShortestDistance = _ShortestDistance(machine, False)
    search.run(0)
    result = cython.declare(vector[cython.double])
    state: cython.int
    for state in range(skipped, machine.states):
        result.push_back(search.nodes[state].distance)
    return result


def total(machine: Fst) -> float:
    """The sum of the weights of all paths."""
    return _distances(machine.reversed(), 1)[0]


def to_the_end(machine: Fst) -> tuple[list[float], list[int]]:
    """Each state's least tropical cost to the end, and the fewest arcs on a path of that cost."""
    mirror: Fst = machine.reversed()
    costs: vector[cython.double] = _distances(mirror, 0)
    lengths = cython.declare(vector[cython.int])
    lengths.assign(mirror.states, -1)
    queue = cython.declare(vector[cython.int])
    queue.push_back(0)
    done: cython.size_t = 0
    i: cython.int
    while done < queue.size():
        state: cython.int = queue[done]
        done += 1
        for i in range(mirror.first[state], mirror.first[state + 1]):
            edge: Edge = mirror.edges[i]
            if lengths[edge.target] < 0 and _within(costs[state] + edge.weight, costs[edge.target]):
                lengths[edge.target] = lengths[state] + 1
                queue.push_back(edge.target)
    costs.erase(costs.begin())
    lengths.erase(lengths.begin())
    return costs, lengths


@cython.cfunc
@cython.exceptval(check=False)
def _within(cost: cython.double, bound: cython.double) -> cython.bint:
    return cost <= bound + SLACK * (1 + fabs(bound))


def pruned(machine: Fst, costs: Fst, threshold: cython.double) -> Fst:
    """The arcs on a path within `threshold` of the best. `costs` is the machine, made tropical."""
    before: vector[cython.double] = _distances(costs, 0)
    after: vector[cython.double] = _distances(costs.reversed(), 1)
    bound: cython.double = after[0] + threshold
    result: Fst = Fst(machine.ring)
    state: cython.int
    i: cython.int
    for state in range(machine.states):
        for i in range(machine.first[state], machine.first[state + 1]):
            edge: Edge = machine.edges[i]
            if _within(before[state] + costs.edges[i].weight + after[edge.target], bound):
                result.add(edge.upper, edge.lower, edge.weight, edge.target)
        kept: cython.bint = _within(before[state] + costs.finals[state], bound)
        result.close(machine.finals[state] if kept else zero(machine.ring))
    return result.trimmed()


def best_arcs(machine: Fst) -> Fst:
    """What is left of a tropical machine, trim or not, with only its cheapest paths."""
    search: _ShortestDistance = _ShortestDistance(machine, False)
    hurry: cython.bint = search.greedy
    final: cython.double
    for final in machine.finals:
        hurry &= final >= 0
    if not search.greedy:
        # A negative cycle is no fault if it leads nowhere.
        machine = machine.trimmed()
        search = _ShortestDistance(machine, False)
    search.run(0, hurry)
    best: cython.double = INFINITY
    number = cython.declare(vector[cython.int])
    number.resize(machine.states)
    i: cython.int
    state: cython.int
    for i in range(cython.cast(cython.int, search.reached.size())):
        state = search.reached[i]
        number[state] = i
        best = min(best, search.nodes[state].distance + machine.finals[state])
    result: Fst = Fst(TROPICAL)
    for state in search.reached:
        cost: cython.double = search.nodes[state].distance
        for i in range(
            machine.first[state], machine.first[state + 1] if not search.nodes[state].queued else 0
        ):
            edge: Edge = machine.edges[i]
            if _within(cost + edge.weight, search.nodes[edge.target].distance):
                result.add(edge.upper, edge.lower, edge.weight, number[edge.target])
        final = machine.finals[state]
        result.close(final if _within(cost + final, best) else INFINITY)
    return result.trimmed()


def pushed(machine: Fst) -> Fst:
    """Weight pushing: the paths from each state but the start then sum to one.

    No arc may enter the start, unless the total weight is one.
    """
    ring: cython.int = machine.ring
    potential: vector[cython.double] = _distances(machine.reversed(), 1)
    state: cython.int
    for state in range(machine.states):
        if state == 0 or potential[state] == zero(ring):
            potential[state] = one(ring)
    result: Fst = Fst(ring)
    i: cython.int
    for state in range(machine.states):
        for i in range(machine.first[state], machine.first[state + 1]):
            edge: Edge = machine.edges[i]
            weight: cython.double = times(ring, edge.weight, potential[edge.target])
            result.add(edge.upper, edge.lower, divide(ring, weight, potential[state]), edge.target)
        result.close(divide(ring, machine.finals[state], potential[state]))
    return result


def without_epsilons(machine: Fst, budget: cython.size_t) -> Fst | None:
    """Each state takes over the arcs of its epsilon closure. None if that passes the budget."""
    edge: Edge
    for edge in machine.edges:
        if _is_epsilon(edge):
            break
    else:
        return machine
    ring: cython.int = machine.ring
    search: _ShortestDistance = _ShortestDistance(machine, True)
    result: Fst = Fst(ring)
    number = cython.declare(vector[cython.int])
    number.assign(machine.states, -1)
    number[0] = 0
    queue = cython.declare(vector[cython.int])
    queue.push_back(0)
    work: cython.size_t = 0
    state: cython.int
    i: cython.int
    while result.states < cython.cast(cython.int, queue.size()):
        poll(result.states)
        search.run(queue[result.states])
        work += search.reached.size()
        if work > 2 * budget or result.edges.size() > budget:
            return None
        final: cython.double = zero(ring)
        for state in search.reached:
            distance: cython.double = search.nodes[state].distance
            final = plus(ring, final, times(ring, distance, machine.finals[state]))
            for i in range(machine.first[state], machine.first[state + 1]):
                edge = machine.edges[i]
                if not _is_epsilon(edge):
                    if number[edge.target] < 0:
                        number[edge.target] = queue.size()
                        queue.push_back(edge.target)
                    weight: cython.double = times(ring, distance, edge.weight)
                    result.add(edge.upper, edge.lower, weight, number[edge.target])
        result.close(final)
    # Real weights of opposite signs can cancel, and leave a state with no way on.
    return result.trimmed() if ring == REAL else result
