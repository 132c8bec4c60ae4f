"""Precision, recall and F1 of a segmentation, as the CoNLL 2018 shared task defines them.

Both sides are laid over the text without its spaces. Words are aligned by their spans, except
around tokens of several words, where the longest common subsequence of forms aligns them.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from sumo.corpus.gold import Sentence, Word

UNIVERSAL_FEATURES = (
    {"Abbr", "Foreign", "NumType", "Poss", "PronType", "Reflex"}
    | {"Animacy", "Case", "Definite", "Degree", "Gender", "Number"}
    | {"Aspect", "Evident", "Mood", "Person", "Polarity", "Polite", "Tense", "VerbForm", "Voice"}
)
Span = tuple[int, int]


class Score(NamedTuple):
    right: int = 0
    found: int = 0
    gold: int = 0

    def plus(self, other: "Score") -> "Score":
        return Score(*map(sum, zip(self, other, strict=True)))

    @property
    def precision(self) -> float:
        return 100 * self.right / (self.found or 1)

    @property
    def recall(self) -> float:
        return 100 * self.right / (self.gold or 1)

    @property
    def f1(self) -> float:
        return 200 * self.right / (self.found + self.gold or 1)


def _features(word: Word) -> dict[str, str]:
    return {name: value for name, value in word.features.items() if name in UNIVERSAL_FEATURES}


_AGREEMENTS: dict[str, Callable[[Word, Word], bool]] = {
    "Words": lambda gold, ours: True,
    "UPOS": lambda gold, ours: gold.upos == ours.upos,
    "XPOS": lambda gold, ours: gold.xpos == ours.xpos,
    "UFeats": lambda gold, ours: _features(gold) == _features(ours),
    "Lemmas": lambda gold, ours: gold.lemma in ("", ours.lemma),
}


class _Placed(NamedTuple):
    """A word with its token's span, which it may share with others."""

    word: Word
    start: int
    end: int
    shared: bool


class _Laid:
    def __init__(self, sentences: Sequence[Sentence]) -> None:
        self.sentences: list[Span] = []
        self.tokens: list[Span] = []
        self.words: list[_Placed] = []
        at = 0
        for sentence in sentences:
            first = at
            for token in sentence.tokens:
                size = len("".join(token.form.split()))
                self.tokens.append((at, at + size))
                self.words += [_Placed(w, at, at + size, len(token.words) > 1) for w in token.words]
                at += size
            self.sentences.append((first, at))


def compare(gold: Sequence[Sentence], ours: Sequence[Sentence]) -> dict[str, Score]:
    """The scores of two analyses of one text."""
    wanted, found = _Laid(gold), _Laid(ours)
    scores = {
        "Tokens": _shared(wanted.tokens, found.tokens),
        "Sentences": _shared(wanted.sentences, found.sentences),
    }
    pairs = list(_aligned(wanted, found))
    for name, agree in _AGREEMENTS.items():
        right = sum(agree(*pair) for pair in pairs)
        scores[name] = Score(right, len(found.words), len(wanted.words))
    return scores


def _shared(gold: list[Span], ours: list[Span]) -> Score:
    return Score(len(set(gold) & set(ours)), len(ours), len(gold))


def _aligned(gold: _Laid, ours: _Laid) -> Iterator[tuple[Word, Word]]:
    sides = deque(gold.words), deque(ours.words)
    while all(sides):
        wanted, found = sides[0][0], sides[1][0]
        if wanted.shared or found.shared:
            yield from _common(*_stretch(sides))
        elif (wanted.start, wanted.end) == (found.start, found.end):
            yield sides[0].popleft().word, sides[1].popleft().word
        else:
            sides[found.start < wanted.start].popleft()


def _stretch(sides: tuple[deque[_Placed], deque[_Placed]]) -> tuple[list[Word], list[Word]]:
    """Take from both sides the words around a token of several, and around those it overlaps."""
    leader, other = sides if sides[0][0].shared else sides[::-1]
    end = leader[0].end
    if not other[0].shared and other[0].start < leader[0].start:
        other.popleft()

    def inside(word: _Placed) -> bool:
        return word.start < end if word.shared else word.end <= end

    taken: tuple[list[Word], list[Word]] = [], []
    while any(inside(side[0]) for side in sides if side):
        _, n = min((side[0].start, n) for n, side in enumerate(sides) if side)
        placed = sides[n].popleft()
        taken[n].append(placed.word)
        end = max(end, placed.end) if placed.shared else end
    return taken


def _common(gold: list[Word], ours: list[Word]) -> list[tuple[Word, Word]]:
    """The longest common subsequence, by forms in lower case."""
    best: list[list[tuple[Word, Word]]] = [[] for _ in range(len(ours) + 1)]
    for wanted in reversed(gold):
        below = best[:]
        for n in reversed(range(len(ours))):
            if wanted.form.lower() == ours[n].form.lower():
                best[n] = [(wanted, ours[n]), *below[n + 1]]
            else:
                best[n] = max(below[n], best[n + 1], key=len)
    return best[0]
