# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Writes an analysed chunk in one of the output formats.

This module chooses the paths that `--readings` asks for and calls the format's writer, which
returns UTF-8. It has no algorithm of its own, and is compiled because it runs for every chunk.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

import cython

from sumo.doc.core import paths
from sumo.doc.core.graph import Graph
from sumo.doc.document import Document, Level
from sumo.formats.output.sentences import Layout
from sumo.formats.roles import Roles

if TYPE_CHECKING:
    from sumo.formats.output.token_readings import Cohort, Cohorts

Readings = str | int
""""best", "all", or a number of best paths."""


class Look(NamedTuple):
    """What the format `text` shows. The default is what goes into a pipe."""

    headers: bool = False
    colour: bool = False
    weights: bool = True


class Output(NamedTuple):
    """How to write documents."""

    format: str = "text"
    readings: Readings = "best"
    levels: tuple[str, ...] = ()
    """The levels that JSON and XML give, if not all."""
    look: Look = Look()
    printed: tuple[str, ...] = ()
    """The attributes that `--print` gives in place of the format."""
    fill: tuple[str, ...] = ()
    """The columns to fill in the CoNLL-U that was read."""
    flat_tree: bool = False
    broken_rules: bool = False
    """Whether to give only the rules that the best path breaks."""

    def respelling(self, roles: Roles) -> str | None:
        """The attribute that `--print` writes as running text, if it does."""
        running = len(self.printed) == 1 and self.printed[0] in ("text", *roles.joined)
        return self.printed[0] if running else None

    @property
    def frame(self) -> tuple[bytes, bytes]:
        """What comes before the first chunk and after the last."""
        if self.format == "xml":
            return b'<?xml version="1.0" encoding="UTF-8"?>\n<sumo version="1">\n', b"</sumo>\n"
        return b"", b""

    def wanted(self, roles: Roles) -> tuple[str, ...] | None:
        """The levels that this output reads, if not all; and "rivals" if it reads other paths."""
        levels = None if self.broken_rules else self._levels_read(roles)
        return levels and levels + ("rivals",) * (self.readings != "best")

    def _levels_read(self, roles: Roles) -> tuple[str, ...] | None:
        if self.format == "apertium":
            return roles.tokens, roles.words, roles.entities
        if self.printed:
            return roles.tokens, roles.words, roles.sentences, *self.printed
        if self.format in ("text", "conllu", "cg", "cg-bare"):
            return roles.tokens, roles.words, roles.sentences, roles.entities
        return self.levels or None

    def write(self, document: Document, roles: Roles, name: str = "1", file: str = "") -> bytes:
        """A chunk in UTF-8. `name` is unique to it in the output; `file` is where it comes from."""
        task = _ChunkOutput(self, document, roles, name, file)
        if self.broken_rules:
            return _broken_rules(task)
        data = _printed(task) if self.printed else FORMATS[self.format](task)
        if record := getattr(document, "record", 0):
            from sumo.formats.output.record_fields import with_fields

            format = "print" if self.printed else self.format
            return with_fields(data, format, record, document.fields)
        return data


def _new_renderer(module: str, name: str, store: Any, arguments: tuple[Any, ...]) -> Any:
    return getattr(import_module(f"sumo.formats.output.{module}"), name)(store, *arguments)


@cython.cclass
class _ChunkOutput:
    output: Any
    document: Any
    roles: Any
    name: str
    file: str

    def __init__(self, output: Any, document: Any, roles: Any, name: str, file: str) -> None:
        self.output, self.document, self.roles = output, document, roles
        self.name, self.file = name, file

    def renderer(self, module: str, name: str, *arguments: Any) -> Any:
        """The writer of a format. It caches the text of items, so each store has its own."""
        store = self.document.store
        return store.get_or_make((name, arguments), _new_renderer, (module, name, store, arguments))

    def layout(self) -> Layout:
        return Layout(self.document, self.roles)

    def cohorts(self, layout: Layout, whole: bool = False) -> "Cohorts":
        from sumo.formats.output.token_readings import Cohorts

        if self.output.readings == "best":
            return Cohorts(layout, None, whole)
        graph = self.roles.word_level(self.document).graph
        shown = graph if self.output.readings == "all" else self.chosen(graph)
        return Cohorts(layout, shown, whole)

    def chosen(self, graph: Graph) -> Graph:
        if self.output.readings == "all":
            return paths.settle(graph)
        if self.output.readings in ("best", 1) or (graph.linear and graph.connections is None):
            return paths.best_path(graph)
        return paths.union(graph, paths.best_paths(graph, int(self.output.readings)))

    def shown(self, level: Level) -> Graph:
        best = self.output.readings in ("best", 1)
        return level.best_graph() if best else self.chosen(level.graph)

    def levels(self) -> list[tuple[str, Graph]]:
        named = [(level.name or str(n), level) for n, level in enumerate(self.document.levels, 1)]
        wanted = self.output.levels
        return [(name, self.shown(level)) for name, level in named if not wanted or name in wanted]

    def graphs(self, name: str) -> bytes:
        document, renderer = self.document, self.renderer("json_xml", name)
        return renderer.write(document.text, document.start, self.levels(), self.file)


