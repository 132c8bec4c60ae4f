"""Text as written, notes on empty results, collocations, keywords and CoNLL-U."""

import json
import re
import unicodedata
from math import log2
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo
from sumo.corpus.search.concordance import search
from sumo.corpus.search.saved_corpus import of_chunks
from sumo.formats.input.readers import read_plain

TOY = str(Path(__file__).with_name("toy.sumo"))
GARDEN = str(Path(__file__).parents[2] / "view" / "garden.sumo")


@pytest.fixture(scope="module")
def analyzer(private_cache):
    return sumo.load(TOY)


@pytest.fixture
def grep(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda text, *words, grammar=TOY: cli("grep", grammar, *words, input=text)


def rows(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def found(analyzer, text, sought, **how):
    corpus = of_chunks(analyzer, "text", read_plain([text], "text", "paragraph"))
    return [text[x.start : x.end] for x in search(corpus, sought, fixed=True, **how).lines()]


@pytest.mark.parametrize(
    ("text", "sought", "expected"),
    [
        ("we gonna\n  see, gonna\xa0see", "gonna see", ["gonna\n  see", "gonna\xa0see"]),
        ("l’offre l'offre lʼoffre l'offres", "l'offre", ["l’offre", "l'offre", "lʼoffre"]),
        ("وَكَتَبَ وكتب وكـتب وكتبت", "وكتب", ["وَكَتَبَ", "وكتب", "وكـتب"]),
        ("وكتب أن ان", "وَكَتَبَ أن", ["وكتب أن"]),
        ("ou où ou\u0300 Où", "où", ["où", "ou\u0300"]),
        ("ou où ou\u0300", "ou", ["ou"]),
        ("ﬁn \ufb03 fi\xadn", "fin", ["ﬁn", "fi\xadn"]),
        ("a.b axb a . b (*", "a.b", ["a.b", "a . b"]),
        ("3.5 and 3. 5", "3.5", ["3.5"]),
        ("concat cat cats", "cat", ["cat"]),
        ("xa a a", "a a", ["a a"]),
    ],
)
def test_text_is_found_as_it_is_written(analyzer, text, sought, expected):
    assert found(analyzer, text, sought) == expected


@settings(max_examples=100)
@given(st.text("aAéß\u064e ’", min_size=1, max_size=14), st.text("aéAs", min_size=1, max_size=2))
def test_inside_words_it_is_a_plain_search_of_the_folded_text(analyzer, text, sought):
    def bare(some):
        return re.sub("[\u0301\u064e]", "", unicodedata.normalize("NFD", some.casefold()))

    text = text.replace("ß", "ß ") if "s" not in sought else text.replace("ß", "")
    how = {"ignore_case": True, "ignore_marks": True, "inside": True}
    spans = found(analyzer, text, sought, **how)
    assert list(map(bare, spans)) == [bare(sought)] * bare(text).count(bare(sought))


def test_a_match_has_its_words_and_is_listed_as_written(grep):
    (row,) = rows(grep("<p>we <b>gonna</b> see</p>", "-F", "gonna see", *HTML, *JSON))
    assert [item["label"] for item in row["items"]] == ["going", "to", "see"]
    assert grep("Gonna gonna", "-Fi", "gonna", "--list", "forms").stdout == "2  gonna\n"
    unknown_bytes = "l'\udcc3\udca9"
    assert grep("l’é l'e\u0301", "-F", unknown_bytes, "--list", "forms").stdout == "2  l'é\n"


HTML, JSON = ("--input-format", "html"), ("--format", "json")


@pytest.mark.parametrize(
    ("words", "note"),
    [
        ((".@pos=NOUN",), "no item has the attribute pos: did you mean upos?"),
        ((".@upos=noun",), "no upos is noun: it is stored as NOUN; -i ignores case"),
        ((".@upos=N",), "no upos is N; there are: DET, NOUN, PART, VERB"),
        ((".@lemma=كتب",), "it is stored as كَتَبَ; --ignore-marks ignores marks"),
        (("gonna see",), "no item is gonna: it is 2 words, going + to; -F finds"),
        (("elephent",), "did you mean elephant?"),
        (("-F", "The"), "-i finds 1, such as the"),
        (("-F", "phant"), "--inside finds 1, such as phant"),
        (("the'cat",), "To find text as it is written, add -F."),
    ],
)
def test_an_empty_result_says_why(grep, words, note):
    result = grep("the cat gonna see كَتَبَ elephant", *words)
    assert note in result.stderr and not result.stdout


def test_no_reason_is_made_up(grep):
    assert grep("the cat", "cat (the - zebra) .@{Case!=Nom}").stderr == ""


def test_collocates_count_each_place_once(grep):
    text = "x cat y cat y z\n\ny z z z"
    (y, x) = rows(
        grep(text, "cat", "--collocates", "forms", "--window", 1, "--min-count", 1, *JSON)
    )
    assert [(row["key"], row["near"], row["total"]) for row in (y, x)] == [("y", 2, 3), ("x", 1, 1)]
    assert y["logdice"] == pytest.approx(14 + log2(2 * 2 / (2 + 3)))
    assert y["mi"] == pytest.approx(log2(2 / (3 * 3 / 8)))
    by_mi = grep(
        text, "cat", "--collocates", "lemmas", "--window=1,0", "--min-count=1", "--score=mi"
    )
    assert [line.split()[-1] for line in by_mi.stdout.splitlines()] == ["key", "x", "y"]


def test_keywords_come_first_and_those_of_the_reference_last(grep):
    Path("other.txt").write_text("cat " * 5 + "x " * 395)
    text = "cats " * 10 + "x " * 90
    first, last = rows(grep(text, ".", "--keywords", "other.txt", "--list", "lemmas", *JSON))
    assert (first["key"], first["here"], first["reference"]) == ("cat", 10, 5)
    assert (
        first["log_ratio"] == 3 and first["ll"] == pytest.approx(-last["ll"]) and first["ll"] > 15
    )


def test_sentences_are_exported_as_sumo_run_writes_them(grep, cli):
    text = "we plant. Ada Byron gonna plant, we plant.\n\nthe rose."
    whole = cli("run", GARDEN, "--format", "conllu", input=text).stdout.split("\n\n")[1]
    shown = grep(text, "-F", "plant", "--format", "conllu", grammar=GARDEN).stdout.split("\n\n")
    assert len(shown) == 3
    assert shown[1] == whole.replace("\n", "\n# source = <stdin>:1\n", 1)


def test_a_joined_token_stays_in_one_piece(grep):
    text = "قرأ وكتبها هنا"
    assert "\u2067وكتبها\u2069" in grep(text, "-F", "--inside", "كتب").stdout
    page = grep(text, "-F", "--inside", "كتب", "--format", "html").stdout
    assert re.search("<b>و<mark[^>]*>كتب</mark>ها</b>", page)
