"""`sumo train`: count the tables and learn the weights that a grammar loads."""

import shutil
import warnings
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from sumo.cli import options, outputs
from sumo.errors import SumoWarning


@click.command(name="train", short_help="Learn a grammar's tables and weights from CoNLL-U.")
@options.grammar_argument
@click.argument("corpus", nargs=-1, type=options.FILE)
@click.option(
    "--dev", multiple=True, type=options.FILE, metavar="FILE", help="Score each epoch on this."
)
@options.set_option
@options.encoding_option
@click.option("--model", "name", metavar="FILE", help="Train only the model of this file.")
@click.option(
    "-o", "--output", type=options.FILE, metavar="FILE", help="By default the model's own file."
)
def command(
    grammar: str,
    corpus: tuple[str, ...],
    dev: tuple[str, ...],
    params: dict[str, str],
    encoding: str | None,
    name: str | None,
    output: str | None,
) -> None:
    """Learn all that GRAMMAR declares from the sentences of CORPUS.

    With no CORPUS, it is the files of the script's `option train`.
    """
    outputs.refuse_overwriting(output, [grammar, *corpus, *dev])
    train(grammar, corpus, dev, params, encoding, name, output)


def train(
    grammar: str | Path,
    corpus: Sequence[str] = (),
    dev: Sequence[str] = (),
    params: dict[str, str] | None = None,
    encoding: str | None = None,
    name: str | None = None,
    output: str | None = None,
    cached: bool = True,
) -> None:
    """A script in a scratch folder is not worth a place in the cache."""
    from sumo.analyzer import Analyzer, open_analyzer
    from sumo.corpus.gold import paragraphs, read_gold
    from sumo.corpus.training.folds import Folds
    from sumo.corpus.training.spacing import respaced
    from sumo.corpus.training.trainer import Training
    from sumo.lang import compile_script

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* until `sumo train`", SumoWarning)
        analyzer = (
            open_analyzer(grammar, params or {}) if cached else Analyzer(compile_script(grammar))
        )
        analyzer.require_main()
        if not corpus:
            corpus, dev = declared(analyzer, "train"), dev or declared(analyzer, "dev", False)
        sentences = read_gold(corpus, encoding)
        if any(map(analyzer.program.options.get, ("learned", "train"))):
            sentences = respaced(sentences)
        held = list(paragraphs(read_gold(dev, encoding)))
        folds = Folds(analyzer, params or {}, list(paragraphs(sentences)))
        training = Training(folds, held, progress, _say)
    if output and not name:
        name = _own_model(training.models, Path(analyzer.program.path))
    models = _chosen(training.models, name, output)
    tables = [file for file in folds.files.values() if file.is_stale]
    if output and tables:
        _say("sumo: with -o only the weights are written, so the tables keep their present counts")
        tables = []
    _refuse_shipped([file.path for file in tables] + ([] if output else [m.path for m in models]))
    _write(tables, _trained(training, models), output)


def declared(analyzer: Any, option: str, needed: bool = True) -> list[str]:
    """The corpora that a script names, from its own folder."""
    names = analyzer.program.options.get(option, ())
    if needed and not names:
        raise click.UsageError(f"Give a CORPUS, or name one in the script's `option {option}`.")
    return [str(Path(analyzer.program.path).parent / name) for name in names]


def _own_model(models: list[Any], script: Path) -> str | None:
    """The model that is named after the script, if there is one."""
    name = f"{script.stem}.weights"
    return name if any(model.origin.name == name for model in models) else None


def _chosen(models: list[Any], name: str | None, output: str | None) -> list[Any]:
    named = [model for model in models if name in (None, model.origin.name)]
    if (name and not named) or (output and len(named) != 1):
        names = ", ".join(model.origin.name for model in models)
        raise click.UsageError(f"Choose a model with --model: {names}.")
    return named


def _refuse_shipped(paths: Iterable[str | Path]) -> None:
    from sumo.lang.shipped import shipped_folder

    for path in map(Path, paths):
        if path.is_relative_to(shipped_folder().absolute()):
            advice = "Train a copy of its folder, or give a file for the weights with -o"
            raise click.UsageError(f"{path.name} is shipped with Sumo. {advice}.")


def _trained(training: Any, models: list[Any]) -> dict[Any, list[Any]]:
    """One of several models may have nothing to learn, as a tokenizer has on a list of tokens."""
    from sumo.corpus.training.trainer import NothingLearned

    found, faults = {}, []
    for model in models:
        try:
            found[model] = training.train(model)
        except NothingLearned as error:
            found[model] = []
            faults.append(error)
    for fault in faults:
        if len(faults) == len(models) or not fault.is_harmless:
            raise fault
        _say(f"sumo: {fault.message}")
    return found


def _write(tables: Sequence[Any], weights: dict[Any, list[Any]], output: str | None) -> None:
    """No file is replaced until all are written, since weights suit only their own tables."""
    from sumo.formats.files import file_error
    from sumo.formats.saved.weights import write_weights
    from sumo.formats.tables.learned import write_learned

    notes = []
    with ExitStack() as stack:
        for table in tables:
            if table.loses_rows:
                try:
                    kept = shutil.copyfile(table.path, f"{table.path}.old")
                except OSError as error:
                    raise file_error("write", f"{table.path}.old", error) from error
                notes.append(f"the corpus no longer gives some rows; they are kept in {kept}")
            file = stack.enter_context(outputs.opened(str(table.path)))
            write_learned(file, table.kind, table.rows, table.stamp)
            notes.append(f"wrote {len(table.rows):,} rows to {table.path.name}")
        for model, rows in weights.items():
            file = stack.enter_context(outputs.opened(output or model.path))
            write_weights(file, model.templates, rows)
            notes.append(f"wrote {len(rows):,} weights to {output or model.origin.name}")
    for note in notes:
        _say(f"sumo: {note}")


def _say(line: str) -> None:
    click.echo(line, err=True)


def progress(steps: Iterable[Any], doing: str, total: int | None = None) -> Iterable[Any]:
    from tqdm import tqdm

    return tqdm(steps, doing, total, leave=False, disable=None, delay=0.5)
