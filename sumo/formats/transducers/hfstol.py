"""HFST's optimized-lookup files, weighted or not.

A transducer is a header, its symbols, an index table and a transition table. A state is a position
in either table, and its first entry says whether it is final. In the transition table its arcs
follow. In the index table, states are interleaved: the entry `1 + s` places after a state, if it
holds the symbol `s`, points to the run of its arcs that read `s`. Flags go with epsilon, symbol 0.
"""

import struct
from collections import defaultdict
from math import isfinite

from sumo import wfst
from sumo.errors import InputError, Place
from sumo.formats.transducers.arc_list import EPSILON, ArcList
from sumo.wfst.lookahead.flag_settings import FLAG
from sumo.wfst.machine import Machine

MAGIC = b"HFST\0"
TYPES = ("HFST_OL", "HFST_OLW")
# Input symbols, symbols, the sizes of the two tables, states, arcs, weighted; then 8 more booleans
HEADER = struct.Struct("<HHIIIII32x")
INDEX = struct.Struct("<HI")
NO_SYMBOL = 0xFFFF
NO_TARGET = 0xFFFFFFFF
IN_TRANSITIONS = 1 << 31
"""Added to a position in the transition table."""


def properties(data: bytes, at: int = 0) -> tuple[dict[str, str], int]:
    """What HFST's own header says of the transducer that follows it, and where that starts."""
    if not data.startswith(MAGIC, at):
        return {}, at
    start = at + len(MAGIC) + 3
    end = start + int.from_bytes(data[start - 3 : start - 1], "little")
    fields = data[start:end].decode(errors="replace").split("\0")
    return dict(zip(fields[::2], fields[1::2], strict=False)), end


def read_hfstol(data: bytes, name: str) -> Machine:
    """The upper side is the one that HFST reads. Several transducers give their union."""
    reader = _Reader(data, name)
    try:
        while reader.at < len(data) or not reader.count:
            reader.read_transducer()
    except (ValueError, IndexError, struct.error) as error:
        cause = str(error)[:80] if isinstance(error, ValueError) else "it points past its own end"
        hint = "Make it again with hfst-fst2fst."
        raise InputError(f"this HFST file is damaged: {cause}", hint, Place(name)) from None
    return reader.arcs.machine(reader.arcs.states_from(-1), reader.symbols, reader.symbols)


class _Reader:
    def __init__(self, data: bytes, name: str) -> None:
        self.data, self.at, self.count = data, 0, 0
        self.arcs = ArcList(name)
        self.symbols = {-1: EPSILON}

    def _take(self, size: int) -> bytes:
        self.at += size
        if self.at > len(self.data):
            raise ValueError("it is cut short")
        return self.data[self.at - size : self.at]

    def _symbol(self) -> str:
        end = self.data.find(b"\0", self.at)
        return self._take((end if end >= 0 else len(self.data)) + 1 - self.at)[:-1].decode()

    def read_transducer(self) -> None:
        self.at = properties(self.data, self.at)[1]
        _, symbols, indexed, listed, _, _, weighted = HEADER.unpack(self._take(HEADER.size))
        names = [EPSILON, *[self._symbol() or EPSILON for _ in range(symbols)][1:]]
        layout = struct.Struct("<HHIf" if weighted else "<HHI")
        tables = _Tables(names, self._take(indexed * INDEX.size), bool(weighted))
        tables.transitions += layout.iter_unpack(self._take(listed * layout.size))
        # Each transducer's states and symbols are numbered after those of the one before.
        base, first_symbol = self.count << 32, len(self.symbols)
        self.symbols.update(enumerate(names, first_symbol))
        keys = list(range(first_symbol, len(self.symbols)))
        self.arcs.add(-1, base, -1, -1, 0.0)
        queue, reached, left = [0], {0}, listed
        for state in queue:
            if (final := tables.final(state)) is not None:
                self.arcs.finals[base + state] = _checked(final)
            for upper, lower, target, *weight in tables.leaving(state):
                if (left := left - 1) < 0:
                    raise ValueError("its states overlap")
                cost = _checked(weight[0]) if weight and weight[0] else 0.0
                self.arcs.add(base + state, base + target, keys[upper], keys[lower], cost)
                if target not in reached:
                    reached.add(target)
                    queue.append(target)
        self.count += 1


class _Tables:
    def __init__(self, names: list[str], index: bytes, weighted: bool) -> None:
        self.weighted = weighted
        self.index = list(INDEX.iter_unpack(index))
        self.transitions: list[tuple] = []
        self.silent = {0, *(n for n, name in enumerate(names) if FLAG.fullmatch(name))}
        self.runs = defaultdict(list)
        for position, (symbol, target) in enumerate(self.index):
            if symbol != NO_SYMBOL:
                self.runs[position - 1 - symbol].append((symbol, target - IN_TRANSITIONS))

    def final(self, state: int) -> float | None:
        if state >= IN_TRANSITIONS:
            upper, lower, target, *weight = self.transitions[state - IN_TRANSITIONS]
            return sum(weight) if upper == lower == NO_SYMBOL and target == 1 else None
        symbol, target = self.index[state]
        if symbol != NO_SYMBOL or target == NO_TARGET:
            return None
        return struct.unpack("<f", target.to_bytes(4, "little"))[0] if self.weighted else 0.0

    def leaving(self, state: int) -> list[tuple]:
        transitions = self.transitions
        if state >= IN_TRANSITIONS:
            start = end = state - IN_TRANSITIONS + 1
            while transitions[end][0] != NO_SYMBOL:
                end += 1
            return transitions[start:end]
        arcs = []
        for symbol, start in self.runs.get(state, ()):
            if start < 0:
                raise ValueError("its index points to no arc")
            if symbol == 0 or symbol not in self.silent:
                wanted, end = self.silent if symbol == 0 else (symbol,), start
                while transitions[end][0] in wanted:
                    end += 1
                arcs += transitions[start:end]
            if len(arcs) > len(transitions):
                raise ValueError("its states overlap")
        return arcs


def _checked(weight: float) -> float:
    """A 32-bit weight, as the decimal number that it most likely was."""
    if not isfinite(weight) and weight != wfst.TROPICAL.zero:
        raise ValueError("a weight is not a number")
    return float(f"{weight:.7g}")
