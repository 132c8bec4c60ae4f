"""`sumo train`, `sumo eval` and `sumo test`, on a made-up language."""

import json
from io import BytesIO, StringIO

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sumo
from sumo.corpus.evaluation.scores import compare
from sumo.corpus.gold import parse_sentences
from sumo.formats.saved.weights import read_weights, write_weights

pytestmark = pytest.mark.filterwarnings("ignore::sumo.errors.SumoWarning")

SCRIPT = r"""
grammar tokens { \p{L}+ ->@ . , \p{Zs} -> 0 , . -> . }
grammar readings {
    ka -> .@upos=DET , mi -> .@upos=PRON ,
    zu -> .@upos=DET | zo@upos=ADP ka@upos=DET ,
    "." -> .@upos=PUNCT | .@{upos=PUNCT, end=yes} ,
    . -> .@upos=NOUN | .@upos=VERB | .@upos=ADJ
}
constraints syntax {
    forbid det_verb: .@upos=DET .@upos=VERB;
    test "ka tol" loses .@upos=VERB;
    test "mi tol" keeps .@upos=VERB;
    forbid unsound: .@upos=NOUN .@upos=ADJ;
}
tagger = model("toy.weights", ["label upos", "-upos upos", "-end label"], {ends = "end"});
grammar words { readings % syntax % tagger }
grammar sentences { .* .@end=yes ->> sentence , .+ -> sentence || _ # }
defun main(S : sumo) {
    S.level["tokens"].graph = apply(S.level[1], tokens);
    S.level["words"].graph = apply(S.level["tokens"], words);
    S.level["sentences"].graph = apply(best(S.level["words"]), sentences);
}
"""
SENTENCES = [
    "mi/PRON tol/VERB ka/DET tol/NOUN ./PUNCT",
    "zu/DET ren/NOUN ./PUNCT pas/VERB ./PUNCT",
    "mi/PRON ren/VERB zu=zo/ADP+ka/DET pas/NOUN ./PUNCT",
]


def conllu(sentences):
    """A token is `form/UPOS`, or `form=word/UPOS+word/UPOS`."""
    lines = []
    for sentence in sentences:
        count = 0
        for token in sentence.split():
            form, _, parts = token.rpartition("=")
            words = [word.split("/") for word in parts.split("+")]
            if form:
                lines.append(f"{count + 1}-{count + len(words)}\t{form}" + "\t_" * 8)
            for word, upos in words:
                count += 1
                lines.append(f"{count}\t{word}\t_\t{upos}\t_\t_\t{count - 1}\tdep\t_\t_")
        lines.append("")
    return "\n".join(lines) + "\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "toy.sumo").write_text(SCRIPT)
    (tmp_path / "gold.conllu").write_text(conllu(SENTENCES * 10))
    return tmp_path


def report(cli, corpus="gold.conllu"):
    return json.loads(cli("eval", "toy.sumo", corpus, "--format", "json").stdout)


def test_training_learns_tags_contractions_and_sentence_ends(cli):
    assert report(cli)["scores"]["UPOS"]["f1"] < 80
    assert cli("train", "toy.sumo", "gold.conllu").exit_code == 0
    scores = report(cli)["scores"]
    assert [scores[name]["f1"] for name in ("Words", "UPOS", "Sentences")] == [100, 100, 100]
    unseen = sumo.load("toy.sumo")("mi vek ka lum .")["words"].best()
    assert [word["upos"] for word in unseen] == ["PRON", "VERB", "DET", "NOUN", "PUNCT"]


def test_training_again_gives_the_same_table(cli, folder):
    cli("train", "toy.sumo", "gold.conllu")
    cli("train", "toy.sumo", "gold.conllu", "-o", "again.weights")
    assert (folder / "again.weights").read_bytes() == (folder / "toy.weights").read_bytes()


def test_a_path_costs_what_the_table_says(folder):
    rows = ["label upos\tka\tDET\t1.5", "-upos upos\t<#>\tDET\t2", "-upos upos\tDET\tADJ\t-4"]
    (folder / "toy.weights").write_text("\n".join(rows))
    analyzer = sumo.load("toy.sumo")
    document = analyzer("ka tol")
    first, second = document["words"].best()
    assert (first.weight, second.weight, second["upos"]) == (3.5, -4, "ADJ")
    paid = analyzer.program.scope["words"].steps[-1].explain(document.store, None, first.symbol)
    assert paid == [("label upos", ["ka", "DET"], 1.5), ("-upos upos", ["<#>", "DET"], 2)]


