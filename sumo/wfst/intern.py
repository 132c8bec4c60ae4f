# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""The two hash tables that kernels use to turn things into small integers.

Both use open addressing with linear probing, and stay at most half full.
"""

import cython
from cython.cimports.libc.string import memcmp
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.wfst.intern import Slot

FREE = cython.declare(cython.int, -1)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _scatter(key: cython.ulonglong) -> cython.size_t:
    """Fibonacci hashing, with the high bits folded into the low ones."""
    key *= cython.cast(cython.ulonglong, 0x1E3779B97F4A7C15)
    return key ^ (key >> 32)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _pair(first: cython.int, second: cython.int) -> cython.longlong:
    return (cython.cast(cython.ulonglong, first) << 32) | cython.cast(cython.uint, second)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _digest(values: cython.p_const_int, length: cython.int) -> cython.longlong:
    code: cython.ulonglong = length
    i: cython.int
    for i in range(length):
        code = (code ^ (code >> 29) ^ cython.cast(cython.uint, values[i])) * 0x2545F491
    return code


@cython.cfunc
def _doubled(slots: vector[Slot]) -> vector[Slot]:
    grown = cython.declare(vector[Slot])
    grown.assign(2 * slots.size(), Slot(0, FREE))
    mask: cython.size_t = grown.size() - 1
    slot: Slot
    for slot in slots:
        if slot.value != FREE:
            at: cython.size_t = _scatter(slot.key) & mask
            while grown[at].value != FREE:
                at = (at + 1) & mask
            grown[at] = slot
    return grown


class PairMap:
    """Maps pairs of integers to integers other than -1, which means absent."""

    def __cinit__(self) -> None:
        self.clear()

    def _probe(self, key: cython.longlong) -> cython.size_t:
        mask: cython.size_t = self.slots.size() - 1
        at: cython.size_t = _scatter(key) & mask
        while self.slots[at].value != FREE and self.slots[at].key != key:
            at = (at + 1) & mask
        return at

    def get(self, first: cython.int, second: cython.int) -> cython.int:
        return self.slots[self._probe(_pair(first, second))].value

    def put(self, first: cython.int, second: cython.int, value: cython.int) -> cython.int:
        key: cython.longlong = _pair(first, second)
        at: cython.size_t = self._probe(key)
        self.size += self.slots[at].value == FREE
        self.slots[at] = Slot(key, value)
        if 2 * cython.cast(cython.size_t, self.size) > self.slots.size():
            self.slots = _doubled(self.slots)
        return 0

    def clear(self) -> cython.int:
        self.slots.assign(16, Slot(0, FREE))
        self.size = 0
        return 0


class Interner:
    """Numbers the distinct sequences of integers that it is given, from 0."""

    def __cinit__(self) -> None:
        self.slots.assign(16, Slot(0, FREE))
        self.offsets.push_back(0)

    def _probe(
        self, values: cython.p_const_int, length: cython.int, code: cython.longlong
    ) -> cython.size_t:
        mask: cython.size_t = self.slots.size() - 1
        at: cython.size_t = _scatter(code) & mask
        while self.slots[at].value != FREE:
            number: cython.int = self.slots[at].value
            if (
                self.slots[at].key == code
                and self.length(number) == length
                and memcmp(self.data(number), values, length * cython.sizeof(cython.int)) == 0
            ):
                break
            at = (at + 1) & mask
        return at

    def find(self, values: cython.p_const_int, length: cython.int) -> cython.int:
        """The number of a sequence, or -1."""
        return self.slots[self._probe(values, length, _digest(values, length))].value

    def add(self, values: cython.p_const_int, length: cython.int) -> cython.int:
        """The number of a sequence, new if need be. Pointers from `data` do not survive this."""
        code: cython.longlong = _digest(values, length)
        at: cython.size_t = self._probe(values, length, code)
        if self.slots[at].value != FREE:
            return self.slots[at].value
        self.values.insert(self.values.end(), values, values + length)
        self.offsets.push_back(self.values.size())
        self.slots[at] = Slot(code, self.size)
        self.size += 1
        if 2 * cython.cast(cython.size_t, self.size) > self.slots.size():
            self.slots = _doubled(self.slots)
        return self.size - 1

    def data(self, number: cython.int) -> cython.p_int:
        return self.values.data() + self.offsets[number]

    def length(self, number: cython.int) -> cython.int:
        return self.offsets[number + 1] - self.offsets[number]
