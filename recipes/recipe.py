"""What a recipe is, and the steps that most recipes share."""

import atexit
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import NamedTuple

GRAMMARS = Path(__file__).parent.parent / "grammars"
UD = "https://github.com/UniversalDependencies/UD_"


class Source(NamedTuple):
    """A file in the folder of corpora, and where it is published."""

    file: str
    origin: str

    @property
    def path(self) -> Path:
        return Path(os.environ.get("SUMO_CORPORA", "../shared/data")) / self.file

    def sentences(self) -> list[str]:
        """The sentences of a file in CoNLL-U, as text."""
        return self.path.read_text(encoding="utf-8").strip().split("\n\n")


class Recipe(NamedTuple):
    """`make` writes the file that ships as `grammars/OUTPUT` to the path that it is given."""

    output: str
    sources: tuple[Source, ...]
    make: Callable[[Path], None]
    packages: tuple[str, ...] = ()


def sumo(*arguments: str | Path) -> None:
    if status := subprocess.run([sys.executable, "-m", "sumo", *arguments]).returncode:
        raise SystemExit(status)


def trained(
    output: str, sources: tuple[Source, ...], sentences: Callable[[], Iterable[str]]
) -> Recipe:
    """The recipe that trains one model of a shipped analyzer on some sentences in CoNLL-U."""

    def make(target: Path) -> None:
        with TemporaryDirectory() as folder:
            corpus = Path(folder) / "train.conllu"
            corpus.write_text("".join(f"{one}\n\n" for one in sentences()), encoding="utf-8")
            sumo("train", Path(output).parts[0], corpus, "--model", Path(output).name, "-o", target)

    return Recipe(output, sources, make)


def trained_together(
    name: str, files: Iterable[str], sources: tuple[Source, ...], train: Callable[[Path], None]
) -> list[Recipe]:
    """The recipes of the files that one training makes.

    `train` runs once, on a copy of the analyzer's folder, and may write its corpora beside that.
    """

    @cache
    def trained_copy() -> Path:
        scratch = Path(mkdtemp())
        atexit.register(shutil.rmtree, scratch)
        train(folder := shutil.copytree(GRAMMARS / name, scratch / name))
        return folder

    def make(file: str, target: Path) -> None:
        shutil.copyfile(trained_copy() / file, target)

    return [Recipe(f"{name}/{file}", sources, partial(make, file)) for file in files]
