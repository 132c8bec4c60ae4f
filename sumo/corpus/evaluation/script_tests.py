"""Runs the `test` statements of a script."""

import warnings
from math import inf
from typing import Any

from sumo import wfst
from sumo.analyzer import Analyzer
from sumo.doc.core.graph import Graph, Origin
from sumo.doc.core.paths import best_path, settle
from sumo.doc.core.step import Application
from sumo.doc.core.store import Store
from sumo.doc.identify.apply import Identification
from sumo.doc.matching.flat_patterns import flatten
from sumo.doc.steps.constraints import Constraints
from sumo.errors import ScriptError, SumoWarning
from sumo.formats.input.readers import Chunk
from sumo.lang.grammars.compiler import automaton
from sumo.lang.interpreter.runtime import ScriptTest
from sumo.lang.syntax import tree
from sumo.lang.traps.vacuous_tests import vacuous_parts


def failure(analyzer: Analyzer, test: ScriptTest) -> ScriptError | None:
    """Why a test fails, or None if it passes. It warns of a `loses` test that cannot fail."""
    node = test.node
    store = Store()
    applications: list[Application] = []
    store.trace = applications
    document = analyzer.analyse(Chunk(node.text, 0, node.place), store)
    level = document.get(node.level) if node.level else analyzer.roles.word_level(document)
    if level is None:
        return ScriptError(f"there is no level {node.level!r}", "", node.place)
    pattern = automaton(node.pattern, test.scope, test.scope.pattern(node.pattern))
    origin = Origin("test", node.place)
    sought = Constraints([(origin, inf)], flatten([pattern, wfst.empty()]), origin)
    graph, best = settle(level.graph), best_path(level.graph)
    if node.verb == "gives":
        problem = "" if sought.matches(best) else "the best path does not have it"
    elif node.verb == "keeps":
        problem = "" if sought.matches(graph) else _why_lost(sought, applications)
    else:
        problem = _not_lost(test, sought, applications, graph)
        if not problem and node.rule is None:
            graphs = [graph, *(applied.after for applied in applications)]
            _warn_if_vacuous(analyzer, node, pattern, graphs, applications)
    hint = f"The best path is: {_shown(best)}"
    return ScriptError(f"{node.text!r}: {problem}", hint, node.pattern.place) if problem else None


def _warn_if_vacuous(
    analyzer: Analyzer,
    node: tree.Test,
    pattern: Any,
    graphs: list[Graph],
    applications: list[Application],
) -> None:
    """Compiling cannot see what every step makes, but this run has shown it for one text."""
    items = {g.arc(n).symbol for g in map(settle, graphs) for n in range(len(g))}
    steps = {applied.step for applied in applications if isinstance(applied.step, Identification)}
    written = {edge[2].label for s in steps for rule in s.rules.rules for edge in rule.template}
    for trap in vacuous_parts(node, not pattern.arc_count, items, written):
        if not any(known.startswith(f"{trap.place}:") for known in analyzer.program.warnings):
            warnings.warn(str(trap), SumoWarning, stacklevel=1)


def _filters(applications: list[Application]) -> list[tuple[Any, Graph, Graph]]:
    found = [applied for applied in applications if isinstance(applied.step, Constraints)]
    return [(applied.step, settle(applied.before), applied.after) for applied in found]


def _why_lost(sought: Any, applications: list[Application]) -> str:
    for step, before, after in _filters(applications):
        if (wanted := sought.matches(before)) and not sought.matches(after):
            arcs = {arc for match in wanted for arc in match.arcs}
            bans = [m for m in step.matches(before) if m.cost == inf and arcs.intersection(m.arcs)]
            names = sorted({match.origin.name for match in bans}) or [step.origin.name]
            return f"it is removed, by {' or '.join(names)}"
    return "no path has it"


def _not_lost(test: ScriptTest, sought: Any, applications: list[Application], graph: Graph) -> str:
    """Why a `loses` test fails. After a `forbid`, that rule must have matched the reading."""
    if test.node.rule is not None:
        costs = set()
        for step, before, _ in _filters(applications):
            arcs = {arc for match in sought.matches(before) for arc in match.arcs}
            own = (m for m in step.matches(before) if m.origin.name == test.node.rule)
            costs |= {match.cost for match in own if arcs.intersection(match.arcs)}
        if not costs:
            return f"the rule {test.node.rule} never meets that reading"
        if inf not in costs:
            return "the best path still has it" if sought.matches(best_path(graph)) else ""
    return "a path still has it" if sought.matches(graph) else ""


def _shown(path: Graph) -> str:
    return " ".join(str(path.arc(number).symbol) for number in range(len(path))) or "(none)"
