"""The computed files of the Arabic analyzer: its table of names, and its weights.

The weights are learned twice. A first model, from the treebank alone, analyses vowelled text, whose
marks leave it little to choose. Those analyses, without their marks, then join the treebank.
"""

import csv
import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import accumulate, groupby, pairwise
from pathlib import Path
from typing import Any, NamedTuple

from recipes.recipe import UD, Recipe, Source
from sumo.analyzer import Analyzer
from sumo.corpus.gold import Paragraph, paragraphs, parse_sentences

PUD = Source("arabic/pud-part.conllu", f"{UD}Arabic-PUD, a sample of 700 sentences")
CATT = Source("arabic/catt-news-vowelled.txt", "https://github.com/abjadai/catt")
WILD = Source("arabic/wild2max-dev.tsv", "https://github.com/CAMeL-Lab/wild_diacritics")
ENTITIES = (
    Source("arabic/aqmar-train.bio", "https://www.cs.cmu.edu/~ark/ArabicNER/"),
    Source("arabic/aqmar-dev.bio", "https://www.cs.cmu.edu/~ark/ArabicNER/"),
    Source("arabic/wojood-sample.bio", "https://github.com/SinaLab/ArabicNER"),
)
CAMEL = Source("arabic/camel-morph/Noun-Prop-LEX.tsv", "https://github.com/CAMeL-Lab/camel_morph")
OURS = Path(__file__).with_name("arabic_sentences.txt")
TRAINING_SENTENCES = 550

FATHA, SHADDA = "\u064e\u0651"
MARKS = re.compile("[\u064b-\u0652\u0670]")
WORD = re.compile("[\u0621-\u063a\u0641-\u064a][\u0621-\u0652\u0670]*")
BUCKWALTER = str.maketrans(
    "'|>&<}{AbptvjHxd*rzs$SDTZEgfqklmnhwYyFNKaui~o`",
    "ءآأؤإئاابةتثجحخدذرزسشصضطظعغفقكلمنهوىي" + "".join(map(chr, [*range(0x64B, 0x653), 0x670])),
)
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


def names(target: Path) -> None:
    rows = {}
    for row in _table(CAMEL):
        lemma = unicodedata.normalize("NFC", row["LEMMA"].translate(BUCKWALTER))
        if WORD.fullmatch(lemma) and len(MARKS.sub("", lemma)) > 2:
            gender, human = "Fem" * ("gen:f" in row["FEAT"]), "yes" * ("rat:r" in row["FEAT"])
            rows.setdefault(lemma, f"{lemma}\t{gender}\t{human}".rstrip())
    credit = "# Names from CAMeL Morph (CAMeL Lab, New York University Abu Dhabi), under CC BY 4.0."
    lines = [credit, "lemma\tGender\thuman", *sorted(rows.values())]
    target.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _table(source: Source) -> list[dict[str, str]]:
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
    for row in _table(WILD):
        if row["genre"] in ("Children", "ChatGPT"):
            between = re.search(f"{re.escape(last)}([^\u0621-\u064a]*)$", row["context_before"])
            if not between or "." in between[1]:
                yield from [line + "."] * (len(line.split()) > 3)
                line = ""
            line += (f"{between[1]} " if line and between else "") + row["max_gold"]
            last = row["word"]


def our_sentences() -> list[str]:
    return [line for line in OURS.read_text(encoding="utf-8").splitlines() if line[0] != "#"]


def _sentence(words: Sequence[Labelled]) -> str:
    """In CoNLL-U. As in PUD, a clitic is a token with no space after it."""
    rows = [
        [str(number), word.form, word.lemma, word.upos, "_", word.features, "_", "_", "_"]
        + ["_" if word.is_last or number == len(words) else "SpaceAfter=No"]
        for number, word in enumerate(words, 1)
    ]
    return "\n".join(map("\t".join, rows))


def labelled(analyzer: Analyzer, lines: Iterable[str]) -> Iterator[list[Labelled]]:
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
        if _doubts(path):
            path = min(level.paths(300), key=_doubts)
        yield [_labelled(word, text) for word in path if MARKS.sub("", word.label)]


def _doubts(path: Sequence[Any]) -> int:
    """A last -ii that is written with no shadda is "my", unless a complement follows it."""
    return sum(
        word.label.endswith("\u0650ي")
        and word["upos"] in ("NOUN", "ADJ")
        and (SHADDA in word["Vform"][-2:] or (word.get("state") == "Cons" and not is_annexed))
        for word, after in pairwise(path)
        for is_annexed in [after.get("Case") == "Gen" and after["upos"] != "ADP"]
    )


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


