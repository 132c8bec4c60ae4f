import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sumo import wfst
from sumo.errors import InputError, SumoError, SumoWarning
from sumo.formats.lexc import read_lexc

NOUNS = """! Nouns
Multichar_Symbols +N +Sg +Pl
    %<num%>
Definitions
Digit = %0 | 1 | 2 ;

LEXICON Root
cat Noun ;  dog Noun "a gloss";
ice% cream Noun "weight: 1.5" ;
mouse+N+Pl:mice # ;
a%:b%!%0:ab0c #;
< Digit+ ("," [Digit - 2]^2) {th}:0 > Number ;
Prefix ;

LEXICON Prefix
ex%- Root ;
LEXICON Noun
+N+Sg: # ;
+N+Pl : s # ;
LEXICON Number
%<num%>:0 # ;
END
anything
"""

FLAGS = """Multichar_Symbols @P.F.a@ @P.F.b@ @N.F.a@ @C.F@
    @U.F.a@ @U.F.b@ @R.F.a@ @R.F@ @D.F.a@ @D.F@
LEXICON Root
p@P.F.a@ Next ; q@P.F.b@ Next ; n@N.F.a@ Next ; c@P.F.a@@C.F@ Next ; u@U.F.b@ Next ;
LEXICON Next
1@U.F.a@ # ; 2@U.F.b@ # ; 3@R.F.a@ # ; 4@R.F@ # ; 5@D.F.a@ # ; 6@D.F@ # ;
"""
ALLOWED = "p1 p3 p4 q2 q4 q5 n2 n4 n5 c1 c2 c5 c6 u2 u4 u5"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("lexc") / "a.lexc"

    def read(text):
        path.write_text(text, encoding="utf-8")
        return read_lexc(path)

    return read


@pytest.mark.parametrize(
    ("form", "analysis", "weight"),
    [
        ("cats", "cat+N+Pl", 0),
        ("dog", "dog+N+Sg", 0),
        ("mice", "mouse+N+Pl", 0),
        ("ice creams", "ice cream+N+Pl", 1.5),
        ("ex-ex-cat", "ex-ex-cat+N+Sg", 0),
        ("abc", "a:b!0", 0),
        ("120,01", "120,01th<num>", 0),
    ],
)
def test_both_ways(read, form, analysis, weight):
    machine = read(NOUNS)
    assert machine.lookup(form) == [(analysis, weight)]
    assert machine.lookdown(analysis) == [(form, weight)]


def test_nothing_else(read):
    machine = read(NOUNS)
    assert not any(map(machine.lookup, ["", "ex-", "mouses", "1,02", "1,0"]))


def test_flag_diacritics(read):
    assert {path.lower_text for path in wfst.paths(read(FLAGS))} == set(ALLOWED.split())


@pytest.mark.skipif(not shutil.which("foma"), reason="foma is not installed")
def test_foma_reads_the_flags_alike(tmp_path):
    (tmp_path / "a.lexc").write_text(FLAGS)
    command = ["foma", "-q", "-e", "read lexc a.lexc", "-e", "lower-words > words", "-s"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert set((tmp_path / "words").read_text().split()) == set(ALLOWED.split())


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("Multichar_Symbols %:x\nLEXICON Root\na:x # ;", ["a/x"]),
        ("Multichar_Symbols %%\nLEXICON Root\na% b%0%%:c # ;", ["a b0%/c"]),
        ("Lexicon Root\na B ;\nLexicon B\nb # ;", ["ab/ab"]),
        ("LEXICON Root\nLexicon # ;", ["Lexicon/Lexicon"]),
        ("LEXICON Root\n2:\N{NO-BREAK SPACE} # ;", ["2/\N{NO-BREAK SPACE}"]),
        ("LEXICON B\nb # ;\nLEXICON Root\na@0@: B;\n:c!x\n#;", ["/c", "ab/b"]),
        ('LEXICON Root\n<{a%}"\\u0041">#;', ["a%A/a%A"]),
        ("LEXICON Root\n< a^>1 & a^<3 > # ;", ["aa/aa"]),
        ("LEXICON Root\n< a:b .P. [a:c | d] > # ;", ["a/b", "d/d"]),
        ("LEXICON Root\n< a:b .p. [c:b | d] > # ;", ["a/b", "d/d"]),
        ("LEXICON Root\n< $.a & [a | b]^2 > # ;", ["ab/ab", "ba/ba"]),
        ("LEXICON Root\n< $?a & [a | b] a > # ;", ["ba/ba"]),
    ],
)
def test_notation(read, text, pairs):
    assert sorted(f"{p.upper_text}/{p.lower_text}" for p in wfst.paths(read(text))) == pairs


def test_an_undefined_continuation_is_a_warning(read):
    with pytest.warns(SumoWarning, match="a.lexc:4: there is no LEXICON Noun"):
        machine = read("LEXICON Root\na # ;\n\ncat Noun ;")
    assert [path.lower_text for path in wfst.paths(machine)] == ["a"]


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("cat # ;", 1, "expected LEXICON"),
        ("! empty", 0, "no LEXICON in this file"),
        ("LEXICON Root\ncat #\ndog # ;", 2, "; is missing"),
        ("LEXICON Root\na:b:c # ;", 2, "two colons"),
        ("LEXICON Root\n;", 2, "not an entry"),
        ("LEXICON Root\n< [a > # ;", 2, "unexpected end"),
        ("LEXICON Root\n< a @ b > # ;", 2, "unexpected '@'"),
        ("Definitions\nV a ;", 2, "expected a definition"),
    ],
)
def test_errors_give_the_line(read, text, line, message):
    with pytest.raises(InputError, match=message) as caught:
        read(text)
    assert caught.value.place.line == line


PIECES = [*'a0:;%"<>[](){}|-*?\\!#\n   ', " # ;", " Root ;", "< ", " > ", "LEXICON ", "@U.F.a@"]


@pytest.mark.filterwarnings("ignore:.*no LEXICON")
@given(st.lists(st.sampled_from(PIECES)).map("".join))
def test_any_file_gives_a_machine_or_a_message(read, text):
    try:
        assert read(f"Multichar_Symbols @U.F.a@\nLEXICON Root\n{text}").states
    except SumoError as error:
        assert error.place.line >= 2
