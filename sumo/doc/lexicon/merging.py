# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type, call-arg"
"""Lays a small lexicon over a large one, without building the large one again.

This is the product construction on two acyclic automata. The large lexicon's arrays are copied as
they are, and only the pairs of states that the small one reaches are added to them. So the time is
that of the copy, plus the size of the small lexicon. The result may not be minimal.
"""

from array import array
from typing import Any

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libc.limits import INT_MAX
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.lexicon.lexicon import Lexicon, Runs
from cython.cimports.sumo.wfst.dictionary import Dictionary, frozen
from cython.cimports.sumo.wfst.intern import Interner, PairMap

NONE = cython.declare(cython.int, -1)


class _Appended:
    """Some runs, with more after them."""

    def __init__(self, runs: Any) -> None:
        self.old, self.size = runs.views, runs.size
        self.offsets, self.values = array("i"), array("i")

    def add(self, values: Any) -> int:
        self.values.extend(values)
        self.offsets.append(len(self.old[1]) + len(self.values))
        return int(self.size + len(self.offsets) - 1)

    def views(self) -> tuple:
        return _joined(self.old[0], self.offsets), _joined(self.old[1], self.values)


def _joined(old: Any, new: Any) -> Any:
    return memoryview(b"".join([old, new])).cast(old.format) if len(new) else old


def _run(runs: Any, number: int) -> list[int]:
    offsets, values = runs.views
    return list(values[offsets[number] : offsets[number + 1]])


def merged(small: Lexicon, large: Lexicon, keeps: str, place: Any) -> Lexicon:
    """`keeps` says whose entries a form of the small lexicon has: "first", "both" or "none"."""
    strings, scripts, tags, fields, entries = (
        _Appended(getattr(large, name))
        for name in ("strings", "scripts", "tags", "fields", "entries")
    )
    string_of = _renumbered(small.strings, large.strings, strings)
    for number in range(small.scripts.size):
        scripts.add(_run(small.scripts, number))
    for own, runs in (small.tags, tags), (small.fields, fields):
        for number in range(own.size):
            runs.add([string_of[n] if n >= 0 else n - scripts.size for n in _run(own, number)])
    shifts = tags.size, fields.size, len(large.weights_view)
    payloads: dict[tuple[int, int], int] = {}

    def payload(own: int, other: int) -> int:
        if keeps == "none":
            return NONE
        key = own, other if keeps == "both" else NONE
        if key not in payloads:
            analyses = [n + shifts[i % 3] for i, n in enumerate(_run(small.entries, own))]
            more = [] if key[1] == NONE else _run(large.entries, other)
            payloads[key] = entries.add(analyses + more)
        return payloads[key]

    dictionary = _product(small.dictionary, large.dictionary, payload)
    views = [runs.views() for runs in (entries, tags, fields, strings, scripts)]
    return Lexicon(dictionary, *views, _joined(large.weights_view, small.weights_view), "", place)


@cython.cfunc
def _renumbered(own: Runs, other: Runs, strings: Any) -> list:
    """The number of each of `own` among the `strings`, which hold each string once."""
    known: Interner = Interner()
    number: cython.int
    for number in range(own.size):
        known.add(own.data(number), own.length(number))
    numbers = [NONE] * own.size
    for number in range(other.size):
        found: cython.int = known.find(other.data(number), other.length(number))
        if found != NONE:
            numbers[found] = number
    return [strings.add(_run(own, i)) if n == NONE else n for i, n in enumerate(numbers)]


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _step(dictionary: Dictionary, state: cython.int, code: cython.int) -> cython.int:
    return NONE if state == NONE else dictionary.step(state, code)


@cython.cfunc
def _product(small: Dictionary, large: Dictionary, payload: Any) -> Dictionary:
    pairs = cython.declare(vector[pair[cython.int, cython.int]])
    positions: PairMap = PairMap()
    pairs.push_back(pair[cython.int, cython.int](small.start, large.start))
    done: cython.size_t = 0
    own: cython.int
    other: cython.int
    i: cython.int
    while done < pairs.size():
        own, other = pairs[done].first, pairs[done].second
        done += 1
        for i in range(small.degree(own)):
            target: cython.int = _step(large, other, small.chars(own)[i])
            if positions.get(small.targets(own)[i], target) == NONE:
                positions.put(small.targets(own)[i], target, 0)
                pairs.push_back(pair[cython.int, cython.int](small.targets(own)[i], target))
    # Every arc of a dictionary leads to an earlier state, so this order puts targets first.
    sort(pairs.begin(), pairs.end())

    cells = cython.declare(vector[cython.int])
    arcs = cython.declare(vector[pair[cython.int, cython.int]])
    arc: pair[cython.int, cython.int]
    before: cython.size_t = len(large.view)
    payloads: cython.int = large.payloads
    for done in range(pairs.size()):
        PyErr_CheckSignals()
        own, other = pairs[done].first, pairs[done].second
        arcs.clear()
        for i in range(small.degree(own)):
            code: cython.int = small.chars(own)[i]
            target = positions.get(small.targets(own)[i], _step(large, other, code))
            arcs.push_back(pair[cython.int, cython.int](code, target))
        for i in range(0 if other == NONE else large.degree(other)):
            code = large.chars(other)[i]
            if small.step(own, code) == NONE:
                arcs.push_back(pair[cython.int, cython.int](code, large.targets(other)[i]))
        sort(arcs.begin(), arcs.end())
        if before + cells.size() + 2 * arcs.size() + 2 > INT_MAX:
            raise MemoryError
        positions.put(own, other, before + cells.size())
        held: cython.int = NONE if other == NONE else large.payload(other)
        if small.payload(own) != NONE:
            held = payload(small.payload(own), held)
        payloads = max(payloads, held + 1)
        cells.push_back(held)
        cells.push_back(arcs.size())
        for arc in arcs:
            cells.push_back(arc.first)
        for arc in arcs:
            cells.push_back(arc.second)
    view = _joined(large.view, frozen(cells.data(), cells.size()))
    start = positions.get(small.start, large.start)
    return Dictionary(view, start, large.states + pairs.size(), payloads)
