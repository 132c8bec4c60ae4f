"""`sumo adapt`: learn from corrected sentences, starting from the present weights."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import click

from sumo.cli import options, outputs

result_option = click.option(
    "-o", "--output", type=click.Path(), metavar="FILE", help="Write the retrained analyzer here."
)


@click.command(name="adapt", short_help="Retrain an analyzer from a few corrections.")
@options.grammar_argument
@click.argument("gold", nargs=-1, required=True, type=options.FILE)
@click.option(
    "--text",
    "texts",
    multiple=True,
    type=options.FILE,
    metavar="FILE",
    help="Show what changes in the analysis of this text.",
)
@options.set_option
@options.encoding_option
@result_option
def command(
    grammar: str,
    gold: Sequence[str],
    texts: Sequence[str],
    params: dict[str, str],
    encoding: str | None,
    output: str | None,
) -> None:
    """Adapt the weights of GRAMMAR to the sentences of GOLD, in CoNLL-U.

    \b
      sumo adapt french mine.conllu -o mine.sumoc
      sumo run mine.sumoc letter.txt
    """
    from sumo.analyzer import open_analyzer
    from sumo.corpus.correction.gold_file import parse_entries
    from sumo.corpus.training.outcome import change_lines, changes
    from sumo.formats.decoding import display_name, read_text

    if output is None:
        raise click.UsageError("Give a file for the result with -o, such as -o mine.sumoc.")
    check_result(output, grammar, [*gold, *texts])
    entries = [
        entry
        for path in gold
        for entry in parse_entries(read_text(path, encoding), display_name(path))
    ]
    analyzer = open_analyzer(grammar, params).require_main()
    adapted = retrained(analyzer, entries, output)
    for path in texts:
        say(change_lines(changes(analyzer, adapted, analyzer.chunks(path, encoding))))


def check_result(output: str | None, grammar: str | Path, inputs: Sequence[str]) -> None:
    """Only an earlier result may be replaced, so that a slip of the hand loses nothing."""
    from sumo.formats.saved import archive
    from sumo.running.loading import CONTENT, find_grammar

    if output is None:
        return
    path = Path(os.path.realpath(output))
    problem = ""
    if output == "-" or not path.parent.is_dir():
        problem = f"{output} cannot be made: give a file in a folder that exists."
    elif str(path) in map(os.path.realpath, inputs):
        problem = f"{output} is one of the inputs."
    elif path.exists() and archive.content_of(path) != CONTENT:
        problem = f"{output} exists, and is no compiled analyzer."
    if problem:
        raise click.BadParameter(problem, param_hint="'-o'")
    outputs.refuse_overwriting(output, [find_grammar(grammar)])


def retrained(analyzer: Any, entries: Sequence[Any], output: str | None) -> Any:
    from sumo.corpus.training.adaptation import Adaptation
    from sumo.corpus.training.outcome import report, report_lines

    adaptation = Adaptation(analyzer, entries)
    if output:
        adaptation.analyzer.save(output)
    say(report_lines(report(adaptation)))
    click.echo(f"sumo: wrote {output}" if output else "sumo: give -o to keep the result", err=True)
    return adaptation.analyzer


def say(lines: Iterable[str]) -> None:
    from sumo.corpus.search.reports import visible

    for line in lines:
        click.echo(visible(line))
