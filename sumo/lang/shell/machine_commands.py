"""The commands of the shell."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakSet

from sumo import wfst
from sumo.errors import Place, ScriptError
from sumo.formats.saved import archive
from sumo.lang.interpreter import patterns
from sumo.lang.interpreter.functions import Site
from sumo.lang.interpreter.scope import Scope
from sumo.lang.interpreter.statements import Exit
from sumo.lang.interpreter.types import type_name
from sumo.lang.interpreter.values import literal, text
from sumo.lang.library import machines
from sumo.lang.syntax import tree
from sumo.lang.syntax.parser import parse_pattern
from sumo.lang.syntax.scanner import STRING, ScriptToken, spelling
from sumo.lang.toplevel import check_entry
from sumo.wfst.machine import Machine
from sumo.wfst.rational import arcs_of, finals_of

_ARGUMENT = re.compile(rf"{STRING}|//.*|[^\s;]+")
_END = re.compile(rf"{STRING}|\\.|(;\s*(?://.*)?$|//.*)")
_SHOWN = 70


class CommandLine(NamedTuple):
    """A command as it was typed. Its arguments are in `text` from `start` on."""

    name: str
    text: str
    start: int
    place: Place
    read: Callable[[], str | None]

    @property
    def rest(self) -> str:
        ends = (found.start() for found in _END.finditer(self.text, self.start) if found[1])
        return self.text[self.start : next(ends, None)]

    def after(self, pattern: str) -> tuple["re.Match[str] | None", "CommandLine"]:
        """A match at the start of the arguments, and the line without it."""
        found = re.compile(rf"\s*(?:{pattern})").match(self.text, self.start)
        return found, self._replace(start=found.end()) if found else self

    def words(self, least: int, most: int) -> tuple[str | None, list[str]]:
        """The name of the `$variable` among the arguments, if any, and the others."""
        given = [word for word in _ARGUMENT.findall(self.rest) if word not in ("as", "to", "in")]
        names = [word[1:] for word in given if word.startswith("$")]
        others = [self.unquoted(word) for word in given if not word.startswith("$")]
        if len(names) > 1 or not least <= len(others) <= most:
            raise self.misused()
        return (names[0] if names else None), others

    def unquoted(self, word: str) -> str:
        return (
            spelling(ScriptToken("STRING", word, self.place))
            if re.fullmatch(STRING, word)
            else word
        )

    def misused(self) -> ScriptError:
        usage = f"{self.name} {COMMANDS[self.name].arguments}".strip()
        return ScriptError(f"wrong arguments for {self.name}", f"Write: {usage}")


class Workspace:
    """The variables, and the current machine: the last one made, on which commands work."""

    def __init__(self, scope: Scope, run_file: Callable[[Path], None]) -> None:
        self.scope = scope
        self.run_file = run_file
        self.current: Machine | None = None
        self.drawn: set[Path] = set()
        self.several_starts: WeakSet[Machine] = WeakSet()
        """The results of `preverse`. They are shown without state 0, whose arcs lead to the states
        that are shown as initial."""

    @staticmethod
    def is_machine(value: Any) -> bool:
        return isinstance(value, Machine)

    def site(self, line: CommandLine) -> Site:
        return Site(self.scope.runtime, line.place)

    def signature(self, machine: Machine) -> str:
        signature = wfst.signature(machine)
        if machine not in self.several_starts:
            return str(signature)
        starts = len(machine.arcs(0))
        shown = signature._replace(states=signature.states - 1, arcs=signature.arcs - starts)
        return f"{shown}, {starts} initial"

    def pattern(self, line: CommandLine) -> tree.Node | None:
        """The rest of the line as a pattern, in which a variable alone needs no `$`."""
        if not line.rest.strip():
            return None
        # Spaces in place of the command keep the columns right. Places then get the real line.
        try:
            node = parse_pattern(" " * line.start + line.rest, line.place.file, line.place.line)
        except ScriptError as error:
            error.place = error.place and error.place._replace(source=line.text)
            raise

        def placed(node: tree.Node) -> tree.Node:
            return node.map(placed).replace(place=node.place._replace(source=line.text))

        is_name = isinstance(node, tree.Symbol) and self.is_machine(self.scope.get(node.text))
        if is_name and "regex" not in line.name and line.rest.strip().isidentifier():
            node = tree.Variable(line.rest.strip(), place=node.place)
        node = placed(node)
        check_entry(node, line.text, self.scope, line.place.line)
        return node

    def machine(self, source: tree.Node | str | None, line: CommandLine) -> Machine:
        """The machine of a pattern or of a variable's name, or else the current one."""
        if source is not None:
            node = tree.Variable(source, place=line.place) if isinstance(source, str) else source
            return patterns.as_machine(patterns.finished(node, self.scope), self.scope)
        if self.current is None:
            raise ScriptError("there is no current machine", "Make one first: regex a b*")
        return self.current

    def made(self, machine: Machine, name: str | None = None) -> None:
        if name is not None:
            if not name.isidentifier():
                raise ScriptError(f"{name!r} cannot be the name of a variable")
            self.scope.assign(name, machine)
        self.current = machine
        print(self.signature(machine))


