# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Finds the forms of a lexicon that have a value of some attribute, such as a lemma.

A lemma is stored as an edit script on its form, so it cannot be looked up. One walk through all
the forms spells their values out, in time linear in the entries. The forms are kept as a trie, and
those of one value are chained, so a query takes time linear in its answer.
"""

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libcpp.algorithm import find, reverse
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.lexicon.lexicon import Analysis, Lexicon, Runs
from cython.cimports.sumo.wfst.dictionary import Dictionary, code_points, text_of
from cython.cimports.sumo.wfst.intern import Interner

NONE = cython.declare(cython.int, -1)


@cython.final
@cython.cclass
class ValueIndex:
    spellings: Interner
    # By node of the trie: its parent and its character. Node 0 is the root.
    nodes: vector[pair[cython.int, cython.int]]
    # By value, its latest link; a link is a form's node, and the link before it.
    latest: vector[cython.int]
    links: vector[pair[cython.int, cython.int]]

    def __init__(self, lexicon: Lexicon, name: str) -> None:
        self.spellings = Interner()
        number: cython.int
        for number in range(lexicon.strings.size):
            if lexicon.strings.length(number) == len(name) and lexicon.string(number) == name:
                self._walk(lexicon, number)

    @cython.cfunc
    def _walk(self, lexicon: Lexicon, name: cython.int) -> cython.int:
        dictionary: Dictionary = lexicon.dictionary
        # By payload, the distinct strings and scripts that its entries have for the attribute.
        held = cython.declare(vector[vector[cython.int]])
        held.resize(dictionary.payloads)
        payload: cython.int
        i: cython.int
        for payload in range(dictionary.payloads):
            for i in range(lexicon.count(payload)):
                analysis: Analysis = lexicon.analyses(payload)[i]
                _collect(lexicon.tags, analysis.tags, name, held.data() + payload)
                _collect(lexicon.fields, analysis.fields, name, held.data() + payload)

        form = cython.declare(vector[cython.int])
        value = cython.declare(vector[cython.int])
        # Each visit is four numbers: a state, the character that leads to it, a parent, a depth.
        pending = cython.declare(vector[cython.int], [dictionary.start, 0, NONE, 0])
        while not pending.empty():
            visit: cython.p_int = pending.data() + pending.size() - 4
            state: cython.int = visit[0]
            depth: cython.int = visit[3]
            node: cython.int = self.nodes.size()
            self.nodes.push_back(pair[cython.int, cython.int](visit[2], visit[1]))
            form.resize(depth)
            if depth:
                form[depth - 1] = visit[1]
            pending.resize(pending.size() - 4)
            if node % 0x10000 == 0:
                PyErr_CheckSignals()
            if dictionary.payload(state) != NONE:
                for i in held[dictionary.payload(state)]:
                    lexicon.spell(i, form.data(), depth, cython.address(value))
                    self._link(self.spellings.add(value.data(), value.size()), node)
            for i in range(dictionary.degree(state)):
                pending.push_back(dictionary.targets(state)[i])
                pending.push_back(dictionary.chars(state)[i])
                pending.push_back(node)
                pending.push_back(depth + 1)
        return 0

    @cython.cfunc
    def _link(self, value: cython.int, node: cython.int) -> cython.int:
        if cython.cast(cython.size_t, value) == self.latest.size():
            self.latest.push_back(NONE)
        self.links.push_back(pair[cython.int, cython.int](node, self.latest[value]))
        self.latest[value] = self.links.size() - 1
        return 0

    def forms(self, value: str) -> set[str]:
        chars = cython.declare(vector[cython.int])
        code_points(value, cython.address(chars))
        number: cython.int = self.spellings.find(chars.data(), chars.size())
        link: cython.int = NONE if number == NONE else self.latest[number]
        found = set()
        while link != NONE:
            node: cython.int = self.links[link].first
            chars.clear()
            while node:
                chars.push_back(self.nodes[node].second)
                node = self.nodes[node].first
            reverse(chars.begin(), chars.end())
            found.add(text_of(chars.data(), chars.size()))
            link = self.links[link].second
        return found

    def values(self) -> list[str]:
        known: Interner = self.spellings
        return [text_of(known.data(n), known.length(n)) for n in range(known.size)]

    def __len__(self) -> int:
        return int(self.spellings.size)


@cython.cfunc
def _collect(
    runs: Runs, run: cython.int, name: cython.int, found: cython.pointer[vector[cython.int]]
) -> cython.int:
    fields: cython.p_const_int = runs.data(run)
    i: cython.int
    for i in range(0, runs.length(run), 2):
        if fields[i] == name and find(found.begin(), found.end(), fields[i + 1]) == found.end():
            found.push_back(fields[i + 1])
    return 0
