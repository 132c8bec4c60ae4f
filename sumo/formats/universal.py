"""The names that Universal Dependencies gives to parts of speech in every language."""

from collections.abc import Sequence

from sumo.wfst.labels.label import Symbol

UPOS = frozenset(
    {"ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM"}
    | {"PART", "PRON", "PROPN", "PUNCT", "SCONJ", "SYM", "VERB", "X"}
)

_CONTENT_FIRST = [
    {"ADJ", "INTJ", "NOUN", "PROPN", "VERB"},
    {"ADV", "NUM", "X"},
    {"AUX"},
    {"PRON"},
    {"ADP"},
    {"DET", "PART", "SCONJ", "SYM"},
]


def content_word(words: Sequence[Symbol]) -> int:
    """Which of a token's words stands for it: the first of those that carry most meaning."""

    def rank(number: int) -> int:
        tags = dict(words[number].attrs).get("upos", ())
        ranks = (n for n, group in enumerate(_CONTENT_FIRST) if group.intersection(tags))
        return next(ranks, len(_CONTENT_FIRST))

    return min(range(len(words)), key=rank)
