"""The grammar checker: which negative rules the best path had to break.

Where every path breaks a ban, a graph keeps the paths that break fewest, and lists what any of them
breaks. So the rules are matched again, against the one path that won in the end.
"""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from sumo.doc.core.graph import Graph
from sumo.doc.core.paths import path_under
from sumo.doc.core.relations import lineage
from sumo.doc.document import Document
from sumo.errors import Place
from sumo.formats.lines import Position


class BrokenRule(NamedTuple):
    """A rule's name and its place in the script, and the span and text that break it."""

    name: str
    place: Place | None
    start: int
    end: int
    text: str

    def to_json(self) -> dict[str, Any]:
        place = self.place and f"{self.place.file}:{self.place.line}"
        span = {"start": self.start, "end": self.end, "text": self.text}
        return {"rule": self.name, "place": place, **span}


def find_broken(document: Document) -> list[BrokenRule]:
    """In the order of the text."""
    levels = [level for level in reversed(document.levels) if level.graph.violations]
    if not levels:
        return []
    # A graph under several levels is judged by the best path of the words.
    deciding = document.deciding_level()
    levels.sort(key=lambda level: level is not deciding)
    found, seen = [], set()
    for level in levels:
        best = level.best_graph()
        for graph in lineage(best):
            if graph in seen or not graph.violations:
                break
            seen.add(graph)
            for (name, place), start, end, *_ in _broken_in(graph, best):
                span = graph.offset + start, graph.offset + end
                found.append(BrokenRule(name, place, *span, graph.text[start:end]))
    return sorted(dict.fromkeys(found), key=lambda rule: (rule.start, rule.end, rule.name))


def _broken_in(graph: Graph, best: Graph) -> list[Any]:
    """The bans of the step that made a graph, if it had any to break, that lie under `best`."""
    own = graph.violations[len(graph.source.violations) if graph.source is not None else 0 :]
    if not own or not graph.has_path:
        return list(own)
    matches = own[0].step.matches(path_under(best, graph))
    return [match for match in matches if match.cost == float("inf")]


def report_lines(document: Any, as_json: bool) -> Iterator[str]:
    """A line for each broken rule, which starts with its place in the input, as a compiler's do."""
    from sumo.formats.output.record_fields import one_line

    file, line, column, _ = document.place
    position, reached = Position(file), 0
    position.line, position.column = line, column or 1
    for rule in document.broken_rules():
        position.advance(document.text, reached, rule.start - document.start)
        reached = rule.start - document.start
        place = document.place if document.record else position.place()
        if as_json:
            where = {"file": file, "line": place.line, "column": place.column}
            record = {"record": document.record, "fields": document.fields}
            found = {**where, **rule.to_json(), **(record if document.record else {})}
            yield json.dumps(found, ensure_ascii=False)
        else:
            yield f"{place}: {rule.name}: {one_line(rule.text)}"
