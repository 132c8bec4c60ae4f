"""The command that rebuilds the shipped weights."""

import pytest
from click.testing import CliRunner

from recipes import __main__ as command
from recipes.recipe import GRAMMARS, Recipe, Source, corpora, corpus
from recipes.table import RECIPES


def run(*arguments):
    return CliRunner().invoke(command.main, arguments)


def test_every_shipped_weights_file_has_a_recipe():
    shipped = {path.relative_to(GRAMMARS).as_posix() for path in GRAMMARS.rglob("*.weights")}
    assert shipped <= {recipe.output for recipe in RECIPES}
    assert all((GRAMMARS / recipe.output).exists() for recipe in RECIPES)


def test_a_missing_corpus_is_named_with_its_origin(tmp_path, monkeypatch):
    monkeypatch.setenv("SUMO_CORPORA", str(tmp_path))
    result = run("french.weights")
    assert result.exit_code == 1
    assert "fr_gsd-ud-dev.conllu, from https://github.com/" in result.output


def test_the_corpora_are_in_the_clone_by_default(tmp_path, monkeypatch):
    monkeypatch.delenv("SUMO_CORPORA", raising=False)
    monkeypatch.chdir(tmp_path)
    assert corpora() == GRAMMARS.parent / "corpora"


def test_reading_a_missing_corpus_says_what_to_do(tmp_path, monkeypatch):
    monkeypatch.setenv("SUMO_CORPORA", str(tmp_path))
    with pytest.raises(SystemExit, match=r"(?s)gold.conllu is missing.*SUMO_CORPORA.*data.md"):
        Source("gold.conllu", "nowhere").sentences()
    (tmp_path / "gold.conllu").touch()
    assert corpus("gold.conllu") == tmp_path / "gold.conllu"


def test_every_source_has_its_origin_and_checksum():
    page = (GRAMMARS.parent / "docs/data.md").read_text(encoding="utf-8")
    summed = (GRAMMARS.parent / "recipes/corpora.sha256").read_text().split()[1::2]
    assert {source.file for recipe in RECIPES for source in recipe.sources} <= set(summed)
    assert [file for file in summed if f"`{file}`" not in page] == []


def test_an_unknown_name_lists_the_files():
    result = run("klingon")
    assert result.exit_code == 2
    assert "french/data/french.weights" in result.output


@pytest.fixture
def shipped(tmp_path, monkeypatch):
    source = Source("corpus.txt", "nowhere")
    recipe = Recipe("toy.tsv", (source,), lambda path: path.write_text(source.path.read_text()))
    monkeypatch.setenv("SUMO_CORPORA", str(tmp_path))
    monkeypatch.setattr(command, "GRAMMARS", tmp_path)
    monkeypatch.setattr(command, "RECIPES", [recipe])
    source.path.write_text("new")
    (tmp_path / "toy.tsv").write_text("old")
    return tmp_path / "toy.tsv"


def test_a_check_changes_nothing(shipped):
    assert (run("--check").exit_code, shipped.read_text()) == (1, "old")
    assert (run().exit_code, shipped.read_text()) == (0, "new")
    assert run("--check").exit_code == 0
