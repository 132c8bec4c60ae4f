import pytest
from hypothesis import given
from hypothesis import strategies as st

from sumo.doc.core import paths
from sumo.doc.core.graph import ArcView
from sumo.doc.core.graph_builder import build
from sumo.doc.core.store import Store
from sumo.errors import InputError
from sumo.wfst.labels.label import Symbol
from tests.doc.lattices import LETTERS, cheapest, compiled, every_path, lattice, lattices, strings

COSTS = {(a, b): (3 * ord(a) + 5 * ord(b)) % 7 for a in LETTERS + "#" for b in LETTERS + "#"}
ROWS = ", ".join(f'{{left = "{a}", right = "{b}", weight = {w}}}' for (a, b), w in COSTS.items())


def connected(graph):
    return compiled(f'c = connections(table([{ROWS}]), "label", "label");')["c"](graph)


def spans(graph):
    return cheapest((tuple((a.symbol, a.start, a.end) for a in p), w) for p, w in every_path(graph))


@given(lattices())
def test_connections_cost_each_pair_of_neighbours(graph):
    expected = {
        text: weight + sum(COSTS[pair] for pair in zip(f"#{text}", f"{text}#", strict=True))
        for text, weight in strings(graph).items()
    }
    ((text, weight),) = strings(paths.best_path(connected(graph))).items()
    assert expected[text] == weight == min(expected.values())
    assert strings(connected(graph)) == expected


@given(lattices(), st.integers(1, 8), st.booleans())
def test_best_paths_are_the_cheapest_distinct_ones(graph, count, with_connections):
    graph = connected(graph) if with_connections else graph
    found = paths.best_paths(graph, count)
    pairs = [pair for path in found for pair in spans(path).items()]
    assert [weight for _, weight in pairs] == sorted(spans(graph).values())[:count]
    assert dict(pairs).items() <= spans(graph).items()
    assert spans(paths.union(graph, found)) == dict(pairs)


@given(lattices(), st.integers(0, 3))
def test_pruning_keeps_the_arcs_of_paths_near_the_best(graph, threshold):
    bound = min(strings(graph).values()) + threshold
    near = {arc[2:6] for path, weight in every_path(graph) if weight <= bound for arc in path}
    assert {
        arc[2:6] for path, _ in every_path(paths.prune(graph, threshold)) for arc in path
    } == near


@given(lattices())
def test_fewest_items_keeps_all_the_shortest_paths(graph):
    least = min(map(len, spans(graph)))
    expected = {path: weight for path, weight in spans(graph).items() if len(path) == least}
    assert spans(paths.fewest_items(graph)) == expected


def test_longest_match_in_each_direction():
    words = ["A", "AB", "B", "BC", "BCDE", "BCDEF", "C", "CD", "D", "DE", "E", "F", "FG", "G"]
    graph = lattice([("ABCDEFG".index(w), "ABCDEFG".index(w) + len(w), w, 0) for w in words])
    assert len(strings(graph, "/")) == 19
    assert list(strings(paths.longest_match(graph), "/")) == ["AB/CD/E/FG"]
    assert list(strings(paths.longest_match(graph, backward=True), "/")) == ["A/BCDE/FG"]


def test_ties_do_not_make_the_search_for_best_paths_explode():
    graph = lattice([(n, n + 1, letter, 0) for n in range(500) for letter in "ab"])
    assert len(paths.best_paths(graph, 20)) == 20


@given(
    st.lists(
        st.tuples(
            st.integers(0, 4), st.integers(1, 3), st.sampled_from(["a", "b", ""]), st.integers(0, 3)
        ),
        max_size=10,
    )
)
def test_building_removes_empty_arcs_and_dead_ends(steps):
    arcs = [(tail, tail + length, label, weight) for tail, length, label, weight in steps]

    def onward(node):
        if node == 4:
            yield "", 0
        for tail, head, label, weight in arcs:
            if tail == node:
                yield from ((label + rest, weight + cost) for rest, cost in onward(head))

    views = [ArcView(a, b, Symbol(label) if label else None, w) for a, b, label, w in arcs]
    graph = build(Store(), "", 0, views, 4)
    assert strings(graph) == cheapest(onward(0))
    used = {arc for path, _ in every_path(graph) for arc in path}
    assert used == {graph.arc(n) for n in range(len(graph))}
    assert all(arc.tail < arc.head for arc in used)


def test_a_cycle_is_refused():
    with pytest.raises(InputError, match="cycle"):
        build(Store(), "", 0, [ArcView(0, 1, Symbol("a")), ArcView(1, 0, Symbol("b"))], 1)


@given(lattices())
def test_weighing_changes_no_graph_that_someone_else_holds(graph):
    scope = compiled(f"""
        c = connections(table([{ROWS}]), "label", "label");
        kept = [];
        defun keep(g : graph) returns graph {{ push(kept, g); return g; }}
        grammar copy {{ . -> ... }}
        grammar unseen {{ copy % c % c }}
        grammar seen {{ copy % keep % c % c }}""")
    before = strings(graph)
    twice = strings(paths.settle(connected(connected(graph))))
    for name in "unseen", "seen":
        assert strings(paths.settle(scope[name](graph))) == twice
    assert strings(paths.settle(scope["kept"].pop())) == strings(paths.settle(graph)) == before
