from pathlib import Path

import pytest

import sumo
from sumo.corpus.correction.gold_file import parse_entries
from sumo.corpus.correction.typed_readings import reading_text
from sumo.corpus.training.adaptation import Adaptation
from sumo.corpus.training.outcome import report

ROOT = Path(__file__).parents[2]


@pytest.fixture
def adapted(chained, review):
    """Learns from some reviews, and gives a function from a text to its review by the result."""

    def learn(*reviews, analyzer=chained):
        gold = "".join(r.conllu(n) for r in reviews for n in range(len(r.sentences)))
        adaptation = Adaptation(analyzer, parse_entries(gold, "gold"))
        assert adaptation.before and not adaptation.after
        saved = sumo.analyzer.Analyzer.from_bytes(adaptation.analyzer.to_bytes())
        return lambda text: review(text, analyzer=saved)

    return learn


def last(review):
    return reading_text(review.tokens[-1].words)


def test_a_choice_is_learned_and_the_original_is_unchanged(adapted, review):
    after = adapted(review("we saw her duck", {"duck": "duck duck VERB"}))
    assert last(after("we could her duck")) == "duck duck VERB"
    assert last(after("we saw the duck")) == last(review("we saw her duck")) == "duck duck NOUN"


def test_a_lemma_is_learned_though_no_template_reads_lemmas(adapted, review):
    after = adapted(review("we saw", {"saw": "saw saw VERB Tense=Past"}))
    assert last(after("the fish we saw")) == "saw saw VERB Tense=Past"


def test_a_typed_reading_is_offered_in_other_contexts(adapted, review):
    after = adapted(
        review("the fish saw Ada", {"Ada": "Ada Ada PROPN Gender=Fem"}),
        review("we dunno", {"dunno": "do do AUX + not not PART + know know VERB"}),
    )
    assert last(after("we Ada")) == last(after("the Ada")) == "Ada Ada PROPN Gender=Fem"
    assert last(after("fish dunno")) == "do do AUX + not not PART + know know VERB"
    assert last(after("the Bob")) == "Bob Bob NOUN"


def test_a_change_to_two_forms_holds_for_their_lemma(adapted, review):
    after = adapted(
        review("we can", {"can": "can can AUX Tense=Pres"}),
        review("we could", {"could": "could can AUX Tense=Past"}),
    )
    assert last(after("we canned")) == "canned can AUX Tense=Past"
    assert last(after("we saw")) == "saw see VERB Tense=Past"


def test_a_reading_that_a_rule_removes_is_learned_only_near_its_context(adapted, review):
    after = adapted(review("to the fish", {"fish": "fish fish VERB"}), review("her fish"))
    assert last(after("to the fish")) == "fish fish VERB"
    assert last(after("we saw her fish")) == "fish fish NOUN"


def test_each_model_of_a_chain_learns_its_part(adapted, review):
    readings, cuts = {"e-mail": "e-mail e-mail X"}, {" e": False, "e-": False}
    after = adapted(
        review("we saw dr. duck. we e-mail", readings, {"dr.": False}, cuts),
        review("to e-mail her", readings, cuts=cuts),
    )
    found = after("to dr. duck. the e-mail")
    assert found.texts == ["to dr. duck. ", "the e-mail "] and last(found) == "e-mail e-mail X"


def test_an_adapted_analyzer_can_be_adapted_again(adapted, review):
    first = adapted(review("we saw Ada", {"Ada": "Ada Ada PROPN"}))("").analyzer
    second = adapted(review("we saw Bob", {"Bob": "Bob Bob PROPN"}), analyzer=first)
    assert len(second("Ada saw Bob").document["entities"].best()) == 2


def test_columns_that_the_gold_leaves_blank_are_not_unlearned(chained):
    rows = ("we", "PRON"), ("saw", "VERB")
    gold = "".join(
        f"{n}\t{f}\t_\t{tag}\tx" + "\t_" * 5 + "\n" for n, (f, tag) in enumerate(rows, 1)
    )
    adaptation = Adaptation(chained, parse_entries(gold, "gold"))
    assert (adaptation.before, adaptation.changes) == ([], [])


