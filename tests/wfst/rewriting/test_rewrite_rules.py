"""The corners of rewrite rules, by example. `test_random_patterns` holds them to a reference."""

from random import Random

import pytest

from sumo import wfst
from sumo.errors import LimitError, ScriptError
from sumo.lang import regex
from sumo.wfst.labels.label import Symbol


@pytest.mark.parametrize(
    ("rule", "text", "results"),
    [
        ("b ->? b c", "ab", {"ab": 0, "abc": 0}),
        ("a a ->@ x", "aaa", {"xa": 0}),
        ("a a <-@ x", "aaa", {"ax": 0}),
        ("a ->@ x ,, a b ->@ y", "aba", {"yx": 0}),
        ("a -> b, b -> a || c _", "cacba", {"cbcaa": 0}),
        ("a -> b || c _ , _ d", "caaad", {"cbabd": 0}),
        ("0 -> x", "ab", {"xaxbx": 0}),
        ("a* ->@ x", "bab", {"xbxxbx": 0}),
        ("a* ->> x", "ba", {"xbxax": 0}),
        ("<la> | <li> -> ... ...", "lali", {"lalalili": 0}),
        (r"\p{Nd}+ ->@ \[ ... \]", "٣4 é", {"[٣4] é": 0}),
        ("a/1 -> b/2 || c/4 _ d/8", "cad", {"cbd": 15}),
        ("a -> b || c/3 _ , _ d/2", "cadca", {"cbdcb": 5}),
        ("a -> e || e (t/1)* _", "ettata", {"ettete": 3}),
        ("a -> e || _ (t/1)* e #", "atatte", {"atette": 2}),
        ("a -> b || (a - a) _", "aa", {"aa": 0}),
        ("a -> (b - b)", "ca", {}),
    ],
)
def test_lookdown(rule, text, results):
    assert regex(rule).lookdown(text) == list(results.items())


def test_long_lists_of_words_on_both_sides():
    dice = Random(0)
    words = ["".join(dice.choices("bcdefghijklmnopqrstuvwxyz", k=8)) for _ in range(200)]
    lefts, rights = (wfst.union(*map(wfst.string, half)) for half in (words[:100], words[100:]))
    rule = wfst.rewrite(wfst.RewriteRule(regex("a"), regex("A"), [(lefts, rights)]))
    text = f"{words[3]}a{words[150]}a{words[4]}a"
    assert rule.lookdown(text) == [(text.replace("a", "A", 1), 0)]


def test_distant_right_context(monkeypatch):
    monkeypatch.setenv("SUMO_MAX_STATES", "30000")
    assert regex("a -> b || _ .{9,9} c").lookdown("a" * 12 + "c") == [("aab" + "a" * 9 + "c", 0)]


def test_many_alternative_tests():
    tags = " | ".join(f".@tag={letter}" for letter in "abcdefghijklmnopq")
    rule = regex(f"{tags} -> x || {tags} _")
    given = [item("one", tag="ab"), item("two", tag="q"), item("three", tag="z")]
    assert wfst.transduce(rule, given) == [((given[0], item("x"), given[2]), 0)]


def test_rightmost_shortest():
    rule = wfst.RewriteRule(regex("a | b a"), regex("x"), arrow="<-", match="shortest")
    assert wfst.rewrite(rule).lookdown("ba") == [("bx", 0)]


def test_each_rewriting_counts_once_in_the_real_semiring():
    rule = regex("a -> b/0.5 || c _ , (c | c c) _ d*", "real")
    assert rule.lookdown("ccadd") == [("ccbdd", 0.5)]


def item(label, **attrs):
    return Symbol(label, tuple((name, tuple(values)) for name, values in sorted(attrs.items())))


@pytest.mark.parametrize(
    ("rule", "given", "result"),
    [
        ("a@x=1 -> b", [item("a", x="12"), item("a", x="2")], [item("b"), item("a", x="2")]),
        (
            "a -> b@{y=1|2} || .@x=1 _",
            [item("c", x="1"), item("a")],
            [item("c", x="1"), item("b", y="12")],
        ),
        (".@x=1 -> ... h", [item("word", x="1", y="2")], [item("word", x="1", y="2"), item("h")]),
        (
            "a -> b@x=1 || .@x=1 _",
            [item("c", x="1"), item("a"), item("a")],
            [item("c", x="1"), *[item("b", x="1")] * 2],
        ),
        ("(a -> b) % (b@x=1 -> c)", [item("a", x="1"), item("b", x="1")], [item("b"), item("c")]),
        ("(a -> b@x=1) % (.@x=1 -> c)", [item("a"), item("b")], [item("c"), item("b")]),
    ],
)
def test_items(rule, given, result):
    assert wfst.transduce(regex(rule), given) == [(tuple(result), 0)]


@pytest.mark.parametrize(
    ("rule", "error", "message"),
    [
        ("a:b -> c", ScriptError, "automata only"),
        ("a+ -> ... ...", ScriptError, "twice"),
        ("a ->@ b ,, c <-@ d", ScriptError, "leftmost and the rightmost"),
        ("a -> b || _ (a/1)* #", LimitError, r"contexts overlap.*\(debts\)"),
    ],
)
def test_refusals(rule, error, message):
    with pytest.raises(error, match=message):
        regex(rule)


@pytest.mark.parametrize(
    ("target", "message"), [(wfst.EDGE, "context"), (wfst.MATCHED, "right side")]
)
def test_misplaced_markers(target, message):
    with pytest.raises(ScriptError, match=message):
        wfst.rewrite(wfst.RewriteRule(wfst.symbol(target), wfst.symbol("a")))
