"""The manual's table of what a rule means in a pattern, and what it means in a grammar."""

import pytest

from sumo import regex
from sumo.errors import ScriptError
from sumo.lang.library.graphs import rewriting
from tests.doc.lattices import chain, compiled, strings


@pytest.mark.parametrize(
    ("rule", "text", "in_pattern", "rewritten", "applied"),
    [
        ("a -> b || a _", "aaa", "aba", "abb", ""),
        ("a ->@ x ,, a b ->@ y", "ab", "y", "xb y", "y"),
        ("a ->> x ,, a b ->> y", "ab", "xb", "xb y", "y"),
        ("a -> x , a -> y", "a", "x y", "x", "x"),
        ("a -> x , b -> y || b _", "ab", "ab", "xb", ""),
        ("0 -> x ,, a -> a", "a", "xax", "xax", "a ax xa xax"),
        ("a ->?@ x", "a", "a x", "a x", "x"),
    ],
)
def test_the_same_rule_in_a_pattern_and_in_a_grammar(rule, text, in_pattern, rewritten, applied):
    grammar = compiled(f"grammar g {{ {rule} }}")["g"]
    assert sorted(dict(regex(rule).lookdown(text))) == in_pattern.split()
    assert sorted(strings(rewriting(grammar)(chain(text)))) == rewritten.split()
    assert sorted(strings(grammar(chain(text)))) == applied.split()


@pytest.mark.parametrize("script", ["grammar g { a <- b }", "$r = a : b -> c;"])
def test_what_only_the_other_allows(script):
    with pytest.raises(ScriptError):
        compiled(script)
