"""The computed files of the English analyzer. One training makes them all."""

import atexit
import re
import shutil
from functools import cache, partial
from pathlib import Path
from tempfile import mkdtemp

from recipes.recipe import GRAMMARS, UD, Recipe, Source, sumo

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


@cache
def trained_copy() -> Path:
    scratch = Path(mkdtemp())
    atexit.register(shutil.rmtree, scratch)
    folder = shutil.copytree(GRAMMARS / "english", scratch / "english")
    corpus = scratch / "train.conllu"
    sentences = map(without_addresses, TRAIN.sentences())
    corpus.write_text("".join(f"{one}\n\n" for one in sentences), encoding="utf-8")
    sumo("train", folder, corpus, "--dev", DEV.path)
    return folder


def make(name: str, target: Path) -> None:
    shutil.copyfile(trained_copy() / name, target)


RECIPES = [Recipe(f"english/{name}", (TRAIN, DEV), partial(make, name)) for name in FILES]
