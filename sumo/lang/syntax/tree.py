"""The syntax tree of scripts.

Nodes are immutable, and equal when their fields are, wherever they were written. A field holds a
plain value, a node, or a tuple of nodes, so `walk` and `Node.map` serve every kind.

Compiled analyzers store the name of each class and the order of its fields, so neither may change.
Some names, such as `Rule` and `Symbol`, also name what the node compiles to. Always write these
classes with their module, as in `tree.Rule`.
"""

from collections.abc import Callable, Iterator
from typing import Any, ClassVar, Self, dataclass_transform

from sumo.errors import Place

KINDS: dict[str, type["Node"]] = {}


@dataclass_transform(frozen_default=True)
class _Record:
    """Works like a frozen dataclass. Real ones would slow the start of every run."""

    fields: ClassVar[tuple[str, ...]]

    def __init_subclass__(cls, kw_only: bool = False) -> None:
        cls.fields = () if kw_only else tuple(cls.__annotations__)
        cls.__match_args__ = cls.fields  # type: ignore[misc, attr-defined]
        KINDS[cls.__name__] = cls  # type: ignore[assignment]

    def __init__(self, *values: Any, place: Place) -> None:
        self.__dict__.update(zip(self.fields, values, strict=True), place=place)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("a syntax tree is immutable: use replace()")


class Node(_Record, kw_only=True):
    place: Place

    def contents(self) -> tuple[Any, ...]:
        return tuple([self.__dict__[name] for name in self.fields])

    def children(self) -> list["Node"]:
        found: list[Node] = []
        for value in self.contents():
            if isinstance(value, Node):
                found.append(value)
            elif isinstance(value, tuple):
                found += [part for part in value if isinstance(part, Node)]
        return found

    def replace(self, **changes: Any) -> Self:
        values = self.__dict__ | changes
        return type(self)(*[values[name] for name in self.fields], place=values["place"])

    def map(self, change: Callable[[Any], "Node"]) -> Self:
        """A copy of the node in which each child is replaced by `change(child)`."""

        def changed(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple([changed(part) for part in value])
            return change(value) if isinstance(value, Node) else value

        return type(self)(*[changed(value) for value in self.contents()], place=self.place)

    def __eq__(self, other: Any) -> bool:
        return type(self) is type(other) and self.contents() == other.contents()

    def __hash__(self) -> int:
        return hash((type(self), self.contents()))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self.contents()))})"


def walk(*roots: Node) -> Iterator[Node]:
    """The nodes and all their descendants, in the order of the source."""
    stack = list(reversed(roots))
    while stack:
        node = stack.pop()
        yield node
        stack += reversed(node.children())


def names_in(*roots: Node) -> set[str]:
    """Every name that the trees mention, as `$x`, as `x` or as a type."""
    return {node.name for node in walk(*roots) if isinstance(node, Variable | Name | Type)}


# Patterns


class Symbol(Node):
    text: str


class Epsilon(Node):
    """`0`"""


class AnySymbol(Node):
    """`.`"""


class Edge(Node):
    """`#`"""


class Matched(Node):
    """`...`"""


class Property(Node):
    r"""`\p{L}`, or `\P{L}` when negated."""

    name: str
    negated: bool


class Variable(Node):
    """`$x`"""

    name: str


class Computed(Node):
    """A control expression inside a pattern: `f(x)`, `$space.x`, or `$x@cat` as a value."""

    expression: Node


class Concat(Node):
    parts: tuple[Node, ...]


class Union(Node):
    parts: tuple[Node, ...]


class Intersection(Node):
    parts: tuple[Node, ...]


class Difference(Node):
    """The first part less all the others."""

    parts: tuple[Node, ...]


class Compose(Node):
    parts: tuple[Node, ...]


class Fixpoint(Node):
    """`A %+ B`: composition with B, again and again."""

    first: Node
    repeated: Node


class Product(Node):
    """`A:B` and `A : B`: a cartesian product, or a tie. A side left out is `AnySymbol`."""

    upper: Node
    lower: Node


class Under(Node):
    """`A ^: B`"""

    lower: Node
    upper: Node


class Repeat(Node):
    """`*`, `+`, `?` and `{2,5}`. With no upper bound, `high` is None."""

    body: Node
    low: int
    high: int | None


class Weighted(Node):
    """`A/w`. The weight is a control expression: a `Constant`, or the `Name` in `A/$k`."""

    body: Node
    weight: Node


class Complement(Node):
    body: Node


class Inverse(Node):
    body: Node


class Reverse(Node):
    body: Node


class Projection(Node):
    """`$A,u` or `$A,l`."""

    body: Node
    upper: bool


class Level(Node):
    """`$S,2` and `$S,"words"`; `$S,-2` deletes."""

    body: Node
    level: int | str
    delete: bool


class Explode(Node):
    """`<A>`"""

    body: Node


class Compress(Node):
    """`[A]`"""

    body: Node


class Interval(Node):
    low: float
    high: float
    low_closed: bool
    high_closed: bool


