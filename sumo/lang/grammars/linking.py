"""Linking rules: they add relations between a level and the next, and never an item."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sumo.doc.core.graph import Graph, Origin
from sumo.doc.core.paths import settle
from sumo.doc.core.relations import Relation
from sumo.doc.core.step import Step
from sumo.doc.document import Level
from sumo.doc.editing import relate
from sumo.doc.identify.apply import Identification
from sumo.doc.identify.rules import Match, Rule, Template
from sumo.doc.matching.lazy_dfa import Automaton
from sumo.errors import ScriptError
from sumo.lang.grammars.actions import Action
from sumo.lang.grammars.assembly import RuleSource, assemble, sources_of
from sumo.lang.grammars.captures import Bindings, CaptureMatcher, Shapes
from sumo.lang.interpreter.functions import blame
from sumo.lang.library.documents import level_of
from sumo.limits import exceeded, limit

Found = tuple[Match, Bindings]


def rules_of(step: Any) -> list[RuleSource]:
    """The rules of a step, if they can join others in a larger grammar."""
    if isinstance(step, Linking):
        return [RuleSource(rule) for rule in step.rules]
    return sources_of(step.rules) if isinstance(step, Identification) and not step.copies else []


def together(origin: Origin, sources: Sequence[RuleSource]) -> Any:
    """The step of some rules, which all link or all identify."""
    links = [source.rule for source in sources if isinstance(source.rule.finder, Linker)]
    if links and len(links) < len(sources):
        hint = "Put them in two grammars, and apply one after the other."
        message = "a linking rule cannot stand among identification rules"
        raise ScriptError(message, hint, links[0].origin.place)
    return Linking(tuple(links), origin) if links else assemble(origin, sources)


class Recorder(NamedTuple):
    """The action of one side of a rule: it notes each match, and writes nothing."""

    shapes: Shapes

    def __call__(self, match: Match) -> list[Template]:
        matcher, found = match.graph.store.bound[id(self)]
        for known in matcher.bindings(match) if match.arcs else ():
            key = *match.arcs, *((name, *captured.arcs) for name, captured in known.items())
            found.setdefault(key, (match, known))
        return []


def _matches(side: Any, graph: Graph) -> list[Found]:
    recorder, store = side.rules.rules[0].action, graph.store
    found: dict[Any, Found] = {}
    store.bound[id(recorder)] = (
        CaptureMatcher(recorder.shapes, Automaton(recorder.shapes.leaves, store)),
        found,
    )
    try:
        side.run(graph)
    finally:
        del store.bound[id(recorder)]
    return list(found.values())


class Linker(NamedTuple):
    """A linking rule: the steps that find its two sides, and its conditions and actions."""

    lower: Any
    upper: Any
    test: Action

    def candidates(self, lower: Graph, upper: Graph) -> Iterator[tuple[Found, list[Found]]]:
        """Each lower match, with the upper ones where a variable of both sides is spelled alike."""
        below, above = (side.rules.rules[0].action.shapes.names for side in self[:2])
        shared = [name for name in below if name in above]

        def spelled(known: Bindings) -> tuple[str, ...]:
            return tuple("".join(known[name].labels()) for name in shared if name in known)

        uppers: dict[tuple[str, ...], list[Found]] = {}
        for found in _matches(self.upper, upper):
            uppers.setdefault(spelled(found[1]), []).append(found)
        for found in _matches(self.lower, lower):
            yield found, uppers.get(spelled(found[1]), [])


class Linking(Step):
    """Links a level to the one above, or the top level to the one below, and gives the upper graph.

    Unlike other steps it changes the document, since relations belong to neither graph alone.
    """

    def __init__(self, rules: tuple[Rule, ...], origin: Origin) -> None:
        self.rules = rules
        self.origin = origin

    def run(self, graph: Graph) -> Graph:
        lower, upper = self._levels(graph)
        lower.graph, upper.graph = settle(lower.graph), settle(upper.graph)
        ties = list(upper.relations())
        fired: dict[int, set[int]] = {}
        for number, rule in enumerate(self.rules):
            try:
                for node, found in _fire(rule, lower.graph, upper.graph, fired).items():
                    fired.setdefault(node, set()).add(number)
                    ties += found
            except Exception as error:
                blame(error, "this rule", rule.origin.place)  # type: ignore[arg-type]
        relate(upper, ties)
        return upper.graph

    def _levels(self, graph: Graph) -> tuple[Level, Level]:
        level = level_of(graph)
        if level is not None and level.above is not None:
            return level, level.above
        if level is not None and level.below is not None:
            return level.below, level
        hint = "Give the document both levels, then write apply(S.level[1], links)."
        message = f"{self.origin.name} has linking rules, which need two levels of a document"
        raise ScriptError(message, hint)

    def state(self) -> dict[str, Any]:
        return {"rules": self.rules, "origin": self.origin}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Linking":
        return cls(**state)


def _fire(
    rule: Any, lower: Graph, upper: Graph, fired: dict[int, set[int]]
) -> dict[int, list[Relation]]:
    """A rule's relations from each lower node. `fired` has the rules that linked there before."""
    made: dict[int, list[tuple[int, Relation]]] = {}
    budget = limit("matches")
    for (match, known), uppers in rule.finder.candidates(lower, upper):
        node, reach = match.ends[0], lower.arc(match.arcs[-1]).end
        if any(low <= n < high for n in fired.get(node, ()) for low, high in rule.blockers):
            continue
        if (budget := budget - len(uppers)) < 0:
            raise exceeded("matches", f"rule {rule.origin.name}", "Link smaller chunks.")
        for above, more in uppers:
            if rule.finder.test.output(match._replace(entry=None), more | known) is not None:
                relation = Relation(tuple(above.arcs), tuple(match.arcs))
                made.setdefault(node, []).append((reach, relation))
    choose: Any = {"longest": max, "shortest": min}.get(rule.strategy)
    return {
        node: [tie for reach, tie in found if not choose or reach == choose(found)[0]]
        for node, found in made.items()
    }
