"""Writing a file so that it is whole or absent, whatever stops the writer."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from sumo.errors import InputError

FilePath = str | os.PathLike[str]
PARTIAL = ".partial"
OPEN_STREAMS = ("/dev/stdout", "/dev/stderr", "/dev/fd/")


def file_error(action: str, path: FilePath, error: OSError | ValueError) -> InputError:
    return InputError(f"cannot {action} {path}: {getattr(error, 'strerror', None) or error}")


@contextmanager
def atomic_write(path: FilePath) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only when the block ends without an error.

    Devices, pipes and open streams cannot be replaced, so they are written directly.
    """
    try:
        special = Path(path).exists() and not Path(path).is_file()
        if special or os.fspath(path).startswith(OPEN_STREAMS):
            with Path(path).open("ab") as file:
                yield file
        else:
            yield from _replacing(Path(os.path.realpath(path)))
    except BrokenPipeError:
        raise
    except OSError as error:
        raise file_error("write", path, error) from error


def _replacing(target: Path) -> Iterator[BinaryIO]:
    partial = target.with_name(f".{target.name[:50]}.{os.urandom(6).hex()}{PARTIAL}")
    try:
        with partial.open("xb") as file:
            with suppress(OSError):
                partial.chmod(target.stat().st_mode)
            yield file
        partial.replace(target)
    finally:
        with suppress(OSError):
            partial.unlink()
