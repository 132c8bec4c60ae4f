"""What `sumo eval` says of each error, and what `sumo train` says when it learns nothing."""

import json
from pathlib import Path

import pytest

from tests.corpus.training.made_up import conllu

SCRIPT = r"""
grammar tokens { \p{L}+ ->@ . , . -> 0 }
grammar readings {
    a -> a@upos=DET ,
    run -> run@upos=NOUN | run@upos=VERB/1 ,
    . -> .@{upos=X, unknown=yes}
}
constraints syntax { forbid det_verb: .@upos=DET .@upos=VERB; }
grammar words { readings % syntax }
defun main(S : sumo) {
    if (S.level.size == 1) then { S.level["tokens"].graph = apply(S.level[1], tokens); }
    S.level["words"].graph = apply(S.level["tokens"], words);
}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("toy.sumo").write_text(SCRIPT)
    write("gold.conllu", "a/DET run/VERB run/VERB a/DET fly/VERB")


def write(name, text):
    pairs = [pair.split("/") for pair in text.split()]
    Path(name).write_text(conllu([[(f, [(f, "", upos, "", "")], True) for f, upos in pairs]]))


def report(cli, *options):
    return json.loads(cli("eval", "toy.sumo", "gold.conllu", "--format", "json", *options).stdout)


def test_each_error_has_its_cause(cli):
    found = report(cli)
    assert [(error["word"], error["cause"]) for error in found["errors"]] == [
        (1, "removed by det_verb"),
        (2, "outweighed"),
        (4, "not offered"),
    ]
    assert found["confusion"] == {"DET": {"DET": 2}, "VERB": {"NOUN": 2, "X": 1}}
    assert [(v["words"], v["UPOS"]) for v in found["vocabulary"].values()] == [(4, 50), (1, 0)]
    assert found["rules"][0]["killed"] == 1
    assert (
        "a [run] run a fly  (removed by det_verb)" in cli("eval", "toy.sumo", "gold.conllu").stdout
    )


def test_a_rule_is_not_blamed_for_a_reading_that_the_lexicon_never_had(cli):
    Path("toy.sumo").write_text(SCRIPT.replace("run@upos=NOUN | ", "run@upos=NOUN/9 | "))
    write("gold.conllu", "a/DET run/ADJ")
    found = report(cli)
    assert (found["rules"][0]["killed"], found["errors"][0]["cause"]) == (0, "not offered")


def test_gold_tokens_take_the_tokenizer_out(cli):
    write("gold.conllu", "a/DET b2b/X")
    assert report(cli, "--gold-tokens")["scores"]["UPOS"]["f1"] == 100


def test_a_comparison_lists_what_was_mended(cli):
    Path("before.json").write_text(json.dumps(report(cli)))
    Path("toy.sumo").write_text(
        SCRIPT.replace("    a -> ", "    fly -> fly@upos=VERB ,\n    a -> ")
    )
    against = report(cli, "--against", "before.json")["against"]
    assert (against["scores"]["UPOS"], len(against["mended"]), against["broken"]) == (20, 1, [])
    write("gold.conllu", "run/VERB")
    assert (
        "another corpus"
        in cli("eval", "toy.sumo", "gold.conllu", "--against", "before.json").stderr
    )
    assert "no report" in cli("eval", "toy.sumo", "gold.conllu", "--against", "toy.sumo").stderr


@pytest.mark.parametrize(
    ("template", "steps", "cause"),
    [("label upos", "best % tagger", "a single path"), ("UPOS", "tagger", "read UPOS, which no")],
)
def test_a_model_that_learns_nothing_is_an_error_with_its_cause(cli, template, steps, cause):
    model = (
        f'tagger = model("toy.weights", ["{template}"]);\ngrammar words {{ readings % {steps} }}'
    )
    Path("toy.sumo").write_text(SCRIPT.replace("grammar words { readings % syntax }", model))
    result = cli("train", "toy.sumo", "gold.conllu")
    assert (result.exit_code, Path("toy.weights").exists()) == (1, False)
    assert "would have 0 weights" in result.stderr
    assert cause in result.stderr
