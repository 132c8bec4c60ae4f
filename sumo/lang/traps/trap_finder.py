"""The entry point that compiling, `sumo check` and the shell share."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from sumo.lang.syntax import tree
from sumo.lang.traps.bare_names import BareNames, TypeOf, written_labels
from sumo.lang.traps.punctuation import punctuation_traps
from sumo.lang.traps.trap_log import Trap, TrapLog


class TrapFinder:
    """Looks for the traps of one script and its imports. `announce` gets each when it is found."""

    def __init__(self, announce: Callable[[Trap], None] = lambda trap: None) -> None:
        self.log = TrapLog(announce)
        self._announce = announce
        self._files: dict[Path, tuple[tree.Node, ...]] = {}
        self._names: dict[str, BareNames] = {}
        self._labels: set[str] = set()

    @property
    def traps(self) -> list[Trap]:
        return list(self.log.found.values())

    def start_file(self, path: Path, text: str, statements: tuple[tree.Node, ...]) -> None:
        self._files[Path(os.path.realpath(path))] = statements
        self.log.read_comments(text, str(path))
        self._labels |= written_labels(*statements)
        self._names[str(path)] = BareNames(statements, self._labels, whole=True)

    def check(self, node: tree.Node, type_of: TypeOf) -> None:
        """Check a top-level statement of a file, given the variables that are defined before it."""
        _check(node, self._names[node.place.file], type_of, self.log)

    def check_entry(self, node: tree.Node, text: str, line: int, type_of: TypeOf) -> None:
        """Check what was typed in the shell. Its place may repeat, so it has a log of its own."""
        log = TrapLog(self._announce)
        log.read_comments(text, node.place.file, line)
        self._labels |= written_labels(node)
        _check(node, BareNames((node,), self._labels, whole=False), type_of, log)

    def finish(self, script: Path, values: Mapping[Path, Mapping[str, Any]]) -> None:
        """Check the script as a whole. `values` has the variables of each file that has run."""
        from sumo.lang.traps.level_flow import Module, check_levels

        modules = {path: Module(nodes, values.get(path, {})) for path, nodes in self._files.items()}
        check_levels(script, modules, self.log)


def _check(node: tree.Node, names: BareNames, type_of: TypeOf, log: TrapLog) -> None:
    traps = list(names.traps(node, type_of))
    # The full stop of `load a.fst` or of `letters.vowel` is part of the same mistake.
    dotted = {t.place.line for t in traps if t.kind == "command" or "imported file" in t.message}
    traps += [t for t in punctuation_traps(node) if t.place.line not in dotted]
    for trap in sorted(traps, key=lambda trap: trap.place):
        log.add(trap)
