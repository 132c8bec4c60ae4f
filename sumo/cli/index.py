"""`sumo index`: analyse files once, and save them for searching."""

from collections.abc import Sequence

import click

from sumo.cli import options, outputs


@click.command(name="index", short_help="Save an analysed corpus for sumo grep.")
@options.grammar_argument
@options.files_argument
@click.option(
    "--level", "levels", metavar="NAME", multiple=True, help="Save only the levels so named."
)
@click.option(
    "--readings",
    type=click.Choice(["best", "all"]),
    default="best",
    help="The best path (the default), or also the whole graph.",
)
@options.set_option
@options.encoding_option
@options.input_format_option
@click.option(
    "-o", "--output", type=click.Path(), metavar="FILE", required=True, help="The corpus to write."
)
def command(
    grammar: str,
    files: Sequence[str],
    levels: tuple[str, ...],
    readings: str,
    params: dict[str, str],
    encoding: str | None,
    input_format: str | None,
    output: str,
) -> None:
    """Analyse each FILE, or standard input, and save them all as one corpus.

    A FILE may be a saved corpus, also the one being written: that adds texts to it.
    """
    from sumo.analyzer import open_analyzer
    from sumo.corpus.search.saved_corpus import build, is_saved

    if output == "-":
        raise click.BadParameter("a corpus is saved in a file.", param_hint="'-o'")
    files = files or ["-"]
    outputs.refuse_overwriting(output, [grammar, *(f for f in files if not is_saved(f))])
    analyzer = open_analyzer(grammar, params).require_main()
    outputs.refuse_overwriting(output, analyzer.program.dependencies)
    kinds = dict.fromkeys(["best", readings])
    build(analyzer, files, levels or None, kinds, encoding, input_format).save(output)
