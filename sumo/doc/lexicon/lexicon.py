# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Lexicons: a minimal acyclic automaton of the forms, and a table of their analyses.

The automaton (`wfst/dictionary.py`) takes a form to a number, its payload, in time proportional to
the form's length. The payload selects a list of analyses, each with attributes and a weight. A
value such as a lemma is stored as an edit script to be run on the form, so that words which inflect
alike share their analyses.

Everything is in flat read-only arrays, so a saved lexicon is used straight from the mapped file.
Kernels do not check bounds, so `check` validates every number that they will use as an index.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.cpython.memoryview import PyMemoryView_GET_BUFFER
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.lexicon.lexicon import WIDTH, Analysis
from cython.cimports.sumo.wfst.dictionary import (
    Dictionary,
    check_offsets,
    check_range,
    code_points,
    ints,
    text_of,
)
from cython.cimports.sumo.wfst.edits import DUPLICATE, OPERATORS, run
from cython.cimports.sumo.wfst.intern import Interner

from sumo.errors import Place
from sumo.wfst.dictionary import CODE_POINTS, damaged

RUNS = ("entries", "tags", "fields", "strings", "scripts")


class Entry(NamedTuple):
    form: str
    attrs: tuple[tuple[str, tuple[str, ...]], ...]
    weight: float


# Three times as quick as a named tuple's own constructor.
_new_tuple = cython.declare(object, tuple.__new__)


class Runs:
    """Numbered sequences of integers: number n is `values[offsets[n]:offsets[n + 1]]`."""

    def __cinit__(self, offsets: Any, values: Any) -> None:
        self.views = offsets, values
        self.offsets, self.values = ints(offsets), ints(values)
        self.size = len(offsets) - 1


@cython.cfunc
@cython.inline
def _check_lengths(runs: "Runs", unit: cython.uint) -> cython.int:
    faults: cython.uint = 0
    i: cython.int
    for i in range(runs.size + 1):
        faults |= cython.cast(cython.uint, runs.offsets[i]) % unit
    if faults:
        raise damaged()
    return 0


