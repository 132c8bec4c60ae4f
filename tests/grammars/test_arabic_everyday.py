"""The shipped Arabic analyzer on what a learner writes, and what it offers a learner."""

import json
import unicodedata
from pathlib import Path

import pytest


def words(analyzer, text):
    return analyzer(text)["words"].best()


def bare(text):
    return "".join(c for c in text if not unicodedata.combining(c))


@pytest.mark.parametrize(
    "cut",
    [
        "هذا| الكتاب| ل|ي|.",
        "أخ|ي| طبيب|.",
        "فقدت| هاتف|ي| أمس|.",
        "لا|يزال| المطر| يهطل|.",
        "يا|رب| ارحم|نا|.",
        "الكتاب| أعطيت|ك|ه| أمس|.",
        "تابعوا| #يوم_المعلم| غدا|.",
        "دفع| 14،500| دولار| عامي| 1998|،|1999",
    ],
)
def test_words(arabic, cut):
    found = [word.label for word in words(arabic, cut.replace("|", ""))]
    assert found == [piece.strip() for piece in cut.split("|")]


@pytest.mark.parametrize(
    ("text", "label", "wanted"),
    [
        ("أنا كتبت الرسالة.", "كتبت", "Person=1 Tense=Past"),
        ("أنت كتبت الرسالة.", "كتبت", "Person=2"),
        ("اريد ان اذهب الى السوق.", "اذهب", "Person=1 repaired=yes"),
        ("اكد الوزير الخبر.", "اكد", "lemma=أَكَّدَ"),
        ("انتظر حتي المساء.", "حتي", "lemma=حَتَّى"),
        ("شكرا لك.", "شكرا", "upos=ADV"),
        ("إن الاقتصاد قوي.", "الاقتصاد", "Case=Acc"),
        ("خَرَجَ مِنَ الْبَيْتِ.", "مِنَ", "upos=ADP"),
        ("هُمُ الْفَائِزُونَ.", "هُمُ", "PronType=Prs"),
        ("قَرَأَ ٱلْكِتَٰبَ", "ٱلْكِتَٰبَ", "lemma=كِتَاب"),
        ("الفيلم رااااائع.", "رااااائع", "lemma=رَائِع"),
        ("والله لأكتبن الرسالة.", "أكتبن", "lemma=كَتَبَ energetic=yes"),
        ("اشتريت ثلاث تفاحات.", "تفاحات", "lemma=تُفَّاحَة"),
        ("لِلَّعِبِ", "لَّعِبِ", "lemma=لَعِب"),
        ("ذهب إلى المكتبة.", "المكتبة", "root=كتب pattern=مَفْعَلَة"),
        ("قالت ذلك.", "قالت", "root=قول pattern=فَعَلَ"),
        ("اتصل به.", "اتصل", "root=وصل pattern=اِفْتَعَلَ"),
        ("هذا سؤال.", "سؤال", "root=سءل pattern=فُعَال"),
    ],
)
def test_readings(arabic, text, label, wanted):
    (word,) = (word for word in words(arabic, text) if word.label == label)
    expected = dict(pair.split("=") for pair in wanted.split())
    assert {name: word.get(name) for name in expected} == expected


def test_the_arabic_comma_in_a_number(arabic):
    found = arabic("دفع 14،500 دولار بفائدة 3،5 في المئة")["entities"].best()
    assert [item["value"] for item in found if "type" in item] == ["14500", "3.5"]


def test_running_text(arabic):
    vowelled = "«خَرَجَتِ الْبِنْتُ  مِنَ الْبَيْتِ»، ثُمَّ انْتَقَلَتْ إِلَى بَغْدَادَ."
    assert arabic(bare(vowelled)).printed("Vform") == vowelled


@pytest.mark.parametrize("lemma", ["قَالَ", "قال"])
def test_conjugation(cli, arabic, lemma):
    result = cli("generate", "arabic", lemma, "Aspect=Perf", "Person=1", "Voice=Act")
    assert {"قُلْتُ", "قُلْنَا"} <= {line.split("\t")[0] for line in result.output.splitlines()}


def test_declension(cli, arabic):
    result = cli("generate", "arabic", "شَمْس", "upos=NOUN", "Number=Sing", "Case=Gen")
    found = {line.split("\t")[0] for line in result.output.splitlines()}
    assert found == {"شَمْسِ", "شَمْسٍ", "الشَّمْسِ"}


def test_the_features_are_valid_in_ud(arabic):
    udtools = pytest.importorskip("udtools")
    table = Path(udtools.__file__).parent / "data" / "feats.json"
    allowed = json.loads(table.read_text(encoding="utf-8"))["features"]["ar"]
    text = "ليس كل هذا غير مفهوم، يوم الجمعة مؤخرا د. خالد الذي سيكتبه لنا ق.م."
    for word in arabic(text)["words"]:
        for name, value in word.attrs.items():
            if name[0].isupper() and name != "Vform":
                assert allowed[name]["byupos"][word["upos"]].get(value), (word.label, name)
        assert word["upos"] not in ("PRON", "DET") or "PronType" in word.attrs
