"""Lookup, clitics, repairs, rules and expressions, over a small table of lemmas."""

import unicodedata

import pytest

GUESSES = {"unknown", "repaired", "guessed"}


def nfc(text):
    return unicodedata.normalize("NFC", text)


def readings(analyzer, text, level="morphemes"):
    """Each distinct path, as a tuple of items."""
    return analyzer(text)[level].paths(5000)


def spelled(path):
    return "+".join(item["Vform"] for item in path)


def vowellings(analyzer, text):
    """The vowelled cuts that the lexicon gives a word as it stands."""
    paths = readings(analyzer, text)
    sure = (path for path in paths if all(GUESSES.isdisjoint(item.attrs) for item in path))
    return {spelled(path) for path in sure}


def each(text):
    return set(nfc(text).split())


VERBS = "كَتَبَ كَتَّبَ كَتِّبْ"
WRITING = "كَتْبُ كَتْبَ كَتْبِ كَتْبٌ كَتْبٍ كَ+تَبِّ كَ+تَبٍّ"
ALL_17 = f"{VERBS} {WRITING} كُتِبَ كُتِّبَ كُتُبُ كُتُبَ كُتُبِ كُتُبٌ كُتُبٍ"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("كتب", ALL_17),
        ("كـتـب", ALL_17),
        ("\ufedb\ufe98\ufe90", ALL_17),
        ("\u200fكت\u200eب", ALL_17),
        ("كَتب", f"{VERBS} {WRITING}"),
        ("كتبٌ", "كَتْبٌ كُتُبٌ"),
        ("كتّب", "كَتَّبَ كُتِّبَ كَتِّبْ"),
        ("كَتَبَ", "كَتَبَ"),
        ("كَت\u0651\u064eبَ", "كَتَّبَ"),
        ("كَت\u064e\u0651بَ", "كَتَّبَ"),
        ("كَـتَـبَـ", "كَتَبَ"),
        ("مُحَمَّدٌ", "مُحَمَّدٌ"),
        ("محمد", "مُحَمَّد"),
    ],
)
def test_written_marks_are_honoured(small_arabic, text, expected):
    assert vowellings(small_arabic, text) == each(expected)
    assert len(readings(small_arabic, text)) == len(each(expected))


def test_ambiguous_spellings(small_arabic):
    def values(text, name):
        return {path[0][name] for path in readings(small_arabic, text)}

    assert vowellings(small_arabic, "كتبت") >= each("كَتَبْتُ كَتَبْتَ كَتَبْتِ كَتَبَتْ")
    assert values("يعد", "lemma") == each("أَعَادَ عَادَ وَعَدَ عَدَّ أَعَدَّ")
    assert values("ذهب", "lemma") == each("ذَهَب ذَهَبَ")
    assert vowellings(small_arabic, "أسد") >= each("أَسَدٌ أَسُدُّ")
    assert values("أمريكيين", "Number") == {"Dual", "Plur"}
    assert vowellings(small_arabic, "علمي") >= each("عِلْمِيٌّ عِلْمِ+ي")


