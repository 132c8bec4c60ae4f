"""`sumo new --treebank`, and training again, on a made-up language."""

import json
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import sumo
from sumo.cli.commands import cli as commands
from tests.corpus.training.made_up import conllu, sentences

COLUMNS = "Words", "Sentences", "UPOS", "XPOS", "UFeats", "Lemmas"


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    """The folder that holds the analyzer `lingo`, and what the command said."""
    folder = tmp_path_factory.mktemp("treebank")
    corpus = list(sentences(120))
    for name, part in ("a", corpus[:60]), ("b", corpus[60:]), ("dev", sentences(40, seed=1)):
        (folder / f"{name}.conllu").write_text(conllu(part))
    a, b, dev = (str(folder / f"{name}.conllu") for name in ("a", "b", "dev"))
    arguments = ["new", str(folder / "lingo"), "--treebank", a, b, "--dev", dev]
    result = CliRunner().invoke(commands, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return folder, result.stderr


@pytest.fixture
def lingo(trained, tmp_path, monkeypatch):
    """A copy in another place, with none of the original corpora."""
    monkeypatch.chdir(tmp_path)
    return shutil.copytree(trained[0] / "lingo", tmp_path / "lingo")


def scores(cli, *arguments):
    report = json.loads(cli("eval", *arguments, "--format", "json").stdout)
    return {name: score["f1"] for name, score in report["scores"].items()}


def words(grammar, text):
    return [(w.label, w["lemma"], w["upos"]) for w in sumo.load(grammar)(text)["words"].best()]


def test_every_column_is_learned_for_stems_that_were_never_seen(cli, trained):
    found = scores(cli, trained[0] / "lingo")
    assert {name: found[name] for name in COLUMNS if found[name] < 98} == {}
    document = sumo.load(trained[0] / "lingo")("Ka wuxek wuxunmi zu dr. Ana ho ho. Ka wux wux.")
    assert [(w.label, w["lemma"]) for w in document["words"].best()][1:9] == [
        *[("wuxek", "wux"), ("wuxun", "wuxa"), ("mi", "mi"), ("zo", "zo"), ("ka", "ka")],
        *[("dr.", "doktor"), ("Ana", "Ana"), ("ho ho", "ho ho")],
    ]
    assert len(document["sentences"].best()) == 2


def test_training_reports_the_loss_a_held_out_score_and_the_offer(trained):
    report = trained[1]
    assert "words.weights: of the gold, the lattice offers 100.00% of words" in report
    assert "epoch 2: loss " in report
    assert "held-out items right" in report


def test_the_trainer_meets_unknown_words(trained):
    rows = (trained[0] / "lingo" / "words.weights").read_text().splitlines()
    assert any(row.startswith("class_odds unknown guessed\t0\tyes\t") for row in rows)


def test_training_again_changes_nothing_but_what_the_user_changed(cli, lingo, monkeypatch):
    before = {path.name: path.read_bytes() for path in lingo.glob("*.*")}
    with monkeypatch.context() as patch:
        patch.setattr("sumo.corpus.training.folds.MOST_IN_MEMORY", 0)
        assert cli("train", "lingo").exit_code == 0
    assert {path.name: path.read_bytes() for path in lingo.glob("*.*")} == before

    with (lingo / "words.tsv").open("a") as file:
        file.write("c++\tc++\tPROPN\nblorpek\tblorpek\tADV\t\t\t1\n")
    (lingo / "rules.sumo").write_text("constraints rules { forbid odd: .@upos=DET .@upos=VERB; }")
    assert cli("train", "lingo").exit_code == 0
    assert words(lingo, "Ka c++ tolun.")[1] == ("c++", "c++", "PROPN")
    assert "blorpek" in (lingo / "words.tsv").read_text()

    # With another corpus the table is counted again, and still nothing is lost.
    result = cli("train", "lingo", lingo / "treebank" / "a.conllu")
    assert "words.tsv.old" in result.stderr
    assert "c++" in (lingo / "words.tsv").read_text()
    assert "blorpek" in (lingo / "words.tsv.old").read_text()


def test_an_output_file_takes_the_model_named_after_the_script_and_no_table_changes(cli, lingo):
    tagger = lingo / "tagger.sumo"
    tagger.write_text(tagger.read_text().replace("words.weights", "lingo.weights"))
    before = {path.name: path.read_bytes() for path in lingo.glob("*.*")}
    assert (
        cli("train", "lingo", lingo / "treebank" / "a.conllu", "-o", "mine.weights").exit_code == 0
    )
    assert "\n-upos upos\t" in Path("mine.weights").read_text()
    assert {path.name: path.read_bytes() for path in lingo.glob("*.*")} == before


def test_a_count_with_a_separator_of_thousands_is_refused(cli, lingo):
    with (lingo / "words.tsv").open("a") as file:
        file.write("wux\twux\tADV\t\t\t1.498\n")
    assert "the count is no whole number" in cli("run", "lingo", input="wux").stderr


def test_the_other_commands_work_on_it(cli, lingo):
    text = "Ka wux wuxunmi zu wuxek.\n\n" * 3
    expected = cli("run", "lingo", "--format", "conllu", input=text).stdout
    assert cli("compile", "lingo", "-o", "x.sumoc").exit_code == 0
    assert cli("run", "x.sumoc", "--format", "conllu", "--jobs", 2, input=text).stdout == expected
    assert cli("check", "lingo").stderr == ""
    assert "<svg" in cli("draw", "lingo", "--text", "Ka wux wux.").stdout
    cases = sumo.explain(sumo.load(lingo), "Ka wux wux.").readings()
    losers = [(case["margin"], case["against"]["costs"]) for case in cases if case.get("against")]
    assert any("@" in cost["feature"] for _, costs in losers for cost in costs)
    for margin, costs in losers:
        assert sum(cost["difference"] for cost in costs) == pytest.approx(margin, abs=0.02)


@pytest.mark.parametrize(
    ("blank", "kept"),
    [(("lemma", "xpos"), ("UPOS", "UFeats")), (("upos", "xpos", "feats", "lemma"), ("Words",))],
)
def test_a_treebank_may_lack_columns_text_and_spacing(cli, tmp_path, monkeypatch, blank, kept):
    monkeypatch.chdir(tmp_path)
    Path("bare.conllu").write_text(conllu(sentences(40), blank, text=False, spacing=False))
    Path("dev.conllu").write_text(conllu(sentences(20, seed=1)))
    result = cli("new", "bare", "--treebank", "bare.conllu")
    assert "with a part of the corpus held out" in result.stderr
    found = scores(cli, "bare", "dev.conllu")
    assert min(found[name] for name in (*kept, "Sentences")) > 90


def test_unspaced_scripts_and_the_corpus_own_capitals(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def token(form, lemma, upos, space):
        return form, [(form, lemma, upos, "", "")], space

    han = [token(form, form, "NOUN", False) for form in ("山水", "火", "木石", "。")]
    dotless = [token("Işık", "ışık", "NOUN", True), token("İz", "iz", "VERB", False), han[-1]]
    Path("mixed.conllu").write_text(conllu([han, dotless, han[2:3] + han[:2] + han[3:]] * 7))
    assert cli("new", "mixed", "--treebank", "mixed.conllu").exit_code == 0
    assert [form for form, *_ in words("./mixed", "火木石山水。")] == ["火", "木石", "山水", "。"]
    assert words("./mixed", "IŞIK İZ") == [("IŞIK", "ışık", "NOUN"), ("İZ", "iz", "VERB")]
    assert "unknown" not in sumo.load("./mixed")("ışık")["words"].best()[0].attrs


def test_a_morphology_gives_what_the_treebank_cannot_show(cli, tmp_path, monkeypatch):
    """In this language nothing but the lexicon tells a noun from a verb."""
    monkeypatch.chdir(tmp_path)
    stems = sorted({tokens[1][1][0][1] for tokens in sentences(300)})
    classes = {stem: "NOUN" if n % 2 else "VERB" for n, stem in enumerate(stems)}
    entries = [f"{stem}o%+{upos[0]}:{stem} # ;" for stem, upos in classes.items()]
    Path("m.lexc").write_text("Multichar_Symbols %+N %+V\nLEXICON Root\n" + "\n".join(entries))
    lines = [
        [(s, [(s, s + "o" + "n" * (u == "VERB"), u, "", "")], True)] for s, u in classes.items()
    ]
    Path("train.conllu").write_text(conllu(lines[:40] + lines[80:120]))
    Path("dev.conllu").write_text(conllu(lines[40:80]))
    result = cli("new", "both", "--treebank", "train.conllu", "--transducer", "m.lexc")
    assert result.exit_code == 0, result.stderr
    assert "V\t\tn\tVERB\t\t\t40" in Path("both/mapping.tsv").read_text()
    assert cli("check", "both").output == ""
    assert cli("compile", "both").exit_code == 0
    found = scores(cli, "both.sumoc", "dev.conllu")
    assert (found["UPOS"], found["Lemmas"]) == (100, 100)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("1\tka\tka", "bad.conllu:3: "),
        ("2\tka" + "\t_" * 8, "expected word 1"),
        ("1-2\tzu" + "\t_" * 8 + "\n1\tzo" + "\t_" * 8, "ends before word 2"),
        ("1\tka\t_\t_\t_\tPlur" + "\t_" * 4, "are not Name=Value"),
    ],
)
def test_a_malformed_treebank_leaves_no_folder(cli, tmp_path, monkeypatch, lines, message):
    monkeypatch.chdir(tmp_path)
    Path("bad.conllu").write_text("1\tka" + "\t_" * 8 + f"\n\n{lines}\n")
    result = cli("new", "deep/lingo", "--treebank", "bad.conllu")
    assert result.exit_code == 1
    assert message in result.stderr
    assert [path.name for path in Path().iterdir()] == ["bad.conllu"]
