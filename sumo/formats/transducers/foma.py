"""The files that foma's `save stack` writes: lines of text, compressed by gzip.

After `##sigma##` come the symbols, each with its number. After `##states##` comes a line for each
arc: `state upper lower target final`, where `lower` is left out if it is `upper`, and `state` and
`final` if they are those of the line before. A state with no arc has the target -1.
"""

from sumo.errors import InputError, Place
from sumo.formats.transducers.arc_list import EPSILON, IDENTITY, UNKNOWN, ArcList
from sumo.wfst.machine import Machine

MAGIC = b"##foma-net"
LAST_ARC = b"\n-1 -1 -1 -1 -1\n"


def read_foma(data: bytes, name: str) -> Machine:
    if (count := data.count(b"\n##end##\n" + MAGIC) + 1) > 1:
        hint = "Compose or unite them in foma, and save the one that is left."
        raise InputError(f"this file holds {count} networks", hint, Place(name))
    try:
        head, _, rest = data.partition(b"\n##sigma##\n")
        sigma, _, rest = (b"\n" + rest).partition(b"\n##states##\n")
        lines, ended, _ = (b"\n" + rest).partition(LAST_ARC)
        if not ended:
            raise ValueError("it is cut short")
        symbols, arcs = _symbols(sigma.decode()), _arcs(lines.split(b"\n")[1:], name)
        stated = int(head.split(b"\n")[2].split()[3])
        if lines.count(b"\n") + 1 != stated:
            raise ValueError("it has not as many arcs as it says")
        if not {*arcs.uppers, *arcs.lowers} <= symbols.keys():
            raise ValueError("an arc has a symbol that is not in the alphabet")
    except (ValueError, IndexError, OverflowError) as error:
        problem = f"this foma file is damaged: {str(error)[:80]}"
        raise InputError(problem, "Save it again with foma.", Place(name)) from None
    return arcs.machine(arcs.states_from(0), symbols, symbols)


def _symbols(sigma: str) -> dict[int, str]:
    symbols = {}
    # The symbol that is a line feed leaves the rest of its line empty, and the next line too.
    for line in filter(None, sigma.split("\n")):
        number, _, symbol = line.partition(" ")
        if int(number) >= 0:
            symbols[int(number)] = symbol or "\n"
    return symbols | {0: EPSILON, 1: UNKNOWN, 2: IDENTITY}


def _arcs(lines: list[bytes], name: str) -> ArcList:
    arcs, state = ArcList(name), None
    for line in lines:
        numbers = [*map(int, line.split())]
        if len(numbers) > 3:
            state, *numbers, final = numbers
            if final == 1:
                arcs.finals[state] = 0.0
        if state is None or not 2 <= len(numbers) <= 3:
            raise ValueError("a line is not an arc")
        if numbers[-1] != -1:
            arcs.add(state, numbers[-1], numbers[0], numbers[-2], 0.0)
    return arcs
