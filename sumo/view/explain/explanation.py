"""A text, analysed with a record of every step."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from sumo.drawable import Drawable
from sumo.formats.input.readers import Chunk, read_plain
from sumo.view.explain.cases import Explainer, Json
from sumo.view.explain.readings import BEST, KEPT, REMOVED, Lattice, Reading
from sumo.view.explain.record import Record

if TYPE_CHECKING:
    from sumo.analyzer import Analyzer


def explain(analyzer: "Analyzer", text: str) -> "Explanation":
    """Why each reading of a text was made, removed or chosen. Print it, or `draw(removed=True)`."""
    if not isinstance(text, str):
        raise TypeError(f"explain takes a str, not {type(text).__name__}")
    return Explanation(list(explainers_of(analyzer, read_plain([text], "<text>", analyzer.unit))))


def explainers_of(analyzer: "Analyzer", chunks: Iterable[Chunk]) -> Iterator[Explainer]:
    return (Explainer(Record.of(analyzer, chunk)) for chunk in chunks)


class Explanation(Drawable):
    """What `explain` gives. `print` shows it as `sumo explain` does, and a notebook draws it."""

    _public = "draw readings"

    def __init__(self, chunks: list[Explainer]) -> None:
        self.chunks = chunks

    def readings(self, level: str | None = None) -> list[Json]:
        """Each reading of a level, by default that of the words, as `sumo explain` gives it."""
        return [
            case for explainer in self.chunks for span in cases(explainer, level) for case in span
        ]

    def __str__(self) -> str:
        from sumo.view.explain.report import chunk_lines

        return "\n".join(line for explainer in self.chunks for line in chunk_lines(explainer))


def ranked(
    explainer: Explainer, lattice: Lattice, readings: Iterable[Reading]
) -> list[list[Reading]]:
    """The readings of each span, in the order of the text: the best, the kept, the removed."""

    def rank(reading: Reading) -> tuple:
        margin = explainer.weights(lattice, reading)[1]
        state = (BEST, KEPT, REMOVED).index(reading.state)
        return reading.start, reading.end, state, round(margin or 0, 4), reading.parts, reading.part

    return [list(same) for _, same in groupby(sorted(readings, key=rank), lambda r: r[:2])]


def cases(
    explainer: Explainer, level: str | None, words: Sequence[str] = (), most: int | None = None
) -> Iterator[list[Json]]:
    """The explanations of each span, or of those written, labelled or lemmatised as in `words`."""
    lattice, wanted = explainer.lattice(level), {word.casefold() for word in words}
    for readings in ranked(explainer, lattice, lattice.readings + lattice.removed):
        names = {explainer.document.text[readings[0].start : readings[0].end]}
        for reading in readings:
            names.update([reading.symbol.label, *(reading.symbol.values("lemma") or ())])
        if not wanted or wanted.intersection(map(str.casefold, names)):
            yield [explainer.case(lattice, reading, most) for reading in readings]
