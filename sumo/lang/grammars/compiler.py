"""Compiles a `grammar` block: rules in parallel, by priority and in sequence."""

from functools import partial
from typing import Any

from sumo import wfst
from sumo.doc.core.graph import Origin
from sumo.doc.core.step import Sequence
from sumo.doc.identify.apply import Identification
from sumo.doc.identify.rules import Rule
from sumo.doc.lexicon.lexicon import Lexicon
from sumo.doc.lexicon.lookup import Lookup
from sumo.doc.lexicon.transducer_lexicon import TransducerLexicon
from sumo.errors import ScriptError
from sumo.formats.transducers.tag_tables import as_lexicon
from sumo.lang.grammars import linking, shapes
from sumo.lang.grammars.actions import Action
from sumo.lang.grammars.assembly import RuleSource, assemble, combined
from sumo.lang.grammars.linking import rules_of, together
from sumo.lang.grammars.nested_steps import nested
from sumo.lang.grammars.step_values import as_step
from sumo.lang.grammars.templates import WHOLE, NeedsMatch, template
from sumo.lang.interpreter.functions import blame
from sumo.lang.interpreter.patterns import as_machine
from sumo.lang.interpreter.scope import Code, Scope
from sumo.lang.syntax import tree
from sumo.wfst.labels.label import EDGE, MATCHED


def compile_grammar(node: tree.Grammar, scope: Scope) -> Any:
    return _GrammarCompiler(node.name, scope).step(node.body)


