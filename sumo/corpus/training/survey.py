"""The few facts about a treebank that decide the settings of a new analyzer."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import regex

from sumo.corpus.gold import Sentence

_SPACED_LETTER = regex.compile(
    r"[\p{L}\p{M}--[\p{Han}\p{Hiragana}\p{Katakana}\p{Line_Break=SA}\p{Lm}]]", regex.V1
)
NOTABLE = 0.002
"""What is rarer than this among the tokens counts as a slip of the writer."""
COMMON_FEATURE = 0.01


def survey(sentences: Sequence[Sentence]) -> dict[str, bool | list[str]]:
    """The values of the variables that the new scripts leave to the treebank."""
    tokens = [token for sentence in sentences for token in sentence.tokens]
    glued = sum(
        bool(_SPACED_LETTER.match(token.form[-1]) and _SPACED_LETTER.match(following.form))
        for sentence in sentences
        for token, following in pairwise(sentence.tokens)
        if not token.space
    )
    features = Counter(name for token in tokens for word in token.words for name in word.features)
    return {
        "words_hold_spaces": sum(len(token.form.split()) > 1 for token in tokens) > 1,
        "cuts_between_letters": glued > NOTABLE * len(tokens),
        "agreeing": sorted(
            name
            for name, count in features.items()
            if count > COMMON_FEATURE * len(tokens) and regex.fullmatch(r"\w+(\[\w+\])?", name)
        ),
    }
