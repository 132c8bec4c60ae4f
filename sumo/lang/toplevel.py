"""Runs a script file, and the statements that only a top level may have, such as `import`."""

import os
import unicodedata
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sumo import wfst
from sumo.errors import Place, ScriptError
from sumo.formats.decoding import read_text
from sumo.lang.interpreter import registry
from sumo.lang.interpreter.runtime import Runtime, ScriptTest
from sumo.lang.interpreter.scope import Namespace, Scope
from sumo.lang.interpreter.types import describe, fits, mismatch, suggestion, type_name, written
from sumo.lang.shipped import shipped_folder
from sumo.lang.syntax import tree
from sumo.limits import exceeded, limit

if TYPE_CHECKING:
    from sumo.lang.traps.bare_names import TypeOf
    from sumo.lang.traps.trap_finder import TrapFinder

_BOOLEANS = {"true": True, "on": True, "yes": True, "false": False, "off": False, "no": False}


def read_script(path: Path | str) -> str:
    """The text of a script in NFC, the normal form of the texts that it will analyse."""
    return unicodedata.normalize("NFC", read_text(path, likely=("cp1252",)))


def parse_file(path: Path, finder: "TrapFinder") -> tuple[tree.Node, ...]:
    from sumo.lang.syntax.parser import parse_script

    text = read_script(path)
    statements = parse_script(text, str(path))
    finder.start_file(path, text, statements)
    return statements


def types_in(scope: Scope) -> "TypeOf":
    """Gives the type of each variable of a scope, for the warning on a forgotten `$`."""
    return lambda name: type_name(scope[name]) if scope.holder(name) is not None else None


def check_entry(node: tree.Node, text: str, scope: Scope, line: int = 1) -> None:
    """Warn of the traps in a statement or a pattern that was typed, and is in no script."""
    scope.runtime.trap_finder.check_entry(node, text, line, types_in(scope))


def run_file(path: Path, runtime: Runtime) -> Scope:
    """Run a file and give its variables. A file that has already run does not run again."""
    identity = Path(os.path.realpath(path))
    runtime.depend(path)
    if identity not in runtime.modules:
        check_cycle(identity, runtime.importing)
        scope, reads = runtime.child(), runtime.fold_reads
        runtime.importing.append(identity)
        try:
            _run_statements(path, scope)
        finally:
            runtime.importing.pop()
        runtime.modules[identity] = scope
        if runtime.fold and runtime.fold_reads == reads and _is_constant(scope):
            runtime.fold.modules[identity] = scope
    if runtime.fold and identity not in runtime.fold.modules:
        runtime.fold_reads += 1
    return runtime.modules[identity]


def _run_statements(path: Path, scope: Scope) -> None:
    runtime = scope.runtime
    if runtime.reuse is None:
        for node in parse_file(path, runtime.trap_finder):
            _run_checked(node, scope, partial(scope.execute, [node]))
        return
    text = read_script(path)
    statements = runtime.reuse.statements(path, text, scope)
    if runtime.seeks_traps:
        runtime.trap_finder.start_file(path, text, tuple(s.node for s in statements))
    for statement in statements:
        if runtime.seeks_traps:
            _run_checked(statement.node, scope, partial(runtime.reuse.execute, statement))
        else:
            runtime.progress(Place(str(path), statement.line))
            runtime.reuse.execute(statement)


def _run_checked(node: tree.Node, scope: Scope, run: Callable[[], None]) -> None:
    runtime = scope.runtime
    runtime.progress(node.place)
    runtime.trap_finder.check(node, types_in(scope))
    run()
    runtime.trap_finder.note_values(node, scope)


def _is_constant(scope: Scope) -> bool:
    """An array, a struct or a set could be changed by a script that imports it."""
    return {"array", "struct", "set"}.isdisjoint(map(type_name, scope.values()))


