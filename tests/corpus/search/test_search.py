import re
from array import array
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo
from sumo.corpus.search.concordance import search
from sumo.corpus.search.query import compile_query
from sumo.corpus.search.saved_corpus import CONTENT, Corpus, build
from sumo.errors import InputError, LimitError, ScriptError
from sumo.formats.saved import archive

TOY = Path(__file__).with_name("toy.sumo")
STORY = "the cat saw Ann Lee .\n\nBob sees the old cats\nand the saw"


@pytest.fixture(scope="module")
def corpus_of(tmp_path_factory):
    folder, toy = tmp_path_factory.mktemp("texts"), sumo.load(TOY)

    def make(*texts, suffix=".txt"):
        paths = [folder / f"{n}{suffix}" for n in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding="utf-8")
        return build(toy, paths, readings=["best", "all"])

    return make


def found(corpus, pattern, **options):
    return [line.match for line in search(corpus, pattern, **options).lines()]


@pytest.mark.parametrize(
    ("pattern", "options", "expected"),
    [
        ("cat", {}, ["cat"]),
        (".@lemma=see", {}, ["saw", "sees", "saw"]),
        ("the .{0,1} .@upos=NOUN", {}, ["the cat", "the old cats"]),
        ("the .@upos=NOUN", {"readings": "all"}, ["the cat", "the saw"]),
        ("[<ca> .*]", {}, ["cat", "cats"]),
        (".@{lemma=[s .*]} .@upos=DET", {}, ["sees the"]),
        (".@type=PER", {}, ["Ann Lee", "Bob"]),
        (".@type=PER .@lemma=see", {}, ["Bob sees"]),
        ("# .", {}, ["the", "Bob"]),
        (". #", {}, [".", "saw"]),
        ("#? the", {"match": "all"}, ["the", "the", "the"]),
        ("sees .* the", {}, ["sees the old cats and the"]),
        ("sees .* the", {"match": "shortest"}, ["sees the"]),
        ("sees .* the", {"match": "all"}, ["sees the", "sees the old cats and the"]),
        ("the (. - cat - saw)", {}, ["the old"]),
        ("ann", {"ignore_case": True}, ["Ann"]),
        ("cat*", {}, ["cat"]),
        (".@upos=DET", {"level": "tokens"}, []),
    ],
)
def test_patterns(corpus_of, pattern, options, expected):
    assert found(corpus_of(STORY), pattern, **options) == expected


def test_marks(corpus_of):
    corpus = corpus_of("كَتَبَ كُتُب كاتب e\u0301te\u0301")
    assert found(corpus, "كتب") == []
    assert found(corpus, "كتب", ignore_marks=True) == ["كَتَبَ", "كُتُب"]
    assert found(corpus, "été") == found(corpus, "ete", ignore_marks=True) == ["e\u0301te\u0301"]


def test_words_that_share_a_span(corpus_of):
    matches = search(corpus_of("gonna"), ".")
    assert [line.items[0].label for line in matches.lines()] == ["going", "to"]


PATTERNS = st.recursive(
    st.sampled_from("abc."),
    lambda inner: (
        st.builds("{} {}".format, inner, inner)
        | st.builds("({}|{})".format, inner, inner)
        | st.builds("({}){}".format, inner, st.sampled_from("*+?"))
    ),
    max_leaves=5,
)


