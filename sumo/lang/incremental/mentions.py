"""Which outer variables some code may read or set. The answer may hold too many, never too few."""

from collections.abc import Iterable
from typing import NamedTuple

from sumo.lang.syntax import tree
from sumo.lang.syntax.assignments import assigned

_NAMING = tree.Variable | tree.Name | tree.Type


class Mentions(NamedTuple):
    reads: list[str]
    sets: list[str]
    """These are the code's own, unless an outer variable of that name is declared."""
    members: list[str]
    """Each `name` of an `x.name`, since `x` may be an imported file."""


def mentions_of(*roots: tree.Node) -> Mentions:
    nodes = list(tree.walk(*roots))
    members = {node.name for node in nodes if isinstance(node, tree.Member)}
    sets = {name for node in nodes for name in assigned((node,))}
    match roots:
        case (tree.Defun(_, parameters, returns, body),):
            own = {parameter.name for parameter in parameters}
            reads = tree.names_in(*parameters, *filter(None, [returns])) | _read_first(body, own)
        case (tree.Assign(tree.Name(), value),):
            reads = tree.names_in(value)
        case (tree.Grammar(),):  # compiling a rule does not test its conditions
            tests = [test for n in nodes if isinstance(n, tree.Rule) for test in n.conditions]
            later = set(map(id, tree.walk(*tests)))
            reads = {n.name for n in nodes if isinstance(n, _NAMING) and id(n) not in later}
        case _:
            reads = {n.name for n in nodes if isinstance(n, _NAMING)}
    return Mentions(sorted(reads), sorted(sets), sorted(members))


def _read_first(statements: Iterable[tree.Node], given: set[str]) -> set[str]:
    """The names that a function's statements may read before they have given them a value."""
    own, reads = set(given), set()
    for node in statements:
        match node:
            case tree.Assign(tree.Name(name), value) | tree.Define(name, value):
                reads |= tree.names_in(value) - own
                own.add(name)
            case tree.If(condition, then, otherwise):
                reads |= tree.names_in(condition) - own
                reads |= _read_first(then, own) | _read_first(otherwise, own)
            case tree.Foreach(name, values, body):
                reads |= (tree.names_in(values) - own) | _read_first(body, own | {name})
            case _:
                reads |= tree.names_in(node) - own
    return reads
