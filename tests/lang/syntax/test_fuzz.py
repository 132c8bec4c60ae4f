"""Random scripts end in a result or in one of Sumo's own errors, never in a Python exception.

SUMO_FUZZ=20000 in the environment runs that many examples of each kind, unseeded.
"""

import io
import os
from contextlib import redirect_stdout, suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sumo.errors import SumoError
from sumo.formats.saved import archive
from sumo.lang import compile_script
from sumo.lang.checker import check_script
from sumo.lang.interpreter import registry
from sumo.lang.shell.machine_commands import COMMANDS
from sumo.lang.shell.session import Session

EXAMPLES = int(os.environ.get("SUMO_FUZZ", 0))
fuzzing = settings(max_examples=EXAMPLES or 100, derandomize=not EXAMPLES)
pytestmark = pytest.mark.filterwarnings("ignore::sumo.errors.SumoWarning")

PRELUDE = """deftype e struct (form, cost : number); s : set (form, cost : number) = [e("a", 1)];
defun f(v : any) { return v } $t = a:b/1 | c*; a = [1, 2]; n = 2; w = "ab";\n"""
FUNCTIONS = [
    name
    for module in ("numbers", "strings", "arrays", "input_output", "machines")
    for name in registry.BUILTINS[module].split()
]
# Each capital stands for a random phrase of that kind: an Expression, a Pattern, a Statement...
PHRASES = {
    "L": r'0;1;-1;2.5;1e308;1e999;99999999999999999999;"";"a";"é b";nil;true;[];{};s;f;t;a;n;w;e',
    "O": r"+;-;*;/;%;**;#;\;^;<=>;==;!=;<;>=;eq;in",
    "F": ";".join(["f", "e", *FUNCTIONS]),
    "M": "size;last;form;cost;start;arcs;states;w;str;dest;max",
    "E": "L;L;L;(E O E);(E O E);F(E);F(E, E);F(E, E, E);F();(-E);(~E);(!E);E.M;E[E];E[E..E];E@form;"
    "[E, E];{form = E, cost = E};s{form == E};regex(P);t.F(E)",
    "A": r'a;b;cd;0;.;#;...;"";\p{L};\P{Nd};<ab>;$t;$a;$n;$w;$s;$f;f(E)',
    "V": "1;N;.;!.;!N;$w;$t;$a;]0,1];[P];...",
    "R": "->;<-;<->;->?;->@;<->>",
    "P": "A;A;A;P P;(P | P);(P & P);(P - P);(P % P);(P %+ P);(P):(P);(P)*;(P){1,2};(P)/-1;(P)/$n;"
    "!(P);^(P);~(P);(P),u;< P >;[P];(P)@x=V;(P)@{x=V, y!=N, !...};(P R P);(P R P || P _ P);"
    "(A R A ,, A R A)",
    "S": "print(E);print(E);n = E;a = E;$t = P;$t = P;a[E] = E;s.cost = E;x : e = E;"
    "y : array number = E;z : set (form) = E;f(E).M = E",
}
TOKENS = (
    "( ) [ ] { } < > ; , ,, : ^: _ || | & - -> => ?{ @ @{ = . ... .. / * + ? ! # % \\ \" ' $t $x a "
    '0 1 f( regex( "a" \\p{L} {2} ,u ,2 if then else while do for foreach in defun return deftype '
    "struct grammar constraints forbid except test gives on param option import as rule // /* */ \n"
)


def phrase(kind, random, depth=0):
    choices = PHRASES[kind].split(";")
    chosen = random.choice(choices[:3] if depth > 3 and kind in "EP" else choices)
    if kind in "LOFMR" or chosen.startswith("\\"):
        return chosen
    return "".join(phrase(c, random, depth + 1) if c in PHRASES else c for c in chosen)


@pytest.fixture(scope="module", autouse=True)
def small_world(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("fuzz"))
        patch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO()))
        small = {"STATES": 2000, "ROUNDS": 5, "PATHS": 200, "ITERATIONS": 50, "LENGTH": 10_000}
        for name, value in small.items():
            patch.setenv(f"SUMO_MAX_{name}", str(value))
        yield


def succeeds(action):
    try:
        with redirect_stdout(io.StringIO()), suppress(SystemExit):
            action()
    except SumoError as error:
        assert " failed: " not in error.message, error
        assert error.place, error
        return False
    return True


def runs(text):
    Path("fuzz.sumo").write_text(text, encoding="utf-8")
    return succeeds(lambda: archive.dumps("fuzz", compile_script("fuzz.sumo")))


@fuzzing
@given(st.randoms(use_true_random=True).map(lambda random: phrase("S", random)))
def test_statements_that_run_pass_the_checker(statement):
    ran, faults = runs(f"{PRELUDE}{statement};"), check_script("fuzz.sumo")
    # A value of the wrong type passes at run time when it happens to be nil.
    certain = [f for f in faults if "argument" in f.message or " must be " not in f.message]
    assert not (ran and certain), certain[0]


soup = st.lists(st.sampled_from([*TOKENS.split(" "), *" " * 30]), max_size=14).map("".join)


@fuzzing
@given(st.sampled_from(["", "$x = ", "x = ", "grammar g { ", "constraints c { forbid x: "]), soup)
def test_any_tokens(start, tokens):
    runs(f"$t = a; {start}{tokens}")
    check_script("fuzz.sumo")


@fuzzing
@given(st.text(max_size=30))
def test_any_text(text):
    runs(text)


@fuzzing
@given(st.sampled_from(sorted(COMMANDS.keys() - {"draw"})), soup.filter(lambda s: "/" not in s))
def test_any_command(name, arguments):
    session = Session()
    succeeds(lambda: session.run("$t = a:b c*;", 1, "<shell>", str))
    succeeds(lambda: session.run(f"{name} {arguments}".split("\n")[0], 1, "<shell>", str))
