# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Connection costs from a table: one cost for each pair of classes, as in ChaSen and MeCab.

A graph goes in, and comes out with the same paths and with the table beside it, for the search for
the best path (`core/viterbi.py`). The table is a dense matrix, so a cost is one read from memory,
and its size is the product of the numbers of classes on the two sides.
"""

from array import array
from collections.abc import Sequence
from typing import Any

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Costs, Profile
from cython.cimports.sumo.doc.core.step import Step, Weighing
from cython.cimports.sumo.doc.core.store import EDGE, Store
from cython.cimports.sumo.doc.steps.context_table import address
from cython.cimports.sumo.wfst.dictionary import check_range, ints
from cython.cimports.sumo.wfst.intern import PairMap


def matrix(lefts: Any, rights: Any, weights: Any, costs: Sequence[float], default: float) -> array:
    """The dense table of three coded columns. Its last row and column are for unlisted classes."""
    height, width = len(lefts.values) + 1, len(rights.values) + 1
    cells = array("f", [default]) * (height * width)
    for column in (lefts, rights, weights):
        check_range(column.codes, 0, len(column.values))
    rows: cython.p_const_int = ints(lefts.codes)
    columns: cython.p_const_int = ints(rights.codes)
    codes: cython.p_const_int = ints(weights.codes)
    table: cython.p_float = cython.cast(cython.p_float, address(cells))
    known: vector[cython.float] = costs
    stride: cython.size_t = width
    i: cython.size_t
    for i in range(cython.cast(cython.size_t, len(lefts.codes))):
        table[rows[i] * stride + columns[i]] = known[codes[i]]
    return cells


@cython.cclass
class Connections(Weighing):
    """`sides` gives, for the item before and the item after: the attribute that holds its class
    ("label" is the label), and the classes in the order of `cells`. The text's edge is `edge`.
    """

    sides: tuple
    edge: str
    cells: object

    def __init__(self, sides: Any, edge: str, cells: Any, origin: Any) -> None:
        self.sides, self.edge, self.cells, self.origin = sides, edge, memoryview(cells), origin
        if self.cells.nbytes != 4 * (len(sides[0][1]) + 1) * (len(sides[1][1]) + 1):
            raise ValueError("the table of connections has a wrong size")

    @cython.ccall
    def bind(self, store: Store) -> object:
        return TableCosts(self, store)

    def state(self) -> dict[str, Any]:
        return {"sides": self.sides, "edge": self.edge, "cells": self.cells, "origin": self.origin}

    @staticmethod
    def from_state(state: dict[str, Any]) -> Step:
        return Connections(**state)


class TableCosts(Costs):
    def __init__(self, connections: Connections, store: Store) -> None:
        self.store = store
        self.view = connections.cells
        self.cells = cython.cast(cython.p_float, address(connections.cells))
        self.edge = store.string(connections.edge)
        self.classes = PairMap()
        for side, (attribute, classes) in enumerate(connections.sides):
            self.names[side] = -1 if attribute == "label" else store.string(attribute)
            self.unlisted[side] = len(classes)
            for number, name in enumerate(classes):
                self.classes.put(side, store.string(name), number)

    def _class(self, side: cython.int, item: cython.int) -> cython.int:
        value: cython.int = self.edge
        if item != EDGE:
            name: cython.int = self.names[side]
            value = self.store.label(item) if name < 0 else self.store.value(item, name)
        number: cython.int = self.classes.get(side, value)
        return self.unlisted[side] if number < 0 else number

    def measure(self, item: cython.int, profile: cython.pointer[Profile]) -> cython.int:
        profile[0] = Profile(self._class(0, item), self._class(1, item), 0)
        return 0

    def between(self, ending: cython.int, beginning: cython.int) -> cython.double:
        return self.cells[cython.cast(cython.size_t, ending) * (self.unlisted[1] + 1) + beginning]
