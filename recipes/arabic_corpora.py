"""The labelled Arabic text that the analyzer and its teacher learn from."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from recipes.recipe import UD, Source
from sumo.analyzer import Analyzer
from sumo.corpus.gold import Sentence, parse_sentences

PUD = Source("arabic/pud-part.conllu", f"{UD}Arabic-PUD, a sample of 700 sentences")
CATT = Source("arabic/catt-news-vowelled.txt", "https://github.com/abjadai/catt")
WILD = Source("arabic/wild2max-dev.tsv", "https://github.com/CAMeL-Lab/wild_diacritics")
AQMAR = tuple(
    Source(f"arabic/aqmar-{part}.bio", "https://www.cs.cmu.edu/~ark/ArabicNER/")
    for part in ("train", "dev")
)
WOJOOD = Source("arabic/wojood-sample.bio", "https://github.com/SinaLab/ArabicNER")
OURS = Path(__file__).with_name("arabic_sentences.txt")
TRAINING_SENTENCES = 550

FATHA, SHADDA = "\u064e\u0651"
MARKS = re.compile("[\u064b-\u0652\u0670]")
WORD = re.compile("[\u0621-\u063a\u0641-\u064a][\u0621-\u0652\u0670]*")
ENCLITIC = re.compile("(ه|ك)(م|ما|ن)?|ها|نا|ني|ي")
LONG_I = re.compile(f"\u0650{SHADDA}?ي$")
KINDS = {"PERS": "PER", "GPE": "LOC", "FAC": "LOC"} | {k: k for k in ("PER", "LOC", "ORG", "MIS")}
GUESSES = {"unknown", "repaired", "guessed", "listed"}
# No reading has this feature, so the trainer finds all their features equally good.
UNLABELLED = "Unlabelled=Yes"


class Labelled(NamedTuple):
    """`is_last` says that the word ends its token."""

    form: str
    lemma: str
    upos: str
    features: str
    is_last: bool


def rows_of(source: Source) -> list[dict[str, str]]:
    lines = source.path.read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))


def treebank() -> Iterator[str]:
    """PUD's sentences, with lemmas and the construct state as the analyzer writes them."""
    for sentence in PUD.sentences()[:TRAINING_SENTENCES]:
        lines = sentence.splitlines()
        rows = [line.split("\t") for line in lines if line[0] != "#"]
        for before, row, after in zip([None, *rows], rows, [*rows[1:], None], strict=False):
            row[2] = _our_lemma(row)
            row[5] = _our_features(before, row, after)
        yield "\n".join([line for line in lines if line[0] == "#"] + list(map("\t".join, rows)))


def _our_lemma(row: list[str]) -> str:
    if not (found := re.search("LId=([\u0621-\u0671]+)", row[9])):
        return row[2]
    lemma = found[1].replace("ٱ", "ا") + FATHA * (row[3] in ("VERB", "AUX"))
    lemma = re.sub(f"(?<=[\u0621-\u064a{SHADDA}])(?=[اى])", FATHA, lemma)
    return unicodedata.normalize("NFC", re.sub(f"(?<=[اى]){FATHA}", "", lemma))


def _our_features(before: list[str] | None, row: list[str], after: list[str] | None) -> str:
    """PUD gives a noun the definiteness of its complement, and most names no case."""
    form, upos, features = row[1], row[3], row[5]
    if upos == "PROPN" and "Case" not in features:
        return UNLABELLED
    if form.startswith("ال") or (before and before[1] == "ل" and form.startswith("ل")):
        return features
    annexed = after and after[3] in ("NOUN", "PROPN", "NUM", "DET") and after[6] == row[0]
    if annexed and after and not re.search("Case=(Nom|Acc)", after[5]) and not MARKS.search(form):
        features = features.replace("Definite=Ind", "Definite=Cons")
    return features.replace("Definite=Def", "Definite=Cons")


def news() -> Iterator[str]:
    for line in CATT.path.read_text(encoding="utf-8").splitlines():
        # This corpus puts the article's helping vowel on the next alif, and has no punctuation.
        line = line.replace("ل\u0652ا\u0650", "لا")
        yield re.sub("(?<=\u064fو)\u0652|(?<=\u0650ي)\u0652", "", line) + "."


def stories() -> Iterator[str]:
    """The corpus has a row for each word. In two of its genres, these follow one another."""
    line, last = "", "?"
    for row in rows_of(WILD):
        if row["genre"] in ("Children", "ChatGPT"):
            between = re.search(f"{re.escape(last)}([^\u0621-\u064a]*)$", row["context_before"])
            if not between or "." in between[1]:
                yield from [line + "."] * (len(line.split()) > 3)
                line = ""
            line += (f"{between[1]} " if line and between else "") + row["max_gold"]
            last = row["word"]


