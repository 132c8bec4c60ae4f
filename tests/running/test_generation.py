import pytest

import sumo

MAIN = 'defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], words); }\n'
TABLE = """
forms = table([
    {form = "mice", lemma = "mouse", upos = "NOUN", feats = "Number=Plur", note = "odd"},
    {form = "mouse", lemma = "mouse", upos = "NOUN", feats = "Number=Sing"},
    {form = "fish", lemma = "fish", upos = "NOUN", feats = "Number=Plur,Sing"},
    {form = "fished", lemma = "fish", upos = "VERB", feats = "Tense=Past"}]);
known = lexicon(forms, {edits = ["lemma"]});
abbreviations = lexicon(table(["mouse", "etc."]));
grammar words { $known -> ... , $abbreviations -> ... }  // sumo: allow feats
option hidden = ["note"];
defun paradigm(lemma) { return rows(forms, {lemma = lower(lemma)}); }
"""
OPTIONS = [
    "",
    "paradigms = known",
    "paradigms = [forms]",
    "paradigms = paradigm; option lemmas = forms",
]
TRANSDUCER = r"""
$noun = (<mouse> "+N":0 "+Sg":0 | <mouse>:<mice> "+N":0 "+Pl":0)
    | <cat> "+N":0 ("+Sg":0 | "+Pl":s) ("+Dim":y)* | <cat> "+V":0 "+Past":<ted>;
tags = table([{tag = "+N", upos = "NOUN"}, {tag = "+V", upos = "VERB"}, {tag = "+Dim"},
    {tag = "+Sg", Number = "Sing"}, {tag = "+Pl", Number = "Plur"},
    {tag = "+Past", Tense = "Past"}]);
known = lexicon(noun, tags);
grammar words { $known -> ... }
option hidden = ["tags"];
"""


@pytest.fixture
def script(tmp_path):
    def write(text, option=""):
        path = tmp_path / "toy.sumo"
        path.write_text(text + MAIN + (option and f"option {option};"))
        return path

    return write


@pytest.mark.filterwarnings("ignore::sumo.SumoWarning")
@pytest.mark.parametrize("option", OPTIONS)
def test_lexicons_tables_and_functions(script, cli, option, tmp_path):
    path = script(TABLE, option)
    sumo.load(path).save(tmp_path / "toy.sumoc")

    def printed(*arguments, grammar=path):
        return cli("generate", grammar, *arguments).stdout

    assert printed("mouse") == "mouse\tNumber=Sing\nmice\tNumber=Plur\n"
    assert printed("mouse", "Number=Plur", grammar=tmp_path / "toy.sumoc") == "mice\tNumber=Plur\n"
    assert printed("fish") == "fish\tupos=NOUN|Number=Plur,Sing\nfished\tupos=VERB|Tense=Past\n"
    assert printed("fish", "Number=Sing,Dual") == "fish\tNumber=Plur,Sing\n"
    analyzer = sumo.load(path)
    features = {"lemma": "mouse", "upos": "NOUN", "Number": "Plur"}
    assert analyzer.generate("mouse", Number="Plur") == [("mice", features)]
    assert analyzer.generate("fish", Number="Plur", Tense="Past") == []
    for lemma, wanted, said in [
        ("muose", {}, "no lemma 'muose'\nThe nearest are: mouse"),
        ("mouse", {"number": "Plur"}, "no feature 'number'\nDid you mean Number?"),
        ("mouse", {"Number": "Plural"}, "no form with Number=Plural\nDid you mean Plur?"),
    ]:
        with pytest.raises(sumo.InputError) as caught:
            analyzer.generate(lemma, **wanted)
        assert said in str(caught.value)


@pytest.mark.filterwarnings("ignore::sumo.SumoWarning")
def test_the_command_names_what_is_wrong(script, cli):
    path = script(TABLE, "paradigms = [known, paradigm]")
    assert cli("generate", path, "MOUSE", "Number=Plur").stdout == "mice\tlemma=mouse|Number=Plur\n"
    for arguments, status, said in [
        ([path, "mice"], 1, "It is a form of mouse"),
        ([path, ""], 1, "no lemma ''"),
        ([path, "fish", "Number=Plur|Tense=Past"], 1, "all these features at once"),
        ([path, "field", "mouse"], 2, "not NAME=VALUE"),
        (["std", "mouse"], 1, "no lexicon"),
    ]:
        result = cli("generate", *arguments)
        assert result.exit_code == status and said in result.stderr


def test_a_transducer_runs_backwards(script):
    analyzer = sumo.load(script(TRANSDUCER))

    def forms(lemma, **features):
        return {form for form, _ in analyzer.generate(lemma, **features)}

    assert forms("mouse") == {"mouse", "mice"}
    assert forms("cat", upos="VERB") == {"catted"}
    assert {"cats"} <= forms("cat", Number="Plur") <= {"cats", "catsy"}
    with pytest.raises(sumo.InputError, match="nearest are: mouse"):
        forms("mousse")


def test_flags_and_spelled_tags_are_obeyed(script, tmp_path):
    (tmp_path / "toy.lexc").write_text(
        "Multichar_Symbols @P.K.a@ @R.K.a@ @D.K@\n"
        "LEXICON Root\n@P.K.a@ox:@P.K.a@ox N ;\ndog N ;\n"
        "LEXICON N\n+Sg:0 # ;\n@R.K.a@+Pl:@R.K.a@en # ;\n@D.K@+Pl:@D.K@s # ;\n"
    )
    source = """tags = table([{tag = "+Sg", Number = "Sing"}, {tag = "+Pl", Number = "Plur"}]);
        known = lexicon(read_lexc("toy.lexc"), tags); grammar words { $known -> ... }"""
    analyzer = sumo.load(script(source))
    plurals = [
        form for lemma in ("ox", "dog") for form, _ in analyzer.generate(lemma, Number="Plur")
    ]
    assert plurals == ["oxen", "dogs"]
