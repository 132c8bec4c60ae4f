"""Evaluates the right side of a grammar's rule to a template: a small graph of what to write."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from sumo import wfst
from sumo.doc.core.step import Sequence, Step
from sumo.doc.identify.rules import Match, Part, Template, ValueOf
from sumo.doc.items import Item
from sumo.errors import ScriptError
from sumo.lang.interpreter.functions import blame
from sumo.lang.interpreter.scope import Scope
from sumo.lang.interpreter.types import describe, type_name
from sumo.lang.interpreter.values import text
from sumo.lang.library.item_members import ItemPath
from sumo.lang.syntax import tree
from sumo.limits import exceeded, limit
from sumo.wfst.labels.label import Symbol

WHOLE = None
"""In place of a slice: all of the match."""
_LETTERS = Sequence([])
_REMOVED = None


class NeedsMatch(Exception):
    """The right side cannot be evaluated before there is a match."""


class _GivenAttributes(NamedTuple):
    """The attributes that enclosing `@{...}` give.

    A value is a tuple of strings; or _REMOVED; or, for the matched text, a list of one element: the
    transducer that rewrites that text, or None. That element may also be a `ValueOf`.
    """

    attrs: dict[str, Any] = {}

    def over(self, inner: Mapping[str, Any]) -> "_GivenAttributes":
        return _GivenAttributes({**inner, **self.attrs})

    def part(self, kind: str, label: str = "", **more: Any) -> Part:
        given = sorted(self.attrs.items(), key=lambda pair: pair[0])
        attrs = tuple((name, value) for name, value in given if not isinstance(value, list))
        spelled = tuple((name, value[0]) for name, value in given if isinstance(value, list))
        return Part(kind, label, attrs, spelled, **more)


def template(
    node: tree.Node, scope: Scope, slices: Mapping[str, Any], match: Match | None = None
) -> Template:
    """`slices` says which variables stand for a part of the match."""
    writer = _TemplateWriter(scope, slices, match)
    writer.write(node, 0, 1, _GivenAttributes(), 0.0)
    return tuple(writer.edges) if _has_path(writer.edges) else ()


def template_of(machine: Any) -> Template:
    """The template that writes each path of an automaton."""
    writer = _TemplateWriter(None, {}, None)  # type: ignore[arg-type]
    writer.machine(machine, 0, 1, _GivenAttributes(), 0.0)
    return tuple(writer.edges)


def _has_path(edges: list[Any]) -> bool:
    reached = {0}
    # Edges are written from left to right.
    for tail, head, _, _ in edges:
        if tail in reached:
            reached.add(head)
    return 1 in reached


class _TemplateWriter:
    def __init__(self, scope: Scope, slices: Mapping[str, Any], match: Match | None) -> None:
        self.scope = scope
        self.slices = slices
        self.match = match
        self.edges: list[tuple[int, int, Part, float]] = []
        self.nodes = 2

    def node(self) -> int:
        self.nodes += 1
        return self.nodes - 1

    def chain(self, count: int, tail: int, head: int, weight: float) -> Iterator[Any]:
        """The (tail, head, weight) of each of some elements in a row."""
        if not count:
            self.edges.append((tail, head, Part("skip"), weight))
        for n in range(count):
            middle = head if n == count - 1 else self.node()
            yield tail, middle, 0.0 if n else weight
            tail = middle

    def write(
        self, node: tree.Node, tail: int, head: int, style: _GivenAttributes, weight: float
    ) -> None:
        part = None
        match node:
            case tree.Symbol(label):
                part = style.part("item", label)
            case tree.Epsilon():
                part = Part("skip")
            case tree.AnySymbol():
                part = style.part("text")
            case tree.Matched():
                part = style.part("copy")
            case tree.Variable(name) if name in self.slices:
                part = style.part("copy", within=self.slices[name])
            case tree.Compress(body) if (within := self.slice(body)) is not False:
                part = style.part("merge", within=within)
            case tree.Explode(body) if (within := self.slice(body)) is not False:
                part = style.part("inner", within=within, step=_LETTERS)
            case tree.Compress(body):
                self.compress(body, tail, head, style, weight)
            case tree.Attributed(body, attributes):
                self.write(body, tail, head, style.over(self.attributes(attributes)), weight)
            case tree.Weighted(body, cost):
                self.write(body, tail, head, style, weight + self.weight(cost))
            case tree.Union(parts):
                for each in parts:
                    self.write(each, tail, head, style, weight)
            case tree.Concat(parts):
                for n, (a, b, cost) in enumerate(self.chain(len(parts), tail, head, weight)):
                    self.write(parts[n], a, b, style, cost)
            case tree.Repeat(body, low, int(high)) if high <= limit("nesting"):
                for count in range(low, high + 1):
                    for a, b, cost in self.chain(count, tail, head, weight):
                        self.write(body, a, b, style, cost)
            case tree.Product() | tree.Under():
                hint = "Build the lower level with an earlier grammar."
                raise ScriptError("the right side of a rule has one level", hint, node.place)
            case _:
                if self.match is None and tree.names_in(node) & self.slices.keys():
                    raise NeedsMatch
                try:
                    self.value(self.evaluate(node), tail, head, style, weight)
                except Exception as error:
                    blame(error, "this right side", node.place)
        if part is not None:
            self.edges.append((tail, head, part, weight))

    def evaluate(self, node: tree.Node) -> Any:
        if isinstance(node, tree.Computed):
            return self.scope.evaluate(node.expression)
        if isinstance(node, tree.Variable) and node.name in self.scope:
            return self.scope[node.name]
        return self.scope.pattern(node)

    def slice(self, node: tree.Node) -> Any:
        """The one stretch of the match that a pattern stands for, or False."""
        match node:
            case tree.Matched():
                return WHOLE
            case tree.Variable(name) if name in self.slices:
                return self.slices[name]
            case tree.Concat(parts):
                spans = [self.slice(part) for part in parts]
                if len(spans) == 1:
                    return spans[0]
                if all(spans) and all(a[1] == b[0] for a, b in zip(spans, spans[1:], strict=False)):
                    return spans[0][0], spans[-1][1]
        return False

    def weight(self, node: tree.Node) -> float:
        weight = self.scope.evaluate(node)
        if type_name(weight) != "number":
            raise ScriptError(f"a weight must be a number, not {describe(weight)}", "", node.place)
        return float(weight)

    def attributes(self, attributes: tuple[tree.Attribute, ...]) -> dict[str, Any]:
        given: dict[str, Any] = {}
        for attribute in attributes:
            match attribute.operator, attribute.values:
                case "!=" | "=!", (tree.AnySymbol(),):
                    given[attribute.name] = _REMOVED if attribute.operator == "!=" else ()
                case "=", (value,) if self.slice(value) is WHOLE:
                    given[attribute.name] = [None]
                case "=", nodes if not any(isinstance(n, _TESTS) for n in nodes):
                    values: list[Any] = [
                        n.text if isinstance(n, tree.Symbol) else self.evaluate(n) for n in nodes
                    ]
                    if any(isinstance(value, ValueOf) for value in values) and len(values) > 1:
                        raise ScriptError("value_of must be the only value", "", attribute.place)
                    rewrites = type_name(values[0]) == "wfst" and not values[0].is_automaton
                    if rewrites or isinstance(values[0], ValueOf):
                        given[attribute.name] = [values[0]]
                    elif strings := _strings(values):
                        given[attribute.name] = strings
                case _:
                    hint = (
                        "On the right side, write name=value, name=... or name!=. (to remove it)."
                    )
                    raise ScriptError("this is a test, and gives no value", hint, attribute.place)
        return given

    def value(
        self, value: Any, tail: int, head: int, style: _GivenAttributes, weight: float
    ) -> None:
        kind = type_name(value)
        if isinstance(value, Step):
            self.edges.append((tail, head, style.part("inner", step=value), weight))
        elif isinstance(value, Item):
            self.symbols([value.symbol], tail, head, style, weight)
        elif isinstance(value, ItemPath):
            self.symbols([item.symbol for item in value], tail, head, style, weight)
        elif kind in ("string", "number"):
            self.symbols([Symbol(text(value))], tail, head, style, weight)
        elif kind in ("array", "set", "nil"):
            for each in value or ():
                self.value(each, tail, head, style, weight)
        elif kind == "struct":
            fields = dict(value)
            label = fields.pop("label" if "label" in fields else "form", None)
            weight += float(fields.pop("weight", None) or 0)
            style = style.over({name: s for name, v in fields.items() if (s := _strings([v]))})
            part = style.part("text") if label is None else style.part("item", text(label))
            self.edges.append((tail, head, part, weight))
        else:
            self.machine(value, tail, head, style, weight)

    def symbols(
        self, row: list[Symbol], tail: int, head: int, style: _GivenAttributes, weight: float
    ) -> None:
        for n, (a, b, cost) in enumerate(self.chain(len(row), tail, head, weight)):
            self.edges.append(
                (a, b, style.over(dict(row[n].attrs)).part("item", row[n].label), cost)
            )

    def machine(
        self, value: Any, tail: int, head: int, style: _GivenAttributes, weight: float
    ) -> None:
        from sumo.lang.interpreter.patterns import as_machine

        machine = as_machine(value, self.scope)
        if not machine.is_automaton:
            hint = "Take one side of it with `,u` or `,l`."
            raise ScriptError("the right side of a rule is a transducer", hint)
        if wfst.path_count(wfst.trim(machine)) is None:
            raise ScriptError("the right side of this rule is endless", "Bound its repetitions.")
        for path in wfst.paths(wfst.convert(machine, wfst.TROPICAL)):
            rows: list[list[Symbol]] = [[]]
            for label in path.upper:
                rows = [[*row, symbol] for row in rows for symbol in _members(label)]
                if len(rows) > limit("paths"):
                    raise exceeded("paths", "the right side of this rule")
            for row in rows:
                self.symbols(row, tail, head, style, weight + path.weight)

    def compress(
        self, body: tree.Node, tail: int, head: int, style: _GivenAttributes, weight: float
    ) -> None:
        inner = _TemplateWriter(self.scope, self.slices, self.match)
        inner.write(body, 0, 1, _GivenAttributes(), 0.0)
        for row, cost in inner.paths(0):
            united: dict[str, set[str]] = {}
            for name, values in (pair for symbol in row for pair in symbol.attrs):
                united.setdefault(name, set()).update(values)
            attrs = tuple((name, tuple(sorted(values))) for name, values in united.items())
            joined = Symbol("".join(symbol.label for symbol in row), attrs)
            self.symbols([joined], tail, head, style, weight + cost)

    def paths(self, node: int) -> Iterator[tuple[list[Symbol], float]]:
        if node == 1:
            yield [], 0.0
        for tail, head, part, weight in self.edges:
            if tail == node:
                for rest, cost in self.paths(head):
                    yield [*self.spelled_out(part), *rest], weight + cost

    def spelled_out(self, part: Part) -> list[Symbol]:
        given = {name: values for name, values in part.attrs if values is not _REMOVED}
        if part.kind in ("skip", "item") and not part.spelled:
            return [Symbol(part.label, tuple(given.items()))] if part.kind == "item" else []
        if self.match is None:
            raise NeedsMatch
        if part.spelled or part.kind == "inner":
            raise ScriptError("this cannot be compressed", "Put its attributes after the bracket.")
        graph, arcs = self.match.graph, self.match.arcs[slice(*(part.within or (None,)))]
        if part.kind == "text":
            return [Symbol(graph.spelling(arcs), tuple(given.items()))]
        symbols = [self.match.entry] if self.match.entry else [graph.arc(a).symbol for a in arcs]
        return [Symbol(s.label, tuple({**dict(s.attrs), **given}.items())) for s in symbols]


_TESTS = (tree.AnySymbol, tree.Interval, tree.Compress, tree.Matched)


def _strings(values: list[Any]) -> tuple[str, ...]:
    if len(values) == 1 and isinstance(values[0], str):
        return (values[0],)
    from sumo.lang.interpreter.item_patterns import attribute_values

    return tuple(sorted(set(attribute_values(values))))


def _members(label: Any) -> list[Symbol]:
    """The items that a label builds. Optimising may have joined several names in one label."""
    if symbol := label.witness():
        return [symbol]
    members = []
    for cube in label.cubes:
        if cube.names.size is not None and cube.names.size <= limit("paths") // 100:
            one = type(label)([cube])
            members += [(one & label.named(name)).witness() for name in cube.names.listed()]
        else:
            members.append(None)
    if label.marks or None in members:
        hint = "Give it a label. `.` is the matched text only when written in the rule itself."
        raise ScriptError(f"{label} is a class of items, and a right side must build one", hint)
    return members
