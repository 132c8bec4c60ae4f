"""Built-ins on machines, and their states, arcs and paths."""

from pathlib import Path
from typing import Any, NamedTuple

from sumo import wfst
from sumo.errors import ScriptError
from sumo.formats.saved import archive
from sumo.lang.interpreter.functions import Site, builtin
from sumo.lang.interpreter.types import Field, Members, members_of
from sumo.lang.interpreter.values import text, whole
from sumo.lang.library.numbers import generator
from sumo.wfst.labels.label import Label
from sumo.wfst.machine import Machine

CONTENT = "wfst"
TEXT_SUFFIXES = (".att", ".txt")


class State(NamedTuple):
    machine: Machine
    number: int

    def __str__(self) -> str:
        return str(self.number)


class Arc(NamedTuple):
    source: State
    number: int

    @property
    def parts(self) -> Any:
        return self.source.machine.arcs(self.source.number)[self.number]

    def __str__(self) -> str:
        upper, lower, weight, target, copy = self.parts
        label = f"{upper or 0}" if copy else f"{upper or 0}:{lower or 0}"
        return f"{self.source} -> {target} {label}/{text(weight)}"


def _name(label: Label | None) -> str:
    return "" if label is None else str(label) if label.name is None else label.name


def arcs(state: State) -> list[Arc]:
    return [Arc(state, n) for n in range(len(state.machine.arcs(state.number)))]


def _states(machine: Machine) -> list[State]:
    return [State(machine, number) for number in range(machine.states)]


def _path_machine(path: Any) -> Machine:
    return wfst.weighted(wfst.cross(wfst.string(path.upper), wfst.string(path.lower)), path.weight)


MACHINE = Members(
    {
        "start": Field("state", lambda machine: State(machine, machine.start)),
        "states": Field("array state", _states),
        "arcs": Field("array arc", lambda machine: [a for s in _states(machine) for a in arcs(s)]),
        "semiring": Field("string", lambda machine: machine.semiring.name),
    }
)
STATE = Members(
    {
        "id": Field("number", lambda state: state.number),
        "arcs": Field("array arc", arcs),
        "final": Field("boolean", lambda state: state.machine.final(state.number) is not None),
        "w": Field("number", lambda state: state.machine.final(state.number)),
    }
)
ARC = Members(
    {
        "upper": Field("string", lambda arc: _name(arc.parts.upper)),
        "lower": Field("string", lambda arc: _name(arc.parts.lower)),
        "w": Field("number", lambda arc: arc.parts.weight),
        "dest": Field("state", lambda arc: State(arc.source.machine, arc.parts.target)),
    },
    labels=lambda arc: [_name(arc.parts.upper), _name(arc.parts.lower)],
)
PATH = Members(
    {
        "str": Field("string", lambda path: path.upper_text),
        "upper": Field("string", lambda path: path.upper_text),
        "lower": Field("string", lambda path: path.lower_text),
        "symbols": Field("array string", lambda path: list(map(_name, path.upper))),
        "w": Field("number", lambda path: path.weight),
    },
    labels=lambda path: path.upper_text,
    pattern=_path_machine,
)


def _forward(name: str, summary: str, returns: str, *parameters: str) -> None:
    """Declare as a built-in the function of `sumo.wfst` that has the same name."""

    def function(*arguments: Any) -> Any:
        return getattr(wfst, name)(*arguments)

    function.__name__, function.__doc__ = name, summary
    builtin("wfst", *parameters, returns=returns)(function)


_forward("determinize", "An equivalent machine that is deterministic.", "wfst")
_forward("minimize", "An equivalent machine that is deterministic and minimal.", "wfst")
_forward("rm_epsilon", "An equivalent machine with no empty arcs.", "wfst")
_forward("trim", "The machine without the states that lie on no path.", "wfst")
_forward("push", "An equivalent machine with its weights moved towards the start.", "wfst")
_forward("complete", "An equivalent automaton with an arc for every symbol at every state.", "wfst")
_forward("reverse", "The machine that has each path backwards.", "wfst")
_forward("prune", "The arcs on the paths within a threshold of the best.", "wfst", "number")
_forward("equivalent", "Whether two machines have the same strings and weights.", "boolean", "wfst")
_forward("is_empty", "Whether a machine has no path.", "boolean")
_forward("total_weight", "The semiring's sum of the weights of all paths.", "number")


