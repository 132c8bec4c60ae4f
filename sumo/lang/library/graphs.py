"""Built-ins that apply grammars to whole graphs and choose among their paths."""

from typing import Any

from sumo.doc import paths as choose
from sumo.doc.graph import Graph, Origin
from sumo.doc.identify import Identification
from sumo.doc.items import Item
from sumo.errors import ScriptError
from sumo.lang.functions import Site, builtin
from sumo.lang.grammars.stages import each_step
from sumo.lang.library.documents import graph_of
from sumo.lang.library.items import ItemPath
from sumo.lang.values import whole
from sumo.limits import exceeded, limit

SOURCE = "graph|level"


@builtin(SOURCE, "grammar", returns="graph")
def apply(source: Any, grammar: Any) -> Graph:
    return grammar(graph_of(source))


@builtin(SOURCE, "grammar", returns="graph")
def identify(source: Any, grammar: Any) -> Graph:
    return apply(source, grammar)


@builtin(SOURCE, "grammar", returns="graph")
def rewrite(source: Any, grammar: Any) -> Graph:
    graph = graph_of(source)
    key, bound = ("rewriting", grammar), graph.store.bound
    if key not in bound:
        bound[key] = rewriting(grammar)
    return bound[key](graph)


@builtin("grammar", returns="grammar")
def rewriting(grammar: Any) -> Any:
    def copying(step: Any) -> Any:
        return Identification(step.rules, True) if isinstance(step, Identification) else step

    return each_step(grammar, copying)


@builtin("grammar", returns="grammar")
def strict(grammar: Any) -> Any:
    from sumo.doc.constraints import Constraints

    def stricter(step: Any) -> Any:
        if isinstance(step, Constraints):
            return Constraints(step.rules, step.patterns, step.origin, True)
        return step

    return each_step(grammar, stricter)


@builtin("string", "string", returns="grammar", site=True)
def homographs(site: Site, attribute: str, into: str) -> Any:
    from sumo.doc.homographs import Homographs

    return Homographs(attribute, into, Origin("homographs", site.place))


@builtin(SOURCE, "string?", returns="graph")
def normalize(source: Any, form: str = "NFC") -> Graph:
    from sumo.doc.normalization import normalized

    if form not in ("NFC", "NFD", "NFKC", "NFKD"):
        raise ScriptError(f"there is no normal form {form!r}", "Choose NFC, NFD, NFKC or NFKD.")
    return normalized(graph_of(source), form)  # type: ignore[arg-type]


@builtin(SOURCE, "number?", returns="graph")
def best(source: Any, count: float | None = None) -> Graph:
    graph = graph_of(source)
    if count is None:
        return choose.best_path(graph)
    return choose.union(graph, choose.best_paths(graph, whole(count, "the number of paths")))


@builtin(SOURCE, "number?", returns="array path")
def paths(source: Any, count: float | None = None) -> list[ItemPath]:
    graph = graph_of(source)
    if count is None and (count := path_count(graph)) > limit("paths"):
        raise exceeded("paths", "listing this graph's paths", "Ask for the best few: paths(g, 10).")
    found = choose.best_paths(graph, whole(count, "the number of paths"))
    return [ItemPath(Item(path, arc) for arc in range(len(path))) for path in found]


@builtin(SOURCE, returns="number")
def path_count(source: Any) -> int:
    graph = graph_of(source)
    counts = [1] + [0] * (graph.nodes - 1)
    for arc in map(graph.arc, range(len(graph))):
        counts[arc.head] += counts[arc.tail]
    return counts[-1] + (graph.nodes > 1 and graph.empty_weight != float("inf"))


@builtin(SOURCE, "number", returns="graph")
def prune(source: Any, threshold: float) -> Graph:
    if threshold < 0:
        raise ScriptError("a threshold cannot be negative")
    return choose.prune(graph_of(source), threshold)


@builtin(SOURCE, returns="graph")
def forward(source: Any) -> Graph:
    return choose.longest_match(graph_of(source))


@builtin(SOURCE, returns="graph")
def backward(source: Any) -> Graph:
    return choose.longest_match(graph_of(source), backward=True)


@builtin(SOURCE, returns="graph")
def fewest(source: Any) -> Graph:
    return choose.fewest_items(graph_of(source))
