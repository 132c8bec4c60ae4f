"""From the entries of a lexc file to a transducer."""

import re
from collections.abc import Iterator, Sequence
from itertools import count, zip_longest

from sumo import wfst
from sumo.errors import InputError, Place, SumoError
from sumo.formats.files import FilePath
from sumo.formats.lexc.lexc_parser import Entry, Lexc, unescape
from sumo.formats.lexc.lexc_regex import expression
from sumo.formats.tables.text_files import LIKELY, Source
from sumo.limits import exceeded, limit
from sumo.wfst.labels.label import Label
from sumo.wfst.machine import Arc, Machine

FLAG = re.compile(r"@([PNRDCU])\.([^.@]+)(?:\.([^@]+))?@")
END = "#"

Arcs = dict[int, list[Arc]]
Flags = frozenset[tuple[str, tuple[str, bool]]]
"""For each feature that is set, a value, and whether it is that one or any other."""


def read_lexc(
    path: FilePath, encoding: str | None = None, likely: Sequence[str] = LIKELY
) -> Machine:
    """The transducer from analyses (upper) to forms (lower), its flag diacritics compiled away."""
    lexc = Lexc(Source(path, encoding, likely))
    network = _Network(lexc)
    start = network.starts.get("Root", 0)
    return wfst.optimize(_without_flags(network.arcs, start, network.starts[END]))


class _Network:
    """A trie of symbol pairs for each lexicon, with empty arcs to the continuations."""

    def __init__(self, lexc: Lexc) -> None:
        self.fresh = count()
        self.starts = {name: next(self.fresh) for name in [*lexc.lexicons, END]}
        self.arcs: Arcs = {}
        self.trie: dict[tuple[int, str | None, str | None], int] = {}
        # A declared symbol is found whether or not its characters are escaped.
        declared = sorted(filter(None, lexc.symbols), key=len, reverse=True)
        spellings = ("".join(f"%?{re.escape(char)}" for char in symbol) for symbol in declared)
        self.symbol = re.compile("|".join([*spellings, "%.", "."]))
        self.defined: dict[str, Machine] = {}
        for name, text, place in lexc.definitions:
            self.defined[name] = self._expression(text, place)
        for name, entries in lexc.lexicons.items():
            for entry in entries:
                self._add(self.starts[name], entry)

    def _expression(self, text: str, place: Place) -> Machine:
        try:
            return expression(text, self.defined)
        except SumoError as error:
            raise error.at(place) from None

    def _link(self, state: int, target: int, weight: float) -> None:
        self.arcs.setdefault(state, []).append(Arc(None, None, weight, target))

    def _add(self, state: int, entry: Entry) -> None:
        if entry.continuation not in self.starts:
            hint = "Define it, or end the word with #."
            raise InputError(f"there is no LEXICON {entry.continuation}", hint, entry.place)
        then = self.starts[entry.continuation]
        if entry.is_regex:
            machine = self._expression(entry.text, entry.place)
            states = [next(self.fresh) for _ in range(machine.states)]
            self._link(state, states[machine.start], 0)
            for old, new in enumerate(states):
                self.arcs[new] = [a._replace(target=states[a.target]) for a in machine.arcs(old)]
                if machine.final(old) is not None:
                    self._link(new, then, entry.weight)
            return
        for upper, lower in self._pairs(entry):
            if (state, upper, lower) not in self.trie:
                target = self.trie[state, upper, lower] = next(self.fresh)
                labels = [Label.named(side) if side else None for side in (upper, lower)]
                self.arcs.setdefault(state, []).append(Arc(labels[0], labels[1], 0, target))
            state = self.trie[state, upper, lower]
        self._link(state, then, entry.weight)

    def _pairs(self, entry: Entry) -> Iterator[tuple[str | None, str | None]]:
        sides: list[list[str | None]] = [[]]
        for token in self.symbol.findall(entry.text):
            if token == ":":
                sides.append([])
            else:
                sides[-1].append(None if token == "0" else unescape(token))
        if len(sides) > 2:
            raise InputError("this entry has two colons", "Write a plain one as %:", entry.place)
        for upper, lower in zip_longest(sides[0], sides[-1]):
            if upper != lower and FLAG.fullmatch(upper or "") and FLAG.fullmatch(lower or ""):
                yield from ((upper, None), (None, lower))
            else:
                yield upper, lower


def _without_flags(arcs: Arcs, start: int, end: int) -> Machine:
    """The product with the settings of the flag diacritics (Beesley and Karttunen, 2003)."""
    queue: list[tuple[int, Flags]] = [(start, frozenset())]
    numbers = {queue[0]: 0}
    result = []
    most = limit("states")
    for source, (state, flags) in enumerate(queue):
        for upper, lower, weight, target, copy in arcs.get(state, ()):
            after: Flags | None = flags
            if flag := _flag(upper):
                after, upper, copy = _obey(flags, *flag.groups()), None, False
            if flag := _flag(lower):
                after = None if after is None else _obey(after, *flag.groups())
                lower = None
            if after is not None:
                if (target, after) not in numbers:
                    numbers[target, after] = len(queue)
                    queue.append((target, after))
                result.append((source, Arc(upper, lower, weight, numbers[target, after], copy)))
        if len(queue) > most:
            raise exceeded("states", "the lexc lexicon")
    return wfst.build(result, {n: 0.0 for (state, _), n in numbers.items() if state == end})


def _flag(label: Label | None) -> re.Match[str] | None:
    return FLAG.fullmatch(label.name) if label and label.name and label.name[0] == "@" else None


def _obey(flags: Flags, operation: str, feature: str, value: str | None) -> Flags | None:
    """The settings after a flag, or None if it blocks the path."""
    others = dict(flags)
    current = others.pop(feature, None)
    # A feature that is set to "anything but x" agrees with every value except x.
    agrees = current is not None and (value is None or (current[0] == value) == current[1])
    if operation == "R":
        return flags if agrees and (value is None or current == (value, True)) else None
    if operation == "D":
        return None if agrees else flags
    if operation == "U" and current is not None and not agrees:
        return None
    if operation != "C":
        others[feature] = (value or "", operation != "N")
    return frozenset(others.items())
