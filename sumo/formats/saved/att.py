"""AT&T text, as OpenFst and foma read and write it.

A line is an arc, `source target upper lower [weight]`, or a final state, `state [weight]`. The
first line names the start. Epsilon and the symbols outside the alphabet are written as foma
writes them. OpenFst cuts fields at spaces, so a space is `@_SPACE_@`, as in HFST.
"""

import re
import warnings
from collections.abc import Iterator
from itertools import product

from sumo.errors import InputError, Place, ScriptError, SumoError, SumoWarning
from sumo.formats.decoding import display_name, split_lines, stream_text
from sumo.formats.files import FilePath, atomic_write
from sumo.limits import exceeded, limit
from sumo.wfst.labels.label import ANY, Cube, Label, Names
from sumo.wfst.machine import Arc, Machine, build
from sumo.wfst.minterms import minterms
from sumo.wfst.semirings import TROPICAL, Semiring

EPSILON = "@0@"
EPSILONS = {EPSILON, "@_EPSILON_SYMBOL_@", "<eps>", "<epsilon>"}
IDENTITY = "@_IDENTITY_SYMBOL_@"
UNKNOWN = "@_UNKNOWN_SYMBOL_@"
NAMED = {" ": "SPACE", "\t": "TAB", "": "EMPTY"}
UNSAFE = re.compile(r"[\s\x00-\x1f\ud800-\udfff\ufeff]|@(?=_)|\A\Z")
ESCAPE = re.compile(r"@_(SPACE|TAB|EMPTY|U\+[0-9A-F]{4})_@")
LAYOUT = "A line is `source target upper lower [weight]`, or `state [weight]` for a final state."

Line = tuple[Place, list[str]]


def _escaped(name: str) -> str:
    def code(character: str) -> str:
        return f"@_{NAMED.get(character) or f'U+{ord(character):04X}'}_@"

    if name in EPSILONS:
        return code(name[0]) + name[1:]
    return UNSAFE.sub(lambda found: code(found[0]), name)


def _unescaped(field: str) -> str:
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


def _lines(path: FilePath) -> Iterator[Line]:
    name = display_name(path)
    for number, whole in enumerate(split_lines(stream_text(path)), 1):
        line = whole.rstrip("\r\n")
        # Between tabs a space is part of a symbol, or all of it: foma writes it so.
        fields = [field.strip(" ") or field for field in line.split("\t") if field]
        if len(fields) < 2 or " " in fields[0] or (" " in fields[1] and len(fields) < 4):
            fields = [field for field in re.split("[ \t]+", line) if field]
        if line.strip():
            yield Place(name, number), fields


def _count(field: str, what: str, place: Place, hint: str = LAYOUT) -> int:
    if not (field.isascii() and field.isdigit() and len(field) < 20):
        raise InputError(f"{field[:40]!r} is not the number of a {what}", hint, place)
    return int(field)


def _read_symbols(path: FilePath) -> dict[str, int]:
    table, hint = {}, "A line of a symbol table is `symbol number`."
    for place, fields in _lines(path):
        if len(fields) != 2:
            raise InputError(f"expected 2 fields, found {len(fields)}", hint, place)
        table[fields[0]] = _count(fields[1], "symbol", place, hint)
    return table


def _weight(fields: list[str], semiring: Semiring, place: Place) -> float:
    try:
        return semiring.checked(float(fields[0])) if fields and fields[0].strip() else semiring.one
    except (ValueError, SumoError):
        message = f"{fields[0][:40]!r} is not a weight in the {semiring.name} semiring"
        raise InputError(message, "Write a number with a point, such as 0.5.", place) from None


