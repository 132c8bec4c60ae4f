import json
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sumo
from sumo.formats.input.readers import InputFormat

CHECKER = r"""
grammar words {
    <les> -> les@{upos=DET, n=pl} | les@{upos=PRON}/1 ,
    <chats> -> chats@{upos=NOUN, n=pl} , <chat> -> chat@{upos=NOUN, n=sg} , . -> 0
}
constraints syntax {
    forbid stray_pronoun: .@upos=PRON .@upos=NOUN;
    forbid number: .@{upos=DET, n=pl} .@n=sg;
}
grammar costs { .@upos=DET -> .../COST }
defun main(S : sumo) {
    S.level["words"].graph = apply(S.level[1], words).apply(syntax).rewrite(costs);
}
"""


def test_words_between_spaces(cli, toy, toy_script):
    text = "Ada porte du pain. La pomme de terre\n\nOui"
    expected = {
        "label": "Ada porte de le pain .\nLa pomme de terre\nOui\n",
        "lemma/Gender": "Ada/_ porte/Fem de/_ le/_ pain/_ ./_\nLa/_ pomme/_ de/_ terre/_\nOui/_\n",
    }
    for what, lines in expected.items():
        assert cli("run", toy_script, "--print", what, input=text).stdout == lines
        assert toy(text).printed(what) == lines
    misspelled = cli("run", toy_script, "--print", "pos", input=text)
    assert "has no word with 'pos'" in misspelled.stderr and "upos" in misspelled.stderr


def test_a_word_with_a_space_stays_one_word(tmp_path):
    (script := tmp_path / "s.sumo").write_text(r"""
        grammar words { \p{Nd} (\p{Nd} | \p{Zs})* ->@ [...]@{n=a|b} }
        defun main(S : sumo) { S.level["words"].graph = apply(S.level[1], words); }""")
    assert sumo.load(script)("10 000").printed("lemma/n") == "10_000/a|b\n"


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_respelling_keeps_all_else(cli, toy, toy_script, jobs):
    text = "\n  Voici\tdu (du\r\n pain)…  \r\n\r\n\r\n du\u200b!\n\n"
    result = cli("run", toy_script, "--print", "Vform", "--jobs", jobs, input=text.encode())
    assert result.stdout_bytes.decode() == toy(text).printed("Vform") == text.replace("du", "delə")


def test_running_text_of_a_page_and_of_an_unended_line(cli, toy_script):
    page = "<!DOCTYPE html><h1>A &amp; B</h1>\n<p>d<b>u</b> pain</p>"
    assert cli("run", toy_script, "--print", "Vform", input=page).stdout == "A & B\n\ndelə pain\n"
    assert cli("run", toy_script, "--print", "text", input="du").stdout == "du\n"


@settings(max_examples=60)
@given(text=st.text("ab. \r\n\u2029"), size=st.integers(1, 9))
def test_chunks_and_gaps_are_the_whole_text(toy, text, size):
    data = text.encode()
    blocks = [data[at : at + size] for at in range(0, len(data), size)]
    chunks = toy.chunks("f", None, InputFormat(gaps="text"), blocks)
    assert "".join(chunk.text for chunk in chunks) == text


def test_a_level_named_after_the_respelling_is_built_only_for_it(cli, tmp_path):
    (script := tmp_path / "s.sumo").write_text(r"""
        option joined = ["Said"];
        grammar words { \p{L}+ ->@ [...]@{Said=...} , . -> 0 }
        grammar linking { a -> a@{Said=an} || _ egg }
        defun main(S : sumo) {
            S.level["words"].graph = apply(S.level[1], words);
            if (wanted(S, "Said")) then {
                S.level["Said"].graph = rewrite(S.level["words"], linking);
            }
        }""")
    assert cli("run", script, "--print", "Said", input="a  egg, a hen").stdout == "an  egg, a hen\n"
    assert "Said=an" not in cli("run", script, "--format", "conllu", input="a egg").stdout


@pytest.mark.parametrize(("cost", "rule"), [(0, "number"), (5, "stray_pronoun")])
def test_only_the_rules_that_the_best_path_breaks_are_reported(cli, tmp_path, cost, rule):
    (script := tmp_path / "s.sumo").write_text(CHECKER.replace("COST", str(cost)))
    text = "les chats\n\nles chats,\n  les chat"
    assert cli("run", script, "--broken-rules", input=text).stdout == (
        f"<stdin>:4:3: {rule}: les chat\n"
    )
    found = json.loads(cli("run", script, "--broken-rules", "--format", "json", input=text).stdout)
    assert (found["rule"], found["line"], found["start"], found["end"]) == (rule, 4, 24, 32)
    good, bad = map(
        json.loads, cli("run", script, "--format", "json", input=text).stdout.splitlines()
    )
    assert "broken" not in good and [each["rule"] for each in bad["broken"]] == [rule]
    doc = sumo.load(script)(text)
    for each in doc, pickle.loads(pickle.dumps(doc)):
        assert [(broken.name, broken.text) for broken in each.broken_rules()] == [
            (rule, "les chat")
        ]
