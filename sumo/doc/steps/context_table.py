# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type, var-annotated"
"""The costs of the features that read other tokens, as a sparse matrix in compressed rows.

Such a feature is a context (a template, with its values on the other tokens) and an aspect (its
values on the item itself). The costs of one context lie together, in the order of their aspects.
One lookup in a hash table thus serves all the readings of a token.
"""

from array import array
from collections.abc import Mapping, Sequence
from typing import Any

import cython
from cython.cimports.cpython.buffer import PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.sumo.doc.steps.context_table import ContextRow, ContextSlot


def address(cells: Any) -> cython.p_void:
    """The memory of an array, valid as long as the caller keeps it."""
    view = cython.declare(cython.Py_buffer)
    PyObject_GetBuffer(cells, cython.address(view), PyBUF_SIMPLE)
    start: cython.p_void = view.buf
    PyBuffer_Release(cython.address(view))
    return start


def packed(costs: Mapping[int, Mapping[int, float]]) -> tuple[array, array, array]:
    """The arrays of a table. `costs` are by the hash of a context, and then of an aspect."""
    aspects = array("Q", sorted({aspect for row in costs.values() for aspect in row}))
    numbers = {aspect: number for number, aspect in enumerate(aspects)}
    size: cython.size_t = 1 << (3 * len(costs) // 2 + 1).bit_length()
    slots, rows = array("Q", bytes(16 * size)), array("Q", bytes(8 * sum(map(len, costs.values()))))
    slot = cython.cast(cython.pointer[ContextSlot], address(slots))
    cell = cython.cast(cython.pointer[ContextRow], address(rows))
    written: cython.uint = 0
    for key, row in costs.items():
        at: cython.size_t = (cython.cast(uint64_t, key) >> 32) & (size - 1)
        while slot[at].key:
            at = (at + 1) & (size - 1)
        slot[at] = ContextSlot(key, written, len(row))
        for aspect in sorted(row):
            cell[written] = ContextRow(numbers[aspect], row[aspect])
            written += 1
    return slots, rows, aspects


class ContextTable:
    """The arrays may come from a file, so each index is checked where it is used."""

    def __init__(self, arrays: Sequence[Any]) -> None:
        slots, rows, aspects = self.views = tuple([memoryview(one) for one in arrays])
        if slots.nbytes < 16 or slots.nbytes.bit_count() != 1:
            raise ValueError("the table of a model has a wrong size")
        self.slots = cython.cast(cython.pointer[ContextSlot], address(slots))
        self.rows = cython.cast(cython.pointer[ContextRow], address(rows))
        self.mask, self.row_count = slots.nbytes // 16 - 1, rows.nbytes // 8
        self.numbers = {key: number for number, key in enumerate(aspects)}

    def cost(self, context: ContextSlot, aspect: cython.uint) -> cython.double:
        low: cython.size_t = context.start
        high: cython.size_t = low + context.count
        while low < high:
            middle: cython.size_t = (low + high) // 2
            if self.rows[middle].aspect == aspect:
                return self.rows[middle].cost
            if self.rows[middle].aspect < aspect:
                low = middle + 1
            else:
                high = middle
        return 0

    def unpacked(self) -> dict[int, dict[int, float]]:
        """What `packed` was given."""
        costs, aspects = {}, self.views[2]
        at: cython.size_t
        i: cython.size_t
        for at in range(self.mask + 1):
            context: ContextSlot = self.find(self.slots[at].key)
            if context.key:
                row = costs[context.key] = {}
                for i in range(context.start, context.start + context.count):
                    row[aspects[self.rows[i].aspect]] = self.rows[i].cost
        return costs
