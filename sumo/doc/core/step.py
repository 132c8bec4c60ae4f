# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Steps: the steps that take a graph to a graph."""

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
    """A step never changes, and serves any number of stores.

    Subclasses define `run`, and `bind` if they have tables or caches in a store's numbering.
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
        tables = store.bound.get(self)
        if tables is None:
            tables = store.bound[self] = self.bind(store)
        return tables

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
        """Like `apply`, on a graph that nobody else holds, when there is no trace."""
        return self.apply(graph)


class Weighing(Step):
    """A step whose `bind` gives `Costs`."""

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
