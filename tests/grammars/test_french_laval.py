"""Laval's worked examples, on his own readings and rules."""

from functools import cache
from pathlib import Path

import sumo


@cache
def analyzer(rules):
    return sumo.load(Path(__file__).with_name("laval.sumo"), rules=rules)


def paths(text, rules="basic"):
    return analyzer(rules)(text)["words"].paths(1000)


def sequences(text, rules="basic"):
    return {" ".join(word["CAT"] for word in path) for path in paths(text, rules)}


def test_all_readings_survive_but_only_two_paths():
    assert len(paths("la table", "none")) == 4
    assert sequences("la table") == {"DET NOM", "PRO VER"}


def test_the_judge_judges_the_judge():
    text = "Le juge juge le juge"
    assert len(paths(text, "none")) == 864
    assert len(paths(text)) == 66
    starts, ends = ["DET NOM NOM", "DET NOM VER", "PRO VER NOM"], ["DET NOM", "PRO VER"]
    assert sequences(text) == {f"{start} {end}" for start in starts for end in ends}


def test_exactly_one_finite_verb():
    text = "Le juge juge le juge"
    assert len(paths(text, "one_verb")) == 15
    assert sequences(text, "one_verb") == {
        "DET NOM VER DET NOM",
        "DET NOM NOM PRO VER",
        "PRO VER NOM DET NOM",
    }


def test_two_finite_verbs_never_meet():
    text = "Max fait table rase"
    removed = sequences(text, "none") - sequences(text)
    assert removed == {"NPR VER VER VER", "NPR VER VER ADJ", "NPR NOM VER VER"}
    assert len(paths(text)) == 5


def test_an_ambiguous_compound_runs_beside_its_words():
    found = {tuple(word.label for word in path) for path in paths("un câble optique rapide")}
    assert found == {("un", "câble optique", "rapide"), ("un", "câble", "optique", "rapide")}


SCREEN = "L'écran que l'ordinateur affiche intéresse les ingénieurs support"


def test_a_relative_clause_is_one_node():
    assert sequences(SCREEN, "clauses") >= {"DET NOM CLAUSE VER DET NOM"}
    for path in paths(SCREEN, "clauses"):
        assert (path[-1].label, path[-1]["GEN"], path[-1]["NBR"]) == (
            "ingénieurs support",
            "M",
            "P",
        )


def test_the_articles_lose_their_other_readings():
    articles = {
        (word.label, word["CAT"], word["GEN"])
        for path in paths(SCREEN, "all")
        for word in path
        if word.label in ("L'", "l'", "les")
    }
    assert articles == {("L'", "DET", "M"), ("l'", "DET", "M"), ("les", "DET", "MF")}


def test_homographs_tell_adjective_from_noun():
    assert sequences("une vieille femme", "all") == {"DET ADJ NOM"}
    assert sequences("un homme vieux", "all") == {"DET NOM ADJ"}


def test_correlated_readings_stay_correlated():
    found = {
        (path[-2]["CAT"], path[-1].label)
        for path in paths("ce sont 3 portes que Max repeint", "clauses")
    }
    assert found == {("NOM", "relative"), ("VER", "subordinate")}
