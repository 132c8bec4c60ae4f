"""Runs the examples of every page under docs/, top to bottom, in one empty folder for each page.

The words after a code block's opening fence say what it is:

    sumo          a script, whose top level runs; with `fragment` it is only parsed
    python        code to run
    output        what the sumo or python block just before prints, errors included
    pycon         a doctest
    console       `$ command` lines, each followed by what it prints; `> ` continues a command
    sumo-shell    `sumo> ` entries, each followed by what it prints; `  ... ` continues an entry

With `file=NAME`, a block of any kind is written to that file instead. `skip` leaves a block out.
`needs=a,b` skips the rest of the page without those modules or programs. In expected output, `...`
stands for any text. Blocks of other kinds (sh, text, json) are not run.
"""

import doctest
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import redirect_stdout
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import click
import pytest

from sumo.cli.commands import COMMANDS, cli
from sumo.errors import SumoError
from sumo.lang import compile_script
from sumo.lang.checker import check_script
from sumo.lang.interpreter.registry import BUILTINS, OPTIONS
from sumo.lang.shell.session import INPUT, Session
from sumo.lang.syntax.parser import parse_script
from sumo.limits import DEFAULTS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCE = re.compile(r"^( *)(`{3,})([^`\n]*)\n(.*?)^\1\2$", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


class Block(NamedTuple):
    kind: str
    options: dict[str, str]
    text: str
    where: str


def blocks(page):
    source = page.read_text(encoding="utf-8")
    for found in FENCE.finditer(source):
        kind, *words = found[3].split() or [""]
        text = re.sub(f"^{found[1]}", "", found[4], flags=re.MULTILINE)
        line = source.count("\n", 0, found.start()) + 1
        yield Block(kind, dict(word.partition("=")[::2] for word in words), text, f"{page}:{line}")


def exchanges(text, prompt, continuation):
    """Each input of a transcript, with the output that follows it."""
    start, more = re.escape(prompt), re.escape(continuation)
    pattern = rf"^{start}(.*\n(?:{more}.*\n)*)((?:(?!{start}).*\n)*)"
    found = re.findall(pattern, text, re.MULTILINE)
    assert found, f"no line starts with {prompt!r}"
    return [(typed.replace(f"\n{continuation}", "\n"), shown) for typed, shown in found]


class Reader:
    """Does what a reader of one page would."""

    def __init__(self):
        self.names = {}
        self.session = Session()

    def follow(self, block, output):
        for need in filter(None, block.options.get("needs", "").split(",")):
            if not shutil.which(need) and not (need.isidentifier() and find_spec(need)):
                pytest.skip(f"{block.where} needs {need}")
        if "file" in block.options:
            path = Path(block.options["file"])
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(block.text, encoding="utf-8")
        elif "skip" not in block.options:
            getattr(self, f"run_{block.kind.replace('-', '_')}", lambda *_: None)(block, output)

    def run_sumo(self, block, output):
        if "fragment" in block.options:
            parse_script(block.text, block.where)
            return
        Path("example.sumo").write_text(block.text, encoding="utf-8")
        compare(block, lambda: compile_script("example.sumo"), output)
        if "sumo: error:" not in (output or ""):
            assert not check_script("example.sumo"), block.where

    def run_python(self, block, output):
        compare(block, lambda: exec(compile(block.text, block.where, "exec"), self.names), output)

    def run_pycon(self, block, _):
        test = doctest.DocTestParser().get_doctest(block.text, self.names, block.where, None, 0)
        assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
        self.names = test.globs

    def run_console(self, block, _):
        for typed, shown in exchanges(block.text, "$ ", "> "):
            done = subprocess.run(
                ["bash", "-o", "pipefail", "-c", typed],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
                timeout=600,
            )
            assert_shows(block, done.stdout, shown)
            assert done.returncode in (0, 141) or shown, f"{block.where}: {typed} failed"

    def run_sumo_shell(self, block, _):
        for typed, shown in exchanges(block.text, "sumo> ", "  ... "):
            entry = typed.rstrip("\n")
            compare(block, lambda entry=entry: self.session.run(entry, 1, INPUT, str), shown)


def compare(block, action, expected):
    with redirect_stdout(io.StringIO()) as printed:
        try:
            action()
        except SumoError as error:
            assert expected, f"{block.where}: {error}"
            print(f"sumo: error: {error}")
    if expected is not None:
        assert_shows(block, printed.getvalue(), expected)


def assert_shows(block, printed, expected):
    if not doctest.OutputChecker().check_output(expected, printed, FLAGS):
        pytest.fail(f"{block.where} shows:\n{expected}\nbut prints:\n{printed}", pytrace=False)


def follow(page):
    reader, found = Reader(), list(blocks(page))
    for block, after in zip(found, [*found[1:], None], strict=False):
        reader.follow(block, after.text if after and after.kind == "output" else None)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    """The commands `sumo` and `python` are those under test."""
    programs, folder = tmp_path / "bin", tmp_path / "page"
    programs.mkdir()
    folder.mkdir()
    for name, arguments in ("sumo", "-m sumo"), ("python", ""):
        script = f'#!/bin/sh\nexec {shlex.quote(sys.executable)} {arguments} "$@"\n'
        (programs / name).write_text(script)
        (programs / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(programs), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    monkeypatch.chdir(folder)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_examples(page):
    follow(page)


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def undocumented(names, pages):
    """The names that stand in no `code span` of these pages."""
    spans = " ".join(span for page in pages for span in re.findall(r"`([^`]+)`", prose(page)))
    return sorted(set(names) - set(re.findall(r"(?:--?[\w-]+|\w+)", spans)))


def test_every_built_in_and_option_of_scripts_is_documented():
    assert undocumented([*" ".join(BUILTINS.values()).split(), *OPTIONS], PAGES) == []


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_of_a_command_is_documented(name):
    options = [p.opts for p in cli.get_command(None, name).params if isinstance(p, click.Option)]
    pages = [page for page in PAGES if f"sumo {name}" in page.read_text(encoding="utf-8")]
    assert pages
    assert [flags for flags in options if undocumented(flags, pages) == sorted(flags)] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_resolve():
    broken = []
    for page in [*PAGES, ROOT / "grammars/README.md", ROOT / "CONTRIBUTING.md"]:
        text = re.sub(r"`[^`]+`", "", prose(page))
        for file, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", text):
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {file}#{anchor}")
    assert broken == []


def test_no_row_of_a_table_is_wrapped():
    rows = [row for page in PAGES for row in prose(page).splitlines() if row.startswith("|")]
    assert [row for row in rows if not row.endswith("|")] == []


def test_every_limit_is_documented():
    page = (ROOT / "docs/language.md").read_text(encoding="utf-8")
    assert [name for name, n in DEFAULTS.items() if f"| `{name}` | {n:,} |" not in page] == []


@pytest.mark.parametrize(
    "example",
    [
        "```sumo\nprint(1);\n```\n```output\n2\n```",
        "```sumo\nprint(x);\n```",
        "```console\n$ echo 1\n2\n```",
        "```console\n$ false\n```",
        "```pycon\n>>> 1\n2\n```",
        "```sumo-shell\nsumo> 1;\n2\n```",
    ],
)
def test_a_wrong_example_fails(example):
    Path("page.md").write_text(example)
    with pytest.raises((AssertionError, pytest.fail.Exception)):
        follow(Path("page.md"))