@settings(max_examples=60)
@given(PATTERNS, st.text("abc", min_size=1, max_size=7))
def test_agrees_with_re(corpus_of, pattern, letters):
    corpus, regex = corpus_of(" ".join(letters)), re.compile(pattern.replace(" ", ""))
    ends = range(len(letters) + 1)
    spans = [(i, j) for i in ends for j in ends[i + 1 :] if regex.fullmatch(letters[i:j])]
    for strategy, sign in ("all", 0), ("longest", -1), ("shortest", 1):
        expected = []
        for start, end in sorted(spans, key=lambda span, sign=sign: (span[0], sign * span[1])):
            if not sign or not expected or start >= expected[-1][1]:
                expected.append((start, end))
        lines = search(corpus, pattern, match=strategy).lines()
        assert [(line.start // 2, (line.end + 1) // 2) for line in lines] == expected


def test_readings_are_not_enumerated(corpus_of):
    assert len(search(corpus_of("saw " * 200), ".+", readings="all")) == 1


def test_place_paging_and_wider_context(corpus_of):
    matches = search(corpus_of(STORY), "the")
    (line,) = matches.lines(2, 3, context=9)
    assert (line.line, STORY[line.start : line.end]) == (4, "the")
    assert (line.before, line.after) == ("cats and ", " saw")
    assert matches.sorted("after").line(line.number, 99).before == "Bob sees the old cats and "


def test_markup_is_not_shown(corpus_of):
    page = "<p>the <b>cat</b> &amp; Bob</p>"
    (line,) = search(corpus_of(page, suffix=".html"), "cat").lines()
    assert (line.before, page[line.start : line.end], line.after) == ("the ", "cat", " & Bob")


@pytest.mark.parametrize(
    ("column", "order"),
    [("before", [1, 2, 0]), ("after", [2, 0, 1]), ("match", [1, 0, 2]), ("@upos", [1, 0, 2])],
)
def test_sorting(corpus_of, column, order):
    matches = search(corpus_of("a z saw É\n\nz b cat f\n\ny C sees d"), ".@upos=.")
    assert [line.number for line in matches.sorted(column).lines()] == order


def test_choosing(corpus_of):
    matches = search(corpus_of("a b a c b a A d"), ".")
    assert [line.match for line in matches.distinct().lines()] == list("abcAd")
    assert [line.number for line in matches.sample(2, spread=True).lines()] == [2, 6]
    samples = [[line.number for line in matches.sample(4, seed).lines()] for seed in (1, 1, 2)]
    assert samples[0] == samples[1] == sorted(samples[0]) != samples[2]
    assert len(matches.sample(99)) == 8


def test_frequencies(corpus_of):
    matches = search(corpus_of("the cats zz the cat\n\nthe cat"), ".")
    assert matches.frequencies() == [("the", 3), ("cat", 2), ("cats", 1), ("zz", 1)]
    assert matches.frequencies("lemmas") == [("cat", 3), ("the", 3), ("zz", 1)]
    assert matches.frequencies("pairs")[:2] == [("the cat", 2), ("cats zz", 1)]
    assert matches.frequencies("unknown") == [("zz", 1)]
    assert matches.frequencies("@upos", alphabetical=True) == [("_", 1), ("DET", 3), ("NOUN", 3)]


def test_z_scores(corpus_of):
    matches = search(corpus_of("cat " * 12 + "x " * 988, "cat " * 8 + "x " * 2992, ""), "cat")
    assert [row.z and round(row.z, 2) for row in matches.by_text()] == [3.61, -3.61, None]
    assert [round(row.z, 2) for row in matches.by_text(mean=True)[:2]] == [1.15, -0.67]


def test_saved_corpora_are_searched_and_joined(corpus_of, tmp_path):
    path = tmp_path / "saved"
    corpus_of(STORY, "", "cats").save(path)
    for corpus, copies in (Corpus.load(path), 1), (build(None, [path, path], readings=["all"]), 2):
        matches = search(corpus, ".@upos=NOUN", readings="all")
        assert [row.matches for row in matches.by_text()] == [4, 0, 1] * copies
        assert [x.match for x in matches.lines()] == ["cat", "saw", "cats", "saw", "cats"] * copies


@pytest.mark.parametrize("name", ["bounds", "outgoing", "heads", "items", "fields", "code_bounds"])
@pytest.mark.parametrize("value", [-7, 10**6])
def test_unsound_arrays_are_refused(corpus_of, tmp_path, name, value):
    corpus_of(STORY).save(tmp_path / "saved")
    state = archive.load(tmp_path / "saved", CONTENT)
    track = state["tracks"]["words", "best"]
    track[name] = array("i", track[name])
    track[name][1] = value
    archive.save(tmp_path / "bad", CONTENT, state)
    with pytest.raises(InputError, match="damaged"):
        search(Corpus.load(tmp_path / "bad"), ".")


def test_another_version_is_refused(tmp_path):
    archive.save(tmp_path / "saved", CONTENT, {"version": 99})
    with pytest.raises(InputError, match="version 99"):
        Corpus.load(tmp_path / "saved")


@pytest.mark.parametrize(
    "pattern",
    [
        'write_wfst(regex(a), "{}")',
        '.@lemma=read_text("{}")',
        '[open("{}", "w")]',
        'a/open("{}", "w")',
        "$known",
        "a/$k",
        "a -> b",
        "a:b",
        "a %+ b",
        "a ... b",
    ],
)
def test_a_pattern_only_matches(corpus_of, tmp_path, pattern):
    with pytest.raises(ScriptError, match=r"(?s)search.*\^"):
        search(corpus_of(STORY), pattern.format(tmp_path / "made"))
    assert not (tmp_path / "made").exists()


def test_limits(corpus_of):
    corpus = corpus_of("a b " * 10_000)
    assert len(search(corpus, "[a .*] b", seconds=60, size=10**5)) == 10_000
    with pytest.raises(ScriptError, match=r"(?s)never closed.*\^"):
        search(corpus, "(a", seconds=60)
    with pytest.raises(LimitError, match="1,000 items"):
        search(corpus, ".+", match="all", size=1000)
    with pytest.raises(LimitError):
        search(corpus, "!(.* a .{40})", seconds=1.5)
    with pytest.raises(LimitError, match="search took"):
        search(corpus, compile_query(".* c"), seconds=0.05)


def test_several_values_are_listed_alike_whichever_came_first(tmp_path):
    script, text = tmp_path / "values.sumo", tmp_path / "text.txt"
    script.write_text("""grammar words { z -> z@{n=x|y} , . -> . }
        defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], words); }""")
    for letters in "xyz", "yxz":
        text.write_text(letters)
        assert search(build(sumo.load(script), [text]), "z").frequencies("@n") == [("x|y", 1)]
