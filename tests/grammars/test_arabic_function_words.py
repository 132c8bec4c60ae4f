"""Audebert and Jaccarini's recogniser, which has no lexicon."""

import unicodedata

import pytest

import sumo


@pytest.fixture(scope="module")
def recogniser():
    return sumo.load("arabic/function_words")


def cuts(recogniser, word):
    """Each cut of a word in the middle of a sentence. A stem that is not listed has a star."""
    paths = recogniser(f"1 {word}")["morphemes"].paths(5000)
    return {"+".join(m.label + "*" * ("unknown" in m.attrs) for m in path[1:]) for path in paths}


def opening_cuts(recogniser, word):
    paths = recogniser(word)["morphemes"].paths(5000)
    return {"+".join(m.label + "*" * ("unknown" in m.attrs) for m in path) for path in paths}


def values(recogniser, text, label, name):
    return {m.attrs.get(name) for m in recogniser(text)["morphemes"] if m.label == label} - {None}


def test_it_reads_no_package(recogniser):
    assert not [
        name for name in map(str, recogniser.program.dependencies) if "site-packages" in name
    ]


@pytest.mark.parametrize(
    "cut",
    [
        *("ل+رجل*", "ل+ل+رجل*", "ل+ه", "ل+نا", "ل+يفعل*", "ف+ل+يفعل*", "و+ل+يفعل*", "س+يفعل*"),
        *("ال+قمر*", "ال+شمس*", "ل+ل+قمر*", "لِ+لَوْنٍ*", "لِ++لَّوْنِ*", "ب+ال+فعل*", "ب+ه"),
        *("ك+وردة*", "ك+ال+وردة*", "ف+هو", "و+أخو*+ه", "ب+أن+ه", "مثل+ه", "ب+دون", "خلف+هم"),
        *("ليت+ه", "لعل+ها", "لكن+ه", "كأن+ه", "لأن+ه", "لئن", "ب+هذا", "ل+ذلك", "ب+الذي", "ب+ما"),
        *("ب+حيث", "ب+لا", "ب+أن", "إن+ه", "فقد*", "ف+قد", "كسر*", "ك+سر*", "فسر*", "ف+سر*"),
    ],
)
def test_cuts(recogniser, cut):
    cut = unicodedata.normalize("NFC", cut)
    assert cut in cuts(recogniser, cut.replace("+", "").replace("*", ""))


@pytest.mark.parametrize(
    "cut",
    [
        *("ك+ل+رجل*", "ل+ك+رجل*", "س+ل+يفعل*", "ب+ل+رجل*", "ب+و+رجل*", "أ+لَ+هو", "لَ+لماذا"),
        *("ال+كتاب*+ه", "هذا+ه", "قد+ه", "لو+ه", "هو+ه", "الذي+ه", "ب+ليت", "ب+في", "ل+حيث"),
        *("ل+أن", "ك+أن", "لِ++لَوْنٍ*", "لِ+لَّوْنِ*", "ج+ب+ل*"),
    ],
)
def test_rejected_cuts(recogniser, cut):
    cut = unicodedata.normalize("NFC", cut)
    word = cut.replace("+", "").replace("*", "")
    assert cut not in cuts(recogniser, word) | opening_cuts(recogniser, word)


@pytest.mark.parametrize(
    ("text", "prefix", "role", "elsewhere"),
    [
        ("ذهب ليفعل", "ل", "purpose", "ذهب لرجل"),
        ("فليفعل", "ل", "command", "فلرجل"),
        ("وما كان الله ليطلعكم على الغيب", "ل", "denial", "ذهب ليطلعكم"),
        ("إن ربك ليحكم بينهم", "ل", "emphatic_predicate", "ربك ليحكم بينهم"),
        ("إنك لعلى خلق عظيم", "ل", "emphatic_predicate", "أنت لعلى خلق"),
        ("لأنتم أشد رهبة", "ل", "emphatic_topic", "هم لأنتم"),
        ("والله لأفعلن", "ل", "sworn", "والله لأفعل"),
        ("لأقتلنك", "ل", "sworn", "لأقتلك"),
        ("لو جاء لذهب", "ل", "consequence", "جاء لذهب"),
        ("ليس محمد برجل", "ب", "predicate", "مر محمد برجل"),
        ("إذا جاء فهو هنا", "ف", "result", "الولد مريض فهو في السرير"),
        ("تعال فنذهب", "ف", "so_that", "تعال فهو هنا"),
        ("والله", "و", "oath", "وهو"),
        ("سار والنهر", "و", "along_with", "سار وهو"),
        ("خرج وهو يبكي", "و", "while", "خرج وجلسوا"),
    ],
)
def test_a_role_needs_its_context(recogniser, text, prefix, role, elsewhere):
    assert role in values(recogniser, text, prefix, "role")
    assert role not in values(recogniser, elsewhere, prefix, "role")


