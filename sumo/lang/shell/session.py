"""Groups the shell's lines into entries, each a command or a whole statement, and runs them."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from sumo.errors import Place, SumoError
from sumo.lang.interpreter.functions import blame
from sumo.lang.interpreter.runtime import Runtime
from sumo.lang.interpreter.values import literal
from sumo.lang.shell.machine_commands import COMMANDS, CommandLine, Workspace
from sumo.lang.syntax import tree
from sumo.lang.syntax.parser import parse_script
from sumo.lang.syntax.scanner import STRING, Unfinished
from sumo.lang.toplevel import check_cycle, check_entry, read_script

INPUT = "<shell>"
_FIRST_WORD = re.compile(r"\s*(import\s+wfs[at]|\w+)(?=[\s;(\"'$]|$)")
# After the name of a command, this shows a statement: `name = 1;` or `reverse(a);`.
_AS_STATEMENT = re.compile(r"\s*=|\s*[,:].*;\s*$|\(.*;\s*$")
_BRACKET = re.compile(rf"{STRING}|//.*|\\.|([({{])|([)}}])")
_ELSE = re.compile(r"\s*else\b")
_ALWAYS_PARSED = 20
"""Past this many lines, an entry is parsed again only when its brackets have closed."""


def command_in(text: str) -> tuple[str, int] | None:
    """The command that a line starts with, and where its arguments start."""
    found = _FIRST_WORD.match(text)
    if found and (name := " ".join(found[1].split())) in COMMANDS:
        return None if _AS_STATEMENT.match(text, found.end()) else (name, found.end())
    return None


def is_complete(text: str) -> bool:
    """Whether the shell should stop reading: the entry is whole, or already has a syntax error."""
    try:
        if not command_in(text):
            parse_script(text, last_semicolon=True)
    except SumoError as error:
        return not isinstance(error, Unfinished)
    return True


class Lines:
    """Numbered lines of input, from which one can be put back."""

    def __init__(self, lines: Iterable[str], file: str) -> None:
        self.file = file
        self.number = 0
        self._lines = iter(lines)
        self._returned: list[str] = []

    def read(self) -> str | None:
        line = self._returned.pop() if self._returned else next(self._lines, None)
        self.number += line is not None
        return line and line.rstrip("\r\n")

    def unread(self, line: str) -> None:
        self._returned.append(line)
        self.number -= 1

    def entry(self) -> tuple[str, int] | None:
        """The next command or whole statement, and the number of its first line."""
        held: list[str] = []
        depth, first = 0, self.number + 1
        while (line := self.read()) is not None:
            held.append(line)
            depth += sum(len(opens) - len(closes) for opens, closes in _BRACKET.findall(line))
            may_end = len(held) <= _ALWAYS_PARSED or (depth <= 0 and (";" in line or "}" in line))
            if may_end and is_complete(text := "\n".join(held)) and not self._continues(text):
                break
        return ("\n".join(held), first) if held else None

    def _continues(self, text: str) -> bool:
        """Whether the entry is an `if` whose `else` is on the next line."""
        if not re.match(r"\s*if\b", text) or (line := self.read()) is None:
            return False
        self.unread(line)
        return _ELSE.match(line) is not None


class Session:
    def __init__(self, semiring: str = "tropical") -> None:
        self.workspace = Workspace(Runtime(semiring).child(), self.run_file)
        self._running: list[Path] = []

    def run_file(self, path: Path) -> None:
        """Run a file of statements and commands with no echo, up to its first error."""
        check_cycle(path.resolve(), self._running)
        lines = Lines(re.split(r"\r\n|\r|\n", read_script(path)), str(path))
        self._running.append(path.resolve())
        try:
            while entry := lines.entry():
                self.run(*entry, lines.file, lines.read, echo=False)
        finally:
            self._running.pop()

    def run(
        self, text: str, line: int, file: str, read: Callable[[], str | None], echo: bool = True
    ) -> None:
        """Run one entry. `read` gives further lines to the commands that ask for strings."""
        if command := command_in(text):
            name, start = command
            place = Place(file, line, len(text) - len(text.lstrip()) + 1, text)
            try:
                COMMANDS[name].run(self.workspace, CommandLine(name, text, start, place, read))
            except Exception as error:
                blame(error, name, place)
            return
        for statement in parse_script(text, file, line):
            try:
                check_entry(statement, text, self.workspace.scope, line)
                self._statement(statement, echo)
            except Exception as error:
                blame(error, "this statement", statement.place)

    def _statement(self, node: tree.Node, echo: bool) -> None:
        scope = self.workspace.scope
        value: Any = None
        match node:
            case tree.Evaluate(expression):
                value = scope.evaluate(expression)
            case tree.Define(name) | tree.Assign(tree.Name(name)):
                scope.execute([node])
                value = scope[name] if self.workspace.is_machine(scope[name]) else None
            case _:
                scope.execute([node])
        if self.workspace.is_machine(value):
            self.workspace.current = value
            if echo:
                print(self.workspace.signature(value))
        elif echo and value is not None:
            print(literal(value))
