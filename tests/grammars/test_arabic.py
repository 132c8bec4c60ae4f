"""The shipped Arabic analyzer: its tokens, odd input, and one compile of the whole lexicon."""

import unicodedata
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sumo.errors import SumoWarning

EXAMPLE = Path(__file__).parents[2] / "examples" / "arabic.txt"


def labels(document, level="words"):
    return [item.label for item in document[level].best()]


def tagged(document):
    return [(w["lemma"], w["upos"], w.attrs.get("Vform")) for w in document["words"].best()]


@pytest.mark.parametrize(
    "cut",
    [
        "١٤|كم",
        "نعم|،|لا",
        "330| ق.م.",
        "و|س|يكتبون|ها",
        "ل|لمدرسة",
        "كتاب| Linux| و|Debian|،| بـ|C|+|+",
        "ال|PDF| ل|ل|GIF",
        "٣٫١٤| و|1,000|٪",
        "«|كتب|»|(|د.| محمد|)",
        "https://example.org/a| بيت",
    ],
)
def test_words(small_arabic, cut):
    text = cut.replace("|", "")
    assert labels(small_arabic(text)) == [piece.strip() for piece in cut.split("|")]


def test_sentences(small_arabic):
    cut = ["هل كتب د. محمد؟", "نعم، كتب عام 300 ق.م. كتابا.", "قال: «ذهب!»", "ثم نام"]
    document = small_arabic(" ".join(cut))
    assert [document.text[s.start : s.end] for s in document["sentences"].best()] == cut


CLEAN = "كَتَّبَ المعلّم إلى الوزير أن الكتاب في بيته، ولا يقرأ المسلمون."
SHAPES = {unicodedata.normalize("NFKC", chr(code)): chr(code) for code in range(0xFE80, 0xFEFD)}


@pytest.mark.parametrize(
    "text",
    [
        unicodedata.normalize("NFD", CLEAN),
        CLEAN.replace("\u064e\u0651", "\u0651\u064e"),
        CLEAN.replace(" ", "\r\n"),
        CLEAN.replace(" ", "  "),
        CLEAN.replace(" ", "\u00a0"),
        CLEAN.replace(" ", " \u200f").replace("،", "\u202c،"),
        CLEAN.replace("ل", "ل\u200c").replace("ب", "\u00adب"),
        CLEAN.replace("الكتاب", "الكـــتاب").replace("بيته", "بـيـتـه"),
        CLEAN.replace("المسلمون", "المس-\n  لمون"),
        "".join(SHAPES.get(c, c) for c in CLEAN.replace("لا", SHAPES["لا"])),
    ],
    ids=range(10),
)
def test_text_as_people_save_it(small_arabic, text):
    assert tagged(small_arabic(text)) == tagged(small_arabic(CLEAN))


@pytest.mark.parametrize("encoding", ["cp1256", "iso-8859-6"])
def test_legacy_encodings(small_arabic, tmp_path, encoding):
    (tmp_path / "old.txt").write_bytes(CLEAN.encode(encoding))
    with pytest.warns(SumoWarning):
        (document,) = small_arabic.read(tmp_path / "old.txt")
    assert tagged(document) == tagged(small_arabic(CLEAN))


@settings(max_examples=300)
@given(
    st.text(
        st.characters(codec="utf-8") | st.sampled_from("الوبهكتيأـ َّ.1a\u200f\ufefb"), max_size=20
    )
)
def test_every_letter_and_digit_is_in_a_word(small_arabic, text):
    covered = {at for w in small_arabic(text)["words"].best() for at in range(w.start, w.end)}
    assert {at for at, character in enumerate(text) if character.isalnum()} <= covered


@pytest.mark.parametrize("unit", ["ب", "بـ", "ـ", "\u064e", "ب\u0651", "ب.", "و ", "كتب ", "1."])
def test_long_runs(small_arabic, unit):
    text = "ك" + unit * 20_000
    assert small_arabic(text)["words"].best()[-1].end == len(text.rstrip())


def test_own_words(with_rules):
    found = [(w["lemma"], w["upos"]) for w in with_rules("لسومو بودكاستان")["words"].best()]
    assert found == [("لِ", "ADP"), ("سُومُو", "PROPN"), ("بُودْكَاسْت", "NOUN")]


def test_the_tests_beside_the_rules(cli, arabic):
    result = cli("test", "arabic")
    assert result.exit_code == 0, result.output


def test_the_example_has_no_unknown_word(arabic):
    document = arabic(EXAMPLE.read_text(encoding="utf-8"))
    assert len(document["sentences"].best()) == 6
    assert [word.label for word in document["words"] if "unknown" in word.attrs] == []


def test_a_name_of_the_gazetteers_is_no_unknown_word(arabic):
    listed = arabic("بسانتاريم")["words"].best()
    assert [(w.label, w["upos"], "unknown" in w.attrs) for w in listed] == [
        ("ب", "ADP", False),
        ("سانتاريم", "PROPN", False),
    ]
    assert "unknown" in arabic("برستوريا")["words"].best()[-1].attrs


def test_lemmas_tags_and_vowels(arabic):
    words = arabic("لم تجد الباحثة الرسالة في المكتبة، وسيكتبونها للمدرسة.")["words"].best()
    tags = "PART VERB NOUN NOUN ADP NOUN PUNCT CCONJ PART VERB PRON ADP NOUN PUNCT"
    lemmas = "لَمْ وَجَدَ بَاحِث رِسَالَة فِي مَكْتَبَة ، وَ سَ كَتَبَ هُوَ لِ مَدْرَسَة ."
    assert [word["upos"] for word in words] == tags.split()
    assert [word["lemma"] for word in words] == lemmas.split()
    assert "".join(word["Vform"] for word in words[7:13]) == "وَسَيَكْتُبُونَهَالِلْمَدْرَسَةِ"


@pytest.mark.parametrize(
    ("word", "lemmas"),
    [
        ("كتب", "كَتَبَ كَتَّبَ كِتَاب كَتْب تَبّ"),
        ("يعد", "أَعَادَ عَادَ وَعَدَ عَدَّ أَعَدَّ"),
        ("أخرج", "خَرَجَ خَرَّجَ أَخْرَجَ"),
        ("أوحل", "أَوْحَلَ وَحْل حَلَّ حَلّ"),
        ("حاول", "حَاوَلَ"),
        ("اضاف", "أَضَافَ"),
        ("الطوارىء", "طَارِئَة"),
        ("لله", "اللّٰه"),
    ],
)
def test_the_lexicon_has_the_usual_words(arabic, word, lemmas):
    found = {item["lemma"] for item in arabic(word)["words"]}
    assert set(unicodedata.normalize("NFC", lemmas).split()) <= found
