"""The `sumo` format: JSON lines with every level's graph, its relations and its rules.

The reader also takes the plain `json` format, and then finds the relations from the spans.
"""

import json
import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sumo.doc.core.graph import ArcView, Graph, Origin
from sumo.doc.core.graph_builder import build
from sumo.doc.core.relations import relations
from sumo.errors import InputError, Place
from sumo.formats.decoding import split_lines
from sumo.formats.input.readers import Chunk, bounded, wrong_format
from sumo.wfst.labels.label import Symbol

VERSION = 1
LONGEST_LINE = 500
"""In units of the limit on chunks."""

SavedLevel = tuple[str, list[ArcView], list[list[int] | None]]


def write_record(levels: list[tuple[str, Graph]], file: str) -> bytes:
    lowest = levels[0][1]
    rules: dict[Origin, int] = {}
    saved: dict[str, list[dict[str, Any]]] = {}
    empty: dict[str, float] = {}
    lower: Graph | None = None
    for number, (name, graph) in enumerate(levels, 1):
        ties = relations(graph, lower) if lower is not None else []
        under = {arc: tie.lower for tie in ties for arc in tie.upper}
        arcs = [graph.arc(arc) for arc in range(len(graph))]
        name = name if name and name not in saved else str(number)
        if graph.empty_weight != math.inf:
            empty[name] = graph.empty_weight
        if lower is not None or name != "characters" or arcs != _plain(graph.text):
            items = [_item(arc, graph.offset, under.get(n), rules) for n, arc in enumerate(arcs)]
            saved[name] = items
        lower = graph
    record = {"sumo": VERSION, **({"file": file} if file else {})}
    record |= {"start": lowest.offset, "text": lowest.text, "levels": saved, "empty": empty}
    record["rules"] = [[name, *(place[:3] if place else ())] for name, place in rules]
    line = json.dumps(record, ensure_ascii=False)
    for end in "\x85\u2028\u2029":
        line = line.replace(end, f"\\u{ord(end):04x}")
    return f"{line}\n".encode("utf-8", "backslashreplace")


def _plain(text: str) -> list[ArcView]:
    return [ArcView(at, at + 1, Symbol(code), 0, at, at + 1) for at, code in enumerate(text)]


def _item(
    arc: ArcView, offset: int, below: Sequence[int] | None, rules: dict[Origin, int]
) -> dict[str, Any]:
    item: dict[str, Any] = {"from": arc.tail, "to": arc.head}
    item |= {"start": offset + arc.start, "end": offset + arc.end}
    item |= {"label": arc.symbol.label, "weight": arc.weight, "gap": arc.gap}
    item["attrs"] = {name: v[0] if len(v) == 1 else v for name, v in arc.symbol.attrs}
    item["below"] = below or []
    if arc.origin:
        item["rule"] = rules.setdefault(arc.origin, len(rules))
    return item


def read_records(pieces: Iterable[str], name: str, unit: str) -> Iterator[Chunk]:
    for number, line in enumerate(split_lines(bounded(pieces, name, LONGEST_LINE)), 1):
        place = Place(name, number)
        try:
            if not line.isspace():
                yield _chunk(json.loads(line), place)
        except json.JSONDecodeError as error:
            place = Place(name, number, error.pos + 1)
            raise wrong_format("Sumo's", f"this is not JSON: {error.msg}", place) from None
        except (ValueError, OverflowError, RecursionError) as error:
            raise wrong_format("Sumo's", f"this is not a saved document: {error}", place) from None


def _field(holder: Any, key: str, kind: Any, default: Any = None) -> Any:
    if not isinstance(holder, dict):
        raise ValueError(f"expected an object with {key!r}")
    value = holder.get(key, default)
    if not isinstance(value, kind):
        raise ValueError(f"{key!r} is {'of the wrong type' if key in holder else 'missing'}")
    return value


def _chunk(record: Any, place: Place) -> Chunk:
    if (version := _field(record, "sumo", int, VERSION)) != VERSION:
        problem = f"the document has format version {version}, and this Sumo reads {VERSION}"
        raise InputError(problem, "Upgrade Sumo.", place)
    text, start = _field(record, "text", str), _field(record, "start", int, 0)
    if not 0 <= start < 2**62:
        raise ValueError("'start' is out of range")
    rules = [_origin(rule) for rule in _field(record, "rules", list, [])]
    levels = []
    for name in _field(record, "levels", dict):
        items = _field(record["levels"], name, list)
        arcs = [_arc(item, text, start, rules) for item in items]
        under = [_field(item, "below", list | None) for item in items]
        end = max((arc.head for arc in arcs), default=1)
        empty = _field(record, "empty", dict, {} if arcs else {name: 0})
        if name in empty:
            arcs.append(ArcView(0, end, None, _weight(empty, name)))  # type: ignore[arg-type]
            under.append([])
        levels.append((name, arcs, under))
    number, fields = _field(record, "record", int, 0), _field(record, "fields", dict, {})
    return Chunk(text, start, place, levels=levels, record=number, fields=fields)


