"""Annotated sentences from CoNLL-U, and the raw text that they make."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from sumo.errors import InputError, Place
from sumo.formats.decoding import read_text, split_lines
from sumo.formats.files import FilePath
from sumo.formats.input.readers import Chunk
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
    sentences = []
    for path in paths:
        text = read_text(path, encoding)
        try:
            found = list(parse_sentences(text, str(path)))
        except InputError as error:
            # The reader's own hint offers other input formats, and a gold corpus has only one.
            raise InputError(error.message, REMEDY, error.place) from None
        if not found:
            raise InputError(f"{path} holds no sentence", REMEDY)
        sentences += found
    return sentences


def parse_sentences(text: str, name: str) -> Iterator[Sentence]:
    tokens: list[Token] = []
    written, first, covered = "", 1, 0
    for number, line in enumerate([*split_lines([text]), ""], 1):
        if not line.strip():
            if tokens:
                yield Sentence(tokens, written, Place(name, first))
            tokens, written, first, covered = [], "", number + 1, 0
        elif line.startswith("#"):
            key, _, value = line[1:].partition("=")
            written = value.strip() if key.strip() == "text" else written
        else:
            (index, sign, last), columns = parse_row(line, Place(name, number))
            form, misc = columns[1].strip(), _pairs(columns[9])
            if sign != "." and int(index) > covered:
                tokens.append(Token(form, [], misc.get("SpaceAfter") != "No"))
                covered = int(last or index)
            if not sign and tokens:
                lemma, upos = ("" if cell == "_" else cell for cell in columns[2:4])
                tokens[-1].words.append(Word(form, lemma, upos, _pairs(columns[5]), misc))


def _pairs(column: str) -> dict[str, str]:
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