class Attribute(Node):
    """One test of an item pattern. The operator is `=`, `=!` or `!=`.

    Each value is a Symbol, AnySymbol, Matched, Variable, Computed, Compress or Interval.
    """

    name: str
    operator: str
    values: tuple[Node, ...]


class Attributed(Node):
    """`A@{...}`, closed when the list has `!...`."""

    body: Node
    attributes: tuple[Attribute, ...]
    closed: bool


class Context(Node):
    left: Node | None
    right: Node | None


class Replacement(Node):
    """`A -> B`. The arrow is `->`, `<-` or `<->`; the strategy is all, longest or shortest."""

    left: Node
    arrow: str
    optional: bool
    strategy: str
    right: Node


class Rewrite(Node):
    """Rewrite rules that share their contexts, of which there may be none."""

    replacements: tuple[Replacement, ...]
    contexts: tuple[Context, ...]


class Parallel(Node):
    """`,,` between rewrite rules, or between the parts of a grammar."""

    parts: tuple[Node, ...]


# Grammars. The parts of Priority, Parallel and Sequence are these three, Rule and Reference.


class Rule(Node):
    """An identification or linking rule. The arrow is `->`, `=>`, `<->` or `<=>`.

    The name is empty when the script gives none. Conditions are control expressions, and actions
    are statements: `Define` for `$x = pattern`, `Assign` for `k = expression`, or any other.
    """

    name: str
    left: Node
    arrow: str
    optional: bool
    strategy: str
    right: Node
    contexts: tuple[Context, ...]
    conditions: tuple[Node, ...]
    actions: tuple[Node, ...]


class Priority(Node):
    parts: tuple[Node, ...]


class Sequence(Node):
    parts: tuple[Node, ...]


class Reference(Node):
    """A control expression that gives a grammar."""

    expression: Node


class Grammar(Node):
    name: str
    body: Node


class Define(Node):
    """`$x = pattern`"""

    name: str
    pattern: Node


class Forbid(Node):
    """A negative rule. Its cost is a control expression, or None for a ban."""

    name: str
    cost: Node | None
    pattern: Node
    exception: Node | None
    variables: tuple[Define, ...]


class Test(Node):
    """The verb is gives, keeps or loses. `rule` names the negative rule just before, if any."""

    text: str
    verb: str
    pattern: Node
    level: str | None
    rule: str | None


class Constraints(Node):
    name: str
    rules: tuple[Forbid, ...]
    tests: tuple[Test, ...]


# Control expressions


class Constant(Node):
    value: bool | int | float | str | None


class Name(Node):
    """`x`, also when written `$x`."""

    name: str


class Regex(Node):
    pattern: Node


class ArrayLiteral(Node):
    elements: tuple[Node, ...]


class StructLiteral(Node):
    names: tuple[str, ...]
    values: tuple[Node, ...]


class Unary(Node):
    operator: str
    operand: Node


class Binary(Node):
    operator: str
    left: Node
    right: Node


class Comparison(Node):
    """A chain such as `0 < x <= 1`."""

    operators: tuple[str, ...]
    operands: tuple[Node, ...]


class Call(Node):
    function: Node
    arguments: tuple[Node, ...]


class Member(Node):
    owner: Node
    name: str


class AttributeOf(Node):
    """`i@cat`"""

    owner: Node
    name: str


class Index(Node):
    owner: Node
    index: Node


class Slice(Node):
    owner: Node
    first: Node | None
    last: Node | None


class Select(Node):
    """`s{field == v}`"""

    owner: Node
    condition: Node


# Types and statements


class Field(Node):
    """A field or a parameter. Without a type it is a string."""

    name: str
    type: "Type | None"


class Type(Node):
    """`number`, `array T`, `struct (fields)` or `set (fields)`."""

    name: str
    element: "Type | None"
    members: tuple[Field, ...] | None


class Assign(Node):
    """The target is a Name, Member, AttributeOf or Index."""

    target: Node
    value: Node


class Declare(Node):
    names: tuple[str, ...]
    type: Type
    value: Node | None


class Evaluate(Node):
    expression: Node


class Deftype(Node):
    name: str
    type: Type


class Defun(Node):
    name: str
    parameters: tuple[Field, ...]
    returns: Type | None
    body: tuple[Node, ...]


class If(Node):
    condition: Node
    then: tuple[Node, ...]
    otherwise: tuple[Node, ...]


class Loop(Node):
    """`while`, `for`, and `do ... while`, which does not test first."""

    start: Node | None
    condition: Node | None
    step: Node | None
    body: tuple[Node, ...]
    tests_first: bool


class Foreach(Node):
    name: str
    values: Node
    body: tuple[Node, ...]


class Jump(Node):
    """`return`, `abort`, `exit`, `break` or `continue`."""

    keyword: str
    value: Node | None


class Import(Node):
    path: str
    alias: str | None


class Param(Node):
    name: str
    default: Node


class Option(Node):
    name: str
    value: Node
