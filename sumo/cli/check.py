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
def command(grammars: tuple[str, ...], functions: tuple[str, ...]) -> None:
    """Report undefined names, type errors and wrong arity, without running anything."""
    from sumo.lang.checker import check_script
    from sumo.running.loading import find_grammar

    paths = map(find_grammar, grammars)
    faults = [str(fault) for path in paths for fault in check_script(path, functions)]
    for fault in dict.fromkeys(faults):
        click.echo(f"sumo: error: {fault}", err=True)
    sys.exit(1 if faults else 0)
