"""AT&T text, as OpenFst, foma, HFST and lttoolbox write it.

A line is an arc, `source target upper lower [weight]`, or a final state, `state [weight]`. The
first line names the start. Epsilon and the symbols outside the alphabet are written as foma
writes them. OpenFst cuts fields at spaces, so a space is `@_SPACE_@`, as in HFST. A line `--`
starts another machine, and the file is then their union.
"""

import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Iterator
from itertools import product

from sumo.errors import InputError, Place, ScriptError, SumoError, SumoWarning
from sumo.formats.decoding import decode, display_name, read_text
from sumo.formats.files import FilePath, atomic_write
from sumo.formats.transducers.arc_list import EPSILON, EPSILONS, IDENTITY, UNKNOWN, ArcList
from sumo.formats.transducers.file_kinds import contents, kind_of
from sumo.limits import exceeded, limit
from sumo.wfst.labels.label import ANY, Label
from sumo.wfst.machine import Arc, Machine
from sumo.wfst.minterms import minterms
from sumo.wfst.semirings import TROPICAL, Semiring

GREEK_EPSILON = "ε"
NAMED = {" ": "SPACE", "\t": "TAB", "": "EMPTY"}
UNSAFE = re.compile(r"[\s\x00-\x1f\ud800-\udfff\ufeff]|@(?=_)|\A\Z")
ESCAPE = re.compile(r"@_(SPACE|TAB|EMPTY|U\+[0-9A-F]{4})_@")
LAYOUT = "A line is `source target upper lower [weight]`, or `state [weight]` for a final state."


def _escaped(name: str) -> str:
    def code(character: str) -> str:
        return f"@_{NAMED.get(character) or f'U+{ord(character):04X}'}_@"

    if name in EPSILONS:
        return code(name[0]) + name[1:]
    return UNSAFE.sub(lambda found: code(found[0]), name)


def _unescaped(field: str) -> str:
    if "@" not in field:
        return field
    characters = {word: character for character, word in NAMED.items()}
    return ESCAPE.sub(
        lambda found: (
            characters[found[1]] if found[1] in characters else chr(int(found[1][2:], 16))
        ),
        field,
    )


def _spellings(machine: Machine) -> tuple[dict[Label | None, list[str]], list[str]]:
    """The fields that each label stands for, and all of them. AT&T text has no classes."""
    spellings: dict[Label | None, list[str]] = {None: [EPSILON]}
    plain = [ANY]
    for label in machine.labels:
        if not label.has_tests and not label.marks:
            plain.append(label)
        elif built := label.witness():
            spellings[label] = [_escaped(str(built))]
        else:
            raise ScriptError(f"AT&T text cannot say {label}", "Save the machine in Sumo's format.")
    atoms, parts = minterms(plain)
    is_open = any(cube.names.others for label in plain[1:] for cube in label.cubes)
    members = [
        [UNKNOWN] * is_open if names.others else list(map(_escaped, names.listed()))
        for atom in atoms
        for names, _ in atom.cubes
    ]
    spellings |= {label: [f for part in parts[label] for f in members[part]] for label in plain[1:]}
    fields = [field for own in [*spellings.values(), *members] for field in own]
    return spellings, list(dict.fromkeys(fields + [IDENTITY] * is_open))


def _pairs(arc: Arc, spellings: dict[Label | None, list[str]]) -> Iterator[tuple[str, str]]:
    uppers, lowers = spellings[arc.upper], spellings[arc.lower]
    for pair in zip(uppers, uppers, strict=True) if arc.copy else product(uppers, lowers):
        # foma's pair of unknown symbols is two different ones.
        if pair == (UNKNOWN, UNKNOWN):
            yield IDENTITY, IDENTITY
        if pair != (UNKNOWN, UNKNOWN) or not arc.copy:
            yield pair


def _format(machine: Machine) -> tuple[str, list[str]]:
    spellings, fields = _spellings(machine)
    if not machine.arcs(0) and machine.final(0) is None:
        return "", fields

    def weight(value: float) -> str:
        return "" if value == machine.semiring.one else f"\t{value:.15g}"

    lines: list[str] = []
    budget = machine.arc_count + limit("states")
    for state in range(machine.states):
        for arc in machine.arcs(state):
            size = len(spellings[arc.upper]) * (1 if arc.copy else len(spellings[arc.lower]))
            if (budget := budget - size) < 0:
                raise exceeded("states", "writing out each symbol of the machine's classes")
            ends, cost = f"{state}\t{arc.target}", weight(arc.weight)
            lines += (f"{ends}\t{up}\t{low}{cost}\n" for up, low in _pairs(arc, spellings))
        if (final := machine.final(state)) is not None:
            lines.append(f"{state}{weight(final)}\n")
    # A symbol on no arc would count as unknown, so it gets one that nothing reaches.
    idle = set(fields).difference([IDENTITY], *spellings.values())
    # So does epsilon, to show that the Greek letter is a letter.
    if GREEK_EPSILON in fields:
        idle.add(EPSILON)
    lines += (f"{machine.states}\t{machine.states}\t{f}\t{f}\n" for f in sorted(idle))
    return "".join(lines), fields


