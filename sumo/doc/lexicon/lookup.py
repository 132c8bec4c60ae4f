"""Says how a lexicon is matched against items: in which spellings, and on which attribute."""

from array import array
from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple

from sumo import wfst
from sumo.doc.matching.flat_patterns import Patterns, bounds, runnable
from sumo.errors import ScriptError
from sumo.wfst.labels.label import Label, Names

NOTHING = -1


class Spelling(NamedTuple):
    """A transducer from entries to text, over sets of characters.

    Each move has a weight, and five numbers: its state, the set read in the entry, the set read in
    the text, whether it copies, and its target.
    """

    sets: tuple[Sequence[int], ...]
    moves: Sequence[int]
    weights: Sequence[float]
    finals: Sequence[float]


AS_WRITTEN = Spelling(((0, 0x110000),), (0, 0, 0, True, 0), (0.0,), (0.0,))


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
        """The lookup that finds an entry wherever the text is what a transducer makes of it."""
        if self.spelling != AS_WRITTEN:
            raise ScriptError(
                "this lexicon is already composed with a transducer",
                "Compose the transducers first: $lexicon % ($first % $second).",
            )
        from sumo.wfst.rational import on_bare_symbols

        return self._replace(spelling=_spelling(runnable(on_bare_symbols(transducer))))


def _spelling(machine: "wfst.Machine") -> Spelling:
    sets: dict[Names, int] = {}

    def number(label: Label | None) -> int | None:
        if label is None:
            return NOTHING
        if (built := label.witness()) and not built.attrs:
            label = Label.named(built.label)
        # Characters have no attributes, and a longer symbol is no character.
        plain = [cube.names for cube in label.cubes if not any(holds for _, holds in cube.tests)]
        names = Names(Names.union(plain).ranges)
        return sets.setdefault(names, len(sets)) if names else None

    moves, weights, finals = array("i"), array("d"), array("d")
    for state in range(machine.states):
        final = machine.final(state)
        finals.append(inf if final is None else final)
        for arc in machine.arcs(state):
            entry, text = number(arc.upper), number(arc.lower)
            if entry is not None and text is not None:
                moves.extend([state, entry, text, arc.copy, arc.target])
                weights.append(arc.weight)
    return Spelling(tuple(bounds(names) for names in sets), moves, weights, finals)
