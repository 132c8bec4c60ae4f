import pytest

from sumo import wfst
from sumo.errors import ScriptError
from sumo.lang import compile_script, regex
from sumo.wfst.labels.label import Symbol


@pytest.mark.parametrize(
    ("pattern", "text", "results"),
    [
        ("a:b/1 c*", "acc", {"bcc": 1}),
        ("a -> b || a _", "aaa", {"aba": 0}),
        ("a <-> b || a _", "aaa", {"abb": 0}),
        ("a <- b || _ a", "aaa", {"aba": 0}),
        ("p q -> x || _ r ,, q r -> y || p _ s", "pqrs", {"xrs": 0, "pys": 0}),
        ("s ->? z || o _ e", "rose", {"rose": 0, "roze": 0}),
        ("o+ -> u", "foot", {"fut": 0, "fuut": 0}),
        ("o+ ->@ u", "foot", {"fut": 0}),
        ("o+ ->> u", "foot", {"fuut": 0}),
        ("a | e -> ... h || _ t", "ateat", {"ahteaht": 0}),
        ("0 -> e || # _ s", "spa", {"espa": 0}),
        ("c -> k/1 | s/2", "cc", {"kk": 2, "ks": 3, "sk": 3, "ss": 4}),
        ("a -> b, b -> a || # _, _ #", "aab", {"baa": 0}),
        ("a -> b % b -> c", "ab", {"cc": 0}),
        ("<cheval> '+Pl':0", "cheval+Pl", {"cheval": 0}),
        (r"(\p{Lu}:x | \P{Lu})*", "aÉ", {"ax": 0}),
        ("(a b)/-1 .{1,2}", "abz", {"abz": -1}),
        ("^(a:b) ~(c d)", "bdc", {"adc": 0}),
    ],
)
def test_lookdown(pattern, text, results):
    assert dict(regex(pattern).lookdown(text)) == results


@pytest.mark.parametrize(
    ("definitions", "pattern", "same"),
    [
        ("", "(a | b | c) - a - b", "c"),
        ("", "!a & (a | b)", "b"),
        ("", "(a:b c),u", "a c"),
        ("", "<0> <10>", r"\0 1 \0"),
        ("", "<(ab | cd) e>", "(a b | c d) e"),
        ("", "<[a b+]>", "a b+"),
        ("", "[a bc | d/1]", "abc | d/1"),
        ("", "[a@x=1 b@{x=2, y=3}]", "ab@{x=1|2, y=3}"),
        ('s = "a b";', "$s", '"a b"'),
        ('s = "a b";', "<$s>", r"a \  b"),
        ('words = ["ab", "c"];', "<$words>", "a b | c"),
        ("k = 2;", "a/$k b/abs(-1) $k/(k * 2)", "(a b 2)/7"),
        ('e = {label = "a", x = [1, 2], weight = 3};', "$e", "a@{x=1|2}/3"),
        ("$g = M | Fem;", ".@g=$g", ".@{g=M|Fem}"),
        ('g = ["M", "F"]; none = nil;', "a@{g=$g, n=$none}", "a@{g=M|F}"),
        ("$n = a | b;", "$n@x=1", "a@x=1 | b@x=1"),
        ("$r = a -> b; $s = b -> a;", "$r ,, $s", "a -> b ,, b -> a"),
        ("defun twice(m : wfst) { return regex($m $m) }", "twice(regex(a | b))", "(a | b){2}"),
        ("$t = a/1 | b/2;", "$t.best(1)", "a/1"),
        (r"$flat = \( x* \) -> x;", r'(<"(()x)"> %+ $flat),l & x*', "x"),
    ],
)
def test_equivalent_patterns(script, definitions, pattern, same):
    assert wfst.equivalent(compile_script(script(definitions)).pattern(pattern), regex(same))


ITEMS = {
    "bare": Symbol("chat"),
    "noun": Symbol("chat", (("cat", ("N",)),)),
    "masc": Symbol("chat", (("cat", ("N",)), ("gen", ("Masc",)))),
    "verb": Symbol("Va", (("cat", ("V",)), ("gen", ()), ("x", ("1",)))),
    "zero": Symbol("", (("x", ("0",)),)),
}


@pytest.mark.parametrize(
    ("pattern", "matched"),
    [
        ("chat", "bare noun masc"),
        ("chat@cat=N", "noun masc"),
        ("chat@{cat=N,...}", "noun masc"),
        ("chat@{cat=N,!...}", "noun"),
        (".@{gen=Masc|Fem}", "masc"),
        (".@{gen=.}", "masc"),
        (".@{gen=!.}", "verb"),
        (".@{gen!=.}", "bare noun zero"),
        (".@{cat=!V|A}", "noun masc"),
        (".@cat!=N", "bare verb zero"),
        (".@{x=]0,1]}", "verb"),
        (".@x=[0,1[", "zero"),
        (".@x=[0,]", "verb zero"),
        ('""', "zero"),
        (r"[\p{Lu} .*]", "verb"),
        ("[.* at]@cat=N", "noun masc"),
        (".@{gen=[<Ma> .*]}", "masc"),
    ],
)
def test_item_patterns(pattern, matched):
    machine = regex(pattern)
    assert [name for name in ITEMS if wfst.transduce(machine, [ITEMS[name]])] == matched.split()


def test_semirings(printed):
    assert regex("a/0.5 | a/0.25", "real").lookdown("a") == [("a", 0.75)]
    assert printed('option semiring = "real"; print(total_weight(regex(a/2 b/3 | c)));') == "7"


@pytest.mark.parametrize(
    ("pattern", "words", "column"),
    [
        ("a !(a:b)", "automata only", 3),
        ("a -> b ,, c", "this is not one", 11),
        ("a@x=...", "no matched text", 5),
        ("a -> ...@x=1", "cannot add attributes", 6),
        ("a@x=reverse(regex(a b))", "single symbols", 5),
    ],
)
def test_faults_point_at_their_part(pattern, words, column):
    with pytest.raises(ScriptError, match=words) as caught:
        regex(pattern)
    assert caught.value.place.column == column


def test_machines_in_the_control_language(printed):
    assert printed(
        """$t = a:x b/1 | c/2;
        foreach r in lookup(t, "xb") do { print(r.str, r.w) }
        foreach p in paths(t) do { print(p.upper, p.lower, p.w) }
        print(path_count(t), path_count(regex(a*)), t eq determinize(t), t == minimize(t));
        print(t_sort(t)[1] == t.start, t.start.final, t.start.arcs.size, t.arcs[1].dest.id > 0);
        print(random(t, 5, 7) eq random(t, 5, 7), is_empty(regex(a & b)), prune(t, 0.5));
        foreach name in ["t.wfst", "t.att"] do { write_wfst(t, name); print(read_wfst(name) eq t) }
        """
    ).splitlines() == [
        "ab 1",
        "ab xb 1",
        "c c 2",
        "2 cyclic true false",
        "true false 2 true",
        "true true 3 states, 2 arcs, 1 path",
        "true",
        "true",
    ]
