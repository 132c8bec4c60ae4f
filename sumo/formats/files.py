"""Writing a file so that it is whole or absent, whatever stops the writer."""

import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from sumo.errors import InputError

FilePath = str | os.PathLike[str]
PARTIAL = ".partial"
_PARTIAL_NAME = r"(?s)\..+\.[0-9a-f]{12}\.partial"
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
    _remove_abandoned(target.parent)
    partial = target.with_name(f".{target.name[:50]}.{os.urandom(6).hex()}{PARTIAL}")
    try:
        with ExitStack() as lock:
            with _created(partial, lock) as file:
                with suppress(OSError):
                    partial.chmod(target.stat().st_mode)
                yield file
            partial.replace(target)
    finally:
        with suppress(OSError):
            partial.unlink()


def _created(partial: Path, lock: ExitStack) -> BinaryIO:
    """A new file, locked to show that its writer is alive. The lock dies with the process."""
    while True:
        file = partial.open("xb")
        with suppress(OSError, ImportError):
            import fcntl

            lock.callback(os.close, held := os.dup(file.fileno()))
            fcntl.flock(held, fcntl.LOCK_EX)
        if partial.exists():
            return file
        file.close()  # another process removed it before it was locked


def _remove_abandoned(folder: Path) -> None:
    """Remove the partial files that killed runs have left."""
    names: list[str] = []
    with suppress(OSError):
        names = [name for name in os.listdir(folder) if name.endswith(PARTIAL)]  # noqa: PTH208
    for path in (folder / name for name in names if re.fullmatch(_PARTIAL_NAME, name)):
        with suppress(OSError):
            if os.name == "nt":  # there, a file that is open cannot be removed
                path.unlink()
            elif path.is_file():
                import fcntl

                with path.open("rb") as file:
                    fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
                    path.unlink()
