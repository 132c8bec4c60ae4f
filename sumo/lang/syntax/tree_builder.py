"""Builds the syntax tree. For each rule of sumo.lark, the parser calls the method of that name."""

import math
from typing import Any, TypeVar

import regex

from sumo.errors import Place, ScriptError
from sumo.lang.syntax import tree
from sumo.lang.syntax.scanner import ScriptToken, spelling
from sumo.lang.syntax.tree import Node

Children = list[Any]
T = TypeVar("T")

_CONSTANTS = {"true": True, "false": False, "nil": None}
_REPEATS = {"*": (0, None), "+": (1, None), "?": (0, 1)}
_PREFIXES = {"!": tree.Complement, "^": tree.Inverse, "~": tree.Reverse}


def _all(kind: type[T], children: Children) -> tuple[T, ...]:
    return tuple([child for child in children if isinstance(child, kind)])


def _first(kind: type[T], children: Children) -> T | None:
    return next(iter(_all(kind, children)), None)


def _number(text: str) -> int | float:
    return int(text) if text.lstrip("+-").isdecimal() and len(text) < 300 else float(text)


def _count(text: str, place: Place) -> int:
    if len(text.strip()) > 9:
        raise ScriptError("this number is too large", "Use one below a thousand million.", place)
    return int(text)


def _path(text: str, place: Place) -> Node:
    first, *members = text.removeprefix("$").split(".")
    node: Node = tree.Name(first, place=place)
    for member in members:
        node = tree.Member(node, member, place=place)
    return node


def _distinct(names: list[str], place: Place) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise ScriptError(f"'{name}' comes twice in this list", "Rename one of them.", place)
        seen.add(name)


def _joined(kind: Any) -> Any:
    return lambda self, c: kind(tuple(c[::2]), place=c[1].place)


def _leaf(kind: Any) -> Any:
    return lambda self, c: kind(place=c[0].place)


def _rule(
    rewrite: tree.Rewrite, name: str = "", conditions: tuple = (), actions: tuple = ()
) -> tree.Rule:
    first = rewrite.replacements[0]
    return tree.Rule(
        name,
        first.left,
        first.arrow,
        first.optional,
        first.strategy,
        first.right,
        rewrite.contexts,
        conditions,
        actions,
        place=first.place,
    )


def _as_grammar(node: Node) -> Node:
    """Turn the body of a `grammar` block, which is parsed as a pattern, into rules and steps."""
    match node:
        case tree.Rewrite():
            return _as_grammar(_rule(node))
        case tree.Rule(arrow="<-"):
            hint = "Use -> to identify items, or <-> to link two levels."
            raise ScriptError("a grammar has no right-to-left rules", hint, node.place)
        case tree.Rule():
            return node
        case tree.Compose(parts):
            if mixed := _first(tree.Parallel, list(parts)):
                hint = "Write (A % B) ,, C or A % (B ,, C)."
                raise ScriptError("'%' beside ',,' needs parentheses", hint, mixed.place)
            return tree.Sequence(parts, place=node.place).map(_as_grammar)
        case tree.Priority() | tree.Parallel():
            return node.map(_as_grammar)
        case tree.Concat((group,)):
            return _as_grammar(group)
        case tree.Symbol(name) | tree.Variable(name):
            return tree.Reference(tree.Name(name, place=node.place), place=node.place)
        case tree.Concat((tree.Symbol(space), tree.AnySymbol(), tree.Symbol(name))):
            return tree.Reference(_path(f"{space}.{name}", node.place), place=node.place)
        case tree.Computed(expression):
            return tree.Reference(expression, place=node.place)
    hint = "A rule is written `A -> B`. Another grammar is written by its name, or as $name."
    raise ScriptError("this is neither a rule nor a grammar", hint, node.place)


