# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""The two hash tables that kernels use to turn things into small integers.

Both use open addressing with linear probing and stay at most half full, so an operation takes
constant time on average. A hash only says where to start looking: a hit always compares the whole
key. Every other use of a hash in Sumo must do the same.

To test that, set `SUMO_HASH_BITS` to a number from 1 to 24 before Sumo is imported. Every hash that
goes through `cut` then has only that many bits, so that different keys collide all the time. Sumo
gets slower, and no result may change.
"""

import os

import cython
from cython.cimports.libc.limits import UINT_MAX
from cython.cimports.libc.string import memcpy
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.wfst.intern import PairSlot, SequenceSlot, cut, prefetch, scatter

from sumo.errors import SumoError

FREE = cython.declare(cython.int, -1)
FIRST_SIZE = cython.declare(cython.size_t, 16)
GOLDEN = cython.declare(cython.ulonglong, 0x9E3779B97F4A7C15)


def _mask_from_environment() -> int:
    bits = os.environ.get("SUMO_HASH_BITS")
    if not bits:
        return 0
    if not (bits.isdecimal() and 1 <= int(bits) <= 24):
        raise SumoError(f"SUMO_HASH_BITS must be a number from 1 to 24, not {bits!r}")
    return (1 << int(bits)) - 1


kept_bits = _mask_from_environment()


def hashes(first: cython.int, second: cython.int) -> tuple[int, int]:
    """The hashes that the two tables give to a pair, by which a test sees that they are cut."""
    pair = cython.declare(cython.int[2], [first, second])
    return scatter(first, second), _digest(pair, 2)


class PairMap:
    """Maps pairs of integers to integers other than -1, which means absent."""

    def __cinit__(self) -> None:
        self.clear()

    def put(self, first: cython.int, second: cython.int, value: cython.int) -> cython.int:
        place: cython.pointer[PairSlot] = self.find(first, second)
        self.size += place.value == FREE
        place[0] = PairSlot(first, second, value)
        if 2 * cython.cast(cython.size_t, self.size) > self.mask:
            old = cython.declare(vector[PairSlot])
            old.swap(self.slots)
            self.slots.assign(2 * old.size(), PairSlot(0, 0, FREE))
            self.mask = self.slots.size() - 1
            slot: PairSlot
            for slot in old:
                if slot.value != FREE:
                    self.find(slot.first, slot.second)[0] = slot
        return 0

    def clear(self) -> cython.int:
        self.slots.assign(FIRST_SIZE, PairSlot(0, 0, FREE))
        self.mask = FIRST_SIZE - 1
        self.size = 0
        return 0


@cython.cfunc
@cython.exceptval(check=False)
def _digest(values: cython.p_const_int, length: cython.int) -> cython.uint:
    """Hash a sequence two values at a time, since each multiplication waits for the last."""
    code: cython.ulonglong = length
    two: cython.ulonglong = 0
    i: cython.int
    for i in range(length >> 1):
        memcpy(cython.address(two), values + 2 * i, 8)
        code = (code ^ two) * GOLDEN
        code ^= code >> 32
    if length & 1:
        code ^= cython.cast(cython.uint, values[length - 1])
    return cut(code * GOLDEN) >> 32


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _probe(
    table: "Interner", values: cython.p_const_int, length: cython.int, code: cython.uint
) -> cython.pointer[SequenceSlot]:
    entries: cython.pointer[SequenceSlot] = table.entries.data()
    mask: cython.size_t = table.entries.size() - 1
    at: cython.size_t = code & mask
    while entries[at].number != FREE:
        if entries[at].code == code and table.holds(entries[at].number, values, length):
            break
        at = (at + 1) & mask
    return entries + at


class Interner:
    """Numbers the distinct sequences of integers that it is given, from 0."""

    def __cinit__(self) -> None:
        self.entries.assign(FIRST_SIZE, SequenceSlot(0, FREE))
        self.offsets.push_back(0)

    def _grow(self) -> cython.int:
        old = cython.declare(vector[SequenceSlot])
        old.swap(self.entries)
        self.entries.assign(2 * old.size(), SequenceSlot(0, FREE))
        mask: cython.size_t = self.entries.size() - 1
        entry: SequenceSlot
        for entry in old:
            if entry.number != FREE:
                at: cython.size_t = entry.code & mask
                while self.entries[at].number != FREE:
                    at = (at + 1) & mask
                self.entries[at] = entry
        return 0

    def expect(self, values: cython.p_const_int, length: cython.int) -> cython.void:
        """Prefetch the slot of a sequence that will soon be looked up."""
        prefetch(self.entries.data() + (_digest(values, length) & (self.entries.size() - 1)))

    def holds(
        self, number: cython.int, values: cython.p_const_int, length: cython.int
    ) -> cython.bint:
        if self.length(number) != length:
            return False
        known: cython.p_int = self.data(number)
        differences: cython.int = 0
        i: cython.int
        for i in range(length):
            differences |= known[i] ^ values[i]
        return not differences

    def find(self, values: cython.p_const_int, length: cython.int) -> cython.int:
        """The number of a sequence, or -1."""
        return _probe(self, values, length, _digest(values, length)).number

    def append(self, values: cython.p_const_int, length: cython.int) -> cython.int:
        """Number a sequence that no search will find, for a caller that has its own index."""
        if self.values.size() + length > UINT_MAX:
            raise MemoryError
        self.values.insert(self.values.end(), values, values + length)
        self.offsets.push_back(self.values.size())
        self.size += 1
        return self.size - 1

    def add(self, values: cython.p_const_int, length: cython.int) -> cython.int:
        """The number of a sequence, new if need be. Pointers from `data` do not survive this."""
        code: cython.uint = _digest(values, length)
        entry: cython.pointer[SequenceSlot] = _probe(self, values, length, code)
        if entry.number != FREE:
            return entry.number
        number: cython.int = self.append(values, length)
        entry[0] = SequenceSlot(code, number)
        if 2 * cython.cast(cython.size_t, self.size) > self.entries.size():
            self._grow()
        return number
