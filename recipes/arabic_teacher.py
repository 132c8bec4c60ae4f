"""A teacher for the Arabic analyzer: a neural tagger that labels raw text for it to learn from.

Training it and labelling take about 40 minutes on one core, and need PyTorch and Transformers. The
labels are kept in the folder that `SUMO_LABELS` names, and are made only if they are not there.
"""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib.util import find_spec
from itertools import accumulate, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from recipes import arabic_corpora as corpora
from recipes.recipe import Source
from sumo.corpus.gold import Sentence

WIKIPEDIA = Source("arabic/raw-wikipedia.txt", "https://github.com/motazsaad/arwikiExtracts")

BIO = ["O", *(f"{place}-{kind}" for kind in ("PER", "LOC", "ORG", "MIS") for place in "BI")]
UPOS = "NOUN PROPN ADJ VERB AUX ADP PRON DET PART ADV NUM CCONJ SCONJ PUNCT SYM X INTJ"
FEATURES = {
    "Case": ["Nom", "Acc", "Gen"],
    "Definite": ["Def", "Ind", "Cons"],
    "Gender": ["Masc", "Fem"],
    "Number": ["Sing", "Dual", "Plur"],
    "Person": ["1", "2", "3"],
    "Aspect": ["Perf", "Imp"],
    "Mood": ["Ind", "Sub", "Jus", "Imp"],
    "Voice": ["Act", "Pass"],
}
# The two entity corpora draw their spans differently, so each has a question of its own.
QUESTIONS = {
    "proclitics": ["0", "1", "2", "3"],
    "enclitic": ["no", "yes"],
    "upos": UPOS.split(),
    **FEATURES,
    "entity": BIO,
    "wojood": BIO,
}
ANSWERS = [(question, answer) for question, answers in QUESTIONS.items() for answer in answers]
# An answer's cost is -ln of its probability, in so many steps to the unit, up to the highest.
STEPS, HIGHEST_COST = 4, 31

SHORTEST, LONGEST, LEAST_NEW = 6, 70, 0.15
SENTENCES, SENTENCES_AT_ONCE = 8000, 2000

TOKEN = re.compile("[\u0621-\u0652]+|[0-9]+(?:[.,][0-9]+)*|[A-Za-z]+|\\S")

Lesson = list[tuple[str, dict[str, str]]]
Piece = tuple[str, str, dict[str, str]]
"""A word of a token: its form, its UPOS and its features."""


class Taught(NamedTuple):
    """A sentence. `costs` has a row for each match of `TOKEN`, and a column for each answer."""

    text: str
    costs: Any


def host_of(pieces: Sequence[Piece]) -> int:
    """Which word of a token the others attach to."""
    form, upos, _ = pieces[-1]
    has_host = len(pieces) > 1 and pieces[-2][0] not in ("و", "ف")
    is_enclitic = has_host and upos == "PRON" and corpora.ENCLITIC.fullmatch(form)
    return len(pieces) - 1 - bool(is_enclitic)


def answers(pieces: Sequence[Piece]) -> dict[str, str]:
    """What the teacher should say of a token that is analysed so."""
    at = host_of(pieces)
    _, upos, features = pieces[at]
    found = {"proclitics": str(at), "enclitic": "yes" if pieces[at + 1 :] else "no", "upos": upos}
    found |= {name: value for name, value in features.items() if name in FEATURES}
    if upos not in ("VERB", "AUX"):
        found.pop("Voice", None)
    return {name: value for name, value in found.items() if value in QUESTIONS[name]}


def tagging_lessons(sentences: Iterable[Sentence], with_upos: bool) -> Iterator[Lesson]:
    """From sentences of CoNLL-U in which a clitic is a token with no space after it."""
    for sentence in sentences:
        groups: list[list[Piece]] = []
        is_open = False
        for token in sentence.tokens:
            (word,) = token.words
            is_arabic = "\u0621" <= word.form[0] <= "\u064a"
            groups += [] if is_open and is_arabic else [[]]
            groups[-1].append((word.form, word.upos, word.features))
            is_open = is_arabic and not token.space
        lesson = [("".join(form for form, *_ in group), answers(group)) for group in groups]
        for _, known in lesson * (not with_upos):
            known.pop("upos", None)
        yield lesson


