"""Compares the arcs of a graph with a paragraph's gold words."""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from math import inf
from typing import NamedTuple

from sumo.corpus.gold import Paragraph, Word
from sumo.doc.core.graph import ArcView, Graph
from sumo.wfst.labels.label import Symbol

# What an arc earns. Whole numbers keep ties exact.
RIGHT_WORD, RIGHT_UPOS, RIGHT_END, RIGHT_DETAIL = 400, 200, 100, 60
BEST_READING = RIGHT_UPOS + 2 * RIGHT_DETAIL


class Judgement(NamedTuple):
    """`word` numbers the gold word that an arc is, or is None. `error` runs from 0 to 1."""

    word: int | None
    right_upos: bool
    reward: int
    error: float


class Oracle:
    """`ends` is an attribute that a sentence's last word, or the blank after it, should have."""

    def __init__(self, paragraph: Paragraph, misc: Sequence[str], ends: str = "") -> None:
        self.text = paragraph.chunk.text
        self.misc = misc
        self.ends = ends
        self.sentence_ends = set(paragraph.ends)
        self.words: list[Word] = []
        self.tokens: dict[int, tuple[int, int, range]] = {}
        for start, end, token in paragraph.tokens:
            numbers = range(len(self.words), len(self.words) + len(token.words))
            self.tokens.update(dict.fromkeys(range(start, end), (start, end, numbers)))
            self.words += token.words
        self._judged: dict[tuple[Symbol, int, int, bool], Judgement] = {}

    def judge(self, graph: Graph) -> list[Judgement]:
        arcs = [graph.arc(number) for number in range(len(graph))]
        entering = {(arc.head, arc.start, arc.end) for arc in arcs}
        leaving = {(arc.tail, arc.start, arc.end) for arc in arcs}
        judgements = []
        for arc in arcs:
            span = arc.start, arc.end
            shared = (arc.tail, *span) in entering or (arc.head, *span) in leaving
            key = (arc.symbol, *span, shared)
            if key not in self._judged:
                self._judged[key] = self._judge(arc, shared)
            judgements.append(self._judged[key])
        return judgements

    def _judge(self, arc: ArcView, shared: bool) -> Judgement:
        blank = self.text[arc.start : arc.end].isspace()
        at_end = (arc.start if blank else arc.end) in self.sentence_ends
        right_end = not self.ends or at_end == (arc.symbol.values(self.ends) is not None)
        number = self._word(arc, shared)
        if number is None:
            error = float(not (blank and right_end))
            return Judgement(None, False, RIGHT_END * (right_end - 1) - 1, error)
        word = self.words[number]
        right_upos = not word.upos or word.upos in (arc.symbol.values("upos") or ())
        reading = RIGHT_UPOS * right_upos + round(RIGHT_DETAIL * self._details(arc.symbol, word))
        reward = RIGHT_WORD + reading + RIGHT_END * (right_end - 1)
        error = 1 - reading / BEST_READING if right_upos and right_end else 1.0
        return Judgement(number, right_upos, reward, error)

    def _word(self, arc: ArcView, shared: bool) -> int | None:
        """A whole token is known by its span, and the words inside one by their forms."""
        start, end, numbers = self.tokens.get(arc.start, (0, 0, range(0)))
        if len(numbers) == 1:
            return numbers[0] if (start, end) == (arc.start, arc.end) and not shared else None
        label = _bare(arc.symbol.label)
        named = (n for n in numbers if arc.end <= end and _bare(self.words[n].form) == label)
        return next(named, None)

    def _details(self, symbol: Symbol, word: Word) -> float:
        """Up to 1 for the lemma and what MISC gives, and up to 1 for the features."""
        attrs = {name: ",".join(values) for name, values in symbol.attrs}
        wanted = {name: word.misc[name] for name in self.misc if name in word.misc}
        wanted |= {"lemma": word.lemma} if word.lemma and "lemma" in attrs else {}
        scores = [_likeness(attrs.get(name, ""), value) for name, value in wanted.items()]
        features = {(n, v) for n, v in attrs.items() if n[:1].isupper() and n not in self.misc}
        gold = set(word.features.items())
        agreement = len(features & gold) / len(features | gold) if features and gold else 0
        lexical = sum(scores) / len(scores) if scores else 1
        return lexical + (1 if features == gold else 0.75 * agreement)


def _likeness(ours: str, gold: str) -> float:
    return 1.0 if ours == gold else 0.75 * (_bare(ours) == _bare(gold))


@lru_cache(maxsize=1 << 16)
def _bare(text: str) -> str:
    """Without case, marks or spacing accents, in which corpora differ."""
    decomposed = unicodedata.normalize("NFD", text.casefold())
    return "".join(c for c in decomposed if unicodedata.category(c) not in ("Mn", "Sk")) or text


def gold_arcs(graph: Graph, judgements: Sequence[Judgement]) -> list[bool]:
    """Which arcs lie on a path that comes closest to the gold words."""
    ends = [graph.arc(number)[:2] for number in range(len(graph))]
    rows = [(*pair, judged.reward) for pair, judged in zip(ends, judgements, strict=True)]
    before, after = [-inf] * graph.nodes, [-inf] * graph.nodes
    before[0] = after[-1] = 0
    for tail, head, reward in rows:
        before[head] = max(before[head], before[tail] + reward)
    for tail, head, reward in reversed(rows):
        after[tail] = max(after[tail], after[head] + reward)
    return [before[tail] + reward + after[head] == after[0] for tail, head, reward in rows]
