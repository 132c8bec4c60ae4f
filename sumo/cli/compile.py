"""`sumo compile`: save an analyzer as one file."""

from pathlib import Path

import click

from sumo.cli import options, outputs


@click.command(name="compile", short_help="Save an analyzer as one file.")
@options.grammar_argument
@options.set_option
@click.option(
    "-o", "--output", type=options.FILE, metavar="FILE", help="By default NAME.sumoc, here."
)
def command(grammar: str, params: dict[str, str], output: str | None) -> None:
    """Save GRAMMAR with its imports and data as one file, which runs without them."""
    from sumo.analyzer import open_analyzer
    from sumo.running.loading import SUFFIX

    analyzer = open_analyzer(grammar, params).require_main()
    output = output or Path(analyzer.program.path).stem + SUFFIX
    outputs.refuse_overwriting(output, [grammar, *analyzer.program.dependencies])
    with outputs.opened(output) as file:
        file.write(analyzer.to_bytes())
