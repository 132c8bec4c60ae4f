"""Cases that small random machines do not reach: open alphabets, large inputs and limits."""

import subprocess
import sys
from array import array
from functools import reduce
from itertools import islice, product
from random import Random

import pytest

from sumo import wfst
from sumo.errors import LimitError, ScriptError
from sumo.lang import regex
from sumo.wfst import products

UNEQUAL_CYCLES = "(a/1)* b | (a/2)* c"


def test_loading_a_machine_imports_no_algorithm():
    code = "import sys, sumo.wfst.machine; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"regex", "sumo.wfst.determinization", "sumo.wfst.rational"} & set(loaded)


@pytest.mark.parametrize(
    ("pattern", "signature"),
    [
        (r"\p{L}+ | a \p{L}", "2 states, 2 arcs, cyclic"),
        (". | a", "2 states, 1 arc, 1 path"),
        ("a | b", "2 states, 2 arcs, 2 paths"),
        (".:x a", "3 states, 2 arcs, 1 path"),
        ("a/1 b | c b/1", "3 states, 3 arcs, 2 paths"),
        ("(a/-1)* | (a/-1 a/-1)*", "1 state, 1 arc, cyclic"),
        ("(a | b){300,300}", "301 states, 600 arcs, over 10^90 paths"),
        ("a - a", "1 state, 0 arcs, 0 paths"),
    ],
)
def test_optimised_size(pattern, signature):
    assert str(wfst.signature(regex(pattern))) == signature


@pytest.mark.parametrize(
    ("pattern", "text", "results"),
    [
        (".*", "é\U0001f600\0", ["é\U0001f600\0"]),
        (".:. % b", "q", ["b"]),
        ("(.:x .)*", "é!", ["x!"]),
        ("(ab:x | a:y | b)*", "aabb", ["yxb"]),
        ("ab | .", "ab", ["ab"]),
        ("<chat>:chat", "chat", ["chat"]),
        ("a:bc | a:b 0:c", "a", ["bc"]),
        (r"a:(\p{Lu} & \p{ASCII} & \p{Hex_Digit})", "a", list("ABCDEF")),
        ("a:chat@cat=N", "a", ["chat@{cat=N}"]),
        ("(a:b | a:c)* d | a* e", "a" * 60 + "e", ["a" * 60 + "e"]),
        ("(a:b | a:0 0:b)*", "a" * 60, ["b" * 60]),
        ("(0:x)* b | a", "a", ["a"]),
    ],
)
def test_lookdown(pattern, text, results):
    assert [output for output, _ in regex(pattern).lookdown(text)] == results


def test_long_input():
    assert regex("a -> b || _ a").lookdown("a" * 300_000) == [("b" * 299_999 + "a", 0)]


def test_many_operands():
    words = ["".join(letters) for letters in islice(product("abcdefgh", repeat=5), 0, None, 2)]
    parts = [wfst.string(word) for word in words]
    assert wfst.path_count(wfst.optimize(wfst.union(*parts))) == len(words)
    assert wfst.optimize(wfst.closure(wfst.union(*parts))).states == 5
    assert wfst.best_paths(wfst.concat(*parts))[0].upper_text == "".join(words)


def test_large_cartesian_product():
    upper, lower = wfst.string("a" * 300), wfst.weighted(wfst.string("b" * 400), 2)
    assert wfst.cross(upper, lower).lookup("b" * 400) == [("a" * 300, 2)]


def test_many_attribute_tests_do_not_explode():
    items = " | ".join(f".@k{n}=1 .@j{n}=1" for n in range(30))
    assert regex(items).arc_count == 60
    assert wfst.is_empty(regex("a@k7=1 & !(" + " | ".join(f".@k{n}=1" for n in range(30)) + ")"))


def test_real_weights_that_underflow_along_a_path():
    chain = regex("(a/0.5){3000,3000} b | c b", "real")
    assert chain.states == 3002 and chain.lookdown("cb") == [("cb", 1)]
    fading = regex("(a/0.1)* b | a* c", "real")
    assert fading.lookdown("aab") == [("aab", 0.01)] and fading.states < 10


