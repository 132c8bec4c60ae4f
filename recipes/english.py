"""The computed files of the English analyzer. One training makes them all."""

import re
from pathlib import Path

from recipes.recipe import UD, Source, sumo, trained_together

TRAIN = Source("english/en_ewt-train.conllu", f"{UD}English-EWT, the training part")
DEV = Source("english/en_ewt-dev.conllu", f"{UD}English-EWT, the development part")
TABLES = "words", "endings", "beginnings", "multiword", "clitics", "abbreviations", "letters"
FILES = [f"{name}.tsv" for name in TABLES]
FILES += [f"{name}.weights" for name in ("tokens", "words", "sentences")]
ADDRESSES = {
    "https://example.org": re.compile(r"(\w+://|www\.|\w+:\w+\?)\S+"),
    "someone@example.org": re.compile(r"\S*\w@\w\S*|@\w+\.\S+"),
}


def without_addresses(sentence: str) -> str:
    """The corpus holds real people's addresses, which the tables must not pass on."""
    forms = [cell for line in sentence.split("\n") for cell in line.split("\t")[1:3]]
    for stand_in, pattern in ADDRESSES.items():
        for form in sorted(filter(pattern.fullmatch, forms), key=len, reverse=True):
            sentence = sentence.replace(form, stand_in).replace(form.lower(), stand_in)
    return sentence


def train(folder: Path) -> None:
    corpus = folder.with_name("train.conllu")
    sentences = map(without_addresses, TRAIN.sentences())
    corpus.write_text("".join(f"{one}\n\n" for one in sentences), encoding="utf-8")
    sumo("train", folder, corpus, "--dev", DEV.path)


RECIPES = trained_together("english", FILES, (TRAIN, DEV), train)
