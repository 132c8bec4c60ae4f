# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Steps: functions from a graph to a graph, such as grammars, constraints and models.

This module has their base classes and no algorithm of its own. It is compiled so that kernels can
call one another's steps without going through Python. A step leaves its input unchanged, unless
nothing else refers to that graph.
"""

from collections.abc import Iterable
from time import perf_counter
from typing import Any, NamedTuple

import cython
from cython.cimports.cpython.ref import Py_REFCNT
from cython.cimports.sumo.doc.core.graph import Graph
from cython.cimports.sumo.doc.core.paths import weigh
from cython.cimports.sumo.doc.core.store import Store


class Application(NamedTuple):
    """One run of a step. A store's `trace` lists it after the steps that ran inside it."""

    step: Any
    before: Any
    after: Any
    seconds: float
    started: float


class Step:
    """A step never changes once made, so it can serve any number of stores and threads.

    Subclasses define `run`. One that needs tables or caches in a store's numbering also defines
    `bind` to make them, and gets them with `bound`.
    """

    def __call__(self, graph: Graph) -> Graph:
        if graph is None:
            raise TypeError("a step needs a graph")
        return self.apply(graph)

    def run(self, graph: Graph) -> Graph:
        raise NotImplementedError

    def bind(self, store: Store) -> Any:
        raise NotImplementedError

    def bound(self, store: Store) -> Any:
        """What `bind` gives for this store, made once."""
        kept = store.bound.get(self)
        return store.get_or_make(self, self.bind, (store,)) if kept is None else kept

    def apply(self, graph: Graph) -> Graph:
        if graph.store.trace is None:
            return self.run(graph)
        started = perf_counter()
        result: Graph = self.run(graph)
        graph.store.trace.append(
            Application(self, graph, result, perf_counter() - started, started)
        )
        return result

    def consume(self, graph: Graph) -> Graph:
        """Like `apply`, but it may change the graph, which nobody else holds.

        A `Sequence` calls this on the graphs that only pass from one of its steps to the next,
        unless a trace is being kept.
        """
        return self.apply(graph)


class Weighing(Step):
    """A step that only adds costs to a graph. Its `bind` returns a `Costs`."""

    def run(self, graph: Graph) -> Graph:
        return weigh(graph, self.bound(graph.store), False)

    def consume(self, graph: Graph) -> Graph:
        return weigh(graph, self.bound(graph.store), True)


class Sequence(Step):
    """Steps one after another. The levels between them are dropped."""

    def __init__(self, steps: Iterable[Step], origin: Any = None) -> None:
        self.steps = tuple(steps)
        self.origin = origin

    def run(self, graph: Graph) -> Graph:
        result: Graph = graph
        step: Step
        for step in self.steps:
            spare: cython.bint = Py_REFCNT(result) == 1 and graph.store.trace is None
            result = step.consume(result) if spare else step.apply(result)
        if result.below is not graph.below:
            result.below = graph
        return result

    def state(self) -> dict[str, Any]:
        return {"stages": self.steps, "origin": self.origin}

    @staticmethod
    def from_state(state: dict[str, Any]) -> Step:
        return Sequence(state["stages"], state["origin"])
