"""The shipped Chinese, Japanese and Thai analyzers, each compiled once with its whole lexicon."""

import unicodedata
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo

EXAMPLES = Path(__file__).parents[2] / "examples"


class Language(NamedTuple):
    package: str
    encoding: str
    cut: str
    sentences: int
    """In the example text."""
    letters: str
    """Some that start long or unusual matches."""


LANGUAGES = {
    "chinese": Language("jieba", "gb18030", "我们|喜欢|音乐", 5, "一斯王第多万𠮷々"),
    "japanese": Language("janome", "shift_jis", "私|は|音楽|を|聞く", 4, "アーあ山一ｶﾞ・っ"),
    "thai": Language("pythainlp", "tis-620", "ฉัน|ชอบ|ฟัง|เพลง", 3, "กเ\u0e48\u0e4cๆ๑ฯา"),
}


@pytest.fixture(scope="module", params=LANGUAGES)
def name(request):
    if not find_spec(LANGUAGES[request.param].package):
        pytest.skip(f"needs the extra {request.param}")
    return request.param


@pytest.fixture(scope="module")
def language(name):
    return LANGUAGES[name]


@pytest.fixture(scope="module")
def analyzer(name):
    return sumo.load(name)


def labels(document):
    return [word.label for word in document["words"].best()]


def test_the_tests_beside_the_rules(cli, name):
    result = cli("test", name)
    assert result.exit_code == 0, result.output


def test_the_example_text(analyzer, name, language):
    document = analyzer((EXAMPLES / f"{name}.txt").read_text(encoding="utf-8"))
    assert len(list(document["sentences"].best())) == language.sentences
    assert all(word["lemma"] and word["upos"] for word in document["words"].best())


def test_a_legacy_encoding_is_guessed_and_announced(cli, name, language, tmp_path):
    source = EXAMPLES / f"{name}.txt"
    saved = tmp_path / "legacy.txt"
    saved.write_bytes(source.read_text(encoding="utf-8").encode(language.encoding))
    result = cli("run", name, saved)
    assert result.stdout == cli("run", name, source).stdout
    assert "warning" in result.stderr


@pytest.mark.parametrize("inserted", ["", "\n", "\r\n", "\n  ", "\u200b", "\u00ad"])
def test_breaks_and_invisible_characters_cut_nothing(analyzer, language, inserted):
    words = language.cut.split("|")
    text = "".join(words)
    for at in range(1, len(text)):
        assert labels(analyzer(text[:at] + inserted + text[at:])) == words


def test_decomposed_text(analyzer, name):
    text = (EXAMPLES / f"{name}.txt").read_text(encoding="utf-8")
    assert labels(analyzer(unicodedata.normalize("NFD", text))) == labels(analyzer(text))


@pytest.mark.parametrize(
    "foreign",
    [
        "Debian",
        "Ｄｅｂｉａｎ",
        "Москва",
        "２０２４",
        "3.14",
        "👩‍👩‍👧",
        "🇹🇭",
        "7@example.org",
        "http://a.org/b?c=1",
    ],
)
def test_other_scripts_stay_whole(analyzer, language, foreign):
    *before, last = language.cut.split("|")
    assert labels(analyzer("".join([*before, foreign, last]))) == [*before, foreign, last]


@settings(max_examples=150)
@given(data=st.data())
def test_any_text_is_covered(analyzer, language, data):
    usual = st.sampled_from(language.letters + language.cut + " \n。.,-a1")
    text = data.draw(st.text(usual | st.characters(exclude_categories=["Cs", "Cf"]), max_size=30))
    document = analyzer(text)
    for level in "words", "sentences":
        items = document[level].best()
        covered = {at for item in items for at in range(item.start, item.end)}
        lost = {text[at] for at in range(len(text)) if at not in covered}
        assert all(character.isspace() or character == "-" for character in lost)


def test_graphs_grow_in_step_with_the_text(analyzer, language):
    for unit in *language.letters, "1.", "a-":
        short, long = (
            sum(len(level.graph) for level in analyzer(unit * n).levels) for n in (300, 900)
        )
        assert long < 3.3 * short, unit


def test_a_users_words_are_preferred(tmp_path):
    if not find_spec("jieba"):
        pytest.skip("needs the extra chinese")
    (tmp_path / "mine.csv").write_text("form,upos\n喜欢音乐,ADJ\n", encoding="utf-8")
    words = sumo.load("chinese", words=str(tmp_path / "mine.csv"))("我们喜欢音乐")["words"].best()
    assert [(word.label, word["upos"]) for word in words][1:] == [("喜欢音乐", "ADJ")]
