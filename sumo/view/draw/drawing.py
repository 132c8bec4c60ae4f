"""Drawings of documents and of machines."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from sumo.errors import InputError
from sumo.formats.files import FilePath, atomic_write
from sumo.view.draw.scene import Choice, passages
from sumo.view.draw.svg import document_svg
from sumo.view.explain.cases import Explainer
from sumo.view.explain.explanation import Explanation
from sumo.view.explain.record import Record
from sumo.wfst.machine import Machine

FORMATS = {".svg": "svg", ".dot": "dot", ".gv": "dot"}
WIDTH = 1100
NARROWEST = 200


class Drawing:
    """What `draw()` gives. A notebook shows it."""

    def __init__(self, svg: Callable[[], str], dot: Callable[[], str]) -> None:
        self.to_svg = self._repr_svg_ = cache(svg)
        self.to_dot = dot

    def written(self, format: str) -> bytes:
        return (self.to_svg() if format == "svg" else self.to_dot()).encode()

    def save(self, path: FilePath) -> None:
        """As SVG or DOT, by the file's name."""
        data = self.written(format_of(path))
        with atomic_write(path) as file:
            file.write(data)


def format_of(path: FilePath) -> str:
    if (format := FORMATS.get(Path(path).suffix.lower())) is None:
        raise InputError(f"cannot tell the format of {path}", "Name it NAME.svg or NAME.dot.")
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
) -> Drawing:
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
    scene = passages(explainers, Choice(names, span, readings, removed, shown, stack))

    def as_dot() -> str:
        from sumo.view.draw.dot import document_dot

        return document_dot(scene)

    return Drawing(lambda: document_svg(scene, width), as_dot)
