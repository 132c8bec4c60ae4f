import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo
from sumo.doc.document import Document
from sumo.lang import compile_script


@pytest.fixture(scope="module")
def std():
    return sumo.load("std")


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    path = tmp_path_factory.mktemp("std") / "all.sumo"
    imports = "".join(f'import "std/{name}.sumo";' for name in ("heuristics", "std", "case"))
    path.write_text(
        imports
        + """
        defun lattice(text, words : array) { return apply(graph(text), segmenter(regex(<$words>))) }
        defun known(word) { return word == "well-known" }
        careful = cleaner(known);
        defun cleaned(text) { return paths(apply(graph(text), careful))[1].str }
        """
    )
    return compile_script(path).scope


def tokens(std, text):
    return [(item.label, item["type"]) for item in std(text)["tokens"].best()]


@pytest.mark.parametrize(
    ("kind", "texts"),
    [
        ("word", "it's well-known U.S. J. 3rd 10-year señor Ελλάδα हिन्दी كَتَبَ 中"),
        ("number", "7 3.14 1,000.5 12:30 14/07/1789 2024-02-29 ٣٫٥"),
        ("url", "https://example.org/a_(b)?c=1#d www.example.org/"),
        ("email", "first.last+tag@mail.example.org"),
        ("emoji", "👍🏽 👨‍👩‍👧 🇫🇷 1️⃣ ❤️"),
        ("stop", "... ?! … ؟ ।"),
        ("punctuation", "-- ; —"),
        ("symbol", "€ +"),
    ],
)
def test_one_token(std, kind, texts):
    for text in texts.split():
        assert tokens(std, f"({text}),")[1:-2] == [(text, kind)]


@pytest.mark.parametrize(
    "sentences",
    [
        ["It rains.", "Does it?", "Yes!"],
        ['"Why?" she asked.', '"No reason."', "He left"],
        ["« Oui. »", "« Non. »"],
        ["„Ja.“", "»Nein.«", "Gut."],
        ["J. R. Smith paid 3.50 for notes.txt (see www.example.org).", "Well... maybe."],
        ["هل جاء؟", "نعم."],
    ],
)
def test_sentences(std, sentences):
    assert [item.text for item in std(" ".join(sentences))["sentences"].best()] == sentences


@pytest.mark.parametrize(
    "text",
    [
        unicodedata.normalize("NFD", "un été à Saint-Malo"),
        "un é\u00adté à\u200b Saint-\nMalo",
        "un  é-\r\n  té\u00a0à\nSaint-Ma\u00ad\nlo\u200e",
    ],
)
def test_untidy_text_gives_the_same_tokens(std, text):
    assert tokens(std, text) == tokens(std, "un été à Saint-Malo")
    assert std(text)["tokens"].best()[-1].text.startswith("Saint-")


def test_a_known_compound_keeps_its_hyphen(library):
    assert library["cleaned"]("a well-\nknown up-to-\ndate exam-\nple") == (
        "a well-known up-to-date example"
    )


@given(st.text(st.sampled_from("aA1 .,:-'\"(@/\n\u0301👍") | st.characters(), max_size=30))
def test_every_visible_character_is_in_one_token_and_one_sentence(std, text):
    document = Document.of(text)
    std.program.run(document)
    for name in "tokens", "sentences":
        items = document[name].best()
        assert all(a.start <= b.start for a, b in zip(items, items[1:], strict=False))
        covered = {at for item in items for at in range(item.start, item.end)}
        lost = [c for at, c in enumerate(text) if at not in covered]
        assert all(c.isspace() or unicodedata.category(c) == "Cf" for c in lost)


@pytest.mark.parametrize("unit", ["a", "1.", "a.", "a@", "a-\n", "http://a(", ". a", '"', "1-"])
def test_long_repetitions_are_tokenized(std, unit):
    document = Document.of(unit * 50_000 + "x")
    std.program.run(document)
    assert document["sentences"].best()[-1].end == len(document.text)


def test_case(library):
    assert library["to_upper"].lookdown("été ß1") == [("ÉTÉ ß1", 0)]
    assert library["to_lower"].lookdown("ΑΘΉΝΑ") == [("αθήνα", 0)]
    assert {text for text, _ in library["any_case"].lookdown("été")} == {"été", "Été", "ÉTÉ"}


def test_roman_numerals(library):
    assert library["roman"].lookup("MCMXCIX") and not library["roman"].lookup("IIII")


def segmentations(graph):
    level = Document(graph).levels[0]
    return {tuple(item.label for item in path) for path in level.paths(10_000)}


WORDS = st.lists(st.text("abc", min_size=1, max_size=4), min_size=1, max_size=6)


@settings(max_examples=50)
@given(st.text("abc", min_size=1, max_size=8), WORDS)
def test_the_heuristics_agree_with_the_kernel(library, text, words):
    graph = library["lattice"](text, words)
    pairs = ("forward_match", "forward"), ("backward_match", "backward"), ("fewest_words", "fewest")
    found = [[segmentations(library[name](graph)) for name in pair] for pair in pairs]
    assert all(written == built_in for written, built_in in found)
    assert segmentations(library["plausible"](graph)) == set().union(*(one for one, _ in found))
    cuts = [{len("".join(s[:n])) for n in range(len(s) + 1)} for s in segmentations(graph)]
    assert library["critical_points"](graph) == sorted(set.intersection(*cuts))


def test_an_empty_text_has_one_segmentation(library):
    assert segmentations(library["plausible"](library["lattice"]("", ["a"]))) == {()}


def test_three_words_prefers_long_then_even_runs(library):
    graph = library["lattice"]("研究生命起源", ["研究", "研究生", "生命", "起源"])
    assert segmentations(library["three_words"](graph)) == {("研究", "生命", "起源")}