def _side(column: dict[str, Place], symbols: FilePath | None) -> dict[str, str]:
    """The symbol for each field of a column, which holds a table's names or else its numbers."""
    if symbols is None:
        return {field: EPSILON if field in EPSILONS else field for field in column}
    table = _read_symbols(symbols)
    known = {name: name if number else EPSILON for name, number in table.items()}
    if not column.keys() <= known.keys() and all(field.isdigit() for field in column):
        known = {"0": EPSILON} | {str(number): known[name] for name, number in table.items()}
    for field, place in column.items():
        if field not in known and field not in EPSILONS:
            raise InputError(f"{field[:40]!r} is not in the symbol table {symbols}", "", place)
    return {field: known.get(field, EPSILON) for field in column}


def read_att(
    path: FilePath,
    acceptor: bool = False,
    symbols: FilePath | None = None,
    lower_symbols: FilePath | None = None,
    semiring: Semiring = TROPICAL,
) -> Machine:
    """Read a machine. An `acceptor` has one label on an arc, as has any file with three fields.

    Symbol tables are needed only if labels are numbers, or epsilon has an unusual name. `symbols`
    serves both sides unless `lower_symbols` is given.
    """
    lines = list(_lines(path))
    if not lines:
        message = f"{display_name(path)} is empty, so the machine accepts nothing"
        warnings.warn(message, SumoWarning, stacklevel=2)
    acceptor = acceptor or any(len(fields) == 3 for _, fields in lines)
    width = 3 if acceptor else 4
    rows: list[tuple[int, int, str, str, float]] = []
    finals: dict[int, float] = {}
    uppers: dict[str, Place] = {}
    lowers: dict[str, Place] = {}
    for place, fields in lines:
        state = _count(fields[0], "state", place)
        if len(fields) <= 2:
            finals[state] = _weight(fields[1:], semiring, place)
        elif len(fields) <= width + 1:
            upper, lower = fields[2], fields[width - 1]
            weight = _weight(fields[width:], semiring, place)
            rows.append((state, _count(fields[1], "state", place), upper, lower, weight))
            uppers.setdefault(upper, place)
            lowers.setdefault(lower, place)
        else:
            kind = "an acceptor" if acceptor else "a transducer"
            raise InputError(f"an arc of {kind} cannot have {len(fields)} fields", LAYOUT, place)
    fields = [*uppers, *lowers]
    if symbols is None and "0" in fields and all(field.isdigit() for field in fields):
        message = "all labels are numbers, and 0 is read as a symbol; for epsilon, give the table"
        warnings.warn(f"{display_name(path)}: {message}", SumoWarning, stacklevel=2)
    above, below = _side(uppers, symbols), _side(lowers, lower_symbols or symbols)
    rows = [(source, target, above[u], below[x], w) for source, target, u, x, w in rows]
    start = int(lines[0][1][0]) if lines else 0
    states = sorted({start, *finals, *(state for row in rows for state in row[:2])})
    numbers = {state: number for number, state in enumerate(states)}
    finals = {numbers[state]: weight for state, weight in finals.items()}
    return build(_arcs(rows, numbers, display_name(path)), finals, numbers[start], semiring)


def _arcs(
    rows: list[tuple[int, int, str, str, float]], numbers: dict[int, int], name: str
) -> Iterator[tuple[int, Arc]]:
    fields = {field for row in rows for field in row[2:4]} - {EPSILON, IDENTITY, UNKNOWN}
    labels = {field: Label.named(_unescaped(field)) for field in fields}
    labels[IDENTITY] = labels[UNKNOWN] = Label([Cube(~Names.of(*map(_unescaped, fields)))])
    # Our arc from any symbol to any covers foma's two: to another symbol, and to the same.
    covered = {(s, t, IDENTITY, IDENTITY, w) for s, t, u, x, w in rows if u == x == UNKNOWN}
    if covered and not covered <= set(rows):
        message = f"{name}: an unknown symbol that must change is read as one that may change"
        warnings.warn(message, SumoWarning, stacklevel=2)
    for row in rows:
        if row not in covered:
            source, target, upper, lower, weight = row
            copy = upper == lower == IDENTITY
            yield (
                numbers[source],
                Arc(labels.get(upper), labels.get(lower), weight, numbers[target], copy),
            )
