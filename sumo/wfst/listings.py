"""Machines from the lists that a Python program gives: of strings, of pairs of them, or of arcs."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from numbers import Real
from operator import index
from typing import Any

from sumo.limits import exceeded, limit
from sumo.wfst.labels.label import Label
from sumo.wfst.machine import Arc, Machine, Symbols, build
from sumo.wfst.optimization import optimize
from sumo.wfst.semirings import Semiring


def symbols_in(given: Symbols) -> Sequence[str]:
    """The symbols of a string or a list. An empty one is epsilon, and so is left out."""
    if isinstance(given, str):
        return given
    if not isinstance(given, list | tuple) or not all(isinstance(name, str) for name in given):
        raise TypeError(f"expected a str or a list of them, not {given!r:.100}")
    return [name for name in given if name]


def string_map(entries: Iterable[Any], ring: Semiring) -> Machine:
    """The union of strings and of pairs of them, by way of a trie over pairs of symbols."""
    if isinstance(entries, str):
        raise TypeError("a string map takes several entries, not one str")
    trie: dict[tuple[int, str, str], int] = {}
    finals: dict[int, float] = {}
    most = limit("states")
    for entry in entries.items() if isinstance(entries, Mapping) else entries:
        upper, lower, weight = _fields(entry, ring)
        state = 0
        for pair in zip_longest(upper, lower, fillvalue=""):
            state = trie.setdefault((state, *pair), len(trie) + 1)
        finals[state] = ring.plus(finals[state], weight) if state in finals else weight
        if len(trie) > most:
            raise exceeded("states", "a string map")
    arcs = (
        (source, Arc(_label(upper), _label(lower), ring.one, target))
        for (source, upper, lower), target in trie.items()
    )
    return optimize(build(arcs, finals, 0, ring))


def _fields(entry: Any, ring: Semiring) -> tuple[Sequence[str], Sequence[str], float]:
    match entry:
        case str():
            return entry, entry, ring.one
        case [both]:
            return symbols_in(both), symbols_in(both), ring.one
        case [upper, lower]:
            return symbols_in(upper), symbols_in(lower), ring.one
        case [upper, lower, weight]:
            return symbols_in(upper), symbols_in(lower), _weight(weight, ring)
    shapes = "a str, (upper, lower) or (upper, lower, weight)"
    raise TypeError(f"an entry is {shapes}, not {entry!r:.100}")


def from_arcs(arcs: Iterable[Any], finals: Iterable[int], ring: Semiring) -> Machine:
    """The machine of `(source, target, upper, lower)`, with or without a weight after them."""

    def checked(arc: Any) -> tuple[int, Arc]:
        match arc:
            case [source, target, str(upper), str(lower), *rest] if len(rest) <= 1:
                weight = _weight(rest[0], ring) if rest else ring.one
                return state(source), Arc(_label(upper), _label(lower), weight, state(target))
        raise TypeError(f"an arc is (source, target, upper, lower[, weight]), not {arc!r:.100}")

    def state(number: int) -> int:
        if index(number) < 0:
            raise ValueError(f"states are numbered from 0, so there is no state {number}")
        if number >= most:
            raise exceeded("states", f"the state number {number:,}")
        return index(number)

    most = limit("states")
    weights = finals if isinstance(finals, Mapping) else dict.fromkeys(finals, ring.one)
    ends = {state(number): _weight(weight, ring) for number, weight in weights.items()}
    return build(map(checked, arcs), ends, 0, ring)


def _label(name: str) -> Label | None:
    return Label.named(name) if name else None


def _weight(given: Any, ring: Semiring) -> float:
    if not isinstance(given, Real):
        raise TypeError(f"a weight is a number, not {given!r:.100}")
    return ring.checked(float(given))
