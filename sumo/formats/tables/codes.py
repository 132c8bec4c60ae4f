# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""The loops over whole columns of a table: gathering, grouping and counting sort.

Columns are dictionary-encoded: a column is a list of values and, for each row, a code that is an
index into that list. These functions take and return codes or row numbers, as memoryviews of C
integers, and never change their arguments. Each checks the range of the indexes that it is given,
and takes time linear in the size of its input and output.
"""

from collections.abc import Iterable
from typing import Any

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.wfst.dictionary import check_offsets, check_range, frozen, ints
from cython.cimports.sumo.wfst.intern import PairMap

from sumo.limits import exceeded, limit

Partner = cython.struct(other=cython.int, number=cython.int)


def encode(cells: Iterable[Any]) -> tuple[list[Any], memoryview]:
    """The distinct cells in order of appearance, and each cell's place among them."""
    numbers: dict = {}
    codes = cython.declare(vector[cython.int])
    for cell in cells:
        codes.push_back(numbers.setdefault(cell, len(numbers)))
    return list(numbers), frozen(codes.data(), codes.size())


def count(size: cython.int) -> memoryview:
    """The numbers from 0 to `size` - 1."""
    numbers = cython.declare(vector[cython.int])
    i: cython.int
    for i in range(size):
        numbers.push_back(i)
    return frozen(numbers.data(), numbers.size())


def check(codes: Any, size: int) -> None:
    check_range(codes, 0, size)


def gather(codes: Any, rows: Any) -> memoryview:
    """`codes[row]` for each of `rows`."""
    check_range(rows, 0, len(codes))
    source: cython.p_const_int = ints(codes)
    chosen: cython.p_const_int = ints(rows)
    result = cython.declare(vector[cython.int])
    result.resize(len(rows))
    i: cython.size_t
    for i in range(result.size()):
        result[i] = source[chosen[i]]
    return frozen(result.data(), result.size())


def chain(parts: list[tuple[Any, int]]) -> memoryview:
    """Concatenate arrays of codes, adding to each the number that is paired with it."""
    result = cython.declare(vector[cython.int])
    shift: cython.int
    i: cython.Py_ssize_t
    for codes, shift in parts:
        source: cython.p_const_int = ints(codes)
        for i in range(len(codes)):
            result.push_back(source[i] + shift)
    return frozen(result.data(), result.size())


@cython.cfunc
def _refine(
    groups: cython.pointer[vector[cython.int]], total: cython.int, codes: cython.p_const_int
) -> cython.int:
    """Split `total` groups by one more column, and return how many there are then.

    Each distinct pair of an old group and a code becomes a new group. Whichever of the two has more
    values usually occurs in only one pair. So an array indexed by it holds its first pair, and only
    its further pairs need a hash table.
    """
    size: cython.int = groups.size()
    values: cython.int = 0
    row: cython.int
    for row in range(size):
        values = max(values, codes[row] + 1)
    firsts = cython.declare(vector[Partner])
    firsts.assign(max(values, total), Partner(-1, 0))
    further: PairMap = PairMap()
    found: cython.int = 0
    for row in range(size):
        key: cython.int = groups[0][row]
        other: cython.int = codes[row]
        if values > total:
            key, other = other, key
        if firsts[key].other < 0:
            firsts[key] = Partner(other, found)
        number: cython.int = firsts[key].number
        if firsts[key].other != other:
            number = further.get(key, other)
            if number < 0:
                number = found
                further.put(key, other, number)
        found += number == found
        groups[0][row] = number
    return found


def group(columns: list[Any], size: cython.int) -> tuple[memoryview, memoryview]:
    """Number the distinct combinations of codes: gives the rows' numbers, and the first rows."""
    groups = cython.declare(vector[cython.int])
    groups.assign(size, 0)
    row: cython.int
    total: cython.int = 1
    for column in columns:
        if len(column) != size:
            raise ValueError("columns of different lengths")
        check_range(column, 0, 2**31 - 1)
        total = _refine(cython.address(groups), total, ints(column))
    firsts = cython.declare(vector[cython.int])
    for row in range(size):
        if groups[row] == cython.cast(cython.int, firsts.size()):
            firsts.push_back(row)
    return frozen(groups.data(), groups.size()), frozen(firsts.data(), firsts.size())


def expand(groups: Any, offsets: Any) -> tuple[memoryview, memoryview]:
    """Pair each row with every number from `offsets[g]` up to `offsets[g + 1]`, g its group."""
    check_offsets(offsets, offsets[len(offsets) - 1])
    check_range(groups, 0, len(offsets) - 1)
    group_of: cython.p_const_int = ints(groups)
    bounds: cython.p_const_int = ints(offsets)
    most: cython.size_t = limit("rows")
    rows = cython.declare(vector[cython.int])
    picks = cython.declare(vector[cython.int])
    row: cython.int
    pick: cython.int
    for row in range(len(groups)):
        for pick in range(bounds[group_of[row]], bounds[group_of[row] + 1]):
            rows.push_back(row)
            picks.push_back(pick)
        if rows.size() > most:
            raise exceeded("rows", "the number of rows in a table")
    return frozen(rows.data(), rows.size()), frozen(picks.data(), picks.size())


def buckets(groups: Any, size: cython.int) -> tuple[memoryview, memoryview]:
    """A counting sort: the rows of group g, in order, are `rows[offsets[g] : offsets[g + 1]]`."""
    check_range(groups, 0, size)
    group_of: cython.p_const_int = ints(groups)
    offsets = cython.declare(vector[cython.int])
    rows = cython.declare(vector[cython.int])
    offsets.assign(size + 2, 0)
    rows.resize(len(groups))
    i: cython.int
    for i in range(len(groups)):
        offsets[group_of[i] + 2] += 1
    for i in range(size):
        offsets[i + 2] += offsets[i + 1]
    for i in range(len(groups)):
        rows[offsets[group_of[i] + 1]] = i
        offsets[group_of[i] + 1] += 1
    return frozen(offsets.data(), size + 1), frozen(rows.data(), rows.size())
