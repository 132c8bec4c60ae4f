"""How graphs, levels and documents print, and what `eq` compares in them."""

from collections.abc import Iterable
from typing import Any

from sumo.lang.interpreter.values import text
from sumo.lang.library.documents import graph_of
from sumo.lang.library.graphs import path_count, paths

MOST_SHOWN = 20
"""A graph with more paths prints only its size."""


def alternatives(found: Iterable[tuple[str, float]], one: float = 0) -> str:
    """Paths and their weights, as a pattern would give them."""
    shown = []
    for path, weight in found:
        grouped = f"({path})" if " " in path else path or "0"
        shown.append(path or "0" if weight == one else f"{grouped}/{text(weight)}")
    return " | ".join(shown) or "no path"


def graph(source: Any) -> str:
    found = graph_of(source)
    if (count := path_count(found)) > MOST_SHOWN:
        many = count if count < 10**15 else "over 10^15"
        return f"{found.nodes} nodes, {len(found)} items, {many} paths"
    weighed = (
        (str(path), sum(item.weight for item in path) if path else found.empty_weight)
        for path in paths(found)
    )
    return alternatives(weighed)


def level(shown: Any) -> str:
    return f"{shown.name}: {graph(shown)}"


def document(shown: Any) -> str:
    return "\n".join(map(level, shown.levels))


def labels(source: Any) -> list[list[str]]:
    return sorted(map(list, {tuple(item.label for item in path) for path in paths(source)}))
