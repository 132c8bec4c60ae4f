"""Gives back ordinary spacing to a corpus that has a space between all its tokens.

From such a corpus alone, a tokenizer would never learn to cut a comma from its word.
"""

from collections.abc import Sequence
from itertools import pairwise

import regex

from sumo.corpus.gold import Sentence, Token

_CLOSING = regex.compile(r"[\p{Terminal_Punctuation}\p{Pe}\p{Pf}\u2026]+")
_OPENING = regex.compile(r"[\p{Ps}\p{Pi}]+")
_QUOTE = regex.compile(r"\p{Quotation_Mark}")
_UNSPACED = regex.compile(r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Line_Break=SA}]")
LEAST_TIGHT = 0.2


def respaced(sentences: Sequence[Sentence]) -> list[Sentence]:
    """If punctuation seldom touches its word, it does so in every other sentence that comes out."""
    before_marks = [
        token.space
        for sentence in sentences
        for token, following in pairwise(sentence.tokens)
        if _CLOSING.fullmatch(following.form)
    ]
    if before_marks.count(False) > LEAST_TIGHT * len(before_marks):
        return list(sentences)
    unknown = all(not s.text and all(token.space for token in s.tokens) for s in sentences)
    return [
        _tightened(sentence, unknown) if number % 2 else sentence
        for number, sentence in enumerate(sentences)
    ]


def _tightened(sentence: Sentence, unspaced: bool) -> Sentence:
    tokens: list[Token] = []
    quoting = False
    for token, following in pairwise(sentence.tokens):
        quoting ^= bool(_QUOTE.fullmatch(token.form))
        tight = (
            _CLOSING.fullmatch(following.form)
            or _OPENING.fullmatch(token.form)
            or (quoting and (_QUOTE.fullmatch(token.form) or _QUOTE.fullmatch(following.form)))
            or (unspaced and (_UNSPACED.match(token.form[-1]) or _UNSPACED.match(following.form)))
        )
        tokens.append(token._replace(space=False) if tight else token)
    return Sentence([*tokens, sentence.tokens[-1]], "", sentence.place)
