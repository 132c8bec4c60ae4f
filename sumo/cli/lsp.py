"""`sumo lsp`: the language server, on standard input and output."""

import logging
import sys
from importlib.util import find_spec

import click

from sumo.errors import InputError


@click.command(name="lsp", short_help="Serve an editor, by the Language Server Protocol.")
@click.option(
    "--function",
    "functions",
    metavar="NAME",
    multiple=True,
    help="A Python function that the host program will give the scripts.",
)
@click.option("--stdio", is_flag=True, help="Changes nothing. Some editors always give it.")
def command(functions: tuple[str, ...], stdio: bool) -> None:
    """Give an editor errors and warnings, definitions, signatures and completions.

    The editor starts this command, and talks to it on standard input and output. It never runs a
    script.
    """
    if not find_spec("pygls"):
        raise InputError("sumo lsp needs the extra lsp: pip install 'sumo-segmenter[lsp]'")
    from sumo.view.editor.server import Editing

    # pygls would warn of each request that an editor cancels after its answer has gone.
    logging.getLogger("pygls").setLevel(logging.ERROR)
    if sys.stdin.isatty():
        click.echo("sumo lsp is for an editor to start. Ctrl-D ends it.", err=True)
    Editing(functions).server.start_io()