def write_att(machine: Machine, path: FilePath, symbols_path: FilePath | None = None) -> None:
    """Write a machine, and the one symbol table of its two sides that OpenFst needs.

    Classes are written out symbol by symbol, and an item as one symbol, `wug@{cat=N}`.
    """
    text, fields = _format(machine)
    with atomic_write(path) as file:
        file.write(text.encode())
        if symbols_path is not None:
            with atomic_write(symbols_path) as table:
                table.write("".join(f"{field}\t{n}\n" for n, field in enumerate(fields)).encode())


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """The number and the fields of each line that is not blank."""
    for number, line in enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1):
        fields = line.rstrip("\t").split("\t")
        if " " in line or "" in fields:
            # Between tabs a space is part of a symbol, or all of it: foma writes it so.
            fields = [field.strip(" ") or field for field in fields if field]
            if len(fields) < 2 or " " in fields[0] or (" " in fields[1] and len(fields) < 4):
                fields = [field for field in re.split("[ \t]+", line) if field]
        if line.strip():
            yield number, fields


def _count(field: str, what: str, hint: str = LAYOUT) -> int:
    if not (field.isdigit() and field.isascii() and len(field) < 20):
        raise InputError(f"{field[:40]!r} is not the number of a {what}", hint)
    return int(field)


def _read_symbols(path: FilePath) -> dict[str, int]:
    table, hint = {}, "A line of a symbol table is `symbol number`."
    for line, fields in _lines(read_text(path)):
        try:
            if len(fields) != 2:
                raise InputError(f"expected 2 fields, found {len(fields)}", hint)
            table[fields[0]] = _count(fields[1], "symbol", hint)
        except InputError as error:
            raise error.at(Place(display_name(path), line)) from None
    return table


def parse_weight(field: str, semiring: Semiring) -> float:
    try:
        return semiring.checked(float(field)) if field.strip() else semiring.one
    except (ValueError, SumoError):
        message = f"{field[:40]!r} is not a weight in the {semiring.name} semiring"
        raise InputError(message, "Write a number with a point, such as 0.5.") from None


def _side(column: dict[str, int], symbols: FilePath | None, name: str) -> dict[str, str]:
    """The symbol for each field of a column, which holds a table's names or else its numbers."""
    if symbols is None:
        return {field: EPSILON if field in EPSILONS else field for field in column}
    table = _read_symbols(symbols)
    known = {name: name if number else EPSILON for name, number in table.items()}
    if not column.keys() <= known.keys() and all(field.isdigit() for field in column):
        known = {"0": EPSILON} | {str(number): known[name] for name, number in table.items()}
    for field, line in column.items():
        if field not in known and field not in EPSILONS:
            problem = f"{field[:40]!r} is not in the symbol table {symbols}"
            raise InputError(problem, "", Place(name, line))
    return {field: known.get(field, EPSILON) for field in column}


class _Text:
    """The arcs of a file, and the first line of each field in its upper and its lower column."""

    def __init__(self, text: str, name: str, width: int, semiring: Semiring) -> None:
        self.arcs = ArcList(name, semiring)
        self.starts: list[int] = []
        self.uppers: dict[str, int] = {}
        self.lowers: dict[str, int] = {}
        # Each machine of a file numbers its states anew, so a state is a pair of numbers.
        self.states: dict[tuple[int, int], int] = {}
        self._fields: dict[str, int] = {}
        self._line = 0
        try:
            self._read(text, width, semiring)
        except InputError as error:
            raise error.at(Place(name, self._line)) from None

    def _state(self, field: str) -> int:
        key = len(self.starts) + (not self._fields), _count(field, "state")
        state = self.states.setdefault(key, len(self.states) + 1)
        if not self._fields:
            self.starts.append(state)
        self._fields[field] = state
        return state

    def _read(self, text: str, width: int, semiring: Semiring) -> None:
        weights, shared, states = {"": semiring.one}, {"": ""}, self._fields
        for self._line, fields in _lines(text):
            if fields == ["--"]:
                states.clear()
                continue
            state = states.get(fields[0]) or self._state(fields[0])
            if len(fields) > width + 1:
                kind = "an acceptor" if width == 3 else "a transducer"
                raise InputError(f"an arc of {kind} cannot have {len(fields)} fields", LAYOUT)
            cost = fields[-1] if len(fields) in (2, width + 1) else ""
            if cost not in weights:
                weights[cost] = parse_weight(cost, semiring)
            if len(fields) <= 2:
                self.arcs.finals[state] = weights[cost]
                continue
            upper, lower = fields[2], fields[width - 1]
            if upper not in self.uppers or lower not in self.lowers:
                self.uppers.setdefault(shared.setdefault(upper, upper), self._line)
                self.lowers.setdefault(shared.setdefault(lower, lower), self._line)
            target = states.get(fields[1]) or self._state(fields[1])
            self.arcs.add(state, target, shared[upper], shared[lower], weights[cost])


