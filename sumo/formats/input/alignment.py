"""Aligns the words of a phrase with its written pieces, when all the words have the same span.

A rule may read a phrase with spaces in it as several words, but CoNLL-U allows no space in a token
of several words. Pieces that equal a word are paired with it, and the rest are paired in order.
"""

from difflib import SequenceMatcher

LONGEST = 200
"""With more pieces than this, searching for those that equal a word would take too long."""


def share_words(pieces: list[str], labels: list[str]) -> list[tuple[str, int]]:
    """Group the pieces into tokens. Gives each token's form and its number of words, at least 1.

    >>> share_words(["ko", "mip", "zo"], ["ka", "ol", "mip", "za", "ol"])
    [('ko', 2), ('mip', 1), ('zo', 2)]
    """
    anchors = [(0, 0)]
    if len(pieces) <= LONGEST:
        written, read = ([text.casefold() for text in texts] for texts in (pieces, labels))
        for _, piece, _, word, _ in SequenceMatcher(None, written, read).get_opcodes():
            if anchors[-1][0] < piece < len(pieces) and anchors[-1][1] < word < len(labels):
                anchors.append((piece, word))
    anchors.append((len(pieces), len(labels)))
    tokens: list[tuple[str, int]] = []
    for (piece, word), (piece_end, word_end) in zip(anchors, anchors[1:], strict=False):
        count = min(piece_end - piece, word_end - word)
        last = piece + count - 1
        forms = [*pieces[piece:last], " ".join(pieces[last:piece_end])]
        tokens += zip(forms, [word_end - word - count + 1] + [1] * (count - 1), strict=True)
    return tokens
