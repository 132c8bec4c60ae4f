"""Small random machines for Hypothesis, and their meaning found by listing every path."""

from hypothesis import strategies as st

from sumo import wfst
from sumo.wfst.labels.label import ANY, Has, Label, Symbol
from tests.wfst.reference import RINGS, summed

LONGEST = 3
A, B = Label.named("a"), Label.named("b")
NAMES = [A, B]
CLASSES = [A, B, ANY, ANY - A]
TESTED = [A, B, ANY, A & Label.where(Has("x", ["1"])), Label.where(Has("x", ["1"]), False)]
SYMBOLS = {"a": Symbol("a"), "b": Symbol("b"), "Z": Symbol("Z"), "A": Symbol("a", (("x", ("1",)),))}
"""Each symbol under one character, so that a string of them is a `str`."""

rings = st.sampled_from(list(RINGS.values()))


@st.composite
def machines(draw, ring, labels=NAMES, automaton=False, acyclic=False):
    """Epsilon arcs and negative weights lead forward only, so no sum diverges."""
    size = draw(st.integers(1, 5))
    weights = st.sampled_from([ring.one, *ring.weights])
    label = st.sampled_from([*labels, None])
    arcs = []
    for _ in range(draw(st.integers(size - 1, 2 * size + 2))):
        source, target = draw(st.integers(0, size - 1)), draw(st.integers(0, size - 1))
        upper, copy = draw(label), automaton or draw(st.booleans())
        lower = upper if copy else draw(label)
        if acyclic or not (upper or lower):
            source, target = min(source, target), max(source, target) + (source == target)
        weight = draw(weights) if acyclic else abs(draw(weights))
        arcs.append((source, wfst.Arc(upper, lower, weight, target, copy)))
    finals = draw(st.dictionaries(st.integers(0, size), weights, min_size=1, max_size=3))
    return wfst.build(arcs, finals, 0, wfst.semiring(ring.name))


def meaning(machine, longest=LONGEST, alphabet="abZ"):
    """The weight of each pair of strings up to a length."""
    ring = RINGS[machine.semiring.name]

    def members(label):
        return [""] if label is None else [c for c in alphabet if label.matches(SYMBOLS[c])]

    steps = [
        [
            (upper, lower, arc.weight, arc.target)
            for arc in machine.arcs(state)
            for upper in members(arc.upper)
            for lower in ([upper] if arc.copy else members(arc.lower))
        ]
        for state in range(machine.states)
    ]
    found, frontier = [], {(0, "", ""): ring.one}
    while frontier:
        ends = [(key, w, machine.final(key[0])) for key, w in frontier.items()]
        found += [(key[1:], ring.times(w, final)) for key, w, final in ends if final is not None]
        moved = (
            ((target, above + upper, below + lower), ring.times(owed, weight))
            for (state, above, below), owed in frontier.items()
            for upper, lower, weight, target in steps[state]
            if len(above + upper) <= longest >= len(below + lower)
        )
        frontier = summed(ring, moved)
    return summed(ring, found)
