"""`sumo run`: analyse files, or run a plain program."""

from collections.abc import Sequence

import click

from sumo.cli import options
from sumo.cli.run_files import Request, run
from sumo.formats.output.writers import FORMATS, Readings


@click.command(name="run", short_help="Analyse text with a grammar.")
@options.grammar_argument
@options.files_argument
@click.option("--format", type=click.Choice(list(FORMATS)), default="text", show_default=True)
@click.option(
    "--readings",
    metavar="best|all|N",
    callback=options.parse_readings,
    help="The best path (the default, except for sumo), the whole graph, or the N best paths.",
)
@click.option(
    "--level", "levels", metavar="NAME", multiple=True, help="Give only this level in JSON or XML."
)
@options.set_option
@options.encoding_option
@options.input_format_option
@click.option(
    "--jobs", type=click.IntRange(1, 256), default=1, metavar="N", help="Use N processes."
)
@click.option("--scheduler", metavar="ADDRESS", help="Use the workers of this Dask scheduler.")
@options.output_option
def command(
    grammar: str,
    files: Sequence[str],
    format: str,
    readings: Readings | None,
    levels: tuple[str, ...],
    params: dict[str, str],
    encoding: str | None,
    input_format: str | None,
    jobs: int,
    scheduler: str | None,
    output: str | None,
) -> None:
    """Analyse each FILE, or standard input.

    GRAMMAR names a shipped analyzer (french), a script or a compiled file. A script with no main
    runs as a plain program.
    """
    if levels and format not in ("json", "xml"):
        raise click.UsageError("--level goes with --format json or xml.")
    if scheduler and jobs > 1:
        raise click.UsageError("Give either --jobs or --scheduler.")
    shown = format, readings, levels
    run(Request(grammar, files, *shown, params, encoding, input_format, jobs, scheduler, output))
