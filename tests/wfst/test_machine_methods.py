"""`sumo.Machine`, as a Python program uses it."""

import copy
import gzip
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo
from sumo import Machine, regex

A, B, T = regex("a b?/1"), regex("a | b c"), regex("a:x/2 b:0?")
LEXC = """Multichar_Symbols +Pl @P.N.PL@ @R.N.PL@
LEXICON Root
@P.N.PL@wug End ;
blick End ;
LEXICON End
# ;
@R.N.PL@+Pl:@R.N.PL@s # ;
"""


@pytest.mark.parametrize(
    ("python", "pattern"),
    [
        ("A | B", "$A | $B"),
        ("A.union(B, 'cd')", "$A | $B | c d"),
        ("'cd' | A", "c d | $A"),
        ("A + B", "$A $B"),
        ("'cd' + A + 'e'", "c d $A e"),
        ("A @ T", "$A % $T"),
        ("'ab' @ T", "a:x/2 b:0"),
        ("A.compose(T, T.invert())", "$A % $T % ^$T"),
        ("A & B", "a/1"),
        ("'a' & A", "a/1"),
        ("A - 'a'", "a b/1"),
        ("'bc' - A", "b c"),
        ("A ** 2", "$A $A"),
        ("A ** (1, 2)", "$A{1,2}"),
        ("A ** (2, ...)", "$A{2,}"),
        ("A.closure(2)", "$A{2,}"),
        ("A.star + B.plus + T.ques", "$A* $B+ $T?"),
        ("A.cross('yz')", "$A : y z"),
        ("B.complement()", "!$B"),
        ("T.invert()", "x:a/2 0:b?"),
        ("B.reverse()", "a | c b"),
        ("T.project('input')", "a/2 b?"),
        ("T.project('lower')", "x/2"),
        ("B.weighted(3)", "$B/3"),
        ("A.unweighted()", "a b?"),
        ("T.priority_union(B)", "$T | b c"),
        ("regex('a:x | a:y | b:y').lenient_compose('x')", "a:x | b:y"),
        ("B.substitute({'b': T, 'a': ''})", "0 | $T c"),
        ("regex(r'\\p{Nd}').substitute({'1': 'one'})", r"(\p{Nd} - 1) | o n e"),
        ("regex('a/1 | b/2 | c/5').prune(1)", "a/1 | b/2"),
        ("regex('a/1 | b:x/2 | c/5').shortest_path(2)", "a/1 | b:x/2"),
        ("regex('0:x . a:0 . .:. | c/5').shortest_path()", "0:x . a:0 . .:."),
        ("Machine.from_string(['a', '', '+Pl'])", "a '+Pl'"),
        ("Machine.string_map({'ab': 'x', '': ['+Pl']})", "a:x b:0 | 0:'+Pl'"),
        ("Machine.string_map(['a', ('a', 'a', -1), ['b']])", "a/-1 | b"),
        ("Machine.from_arcs([(1, 1, 'a', '', 2), (0, 1, 'b', 'b')], {1: 3})", "b/3 (a:0/2)*"),
    ],
)
def test_operations_mean_what_patterns_do(python, pattern):
    assert eval(python).equivalent(regex(pattern, A=A, B=B, T=T))


def test_equivalence_sees_strings_and_weights():
    assert not A.equivalent(B)
    assert not A.equivalent(A.weighted(1))
    assert regex("a b").equivalent("ab")


@pytest.mark.parametrize("name", ["optimize", "determinize", "minimize", "rmepsilon"])
def test_a_change_of_shape_keeps_the_relation_and_the_operand(name):
    loose = (A + B) | (A + "c").weighted(1)
    before = repr(loose), loose.paths()
    changed = getattr(loose, name)()
    assert (repr(loose), changed.paths()) == before
    arcs = [arc for state in range(changed.states) for arc in changed.arcs(state)]
    assert all(arc.upper for arc in arcs)


