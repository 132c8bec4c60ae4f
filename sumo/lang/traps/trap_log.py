"""Collects the traps of a script, and leaves out those that a comment allows."""

import re
from collections.abc import Callable
from typing import NamedTuple

from sumo.errors import Place, report

KINDS = (
    *("wildcard", "range", "operator", "space", "apostrophe", "variable", "command"),
    *("characters", "label", "attribute", "value", "test", "feats"),
)
_ALLOW = re.compile(r"//.*?\bsumo: *allow\b *(\w*(?: *, *\w+)*)")


class Trap(NamedTuple):
    """`kind` is one of `KINDS`. The hint gives the spelling that was probably meant."""

    kind: str
    message: str
    hint: str
    place: Place

    def __str__(self) -> str:
        silence = f"If it is meant, end the line with: // sumo: allow {self.kind}"
        return report(self.message, f"{self.hint}\n{silence}".lstrip(), self.place)


class TrapLog:
    """`announce` is called on each trap as soon as it is found."""

    def __init__(self, announce: Callable[[Trap], None] = lambda trap: None) -> None:
        self.found: dict[tuple[str, Place], Trap] = {}
        self._announce = announce
        self._allowed: set[tuple[str, int, str]] = set()

    def read_comments(self, text: str, file: str, first_line: int = 1) -> None:
        """`// sumo: allow KIND` covers its own line, or the next line if it stands alone."""
        for number, line in enumerate(re.split(r"\r\n|\r|\n", text), first_line):
            if comment := _ALLOW.search(line):
                covered = number + line.lstrip().startswith("//")
                self._allowed |= {(file, covered, kind.strip()) for kind in comment[1].split(",")}

    def allows(self, trap: Trap) -> bool:
        return (trap.place.file, trap.place.line, trap.kind) in self._allowed

    def add(self, trap: Trap) -> None:
        if not self.allows(trap) and (trap.kind, trap.place) not in self.found:
            self.found[trap.kind, trap.place] = trap
            self._announce(trap)
