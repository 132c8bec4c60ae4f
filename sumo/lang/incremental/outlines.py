"""A script file as a list of statements, with all that finding their records needs."""

from pathlib import Path
from typing import NamedTuple

from sumo.formats.saved import archive
from sumo.lang.incremental.lineage import digest
from sumo.lang.incremental.mentions import Mentions, mentions_of
from sumo.lang.interpreter.scope import Code, Scope
from sumo.lang.syntax import tree
from sumo.lang.syntax.assignments import assigned


class Statement(NamedTuple):
    code: Code
    """A saved tree is unpacked only if it is needed."""
    line: int
    digest: str | None
    """Of its text and its place; None for a statement that must always run."""
    mentions: Mentions
    outputs: list[str]

    @property
    def node(self) -> tree.Node:
        return self.code.nodes[0]


def outline(node: tree.Node, scope: Scope) -> Statement:
    nodes, mentions = list(tree.walk(node)), mentions_of(node)
    if isinstance(node, tree.Defun):  # it reads nothing until it is called
        mentions = Mentions([], [node.name], [])
    elif isinstance(node, tree.If | tree.Loop | tree.Foreach):  # it may leave them as they are
        mentions = mentions._replace(reads=sorted({*mentions.reads, *mentions.sets}))
    must_run = isinstance(node, tree.Test) or any(
        isinstance(part, tree.Import | tree.Param | tree.Option) for part in nodes
    )
    lines = list(dict.fromkeys([part.place.source for part in nodes]))
    text = None if must_run else digest([node, [part.place[1:3] for part in nodes], lines])
    return Statement(Code([node], scope), node.place.line, text, mentions, list(assigned((node,))))


def whereabouts(path: Path) -> list[str]:
    """All that a file's name decides. Its paths start from the folder that it was named in."""
    return [str(path), str(path.absolute()), str(path.resolve()), str(path.parent.resolve())]


def pack(statements: list[Statement], scope: Scope) -> memoryview:
    rows = [(s.code, s.line, s.digest, tuple(s.mentions), s.outputs) for s in statements]
    return memoryview(
        archive.dumps("outline", rows, lambda part: "file" if part is scope else None)
    )


def unpack(data: memoryview, scope: Scope) -> list[Statement]:
    rows = archive.loads_part(data, lambda name: scope)
    return [
        Statement(code, line, text, Mentions(*names), outputs)
        for code, line, text, names, outputs in rows
    ]
