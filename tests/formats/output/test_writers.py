import json
import shutil
import subprocess
import sys
import unicodedata
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo
from sumo.formats.input.alignment import share_words

TEXT = "Ada Byron porte du pain. La pomme de terre"
AWKWARD = 'a\u0301 | # "x" \\ <b>&amp; \x00\x1b[0m _ \u2028 😀\u200b. \t 字'
ANY_TEXT = st.lists(
    st.sampled_from(["du", "porte", " ", "\n\n", "\r\n", ".", "Ada Byron"]) | st.text(max_size=3)
).map("".join)


def rows(conllu):
    return [line.split("\t") for line in conllu.splitlines() if line[:1].isdigit()]


def analyzer(tmp_path, rules, options=""):
    main = "defun main(S : sumo) { S.level[2].graph = apply(S.level[1], g); }"
    (tmp_path / "g.sumo").write_text(f"{options} grammar g {{ {rules} }} {main}")
    return sumo.load(tmp_path / "g.sumo")


def test_conllu(toy):
    assert toy("Ada Byron porte  du pain. Oui").to_conllu().replace("\t", " ") == (
        "# newpar\n# sent_id = 1.1\n# text = Ada Byron porte du pain.\n"
        "1 Ada Ada X _ _ _ _ _ NER=B-PER\n"
        "2 Byron Byron X _ _ _ _ _ NER=I-PER\n"
        "3 porte porte NOUN _ Gender=Fem _ _ _ note=a\\pb\n"
        "4-5 du _ _ _ _ _ _ _ Vform=delə\n"
        "4 de de ADP _ _ _ _ _ _\n"
        "5 le le DET _ _ _ _ _ _\n"
        "6 pain pain X _ _ _ _ _ SpaceAfter=No\n"
        "7 . . PUNCT _ _ _ _ _ _\n\n"
        "# sent_id = 1.2\n# text = Oui\n"
        "1 Oui Oui X _ _ _ _ _ _\n\n"
    )


@pytest.mark.parametrize("readings", ["best", "all"])
def test_conllu_passes_the_ud_validator(toy, tmp_path, readings):
    pytest.importorskip("udtools")
    lines = toy(f"{TEXT}\n\n{AWKWARD}").to_conllu(readings).split("\n")
    for number, columns in enumerate(line.split("\t") for line in lines):
        if columns[0].isdigit():
            columns[6:8] = ("0", "root") if columns[0] == "1" else ("1", "dep")
            lines[number] = "\t".join(columns)
    (tmp_path / "out.conllu").write_text("\n".join(lines), encoding="utf-8")
    validate = [sys.executable, "-c", "import sys, udtools.cli as c; sys.exit(c.main())"]
    arguments = ["--lang", "ud", "--level", "2", tmp_path / "out.conllu"]
    done = subprocess.run([*validate, *arguments], capture_output=True, text=True)
    assert done.returncode == 0 and "PASSED" in done.stderr + done.stdout, done.stderr


@pytest.mark.parametrize(
    ("rules", "text", "forms"),
    [
        (r"\p{Nd}+ ->@ NUM , . -> .", "12 x", ["12", "x"]),
        (r"a \u00ad b -> ab , . -> 0", "a\u00adb", ["ab"]),
        (r'<"a b"> -> a b', "a b", ["a", "b"]),
        (r'<"au lieu"> -> à le lieu', "au lieu", ["au", "à", "le", "lieu"]),
        (r'<"a b c"> -> x y', "a b c", ["a", "b c"]),
        (r"<ab> -> x y", "ab", ["ab", "x", "y"]),
    ],
)
def test_forms_keep_the_letters_of_the_text(tmp_path, rules, text, forms):
    assert [row[1] for row in rows(analyzer(tmp_path, rules)(text).to_conllu())] == forms


@given(*[st.lists(st.sampled_from("abc"), min_size=1, max_size=6)] * 2)
def test_words_that_share_a_span_still_spell_its_text(pieces, labels):
    forms, counts = zip(*share_words(pieces, labels), strict=True)
    assert " ".join(forms).split() == pieces and sum(counts) == len(labels) and min(counts) > 0
    assert all(count == 1 for form, count in zip(forms, counts, strict=True) if " " in form)


def test_formats_for_people_give_each_reading_once(toy):
    doc = toy("porte du pomme de terre")
    table = [line.split()[1:] for line in doc.to_text("all").splitlines() if line]
    assert [" ".join(row[:4]) for row in table[:5]] == [
        "porte porte porte NOUN",
        "porte porte porter VERB",
        "du de de ADP",
        "+ le le DET",
        "du du DET /2",
    ]
    assert len(table) == 9
    comments = [line.split("\t")[:2] for line in doc.to_conllu("all").splitlines()[3:6]]
    assert comments == [
        ["# reading = 1", "porte"],
        ["# reading = 2-3", "du"],
        ["# reading = 4-6", "pomme de terre"],
    ]
    assert doc.to_text(2).count("\n") == doc.to_text().count("\n") + 1