def check_cycle(identity: Path, importing: list[Path]) -> None:
    if identity in importing:
        cycle = " -> ".join(
            path.name for path in [*importing[importing.index(identity) :], identity]
        )
        hint = "Move what they both need into a third file."
        raise ScriptError(f"these files import each other: {cycle}", hint)
    if len(importing) > limit("nesting"):
        raise exceeded("nesting", "the depth of imports")


def locate(node: tree.Import, runtime: Runtime) -> Path:
    """The file of an import: beside the importing script, or else among the shipped ones."""
    folders = Path(node.place.file).parent, shipped_folder()
    for folder in folders:
        path = folder / node.path
        if os.path.isfile(path):  # noqa: PTH113 (Path's raises on an overlong name)
            return path
        runtime.depend(path)
    known = [*folders[0].glob("*.sumo"), *folders[1].glob("*/*.sumo")]
    names = [
        path.name if path.parent == folders[0] else "/".join(path.parts[-2:]) for path in known
    ]
    hint = "A path starts from this script's folder, or from the shipped grammars."
    raise ScriptError(f"cannot find {node.path!r}", suggestion(node.path, names, hint), node.place)


def misplaced(node: tree.Node) -> ScriptError:
    keyword = type(node).__name__.lower()
    return ScriptError(f"{keyword} belongs at the top level of a script", "", node.place)


def execute(node: tree.Node, scope: Scope) -> None:
    runtime = scope.runtime
    if isinstance(node, tree.Constraints):
        compile_constraints = registry.load("sumo.lang.grammars.negative:compile_constraints")
        scope.assign(node.name, compile_constraints(node, scope))
        if runtime.compiling:
            runtime.tests += [ScriptTest(test, scope, node.name) for test in node.tests]
        return
    if not scope.is_top_level:
        raise misplaced(node)
    match node:
        case tree.Import(path, alias):
            imported = run_file(locate(node, runtime), runtime)
            if alias:
                scope[alias] = Namespace(imported, path)
            else:
                scope.update((name, value) for name, value in imported.items() if name != "main")
        case tree.Param(name, default):
            value = scope.evaluate(default)
            if name in runtime.overrides:
                value = _parameter(name, runtime.overrides[name], value)
            scope[name] = runtime.params[name] = value
        case tree.Option(name, value):
            _option(node, scope.evaluate(value), runtime)
        case tree.Test():
            runtime.tests.append(ScriptTest(node, scope))


def option_type(name: str, place: Place) -> Any:
    if name not in registry.OPTIONS:
        hint = suggestion(name, registry.OPTIONS, f"There are: {', '.join(registry.OPTIONS)}.")
        raise ScriptError(f"there is no option '{name}'", hint, place)
    return written(registry.OPTIONS[name])


def check_choice(option: str, value: Any) -> None:
    if option == "chunk" and value not in ("paragraph", "line", "file"):
        raise ScriptError(f"there is no chunk {value!r}", "Choose paragraph, line or file.")
    if option == "semiring":
        wfst.semiring(value)


def _option(node: tree.Option, value: Any, runtime: Runtime) -> None:
    if not fits(value, kind := option_type(node.name, node.place)):
        raise mismatch(f"the option {node.name}", kind, value)
    check_choice(node.name, value)
    if len(runtime.importing) <= 1:
        runtime.options[node.name] = value
        if node.name == "semiring":
            runtime.semiring = value


def _parameter(name: str, given: Any, default: Any) -> Any:
    """A value from `--set` or from Python, in the type of the parameter's default."""
    from sumo.lang.library.numbers import number

    value = os.fspath(given) if isinstance(given, os.PathLike) else given
    kind = type_name(default)
    if isinstance(value, str) and kind == "number":
        value = number(value)
    elif isinstance(value, str) and kind == "boolean":
        value = _BOOLEANS.get(value.lower())
    elif isinstance(value, str) and kind == "array":
        parts = value.split(",") if value else []
        value = [_parameter(name, part, default[0]) for part in parts] if default else parts
    if default is not None and type_name(value) != kind:
        hint = "Give true or false." if kind == "boolean" else ""
        raise ScriptError(f"the parameter {name} is {describe(default)}, not {given!r}", hint)
    return value