def entity_lessons(sources: Iterable[Source], question: str) -> list[Lesson]:
    sentences = (one for source in sources for one in corpora.tagged_tokens(source))
    return [[(token, {question: tag}) for token, tag in sentence] for sentence in sentences]


def courses(vowelled: Sequence[Sentence]) -> list[tuple[list[Lesson], int]]:
    """The teacher's lessons, each kind with its number of epochs."""
    return [
        (list(tagging_lessons(corpora.parsed(corpora.treebank()), with_upos=True)), 7),
        # Marks settle a word's features, but not whether the treebank would call it a noun.
        (list(tagging_lessons(vowelled, with_upos=False)), 4),
        (entity_lessons(corpora.AQMAR, "entity"), 2),
        (entity_lessons([corpora.WOJOOD], "wojood"), 1),
    ]


def useful_sentences() -> Iterator[str]:
    """Those with enough words that recur in the text, and that earlier ones have hardly shown."""
    text = WIKIPEDIA.path.read_text(encoding="utf-8")
    text = re.sub("[\u0640\u064c-\u0652\u0670]", "", text)
    counts, shown = Counter(corpora.WORD.findall(text)), Counter[str]()
    for sentence in re.split("(?<=[^ ]{3}[.!؟]) +|\n", text):
        words, length = corpora.WORD.findall(sentence), len(TOKEN.findall(sentence))
        new = sum(shown[word] < 2 <= counts[word] for word in set(words))
        if SHORTEST <= length <= LONGEST and len(words) > 0.7 * length and new > LEAST_NEW * length:
            shown.update(words)
            yield sentence.strip()


def label(encoder: Any, target: Path) -> None:
    sentences = list(islice(useful_sentences(), SENTENCES))
    found = []
    for first in range(0, len(sentences), SENTENCES_AT_ONCE):
        share = sentences[first : first + SENTENCES_AT_ONCE]
        found += encoder.answer([TOKEN.findall(sentence) for sentence in share])
        print(f"teacher: labelled {len(found):,} of {len(sentences):,} sentences")
    save(sentences, found, target)


def save(sentences: Sequence[str], probabilities: Sequence[Any], target: Path) -> None:
    costs = -STEPS * np.log(np.concatenate(probabilities).astype("f") + 1e-9)
    costs = np.minimum(costs, HIGHEST_COST).round().astype("B")
    target.parent.mkdir(parents=True, exist_ok=True)
    text = np.frombuffer("\n".join(sentences).encode(), "B")
    np.savez_compressed(unfinished := target.with_suffix(".part.npz"), text=text, costs=costs)
    unfinished.replace(target)


def likely_persons(sentence: Taught) -> Iterator[tuple[str, bool]]:
    """Each token without its proclitics, and whether it is likely to be part of a person's name."""
    likely = np.exp(-sentence.costs.astype("f") / STEPS)
    cuts = likely[:, [question == "proclitics" for question, _ in ANSWERS]].argmax(1)
    # The mean of the two questions about entities.
    shares = likely[:, [answer.endswith("-PER") for _, answer in ANSWERS]].sum(1) / 2
    for token, cut, share in zip(TOKEN.findall(sentence.text), cuts, shares, strict=True):
        yield token[cut:], bool(share > 0.6)


def labels_file() -> Path:
    folder = os.environ.get("SUMO_LABELS", "~/.cache/sumo-labels")
    return Path(folder).expanduser() / "arabic-wikipedia.npz"


def taught(vowelled: Callable[[], Sequence[Sentence]]) -> list[Taught]:
    """The model-labelled sentences. `vowelled` is called only if the teacher must be trained."""
    if not (path := labels_file()).exists():
        if not (find_spec("torch") and find_spec("transformers")):
            raise SystemExit(f"There is no {path}. To make it: pip install torch transformers")
        from recipes.arabic_encoder import Encoder

        encoder = Encoder(QUESTIONS)
        encoder.learn(courses(vowelled()))
        encoder.finish()
        label(encoder, path)
    with np.load(path) as saved:
        sentences, costs = saved["text"].tobytes().decode().split("\n"), saved["costs"]
    ends = list(accumulate(len(TOKEN.findall(sentence)) for sentence in sentences))
    if costs.shape != (ends[-1], len(ANSWERS)):
        raise SystemExit(f"{path} was made by another teacher. Delete it, and it is made again.")
    return list(map(Taught, sentences, np.split(costs, ends[:-1])))