def _origin(rule: Any) -> Origin:
    match rule:
        case [str(name)]:
            return Origin(name, None)
        case [str(name), str(file), int(line), int(column)]:
            return Origin(name, Place(file, line, column))
    raise ValueError("a rule is a name, then a file, a line and a column")


def _weight(holder: Any, key: str) -> float:
    weight = float(_field(holder, key, int | float, 0))
    if not math.isfinite(weight):
        raise ValueError(f"a weight is {weight}")
    return weight


def _arc(item: Any, text: str, offset: int, rules: list[Origin]) -> ArcView:
    tail, head, start, end = (_field(item, key, int) for key in ("from", "to", "start", "end"))
    if not 0 <= tail < head:
        raise ValueError(f"an item goes from node {tail} to node {head}, not forward")
    if not 0 <= start - offset <= end - offset <= len(text):
        raise ValueError(f"the span {start}-{end} is outside the text")
    attrs = []
    for name, value in sorted(_field(item, "attrs", dict, {}).items()):
        values = value if isinstance(value, list) else [value]
        if not all(isinstance(one, str | int | float) for one in values):
            raise ValueError(f"the values of {name!r} are not strings")
        attrs.append((name, tuple(sorted(map(str, values)))))
    weight = _weight(item, "weight")
    rule = _field(item, "rule", int | None)
    if rule is not None and not 0 <= rule < len(rules):
        raise ValueError(f"there is no rule {rule}")
    start, end = start - offset, end - offset
    gap = _field(item, "gap", bool, text[start - 1 : start].isspace())
    symbol = Symbol(_field(item, "label", str), tuple(attrs))
    return ArcView(
        tail, head, symbol, weight, start, end, gap, None if rule is None else rules[rule]
    )


def rebuild(plain: Graph, levels: Sequence[SavedLevel]) -> list[tuple[str, Graph]]:
    """The graphs of saved levels. `plain` is the graph of the text's own characters."""
    if not levels:
        return [("characters", plain)]
    graphs: list[tuple[str, Graph]] = []
    lower, saved = None, []
    if not levels or levels[0][0] != "characters":
        graphs.append(("characters", plain))
        lower, saved = plain, _plain(plain.text)
    for name, arcs, under in levels:
        sources = None if lower is None else _sources(arcs, under, lower, saved)
        end = max((arc.head for arc in arcs), default=1)
        lower, saved = build(plain.store, plain.text, plain.offset, arcs, end, lower, sources), arcs
        if arcs and not lower.has_path:
            raise InputError(f"level {name!r} has no path from node 0 to node {end}")
        graphs.append((name, lower))
    return graphs


def _sources(
    arcs: list[ArcView], under: Sequence[list[int] | None], lower: Graph, saved: list[ArcView]
) -> list[list[int]]:
    """Each arc's arcs in `lower`, which was built from `saved` and may number them otherwise."""
    built = [lower.arc(number) for number in range(len(lower))]
    twins: dict[tuple[Any, ...], list[int]] = {}
    for number, arc in enumerate(built):
        twins.setdefault((arc.start, arc.end, arc.symbol), []).append(number)
    order = sorted(range(len(built)), key=lambda number: built[number].start)
    starts = [built[number].start for number in order]
    same = built == [arc for arc in saved if arc.symbol]

    def find(arc: ArcView, numbers: list[int] | None) -> list[int]:
        if numbers is None:
            inside = order[bisect_left(starts, arc.start) : bisect_left(starts, arc.end)]
            return sorted(number for number in inside if built[number].end <= arc.end)
        if not all(isinstance(number, int) and 0 <= number < len(saved) for number in numbers):
            raise InputError("an item is related to one that does not exist")
        if same:
            return numbers
        keys = {(saved[n].start, saved[n].end, saved[n].symbol) for n in numbers}
        return sorted(number for key in keys for number in twins.get(key, ()))

    return list(map(find, arcs, under))
