import io
import json
import sys
from pathlib import Path

import pytest

from sumo.errors import LimitError, ScriptError, SumoError
from sumo.lang.checker import check_script

VALUES = [
    ("1 + 2 * 3 - 8 / 4", "5"),
    ("7 / 2, 7 % 4, -2 ** 2, 2 ** -1, 0.1 + 0.2", "3.5 3 -4 0.5 0.3"),
    ("2 ** 62, 2 ** 100", "4611686018427387904 1.26765060022823e+30"),
    (r'"ab" # "cd" # 1, "abcd" \ "ab", "abcd" / "cd", ~"abc"', "abcd1 cd ab cba"),
    (r'"abcd" \ "cd", "abcd" / "ab"', "nil nil"),
    ("true & false, true | false, true ^ true, !true", "false true false false"),
    ("false => false, true => false, false <=> false", "true false true"),
    ("false & 1 / 0 > 0, true | 1 / 0 > 0", "false true"),
    ('1 < 2 <= 2, 1 < 3 < 2, "a" < "b", 1 == 1.0, 1 == true', "true false true true false"),
    ("[1, [2]] == [1, [2]], {a = 1} == {a = 1}, {a = 1} eq {a = 1}", "true false true"),
    ('2 in [1, 2], "bc" in "abcd", "b" in {a = 1}', "true true false"),
    ("[1, 2, 3][2], [1, 2, 3][2..], [1, 2, 3][..2], [1][5]", "2 [2, 3] [1, 2] nil"),
    ('[1, 2].size, [1, 2].last, [].last, "été".size, "abc"[2..3]', "2 2 nil 3 bc"),
    ('[1] # [2], {form = "x", cost = 1}, ["a\\"b"]', '[1, 2] {form = "x", cost = 1} ["a\\"b"]'),
    ("number.max > 1e308, abs(-2), int(-2.7), sqrt(9), log(exp(2))", "true 2 -2 3 2"),
    ("cos(0), sin(0), log(8, 2), round(2.567, 1), 0 <= rand() < 1", "1 0 3 2.6 true"),
    ('min(3, 1, 2), max([1, 5]), min([]), number("2.5"), number("x")', "1 5 nil 2.5 nil"),
    ('split(" a b"), split("a,b", ","), split("ab", "")', '["a", "b"] ["a", "b"] ["a", "b"]'),
    ('upper("é"), lower("É"), trim(" a "), replace("aba", "a", "o")', "É é a obo"),
    ('normalize("é", "NFD").size, string(1) # 2', "2 12"),
    ('sort([3, 1, 2]), reverse([1, 2]), join([1, "a"], "-")', "[1, 2, 3] [2, 1] 1-a"),
    ("map([-1, 2], abs), reduce([1, 5, 2], max), reduce([], max, 0)", "[1, 2] 5 0"),
    ("[3, 1].sort().last", "3"),
]

PROGRAMS = [
    (
        "defun f(n : number) returns number { if (n < 2) then { return 1 } return n * f(n - 1) }"
        "print(f(20));",
        "2432902008176640000",
    ),
    ("defun f(n : number) { if (n > 0) do { f(n - 1); } } f(990); print(1);", "1"),
    ('if (false) then { x = 1 } else if (nil) { x = 2 } else { x = "c" } print(x);', "c"),
    ("n = 0; for (i = 1; i <= 4; i = i + 1) do { n = n + i } print(n, i);", "10 5"),
    ("i = 5; do { i = i + 1 } while (i < 3); while (i < 8) do { i = i + 1 } print(i);", "8"),
    (
        "foreach x in [1, 2, 3, 4] do { if (x == 2) { continue } if (x == 4) { break } write(x) }",
        "13",
    ),
    ("a = [1]; foreach x in a do { push(a, x) } print(a);", "[1, 1]"),
    ("a = [1, 2]; push(a, 3); unshift(a, 0); print(pop(a), shift(a), a);", "3 0 [1, 2]"),
    ('a = [1, 2, 3]; print(splice(a, 2, 1, "x", "y"), a);', '[2] [1, "x", "y", 3]'),
    ("a = []; a[3] = 1; b = a; b[1] = 2; print(a);", "[2, nil, 1]"),
    ("x, y : wfst; a : array number; push(a, 1); print(x, y, a);", "nil nil [1]"),
    (
        "defun odd(n : number) { return n % 2 == 1 } defun minus(n : number) { return -n }"
        "defun down(a : number, b : number) { return b - a } g = odd;"
        "print(filter([1, 2, 3], g), sort([1, 3, 2], minus), sort([1, 3, 2], down));",
        "[1, 3] [3, 2, 1] [3, 2, 1]",
    ),
    (
        "defun adder(n : number) { defun plus(m : number) { return n + m } return plus }"
        "print(adder(2)(3));",
        "5",
    ),
    ("i = 1; defun f() { i = 2 } f(); print(i);", "1"),
    ("i = 1; defun f() { i = i + 1 } f(); print(i);", "2"),
    ("i : number; defun f() { i = 2 } f(); print(i);", "2"),
    ("defun f() { return later } later = 3; print(f());", "3"),
    ("max = max(1, 2); print(max(max, 3));", "3"),
    (
        'deftype entry struct (form, cost : number); e : entry; e.form = "a"; '
        'print(e, entry("b", 2).cost);',
        '{form = "a", cost = nil} 2',
    ),
    (
        "deftype cell struct (n : number, next : cell); print(cell(1, cell(2)).next.n);",
        "2",
    ),
    (
        's : set (form, cost : number); add(s, "a", 1); add(s, {form = "a", cost = 1});'
        'add(s, "b", 2); add(s, "c", 2); print(s.size, s{cost == 2 & form != "b"}.form);'
        's{form == "a"}.cost = 2; print(s{cost == 2}.size); delete(s, s{form < "c"});'
        'print(each(s), {form = "c", cost = 2} in s, s{form == "a"}.cost);',
        '3 c\n3\n[{form = "c", cost = 2}] true nil',
    ),
    ('s : set (word) = ["a", "b", "a"]; print(s.size, "b" in s);', "2 true"),
    ('d = {}; d["a b"] = 1; foreach k in d do { print(k, d[k], d["z"]) }', "a b 1 nil"),
    ("a = [1]; push(a, a); b = [1]; push(b, b); print(a, a == b);", "[1, ...] true"),
    (
        'f = open("out.txt", "w"); write(f, "é", 1, "\\n"); print(f, "b", 2); close(f);'
        'f = open("out.txt"); print(read(f), read(f), read(f), read_text("out.txt").size);',
        "é1 b 2 nil 7",
    ),
]

