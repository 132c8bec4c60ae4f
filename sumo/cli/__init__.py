"""The `sumo` command. It starts the process, and reports how it ends."""

import gc
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from sumo.cli.signals import end_by_exceptions
from sumo.errors import SumoError, SumoWarning

FAULT = 1
INTERRUPTED = 128 + 2
PIPE_CLOSED = 128 + 13


def main() -> None:
    for name in "stdout", "stderr":
        if getattr(sys, name) is None:  # closed by the caller
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115, PTH123
        getattr(sys, name).reconfigure(encoding="utf-8", errors="backslashreplace")
    if sys.platform == "win32" and sys.stdin:  # a pipe would be read in the legacy code page
        sys.stdin.reconfigure(encoding="utf-8")
    # Few of our objects form cycles, and the caches that the collector would walk are large.
    gc.set_threshold(50_000)
    end_by_exceptions()
    try:
        from sumo.cli.commands import cli

        cli(prog_name="sumo")
    except KeyboardInterrupt:  # before any command had started
        sys.exit(INTERRUPTED)
    finally:
        # Skip the last garbage collection: the system frees the large caches much faster.
        gc.freeze()


@contextmanager
def reporting() -> Iterator[None]:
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
    print(f"sumo: {kind}: {message}", file=sys.stderr, flush=True)


def _drop_output() -> None:
    """Keep Python from failing again when it flushes on exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
