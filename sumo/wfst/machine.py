"""The weighted transducer that every operation takes and returns.

The methods of `Machine` are its public face. They check their arguments and call the functions of
this package, which are imported on first use.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from importlib import import_module
from os import PathLike
from types import EllipsisType
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeVar

from sumo import wfst
from sumo.drawable import Drawable
from sumo.errors import ScriptError
from sumo.limits import exceeded, limit
from sumo.wfst.fst import COPY, EPSILON, Fst
from sumo.wfst.labels.label import Label
from sumo.wfst.semirings import SEMIRINGS, TROPICAL, Semiring
from sumo.wfst.storage import Storage

if TYPE_CHECKING:
    from sumo.wfst.lookup_strings import StringLookup

State = TypeVar("State", bound=Hashable)
Symbols = Sequence[str]
"""A string, in which each character is a symbol, or a list of symbols."""
Entry = str | tuple[Symbols, Symbols] | tuple[Symbols, Symbols, float]

# Files are the business of a higher layer, which this one does not import.
_FILES = "sumo.running.machine_files"
_SIDES = {"upper": "upper", "lower": "lower", "input": "upper", "output": "lower"}
_ARROWS = {"ltr": "->", "rtl": "<-", "sim": "<->"}
_MATCHES = {name: name for name in ("leftmost", "longest", "shortest", "all")}


class Arc(NamedTuple):
    """None is epsilon. With `copy`, the lower symbol is whichever one the upper label matched."""

    upper: Label | None
    lower: Label | None
    weight: float
    target: int
    copy: bool = False


class Machine(Storage, Drawable):
    """A weighted finite-state transducer between an upper (input) and a lower (output) side.

    If it copies all that it reads, it is an automaton. Make one with `sumo.regex`, or with
    `from_string`, `string_map`, `string_file`, `from_arcs` or `read`. A machine never changes:
    each operation returns a new one.

    The operators are `a | b` (union), `a + b` (concatenation), `a @ b` (composition), `a & b`
    (intersection), `a - b` (difference) and `a ** n` (repetition). Wherever a machine is taken, a
    string stands for the automaton of its characters. `==` is identity: see `equivalent`.

    >>> digit = Machine.string_map({"1": "one", "2": "two"})
    >>> number = digit + (Machine.from_string("").cross(" ") + digit).star
    >>> number.rewrite("12"), number.lookup("two one")
    ('one two', [('21', 0.0)])
    """

    _public = """
        from_string string_map string_file from_arcs read write draw
        lookdown lookup rewrite accepts paths strings string random_paths
        union concat closure star plus ques cross compose intersect difference complement
        priority_union lenient_compose substitute cdrewrite invert reverse project
        weighted unweighted to_semiring push prune shortest_path total_weight
        optimize determinize minimize rmepsilon trim equivalent
        semiring start states arc_count path_count is_automaton is_weighted is_empty is_cyclic
        labels arcs final
    """

    # Making, reading and writing

    @staticmethod
    def from_string(symbols: Symbols, semiring: str = "tropical") -> "Machine":
        """The automaton of one string, with a symbol for each character or element of a list.

        >>> Machine.from_string([*"wug", "+Pl"])
        <Machine: 5 states, 4 arcs>
        """
        return wfst.string(wfst.symbols_in(symbols), wfst.semiring(semiring))

    @staticmethod
    def string_map(
        entries: Iterable[Entry] | Mapping[str, Symbols], semiring: str = "tropical"
    ) -> "Machine":
        """The optimised union of strings, pairs `(upper, lower)` and `(upper, lower, weight)`.

        A dictionary gives its items. A side is a string, or a list of symbols.

        >>> Machine.string_map(["wug", ("wugs", "wug", 0.5)]).lookup("wug")
        [('wug', 0.0), ('wugs', 0.5)]
        """
        return wfst.string_map(entries, wfst.semiring(semiring))

    @staticmethod
    def string_file(
        path: str | PathLike[str], semiring: str = "tropical", encoding: str | None = None
    ) -> "Machine":
        r"""The `string_map` of a text file, whose lines have one to three fields between tabs.

        Blank lines are skipped. `#` starts a comment, and `\#` is the character itself.
        """
        return import_module(_FILES).read_string_map(path, wfst.semiring(semiring), encoding)

    @staticmethod
    def from_arcs(
        arcs: Iterable[tuple[int, int, str, str] | tuple[int, int, str, str, float]],
        finals: Iterable[int] | Mapping[int, float],
        semiring: str = "tropical",
    ) -> "Machine":
        """The machine of arcs `(source, target, upper, lower)`, each perhaps with a weight last.

        State 0 is the start. A label is one symbol, or `""` for epsilon. `finals` lists the final
        states, or maps them to their weights.

        >>> Machine.from_arcs([(0, 0, "a", "b", 1), (0, 1, "c", "")], [1]).lookdown("aac")
        [('bb', 2.0)]
        """
        return wfst.from_arcs(arcs, finals, wfst.semiring(semiring))

    @staticmethod
    def read(
        path: str | PathLike[str],
        semiring: str = "tropical",
        *,
        encoding: str | None = None,
        symbols: str | PathLike[str] | None = None,
        lower_symbols: str | PathLike[str] | None = None,
        epsilon: str | None = None,
    ) -> "Machine":
        """The machine in a file: Sumo's own format, AT&T text, lexc, a foma binary or `.hfstol`.

        Sumo's format keeps its own semiring. For AT&T text whose labels are numbers, `symbols` is
        the symbol table, of both sides unless `lower_symbols` is given. `epsilon` is one more
        name for the empty string.
        """
        options = {"symbols": symbols, "lower_symbols": lower_symbols, "epsilon": epsilon}
        return import_module(_FILES).read(path, wfst.semiring(semiring), encoding, options)

    def write(self, path: str | PathLike[str], symbols: str | PathLike[str] | None = None) -> None:
        """Write AT&T text if the name ends in `.att` or `.txt`, and else Sumo's own format.

        Only Sumo's format keeps the semiring, classes and tests of attributes as they are. With
        AT&T text, `symbols` names a file for the symbol table that OpenFst needs.
        """
        import_module(_FILES).write(self, path, symbols)

    # Strings in, strings out

    def lookdown(self, text: str) -> list[tuple[str, float]]:
        """The lower strings of an upper one, each once with its weight, best first.

        The text is cut into symbols by taking the longest that the machine knows at each point.
        """
        return (self._readers.get("upper") or self.reader("upper")).apply(text)

    def lookup(self, text: str) -> list[tuple[str, float]]:
        """The upper strings of a lower one, each once with its weight, best first."""
        return (self._readers.get("lower") or self.reader("lower")).apply(text)

    def rewrite(self, text: str) -> str:
        """The best lower string of an upper one. It is a `ScriptError` if there is none.

        Ties go to the first in code point order.
        """
        if not (found := self.lookdown(text)):
            raise ScriptError(f"the machine has no output for {text[:100]!r}")
        return found[0][0]

    def accepts(self, text: str) -> bool:
        """Whether a string is on the upper side, when cut into symbols as `lookdown` cuts it."""
        return bool(self._domain.lookdown(text))

    def paths(self, n: int | None = None) -> list[tuple[str, str, float]]:
        """Each `(upper, lower, weight)`, best first: all of them, or the `n` best.

        A class gives each of its symbols. Endless paths are a `LimitError`.

        >>> Machine.from_string("a").cross("b").weighted(1).star.paths(3)
        [('', '', 0.0), ('a', 'b', 1.0), ('aa', 'bb', 2.0)]
        """
        machine = wfst.spell_out(self)
        return _texts(wfst.paths(machine) if n is None else wfst.best_paths(machine, n))

    def strings(self, n: int | None = None) -> list[str]:
        """The strings of the lower side, best first: all of them, or the `n` best."""
        return list(dict.fromkeys(lower for _, lower, _ in self.project("lower").paths(n)))

    def string(self) -> str:
        """The only string of the lower side. It is a `ScriptError` if there are none or several."""
        lower = wfst.support(self.project("lower"))
        if len(found := lower.strings(2)) != 1:
            hint = "Ask for strings(), or take shortest_path() first." if found else ""
            raise ScriptError(f"the machine has {'several' if found else 'no'} strings", hint)
        return found[0]

    def random_paths(self, n: int = 1, seed: int | None = None) -> list[tuple[str, str, float]]:
        """`n` random paths, each `(upper, lower, weight)`. Weights do not sway the choice."""
        return _texts(wfst.random_paths(self, n, seed))

    # Combining machines

    def union(self, *others: "Machine | str") -> "Machine":
        """The paths of any of the machines: `a | b`."""
        return wfst.union(*_operands(self, *others))

    def concat(self, *others: "Machine | str") -> "Machine":
        """The machines one after another: `a + b`."""
        return wfst.concat(*_operands(self, *others))

    def closure(self, low: int = 0, high: int | None = None) -> "Machine":
        """From `low` to `high` repetitions, by default any number: `a ** (low, high)`."""
        return wfst.repeat(self, low, high)

    @property
    def star(self) -> "Machine":
        """Any number of repetitions, also none."""
        return self.closure()

    @property
    def plus(self) -> "Machine":
        """One repetition or more."""
        return self.closure(1)

    @property
    def ques(self) -> "Machine":
        """The machine, or the empty string."""
        return self.closure(0, 1)

    def cross(self, lower: "Machine | str") -> "Machine":
        """The transducer from each string of this automaton to each string of another."""
        return wfst.cross(*_operands(self, lower))

    def compose(self, *others: "Machine | str") -> "Machine":
        """The cascade in which each machine reads what the one before it writes: `a @ b`."""
        return wfst.compose(*_operands(self, *others))

    def intersect(self, *others: "Machine | str") -> "Machine":
        """The strings that all the automata accept, with the product of their weights: `a & b`."""
        return wfst.intersect(*_operands(self, *others))

    def difference(self, other: "Machine | str") -> "Machine":
        """The strings of this automaton that another lacks, at their weights here: `a - b`."""
        return wfst.difference(*_operands(self, other))

    def complement(self) -> "Machine":
        """Every string, of any symbols, that this automaton does not accept."""
        return wfst.complement(self)

    def priority_union(self, fallback: "Machine | str") -> "Machine":
        """This machine, and `fallback` for the upper strings that this one cannot read."""
        return self | self.project("upper").complement() @ fallback

    def lenient_compose(self, constraint: "Machine | str") -> "Machine":
        """The composition, except that an upper string which would lose all outputs keeps them."""
        return self.compose(constraint).priority_union(self)

    def substitute(self, parts: "Mapping[str, Machine | str]") -> "Machine":
        """This automaton with a machine in place of each symbol that is a key of `parts`.

        >>> Machine.from_string(["STEM", "s"]).substitute({"STEM": "wug"}).string()
        'wugs'
        """
        machines = {Label.named(name): _operands(self, part)[1] for name, part in parts.items()}
        return wfst.substitute(wfst.isolate(self, machines), machines.get)

    def cdrewrite(
        self,
        left: "Machine | str" = "",
        right: "Machine | str" = "",
        *,
        direction: Literal["ltr", "rtl", "sim"] = "ltr",
        optional: bool = False,
        match: Literal["leftmost", "longest", "shortest", "all"] = "leftmost",
    ) -> "Machine":
        """The rule that applies this transducer between two contexts, and copies all else.

        The directions are the arrows `->`, `<-` and `<->` of patterns. In a context,
        `sumo.regex("#")` is the edge of the string.

        Where matches overlap, those that start first win, as in Pynini; under `"rtl"`, those that
        end last. `match` can keep only the `"longest"` or the `"shortest"` of them. With `"all"`,
        every way to choose among the matches gives a result, as with a pattern's plain arrow.

        >>> Machine.string_map({"s": "z", "f": "v"}).cdrewrite("o", "e").rewrite("rose of ofen")
        'roze of oven'
        """
        _, *context = _operands(self, left, right)
        arrow, match = _chosen("direction", direction, _ARROWS), _chosen("match", match, _MATCHES)
        return wfst.rewrite(wfst.RewriteRule(self, None, [context], arrow, optional, match))

    def invert(self) -> "Machine":
        """The machine with its upper and lower sides exchanged."""
        return wfst.invert(self)

    def reverse(self) -> "Machine":
        """The machine of the same strings, each read backwards."""
        return wfst.reverse(self)

    def project(self, side: Literal["upper", "lower", "input", "output"]) -> "Machine":
        """The automaton of one side. `"input"` is the upper one, and `"output"` the lower."""
        return wfst.project(self, _chosen("side", side, _SIDES))

    def __or__(self, other: "Machine | str") -> "Machine":
        return _operator(Machine.union, self, other)

    def __ror__(self, other: str) -> "Machine":
        return _operator(Machine.union, other, self)

    def __add__(self, other: "Machine | str") -> "Machine":
        return _operator(Machine.concat, self, other)

    def __radd__(self, other: str) -> "Machine":
        return _operator(Machine.concat, other, self)

    def __matmul__(self, other: "Machine | str") -> "Machine":
        return _operator(Machine.compose, self, other)

    def __rmatmul__(self, other: str) -> "Machine":
        return _operator(Machine.compose, other, self)

    def __and__(self, other: "Machine | str") -> "Machine":
        return _operator(Machine.intersect, self, other)

    def __rand__(self, other: str) -> "Machine":
        return _operator(Machine.intersect, other, self)

    def __sub__(self, other: "Machine | str") -> "Machine":
        return _operator(Machine.difference, self, other)

    def __rsub__(self, other: str) -> "Machine":
        return _operator(Machine.difference, other, self)

    def __pow__(self, times: int | tuple[int, int | EllipsisType | None]) -> "Machine":
        low, high = times if isinstance(times, tuple) else (times, times)
        return self.closure(low, None if high is ... else high)

    # Weights

    def weighted(self, weight: float) -> "Machine":
        """The machine with every path times a weight, which in the tropical semiring is added."""
        return wfst.weighted(self, weight)

    def unweighted(self) -> "Machine":
        """The same paths with no weights."""
        return wfst.unweighted(self)

    def to_semiring(self, semiring: str) -> "Machine":
        """The same arcs in another semiring. A weight keeps its number, but one stays one."""
        return wfst.convert(self, wfst.semiring(semiring))

    def push(self) -> "Machine":
        """An equivalent machine whose weights come as early on each path as they can."""
        return wfst.push(self)

    def prune(self, threshold: float) -> "Machine":
        """Only the arcs on a path within `threshold` of the best: a cost, or a ratio if real."""
        return wfst.prune(self, threshold)

    def shortest_path(self, n: int = 1) -> "Machine":
        """The machine of the `n` best distinct pairs of strings."""
        return wfst.best(self, n)

    def total_weight(self) -> float:
        """The semiring's sum of the weights of all paths: in the tropical one, the least."""
        return wfst.total_weight(self)

    # The same relation in another shape

    def optimize(self) -> "Machine":
        """The minimal machine if that is quick to find, or else a trim one. It never fails."""
        return wfst.optimize(self)

    def determinize(self) -> "Machine":
        """An equivalent machine in which no state has two arcs for one pair of symbols.

        Some weighted cyclic machines have none, which is a `LimitError`.
        """
        return wfst.determinize(self)

    def minimize(self) -> "Machine":
        """The deterministic equivalent with the fewest states. Fails where `determinize` does."""
        return wfst.minimize(self)

    def rmepsilon(self) -> "Machine":
        """An equivalent machine with no arc that is epsilon on both sides."""
        return wfst.rm_epsilon(self)

    def trim(self) -> "Machine":
        """The machine without the states that lie on no path from the start to a final state."""
        return wfst.trim(self)

    def equivalent(self, other: "Machine | str") -> bool:
        """Whether two machines give every pair of strings the same weight, to about nine digits.

        This is undecidable in general, so a few hard cases are a `LimitError`, and never a guess.
        """
        return wfst.equivalent(*_operands(self, other))

    # Looking inside

    @property
    def semiring(self) -> Semiring:
        """How weights combine. Its `name` is `tropical`, `log`, `real` or `boolean`."""
        return SEMIRINGS[self.fst.ring]

    @property
    def start(self) -> int:
        """The number of the start state, which is always 0."""
        return 0

    @property
    def states(self) -> int:
        """The number of states. They are numbered from 0."""
        return self.fst.states

    @property
    def arc_count(self) -> int:
        """The number of arcs. A class of symbols is one arc."""
        return self.fst.size()

    @property
    def path_count(self) -> int | None:
        """The number of paths from the start to a final state, or None if they are endless."""
        return wfst.path_count(self)

    @property
    def is_automaton(self) -> bool:
        """Whether every arc copies what it reads."""
        return not self.used[1]

    @property
    def is_weighted(self) -> bool:
        """Whether some arc or final state has a weight other than the semiring's one."""
        return self.fst.is_weighted()

    @property
    def is_empty(self) -> bool:
        """Whether the machine has no path at all, not even that of the empty string."""
        return wfst.is_empty(self)

    @property
    def is_cyclic(self) -> bool:
        """Whether some path from the start to a final state goes round a cycle."""
        return self.path_count is None

    @property
    def labels(self) -> list[Label]:
        """The distinct labels. Each has its symbol as `name`, or None there if it is a class."""
        return [self.table[n] for n in sorted(set().union(*self.used)) if n != EPSILON]

    def arcs(self, state: int) -> list[Arc]:
        """The arcs that leave a state, each with `upper`, `lower`, `weight`, `target` and `copy`.

        A side is one of `labels`, or None for epsilon. With `copy`, an arc writes what it read.
        """
        table = self.table
        return [
            Arc(table[upper], table[upper if lower == COPY else lower], weight, to, lower == COPY)
            for upper, lower, weight, to in self.fst.arcs(state)
        ]

    def final(self, state: int) -> float | None:
        """The final weight of a state, or None if it is not final."""
        weight = self.fst.final(state)
        return None if weight == self.semiring.zero else weight

    def __repr__(self) -> str:
        return f"<Machine: {self.states} states, {self.arc_count} arcs>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Machine.from_state, (self.state(),)

    # For the rest of Sumo

    @cached_property
    def _domain(self) -> "Machine":
        """Reads what this machine reads, but never has endless outputs unless it has flags."""
        return self if self.has_flags else wfst.support(self.project("upper"))

    def having(self, fst: Fst) -> "Machine":
        """The machine of other arcs, over the same table of labels."""
        return Machine(fst, self.table)

    def keeping_flags(self, operation: Callable[["Machine"], "Machine"], side: str) -> "Machine":
        """Apply an operation that does not look at one side, where flag diacritics can wait."""
        return operation(self)

    def reader(self, side: str) -> "StringLookup":
        """The object that applies the machine to strings of its "upper" or "lower" side."""
        if side not in self._readers:
            from sumo.wfst.lookup_strings import StringLookup

            self._readers[side] = StringLookup(self, side)
        return self._readers[side]


