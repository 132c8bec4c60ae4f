# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type, operator"
"""Applies a machine to one string by a depth-first search, without building their composition.

It takes the symbols of the upper side, and gives each lower string with its weight. A stack holds
the arcs not yet tried, each with the position, the output and the weight that it starts from.

The search follows every path, so it could take exponential time. It has a budget that is linear in
the input and the output, and when that is spent it tells the caller to compose instead.
"""

from typing import Any

import cython
from cython.cimports.libc.math import rint
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.wfst.dictionary import code_points, text_of
from cython.cimports.sumo.wfst.fst import EPS, REAL, SAME, Edge, Fst, one, plus, poll, times, zero
from cython.cimports.sumo.wfst.intern import PairMap

from sumo.limits import limit

# A token is a code point, or the number of a longer name from FIRST_WORD up.
FIRST_WORD = cython.declare(cython.int, 0x110000)
END = cython.declare(cython.int, -1)
CLASS = cython.declare(cython.int, -2)
ROW = cython.declare(cython.int, 257)
SMALL = cython.declare(cython.int, 4096)

WalkArc = cython.struct(
    target=cython.int, reads=cython.int, writes=cython.int, weight=cython.double
)
WalkPoint = cython.struct(
    move=cython.int, read=cython.int, written=cython.int, weight=cython.double
)


@cython.ccall
def tidy(ring: cython.int, weight: cython.double) -> cython.double:
    """A weight to twelve digits, rid of the rounding error that moving weights about leaves."""
    if weight == rint(weight):
        return weight + 0.0
    if ring != REAL and -1000 < weight < 1000:
        return rint(weight * 1e12) / 1e12 + 0.0
    return float(format(weight, ".13g"))


