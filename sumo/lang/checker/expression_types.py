"""Infers the types of control expressions and patterns, and records their errors."""

from collections.abc import Collection
from typing import Any

from sumo.errors import ScriptError, SumoError
from sumo.lang.checker.facts import UNKNOWN, Fact, Prototype, ScopeFacts, compatible
from sumo.lang.interpreter import access, registry
from sumo.lang.interpreter.functions import (
    BUILTIN_MODULES,
    UNTYPED,
    misfit,
    signatures,
    wrong_count,
)
from sumo.lang.interpreter.operators import unfit
from sumo.lang.interpreter.patterns import PLAIN, not_a_pattern
from sumo.lang.interpreter.scope import undefined
from sumo.lang.interpreter.types import (
    ANY,
    NAMES,
    STRING,
    Members,
    Type,
    described,
    suggestion,
    written,
)
from sumo.lang.syntax import tree

NUMBER, BOOLEAN, WFST = written("number"), written("boolean"), written("wfst")
FUNCTION = written("function")
_CONSTANTS = {bool: BOOLEAN, int: NUMBER, float: NUMBER, str: STRING}
_LOGICAL = ("!", "&", "|", "^", "=>", "<=>")
# Operator -> the types that it takes, the same on both sides.
_OPERANDS = {"/": "number|string", "\\": "string", "~": "string|array"}
_OPERANDS |= dict.fromkeys(("<", "<=", ">", ">="), "number|string")
_OPERANDS |= dict.fromkeys(("+", "-", "*", "%", "**"), "number")
_NOT_PATTERNS = ("boolean", "function", "type", "namespace", "file")


def _members(name: str) -> list[Members]:
    """The members of each Python class that scripts know under this type name."""
    found = [members for kind, members in registry.CLASSES.values() if kind == name]
    return [registry.load(where) if where else Members() for where in found]


def _supports(name: str, method: str) -> bool:
    classes = [where for where, (kind, _) in registry.CLASSES.items() if kind == name]
    return any(hasattr(registry.load(where), method) for where in classes)


