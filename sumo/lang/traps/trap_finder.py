"""The entry point that compiling, `sumo check` and the shell share."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from sumo.errors import Place
from sumo.lang.interpreter.types import type_name
from sumo.lang.shipped import is_shipped
from sumo.lang.syntax import tree
from sumo.lang.syntax.assignments import assigned
from sumo.lang.traps.bare_names import BareNames, TypeOf, all_names_defined, written_labels
from sumo.lang.traps.level_flow import level_traps
from sumo.lang.traps.punctuation import punctuation_traps
from sumo.lang.traps.trap_log import Trap, TrapLog


class TrapFinder:
    """Looks for the traps of one script and its imports. `announce` gets each when it is found."""

    def __init__(self, announce: Callable[[Trap], None] = lambda trap: None) -> None:
        self.log = TrapLog(announce)
        self._announce = announce
        self._files: dict[Path, tuple[tree.Node, ...]] = {}
        self._names: dict[str, BareNames] = {}
        self._values: dict[Place, dict[str, Any]] = {}
        self._labels: set[str] = set()
        self._own: set[str] = set()

    @property
    def traps(self) -> list[Trap]:
        return list(self.log.found.values())

    def start_file(self, path: Path, text: str, statements: tuple[tree.Node, ...]) -> None:
        self._files[Path(os.path.realpath(path))] = statements
        self.log.read_comments(text, str(path))
        self._labels |= written_labels(*statements)
        own = all_names_defined(*statements)
        if not is_shipped(path):
            self._own |= own
            own = self._own
        self._names[str(path)] = BareNames(statements, self._labels, own, whole=True)

    def check(self, node: tree.Node, type_of: TypeOf) -> None:
        """Check a top-level statement of a file, given the variables that are defined before it."""
        _check(node, self._names[node.place.file], type_of, self.log)

    def check_entry(self, node: tree.Node, text: str, line: int, type_of: TypeOf) -> None:
        """Check what was typed in the shell. Its place may repeat, so it has a log of its own."""
        log = TrapLog(self._announce)
        log.read_comments(text, node.place.file, line)
        self._labels |= written_labels(node)
        self._own |= all_names_defined(node)
        _check(node, BareNames((node,), self._labels, self._own, whole=False), type_of, log)

    def note_values(self, statement: tree.Node, variables: Mapping[str, Any]) -> None:
        """Keep what a top-level statement has just assigned. Of a table, the columns will do."""
        values = {name: variables[name] for name in assigned((statement,)) if name in variables}
        self._values[statement.place] = {
            name: dict.fromkeys(value.names) if type_name(value) == "table" else value
            for name, value in values.items()
        }

    def finish(self, script: Path, has_settings: bool = False) -> None:
        """Check the script as a whole, once all its statements have been seen.

        A shipped file may have rules for more than this script makes, and is not the user's to
        edit. So it is judged only as a part of the analyzer that its folder is named after, and
        only with that analyzer's default parameters.
        """
        script_path = Path(os.path.realpath(script))
        is_analyzer = script_path.stem == script_path.parent.name and not has_settings
        for trap in level_traps(script, self._files, self._values, self.log):
            file = Path(os.path.realpath(trap.place.file))
            is_part = is_analyzer and is_shipped(script) and file.is_relative_to(script_path.parent)
            if is_part or not is_shipped(file):
                self.log.add(trap)


def _check(node: tree.Node, names: BareNames, type_of: TypeOf, log: TrapLog) -> None:
    traps = list(names.traps(node, type_of))
    # The full stop of `load a.fst` or of `letters.vowel` is part of the same mistake.
    dotted = {t.place.line for t in traps if t.kind == "command" or "imported file" in t.message}
    traps += [t for t in punctuation_traps(node) if t.place.line not in dotted]
    for trap in sorted(traps, key=lambda trap: trap.place):
        log.add(trap)
