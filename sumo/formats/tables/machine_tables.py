"""Makes tables from finite-state machines, and rewrites a column through a transducer."""

from itertools import product
from typing import Any

from sumo import wfst
from sumo.errors import ScriptError
from sumo.formats.tables.operations import Row, add_weights, spread
from sumo.formats.tables.table import Cell, Column, Table, cell_of, text
from sumo.limits import limit
from sumo.wfst.labels.label import Cube, Label, Names, Symbol
from sumo.wfst.labels.names import ALL_NAMES
from sumo.wfst.machine import Machine


def symbols_of(label: Label) -> list[Symbol]:
    """The items that a label builds. A dot, as in `.@{Number=Plur}`, builds an empty label."""
    symbols = []
    for names, tests in label.cubes:
        spellings = [""] if names == ALL_NAMES else names.listed()
        if names != ALL_NAMES and (names.size or limit("paths")) >= limit("paths"):
            raise _no_item(label)
        symbols += [Label([Cube(Names.of(name), tests)]).witness() for name in spellings]
    if label.marks or None in symbols:
        raise _no_item(label)
    return sorted(filter(None, symbols))


def _no_item(label: Label) -> ScriptError:
    return ScriptError(f"{label} is a test, not an item", "Give a label and plain values.")


def row_of(symbol: Symbol, weight: float) -> Row:
    """An item as a row: its label is the `form`."""
    cells = {name: cell_of(values) for name, values in symbol.attrs}
    own: Row = {"form": symbol.label, "weight": weight}
    return {**cells, **{name: cell for name, cell in own.items() if cell}}


def items(machine: Machine) -> list[Row]:
    """The rows of a pattern that is a choice of single items."""
    rows = []
    for path in wfst.paths(machine):
        if len(path.upper) != 1 or not machine.is_automaton:
            raise ScriptError(f"the path '{path}' is not one item, so it makes no row")
        weight = machine.semiring.cost(path.weight)
        rows += [row_of(symbol, weight) for symbol in symbols_of(path.upper[0])]
    return rows


def pairs(machine: Machine) -> Table:
    """The string pairs of a machine that has finitely many: `form` is the lower string.

    A transducer's upper string is `analysis`.
    """
    rows: list[dict[str, Cell]] = []
    for path in wfst.paths(machine):
        if machine.is_automaton:
            choices = [symbols_of(label) for label in path.lower]
            found = [{"form": "".join(s.label for s in symbols)} for symbols in product(*choices)]
        else:
            found = [{"form": path.lower_text, "analysis": path.upper_text}]
        weight = {"weight": machine.semiring.cost(path.weight)} if machine.is_weighted else {}
        rows += [{**row, **weight} for row in found]
    return Table.of(rows)


def transduce(table: Table, name: str, machine: Machine) -> Table:
    """Look a column down through a machine: a row for each result, its weight added to the row's.

    In an array, each value is replaced by all its results. Nil stays as it is.
    """
    column = table.column(name).distinct()
    cells: list[Cell] = []
    weights: list[float] = []
    counts = []
    lookdown, weighted = machine.lookdown, machine.is_weighted
    for cell in column.values:
        results: list[tuple[Any, float]]
        if isinstance(cell, tuple):
            values = tuple(result for value in cell for result, _ in lookdown(text(value)))
            results = [(values, machine.semiring.one)]
        else:
            results = [(None, machine.semiring.one)] if cell is None else lookdown(text(cell))
        counts.append(len(results))
        for result, weight in results:
            # Most cells pass unchanged, and then one string serves both tables.
            cells.append(cell if result == cell else result)
            if weighted:
                weights.append(machine.semiring.cost(weight))
    table, picks = spread(table, column.codes, counts)
    table = table.with_columns({name: Column(cells, picks)})
    return add_weights(table, Column.of(weights).take(picks)) if weights else table
