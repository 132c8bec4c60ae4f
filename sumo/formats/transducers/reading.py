"""Reads a transducer from a file of any kind that Sumo knows, whatever its name."""

from collections.abc import Sequence
from typing import Any

from sumo import wfst
from sumo.errors import InputError, Place
from sumo.formats.decoding import display_name
from sumo.formats.files import FilePath
from sumo.formats.lexc.lexc_compiler import compile_lexc
from sumo.formats.saved import archive
from sumo.formats.saved.att import parse_att
from sumo.formats.tables.text_files import LIKELY
from sumo.formats.transducers.file_kinds import contents, kind_of
from sumo.formats.transducers.foma import read_foma
from sumo.formats.transducers.hfstol import read_hfstol
from sumo.wfst.machine import Machine
from sumo.wfst.semirings import TROPICAL, Semiring

SAVED_CONTENT = "wfst"


def read_transducer(
    path: FilePath,
    semiring: Semiring = TROPICAL,
    encoding: str | None = None,
    likely: Sequence[str] = LIKELY,
    **att_options: Any,
) -> Machine:
    """The machine in Sumo's own format, AT&T text, lexc, a foma binary or an `.hfstol` file."""
    if archive.content_of(path) is not None:
        if not isinstance(machine := archive.load(path, SAVED_CONTENT), Machine):
            raise InputError("the file does not hold a machine", "", Place(str(path)))
        return machine
    data, name = contents(path), display_name(path)
    kind = kind_of(data, path)
    if kind == "att":
        return parse_att(data, name, semiring=semiring, encoding=encoding, **att_options)
    if att_options:
        problem = f"the option '{min(att_options)}' is for AT&T text, which this file is not"
        raise InputError(problem, place=Place(name))
    if kind == "lexc":
        return in_semiring(compile_lexc(data, name, encoding, likely), semiring)
    return in_semiring((read_foma if kind == "foma" else read_hfstol)(data, name), semiring)


def in_semiring(machine: Machine, semiring: Semiring) -> Machine:
    if machine.semiring == semiring:
        return machine
    converted: Machine = wfst.convert(machine, semiring)
    return converted
