# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type, call-arg"
"""A tropical transducer laid out for reading its upper side a character at a time.

A symbol of several letters is read as a chain of arcs. The arcs of a state are sorted by what
they read: flags, nothing, characters, classes. Each state has a 64-bit filter of the characters
that can come next, so that a search need not follow empty arcs that lead to none of use. The
filter may say yes wrongly, but never no. Building takes time linear in the arcs, but for sorting
them. The arrays are used where they are mapped, and `check` validates those of a saved table.
"""

from collections.abc import Callable, Sequence
from typing import Any

import cython
from cython.cimports.cpython.memoryview import PyMemoryView_GET_BUFFER
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.wfst.dictionary import frozen, ints
from cython.cimports.sumo.wfst.fst import Edge, Fst, one, poll, zero
from cython.cimports.sumo.wfst.intern import PairMap
from cython.cimports.sumo.wfst.lookahead.lookup_table import (
    ANY_SYMBOL,
    COPIED,
    FLAGS,
    MAY_END,
    NAMED,
    NOTHING,
    TableArc,
    TableState,
    bit_of,
)

from sumo.wfst.dictionary import damaged
from sumo.wfst.fst import COPY, EPSILON
from sumo.wfst.labels.label import Label, Names
from sumo.wfst.lookahead.flag_settings import FLAG
from sumo.wfst.machine import Machine

LISTED = 256
"""A class of at most so many characters gets an arc for each."""

Chain = Sequence[tuple[int, int]]


def spliced(fst: Fst, chains_of: Callable[[int, int], Sequence[Chain]]) -> Fst:
    """Replace each arc by paths in parallel, which `chains_of` gives for its two labels.

    A path is a sequence of pairs of labels, and is not empty. Old states keep their numbers.
    """
    result: Fst = Fst(fst.ring)
    known: PairMap = PairMap()
    replacements = cython.declare(vector[vector[vector[pair[cython.int, cython.int]]]])
    # The one arc of each new state
    inner = cython.declare(vector[Edge])
    state: cython.int
    i: cython.int
    j: cython.size_t
    k: cython.size_t
    for state in range(fst.states):
        poll(state)
        for i in range(fst.first[state], fst.first[state + 1]):
            edge: Edge = fst.edges[i]
            number: cython.int = known.get(edge.upper, edge.lower)
            if number < 0:
                number = replacements.size()
                known.put(edge.upper, edge.lower, number)
                replacements.push_back(chains_of(edge.upper, edge.lower))
            for j in range(replacements[number].size()):
                chain: cython.pointer[pair[cython.int, cython.int]] = replacements[number][j].data()
                target: cython.int = edge.target
                for k in range(replacements[number][j].size() - 1, 0, -1):
                    inner.push_back(Edge(chain[k].first, chain[k].second, target, one(fst.ring)))
                    target = fst.states + inner.size() - 1
                result.add(chain[0].first, chain[0].second, edge.weight, target)
        result.close(fst.finals[state])
    for edge in inner:
        result.edges.push_back(edge)
        result.close(zero(fst.ring))
    return result


class _Coder:
    """Turns the labels of a machine into the numbers of a table."""

    def __init__(self, labels: Sequence[Any], flagged: bool) -> None:
        self.labels = labels
        self.flagged = flagged
        self.symbols: dict[str, int] = {}
        self.flags: dict[str, int] = {}
        self.classes: dict[tuple[int, ...], int] = {}
        self.letters: set[str] = set()

    def chains(self, upper: int, lower: int) -> list[Chain]:
        label = self.labels[upper]
        if self.flagged and label is not None and FLAG.fullmatch(label.name or ""):
            return [[(FLAGS - self.flags.setdefault(label.name, len(self.flags)), NOTHING)]]
        names, bounds = ([""], ()) if label is None else _readable(label)
        outputs = [COPIED] if lower == COPY else self._outputs(lower)
        chains: list[Chain] = []
        for name in names:
            self.letters.update(name)
            first, *rest = [*map(ord, name)] or [NOTHING]
            for output in outputs:
                written = self._symbol(name) if output == COPIED else output
                chains.append([(first, written), *[(code, NOTHING) for code in rest]])
        if bounds:
            read = NAMED + self.classes.setdefault(bounds, len(self.classes))
            chains += [[(read, output)] for output in outputs]
        return chains

    def _outputs(self, lower: int) -> list[int]:
        if lower == EPSILON:
            return [NOTHING]
        if (built := self.labels[lower].witness()) is not None:
            return [self._symbol(str(built))]
        names, bounds = _readable(self.labels[lower])
        return [ANY_SYMBOL] if bounds else [self._symbol(name) for name in names]

    def _symbol(self, name: str) -> int:
        if len(name) <= 1:
            return ord(name) if name else NOTHING
        return NAMED + self.symbols.setdefault(name, len(self.symbols))


