"""Checks the statements of a script and of its imports in order, tracking each variable's type."""

import os
from collections.abc import Callable, Collection
from pathlib import Path

from sumo.errors import ScriptError, SumoError
from sumo.lang import toplevel
from sumo.lang.checker.expression_types import FUNCTION, NUMBER, ExpressionChecker
from sumo.lang.checker.facts import UNKNOWN, Fact, Prototype, ScopeFacts, either
from sumo.lang.interpreter.runtime import Runtime
from sumo.lang.interpreter.statements import check_jumps
from sumo.lang.interpreter.types import ANY, Type, defined, resolve, written
from sumo.lang.program import check_main
from sumo.lang.syntax import tree
from sumo.lang.syntax.assignments import assigned, updated
from sumo.lang.traps.trap_finder import TrapFinder

GRAMMAR = written("grammar")
Parse = Callable[[Path, TrapFinder], tuple[tree.Node, ...]]


def check_script(
    path: str | os.PathLike[str],
    functions: Collection[str] = (),
    finder: TrapFinder | None = None,
    parse: Parse = toplevel.parse_file,
) -> list[SumoError]:
    """The errors of a script and of its imports, in order.

    `functions` names those that Python will supply. A `finder` is left holding the warnings.
    `parse` reads each file, which an editor may not have saved.
    """
    checker = Checker(functions, finder or TrapFinder(), parse)
    try:
        checker.file(Path(path))
    except SumoError as error:
        checker.errors.append(error)
    if finder and not checker.errors:
        finder.finish(Path(path))
    distinct = {(error.place or ("", 0, 0), error.message): error for error in checker.errors}
    return [distinct[key] for key in sorted(distinct)]