# A script, words of its error, and whether the checker must find it too.
FAULTS = [
    ("print(lenght);", "'lenght' is not defined", True),
    ("length = 1; print(lenght);", "Did you mean length?", True),
    ("print(x); x = 1;", "'x' is not defined", True),
    ("defun f() { y = 1 } f(); print(y);", "'y' is not defined", True),
    ("$x = a $nothing;", "'nothing' is not defined", True),
    ("$x = b(1);", "needs a space", True),
    ('x = 1 + "a";', "joined with #", True),
    ('x = "a"; y = -x;', "'-' does not apply to a string", True),
    ('x = 1 < "a";', "a number and a string", True),
    ("$a = a; x = a * a;", "go in a pattern", True),
    ("if (1) then { }", "must be a boolean", True),
    ('x : number; x = "a";', "'x' must be a number, not a string", True),
    ("x : number; $x = a;", "'x' must be a number, not a wfst", True),
    ('x : number; defun f() { x = "a" } f();', "'x' must be a number", True),
    ('x : array number = [1, "a"];', "a string", True),
    ('x : array number; push(x, "a");', "must be a number", True),
    ('x : array number; x[1] = "a";', "must be a number", True),
    ('e : struct (n : number); e.n = "a";', "must be a number", True),
    ("e : struct (n : number); e = {m = 1};", "'m'", True),
    ("e : struct (form); print(e.from);", "no member 'from'", True),
    ("x : numbr;", "Did you mean number?", True),
    ("deftype number struct (a);", "already a type", True),
    ("deftype e struct (a); x = e(1);", "must be a string", True),
    ("defun f(a) { } f(1);", "without a type is a string", True),
    ("defun f(a, b) { } f();", "f takes 2 arguments, and was given 0", True),
    ('defun f() returns number { return "a" } f();', "the result of f must be a number", True),
    ("x = sqrt(1, 2);", "sqrt takes 1 argument", True),
    ('x = sqrt("a");', "argument 1 of sqrt must be a number, not a string", True),
    ("x = lookup(regex(a), 1);", "argument 2 of lookup must be a string", True),
    ("x = 1; x();", "a number cannot be called", True),
    ("x = 1; y = x[1];", "no numbered elements", True),
    ("x = 1; y = x@cat;", "no attributes", True),
    ("x = [1].length;", "no member 'length'", True),
    ("$x = a; $y = $x.b;", "needs a space", True),
    ("foreach x in 3 do { }", "no elements", True),
    ('k = "a"; $x = a/$k;', "a weight must be a number", True),
    ("k = true; $x = a $k;", "a boolean", True),
    ("return 1;", "outside a function", True),
    ("defun f() { break }", "outside a loop", True),
    ('defun f() { import "x.sumo"; } f();', "top level", True),
    ("defun main(S) { }", "of type sumo", True),
    ('option chunks = "line";', "Did you mean chunk?", True),
    ('option chunk = "word";', "paragraph, line or file", True),
    ("option words = 2;", "must be a string", True),
    ('import "nowhere.sumo";', "cannot find 'nowhere.sumo'", True),
    ('import "script.sumo";', "script.sumo -> script.sumo", True),
    ("x = 1 / 0;", "division by zero", False),
    ("x = log(0);", "log(0)", False),
    ("x = 10 ** 10 ** 10;", "too large", False),
    ("x = [1][0];", "numbered from 1", False),
    ("x = [1][1.5];", "whole number", False),
    ('x = sort([1, "a"]);', "cannot order", False),
    ('x = nil # "a";', "nil", False),
    ('abort "no " # 1;', "no 1", False),
    ('x = read_text("nowhere.txt");', "nowhere.txt", False),
    ('x = open("no/where.txt", "w");', "where.txt", False),
    ("$x = a:b & c;", "automata only", False),
]


