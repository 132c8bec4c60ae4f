"""Annotated sentences from CoNLL-U, and the raw text that they make."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from sys import intern
from typing import NamedTuple

from sumo.errors import InputError, Place
from sumo.formats.decoding import read_text, split_lines
from sumo.formats.files import FilePath
from sumo.formats.input.readers import Chunk, wrong_format
from sumo.formats.input.treebank import parse_row

SENTENCES_A_PARAGRAPH = 10
REMEDY = "Give a corpus in CoNLL-U."


class Word(NamedTuple):
    """A column that the corpus leaves blank is empty."""

    form: str
    lemma: str
    upos: str
    features: dict[str, str]
    misc: dict[str, str]
    xpos: str = ""


class Token(NamedTuple):
    form: str
    words: list[Word]
    space: bool


class Sentence(NamedTuple):
    tokens: list[Token]
    text: str
    place: Place


class Paragraph(NamedTuple):
    """Raw text, its tokens with their spans, and where its sentences end."""

    chunk: Chunk
    tokens: list[tuple[int, int, Token]]
    ends: list[int]
    sentences: Sequence[Sentence]


def read_gold(paths: Iterable[FilePath], encoding: str | None = None) -> list[Sentence]:
    return [one for path in paths for one in parse_gold(read_text(path, encoding), str(path))]


def parse_gold(text: str, name: str) -> list[Sentence]:
    try:
        found = list(parse_sentences(text, name))
    except InputError as error:
        # The reader's own hint offers other input formats, and a gold corpus has only one.
        raise InputError(error.message, REMEDY, error.place) from None
    if not found:
        raise InputError(f"{name} holds no sentence", REMEDY)
    return found


def parse_sentences(text: str, name: str) -> Iterator[Sentence]:
    tokens: list[Token] = []
    written, first, covered, words = "", 1, 0, 0
    for number, line in enumerate([*split_lines([text]), ""], 1):
        if not line.strip():
            if covered > words:
                problem = f"the sentence ends before word {covered}, which a token covers"
                raise wrong_format("CoNLL-U", problem, Place(name, number - 1))
            if tokens:
                yield Sentence(tokens, written, Place(name, first))
            tokens, written, first, covered, words = [], "", number + 1, 0, 0
        elif line.startswith("#"):
            key, _, value = line[1:].partition("=")
            written = value.strip() if key.strip() == "text" else written
        else:
            (index, sign, last), columns = parse_row(line, Place(name, number))
            if sign == ".":
                continue
            if int(index) != words + 1 or (sign and not covered < int(index) <= int(last)):
                problem = f"expected word {words + 1} or a blank line, and found {columns[0]}"
                raise wrong_format("CoNLL-U", problem, Place(name, number))
            form, misc = intern(columns[1].strip()), _pairs(columns[9])
            if int(index) > covered:
                tokens.append(Token(form, [], misc.get("SpaceAfter") != "No"))
                covered = int(last or index)
            if not sign:
                words += 1
                lemma, upos, xpos, feats = (_cell(cell) for cell in columns[2:6])
                if feats.count("=") <= feats.count("|") and feats:
                    problem = f"the features {feats[:40]!r} are not Name=Value, between bars"
                    raise wrong_format("CoNLL-U", problem, Place(name, number))
                tokens[-1].words.append(Word(form, lemma, upos, _pairs(feats), misc, xpos))


def _cell(column: str) -> str:
    return "" if column.strip() == "_" else intern(column.strip())


@lru_cache(maxsize=1 << 12)
def _pairs(column: str) -> dict[str, str]:
    """Words with the same column share its dict, which nothing changes."""
    return dict(pair.split("=", 1) for pair in column.strip().split("|") if "=" in pair)


def paragraphs(
    sentences: Sequence[Sentence], size: int = SENTENCES_A_PARAGRAPH
) -> Iterator[Paragraph]:
    """Sentences are joined by a space, unless their last token says that none follows."""
    for first in range(0, len(sentences), size):
        group = sentences[first : first + size]
        text, tokens, ends = "", [], []
        for sentence in group:
            written, starts = _placed(sentence)
            for start, token in zip(starts, sentence.tokens, strict=True):
                tokens.append((len(text) + start, len(text) + start + len(token.form), token))
            ends.append(len(text) + len(written))
            text += written + " " * sentence.tokens[-1].space
        yield Paragraph(Chunk(text.rstrip(), 0, group[0].place), tokens, ends, group)


def _placed(sentence: Sentence) -> tuple[str, list[int]]:
    """The `# text` line if the tokens spell it, or else what they spell; and where each starts."""
    spelled = "".join(token.form + " " * token.space for token in sentence.tokens).rstrip()
    for text in (sentence.text, spelled):
        starts, at = [], 0
        for token in sentence.tokens:
            while text[at : at + 1].isspace():
                at += 1
            if not text.startswith(token.form, at):
                break
            starts.append(at)
            at += len(token.form)
        if len(starts) == len(sentence.tokens) and at == len(text):
            break
    return text, starts