def test_a_token_with_countless_readings_lists_its_words(tmp_path):
    (tmp_path / "g.sumo").write_text("""
        grammar whole { .+ ->@ [...] }
        grammar parts { . -> x | y/1 }  grammar words { . -> $parts }
        defun main(S : sumo) {
            S.level["tokens"].graph = apply(S.level[1], whole);
            S.level["words"].graph = apply(S.level[2], words);
        }""")
    labels = [
        row.split()[2]
        for row in sumo.load(tmp_path / "g.sumo")("a" * 60).to_text("all").strip().split("\n")
    ]
    assert labels == ["x"] * 60 + ["y"] * 60


def test_the_table_leaves_out_hidden_attributes(tmp_path):
    doc = analyzer(tmp_path, "a -> a@{m=x, n=y|z, o=w}", 'option hidden = ["n"];')("a")
    assert doc.to_text().split()[3:] == ["m=x", "o=w"] and '"n"' in doc.to_json()


def test_the_table_is_aligned_and_cannot_drive_a_terminal(toy):
    assert toy("字字 e\u0301 \x1b").to_text().splitlines()[:3] == [
        "0-2  字字  字字  字字  X",
        "3-5  é     é     é     X",
        "6-7  \\x1b  \\x1b  \\x1b  PUNCT",
    ]


@given(text=ANY_TEXT)
def test_spans_rebuild_any_text(toy, text):
    rebuilt, at = "", 0
    for line in toy(text).to_json("all").splitlines():
        chunk = json.loads(line)
        assert text.startswith(chunk["text"], chunk["start"])
        for token in chunk["levels"]["tokens"]:
            assert not text[at : token["start"]].strip()
            assert text[token["start"] : token["end"]] == token["label"]
            rebuilt += text[at : token["start"]] + token["label"]
            at = token["end"]
    assert rebuilt + text[at:] == text and not text[at:].strip()


@given(text=ANY_TEXT)
def test_xml_is_well_formed_and_agrees_with_json(toy, text):
    doc = toy(text)
    found = ElementTree.fromstring(doc.to_xml("all").encode()).iterfind("*/level[@name='words']/*")
    words = [
        w for line in doc.to_json("all").splitlines() for w in json.loads(line)["levels"]["words"]
    ]
    keys = "from", "to", "start", "end", "weight"
    assert [[float(item.get(key)) for key in keys] for item in found] == [
        [word[key] for key in keys] for word in words
    ]


def test_json_attributes_and_weights(tmp_path):
    doc = analyzer(tmp_path, "a -> a@{m=y|x, n=!., o=z}/-0.125 , b -> b/12345678901")("ab")
    _, (first, second) = json.loads(doc.to_json())["levels"].values()
    assert first["attrs"] == {"m": ["x", "y"], "n": [], "o": "z"}
    assert (first["weight"], second["weight"]) == (-0.125, 12345678901)


@pytest.mark.skipif(not shutil.which("vislcg3"), reason="needs vislcg3 (Debian: cg3)")
def test_vislcg3_reads_the_stream(toy, tmp_path):
    (tmp_path / "rules.cg3").write_text('DELIMITERS = "<.>";\nSECTION\nREMOVE (NOUN);\n')
    stream = toy(f"{TEXT} {AWKWARD}").to_cg("all")
    command = ["vislcg3", "--grammar", tmp_path / "rules.cg3"]
    done = subprocess.run(command, input=stream, capture_output=True, encoding="utf-8", check=True)
    assert not done.stderr
    kept = [line for line in stream.splitlines() if not line.startswith('\t"porte" NOUN')]
    assert len(kept) == stream.count("\n") - 1
    assert list(filter(None, done.stdout.splitlines())) == kept
    assert '\t"Byron" X NER=I-PER' in stream


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return analyzer(tmp_path_factory.mktemp("whole"), ".+ ->@ .@lemma=...")


# Marks of several classes, bases that take them, Hangul, and UTF-8 of every length.
COMPOSING = "aáạ\u0301\u0323\u064e\u0651\u0654اب\u1100\u1161\u11a8가\u0995\u09c7\u09be\u212b😀"


@given(st.text(COMPOSING, min_size=1, max_size=5))
@settings(max_examples=600)
def test_conllu_is_in_nfc(whole, text):
    ((_, form, lemma, *_),) = rows(whole(text).to_conllu())
    assert form == lemma == unicodedata.normalize("NFC", text)
