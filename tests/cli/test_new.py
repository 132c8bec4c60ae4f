import shlex
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["breton", "langues/old norse", "french"])
def test_the_printed_commands_work(cli, name):
    *_, run, test = cli("new", name).stdout.splitlines()
    assert cli(*shlex.split(test)[2:]).stdout == "1 passed, 0 failed\n"
    _, _, text, _, _, *arguments = shlex.split(run)
    rows = cli(*arguments, "--format", "conllu", input=text + " Zzz 3 🐕").stdout.splitlines()
    tags = [row.split("\t")[3] for row in rows if row[:1].isdigit()]
    assert tags == ["DET", "NOUN", "_", "AUX", "PART", "VERB", "PUNCT", "X", "NUM", "SYM"]


def test_nothing_is_overwritten_or_left_behind(cli):
    Path("breton").mkdir()
    Path("breton/words.tsv").write_text("mine")
    result = cli("new", "breton")
    assert result.exit_code == 1
    assert "words.tsv already exists" in result.stderr
    assert {path.name: path.read_text() for path in Path("breton").iterdir()} == {
        "words.tsv": "mine"
    }


def test_a_file_in_the_way(cli):
    Path("breton").write_text("mine")
    assert "breton already exists" in cli("new", "breton").stderr
    assert "cannot write" in cli("new", "breton/kerne").stderr


@pytest.mark.parametrize("name", ["", ".", "..", "breton.sumo", "rules", "Lexicon"])
def test_names_that_cannot_work(cli, name):
    assert cli("new", name).exit_code == 2
    assert not list(Path().iterdir())


def test_the_name_also_works_inside_the_folder(cli, monkeypatch):
    cli("new", "breton")
    monkeypatch.chdir("breton")
    assert cli("test", "breton").exit_code == 0
