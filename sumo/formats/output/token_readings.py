# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type, union-attr, arg-type"
"""Lists the distinct readings of each token, for the formats that give readings token by token.

Rules with contexts, and weights between neighbours, make several copies of a node. One reading can
therefore lie on many arcs of the graph, and it must be listed only once. So the paths of a token
are built from its end, as linked lists that share their tails, and each node keeps only those
that differ in an item or a span. The cost is that of the arcs and of the paths that are kept.
"""

from collections.abc import Iterator
from typing import NamedTuple

import cython
from cython.cimports.libc.limits import INT_MAX
from cython.cimports.libcpp.algorithm import sort, upper_bound
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.formats.output.sentences import Layout, Sentence, Token
from cython.cimports.sumo.formats.output.token_readings import CohortSlices, NodePaths, PathCell
from cython.cimports.sumo.wfst.intern import Interner

from sumo.formats.output.sentences import TokenView

# A token with more readings than this has its words listed one by one, in `Cohort.strays`.
MOST_PATHS = cython.declare(cython.size_t, 1000)


class ReadingWord(NamedTuple):
    start: int
    end: int
    item: int
    weight: float


class TokenReading(NamedTuple):
    """The words of one way to read a stretch of text."""

    start: int
    end: int
    words: tuple[ReadingWord, ...]


class Cohort(NamedTuple):
    """A token of the best path, and its readings, the best path's first.

    `strays` are the words of other segmentations: they start in this token, but are in no reading
    that covers exactly its text.
    """

    token: TokenView
    readings: list[TokenReading]
    strays: list[TokenReading]


