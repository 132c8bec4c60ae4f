"""Compiles the parts of a pattern that describe items: tests after `@`, `< >` and `[ ]`."""

from typing import Any

from sumo import wfst
from sumo.errors import ScriptError
from sumo.lang.interpreter.scope import Scope
from sumo.lang.interpreter.types import describe, members_of, type_name
from sumo.lang.interpreter.values import text
from sumo.lang.syntax import tree
from sumo.wfst.labels.label import (
    ANY,
    MATCHED,
    Cube,
    Defined,
    Has,
    Interval,
    Label,
    Names,
    Only,
    Spelled,
    Valued,
)
from sumo.wfst.machine import Machine
from sumo.wfst.semirings import Semiring

_MOST_LISTED = 2000
"""Up to this many paths, or characters of a class, are written out one by one."""


def tests_of(node: tree.Attributed, scope: Scope) -> Label:
    """The items, of any label, that pass the tests after `@`."""
    label = ANY
    for attribute in node.attributes:
        label &= _test(attribute, scope)
    if node.closed:
        present = [a.name for a in node.attributes if not _forbids_attribute(a)]
        label &= Label.where(Only(present))
    return label


def _forbids_attribute(node: tree.Attribute) -> bool:
    return node.operator == "!=" and any(isinstance(v, tree.AnySymbol) for v in node.values)


def _test(node: tree.Attribute, scope: Scope) -> Label:
    name = node.name
    if _forbids_attribute(node):
        return Label.where(Defined(name), False)
    values: list[str] = []
    tests: list[Any] = []
    for value in node.values:
        match value:
            case tree.Symbol(word):
                values.append(word)
            case tree.AnySymbol():
                tests.append(Valued(name))
            case tree.Interval():
                tests.append(Interval(name, *value.contents()))
            case tree.Compress(body):
                tests.append(Spelled(name, _spelling(scope.machine(body))))
            case tree.Matched():
                hint = "It can be a value on the right side of a grammar's rule."
                raise ScriptError("there is no matched text here", hint, value.place)
            case _:
                computed = scope.pattern(value)
                if computed is None and len(node.values) == 1:
                    return ANY
                try:
                    values += attribute_values(computed)
                except ScriptError as error:
                    raise error.at(value.place) from None
    passing = Label.union(map(Label.where, tests + [Has(name, values)] * bool(values)))
    if node.operator == "=":
        return passing
    return (Label.where(Defined(name)) if node.operator == "=!" else ANY) - passing


def attribute_values(value: Any) -> list[str]:
    """The strings that a computed value gives an attribute."""
    kind = type_name(value)
    if kind in ("string", "number", "boolean"):
        return [text(value)]
    if kind in ("array", "nil"):
        return [found for part in value or () for found in attribute_values(part)]
    if kind == "wfst":
        return _symbols(value)
    if labels := members_of(value.__class__).labels:
        return attribute_values(labels(value))
    raise ScriptError(f"{describe(value)} cannot be the value of an attribute")


def _symbols(machine: Machine) -> list[str]:
    """The names in a machine whose strings all have one symbol."""
    machine = wfst.optimize(wfst.unweighted(machine))
    arcs = machine.arcs(machine.start)
    names = Names.union([cube.names for arc in arcs if arc.upper for cube in arc.upper.cubes])
    if (
        not machine.is_automaton
        or machine.final(machine.start) is not None
        or any(machine.arcs(arc.target) for arc in arcs)
        or names.others
        or sum(high - low + 1 for low, high in names.ranges) > _MOST_LISTED
    ):
        hint = "List them as `Masc | Fem`. To test a value's spelling, write [ characters ]."
        raise ScriptError("an attribute's values must be a finite choice of single symbols", hint)
    letters = [chr(code) for low, high in names.ranges for code in range(low, high + 1)]
    return sorted([*names.words, *letters])