Run = Callable[[Workspace, CommandLine], None]


class Command(NamedTuple):
    run: Run
    arguments: str
    help: str


COMMANDS: dict[str, Command] = {}


def command(name: str, arguments: str = "", help: str = "") -> Callable[[Run], Run]:
    def register(run: Run) -> Run:
        COMMANDS[name] = Command(run, arguments, help)
        return run

    return register


@command("regex", "PATTERN", "make an optimised machine")
@command("_regex", "PATTERN", "make a machine, and leave it as it was built")
def _regex(space: Workspace, line: CommandLine) -> None:
    if (node := space.pattern(line)) is None:
        raise line.misused()
    space.made(space.machine(node, line) if line.name == "regex" else space.scope.machine(node))


@command("name", "$NAME", "give the current machine a name")
def _name(space: Workspace, line: CommandLine) -> None:
    name, others = line.words(0, 1)
    if bool(name) == bool(others):
        raise line.misused()
    space.made(space.machine(None, line), name or others[0])


@command("vars", "", "list the variables")
def _vars(space: Workspace, line: CommandLine) -> None:
    line.words(0, 0)
    for name, value in sorted(space.scope.items()):
        if space.is_machine(value):
            print(f"${name}: {space.signature(value)}")
        else:
            shown = literal(value).replace("\n", " ")
            print(f"{name} : {type_name(value)} = {shown[:_SHOWN]}{'...' * (len(shown) > _SHOWN)}")


@command("delete", "$NAME ...", "forget variables")
def _delete(space: Workspace, line: CommandLine) -> None:
    names = dict.fromkeys(word.removeprefix("$") for word in line.rest.replace(",", " ").split())
    if not names:
        raise line.misused()
    for name in names:
        if name not in space.scope:
            raise ScriptError(f"'{name}' is not defined", "`vars` lists the variables.")
    for name in names:
        del space.scope[name]
        (space.scope.declared or {}).pop(name, None)


@command("weights", "[tropical|real|log|boolean]", "show the semiring of new machines, or set it")
def _weights(space: Workspace, line: CommandLine) -> None:
    for name in line.words(0, 1)[1]:
        space.scope.runtime.semiring = wfst.semiring(name).name
    print(space.scope.runtime.semiring)


@command("lookup", '["STRING"] [in PATTERN]', "analyse a string, or each line that follows")
@command("lookdown", '["STRING"] [in PATTERN]', "generate from a string, or from each line")
def _apply(space: Workspace, line: CommandLine) -> None:
    given, line = line.after(STRING)
    preposition, line = line.after(r"in\b")
    if not preposition and line.rest.strip()[:1] not in ("", "$"):
        raise line.misused()
    apply = getattr(space.machine(space.pattern(line), line), line.name)
    for string in (
        [line.unquoted(given[0].strip())] if given else iter(lambda: line.read() or "", "")
    ):
        for result, weight in apply(string):
            print(f"{result}/{text(weight)}")


@command("random", "[COUNT] [seed NUMBER] [in PATTERN]", "draw random paths")
def _random(space: Workspace, line: CommandLine) -> None:
    count, line = line.after(r"[0-9]{1,9}\b")
    seed, line = line.after(r"seed\s+([0-9]{1,18})\b")
    _, line = line.after(r"in\b")
    machine = space.machine(space.pattern(line), line)
    numbers = int(count[0]) if count else 1, int(seed[1]) if seed else None
    for path in machines.random(space.site(line), machine, *numbers):
        print(f"{path}/{text(path.weight)}")


@command("dump", "[PATTERN]", "list states and arcs")
def _dump(space: Workspace, line: CommandLine) -> None:
    machine = space.machine(space.pattern(line), line)
    hidden = machine in space.several_starts
    starts = [(arc.target, arc.weight) for arc in machine.arcs(0)] if hidden else [(0, None)]
    for state, weight in starts:
        print(f"{state} initial" + ("" if weight is None else f"/{text(weight)}"))
    for state in range(hidden, machine.states):
        for arc in machines.arcs(machines.State(machine, state)):
            print(arc)
        if (weight := machine.final(state)) is not None:
            print(f"{state} final/{text(weight)}")