class Cohorts:
    """The cohorts of a chunk, with the readings of `graph`, or the best one alone if it is None.

    CoNLL-U needs a token of several words to be cut at its spaces. `whole` leaves it in one piece.
    """

    def __init__(self, layout: Layout, graph: Graph | None, whole: bool = False) -> None:
        self.layout, self.graph, self.numbers = layout, graph, Interner()
        self._tokens(whole)
        starts = cython.declare(vector[cython.int])
        number: cython.int
        count: cython.int = self.cohorts.size()
        for number in range(count):
            starts.push_back(self.cohorts[number].token.start)
        # The arcs of each token are chained in order, from `firsts` through `nexts`.
        firsts = cython.declare(vector[cython.int])
        nexts = cython.declare(vector[cython.int])
        firsts.assign(count, -1)
        i: cython.int
        if graph is not None and count:
            self.nodes.assign(graph.nodes, NodePaths(INT_MAX, -1, -1, 0, 0))
            self.nodes[0].earliest_end = -1
            nexts.resize(graph.arcs.size())
            for i in range(cython.cast(cython.int, graph.arcs.size()) - 1, -1, -1):
                arc: cython.pointer[Arc] = graph.arcs.data() + i
                number = upper_bound(starts.begin(), starts.end(), arc.start) - starts.begin()
                number = max(0, number - 1)
                nexts[i], firsts[number] = firsts[number], i
                self.nodes[arc.head].earliest_end = min(arc.end, self.nodes[arc.head].earliest_end)
                latest: cython.int = max(arc.start, self.nodes[arc.tail].latest_start)
                self.nodes[arc.tail].latest_start = latest
        for number in range(count):
            self.own.clear()
            self.own_words.clear()
            i = firsts[number]
            while i >= 0:
                self.own.push_back(i)
                self.own_words.push_back(self._word(graph.arcs.data() + i))
                i = nexts[i]
            self._read(number)
            self._find_strays(number)

    def _tokens(self, whole: cython.bint) -> cython.int:
        store = self.layout.store
        sentence: Sentence
        i: cython.int
        for sentence in self.layout.sentences:
            for i in range(sentence.first, sentence.first + sentence.count):
                token: Token = self.layout.tokens[i]
                if whole and i > sentence.first:
                    before: Token = self.cohorts.back().token
                    if before.start == token.start and before.end == token.end:
                        self.cohorts.pop_back()
                        form = f"{store.text(before.form)} {store.text(token.form)}"
                        token.form = store.string(form)
                        token.count += token.first - before.first
                        token.first = before.first
                is_last: cython.bint = i + 1 == sentence.first + sentence.count
                self.cohorts.push_back(CohortSlices(token, 0, 0, 0, is_last))
        return 0

    def _number(self, values: cython.p_const_int, length: cython.int) -> cython.int:
        number: cython.size_t = self.numbers.add(values, length)
        if number == self.met.size():
            self.met.push_back(0)
        return number

    def _word(self, arc: cython.pointer[Arc]) -> cython.int:
        key = cython.declare(cython.int[3])
        key[0], key[1], key[2] = arc.start, arc.end, arc.item
        return self._number(key, 3)

    def _prepend(self, arc: cython.pointer[Arc], word: cython.int, rest: cython.int) -> cython.int:
        path: cython.int = word
        key = cython.declare(cython.int[2])
        if rest >= 0:
            key[0], key[1] = word, self.cells[rest].path
            path = self._number(key, 2)
        self.cells.push_back(PathCell(arc.start, arc.end, arc.item, rest, word, path, arc.weight))
        return self.cells.size() - 1

    def _keep(self, paths: cython.pointer[vector[cython.int]], cell: cython.int) -> cython.int:
        """Add a path to a list, unless this round has met an equal one."""
        if self.met[self.cells[cell].path] != self.round:
            self.met[self.cells[cell].path] = self.round
            paths.push_back(cell)
        return 0

    def _read(self, number: cython.int) -> cython.int:
        """List the readings of a token, the best path's first."""
        token: Token = self.cohorts[number].token
        found: cython.bint = self._find_onward(number)
        self.round += 1
        self.cohorts[number].first = self.listed.size()
        best: cython.int = -1
        i: cython.int
        arc: cython.pointer[Arc]
        for i in range(token.first + token.count - 1, token.first - 1, -1):
            arc = self.layout.words.arcs.data() + i
            best = self._prepend(arc, self._word(arc), best)
        if best >= 0:
            self._keep(cython.address(self.listed), best)
        for i in range(cython.cast(cython.int, self.own.size()) if found else 0):
            arc = self.graph.arcs.data() + self.own[i]
            if _begins(arc, token, self.nodes.data()):
                self._extend(cython.address(self.listed), i, number)
        return 0

    def _find_onward(self, number: cython.int) -> cython.bint:
        """Find the paths from each node inside a token. Returns false if they are too many."""
        token: Token = self.cohorts[number].token
        inside: cython.size_t = 0
        beginning: cython.size_t = 0
        at: cython.int
        arc: cython.pointer[Arc]
        for at in self.own:
            arc = self.graph.arcs.data() + at
            inside += _lies_in(arc, token)
            beginning += _begins(arc, token, self.nodes.data())
        # Readings that merely stand side by side cost no more to list than their arcs do.
        most: cython.size_t = max(MOST_PATHS, beginning)
        if inside > 10 * most:
            return False
        self.onward.clear()
        end: cython.int = self.own.size()
        while end:
            # The arcs that leave one node lie together.
            tail: cython.int = self.graph.arcs[self.own[end - 1]].tail
            start: cython.int = end - 1
            while start and self.graph.arcs[self.own[start - 1]].tail == tail:
                start -= 1
            self.round += 1
            first: cython.int = self.onward.size()
            for at in range(start, end):
                if _lies_in(self.graph.arcs.data() + self.own[at], token):
                    self._extend(cython.address(self.onward), at, number)
                if self.onward.size() - first > most:
                    return False
            node: cython.pointer[NodePaths] = self.nodes.data() + tail
            node.token, node.first, node.last = number, first, self.onward.size()
            end = start
        return True

    def _extend(
        self, paths: cython.pointer[vector[cython.int]], at: cython.int, number: cython.int
    ) -> cython.int:
        """Add the paths that start with one of a token's own arcs, and reach the token's end."""
        arc: cython.pointer[Arc] = self.graph.arcs.data() + self.own[at]
        head: NodePaths = self.nodes[arc.head]
        end: cython.int = self.cohorts[number].token.end
        i: cython.int
        if head.token == number:
            for i in range(head.first, head.last):
                self._keep(paths, self._prepend(arc, self.own_words[at], self.onward[i]))
        # A reading ends at a node where a word of a later token starts, or where none does.
        if arc.end == end and not 0 <= head.latest_start < end:
            self._keep(paths, self._prepend(arc, self.own_words[at], -1))
        return 0

    def _find_strays(self, number: cython.int) -> cython.int:
        self.cohorts[number].strays = self.listed.size()
        self.round += 1
        cell: cython.int
        i: cython.size_t
        for i in range(self.cohorts[number].first, self.listed.size()):
            cell = self.listed[i]
            while cell >= 0:
                self.met[self.cells[cell].word] = self.round
                cell = self.cells[cell].rest
        strays = cython.declare(vector[pair[pair[cython.int, cython.int], cython.int]])
        for i in range(self.own.size()):
            arc: cython.pointer[Arc] = self.graph.arcs.data() + self.own[i]
            if self.met[self.own_words[i]] == self.round:
                continue
            self.met[self.own_words[i]] = self.round
            if self.layout.store.text(self.layout.store.label(arc.item)).strip():
                cell = self._prepend(arc, self.own_words[i], -1)
                strays.resize(strays.size() + 1)
                strays.back().first = pair[cython.int, cython.int](arc.start, arc.end)
                strays.back().second = cell
        sort(strays.begin(), strays.end())
        for i in range(strays.size()):
            self.listed.push_back(strays[i].second)
        self.cohorts[number].last = self.listed.size()
        return 0

    def view(self, number: cython.int) -> object:
        slices: CohortSlices = self.cohorts.at(number)
        token: Token = slices.token
        form, words = (
            self.layout.store.text(token.form),
            range(token.first, token.first + token.count),
        )
        readings, strays = [], []
        i: cython.int
        for i in range(slices.first, slices.strays):
            readings.append(self._reading(self.listed[i], token.start, token.end))
        for i in range(slices.strays, slices.last):
            stray: PathCell = self.cells[self.listed[i]]
            strays.append(self._reading(self.listed[i], stray.start, stray.end))
        return Cohort(TokenView(token.start, token.end, form, token.space, words), readings, strays)

    def _reading(self, cell: cython.int, start: cython.int, end: cython.int) -> object:
        words = []
        while cell >= 0:
            word: PathCell = self.cells[cell]
            words.append(ReadingWord(word.start, word.end, word.item, word.weight))
            cell = word.rest
        return TokenReading(start, end, tuple(words))

    def __iter__(self) -> Iterator[list[Cohort]]:
        """The cohorts of each sentence."""
        sentences: list[list[Cohort]] = [[]]
        number: cython.size_t
        for number in range(self.cohorts.size()):
            sentences[-1].append(self.view(number))
            if self.cohorts[number].ends_sentence:
                sentences.append([])
        return iter(sentences[:-1])


@cython.cfunc
@cython.exceptval(check=False)
def _lies_in(arc: cython.pointer[Arc], token: Token) -> cython.bint:
    return token.start <= arc.start and arc.end <= token.end


@cython.cfunc
@cython.exceptval(check=False)
def _begins(
    arc: cython.pointer[Arc], token: Token, nodes: cython.pointer[NodePaths]
) -> cython.bint:
    """A reading starts at a node where a word of an earlier token ends."""
    return nodes[arc.tail].earliest_end <= token.start == arc.start and arc.end <= token.end