def test_best_strings_are_distinct():
    found = wfst.best_paths(regex("(a/1 | a/2 | b/1.5)* c"), 4)
    assert [(str(p), p.weight) for p in found] == [("c", 0), ("ac", 1), ("bc", 1.5), ("aac", 2)]


@pytest.mark.parametrize(
    ("left", "right", "verdict"),
    [
        ("a:0 0:b", "a:b", True),
        ("a:b % b:a", "a", True),
        (".", ".:.", False),
        (". | .:.", ".:.", True),
        (r"\p{L} - \p{Lu}", r"\P{Lu} & \p{L}", True),
        ("a@x=1 | a@{x!=1}", "a", True),
        ("(a/0.1 b/0.2)*", "(a b/0.3)*", True),
        ("(a/1)* | (a/2)*", "(a/1)*", True),
        (UNEQUAL_CYCLES, "c | b | a/2 (a/2)* c | (a/1)+ b", True),
        (UNEQUAL_CYCLES, "(a/1)* b | (a/3)* c", False),
        ("(a:0)* 0:b", "0:b (a:0)*", True),
        ("(a -> 0) % (b -> c c)", "(b -> c c) % (a -> 0)", True),
        ("(a:0)* (0:b)*", "(a:b)*", False),
        ("(a:0 0:(b | c))*", "(a:b | a:c)*", True),
    ],
)
def test_equivalence(left, right, verdict):
    assert wfst.equivalent(regex(left), regex(right)) is verdict


def test_equivalence_in_the_real_semiring_needs_no_determinization():
    counter = regex("(a | b)* a (a | b)*", "real")
    assert wfst.equivalent(
        counter, regex("(a | b)* (a/2 | b) (a | b)* | ((a | b)* (a | b) (a | b)*)/-1", "real")
    )
    assert not wfst.equivalent(counter, regex("b* a (a | b)*", "real"))


@pytest.mark.parametrize(
    ("text", "balanced"), [("(()(()))()", True), ("(()", False), (")(", False)]
)
def test_fixed_point(text, balanced):
    flat = wfst.fixed_point(wfst.string(text), regex(r"\( x* \) -> x"))
    assert wfst.is_empty(wfst.intersect(flat, regex("x*"))) != balanced


def test_fixed_point_of_a_transducer():
    assert regex("x:<aaaaa> %+ (a a -> a)").lookdown("x") == [("a", 0)]


def test_optimisation_falls_back():
    machine = regex(UNEQUAL_CYCLES)
    assert machine.lookdown("aaac") == [("aaac", 6)] and machine.states < 10


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: wfst.determinize(regex(UNEQUAL_CYCLES)), r"not determinizable.*\(states\)"),
        (lambda: wfst.minimize(regex("(a | b)* a (a | b){20,20}")), r"determinization.*\(states\)"),
        (lambda: regex("a %+ (a -> a a)"), r"no fixed point.*\(growth\)"),
        (lambda: regex("a %+ (a -> b, b -> a)"), r"no fixed point.*\(rounds\)"),
        (lambda: regex("a %+ a/1"), r"no fixed point.*\(rounds\)"),
        (lambda: wfst.best(regex("b (a/-1 a/0.5)* b")), "negative cycle"),
        (lambda: regex("(0/-1)* a").lookdown("a"), "negative cycle"),
        (lambda: regex("(a?)*", "real").lookdown("a"), r"does not converge.*\(relaxations\)"),
        (lambda: wfst.push(regex("(a/2)*", "real")), r"does not converge.*\(relaxations\)"),
        (lambda: regex("(0:a)*").lookdown(""), r"outputs are endless.*\(paths\)"),
        (lambda: regex("a:.").lookdown("a"), r"outputs are endless.*\(paths\)"),
        (lambda: regex("a ->? b").lookdown("a" * 40), r"number of outputs.*\(paths\)"),
        (lambda: regex("a{1,100000000}"), r"repetition.*\(states\)"),
        (
            lambda: wfst.equivalent(regex("(a:0)* (0:b)*"), regex("(0:b)* (a:0)*")),
            "could not be decided",
        ),
        (lambda: wfst.weighted(regex("a/1000", "real"), 1e307), "floating-point"),
    ],
)
def test_what_cannot_end_is_an_error(attempt, message, monkeypatch):
    monkeypatch.setenv("SUMO_MAX_STATES", "100000")
    monkeypatch.setenv("SUMO_MAX_GROWTH", "50000")
    with pytest.raises(LimitError, match=message):
        attempt()