def test_eval_counts_each_rules_hits_and_the_gold_that_it_kills(cli, folder):
    (folder / "odd.conllu").write_text(conllu(["ka/DET tol/NOUN ren/ADJ"]))
    found = report(cli, "odd.conllu")
    assert [(r["name"], r["hits"], r["killed"]) for r in found["rules"]] == [
        ("det_verb", 1, 0),
        ("unsound", 1, 1),
    ]
    assert found["rules"][1]["examples"] == ["ka [tol ren]"]
    assert found["readings"]["readings per word"] == 2
    assert found["readings"]["wrong UPOS removed by rules"] == 25
    assert "unsound" in cli("eval", "toy.sumo", "odd.conllu").stdout


@st.composite
def analyses(draw, text="abcdefg"):
    cuts = sorted(draw(st.sets(st.integers(1, len(text) - 1))))
    words = st.builds("{}/{}".format, st.sampled_from("xy"), st.sampled_from(["NOUN", "DET"]))
    sentences = [[]]
    for start, end in zip([0, *cuts], [*cuts, len(text)], strict=True):
        parts = draw(st.lists(words, min_size=1, max_size=2))
        joined = "=" + "+".join(parts) if parts[1:] else parts[0][1:]
        sentences[-1].append(text[start:end] + joined)
        sentences += [[]] * draw(st.booleans())
    return conllu(" ".join(tokens) for tokens in sentences if tokens)


@given(analyses(), analyses())
def test_scores_agree_with_the_official_scorer(gold, ours):
    udeval = pytest.importorskip("udtools.udeval")
    official = udeval.evaluate(*(udeval.load_conllu(StringIO(t), "", {}) for t in (gold, ours)))
    for name, score in compare(*(list(parse_sentences(t, "")) for t in (gold, ours))).items():
        assert score.f1 == pytest.approx(100 * official[name].f1), name


@given(st.lists(st.text(st.characters(codec="utf-8")), min_size=2, max_size=2))
def test_any_value_survives_the_table(tmp_path_factory, values):
    file = BytesIO()
    write_weights(file, ["a b"], [(0, values, 1.25)])
    path = tmp_path_factory.getbasetemp() / "values.weights"
    path.write_bytes(file.getvalue())
    assert list(read_weights(path, ["a b"])) == [(0, values, 1.25)]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("toy.weights", "label upos\tka\t1", "toy.weights:1: this is no row of weights"),
        ("toy.weights", "# sumo weights 2", "a later Sumo"),
        ("gold.conllu", "", "holds no sentence"),
        ("gold.conllu", "1\tka\tka", "expected 10 columns"),
        ("toy.sumo", SCRIPT.replace(" % tagger", ""), "applies no model"),
    ],
)
def test_bad_input_is_named(cli, folder, name, content, message):
    (folder / name).write_text(content)
    result = cli("train", "toy.sumo", "gold.conllu")
    assert result.exit_code == 1
    assert message in result.stderr
    assert "--input-format" not in result.stderr


@pytest.mark.parametrize(
    ("test", "message"),
    [
        ('"ka tol" keeps .@upos=VERB', "removed, by det_verb"),
        ('"ka tol" keeps .@upos=ADV', "no path has it"),
        ('"ka tol" gives .@upos=ADJ', "the best path does not have it"),
        ('"mi tol" loses .@upos=VERB', "a path still has it"),
        ('"mi" gives mi on "clauses"', "no level 'clauses'"),
    ],
)
def test_a_failing_example_says_why(cli, folder, test, message):
    assert cli("test", "toy.sumo").stdout == "2 passed, 0 failed\n"
    (folder / "toy.sumo").write_text(f"{SCRIPT}test {test};")
    result = cli("test", "toy.sumo")
    assert result.exit_code == 1
    assert message in result.stdout
    assert result.stdout.endswith("2 passed, 1 failed\n")


def test_an_example_that_its_rule_never_meets_fails(cli, folder):
    (folder / "toy.sumo").write_text(SCRIPT.replace("loses .@upos=VERB", "loses .@upos=ADV"))
    assert "det_verb never meets" in cli("test", "toy.sumo").stdout
