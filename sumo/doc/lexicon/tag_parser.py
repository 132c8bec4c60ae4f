# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Cuts what a morphological transducer writes, such as `de<pr>+le<det>`, into words.

One pass over each analysis gives its words, each a lemma and a sequence of tags. Tags may stand
anywhere in a word, and all its other letters are the lemma. A boundary ends a word only after one
of its tags, so the `+` of `C++<np>` is a letter. Distinct sequences of tags are numbered, which
lets the caller work out their attributes once.
"""

from typing import Any

import cython
from cython.cimports.cpython.unicode import Py_UNICODE_ISALNUM
from cython.cimports.libcpp.algorithm import find, sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.sumo.doc.lexicon.tag_parser import ParsedReading, ParsedWord
from cython.cimports.sumo.wfst.dictionary import text_of
from cython.cimports.sumo.wfst.intern import Interner, PairMap
from cython.cimports.sumo.wfst.lookahead.lookup_table import NAMED
from cython.cimports.sumo.wfst.lookahead.trellis import Trellis, Written, spelled_out


class TagParser:
    """Reads the analyses of a `TransducerLexicon`, with a trellis of its own."""

    def __init__(self, lexicon: Any) -> None:
        self.trellis = Trellis(lexicon.table)
        self.sequences, self.trie = Interner(), PairMap()
        self.boundaries = [ord(char) for char in lexicon.boundaries]
        self.tag_at.push_back(-1)
        numbers = {}
        for number, tag in enumerate(lexicon.tags):
            self.costs.push_back(tag.weight)
            self.ends_word.push_back(tag.ends_word)
            numbers.update(dict.fromkeys(tag.symbols, number))
            for spelling in tag.spellings:
                node: cython.int = 0
                for char in spelling:
                    if self.trie.get(node, ord(char)) < 0:
                        self.trie.put(node, ord(char), self.tag_at.size())
                        self.tag_at.push_back(-1)
                    node = self.trie.get(node, ord(char))
                self.tag_at[node] = number
        self.tag_of = [numbers.get(symbol, -1) for symbol in lexicon.table.symbols]
        self.spelled = [list(map(ord, symbol)) for symbol in lexicon.table.symbols]

    def parse(self, prefix: cython.int) -> cython.int:
        """Fill `readings` for a prefix of the trellis: the lightest first, then the shortest."""
        self.trellis.finish(prefix)
        self.readings.clear()
        self.words.clear()
        self.letters.clear()
        self.order.resize(self.trellis.outputs.size())
        i: cython.size_t
        for i in range(self.order.size()):
            output: Written = self.trellis.outputs[i]
            self.order[i].first = pair[cython.double, cython.int](
                output.weight, output.last - output.first
            )
            self.order[i].second = i
        sort(self.order.begin(), self.order.end())
        for i in range(self.order.size()):
            number: cython.int = self.order[i].second
            first: cython.int = self.words.size()
            weight: cython.double = self._cut(self.trellis.outputs[number])
            self.readings.push_back(ParsedReading(first, self.words.size(), number, weight))
        return 0

    def _cut(self, output: Written) -> cython.double:
        """Append the words of an analysis, at least one. Returns its weight with its tags'."""
        words: cython.size_t = self.words.size()
        lemma: cython.int = self.letters.size()
        self.tags.clear()
        at: cython.int = output.first
        while at < output.last:
            symbol: cython.int = self.trellis.written[at]
            tag: cython.int = -1
            if symbol >= NAMED:
                tag = self.tag_of[symbol - NAMED]
            elif not Py_UNICODE_ISALNUM(symbol):
                tag = self._spelled_tag(cython.address(at), output.last)
            at += 1
            if tag >= 0:
                self.tags.push_back(tag)
                output.weight += self.costs[tag]
                if self.ends_word[tag]:
                    lemma = self._end_word(lemma)
            elif symbol >= NAMED:
                symbol -= NAMED
                self.letters.insert(
                    self.letters.end(), self.spelled[symbol].begin(), self.spelled[symbol].end()
                )
            elif self.tags.empty() or (
                find(self.boundaries.begin(), self.boundaries.end(), symbol)
                == self.boundaries.end()
            ):
                self.letters.push_back(symbol)
            else:
                lemma = self._end_word(lemma)
        left: cython.bint = lemma < cython.cast(cython.int, self.letters.size())
        if left or not self.tags.empty() or self.words.size() == words:
            self._end_word(lemma)
        return output.weight

    def _spelled_tag(self, at: cython.p_int, end: cython.int) -> cython.int:
        """The longest tag whose characters start at a position, which moves to its last; or -1."""
        written: cython.p_int = self.trellis.written.data()
        node: cython.int = 0
        tag: cython.int = -1
        i: cython.int
        for i in range(at[0], end):
            node = self.trie.get(node, written[i])
            if node < 0:
                break
            goes_on: cython.bint = i + 1 < end and written[i + 1] < NAMED
            goes_on = goes_on and Py_UNICODE_ISALNUM(written[i + 1])
            if self.tag_at[node] >= 0 and not (goes_on and Py_UNICODE_ISALNUM(written[i])):
                tag, at[0] = self.tag_at[node], i
        return tag

    def _end_word(self, first: cython.int) -> cython.int:
        """Make a word of `tags` and the letters from `first`. Returns where the next one starts."""
        last: cython.int = self.letters.size()
        # Apertium writes a space after its `#`.
        while first + 1 < last and self.letters[first] == ord(" "):
            first += 1
        tags: cython.int = self.sequences.add(self.tags.data(), self.tags.size())
        self.words.push_back(ParsedWord(first, last, tags))
        self.tags.clear()
        return last

    def sequence(self, number: cython.int) -> tuple:
        tags: cython.p_int = self.sequences.data(number)
        return tuple([tags[i] for i in range(self.sequences.length(number))])

    def analyse(self, form: str) -> list[tuple[str, list[tuple[str, tuple]], float]]:
        """Each reading of a form: the analysis, the lemma and tags of each word, and the weight."""
        prefix: cython.int = self.trellis.read(form)
        if prefix < 0:
            return []
        self.parse(prefix)
        found = []
        reading: ParsedReading
        i: cython.int
        for reading in self.readings:
            words = []
            for i in range(reading.first, reading.last):
                word: ParsedWord = self.words[i]
                lemma = text_of(self.letters.data() + word.first, word.last - word.first)
                words.append((lemma, self.sequence(word.tags)))
            output: Written = self.trellis.outputs[reading.output]
            analysis = spelled_out(self.trellis.table, self.trellis.written.data(), output)
            found.append((analysis, words, reading.weight))
        return found
