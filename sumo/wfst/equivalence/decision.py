"""Whether two machines give every pair of strings the same weight, and composition until they do.

Determinizable automata are compared state by state. For the rest the question is undecidable in
general (Griffiths 1968 for transducers, Krob 1994 for tropical weights), so several partial
methods are tried in turn, and where none of them settles it the answer is an error, not a guess.
"""

from sumo.errors import LimitError
from sumo.limits import exceeded, limit
from sumo.wfst.determinization import expanded
from sumo.wfst.equivalence.automata import same_weights
from sumo.wfst.equivalence.transducers import outputs_agree, same_relation
from sumo.wfst.fst import COPY, Fst
from sumo.wfst.labels.amendments import Pair
from sumo.wfst.labels.label import Label
from sumo.wfst.machine import Alphabet, Machine, alike
from sumo.wfst.minterms import minterms
from sumo.wfst.optimization import ARCS_PER_STATE, compact, optimize
from sumo.wfst.products import compose, support
from sumo.wfst.rational import map_pairs, project, without_amendments


def equivalent(left: Machine, right: Machine) -> bool:
    """Whether the machines give every pair of strings the same weight, to about nine digits."""
    verdict = _compare(left, right, thorough=True)
    if verdict is None:
        raise LimitError(
            f"equivalence could not be decided within the limit of {limit('states'):,} (states)",
            "No difference was found, but these machines have no deterministic form to compare:"
            " their cycles disagree on weights, or on how the two sides are aligned.",
        )
    return verdict


def _compare(left: Machine, right: Machine, thorough: bool) -> bool | None:
    left, right = (compact(machine) for machine in alike([left, right]))
    if any(label.has_tests for label in left.labels + right.labels):
        # Cutting tests is costly, and needless when the same labels stand in the same places.
        alphabet, opaque = Alphabet(), [Fst(left.fst.ring), Fst(left.fst.ring)]
        for fst, machine in zip(opaque, (left, right), strict=True):
            fst.append(machine.fst, alphabet.adopt(machine))
        if same_weights(opaque[0], opaque[1], thorough=False):
            return True
    first, second = _spelled_out(left, right)
    verdict = same_weights(first, second, thorough)
    if verdict or (left.is_automaton and right.is_automaton):
        return verdict
    verdict = same_relation(first, second, thorough)
    if verdict is False and (left.amends or right.amends):
        # Amendments were compared as letters, and different letters may do the same thing.
        left, right = (map_pairs(without_amendments(m), _uncopied) for m in (left, right))
        return False if _compare(left, right, thorough) is False else None
    return verdict


def _uncopied(upper: Label | None, lower: Label | None, _: bool) -> list[Pair]:
    return [(upper, lower, False)]


def is_functional(machine: Machine) -> bool:
    """Whether each upper string surely has one lower string at most."""
    (fst,) = _spelled_out(optimize(support(machine)))
    return outputs_agree(fst, fst, limit("expansions") // 10)


def _spelled_out(*machines: Machine) -> list[Fst]:
    """The machines over numbered symbols: one for each minterm of their labels.

    In transducers a class gets two, which is what it takes to tell `.` from `.:.`.
    """
    atoms, parts = minterms(label for machine in machines for label in machine.labels)
    spare = not all(machine.is_automaton for machine in machines)
    members = [
        [2 * n + 1, 2 * n + 2] if spare and atom.cubes and not atom.witness() else [2 * n + 1]
        for n, atom in enumerate(atoms)
    ]
    results = []
    for machine in machines:
        symbols = {
            n: [member for part in parts[machine.table[n]] for member in members[part]]
            if n
            else [0]
            for side in machine.used
            for n in side
        }

        def pieces(upper: int, lower: int, symbols: dict = symbols) -> list[tuple[int, int]]:
            if lower == COPY:
                return [(symbol, symbol) for symbol in symbols[upper]]
            return [(top, bottom) for top in symbols[upper] for bottom in symbols[lower]]

        fst = expanded(machine.fst, pieces, ARCS_PER_STATE * limit("states"))
        if fst is None:
            raise exceeded("states", "comparing two machines")
        results.append(fst)
    return results


def fixed_point(start: Machine, step: Machine) -> Machine:
    """`start` composed with `step` again and again, until a round changes nothing.

    From an automaton, only one step's output is carried to the next.
    """
    current, step = optimize(start), optimize(step)
    usual, growth = 4 * (current.arc_count + step.arc_count), 0
    advice = "Each round still changes the machine. Does the rule rewrite its own output?"
    for _ in range(limit("rounds")):
        following = compose(current, step)
        growth += max(0, following.arc_count - usual)
        if growth > limit("growth"):
            raise exceeded("growth", "`%+` reaches no fixed point: its machines' growth", advice)
        following = optimize(project(following, "lower") if start.is_automaton else following)
        if _compare(current, following, thorough=False):
            return current
        current = following
    raise exceeded("rounds", "`%+` reaches no fixed point: the number of rounds", advice)
