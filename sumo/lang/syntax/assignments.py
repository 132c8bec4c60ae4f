"""Which variables the statements of a syntax tree assign to."""

from collections.abc import Iterator

from sumo.lang.syntax import tree


def assigned(statements: tuple[tree.Node, ...]) -> Iterator[str]:
    """The names that statements give a value to, in their own scope."""
    for node in statements:
        match node:
            case tree.If(_, then, otherwise):
                yield from assigned(then + otherwise)
            case tree.Loop(start, _, step, body):
                yield from assigned((*filter(None, (start, step)), *body))
            case tree.Foreach(name, _, body):
                yield from (name, *assigned(body))
            case tree.Declare(names):
                yield from names
            case tree.Assign(tree.Name(name)) | tree.Define(name) | tree.Param(name):
                yield name
            case tree.Defun(name) | tree.Deftype(name) | tree.Grammar(name):
                yield name
            case tree.Constraints(name) | tree.Import(_, str(name)):
                yield name


def updated(statements: tuple[tree.Node, ...]) -> set[str]:
    """The names that functions and rules among the statements set from their own value."""
    inner = [node for node in tree.walk(*statements) if isinstance(node, tree.Defun | tree.Rule)]
    found = set()
    for node in tree.walk(*inner):
        match node:
            case tree.Assign(tree.Name(name), value) | tree.Define(name, value):
                found |= {name} & tree.names_in(value)
    return found
