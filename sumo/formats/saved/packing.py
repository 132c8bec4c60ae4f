# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Builds graphs that no rule makes: text extracted from markup, and levels moved between stores.

`pack` turns the levels of a document into bytes and lists that do not depend on its store, so that
they can be sent to another process. `join` builds them again in a store, and can put the chunks of
a text end to end. Both take time linear in the arcs and in their relations.

A packed document is only for Sumo's own processes, and is not validated. It keeps items, weights,
spans, rules and the relations between neighbouring levels, but not the steps between them.
"""

from typing import Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.algorithm import sort, unique
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.paths import best_path, settle
from cython.cimports.sumo.doc.core.store import Field, Store
from cython.cimports.sumo.wfst.intern import PairMap

from sumo.doc.core.relations import common_ancestor

Numbers = cython.typedef(vector[cython.int])


def extracted(store: Store, source: str, offset: int, runs: list[tuple[str, int, int]]) -> Graph:
    """The characters of a text that lies in pieces in its source.

    Each run is a text and its span. If they differ in length, each character has the whole span.
    """
    graph: Graph = _blank(store, source, offset)
    text: str
    start: cython.int
    end: cython.int
    for text, start, end in runs:
        if not 0 <= start <= end <= len(source):
            raise IndexError((start, end))
        _add_letters(graph, text, start, end)
    return _finished(graph)


def pack(graphs: list[Graph]) -> tuple[Any, ...]:
    """The levels of one document, lowest first, free of their store."""
    packer: _Packer = _Packer(graphs[0].store)
    settled = [settle(graph) for graph in graphs]
    levels = [
        packer.level(graph, lower) for graph, lower in zip(settled, [None, *settled], strict=False)
    ]
    return levels, _bytes(packer.strings), _bytes(packer.items), packer.origins


def join(store: Store, text: str, offset: int, parts: list[tuple[int, int, Any]]) -> list[Graph]:
    """The levels of a text, from those of its chunks: each one's start, end and packed levels."""
    graphs = [_blank(store, text, offset) for _ in range(max(len(part[2][0]) for part in parts))]
    lowest: Graph = graphs[0]
    graph: Graph
    reached: cython.int = 0
    for start, end, (levels, strings, items, origins) in parts:
        _add_letters(lowest, text[reached:start], reached, start)
        numbers: Numbers = _renumbered(store, strings, items)
        rules: Numbers = [store.origin(origin) for origin in origins]
        lower: cython.int = 0
        for graph, (arcs, pool, weight, failure, vacant) in zip(graphs, levels, strict=False):
            before: cython.int = graph.arcs.size()
            graph.failure = graph.failure or failure
            # A graph has no empty arc, so a chunk whose best path is empty can only be left out.
            if vacant and len(parts) > 1:
                lower = -1
                continue
            _append(graph, arcs, pool, start, lower, numbers.data(), rules.data())
            for number in range(before, graph.arcs.size() if before and graph is not lowest else 0):
                graph.arcs[number].gap |= graph.arcs[number].tail == graph.arcs[before].tail
            if len(parts) == 1:
                graph.empty_weight = weight
            lower = before
        reached = end
    _add_letters(lowest, text[reached:], reached, len(text))
    for below, graph in zip([None, *graphs], graphs, strict=False):
        graph.source = graph.below = below
        if graph.arcs.empty() and graph.failure is None:
            graph.empty_weight = min(graph.empty_weight, 0)
        elif graph is lowest:
            graph.empty_weight = INFINITY
        graph.index()
    return graphs


@cython.cclass
class _Packer:
    """Numbers a document's strings, items and rules from 0, as lists of lengths and contents."""

    store: Store
    numbers: PairMap
    strings: Numbers
    items: Numbers
    string_count: cython.int
    item_count: cython.int
    origins: list

    def __init__(self, store: Store) -> None:
        self.store, self.numbers, self.origins = store, PairMap(), []

    @cython.cfunc
    def level(self, graph: Graph, lower: Graph | None) -> tuple:
        arcs: vector[Arc] = graph.arcs
        pool = cython.declare(Numbers)
        under = cython.declare(vector[Numbers])
        _relate(graph, lower, cython.address(under))
        i: cython.size_t
        for i in range(arcs.size()):
            arcs[i].item, arcs[i].rule = self.item(arcs[i].item), self.rule(arcs[i].rule)
            arcs[i].first, arcs[i].count = pool.size(), 0
            if not under.empty():
                arcs[i].count = -cython.cast(cython.int, under[i].size())
                pool.insert(pool.end(), under[i].begin(), under[i].end())
        data = cython.cast(cython.p_char, arcs.data())[: arcs.size() * cython.sizeof(Arc)]
        return data, _bytes(pool), graph.empty_weight, graph.failure, not best_path(graph)

    @cython.cfunc
    def string(self, string: cython.int) -> cython.int:
        if string < 0:
            return string - 1  # -1 would be taken for an error
        if self.numbers.get(0, string) < 0:
            self.numbers.put(0, string, self.string_count)
            self.string_count += 1
            codes: cython.p_int = self.store.strings.data(string)
            self.strings.push_back(self.store.strings.length(string))
            self.strings.insert(self.strings.end(), codes, codes + self.strings.back())
        return self.numbers.get(0, string)

    @cython.cfunc
    def item(self, item: cython.int) -> cython.int:
        fields = cython.declare(vector[Field])
        if self.numbers.get(1, item) < 0:
            self.numbers.put(1, item, self.item_count)
            self.item_count += 1
            self.items.push_back(1 + 2 * self.store.read(item, cython.address(fields)))
            self.items.push_back(self.string(self.store.label(item)))
            field: Field
            for field in fields:
                self.items.push_back(self.string(field.name))
                self.items.push_back(self.string(field.value))
        return self.numbers.get(1, item)

    @cython.cfunc
    def rule(self, rule: cython.int) -> cython.int:
        if self.numbers.get(2, rule) < 0:
            self.numbers.put(2, rule, len(self.origins))
            self.origins.append(self.store.origins[rule])
        return self.numbers.get(2, rule)


