"""A lexicon, and the way in which it is read against items."""

from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple

from sumo import wfst
from sumo.doc.patterns import Patterns, bounds, runnable
from sumo.errors import ScriptError
from sumo.wfst.labels import Label, Names

NOTHING = -1


class Spelling(NamedTuple):
    """A transducer from entries to text, over sets of characters.

    Each move is (state, set read in the entry, set read in the text, copy, target, weight).
    """

    sets: tuple[Sequence[int], ...]
    moves: tuple[tuple[int, int, int, bool, int, float], ...]
    finals: tuple[float, ...]


AS_WRITTEN = Spelling(((0, 0x110000),), ((0, 0, 0, True, 0, 0.0),), (0.0,))


class Lookup(NamedTuple):
    """With `attribute`, entries are matched on that attribute's values instead of on labels.

    `transparent` items may stand inside a match without counting.
    """

    lexicon: Any
    spelling: Spelling = AS_WRITTEN
    attribute: str | None = None
    transparent: Patterns | None = None

    @property
    def is_plain(self) -> bool:
        return self.spelling == AS_WRITTEN and self.attribute is None and not self.transparent

    def spelled(self, transducer: "wfst.Machine") -> "Lookup":
        """The lookup of texts that are the lower side of the entries."""
        if self.spelling != AS_WRITTEN:
            raise ScriptError(
                "this lexicon is already composed with a transducer",
                "Compose the transducers first: $lexicon % ($first % $second).",
            )
        return self._replace(spelling=_spelling(runnable(transducer)))


def _spelling(machine: "wfst.Machine") -> Spelling:
    sets: dict[Names, int] = {}

    def number(label: Label | None) -> int | None:
        if label is None:
            return NOTHING
        # Characters have no attributes, and a longer symbol is no character.
        plain = [cube.names for cube in label.cubes if not any(holds for _, holds in cube.tests)]
        names = Names(Names.union(plain).ranges)
        return sets.setdefault(names, len(sets)) if names else None

    moves = []
    for state in range(machine.states):
        for arc in machine.arcs(state):
            entry, text = number(arc.upper), number(arc.lower)
            if entry is not None and text is not None:
                moves.append((state, entry, text, arc.copy, arc.target, arc.weight))
    finals = [machine.final(state) for state in range(machine.states)]
    weights = tuple(inf if final is None else final for final in finals)
    return Spelling(tuple(bounds(names) for names in sets), tuple(moves), weights)
