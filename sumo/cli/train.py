"""`sumo train`: learn the weights that a grammar's models load."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from sumo.cli import options, outputs


@click.command(name="train", short_help="Learn a grammar's weights from CoNLL-U.")
@options.grammar_argument
@click.argument("corpus", nargs=-1, required=True, type=options.FILE)
@options.set_option
@options.encoding_option
@click.option("--model", "name", metavar="FILE", help="Which one, if the grammar has several.")
@click.option(
    "-o", "--output", type=options.FILE, metavar="FILE", help="By default the model's own file."
)
def command(
    grammar: str,
    corpus: tuple[str, ...],
    params: dict[str, str],
    encoding: str | None,
    name: str | None,
    output: str | None,
) -> None:
    """Learn costs for the features that GRAMMAR's model declares, from the sentences of CORPUS."""
    from sumo.analyzer import open_analyzer
    from sumo.corpus.gold import paragraphs, read_gold
    from sumo.corpus.training.trainer import models_of, train
    from sumo.formats.saved.weights import write_weights
    from sumo.lang.shipped import shipped_folder

    outputs.refuse_overwriting(output, [grammar, *corpus])
    gold = list(paragraphs(read_gold(corpus, encoding)))
    analyzer = open_analyzer(grammar, params).require_main()
    models = {model.origin.name: model for model in models_of(analyzer, gold)}
    if name not in models and (name is not None or len(models) > 1):
        raise click.UsageError(f"Choose a model with --model: {', '.join(models)}.")
    model = models[name or next(iter(models))]
    if output is None and Path(model.path).is_relative_to(shipped_folder().absolute()):
        raise click.UsageError(f"{model.origin.name} is shipped with Sumo. Give a file with -o.")
    rows = train(analyzer, model, gold, progress)
    with outputs.opened(output or model.path) as file:
        write_weights(file, model.templates, rows)
    click.echo(f"sumo: wrote {len(rows):,} weights to {output or model.path}", err=True)


def progress(steps: Iterable[Any], doing: str, total: int | None = None) -> Iterable[Any]:
    from tqdm import tqdm

    return tqdm(steps, doing, total, leave=False, disable=None, delay=0.5)
