"""A transducer as a lexicon: in rules, in scripts, and in the analyzer that `sumo new` writes."""

import shutil
from pathlib import Path

import pytest

import sumo
from sumo.cli.new_morphology import templates, write_morphology
from sumo.errors import SumoError
from sumo.formats.transducers.tag_tables import spelling_side

APERTIUM = """Multichar_Symbols %<n%> %<pl%> %<pr%> %<det%> %<v%> %<odd%> ch
LEXICON Root
cat N ; chat N ; C++ N ; ice% cream N ; Jean-Paul N ; McCoy N ;
de%<pr%>+le%<det%>:du # "weight: 1" ;
le%<det%>:l' # ;
take%<v%>%#% out:takeout # ;
< {www} [a | b | A | B]+ > N ;
LEXICON N
%<n%>:0 # ; %<n%>%<pl%>:s # ; %<n%>%<v%>%<odd%>:ing # ;
"""
TAGS = "tag\tupos\tNumber\tweight\n<n>\tNOUN\tSing\t\npl\t\tPlur\t0.5\nv\tVERB\t\t\n"
MAIN = 'defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], words); }'


@pytest.fixture
def load(tmp_path):
    def load(rules, lexc=APERTIUM, tags=TAGS):
        (tmp_path / "a.lexc").write_text(lexc, encoding="utf-8")
        (tmp_path / "tags.tsv").write_text(tags, encoding="utf-8")
        start = 'T = read_lexc("a.lexc"); known = lexicon(T, read_table("tags.tsv"));'
        (tmp_path / "a.sumo").write_text(f"{start} grammar words {{ {rules} }} {MAIN}", "utf-8")
        return sumo.load(tmp_path / "a.sumo")

    return load


def words(analyzer, text, *names):
    return [(w.label, *map(w.attrs.get, names)) for w in analyzer(text)["words"].best()]


def test_tags_become_attributes_and_the_later_wins(load):
    analyzer = load("$known ->@ ... , . -> 0")
    assert words(analyzer, "cats chating C++", "lemma", "upos", "Number", "tags") == [
        ("cats", "cat", "NOUN", "Plur", "n pl"),
        ("chating", "chat", "VERB", "Sing", "n v odd"),
        ("C++", "C++", "NOUN", "Sing", "n"),
    ]
    assert analyzer("cats")["words"].best()[0].weight == 0.5


def test_an_analysis_of_several_words(load):
    found = load("$known ->@ ...@seen=yes , . -> 0")("du takeout")["words"].best()
    assert [(w.label, w.start, w.end, w.weight, w.attrs.get("tags"), w["seen"]) for w in found] == [
        ("de", 0, 2, 1, "pr", "yes"),
        ("le", 0, 2, 0, "det", "yes"),
        ("take", 3, 10, 0, "v", "yes"),
        ("out", 3, 10, 0, None, "yes"),
    ]


@pytest.mark.parametrize(
    ("format", "written"),
    [("apertium", "^takeout/take<v># out$"), ("cg-bare", '"<takeout>"\n\t"take# out" v\n')],
)
def test_a_stream_has_the_invariable_part_in_the_lemma(load, cli, tmp_path, format, written):
    load("$known ->@ ... , . -> 0")
    assert written in cli("run", tmp_path / "a.sumo", "--format", format, input="takeout").stdout


def test_the_table_says_which_signs_end_a_word(load):
    analyzer = load("$known ->@ ... , . -> 0", tags="tag\tboundary\n#\tyes\n")
    assert words(analyzer, "du takeout", "lemma") == [("du", "de+le"), ("take",) * 2, ("out",) * 2]


@pytest.mark.parametrize(
    ("rules", "text", "lemmas"),
    [
        ("$T ->@ ... , . -> 0", "cats", ["cat"]),
        ("lexicon(regex(^$T)) ->@ ... , . -> 0", "cats", ["cat"]),
        ("($known % (. | c:C | a:0 | (s|t):x)*) -> ... || # _ #", "Cxx", ["cat"]),
        ("(\\p{L}+ ->@ . , . -> 0) % ($known ->@ ...)", "ice  creams cat", ["ice cream", "cat"]),
        ("(. -> . ,, k -> c) % ($known -> ... || # _ #)", "kat", ["cat"]),
        ('(. -> .@x=cat) % (matching(known, "x") -> ...)', "z", ["cat"]),
    ],
)
def test_it_is_matched_like_any_lexicon(load, rules, text, lemmas):
    assert [lemma for _, lemma in words(load(rules), text, "lemma")] == lemmas


