"""The operators of patterns, on structures and on graphs."""

from functools import reduce
from typing import Any

from sumo import wfst
from sumo.doc.core.graph import Graph, Origin
from sumo.doc.document import Document
from sumo.doc.editing import shared_ancestor, united
from sumo.doc.structures import algebra
from sumo.doc.structures.layers import of_symbols
from sumo.doc.structures.pairing import compressed
from sumo.doc.structures.structure import Structure, exploded, stacked
from sumo.doc.structures.transduction import Transduction
from sumo.errors import ScriptError
from sumo.lang.interpreter import item_patterns
from sumo.lang.interpreter.patterns import as_machine, weight_of
from sumo.lang.interpreter.scope import Scope
from sumo.lang.interpreter.types import type_name
from sumo.lang.library.documents import graph_of, machine_of
from sumo.lang.library.structures import Expression, as_structure, number_in
from sumo.lang.syntax import tree
from sumo.limits import exceeded, limit
from sumo.wfst.machine import Machine

MOST_APART = 2000
"""Up to this many paths of an exploded transducer stay apart, and so read well as a document."""
_ON_EVERY_LEVEL: dict[type, tuple[str, Any]] = {
    tree.Concat: ("concatenation", algebra.concat),
    tree.Union: ("'|'", algebra.union),
    tree.Intersection: ("'&'", lambda parts: reduce(algebra.intersect, parts)),
    tree.Difference: ("'-'", lambda parts: reduce(algebra.difference, parts)),
}


def _value(structure: Structure) -> Any:
    return Expression(structure) if structure.links else structure.machine(0)


def on_machines(node: tree.Node, machines: list[Machine], scope: Scope) -> Any:
    match node:
        case tree.Under():
            return on_structures(node, machines, scope)
        case tree.Compress():
            return _one_item_a_side(machines[0], scope)
        case tree.Level() if machines[0].is_automaton:
            return on_structures(node, [Expression(Structure.of(machines[0]))], scope)
    structure = Expression(explode(machines[0]))
    return structure if isinstance(node, tree.Explode) else on_structures(node, [structure], scope)


def explode(transducer: Machine) -> Structure:
    count = wfst.path_count(transducer)
    if not count or count > MOST_APART or not all(x.witness() for x in transducer.labels):
        return exploded(transducer)
    ring, pairs = transducer.semiring, []
    for upper, lower, weight in wfst.paths(transducer):
        sides = [Structure([of_symbols(side).converted(ring)], []) for side in (lower, upper)]
        pairs.append(algebra.weighted(stacked(sides[0], sides[1], True), weight))
    return algebra.union(pairs)


def _one_item_a_side(transducer: Machine, scope: Scope) -> Machine:
    ring = transducer.semiring

    def item(labels: Any) -> Machine:
        return item_patterns.compress(wfst.string(labels, ring)) if labels else wfst.epsilon(ring)

    pairs = (
        wfst.weighted(wfst.cross(item(upper), item(lower)), weight)
        for upper, lower, weight in wfst.paths(transducer)
    )
    return wfst.union(wfst.empty(ring), *pairs)


def on_structures(node: tree.Node, operands: list[Any], scope: Scope) -> Any:
    first = operands[0]
    match node:
        case tree.Projection(_, upper):
            return _level(first, -1 if upper else 0)
        case tree.Level(_, index, False):
            return _level(first, number_in(first, index))
        case tree.Level(_, index):
            return _without(first, number_in(first, index))
        case tree.Compose():
            return reduce(lambda left, right: _compose(left, right, node, scope), operands)
    parts = [as_structure(x if type_name(x) == "sumo" else as_machine(x, scope)) for x in operands]
    match node:
        case tree.Under():
            return _value(stacked(parts[0], parts[1], True))
        case tree.Product():
            return _value(stacked(parts[1], parts[0], False))
        case tree.Repeat(_, low, high):
            return _value(algebra.repeat(parts[0], low, high))
        case tree.Weighted(_, weight):
            return _value(algebra.weighted(parts[0], weight_of(weight, scope)))
        case tree.Complement():
            return _value(algebra.complement(parts[0]))
        case tree.Reverse():
            return _value(algebra.reverse(parts[0]))
        case tree.Inverse():
            return _value(parts[0].inverted())
        case tree.Compress():
            return compress(parts[0])
    if type(node) not in _ON_EVERY_LEVEL:
        return NotImplemented
    sign, operation = _ON_EVERY_LEVEL[type(node)]
    if len(counts := dict.fromkeys(str(len(part.layers)) for part in parts)) > 1:
        raise ScriptError(
            f"{sign} needs equal numbers of levels, and was given {' and '.join(counts)}",
            "Add a level with ^: or take one away with `,-1`. To filter one level, use %.",
        )
    return _value(operation(parts))