class PatternBuilder:
    pattern = _joined(tree.Priority)
    parallel = _joined(tree.Parallel)
    intersection = _joined(tree.Intersection)
    difference = _joined(tree.Difference)
    union = _joined(tree.Union)
    any_symbol = _leaf(tree.AnySymbol)
    matched = _leaf(tree.Matched)
    edge = _leaf(tree.Edge)

    def compose(self, c: Children) -> Node:
        parts = [c[0]]

        def composed() -> Node:
            return parts[0] if len(parts) == 1 else tree.Compose(tuple(parts), place=c[1].place)

        for operator, operand in zip(c[1::2], c[2::2], strict=True):
            if operator.text == "%":
                parts.append(operand)
            else:
                parts = [tree.Fixpoint(composed(), operand, place=operator.place)]
        return composed()

    def rewrite(self, c: Children) -> Node:
        *head, replacements, contexts, conditions, actions = c
        node = tree.Rewrite(replacements, contexts, place=replacements[0].place)
        if head or conditions or actions or "=" in replacements[0].arrow:
            return _rule(node, head[1].text if head else "", conditions, actions)
        return node

    def replacement(self, c: Children) -> Node:
        left, token, right = c
        arrow = next(a for a in ("<->", "<=>", "->", "=>", "<-") if token.text.startswith(a))
        suffix = token.text.removeprefix(arrow)
        strategy = "longest" if "@" in suffix else "shortest" if ">" in suffix else "all"
        return tree.Replacement(left, arrow, "?" in suffix, strategy, right, place=token.place)

    def context(self, c: Children) -> Node:
        left, right = (side if isinstance(side, Node) else None for side in (c[0], c[-1]))
        return tree.Context(left, right, place=_all(ScriptToken, c)[0].place)

    def product(self, c: Children) -> Node:
        kind = tree.Under if c[1].text == "^:" else tree.Product
        return kind(c[0], c[2], place=c[1].place)

    def half_product(self, c: Children) -> Node:
        place = _all(ScriptToken, c)[0].place
        upper, lower = (
            side if isinstance(side, Node) else tree.AnySymbol(place=place)
            for side in (c[0], c[-1])
        )
        return tree.Product(upper, lower, place=place)

    def concat(self, c: Children) -> Node:
        return tree.Concat(tuple(c), place=c[0].place)

    def repeat(self, c: Children) -> Node:
        body, (_, text, place) = c
        if text in _REPEATS:
            return tree.Repeat(body, *_REPEATS[text], place=place)
        bounds = text[1:-1].split(",")
        low = _count(bounds[0].strip() or "0", place)
        high = _count(bounds[-1], place) if bounds[-1].strip() else None
        if high is not None and high < low:
            raise ScriptError(f"{text} counts backwards", "Put the smaller number first.", place)
        return tree.Repeat(body, low, high, place=place)

    def weighted(self, c: Children) -> Node:
        return tree.Weighted(c[0], c[2], place=c[1].place)

    def weight(self, c: Children) -> Node:
        match c:
            case [ScriptToken(_, text, place)]:
                return tree.Constant(float(text), place=place)
            case [tree.Variable(name) as node]:
                return tree.Name(name, place=node.place)
            case [tree.Computed(expression)]:
                return expression
        return c[1]

    def prefix(self, c: Children) -> Node:
        return _PREFIXES[c[0].text](c[1], place=c[0].place)

    def level(self, c: Children) -> Node:
        body, (_, text, place) = c
        if text in (",u", ",l"):
            return tree.Projection(body, text == ",u", place=place)
        name = text.lstrip(",-")
        level = (
            _count(name, place)
            if name.isdecimal()
            else spelling(ScriptToken("STRING", name, place))
        )
        return tree.Level(body, level, text[1] == "-", place=place)

    def attributed(self, c: Children) -> Node:
        closed = any(child is True for child in c)
        return tree.Attributed(c[0], _all(tree.Attribute, c), closed, place=c[0].place)

    def attribute(self, c: Children) -> Node:
        return tree.Attribute(spelling(c[0]), c[1], tuple(c[2::2]), place=c[0].place)

    def closure(self, c: Children) -> bool:
        return c[0].text == "!"

    def comparator(self, c: Children) -> str:
        return "".join(token.text for token in c)

    def value_of(self, c: Children) -> Node:
        value = tree.AttributeOf(self.weight(c[:1]), spelling(c[2]), place=c[1].place)
        return tree.Computed(value, place=c[0].place)

    def interval(self, c: Children) -> Node:
        _, text, place = c[0]
        first, last = (bound.strip() for bound in text[1:-1].split(","))
        low, high = float(first or -math.inf), float(last or math.inf)
        if high < low:
            raise ScriptError(f"{text} counts backwards", "Put the smaller number first.", place)
        return tree.Interval(low, high, text[0] == "[", text[-1] == "]", place=place)

    def symbol(self, c: Children) -> Node:
        return tree.Epsilon(place=c[0].place) if c[0].text == "0" else self.word(c)

    def word(self, c: Children) -> Node:
        return tree.Symbol(spelling(c[0]), place=c[0].place)

    quoted = word

    def property(self, c: Children) -> Node:
        _, text, place = c[0]
        try:
            if not regex.fullmatch(r"[\w =:.&/-]+", text[3:-1]):
                raise regex.error(text)
            regex.compile(text)
        except regex.error:
            hint = r"Use a category such as \p{L} or \p{Nd}, or a script such as \p{Arabic}."
            raise ScriptError(f"{text} is not a Unicode property", hint, place) from None
        return tree.Property(text[3:-1], text[1] == "P", place=place)

    def variable(self, c: Children) -> Node:
        _, text, place = c[0]
        if "." in text:
            return tree.Computed(_path(text, place), place=place)
        return tree.Variable(text.removeprefix("$"), place=place)

    def pattern_call(self, c: Children) -> Node:
        _, text, place = c[0]
        return tree.Computed(tree.Call(_path(text[:-1], place), c[1], place=place), place=place)

    def group(self, c: Children) -> Node:
        # A grammar must see these brackets, to tell `A % (B ,, C)` from `A % B ,, C`.
        return self.concat(c[1:2]) if isinstance(c[1], tree.Parallel) else c[1]

    def explode(self, c: Children) -> Node:
        body = tree.Symbol("0", place=c[1].place) if isinstance(c[1], tree.Epsilon) else c[1]
        return tree.Explode(body, place=c[0].place)

    def compress(self, c: Children) -> Node:
        return tree.Compress(c[1], place=c[0].place)


