"""`sumo new`: start an analyzer from the files of `std/new`, and perhaps train it."""

import json
import os
import re
import shlex
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import click

from sumo.cli import options
from sumo.errors import InputError
from sumo.formats.files import file_error
from sumo.lang.shipped import shipped_folder

MAIN = "analyzer.sumo"
CORPORA = "treebank"


def _is_corpus(path: Path) -> bool:
    return path.is_file() or path.suffix.startswith(".conll")


class _Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Let `--treebank` and `--dev` take several files, as a wildcard gives them."""
        spread: list[str] = []
        option = ""
        for argument in args:
            if argument.startswith("-"):
                option = argument if argument in ("--treebank", "--dev") else ""
            elif option and spread[-1] != option and _is_corpus(Path(argument)):
                spread.append(option)
            spread.append(argument)
        return super().parse_args(ctx, spread)


@click.command(name="new", short_help="Start a new analyzer.", cls=_Command)
@click.argument("name", type=click.Path(path_type=Path))
@click.option(
    "--treebank", multiple=True, type=options.FILE, metavar="FILE...", help="Learn from CoNLL-U."
)
@click.option(
    "--dev", multiple=True, type=options.FILE, metavar="FILE...", help="Score on this CoNLL-U."
)
@click.option(
    "--transducer",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Take the words from a morphology: lexc, AT&T text, a foma binary or an .hfstol file.",
)
@options.encoding_option
def command(
    name: Path,
    treebank: tuple[str, ...],
    dev: tuple[str, ...],
    transducer: Path | None,
    encoding: str | None,
) -> None:
    """Write a working analyzer in the folder NAME. No file is ever overwritten.

    With --treebank it is trained, and with --transducer it has the words of a morphology. The two
    may go together. With neither it is a small example to go on from.
    """
    if name.name in ("", "..") or name.suffix in (".sumo", ".sumoc"):
        raise click.BadParameter("give a folder's name, such as breton", param_hint="NAME")
    if dev and not treebank:
        raise click.UsageError("--dev needs --treebank.")
    # A bare word could be a shipped analyzer, or an option.
    taken = str(name).startswith("-") or (name.parent == Path() and _is_shipped(name))
    grammar = shlex.quote(f"./{name}" if taken else str(name))
    with _staged(name) as folder:
        if transducer:
            from sumo.cli.new_morphology import write_morphology

            _refuse_name(folder, "morphology.sumo")
            write_morphology(folder, transducer)
        if treebank:
            templates = _templates("treebank") | (_templates("both") if transducer else {})
            _from_treebank(folder, templates, treebank, dev, encoding)
        else:
            templates = {MAIN: _templates("transducer")[MAIN]} if transducer else _templates("")
            _copy_scripts(folder, templates, {})
        written = sorted(name / p.relative_to(folder) for p in folder.rglob("*") if p.is_file())
    click.echo("\n".join(f"wrote {path}" for path in written))
    if treebank:
        click.echo(f"Try: sumo run {grammar} text.txt --format conllu")
        click.echo(f"and, after you add a word or a rule: sumo train {grammar}")
    elif transducer:
        click.echo(f"Try: sumo run {grammar} --readings all text.txt")
        click.echo(f"and say in {name / 'tags.tsv'} what the tags mean.")
    else:
        click.echo(f'Try: echo "The dogs cannot sleep." | sumo run {grammar}')
        click.echo(f"and: sumo test {grammar}")


def _is_shipped(name: Path) -> bool:
    return (shipped_folder() / name).is_dir()


def _from_treebank(
    folder: Path,
    templates: Mapping[str, Path],
    treebank: Sequence[str],
    dev: Sequence[str],
    encoding: str | None,
) -> None:
    from sumo.cli.train import train
    from sumo.corpus.gold import parse_gold
    from sumo.corpus.training.survey import survey
    from sumo.formats.decoding import read_text

    names: dict[str, list[str]] = {"option train": [], "option dev": []}
    sentences = []
    # The folder keeps a copy, so that it can be trained again wherever it is moved.
    (folder / CORPORA).mkdir()
    for option, paths in zip(names, (treebank, dev), strict=True):
        for path in paths:
            text = read_text(path, encoding)
            found = parse_gold(text, path)
            sentences += found if paths is treebank else []
            stem = re.sub(r"[^\w.-]", "_", Path(path).stem)[:100]
            while (copy := folder / CORPORA / f"{stem}.conllu").exists():
                stem += "-2"
            copy.write_text(text, encoding="utf-8", errors="replace", newline="")
            names[option].append(f"{CORPORA}/{copy.name}")
    settings = survey(sentences) | names
    del sentences, found
    train(_copy_scripts(folder, templates, settings), cached=False)


def _templates(kind: str) -> dict[str, Path]:
    return {path.name: path for path in (shipped_folder() / "std" / "new" / kind).glob("*.*")}


def _copy_scripts(folder: Path, templates: Mapping[str, Path], settings: Mapping[str, Any]) -> Path:
    """Copy some files, with other values for some of their variables. Gives the main script."""
    main = folder / f"{folder.name}.sumo"
    for name, source in templates.items():
        if name != MAIN:
            _refuse_name(folder, name)
        lines = source.read_text(encoding="utf-8").split("\n")
        for at, line in enumerate(lines):
            if (variable := line.partition(" = ")[0]) in settings:
                lines[at] = f"{variable} = {json.dumps(settings[variable], ensure_ascii=False)};"
        (main if name == MAIN else folder / name).write_text("\n".join(lines), encoding="utf-8")
    return main


def _refuse_name(folder: Path, taken: str) -> None:
    if f"{folder.name}.sumo".casefold() == taken:
        problem = f"the analyzer needs the name {taken} for another of its files"
        raise click.BadParameter(problem, param_hint="NAME")


@contextmanager
def _staged(name: Path) -> Iterator[Path]:
    """A scratch folder. If the block succeeds, all its files go to `name`, or else none does."""
    from tempfile import TemporaryDirectory

    _refuse_existing(name / f"{name.name}.sumo")
    with TemporaryDirectory(prefix="sumo-") as scratch, ExitStack() as undo:
        try:
            _make_folder(name, undo)
            (folder := Path(scratch, name.name)).mkdir()
            yield folder
            for source in sorted(folder.rglob("*")):
                target = name / source.relative_to(folder)
                if source.is_dir():
                    _make_folder(target, undo)
                    continue
                _refuse_existing(target)
                with target.open("xb") as file, source.open("rb") as content:
                    undo.callback(target.unlink)
                    shutil.copyfileobj(content, file)
        except (OSError, ValueError) as error:
            if isinstance(error, FileExistsError) and Path(error.filename) not in name.parents:
                raise _exists(error.filename) from None
            raise file_error("write", name, error) from error
        undo.pop_all()


def _make_folder(folder: Path, undo: ExitStack) -> None:
    for part in reversed([folder, *folder.parents]):
        if not part.is_dir():
            part.mkdir()
            undo.callback(part.rmdir)


def _refuse_existing(path: Path) -> None:
    if os.path.lexists(path):
        raise _exists(path)


def _exists(path: Path) -> InputError:
    return InputError(f"{path} already exists", "Nothing was written. Choose another name.")