class ExpressionChecker:
    def __init__(self, functions: Collection[str]) -> None:
        self.functions = functions
        self.errors: list[SumoError] = []

    def report(self, error: SumoError, node: tree.Node) -> Fact:
        self.errors.append(error.at(node.place))
        return UNKNOWN

    def type_of(self, node: tree.Node, facts: ScopeFacts) -> Type:
        kind = self.fact(node, facts).type
        return ANY if kind.choices else kind

    def expect(
        self, node: tree.Node, wanted: Type, what: str, facts: ScopeFacts, hint: str = ""
    ) -> None:
        if isinstance(node, tree.ArrayLiteral) and wanted.element:
            for element in node.elements:
                self.expect(element, wanted.element, f"an element of {what}", facts)
        elif isinstance(node, tree.StructLiteral) and wanted.name == "struct" and wanted.fields:
            for name, value in zip(node.names, node.values, strict=True):
                kind = self._field(wanted, name, value).type
                self.expect(value, kind, f"the field '{name}'", facts)
        else:
            self.require(self.type_of(node, facts), wanted, what, node, hint)

    def require(
        self, given: Type, wanted: Type, what: str, node: tree.Node, hint: str = ""
    ) -> None:
        if not compatible(given, wanted):
            message = f"{what} must be {described(wanted)}, not {described(given)}"
            self.report(ScriptError(message, hint), node)

    def condition(self, node: tree.Node, facts: ScopeFacts) -> None:
        hint = "Compare it with something: `x != nil`, `n > 0`."
        self.expect(node, BOOLEAN, "a condition", facts, hint)

    def fact(self, node: tree.Node, facts: ScopeFacts) -> Fact:
        match node:
            case tree.Constant(value):
                return Fact(_CONSTANTS.get(type(value), ANY))
            case tree.Name(name) | tree.Variable(name):
                return self._name(name, node, facts)
            case tree.Regex(pattern):
                return self.pattern(pattern, facts)
            case tree.Unary(sign) | tree.Binary(sign) if sign in _LOGICAL:
                for operand in node.children():
                    self.condition(operand, facts)
                return Fact(BOOLEAN)
            case tree.Unary(sign) | tree.Binary(sign):
                return self._operator(sign, [self.type_of(x, facts) for x in node.children()], node)
            case tree.Comparison(signs, operands):
                kinds = [self.type_of(operand, facts) for operand in operands]
                for n, sign in enumerate(signs):
                    self._operator(sign, kinds[n : n + 2], node)
                return Fact(BOOLEAN)
            case tree.Call():
                return self._call(node, facts)
            case tree.Member(owner, name):
                return self._member(self.fact(owner, facts), name, node)
            case tree.Index() | tree.Slice() | tree.AttributeOf() | tree.Select():
                return self._part(node, facts)
        for child in node.children():
            self.fact(child, facts)
        return Fact(written("array" if isinstance(node, tree.ArrayLiteral) else "struct"))

    def _name(self, name: str, node: tree.Node, facts: ScopeFacts) -> Fact:
        if (fact := facts.find(name)) is not None:
            return fact
        if name in self.functions or facts.may_hide_names():
            return UNKNOWN
        if name in BUILTIN_MODULES:
            return Fact(FUNCTION, name)
        if name in NAMES:
            return Fact(written("type"), written(name))
        known = [*facts.names(), *self.functions, *BUILTIN_MODULES]
        return self.report(undefined(name, known, node.place), node)

    def _operator(self, sign: str, kinds: list[Type], node: tree.Node) -> Fact:
        names = {kind.name for kind in kinds}
        if sign == "#":
            return Fact(STRING) if names - {"array", "any"} else UNKNOWN
        if sign not in _OPERANDS:
            return UNKNOWN
        allowed = _OPERANDS[sign].split("|")
        possible = [name for name in allowed if names <= {name, "any"}]
        if not possible:
            return self.report(unfit(sign, *(described(k) for k in kinds if k != ANY)), node)
        return Fact(written(possible[0])) if len(possible) == 1 else UNKNOWN

    def _field(self, kind: Type, name: str, node: tree.Node) -> Fact:
        if kind.fields is None:
            return UNKNOWN
        if name not in kind.fields:
            return self.report(access.no_member(described(kind), name, list(kind.fields)), node)
        return Fact(kind.fields[name])

    def _member(self, owner: Fact, name: str, node: tree.Node) -> Fact:
        kind = owner.type
        if isinstance(owner.value, ScopeFacts):
            if (fact := owner.value.find(name)) is not None or owner.value.is_open:
                return fact or UNKNOWN
            hint = suggestion(name, owner.value.names())
            return self.report(ScriptError(f"that file does not define '{name}'", hint), node)
        if kind.name == "any" or owner.value == "number":
            return UNKNOWN
        if name == "size" and kind.name != "struct" and _supports(kind.name, "__len__"):
            return Fact(NUMBER)
        if kind.name in ("struct", "set"):
            return self._field(kind, name, node)
        if kind.element and name in ("first", "last"):
            return Fact(kind.element)
        members = _members(kind.name)
        fields = {m.fields[name].type for m in members if name in m.fields}
        if len(fields) > 1 or not members or any(m.member for m in members if name not in m.fields):
            return UNKNOWN
        if not fields:
            known = list(dict.fromkeys(field for m in members for field in m.fields))
            return self.report(access.no_member(described(kind), name, known), node)
        return Fact(written(fields.pop()))

    def _part(self, node: Any, facts: ScopeFacts) -> Fact:
        kind = self.type_of(node.owner, facts)
        if isinstance(node, tree.Select):
            row = ScopeFacts(facts, immediate=True)
            row.now = {name: Fact(field) for name, field in (kind.fields or {}).items()}
            row.is_open = kind.fields is None
            self.condition(node.condition, row)
        else:
            wanted = NUMBER if kind.name in ("array", "string", "set") else ANY
            for index in node.children()[1:]:
                self.expect(index, wanted, "an index", facts)
        if isinstance(node, tree.Slice):
            if kind.name not in ("any", "array", "string"):
                return self.report(ScriptError(f"{described(kind)} cannot be sliced"), node)
            return Fact(kind)
        hook = {tree.Index: "get_index", tree.AttributeOf: "attribute"}.get(type(node), "select")
        members = _members(kind.name)
        if members and not any(getattr(m, hook) for m in members):
            return self.report(access.unable(described(kind), hook), node)
        if hook == "select" and kind.name == "set":
            return Fact(kind)
        return Fact(self._element(kind)) if hook == "get_index" else UNKNOWN

    def _element(self, kind: Type) -> Type:
        if kind.name == "set":
            return Type("struct", None, kind.fields)
        if kind.element or kind.name == "string":
            return kind.element or STRING
        elements = {members.element for members in _members(kind.name)}
        return written(elements.pop()) if len(elements) == 1 else ANY

    def element_of(self, node: tree.Node, facts: ScopeFacts) -> Fact:
        """The type of the elements that `foreach` takes from this expression."""
        kind = self.type_of(node, facts)
        listed = [members.elements for members in _members(kind.name)]
        if listed and not any(listed) and not _supports(kind.name, "__iter__"):
            return self.report(
                ScriptError(f"{described(kind)} has no elements to go through"), node
            )
        return Fact(self._element(kind))

    def _call(self, node: tree.Call, facts: ScopeFacts) -> Fact:
        function, arguments = node.function, node.arguments
        receiver = []
        if isinstance(function, tree.Member) and function.name in BUILTIN_MODULES:
            owner = self.fact(function.owner, facts)
            if owner.type.name in ("namespace", "struct", "any"):
                is_space = owner.type.name == "namespace"
                callee = self._member(owner, function.name, function) if is_space else UNKNOWN
            else:
                callee, receiver = Fact(FUNCTION, function.name), [owner.type]
        else:
            callee = self.fact(function, facts)
        name = function.name if isinstance(function, tree.Name) else ""
        if name in BUILTIN_MODULES and callee.type.name not in ("any", "function", "type"):
            callee = Fact(FUNCTION, name)
        if isinstance(callee.value, Prototype):
            return self._defun_call(callee.value, node, facts)
        if isinstance(callee.value, Type):
            return self._construction(callee.value, node, facts)
        kinds = receiver + [self.type_of(argument, facts) for argument in arguments]
        if isinstance(callee.value, str):
            return self._builtin_call(callee.value, kinds, node, facts)
        if callee.type.name not in ("any", "function", "type"):
            return self.report(ScriptError(f"{described(callee.type)} cannot be called"), node)
        return UNKNOWN

    def _arguments(
        self, name: str, parameters: dict[str, Type], least: int, node: tree.Call, facts: ScopeFacts
    ) -> None:
        if not least <= len(node.arguments) <= len(parameters):
            self.report(wrong_count(name, least, len(parameters), len(node.arguments)), node)
            parameters = {str(n): ANY for n in range(len(node.arguments))}
        for (parameter, kind), argument in zip(parameters.items(), node.arguments, strict=False):
            hint = UNTYPED if kind == STRING else ""
            self.expect(argument, kind, f"'{parameter}' of {name}", facts, hint)

    def _defun_call(self, function: Prototype, node: tree.Call, facts: ScopeFacts) -> Fact:
        self._arguments(function.name, function.parameters, len(function.parameters), node, facts)
        return Fact(function.returns)

    def _construction(self, kind: Type, node: tree.Call, facts: ScopeFacts) -> Fact:
        if kind.name == "struct" and kind.fields is not None:
            self._arguments(str(kind), kind.fields, 0, node, facts)
        else:
            for argument in node.arguments:
                self.expect(argument, kind.element or ANY, f"an element of {kind}", facts)
        return Fact(kind)

    def _builtin_call(
        self, name: str, kinds: list[Type], node: tree.Call, facts: ScopeFacts
    ) -> Fact:
        results = [
            signature.returns
            for signature in signatures(name)
            if signature.takes(len(kinds))
            and all(compatible(kind, signature.parameter(n)) for n, kind in enumerate(kinds))
        ]
        if not results:
            return self.report(misfit(name, kinds, compatible, described), node)
        first = node.arguments[0] if len(node.arguments) == len(kinds) > 0 else None
        if name in ("push", "unshift") and isinstance(first, tree.Name):
            element = (facts.declaration(first.name) or ANY).element or ANY
            for kind, argument in zip(kinds[1:], node.arguments[1:], strict=True):
                self.require(kind, element, f"an element of '{first.name}'", argument)
        sure = all(result == results[0] for result in results) and results[0].name != "nil"
        return Fact(results[0]) if sure and not results[0].choices else UNKNOWN

    def pattern(self, root: tree.Node, facts: ScopeFacts) -> Fact:
        if not isinstance(root, tree.Variable | tree.Computed):
            return Fact(WFST) if self._is_machine(root, facts) else UNKNOWN
        fact = self._spliced(root, facts)
        return UNKNOWN if fact.type.name in PLAIN else fact

    def _spliced(self, node: tree.Node, facts: ScopeFacts) -> Fact:
        return self.fact(node.expression if isinstance(node, tree.Computed) else node, facts)

    def _is_machine(self, node: tree.Node, facts: ScopeFacts) -> bool:
        match node:
            case tree.Variable() | tree.Computed():
                kind = self._spliced(node, facts).type
                if kind.name in _NOT_PATTERNS:
                    self.report(ScriptError(f"{described(kind)} cannot be in a pattern"), node)
                return kind.name in ("wfst", *PLAIN)
            case tree.Weighted(body, weight):
                self.expect(weight, written("number|boolean"), "a weight", facts)
                return self._is_machine(body, facts)
            case tree.Attribute(_, _, values):
                for value in values:
                    self.pattern(value, facts)
                return True
            case tree.Rule() | tree.Priority():
                self.report(not_a_pattern(node), node)
                return False
            case tree.Explode(tree.Symbol()):
                return True
        parts = [self._is_machine(child, facts) for child in node.children()]
        structural = tree.Under | tree.Level | tree.Explode | tree.Compress
        return all(parts) and not isinstance(node, structural)