def compress(structure: Structure) -> Machine:
    if len(structure.layers) != 2:
        hint = "Delete the others first, as in [$S,-2]."
        raise ScriptError(f"a transducer has 2 levels, and this has {len(structure.layers)}", hint)
    return compressed(structure, 0)


def _level(value: Any, number: int) -> Any:
    if isinstance(value, Document):
        return graph_of(value.levels[number])
    return value.structure.machine(number)


def _without(value: Any, number: int) -> Any:
    structure = as_structure(value)
    if not structure.links:
        raise ScriptError("the only level cannot be deleted")
    if len(structure.layers) == 2:
        return _level(value, 1 - number)
    return Expression(structure.without(number))


def _compose(left: Any, right: Any, node: tree.Node, scope: Scope) -> Any:
    """A transducer after a structure rewrites its lowest level, and one before it the highest."""
    kinds = type_name(left), type_name(right)
    if kinds == ("sumo", "sumo"):
        hint = "Compress one into a transducer with [ ], or stack them with : or ^:."
        raise ScriptError("'%' does not apply to two structures", hint)
    if "sumo" not in kinds:
        return wfst.compose(as_machine(left, scope), as_machine(right, scope))
    value, transducer = (left, right) if kinds[0] == "sumo" else (right, left)
    transducer = as_machine(transducer, scope)
    if value is right:
        transducer = wfst.invert(transducer)
    if isinstance(value, Document):
        copy = value.copy()
        level = copy.levels[0 if value is left else -1]
        level.graph = _through(level.graph, transducer, node)
        return copy
    number = 0 if value is left else len(value.structure.links)
    return _value(algebra.rewritten(value.structure, number, transducer))


def _through(graph: Graph, transducer: Machine, node: tree.Node) -> Graph:
    return Transduction(transducer, Origin("the pattern", node.place))(graph)


def on_graphs(node: tree.Node, operands: list[Any], scope: Scope) -> Any:
    """Rewriting, filtering and uniting give a graph with its spans. The rest give a machine."""
    graphs = [graph_of(x) for x in operands if type_name(x) in ("graph", "level") and _has_graph(x)]
    if not graphs or any(type_name(operand) == "sumo" for operand in operands):
        return NotImplemented
    if isinstance(node, tree.Union):
        ancestor = shared_ancestor(graphs) if len(graphs) == len(operands) else None
        return NotImplemented if ancestor is None else united(graphs, ancestor)
    if isinstance(node, tree.Intersection):
        operands = sorted(operands, key=lambda x: type_name(x) not in ("graph", "level"))
    if type_name(operands[0]) not in ("graph", "level") or not _has_graph(operands[0]):
        return NotImplemented
    graph = graphs[0]
    if isinstance(node, tree.Projection):
        return graph
    if not isinstance(node, tree.Compose | tree.Fixpoint | tree.Intersection | tree.Difference):
        return NotImplemented
    for operand in operands[1:]:
        machine = as_machine(operand, scope)
        if isinstance(node, tree.Intersection | tree.Difference) and not machine.is_automaton:
            return NotImplemented
        if isinstance(node, tree.Fixpoint):
            return _fixed_point(graph, machine, node)
        is_removed = isinstance(node, tree.Difference)
        graph = _through(graph, wfst.complement(machine) if is_removed else machine, node)
    return graph


def _has_graph(value: Any) -> bool:
    return not isinstance(getattr(value, "graph", None), Machine)


def _fixed_point(graph: Graph, transducer: Machine, node: tree.Node) -> Graph:
    before = wfst.optimize(machine_of(graph))
    for _ in range(limit("rounds")):
        rewritten = _through(graph, transducer, node)
        after = wfst.optimize(machine_of(rewritten))
        if wfst.equivalent(before, after):
            return graph
        graph, before = rewritten, after
    raise exceeded("rounds", "'%+'", "It may have no fixed point.")
