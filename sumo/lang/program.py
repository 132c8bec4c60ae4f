"""Compiles a script to a `Program`, which the cache saves and whose `main` analyses a text."""

import os
import sys
import warnings
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sumo.errors import Place, ScriptError, SumoWarning
from sumo.lang.interpreter.fast_nodes import call, run_in_lockstep
from sumo.lang.interpreter.functions import NOWHERE, Function
from sumo.lang.interpreter.runtime import Fold, Progress, Runtime, ScriptTest
from sumo.lang.interpreter.scope import Code, Scope
from sumo.lang.interpreter.types import suggestion
from sumo.lang.shipped import is_shipped
from sumo.lang.syntax import tree
from sumo.lang.syntax.stack import make_room

if TYPE_CHECKING:
    from sumo.lang.incremental.reuse import Records

Functions = Mapping[str, Callable[..., Any]]


class Program:
    """A script whose top level has run.

    `dependencies` lists the files that the top level read or looked for. `-` is standard input.
    """

    def __init__(self, state: dict[str, Any]) -> None:
        self.path: str = state["path"]
        self.scope: Scope = state["scope"]
        self.options: dict[str, Any] = state["options"]
        self.params: dict[str, Any] = state["params"]
        self.dependencies: list[str] = state["dependencies"]
        self._tests: list[tuple[Code, str | None]] = state["tests"]
        self.warnings: list[str] = state.get("warnings", [])
        """The text of each warning on a trap that compiling gave."""
        self._has_warned = False

    @property
    def has_main(self) -> bool:
        return isinstance(self.scope.get("main"), Function)

    @cached_property
    def asks_wanted(self) -> bool:
        """Whether this script's own `main` calls `wanted`.

        If it does not, no level may be skipped: it may read one that an imported `main` builds.
        """
        return self.has_main and "wanted" in tree.names_in(self.scope["main"].node)

    @cached_property
    def tests(self) -> list[ScriptTest]:
        """The `test` statements of the script and of its imports, in order."""
        return [
            ScriptTest(node, code.scope, block)
            for code, block in self._tests
            for node in code.nodes
            if isinstance(node, tree.Test)
        ]

    def bind(self, functions: Functions) -> None:
        """Give a program that was loaded from a file its Python functions again."""
        self.scope.runtime.bind(functions)

    def warn(self) -> None:
        """Give the warnings of compiling again, if the program has come from a file."""
        if not self._has_warned:
            self._has_warned = True
            for message in self.warnings:
                warnings.warn(message, SumoWarning, stacklevel=1)

    def require_main(self) -> None:
        if not self.has_main:
            hint = "An analyzer defines `defun main(S : sumo) { ... }`."
            raise ScriptError("this script has no main", hint, Place(self.path))

    def run(self, document: Any) -> Any:
        """Call `main`, which fills the document. Gives the document, or one that `main` returns."""
        self.require_main()
        result = call(self.scope["main"], [document], NOWHERE)
        return result if type(result) is type(document) else document

    def run_together(self, documents: list[Any]) -> list[Any]:
        """Like `run` on each, but a statement of `main` is done on all before the next starts."""
        main = self.scope["main"]
        outcomes = run_in_lockstep(
            main.statements, [main.entered([document]) for document in documents]
        )
        return [
            outcome[0] if outcome and type(outcome[0]) is type(document) else document
            for document, outcome in zip(documents, outcomes, strict=True)
        ]

    def pattern(self, text: str, file: str = "<pattern>") -> Any:
        """The value of a pattern, which may use those variables of the script that were saved."""
        return _pattern(text, file, self.scope)

    def values(self) -> list[Any]:
        """All that `main` can reach: functions, grammars, lexicons and so on."""
        from sumo.lang.saving import values_reached

        return values_reached([self._main()])

    def _main(self) -> Code:
        return Code([tree.Name("main", place=NOWHERE)], self.scope)

    def state(self) -> dict[str, Any]:
        from sumo.lang.saving import reachable

        return {
            "path": self.path,
            "scope": self.scope,
            "options": self.options,
            "params": self.params,
            "dependencies": self.dependencies,
            "tests": self._tests,
            "warnings": self.warnings,
            "variables": reachable([self._main(), self._tests, self.params, self.options]),
        }

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Program":
        make_room()
        for scope, variables in state["variables"]:
            scope.update({sys.intern(name): value for name, value in dict(variables).items()})
        return cls(state)


