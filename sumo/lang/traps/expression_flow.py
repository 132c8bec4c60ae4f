"""Evaluates control expressions to sketches: the levels of documents, calls, and other data."""

from collections.abc import Mapping
from typing import Any

from sumo.errors import Place
from sumo.lang.interpreter.functions import BUILTIN_MODULES
from sumo.lang.interpreter.types import type_name
from sumo.lang.interpreter.values import text
from sumo.lang.syntax import tree
from sumo.lang.traps.demands import Asker, Demand
from sumo.lang.traps.sketches import (
    UNKNOWN_VALUE,
    BuiltinStep,
    Contents,
    Definition,
    DocumentSketch,
    LevelSketch,
    OneOf,
    Sketch,
    Variables,
    choices,
    one_of,
)
from sumo.lang.traps.step_flow import StepFlow
from sumo.lang.traps.summaries import CHOOSING_PATHS, NOTING
from sumo.lang.traps.vocabulary import (
    ANY_LABEL,
    ANYTHING,
    CHARACTERS,
    NOTHING,
    Labels,
    Vocabulary,
    united,
    vocabulary_of,
    with_attribute,
)

_APPLYING = ("apply", "identify", "rewrite", "later")
_MAKING_STEPS = (
    *("rewriting", "strict", "model", "connections"),
    *NOTING,
    *("attaching", "echoes", "matching"),
)
TEXT = Contents(ANY_LABEL, "text")


class ExpressionFlow(StepFlow):
    def __init__(self, lexicons: Mapping[Place, Vocabulary]) -> None:
        super().__init__(lexicons)
        self.edits = NOTHING
        """What code that changes items in place may have added to any level."""

    def items(self, graph: Sketch) -> Vocabulary:
        """The vocabulary of a graph or of a level."""
        match graph:
            case OneOf(graphs):
                return united(map(self.items, graphs))
            case LevelSketch(document, name):
                # A level that the script has not made may come with the input.
                return document.levels.get(name, ANYTHING) | self.edits
        return self.summaries.of_value(graph) | self.edits

    def value(self, node: tree.Node, variables: Variables) -> Sketch:
        match node:
            case tree.Constant(None):
                return Contents(NOTHING)
            case tree.Constant(constant):
                return sketch_of(constant, node.place)
            case tree.Name(name):
                if (found := variables.find(name)) is not None:
                    return found
                return BuiltinStep(name) if name in BUILTIN_MODULES else UNKNOWN_VALUE
            case tree.Regex(pattern):
                return self.spliced(pattern, variables)
            case tree.Call():
                return self._call(node, variables)
            case tree.Index(tree.Member(owner, "level"), index):
                return self._level(self.value(owner, variables), index, variables)
            case tree.Member(owner, name):
                return self._member(self.value(owner, variables), node)
            case tree.Index(owner, _):
                return self.part_of(self.value(owner, variables))
        parts = [self.value(child, variables) for child in node.children()]
        if isinstance(node, tree.AttributeOf) and holds_items(parts[0]):
            demand = Demand("attribute", node.name, node.place)
            self.demands.add(demand, Asker(node), self.items(parts[0]))
        if isinstance(node, tree.ArrayLiteral):
            listed = [part.strings for part in parts if isinstance(part, Contents)]
            if len(listed) == len(parts) and None not in listed:
                return Contents(
                    ANY_LABEL, "", tuple(s for strings in listed for s in strings or ())
                )
        return self._made_of(parts, self.summaries.of_node(node))

    def _made_of(self, parts: list[Sketch], more: Vocabulary = NOTHING) -> Contents:
        held = (self.items(p) if holds_items(p) else self.summaries.of_value(p) for p in parts)
        return Contents((ANY_LABEL | more | united(held))._replace(packed=frozenset()))

    def part_of(self, whole: Sketch) -> Contents:
        if holds_items(whole):
            return Contents(self.items(whole), "items")
        return self._made_of([whole])

    def _level(self, document: Sketch, index: tree.Node, variables: Variables) -> Sketch:
        if isinstance(document, DocumentSketch):
            if isinstance(index, tree.Constant) and isinstance(index.value, int):
                return LevelSketch(document, document.name_of(index.value))
            key = self.value(index, variables)
            if isinstance(key, Contents) and key.kind == "text" and key.strings:
                return LevelSketch(document, key.strings[0].text)
        return Contents(ANYTHING, "items")

    def _member(self, owner: Sketch, node: tree.Member) -> Sketch:
        if isinstance(owner, Variables):
            found = owner.find(node.name)
            return UNKNOWN_VALUE if found is None else found
        if node.name == "graph" and isinstance(owner, LevelSketch):
            return Contents(self.items(owner), "graph")
        if node.name in ("text", "str") and (holds_items(owner) or type(owner) is DocumentSketch):
            return TEXT
        part = self.part_of(owner)
        return part._replace(vocabulary=part.vocabulary | self.summaries.of_node(node))

    def _call(self, node: tree.Call, variables: Variables) -> Sketch:
        arguments = [self.value(argument, variables) for argument in node.arguments]
        match node.function:
            case tree.Member(owner, name) as member:
                receiver = self.value(owner, variables)
                if isinstance(receiver, Variables) or name not in BUILTIN_MODULES:
                    callee = self._member(receiver, member)
                else:
                    callee, arguments = BuiltinStep(name), [receiver, *arguments]
            case named:
                callee = self.value(named, variables)
                # As in `best = best(g)`, a variable that is no function does not hide a built-in.
                if holds_items(callee) and getattr(named, "name", "") in BUILTIN_MODULES:
                    callee = BuiltinStep(getattr(named, "name", ""))
        if isinstance(callee, BuiltinStep) and callee.call is None:
            return self._builtin_call(callee, arguments, node)
        result: Sketch | None = None
        for function in choices(callee):
            if isinstance(function, Definition) and _works_on_levels(function, arguments):
                result = one_of(result, self.call(function, arguments))
            else:
                result = one_of(result, self.unfollowed_call(function, arguments))
        return UNKNOWN_VALUE if result is None else result

    def unfollowed_call(self, function: Sketch, arguments: list[Sketch]) -> Sketch:
        result = self._made_of([function, *arguments])
        name = function.name if isinstance(function, BuiltinStep) else ""
        if name in ("", "add", "delete", "each"):
            if any(isinstance(argument, DocumentSketch | LevelSketch) for argument in arguments):
                self.edits |= result.vocabulary
            elif any(map(holds_items, arguments)):
                changes = self.summaries.of_value(function if name == "" else arguments[-1])
                self.edits |= changes._replace(labels=Labels.NONE, has_words=False)
        return result

    def _builtin_call(
        self, builtin: BuiltinStep, arguments: list[Sketch], node: tree.Call
    ) -> Sketch:
        match builtin.name, arguments:
            case name, [source, step] if name in _APPLYING:
                made = self.apply(step, self.items(source), name == "rewrite")
                self.summaries.levels |= made
                return Contents(made, "graph")
            case name, [source, *_] if name in (*CHOOSING_PATHS, "normalize") and holds_items(
                source
            ):
                return Contents(self.apply(builtin, self.items(source)), "graph")
            case name, _ if name in _MAKING_STEPS:
                return BuiltinStep(name, tuple(arguments), node)
            case "graph" | "sumo" as name, [
                Contents(kind="text" | "graph") | LevelSketch() as source
            ]:
                is_text = isinstance(source, Contents) and source.kind == "text"
                made = CHARACTERS if is_text else self.items(source)
                self.summaries.levels |= made
                if name == "graph":
                    return Contents(made, "graph")
                return DocumentSketch({"characters": made})
            case "paths", [source, *_] if holds_items(source):
                return self.part_of(source)
            case "read_text" | "read" | "prompt", _:
                return TEXT
            case "table", [rows] if any(isinstance(a, tree.ArrayLiteral) for a in node.arguments):
                return self._made_of([rows])._replace(kind="table")
            case "lexicon", [table, *_]:
                is_listed = isinstance(table, Contents) and table.kind == "table"
                made = self.summaries.of_value(table) if is_listed else ANYTHING
                if _lists_feats(node):
                    made |= with_attribute("feats", None, node.place)
                return Contents(made, "lexicon")
        return self.unfollowed_call(builtin, arguments)


