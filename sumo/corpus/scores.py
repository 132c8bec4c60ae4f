"""Precision, recall and F1 of a segmentation, as the CoNLL 2018 shared task defines them.

Both sides are laid over the text without its spaces. Words are aligned by their spans, except
around tokens of several words, where the longest common subsequence of forms aligns them.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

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
    "UFeats": lambda gold, ours: _features(gold) == _features(ours),
    "Lemmas": lambda gold, ours: gold.lemma in ("", ours.lemma),
}


class _Laid:
    def __init__(self, sentences: Sequence[Sentence]) -> None:
        self.sentences: list[Span] = []
        self.tokens: list[tuple[Span, list[Word]]] = []
        at = 0
        for sentence in sentences:
            first = at
            for token in sentence.tokens:
                size = len("".join(token.form.split()))
                self.tokens.append(((at, at + size), token.words))
                at += size
            self.sentences.append((first, at))
        self.words = sum(len(words) for _, words in self.tokens)


def compare(gold: Sequence[Sentence], ours: Sequence[Sentence]) -> dict[str, Score]:
    """The scores of two analyses of one text."""
    wanted, found = _Laid(gold), _Laid(ours)
    scores = {
        "Tokens": _shared([span for span, _ in wanted.tokens], [span for span, _ in found.tokens]),
        "Sentences": _shared(wanted.sentences, found.sentences),
    }
    pairs = list(_aligned(wanted, found))
    for name, agree in _AGREEMENTS.items():
        scores[name] = Score(sum(agree(*pair) for pair in pairs), found.words, wanted.words)
    return scores


def _shared(gold: list[Span], ours: list[Span]) -> Score:
    return Score(len(set(gold) & set(ours)), len(ours), len(gold))


def _aligned(gold: _Laid, ours: _Laid) -> Iterator[tuple[Word, Word]]:
    sides = gold.tokens, ours.tokens
    stretches: list[list[int]] = []
    for start, end in sorted(span for side in sides for span, words in side if len(words) > 1):
        if stretches and start < stretches[-1][1]:
            stretches[-1][1] = max(end, stretches[-1][1])
        else:
            stretches.append([start, end])
    stretch_at = {at: n for n, (start, end) in enumerate(stretches) for at in range(start, end)}
    groups: dict[Any, tuple[list[Word], list[Word]]] = {}
    for n, side in enumerate(sides):
        for span, words in side:
            inside = stretch_at.get(span[0], -1) == stretch_at.get(span[1] - 1)
            groups.setdefault(stretch_at[span[0]] if inside else span, ([], []))[n].extend(words)
    for key, (wanted, found) in groups.items():
        yield from _common(wanted, found) if isinstance(key, int) else zip(wanted, found)  # noqa: B905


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