@cython.cfunc
def _relate(
    upper: Graph, lower: Graph | None, under: cython.pointer[vector[Numbers]]
) -> cython.int:
    """For each arc, the arcs of `lower` that share a source with it; none if the graphs share none.

    The sources are compared in the nearest graph that both were made from.
    """
    ancestor: Graph = None if lower is None else common_ancestor(upper, lower)
    if lower is None or ancestor is None:
        return 0
    heirs = cython.declare(vector[Numbers])
    found = cython.declare(Numbers)
    arc: cython.int
    source: cython.int
    if ancestor is not lower:
        heirs.resize(ancestor.arcs.size())
        for arc in range(cython.cast(cython.int, lower.arcs.size())):
            _descend(lower, arc, ancestor, cython.address(found))
            for source in found:
                heirs[source].push_back(arc)
    under.resize(upper.arcs.size())
    for arc in range(cython.cast(cython.int, upper.arcs.size())):
        related: cython.pointer[Numbers] = under.data() + arc
        _descend(upper, arc, ancestor, related if ancestor is lower else cython.address(found))
        for source in found:
            related.insert(related.end(), heirs[source].begin(), heirs[source].end())
        _tidy(related)
    return 0


@cython.cfunc
def _descend(
    graph: Graph, arc: cython.int, ancestor: Graph, found: cython.pointer[Numbers]
) -> cython.int:
    above = cython.declare(Numbers)
    found.assign(1, arc)
    while graph is not ancestor:
        above.swap(found[0])
        found.clear()
        for arc in above:
            graph.sources(arc, found)
        _tidy(found)
        graph = graph.source
    return 0


@cython.cfunc
def _tidy(numbers: cython.pointer[Numbers]) -> cython.int:
    sort(numbers.begin(), numbers.end())
    numbers.erase(unique(numbers.begin(), numbers.end()), numbers.end())
    return 0


@cython.cfunc
def _renumbered(store: Store, strings: bytes, items: bytes) -> Numbers:
    """The store's number for each packed item."""
    texts = cython.declare(Numbers)
    numbers = cython.declare(Numbers)
    fields = cython.declare(vector[Field])
    at: cython.p_int = cython.cast(cython.p_int, cython.cast(cython.p_char, strings))
    end: cython.p_int = at + len(strings) // cython.sizeof(cython.int)
    while at < end:
        texts.push_back(store.strings.add(at + 1, at[0]))
        at += at[0] + 1
    at = cython.cast(cython.p_int, cython.cast(cython.p_char, items))
    end = at + len(items) // cython.sizeof(cython.int)
    i: cython.int
    while at < end:
        fields.clear()
        for i in range(2, at[0], 2):
            value: cython.int = at[i + 1]
            fields.push_back(Field(texts[at[i]], value + 1 if value < 0 else texts[value]))
        numbers.push_back(store.make(texts[at[1]], cython.address(fields)))
        at += at[0] + 1
    return numbers


@cython.cfunc
def _append(
    graph: Graph,
    arcs: bytes,
    pool: bytes,
    start: cython.int,
    lower: cython.int,
    items: cython.p_int,
    rules: cython.p_int,
) -> cython.int:
    node: cython.int = _last_node(graph)
    i: cython.size_t
    for i in range(len(arcs) // cython.sizeof(Arc)):
        arc: Arc = cython.cast(cython.pointer[Arc], cython.cast(cython.p_char, arcs))[i]
        arc.tail, arc.head = arc.tail + node, arc.head + node
        arc.start, arc.end = arc.start + start, arc.end + start
        arc.item, arc.rule = items[arc.item], rules[arc.rule]
        arc.first, arc.count = arc.first + graph.pool.size(), arc.count * (lower >= 0)
        graph.arcs.push_back(arc)
    for i in range(len(pool) // cython.sizeof(cython.int)):
        graph.pool.push_back(lower + cython.cast(cython.p_int, cython.cast(cython.p_char, pool))[i])
    return 0


@cython.cfunc
def _bytes(numbers: Numbers) -> bytes:
    return cython.cast(cython.p_char, numbers.data())[: numbers.size() * cython.sizeof(cython.int)]


@cython.cfunc
def _blank(store: Store, text: str, offset: cython.longlong) -> Graph:
    graph: Graph = Graph.__new__(Graph)
    graph.store, graph.text, graph.offset = store, text, offset
    return graph


@cython.cfunc
def _last_node(graph: Graph) -> cython.int:
    return 0 if graph.arcs.empty() else graph.arcs.back().head


@cython.cfunc
def _add_letters(graph: Graph, text: str, start: cython.int, end: cython.int) -> cython.int:
    step: cython.int = len(text) == end - start
    code: cython.Py_UCS4
    for code in text:
        node: cython.int = _last_node(graph)
        item: cython.int = graph.store.letter(cython.cast(cython.int, code))
        stop: cython.int = start + 1 if step else end
        graph.arcs.push_back(Arc(node, node + 1, item, start, stop, False, 0, 0, 0, 0))
        start += step
    return 0


@cython.cfunc
def _finished(graph: Graph) -> Graph:
    graph.empty_weight = 0 if graph.arcs.empty() else INFINITY
    graph.index()
    return graph
