"""Levels as Python reads them: their columns, and those that are built only when they are read."""

import copy
import pickle

import pytest

import sumo

SCRIPT = """
grammar words {
    " " -> 0 ,
    <can> -> can@{upos=AUX, Mood=Ind|Imp} | can@{upos=NOUN, start=here}/1 ,
    \\p{L}+ ->@ .@{upos=X, bare=!.}
}
defun noted(g : graph) returns graph {
    print("built");
    if (g.items[1].str == "bad") then { abort "a bad word"; }
    return g;
}
grammar chosen { best % noted }
grammar phrases { .+ ->@ phrase }
grammar nothing { never -> x }
defun main(S : sumo) {
    S.level["words"].graph = apply(S.level[1], words);
    path = later(S.level["words"], chosen);
    S.level["phrases"].graph = later(path, phrases);
    S.level["clauses"].graph = later(S.level["phrases"], phrases);
    S.level["again"].graph = later(path, phrases);
    if (S.text == "void") then { S.level["void"].graph = later(path, nothing); }
}
"""


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("later") / "later.sumo"
    path.write_text(SCRIPT)
    return path


@pytest.fixture(scope="module")
def analyzer(path):
    return sumo.load(path)


@pytest.mark.parametrize("text", ["we can", "we can\n"])
def test_a_level_is_built_once_and_only_when_it_is_read(analyzer, capsys, text):
    document = analyzer(text)
    names = [level.name for level in document.levels]
    assert names == ["characters", "words", "phrases", "clauses", "again"]
    assert [word.label for word in document["words"].best()] == ["we", "can"]
    assert capsys.readouterr().out == ""
    assert [(item.label, item.end) for item in document["clauses"].best()] == [("phrase", 6)]
    assert len(document["again"]) == 1
    assert capsys.readouterr().out == "built\n"


def test_a_level_that_waited_is_the_one_that_a_run_writes(analyzer, cli, path):
    written = cli("run", path, "--format", "json", input="we can").stdout
    assert written == "built\n" + analyzer("we can").to_json()
    assert "built\n" + pickle.loads(pickle.dumps(analyzer("we can"))).to_json() == written
    assert "built" not in cli("run", path, "--format", "apertium", input="a").stdout


def test_a_fault_in_such_a_level_shows_when_it_is_read(analyzer):
    document = analyzer("bad")
    with pytest.raises(sumo.ScriptError, match="(?s)a bad word.*the chunk at <text>:1:1"):
        document["phrases"].best()
    with pytest.warns(sumo.SumoWarning, match="level 'void' is empty"):
        assert analyzer("void")["void"].best() == []


def test_the_items_of_several_paragraphs_are_equal_however_they_were_reached(analyzer):
    document = analyzer("we can\n\nyou can")
    phrases = document["phrases"]
    assert phrases.best() == list(phrases)
    assert set(phrases.best()) == set(phrases)
    assert [word.parents() for word in document["words"].best()[1:3]] == [[p] for p in phrases]
    assert [letter.start for letter in document["words"].best()[2].children()] == [8, 9, 10]


def test_columns_are_those_of_the_best_path(analyzer):
    words = analyzer("we can\n\nyou")["words"]
    assert words.columns() == {
        "label": ["we", "can", "you"],
        "start": [0, 3, 8],
        "end": [2, 6, 11],
        "weight": [0, 0, 0],
        "Mood": [None, "Imp|Ind", None],
        "bare": ["", None, ""],
        "upos": ["X", "AUX", "X"],
    }
    assert words.columns("text", "nothing") == {"text": ["we", "can", "you"], "nothing": [None] * 3}


def test_columns_of_every_reading_keep_an_attribute_that_is_named_like_a_column(analyzer):
    columns = analyzer("can")["words"].columns(readings="all")
    assert (columns["start"], columns["@start"]) == ([0, 0], [None, "here"])


def test_wrong_requests_for_columns_say_what_is_right(analyzer):
    words = analyzer("can")["words"]
    with pytest.raises(TypeError, match="a string of its own"):
        words.columns(["label", "upos"])
    with pytest.raises(ValueError, match="'best' or 'all'"):
        words.columns(readings=2)


def test_one_attribute_is_what_all_of_them_say(analyzer):
    for item in analyzer("we can")["words"]:
        assert {name: item[name] for name in item.attrs} == item.attrs
        assert "lemma" not in item and item.get("lemma", 1) == item.get(3, 1) == 1
        assert copy.copy(item) == item
        with pytest.raises(KeyError):
            item["lemma"]
