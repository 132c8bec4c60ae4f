"""Each algorithm against the weighted sets of strings that its machines stand for."""

import math
import pickle
from itertools import combinations

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from sumo import wfst
from sumo.errors import LimitError
from sumo.formats.saved import archive
from tests.wfst.machines import CLASSES, LONGEST, NAMES, SYMBOLS, TESTED, machines, meaning, rings
from tests.wfst.reference import RINGS, Algebra, Pattern, strings, summed

TROPICAL = RINGS["tropical"]
WHOLE = 6
"""No path of an acyclic test machine is longer."""


@pytest.fixture(scope="module", autouse=True)
def small_limit():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SUMO_MAX_STATES", "3000")
        yield


def several(count, ring=rings, **options):
    return ring.flatmap(lambda ring: st.tuples(*[machines(ring, **options)] * count))


def one(**options):
    return several(1, **options).map(lambda drawn: drawn[0])


def same(machine, expected, **options):
    assert meaning(machine, **options) == pytest.approx(expected)


def expected(operation, operands, *arguments, longest=LONGEST, **options):
    algebra = Algebra(RINGS[operands[0].semiring.name], longest)
    patterns = [Pattern("", "", meaning(machine, longest, **options)) for machine in operands]
    return getattr(algebra, operation)(*patterns, *arguments).pairs


def arcs(machine):
    return [arc for state in range(machine.states) for arc in machine.arcs(state)]


@given(several(2), st.sampled_from(["union", "concat"]))
def test_union_and_concatenation(pair, operation):
    same(getattr(wfst, operation)(*pair), expected(operation, pair))


@given(one(), st.sampled_from(["invert", "reverse"]))
def test_inversion_and_reversal(machine, operation):
    same(getattr(wfst, operation)(machine), expected(operation, [machine]))


@given(one(automaton=True), st.sampled_from([(0, 0), (0, 2), (2, 3), (0, None), (2, None)]))
def test_repetition(machine, bounds):
    assume(bounds[1] is not None or ("", "") not in meaning(wfst.unweighted(machine), 0))
    same(wfst.repeat(machine, *bounds), expected("repeat", [machine], *bounds))


@given(one(ring=st.sampled_from([TROPICAL, RINGS["real"]])))
def test_weighting(machine):
    same(wfst.weighted(machine, 2), expected("weighted", [machine], 2.0))


@given(one(acyclic=True), st.sampled_from(["upper", "lower"]))
def test_projection(machine, side):
    same(
        wfst.project(machine, side),
        expected("project", [machine], side[0], longest=WHOLE),
        longest=WHOLE,
    )


@given(several(2, acyclic=True))
def test_composition_counts_each_pair_of_paths_once(pair):
    same(wfst.compose(*pair), expected("compose", pair, longest=WHOLE), longest=WHOLE)


@given(several(2, ring=st.just(TROPICAL), labels=CLASSES, acyclic=True))
def test_composition_of_classes(pair):
    same(wfst.compose(*pair), expected("compose", pair, longest=WHOLE), longest=WHOLE)


@given(several(2, labels=TESTED, automaton=True), st.sampled_from(["intersect", "difference"]))
def test_boolean_operations(pair, operation):
    assume(all(arc.weight > 0 for arc in arcs(pair[1])) or pair[1].semiring is not wfst.REAL)
    pair = (pair[0], wfst.unweighted(pair[1])) if operation == "difference" else pair
    same(
        getattr(wfst, operation)(*pair), expected(operation, pair, alphabet="abZA"), alphabet="abZA"
    )


@given(one(labels=TESTED, automaton=True))
def test_complement(machine):
    inside = meaning(wfst.unweighted(machine), alphabet="abZA")
    outside = {
        (s, s): machine.semiring.one for s in strings(LONGEST, "abZA") if (s, s) not in inside
    }
    same(wfst.complement(machine), outside, alphabet="abZA")


@given(several(2, labels=CLASSES, automaton=True))
def test_cartesian_product(pair):
    same(wfst.cross(*pair), expected("cross", pair))


@given(one(labels=CLASSES))
def test_epsilon_removal(machine):
    result = wfst.rm_epsilon(machine)
    same(result, meaning(machine))
    assert all(arc.upper or arc.lower for arc in arcs(result))


@given(one(labels=TESTED), st.sampled_from([wfst.optimize, wfst.trim]))
def test_optimisation_keeps_the_meaning(machine, operation):
    same(operation(machine), meaning(machine, 2, "abZA"), longest=2, alphabet="abZA")


