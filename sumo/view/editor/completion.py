"""What may be typed at a point of a script, judged from the text just before it."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import regex

from sumo.lang.interpreter import registry
from sumo.lang.interpreter.functions import BUILTIN_MODULES
from sumo.lang.interpreter.types import NAMES
from sumo.lang.shipped import shipped_folder
from sumo.lang.syntax import tree
from sumo.lang.syntax.scanner import NAME
from sumo.lang.traps.trap_log import KINDS
from sumo.view.editor.buffers import Point, Script
from sumo.view.editor.definitions import Definition, Names, scopes_at
from sumo.view.editor.descriptions import source
from sumo.view.editor.highlighting import BLOCK_COMMENT, COMMENT, STRING
from sumo.view.explain.glosses import GLOSSES

KEYWORDS = """abort break constraints continue deftype defun do else except exit false for forbid
    foreach gives grammar if import keeps loses nil option param regex return returns rule test then
    true while""".split()  # noqa: SIM905
NO_ATTRIBUTES = ("form", "weight")
"""The columns of a lexicon's table that become something else."""
LINES_BACK = 5
LONGEST_HEADER = 4096

_BARE = regex.compile(r"\w+")
_TYPED = regex.compile(r"(?r)\w*\Z")
_IN_BRACES = r"@\{(?:[^{}]*,)?\s*"
_ATTRIBUTE = regex.compile(rf"(?:(?<![->?])@|{_IN_BRACES})\Z")
_VALUE = regex.compile(
    rf"(?:@|{_IN_BRACES})(?<name>\w+(?:\[\w+\])?)\s*(?:!=|=!?)\s*(?:[\w\"]+\|)*\Z"
)
_OWNERS = regex.compile(rf"(?:\$?(?<owner>{NAME})\.)+\Z")
_KINDS = {tree.Defun: "Function", tree.Deftype: "Struct", tree.Import: "Module"}


class Offer(NamedTuple):
    """`kind` is the name of a `CompletionItemKind`."""

    text: str
    kind: str
    detail: str = ""


def offers(names: Names, script: Script, at: Point) -> tuple[int, list[Offer]]:
    """The column at which the text to replace starts, and what may replace it."""
    line, cursor = at[0] - 1, at[1] - 1
    written = script.lines[line][:cursor]
    start = cursor - len(_TYPED.search(written)[0])
    for first, last, kind in script.colours[line]:
        if kind in (COMMENT, BLOCK_COMMENT) and first < cursor <= last:
            allows = regex.search(r"sumo: *allow +(?:\w+ *, *)*\w*\Z", written)
            return start + 1, _all(KINDS if allows else (), "EnumMember")
        is_closed = last - first > 1 and script.lines[line][last - 1] == script.lines[line][first]
        if kind is STRING and first < cursor <= last - is_closed:
            return first + 2, _in_string(names, script, written[:first])
    before = " ".join([*script.code[max(0, line - LINES_BACK) : line], script.code[line][:start]])
    return start + 1, _in_code(names, script, at, before[-500:])


def _in_string(names: Names, script: Script, before: str) -> list[Offer]:
    if regex.search(r"\bimport\s*\Z", before):
        own, shipped = script.path.parent, shipped_folder()
        near = [p.name for p in own.glob("*.sumo") if p != script.path]
        far = [p.relative_to(shipped).as_posix() for p in shipped.glob("*/*.sumo")]
        return _all([*near, *far], "File")
    if regex.search(r"(?:\blevel\s*\[|\bon|\b(?:has|wanted)\([\w\s,]*)\s*\Z", before):
        return _all(["characters", *_levels(_nodes(names, script))], "Value")
    return []


def _in_code(names: Names, script: Script, at: Point, before: str) -> list[Offer]:
    if found := _VALUE.search(before):
        values = _attributes(names, script).get(found["name"], set())
        return _all([value for value in values if _BARE.fullmatch(value)], "EnumMember")
    if _ATTRIBUTE.search(before):
        return _all(_attributes(names, script), "Property")
    if regex.search(r"\boption\s+\Z", before):
        return [Offer(name, "Property", kind) for name, kind in registry.OPTIONS.items()]
    known = names.visible(script, at, scopes_at(script, at))
    if before.endswith("$"):
        return _defined(d for d in known.values() if not isinstance(d.node, tree.Defun))
    owners = _OWNERS.search(before)
    if owners and (members := names.members(known, owners.captures("owner"))) is not None:
        return _defined(members.values())
    builtins = [Offer(name, "Function", "built-in") for name in sorted(BUILTIN_MODULES)]
    if before.endswith("."):
        # Elsewhere a dot is the wildcard of a pattern.
        is_member = regex.search(r"[\w)\]]\.\Z", before)
        return _all(_fields(), "Field") + builtins if is_member else []
    words = [*builtins, *_all(NAMES - BUILTIN_MODULES.keys(), "Class"), *_all(KEYWORDS, "Keyword")]
    return _defined(known.values()) + [offer for offer in words if offer.text not in known]


def _all(texts: Iterable[str], kind: str) -> list[Offer]:
    return [Offer(text, kind) for text in sorted(set(texts))]


def _defined(definitions: Iterable[Definition]) -> list[Offer]:
    return [Offer(d.name, _KINDS.get(type(d.node), "Variable"), source(d)[0]) for d in definitions]


def _fields() -> set[str]:
    members = (registry.load(where) for _, where in registry.CLASSES.values() if where)
    return {"size", *(name for found in members for name in found.fields)}


def _nodes(names: Names, script: Script) -> Iterator[tree.Node]:
    """All the nodes of the analyzer that a script is part of."""
    for other in names.reached(names.analyzer_of(script)):
        yield from tree.walk(*other.statements)


def _levels(nodes: Iterable[tree.Node]) -> Iterator[str]:
    for node in nodes:
        match node:
            case tree.Index(tree.Member(_, "level"), tree.Constant(str(name))):
                yield name


def _attributes(names: Names, script: Script) -> dict[str, set[str]]:
    """Those of Universal Dependencies and those that the analyzer mentions, with their values."""
    found = {
        name: set(gloss) - {"otherwise"} if isinstance(gloss, dict) else set()
        for name, gloss in GLOSSES.items()
    }
    for node in _nodes(names, script):
        for name, values in _mentioned(node):
            found.setdefault(name, set()).update(values)
    return found


def _mentioned(node: tree.Node) -> Iterator[tuple[str, list[str]]]:
    match node:
        case tree.Attribute(name, _, values):
            yield name, [value.text for value in values if isinstance(value, tree.Symbol)]
        case tree.AttributeOf(_, name):
            yield name, []
        case tree.Call(tree.Name("table"), (tree.ArrayLiteral(rows), *_)):
            for row in (row for row in rows if isinstance(row, tree.StructLiteral)):
                for name, cell in zip(row.names, row.values, strict=True):
                    if name not in NO_ATTRIBUTES:
                        yield name, [str(cell.value)] if isinstance(cell, tree.Constant) else []
        case tree.Call(tree.Name("read_table"), (tree.Constant(str(file)), *_)):
            columns = _header(Path(node.place.file).parent / file)
            yield from ((name, []) for name in columns if name not in NO_ATTRIBUTES)


def _header(path: Path) -> list[str]:
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open(encoding="utf-8-sig") as file:
                columns = regex.split(r"[\t,;]", file.readline(LONGEST_HEADER).strip())
            return columns if "form" in columns and all(map(_BARE.fullmatch, columns)) else []
    return []
