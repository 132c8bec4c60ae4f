"""Imports point one way, and Python knows no natural language."""

import ast
import doctest
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
import regex

import sumo

PACKAGE = Path(sumo.__file__).parent
SOURCES = [p for p in sorted(PACKAGE.rglob("*")) if p.suffix in (".py", ".pxd")]
# Lowest first. Any other module of the top level belongs with the analyzer.
LAYERS = ["errors", "limits", "drawable", "wfst", "doc", "formats", "lang", "analyzer"]
LAYERS += ["corpus", "view", "cli", "__main__"]
# Cited authors, the empty string's sign, and two rows of the table of glyph widths.
NO_WORDS = re.compile("Schützenberger|Béal|ε|mMسشصض|W@%œŒæÆ")


def layer(name):
    return LAYERS.index(name if name in LAYERS else "analyzer")


def reached(path):
    """The parts of the package that a file imports, anywhere and in any way."""
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".pxd":
        return set(re.findall(r"from sumo\.(\w+)", text))
    names = []
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    found = (re.match(r"(?:cython\.cimports\.)?sumo\.([a-z]\w*)", name) for name in names)
    return {match[1] for match in found if match}


def test_imports_point_one_way():
    upward = [
        f"{path.relative_to(PACKAGE)} imports {name}"
        for path in SOURCES
        if path != PACKAGE / "__init__.py"
        for name in reached(path)
        if layer(name) > layer(path.relative_to(PACKAGE).parts[0].removesuffix(".py"))
    ]
    assert not upward


def test_python_holds_no_word_of_another_language():
    letters = regex.compile(r"[\p{L}--\p{ASCII}]+", regex.V1)
    found = [
        f"{path.relative_to(PACKAGE)}: {word}"
        for path in SOURCES
        for word in letters.findall(NO_WORDS.sub("", path.read_text(encoding="utf-8")))
    ]
    assert not found


@pytest.mark.parametrize("format", ["text", "conllu", "json"])
def test_a_warm_run_imports_nothing_heavy(toy_script, toy, format):
    command = [sys.executable, "-X", "importtime", "-m", "sumo", "run", toy_script]
    run = subprocess.run([*command, "--format", format], input=b"a text", capture_output=True)
    assert run.stdout
    imported = set(re.findall(r"\| +(\w+)$", run.stderr.decode(), re.MULTILINE))
    assert "json" in imported
    assert not imported & {"lark", "networkx", "graphviz", "regex", "tqdm", "numpy"}


@pytest.mark.parametrize(
    "path", [p for p in SOURCES if ">>> " in p.read_text(encoding="utf-8")], ids=lambda p: p.name
)
def test_examples_in_docstrings(path):
    module = import_module(".".join(["sumo", *path.relative_to(PACKAGE).with_suffix("").parts]))
    failed, attempted = doctest.testmod(module)
    assert attempted
    assert not failed


def test_every_string_that_names_code_can_be_imported():
    named = {
        where
        for path in SOURCES
        for where in re.findall(r'"(sumo(?:\.\w+)+:\w+)"', path.read_text(encoding="utf-8"))
    }
    assert len(named) > 100
    for where in named:
        module, _, name = where.partition(":")
        found = getattr(import_module(module), name)
        # Saved files and script types look a class up by the module that defines it.
        assert not isinstance(found, type) or found.__module__ == module


def test_no_two_modules_share_a_name():
    # A module of the command line is named after its command, whatever does the work.
    names = [p.stem for p in SOURCES if p.suffix == ".py" and p.parent.name != "cli"]
    assert {name for name in names if names.count(name) > 1} == {"__init__"}
