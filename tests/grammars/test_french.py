"""The shipped French analyzer, with the whole dictionary."""

import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo


@pytest.fixture(scope="module")
def french():
    return sumo.load("french")


def labels(document, level="words"):
    return [item.label for item in document[level].best()]


def tagged(document):
    return [(word["lemma"], word["upos"]) for word in document["words"].best()]


def test_the_tests_beside_the_rules(cli, french):
    result = cli("test", "french")
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize(
    "cut",
    [
        "Viens|-tu",
        "va|-t-il",
        "pense|-t-on",
        "donne|-le|-moi",
        "va|-t'|en",
        "DONNE|-LE|-MOI",
        "VA|-T'|EN",
        "allons|-y",
        "qu'|est|-ce",
        "c'est-à-dire",
        "grands-pères",
        "chef-d'œuvre",
        "aujourd'hui",
        "y'|a",
        "450|euros",
        "30|m2",
        "2ème",
        "l'|étudiant·e",
        "@camille| #été| :)",
        "celui-ci",
        "ce| jour|-là",
        "10 000,5",
        "1\u202f200\u202f000| €",
        "l\u02bc|avion",
        "jusqu’|ici",
        "18|h|30",
        "M.| J.-P.| Roux",
        "https://example.org/a?b=1|.",
        "anne.roux@example.org|,",
    ],
)
def test_tokens(french, cut):
    assert labels(french(cut.replace("|", ""))) == [piece.strip() for piece in cut.split("|")]


def test_the_words_decide_a_hyphen(french):
    assert labels(french("Il a un rendez-vous."))[3] == "rendez-vous"
    assert labels(french("Où vous rendez-vous ?"))[2:4] == ["rendez", "-vous"]


def test_a_contraction_is_two_words_over_one_span(french):
    first, second, *_ = french("Au lit.")["words"].best()
    assert [(w.label, w["upos"], w.start, w.end) for w in (first, second)] == [
        ("À", "ADP", 0, 2),
        ("le", "DET", 0, 2),
    ]


def test_contractions_go_by_reading(french):
    assert labels(french("Des hommes sont venus."))[0] == "Des"
    assert labels(french("Je viens des montagnes."))[2:4] == ["de", "les"]


def test_capitals_hide_accents(french):
    assert tagged(french("A Paris, on rit."))[0] == ("à", "ADP")
    assert tagged(french("Ecoutez bien."))[0] == ("écouter", "VERB")
    assert ("été", "NOUN") in tagged(french("UN BEL ETE"))


def test_numbers_in_words(french):
    assert tagged(french("Quatre-vingt-dix-huit marches."))[0] == ("quatre-vingt-dix-huit", "NUM")


@pytest.mark.parametrize("ordinal", ["1ers", "1res", "2es", "2èmes"])
def test_plural_ordinals(french, ordinal):
    word = french(f"Les {ordinal} élèves arrivent.")["words"].best()[1]
    assert (word["upos"], word["Number"]) == ("ADJ", "Plur")


@pytest.mark.parametrize("capital", ["À", "A"])
def test_an_expression_may_open_without_its_accent(french, capital):
    first = french(f"{capital} côté, il pleut.")["expressions"].best()[0]
    assert first["lemma"] == "à côté"


def test_unknown_words_are_guessed(french):
    words = french("Zorglub a glorfisé des schtroumpfations plumbiques.")["words"].best()
    assert [(w["lemma"], w["upos"]) for w in words][:6] == [
        ("Zorglub", "PROPN"),
        ("avoir", "AUX"),
        ("glorfiser", "VERB"),
        ("un", "DET"),
        ("schtroumpfation", "NOUN"),
        ("plumbique", "ADJ"),
    ]


@pytest.mark.parametrize(
    ("text", "label", "lemma"),
    [
        ("Il trie au fur et à mesure.", "au fur et à mesure", "au fur et à mesure"),
        ("Elle pèle des pommes de terre.", "pommes de terre", "pomme de terre"),
        ("Nous faisons vraiment table rase.", "faisons vraiment table rase", "faire table rase"),
        ("Il est né le 3 mai 1990.", "le 3 mai 1990", "le 3 mai 1990"),
        ("Il vient lundi 3.", "lundi 3", "lundi 3"),
        ("Lundi 3 hommes sont venus.", "Lundi", "lundi"),
    ],
)
def test_expressions(french, text, label, lemma):
    assert (label, lemma) in [(e.label, e["lemma"]) for e in french(text)["expressions"].best()]


def test_an_idiom_inflects_as_its_verb(french):
    idiom = french("Nous faisons table rase.")["expressions"].best()[1]
    assert (idiom["upos"], idiom["Person"], idiom["Number"]) == ("VERB", "1", "Plur")


@pytest.mark.parametrize(
    "cut",
    [
        "main La pomme|relative que je mange|main est bonne.",
        "subordinate Quand il pleut,|main le chat dort.",
        "main Il sait|subordinate que Paul mange et ne boit pas.",
        "main Voici la ville|relative dans laquelle il vit.",
        "main Il est plus grand que moi.",
    ],
)
def test_clauses(french, cut):
    clauses = [tuple(clause.split(" ", 1)) for clause in cut.split("|")]
    found = french(" ".join(text for _, text in clauses))["clauses"].best()
    assert [(clause["kind"], clause.label) for clause in found] == clauses


