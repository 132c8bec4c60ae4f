"""Constructors, the rational operations (Thompson 1968), and others that work arc by arc.

Each takes time linear in its result, and may leave epsilon arcs.
"""

from collections.abc import Callable, Iterable

from sumo.errors import ScriptError
from sumo.limits import exceeded, limit
from sumo.wfst.determinization import expanded
from sumo.wfst.fst import COPY, EPSILON, Fst
from sumo.wfst.labels.amendments import Pair, image, inverted
from sumo.wfst.labels.label import Label, Names, Only, Symbol
from sumo.wfst.machine import Alphabet, Arc, Machine, alike, build, require_automata
from sumo.wfst.semirings import TROPICAL, Semiring


def empty(semiring: Semiring = TROPICAL) -> Machine:
    """The machine that accepts nothing."""
    return build([], {}, 0, semiring)


def epsilon(semiring: Semiring = TROPICAL) -> Machine:
    """The machine that accepts the empty string."""
    return string((), semiring)


def symbol(label: Label | str, semiring: Semiring = TROPICAL) -> Machine:
    return string((label,), semiring)


def string(labels: Iterable[Label | str], semiring: Semiring = TROPICAL) -> Machine:
    """The automaton of one sequence of labels. A `str` gives one for each character."""
    alphabet, fst = Alphabet(), Fst(semiring.code)
    for given in labels:
        label = Label.named(given) if isinstance(given, str) else given
        if label.is_empty:
            return empty(semiring)
        fst.add(alphabet.number(label), COPY, semiring.one, fst.states + 1)
        fst.close(semiring.zero)
    fst.close(semiring.one)
    return Machine(fst, alphabet.table)


def _check_size(states: int, what: str) -> None:
    if states > limit("states"):
        raise exceeded("states", f"{what} of {states:,} states")


def union(*machines: Machine) -> Machine:
    if len(machines) <= 1:
        return machines[0] if machines else empty()
    parts = alike(machines)
    ring = parts[0].semiring
    alphabet, fst = Alphabet(), Fst(ring.code)
    start = 1
    for part in parts:
        fst.add(EPSILON, EPSILON, ring.one, start)
        start += part.states
    _check_size(start, "a union")
    fst.close(ring.zero)
    for part in parts:
        fst.append(part.fst, alphabet.adopt(part))
    return Machine(fst, alphabet.table)


def concat(*machines: Machine) -> Machine:
    if len(machines) <= 1:
        return machines[0] if machines else epsilon()
    *parts, last = alike(machines)
    _check_size(sum(machine.states for machine in machines), "a concatenation")
    alphabet, fst = Alphabet(), Fst(last.fst.ring)
    for part in parts:
        fst.append(part.fst, alphabet.adopt(part), fst.states + part.states, False)
    fst.append(last.fst, alphabet.adopt(last))
    return Machine(fst, alphabet.table)


def closure(machine: Machine) -> Machine:
    return repeat(machine, 0)


def repeat(machine: Machine, low: int, high: int | None = None) -> Machine:
    """From `low` to `high` copies in a row; None sets no upper bound."""
    if low < 0 or (high is not None and high < low):
        raise ScriptError(
            f"cannot repeat from {low} to {high} times", "Put the smaller count first."
        )
    copies = max(low, 1) if high is None else high
    _check_size(copies * machine.states, "a repetition")
    ring, fst = machine.semiring, Fst(machine.fst.ring)
    if low == 0:
        if copies:
            fst.add(EPSILON, EPSILON, ring.one, 1)
        fst.close(ring.one)
    for count in range(1, copies + 1):
        after_last = fst.states if high is None else -1
        then = fst.states + machine.states if count < copies else after_last
        fst.append(machine.fst, None, then, count >= low)
    return machine.having(fst)


def weighted(machine: Machine, weight: float) -> Machine:
    """Every path times a weight."""
    return machine.having(machine.fst.scaled(machine.semiring.checked(weight)))


def unweighted(machine: Machine) -> Machine:
    """The same paths, each of weight one."""
    return machine.having(machine.fst.reweighted(machine.fst.ring))


def convert(machine: Machine, semiring: Semiring) -> Machine:
    """The same arcs in another semiring. Weights keep their number, except that one stays one."""
    one = machine.semiring.one
    fst = machine.fst.reweighted(
        semiring.code, lambda weight: semiring.one if weight == one else semiring.checked(weight)
    )
    return machine.having(fst)


def map_pairs(machine: Machine, change: Callable[..., Iterable[Pair]]) -> Machine:
    """The machine with each arc replaced by one for each pair in `change(upper, lower, copy)`."""
    alphabet = Alphabet()

    def pieces(upper: int, lower: int) -> list[tuple[int, int]]:
        return [alphabet.pair(*pair) for pair in change(*machine.pair(upper, lower))]

    if (fst := expanded(machine.fst, pieces, machine.arc_count + limit("states"))) is None:
        raise exceeded("states", "writing out a machine's labels")
    return Machine(fst, alphabet.table)


def with_loops(machine: Machine, pairs: Iterable[Pair]) -> Machine:
    """The machine with a loop for each pair of labels at every state: the `ignore` operator."""
    alphabet, fst = Alphabet(), Fst(machine.fst.ring)
    fst.append(machine.fst, alphabet.adopt(machine))
    loops = [(*alphabet.pair(*pair), machine.semiring.one) for pair in pairs]
    if fst.states * len(loops) > limit("states"):
        raise exceeded("states", "the number of loops added to a machine")
    result = Fst(fst.ring)
    for state in range(fst.states):
        for arc in fst.arcs(state):
            result.add(*arc)
        for loop in loops:
            result.add(*loop, state)
        result.close(fst.final(state))
    return Machine(result, alphabet.table)


