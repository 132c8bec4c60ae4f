# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Lexicons: a dictionary automaton whose payloads point into a table of shared analyses.

Everything is in flat read-only arrays, so a saved lexicon is used where it is mapped. The
constructors check every number that a kernel will use as an index.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.cpython.memoryview import PyMemoryView_GET_BUFFER
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.wfst.dictionary import (
    Dictionary,
    check_offsets,
    check_range,
    code_points,
    ints,
    text_of,
)
from cython.cimports.sumo.wfst.edits import DUPLICATE, OPERATORS, run

from sumo.errors import Place
from sumo.wfst.dictionary import CODE_POINTS, damaged

RUNS = ("entries", "fields", "strings", "scripts")


class Entry(NamedTuple):
    form: str
    attrs: tuple[tuple[str, tuple[str, ...]], ...]
    weight: float


# Three times as quick as a named tuple's own constructor.
_new_tuple = cython.declare(object, tuple.__new__)


class Runs:
    """Numbered sequences of integers, end to end."""

    def __cinit__(self, offsets: Any, values: Any) -> None:
        self.views = offsets, values
        self.offsets, self.values = ints(offsets), ints(values)
        self.size = len(offsets) - 1
        check_offsets(offsets, len(values))


class Lexicon:
    """Maps forms to weighted entries. `sumo.formats.tables` builds one from a table."""

    def __cinit__(
        self,
        dictionary: Dictionary,
        entries: tuple,
        fields: tuple,
        strings: tuple,
        scripts: tuple,
        weights: Any,
        name: str = "",
        place: Place | None = None,
    ) -> None:
        self.dictionary, self.name, self.place = dictionary, name, place
        self.indexes = {}  # type: ignore[var-annotated]
        self.entries, self.fields = Runs(*entries), Runs(*fields)
        self.strings, self.scripts = Runs(*strings), Runs(*scripts)
        if dictionary is None or not isinstance(weights, memoryview) or weights.format != "d":
            raise damaged()
        if len(weights) != self.fields.size or not weights.c_contiguous:
            raise damaged()
        self.weights_view = weights
        self.weights = cython.cast(cython.p_const_double, PyMemoryView_GET_BUFFER(weights).buf)
        check_range(dictionary.arrays["payloads"], -1, self.entries.size)
        check_range(entries[1], 0, self.fields.size)
        check_range(fields[1], -self.scripts.size, self.strings.size)
        check_range(strings[1], 0, CODE_POINTS)
        i: cython.int
        for i in range(self.fields.size):
            if self.fields.length(i) % 2 or self.weights[i] != self.weights[i]:
                raise damaged()
        for i in range(self.fields.offsets[self.fields.size] // 2):
            if self.fields.values[2 * i] < 0:
                raise damaged()
        last: cython.int = CODE_POINTS - 1
        for i in range(self.scripts.offsets[self.scripts.size]):
            code: cython.int = self.scripts.values[i]
            if code > last or (code < 0 and ~code % OPERATORS == DUPLICATE):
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

    def _attrs(self, entry: cython.int, form: str) -> tuple:
        if not self.fields.length(entry):
            return ()
        chars = cython.declare(vector[cython.int])
        value = cython.declare(vector[cython.int])
        code_points(form, cython.address(chars))
        fields: cython.p_const_int = self.fields.data(entry)
        attrs: dict[str, list[str]] = {}
        i: cython.int
        for i in range(0, self.fields.length(entry), 2):
            self.spell(fields[i + 1], chars.data(), chars.size(), cython.address(value))
            attrs.setdefault(self.string(fields[i]), []).append(text_of(value.data(), value.size()))
        return tuple([(name, tuple(values)) for name, values in attrs.items()])

    def lookup(self, form: str) -> list[Entry]:
        """The entries of a form, in source order."""
        payload: cython.int = self.dictionary.find(form)
        if payload < 0:
            return []
        entries: cython.p_const_int = self.entries.data(payload)
        return [
            _new_tuple(Entry, (form, self._attrs(entries[i], form), self.weights[entries[i]]))
            for i in range(self.entries.length(payload))
        ]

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
        wanted: cython.int = 0
        while wanted < self.strings.size and self.string(wanted) != name:
            wanted += 1
        payload: cython.int
        k: cython.int
        i: cython.int
        for form, payload in self.dictionary.items():
            PyErr_CheckSignals()
            code_points(form, cython.address(chars))
            for k in range(self.entries.length(payload)):
                entry: cython.int = self.entries.data(payload)[k]
                fields: cython.p_const_int = self.fields.data(entry)
                for i in range(0, self.fields.length(entry), 2):
                    if fields[i] == wanted:
                        self.spell(fields[i + 1], chars.data(), chars.size(), cython.address(value))
                        index.setdefault(text_of(value.data(), value.size()), []).append(form)
        return index

    def __iter__(self) -> Iterator[Entry]:
        for form, _ in self.dictionary.items():
            PyErr_CheckSignals()
            yield from self.lookup(form)

    def sizes(self) -> dict[str, int]:
        views = [*self.dictionary.arrays.values(), self.weights_view]
        for name in RUNS:
            views += getattr(self, name).views
        lengths = [self.entries.length(payload) for payload in range(self.entries.size)]
        return {
            "forms": self.dictionary.count(),
            "entries": self.dictionary.count(lengths),
            "states": self.dictionary.states,
            "arcs": self.dictionary.arcs,
            "analyses": self.fields.size,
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