def _operands(*given: Machine | str) -> list[Machine]:
    """Machines, with each string made into one in the semiring of the others."""
    for operand in given:
        if not isinstance(operand, Machine | str):
            raise TypeError(f"expected a Machine or a str, not {type(operand).__name__}")
    ring = next((each.semiring for each in given if isinstance(each, Machine)), TROPICAL)
    return [wfst.string(each, ring) if isinstance(each, str) else each for each in given]


def _operator(method: Callable[..., Machine], left: object, right: object) -> Any:
    known = isinstance(left, Machine | str) and isinstance(right, Machine | str)
    return method(left, right) if known else NotImplemented


def _chosen(parameter: str, given: str, choices: Mapping[str, Any]) -> Any:
    if given not in choices:
        raise ValueError(f"{parameter} is {given!r}, not one of: {', '.join(choices)}")
    return choices[given]


def _texts(paths: Iterable[Any]) -> list[tuple[str, str, float]]:
    return [(path.upper_text, path.lower_text, path.weight) for path in paths]


class Alphabet:
    """The label table of a machine being built."""

    def __init__(self, table: Iterable[Any] = ()) -> None:
        self.table: list[Any] = [None]
        self._numbers: dict[object, int] = {None: EPSILON}
        for label in table:
            self.number(label)

    def number(self, label: Label | None) -> int:
        # Names hash much faster than labels do.
        key = label if label is None or label.name is None else label.name
        number = self._numbers.get(key)
        if number is None:
            number = self._numbers[key] = len(self.table)
            self.table.append(label)
        return number

    def pair(self, upper: Label | None, lower: Label | None, copy: bool) -> tuple[int, int]:
        """The numbers of an arc's labels. A name over itself is a copy, so `a:a` is `a`."""
        if upper is not None and (copy or (upper.name is not None and upper == lower)):
            return self.number(upper), COPY
        return self.number(upper), self.number(lower)

    def adopt(self, machine: Machine) -> list[int]:
        """The number here of each label of a machine.

        Unused labels are dropped, except names of several characters. Lookup needs those to cut a
        string into symbols, even after their arcs have been merged into a class.
        """
        if len(machine.table) <= 2:
            return [self.number(label) for label in machine.table]
        used = set().union(*machine.used)
        return [
            self.number(label) if n in used or (n and len(label.name or "") > 1) else EPSILON
            for n, label in enumerate(machine.table)
        ]