def test_push_and_trim():
    late = Machine.from_arcs([(0, 1, "a", "a"), (0, 2, "b", "b")], {1: 3})
    assert (late.states, late.trim().states) == (3, 2)
    assert ([arc.weight for arc in late.push().arcs(0)], late.push().final(1)) == ([3], 0)


@pytest.mark.parametrize(("direction", "arrow"), [("ltr", "->"), ("rtl", "<-"), ("sim", "<->")])
@pytest.mark.parametrize(
    ("options", "suffix"),
    [({"match": "all"}, ""), ({"optional": True}, "?"), ({"match": "longest"}, "@")],
)
def test_cdrewrite_is_the_rule_of_patterns(direction, arrow, options, suffix):
    rule = regex("a+ : b/1").cdrewrite("a", regex("a | #"), direction=direction, **options)
    theirs = regex(f"a+ {arrow}{suffix} b/1 || a _ (a | #)")
    for text in "aa", "aaaa", "caaacaa":
        assert rule.lookdown(text) == theirs.lookdown(text)


def test_cdrewrite_prefers_the_match_that_it_meets_first():
    change = Machine.string_map({"aa": "x", "aab": "y"})
    assert change.cdrewrite().lookdown("aaab") == [("xab", 0)]
    assert change.cdrewrite().lookdown("aab") == [("xb", 0), ("y", 0)]
    assert change.cdrewrite(direction="rtl").lookdown("aaab") == [("ay", 0)]


def test_cdrewrite_takes_any_transducer():
    swap = regex("a:b | b:a | 0:'[' \\p{Nd}+ 0:']'").cdrewrite(match="longest")
    assert swap.lookdown("ab 12") == [("ba [12]", 0)]


@settings(max_examples=40)
@given(st.lists(st.tuples(*[st.text("ab", max_size=3)] * 2, st.integers(0, 5))))
def test_a_string_map_gives_back_its_entries(entries):
    least = {(upper, lower): w for upper, lower, w in sorted(entries, reverse=True)}
    assert {path[:2]: path[2] for path in Machine.string_map(entries).paths()} == least


def test_strings_and_paths():
    assert T.paths() == [("a", "x", 2), ("ab", "x", 2)]
    assert T.strings() == ["x"]
    assert T.string() == T.rewrite("ab") == "x"
    assert B.weighted(1).star.strings(3) == ["", "a", "bc"]
    assert regex(r"\p{Nd} & \p{ASCII}").strings() == list("0123456789")
    assert len(regex(r"(\p{Nd} & \p{ASCII}) a:b").paths()) == 10
    assert set(T.random_paths(20, seed=1)) == set(T.paths())
    assert (T.total_weight(), T.path_count, T.star.path_count) == (2, 2, None)
    assert (T.is_cyclic, T.star.is_cyclic, T.is_empty, (B - B).is_empty) == (0, 1, 0, 1)


def test_accepts_cuts_symbols_and_needs_no_outputs():
    machine = regex("a '+Pl' (0:x)*")
    assert machine.accepts("a+Pl")
    assert not machine.accepts("a")


def test_strings_take_the_semiring_of_the_machine():
    half = Machine.string_map([("a", "b", 0.25)] * 2, "real")
    assert ("c" + half | "cd").paths() == [("cd", "cd", 1), ("ca", "cb", 0.5)]
    assert half.cdrewrite("c").lookdown("caca") == [("cbcb", 0.25)]
    assert half.to_semiring("log").semiring.name == "log"


