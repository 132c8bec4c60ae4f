"""What `import sumo` shows to `dir`, `help`, `inspect` and a type checker."""

import inspect
import pydoc
import re
from pathlib import Path

import pytest

import sumo

ROOT = Path(__file__).parents[1]
CLASSES = [sumo.Analysis, sumo.Machine]


def shown(subject):
    return [name for name in dir(subject) if not name.startswith("_")]


@pytest.mark.parametrize("name", sumo.__all__)
def test_help_works_on_each_public_name(name):
    assert name in pydoc.render_doc(getattr(sumo, name))


@pytest.mark.parametrize("kind", CLASSES)
def test_each_method_has_a_docstring_and_a_signature_with_types(kind):
    for name in shown(kind):
        member = getattr(kind, name)
        assert inspect.getdoc(member), name
        if callable(member):
            signature = inspect.signature(member)
            assert signature.return_annotation is not signature.empty, name


def test_internals_do_not_show(toy):
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", page))))
    for subject in toy("a text"), toy("two\n\nparagraphs"), sumo.regex("a"):
        assert set(shown(subject)) <= documented
        assert set(shown(type(subject))) <= documented
        assert all(hasattr(subject, name) for name in subject._public.split())
    text = pydoc.render_doc(sumo.Machine, renderer=pydoc.plaintext)
    assert "compose(self" in text
    assert "having(self" not in text