def deterministic(operation, machine):
    try:
        return operation(machine)
    except LimitError as error:
        assert "not determinizable" in str(error) and wfst.path_count(machine) is None
        assume(False)


@given(one(labels=TESTED, automaton=True), st.sampled_from([wfst.determinize, wfst.minimize]))
def test_determinization_of_automata(machine, operation):
    result = deterministic(operation, machine)
    same(result, meaning(machine, alphabet="abZA"), alphabet="abZA")
    for state in range(result.states):
        for symbol in SYMBOLS.values():
            assert sum(arc.upper.matches(symbol) for arc in result.arcs(state)) <= 1


@given(one(labels=CLASSES))
def test_determinization_of_transducers(machine):
    same(deterministic(wfst.minimize, machine), meaning(machine))


@given(one(automaton=True))
def test_no_two_states_of_a_minimal_machine_have_the_same_future(machine):
    result = deterministic(wfst.minimize, machine)
    assume(result.states <= 6)
    numbered = [(state, arc) for state in range(result.states) for arc in result.arcs(state)]
    finals = {q: w for q in range(result.states) if (w := result.final(q)) is not None}
    futures = []
    for state in range(result.states):
        future = meaning(wfst.build(numbered, finals, state, result.semiring), 7)
        base = future[min(future)] if future else None
        futures.append(
            {s: w / base if result.semiring.one else w - base for s, w in future.items()}
        )
    assert all(a != pytest.approx(b, rel=1e-11) for a, b in combinations(futures, 2))


@given(one(acyclic=True) | one(ring=st.just(TROPICAL)))
def test_pushing(machine):
    assume(
        machine.semiring is not wfst.REAL or min(meaning(machine, WHOLE).values(), default=0) > 0
    )
    result, ring = wfst.push(machine), machine.semiring
    same(result, meaning(machine))
    for state in range(1, result.states):
        weights = [arc.weight for arc in result.arcs(state)] + [result.fst.final(state)]
        if ring is not wfst.REAL or min(weights) >= 0:
            assert ring.sum(weights) == pytest.approx(ring.one)


@given(one(labels=CLASSES, automaton=True))
def test_completion(machine):
    result = wfst.complete(machine)
    same(result, meaning(machine))
    for state in range(result.states):
        labels = [arc.upper for arc in result.arcs(state) if arc.upper]
        assert all(any(label.matches(symbol) for label in labels) for symbol in SYMBOLS.values())


@given(one(acyclic=True), st.integers(0, 4))
def test_paths_and_the_best_of_them(machine, n):
    pairs, ring = meaning(machine, WHOLE), machine.semiring
    ranked = sorted(pairs.values(), key=ring.rank)
    for found, count in (wfst.paths(machine), len(ranked)), (wfst.best_paths(machine, n), n):
        assert [path.weight for path in found] == pytest.approx(ranked[:count])
        keys = [(path.upper_text, path.lower_text) for path in found]
        assert [pairs[key] for key in dict.fromkeys(keys)] == pytest.approx(ranked[:count])
    assert len(meaning(wfst.best(machine, n), WHOLE)) == min(n, len(pairs))
    assert wfst.total_weight(machine) == pytest.approx(ring.sum(pairs.values()))


@given(one(ring=st.just(TROPICAL), automaton=True), st.integers(1, 4))
def test_best_paths_of_cyclic_machines(machine, n):
    pairs, found = meaning(machine, 7), wfst.best_paths(machine, n)
    assert len({path.upper for path in found}) == len(found) >= min(n, len(pairs))
    for path, bound in zip(found, sorted(pairs.values()), strict=False):
        assert path.weight <= bound + 1e-9
        assert machine.lookdown(path.upper_text) == [(path.upper_text, pytest.approx(path.weight))]


@given(one(ring=st.just(TROPICAL), acyclic=True), st.sampled_from([0, 0.5, 2]))
def test_pruning(machine, threshold):
    pairs, result = meaning(machine, WHOLE), wfst.prune(machine, threshold)
    bound = min(pairs.values(), default=0) + threshold + 1e-9
    kept = meaning(result, WHOLE)
    assert {p: w for p, w in kept.items() if w <= bound} == {
        p: w for p, w in pairs.items() if w <= bound
    }

    def walks(state, cost, used):
        if cost + result.fst.final(state) <= bound:
            yield from used
        for n, arc in enumerate(result.arcs(state)):
            yield from walks(arc.target, cost + arc.weight, [*used, (state, n)])

    assert len(set(walks(0, 0, []))) == result.arc_count