def _readable(label: Label) -> tuple[list[str], tuple[int, ...]]:
    """The strings of a label: some listed, and the rest as the bounds of ranges of characters."""
    if label.name is not None:
        return [label.name], ()
    # A string has no attributes, so it fails every test.
    names = Names.union([c.names for c in label.cubes if not any(holds for _, holds in c.tests)])
    if sum([high + 1 - low for low, high in names.ranges]) <= LISTED:
        return list(names.listed()), ()
    bounds = tuple([code for low, high in names.ranges for code in (low, high + 1)])
    return [] if names.others else sorted(names.words), bounds


def lookup_table(machine: Machine, flagged: bool) -> "LookupTable":
    """The table of a tropical machine. If it is `flagged`, each flag must be alone on its arc."""
    coder = _Coder(machine.table, flagged)
    fst: Fst = spliced(machine.fst.trimmed(), coder.chains)
    states = cython.declare(vector[TableState])
    arcs = cython.declare(vector[TableArc])
    weights = cython.declare(vector[cython.double])
    order = cython.declare(vector[pair[cython.int, cython.int]])
    weighted: cython.bint = fst.is_weighted()
    arcs.reserve(fst.edges.size())
    state: cython.int
    i: cython.int
    place: pair[cython.int, cython.int]
    for state in range(fst.states):
        order.clear()
        for i in range(fst.first[state], fst.first[state + 1]):
            order.push_back(pair[cython.int, cython.int](fst.edges[i].upper, i))
        sort(order.begin(), order.end())
        made: TableState = TableState(0, arcs.size(), arcs.size())
        if fst.finals[state] != INFINITY:
            made.ahead = MAY_END
        for place in order:
            edge: Edge = fst.edges[place.second]
            arcs.push_back(TableArc(edge.upper, edge.lower, edge.target))
            if weighted:
                weights.push_back(edge.weight)
            if edge.upper < 0:
                made.reading += 1
            elif edge.upper < NAMED:
                made.ahead |= bit_of(edge.upper)
            else:
                made.ahead |= ~cython.cast(cython.ulonglong, MAY_END)
        states.push_back(made)
    _look_ahead(cython.address(states), cython.address(arcs))
    states.push_back(TableState(0, arcs.size(), arcs.size()))
    views = {
        "states": frozen(cython.cast(cython.p_int, states.data()), 4 * states.size()),
        "arcs": frozen(cython.cast(cython.p_int, arcs.data()), 3 * arcs.size()),
        "finals": _frozen_weights(cython.address(fst.finals)),
        "weights": _frozen_weights(cython.address(weights)),
    }
    letters = "".join(sorted(coder.letters))
    return LookupTable(
        views, tuple(coder.symbols), tuple(coder.flags), tuple(coder.classes), letters
    )


@cython.cfunc
def _frozen_weights(weights: cython.pointer[vector[cython.double]]) -> object:
    return frozen(cython.cast(cython.p_int, weights.data()), 2 * weights.size()).cast("B").cast("d")