def with_tests(machine: Machine, tests: Label) -> Machine:
    if any(label.marks & MATCHED.marks for label in machine.labels):
        hint = "Use a grammar, whose rules can write `...@{x=1}`."
        raise ScriptError("a rewrite rule cannot add attributes to the matched text", hint)
    return wfst.map_labels(machine, lambda label: (label & tests) | Label(marks=label.marks))


def from_struct(struct: dict[str, Any], ring: Semiring) -> Machine:
    """An item: `label` or `form` is its label, `weight` its weight, and the rest attributes."""
    fields = dict(struct)
    name = fields.pop("label" if "label" in fields else "form", None)
    weight = fields.pop("weight", None)
    if weight is not None and type_name(weight) != "number":
        raise ScriptError(f"a weight must be a number, not {describe(weight)}")
    label = ANY if name is None else Label.named(text(name))
    for attribute, value in fields.items():
        if values := attribute_values(value):
            label &= Label.where(Has(attribute, values))
    item = wfst.symbol(label, ring)
    return item if weight is None else wfst.weighted(item, weight)


def explode(machine: Machine) -> Any:
    """`<A>`: the automaton with each label spelled out in characters.

    On a transducer, `< >` makes a structure of two levels, which another module builds.
    """
    if not machine.is_automaton:
        return NotImplemented
    ring = machine.semiring

    def spelled(label: Label) -> Machine:
        if label.name is not None:
            return wfst.string(label.name, ring)
        parts = [wfst.symbol(Label(marks=label.marks), ring)]
        return wfst.union(*parts, *(_spellings(cube, ring) for cube in label.cubes))

    return wfst.substitute(machine, spelled)


def _spellings(cube: Cube, ring: Semiring) -> Machine:
    names = cube.names
    letters = wfst.symbol(Label([Cube(Names(names.ranges))]), ring)
    words = wfst.union(wfst.empty(ring), *(wfst.string(word, ring) for word in sorted(names.words)))
    if names.others:
        words = wfst.difference(wfst.repeat(wfst.symbol(ANY, ring), 2), words)
    spellings = wfst.union(letters, words)
    for test, outcome in cube.tests:
        if isinstance(test, Spelled) and test.attr is None:
            spellings = (wfst.intersect if outcome else wfst.difference)(spellings, test.machine)
    return spellings


def _spelling(machine: Machine) -> Machine:
    if not machine.is_automaton:
        hint = "Take one side of it with `,u` or `,l`."
        raise ScriptError("a spelling must be an automaton, not a transducer", hint)
    machine = wfst.unweighted(machine)
    # `.` is any one character here, while a longer symbol stands for its own characters.
    ring = machine.semiring

    def spelled(label: Label) -> Machine | None:
        if any(cube.names.others for cube in label.cubes):
            return None
        return explode(wfst.symbol(label, ring))

    return wfst.optimize(wfst.substitute(machine, spelled))


def compress(machine: Machine) -> Any:
    """`[A]`: one item for each path, with its labels joined and its attributes united.

    If the paths are too many to list, the result matches any item whose spelling A accepts.
    """
    if not machine.is_automaton:
        return NotImplemented
    ring, count = machine.semiring, wfst.path_count(machine)
    if any(label.marks for label in machine.labels):
        hint = "`[...]` can be the right side of a grammar's rule."
        raise ScriptError("'#' and '...' cannot be compressed here", hint)
    if count is None or count > _MOST_LISTED or not all(x.witness() for x in machine.labels):
        return wfst.symbol(Label.where(Spelled(None, _spelling(machine))), ring)
    joined = []
    for path in wfst.paths(machine):
        symbols = [label.witness() for label in path.upper]
        united: dict[str, list[str]] = {}
        for symbol in symbols:
            for attribute, values in symbol.attrs:
                united.setdefault(attribute, []).extend(values)
        label = Label.named("".join(symbol.label for symbol in symbols))
        for attribute, found in united.items():
            label &= Label.where(Has(attribute, found) if found else Defined(attribute))
        joined.append(wfst.weighted(wfst.symbol(label, ring), path.weight))
    return wfst.union(*joined) if joined else wfst.empty(ring)