@given(one(acyclic=True), st.sampled_from(strings(2)))
def test_lookup_both_ways(machine, text):
    pairs, ring = meaning(machine, WHOLE), machine.semiring
    for side, found in enumerate([machine.lookdown(text), machine.lookup(text)]):
        wanted = {pair[1 - side]: w for pair, w in pairs.items() if pair[side] == text}
        assert dict(found) == pytest.approx(wanted) and len(found) == len(wanted)
        assert found == sorted(found, key=lambda result: (ring.rank(result[1]), result[0]))
        spelled = wfst.transduce(machine, [SYMBOLS[c] for c in text], ("upper", "lower")[side])
        assert {"".join(map(str, s)): w for s, w in spelled} == pytest.approx(wanted)


@given(one(labels=CLASSES, automaton=True), st.sampled_from(strings(LONGEST)))
def test_acceptance(machine, text):
    assert wfst.accepts(machine, text) == ((text, text) in meaning(wfst.unweighted(machine)))


@given(one(ring=st.just(TROPICAL), labels=CLASSES, acyclic=True), st.integers(0, 9))
def test_random_paths_are_paths_and_repeat(machine, seed):
    found = wfst.random_paths(machine, 3, seed)
    assert found == wfst.random_paths(machine, 3, seed)
    assert len(found) == (0 if wfst.is_empty(machine) else 3)
    for path in found:
        through = wfst.compose(wfst.string(path.upper), machine, wfst.string(path.lower))
        assert wfst.total_weight(through) <= path.weight + 1e-9


@given(one(ring=st.just(RINGS["real"]), acyclic=True))
def test_path_count(machine):
    assert wfst.path_count(machine) == sum(meaning(wfst.unweighted(machine), WHOLE).values())


@given(several(2, acyclic=True))
def test_equivalence_of_finite_machines(pair):
    left, right = (meaning(machine, WHOLE) for machine in pair)
    assert wfst.equivalent(*pair) == (left == pytest.approx(right))
    ring = pair[0].semiring
    realigned = [
        wfst.weighted(wfst.cross(wfst.string(upper, ring), wfst.string(lower, ring)), weight)
        for (upper, lower), weight in left.items()
    ]
    assert wfst.equivalent(pair[0], wfst.union(wfst.empty(ring), *realigned))


@given(several(2, labels=CLASSES, automaton=True))
def test_equivalence_of_cyclic_automata(pair):
    left, right = pair
    assert wfst.equivalent(wfst.union(left, right), wfst.union(right, wfst.optimize(left)))
    if meaning(left) != pytest.approx(meaning(right)):
        assert not wfst.equivalent(left, right)


@given(one(labels=NAMES, automaton=True))
def test_substitution(machine):
    ring, double = RINGS[machine.semiring.name], wfst.string("ba", machine.semiring)
    spelled = (((s.replace("a", "ba"),) * 2, w) for (s, _), w in meaning(machine).items())
    result = wfst.substitute(machine, {NAMES[0]: double}.get)
    same(result, summed(ring, ((pair, w) for pair, w in spelled if len(pair[0]) <= LONGEST)))


@given(one(labels=TESTED))
def test_saving(machine):
    for copy in (
        pickle.loads(pickle.dumps(machine)),
        archive.loads(archive.dumps("wfst", machine), "wfst"),
    ):
        assert arcs(copy) == arcs(machine) and copy.semiring is machine.semiring
        assert [copy.final(q) for q in range(copy.states)] == [
            machine.final(q) for q in range(machine.states)
        ]


def test_sums_over_cycles_converge():
    half = wfst.closure(wfst.weighted(wfst.symbol("a", wfst.REAL), 0.5))
    assert wfst.total_weight(half) == pytest.approx(2)
    assert wfst.project(wfst.cross(half, wfst.epsilon(wfst.REAL)), "lower").lookdown("") == [
        ("", 2)
    ]
    costs = wfst.closure(wfst.weighted(wfst.symbol("a", wfst.LOG), math.log(2)))
    assert wfst.total_weight(costs) == pytest.approx(-math.log(2))
    assert [(str(path), path.weight) for path in wfst.best_paths(half, 2)] == [("", 1), ("a", 0.5)]