@cython.cfunc
def _look_ahead(
    states: cython.pointer[vector[TableState]], arcs: cython.pointer[vector[TableArc]]
) -> cython.int:
    """Spread each state's filter backwards over the arcs that read nothing, until none changes."""
    # Such arcs into one state are chained: `latest[state]`, then each pair's second, until -1.
    latest = cython.declare(vector[cython.int])
    sources = cython.declare(vector[pair[cython.int, cython.int]])
    changed = cython.declare(vector[cython.int])
    latest.assign(states.size(), -1)
    state: cython.int
    i: cython.int
    for state in range(cython.cast(cython.int, states.size())):
        changed.push_back(state)
        for i in range(states[0][state].first, states[0][state].reading):
            sources.push_back(pair[cython.int, cython.int](state, latest[arcs[0][i].target]))
            latest[arcs[0][i].target] = sources.size() - 1
    while not changed.empty():
        ahead: cython.ulonglong = states[0][changed.back()].ahead
        i = latest[changed.back()]
        changed.pop_back()
        while i >= 0:
            state, i = sources[i].first, sources[i].second
            if ahead & ~states[0][state].ahead:
                states[0][state].ahead |= ahead
                changed.push_back(state)
    return 0


@cython.cfunc
@cython.exceptval(check=True)
def _doubles(view: Any, count: cython.int) -> cython.p_const_double:
    if not isinstance(view, memoryview) or view.format != "d" or view.shape != (count,):
        raise damaged()
    return cython.cast(cython.p_const_double, PyMemoryView_GET_BUFFER(view).buf)


class LookupTable:
    def __cinit__(
        self, views: dict, symbols: tuple, flags: tuple, classes: tuple, letters: str
    ) -> None:
        self.views, self.letters = dict(views), letters
        self.symbols, self.flags, self.classes = symbols, flags, classes
        self.states = cython.cast(cython.pointer[cython.const[TableState]], ints(views["states"]))
        self.arcs = cython.cast(cython.pointer[cython.const[TableArc]], ints(views["arcs"]))
        self.state_count, self.arc_count = len(views["states"]) // 4 - 1, len(views["arcs"]) // 3
        self.finals = _doubles(views["finals"], self.state_count)
        if len(views["weights"]):
            self.weights = _doubles(views["weights"], self.arc_count)

    def check(self) -> None:
        if self.state_count < 1 or self.states[0].first != 0 or self.letters is None:
            raise damaged()
        faults: cython.bint = self.states[self.state_count].first != self.arc_count
        state: cython.int
        i: cython.int
        for state in range(self.state_count):
            faults |= not self.states[state].first <= self.states[state].reading
            faults |= not self.states[state].reading <= self.states[state + 1].first
            faults |= not self.finals[state] > -INFINITY
        faults |= not all(isinstance(name, str) and len(name) > 1 for name in self.symbols)
        faults |= not all(FLAG.fullmatch(name) for name in self.flags)
        faults |= not all(0 <= code <= NAMED for bounds in self.classes for code in bounds)
        if faults:
            raise damaged()
        lowest: cython.int = NOTHING - len(self.flags)
        classes: cython.int = NAMED + len(self.classes)
        symbols: cython.int = NAMED + len(self.symbols)
        for state in range(self.state_count):
            for i in range(self.states[state].first, self.states[state + 1].first):
                arc: TableArc = self.arcs[i]
                if i < self.states[state].reading:
                    faults |= not lowest <= arc.read < 0 or arc.written == COPIED
                else:
                    faults |= not 0 <= arc.read < classes
                faults |= not ANY_SYMBOL <= arc.written < symbols
                faults |= not 0 <= arc.target < self.state_count
                faults |= self.weights != cython.NULL and not abs(self.weights[i]) < INFINITY
        if faults:
            raise damaged()

    def size_in_bytes(self) -> int:
        return sum([view.nbytes for view in self.views.values()])

    def state(self) -> dict[str, Any]:
        names = "symbols", "flags", "classes", "letters"
        return {"views": self.views, **{name: getattr(self, name) for name in names}}

    @staticmethod
    def from_state(state: dict[str, Any]) -> "LookupTable":
        return LookupTable(**state)