def compile_script(
    path: str | os.PathLike[str],
    params: Mapping[str, Any] | None = None,
    functions: Functions | None = None,
    progress: Progress | None = None,
    on_read: Callable[[str], None] | None = None,
    fold: Fold | None = None,
    records: "Records | None" = None,
) -> Program:
    """Run a script's top level.

    `progress` gets the place of each statement, and a message or "". `on_read` gets the name of
    each dependency before it is read. `records` keep what each statement builds, for later runs.
    """
    from itertools import groupby

    from sumo.lang.incremental.reuse import Reuse
    from sumo.lang.toplevel import run_file

    runtime = Runtime()
    runtime.bind(functions or {})
    runtime.overrides, runtime.on_progress, runtime.on_read = params or {}, progress, on_read
    runtime.compiling, runtime.fold = True, fold
    runtime.modules |= fold.modules if fold else {}
    if fold:  # the user has seen the warnings when the script was first compiled
        from sumo.lang.traps.trap_finder import TrapFinder

        runtime.trap_finder = TrapFinder()
    if records:
        runtime.reuse = Reuse(runtime, records)
        # A shipped analyzer is judged only with its default parameters.
        runtime.seeks_traps = not (params and is_shipped(path))
    scope = run_file(Path(path), runtime)
    runtime.compiling, runtime.reuse = False, None
    if fold:
        # The script was checked before it was folded, and this run has skipped some of its files.
        runtime.params |= runtime.overrides
    elif runtime.seeks_traps:
        runtime.trap_finder.finish(Path(path), has_settings=bool(params))
    traps = runtime.trap_finder.traps if runtime.seeks_traps else []
    vars(runtime).pop("trap_finder", None)
    runtime.modules.clear()
    for name in sorted(runtime.overrides.keys() - runtime.params.keys()):
        known = f"It has: {', '.join(runtime.params)}." if runtime.params else "It has none."
        hint = suggestion(name, runtime.params, known)
        raise ScriptError(f"the script has no parameter '{name}'", hint, Place(str(path)))
    if isinstance(main := scope.get("main"), Function):
        check_main(main.node)
    tests = _chosen_tests(runtime, Path(path))
    groups = [list(g) for _, g in groupby(tests, lambda t: (id(t.scope), t.constraints))]
    program = Program(
        {
            "path": str(path),
            "scope": scope,
            "options": runtime.options,
            "params": runtime.params,
            "dependencies": runtime.dependencies,
            "tests": [(Code([t.node for t in g], g[0].scope), g[0].constraints) for g in groups],
            "warnings": list(map(str, traps)),
        }
    )
    program._has_warned = True
    return program


def _chosen_tests(runtime: Runtime, script: Path) -> list[ScriptTest]:
    """The tests of the files that `option tests` names, or else all of them."""
    if "tests" not in runtime.options:
        return runtime.tests
    named = {os.path.realpath(script.parent / name): name for name in runtime.options["tests"]}
    files = [os.path.realpath(test.node.place.file) for test in runtime.tests]
    for file in sorted(named.keys() - set(files)):
        problem = f"the option tests names {named[file]!r}, but no test comes from that file"
        raise ScriptError(problem, "A path starts from this script's folder.", Place(str(script)))
    return [test for test, file in zip(runtime.tests, files, strict=True) if file in named]


def check_main(node: tree.Defun) -> None:
    if [field.type and field.type.name for field in node.parameters] not in (["sumo"], ["any"]):
        hint = "Write `defun main(S : sumo) { ... }`."
        raise ScriptError("main takes one parameter, of type sumo", hint, node.place)


def regex(text: str, semiring: str = "tropical", variables: Mapping[str, Any] | None = None) -> Any:
    """The value of a pattern: a machine, unless it ties several levels into a structure.

    >>> regex("a:b/1 c*").lookdown("acc")
    [('bcc', 1.0)]
    """
    scope = Runtime(semiring).child()
    scope.update(variables or {})
    return _pattern(text, "<regex>", scope)


def _pattern(text: str, file: str, scope: Scope) -> Any:
    from sumo.lang.interpreter.patterns import finished
    from sumo.lang.syntax.parser import parse_pattern
    from sumo.lang.toplevel import check_entry

    node = parse_pattern(text, file)
    check_entry(node, text, scope)
    return finished(node, scope)