@cython.final
@cython.cclass
class Walker:
    """Reads the upper side of a machine.

    `outputs` holds the text that each label writes, or None for a class. `matches(label, name)`
    says whether a label that is no bare name holds a symbol, and is asked once for each pair.
    The moves of a state on a token are found on first need, and kept.
    """

    machine: Fst
    matches: object
    most: cython.Py_ssize_t
    words: list
    tokens: dict
    wanted: vector[cython.int]  # the token of each label, or CLASS
    spellings: vector[vector[cython.int]]
    writable: vector[cython.char]
    verdicts: PairMap
    lists: PairMap
    direct: vector[cython.int]  # in a small machine, the part of `lists` for Latin-1
    moves: vector[WalkArc]  # lists of moves, each closed by one with no target

    def __init__(self, machine: Fst, table: Any, outputs: list, matches: Any) -> None:
        self.machine = machine
        self.matches = matches
        self.most = limit("paths")
        self.words = []
        self.tokens = {}
        self.verdicts = PairMap()
        self.lists = PairMap()
        if machine.states <= SMALL:
            self.direct.assign(machine.states * ROW, -1)
        self.spellings.resize(len(table))
        for number, label in enumerate(table):
            self.wanted.push_back(
                CLASS if label is None or label.name is None else self._token(label.name)
            )
            self.writable.push_back(outputs[number] is not None)
            code_points(outputs[number] or "", cython.address(self.spellings[number]))

    @cython.cfunc
    def _token(self, name: str) -> cython.int:
        if len(name) == 1:
            return ord(name)
        if name not in self.tokens:
            self.tokens[name] = FIRST_WORD + len(self.words)
            self.words.append(name)
        return self.tokens[name]

    @cython.cfunc
    def _holds(self, label: cython.int, token: cython.int) -> cython.bint:
        if self.wanted[label] != CLASS or token == END:
            return self.wanted[label] == token
        verdict: cython.int = self.verdicts.get(label, token)
        if verdict < 0:
            name = chr(token) if token < FIRST_WORD else self.words[token - FIRST_WORD]
            verdict = self.matches(label, name)
            self.verdicts.put(label, token, verdict)
        return verdict

    @cython.cfunc
    def _list_moves(self, state: cython.int, token: cython.int) -> cython.int:
        # Collected in a local vector, since another thread may run during `matches`.
        found = cython.declare(vector[WalkArc])
        i: cython.int
        edges: cython.pointer[Edge] = self.machine.edges.data()
        wanted: cython.p_int = self.wanted.data()
        for i in range(self.machine.first[state], self.machine.first[state + 1]):
            # A state may have thousands of arcs, nearly all for one other symbol each.
            if wanted[edges[i].upper] != token and wanted[edges[i].upper] != CLASS:
                continue
            edge: Edge = edges[i]
            if edge.upper == EPS or self._holds(edge.upper, token):
                found.push_back(WalkArc(edge.target, edge.upper != EPS, edge.lower, edge.weight))
        found.push_back(WalkArc(-1, 0, EPS, 0))
        begin: cython.int = self.moves.size()
        self.moves.insert(self.moves.end(), found.begin(), found.end())
        return begin

    @cython.cfunc
    @cython.inline
    def _moves(self, state: cython.int, token: cython.int) -> cython.int:
        begin: cython.int
        if token - END < ROW and not self.direct.empty():
            begin = self.direct[state * ROW + token - END]
            if begin < 0:
                begin = self.direct[state * ROW + token - END] = self._list_moves(state, token)
            return begin
        begin = self.lists.get(state, token)
        if begin < 0:
            begin = self._list_moves(state, token)
            self.lists.put(state, token, begin)
        return begin

    def accepts(self, text: str) -> bool:
        """Whether some path reads these characters. Takes each state once at each position."""
        tokens = cython.declare(vector[cython.int])
        code_points(text, cython.address(tokens))
        tokens.push_back(END)
        seen: PairMap = PairMap()
        stack = cython.declare(vector[cython.int])
        stack.resize(2)
        while not stack.empty():
            read: cython.int = stack.back()
            stack.pop_back()
            state: cython.int = stack.back()
            stack.pop_back()
            if tokens[read] == END and self.machine.finals[state] != zero(self.machine.ring):
                return True
            at: cython.int = self._moves(state, tokens[read])
            while self.moves[at].target >= 0:
                move: WalkArc = self.moves[at]
                at += 1
                if seen.get(move.target, read + move.reads) < 0:
                    seen.put(move.target, read + move.reads, 1)
                    stack.push_back(move.target)
                    stack.push_back(read + move.reads)
        return False

    def apply(self, names: str | list[str]) -> list[tuple[str, float]] | None:
        """The distinct outputs with their weights, best first and then in code point order.

        None means that the search gave up: it met an arc that writes no fixed symbol, or a cycle or
        much ambiguity used up its budget.
        """
        tokens = cython.declare(vector[cython.int])
        tokens.reserve(len(names) + 1)
        if isinstance(names, str):
            code_points(names, cython.address(tokens))
        else:
            for name in names:
                tokens.push_back(self._token(name))
        tokens.push_back(END)
        found: list = []
        if not self._walk(tokens.data(), 20_000 + 50 * tokens.size(), found):
            return None
        ring: cython.int = self.machine.ring
        if len(found) == 1:
            return found
        sums: dict = {}
        for text, weight in found:
            sums[text] = plus(ring, sums.get(text, zero(ring)), weight)
        sign: cython.double = -1 if one(ring) else 1
        ranked = sorted(
            [(sign * tidy(ring, w), text) for text, w in sums.items() if w != zero(ring)]
        )
        return [(text, sign * weight) for weight, text in ranked]

    @cython.cfunc
    def _walk(self, tokens: cython.p_int, budget: cython.longlong, found: list) -> cython.bint:
        ring: cython.int = self.machine.ring
        output = cython.declare(vector[cython.int])
        choices = cython.declare(vector[WalkPoint])  # the moves not yet tried
        output.reserve(64)
        choices.reserve(16)
        here: WalkPoint = WalkPoint(0, 0, 0, one(ring))
        state: cython.int = 0
        code: cython.int
        while budget > 0:
            budget -= 1
            poll(budget)
            if tokens[here.read] == END and self.machine.finals[state] != zero(ring):
                weight: cython.double = times(ring, here.weight, self.machine.finals[state])
                found.append((text_of(output.data(), output.size()), tidy(ring, weight)))
                # A short result adds to the budget, so that many results alone do not exhaust it.
                budget += 16 - cython.cast(cython.longlong, output.size() // 8)
                if len(found) > self.most:
                    return False
            here.move = self._moves(state, tokens[here.read])
            if self.moves[here.move].target < 0:
                if choices.empty():
                    return True
                here = choices.back()
                choices.pop_back()
                output.resize(here.written)
            move: WalkArc = self.moves[here.move]
            if self.moves[here.move + 1].target >= 0:
                choices.push_back(WalkPoint(here.move + 1, here.read, output.size(), here.weight))
            if move.writes != SAME:
                if not self.writable[move.writes]:
                    return False
                for code in self.spellings[move.writes]:
                    output.push_back(code)
            elif tokens[here.read] < FIRST_WORD:
                output.push_back(tokens[here.read])
            else:
                for character in self.words[tokens[here.read] - FIRST_WORD]:
                    output.push_back(ord(character))
            state = move.target
            here.read += move.reads
            here.weight = times(ring, here.weight, move.weight)
        return False
