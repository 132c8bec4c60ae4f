import re
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sumo import regex
from sumo.doc.core.graph import characters
from sumo.doc.core.store import Store
from sumo.doc.document import Document
from sumo.errors import LimitError
from sumo.formats.saved import archive
from sumo.lang.library.graphs import rewriting
from tests.doc.lattices import (
    LETTERS,
    chain,
    cheapest,
    compiled,
    every_path,
    lattice,
    lattices,
    patterns,
    solid,
    strings,
)

OUTPUTS = {
    "x": lambda text: [("x", 0)],
    "x/2 y | z/1": lambda text: [("xy", 2), ("z", 1)],
    "0/1": lambda text: [("", 1)],
    "... y": lambda text: [(text + "y", 0)],
    "[...]/-1": lambda text: [(text, -1)],
    "x .": lambda text: [("x" + text, 0)],
}


class Rule(NamedTuple):
    left: tuple
    right: str
    contexts: list
    suffix: str = ""

    def written(self, arrow="->", separator=" ; "):
        contexts = separator.join(f"{a[0]} _ {b[0]}" for a, b in self.contexts)
        return f"{self.left[0]} {arrow}{self.suffix} {self.right}" + f" || {contexts}" * bool(
            contexts
        )

    def ends(self, text, start):
        found = [
            end
            for end in range(start + 1, len(text) + 1)
            if re.fullmatch(self.left[1], text[start:end])
            and any(
                re.search(f"{a[1]}$", "#" + text[:start]) and re.match(b[1], text[end:] + "#")
                for a, b in self.contexts or [(NOTHING, NOTHING)]
            )
        ]
        return found[-1:] if self.suffix == "@" else found[:1] if self.suffix == ">" else found


NOTHING = ("", "")
chains = st.text(LETTERS, max_size=8).map(chain)
sides = st.just(NOTHING) | patterns(edge=True)
contexts = st.lists(st.tuples(sides, sides).filter(lambda c: c != (NOTHING, NOTHING)), max_size=2)


def rules(suffixes=("",), outputs=tuple(OUTPUTS)):
    parts = patterns().filter(solid), st.sampled_from(outputs), contexts, st.sampled_from(suffixes)
    return st.lists(st.builds(Rule, *parts), min_size=1, max_size=3)


def grammar(text):
    return compiled(f"grammar g {{ {text} }}")["g"]


def tilings(groups, text, start=0):
    """Groups are in order of priority, and the rules of one in parallel."""
    if start == len(text):
        yield "", 0
    for group in groups:
        matches = [(rule, end) for rule in group for end in rule.ends(text, start)]
        for rule, end in matches:
            for output, weight in OUTPUTS[rule.right](text[start:end]):
                yield from ((output + rest, weight + w) for rest, w in tilings(groups, text, end))
        if matches:
            break


ANYTHING = Rule((".", "."), "x", [])


@settings(max_examples=150)
@given(rules(), lattices())
def test_parallel_rules_tile_each_path_in_its_own_contexts(group, graph):
    group = [*group, ANYTHING._replace(left=("(a | b)", "[ab]"))]
    result = grammar(" ,, ".join(rule.written() for rule in group))(graph)
    assert strings(result) == cheapest(
        (output, weight + cost)
        for text, weight in strings(graph).items()
        for output, cost in tilings([group], text)
    )


@settings(max_examples=150)
@given(st.lists(rules(("", "@", ">")), min_size=1, max_size=2), st.text(LETTERS, max_size=6))
def test_priority_and_length_decide_at_each_node(groups, text):
    groups = [*groups, [ANYTHING]]
    written = " , ".join(" ,, ".join(rule.written() for rule in group) for group in groups)
    assert strings(grammar(written)(chain(text))) == cheapest(tilings(groups, text))


@settings(max_examples=150)
@given(rules(("", "?"), ("x", "x/2 y | z/1", "0/1", "... y")), lattices() | chains)
def test_rewriting_agrees_with_simultaneous_rewrite_rules(group, graph):
    step = rewriting(grammar(" ,, ".join(rule.written() for rule in group)))
    transducer = regex(" ,, ".join(rule.written("<->", " , ") for rule in group))
    assert strings(step(graph)) == cheapest(
        (output, weight + cost)
        for text, weight in strings(graph).items()
        for output, cost in transducer.lookdown(text)
    )


