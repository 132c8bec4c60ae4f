# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type, index"
"""Compiles a table to a lexicon: a minimal acyclic automaton whose final states hold analyses.

Each row gives a form and an analysis, which is its attributes and its weight. Equal analyses are
stored once, so that forms which inflect alike share the states of their endings. A form's analyses
keep the order of their rows. `DictionaryBuilder` makes the automaton; the work here is linear in
the size of the table, apart from aligning each form with the attributes stored as edit scripts.
"""

from array import array
from collections.abc import Sequence
from typing import Any

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.lexicon.lexicon import WIDTH, Analysis
from cython.cimports.sumo.wfst.dictionary import DictionaryBuilder, code_points, frozen, ints
from cython.cimports.sumo.wfst.edits import Aligner
from cython.cimports.sumo.wfst.intern import Interner

from sumo.doc.lexicon.lexicon import Lexicon
from sumo.errors import Place, ScriptError
from sumo.formats.tables.table import Table, numbers, text

# A column with no more values than this holds tags, whose combinations many entries share.
MOST_TAGS = 2000


@cython.cfunc
def _texts(cell: Any) -> list:
    if isinstance(cell, tuple):
        return sorted({text(value) for value in cell if value is not None} - {""})
    return [] if cell is None or cell == "" else [text(cell)]


@cython.cclass
class _AttributeColumn:
    """A column. Each of its values is turned into pairs of a name and a string on first use."""

    name: cython.int
    values: object
    view: object
    codes: cython.p_const_int
    edited: cython.bint
    is_tag: cython.bint
    strings: Interner
    runs: Interner
    run_of: vector[cython.int]
    chars: vector[cython.int]

    def __init__(self, name: str, column: Any, edited: bool, strings: Interner) -> None:
        self.strings, self.runs, self.edited = strings, Interner(), edited
        self.name = self._number(name)
        self.values, self.view = column.values, column.codes
        self.codes = ints(self.view)
        self.is_tag = not edited and len(set(self.values)) <= MOST_TAGS
        self.run_of.assign(0 if edited else len(self.values), -1)

    @cython.cfunc
    def _number(self, string: str) -> cython.int:
        code_points(string, cython.address(self.chars))
        return self.strings.add(self.chars.data(), self.chars.size())

    @cython.cfunc
    def add_strings(
        self, row: cython.int, fields: cython.pointer[vector[cython.int]]
    ) -> cython.int:
        code: cython.int = self.codes[row]
        if self.run_of[code] < 0:
            run = cython.declare(vector[cython.int])
            for string in _texts(self.values[code]):
                run.push_back(self.name)
                run.push_back(self._number(string))
            self.run_of[code] = self.runs.add(run.data(), run.size())
        known: cython.p_int = self.runs.data(self.run_of[code])
        fields.insert(fields.end(), known, known + self.runs.length(self.run_of[code]))
        return 0


@cython.cfunc
def _runs(interner: Interner, meanings: Interner = None) -> tuple:
    """An interner's sequences as two arrays: their offsets, and their contents.

    With `meanings`, each number in them is replaced by the sequence that it stands for there.
    """
    offsets = cython.declare(vector[cython.int], [0])
    values = cython.declare(vector[cython.int])
    number: cython.int
    one: cython.int
    for number in range(interner.size):
        run: cython.p_int = interner.data(number)
        if meanings is None:
            values.insert(values.end(), run, run + interner.length(number))
        else:
            for one in run[: interner.length(number)]:
                meant: cython.p_int = meanings.data(one)
                values.insert(values.end(), meant, meant + meanings.length(one))
        offsets.push_back(values.size())
    return frozen(offsets.data(), offsets.size()), frozen(values.data(), values.size())


def lexicon(
    table: Table, edits: Sequence[str] = (), name: str = "", place: Place | None = None
) -> Lexicon:
    """Column `form` is the key, `weight` the weight, and every other column an attribute.

    The attributes named in `edits` are stored as edit scripts on the form.
    """
    names = sorted(set(table.names) - {"form", "weight"})
    for edited in edits:
        table.column(edited)
        if edited in ("form", "weight"):
            raise ScriptError(f"the column {edited!r} is no attribute, so it cannot be in `edits`")
    forms = table.column("form")
    spellings = forms.values
    form_codes: cython.p_const_int = ints(forms.codes)
    weights: dict = {0.0: 0}
    costs = cython.declare(vector[cython.int])
    cost_codes: cython.p_const_int = cython.NULL
    if "weight" in table.names:
        weight_column = numbers(table, "weight")
        costs = [weights.setdefault(cost or 0.0, len(weights)) for cost in weight_column.values]
        cost_codes = ints(weight_column.codes)

    strings: Interner = Interner()
    scripts: Interner = Interner()
    tag_runs: Interner = Interner()
    field_runs: Interner = Interner()
    analyses: Interner = Interner()
    aligner: Aligner = Aligner()
    builder: DictionaryBuilder = DictionaryBuilder()
    attributes: list = [_AttributeColumn(n, table.column(n), n in edits, strings) for n in names]
    attribute: _AttributeColumn
    form = cython.declare(vector[cython.int])
    chars = cython.declare(vector[cython.int])
    tags = cython.declare(vector[cython.int])
    fields = cython.declare(vector[cython.int])
    row: cython.int
    for row in range(len(table)):
        if row % 0x1000 == 0:
            PyErr_CheckSignals()
        spelling = spellings[form_codes[row]]
        if spelling is None or isinstance(spelling, tuple) or spelling == "":
            raise table.bad_row(row, "the form is not one string of at least one character")
        code_points(spelling if isinstance(spelling, str) else text(spelling), cython.address(form))
        tags.clear()
        fields.clear()
        for attribute in attributes:
            if not attribute.edited:
                attribute.add_strings(
                    row, cython.address(tags) if attribute.is_tag else cython.address(fields)
                )
                continue
            for string in _texts(attribute.values[attribute.codes[row]]):
                code_points(string, cython.address(chars))
                aligner.align(form.data(), form.size(), chars.data(), chars.size())
                fields.push_back(attribute.name)
                fields.push_back(~scripts.add(aligner.script.data(), aligner.script.size()))
        analysis: Analysis = Analysis(
            tag_runs.add(tags.data(), tags.size()),
            field_runs.add(fields.data(), fields.size()),
            costs[cost_codes[row]] if cost_codes else 0,
        )
        number: cython.int = analyses.add(
            cython.cast(cython.p_int, cython.address(analysis)), WIDTH
        )
        builder.add(form.data(), form.size(), number)

    return Lexicon(  # type: ignore[call-arg]
        builder.finish(),
        _runs(builder.payloads, analyses),
        _runs(tag_runs),
        _runs(field_runs),
        _runs(strings),
        _runs(scripts),
        memoryview(array("d", weights)),
        name,
        place,
    )