@pytest.mark.parametrize(("expressions", "shown"), VALUES)
def test_values(printed, expressions, shown):
    assert printed(f"print({expressions});") == shown
    assert check_script("script.sumo") == []


@pytest.mark.parametrize(("text", "shown"), PROGRAMS)
def test_programs(printed, text, shown):
    assert printed(text) == shown
    assert check_script("script.sumo") == []


@pytest.mark.parametrize(("text", "words", "static"), FAULTS)
def test_faults(printed, text, words, static):
    with pytest.raises(SumoError) as caught:
        printed(text)
    assert words in str(caught.value)
    assert caught.value.__cause__ is None or isinstance(caught.value.__cause__, OSError)
    assert caught.value.place
    assert [words in str(fault) for fault in check_script("script.sumo")] == [True] * static


def test_an_error_names_the_calls_that_led_to_it(printed):
    with pytest.raises(ScriptError) as caught:
        printed("defun f() {\n  return 1 / 0;\n}\nf();")
    assert str(caught.value).splitlines() == [
        "script.sumo:2:12: division by zero",
        "      return 1 / 0;",
        "               ^",
        "In f, called at script.sumo:4:1.",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("defun again() { again() } again();", r"calls to again .*\(recursion\)"),
        ("defun again(x : any) { map([x], again) } again(1);", r"again .*\(recursion\)"),
        ("defun again(x : any) { sort([1], again) } again(1);", r"again .*\(recursion\)"),
        ("defun again(x : any, y : any) { sort([1, 2], again) } again(1, 2);", "again .*recursion"),
        ("defun again() { $x = a again() } again();", r"again .*\(recursion\)"),
        ("a = [1]; push(a, a); b = [1]; push(b, b); x = a eq b;", r"\((length|recursion)\)"),
        ("a = []; push(a, a); $x = a $a;", r"\(recursion\)"),
        ("while (true) do { }", r"\(iterations\)"),
        ('s = "a"; while (true) do { s = s # s }', r"\(length\)"),
        ("a = []; for (i = 0; i < 99; i = i + 1) do { a = [a, a] } print(a);", r"\(length\)"),
        ("$grow = a %+ (0 -> a || # _);", r"in \$grow, .*\(rounds\)"),
    ],
)
def test_limits(printed, monkeypatch, text, words):
    monkeypatch.setenv("SUMO_MAX_ITERATIONS", "1000")
    monkeypatch.setenv("SUMO_MAX_LENGTH", "100000")
    monkeypatch.setenv("SUMO_MAX_ROUNDS", "10")
    with pytest.raises(LimitError, match=words):
        printed(text)


def test_the_recursion_limit_can_be_raised(printed, monkeypatch):
    monkeypatch.setenv("SUMO_MAX_RECURSION", "3000")
    text = "defun f(n : number) { if (n == 0) { return 0 } return 1 + f(n - 1) } print(f(2500));"
    assert printed(text) == "2500"


def test_calls_too_deep_for_the_stack_are_an_error(printed, monkeypatch):
    monkeypatch.setenv("SUMO_MAX_RECURSION", "10000000")
    with pytest.raises(LimitError, match="too deep for the system's stack"):
        printed("defun f(n : number) { return 1 + f(n + 1) } f(0);")


def test_deep_calls_leave_the_recursion_limit_as_it_was(printed, monkeypatch):
    printed("print(1);")
    before = sys.getrecursionlimit()
    monkeypatch.setenv("SUMO_MAX_RECURSION", "10000000")
    with pytest.raises(LimitError):
        printed("defun f(n : number) { return 1 + f(n + 1) } f(0);")
    assert sys.getrecursionlimit() == before
    with pytest.raises(RecursionError):
        json.loads("[" * 1_000_000)


def test_calls_through_a_built_in_are_guarded_too(printed, monkeypatch):
    monkeypatch.setenv("SUMO_MAX_RECURSION", "10000000")
    with pytest.raises(LimitError, match="too deep for the system's stack"):
        printed('defun f(i : item) { return each(graph("a"), f) } f(item("a"));')


def test_exit_stops_with_a_status(printed, capsys):
    with pytest.raises(SystemExit) as caught:
        printed("print(1); exit 3; print(2);")
    assert (caught.value.code, capsys.readouterr().out) == (3, "1\n")


def test_prompt_reads_standard_input(printed, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("Ana\n"))
    assert printed('print(prompt("Name? "), read());') == "Name? Ana nil"


def test_seed_repeats_random_numbers(printed):
    assert printed("seed(1); print(rand(9));") == printed("seed(1); print(rand(9));")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_scripts_as_editors_save_them(script, capsys, encoding):
    from sumo.lang import compile_script

    Path(name := script("")).write_bytes('// é\r\nprint("e\u0301".size);\r\n'.encode(encoding))
    compile_script(name)
    assert capsys.readouterr().out == "1\n"