def _greek_epsilon_is_empty(text: str, parsed: _Text) -> bool:
    """Whether the Greek letter is the empty string, as lt-print has it. In doubt, refuse."""
    counts = Counter(parsed.arcs.uppers) + Counter(parsed.arcs.lowers)
    if not EPSILONS.isdisjoint(counts) or "@_SPACE_@" in counts:
        return False
    letters = {field: n for field, n in counts.items() if len(field) == 1 and field.isalpha()}
    del letters[GREEK_EPSILON]
    greek = sum(n for field, n in letters.items() if "GREEK" in unicodedata.name(field, ""))
    is_greek = 100 * greek > sum(letters.values())
    # Only lt-print ends its lines with a tab.
    from_lt_print = len(parsed.starts) > 1 or re.search(r"\t\r?\n", text) is not None
    has_tags = any(re.fullmatch("<.+>", field) for field in counts)
    name, advice = (
        parsed.arcs.name,
        "Print the dictionary with `lt-print -H`, which leaves no doubt",
    )
    if is_greek and not from_lt_print and not has_tags:
        return False
    if is_greek or not (from_lt_print or has_tags):
        line = parsed.uppers.get(GREEK_EPSILON) or parsed.lowers[GREEK_EPSILON]
        raise InputError(
            f"{GREEK_EPSILON} may be a letter in this file, or the empty string",
            f'{advice}. Or give read_wfst the option epsilon: "{GREEK_EPSILON}" for the empty'
            f' string, or "{EPSILON}" if {GREEK_EPSILON} is a letter.',
            Place(name, line),
        )
    if greek:
        message = f"{GREEK_EPSILON} is read as the empty string, though a few words are in Greek"
        warnings.warn(f"{name}: {message}. {advice}.", SumoWarning, stacklevel=2)
    return True


def parse_att(
    data: bytes,
    name: str,
    acceptor: bool = False,
    symbols: FilePath | None = None,
    lower_symbols: FilePath | None = None,
    semiring: Semiring = TROPICAL,
    encoding: str | None = None,
    epsilon: str | None = None,
) -> Machine:
    """Read a machine. An `acceptor` has one label on an arc, as has any file with three fields.

    Symbol tables are needed only if labels are numbers. `symbols` serves both sides unless
    `lower_symbols` is given. `epsilon` is one more name for the empty string.
    """
    text = decode(data, name, encoding)
    acceptor = acceptor or any(len(fields) == 3 for _, fields in _lines(text))
    parsed = _Text(text, name, 3 if acceptor else 4, semiring)
    if not parsed.starts:
        warnings.warn(f"{name} is empty, so the machine accepts nothing", SumoWarning, stacklevel=2)
    fields = [*parsed.uppers, *parsed.lowers]
    if symbols is None and epsilon is None:
        if "0" in fields and all(field.isdigit() for field in fields):
            message = "all labels are numbers, and 0 is read as a symbol"
            warnings.warn(f"{name}: {message}; for epsilon, give the table", SumoWarning, 2)
        if GREEK_EPSILON in fields and _greek_epsilon_is_empty(text, parsed):
            epsilon = GREEK_EPSILON
    above = _side(parsed.uppers, symbols, name)
    below = _side(parsed.lowers, lower_symbols or symbols, name)
    for side in above, below:
        side.update({field: EPSILON for field, symbol in side.items() if symbol == epsilon})
        side[""] = EPSILON
    states = [parsed.states[key] for key in sorted(parsed.states)]
    if len(parsed.starts) == 1:
        # The start trades its number with the first state.
        states[states.index(parsed.starts[0])], states[0] = states[0], parsed.starts[0]
    else:
        states.insert(0, 0)
        for start in parsed.starts:
            parsed.arcs.add(0, start, "", "", semiring.one)
    return parsed.arcs.machine(states, above, below, _unescaped)


def read_att(
    path: FilePath,
    acceptor: bool = False,
    symbols: FilePath | None = None,
    lower_symbols: FilePath | None = None,
    semiring: Semiring = TROPICAL,
) -> Machine:
    """The machine of a file of AT&T text, which gzip may have compressed."""
    data, name = contents(path), display_name(path)
    if kind_of(data, path) != "att":
        raise InputError("this file is not AT&T text", "Read it with read_wfst.", Place(name))
    return parse_att(data, name, acceptor, symbols, lower_symbols, semiring)
