"""A text, analysed with a record of every step."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from sumo.drawable import Drawable
from sumo.formats.input.readers import Chunk, read_plain
from sumo.view.explain.cases import Casebook, Json
from sumo.view.explain.readings import BEST, KEPT, REMOVED, Lattice, Reading
from sumo.view.explain.record import Record

if TYPE_CHECKING:
    from sumo.analyzer import Analyzer


def explain(analyzer: "Analyzer", text: str) -> "Explanation":
    """Why each reading of a text was made, removed or chosen. Print it, or `draw(removed=True)`."""
    if not isinstance(text, str):
        raise TypeError(f"explain takes a str, not {type(text).__name__}")
    return Explanation(list(casebooks(analyzer, read_plain([text], "<text>", analyzer.unit))))


def casebooks(analyzer: "Analyzer", chunks: Iterable[Chunk]) -> Iterator[Casebook]:
    return (Casebook(Record.of(analyzer, chunk)) for chunk in chunks)


class Explanation(Drawable):
    def __init__(self, chunks: list[Casebook]) -> None:
        self.chunks = chunks

    def readings(self, level: str | None = None) -> list[Json]:
        """Each reading of a level, by default that of the words, as `sumo explain` gives it."""
        return [case for book in self.chunks for span in cases(book, level) for case in span]

    def __str__(self) -> str:
        from sumo.view.explain.report import chunk_lines

        return "\n".join(line for book in self.chunks for line in chunk_lines(book))


def ranked(book: Casebook, lattice: Lattice, readings: Iterable[Reading]) -> list[list[Reading]]:
    """The readings of each span, in the order of the text: the winner, its rivals, the removed."""

    def rank(reading: Reading) -> tuple:
        margin = book.weights(lattice, reading)[1]
        state = (BEST, KEPT, REMOVED).index(reading.state)
        return reading.start, reading.end, state, round(margin or 0, 4), reading.parts, reading.part

    return [list(same) for _, same in groupby(sorted(readings, key=rank), lambda r: r[:2])]


def cases(book: Casebook, level: str | None, words: Sequence[str] = ()) -> Iterator[list[Json]]:
    """The explanations of each span, or of those written, labelled or lemmatised as in `words`."""
    lattice, wanted = book.lattice(level), {word.casefold() for word in words}
    for readings in ranked(book, lattice, lattice.readings + lattice.removed):
        names = {book.document.text[readings[0].start : readings[0].end]}
        for reading in readings:
            names.update([reading.symbol.label, *(reading.symbol.values("lemma") or ())])
        if not wanted or wanted.intersection(map(str.casefold, names)):
            yield [book.case(lattice, reading) for reading in readings]
