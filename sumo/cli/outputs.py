"""Where a command's results go."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from io import RawIOBase
from pathlib import Path
from typing import BinaryIO

from sumo.formats.files import atomic_write


def refuse_overwriting(output: str | None, inputs: Iterable[str | Path]) -> None:
    if output in (None, "-") or not os.path.isfile(output or ""):  # noqa: PTH113 (never raises)
        return
    target = Path(output or "").stat()
    for path in inputs:
        with suppress(OSError, ValueError, AttributeError):
            found = os.fstat(sys.stdin.fileno()) if path == "-" else Path(path).stat()
            if os.path.samestat(found, target):
                from click import BadParameter

                raise BadParameter(f"{output} is one of the inputs.", param_hint="'-o'")


@contextmanager
def opened(output: str | None) -> Iterator[BinaryIO]:
    """Standard output, or a file that appears only if the block succeeds."""
    if output is not None and output != "-":
        with atomic_write(output) as file:
            yield file
    elif isinstance(sys.stdout.buffer, RawIOBase):
        # Under `python -u`, a write would be a system call, and might take only part of the data.
        with open(sys.stdout.fileno(), "wb", closefd=False) as file:  # noqa: PTH123
            yield file
    else:
        yield sys.stdout.buffer
