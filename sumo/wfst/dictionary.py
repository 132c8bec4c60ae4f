# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type, call-arg"
"""Minimal acyclic automata over code points, in a flat array that can be mapped from a file.

The builder takes words in any order, each with a number, and gives the automaton that maps each
word to its numbers. The words are radix sorted, then added by the algorithm for sorted data of
Daciuk, Mihov, Watson and Watson (2000). At any time, the states off the path of the latest word
are already minimal, so memory holds only the result and that path. After the sort, building is
linear in the total length of the words. A lookup is one binary search for each character.

>>> words = Dictionary.of(["raks", "toaks", "toimus"])
>>> words.states, words.arcs, "rimus" in words
(9, 10, False)
"""

from collections.abc import Iterable, Iterator
from typing import Any

import cython
from cython.cimports.cpython.bytes import PyBytes_FromStringAndSize
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.cpython.memoryview import PyMemoryView_GET_BUFFER
from cython.cimports.cpython.unicode import PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData
from cython.cimports.libc.limits import INT_MAX
from cython.cimports.libcpp.algorithm import reverse, sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.wfst.dictionary import BLOCK, HEAD, Keyed
from cython.cimports.sumo.wfst.fst import SAME, TROPICAL, Fst, one, zero
from cython.cimports.sumo.wfst.intern import Interner

from sumo.errors import InputError
from sumo.wfst.labels.label import Label
from sumo.wfst.machine import Machine

CODE_POINTS = 0x110000


def damaged() -> InputError:
    return InputError("a saved lexicon is damaged", "Compile it again from its sources.")


def ints(view: object) -> cython.p_const_int:
    """The integers of a memoryview, which the caller keeps alive."""
    if not isinstance(view, memoryview) or view.format != "i" or not view.c_contiguous:
        raise damaged()
    return cython.cast(cython.p_const_int, PyMemoryView_GET_BUFFER(view).buf)


def frozen(values: cython.p_const_int, length: cython.size_t) -> object:
    """A read-only copy, as a memoryview."""
    size: cython.Py_ssize_t = length * cython.sizeof(cython.int)
    return memoryview(PyBytes_FromStringAndSize(cython.cast(cython.p_char, values), size)).cast("i")


def check_range(view: Any, low: cython.longlong, high: cython.longlong) -> cython.int:
    values: cython.p_const_int = ints(view)
    size: cython.Py_ssize_t = len(view)
    # Whole blocks with no branch let the compiler use vector instructions.
    faults: cython.int = size > 0 and low >= high
    first: cython.uint = low
    span: cython.uint = high - low
    block: cython.Py_ssize_t
    i: cython.Py_ssize_t
    for block in range(size // BLOCK):
        for i in range(BLOCK):
            faults |= values[block * BLOCK + i] - first >= span
    for i in range(size - size % BLOCK, size):
        faults |= values[i] - first >= span
    if faults:
        raise damaged()
    return 0


def check_offsets(view: Any, total: cython.Py_ssize_t) -> cython.int:
    """Check that the offsets in `view` start at 0, never decrease, and end at `total`."""
    offsets: cython.p_const_int = ints(view)
    runs: cython.Py_ssize_t = len(view) - 1
    if runs < 0 or offsets[0] != 0 or offsets[runs] != total:
        raise damaged()
    faults: cython.int = 0
    i: cython.Py_ssize_t
    for i in range(runs):
        faults |= offsets[i] > offsets[i + 1]
    if faults:
        raise damaged()
    return 0


def code_points(text: str, out: cython.pointer[vector[cython.int]]) -> cython.int:
    out.clear()
    char: cython.Py_UCS4
    for char in text:
        out.push_back(cython.cast(cython.int, char))
    return 0


def text_of(chars: cython.p_const_int, length: cython.size_t) -> str:
    return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, chars, length) if length else ""


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _after(dictionary: "Dictionary", state: cython.int) -> cython.int:
    return state + HEAD + 2 * dictionary.degree(state)


