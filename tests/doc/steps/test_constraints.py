import re
from math import inf

from hypothesis import given, settings
from hypothesis import strategies as st

from sumo.lang.library.graphs import strict
from tests.doc.lattices import (
    chain,
    compiled,
    every_path,
    lattice,
    lattices,
    patterns,
    solid,
    strings,
)

forbidden = patterns(edge=True).filter(solid)
rules = st.lists(
    st.tuples(forbidden, st.sampled_from([inf, inf, 2]), st.none() | forbidden),
    min_size=1,
    max_size=3,
)


def constraints(rules):
    lines = [
        f"forbid r{n}{'' if cost == inf else f'/{cost}'}: {pattern[0]}"
        f"{f' except {exception[0]}' if exception else ''};"
        for n, (pattern, cost, exception) in enumerate(rules)
    ]
    return block("\n".join(lines))


def block(text):
    return compiled(f"constraints c {{ {text} }}")["c"]


def costs(rules, text):
    """A rule is broken once at each place where a match of it ends."""
    text = f"#{text}#"
    return [
        cost
        for end in range(1, len(text) + 1)
        for pattern, cost, exception in rules
        if re.search(f"{pattern[1]}$", text[:end])
        and not (exception and re.search(f"{exception[1]}$", text[:end]))
    ]


@settings(max_examples=200)
@given(rules, lattices())
def test_the_paths_that_break_fewest_bans_are_kept(rules, graph):
    paths = strings(graph)
    bans = {text: costs(rules, text).count(inf) for text in paths}
    kept = {
        text: weight + sum(cost for cost in costs(rules, text) if cost != inf)
        for text, weight in paths.items()
        if bans[text] == min(bans.values())
    }
    result = constraints(rules)(graph)
    assert strings(result) == kept
    assert bool(result.violations) == (min(bans.values()) > 0)
    assert strings(strict(constraints(rules))(graph)) == ({} if result.violations else kept)
    assert strings(constraints(rules[::-1])(graph)) == kept


@settings(max_examples=40)
@given(rules, st.lists(st.integers(0, 40), min_size=3, max_size=3), lattices())
def test_rules_do_the_same_however_far_apart_they_stand(rules, gaps, graph):
    """Rules that never match push the others into different groups."""
    idle = [(("z z", "zz"), inf, None)]
    spread = [rule for one, gap in zip(rules, gaps, strict=False) for rule in [*idle * gap, one]]
    together, apart = constraints(rules)(graph), constraints(spread)(graph)
    assert strings(apart) == strings(together)
    assert [found[1:5] for found in apart.violations] == [f[1:5] for f in together.violations]


def test_nodes_with_many_copies_keep_their_paths_and_are_joined_again():
    graph = lattice([(n, n + 1, label, 0) for n in range(9) for label in "ab"])
    result = block("forbid far/1: a . . . . . b; forbid never: b . . . . . . c;")(graph)
    assert strings(result) == {
        text: sum(x + y == "ab" for x, y in zip(text, text[6:], strict=False))
        for text in strings(graph)
    }
    assert result.nodes == 1 + 2 + 4 + 8 * 4 + 4 + 2 + 1


def test_only_the_combination_dies():
    arcs = [(0, 1, "a"), (0, 1, "c"), (1, 2, "x"), (2, 3, "b"), (2, 3, "d")]
    result = block("forbid r: a x b;")(lattice([(*arc, 0) for arc in arcs]))
    assert sorted("".join(a.symbol.label for a in p) for p, _ in every_path(result)) == [
        "axd",
        "cxb",
        "cxd",
    ]


def test_a_broken_rule_is_recorded_with_its_span():
    rules = block("forbid twice: a b? a;")
    ((origin, start, end, *_),) = rules(chain("ccabac")).violations
    assert (origin.name, start, end) == ("twice", 2, 5)
    failure = strict(rules)(chain("ccabac")).failure
    assert "twice" in failure.reason
    assert failure.position == 2


def test_agreement_variables_take_each_value():
    scope = compiled("""
        grammar g { a -> a@g=M | a@g=F | a@{g=M|F} , b -> b@g=F | b }
        constraints c { forbid clash: a@{g=$g} b@{g=!$g} except a@{g=M,g=F} . { $g = M | F }; }
    """)
    paths = every_path(scope["c"](scope["g"](chain("ab"))))
    pairs = {tuple(str(arc.symbol) for arc in path) for path, _ in paths}
    assert len(pairs) == 5
    assert ("a@{g=M}", "b@{g=F}") not in pairs


def test_paths_are_not_enumerated():
    graph = lattice([(n, n + 1, letter, 0) for n in range(5000) for letter in "abc"])
    assert len(block("forbid r: a b c;")(graph)) < 3 * len(graph)


def test_every_match_is_reported_though_the_automaton_cannot_tell_them_apart():
    graph = lattice([(0, 1, "a", 0), (0, 1, "b", 0), (1, 2, "c", 0)])
    assert {match.arcs for match in block("forbid r: . c;").matches(graph)} == {(0, 2), (1, 2)}


def test_nodes_with_the_same_future_are_merged_however_many_there_are():
    """The product splits nodes by both the a's and the c's just read, but only the a's matter."""
    arcs = [(n, n + 1, letter, 0) for n in range(14) for letter in ("ab" if n < 7 else "cd")]
    rules = block("forbid near: a . . . . . . c; forbid never: c . . . . . . e;")
    result = rules(lattice(arcs))
    futures = [tuple(result.arc(n)[1:] for n in result.leaving(q)) for q in range(result.nodes)]
    assert len(set(futures)) == result.nodes == 3 * 2**7 - 2


def test_an_exception_that_matches_the_empty_sequence_always_holds():
    graph = lattice([(0, 1, "a", 0), (0, 1, "b", 0)])
    assert strings(block("forbid r: a except c?;")(graph)) == {"a": 0, "b": 0}


def test_a_rule_pays_the_weight_of_its_cheapest_match():
    step = block("forbid r/1: (a b)/2 | b/4 | (c b)/8;")
    paid = {
        text: strings(step(lattice([(0, 1, text[0], 0), (1, 2, text[1], 0)])))[text]
        for text in ("ab", "cb", "ba", "ac")
    }
    assert paid == {"ab": 3, "cb": 5, "ba": 5, "ac": 0}


def test_matches_that_have_ended_make_no_new_states():
    letters = "abcdefghijklmnopqrst"
    step = block("".join(f"forbid r{letter}: z except {letter} .;" for letter in letters))
    graph = lattice([(n, n + 1, letter, 0) for n in range(3) for letter in letters])
    before = graph.store.size
    assert len(step(graph)) == len(graph)
    assert graph.store.size - before < len(letters) ** 2 / 2