def _results(found: list[tuple[str, float]]) -> list[dict[str, Any]]:
    return [{"str": string, "w": weight} for string, weight in found]


def _machine(value: Any) -> Machine:
    """A machine, or the transducer of a grammar."""
    convert = members_of(value.__class__).pattern
    return convert(value) if convert else value


@builtin("wfst|grammar", "string", returns="array struct")
def lookup(machine: Any, string: str) -> list[dict[str, Any]]:
    """The upper strings of a lower string, with their weights, best first. This is analysis."""
    return _results(_machine(machine).lookup(string))


@builtin("wfst|grammar", "string", returns="array struct")
def lookdown(machine: Any, string: str) -> list[dict[str, Any]]:
    """The lower strings of an upper string, with their weights, best first. This is generation."""
    return _results(_machine(machine).lookdown(string))


def _count(number: float) -> int:
    if (count := whole(number, "the number of paths")) < 0:
        raise ScriptError(f"the number of paths must be 0 or more, not {count}")
    return count


@builtin("wfst", "number?", returns="wfst")
def best(machine: Machine, count: float = 1) -> Machine:
    """The machine of the best path, or of the `count` best."""
    return wfst.best(machine, _count(count))


@builtin("wfst", "number?", returns="array path")
def paths(machine: Machine, count: float | None = None) -> list[Any]:
    """All the paths of a machine, or the `count` best, best first."""
    return wfst.paths(machine) if count is None else wfst.best_paths(machine, _count(count))


@builtin("wfst", returns="number|string")
def path_count(machine: Machine) -> float | str:
    """The number of paths of a machine, or `"cyclic"` if there is no end to them."""
    count = wfst.path_count(machine)
    return "cyclic" if count is None else count if count < 2**63 else float(min(count, 10**308))


@builtin("wfst", "number?", "number?", returns="array path", site=True)
def random(site: Site, machine: Machine, count: float = 1, seed: float | None = None) -> list[Any]:
    """Paths of a machine drawn at random, by default one."""
    start = generator(site).getrandbits(32) if seed is None else whole(seed, "a seed")
    return wfst.random_paths(machine, _count(count), start)


@builtin("wfst", returns="string")
def signature(machine: Machine) -> str:
    """A machine's numbers of states, arcs and paths, in one line."""
    return str(wfst.signature(machine))


@builtin("wfst", "string", returns="wfst")
def semiring(machine: Machine, name: str) -> Machine:
    """A machine with the same arcs in another semiring."""
    return wfst.convert(machine, wfst.semiring(name))


@builtin("wfst", returns="array state")
def t_sort(machine: Machine) -> list[State]:
    """The states, each before all those that it leads to."""
    order = machine.fst.sorted_states()
    if len(order) < machine.states:
        raise ScriptError("a machine with a cycle has no topological order")
    return [State(machine, number) for number in order]


def load_machine(path: Path | str, semiring: str) -> Machine:
    """The machine in a file of any kind. Weights that are plain numbers are of that semiring."""
    from sumo.formats.transducers.reading import read_transducer

    return read_transducer(path, wfst.semiring(semiring))


def save_machine(machine: Machine, path: Path) -> None:
    if path.suffix in TEXT_SUFFIXES:
        from sumo.formats.saved.att import write_att
        from sumo.wfst.rational import on_bare_symbols

        write_att(on_bare_symbols(machine), path)
    else:
        archive.save(path, CONTENT, machine)


@builtin("wfst|grammar", "string", returns="nil", site=True)
def write_wfst(site: Site, machine: Any, name: str) -> None:
    """Save a machine in Sumo's format, or as AT&T text if the name ends in `.att` or `.txt`."""
    save_machine(_machine(machine), site.output(name))


@builtin("string", "wfst|grammar", returns="nil", site=True)
def write_wfst_(site: Site, name: str, machine: Any) -> None:
    """Save a machine in Sumo's format, or as AT&T text if the name ends in `.att` or `.txt`."""
    write_wfst(site, machine, name)
