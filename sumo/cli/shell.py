"""`sumo shell`"""

import sys
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sumo.errors import SumoError

if TYPE_CHECKING:
    from sumo.lang.shell.session import Lines, Session


@click.command()
@click.option(
    "--script",
    type=click.Path(path_type=Path),
    help="Start with the statements and commands in this file.",
)
@click.option(
    "--weights",
    type=click.Choice(["tropical", "real", "log", "boolean"]),
    default="tropical",
    show_default=True,
    help="The semiring.",
)
def command(script: Path | None, weights: str) -> None:
    """Try patterns, rules and statements interactively. `help` lists the commands."""
    from sumo.formats.decoding import split_lines, stream_text
    from sumo.lang.shell.machine_commands import Quit
    from sumo.lang.shell.session import INPUT, Lines, Session

    session = Session(weights)
    faults: list[SumoError] = []
    try:
        if script:
            session.run_file(script)
        if sys.stdin and sys.stdin.isatty():
            _converse(session)
        elif sys.stdin:
            lines = Lines(map(_composed, split_lines(stream_text("-"))), INPUT)
            _run(session, lines, lines.read, faults)
    except Quit:
        pass
    sys.exit(1 if faults else 0)


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _run(
    session: "Session", lines: "Lines", read: Callable[[], str | None], faults: list[SumoError]
) -> None:
    """Run every entry. An error is reported, and the next entry runs all the same."""
    while entry := lines.entry():
        try:
            session.run(*entry, lines.file, read)
        except SumoError as error:
            faults.append(error)
            sys.stdout.flush()
            click.echo(f"sumo: error: {error}", err=True)
        sys.stdout.flush()


def _converse(session: "Session") -> None:
    from sumo.lang.shell.session import INPUT, Lines
    from sumo.lang.shell.terminal import LineEditor

    terminal = LineEditor(session.workspace.scope)
    while True:
        try:
            if (typed := terminal.entry()) is None:
                return
            _run(session, Lines(_composed(typed).split("\n"), INPUT), terminal.string, [])
        except KeyboardInterrupt:
            click.echo("interrupted", err=True)