def test_words_that_a_corpus_writes_as_tokens_are_no_difference():
    rest = "\t_" * 5
    gold = f"1\tun\t_\tPART{rest}\tSpaceAfter=No\n2\tdo\t_\tVERB{rest}\t_\n"
    garden = sumo.load(ROOT / "view" / "garden.sumo")
    assert Adaptation(garden, parse_entries(gold, "gold")).before == []
    (wrong,) = Adaptation(garden, parse_entries(gold.replace("VERB", "X"), "gold")).before
    assert reading_text(wrong.wanted) == "un _ PART + do _ X"


def test_an_end_that_only_rules_decide_is_reported(review):
    garden = sumo.load(ROOT / "view" / "garden.sumo")
    gold = review("we plant. the rose", ends={".": False}, analyzer=garden).conllu(0)
    (row,) = report(Adaptation(garden, parse_entries(gold, "gold")))["remaining"]
    assert row["context"] == "we plant[.] the rose" and "by rules alone" in row["reason"]


def test_a_stored_result_still_runs():
    words = sumo.load(ROOT / "samples" / "version1.adapted.sumoc")("we saw Ada")["words"].best()
    assert [word["upos"] for word in words] == ["PRON", "VERB", "PROPN"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.txt").write_text("the duck. we saw her duck. to fish.\n\nwe saw Ada. the duck.")


def test_correct_save_and_retrain_at_the_terminal(cli, script, folder):
    typed = "9\n3 = Ada Ada X\nundo\n3 = Ada Ada PROPN\ntest\nsave\n2\n2 2\nsave\nretrain\nquit\n"
    result = cli("correct", script, "a.txt", "--gold", "g.conllu", "-o", "my.sumoc", input=typed)
    assert result.stdout.split("\n")[1:3] == ["a.txt:3, 1 of 4", "we saw Ada."]
    assert "+0.50  fish fish VERB" in result.stdout and "no token 9" in result.stderr
    assert "gives we saw Ada@{lemma=Ada, upos=PROPN}" in result.stdout
    assert "2 sentences, with 2 differences before and 0 now" in result.stdout
    assert "PROPN" in cli("run", "my.sumoc", input="to Ada").stdout
    assert "that a correction added" in cli("explain", "my.sumoc", "to Ada").stdout
    listed = cli("correct", script, "a.txt", "--gold", "g.conllu", "--list", 1).stdout
    assert [entry.text for entry in parse_entries(listed, "")] == ["we saw her duck."]
    result = cli("adapt", script, "g.conllu", "-o", "again.sumoc", "--text", "a.txt")
    assert "a.txt:3: we saw [Ada]. the duck.\n  - Ada Ada NOUN\n  + Ada Ada PROPN" in result.stdout
    assert Path("again.sumoc").read_bytes() == Path("my.sumoc").read_bytes()


def test_wrong_calls_change_no_file(cli, script, review, folder):
    Path("g.conllu").write_text(review("we fish").conllu(0))
    Path("empty").touch()
    for arguments, message in [
        ((script, "g.conllu"), "Give a file for the result"),
        ((script, "g.conllu", "-o", "a.txt"), "is no compiled analyzer"),
        ((script, "g.conllu", "-o", "g.conllu"), "one of the inputs"),
        ((script, "a.txt", "-o", "x"), "Give a corpus in CoNLL-U"),
        ((script, "empty", "-o", "x"), "no corrected sentence"),
        ((ROOT / "corpus/search/toy.sumo", "g.conllu", "-o", "x"), "applies no model"),
    ]:
        assert message in cli("adapt", *arguments).stderr
    assert not Path("x").exists() and Path("a.txt").read_text().startswith("the duck")