class ExpressionBuilder:
    def number(self, c: Children) -> Node:
        return tree.Constant(_number(c[0].text), place=c[0].place)

    def string(self, c: Children) -> Node:
        return tree.Constant(spelling(c[0]), place=c[0].place)

    def name(self, c: Children) -> Node:
        _, text, place = c[0]
        if text in _CONSTANTS:
            return tree.Constant(_CONSTANTS[text], place=place)
        return _path(text, place)

    def bracketed(self, c: Children) -> Node:
        return c[1]

    def regex(self, c: Children) -> Node:
        return tree.Regex(c[1], place=c[0].place)

    def array(self, c: Children) -> Node:
        return tree.ArrayLiteral(c[1], place=c[0].place)

    def struct(self, c: Children) -> Node:
        names = [token.text for token in _all(ScriptToken, c) if token.type in ("NAME", "LAYERED")]
        _distinct(names, c[0].place)
        return tree.StructLiteral(tuple(names), _all(Node, c), place=c[0].place)

    def unary(self, c: Children) -> Node:
        return tree.Unary(c[0].text, c[1], place=c[0].place)

    def binary(self, c: Children) -> Node:
        return tree.Binary(c[1].text, c[0], c[2], place=c[1].place)

    def comparison(self, c: Children) -> Node:
        return tree.Comparison(tuple(t.text for t in c[1::2]), tuple(c[::2]), place=c[1].place)

    def call(self, c: Children) -> Node:
        return tree.Call(c[0], c[2], place=c[0].place)

    def member(self, c: Children) -> Node:
        return tree.Member(c[0], c[2].text, place=c[2].place)

    def attribute_of(self, c: Children) -> Node:
        return tree.AttributeOf(c[0], spelling(c[2]), place=c[1].place)

    def index(self, c: Children) -> Node:
        return tree.Index(c[0], c[2], place=c[1].place)

    def slice(self, c: Children) -> Node:
        return tree.Slice(c[0], c[2], c[4], place=c[1].place)

    def select(self, c: Children) -> Node:
        return tree.Select(c[0], c[2], place=c[1].place)