class Dictionary:
    """Maps words to payloads, which are numbers from 0.

    A state is a position in `cells`. There stand, side by side so that one read from memory fetches
    them: its payload or -1, the number of its arcs, their characters in order, and their targets.
    Every arc leads to an earlier state, and the last state is the start.
    """

    def __cinit__(self, cells: Any, start: int, states: int, payloads: int) -> None:
        self.view, self.cells = cells, ints(cells)
        self.start, self.states, self.payloads = start, states, payloads
        self.arcs = (len(cells) - HEAD * states) // 2

    def check(self) -> None:
        if not HEAD <= len(self.view) <= INT_MAX:
            raise damaged()
        size: cython.int = len(self.view)
        marks = cython.declare(vector[cython.uchar])
        marks.resize(size // 8 + 1)
        is_state: cython.p_uchar = marks.data()
        codes: cython.uint = CODE_POINTS
        payloads: cython.longlong = 0
        faults: cython.bint = False
        states: cython.int = 0
        start: cython.int = 0
        state: cython.int = 0
        i: cython.int
        while state < size:
            if size - state < HEAD or not 0 <= self.degree(state) <= (size - state - HEAD) // 2:
                raise damaged()
            payloads = max(payloads, cython.cast(cython.uint, self.payload(state)) + 1)
            for i in range(self.degree(state)):
                target: cython.uint = min(cython.cast(cython.uint, self.targets(state)[i]), state)
                faults |= cython.cast(cython.uint, self.chars(state)[i]) >= codes
                faults |= not is_state[target >> 3] >> (target & 7) & 1
            is_state[state >> 3] |= 1 << (state & 7)
            start = state
            states += 1
            state = _after(self, state)
        if faults or start != self.start or states != self.states or payloads != self.payloads:
            raise damaged()

    @staticmethod
    def of(words: Iterable[str]) -> "Dictionary":
        """The dictionary that gives each word the payload 0."""
        builder: DictionaryBuilder = DictionaryBuilder()
        chars = cython.declare(vector[cython.int])
        for word in words:
            code_points(word, cython.address(chars))
            builder.add(chars.data(), chars.size(), 0)
        return builder.finish()

    def find(self, word: str) -> cython.int:
        """The payload of a word, or -1."""
        state: cython.int = self.start
        char: cython.Py_UCS4
        for char in word:
            state = self.step(state, cython.cast(cython.int, char))
            if state < 0:
                return -1
        return self.payload(state)

    def __contains__(self, word: str) -> bool:
        return self.find(word) >= 0

    def items(self) -> Iterator[tuple[str, int]]:
        """Each word with its payload, in code point order."""
        word = cython.declare(vector[cython.int])
        # The states on the path, and for each the next arc to try.
        path = cython.declare(vector[cython.int])
        arcs = cython.declare(vector[cython.int])
        state: cython.int = self.start
        while True:
            if self.payload(state) >= 0:
                yield text_of(word.data(), path.size()), self.payload(state)
            arc: cython.int = 0
            while arc == self.degree(state):
                if path.empty():
                    return
                state, arc = path.back(), arcs.back()
                path.pop_back()
                arcs.pop_back()
                word.pop_back()
            path.push_back(state)
            arcs.push_back(arc + 1)
            word.push_back(self.chars(state)[arc])
            state = self.targets(state)[arc]

    def count(self, weights: list[int] | None = None) -> int:
        """The number of words, each counted `weights[payload]` times if that is given."""
        below = cython.declare(vector[cython.double])
        below.resize(self.start + 1)
        state: cython.int = 0
        target: cython.int
        while state <= self.start:
            if self.payload(state) >= 0:
                below[state] += 1 if weights is None else weights[self.payload(state)]
            for target in self.targets(state)[: self.degree(state)]:
                below[state] += below[target]
            state = _after(self, state)
        return int(below.back())

    def machine(self) -> Machine:
        """The automaton of the words, without their payloads."""
        # A machine starts from state 0, so the states go in from the last.
        order = cython.declare(vector[cython.int])
        numbers = cython.declare(vector[cython.int])
        numbers.resize(self.start + 1)
        state: cython.int = 0
        while state <= self.start:
            order.push_back(state)
            numbers[state] = self.states - order.size()
            state = _after(self, state)
        reverse(order.begin(), order.end())
        fst: Fst = Fst(TROPICAL)
        labels: dict = {}
        arc: cython.int
        for state in order:
            for arc in range(self.degree(state)):
                label: cython.int = labels.setdefault(self.chars(state)[arc], len(labels) + 1)
                fst.add(label, SAME, one(TROPICAL), numbers[self.targets(state)[arc]])
            fst.close(one(TROPICAL) if self.payload(state) >= 0 else zero(TROPICAL))
        return Machine(fst, [None, *[Label.named(chr(char)) for char in labels]])

    def state(self) -> dict[str, Any]:
        sizes = {name: getattr(self, name) for name in ("start", "states", "payloads")}
        return {"cells": self.view, **sizes}

    @staticmethod
    def from_state(state: dict[str, Any]) -> "Dictionary":
        return Dictionary(**state)


class DictionaryBuilder:
    """Collects (word, value) pairs in any order.

    After `finish`, a word's payload is a number in `payloads`, where it stands for the word's
    distinct values in the order that they came. Values are small numbers from 0.
    """

    def __cinit__(self) -> None:
        self.offsets.push_back(0)
        self.payloads = Interner()

    def add(self, word: cython.p_const_int, length: cython.int, value: cython.int) -> cython.int:
        self.pool.insert(self.pool.end(), word, word + length)
        self.offsets.push_back(self.pool.size())
        self.values.push_back(value)
        return 0

    def _sort(self, order: cython.pointer[vector[Keyed]]) -> cython.int:
        """Sort the words' numbers, stably, on as many characters at a time as fit in 64 bits."""
        ranks = cython.declare(vector[cython.int])
        char: cython.int
        for char in self.pool:
            if cython.cast(cython.size_t, char) >= ranks.size():
                ranks.resize(char + 1)
            ranks[char] = 1
        letters: cython.int = 0
        i: cython.size_t
        for i in range(ranks.size()):
            letters += ranks[i]
            ranks[i] = letters
        bits: cython.int = 1
        while letters >> bits:
            bits += 1
        width: cython.size_t = 63 // bits

        for i in range(self.values.size()):
            order.push_back(Keyed(0, i))
        words: cython.pointer[Keyed] = order.data()
        # Runs of words that agree so far, as (begin, end, characters compared).
        runs = cython.declare(vector[cython.size_t], [0, order.size(), 0])
        while not runs.empty():
            PyErr_CheckSignals()
            begin: cython.size_t = runs[runs.size() - 3]
            end: cython.size_t = runs[runs.size() - 2]
            depth: cython.size_t = runs.back()
            runs.resize(runs.size() - 3)
            for i in range(begin, end):
                at: cython.size_t = self.offsets[words[i].second] + depth
                stop: cython.size_t = self.offsets[words[i].second + 1]
                key: cython.ulonglong = 0
                k: cython.size_t
                for k in range(at, at + width):
                    key = key << bits | (ranks[self.pool[k]] if k < stop else 0)
                words[i].first = key << 1 | (at + width <= stop)
            sort(words + begin, words + end)
            for i in range(begin + 1, end + 1):
                if i == end or words[i].first != words[begin].first:
                    if i - begin > 1 and words[begin].first & 1:
                        for k in (begin, i, depth + width):
                            runs.push_back(k)
                    begin = i
        return 0

    def finish(self) -> "Dictionary":
        order = cython.declare(vector[Keyed])
        self._sort(cython.address(order))
        # A state is its payload, then each arc's character and target. Those on the path of the
        # latest word can still change: they lie end to end in `path`, from their `starts`.
        register: Interner = Interner()
        path = cython.declare(vector[cython.int], [-1])
        starts = cython.declare(vector[cython.size_t], [0])
        values = cython.declare(vector[cython.int])
        # For each value, the first row of the latest word that had it, plus one.
        seen = cython.declare(vector[cython.size_t])
        row: cython.size_t = 0
        while row < order.size():
            if row % 0x1000 == 0:
                PyErr_CheckSignals()
            number: cython.int = order[row].second
            word: cython.p_int = self.pool.data() + self.offsets[number]
            length: cython.size_t = self.offsets[number + 1] - self.offsets[number]
            k: cython.size_t
            for k in range(starts.size() - 1, length):
                path.push_back(word[k])
                starts.push_back(path.size())
                path.push_back(-1)

            values.clear()
            stamp: cython.size_t = row + 1
            shared: cython.size_t = length
            while shared == length and self.offsets[number + 1] - self.offsets[number] == length:
                value: cython.size_t = self.values[number]
                if value >= seen.size():
                    seen.resize(value + 1)
                if seen[value] != stamp:
                    seen[value] = stamp
                    values.push_back(value)
                row += 1
                shared = 0
                if row == order.size():
                    break
                number = order[row].second
                other: cython.p_int = self.pool.data() + self.offsets[number]
                most: cython.size_t = min(length, self.offsets[number + 1] - self.offsets[number])
                while shared < most and word[shared] == other[shared]:
                    shared += 1
            path[starts.back()] = self.payloads.add(values.data(), values.size())

            while starts.size() > shared + 1:
                at: cython.size_t = starts.back()
                state: cython.int = register.add(path.data() + at, path.size() - at)
                starts.pop_back()
                path.resize(at)
                path.push_back(state)
        register.add(path.data(), path.size())
        return _flattened(register)


@cython.cfunc
def _flattened(register: Interner) -> "Dictionary":
    if register.values.size() + register.size > INT_MAX:
        raise MemoryError
    cells = cython.declare(vector[cython.int])
    positions = cython.declare(vector[cython.int])
    payloads: cython.int = 0
    state: cython.int
    arc: cython.int
    for state in range(register.size):
        fields: cython.p_int = register.data(state)
        degree: cython.int = register.length(state) // 2
        positions.push_back(cells.size())
        cells.push_back(fields[0])
        cells.push_back(degree)
        payloads = max(payloads, fields[0] + 1)
        for arc in range(degree):
            cells.push_back(fields[2 * arc + 1])
        for arc in range(degree):
            cells.push_back(positions[fields[2 * arc + 2]])
    return Dictionary(frozen(cells.data(), cells.size()), positions.back(), register.size, payloads)
