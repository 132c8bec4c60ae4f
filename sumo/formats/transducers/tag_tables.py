"""Makes a lexicon of a morphological transducer and a table that says what its tags mean."""

import re
import unicodedata
import warnings
from collections.abc import Iterable

from sumo import wfst
from sumo.doc.lexicon.transducer_lexicon import LEMMA, TAGS, Tag, TransducerLexicon
from sumo.errors import InputError, Place, ScriptError, SumoWarning
from sumo.formats.tables.table import Cell, Table, numbers, text
from sumo.wfst.lookahead.flag_settings import FLAG
from sumo.wfst.lookahead.flagged_machine import network_of, table_for
from sumo.wfst.machine import Machine
from sumo.wfst.rational import on_bare_symbols

SIDES = ("upper", "lower")
TAG, WEIGHT, BOUNDARY = "tag", "weight", "boundary"
BOUNDARIES = "+#"
LONGEST_TAG = 16
MOST_SEARCHED = 100_000
WRAPPED = re.compile(r"<(.+)>|\[(.+)\]|\+(.+)|(.+)\+", re.DOTALL)


def bare(tag: str) -> str:
    """A tag without the signs that mark it as one: `Pl` for `+Pl`, `<Pl>` or `[Pl]`."""
    match = WRAPPED.fullmatch(tag)
    return re.sub(r"\s", "_", match[match.lastindex or 0] if match else tag)


def symbols_of(machine: Machine, side: str) -> set[str]:
    """The symbols that one side of a machine names, without its flags."""
    network = network_of(machine)
    copied, *sides = network.used
    labels = (network.table[number] for number in copied + sides[SIDES.index(side)] if number)
    names: set[str] = set()
    for label in labels:
        listed = [cube.names.words for cube in label.cubes if not cube.names.others]
        names.update([label.name] if label.name else frozenset().union(*listed))
    return {name for name in names if not FLAG.fullmatch(name)}


def spelling_side(machine: Machine) -> str:
    """The side that holds the spellings: the one with fewer tags. In a tie it is the lower."""

    def signs_of_analyses(side: str) -> tuple[int, int, int]:
        symbols = symbols_of(machine, side)
        marked = sum(bool(WRAPPED.fullmatch(symbol)) for symbol in symbols)
        return marked, len(symbols & set("+<>")), sum(len(symbol) > 1 for symbol in symbols)

    return "upper" if signs_of_analyses("upper") < signs_of_analyses("lower") else "lower"


def tag_symbols(machine: Machine, spelling: str) -> list[str]:
    """The symbols of several characters that analyses have, but for letters such as `ch`."""
    spelled = symbols_of(machine, spelling)

    def is_letter(symbol: str) -> bool:
        kinds = [unicodedata.category(char)[0] for char in symbol]
        return set(kinds[1:]) <= {"M"} or (symbol in spelled and set(kinds) <= {"L", "M"})

    return sorted(s for s in symbols_of(machine, other_side(spelling)) if not is_letter(s))


def undeclared_tags(machine: Machine, spelling: str) -> list[str]:
    """The tags, such as `+Pl` and `<pl>`, that analyses write a character at a time."""
    network = network_of(machine)
    network = network if spelling == "lower" else wfst.invert(network)
    leaving = [
        [(arc.upper and arc.upper.name or "", arc.target) for arc in network.arcs(state)]
        for state in range(network.states)
    ]
    begun = {(name, to) for arcs in leaving for name, to in arcs if name in ("+", "<")}
    queue, found = sorted(begun), set()
    for tag, state in queue:
        if len(queue) > MOST_SEARCHED:
            break
        if tag[0] == "+" and network.final(state) is not None:
            found.add(tag)
        for name, target in leaving[state]:
            name = "" if FLAG.fullmatch(name) else name
            if name and not (name.isalnum() or name in "/_-"):
                found.add(tag if tag[0] == "+" else tag + name)
            elif len(tag) < LONGEST_TAG and (tag + name, target) not in begun:
                begun.add((tag + name, target))
                queue.append((tag + name, target))
    tags = sorted(tag for tag in found if re.fullmatch(r"<\w.*>|\+\w.*", tag))
    # Among tags in brackets, a plus starts the next word.
    return [tag for tag in tags if tag[0] == "<"] or tags


