"""Follows a script from its first line to the end of `main`, to find patterns that match nothing.

This is an abstract interpretation. It runs the control language on sketches in place of values,
and a graph is sketched by its vocabulary. Both branches of an `if` are taken, and a loop goes round
twice. Whatever it cannot follow can be anything, so it stays silent rather than guess.

`sumo check` gives it the text alone. After the top level has run, it also gets the values of the
top-level variables, and so knows the attributes of lexicons that were read from files.
"""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sumo.errors import Place, SumoError
from sumo.lang.interpreter.functions import BUILTIN_MODULES
from sumo.lang.interpreter.runtime import Runtime
from sumo.lang.interpreter.types import type_name
from sumo.lang.interpreter.values import text
from sumo.lang.syntax import tree
from sumo.lang.syntax.assignments import updated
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
    strings_of,
)
from sumo.lang.traps.step_flow import StepFlow
from sumo.lang.traps.summaries import CHOOSING_PATHS
from sumo.lang.traps.trap_log import Trap, TrapLog
from sumo.lang.traps.vocabulary import (
    ANY_LABEL,
    ANYTHING,
    CHARACTERS,
    NOTHING,
    Labels,
    Vocabulary,
    lexicons_by_rule,
    united,
    vocabulary_of,
    with_attribute,
)

Files = Mapping[Path, tuple[tree.Node, ...]]
"""The statements of a script and of its imports, by real path."""
Values = Mapping[Place, Mapping[str, Any]]
"""For each top-level statement that has run, the values of the variables that it assigns."""

_APPLYING = ("apply", "identify", "rewrite")
_MAKING_STEPS = (
    *("rewriting", "strict", "model", "connections"),
    *("homographs", "attaching", "echoes", "matching"),
)
_CHANGING_ARRAYS = ("push", "unshift", "splice", "add")
_TEXT = Contents(ANY_LABEL, "text")
_MOST_STATEMENTS = 20_000
"""Nested loops and calls multiply the work. Past this, the script is left unchecked."""


class _TooLong(Exception):
    pass


def level_traps(script: Path, files: Files, values: Values, log: TrapLog) -> list[Trap]:
    """The traps of a script that the log's comments do not allow, in the order of their places."""
    flow = LevelFlow(files, values)
    try:
        variables = flow.run_file(script)
        traps = flow.run_main(variables, script.parent)
    except (_TooLong, RecursionError):
        return []
    seen = set()
    for trap, asker in flow.demands.unmet(flow.made, set(variables.own)):
        # One warning is enough for a whole list of words or of values.
        key = trap.kind, trap.place if trap.kind in ("attribute", "test") else id(asker.pattern)
        if key not in seen and not log.allows(trap):
            seen.add(key)
            traps.append(trap)
    return sorted(traps, key=lambda trap: trap.place)


class _Frame:
    """The run of one file or of one call."""

    def __init__(self, variables: Variables, statements: tuple[tree.Node, ...]) -> None:
        self.variables = variables
        self.result: Sketch | None = None
        self.is_unsure = False
        """Whether the current statement may be skipped, so that earlier values may remain."""
        self.reassigned = updated(statements)
        """The variables that a function may assign to at any time."""
        self.unstable = _changed_in_place(statements)


