"""`sumo check`"""

import sys

import click


@click.command()
@click.argument("grammars", metavar="GRAMMAR...", nargs=-1, required=True)
@click.option(
    "--function",
    "functions",
    metavar="NAME",
    multiple=True,
    help="A Python function that the host program will give the script.",
)
@click.option("--strict", is_flag=True, help="End with status 1 after a warning too.")
def command(grammars: tuple[str, ...], functions: tuple[str, ...], strict: bool) -> None:
    """Report errors and likely mistakes in scripts, without running anything."""
    from sumo.lang.checker import check_script
    from sumo.lang.traps.trap_finder import TrapFinder
    from sumo.running.loading import find_grammar

    errors, warnings = [], []
    for path in map(find_grammar, grammars):
        finder = TrapFinder()
        errors += [f"sumo: error: {error}" for error in check_script(path, functions, finder)]
        traps = sorted(finder.traps, key=lambda trap: trap.place)
        warnings += [f"sumo: warning: {trap}" for trap in traps]
    for message in dict.fromkeys(warnings + errors):
        click.echo(message, err=True)
    sys.exit(1 if errors or (strict and warnings) else 0)