def tagged_tokens() -> Iterator[list[list[str]]]:
    for source in ENTITIES:
        for sentence in source.path.read_text(encoding="utf-8").split("\n\n"):
            lines = (MARKS.sub("", line).split() for line in sentence.splitlines())
            yield [line for line in lines if len(line) == 2]


def named(analyzer: Analyzer) -> Iterator[list[Labelled]]:
    """The words of the entity corpora that may or may not be names, among their neighbours.

    A person, or a place of one word, is a name. A word of no entity is none, unless it is unknown.
    The neighbours are only cut into words.
    """

    def is_name(words: Sequence[Any]) -> bool:
        return words[-1]["upos"] == "PROPN" and "common" not in words[-1].attrs

    @cache
    def likeliest(token: str, as_name: bool) -> Sequence[Any]:
        paths = (path for path in analyzer(token)["words"].paths(40) if is_name(path) == as_name)
        return next((path for path in paths if as_name or "unknown" not in path[-1].attrs), ())

    @cache
    def could_be_guessed(token: str) -> bool:
        return any("guessed" in word.attrs for word in analyzer(token)["morphemes"])

    def label(token: str, tag: str, after: str, chosen: Sequence[Any]) -> Sequence[Any]:
        as_name = tag[2:5] == "PER" or (tag in ("B-LOC", "B-GPE") and after[0] != "I")
        if not chosen or not WORD.fullmatch(token) or not (as_name or tag == "O"):
            return ()
        if is_name(chosen) != as_name:
            return likeliest(token, as_name)
        return chosen if as_name or could_be_guessed(token) else ()

    for tokens in filter(None, tagged_tokens()):
        starts = list(accumulate((len(token) + 1 for token, _ in tokens), initial=0))
        chosen: list[list[Any]] = [[] for _ in tokens]
        for word in analyzer(" ".join(token for token, _ in tokens))["words"].best():
            chosen[bisect_right(starts, word.start) - 1].append(word)
        following = [tag for _, tag in tokens[1:]] + ["O"]
        labels = [label(*tokens[at], following[at], chosen[at]) for at in range(len(tokens))]
        near = [any(labels[max(0, at - 2) : at + 2]) for at in range(len(tokens))]
        for is_near, run in groupby(range(len(tokens)), near.__getitem__):
            cuts = (_cut(labels[at] or chosen[at], bool(labels[at])) for at in run)
            window = [word for cut in cuts for word in cut]
            if is_near and window:
                yield window


def _cut(words: Sequence[Any], with_tag: bool) -> Iterator[Labelled]:
    for word in words:
        upos = word["upos"] if with_tag and "clitic" not in word.attrs else "_"
        if word.label:
            yield Labelled(word.label, "_", upos, UNLABELLED, word is words[-1])


def corpus(analyzer: Analyzer) -> list[Paragraph]:
    vowelled = list(labelled(analyzer, [*news(), *stories()]))
    everyday = list(labelled(analyzer, our_sentences()))
    careless = misspelled([*everyday, *vowelled[::5]])
    whole = map(_sentence, [*vowelled, *everyday, *everyday[1:], *careless])
    # In pairs, so that as many sentences follow a full stop as open a text.
    pairs = _paragraphs([*treebank(), *list(treebank())[1:], *whole], 2)
    return pairs + _paragraphs(map(_sentence, named(analyzer)), 1)


def _paragraphs(sentences: Iterable[str], size: int) -> list[Paragraph]:
    gold = list(parse_sentences("\n\n".join(sentences), "the training corpus"))
    return list(paragraphs(gold, size))


def _say(line: str) -> None:
    if "epoch" not in line:
        print(line)


def fit(analyzer: Analyzer, gold: list[Paragraph]) -> tuple[list[str], list[Any]]:
    """Train the analyzer's model in place. Gives its templates and its rows."""
    from sumo.corpus.training.folds import Folds
    from sumo.corpus.training.trainer import Training

    folds = Folds(analyzer, {}, gold)
    # One part, so that no time goes to scoring a model on a share of the corpus.
    folds.runs = [gold]
    training = Training(folds, [], lambda steps, *_: steps, _say)
    (model,) = training.models
    return model.templates, training.train(model)


def weights(target: Path) -> None:
    import sumo
    from sumo.formats.saved.weights import write_weights

    analyzer = sumo.load("arabic")
    fit(analyzer, _paragraphs(treebank(), 2))
    templates, rows = fit(analyzer, corpus(analyzer))
    with target.open("wb") as file:
        write_weights(file, templates, rows)


RECIPES = [
    Recipe("arabic/lexicon/names.tsv", (CAMEL,), names),
    Recipe("arabic/arabic.weights", (PUD, CATT, WILD, *ENTITIES), weights),
]
