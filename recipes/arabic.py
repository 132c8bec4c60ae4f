"""The computed files of the Arabic analyzer: its tables of names, and its weights.

The weights are learned twice. A first model, from the treebank alone, analyses vowelled text, whose
marks leave it little to choose. Those analyses, without their marks, then join the treebank, as
does the raw text that the teacher has labelled.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import sumo
from recipes import arabic_corpora as corpora
from recipes.arabic_corpora import MARKS, WORD, Labelled, conllu, treebank
from recipes.arabic_pupil import TeacherOracle, paragraph
from recipes.arabic_teacher import WIKIPEDIA, Taught, likely_persons, taught
from recipes.recipe import Recipe, Source
from sumo.analyzer import Analyzer
from sumo.corpus.gold import Paragraph, paragraphs
from sumo.formats.saved.weights import write_weights

CAMEL = Source("arabic/camel-morph/Noun-Prop-LEX.tsv", "https://github.com/CAMeL-Lab/camel_morph")
CORPORA = corpora.PUD, corpora.CATT, corpora.WILD, *corpora.AQMAR, corpora.WOJOOD, WIKIPEDIA
# The teacher labels far more text than the corpora hold, and less well.
GOLD_REPEATS = 3
NAME = re.compile("[\u0621-\u063a\u0641-\u064a]{3,}")
BUCKWALTER = str.maketrans(
    "'|>&<}{AbptvjHxd*rzs$SDTZEgfqklmnhwYyFNKaui~o`",
    "ءآأؤإئاابةتثجحخدذرزسشصضطظعغفقكلمنهوىي" + "".join(map(chr, [*range(0x64B, 0x653), 0x670])),
)


def names(target: Path) -> None:
    rows = {}
    for row in corpora.rows_of(CAMEL):
        lemma = unicodedata.normalize("NFC", row["LEMMA"].translate(BUCKWALTER))
        if WORD.fullmatch(lemma) and len(MARKS.sub("", lemma)) > 2:
            gender, human = "Fem" * ("gen:f" in row["FEAT"]), "yes" * ("rat:r" in row["FEAT"])
            rows.setdefault(lemma, f"{lemma}\t{gender}\t{human}".rstrip())
    credit = "# Names from CAMeL Morph (CAMeL Lab, New York University Abu Dhabi), under CC BY 4.0."
    lines = [credit, "lemma\tGender\thuman", *sorted(rows.values())]
    target.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _in_pairs(sentences: Iterable[str]) -> list[Paragraph]:
    """So that as many sentences follow a full stop as open a text."""
    return list(paragraphs(corpora.parsed(sentences), 2))


def _say(line: str) -> None:
    if "epoch" not in line:
        print(line)


def fit(
    analyzer: Analyzer, gold: list[Paragraph], raw: Sequence[Taught] = ()
) -> tuple[list[str], list[Any]]:
    """Train the analyzer's model in place. Gives its templates and its rows."""
    from sumo.corpus.training.folds import Folds
    from sumo.corpus.training.trainer import Training

    pairs = [raw[first : first + 2] for first in range(0, len(raw), 2)]
    texts = list(map(paragraph, pairs))
    labels = {text.chunk.text: pair for text, pair in zip(texts, pairs, strict=True)}

    def oracle_of(text: Paragraph) -> TeacherOracle | None:
        return None if text.sentences else TeacherOracle(labels[text.chunk.text])

    folds = Folds(analyzer, {}, gold + texts)
    # One part, so that no time goes to scoring a model on a share of the corpus.
    folds.runs = [gold + texts]
    training = Training(folds, [], lambda steps, *_: steps, _say, oracle_of)
    (model,) = training.models
    return model.templates, training.train(model)


@cache
def vowelled() -> tuple[list[list[Labelled]], list[list[Labelled]]]:
    """The first model's analyses of the vowelled corpora, and of our own sentences."""
    analyzer = sumo.load("arabic")
    fit(analyzer, _in_pairs(treebank()))
    found = corpora.labelled(analyzer, [*corpora.news(), *corpora.stories()], is_everyday=False)
    return list(found), list(corpora.labelled(analyzer, corpora.our_sentences(), is_everyday=True))


def raw_text() -> list[Taught]:
    return taught(lambda: corpora.parsed(conllu(words) for part in vowelled() for words in part))


def corpus() -> list[Paragraph]:
    found, everyday = vowelled()
    careless = corpora.misspelled([*everyday, *found[::5]])
    whole = map(conllu, [*found, *everyday, *everyday[1:], *everyday, *careless])
    return _in_pairs([*treebank(), *list(treebank())[1:], *whole])


def weights(target: Path) -> None:
    templates, rows = fit(sumo.load("arabic"), corpus() * GOLD_REPEATS, raw_text())
    with target.open("wb") as file:
        write_weights(file, templates, rows)


def persons(target: Path) -> None:
    """The words that are nearly always part of a person's name."""
    tokens = [token for sentence in raw_text() for token in likely_persons(sentence)]
    for source in (*corpora.AQMAR, corpora.WOJOOD):
        rows = (row for sentence in corpora.tagged_tokens(source) for row in sentence)
        tokens += [(token, tag.endswith("-PER")) for token, tag in rows]
    counts = Counter(token for token, _ in tokens)
    named = Counter(token for token, is_name in tokens if is_name)
    found = [word for word in named if named[word] > 0.7 * counts[word] and NAME.fullmatch(word)]
    # The entity corpora leave proclitics on. A name with the article is often a common word too.
    found = [word for word in found if not re.match("و|[فبك]?ال|لل", word)]
    found = [word for word in found if not (word[0] in "فبكل" and named[word[1:]])]
    credit = [
        "# Words of persons' names in AQMAR and Wojood, and in model-labelled sentences of",
        "# the Arabic Wikipedia. CC BY-SA.",
    ]
    target.write_text("\n".join([*credit, "form", *sorted(found)]) + "\n", encoding="utf-8")


RECIPES = [
    Recipe("arabic/lexicon/names.tsv", (CAMEL,), names),
    Recipe("arabic/arabic.weights", CORPORA, weights),
    Recipe("arabic/entities/lists/persons.tsv", CORPORA, persons),
]