@pytest.mark.parametrize(
    ("text", "cut", "lemmas"),
    [
        ("كَتَبَهُ", "كَتَبَ+هُ", "كَتَبَ هُوَ"),
        ("كَتَبْتُهُ", "كَتَبْتُ+هُ", "كَتَبَ هُوَ"),
        ("كَتَبُوهُ", "كَتَبُو+هُ", "كَتَبَ هُوَ"),
        ("سَمَّانِي", "سَمَّا+نِي", "سَمَّى هُوَ"),
        ("مَقْهَاهُ", "مَقْهَا+هُ", "مَقْهَى هُوَ"),
        ("كَتَبْتُمُوهُ", "كَتَبْتُمُو+هُ", "كَتَبَ هُوَ"),
        ("الدَّلْوُ", "ال+دَّلْوُ", "ال دَلْو"),
        ("لِلْقَمَرِ", "لِ+لْ+قَمَرِ", "لِ ال قَمَر"),
        ("لِلَّعِبِ", "لِ++لَّعِبِ", "لِ ال لَعِب"),
        ("للعب", "لِ+لَعِبِ", "لِ لَعِب"),
        ("مَدْرَسَتِهِ", "مَدْرَسَتِ+هِ", "مَدْرَسَة هُوَ"),
        ("سَمَاؤُهُ", "سَمَاؤُ+هُ", "سَمَاء هُوَ"),
        ("سَمَائِهِ", "سَمَائِ+هِ", "سَمَاء هُوَ"),
        ("سماءه", "سَمَاءَ+هُ", "سَمَاء هُوَ"),
        ("كتابه", "كِتَابِ+هِ", "كِتَاب هُوَ"),
        ("كتابه", "كِتَابَ+هُ", "كِتَاب هُوَ"),
        ("يكتبانه", "يَكْتُبَانِ+هِ", "كَتَبَ هُوَ"),
        ("كتبته", "كَتَبْتِ+هِ", "كَتَبَ هُوَ"),
        ("كتبته", "كَتَبَتْ+هُ", "كَتَبَ هُوَ"),
        ("اكتبيه", "اُكْتُبِي+هِ", "كَتَبَ هُوَ"),
        ("كتابيه", "كِتَابَيْ+هِ", "كِتَاب هُوَ"),
        ("تكتبينه", "تَكْتُبِينَ+هُ", "كَتَبَ هُوَ"),
        ("كتباه", "كَتَبَا+هُ", "كَتَبَ هُوَ"),
        ("أستتذكروننا", "أَ+سَ+تَتَذَكَّرُونَ+نَا", "أَ سَ تَذَكَّرَ هُوَ"),
        ("أفبالبيت", "أَ+فَ+بِ+الْ+بَيْتِ", "أَ فَ بِ ال بَيْت"),
        ("فليكتب", "فَ+لْ+يَكْتُبْ", "فَ لِ كَتَبَ"),
        ("أأقول", "أَ+أَقُولُ", "أَ قَالَ"),
        ("أمحمد", "أَ+مُحَمَّد", "أَ مُحَمَّد"),
        ("أبي", "أَبِ+ي", "أَب هُوَ"),
        ("عليه", "عَلَيْ+هِ", "عَلَى هُوَ"),
        ("منها", "مِنْ+هَا", "مِنْ هُوَ"),
        ("منا", "مِ+نَّا", "مِنْ هُوَ"),
        ("لهم", "لَ+هُمْ", "لِ هُوَ"),
        ("للذي", "لِ+لَّذِي", "لِ الَّذِي"),
    ],
)
def test_clitics(small_arabic, text, cut, lemmas):
    found = {
        (spelled(path), " ".join(item["lemma"] for item in path))
        for path in readings(small_arabic, text)
        if "repaired" not in path[0].attrs
    }
    assert (nfc(cut), nfc(lemmas)) in found


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("كُتِبَهُ", "a passive has no object"),
        ("مَاتَهُ", "nor has an intransitive verb"),
        ("ضَحِكَهُ", "nor one that governs a preposition"),
        ("نَضْرِبُنَا", "the same person twice"),
        ("كِتَابَهِ", "harmony"),
        ("كِتَابِهُ", "harmony"),
        ("الكِتَابُهُ", "article and pronoun"),
        ("الكِتَابٌ", "article and tanwin"),
        ("كِتَابٌهُ", "tanwin and pronoun"),
        ("كِتَابَانِهِ", "a dual keeps no n before a pronoun"),
        ("مُسْلِمُونَهُ", "nor does a sound plural"),
        ("بِكِتَابُ", "a preposition takes the genitive"),
        ("سَيَكْتُبَ", "the future takes the indicative"),
        ("لِيَكْتُبُ", "li takes the subjunctive or the jussive"),
        ("أَيَكْتُبَ", "a question takes no subjunctive"),
        ("أَدَحْرِجْ", "nor an imperative"),
        ("بِوَكِتَابٍ", "the order of proclitics"),
        ("لِالْقَمَرِ", "the article loses its alif"),
        ("الْشَهْرُ", "a sun letter doubles"),
        ("فاطمته", "a name keeps its last letter"),
    ],
)
def test_what_the_constraints_reject(small_arabic, text, why):
    assert vowellings(small_arabic, text) == set(), why