@pytest.mark.parametrize("operation", [wfst.intersect, wfst.difference, wfst.cross])
def test_transducers_are_refused(operation):
    with pytest.raises(ScriptError, match="automata only"):
        operation(regex("a"), regex("a:b"))


def test_semirings_mix_only_without_weights():
    half = regex("a/0.5", "real")
    assert wfst.concat(regex("b"), half).lookup("ba") == [("ba", 0.5)]
    with pytest.raises(ScriptError, match="real and tropical"):
        wfst.union(regex("b/1"), half)


@pytest.mark.parametrize(
    "damage",
    [
        {"arcs": array("i", [1, -1, 9])},
        {"arcs": array("i", [7, -1, 1])},
        {"first": array("i", [0, 5, 1])},
        {"weights": array("f", [0])},
        {"weights": array("d", [float("nan")])},
        {"finals": array("d")},
    ],
)
def test_damaged_states_are_refused(damage):
    with pytest.raises(ValueError, match="of a machine"):
        wfst.Machine.from_state(wfst.symbol("a").state() | damage)


def one_by_one(machines):
    return reduce(lambda done, rule: wfst.optimize(wfst.compose(done, rule)), machines)


@pytest.mark.parametrize("seed", range(4))
def test_a_long_cascade_is_its_rules_one_by_one(seed):
    random = Random(seed)
    shapes = ["{} -> {}", "{} -> {}/1 || {} _", "{} -> 0 || _ {} #", "{} -> {} {} || # _"]
    rules = [regex(random.choice(shapes).format(*random.sample("abcdef", 3))) for _ in range(40)]
    whole, expected = wfst.compose(*rules), one_by_one(rules)
    for text in map("".join, product("abcdefz", repeat=3)):
        assert whole.lookdown(text) == expected.lookdown(text)


def test_a_long_cascade_takes_work_nearly_linear_in_its_rules(monkeypatch):
    sizes = []
    monkeypatch.setattr(
        products, "optimize", lambda m: sizes.append(m.arc_count) or wfst.optimize(m)
    )
    whole = wfst.compose(*(regex(f"w{n} -> w{n + 1}") for n in range(200)))
    assert whole.lookdown("w7 w199 x") == [("w200 w200 x", 0)]
    assert sum(sizes) < 200 * 12


def test_a_group_of_rules_that_is_too_large_is_taken_apart(monkeypatch):
    either, word = regex("(a:b | a:c | b:a | b:c | c:a | c:b)*"), wfst.string("a" * 50)
    cascade = [word, *[either, regex("a* | b*")] * 20]
    expected = one_by_one(cascade)
    tried = []
    kernel = products._compose

    def failing(left, right, most_states=None):
        if most_states is None and all(right is not rule for rule in cascade):
            tried.append(right)
            raise LimitError("too large")
        return kernel(left, right)

    monkeypatch.setattr(products, "_compose", failing)
    assert wfst.equivalent(wfst.compose(*cascade), expected)
    assert tried


def test_rules_with_attributes_keep_their_order():
    """`a:.` may write any `b`, but once it has met a plain `b` it builds just that."""
    same = [regex(".")] * 40
    assert not wfst.compose(*same, regex("a:."), regex("b"), regex("b@x=1")).lookdown("a")