def _renumbered(machine: Machine) -> Machine:
    order = [machine.start]
    numbers = {machine.start: 0}
    for state in order:
        for arc in machine.arcs(state):
            if numbers.setdefault(arc.target, len(order)) == len(order):
                order.append(arc.target)
    for state in range(machine.states):
        numbers.setdefault(state, len(numbers))
    arcs = [(numbers[q], arc._replace(target=numbers[arc.target])) for q, arc in arcs_of(machine)]
    finals = {numbers[state]: weight for state, weight in finals_of(machine).items()}
    return wfst.build(arcs, finals, 0, machine.semiring)


def _transformation(name: str, operation: Callable[[Machine], Machine], help: str) -> None:
    @command(name, "[PATTERN]", help)
    def run(space: Workspace, line: CommandLine) -> None:
        node = space.pattern(line)
        result = operation(space.machine(node, line))
        if name == "preverse":
            space.several_starts.add(result)
        space.made(result, node.name if isinstance(node, tree.Variable) else None)


_transformation("trim", wfst.trim, "remove the states that are on no full path")
_transformation("epsilon", wfst.rm_epsilon, "remove epsilon arcs")
_transformation("determinize", wfst.determinize, "determinize")
_transformation("minimize", wfst.minimize, "determinize and minimize")
_transformation("reverse", wfst.reverse, "reverse, adding one initial state")
_transformation("preverse", wfst.reverse, "reverse, keeping several initial states")
_transformation("renum", _renumbered, "number the states breadth first")


@command(
    "load", "FILE [as $NAME]", "read a machine, or run a .sumo file of statements and commands"
)
def _load(space: Workspace, line: CommandLine) -> None:
    name, (file,) = line.words(1, 1)
    path = Path(space.site(line).input(file))
    if path.suffix == ".sumo" and name is None and archive.content_of(path) is None:
        space.run_file(path)
    else:
        space.made(machines.load_machine(path, space.scope.runtime.semiring), name)


@command("save", "[$NAME] FILE", "write a machine in Sumo's own format")
def _save(space: Workspace, line: CommandLine) -> None:
    name, (file,) = line.words(1, 1)
    machines.save_machine(space.machine(name, line), space.site(line).output(file))


@command("draw", "[$NAME] [FILE]", "draw a machine as SVG or DOT (NAME.svg)")
def _draw(space: Workspace, line: CommandLine) -> None:
    name, files = line.words(0, 1)
    machine = space.machine(name, line)
    file = files[0] if files else f"{name or 'machine'}.svg"
    path = space.site(line).output(file)
    # Never overwrite a file under a default name that the user did not type.
    if not files and path.exists() and path not in space.drawn:
        raise ScriptError(f"{file} exists", f"To replace it, name it: {line.text.strip()} {file}")
    machine.draw(several_starts=machine in space.several_starts).save(path)
    space.drawn.add(path)
    print(f"drawn in {file}")


@command("import wfst", "FILE [SYMBOLS [LOWER]] [as $NAME]", "read a transducer in AT&T text")
@command("import wfsa", "FILE [SYMBOLS] [as $NAME]", "read an automaton in AT&T text")
def _import(space: Workspace, line: CommandLine) -> None:
    from sumo.formats.saved.att import read_att

    acceptor = line.name.endswith("a")
    name, files = line.words(1, 2 if acceptor else 3)
    path, upper, lower = [*map(space.site(line).input, files), None, None][:3]
    assert path is not None
    semiring = wfst.semiring(space.scope.runtime.semiring)
    space.made(read_att(path, acceptor, upper, lower, semiring), name)


@command("export", "[$NAME] FILE [SYMBOLS]", "write AT&T text, and its symbol table (FILE.syms)")
def _export(space: Workspace, line: CommandLine) -> None:
    from sumo.formats.saved.att import write_att

    name, files = line.words(1, 2)
    path, symbols = map(space.site(line).output, [*files, f"{files[0]}.syms"][:2])
    write_att(space.machine(name, line), path, symbols)


@command("help", "", "list the commands")
def _help(space: Workspace, line: CommandLine) -> None:
    usages = {name: f"{name} {known.arguments}" for name, known in sorted(COMMANDS.items())}
    width = max(map(len, usages.values()))
    for name, usage in usages.items():
        print(f"{usage:{width}}  {COMMANDS[name].help}")
    print("Anything else is a statement, and ends with ';'.")


@command("quit", "", "leave the shell")
def _quit(space: Workspace, line: CommandLine) -> None:
    raise Quit(0)


class Quit(Exit):
    """The user said `quit`."""