@given(lattices())
def test_captured_contexts_count_on_their_own_paths(graph):
    script = """
        defun cost(a, b) returns number { if (a == b) then { return 5; } return 1; }
        grammar g { 0 => 0/$k || $x _ $y { $x = . ; $y = . ; $k = cost($x.str, $y.str) } }
    """
    assert strings(rewriting(compiled(script)["g"])(graph)) == {
        text: weight + sum(5 if a == b else 1 for a, b in zip(text, text[1:], strict=False))
        for text, weight in strings(graph).items()
    }


@given(rules(), lattices())
def test_an_item_lies_over_the_items_of_its_span(group, graph):
    step = grammar(" ,, ".join(rule.written() for rule in [*group, ANYTHING]))
    result = step(graph)
    for number in range(len(result)):
        arc, under = result.arc(number), [graph.arc(n) for n in result.descend([number], graph)]
        assert (arc.start, arc.end) == (min(a.start for a in under), max(a.end for a in under))


@given(rules(), lattices())
def test_a_saved_grammar_does_the_same(group, graph):
    step = grammar(" ,, ".join(rule.written() for rule in [*group, ANYTHING]))
    again = archive.loads(archive.dumps("test", step), "test")
    assert every_path(again(graph)) == every_path(step(graph))


@settings(max_examples=60)
@given(rules(("", "@", ">")), st.lists(st.text(LETTERS, max_size=6), min_size=1, max_size=4))
def test_a_grammar_that_has_read_other_texts_builds_the_very_same_arcs(group, texts):
    def arcs(step, text, store):
        letters = characters(store, text)
        graph = step(letters)
        return [(graph.arc(n), graph.descend([n], letters)) for n in range(len(graph))]

    step = grammar(" , ".join(rule.written() for rule in group) + " , a -> 0 , . -> .")
    store = Store()
    for variant in step, rewriting(step):
        for text in texts * 2:
            assert arcs(variant, text, store) == arcs(variant, text, Store())


def ambiguous(length):
    return lattice([(n, n + 1, letter, 0) for n in range(length) for letter in "ab"])


def test_one_item_lies_over_all_the_paths_that_it_matches():
    graph = ambiguous(300)
    result = grammar(".+ -> sentence || # _ #")(graph)
    assert len(result) == 1
    assert result.descend([0], graph) == list(range(600))


def test_a_rule_that_needs_every_path_is_stopped(monkeypatch):
    monkeypatch.setenv("SUMO_MAX_MATCHES", "1000")
    with pytest.raises(LimitError, match="rule all passed the limit"):
        grammar("rule all = .+ -> [...] || # _ #")(ambiguous(40))


@pytest.mark.parametrize(
    "rules",
    [
        r"(a b)+ c ->@ x , . -> x",
        r"(a b)+ ->@ x || _ c , . -> x",
        r". -> x , .+ ->@ y",
        r".* b ->> x",
    ],
)
def test_failing_scans_are_not_repeated(rules):
    """A quadratic search would take hours."""
    assert len(grammar(rules)(Document.of("ab" * 200_000).levels[0].graph)) >= 200_000


def test_no_path_names_the_first_position_that_nothing_covers():
    result = grammar("a -> x ,, a b -> y")(chain("aabca"))
    assert not result.has_path
    assert result.failure.position == 3
    assert not grammar(". -> x || _ a")(result).has_path


def test_the_path_of_no_item_gets_its_insertions_among_other_paths():
    scope = compiled("""
        grammar h { 0 -> x/1 ,, 0 -> y || # _ # }
        grammar g { (c -> c | 0/2) % rewriting(h) }""")
    assert strings(scope["g"](chain("c"))) == {"xcx": 2, "x": 3, "y": 2}


@pytest.mark.parametrize(("rule", "expected"), [("x y? ->@", "xy z"), ("x y? ->>", "x y z")])
def test_length_counts_the_items_that_share_a_span_whether_or_not_the_graph_branches(
    rule, expected
):
    joined = grammar(f"{rule} [...] , . -> ...")
    for last in "b", "b | c":
        words = grammar(f"a -> x y z , b -> {last}")(chain("ab"))
        assert {path[:-2] for path in strings(joined(words), " ")} == {expected}