class Lexicon:
    """Maps forms to weighted entries. `sumo.formats.tables` builds one from a table."""

    def __cinit__(
        self,
        dictionary: Dictionary,
        entries: tuple,
        tags: tuple,
        fields: tuple,
        strings: tuple,
        scripts: tuple,
        weights: Any,
        name: str = "",
        place: Place | None = None,
    ) -> None:
        self.dictionary, self.name, self.place = dictionary, name, place
        self.indexes = {}  # type: ignore[var-annotated]
        self.entries, self.tags, self.fields = Runs(*entries), Runs(*tags), Runs(*fields)
        self.strings, self.scripts = Runs(*strings), Runs(*scripts)
        if dictionary is None or not isinstance(weights, memoryview) or weights.format != "d":
            raise damaged()
        if not weights.c_contiguous:
            raise damaged()
        self.weights_view = weights
        self.weights = cython.cast(cython.p_const_double, PyMemoryView_GET_BUFFER(weights).buf)

    def check(self) -> None:
        for name in RUNS:
            offsets, values = getattr(self, name).views
            check_offsets(offsets, len(values))
        check_range(self.tags.views[1], 0, self.strings.size)
        check_range(self.fields.views[1], -self.scripts.size, self.strings.size)
        check_range(self.strings.views[1], 0, CODE_POINTS)
        _check_lengths(self.entries, WIDTH)
        _check_lengths(self.tags, 2)
        _check_lengths(self.fields, 2)
        weights: cython.int = len(self.weights_view)
        analyses: cython.pointer[cython.const[Analysis]] = self.analyses(0)
        faults: cython.bint = self.dictionary.payloads > self.entries.size
        i: cython.int
        for i in range(self.entries.offsets[self.entries.size] // WIDTH):
            faults |= not 0 <= analyses[i].tags < self.tags.size
            faults |= not 0 <= analyses[i].fields < self.fields.size
            faults |= not 0 <= analyses[i].weight < weights
        for i in range(weights):
            faults |= self.weights[i] != self.weights[i]
        for i in range(self.fields.offsets[self.fields.size] // 2):
            faults |= self.fields.values[2 * i] < 0
        last: cython.int = CODE_POINTS - 1
        for i in range(self.scripts.offsets[self.scripts.size]):
            code: cython.int = self.scripts.values[i]
            faults |= (code > last) | ((code < 0) & (~code % OPERATORS == DUPLICATE))
        if faults:
            raise damaged()

    def spell(
        self,
        value: cython.int,
        form: cython.p_const_int,
        length: cython.int,
        out: cython.pointer[vector[cython.int]],
    ) -> cython.int:
        """Set `out` to the code points of a field's value, given the form as the lexicon has it."""
        out.clear()
        if value >= 0:
            chars: cython.p_const_int = self.strings.data(value)
            out.insert(out.end(), chars, chars + self.strings.length(value))
        else:
            out.insert(out.end(), form, form + length)
            if run(self.scripts.data(~value), self.scripts.length(~value), out) < 0:
                raise damaged()
        return 0

    def string(self, number: cython.int) -> str:
        if not 0 <= number < self.strings.size:
            raise IndexError(number)
        return text_of(self.strings.data(number), self.strings.length(number))

    def _attrs(self, analysis: Analysis, form: str) -> tuple:
        if not self.tags.length(analysis.tags) and not self.fields.length(analysis.fields):
            return ()
        chars = cython.declare(vector[cython.int])
        value = cython.declare(vector[cython.int])
        fields = cython.declare(vector[cython.int])
        code_points(form, cython.address(chars))
        self._gather(analysis, cython.address(fields))
        attrs: dict[str, list[str]] = {}
        i: cython.size_t
        for i in range(0, fields.size(), 2):
            self.spell(fields[i + 1], chars.data(), chars.size(), cython.address(value))
            attrs.setdefault(self.string(fields[i]), []).append(text_of(value.data(), value.size()))
        return tuple([(name, tuple(attrs[name])) for name in sorted(attrs)])

    def _gather(self, analysis: Analysis, out: cython.pointer[vector[cython.int]]) -> cython.int:
        """Set `out` to both parts of an analysis's fields."""
        part: cython.p_const_int = self.tags.data(analysis.tags)
        out.assign(part, part + self.tags.length(analysis.tags))
        part = self.fields.data(analysis.fields)
        out.insert(out.end(), part, part + self.fields.length(analysis.fields))
        return 0

    def lookup(self, form: str) -> list[Entry]:
        """The entries of a form, in source order."""
        payload: cython.int = self.dictionary.find(form)
        if payload < 0:
            return []
        found = []
        i: cython.int
        for i in range(self.count(payload)):
            analysis: Analysis = self.analyses(payload)[i]
            attrs = self._attrs(analysis, form)
            found.append(_new_tuple(Entry, (form, attrs, self.weights[analysis.weight])))
        return found

    def generate(self, attrs: Mapping[str, Collection[str]]) -> list[Entry]:
        """The entries that have, for each attribute, one of the given values.

        They are found by the lemma, or else the first attribute, which is indexed on first use.
        """
        if not attrs:
            return list(self)
        name = "lemma" if "lemma" in attrs else next(iter(attrs))
        if name not in self.indexes:
            self.indexes[name] = self._index(name)
        forms = {form for value in attrs[name] for form in self.indexes[name].get(value, ())}
        found = []
        for form in sorted(forms):
            for entry in self.lookup(form):
                held = dict(entry.attrs)
                if not any(set(held.get(n, ())).isdisjoint(attrs[n]) for n in attrs):
                    found.append(entry)
        return found

    def _index(self, name: str) -> dict:
        """The forms that have each value of an attribute."""
        index: dict[str, list[str]] = {}
        chars = cython.declare(vector[cython.int])
        value = cython.declare(vector[cython.int])
        fields = cython.declare(vector[cython.int])
        wanted: cython.int = 0
        while wanted < self.strings.size and self.string(wanted) != name:
            wanted += 1
        payload: cython.int
        k: cython.int
        i: cython.int
        for form, payload in self.dictionary.items():
            PyErr_CheckSignals()
            code_points(form, cython.address(chars))
            for k in range(self.count(payload)):
                self._gather(self.analyses(payload)[k], cython.address(fields))
                for i in range(0, cython.cast(cython.int, fields.size()), 2):
                    if fields[i] == wanted:
                        self.spell(fields[i + 1], chars.data(), chars.size(), cython.address(value))
                        index.setdefault(text_of(value.data(), value.size()), []).append(form)
        return index

    def __contains__(self, form: str) -> bool:
        return form in self.dictionary

    def __iter__(self) -> Iterator[Entry]:
        for form, _ in self.dictionary.items():
            PyErr_CheckSignals()
            yield from self.lookup(form)

    def sizes(self) -> dict[str, int]:
        views = [self.dictionary.view, self.weights_view]
        for name in RUNS:
            views += getattr(self, name).views
        lengths = [self.count(payload) for payload in range(self.entries.size)]
        distinct: Interner = Interner()
        at: cython.int
        for at in range(0, self.entries.offsets[self.entries.size], WIDTH):
            distinct.add(self.entries.values + at, WIDTH)
        return {
            "forms": self.dictionary.count(),
            "entries": self.dictionary.count(lengths),
            "states": self.dictionary.states,
            "arcs": self.dictionary.arcs,
            "analyses": distinct.size,
            "bytes": sum([view.nbytes for view in views]),
        }

    def __repr__(self) -> str:
        sizes = ", ".join([f"{size:,} {name}" for name, size in self.sizes().items()])
        return f"<lexicon {self.name}: {sizes}>" if self.name else f"<lexicon: {sizes}>"

    def state(self) -> dict[str, Any]:
        return {
            "dictionary": self.dictionary,
            **{name: getattr(self, name).views for name in RUNS},
            "weights": self.weights_view,
            "name": self.name,
            "place": self.place,
        }

    @staticmethod
    def from_state(state: dict[str, Any]) -> "Lexicon":
        return Lexicon(**state)