def test_a_question_opens_a_sentence_or_an_alternative(recogniser):
    assert {"أ+خرج*", "أخرج*"} <= opening_cuts(recogniser, "أخرج")
    assert "أ+فعل*" in opening_cuts(recogniser, "أفعل") - cuts(recogniser, "أفعل")
    assert values(recogniser, "هل يدري أهو مسافر أم لا", "أ", "role") == {"question"}
    assert values(recogniser, "هل يدري أهو مسافر", "أ", "role") == set()


def test_position_decides(recogniser):
    assert "ا+ل+ذي" in opening_cuts(recogniser, "الذي") - cuts(recogniser, "الذي")
    assert "الذي" in cuts(recogniser, "الذي") - opening_cuts(recogniser, "الذي")
    assert recogniser("الولد الذي خرج")["morphemes"].best()[2]["kind"] == "relative"
    particle, pronoun, _ = recogniser("انه موجود")["morphemes"].best()
    assert (particle["kind"], pronoun["after"]) == ("inna", "predicate")
    _, particle, pronoun, _ = recogniser("علم انه موجود")["morphemes"].best()
    assert (particle["kind"], pronoun["after"]) == ("anna", "predicate")


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("إِنَّ", {"after": "topic", "governs": "2", "rank": "sentence", "class": "TOK2"}),
        ("أَنَّ", {"constituents": "topic_and_predicate", "rank": "core", "class": "TOK1"}),
        ("أَنْ", {"constituents": "verb_phrase", "rank": "core", "class": "TOK3"}),
        ("الذي", {"before": "definite", "after": "clause", "sides": "both"}),
        ("لو", {"governs": "2", "constituents": "clause", "class": "TOK0"}),
        ("قد", {"after": "verb"}),
        ("في", {"constituents": "noun_phrase", "rank": "adjunct"}),
    ],
)
def test_expectations(recogniser, word, expected):
    found = [m.attrs for m in recogniser(f"1 {word}")["morphemes"] if m.start == 2]
    assert any(expected.items() <= attrs.items() for attrs in found)


@pytest.mark.parametrize(
    ("word", "stem", "categories"),
    [
        ("الحصن", "حصن", {"NOUN"}),
        ("حديقة", "حديقة", {"NOUN"}),
        ("خرجوا", "خرجوا", {"VERB"}),
        ("حصن", "حصن", {"NOUN", "VERB"}),
        ("كمبيوتراه", "كمبيوتراه", {"NOUN"}),
        ("باركتموهما", "باركتمو", {"NOUN", "VERB"}),
        ("قد حصن", "حصن", {"VERB"}),
    ],
)
def test_category_cues(recogniser, word, stem, categories):
    paths = recogniser(word)["morphemes"].paths(5000)
    listed_before = (
        p for p in paths if not any("unknown" in m.attrs and m.label == "قد" for m in p)
    )
    assert {m["upos"] for path in listed_before for m in path if m.label == stem} == categories


def test_l_before_a_verbal_prefix_points_to_a_verb(recogniser):
    prefix, stem = recogniser("ليستخرج")["morphemes"].best()
    assert (prefix.label, stem["upos"]) == ("ل", "VERB")


def test_the_tests_beside_the_rules(cli, recogniser):
    result = cli("test", "arabic/function_words")
    assert result.exit_code == 0, result.output
