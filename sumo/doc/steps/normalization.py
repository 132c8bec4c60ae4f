# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Unicode normalisation (NFC, NFD, NFKC or NFKD) of a single path of characters, with spans kept.

Most characters are stable: they are normal already, and cannot combine with the one before. Runs of
those are skipped, and only the stretches between them go through `unicodedata`. Each character of
the result keeps the span of the characters that it came from. The time is linear in the text, and a
graph that is normal already is returned as it is.
"""

import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.sumo.doc.core.graph import Arc, Graph
from cython.cimports.sumo.doc.core.store import Store
from cython.cimports.sumo.wfst.intern import Interner

from sumo.errors import ScriptError

# Unicode's stream-safe bound: reordering longer runs of marks takes quadratic time.
LONGEST_CLUSTER = cython.declare(cython.int, 32)
REMEMBERED_LABELS = cython.declare(cython.size_t, 1 << 16)
STABLE = cython.declare(cython.char, 1)
UNSTABLE = cython.declare(cython.char, 2)


def normalized(graph: Graph, form: Any) -> Graph:
    """Characters that change together share their span."""
    if not graph.linear:
        raise ScriptError("only a level with one path can be normalised", "Choose one with best().")
    store: Store = graph.store
    normalizer: Normalizer = store.get_or_make((Normalizer, form), Normalizer, (store, form))
    return normalizer.run(graph)


@cython.final
@cython.cclass
class Normalizer:
    """One normal form, bound to a store."""

    store: Store
    form: Any
    # By item: whether no neighbour can change it
    verdicts: vector[cython.char]
    # The stretches that were seen to be normal
    normal: Interner
    labels: vector[cython.int]

    def __init__(self, store: Store, form: Any) -> None:
        self.store = store
        self.form = form
        self.normal = Interner()

    @cython.cfunc
    def run(self, graph: Graph) -> Graph:
        result: Graph = None
        arcs: cython.pointer[Arc] = graph.arcs.data()
        count: cython.int = graph.arcs.size()
        copied: cython.int = 0
        at: cython.int = 0
        while at < count:
            at = self._next_doubtful(arcs, at, count)
            if at == count or self._is_stable(arcs[at].item):
                continue
            start: cython.int = max(at - 1, 0)
            while at < count and not self._is_stable(arcs[at].item):
                at += 1
            for low, high, normal in self._changes(arcs + start, at - start):
                if result is None:
                    result = graph.derived()
                    result.reserve(count)
                _copy(graph, copied, start + low, result)
                copied = start + high
                self._replace(graph, start + low, copied, normal, result)
        if result is None:
            return graph
        _copy(graph, copied, count, result)
        result.index()
        return result

    @cython.cfunc
    def _changes(self, arcs: cython.pointer[Arc], count: cython.int) -> list:
        self.labels.clear()
        i: cython.int
        for i in range(count):
            self.labels.push_back(self.store.label(arcs[i].item))
        if self.normal.find(self.labels.data(), count) >= 0:
            return []
        plan = _remembered_changes if count < LONGEST_CLUSTER else _changes
        changes = plan(tuple([self.store.text(label) for label in self.labels]), self.form)
        if not changes and self.normal.values.size() < REMEMBERED_LABELS:
            self.normal.add(self.labels.data(), count)
        return changes

    @cython.cfunc
    @cython.exceptval(check=False)
    def _next_doubtful(
        self, arcs: cython.pointer[Arc], first: cython.Py_ssize_t, last: cython.Py_ssize_t
    ) -> cython.int:
        """The first of some arcs that is not known to be stable, or `last`."""
        verdicts: cython.p_char = self.verdicts.data()
        known: cython.int = self.verdicts.size()
        while first < last and arcs[first].item < known and verdicts[arcs[first].item] == STABLE:
            first += 1
        return first

    @cython.cfunc
    @cython.inline
    def _is_stable(self, item: cython.int) -> cython.bint:
        if cython.cast(cython.size_t, item) >= self.verdicts.size() or not self.verdicts[item]:
            self._judge(item)
        return self.verdicts[item] == STABLE

    @cython.cfunc
    def _judge(self, item: cython.int) -> cython.int:
        self.verdicts.resize(max(self.verdicts.size(), cython.cast(cython.size_t, item + 1)))
        label = self.store.text(self.store.label(item))
        stable = unicodedata.is_normalized(self.form, label) and not may_combine(label[:1])
        verdict: cython.char = STABLE if stable else UNSTABLE
        self.verdicts[item] = verdict
        return 0

    @cython.cfunc
    def _replace(
        self, graph: Graph, low: cython.int, high: cython.int, normal: str, result: Graph
    ) -> cython.int:
        arc: Arc = graph.copy(low)
        arc.end, arc.count = graph.arcs[high - 1].end, high - low
        i: cython.int
        for i in range(low + 1, high):
            arc.weight += graph.arcs[i].weight
        for character in normal:
            arc.item = self.store.letter(ord(character))
            _append(arc, result)
            arc.weight, arc.gap = 0, False
        return 0


@cython.cfunc
def _append(arc: Arc, result: Graph) -> cython.int:
    arc.tail = result.arcs.size()
    arc.head = arc.tail + 1
    result.arcs.push_back(arc)
    return 0


@cython.cfunc
def _copy(graph: Graph, low: cython.int, high: cython.int, result: Graph) -> cython.int:
    i: cython.int
    for i in range(low, high):
        arc: cython.pointer[Arc] = result.take(graph, i)
        arc.head = result.arcs.size()
        arc.tail = arc.head - 1
    return 0


def may_combine(character: str) -> bool:
    """Only marks, and the letters of Hangul syllables, compose with what comes before."""
    jamo = "\u1100" <= character <= "\u11ff"
    return not character or jamo or unicodedata.category(character)[0] == "M"


def _changes(labels: tuple[str, ...], form: Any) -> list[tuple[int, int, str]]:
    """The slices of some labels that are not normal, and what each becomes."""
    changes = []
    for cluster in _clusters(labels, form):
        written = "".join(labels[cluster.start : cluster.stop])
        if (normal := unicodedata.normalize(form, written)) != written:
            changes.append((cluster.start, cluster.stop, normal))
    return changes


_remembered_changes = lru_cache(maxsize=4096)(_changes)


def _clusters(labels: tuple[str, ...], form: Any) -> Iterator[range]:
    """Runs that normalise independently of one another."""
    start = 0
    for at in range(1, len(labels)):
        label = labels[at]
        if at - start < LONGEST_CLUSTER and not label.isascii():
            before = "".join(labels[start:at])
            alone = unicodedata.normalize(form, label)
            apart = unicodedata.normalize(form, before) + alone
            if unicodedata.combining(alone[0]) or apart != unicodedata.normalize(
                form, before + label
            ):
                continue
        yield range(start, at)
        start = at
    yield range(start, len(labels))