@pytest.mark.parametrize(
    ("python", "error", "words"),
    [
        ("A | 1", TypeError, "unsupported operand"),
        ("A.union(['a'])", TypeError, "not list"),
        ("A.project('left')", ValueError, "upper, lower"),
        ("T.cdrewrite(direction='up')", ValueError, "ltr, rtl"),
        ("A.cdrewrite(T)", sumo.ScriptError, "automata only"),
        ("T & A", sumo.ScriptError, "project"),
        ("A ** -1", sumo.ScriptError, "cannot repeat"),
        ("A ** 10**9", sumo.LimitError, "states"),
        ("A.rewrite('z')", sumo.ScriptError, "no output for 'z'"),
        ("A.string()", sumo.ScriptError, "several strings"),
        ("(A - A).string()", sumo.ScriptError, "no strings"),
        ("A.star.strings()", sumo.LimitError, "endless"),
        ("regex('.').paths()", sumo.LimitError, "any symbol of"),
        ("A.to_semiring('max')", sumo.ScriptError, "no semiring"),
        ("regex(A)", TypeError, "not Machine"),
        ("Machine.from_string(3)", TypeError, "not 3"),
        ("Machine.string_map('ab')", TypeError, "several entries"),
        ("Machine.string_map([('a', 'b', 'c')])", TypeError, "a weight"),
        ("Machine.string_map([('a', 'b', float('nan'))])", sumo.ScriptError, "not a weight"),
        ("Machine.from_arcs([(0, 1, 'a')], [1])", TypeError, "an arc is"),
        ("Machine.from_arcs([], [-1])", ValueError, "no state -1"),
        ("Machine.from_arcs([], [10**12])", sumo.LimitError, "states"),
        ("Machine.read('absent.att')", sumo.InputError, "absent.att"),
        ("A.write('a.hfstol')", sumo.InputError, "does not write"),
        ("A.write('a.wfst', 'a.syms')", ValueError, "AT&T"),
    ],
)
def test_a_wrong_call_names_its_fault(python, error, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(error, match=words):
        eval(python)


@pytest.mark.parametrize("name", ["rule.att", "rule.txt", "rule.wfst"])
def test_files_and_pickles_keep_a_machine(name, tmp_path):
    rule = regex("a:b/0.5 | ' ':0").cdrewrite("c")
    rule.write(tmp_path / name)
    again = Machine.read(str(tmp_path / name))
    for same in again, pickle.loads(pickle.dumps(again)), copy.deepcopy(again):
        assert same.equivalent(rule)


def test_symbol_tables(tmp_path):
    T.write(tmp_path / "t.att", symbols=tmp_path / "t.syms")
    numbers = dict(line.split("\t") for line in (tmp_path / "t.syms").read_text().splitlines())
    (tmp_path / "n.gz").write_bytes(gzip.compress("0 1 {a} {x}\n1\n".format(**numbers).encode()))
    assert Machine.read(tmp_path / "n.gz", symbols=tmp_path / "t.syms").paths() == [("a", "x", 0)]


def test_a_machine_with_flags_has_the_same_methods(tmp_path):
    (tmp_path / "nouns.lexc").write_text(LEXC)
    nouns = Machine.read(tmp_path / "nouns.lexc")
    nouns.write(tmp_path / "nouns.wfst")
    assert "network" not in dir(nouns)
    assert nouns.accepts("wug+Pl")
    assert not nouns.accepts("blick+Pl")
    for same in nouns, nouns.invert().invert(), Machine.read(tmp_path / "nouns.wfst"):
        assert (same @ regex("s -> z") | "a").strings() == ["a", "wug", "wugz", "blick"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_string_file(tmp_path, encoding):
    path = tmp_path / "map.tsv"
    path.write_bytes("# a comment\r\né\r\n\r\n\\#\tno\t2 # more\r\nh\t\r\n".encode(encoding))
    assert Machine.string_file(path).paths() == [("h", "", 0), ("é", "é", 0), ("#", "no", 2)]
    path.write_text("a\nb\tc\t0,5\n")
    with pytest.raises(sumo.InputError, match=r"map.tsv:2: '0,5' is not a weight"):
        Machine.string_file(path)


def test_machines_pass_into_and_out_of_scripts(tmp_path):
    script = tmp_path / "m.sumo"
    script.write_text(
        "param m = regex(a); $both = twice(m);"
        'defun main(S : sumo) { report(lookdown(both, "aa")[1].str); }'
    )
    said = []
    functions = {"twice": lambda machine: machine**2, "report": said.append}
    sumo.load(script, functions, m=Machine.string_map({"a": "b"}))("text")
    assert said == ["bb"]
