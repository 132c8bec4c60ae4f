"""Built-ins that print, and read and write text."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO

from sumo.errors import ScriptError
from sumo.formats import decoding
from sumo.formats.files import file_error
from sumo.lang.interpreter.functions import Site, builtin
from sumo.lang.interpreter.values import text


class File:
    """Lines to read, or a stream to write to. Once closed, it is neither."""

    def __init__(self, name: str, lines: Iterator[str] | None, stream: TextIO | None) -> None:
        self.name = name
        self.lines = lines
        self.stream = stream

    def __iter__(self) -> Iterator[str]:
        if self.lines is None:
            raise ScriptError(f"{self.name} is not open for reading")
        return (line.rstrip("\r\n") for line in self.lines)

    def __str__(self) -> str:
        return f"<file {self.name}>"

    def __del__(self) -> None:
        if self.stream is not None and self.name != "-":
            self.stream.close()


@builtin("any...", returns="nil", site=True)
def print_(site: Site, *values: Any) -> None:
    """Write a line of values with spaces between them, to a file if that comes first."""
    site.runtime.effects += 1
    if values and isinstance(values[0], File):
        write(site, values[0], " ".join(map(text, values[1:])), "\n")
    else:
        print(*map(text, values))


@builtin("string?", returns="string", site=True)
def prompt(site: Site, question: str = "") -> str | None:
    """Write a question, and give the next line of standard input, or nil."""
    print(question, end="", flush=True)
    return read(site)


@builtin("string", "string?", "string?", returns="file", site=True)
def open_(site: Site, name: str, mode: str = "r", encoding: str | None = None) -> File:
    """Open a file to read (mode `"r"`, the default), to write (`"w"`) or to append (`"a"`)."""
    if mode not in ("r", "w", "a"):
        raise ScriptError(f"there is no mode {mode!r}", 'Use "r" to read, "w" or "a" to write.')
    if mode == "r":
        path = site.input(name)
        return File(
            name, decoding.split_lines(decoding.stream_text(_existing(path), encoding)), None
        )
    if name == "-":
        return File(name, None, sys.stdout)
    try:
        known = decoding.check_encoding(encoding or "utf-8")
        stream: Any = site.output(name).open(mode, encoding=known, newline="")
    except (OSError, ValueError) as error:
        raise file_error("write", name, error) from error
    return File(name, None, stream)


def _existing(path: Path | str) -> Path | str:
    try:
        if path != "-":
            Path(path).stat()
    except (OSError, ValueError) as error:
        raise file_error("read", path, error) from error
    return path


@builtin("file?", returns="string", site=True)
def read(site: Site, file: File | None = None) -> str | None:
    """The next line without its end, or nil. With no file, from standard input."""
    if file is not None:
        return next(iter(file), None)
    site.depend("-")
    line = sys.stdin.readline() if sys.stdin else ""
    return line.rstrip("\r\n") if line else None


@builtin("any...", returns="nil", site=True)
def write(site: Site, *values: Any) -> None:
    """Write values with nothing between or after them, to a file if that comes first."""
    site.runtime.effects += 1
    if not values or not isinstance(file := values[0], File):
        sys.stdout.write("".join(map(text, values)))
        return
    if file.stream is None:
        raise ScriptError(f"{file.name} is not open for writing")
    try:
        file.stream.write("".join(map(text, values[1:])))
        # A script need not close its files, and a full disk must still be reported.
        file.stream.flush()
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        raise file_error("write", file.name, error) from error


@builtin("file", returns="nil")
def close(file: File) -> None:
    """Close a file."""
    file.__del__()
    file.lines = file.stream = None


@builtin("string", "string?", returns="string", site=True)
def read_text(site: Site, name: str, encoding: str | None = None) -> str:
    """The whole text of a file. The name `"-"` is standard input."""
    return decoding.read_text(site.input(name), encoding)


@builtin(returns="boolean", site=True)
def imported(site: Site) -> bool:
    """Whether another script has imported the file whose top level is running."""
    site.runtime.effects += 1  # a cached statement would give the answer of an earlier run
    return len(site.runtime.importing) > 1
