# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Tells the compiler of rewrite rules which contexts hold, on one side, at each position.

It takes a complete deterministic automaton for each context, and builds their product, which can
be as large as the product of their sizes. Its state after a string says which contexts end there.

For left contexts, the transducer simply runs that product. Right contexts are read from the end of
the string, against the transducer's direction, so their state is guessed, as in a bimachine
(Schützenberger 1961). Each symbol read checks the guess, and only the right one reaches the end.
A guess is a set of states, which is narrowed only when a rule asks whether its context holds.
"""

from typing import TYPE_CHECKING

import cython
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.wfst.fst import Fst, poll
from cython.cimports.sumo.wfst.intern import Interner, PairMap
from cython.cimports.sumo.wfst.rewriting.context_tracker import NONE


class Tracker:
    """The product automaton, over atoms (minterms). State 0 has read the edge of the string.

    States in which the same contexts hold, at the same weights, are of one kind. `outcomes[n]` has
    the weight of each context in the states of kind n.
    """

    if TYPE_CHECKING:
        outcomes: list[tuple[float, ...]]

    def build(
        self, parts: list, atoms: cython.size_t, edge: cython.int, budget: cython.size_t
    ) -> bool:
        """Build the product. Returns false if it would have more arcs than the budget."""
        tables = cython.declare(vector[vector[cython.int]])
        tables.resize(len(parts))
        key = cython.declare(vector[cython.int])
        part: Fst
        n: cython.size_t
        i: cython.int
        for n, part in enumerate(parts):
            tables[n].resize(part.states * atoms)
            for i in range(cython.cast(cython.int, part.edges.size())):
                tables[n][i - i % atoms + part.edges[i].upper - 1] = part.edges[i].target
            key.push_back(tables[n][edge])
        states: Interner = Interner()
        states.add(key.data(), key.size())
        kinds: dict = {}
        atom: cython.size_t
        state: cython.int = 0
        while state < states.size:
            poll(state)
            if self.moves.size() > budget:
                return False
            finals = []
            for n, part in enumerate(parts):
                finals.append(part.finals[states.data(state)[n]])
            self.kinds.push_back(kinds.setdefault(tuple(finals), len(kinds)))
            for atom in range(atoms):
                for n in range(key.size()):
                    key[n] = tables[n][states.data(state)[n] * atoms + atom]
                inside: cython.bint = cython.cast(cython.int, atom) != edge
                self.moves.push_back(states.add(key.data(), key.size()) if inside else state)
            state += 1
        self.outcomes, self.atoms = list(kinds), atoms
        self.latest.assign(self.moves.size(), NONE)
        for n in range(self.moves.size()):
            self.earlier.push_back(self.latest[self.moves[n] * atoms + n % atoms])
            self.latest[self.moves[n] * atoms + n % atoms] = n // atoms
        return True

    def after(self, state: cython.int, atom: cython.int) -> cython.int:
        return state if atom == NONE else self.moves[state * self.atoms + atom]

    def start_guessing(self, eager: cython.bint) -> cython.int:
        """Guess 0 is any state. If `eager`, guesses are narrowed at once, and to one state."""
        self.eager, self.guesses, self.following = eager, Interner(), PairMap()
        self.parts.clear()
        states = cython.declare(vector[cython.int], range(self.kinds.size()))
        return self.guesses.add(states.data(), states.size())

    def guess_after(self, guess: cython.int, atom: cython.int) -> cython.int:
        """The guess after reading an atom: the states from which it leads into `guess`, or NONE."""
        if atom == NONE or guess == 0:
            return guess
        known: cython.int = self.following.get(guess, atom)
        if known >= 0:
            return known - 1
        states = cython.declare(vector[cython.int])
        i: cython.int
        for i in range(self.guesses.length(guess)):
            state: cython.int = self.latest[self.guesses.data(guess)[i] * self.atoms + atom]
            while state != NONE:
                states.push_back(state)
                state = self.earlier[state * self.atoms + atom]
        sort(states.begin(), states.end())
        known = NONE if states.empty() else self.guesses.add(states.data(), states.size())
        self.following.put(guess, atom, known + 1)
        return known

    def settled(self, guess: cython.int, asked: cython.bint) -> vector[cython.int]:
        """Split a guess by the kinds of its states, if a rule has `asked` about its context."""
        result = cython.declare(vector[cython.int])
        if guess == NONE:
            return result
        if not (asked or self.eager):
            result.push_back(guess)
            return result
        self.parts.resize(self.guesses.size)
        if self.parts[guess].empty():
            groups: dict = {}
            i: cython.int
            for i in range(self.guesses.length(guess)):
                state: cython.int = self.guesses.data(guess)[i]
                groups.setdefault(state if self.eager else self.kinds[state], []).append(state)
            for result in groups.values():
                self.parts[guess].push_back(self.guesses.add(result.data(), result.size()))
        return self.parts[guess]

    def lowest(self, guess: cython.int) -> cython.int:
        return self.guesses.data(guess)[0]
