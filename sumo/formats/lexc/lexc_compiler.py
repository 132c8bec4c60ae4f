"""From a lexc file to a transducer."""

import warnings
from collections.abc import Sequence

from sumo import wfst
from sumo.errors import InputError, Place, SumoError, SumoWarning
from sumo.formats.decoding import decode, display_name
from sumo.formats.files import FilePath
from sumo.formats.lexc.lexc_network import Network
from sumo.formats.lexc.lexc_parser import Lexc
from sumo.formats.lexc.lexc_regex import expression
from sumo.formats.tables.text_files import LIKELY
from sumo.formats.transducers.file_kinds import contents, kind_of
from sumo.wfst.lookahead.flagged_machine import FlaggedMachine, obeying_flags
from sumo.wfst.machine import Machine

END = "#"
NAMED_IN_WARNING = 5


def read_lexc(
    path: FilePath, encoding: str | None = None, likely: Sequence[str] = LIKELY
) -> Machine:
    """The transducer from analyses (upper) to forms (lower), which obeys its flag diacritics."""
    data, name = contents(path), display_name(path)
    if kind_of(data, path) in ("foma", "hfstol"):
        raise InputError("this is a compiled transducer", "Read it with read_wfst.", Place(name))
    return compile_lexc(data, name, encoding, likely)


def compile_lexc(data: bytes, name: str, encoding: str | None, likely: Sequence[str]) -> Machine:
    machine = obeying_flags(_network(Lexc(decode(data, name, encoding, likely), name)))
    return machine if isinstance(machine, FlaggedMachine) else wfst.optimize(machine)


def _network(lexc: Lexc) -> Machine:
    # Words start at Root, or else at the first lexicon.
    names = sorted(lexc.lexicons, key=lambda name: name != "Root")
    starts = {name: state for state, name in enumerate(names)}
    continuations = starts | {END: len(names)}
    network = Network(len(names), sorted(lexc.symbols))
    defined: dict[str, Machine] = {}
    undefined: dict[str, int] = {}
    at = 0
    try:
        for name, text, at in lexc.definitions:  # noqa: B007 (an error is placed by `at`)
            defined[name] = expression(text, defined)
        for name, entries in lexc.lexicons.items():
            for upper, lower, continuation, weight, at in entries:
                if (then := continuations.get(continuation)) is None:
                    undefined.setdefault(continuation, at)
                elif lower is None:
                    network.add_machine(starts[name], expression(upper, defined), weight, then)
                else:
                    network.add_entry(starts[name], upper, lower, weight, then)
    except SumoError as error:
        raise error.at(lexc.place(at)) from None
    if undefined:
        _warn(lexc, undefined)
    return network.finish()


def _warn(lexc: Lexc, undefined: dict[str, int]) -> None:
    place = lexc.place(next(iter(undefined.values())))
    names = ", ".join(list(undefined)[:NAMED_IN_WARNING])
    if len(undefined) > NAMED_IN_WARNING:
        names += f" and {len(undefined) - NAMED_IN_WARNING:,} more"
    message = f"there is no LEXICON {names}; the entries that continue there are left out"
    warnings.warn(f"{place.file}:{place.line}: {message}", SumoWarning, stacklevel=2)
