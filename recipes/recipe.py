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

CLONE = Path(__file__).parent.parent
GRAMMARS = CLONE / "grammars"
UD = "https://github.com/UniversalDependencies/UD_"
ADVICE = (
    "Put the corpora in the folder corpora/ of the clone, or name their folder in SUMO_CORPORA.\n"
    "docs/data.md says where each comes from."
)


def corpora() -> Path:
    """The folder of the corpora, for the recipes and the benchmarks. It may not exist."""
    return Path(os.environ.get("SUMO_CORPORA") or CLONE / "corpora").expanduser()


def corpus(file: str) -> Path:
    """A file in that folder. If it is missing, the program ends and says what to do."""
    if not (path := corpora() / file).is_file():
        raise SystemExit(f"The corpus {path} is missing.\n{ADVICE}")
    return path


class Source(NamedTuple):
    """A file in the folder of corpora, and where it is published."""

    file: str
    origin: str

    @property
    def path(self) -> Path:
        return corpora() / self.file

    def sentences(self) -> list[str]:
        """The sentences of a file in CoNLL-U, as text."""
        return corpus(self.file).read_text(encoding="utf-8").strip().split("\n\n")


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
            gold = Path(folder) / "train.conllu"
            gold.write_text("".join(f"{one}\n\n" for one in sentences()), encoding="utf-8")
            sumo("train", Path(output).parts[0], gold, "--model", Path(output).name, "-o", target)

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