def holds_items(value: Sketch) -> bool:
    """Whether a value is certainly a level, a graph, or a part of one."""
    if isinstance(value, OneOf):
        return any(map(holds_items, value.choices))
    is_graph = isinstance(value, Contents) and value.kind in ("graph", "items")
    return is_graph or isinstance(value, LevelSketch)


def _works_on_levels(function: Definition, arguments: list[Sketch]) -> bool:
    """Whether following a call can tell more than its summary does."""
    if any(holds_items(a) or isinstance(a, DocumentSketch | BuiltinStep) for a in arguments):
        return True
    parts = list(tree.walk(function.node))
    names = {part.name for part in parts if isinstance(part, tree.Name | tree.Member)}
    defines_grammar = any(isinstance(part, tree.Grammar | tree.Constraints) for part in parts)
    return defines_grammar or not names.isdisjoint((*_APPLYING, *_MAKING_STEPS))


def sketch_of(value: Any, place: Place) -> Contents:
    """The sketch of a constant, or of a value that the top level has computed."""
    kind = type_name(value)
    parts = value if kind == "array" else [value]
    if all(type(part) in (str, int, float) for part in parts):
        strings = tuple(tree.Symbol(text(part), place=place) for part in parts[:1000])
        return Contents(
            ANY_LABEL, "text" * (kind == "string"), strings if len(parts) <= 1000 else None
        )
    kinds = {"wfst": "pattern", "lexicon": "lexicon", "lookup": "lexicon"}
    return Contents(vocabulary_of(value), kinds.get(kind, ""))


def _lists_feats(call: tree.Call) -> bool:
    """Whether a call is `lexicon(table([{..., feats = ...}]))`."""
    match call.arguments:
        case (tree.Call(tree.Name("table"), (tree.ArrayLiteral(rows),)), *_):
            return any(isinstance(row, tree.StructLiteral) and "feats" in row.names for row in rows)
    return False