def build(
    arcs: Iterable[tuple[int, Arc]],
    finals: Mapping[int, float],
    start: int = 0,
    semiring: Semiring = TROPICAL,
) -> Machine:
    """A machine from (source, arc) pairs in any order. `start` trades numbers with state 0."""
    swap = {start: 0, 0: start}
    alphabet = Alphabet()
    leaving: dict[int, list[tuple[int, int, float, int]]] = {}
    last = max([start, *finals])
    for source, (upper, lower, weight, target, copy) in arcs:
        last = max(last, source, target)
        if not (upper and upper.is_empty or lower and lower.is_empty):
            arc = (*alphabet.pair(upper, lower, copy), weight, swap.get(target, target))
            leaving.setdefault(source, []).append(arc)
    fst = Fst(semiring.code)
    for number in range(last + 1):
        state = swap.get(number, number)
        for arc in leaving.get(state, ()):
            fst.add(*arc)
        fst.close(finals.get(state, semiring.zero))
    return Machine(fst, alphabet.table)


def explore(
    start: State,
    leaving: Callable[[State], Iterable[tuple[int, int, float, State]]],
    final: Callable[[State], float],
    semiring: Semiring,
    what: str,
) -> Fst:
    """Build a machine breadth first, from each state's arcs. `what` names it in an error."""
    fst, budget = Fst(semiring.code), limit("expansions")
    numbers, queue = {start: 0}, [start]
    for state in queue:
        for upper, lower, weight, target in leaving(state):
            number = numbers.setdefault(target, len(queue))
            if number == len(queue):
                queue.append(target)
            fst.add(upper, lower, weight, number)
        fst.close(final(state))
        if fst.size() > budget:
            raise exceeded("expansions", what, "Split it into simpler parts.")
    return fst


def alike(machines: Sequence[Machine]) -> Sequence[Machine]:
    """The machines in one semiring. One that has no weights takes on that of the others."""
    if len({machine.fst.ring for machine in machines}) <= 1:
        return machines
    rings = {machine.semiring for machine in machines if machine.is_weighted}
    if len(rings) > 1:
        names = " and ".join(sorted(ring.name for ring in rings))
        raise ScriptError(
            f"machines with {names} weights cannot be combined", "Build them in one semiring."
        )
    ring = rings.pop() if rings else next(m.semiring for m in machines if m.semiring != TROPICAL)
    return [m if m.semiring == ring else m.having(m.fst.reweighted(ring.code)) for m in machines]


def require_automata(operation: str, *machines: Machine) -> None:
    if not all(machine.is_automaton for machine in machines):
        raise ScriptError(
            f"{operation} takes automata only, and was given a transducer",
            "Take one side of it with `,u` or `,l`, or in Python with project().",
        )
