"""What the editor shows of a name: a built-in's signatures, or a definition and its comment."""

import inspect
from contextlib import suppress
from itertools import takewhile

from sumo.lang.interpreter.functions import BuiltinSignature, signatures
from sumo.lang.syntax import tree
from sumo.view.editor.definitions import Definition

MOST_LINES = 8
WIDEST = 200


def builtin_markdown(name: str) -> str:
    """Each signature, and under it the first paragraph of its function's docstring."""
    lines = []
    for found in signatures(name):
        comment = [f"    // {line}" for line in summary(found.function).splitlines()]
        lines += [builtin_signature(name, found), *comment]
    return _fenced(lines)


def summary(documented: object) -> str:
    """The first paragraph of a docstring. One that is only inherited does not count."""
    return inspect.cleandoc(documented.__doc__ or "").partition("\n\n")[0]


def definition_markdown(found: Definition) -> str:
    """It is all one block of code, so that nothing in a script is taken for Markdown."""
    return _fenced([*_comment(found), *source(found)])


def source(found: Definition) -> list[str]:
    """The first lines of a definition. Of a function or a parameter, the heading is enough."""
    node = found.node
    if isinstance(node, tree.Field):
        return [f"{node.name} : {_type(node.type)}"]
    if isinstance(node, tree.Defun):
        fields = ", ".join(f"{field.name} : {_type(field.type)}" for field in node.parameters)
        returns = f" returns {_type(node.returns)}" if node.returns else ""
        return [f"defun {node.name}({fields}){returns}"]
    first = node.place.line
    last = first if isinstance(node, tree.Foreach) else max(n.place.line for n in tree.walk(node))
    last += found.script.code[last : last + 1] in (["}"], ["};"])
    lines = [line[:WIDEST] for line in found.script.lines[first - 1 : last]]
    return [lines[0].lstrip(), *lines[1:MOST_LINES], *["    // ..."] * (len(lines) > MOST_LINES)]


def _comment(found: Definition) -> list[str]:
    above = (
        []
        if isinstance(found.node, tree.Field)
        else found.script.lines[: found.node.place.line - 1]
    )
    lines = takewhile(lambda line: line.startswith("//"), map(str.strip, reversed(above)))
    return list(lines)[::-1]


def _type(node: tree.Type | None) -> str:
    if node is None:
        return "string"
    if node.members is not None:
        return f"{node.name} ({', '.join(field.name for field in node.members)})"
    return f"{node.name} {_type(node.element)}" if node.element else node.name


def builtin_signature(name: str, found: BuiltinSignature) -> str:
    """`?` marks an optional parameter, and `...` one that may be repeated."""
    names: list[str] = []
    with suppress(ValueError):  # a compiled function may not tell the names of its parameters
        given = list(inspect.signature(found.function).parameters.values())[found.site :]
        names = [own.name.strip("_") for own in given if own.kind is not own.VAR_POSITIONAL]
    fields = []
    for number, kind in enumerate(found.parameters):
        is_repeated = found.most is None and number == len(found.parameters) - 1
        mark = "..." if is_repeated else "?" * (number >= found.least)
        fields.append(f"{names[number]}{mark} : {kind}" if names[number:] else f"{kind}{mark}")
    returns = "" if found.returns.name == "nil" else f" returns {found.returns}"
    return f"{name}({', '.join(fields)}){returns}"


def _fenced(lines: list[str]) -> str:
    text, fence = "\n".join(lines), "```"
    while fence in text:
        fence += "`"
    return f"{fence}sumo\n{text}\n{fence}"