class Checker(ExpressionChecker):
    def __init__(self, functions: Collection[str], finder: TrapFinder, parse: Parse) -> None:
        super().__init__(functions)
        self.finder, self.parse = finder, parse
        self.modules: dict[Path, ScopeFacts] = {}
        self.importing: list[Path] = []
        self.postponed: list[Callable[[], object]] = []
        """Checks of code that runs later, and so may use names defined further down."""
        self.function: Prototype | None = None

    def file(self, path: Path) -> ScopeFacts:
        identity = Path(os.path.realpath(path))
        if identity not in self.modules:
            toplevel.check_cycle(identity, self.importing)
            statements, facts = self.parse(path, self.finder), ScopeFacts()
            outer, self.postponed = self.postponed, []
            self.importing.append(identity)
            self._trying(lambda: check_jumps(statements, False, False))
            self.function, facts.unstable = None, updated(statements)
            for statement in statements:
                self.finder.check(statement, facts.type_name)
                self._block((statement,), facts)
            for check in self.postponed:
                check()
            self.importing.pop()
            self.postponed, self.function, self.modules[identity] = outer, None, facts
        return self.modules[identity]

    def _trying(self, check: Callable[[], object]) -> None:
        try:
            check()
        except SumoError as error:
            self.errors.append(error)

    def _block(self, nodes: tuple[tree.Node, ...], facts: ScopeFacts) -> None:
        for node in nodes:
            try:
                self._statement(node, facts)
            except SumoError as error:
                self.report(error, node)
                for name in assigned((node,)):
                    facts.set(name, UNKNOWN)
                facts.is_open |= isinstance(node, tree.Import) and not node.alias

    def _statement(self, node: tree.Node, facts: ScopeFacts) -> None:
        match node:
            case tree.Assign(tree.Name(name), value):
                self._assign(name, value, facts)
            case tree.Define(name, pattern):
                self._assign(name, tree.Regex(pattern, place=pattern.place), facts)
            case tree.Assign(target, value):
                self._change(target, value, facts)
            case tree.Evaluate(value):
                self.fact(value, facts)
            case tree.Declare(names, declared, initial):
                kind = self._type(declared, facts)
                if initial:
                    self.expect(initial, kind, f"'{names[0]}'", facts)
                for name in names:
                    facts.declared[name] = kind
                    facts.set(name, Fact(kind))
            case tree.Deftype(name):
                facts.set(name, Fact(written("type"), defined(node, _types_in(facts))))
            case tree.Defun():
                self._defun(node, facts)
            case tree.If():
                self._branch(node, facts)
            case tree.Loop() | tree.Foreach():
                self._loop(node, facts)
            case tree.Jump("return", tree.Node() as value) if self.function:
                what = f"the result of {self.function.name}"
                self.expect(value, self.function.returns, what, facts)
            case tree.Jump(keyword, tree.Node() as value):
                self.expect(value, NUMBER if keyword == "exit" else ANY, "an exit status", facts)
            case tree.Grammar(name, body):
                self._grammar(body, facts)
                facts.set(name, Fact(GRAMMAR))
            case tree.Constraints(name, rules, tests):
                self._constraints(rules, tests, facts)
                facts.set(name, Fact(GRAMMAR))
            case tree.Import() | tree.Param() | tree.Option() | tree.Test():
                self._top_level(node, facts)

    def _type(self, node: tree.Type | None, facts: ScopeFacts) -> Type:
        try:
            return resolve(node, _types_in(facts))
        except ScriptError as error:
            self.errors.append(error)
            return ANY

    def _assign(self, name: str, value: tree.Node, facts: ScopeFacts) -> None:
        if declared := facts.declaration(name):
            hint = "Give it such a value, or change its declaration."
            self.expect(value, declared, f"'{name}'", facts, hint)
            return
        fact = self.fact(value, facts)
        # An undeclared array may come to hold anything.
        facts.set(name, Fact(written("array")) if fact.type.element else fact)

    def _change(self, target: tree.Node, value: tree.Node, facts: ScopeFacts) -> None:
        what = f"'{target.name}'" if isinstance(target, tree.Member) else "this element"
        kind = self.type_of(target, facts)
        # A member of a document accepts more types than it gives: `.graph` takes a machine too.
        owner = self.type_of(target.children()[0], facts)
        strict = owner.name in ("struct", "array", "set") or kind.name in ("number", "string")
        self.expect(value, kind if strict else ANY, what, facts)

    def _defun(self, node: tree.Defun, facts: ScopeFacts) -> None:
        if node.name == "main" and facts.parent is None and len(self.importing) == 1:
            self._trying(lambda: check_main(node))
        local = ScopeFacts(facts)

        def typed(scope: ScopeFacts) -> Prototype:
            parameters = {p.name: self._type(p.type, scope) for p in node.parameters}
            returns = self._type(node.returns, scope) if node.returns else ANY
            return Prototype(node.name, parameters, returns)

        def check_body() -> None:
            final = typed(local)
            for name, kind in final.parameters.items():
                local.declared[name] = kind
                local.set(name, Fact(kind))
            self.function, local.unstable = final, updated(node.body)
            self._block(node.body, local)

        # The types of its parameters may be defined further down. If so, they are errors only if
        # they are still unknown when the body is checked.
        before = len(self.errors)
        prototype = typed(facts)
        del self.errors[before:]
        facts.set(node.name, Fact(FUNCTION, prototype))
        self.postponed.append(check_body)

    def _branch(self, node: tree.If, facts: ScopeFacts) -> None:
        self.condition(node.condition, facts)
        before = dict(facts.now)
        self._block(node.then, facts)
        after_then, facts.now = facts.now, before
        self._block(node.otherwise, facts)
        for name in assigned((node,)):
            # A name that one branch leaves alone may be that of an enclosing scope.
            outer = facts.find(name) if name not in after_then or name not in facts.now else None
            facts.now[name] = either(either(after_then.get(name), facts.now.get(name)), outer)
        facts.now = after_then | facts.now

    def _loop(self, node: tree.Loop | tree.Foreach, facts: ScopeFacts) -> None:
        if isinstance(node, tree.Foreach):
            element = self.element_of(node.values, facts)
        elif node.start:
            self._block((node.start,), facts)
        changing = [name for name in assigned((node,)) if not facts.declaration(name)]
        facts.now |= dict.fromkeys(changing, UNKNOWN)
        if isinstance(node, tree.Loop):
            if node.condition:
                self.condition(node.condition, facts)
        elif declared := facts.declared.get(node.name):
            self.require(element.type, declared, f"'{node.name}'", node)
        else:
            facts.set(node.name, element)
        self._block(node.body, facts)
        facts.now |= dict.fromkeys(changing, UNKNOWN)
        if isinstance(node, tree.Loop) and node.step:
            self._block((node.step,), facts)
            facts.now |= dict.fromkeys(changing, UNKNOWN)

    def _top_level(self, node: tree.Node, facts: ScopeFacts) -> None:
        if facts.parent is not None:
            raise toplevel.misplaced(node)
        match node:
            case tree.Import(_, alias):
                imported = self.file(toplevel.locate(node, Runtime()))
                if alias:
                    facts.set(alias, Fact(written("namespace"), imported))
                    return
                facts.is_open |= imported.is_open
                for name in imported.now.keys() - {"main"}:
                    facts.set(name, imported.find(name) or UNKNOWN)
            case tree.Param(name, default):
                facts.set(name, Fact(self.type_of(default, facts)))
            case tree.Option(name, value):
                kind = toplevel.option_type(name, node.place)
                self.expect(value, kind, f"the option {name}", facts)
                if isinstance(value, tree.Constant) and isinstance(value.value, str):
                    toplevel.check_choice(name, value.value)
            case tree.Test():
                self._test(node, facts)

    def _grammar(self, node: tree.Node, facts: ScopeFacts) -> None:
        if isinstance(node, tree.Rule):
            patterns = [node.left, node.right, *node.contexts]
            self._rule(patterns, node.actions, node.conditions, facts)
        elif isinstance(node, tree.Reference):
            wanted = written("grammar|function|wfst|sumo")
            self.expect(node.expression, wanted, "a part of a grammar", facts)
        else:
            for part in node.children():
                self._grammar(part, facts)

    def _constraints(
        self, rules: tuple[tree.Forbid, ...], tests: tuple[tree.Test, ...], facts: ScopeFacts
    ) -> None:
        for rule in rules:
            if rule.cost:
                self.expect(rule.cost, NUMBER, "a cost", facts)
            patterns = [rule.pattern, *filter(None, [rule.exception])]
            self._rule(patterns, rule.variables, (), facts)
        for test in tests:
            self._test(test, facts)

    def _test(self, node: tree.Test, facts: ScopeFacts) -> None:
        self.postponed.append(lambda: self.pattern(node.pattern, ScopeFacts(facts)))

    def _rule(
        self,
        patterns: list[tree.Node],
        actions: tuple[tree.Node, ...],
        conditions: tuple[tree.Node, ...],
        facts: ScopeFacts,
    ) -> None:
        """Check a rule.

        Its patterns are compiled at once, so their variables must exist now. Its calls, conditions
        and actions run at each match, so they may use names that are defined further down.
        """
        now, later = ScopeFacts(facts, immediate=True), ScopeFacts(facts)
        own = set(assigned(actions))
        for scope in now, later:
            scope.now, scope.ever = dict.fromkeys(own, UNKNOWN), dict.fromkeys(own, UNKNOWN)
        later.unstable = own
        for variable in (node for node in tree.walk(*patterns) if isinstance(node, tree.Variable)):
            self.fact(variable, now)

        def check() -> None:
            self.function = None
            for pattern in patterns:
                self.pattern(pattern, later)
            for condition in conditions:
                self.condition(condition, later)
            self._block(actions, later)

        self.postponed.append(check)


def _types_in(facts: ScopeFacts) -> Callable[[str], Type | None]:
    def find(name: str) -> Type | None:
        fact = facts.find(name)
        if fact == UNKNOWN or (fact is None and facts.may_hide_names()):
            return ANY
        return fact.value if fact else None

    return find
