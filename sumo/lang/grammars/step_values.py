# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Turns a value that a grammar names, such as a function or a transducer, into a step.

It has no algorithm of its own. It is compiled because a function such as `best` may run as a step
for every chunk.
"""

from collections.abc import Callable
from typing import Any

import cython
from cython.cimports.sumo.doc.core.graph import Graph
from cython.cimports.sumo.doc.core.step import Sequence, Step

from sumo.doc.core.graph import Origin
from sumo.errors import Place, ScriptError
from sumo.lang.interpreter.fast_nodes import call_of
from sumo.lang.interpreter.registry import load
from sumo.lang.interpreter.types import describe, type_name


@cython.cclass
class FunctionStep(Step):
    """A function from graph to graph, such as `best`."""

    function = cython.declare(object, visibility="readonly")
    _call: Any

    def __init__(self, function: Any, origin: Origin) -> None:
        self.function = function
        self.origin = origin
        self._call = call_of(function)

    @cython.ccall
    def run(self, graph: Graph) -> Graph:
        result = self._call(graph)
        if not isinstance(result, Graph) or cython.cast(Graph, result).store is not graph.store:
            message = f"{self.origin.name} must give a graph, not {describe(result)}"
            raise ScriptError(message, "It is a step of a grammar.", self.origin.place)
        return result

    def state(self) -> dict[str, Any]:
        return {"function": self.function, "origin": self.origin}

    @staticmethod
    def from_state(state: dict[str, Any]) -> Step:
        return FunctionStep(**state)


def as_step(value: Any, place: Place) -> Any:
    if isinstance(value, Step):
        return value
    if type_name(value) == "function":
        return FunctionStep(value, Origin(value.name, place))
    if type_name(value) == "wfst":
        transduction = load("sumo.doc.structures.transduction:Transduction")
        return transduction(value, Origin("the transducer", place))
    if type_name(value) == "sumo":
        return load("sumo.lang.grammars.extraction:extracted")(value, -1, place)
    hint = "A lexicon needs a rule: $words -> ..."
    raise ScriptError(f"a grammar is needed here, not {describe(value)}", hint, place)


def each_step(step: Any, change: Callable[[Any], Any]) -> Any:
    """A step, or each step of a sequence, changed."""
    if isinstance(step, Sequence):
        return Sequence([each_step(part, change) for part in step.steps], step.origin)
    return change(step)
