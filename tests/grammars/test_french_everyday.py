"""French as people write it."""

import pytest

import sumo


@pytest.fixture(scope="module")
def french():
    return sumo.load("french")


@pytest.mark.parametrize(
    ("text", "form", "wanted"),
    [
        ("Ferme la fenêtre.", "Ferme", "upos=VERB Mood=Imp"),
        ("N'oublie pas tes clés.", "oublie", "Mood=Imp"),
        ("Marie part demain.", "Marie", "upos=PROPN"),
        ("Ouf, c'est fini.", "Ouf", "upos=INTJ"),
        ("Je choisis le bleu.", "choisis", "Tense=Pres"),
        ("Il faut qu'il mange.", "mange", "Mood=Sub"),
        ("Le chat que tu vois dort.", "que", "upos=PRON"),
        ("Je suis des cours de chant.", "suis", "lemma=suivre"),
        ("Je le fais souvent.", "fais", "upos=VERB"),
        ("Je veux du fromage.", "du", "upos=DET"),
        ("Il parle du passé et des voyages.", "les", "upos=DET"),
        ("LE MAIRE DÉMISSIONNE.", "DÉMISSIONNE", "VerbForm=Fin"),
        ("Ce livre coute cher.", "coute", "lemma=coûter"),
        ("Tu likes ses photos.", "likes", "lemma=liker"),
        ("On yaourte demain.", "yaourte", "lemma=yaourter"),
        ("j'ai mange une pomme", "mange", "VerbForm=Part"),
        ("ca marche bien", "ca", "lemma=ça"),
        ("Les salarié·es votent.", "salarié·es", "lemma=salarié Number=Plur"),
        ("Vous êtes convoqué(e) mardi.", "convoqué(e)", "lemma=convoquer"),
        ("Je me lave.", "me", "Reflex=Yes"),
    ],
)
def test_everyday_text(french, text, form, wanted):
    word = next(word for word in french(text)["words"].best() if word.label == form)
    pairs = dict(pair.split("=") for pair in wanted.split())
    assert {name: word.get(name) for name in pairs} == pairs


@pytest.mark.parametrize(
    ("text", "expression", "is_frozen"),
    [
        ("Au moins, il ne pleut pas.", "au moins", True),
        ("Il est au moins poli.", "au moins", True),
        ("Le lot va au moins cher des artisans.", "au moins", False),
        ("Il casse sa pipe.", "casser sa pipe", True),
        ("Il casse notre pipe.", "casser sa pipe", False),
    ],
)
def test_an_expression_is_frozen_only_in_its_place(french, text, expression, is_frozen):
    lemmas = [item["lemma"] for item in french(text)["expressions"].best()]
    assert (expression in lemmas) == is_frozen