def test_indirect_objects_are_an_option(with_rules):
    assert vowellings(with_rules, "ضَحِكَهُ") == each("ضَحِكَ+هُ")
    assert vowellings(with_rules, "ضَحِكْتُهُ") == set()


def test_every_cut_is_kept(small_arabic):
    paths = readings(small_arabic, "أوحل")
    cuts = {("+".join(item.label for item in path), path[-1]["upos"]) for path in paths}
    hosts = {(cut, upos) for cut in ("أ+و+حل", "أ+وحل") for upos in ("VERB", "NOUN")}
    assert cuts == hosts | {("أوحل", "VERB")}


def test_the_article_is_part_of_its_word(small_arabic):
    document = small_arabic("وللقمر الدلو")
    assert [m.label for m in document["morphemes"].best()] == ["و", "ل", "ل", "قمر", "ال", "دلو"]
    assert [w.label for w in document["words"].best()] == ["و", "ل", "لقمر", "الدلو"]
    assert nfc("1-3\tوللقمر\t_\t_\t_\t_\t_\t_\t_\tVform=وَلِلْقَمَرِ") in document.to_conllu()


@pytest.mark.parametrize(
    ("text", "lemmas"),
    [
        ("الى", "إِلَى"),
        ("ابناء", "اِبْن"),
        ("اقامة", "إِقَامَة"),
        ("ان", "أَنْ إِنْ أَنَّ إِنَّ آنّ"),
        ("اَن", "أَنْ أَنَّ"),
        ("اِن", "إِنْ إِنَّ أَنَّ"),
        ("الاسلحة", "سِلَاح"),
        ("الذى", "الَّذِي"),
        ("المدرسه", "مَدْرَسَة مُدَرِّس مُدَرَّس"),
        ("أبداً", "أَبَد"),
        ("دَرَسَ", "دَرَّسَ"),
    ],
)
def test_repairs(small_arabic, text, lemmas):
    hosts = [path[-1] for path in readings(small_arabic, text)]
    assert {host["lemma"] for host in hosts} == each(lemmas)
    assert all(host["repaired"] == "yes" for host in hosts)


@pytest.mark.parametrize(
    ("text", "wrong"),
    [("يبقى", "يُبْقِي"), ("فاشل", "فَ+")],
)
def test_a_known_word_is_not_repaired(small_arabic, text, wrong):
    paths = readings(small_arabic, text)
    assert vowellings(small_arabic, text) == set(map(spelled, paths))
    assert not any(nfc(wrong) in spelled(path) for path in paths)


def test_a_slip_competes_with_a_rarer_word(small_arabic):
    found = {
        (path[0]["lemma"], path[0].get("repaired")) for path in readings(small_arabic, "مدرسه")
    }
    assert found >= {("مَدْرَسَة", "yes"), (nfc("مُدَرِّس"), None)}


def test_an_unknown_word_is_guessed_with_its_clitics_apart(small_arabic):
    *clitics, stem = small_arabic("وبالكمبيوتر")["morphemes"].best()
    assert [clitic.label for clitic in clitics] == ["و", "ب", "ال"]
    assert (stem["lemma"], stem["unknown"]) == ("كمبيوتر", "yes")


def after(analyzer, trigger, lemma, word):
    """The readings of a word on the paths where the one before it has a lemma."""
    paths = readings(analyzer, f"{trigger} {word}", "words")
    rests = (
        path[1:] for path in paths if (path[0].label, path[0]["lemma"]) == (trigger, nfc(lemma))
    )
    return {tuple(tuple(sorted(item.attrs.items())) for item in rest): rest for rest in rests}