def other_side(side: str) -> str:
    return SIDES[1 - SIDES.index(side)]


def usual_boundaries(symbols: Iterable[str]) -> str:
    """`#`, and also `+` where the tags are not themselves written with it."""
    plus = [symbol.startswith("+") for symbol in symbols]
    return BOUNDARIES if 2 * sum(plus) < len(plus) else "#"


def transducer_lexicon(
    machine: Machine,
    table: Table | None = None,
    spelling: str | None = None,
    name: str = "",
    place: Place | None = None,
) -> TransducerLexicon:
    if spelling not in (None, *SIDES):
        raise ScriptError(f'the option \'spelling\' is "upper" or "lower", not {spelling!r}')
    machine = on_bare_symbols(machine)
    if any(label.has_tests or label.amendment for label in network_of(machine).labels):
        raise ScriptError(
            "a transducer that serves as a lexicon cannot read or write attributes",
            "Write tags, and give a table of them. Or take one side of it with `,u` or `,l`.",
        )
    spelling = spelling or spelling_side(machine)
    symbols = tag_symbols(machine, spelling)
    if len(symbols) < len(tag_symbols(machine, other_side(spelling))) // 10:
        message = f"the {spelling} side is to be the spelling, but nearly all the tags are there"
        warnings.warn(f"{place}: {message}" if place else message, SumoWarning, stacklevel=2)
    rows = _rows(table) if table is not None and table.size else {}
    boundaries = usual_boundaries(symbols)
    if table is not None and BOUNDARY in table.names:
        signs = (sign for sign, row in rows.items() if row.ends_word and _is_sign(sign))
        boundaries = "".join(signs)
    tags = {name: row for name, row in rows.items() if not (row.ends_word and _is_sign(name))}
    for key, tag in tags.items():
        # A lexc file that declares no symbols spells its tags a character at a time.
        spellings = [f"<{key}>", *[f"+{key}"] * ("+" not in boundaries)]
        tags[key] = tag._replace(spellings=tuple(spellings))
    for symbol in symbols:
        tag = tags.get(bare(symbol)) or Tag(bare(symbol), (), (), {}, 0.0, False)
        tags[tag.name] = tag._replace(symbols=(*tag.symbols, symbol))
    return TransducerLexicon(table_for(machine, spelling), tags.values(), boundaries, name, place)


def _is_sign(name: str) -> bool:
    return len(name) == 1 and not name.isalnum()


def _rows(table: Table) -> dict[str, Tag]:
    if TAG not in table.names:
        hint = f"Its first line names the columns: {TAG}, and then the attributes."
        raise InputError(f"a table of tags needs the column '{TAG}'", hint, table.place(0))
    for name in {LEMMA, TAGS}.intersection(table.names):
        problem = f"a table of tags cannot have the column '{name}': the analysis gives that"
        raise InputError(problem, place=table.place(0))
    weights = numbers(table, WEIGHT) if WEIGHT in table.names else [None] * table.size
    tags: dict[str, Tag] = {}
    for number, (row, weight) in enumerate(zip(table, weights, strict=True)):
        row.pop(WEIGHT, None)
        name, boundary = bare(",".join(_values(row.pop(TAG)))), _values(row.pop(BOUNDARY, None))
        if not name or name in tags:
            raise table.bad_row(
                number, f"the tag {name} comes twice" if name else "a tag is missing"
            )
        if boundary not in ((), ("yes",), ("no",), ("true",), ("false",)):
            raise table.bad_row(number, f"'{BOUNDARY}' must be yes, no or empty")
        attrs = {column: values for column, cell in row.items() if (values := _values(cell))}
        cost = weight if isinstance(weight, int | float) else 0.0
        tags[name] = Tag(name, (), (), attrs, cost, boundary in (("yes",), ("true",)))
    return tags


def _values(cell: Cell) -> tuple[str, ...]:
    cells = cell if isinstance(cell, tuple) else (cell,)
    return tuple(text(value) for value in cells if value not in (None, ""))


def as_lexicon(machine: Machine, place: Place | None) -> TransducerLexicon | None:
    """What a machine stands for as a rule's left side, if it is a transducer."""
    return None if network_of(machine).is_automaton else transducer_lexicon(machine, place=place)
