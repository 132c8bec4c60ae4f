"""Drawings of documents and of machines."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from functools import cache
from html import escape
from itertools import tee
from pathlib import Path
from typing import Any

from sumo.drawable import Public
from sumo.errors import InputError, LimitError
from sumo.formats.files import FilePath, atomic_write
from sumo.limits import limit
from sumo.view.draw.printing import converted
from sumo.view.draw.scene import Choice, passages
from sumo.view.draw.svg import document_svg
from sumo.view.draw.tagged import STYLE, framed, tagged_sentences
from sumo.view.explain.cases import Explainer
from sumo.view.explain.explanation import Explanation
from sumo.view.explain.record import Record
from sumo.wfst.machine import Machine

FORMATS = {
    **{".svg": "svg", ".png": "png", ".pdf": "pdf", ".dot": "dot", ".gv": "dot"},
    **{".html": "html", ".htm": "html"},
}
SUFFIXES = ".svg, .png, .pdf, .dot or .html"
OPENING = 150
"""About how many words the graph under the tagged text has."""
WIDTH = 1100
NARROWEST = 200
PAGE = """<!DOCTYPE html>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Sumo</title>
"""


class Drawing(Public):
    """What `draw()` gives. A notebook shows it. `levels` names those that it draws."""

    _public = "levels save to_dot to_html to_pdf to_png to_svg"

    def __init__(
        self, svg: Callable[[], str], dot: Callable[[], str], levels: Sequence[str] = ()
    ) -> None:
        self._svg, self._dot, self.levels = cache(svg), dot, list(levels)

    def to_svg(self) -> str:
        """The text of an SVG image."""
        return self._svg()

    _repr_svg_ = to_svg

    def to_dot(self) -> str:
        """The graph in the DOT language of Graphviz."""
        return self._dot()

    def to_html(self) -> str:
        """HTML to put inside a page."""
        return self.to_svg()

    def to_png(self) -> bytes:
        """A PNG image. It needs the extra `draw`."""
        return converted(self.to_svg(), "png")

    def to_pdf(self) -> bytes:
        """A PDF document. It needs the extra `draw`."""
        return converted(self.to_svg(), "pdf")

    def written(self, format: str) -> bytes:
        made = getattr(self, f"to_{format}")()
        if format == "html":
            return f"{PAGE}{made}\n".encode()
        return made if isinstance(made, bytes) else made.encode()

    def save(self, path: FilePath) -> None:
        """Write a file, whose name ends in `.svg`, `.png`, `.pdf`, `.dot` or `.html`."""
        data = self.written(format_of(path))
        with atomic_write(path) as file:
            file.write(data)


class TaggedText(Drawing):
    """The tagged text of some sentences, and under it, folded away, the graph of the first ones.

    It stops, and says so, at the limit `drawn_items`. The formats other than HTML give the graph.
    """

    def __init__(self, explainers: Iterable[Explainer], choice: Choice, width: int) -> None:
        for_text, for_graph = tee(explainers)
        self._parts: list[str] = []
        words, numbers = 0, []
        for sentence in tagged_sentences(for_text, choice.sentences):
            if words >= limit("drawn_items"):
                rest = f"The sentences from number {sentence.number:,} on are not shown."
                self._parts.append(f'<p class="sumo-note">{rest}</p>')
                break
            if words < OPENING:
                numbers.append(sentence.number)
            self._parts.append(sentence.html)
            words += sentence.words
        opening = range(numbers[0], numbers[-1] + 1) if numbers else choice.sentences
        graph = cache(lambda: _graph(copy(for_graph), choice._replace(sentences=opening), width))
        if not numbers:
            graph()  # says why there is nothing to show
        self._title = "Graph"
        if len(numbers) < len(self._parts):
            self._title += f" of sentence {numbers[0]}" + f" to {numbers[-1]}" * (len(numbers) > 1)
        super().__init__(lambda: graph().to_svg(), lambda: graph().to_dot())

    def to_html(self) -> str:
        try:
            graph = self.to_svg()
        except LimitError as error:
            graph = f'<p class="sumo-note">{escape(error.message)}</p>'
        folded = f'<details class="sumo-graph"><summary>{self._title}</summary>{graph}</details>'
        return f"<style>{STYLE}</style>\n{framed([*self._parts, folded])}"

    _repr_html_ = to_html


def format_of(path: FilePath) -> str:
    if (format := FORMATS.get(Path(path).suffix.lower())) is None:
        raise InputError(f"cannot tell the format of {path}", f"End its name with {SUFFIXES}.")
    return format


def draw(subject: Any, **options: Any) -> Drawing:
    if isinstance(subject, Machine):
        return draw_machine(subject, **options)
    if isinstance(subject, Explanation):
        return draw_chunks(subject.chunks, **options)
    if options.get("removed"):
        raise ValueError("removed readings need a record: sumo.explain(analyzer, text).draw(...)")
    return draw_chunks((Explainer(Record(chunk)) for chunk in subject.chunks), **options)


def draw_machine(machine: Machine, several_starts: bool = False) -> Drawing:
    from sumo.view.draw import dot

    def svg() -> str:
        dot.check_size(machine)
        return dot.rendered(dot.machine_dot(machine, several_starts))

    return Drawing(svg, lambda: dot.machine_dot(machine, several_starts))


def draw_chunks(
    explainers: Iterable[Explainer],
    *,
    levels: str | Sequence[str] | None = None,
    sentences: int | range | None = None,
    readings: str | int | None = None,
    removed: bool = False,
    attributes: str | Sequence[str] | None = None,
    stack: int = Choice().stack,
    width: int = WIDTH,
    margin: float | None = None,
    view: str = "graph",
) -> Drawing:
    if view not in ("graph", "tagged"):
        raise ValueError(f"view is {view!r}, not 'graph' or 'tagged'")
    if margin is not None and not margin >= 0:
        raise ValueError(f"margin is {margin!r}, not 0 or more")
    if readings not in (None, "best", "all") and not (isinstance(readings, int) and readings > 0):
        raise ValueError(f"readings is {readings!r}, not 'best', 'all' or a number of paths")
    span = range(sentences, sentences + 1) if isinstance(sentences, int) else sentences
    if span is not None and not (
        isinstance(span, range) and 0 < span.start < span.stop and span.step == 1
    ):
        raise ValueError(f"sentences is {sentences!r}, not a number or a range of numbers from 1")
    if stack < 1 or width < NARROWEST:
        raise ValueError(f"stack must be 1 or more, and width {NARROWEST} or more")
    names, shown = ([given] if isinstance(given, str) else given for given in (levels, attributes))
    choice = Choice(names, span, readings, removed, shown, stack, margin)
    return (TaggedText if view == "tagged" else _graph)(explainers, choice, width)


def _graph(explainers: Iterable[Explainer], choice: Choice, width: int) -> Drawing:
    scene = passages(explainers, choice)

    def as_dot() -> str:
        from sumo.view.draw.dot import document_dot

        return document_dot(scene)

    levels = dict.fromkeys(band.name for passage in scene for band in passage.bands)
    return Drawing(lambda: document_svg(scene, width), as_dot, list(levels))