class _GrammarCompiler:
    def __init__(self, name: str, scope: Scope) -> None:
        self.name = name
        self.scope = scope
        # Many rules have the same context, and the fast engine should follow it only once.
        self.contexts: dict[tree.Node, Any] = {}

    def step(self, node: tree.Node) -> Any:
        origin = Origin(self.name, node.place)
        try:
            match node:
                case tree.Sequence(parts):
                    steps = [self.step(part) for part in parts]
                    if all(isinstance(step, linking.Linking) for step in steps):
                        return together(origin, combined(map(rules_of, steps), False))
                    return Sequence(steps, origin)
                case tree.Reference(expression):
                    return as_step(self.scope.evaluate(expression), node.place)
            return together(origin, self.sources(node))
        except Exception as error:
            blame(error, f"the grammar {self.name}", node.place)

    def sources(self, node: tree.Node) -> list[RuleSource]:
        match node:
            case tree.Priority(parts) | tree.Parallel(parts):
                return combined(map(self.sources, parts), isinstance(node, tree.Priority))
            case tree.Rule():
                try:
                    return [self.rule(node)]
                except Exception as error:
                    blame(error, "this rule", node.place)
        step = self.step(node)
        return rules_of(step) or [nested(step, Origin(self.name, node.place))]

    def rule(self, node: tree.Rule) -> RuleSource:
        if node.arrow in ("<->", "<=>"):
            return self.link(node)
        node, captures, source = self.matching(node)
        actions = _run_at_match(node.actions, captures)
        fixed = self.fixed_output(node, captures, actions)
        checked = actions or node.conditions or shapes.needs_checking(_sides(node), captures)
        if fixed is not None and not checked:
            return source._replace(rule=source.rule._replace(template=fixed))
        shape = shapes.compile_shapes(node, captures, self.scope, source.left is None)
        right = node.right if fixed is None else tree.Epsilon(place=node.place)
        code = Code([right, *node.conditions, *actions], self.scope)
        action = Action(code, len(node.conditions), shape, fixed)
        return source._replace(rule=source.rule._replace(action=action), depths=shape.depths)

    def link(self, node: tree.Rule) -> RuleSource:
        """Each side is matched on its own level, as the left side of a rule is."""
        steps = []
        names: shapes.Captures = {}
        for side in node, node.replace(left=node.right, contexts=()):
            side, captures, source = self.matching(side)
            shape = shapes.compile_shapes(side, captures, self.scope, source.left is None)
            recorder: Any = linking.Recorder(shape)
            rule = source.rule._replace(action=recorder, strategy="all")
            found = assemble(rule.origin, [source._replace(rule=rule, depths=shape.depths)])
            steps.append(Identification(found.rules, True))
            names |= captures
        nodes = [
            tree.Epsilon(place=node.place),
            *node.conditions,
            *_run_at_match(node.actions, names),
        ]
        shape = shape._replace(names=tuple(names))
        test = Action(Code(nodes, self.scope), len(node.conditions), shape, ())
        origin = Origin(node.name or self.name, node.place)
        return RuleSource(Rule(origin, strategy=node.strategy, finder=linking.Linker(*steps, test)))  # type: ignore[arg-type, call-arg]

    def matching(self, node: tree.Rule) -> tuple[tree.Rule, shapes.Captures, RuleSource]:
        """A rule with its structures written as ties, its captures, and what it matches."""
        captures = shapes.captures_of(node, _sides(node))
        tied = partial(shapes.with_structures, captures=captures, scope=self.scope)
        captures = {name: tied(pattern) for name, pattern in captures.items()}
        node = node.replace(left=tied(node.left), contexts=tuple(map(tied, node.contexts)))
        left, lookup = self.left_side(shapes.erased(node.left, captures))
        contexts = tuple(
            (self.context(c.left, captures), self.context(c.right, captures)) for c in node.contexts
        )
        name = node.name or (lookup and lookup.lexicon.name) or self.name
        rule = Rule(
            Origin(name, node.place), strategy=node.strategy, optional=node.optional, lookup=lookup
        )
        return node, captures, RuleSource(rule, left, contexts or ((None, None),))

    def left_side(self, node: tree.Node) -> tuple[Any, Lookup | None]:
        if isinstance(value := self.scope.pattern(node), Lexicon | TransducerLexicon | Lookup):
            return None, value if isinstance(value, Lookup) else Lookup(value)
        if isinstance(value, wfst.Machine) and (lexicon := as_lexicon(value, node.place)):
            return None, Lookup(lexicon)
        machine = automaton(node, self.scope, value)
        if any(label.marks & EDGE.marks for label in machine.labels):
            hint = "Put it in a context: A -> B || # _"
            raise ScriptError("'#' is no item, so a rule cannot match it", hint, node.place)
        return machine, None

    def context(self, node: tree.Node | None, captures: dict[str, tree.Node]) -> Any:
        if node is None:
            return None
        node = shapes.erased(node, captures)
        if node not in self.contexts:
            self.contexts[node] = automaton(node, self.scope, self.scope.pattern(node))
        return self.contexts[node]

    def fixed_output(
        self, node: tree.Rule, captures: dict[str, tree.Node], actions: list[tree.Node]
    ) -> Any:
        """The rule's template, if it is the same for every match."""
        whole = {node.left.name} & set(captures) if isinstance(node.left, tree.Variable) else set()
        assigned: set[str] = set()
        for change in tree.walk(*actions):
            if isinstance(change, tree.Assign):
                assigned |= tree.names_in(change.target)
            elif isinstance(change, tree.Define):
                assigned.add(change.name)
            elif isinstance(change, tree.Declare):
                assigned.update(change.names)
        computed = [n for n in tree.walk(node.right) if isinstance(n, tree.Computed | tree.Name)]
        if (
            tree.names_in(node.right) & ((set(captures) - whole) | assigned)
            or tree.names_in(*computed) & whole
        ):
            return None
        try:
            return template(node.right, self.scope, dict.fromkeys(whole, WHOLE))
        except NeedsMatch:
            return None


def _sides(node: tree.Rule) -> list[tree.Node]:
    return [node.left, *(side for c in node.contexts for side in (c.left, c.right) if side)]


def _run_at_match(actions: tuple[tree.Node, ...], captures: shapes.Captures) -> list[tree.Node]:
    """The actions that run at each match, which leaves out the definitions of captures."""
    return [a for a in actions if not (isinstance(a, tree.Define) and a.name in captures)]


def automaton(node: tree.Node, scope: Scope, value: Any) -> Any:
    """The machine of a pattern that a rule matches items with."""
    try:
        machine = as_machine(value, scope)
        if not machine.is_automaton:
            hint = "Take one side of it with `,u` or `,l`."
            raise ScriptError("a rule matches with an automaton, and this is a transducer", hint)
        if any(label.marks & MATCHED.marks for label in machine.labels):
            raise ScriptError(
                "'...' belongs on the right side of a rule", "For any items, write .*"
            )
        return wfst.optimize(machine)
    except Exception as error:
        blame(error, "this pattern", node.place)
