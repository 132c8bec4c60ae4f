"""Generates the index of built-ins and that of the Python API, from the code.

An entry is a signature, the first paragraph of a docstring, and a link to the section of the manual
that treats the name. If either of the last two is missing, the build fails.
"""

import inspect
import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from markdown_source import CODE_SPAN, FENCE, anchor
from mkdocs.exceptions import PluginError

import sumo
from sumo.lang.interpreter.functions import signatures
from sumo.lang.interpreter.registry import BUILTINS
from sumo.view.editor.descriptions import builtin_signature, summary

DOCS = Path(__file__).parent.parent

# Each topic has modules of `sumo.lang.library`, and each module the pages that treat it, or the
# sections of those pages. A built-in is looked for in them in this order.
TOPICS = {
    "Numbers": {"numbers": "control#numbers-and-strings"},
    "Strings": {"strings": "control#numbers-and-strings"},
    "Arrays and sets": {"arrays": "control#functions-on-arrays"},
    "Input and output": {"input_output": "control#input-and-output"},
    "Machines": {"machines": "control#machines", "item_members": "std"},
    "Applying grammars and choosing paths": {
        "graphs": "grammars std",
        "levels": "grammars documents",
        "lookups": "grammars",
    },
    "Documents, graphs and items": {
        "constructors": "documents#types",
        "documents": "documents",
        "changes": "documents#changing-graphs",
        "grammar_values": "documents",
    },
    "Reading data": {
        "sources": "lexicons morphologies",
        "other_dictionaries": "formats#dictionaries-of-other-tools",
    },
    "Tables": {"tables": "lexicons#reshaping lexicons"},
    "Lexicons": {"lexicons": "cache#keeping-a-change-cheap lexicons#lexicons lexicons"},
    "Weights and learning": {"costs": "training", "learning": "treebanks"},
}
PYTHON_PAGES = "python debugging#python-and-notebooks"
# The section that treats each class and its members. All the errors share one.
SECTIONS = {
    "Analyzer": "python#analyzers",
    "Machine": "python#machines",
    **dict.fromkeys(["Analysis", "Level", "Item"], "python#documents"),
    **dict.fromkeys(["Drawing", "Explanation"], "debugging#python-and-notebooks"),
}
ERRORS = "python#errors-and-warnings"


class Section(NamedTuple):
    link: str
    """A link to it in Markdown, with the titles of its page and of itself."""
    text: str


def _sections(places: str) -> Iterator[Section]:
    for name, _, wanted in (place.partition("#") for place in places.split()):
        prose = FENCE.sub("", (DOCS / f"{name}.md").read_text(encoding="utf-8"))
        _, *parts = re.split(r"^(#+) (.*)", prose, flags=re.MULTILINE)
        chapter = ""
        for marks, heading, text in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
            chapter = anchor(heading) if len(marks) <= 2 else chapter
            if wanted in ("", chapter, anchor(heading)):
                title = heading if marks == "#" else f"{parts[1]} › {heading}"
                yield Section(f"[{title}]({name}.md#{anchor(heading)})", text)


def _treating(name: str, places: str) -> str | None:
    """The link to the first section that defines a name, or else calls it, or else names it."""
    sections = list(_sections(places))
    called, named = rf"(?<![\w.]){re.escape(name)}\(", rf"(?<![\w-]){re.escape(name)}\b"
    # A definition stands in the first cell of a table's row, or at the start of a paragraph.
    defining, anywhere = r"^\|(?:\\\||[^|\n])+|(?<=\n\n)`[^`]+`", r"(?s).+"
    for where, what in (defining, called), (anywhere, called), (defining, named), (anywhere, named):
        for section in sections:
            text = " ".join(re.findall(where, section.text, re.MULTILINE))
            if any(re.search(what, span) for span in CODE_SPAN.findall(text)):
                return section.link
    return None


def _entry(name: str, kind: str, forms: list[str], sentence: str, link: str | None) -> str:
    if not sentence:
        raise PluginError(f"{name} has no docstring, which the manual's index needs")
    if not link:
        raise PluginError(f"{name} is not treated where docs/hooks/reference.py looks for it")
    code = "\n".join(forms)
    return f"```{kind} signature\n{code}\n```\n\n{' '.join(sentence.split())} See {link}.\n"


def _builtin(name: str, places: dict[str, str]) -> Iterator[str]:
    def described(found: Any) -> tuple[str, str]:
        return summary(found.function), found.function.__module__.rpartition(".")[2]

    yield f"### `{name}`\n"
    for (sentence, module), alike in groupby(signatures(name), described):
        forms = [builtin_signature(name, found) for found in alike]
        link = _treating(name, places.get(module, ""))
        yield _entry(f"The built-in {name}", "sumo", forms, sentence, link)


