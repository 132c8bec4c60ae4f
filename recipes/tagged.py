"""Sentences with only their words and tags, for recipes that mix or convert corpora."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from recipes.recipe import Source

PARAGRAPH = 10


class Word(NamedTuple):
    form: str
    upos: str
    xpos: str = "_"
    space: bool = False


Sentence = list[Word]


def read(source: Source) -> list[Sentence]:
    def words(sentence: str) -> Sentence:
        rows = (line.split("\t") for line in sentence.split("\n") if line[:1].isdigit())
        return [Word(row[1], row[3], row[4], "SpaceAfter=No" not in row[9]) for row in rows]

    return list(map(words, source.sentences()))


def everyday(language: str) -> list[Sentence]:
    """The sentences of `everyday/`, written as `word/UPOS`, with `_` for a space."""
    path = Path(__file__).parent / "everyday" / f"{language}.txt"
    sentences = []
    for line in path.read_text(encoding="utf-8").splitlines()[1:]:
        words: Sentence = []
        for token in line.split():
            if token == "_":
                words[-1] = words[-1]._replace(space=True)
            else:
                form, _, upos = token.rpartition("/")
                words.append(Word(form, upos))
        sentences.append(words)
    return sentences


def mixed(*corpora: tuple[Sequence[Sentence], int]) -> list[Sentence]:
    """Each corpus so many times, spread evenly in paragraphs.

    The copies of a paragraph stay together, so that jack-knifing hides them all at once.
    """
    placed = [
        ((first + PARAGRAPH / 2) / len(sentences), [*sentences[first : first + PARAGRAPH]] * times)
        for sentences, times in corpora
        for first in range(0, len(sentences), PARAGRAPH)
    ]
    return [sentence for _, run in sorted(placed, key=lambda pair: pair[0]) for sentence in run]


def write(path: Path, sentences: Sequence[Sentence]) -> None:
    with path.open("w", encoding="utf-8") as file:
        for sentence in sentences:
            for number, (form, upos, xpos, space) in enumerate(sentence, 1):
                misc = "_" if space else "SpaceAfter=No"
                file.write(f"{number}\t{form}\t_\t{upos}\t{xpos}\t_\t_\t_\t_\t{misc}\n")
            file.write("\n")