class LevelFlow(StepFlow):
    def __init__(self, files: Files, values: Values) -> None:
        computed = (value for assigned in values.values() for value in assigned.values())
        super().__init__(lexicons_by_rule(v for v in computed if type_name(v) == "grammar"))
        self._files, self._values = files, values
        self._imported: dict[Path, Variables] = {}
        self._frames: list[_Frame] = []
        self._calling: list[Definition] = []
        self._options: dict[str, Sketch] = {}
        self._tests: list[tuple[tree.Test, Variables]] = []
        self._edits = NOTHING
        """What code that changes items in place may have added to any level."""
        self._statements = 0

    def run_file(self, path: Path) -> Variables:
        identity = Path(os.path.realpath(path))
        if identity not in self._imported:
            statements = self._files[identity]
            frame = _Frame(self._imported.setdefault(identity, Variables()), statements)
            self._frames.append(frame)
            for statement in statements:
                self._block((statement,), frame)
                self._take_values(statement, frame)
            self._frames.pop()
        return self._imported[identity]

    def _take_values(self, statement: tree.Node, frame: _Frame) -> None:
        """Data that the statement has really computed is known better than from the text."""
        own = frame.variables.own
        for name, value in self._values.get(statement.place, {}).items():
            sketch = own.get(name)
            if name in frame.reassigned or isinstance(statement, tree.Param):
                continue
            if isinstance(sketch, Contents) and sketch.strings is None and not _holds_items(sketch):
                own[name] = _sketch_of(value, statement.place)

    def run_main(self, variables: Variables, folder: Path) -> list[Trap]:
        """Follow `main`, then the tests. Gives the traps in what the writers will get."""
        if not isinstance(main := variables.find("main"), Definition):
            return []
        document = DocumentSketch()
        self.summaries.levels |= CHARACTERS
        result = self.call(main, [document])
        if result not in (document, Contents(NOTHING)):
            return []
        words = self._word_level(document)
        chosen = {os.path.realpath(folder / name) for name in self._option("tests")}
        for test, scope in self._tests:
            if "tests" in self._options and os.path.realpath(test.place.file) not in chosen:
                continue
            level = self.items(LevelSketch(document, test.level or words))
            self.read(test.pattern, scope, level, Asker(test.pattern, test))
        for option in "misc", "joined":
            if option in self._options:
                self.read_names(self._options[option], self.summaries.levels | self._edits)
        claimed = [name for option in ("misc", "joined", "hidden") for name in self._option(option)]
        packed = document.levels[words].packed
        return [_packed_features(name, place) for name, place in packed if name not in claimed]

    def _option(self, name: str) -> list[str]:
        return (strings_of(self._options[name]) or []) if name in self._options else []

    def _word_level(self, document: DocumentSketch) -> str:
        words, *others = ((self._option(r) or [r])[0] for r in ("words", "sentences", "entities"))
        free = [name for name in document.levels if name not in others]
        return words if words in document.levels else (free or list(document.levels))[-1]

    # Statements

    def _block(self, nodes: tuple[tree.Node, ...], frame: _Frame) -> None:
        for node in nodes:
            self._statements += 1
            if self._statements > _MOST_STATEMENTS:
                raise _TooLong
            self._statement(node, frame)

    @contextmanager
    def _perhaps(self, frame: _Frame) -> Iterator[None]:
        was_unsure, frame.is_unsure = frame.is_unsure, True
        yield
        frame.is_unsure = was_unsure or frame.result is not None

    def _statement(self, node: tree.Node, frame: _Frame) -> None:
        variables = frame.variables
        match node:
            case tree.Assign(tree.Name(name), value):
                self._assign(name, self.value(value, variables), frame)
            case tree.Define(name, pattern):
                self._assign(name, self.spliced(pattern, variables), frame)
            case tree.Grammar(name) | tree.Constraints(name):
                self._assign(name, Definition(node, variables.frozen_for(node)), frame)
                # After a `forbid`, a test also looks at earlier graphs, and fails if it is idle.
                tests = getattr(node, "tests", ())
                self._tests += [(test, variables) for test in tests if test.rule is None]
            case tree.Defun(name):
                self._assign(name, Definition(node, variables), frame)
            case tree.Deftype(name, kind):
                variables.own[name] = Contents(self.summaries.of_code([kind], variables))
            case tree.Declare(names):
                # Any function may assign to a declared variable.
                variables.own |= dict.fromkeys(names, UNKNOWN_VALUE)
                frame.reassigned.update(names)
                if node.value:
                    self._assign(names[0], self.value(node.value, variables), frame)
            case tree.Param(name):
                variables.own[name] = Contents(ANY_LABEL)
            case tree.Option(name, value) if len(self._frames) == 1:
                self._options[name] = self.value(value, variables)
            case tree.Test():
                self._tests.append((node, variables))
            case tree.Import():
                self._import(node, frame)
            case tree.Assign():
                self._change(node, variables)
            case tree.Evaluate(value):
                self.value(value, variables)
            case tree.Jump("return", value):
                result = self.value(value, variables) if value else Contents(NOTHING)
                frame.result = one_of(frame.result, result)
            case tree.If(condition, then, otherwise):
                self.value(condition, variables)
                with self._perhaps(frame):
                    self._block(then + otherwise, frame)
            case tree.Foreach(name, values, body):
                whole = self.value(values, variables)
                is_text = isinstance(whole, Contents) and whole.strings is not None
                variables.own[name] = _TEXT if is_text else self._part_of(whole)
                with self._perhaps(frame):
                    self._block(body * 2, frame)
            case tree.Loop(start, _, step, body):
                with self._perhaps(frame):
                    self._block(tuple(filter(None, (start, *body, step, *body))), frame)

    def _assign(self, name: str, value: Sketch, frame: _Frame) -> None:
        if isinstance(value, Contents) and value.kind != "graph":
            may_grow = name in frame.unstable and not value.kind
            value = UNKNOWN_VALUE if may_grow or name in frame.reassigned else value
        own = frame.variables.own
        own[name] = one_of(own.get(name), value) if frame.is_unsure else value

    def _import(self, node: tree.Import, frame: _Frame) -> None:
        from sumo.lang.toplevel import locate

        try:
            imported = self.run_file(locate(node, Runtime()))
        except (SumoError, KeyError):  # it is missing, or its `if` did not hold
            return
        if node.alias:
            frame.variables.own[node.alias] = imported
            return
        own = frame.variables.own
        for name, value in imported.own.items():
            if name != "main":
                own[name] = one_of(own.get(name), value) if frame.is_unsure else value

    def _change(self, node: tree.Assign, variables: Variables) -> None:
        """An assignment to a member, an attribute or an element."""
        target = node.target
        value, owner = (self.value(part, variables) for part in (node.value, target.children()[0]))
        member = target.name if isinstance(target, tree.Member) else ""
        if member == "graph" and isinstance(owner, LevelSketch):
            self._set_level(owner, self.items(value))
        elif member == "name" and isinstance(owner, LevelSketch):
            self._rename_level(owner, strings_of(value))
        elif member == "graph":
            self._edits |= self.items(value)
        elif isinstance(target, tree.AttributeOf) or _holds_items(owner):
            self._edits |= self.summaries.of_node(node) | (ANY_LABEL if member else NOTHING)

    def _set_level(self, level: LevelSketch, made: Vocabulary) -> None:
        if level.name in ("tokens", "words") and made.labels >= Labels.TEXT:
            made = made._replace(has_words=True)
        if any(frame.is_unsure for frame in self._frames):
            made |= level.document.levels.get(level.name, NOTHING)
        level.document.levels[level.name] = made
        self.summaries.levels |= made

    def _rename_level(self, level: LevelSketch, names: list[str] | None) -> None:
        """The level is kept under both names, which would shift the numbers of later ones."""
        levels = level.document.levels
        if names and level.name in levels:
            renamed = {names[0] if name == level.name else name: v for name, v in levels.items()}
            level.document.levels = renamed
        else:
            self._edits = ANYTHING

    # Expressions

    def items(self, graph: Sketch) -> Vocabulary:
        """The vocabulary of a graph or of a level."""
        match graph:
            case OneOf(graphs):
                return united(map(self.items, graphs))
            case LevelSketch(document, name):
                # A level that the script has not made may come with the input.
                return document.levels.get(name, ANYTHING) | self._edits
        return self.summaries.of_value(graph) | self._edits

    def value(self, node: tree.Node, variables: Variables) -> Sketch:
        match node:
            case tree.Constant(None):
                return Contents(NOTHING)
            case tree.Constant(constant):
                return _sketch_of(constant, node.place)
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
                return self._part_of(self.value(owner, variables))
        parts = [self.value(child, variables) for child in node.children()]
        if isinstance(node, tree.AttributeOf) and _holds_items(parts[0]):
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
        held = (self.items(p) if _holds_items(p) else self.summaries.of_value(p) for p in parts)
        return Contents((ANY_LABEL | more | united(held))._replace(packed=frozenset()))

    def _part_of(self, whole: Sketch) -> Contents:
        if _holds_items(whole):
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
        if node.name in ("text", "str") and (_holds_items(owner) or type(owner) is DocumentSketch):
            return _TEXT
        part = self._part_of(owner)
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
                if _holds_items(callee) and getattr(named, "name", "") in BUILTIN_MODULES:
                    callee = BuiltinStep(getattr(named, "name", ""))
        if isinstance(callee, BuiltinStep) and callee.call is None:
            return self._builtin_call(callee, arguments, node)
        result: Sketch | None = None
        for function in choices(callee):
            if isinstance(function, Definition) and _works_on_levels(function, arguments):
                result = one_of(result, self.call(function, arguments))
            else:
                result = one_of(result, self._unfollowed_call(function, arguments))
        return UNKNOWN_VALUE if result is None else result

    def call(self, function: Definition, arguments: list[Sketch]) -> Sketch:
        """Follow the body of a `defun`."""
        node = function.node
        if not isinstance(node, tree.Defun) or function in self._calling:
            return self._unfollowed_call(function, arguments)
        frame = _Frame(Variables(function.variables), node.body)
        for parameter, argument in zip(node.parameters, arguments, strict=False):
            is_text = parameter.type is None and strings_of(argument) is None
            self._assign(parameter.name, _TEXT if is_text else argument, frame)
        self._calling.append(function)
        self._frames.append(frame)
        self._block(node.body, frame)
        self._frames.pop()
        self._calling.pop()
        return Contents(NOTHING) if frame.result is None else frame.result

    def _unfollowed_call(self, function: Sketch, arguments: list[Sketch]) -> Sketch:
        result = self._made_of([function, *arguments])
        name = function.name if isinstance(function, BuiltinStep) else ""
        if name in ("", "add", "delete", "each"):
            if any(isinstance(argument, DocumentSketch | LevelSketch) for argument in arguments):
                self._edits |= result.vocabulary
            elif any(map(_holds_items, arguments)):
                changes = self.summaries.of_value(function if name == "" else arguments[-1])
                self._edits |= changes._replace(labels=Labels.NONE, has_words=False)
        return result

    def _builtin_call(
        self, builtin: BuiltinStep, arguments: list[Sketch], node: tree.Call
    ) -> Sketch:
        match builtin.name, arguments:
            case name, [source, step] if name in _APPLYING:
                made = self.apply(step, self.items(source), name == "rewrite")
                self.summaries.levels |= made
                return Contents(made, "graph")
            case name, [source, *_] if name in (*CHOOSING_PATHS, "normalize") and _holds_items(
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
            case "paths", [source, *_] if _holds_items(source):
                return self._part_of(source)
            case "read_text" | "read" | "prompt", _:
                return _TEXT
            case "lexicon", [table, *_]:
                made = self.summaries.of_value(table)
                if _lists_feats(node):
                    made |= with_attribute("feats", None, node.place)
                return Contents(made, "lexicon")
        return self._unfollowed_call(builtin, arguments)


def _holds_items(value: Sketch) -> bool:
    """Whether a value is certainly a level, a graph, or a part of one."""
    if isinstance(value, OneOf):
        return any(map(_holds_items, value.choices))
    is_graph = isinstance(value, Contents) and value.kind in ("graph", "items")
    return is_graph or isinstance(value, LevelSketch)


def _works_on_levels(function: Definition, arguments: list[Sketch]) -> bool:
    """Whether following a call can tell more than its summary does."""
    if any(_holds_items(a) or isinstance(a, DocumentSketch | BuiltinStep) for a in arguments):
        return True
    parts = list(tree.walk(function.node))
    names = {part.name for part in parts if isinstance(part, tree.Name | tree.Member)}
    defines_grammar = any(isinstance(part, tree.Grammar | tree.Constraints) for part in parts)
    return defines_grammar or not names.isdisjoint((*_APPLYING, *_MAKING_STEPS))


def _changed_in_place(statements: tuple[tree.Node, ...]) -> set[str]:
    """The variables whose arrays or structs may come to hold more than they were given."""
    changed: list[tree.Node] = []
    for node in tree.walk(*statements):
        match node:
            case tree.Assign(tree.Name(), tree.Name() as aliased):
                changed.append(aliased)
            case tree.Assign(tree.Name()):
                pass
            case tree.Assign(target):
                changed.append(target.children()[0])
            case tree.Call(tree.Member(owner, name)) if name in _CHANGING_ARRAYS:
                changed.append(owner)
            case tree.Call(tree.Name(name), arguments) if name in _CHANGING_ARRAYS:
                changed += arguments[:1]
            case tree.Call(tree.Name(name) | tree.Member(_, name), arguments):
                if name not in BUILTIN_MODULES:
                    changed += [a for a in arguments if isinstance(a, tree.Name)]
    return tree.names_in(*changed)


def _sketch_of(value: Any, place: Place) -> Contents:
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


def _packed_features(name: str, place: Place) -> Trap:
    message = (
        f"{name} is one attribute, so rules cannot test its features and CoNLL-U leaves them out"
    )
    hint = (
        "Did you mean an attribute for each feature, such as Gender and Number? To split the column"
        ' feats of a table t: import "std/feats.sumo"; and lexicon(t.convert(split_feats)).'
    )
    return Trap("feats", message, hint, place)
