"""The files that the methods of `Machine` read and write."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sumo.errors import InputError, Place
from sumo.formats.decoding import display_name, split_lines, stream_text
from sumo.formats.files import FilePath
from sumo.formats.saved.att import parse_weight, write_att
from sumo.formats.tables.text_files import LIKELY
from sumo.formats.transducers.file_kinds import SUFFIXES
from sumo.formats.transducers.reading import read_transducer
from sumo.lang.library.machines import TEXT_SUFFIXES, save_machine
from sumo.wfst.listings import string_map
from sumo.wfst.machine import Machine
from sumo.wfst.rational import on_bare_symbols
from sumo.wfst.semirings import Semiring

COMMENT = re.compile(r"\s*(?<!\\)#.*")


def read(path: FilePath, ring: Semiring, encoding: str | None, options: dict[str, Any]) -> Machine:
    given = {name: value for name, value in options.items() if value is not None}
    return read_transducer(path, ring, encoding, **given)


def write(machine: Machine, path: FilePath, symbols: FilePath | None) -> None:
    suffix = Path(path).suffix.lower()
    if suffix in TEXT_SUFFIXES:
        write_att(on_bare_symbols(machine), path, symbols)
    elif symbols is not None:
        raise ValueError("a symbol table goes with AT&T text, whose name ends in .att or .txt")
    elif suffix in {*SUFFIXES, ".fomabin", ".gz"} - {".bin"}:
        hint = "End the name with .att, for the AT&T text that other tools read, or with .wfst."
        raise InputError(f"Sumo does not write {suffix} files", hint, Place(str(path)))
    else:
        save_machine(machine, Path(path))


def read_string_map(path: FilePath, ring: Semiring, encoding: str | None) -> Machine:
    return string_map(_entries(path, ring, encoding), ring)


def _entries(path: FilePath, ring: Semiring, encoding: str | None) -> Iterator[list[Any]]:
    for number, line in enumerate(split_lines(stream_text(path, encoding, LIKELY)), 1):
        content = COMMENT.sub("", line, count=1) if "#" in line else line
        if not content.strip():
            continue
        fields = content.rstrip("\r\n").replace("\\#", "#").split("\t")
        try:
            if any(fields[3:]):
                hint = "A line is an upper string, a lower string and a weight, between tabs."
                raise InputError(f"expected 3 fields at most, found {len(fields)}", hint)
            yield [*fields[:2], *(parse_weight(field, ring) for field in fields[2:3])]
        except InputError as error:
            raise error.at(Place(display_name(path), number)) from None
