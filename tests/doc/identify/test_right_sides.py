"""Attributes that a right side copies from the match, and what it needs of a lexicon's entry."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sumo.errors import ScriptError
from tests.doc.lattices import chain, compiled, every_path, lattice

TAGGED = "grammar tagged { a -> a@k=x | a@{k=y|z} | a , . -> .@k=... }"


def written(graph):
    return sorted(" ".join(str(arc.symbol) for arc in path) for path, _ in every_path(graph))


def copied(rules, text="a", source='value_of("k")'):
    scope = compiled(f"{TAGGED} $k = {source}; grammar g {{ {rules} }}")
    return written(scope["g"](scope["tagged"](chain(text))))


def test_each_reading_gets_its_own_values_or_none():
    assert copied(". -> .@n=$k") == ["a", "a@{n=x}", "a@{n=y|z}"]
    assert copied(". -> ...@{n=$k, k!=.}") == ["a", "a@{n=x}", "a@{n=y|z}"]


def test_a_transducer_rewrites_the_values_that_it_takes():
    source = 'value_of("k", regex(x:p | y:q))'
    assert copied(". -> ...@k=$k", source=source) == ["a", "a@{k=p}", "a@{k=q|z}"]


def test_the_first_item_of_a_match_gives_the_value():
    assert copied(". . -> w@n=$k", "bcdb") == ["w@{n=b} w@{n=d}"]


def test_the_items_of_an_inner_step_get_the_value_of_the_item_above_them():
    scope = compiled(
        TAGGED + '$k = value_of("k"); grammar in { . -> i } grammar g { . -> $in@n=$k }'
    )
    assert written(scope["g"](scope["tagged"](chain("a")))) == ["i", "i@{n=x}", "i@{n=y|z}"]


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("grammar g { . -> .@{n=$k|x} }", "must be the only value"),
        ("grammar g { . -> .@n=$k } $t = wfst(g);", "copies an attribute"),
    ],
)
def test_what_cannot_be_done_with_a_copied_value_is_refused(script, message):
    with pytest.raises(ScriptError, match=message):
        compiled('$k = value_of("k"); ' + script)


LEXICON = """
words = lexicon(table([{form = "ab", weight = 3}, {form = "ab", lemma = "x", weight = 1},
    {form = "b", weight = 2}, {form = "a b", weight = 4}, {form = "cb", weight = 5}]));
$variant = (a | b | c | " " | a:c/1 | a:b/2)*;
grammar entries { ($words % $variant) -> ... ,, . -> other/9 }
grammar constant { ($words % $variant) -> word ,, . -> other/9 }
"""


def spans(graph):
    found = {}
    for path, weight in every_path(graph):
        key = tuple((arc.start, arc.end, arc.symbol.label == "other") for arc in path)
        found[key] = min(weight, found.get(key, weight))
    return found


@given(st.text("abc", min_size=1, max_size=5))
def test_a_lexicon_finds_the_same_on_a_single_path_and_with_a_constant_right_side(text):
    scope = compiled(LEXICON)
    arcs = [(n, n + 1, letter, 0) for n, letter in enumerate(text)]
    # A dear second arc makes the graph branch, so that the general search runs.
    branching = spans(scope["entries"](lattice([*arcs, (0, 1, text[0], 100)])))
    assert spans(scope["entries"](lattice(arcs))) == branching
    assert spans(scope["constant"](lattice(arcs))) == branching
