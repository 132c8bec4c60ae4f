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
from sumo.lang.syntax import tree
from sumo.lang.syntax.assignments import updated
from sumo.lang.traps.case_variants import case_variants
from sumo.lang.traps.demands import Asker
from sumo.lang.traps.expression_flow import TEXT, ExpressionFlow, holds_items, sketch_of
from sumo.lang.traps.sketches import (
    UNKNOWN_VALUE,
    Contents,
    Definition,
    DocumentSketch,
    LevelSketch,
    Sketch,
    Variables,
    one_of,
    strings_of,
)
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
)

Files = Mapping[Path, tuple[tree.Node, ...]]
"""The statements of a script and of its imports, by real path."""
Values = Mapping[Place, Mapping[str, Any]]
"""For each top-level statement that has run, the values of the variables that it assigns."""

_CHANGING_ARRAYS = ("push", "unshift", "splice", "add")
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
    traps += case_variants(flow.settings.values(), flow.made)
    # A table of the user's own may be empty in this run, and its columns are then in no lexicon.
    filled = united(flow.summaries.of_node(cells) for cells in _filled_columns(files))
    promised = Vocabulary(values=filled.values - flow.made.values)
    seen = set()
    for trap, asker in flow.demands.unmet(promised, flow.made, set(variables.own)):
        # One warning is enough for a whole list of words or of values.
        key = trap.kind, trap.place if trap.kind in ("attribute", "test") else id(asker.pattern)
        if key not in seen and not log.allows(trap):
            seen.add(key)
            traps.append(trap)
    return sorted(traps, key=lambda trap: trap.place)


def _filled_columns(files: Files) -> Iterator[tree.Node]:
    for node in tree.walk(*(statement for file in files.values() for statement in file)):
        match node:
            case tree.Call(tree.Name("fill_columns") | tree.Member(_, "fill_columns"), (*_, cells)):
                yield cells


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


class LevelFlow(ExpressionFlow):
    def __init__(self, files: Files, values: Values) -> None:
        computed = (value for assigned in values.values() for value in assigned.values())
        super().__init__(lexicons_by_rule(v for v in computed if type_name(v) == "grammar"))
        self._files, self._values = files, values
        self._imported: dict[Path, Variables] = {}
        self._frames: list[_Frame] = []
        self._calling: list[Definition] = []
        self._options: dict[str, Sketch] = {}
        self._tests: list[tuple[tree.Test, Variables]] = []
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
            if isinstance(sketch, Contents) and sketch.strings is None and not holds_items(sketch):
                own[name] = sketch_of(value, statement.place)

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
                self.read_names(self._options[option], self.summaries.levels | self.edits)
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
                variables.own[name] = TEXT if is_text else self.part_of(whole)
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

        # An import under an `if` that did not hold was never read, and may even be missing.
        try:
            path = locate(node, Runtime())
        except SumoError:
            return
        if Path(os.path.realpath(path)) not in self._files:
            return
        imported = self.run_file(path)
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
            self.edits |= self.items(value)
        elif isinstance(target, tree.AttributeOf) or holds_items(owner):
            self.edits |= self.summaries.of_node(node) | (ANY_LABEL if member else NOTHING)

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
            self.edits = ANYTHING

    def call(self, function: Definition, arguments: list[Sketch]) -> Sketch:
        """Follow the body of a `defun`."""
        node = function.node
        if not isinstance(node, tree.Defun) or function in self._calling:
            return self.unfollowed_call(function, arguments)
        frame = _Frame(Variables(function.variables), node.body)
        for parameter, argument in zip(node.parameters, arguments, strict=False):
            is_text = parameter.type is None and strings_of(argument) is None
            self._assign(parameter.name, TEXT if is_text else argument, frame)
        self._calling.append(function)
        self._frames.append(frame)
        self._block(node.body, frame)
        self._frames.pop()
        self._calling.pop()
        return Contents(NOTHING) if frame.result is None else frame.result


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


def _packed_features(name: str, place: Place) -> Trap:
    message = (
        f"{name} is one attribute, so rules cannot test its features and CoNLL-U leaves them out"
    )
    hint = (
        "Did you mean an attribute for each feature, such as Gender and Number? To split the column"
        ' feats of a table t: import "std/feats.sumo"; and lexicon(t.convert(split_feats)).'
    )
    return Trap("feats", message, hint, place)
