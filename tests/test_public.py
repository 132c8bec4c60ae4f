"""What `import sumo` shows to `dir`, `help`, `inspect` and a type checker."""

import inspect
import os
import pydoc
import re
import subprocess
import sys
from pathlib import Path

import pytest

import sumo

ROOT = Path(__file__).parents[1]
CLASSES = ["Analysis", "Analyzer", "Drawing", "Explanation", "Item", "Level", "Machine"]


def shown(subject):
    return [name for name in dir(subject) if not name.startswith("_")]


@pytest.mark.parametrize("name", sumo.__all__)
def test_help_works_on_each_public_name(name):
    public = getattr(sumo, name)
    assert public.__doc__.splitlines()[0] in pydoc.render_doc(public, renderer=pydoc.plaintext)
    assert inspect.signature(public).parameters


@pytest.mark.parametrize("kind", CLASSES)
def test_each_method_has_a_docstring_and_a_signature_with_types(kind):
    kind = getattr(sumo, kind)
    for name in shown(kind):
        member = getattr(kind, name)
        # A field of a compiled class can have no docstring of its own.
        assert inspect.getdoc(member) or f"`{name}`" in kind.__doc__, name
        if callable(member):
            signature = inspect.signature(member)
            assert signature.return_annotation is not signature.empty, name


USER_PROGRAM = """
from typing import assert_type
import sumo
from sumo import Machine

machine = ("a" + sumo.regex("a:b").star | "c") @ Machine.string_map([("a", "b", 1.0), "c"]) ** 2
assert_type(machine, Machine)
assert_type(machine.paths(), list[tuple[str, str, float]])
assert_type(machine.draw().to_svg(), str)
level = sumo.load("french")("")["words"]
assert_type(level, sumo.Level)
assert_type(level.best()[0], sumo.Item)
assert_type(level.best()[0].start, int)
machine.project("left")  # type: ignore[arg-type]
sumo.misspelt  # type: ignore[attr-defined]
"""


def test_a_type_checker_sees_real_types(tmp_path):
    """mypy reads only the modules that define these names, which is much quicker."""
    pytest.importorskip("mypy")
    homes = [getattr(sumo, name).__module__ for name in sumo.__all__]
    homes += [base.__module__ for base in sumo.Machine.__bases__]
    (tmp_path / "user.py").write_text(USER_PROGRAM)
    (tmp_path / "mypy.ini").write_text(
        f"[mypy]\nmypy_path = {ROOT}\nwarn_unused_ignores = True\nfollow_imports = skip\n"
        f"cache_dir = {os.devnull}\n[mypy-sumo,{','.join(sorted(set(homes)))}]\n"
        "follow_imports = silent\n"
    )
    command = [sys.executable, "-m", "mypy", "user.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_internals_do_not_show(toy):
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", page))))
    documents = toy("a text"), toy("two\n\nparagraphs")
    levels = [document["words"] for document in documents]
    for subject in toy, *documents, *levels, levels[0].best()[0], sumo.regex("a"):
        assert set(shown(subject)) <= documented
        assert set(shown(type(subject))) <= documented
        assert all(hasattr(subject, name) for name in subject._public.split())
    text = pydoc.render_doc(sumo.Machine, renderer=pydoc.plaintext)
    assert "compose(self" in text
    assert "having(self" not in text