def test_a_long_text_outlasts_what_the_scan_remembers(load):
    forms = [f"www{n:b}".translate({48: "a", 49: "b"}) for n in range(20_000)]
    found = words(load("$known ->@ ... , . -> 0"), " ".join(forms), "lemma")
    assert found == list(zip(forms, forms, strict=True))


@pytest.mark.parametrize(
    ("rules", "tags", "message"),
    [
        (". -> 0", "name\tupos\nn\tNOUN\n", "needs the column 'tag'"),
        (". -> 0", "tag\tlemma\nn\tx\n", "cannot have the column 'lemma'"),
        (". -> 0", "tag\tupos\nn\tNOUN\n<n>\tX\n", "tags.tsv:3: the tag n comes twice"),
        (". -> 0", "tag\tboundary\n+\tmaybe\n", "must be yes, no or empty"),
        ("$known -> ... || $known _", TAGS, "looked up but not listed"),
        ("lexicon(regex(a:(b@x=1))) -> ...", TAGS, "cannot read or write attributes"),
        ('lexicon(T, {spelling = "left"}) -> ...', TAGS, "not 'left'"),
    ],
)
def test_mistakes(load, rules, tags, message):
    with pytest.raises(SumoError, match=message):
        load(rules, tags=tags)


@pytest.mark.parametrize(
    ("pattern", "side"),
    [('a "+N":0', "lower"), ('a 0:"<n>"', "upper"), ("a 0:\\+ 0:N", "upper"), ("a:b", "lower")],
)
def test_the_spelling_is_the_side_without_tags(pattern, side):
    assert spelling_side(sumo.regex(pattern)) == side


def test_the_sample_of_a_compiled_analyzer_opens(tmp_path, capsys):
    sample = Path(__file__).parents[2] / "samples" / "version1.morphology.sumoc"
    found = sumo.load(shutil.copy(sample, tmp_path))("ricecats _é")["words"].best()
    assert [(w.label, w["tags"], w["upos"], w.weight) for w in found] == [
        ("rice", "N", "NOUN", 3.5),
        ("cat", "N Pl", "NOUN", 0),
        ("_é", "N", "NOUN", 0),
    ]
    assert capsys.readouterr().out == '[{str = "cats", w = 0}] []\n'


def new(folder, text):
    """The main script of a new analyzer, which must do without the file that it was made from."""
    (folder / "x").mkdir()
    (folder / "mine").write_text(text, encoding="utf-8")
    write_morphology(folder / "x", folder / "mine")
    (folder / "mine").unlink()
    return shutil.copy(templates() / "analyzer.sumo", folder / "x")


def test_new_writes_an_analyzer(tmp_path):
    script = new(tmp_path, APERTIUM)
    table = tmp_path / "x" / "tags.tsv"
    table.write_text(table.read_text().replace("odd\t", "odd\tX"))
    text = f"L'CATS ice creams JEAN-PAUL McCoy cating zzz WWW{'AB' * 30}"
    found = words(sumo.load(script), text, "lemma", "upos")
    assert [word[1:] for word in found[:-1]] == [
        *[("le", "DET"), ("cat", "NOUN"), ("ice cream", "NOUN"), ("Jean-Paul", "NOUN")],
        *[("McCoy", "NOUN"), ("cat", "X"), ("zzz", "X")],
    ]
    assert found[-1][2] == "NOUN"


def test_a_guesser_does_not_take_several_tokens(tmp_path):
    analyzer = sumo.load(new(tmp_path, 'LEXICON Root\n< ?+ "+X":0 > # ;'))
    assert words(analyzer, "any words", "tags") == [("any", "X"), ("words", "X")]


def test_new_finds_tags_that_were_never_declared(tmp_path):
    analyzer = sumo.load(new(tmp_path, "LEXICON Root\ncat+N+Pl:cats # ;\ncat+Nx:cat # ;"))
    assert words(analyzer, "cats cat", "lemma", "tags", "upos") == [
        ("cats", "cat", "N Pl", "NOUN"),
        ("cat", "cat", "Nx", None),
    ]


@pytest.mark.parametrize(("text", "message"), [("0 1 a a\n", "accepts no word"), ("x", "number")])
def test_new_writes_nothing_for_a_bad_transducer(tmp_path, text, message):
    with pytest.raises(SumoError, match=message):
        new(tmp_path, text)
    assert not any((tmp_path / "x").iterdir())
