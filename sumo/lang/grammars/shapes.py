"""Compiles the parts of a rule that no automaton can check: captures, and ties to lower levels.

The fast engine matches the rule with these erased. Each match is then checked against the rule's
shape: its pattern as a tree of tuples, whose leaves are automata for the largest sub-patterns that
have no capture and no tie. `captures` does the checking.
"""

from collections import Counter
from typing import Any

from sumo import wfst
from sumo.doc.identify.rules import UNBOUNDED
from sumo.doc.matching.flat_patterns import flatten, runnable
from sumo.errors import ScriptError
from sumo.lang.grammars.captures import Shapes
from sumo.lang.interpreter.registry import load
from sumo.lang.interpreter.scope import Scope
from sumo.lang.interpreter.types import type_name
from sumo.lang.syntax import tree

Captures = dict[str, tree.Node]
# Under these, `:` is the product of two automata, as it is outside a grammar.
_CALCULUS = tree.Computed, tree.Compose, tree.Fixpoint, tree.Projection, tree.Inverse


def captures_of(rule: tree.Rule, sides: list[tree.Node]) -> Captures:
    """The captures: those variables of the left side and contexts that the rule's block defines."""
    defined = {a.name: a.pattern for a in rule.actions if isinstance(a, tree.Define)}
    captures: Captures = {}

    def visit(node: tree.Node, within: tuple[str, ...]) -> None:
        for part in tree.walk(node):
            if isinstance(part, tree.Variable) and part.name in defined:
                if part.name in within:
                    hint = "Give the capture another name than the pattern."
                    raise ScriptError(f"${part.name} is defined by itself", hint, part.place)
                captures[part.name] = defined[part.name]
                visit(defined[part.name], (*within, part.name))

    for side in sides:
        visit(side, ())
    return captures


def with_structures(node: tree.Node, captures: Captures, scope: Scope) -> tree.Node:
    """The pattern with each structure written as its top level, tied to the structure."""
    match node:
        case tree.Variable(name) if name not in captures:
            value = scope.find(name)
        case tree.Level() | tree.Inverse() | tree.Computed(tree.Member()) if not (
            tree.names_in(node) & captures.keys()
        ):
            value = scope.pattern(node)
        case tree.Projection() | tree.Compress() | tree.Computed() | tree.Attribute():
            return node
        case _:
            return node.map(lambda child: with_structures(child, captures, scope))
    if type_name(value) != "sumo":
        return node
    structure = load("sumo.lang.library.structures:as_structure")(value)
    top, whole = (
        tree.Computed(tree.Constant(part, place=node.place), place=node.place)
        for part in (structure.machine(-1), structure)
    )
    return tree.Product(top, whole, place=node.place)


def erased(node: tree.Node, captures: Captures) -> tree.Node:
    """The pattern without its captures and ties, which is what the fast engine matches."""
    match node:
        case tree.Variable(name) if name in captures:
            return erased(captures[name], captures)
        case tree.Product(upper, _) | tree.Under(_, upper):
            return erased(upper, captures)
    if isinstance(node, _CALCULUS):
        return node
    return node.map(lambda child: erased(child, captures))


def has_ties(*nodes: tree.Node) -> bool:
    return any(
        isinstance(node, tree.Product | tree.Under) or has_ties(*node.children())
        for node in nodes
        if not isinstance(node, _CALCULUS)
    )


def needs_checking(sides: list[tree.Node], captures: Captures) -> bool:
    """Whether a match of the erased sides may still fail: on a tie, or on a repeated variable."""
    nodes = [*sides, *captures.values()]
    uses = Counter(n.name for n in tree.walk(*nodes) if isinstance(n, tree.Variable))
    return has_ties(*nodes) or any(uses[name] > 1 for name in captures)


def compile_shapes(rule: tree.Rule, captures: Captures, scope: Scope, by_lexicon: bool) -> Shapes:
    compiler = _ShapeCompiler(captures, scope)
    left: Any = None
    if by_lexicon:
        left = ("entry", rule.left.name if compiler.is_capture(rule.left) else None)  # type: ignore[attr-defined]
    elif compiler.is_dynamic(rule.left):
        left = compiler.shape(rule.left, False)
    contexts, depths = [], [0, 0]
    if any(compiler.is_dynamic(context) for context in rule.contexts):
        for context in rule.contexts:
            sides = context.left, context.right
            before, after = (s and compiler.shape(s, s is context.left) for s in sides)
            contexts.append((before, after))
            for n, side in enumerate(sides):
                depths[n] = max(depths[n], _longest(compiler.machine(side)) if side else 0)
    patterns = flatten(compiler.leaves)
    return Shapes(left, tuple(contexts), patterns, (depths[0], depths[1]), tuple(captures))


class _ShapeCompiler:
    def __init__(self, captures: Captures, scope: Scope) -> None:
        self.captures = captures
        self.scope = scope
        self.leaves: list[Any] = []
        self.sites = 0

    def is_capture(self, node: tree.Node) -> bool:
        return isinstance(node, tree.Variable) and node.name in self.captures

    def is_dynamic(self, node: tree.Node) -> bool:
        return has_ties(node) or any(map(self.is_capture, tree.walk(node)))

    def machine(self, node: tree.Node) -> Any:
        return runnable(self.scope.machine(erased(node, self.captures)))

    def leaf(self, node: tree.Node, backward: bool) -> tuple[Any, ...]:
        machine = self.machine(node)
        self.leaves.append(wfst.reverse(machine) if backward else machine)
        return "leaf", len(self.leaves) - 1

    def shape(self, node: tree.Node, backward: bool) -> tuple[Any, ...]:
        """A left context is read backwards, from the match."""
        if not self.is_dynamic(node):
            return self.leaf(node, backward)
        match node:
            case tree.Variable(name):
                self.sites += 1
                single = _longest(self.machine(node)) == 1
                return (
                    "capture",
                    name,
                    self.sites,
                    single,
                    self.shape(self.captures[name], backward),
                )
            case tree.Concat(parts):
                ordered = reversed(parts) if backward else parts
                return "sequence", tuple(self.shape(part, backward) for part in ordered)
            case tree.Union(parts):
                return "choice", tuple(self.shape(part, backward) for part in parts)
            case tree.Intersection(parts):
                return "both", tuple(self.shape(part, backward) for part in parts)
            case tree.Repeat(body, low, high):
                return "repeat", self.shape(body, backward), low, high
            case tree.Product(
                upper, tree.Computed(tree.Constant(object(links=links) as structure))
            ):
                compressed = load("sumo.doc.structures.pairing:compressed")
                levels = reversed(range(len(links)))
                pairings = tuple(compressed(structure, level) for level in levels)
                return "structure", self.shape(upper, backward), pairings
            case tree.Product(upper, lower) | tree.Under(lower, upper):
                return "tie", self.shape(upper, backward), self.shape(lower, False)
            case tree.Weighted(body):
                return self.shape(body, backward)
            case tree.Attributed(body) | tree.Difference((body, *_)) if not any(
                map(self.is_dynamic, node.children()[1:])
            ):
                return "both", (self.leaf(node, backward), self.shape(body, backward))
        hint = "Test it in a condition, as in ?{ $x@cat == $y@cat }."
        raise ScriptError("a capture or a tie cannot stand under this operator", hint, node.place)


def _longest(machine: Any) -> int:
    """The most items on a path of a trim machine with no empty arc."""
    if wfst.path_count(machine) is None:
        return UNBOUNDED
    states, length = {machine.start}, 0
    while states := {arc.target for state in states for arc in machine.arcs(state)}:
        length += 1
    return length
