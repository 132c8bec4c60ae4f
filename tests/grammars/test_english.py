"""The English analyzer, on sentences written for these tests."""

import pytest

import sumo


@pytest.fixture(scope="module")
def english():
    return sumo.load("english")


def tagged(english, text):
    return " ".join(f"{word['lemma']}/{word['upos']}" for word in english(text)["words"].best())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Can you book a table?", "can/AUX you/PRON book/VERB a/DET table/NOUN ?/PUNCT"),
        ("They’ve left.", "they/PRON have/AUX leave/VERB ./PUNCT"),
        ("The geese swam.", "the/DET goose/NOUN swim/VERB ./PUNCT"),
        ("She blorked the wugs.", "she/PRON blork/VERB the/DET wug/NOUN ./PUNCT"),
    ],
)
def test_lemmas_and_tags(english, text, expected):
    assert tagged(english, text) == expected


@pytest.mark.parametrize(("subject", "person"), [("We", "1"), ("They", "3")])
def test_a_verb_takes_the_person_of_its_subject(english, subject, person):
    verb = english(f"{subject} announced the results.")["words"].best()[1]
    assert (verb["Person"], verb["Number"], verb["xpos"]) == (person, "Plur", "VBD")


def test_sentences(english):
    found = english("No. Dr. Lind lives at No. 4 now. Ask her!")["sentences"].best()
    assert [one.text for one in found] == ["No.", "Dr. Lind lives at No. 4 now.", "Ask her!"]


def test_the_examples_of_its_rules(cli):
    assert cli("test", "english").stdout == "6 passed, 0 failed\n"