def without_amendments(machine: Machine) -> Machine:
    """The same two sides, where an amending arc writes any of the symbols that it could."""

    def written(upper: Label, lower: Label | None, copy: bool) -> list[Pair]:
        return [(upper, image(upper, x) if lower and (x := lower.amendment) else lower, copy)]

    return map_pairs(machine, written) if machine.amends else machine


def on_bare_symbols(machine: Machine) -> Machine:
    """The machine with its amending arcs written out for symbols that have no attributes.

    An arc that gives attributes to symbols of any name cannot be written out, and stays.
    """

    def written(upper: Label, lower: Label | None, copy: bool) -> list[Pair]:
        if lower is None or lower.amendment is None:
            return [(upper, lower, copy)]
        names = Names.union([c.names for c in (upper & Label.where(Only(()))).cubes])
        some = image(Label.exactly(Symbol("")), lower.amendment).witness()
        if some == Symbol("") and not upper.has_tests:
            return [(upper, upper, True)]
        if some is None or not names or names.others:
            return [(upper, lower, copy)]
        kept = (name for name in names.listed() if upper.matches(Symbol(name)))
        return [(Label.named(x), Label.exactly(Symbol(x, some.attrs)), False) for x in kept]

    return machine if machine.has_flags or not machine.amends else map_pairs(machine, written)


def invert(machine: Machine) -> Machine:
    def turned(upper: Label, lower: Label | None, copy: bool) -> Iterable[Pair]:
        amendment = lower and lower.amendment
        return inverted(upper, amendment) if amendment else [(lower, upper, copy)]

    if machine.has_flags:
        return machine.keeping_flags(invert, "upper")
    return map_pairs(machine, turned) if machine.amends else machine.having(machine.fst.inverted())


def reverse(machine: Machine) -> Machine:
    """The mirror image. State q becomes q + 1; a new start leads to the states that were final."""
    return machine.having(machine.fst.reversed())


def project(machine: Machine, side: str) -> Machine:
    """The automaton of the "upper" or the "lower" side."""
    if side == "lower":
        machine = without_amendments(machine)
    fst = {"upper": machine.fst, "lower": machine.fst.inverted()}[side]
    return machine.having(fst.projected())


def trim(machine: Machine) -> Machine:
    """Only the states that lie on a full path, numbered breadth first."""
    return machine.having(machine.fst.trimmed())


def is_empty(machine: Machine) -> bool:
    """Whether the machine has no path."""
    trimmed = trim(machine)
    return trimmed.arc_count == 0 and trimmed.final(0) is None


def arcs_of(machine: Machine) -> Iterable[tuple[int, Arc]]:
    return ((state, arc) for state in range(machine.states) for arc in machine.arcs(state))


def finals_of(machine: Machine) -> dict[int, float]:
    return {q: w for q in range(machine.states) if (w := machine.final(q)) is not None}


def map_labels(machine: Machine, change: Callable[[Label], Label]) -> Machine:
    """The machine with the labels of both sides changed. An empty label removes its arc."""
    if machine.amends:
        hint = "Compose it with an automaton that has the tests."
        raise ScriptError("this transducer changes attributes, so it cannot be given tests", hint)
    changed: dict[Label | None, Label] = {label: change(label) for label in machine.labels}
    arcs = (
        (state, arc._replace(upper=changed.get(arc.upper), lower=changed.get(arc.lower)))
        for state, arc in arcs_of(machine)
    )
    return build(arcs, finals_of(machine), 0, machine.semiring)


def isolate(machine: Machine, symbols: Iterable[Label]) -> Machine:
    """The same machine, with these symbols taken out of the finite classes that it copies."""
    wanted = list(symbols)

    def apart(upper: Label | None, lower: Label | None, copy: bool) -> list[Pair]:
        if upper is None or not copy or upper.name or any(c.names.others for c in upper.cubes):
            return [(upper, lower, copy)]
        parts = [upper - Label.union(wanted), *(upper & symbol for symbol in wanted)]
        return [(part, part, True) for part in parts if not part.is_empty]

    return map_pairs(machine, apart)


def substitute(machine: Machine, change: Callable[[Label], Machine | None]) -> Machine:
    """An automaton with each arc replaced by the machine for its label, where there is one."""
    require_automata("substitution", machine)
    found = {label: part for label in machine.labels if (part := change(label)) is not None}
    machine, *parts = alike([machine, *found.values()])
    ring, alphabet = machine.semiring, Alphabet()
    labels = alphabet.adopt(machine)
    inserts = {
        alphabet.number(label): (part.fst, alphabet.adopt(part))
        for label, part in zip(found, parts, strict=True)
    }
    fst, size, pending = Fst(ring.code), machine.states, []
    for state in range(machine.states):
        for upper, lower, weight, target in machine.fst.arcs(state):
            if insert := inserts.get(labels[upper]):
                fst.add(EPSILON, EPSILON, weight, size)
                pending.append((*insert, target))
                size += insert[0].states
            else:
                fst.add(labels[upper], lower, weight, target)
        fst.close(machine.fst.final(state))
    _check_size(size, "a substitution")
    for part_fst, part_labels, target in pending:
        fst.append(part_fst, part_labels, target, False)
    return Machine(fst, alphabet.table)