@pytest.mark.parametrize(
    ("trigger", "lemma", "count", "moods"),
    [
        ("الذي", "الَّذِي", 8, {"Ind", None}),
        ("لن", "لَنْ", 8, {"Sub", None}),
        ("أن", "أَنْ", 8, {"Sub", None}),
        ("كي", "كَيْ", 8, {"Sub", None}),
        ("لم", "لَمْ", 6, {"Jus"}),
    ],
)
def test_a_particle_keeps_the_verbs_that_it_governs(with_rules, trigger, lemma, count, moods):
    left = after(with_rules, trigger, lemma, "أخرج").values()
    assert len(left) == count
    assert {(len(rest), rest[0]["upos"]) for rest in left} == {(1, "VERB")}
    assert {rest[0].attrs.get("Mood") for rest in left} == moods


def test_a_preposition_keeps_the_genitive(with_rules, small_arabic):
    left = after(with_rules, "في", "فِي", "الكتب").values()
    assert {spelled(rest) for rest in left} == each("الْكَتْبِ الْكُتُبِ")
    assert len(after(small_arabic, "في", "فِي", "الكتب")) == 6


def test_a_rule_binds_only_the_reading_of_its_trigger(with_rules):
    assert after(with_rules, "أن", "أَنَّ", "الكتاب")
    assert not after(with_rules, "أن", "أَنْ", "الكتاب")
    tags = {rest[0]["upos"] for rest in after(with_rules, "حتى", "حَتَّى", "ذهب").values()}
    assert tags == {"NOUN", "VERB"}


def test_a_rule_never_takes_the_last_reading(with_rules):
    assert [word["lemma"] for word in with_rules("لَمْ الكتاب")["words"].best()] == ["لَمْ", "كِتَاب"]


SENTENCE = "فقد الوزير صوابه في مداولات مجلس النواب"


def test_the_readings_of_a_sentence(small_arabic):
    found = {(w.start, w.label, w["lemma"], w["upos"]) for w in small_arabic(SENTENCE)["words"]}
    assert found >= {
        (0, "فقد", "فَقَدَ", "VERB"),
        (0, "فقد", "فَقَدْ", "ADV"),
        (1, "قد", nfc("قَدَّ"), "VERB"),
        (1, "قد", "قَدّ", "NOUN"),
        (4, "الوزير", "وَزِير", "NOUN"),
        (11, "صواب", "صَوَاب", "NOUN"),
        (17, "في", "فِي", "ADP"),
        (17, "في", "فُو", "NOUN"),
        (17, "في", "وَفَى", "VERB"),
        (20, "مداولات", "مُدَاوَلَة", "NOUN"),
        (33, "النواب", "نَائِب", "NOUN"),
    }


def test_compounds_and_idioms_stand_beside_their_words(with_rules):
    level = with_rules(SENTENCE)["expressions"]
    chosen = ["فقد صوابه", "الوزير", "في", "مداولات", "مجلس النواب"]
    assert [item.label for item in level.best()] == chosen
    assert "فقد صوابه" not in [item.label for item in with_rules("فَقَدَ، صوابه")["expressions"]]
    assert {"فقد", "صواب", "مجلس", "النواب"} < {item.label for item in level}


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("عن كثب", ["عن كثب"]),
        ("وقوسُ قزح", ["و", "قوسُ قزح"]),
        # The first two words alone would be a compound too.
        ("بناء على غرار المدرسة", ["بناء", "على غرار", "المدرسة"]),
    ],
)
def test_an_unambiguous_compound_leaves_no_rival(with_rules, text, labels):
    document = with_rules(text)
    assert [item.label for item in document["expressions"]] == labels
    assert len(document["words"].best()) > len(labels)


@pytest.mark.parametrize(
    ("text", "upos", "sense"),
    [
        ("بعيدِ الفطر", "NOUN", "feast"),
        ("في وضح النهار", "ADV", "time"),
        ("بشكل شبه يومي", "ADV", "time"),
    ],
)
def test_feasts_and_adverbials(with_rules, text, upos, sense):
    item = with_rules(text)["expressions"].best()[-1]
    assert (item["upos"], item["sense"], item.end) == (upos, sense, len(text))
