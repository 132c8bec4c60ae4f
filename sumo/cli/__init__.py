"""The `sumo` command. Each subcommand is the `command` of a module here, imported when it runs."""

import gc
import os
import signal
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import click

from sumo import __version__
from sumo.errors import SumoError, SumoWarning

COMMANDS = [
    # One name a line, in the order of `sumo --help`.
    "run",
    "new",
    "compile",
    "test",
    "draw",
    "explain",
    "train",
    "eval",
    "check",
    "shell",
    "index",
    "grep",
    "serve",
]
FAULT = 1
INTERRUPTED = 128 + 2
PIPE_CLOSED = 128 + 13


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"sumo.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def invoke(self, ctx: click.Context) -> Any:
        with _reporting():
            return super().invoke(ctx)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="sumo %(version)s")
def cli() -> None:
    """Segment and analyse text with weighted finite-state rules."""


def main() -> None:
    for name in "stdout", "stderr":
        if getattr(sys, name) is None:  # closed by the caller
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115, PTH123
        getattr(sys, name).reconfigure(encoding="utf-8", errors="backslashreplace")
    # Few of our objects form cycles, and the caches that the collector would walk are large.
    gc.set_threshold(50_000)
    # Unwinding removes partial files and stops the workers.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        cli(prog_name="sumo")
    finally:
        gc.freeze()  # the system takes back the caches sooner than the collector would


@contextmanager
def _reporting() -> Iterator[None]:
    """Turn faults and warnings into one message each, and end quietly when told to stop."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", SumoWarning)
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            yield
            sys.stdout.flush()
    except BrokenPipeError:
        _drop_output()
        sys.exit(PIPE_CLOSED)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except (SumoError, OSError, MemoryError) as error:
        try:
            sys.stdout.flush()
        except OSError:
            _drop_output()
        _say("error", "out of memory" if isinstance(error, MemoryError) else error)
        sys.exit(FAULT)


def _say(kind: str, message: object) -> None:
    click.echo(f"sumo: {kind}: {message}", err=True)


def _drop_output() -> None:
    """Keep Python from failing again when it flushes on exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
