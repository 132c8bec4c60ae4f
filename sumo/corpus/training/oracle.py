"""Compares the arcs of a graph with a paragraph's gold words."""

import unicodedata
from collections import Counter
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


class _Description(NamedTuple):
    attrs: dict[str, str]
    upos: Sequence[str]
    features: set[tuple[str, str]]


@lru_cache(maxsize=1 << 14)
def _described(symbol: Symbol, misc: tuple[str, ...]) -> _Description:
    attrs = attributes(symbol)
    features = {(n, v) for n, v in attrs.items() if n[:1].isupper() and n not in misc}
    return _Description(attrs, symbol.values("upos") or (), features)


class Oracle:
    """`ends` is an attribute that a sentence's last word, or the blank after it, should have."""

    def __init__(self, paragraph: Paragraph, misc: Sequence[str], ends: str = "") -> None:
        self.text = paragraph.chunk.text
        self.misc = tuple(misc)
        self.ends = ends
        self.sentence_ends = set(paragraph.ends)
        self.words: list[Word] = []
        self.tokens: dict[int, tuple[int, int, range]] = {}
        for start, end, token in paragraph.tokens:
            numbers = range(len(self.words), len(self.words) + len(token.words))
            self.tokens.update(dict.fromkeys(range(start, end), (start, end, numbers)))
            self.words += token.words

    def judge(self, arcs: Sequence[ArcView]) -> list[Judgement]:
        return list(map(self._judge, arcs, self.numbers(arcs)))

    def numbers(self, arcs: Sequence[ArcView]) -> list[int | None]:
        """The number of the gold word that each arc is, or None."""
        entering = {(arc.head, arc.start, arc.end) for arc in arcs}
        leaving = {(arc.tail, arc.start, arc.end) for arc in arcs}
        return [
            self._word(
                arc,
                (arc.tail, arc.start, arc.end) in entering
                or (arc.head, arc.start, arc.end) in leaving,
            )
            for arc in arcs
        ]

    def offered(self, arcs: Sequence[ArcView], judgements: Sequence[Judgement]) -> Counter[str]:
        """How many gold words there are, and how many have an arc that is right, and how far."""
        return Counter(
            {
                "all": len(self.words),
                "words": len({j.word for j in judgements} - {None}),
                "UPOS": len({j.word for j in judgements if j.right_upos}),
                "whole readings": len({j.word for j in judgements if not j.error} - {None}),
            }
        )

    def _judge(self, arc: ArcView, number: int | None) -> Judgement:
        blank = self.text[arc.start : arc.end].isspace()
        at_end = (arc.start if blank else arc.end) in self.sentence_ends
        right_end = not self.ends or at_end == (arc.symbol.values(self.ends) is not None)
        if number is None:
            error = float(not (blank and right_end))
            return Judgement(None, False, RIGHT_END * (right_end - 1) - 1, error)
        word = self.words[number]
        ours = _described(arc.symbol, self.misc)
        right_upos = not word.upos or word.upos in ours.upos
        reading = RIGHT_UPOS * right_upos + round(RIGHT_DETAIL * self._details(ours, word))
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

    def _details(self, ours: _Description, word: Word) -> float:
        """Up to 1 for the lemma and what MISC gives, and up to 1 for the features."""
        attrs, features = ours.attrs, ours.features
        wanted = {name: word.misc[name] for name in self.misc if name in word.misc}
        wanted |= {"lemma": word.lemma} if word.lemma and "lemma" in attrs else {}
        wanted |= {"xpos": word.xpos} if word.xpos and "xpos" in attrs else {}
        scores = [_likeness(attrs.get(name, ""), value) for name, value in wanted.items()]
        gold = set(word.features.items())
        agreement = len(features & gold) / len(features | gold) if features and gold else 0
        lexical = sum(scores) / len(scores) if scores else 1
        # A word with no tag at all is unlabelled, and so says nothing against features.
        unlabelled = not (word.upos or word.xpos or gold)
        return lexical + (1 if unlabelled or features == gold else 0.75 * agreement)


class CutOracle:
    """Judges the attribute `cut`, which says whether a token or a sentence ends with an item."""

    def __init__(self, paragraph: Paragraph, unit: str) -> None:
        self.unit = unit
        ends = [end for _, end, _ in paragraph.tokens] if unit == "tokens" else paragraph.ends
        self.ends = set(ends)

    def judge(self, arcs: Sequence[ArcView]) -> list[Judgement]:
        wrong = [
            arc.symbol.values("cut") == (("no",) if arc.end in self.ends else ("yes",))
            for arc in arcs
        ]
        return [Judgement(None, False, -error, float(error)) for error in wrong]

    def offered(self, arcs: Sequence[ArcView], judgements: Sequence[Judgement]) -> Counter[str]:
        found = self.ends & {arc.end for arc in arcs if arc.symbol.values("cut") != ("no",)}
        return Counter({"all": len(self.ends), f"ends of {self.unit}": len(found)})


def arcs_of(graph: Graph) -> list[ArcView]:
    return [graph.arc(number) for number in range(len(graph))]


def attributes(symbol: Symbol) -> dict[str, str]:
    """Several values are written as in CoNLL-U."""
    return {name: ",".join(values) for name, values in symbol.attrs}


def _likeness(ours: str, gold: str) -> float:
    return 1.0 if ours == gold else 0.75 * (_bare(ours) == _bare(gold))


@lru_cache(maxsize=1 << 16)
def _bare(text: str) -> str:
    """Without case, marks or spacing accents, in which corpora differ."""
    decomposed = unicodedata.normalize("NFD", text.casefold())
    return "".join(c for c in decomposed if unicodedata.category(c) not in ("Mn", "Sk")) or text


def gold_arcs(arcs: Sequence[ArcView], judgements: Sequence[Judgement]) -> list[bool]:
    """Which arcs of a graph lie on a path that comes closest to the gold."""
    rows = [(arc[0], arc[1], judged.reward) for arc, judged in zip(arcs, judgements, strict=True)]
    nodes = rows[-1][1] + 1 if rows else 1
    before, after = [-inf] * nodes, [-inf] * nodes
    before[0] = after[-1] = 0
    for tail, head, reward in rows:
        before[head] = max(before[head], before[tail] + reward)
    for tail, head, reward in reversed(rows):
        after[tail] = max(after[tail], after[head] + reward)
    return [before[tail] + reward + after[head] == after[0] for tail, head, reward in rows]
