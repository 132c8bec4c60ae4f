"""The subcommands. Each is the `command` of a module here, imported when it runs."""

from importlib import import_module
from typing import Any

import click

from sumo import __version__
from sumo.cli import reporting

COMMANDS = [
    # One name a line, in the order of `sumo --help`.
    "run",
    "generate",
    "new",
    "compile",
    "test",
    "draw",
    "explain",
    "train",
    "eval",
    "correct",
    "adapt",
    "check",
    "shell",
    "index",
    "grep",
    "serve",
    "lsp",
]


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"sumo.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from sumo.running.loading import shipped_names

        with formatter.section("Shipped analyzers"):
            formatter.write_text(", ".join(shipped_names()))

    def invoke(self, ctx: click.Context) -> Any:
        with reporting():
            return super().invoke(ctx)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="sumo %(version)s")
def cli() -> None:
    """Segment and analyse text with weighted finite-state rules."""
