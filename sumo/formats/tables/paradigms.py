"""Inflection by paradigms, after Mesfar (2008).

A paradigm is an automaton with finitely many paths. Along a path, the labels are edit scripts
that run one after the other with one cursor, and the attributes are tags that accumulate.
"""

from collections.abc import Iterator, Mapping
from itertools import product
from math import prod
from typing import NamedTuple

from sumo import wfst
from sumo.errors import ScriptError, SumoError
from sumo.formats.tables.inflector import Inflector
from sumo.formats.tables.machine_tables import symbols_of
from sumo.formats.tables.operations import add_weights, each, overlay
from sumo.formats.tables.table import Cell, Column, Table, cell_of, text
from sumo.limits import exceeded, limit
from sumo.wfst import edits
from sumo.wfst.machine import Machine

# Each use of a defined operator can branch, which the kernel does by recursion.
MOST_OPERATORS = 1000


class Slot(NamedTuple):
    """One path of a paradigm."""

    script: str
    codes: list[int]
    tags: dict[str, Cell]
    weight: float


def inflect(
    table: Table,
    paradigms: Mapping[str, Machine] | Machine,
    operators: Mapping[str, Machine] | None = None,
) -> Table:
    """The table of all forms, as column `form`, with a column for each tag.

    Scripts run on a row's `stem`, or else on its `lemma`. Its `paradigm` names one or several of
    `paradigms`, or none for an invariable word; a single paradigm serves every row.
    """
    operators = operators or {}
    names: list[tuple]
    if isinstance(paradigms, Machine):
        paradigms, names = {"": paradigms}, [("",)] * table.size
    else:
        names = [each(cell) or (None,) for cell in table.column("paradigm")]
        table = table.without(["paradigm"])
    slots = [Slot("", [], {}, 0.0)]
    spans: dict[str | None, tuple[int, int]] = {None: (0, 1)}
    for name, paradigm in paradigms.items():
        begin = len(slots)
        try:
            slots += _slots(paradigm, list(operators))
        except SumoError as error:
            error.message = f"in {_called(name)}: {error.message}"
            raise
        spans[name] = begin, len(slots)

    inflector = Inflector([slot.codes for slot in slots], [m.lookdown for m in operators.values()])
    for row, stem in enumerate(_stems(table)):
        for name in names[row]:
            if name not in spans:
                hint = f"The paradigms are: {', '.join(paradigms)}."
                raise table.bad_row(row, f"there is no paradigm {text(name)!r}", hint)
            if (failed := inflector.inflect(row, stem, *spans[name])) >= 0:
                script = slots[failed].script
                message = f"the script {script!r} of {_called(name)} moves outside {stem!r}"
                raise table.bad_row(row, message)

    rows, numbers = inflector.sources()
    result = table.without(["stem"]).take(rows).with_columns({"form": Column(inflector.forms)})
    tags = dict.fromkeys(tag for slot in slots for tag in slot.tags)
    result = overlay(result, {t: Column([s.tags.get(t) for s in slots], numbers) for t in tags})
    result = add_weights(result, Column([slot.weight for slot in slots], numbers))
    if inflector.charges:
        result = add_weights(result, Column.of(map(inflector.charges.get, range(result.size))))
    return result


def _called(name: str) -> str:
    return f"paradigm {name!r}" if name else "the paradigm"


def _stems(table: Table) -> Iterator[str]:
    columns = [table.column(n) for n in ("stem", "lemma") if n in table.names]
    for row, cells in enumerate(zip(*(columns or [table.column("lemma")]), strict=True)):
        stem = next(filter(None, cells), None)
        if not isinstance(stem, str):
            raise table.bad_row(row, "the stem or lemma is not one string")
        yield stem


def _slots(paradigm: Machine, operators: list[str]) -> Iterator[Slot]:
    if not paradigm.is_automaton:
        hint = 'Write each step as an edit script with its tags, as in "<B>s"@{Number=Plur}.'
        raise ScriptError("it is a transducer, not a pattern of items", hint)
    if wfst.path_count(paradigm) is None:
        raise ScriptError("it has endlessly many forms", "Take out its * or +.")
    steps = {label: symbols_of(label) for label in paradigm.labels}
    parsed = {s.label: edits.parse(s.label, operators) for step in steps.values() for s in step}
    room = limit("paths")
    for path in wfst.paths(paradigm):
        choices = [steps[label] for label in path.upper]
        if (room := room - prod(map(len, choices))) < 0:
            raise exceeded("paths", "the number of its forms")
        for symbols in product(*choices):
            tags: dict[str, dict[str, None]] = {}
            for symbol in symbols:
                for tag, values in symbol.attrs:
                    tags.setdefault(tag, {}).update(dict.fromkeys(values))
            script = "".join(symbol.label for symbol in symbols)
            if script.count("<") > MOST_OPERATORS:
                raise ScriptError(f"a form takes more than {MOST_OPERATORS} operators")
            yield Slot(
                script,
                [code for symbol in symbols for code in parsed[symbol.label]],
                {tag: cell_of(tuple(values)) for tag, values in tags.items()},
                paradigm.semiring.cost(path.weight),
            )
