import json
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sumo.errors import Place
from sumo.lang.interpreter.functions import BUILTIN_MODULES
from sumo.lang.interpreter.registry import load
from sumo.lang.syntax import parser
from sumo.lang.syntax.lalr import Parser
from sumo.lang.syntax.scanner import Scanner
from sumo.lang.syntax.tree_builder import TreeBuilder
from sumo.view.editor import completion, definitions, descriptions, diagnostics, highlighting
from sumo.view.editor.buffers import Buffers

ROOT = Path(__file__).parents[3]
GARDEN = (ROOT / "tests/view/garden.sumo").read_text(encoding="utf-8")


def coloured(text, kind):
    return [text[start:end] for start, end, found in highlighting.pieces(text) if found is kind]


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.sumo"))[::3], ids=lambda p: p.stem)
def test_strings_and_opening_keywords_are_those_of_the_real_scanner(path):
    text = path.read_text(encoding="utf-8")
    tables, terminals = parser._tables()
    machine, tokens = Parser(tables, "script", TreeBuilder()), []
    for token in Scanner(text, Place(""), terminals, machine):
        machine.feed(token.type, token)
        tokens.append(token)
    assert coloured(text, highlighting.STRING) == [t.text for t in tokens if t.type == "STRING"]
    kinds = "JUMP IMPORT TEST SETTING GRAMMAR CONSTRAINTS RULE VERB DEFUN FOREACH THEN"
    keywords = [token.text for token in tokens if token.type in kinds.split()]
    assert [word for word in coloured(text, highlighting.KEYWORD) if word in keywords] == keywords


def test_a_symbol_that_is_spelled_like_a_keyword_is_none():
    text = "grammar g { if -> do@upos=VERB | test | grammar ,\n  for => then \\// } // if"
    assert coloured(text, highlighting.KEYWORD) == ["grammar"]
    assert coloured(text, highlighting.COMMENT) == ["// if"]


@settings(max_examples=50)
@given(st.lists(st.sampled_from([*"\"'\\/*\n $@{", "if", "defun f("]) | st.text(max_size=3)))
def test_pygments_gives_back_every_character(pieces):
    pytest.importorskip("pygments")
    points = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]
    text, lexer = "".join(pieces), load(points["pygments.lexers"]["sumo"])()
    assert "".join(part for _, _, part in lexer.get_tokens_unprocessed(text)) == text
    assert str(next(lexer.get_tokens("$a"))[0]) == "Token.Name.Variable"


def test_the_extension_has_the_present_grammar():
    """To write it again, see docs/editors.md."""
    folder = ROOT / "editors/vscode"
    (grammar,) = json.loads((folder / "package.json").read_text())["contributes"]["grammars"]
    assert json.loads((folder / grammar["path"]).read_text()) == highlighting.textmate_grammar()
    assert grammar["scopeName"] == highlighting.textmate_grammar()["scopeName"]


def test_every_built_in_has_a_signature():
    for name in BUILTIN_MODULES:
        assert descriptions.builtin_markdown(name).startswith(f"```sumo\n{name}(")


@settings(max_examples=30)
@given(st.integers(0, len(GARDEN)), st.integers(0, 30), st.text('$@.{}"(;/*\né ', max_size=2))
def test_a_script_in_the_middle_of_an_edit_gets_answers(at, removed, typed):
    buffers, before = Buffers(), GARDEN[:at] + typed
    buffers.update(ROOT / "g.sumo", before + GARDEN[at + removed :])
    names, script = definitions.Names(buffers), buffers.script(ROOT / "g.sumo")
    point = before.count("\n") + 1, len(before.rpartition("\n")[2]) + 1
    assert completion.offers(names, script, point)[0] <= point[1]
    if (word := definitions.word_at(script, point)) and (found := names.definition(script, word)):
        assert word.name in descriptions.definition_markdown(found)
    ((_, problems),) = diagnostics.problems(buffers, ())
    assert problems or isinstance(script.parsed, tuple)