@pytest.mark.parametrize(
    "cut",
    [
        "0 L'homme|1 qui dit|2 que le chat|3 que tu vois|2 dort|0 est parti.",
        "0 Il dit|1 que tu dors et|1 que Paul rit.",
        "0 Il sait|1 que Paul mange, boit et rit.",
        "0 Je sais|1 que tu viens|0 et je t'attends.",
        "0 Je vois Paul,|1 qui dort,|0 dans le jardin.",
        "1 Quand le train|2 que tu prends|1 arrive,|0 il pleut.|0 Il neige, le chat dort.",
    ],
)
def test_clauses_nest(french, cut):
    stretches = [tuple(stretch.split(" ", 1)) for stretch in cut.split("|")]
    found = french(" ".join(text for _, text in stretches))["clauses"].best()
    assert [(stretch["depth"], stretch.label) for stretch in found] == stretches
    assert all((stretch["kind"] == "main") == (stretch["depth"] == "0") for stretch in found)


@pytest.mark.parametrize(
    ("text", "broken"),
    [
        ("Les chat mange.", ["determiner_number"]),
        ("Les chats mange.", ["subject_verb_number"]),
        ("Le chat mange.", []),
    ],
)
def test_the_rules_check_grammar(french, text, broken):
    assert [found.name for found in french(text).broken_rules()] == broken


@pytest.mark.parametrize(
    "cut",
    [
        "il pleut.|les enfants rentrent.|tu viens ?|je pars.",
        "Lis l'art. 12 du 3 janv. 1990, par ex. Titre II.|Il aime l'art.|Elle aussi.",
        'Il dit : " Je pars ! "|Elle reste.',
        "Bravo ! :)|Il part.",
        "M. Roux voit J. Blanc.|Il rit !|Pourquoi ?",
        "Il prend des fruits, du pain, etc.|Elle paie.",
        "Il manque de vitamine C.|Elle aussi.",
        "« Tu viens ? » dit-il.|« Non. »|Il part.",
        'Il dit "non."|Elle part.',
    ],
)
def test_sentences(french, cut):
    assert labels(french(cut.replace("|", " ")), "sentences") == cut.split("|")


CLEAN = "L'été, mon grand-père répare peut-être l'ordinateur d'Élise, dit-il, pour 10 000 euros."


@pytest.mark.parametrize(
    "text",
    [
        unicodedata.normalize("NFD", CLEAN),
        CLEAN.replace(" ", "\n"),
        CLEAN.replace(" ", "  "),
        CLEAN.replace(" ", "\u00a0"),
        CLEAN.replace("'", "’"),
        CLEAN.replace("'", "\u02bc"),
        CLEAN.replace("-", "\u2011"),
        CLEAN.replace("-", "-\r\n").replace("ordi", "ordi-\n  "),
        CLEAN.replace("r", "r\u00ad").replace("ordi", "ordi\u00ad\n"),
        CLEAN.replace("e", "e\u200b").replace("p", "\u200dp"),
    ],
    ids=ascii,
)
def test_text_as_people_save_it(french, text):
    assert tagged(french(text)) == tagged(french(CLEAN))


@pytest.mark.parametrize(
    "text",
    ["c'est-à-\ndire", "lors~\nqu'il", "Du~\npont", "Jean-\nPaul", "1914-\n1918", "con~\ntre"],
)
def test_hyphens_at_the_end_of_a_line(french, text):
    """A tilde is a hyphen that the typesetter added."""
    clean = text.replace("~", "").replace("\n", "")
    assert labels(french(text.replace("~", "-"))) == labels(french(clean))


@settings(max_examples=150)
@given(st.text(st.characters(codec="utf-8") | st.sampled_from("aAé1l'’-. \n\u00ad"), max_size=30))
def test_every_visible_character_is_in_a_word(french, text):
    document = french(text)
    covered = {at for word in document["words"].best() for at in range(word.start, word.end)}
    visible = {at for at, character in enumerate(text) if character.isalnum()}
    assert visible <= covered


def test_own_words_and_no_rules(tmp_path):
    """One test for all parameters, as each set of values compiles the analyzer anew."""
    mine = tmp_path / "mine.tsv"
    mine.write_text("C++\nblorgs\tblorg\tNOUN\tGender=Fem|Number=Plur\nsumo\nNew York\n", "utf-8")
    analyzer = sumo.load("french", words=str(mine), rules="off", numerals="gsd")
    assert tagged(analyzer("les blorgs de sumo"))[1::2] == [("blorg", "NOUN"), ("sumo", "PROPN")]
    assert labels(analyzer("à New York"), "expressions") == ["à", "New York"]
    assert labels(analyzer("du C++"))[-1] == "C++"
    numerals = [w for w in analyzer("le 3 mai 1990")["words"].best() if w["upos"] == "NUM"]
    assert [(w["Number"], w.get("NumType")) for w in numerals] == [("Sing", None), ("Plur", None)]
    paths = analyzer("il joue")["words"].paths(100)
    assert len({str(sorted(path[1].attrs.items())) for path in paths}) == 6