def builtins_index() -> Iterator[str]:
    def names(modules: Iterable[str]) -> list[str]:
        return sorted({name for module in modules for name in BUILTINS[module].split()})

    yield "## By topic\n\n| Topic | Built-ins |\n|---|---|"
    for topic, modules in TOPICS.items():
        yield f"| {topic} | {' '.join(f'[`{name}`](#{name})' for name in names(modules))} |"
    yield "\n## From A to Z\n"
    places = {module: pages for modules in TOPICS.values() for module, pages in modules.items()}
    for name in names(BUILTINS):
        yield from _builtin(name, places)


class _Written(str):
    """An annotation that is shown with no quotes around it, and no names of modules."""

    def __repr__(self) -> str:
        return re.sub(r"\b(?:\w+\.)+(?=\w)|(?:ForwardRef\()?'([A-Z][\w.]*)'\)?", r"\1", self)


def _signature(function: Any) -> inspect.Signature:
    def written(annotation: Any) -> Any:
        if isinstance(annotation, str):
            return _Written(annotation.strip("'\""))
        is_absent = annotation is inspect.Signature.empty
        return annotation if is_absent else _Written(inspect.formatannotation(annotation))

    found = inspect.signature(function)
    parameters = [
        parameter.replace(annotation=written(parameter.annotation))
        for parameter in found.parameters.values()
        if parameter.name not in ("self", "cls")
    ]
    return found.replace(parameters=parameters, return_annotation=written(found.return_annotation))


def _members(kind: type) -> Iterator[tuple[str, Any]]:
    """The public methods and properties that a class has from Sumo, and not from Python."""
    ours = {name for base in kind.__mro__ if base.__module__ != "builtins" for name in vars(base)}
    # A compiled class cannot keep its internals out of `dir`, but it lists the rest.
    public = getattr(kind, "_public", "").split() or dir(kind)
    for name in sorted(name for name in ours.intersection(public) if name[0] != "_"):
        value = getattr(kind, name)
        # A plain field can have no docstring, so that of its class describes it.
        is_field = inspect.isgetsetdescriptor(value) or inspect.ismemberdescriptor(value)
        if is_field and not value.__doc__ and f"`{name}`" in (kind.__doc__ or ""):
            continue
        if inspect.isroutine(value) or inspect.isdatadescriptor(value):
            yield name, value


def _member_form(full: str, value: Any) -> str:
    if isinstance(value, property | cached_property):
        getter = value.fget if isinstance(value, property) else value.func
        return f"{full}: {_signature(getter).return_annotation!r}"
    return f"{full}{_signature(value)}" if callable(value) else full


def _class(name: str, kind: type) -> Iterator[str]:
    if issubclass(kind, Exception):
        form, link = f"class {name}({kind.__base__.__name__})", _treating(name, ERRORS)
    else:
        first = next(_sections(SECTIONS.get(name, "")), None)
        form, link = f"class {name}", first and first.link
    yield _entry(f"sumo.{name}", "python", [form], summary(kind), link)
    for paragraph in inspect.cleandoc(kind.__doc__ or "").split("\n\n")[1:]:
        yield f"```pycon\n{paragraph}\n```\n" if paragraph.startswith(">>>") else f"{paragraph}\n"
    for member, value in _members(kind):
        full, places = f"{name}.{member}", SECTIONS.get(name, ERRORS)
        own = _treating(f"{name.lower()}.{member}", places) or _treating(member, places)
        yield f"### `{full}`\n"
        yield _entry(full, "python", [_member_form(full, value)], summary(value), own or link)


def python_index() -> Iterator[str]:
    for name in sorted(sumo.__all__, key=lambda name: (name[0].isupper(), name)):
        value, full = getattr(sumo, name), f"sumo.{name}"
        yield f"## `{full}`\n"
        if inspect.isclass(value):
            yield from _class(name, value)
        else:
            link = _treating(full, PYTHON_PAGES)
            yield _entry(full, "python", [f"{full}{_signature(value)}"], summary(value), link)


INDEXES = {"<!-- built-ins -->": builtins_index, "<!-- Python API -->": python_index}


def on_page_markdown(markdown: str, **_: Any) -> str:
    """What follows a page's mark is for readers of the repository, and gives way to the index."""
    for mark, index in INDEXES.items():
        if mark in markdown:
            return markdown.partition(mark)[0] + "\n".join(index())
    return markdown