def _text(task: _ChunkOutput) -> bytes:
    layout, readings = task.layout(), None
    if task.output.readings != "best":
        readings = [
            [reading for cohort in sentence for reading in cohort.readings + cohort.strays]
            for sentence in task.cohorts(layout)
        ]
    return task.renderer("text", "Listing", task.roles, task.output.look).write(layout, readings)


def _printed(task: _ChunkOutput) -> bytes:
    document, roles = task.document, task.roles._replace(entities="")
    if not (name := task.output.respelling(roles)):
        writer = task.renderer("plain_text", "SpacedWords", task.output.printed)
        return writer.write(Layout(document, roles))
    layout = Layout(document, roles._replace(words=name) if name in document else roles)
    data = task.renderer("plain_text", "RunningText", "" if name == "text" else name).write(layout)
    # A record's fields follow its text, on the same line.
    return b" ".join(data.split()) if getattr(document, "record", 0) else data


def _broken_rules(task: _ChunkOutput) -> bytes:
    from sumo.formats.output.broken_rules import report_lines

    lines = report_lines(task.document, task.output.format == "json")
    return "".join([f"{line}\n" for line in lines]).encode("utf-8", "backslashreplace")


def _conllu(task: _ChunkOutput) -> bytes:
    writer = task.renderer("conllu", "Conllu", task.roles)
    if task.output.fill:
        from sumo.formats.output.filling import filled

        data = filled(task.document, task.output.fill, writer).encode("utf-8", "backslashreplace")
    else:
        layout, others = task.layout(), None
        if task.output.readings != "best":
            others = [_other_readings(sentence) for sentence in task.cohorts(layout)]
        data = writer.write(layout, task.name, others)
    if task.output.flat_tree:
        from sumo.formats.output.filling import with_flat_trees

        return with_flat_trees(data)
    return data


def _other_readings(sentence: list["Cohort"]) -> list[tuple[str, list[int]]]:
    """The readings off the best path, each with the numbers of the words that it could replace."""
    others = []
    ends = [cohort.token.end for cohort in sentence for _ in cohort.token.words]
    first = 1
    for token, readings, strays in sentence:
        for reading in readings[1:] + strays:
            last = first + len(token.words) - 1
            while last < len(ends) and (
                ends[last - 1] < reading.end or ends[last] == ends[last - 1]
            ):
                last += 1
            numbers = str(first) if last == first else f"{first}-{last}"
            others.append((numbers, [word.item for word in reading.words]))
        first += len(token.words)
    return others


def _json(task: _ChunkOutput) -> bytes:
    data = task.graphs("Json")
    broken: list[Any] = getattr(task.document, "broken_rules", list)()
    if broken:
        from sumo.formats.output.record_fields import with_keys

        return with_keys(data, {"broken": [rule.to_json() for rule in broken]})
    return data


def _xml(task: _ChunkOutput) -> bytes:
    return task.graphs("Xml")


def _stream(task: _ChunkOutput) -> bytes:
    layout, stream = task.layout(), getattr(task.document, "stream", None)
    writer = task.renderer("stream_writer", "StreamWriter", task.output.format, task.roles)
    return writer.write(layout, task.cohorts(layout, whole=True), stream)


def _sumo(task: _ChunkOutput) -> bytes:
    from sumo.formats.saved.sumo_json import write_record

    levels = [(level.name, task.shown(level)) for level in task.document.levels]
    return write_record(levels, task.file)


FORMATS = {
    "text": _text,
    "conllu": _conllu,
    "json": _json,
    "xml": _xml,
    "cg": _stream,
    "cg-bare": _stream,
    "apertium": _stream,
    "sumo": _sumo,
}