def our_sentences() -> list[str]:
    return [line for line in OURS.read_text(encoding="utf-8").splitlines() if line[0] != "#"]


def conllu(words: Sequence[Labelled]) -> str:
    """In CoNLL-U. As in PUD, a clitic is a token with no space after it."""
    rows = [
        [str(number), word.form, word.lemma, word.upos, "_", word.features, "_", "_", "_"]
        + ["_" if word.is_last or number == len(words) else "SpaceAfter=No"]
        for number, word in enumerate(words, 1)
    ]
    return "\n".join(map("\t".join, rows))


def labelled(
    analyzer: Analyzer, lines: Iterable[str], is_everyday: bool
) -> Iterator[list[Labelled]]:
    """Each line's analysis, as if it had been written with no marks."""

    def is_known(word: str) -> bool:
        last = (found for found in analyzer(word)["morphemes"] if found.end == len(word))
        return any(GUESSES.isdisjoint(found.attrs) for found in last)

    @cache
    def agreed(word: str) -> str:
        """A word whose vowels the lexicon disputes keeps only its ending, or else no mark."""
        ending = word[len(word.rstrip("".join(MARKS.findall(word)))) :]
        tries = word, MARKS.sub("", word) + ending
        return next(filter(is_known, tries), MARKS.sub("", word))

    for line in lines:
        text = WORD.sub(lambda found: agreed(found[0]), unicodedata.normalize("NFC", line))
        level = analyzer(text)["words"]
        path = level.best()
        if _doubts(path, is_everyday):
            path = min(level.paths(300), key=lambda other: _doubts(other, is_everyday))
        yield [_labelled(word, text) for word in path if MARKS.sub("", word.label)]


def _doubts(path: Sequence[Any], is_everyday: bool) -> int:
    """A last -ii that is written with no shadda is "my", unless a complement follows it.

    In news it may also end a name or a participle.
    """

    def is_doubtful(word: Any, after: Any) -> bool:
        if not LONG_I.search(word.label) or word["upos"] not in ("NOUN", "ADJ", "PROPN"):
            return False
        if word["upos"] == "PROPN" or word.get("state") == "Ind":
            return is_everyday or (word["upos"] != "PROPN" and SHADDA in word["Vform"][-2:])
        is_annexed = after.get("Case") == "Gen" and after["upos"] != "ADP"
        return SHADDA in word["Vform"][-2:] or (word.get("state") == "Cons" and not is_annexed)

    return sum(is_doubtful(word, after) for word, after in pairwise(path))


def _labelled(word: Any, text: str) -> Labelled:
    pairs = sorted(pair for pair in word.attrs.items() if pair[0][0].isupper())
    features = "|".join(f"{name}={value}" for name, value in pairs if name != "Vform") or "_"
    if WORD.fullmatch(word.label) and not MARKS.search(word.label) and "clitic" not in word.attrs:
        features = UNLABELLED
    is_last = text[word.end : word.end + 1].isspace()
    return Labelled(MARKS.sub("", word.label), word["lemma"], word["upos"], features, is_last)


def misspelled(sentences: Iterable[list[Labelled]]) -> Iterator[list[Labelled]]:
    """The sentences as careless typists write them: no first hamza, and y for alif maqsura."""
    for number, words in enumerate(sentences):
        forms = [re.sub("^(ا?ل)?[أإآ]", "\\1ا", word.form) for word in words]
        if number % 2:
            forms = [re.sub("ى$", "ي", form) for form in forms]
        typed = [word._replace(form=form) for word, form in zip(words, forms, strict=True)]
        if typed != words:
            yield typed


def parsed(sentences: Iterable[str]) -> list[Sentence]:
    return list(parse_sentences("\n\n".join(sentences), "the training corpus"))


def tagged_tokens(source: Source) -> Iterator[list[tuple[str, str]]]:
    """The sentences of an entity corpus. Of a token's nested tags, the outermost name is kept."""
    for sentence in source.path.read_text(encoding="utf-8").split("\n\n"):
        rows = [MARKS.sub("", line).split() for line in sentence.splitlines()]
        if tokens := [(row[0], _name_tag(row[1:])) for row in rows if len(row) > 1]:
            yield tokens


def _name_tag(tags: Sequence[str]) -> str:
    return next((tag[:2] + KINDS[tag[2:]] for tag in tags if tag[2:] in KINDS), "O")
