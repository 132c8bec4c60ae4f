"""The errors and warnings of `sumo check`, for scripts that are being edited. Nothing is run."""

from collections.abc import Collection, Iterator
from copy import copy
from pathlib import Path
from typing import NamedTuple

from sumo.errors import Place, SumoError
from sumo.lang.checker import check_script
from sumo.lang.syntax import tree
from sumo.lang.traps.trap_finder import TrapFinder
from sumo.view.editor.buffers import Buffers, Script, identity
from sumo.view.editor.definitions import Names


class Problem(NamedTuple):
    """A warning has the `kind` of its trap. An import's `cause` is an error in another file."""

    message: str
    place: Place
    kind: str | None = None
    cause: Place | None = None


def problems(
    buffers: Buffers, functions: Collection[str]
) -> Iterator[tuple[Script, list[Problem]]]:
    """Those of each open script. A part of an analyzer is checked with the whole of it."""
    names, checked = Names(buffers), {}
    for script in list(buffers.open.values()):
        whole = names.analyzer_of(script).path
        if whole not in checked:
            checked[whole] = _check(buffers, functions, whole)
        found, reached = checked[whole]
        if script.path not in reached:  # an error stopped the check before it came to this file
            found, _ = _check(buffers, functions, script.path)
        own = [problem for problem in found if identity(problem.place.file) == script.path]
        yield script, own + list(_in_imports(names, script, found))


def _check(
    buffers: Buffers, functions: Collection[str], path: Path
) -> tuple[list[Problem], set[Path]]:
    reached, finder = set(), TrapFinder()

    def parse(file: Path, finder: TrapFinder) -> tuple[tree.Node, ...]:
        script = buffers.script(file)
        reached.add(script.path)
        if isinstance(parsed := script.parsed, SumoError):
            raise copy(parsed)
        finder.start_file(script.path, script.text, parsed)
        return parsed

    errors = check_script(path, functions, finder, parse)
    found = [Problem(_joined(e.message, e.hint), e.place or Place(str(path))) for e in errors]
    for trap in sorted(finder.traps, key=lambda trap: trap.place):
        silence = f"If it is meant, end the line with: // sumo: allow {trap.kind}"
        found.append(Problem(_joined(trap.message, trap.hint, silence), trap.place, trap.kind))
    return found, reached


def _in_imports(names: Names, script: Script, found: list[Problem]) -> Iterator[Problem]:
    """The first error behind each import, shown on the import."""
    errors = [problem for problem in found if problem.kind is None]
    for node in script.statements if errors else ():
        if isinstance(node, tree.Import) and (imported := names.imported(node)):
            files = {other.path for other in names.reached(imported)} - {script.path}
            if error := next((e for e in errors if identity(e.place.file) in files), None):
                where = f"{Path(error.place.file).name}:{error.place.line}"
                yield Problem(f"{where}: {error.message}", node.place, None, error.place)


def _joined(*lines: str) -> str:
    return "\n".join(filter(None, lines))
