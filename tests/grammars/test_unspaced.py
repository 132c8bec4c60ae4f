"""The shipped Chinese, Japanese and Thai analyzers, each compiled once with its whole lexicon."""

import unicodedata
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo

EXAMPLES = Path(__file__).parents[2] / "examples"
loaded = cache(sumo.load)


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
    return loaded(name)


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


def rows(name, text):
    pytest.importorskip(LANGUAGES[name].package)
    return list(loaded(name)(text)["words"].best())


@pytest.mark.parametrize(
    ("simplified", "traditional"),
    [
        ("这个问题很难回答。", "這個問題很難回答。"),
        ("他穿着蓝色的衬衫，在厨房里煮面。", "他穿著藍色的襯衫，在廚房裡煮麵。"),
        ("著名的作家后来去了台湾。", "著名的作家後來去了臺灣。"),
        ("她说卫生间在里面。", "她説衞生間在裏面。"),
    ],
)
def test_traditional_characters_are_read_as_simplified_ones(simplified, traditional):
    ours, theirs = rows("chinese", traditional), rows("chinese", simplified)
    assert [(w.start, w.end, w["upos"]) for w in ours] == [
        (w.start, w.end, w["upos"]) for w in theirs
    ]
    assert all(w.label == w["lemma"] == traditional[w.start : w.end] for w in ours)


@pytest.mark.parametrize(
    ("text", "form", "upos"),
    [
        ("他不知道答案。", "知道", "VERB"),
        ("请你等我。", "等", "VERB"),
        ("我点了外卖。", "点", "VERB"),
        ("我今天去学校。", "去", "VERB"),
        ("他明天来我家。", "来", "VERB"),
    ],
)
def test_everyday_chinese(text, form, upos):
    assert (form, upos) in [(word.label, word["upos"]) for word in rows("chinese", text)]


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("6本", "ロッ ポン"),
        ("4本", "ヨン ホン"),
        ("4分", "ヨン プン"),
        ("三匹", "サン ビキ"),
        ("何杯", "ナン バイ"),
        ("１冊", "イッ サツ"),
        ("6冊", "ロク サツ"),
        ("100回", "ヒャッ カイ"),
        ("4月", "シ ガツ"),
        ("14時", "ジュウヨ ジ"),
        ("8日", "ヨウ カ"),
        ("18日", "ジュウハチ ニチ"),
        ("三つ", "ミッ ツ"),
        ("1人", "ヒトリ"),
        ("11人", "ジュウイチ ニン"),
        ("三千円", "サンゼン エン"),
    ],
)
def test_a_japanese_number_is_read_with_its_counter(text, readings):
    words = rows("japanese", f"それは{text}です。")[2:-2]
    assert " ".join(word["Reading"] for word in words) == readings


def test_either_japanese_lemma_gives_the_forms():
    pytest.importorskip("janome")
    for lemma in "する", "為る":
        assert "すれ" in {form.form for form in loaded("japanese").generate(lemma)}


@pytest.mark.parametrize(
    ("right", "typed"),
    [
        ("แ", "เเ"),
        ("ำ", "\u0e4dา"),
        ("\u0e49ำ", "\u0e4d\u0e49า"),
        ("\u0e49ำ", "ำ\u0e49"),
        ("\u0e48", "\u0e48\u0e48"),
        ("\u0e31", "\u0e31\u0e31"),
        ("\u0e35\u0e48", "\u0e48\u0e35"),
    ],
)
def test_thai_mistypings_give_the_same_words(right, typed):
    clean = "แม่กำลังทำน้ำแกงที่บ้านและฉันไม่ชอบเสื้อสีแดง"
    text = clean.replace(right, typed)
    ours, theirs = rows("thai", text), rows("thai", clean)
    assert text != clean == "".join(word["lemma"] for word in ours)
    assert [(w["lemma"], w["upos"]) for w in ours] == [(w.label, w["upos"]) for w in theirs]
    assert "".join(word.label for word in ours) == text
