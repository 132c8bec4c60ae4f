# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Stages: the steps that take a graph to a graph."""

from collections.abc import Iterable
from time import perf_counter
from typing import Any, NamedTuple

import cython
from cython.cimports.cpython.ref import Py_REFCNT
from cython.cimports.sumo.doc.graph import Graph
from cython.cimports.sumo.doc.paths import weigh
from cython.cimports.sumo.doc.store import Store


class Step(NamedTuple):
    """One run of a stage. A store's `trace` lists it after the steps that ran inside it."""

    stage: Any
    before: Any
    after: Any
    seconds: float
    started: float


class Stage:
    """A stage never changes, and serves any number of stores.

    Subclasses define `run`, and `bind` if they have tables or caches in a store's numbering.
    """

    def __call__(self, graph: Graph) -> Graph:
        if graph is None:
            raise TypeError("a stage needs a graph")
        return self.apply(graph)

    def run(self, graph: Graph) -> Graph:
        raise NotImplementedError

    def bind(self, store: Store) -> Any:
        raise NotImplementedError

    def bound(self, store: Store) -> Any:
        """What `bind` gives for this store, made once."""
        tables = store.bound.get(self)
        if tables is None:
            tables = store.bound[self] = self.bind(store)
        return tables

    def apply(self, graph: Graph) -> Graph:
        if graph.store.trace is None:
            return self.run(graph)
        started = perf_counter()
        result: Graph = self.run(graph)
        graph.store.trace.append(Step(self, graph, result, perf_counter() - started, started))
        return result

    def consume(self, graph: Graph) -> Graph:
        """Like `apply`, on a graph that nobody else holds, when there is no trace."""
        return self.apply(graph)


class Weighing(Stage):
    """A stage whose `bind` gives `Costs`."""

    def run(self, graph: Graph) -> Graph:
        return weigh(graph, self.bound(graph.store), False)

    def consume(self, graph: Graph) -> Graph:
        return weigh(graph, self.bound(graph.store), True)


class Sequence(Stage):
    """Stages one after another. The levels between them are dropped."""

    def __init__(self, stages: Iterable[Stage], origin: Any = None) -> None:
        self.stages = tuple(stages)
        self.origin = origin

    def run(self, graph: Graph) -> Graph:
        result: Graph = graph
        stage: Stage
        for stage in self.stages:
            spare: cython.bint = Py_REFCNT(result) == 1 and graph.store.trace is None
            result = stage.consume(result) if spare else stage.apply(result)
        if result.below is not graph.below:
            result.below = graph
        return result

    def state(self) -> dict[str, Any]:
        return {"stages": self.stages, "origin": self.origin}

    @staticmethod
    def from_state(state: dict[str, Any]) -> Stage:
        return Sequence(state["stages"], state["origin"])