class TreeBuilder(PatternBuilder, ExpressionBuilder):
    def script(self, c: Children) -> tuple[Node, ...]:
        return _all(Node, c)

    def maybe(self, c: Children) -> Node | None:
        return _first(Node, c)

    whole_pattern = block = arguments = script
    replacements = contexts = conditions = actions = script
    step = cost = exception = maybe

    def define(self, c: Children) -> Node:
        return tree.Define(c[0].text[1:], c[2], place=c[0].place)

    def assign(self, c: Children) -> Node:
        if not isinstance(c[0], tree.Name | tree.Member | tree.AttributeOf | tree.Index):
            hint = "Assign to a name, a field or an element. To compare, write ==."
            raise ScriptError("this cannot be assigned to", hint, c[0].place)
        return tree.Assign(c[0], c[2], place=c[0].place)

    def evaluate(self, c: Children) -> Node:
        return tree.Evaluate(c[0], place=c[0].place)

    def declare(self, c: Children) -> Node:
        names = tuple(token.text for token in _all(ScriptToken, c) if token.type == "NAME")
        value = None if isinstance(c[-1], tree.Type) else c[-1]
        return tree.Declare(names, _all(tree.Type, c)[0], value, place=c[0].place)

    def deftype(self, c: Children) -> Node:
        return tree.Deftype(c[1].text, c[2], place=c[1].place)

    def defun(self, c: Children) -> Node:
        return tree.Defun(c[1].text, c[2], _first(tree.Type, c), c[-1], place=c[1].place)

    def jump(self, c: Children) -> Node:
        (_, keyword, place), value = c[0], _first(Node, c)
        if value is not None and keyword in ("break", "continue"):
            raise ScriptError(f"{keyword} takes no value", f"Write `{keyword};`.", value.place)
        return tree.Jump(keyword, value, place=place)

    def import_file(self, c: Children) -> Node:
        return tree.Import(spelling(c[1]), c[3].text if len(c) > 2 else None, place=c[1].place)

    def setting(self, c: Children) -> Node:
        kind = tree.Param if c[0].text == "param" else tree.Option
        return kind(c[1].text, c[3], place=c[1].place)

    def test(self, c: Children) -> Node:
        level = spelling(c[5]) if len(c) > 4 else None
        return tree.Test(spelling(c[1]), c[2].text, c[3], level, None, place=c[0].place)

    def branch(self, c: Children) -> Node:
        then, *rest = (child for child in c[2:] if not isinstance(child, ScriptToken))
        otherwise = rest[0] if rest and isinstance(rest[0], tuple) else tuple(rest)
        return tree.If(c[1], then, otherwise, place=c[0].place)

    def while_loop(self, c: Children) -> Node:
        return tree.Loop(None, c[1], None, c[-1], True, place=c[0].place)

    def for_loop(self, c: Children) -> Node:
        return tree.Loop(c[2], c[4], c[6], c[-1], True, place=c[0].place)

    def do_while(self, c: Children) -> Node:
        return tree.Loop(None, c[3], None, c[1], False, place=c[0].place)

    def foreach(self, c: Children) -> Node:
        return tree.Foreach(c[1].text.removeprefix("$"), c[3], c[-1], place=c[0].place)

    def type(self, c: Children) -> Node:
        (_, name, place), element = c[0], _first(tree.Type, c)
        members = c[1] if len(c) > 1 and element is None else None
        if (element and name != "array") or (members is not None and name not in ("struct", "set")):
            hint = "A type is a name, `array T`, `struct (fields)` or `set (fields)`."
            raise ScriptError(f"nothing may follow the type '{name}'", hint, place)
        return tree.Type(name, element, members, place=place)

    def fields(self, c: Children) -> tuple[tree.Field, ...]:
        _distinct([field.name for field in _all(tree.Field, c)], c[0].place)
        return _all(tree.Field, c)

    def field(self, c: Children) -> Node:
        return tree.Field(c[0].text, _first(tree.Type, c), place=c[0].place)

    def grammar(self, c: Children) -> Node:
        body = _first(Node, c) or tree.Priority((), place=c[2].place)
        return tree.Grammar(c[1].text, _as_grammar(body), place=c[1].place)

    def constraints(self, c: Children) -> Node:
        rules: list[tree.Forbid] = []
        tests = []
        for node in _all(Node, c):
            if isinstance(node, tree.Forbid):
                rules.append(node)
            elif isinstance(node, tree.Test):
                tests.append(node.replace(rule=rules[-1].name if rules else None))
        return tree.Constraints(c[1].text, tuple(rules), tuple(tests), place=c[1].place)

    def forbid(self, c: Children) -> Node:
        variables = c[6] if len(c) > 6 else ()
        for statement in variables:
            if not isinstance(statement, tree.Define):
                hint = "Give each agreement variable its values: { $g = Masc | Fem }."
                raise ScriptError("only variables are defined here", hint, statement.place)
        return tree.Forbid(spelling(c[1]), c[2], c[4], c[5], variables, place=c[1].place)
