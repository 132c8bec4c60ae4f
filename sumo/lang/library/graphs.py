# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Built-ins that apply grammars to whole graphs and choose among their paths.

They hand their work on to the steps and to `doc/core/paths.py`, and are compiled only because
`main` calls them for every chunk.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import cython
from cython.cimports.sumo.doc.core.graph import Graph
from cython.cimports.sumo.doc.core.step import Step

from sumo.doc.core import paths as choose
from sumo.doc.core.graph import Origin
from sumo.doc.identify.apply import Identification
from sumo.doc.identify.rules import ValueOf
from sumo.doc.items import Item
from sumo.doc.steps.line_notes import with_lines
from sumo.doc.steps.normalization import normalized
from sumo.errors import ScriptError
from sumo.lang.grammars.step_values import FunctionStep, each_step
from sumo.lang.interpreter.functions import Site, builtin
from sumo.lang.interpreter.values import whole
from sumo.lang.library.documents import graph_of
from sumo.lang.library.item_members import ItemPath
from sumo.limits import exceeded, limit

SOURCE = "graph|level"


@cython.cfunc
def _graph(source: Any) -> Graph:
    return source if isinstance(source, Graph) else graph_of(source)


@cython.cfunc
def _step(site: Any, name: str, source: Any, run: Callable[[Graph], Graph]) -> Graph:
    """Run a function of a graph so that a trace records it, as it does a grammar."""
    graph: Graph = _graph(source)
    if graph.store.trace is None:
        return run(graph)
    return FunctionStep(run, Origin(name, site.place))(graph)


@builtin(SOURCE, "grammar", returns="graph")
def apply(source: Any, grammar: Any) -> Graph:
    """The new level that a grammar builds from a graph. It holds only what the rules write."""
    step: Step = grammar
    return step.apply(_graph(source))


@builtin(SOURCE, "grammar", returns="graph")
def identify(source: Any, grammar: Any) -> Graph:
    """Another name for `apply`."""
    return apply(source, grammar)


@builtin(SOURCE, "grammar", returns="graph")
def rewrite(source: Any, grammar: Any) -> Graph:
    """The graph with each match of a grammar replaced, and the other items copied."""
    graph: Graph = _graph(source)
    return graph.store.get_or_make(("rewriting", grammar), rewriting, (grammar,))(graph)


@builtin("grammar", returns="grammar")
def rewriting(grammar: Any) -> Any:
    """A step that runs a grammar as `rewrite` does, copying the items that no rule matches."""

    def copying(step: Any) -> Any:
        return Identification(step.rules, True) if isinstance(step, Identification) else step

    return each_step(grammar, copying)


@builtin("grammar", returns="grammar")
def strict(grammar: Any) -> Any:
    """The same constraints, but leaving no path when every path breaks a negative rule."""
    from sumo.doc.steps.constraints import Constraints

    def stricter(step: Any) -> Any:
        if isinstance(step, Constraints):
            return Constraints(step.rules, step.patterns, step.origin, True)
        return step

    return each_step(grammar, stricter)


@builtin("string", "wfst?", returns="copied")
def value_of(attribute: str, transducer: Any = None) -> ValueOf:
    """On a right side, the value of an attribute of the first item matched, perhaps rewritten."""
    return ValueOf(attribute, transducer)


@builtin("string", "string", returns="grammar", site=True)
def homographs(site: Site, attribute: str, into: str) -> Any:
    """A step that gathers an attribute's values from all items of a span into a second one."""
    from sumo.doc.steps.homographs import Homographs

    return Homographs(attribute, into, Origin("homographs", site.place))


@builtin("wfst", "array string?", returns="grammar", site=True)
def attaching(site: Site, prefixes: Any, joined: Iterable[str] = ()) -> Any:
    """A step that joins each prefix and the next item into one, with that item's attributes."""
    from sumo.doc.matching.flat_patterns import flatten
    from sumo.doc.steps.attachment import Attachment

    return Attachment(flatten([prefixes]), joined, Origin("attaching", site.place))


