# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Builds the network of a lexc file: a trie of pairs of symbols for each LEXICON.

An empty arc leads from the end of each entry to its continuation. `finish` then merges the equal
subtrees of the tries, from the leaves up (Revuz 1992). Nothing is determinized, so the time and
the size of the result are linear in the file.
"""

from collections.abc import Iterable

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.string import memcpy
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.wfst.fst import EPS, SAME, TROPICAL, Edge, Fst
from cython.cimports.sumo.wfst.intern import Interner, PairMap

from sumo.wfst.labels.label import Label
from sumo.wfst.machine import Alphabet, Machine

# An arc, and the one that was added to the same state before it, or -1
Listed = cython.struct(edge=Edge, earlier=cython.int)
# In place of a label
UNNUMBERED = cython.declare(cython.int, -2)


@cython.final
@cython.cclass
class Network:
    """States 0 to `lexicons - 1` start the lexicons, and the next one is the end of a word."""

    alphabet: object
    end: cython.int
    # By state: its latest arc, and whether it lies inside a trie
    latest: vector[cython.int]
    in_trie: vector[cython.char]
    arcs: vector[Listed]
    pairs: PairMap
    children: PairMap
    # A trie of the symbols, and for each of its nodes the symbol's name and label, if it ends one
    spellings: PairMap
    names: list
    labels: vector[cython.int]
    # The side of an entry being cut: each character, and whether it was escaped
    chars: vector[pair[cython.int, cython.bint]]
    uppers: vector[cython.int]
    lowers: vector[cython.int]

    def __init__(self, lexicons: cython.int, declared: Iterable[str]) -> None:
        self.alphabet = Alphabet()
        self.end = lexicons
        self.latest.assign(lexicons + 1, -1)
        self.in_trie.assign(lexicons + 1, False)
        self.pairs, self.children, self.spellings = PairMap(), PairMap(), PairMap()
        self.names = [None]
        self.labels.push_back(UNNUMBERED)
        for name in declared:
            self._declare(name)
        # HFST's name for the empty string
        self.labels[self._declare("@0@")] = EPS

    @cython.cfunc
    def _declare(self, name: str) -> cython.int:
        node: cython.int = 0
        for char in name:
            if self.spellings.get(node, ord(char)) < 0:
                self.spellings.put(node, ord(char), len(self.names))
                self.names.append(None)
                self.labels.push_back(UNNUMBERED)
            node = self.spellings.get(node, ord(char))
        self.names[node] = name
        return node

    @cython.cfunc
    def _cut(self, text: str, out: cython.pointer[vector[cython.int]]) -> cython.int:
        """Cut a side into labels. The longest declared symbol wins, escaped or not."""
        self.chars.clear()
        escaped: cython.bint = False
        char: cython.Py_UCS4
        for char in text:
            if escaped or char != "%":
                self.chars.push_back(pair[cython.int, cython.bint](ord(char), escaped))
            escaped = not escaped and char == "%"
        out.clear()
        at: cython.size_t = 0
        i: cython.size_t
        while at < self.chars.size():
            node: cython.int = 0
            found: cython.int = -1
            end: cython.size_t = at + 1
            for i in range(at, self.chars.size()):
                node = self.spellings.get(node, self.chars[i].first)
                if node < 0:
                    break
                if self.names[node] is not None:
                    found, end = node, i + 1
            if end == at + 1 and self.chars[at].first == ord("0") and not self.chars[at].second:
                out.push_back(EPS)
            else:
                if found < 0:
                    found = self._declare(chr(self.chars[at].first))
                if self.labels[found] == UNNUMBERED:
                    self.labels[found] = self.alphabet.number(Label.named(self.names[found]))
                out.push_back(self.labels[found])
            at = end
        return 0

    @cython.cfunc
    def _state(self, in_trie: cython.bint) -> cython.int:
        self.latest.push_back(-1)
        self.in_trie.push_back(in_trie)
        return self.latest.size() - 1

    @cython.cfunc
    def _link(self, state: cython.int, edge: Edge) -> cython.int:
        self.arcs.push_back(Listed(edge, self.latest[state]))
        self.latest[state] = self.arcs.size() - 1
        return 0

    def add_entry(
        self, state: cython.int, upper: str, lower: str, weight: cython.double, then: cython.int
    ) -> None:
        """Pair the symbols of the two sides from the left."""
        self._cut(upper, cython.address(self.uppers))
        self._cut(lower, cython.address(self.lowers))
        size: cython.size_t = max(self.uppers.size(), self.lowers.size())
        self.uppers.resize(size, EPS)
        self.lowers.resize(size, EPS)
        i: cython.size_t
        for i in range(size):
            top: cython.int = self.uppers[i]
            bottom: cython.int = self.lowers[i]
            if top == EPS and bottom == EPS:
                continue
            if self.pairs.get(top, bottom) < 0:
                self.pairs.put(top, bottom, self.pairs.size)
            letter: cython.int = self.pairs.get(top, bottom)
            child: cython.int = self.children.get(state, letter)
            if child < 0:
                child = self._state(True)
                self.children.put(state, letter, child)
                self._link(state, Edge(top, SAME if top == bottom else bottom, child, 0))
            state = child
        self._link(state, Edge(EPS, EPS, then, weight))

    def add_machine(
        self, state: cython.int, machine: Machine, weight: cython.double, then: cython.int
    ) -> None:
        fst: Fst = machine.fst
        labels = cython.declare(vector[cython.int], self.alphabet.adopt(machine))
        base: cython.int = self.latest.size()
        self._link(state, Edge(EPS, EPS, base, 0))
        old: cython.int
        i: cython.int
        for old in range(fst.states):
            state = self._state(False)
            for i in range(fst.first[old], fst.first[old + 1]):
                edge: Edge = fst.edges[i]
                lower: cython.int = SAME if edge.lower == SAME else labels[edge.lower]
                self._link(state, Edge(labels[edge.upper], lower, base + edge.target, edge.weight))
            if fst.finals[old] != INFINITY:
                self._link(state, Edge(EPS, EPS, then, weight + fst.finals[old]))

    def finish(self) -> Machine:
        """The trim machine that starts at the first lexicon."""
        merged: vector[cython.int] = self._merge()
        fst: Fst = Fst(TROPICAL)
        state: cython.int
        for state in range(cython.cast(cython.int, merged.size())):
            arc: cython.int = self.latest[state] if merged[state] == state else -1
            while arc >= 0:
                edge: Edge = self.arcs[arc].edge
                fst.add(edge.upper, edge.lower, edge.weight, merged[edge.target])
                arc = self.arcs[arc].earlier
            fst.close(0 if state == self.end else INFINITY)
        return Machine(fst.trimmed(), self.alphabet.table)

    @cython.cfunc
    def _merge(self) -> vector[cython.int]:
        """For each state, one that has the same arcs. A state of a trie follows its parent."""
        merged = cython.declare(vector[cython.int])
        keepers = cython.declare(vector[cython.int])
        signature = cython.declare(vector[cython.int])
        signatures: Interner = Interner()
        state: cython.int
        for state in range(cython.cast(cython.int, self.latest.size())):
            merged.push_back(state)
        for state in range(cython.cast(cython.int, self.latest.size()) - 1, self.end, -1):
            if not self.in_trie[state]:
                continue
            signature.clear()
            arc: cython.int = self.latest[state]
            while arc >= 0:
                edge: Edge = self.arcs[arc].edge
                signature.push_back(edge.upper)
                signature.push_back(edge.lower)
                signature.push_back(merged[edge.target])
                signature.resize(signature.size() + 2)
                memcpy(signature.data() + signature.size() - 2, cython.address(edge.weight), 8)
                arc = self.arcs[arc].earlier
            number: cython.size_t = signatures.add(signature.data(), signature.size())
            if number == keepers.size():
                keepers.push_back(state)
            merged[state] = keepers[number]
        return merged
