"""Rules and grammars as values. A rule is a grammar of one rule."""

from typing import Any

from sumo.doc.core.graph import Origin
from sumo.lang.interpreter.functions import Site, builtin
from sumo.lang.interpreter.registry import load
from sumo.lang.interpreter.types import Field, Members
from sumo.lang.syntax import tree

_GRAMMARS = "sumo.lang.grammars"
TRANSDUCER_OF = "sumo.lang.grammars.as_transducer.cascade:transducer_of"


def _sources(step: Any) -> list[Any]:
    return load(f"{_GRAMMARS}.linking:rules_of")(step)


def _rules(step: Any) -> list[Any]:
    """Each rule alone. Those of a sequence are its steps."""
    together = load(f"{_GRAMMARS}.linking:together")
    alone = [s._replace(rule=s.rule._replace(blockers=())) for s in _sources(step)]
    return [together(s.rule.origin, [s]) for s in alone] or list(getattr(step, "steps", [step]))


def _left(step: Any) -> Any:
    sources = _sources(step)
    return sources[0].left if len(sources) == 1 else None


GRAMMAR = Members(
    {
        "name": Field("string", lambda step: step.origin and step.origin.name),
        "rules": Field("array grammar", _rules),
        "left": Field("wfst", _left),
    },
    pattern=lambda step: load(TRANSDUCER_OF)(step),
    text=lambda step: f"<grammar {step.origin.name}>" if step.origin else "<grammar>",
)


def _compiled(site: Site, name: str, body: tree.Node, values: list[Any]) -> Any:
    scope = site.runtime.child({str(number): value for number, value in enumerate(values)})
    node = tree.Grammar(name, body, place=site.place)
    return load(f"{_GRAMMARS}.compiler:compile_grammar")(node, scope)


@builtin("any", "any", "any?", "any?", returns="grammar", site=True)
def rule(site: Site, left: Any, right: Any, before: Any = None, after: Any = None) -> Any:
    """The rule `$left -> $right || $before _ $after`, as a grammar."""
    values, place = [left, right, before, after], site.place
    a, b, c, d = (tree.Variable(str(number), place=place) for number in range(4))
    context = tree.Context(None if before is None else c, None if after is None else d, place=place)
    node = tree.Rule("", a, "->", False, "all", b, (context,), (), (), place=place)
    return _compiled(site, "rule", node, values)


@builtin("grammar|array grammar...", returns="grammar", site=True)
def grammar(site: Site, *parts: Any) -> Any:
    """A grammar that applies these rules and grammars in parallel."""
    values = [x for part in parts for x in (part if isinstance(part, list) else [part]) if x]
    names = (tree.Name(str(number), place=site.place) for number in range(len(values)))
    body = tree.Parallel(
        tuple(tree.Reference(n, place=site.place) for n in names), place=site.place
    )
    return _compiled(site, "grammar", body, values)


@builtin("grammar", "grammar", returns="grammar", site=True)
def add(site: Site, whole: Any, more: Any) -> Any:
    """A grammar with more rules, in parallel with those that it had."""
    result = grammar(site, whole, more)
    result.origin = Origin(whole.origin.name if whole.origin else "grammar", site.place)
    return result
