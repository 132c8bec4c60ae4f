"""Operations that change the shape of a machine and keep the weight of every pair of strings.

A transducer is treated as an automaton over pairs of labels.
"""

from contextlib import suppress

from sumo.errors import LimitError
from sumo.limits import exceeded, limit
from sumo.wfst import distance
from sumo.wfst.determinization import Determinizer
from sumo.wfst.fst import Fst
from sumo.wfst.machine import Machine
from sumo.wfst.minimization import Minimizer
from sumo.wfst.minterms import Letters
from sumo.wfst.rational import trim
from sumo.wfst.semirings import REAL, SEMIRINGS

ARCS_PER_STATE = 8
"""Turns the limit on states into one on arcs."""


def rm_epsilon(machine: Machine) -> Machine:
    """A trim machine with no epsilon arc. An epsilon's weight goes to the arcs that follow it."""
    fst = distance.without_epsilons(machine.fst.trimmed(), ARCS_PER_STATE * limit("states"))
    if fst is None:
        raise exceeded("states", "removing epsilons", "Optimise the parts before combining them.")
    return machine.having(fst)


def compact(machine: Machine) -> Machine:
    """Like `rm_epsilon`, but free to move weights so as to stay small.

    In `(w1 | ... | wn)*` the end of each word would take over n arcs. Sharing prefixes first,
    with epsilon as a letter, leaves it one arc for each initial.
    """
    trimmed = machine.fst.trimmed()
    budget = 10_000 + 4 * trimmed.size()
    if trimmed.widest_fork() < 100 and (fst := distance.without_epsilons(trimmed, budget)):
        return machine.having(fst)
    shared = _subsets(trimmed, 2 * trimmed.states)
    return rm_epsilon(machine.having(Minimizer(shared).run() if shared else trimmed))


def _subsets(fst: Fst, budget: int) -> Fst | None:
    result = Determinizer(fst).run(budget)
    # Real weights can cancel, and leave a subset with no way on.
    return result.trimmed() if result and result.ring == REAL.code else result


def always_determinizable(fst: Fst) -> bool:
    """Whether the subset construction is sure to end: only weights on cycles can keep it going."""
    unweighted = SEMIRINGS[fst.ring].is_idempotent and not fst.is_weighted()
    return unweighted or not fst.is_cyclic()


def _determinized(machine: Machine) -> tuple[Fst, Letters]:
    letters = Letters(compact(machine), thorough=True)
    cut = letters.cut(ARCS_PER_STATE * limit("states"))
    if cut and (fst := _subsets(cut, limit("states"))):
        return fst, letters
    if cut is None or always_determinizable(cut):
        raise exceeded("states", "determinization", "The deterministic machine is too large.")
    raise exceeded(
        "states",
        "the machine is not determinizable: determinization",
        "Paths that read the same string go round cycles of different weights (the twins"
        " property fails). Use the machine as it is: no other operation needs it deterministic.",
    )


def determinize(machine: Machine) -> Machine:
    """An equivalent machine with no epsilon and at most one arc for a symbol from each state.

    This is Mohri's construction with residual weights. It can take exponential time, and on some
    weighted cyclic machines it would never end: then it raises LimitError.
    """
    fst, letters = _determinized(machine)
    return letters.joined(fst)


def minimize(machine: Machine) -> Machine:
    """The deterministic equivalent with the fewest states. Fails where `determinize` does."""
    fst, letters = _determinized(machine)
    return letters.joined(Minimizer(fst).run())


def effort(fst: Fst) -> int:
    """How many states an automatic determinization may make before it is given up."""
    allowance = 50_000 if always_determinizable(fst) else 2_000
    return min(limit("states"), allowance + 4 * (fst.states + fst.size()))


def optimize(machine: Machine) -> Machine:
    """The minimal machine if it is quick to find, else a trim equivalent. Never fails.

    Labels with tests are not cut into minterms, so two arcs of a state may still overlap. Epsilons
    stay only where `rm_epsilon` would fail.

    >>> from sumo.wfst import string, union
    >>> optimize(union(string("blug"), string("wug")))
    <Machine: 5 states, 5 arcs>
    """
    if machine.has_flags:
        return machine
    with suppress(LimitError):
        machine = compact(machine)
        letters = Letters(machine, thorough=False)
        cut = letters.cut(ARCS_PER_STATE * effort(machine.fst))
        if cut and (fst := _subsets(cut, effort(cut))):
            return letters.joined(Minimizer(fst).run())
    return trim(machine)


def push(machine: Machine) -> Machine:
    """Weights as early as they can be: from any state but the start, the rest sums to one."""
    machine = trim(machine)
    if machine.fst.is_reentrant() and distance.total(machine.fst) != machine.semiring.one:
        # The total weight must be paid once only, so the start gets a copy that nothing enters.
        fst = Fst(machine.fst.ring)
        for upper, lower, weight, target in machine.fst.arcs(0):
            fst.add(upper, lower, weight, target + 1)
        fst.close(machine.fst.final(0))
        fst.append(machine.fst)
        machine = machine.having(fst)
    return machine.having(distance.pushed(machine.fst))
