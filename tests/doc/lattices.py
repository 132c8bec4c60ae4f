"""Random item graphs and patterns, and the brute force that the kernels are held to."""

import re
import tempfile
from functools import cache
from math import inf
from pathlib import Path

from hypothesis import strategies as st

from sumo.doc.core.graph import ArcView
from sumo.doc.core.graph_builder import build
from sumo.doc.core.paths import settle
from sumo.doc.core.store import Store
from sumo.lang import compile_script
from sumo.wfst.labels.label import Symbol

LETTERS = "abc"


def lattice(arcs, store=None):
    """The graph of (tail, head, label, weight) arcs; node n is position n of its text."""
    end = max((head for _, head, _, _ in arcs), default=0)
    views = [ArcView(a, b, Symbol(label), weight, a, b) for a, b, label, weight in arcs]
    return build(store or Store(), "?" * end, 0, views, end)


def chain(text):
    return lattice([(n, n + 1, letter, 0) for n, letter in enumerate(text)])


@st.composite
def lattices(draw):
    size = draw(st.integers(1, 5))
    labels, weights = st.sampled_from(LETTERS), st.integers(-1, 3)
    arcs = [(n, n + 1, draw(labels), draw(weights)) for n in range(size)]
    for _ in range(draw(st.integers(0, 5))):
        tail = draw(st.integers(0, size - 1))
        arcs.append((tail, min(size, tail + draw(st.integers(1, 2))), draw(labels), draw(weights)))
    return lattice(arcs)


def every_path(graph):
    """Each full path, as its arcs and its weight."""
    graph = settle(graph)

    def onward(node):
        if node == graph.nodes - 1:
            yield []
        for arc in map(graph.arc, graph.leaving(node)):
            yield from ([arc, *rest] for rest in onward(arc.head))

    paths = [(path, sum(arc.weight for arc in path)) for path in onward(0) if path]
    return paths + [([], graph.empty_weight)] * (graph.empty_weight != inf)


def cheapest(pairs):
    best = {}
    for key, weight in pairs:
        best[key] = min(weight, best.get(key, inf))
    return best


def strings(graph, between=""):
    """The weighted set of a graph's label sequences."""
    return cheapest((between.join(a.symbol.label for a in p), w) for p, w in every_path(graph))


def patterns(edge=False):
    """Pairs of a Sumo pattern and the same as a regular expression, where `#` is the edge."""
    leaves = [(letter, letter) for letter in LETTERS] + [(".", "[^#]")] + [("#", "#")] * edge

    def compound(inner):
        pairs = st.tuples(inner, inner)
        return st.one_of(
            pairs.map(lambda p: (f"({p[0][0]} {p[1][0]})", f"(?:{p[0][1]}{p[1][1]})")),
            pairs.map(lambda p: (f"({p[0][0]} | {p[1][0]})", f"(?:{p[0][1]}|{p[1][1]})")),
            st.tuples(inner, st.sampled_from("+?")).map(
                lambda p: (f"({p[0][0]}){p[1]}", f"(?:{p[0][1]}){p[1]}")
            ),
        )

    return st.recursive(st.sampled_from(leaves), compound, max_leaves=3)


def solid(pattern):
    return not re.fullmatch(pattern[1], "")


@cache
def compiled(text):
    """The variables of a script."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rules.sumo")
        path.write_text(text, encoding="utf-8")
        return compile_script(path).scope
