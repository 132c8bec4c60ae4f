"""Files that users have stored must open for good, so a sample is never made again.

A new format version or a new saved kind gets a new sample beside the old ones.
"""

import json
import re
import shutil
from pathlib import Path

import pytest

import sumo
from sumo.corpus.search.concordance import search
from sumo.corpus.search.saved_corpus import Corpus
from sumo.formats.saved import archive
from sumo.formats.saved.weights import read_weights

SAMPLES = Path(__file__).with_name("samples")


@pytest.fixture
def compiled(tmp_path):
    """Away from its sources."""
    path = shutil.copy(SAMPLES / "version1.sumoc", tmp_path)
    return sumo.load(path, functions={"shout": str.upper})


@pytest.fixture
def printed(cli, tmp_path):
    def run(sample, script):
        shutil.copy(SAMPLES / sample, tmp_path / "sample")
        (tmp_path / "read.sumo").write_text(script, encoding="utf-8")
        return cli("run", tmp_path / "read.sumo").output.splitlines()

    return run


def test_every_saved_kind_is_in_a_sample():
    data = b"".join(path.read_bytes() for path in SAMPLES.iterdir() if archive.content_of(path))
    assert {name.decode() for name in re.findall(rb'"[no]":\["([^"]+)"', data)} == {*archive.KINDS}


def test_a_compiled_analyzer_runs_its_grammars(compiled):
    phrases = compiled("We re plant the rose œufs ha ha rose")["phrases"].best()
    assert [(item.label, item.start, item["upos"], item.weight) for item in phrases] == [
        ("We", 0, "PRON", 0),
        ("replant", 3, "NOUN", 0.5),
        ("therose", 12, ["DET", "NOUN"], 0),
        ("oeufs", 21, "NOUN", 0),
        ("haha", 26, "X", 0),
        ("rose", 32, "VERB", -1),
    ]
    last = {"again": "rose", "could": ["NOUN", "VERB"], "lemma": "rise", "upos": "VERB"}
    assert dict(phrases[-1].attrs) == last
    plant = compiled("we plant")["words"].best()[1]
    assert (plant["upos"], plant.weight) == ("VERB", 0.25)


def test_a_compiled_analyzer_keeps_its_values(compiled, capsys):
    compiled("facts")
    assert capsys.readouterr().out.splitlines() == [
        "black noir",
        "cat chat",
        "de le de le [d u ^: de le]",
        '[{str = "xb", w = 1}] 0 a xb',
        "1 2 dog 3 7 END",
    ]


def test_a_learned_analyzer(tmp_path, capsys):
    analyzer = sumo.load(shutil.copy(SAMPLES / "version1.learned.sumoc", tmp_path))
    document = analyzer("old mice catsaid")
    assert [token.attrs.get("known_across") for token in document["tokens"].best()] == [
        *("2", None, None)
    ]
    words = document["words"].best()
    assert [(w["lemma"], w["first"], w.attrs.get("before"), w.weight) for w in words] == [
        ("old", "X", None, -0.5),
        ("mouse", "NOUN", "X", 2),
        ("cat", "NOUN", "NOUN", 0),
        ("aid", "NOUN", "NOUN", 0.25),
    ]
    analyzer("facts")
    assert "seen=yes" in capsys.readouterr().out


def test_an_analyzer_that_copies_values_and_spans_a_lexicon():
    document = sumo.load(SAMPLES / "version1.copied.sumoc")("ab")
    assert [item.attrs for item in document["words"].best()] == [
        {"k": "x", "n": "y", "known_starts": "2", "known_across": "2"},
        {"known_ends": "2"},
    ]


def test_a_machine(printed):
    # Only ASCII is compared, since each version of Unicode has more capital letters.
    script = r"""saved = read_wfst("sample"); $made = a:x b/1 | c@{n=1}/2 | \p{Lu}/3;
        print(equivalent(regex(\p{ASCII}* % $saved), regex(\p{ASCII}* % $made)));"""
    assert printed("version1.wfst", script) == ["true"]


def test_a_structure(printed):
    script = 'S = read_sumo("sample"); print(lookup(regex([$S]), "dudu"), S.relations);'
    assert printed("version1.structure", script) == ['[{str = "deledele", w = 0}] [d u ^: de le]']


@pytest.mark.parametrize("sample", ["version1.document", "version1.level"])
def test_a_document(printed, sample):
    script = """S = read_sumo("sample");
        foreach w in S.level[S.level.size].graph.items do { print(w.str, w@upos, w.w); }"""
    assert printed(sample, script) == ["pied nil 0", "de ADP 0", "le DET 0.5", "lit nil 0"]


def test_the_relations_of_a_document(printed):
    expected = "[p i e d ^: pied, d u ^: de@{upos=ADP} le@{upos=DET}, l i t ^: lit]"
    assert printed("version1.document", 'print(read_sumo("sample").relations);') == [expected]


def test_the_output_of_a_run_is_input_again(cli, tmp_path):
    (tmp_path / "same.sumo").write_text("defun main(S : sumo) { }")
    options = "--input-format", "sumo", "--format", "json", "--readings", "all"
    lines = cli("run", tmp_path / "same.sumo", SAMPLES / "version1.jsonl", *options).output
    words = [json.loads(line)["levels"]["words"] for line in lines.splitlines()]
    assert [sorted((w["start"], w["label"], w["weight"]) for w in chunk) for chunk in words] == [
        [(0, "a", 2), (0, "ab", 1), (1, "bc", 2), (2, "c", 1)],
        [(5, "ab", 1)],
    ]


def test_a_weights_table():
    rows = read_weights(SAMPLES / "version1.weights", ["label upos", "-upos upos"])
    assert [(number, *values, cost) for number, values, cost in rows] == [
        (0, "plant", "VERB", -0.25),
        (1, "PRON", "VERB", -0.5),
    ]


def test_a_corpus(tmp_path):
    corpus = Corpus.load(shutil.copy(SAMPLES / "version1.corpus", tmp_path))
    matches = search(corpus, ".@type=PER .@lemma=see")
    assert [line.match for line in matches.lines()] == ["Bob sees"]
