"""Runs a rule's conditions and actions, at the matches that the kernel finds."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from sumo.doc.core.graph import ArcView
from sumo.doc.core.graph_builder import build
from sumo.doc.identify.rules import Match, Template
from sumo.doc.items import Item
from sumo.doc.matching.lazy_dfa import Automaton
from sumo.lang.grammars.captures import Bindings, CaptureMatcher, Shapes
from sumo.lang.grammars.templates import WHOLE, template
from sumo.lang.interpreter.functions import blame
from sumo.lang.interpreter.scope import Code, Scope
from sumo.lang.library.item_members import ItemPath
from sumo.lang.syntax import tree
from sumo.wfst.labels.label import Symbol


class Action:
    """`code` is the right side, then `conditions` conditions, then the actions.

    With `fixed`, the right side is that template whatever the match.
    """

    def __init__(self, code: Code, conditions: int, shapes: Shapes, fixed: Template | None) -> None:
        self.code = code
        self.conditions = conditions
        self.shapes = shapes
        self.fixed = fixed

    def _matcher(self, store: Any) -> CaptureMatcher:
        return CaptureMatcher(self.shapes, Automaton(self.shapes.leaves, store))

    def __call__(self, match: Match) -> list[Template]:
        try:
            store = match.graph.store
            matcher = store.get_or_make(self, self._matcher, (store,))
            outputs = (self.output(match, known) for known in matcher.bindings(match))
            return [output for output in outputs if output]
        except Exception as error:
            blame(error, "this rule", self.code.nodes[0].place)

    @cached_property
    def _steps(self) -> list[Callable[[Scope], Any]]:
        """Conditions come first, unless they read what an action computes."""
        conditions = self.code.nodes[1 : 1 + self.conditions]
        actions = self.code.nodes[1 + self.conditions :]
        read = tree.names_in(*conditions)
        early = max((n + 1 for n, a in enumerate(actions) if _computes(a) in read), default=0)

        def run(statements: tuple[tree.Node, ...]) -> Callable[[Scope], bool]:
            return lambda scope: scope.execute(statements) or True  # type: ignore[func-returns-value]

        return [run(actions[:early]), lambda scope: scope.holds(conditions), run(actions[early:])]

    def output(self, match: Match, known: Bindings) -> Template | None:
        scope = self.code.scope.child(dict.fromkeys(self.shapes.names))
        slices: dict[str, Any] = {}
        for name, (graph, arcs, within, single, _) in known.items():
            items = [Item(graph, arc) for arc in arcs]
            scope[name] = (items[0] if items else None) if single else ItemPath(items)
            if within is not None:
                slices[name] = within
        if match.entry is not None and (name := self.shapes.left[1]):
            scope[name], slices[name] = _entry(match, match.entry), WHOLE
        if not all(step(scope) for step in self._steps):
            return None
        if self.fixed is not None:
            return self.fixed
        return template(self.code.nodes[0], scope, slices, match)

    def state(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("code", "conditions", "shapes", "fixed")}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Action":
        return cls(**state)


def _computes(action: tree.Node) -> str | None:
    """The variable that an action sets afresh. `n = n + 1` is a side effect instead."""
    match action:
        case tree.Define(name, value) | tree.Assign(tree.Name(name), value):
            return None if name in tree.names_in(value) else name
    return None


def _entry(match: Match, entry: Symbol) -> Item:
    graph = match.graph
    start, end = graph.arc(match.arcs[0]).start, graph.arc(match.arcs[-1]).end
    arcs = [ArcView(0, 1, entry, 0.0, start, end)]
    return Item(build(graph.store, graph.text, graph.offset, arcs, 1, graph, [match.arcs]), 0)