@builtin("struct", returns="grammar", site=True)
def echoes(site: Site, sources: Mapping[str, Any]) -> Any:
    """A step that marks the items that repeat an earlier one. Each field pairs the attribute to
    set with a pattern for the earlier item.
    """
    from sumo.doc.matching.flat_patterns import flatten
    from sumo.doc.steps.echoes import Echoes
    from sumo.lang.interpreter.types import type_name

    for name, source in sources.items():
        if type_name(source) != "wfst":
            hint = "Write echoes({person = regex(.@type=PER)})."
            raise ScriptError(f"the field {name} must be a pattern of one item", hint)
    return Echoes(flatten(list(sources.values())), tuple(sources), Origin("echoes", site.place))


@builtin(SOURCE, "string?", returns="graph", site=True)
def normalize(site: Site, source: Any, form: Any = "NFC") -> Graph:
    """A level of characters in a Unicode normal form, NFC by default, with its spans kept."""
    if form not in ("NFC", "NFD", "NFKC", "NFKD"):
        raise ScriptError(f"there is no normal form {form!r}", "Choose NFC, NFD, NFKC or NFKD.")
    return _step(site, "normalize", source, lambda graph: normalized(graph, form))


@builtin(SOURCE, "number?", returns="graph", site=True)
def best(site: Site, source: Any, count: float | None = None) -> Graph:
    """The graph of the cheapest path, or of the given number of cheapest paths."""
    if count is None:
        return _step(site, "best", source, choose.best_path)
    most = whole(count, "the number of paths")
    return _step(site, "best", source, lambda g: choose.union(g, choose.best_paths(g, most)))


@builtin(SOURCE, returns="graph", site=True)
def lines(site: Site, source: Any) -> Graph:
    """The best path, with attributes that say where each line starts and how wide it is."""
    return _step(site, "lines", source, with_lines)


@builtin(SOURCE, "number?", returns="array path")
def paths(source: Any, count: float | None = None) -> list[ItemPath]:
    """All the paths of a graph, or the given number of them, cheapest first."""
    graph = graph_of(source)
    if count is None and (count := path_count(graph)) > limit("paths"):
        raise exceeded("paths", "listing this graph's paths", "Ask for the best few: paths(g, 10).")
    found = choose.best_paths(graph, whole(count, "the number of paths"))
    return [ItemPath(Item(path, arc) for arc in range(len(path))) for path in found]


@builtin(SOURCE, returns="number")
def path_count(source: Any) -> int:
    """The number of paths of a graph."""
    graph = graph_of(source)
    counts = [1] + [0] * (graph.nodes - 1)
    for arc in map(graph.arc, range(len(graph))):
        counts[arc.head] += counts[arc.tail]
    return counts[-1] + (graph.nodes > 1 and graph.empty_weight != float("inf"))


@builtin(SOURCE, "number", returns="graph", site=True)
def prune(site: Site, source: Any, threshold: float) -> Graph:
    """The items on the paths that cost at most so much more than the best."""
    if threshold < 0:
        raise ScriptError("a threshold cannot be negative")
    return _step(site, "prune", source, lambda graph: choose.prune(graph, threshold))


@builtin(SOURCE, returns="graph", site=True)
def forward(site: Site, source: Any) -> Graph:
    """The paths that always take the longest item, reading from the left."""
    return _step(site, "forward", source, choose.longest_match)


@builtin(SOURCE, returns="graph", site=True)
def backward(site: Site, source: Any) -> Graph:
    """The paths that always take the longest item, reading from the right."""
    return _step(site, "backward", source, lambda graph: choose.longest_match(graph, backward=True))


@builtin(SOURCE, returns="graph", site=True)
def fewest(site: Site, source: Any) -> Graph:
    """The paths that have the fewest items."""
    return _step(site, "fewest", source, choose.fewest_items)
