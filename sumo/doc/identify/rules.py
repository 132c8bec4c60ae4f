"""Compiled rules: what the compiler hands to the kernels, and what the cache saves."""

from collections.abc import Callable
from typing import Any, NamedTuple

from sumo.doc.core.graph import Graph, Origin
from sumo.doc.matching.flat_patterns import Patterns
from sumo.wfst.labels.label import Symbol

NO_CONTEXT = -1
UNBOUNDED = 2**30


class ValueOf(NamedTuple):
    """An attribute of the first item of a match, rewritten by a transducer if there is one."""

    attribute: str
    transducer: Any = None


class Part(NamedTuple):
    """One element of a rule's right side.

    | kind    | gives |
    |---------|-------|
    | `skip`  | nothing |
    | `item`  | an item labelled `label` |
    | `text`  | an item labelled with the matched text |
    | `copy`  | the matched items, or the lexicon entry found |
    | `merge` | one item, with the matched items' labels joined and attributes united |
    | `inner` | what `step` makes of the characters of the matched text |

    `attrs` are set on each item, or removed where their values are None. So are `spelled`:
    attributes whose value is the matched text, rewritten by a transducer if there is one, or
    else a `ValueOf`.
    `within` narrows the match to a slice of its items.
    """

    kind: str
    label: str = ""
    attrs: tuple[tuple[str, tuple[str, ...] | None], ...] = ()
    spelled: tuple[tuple[str, Any], ...] = ()
    within: tuple[int, int] | None = None
    step: Any = None

    @property
    def reads_attributes(self) -> bool:
        return any(isinstance(how, ValueOf) for _, how in self.spelled)


Template = tuple[tuple[int, int, Part, float], ...]
"""A right side, as an acyclic graph of (tail, head, part, weight) from node 0 to node 1."""


class Match(NamedTuple):
    """What an action is told: the arcs, their two end nodes, and the arcs on each side.

    `before` runs backwards from the match.
    """

    graph: Graph
    arcs: list[int]
    ends: tuple[int, int]
    before: Any
    after: Any
    entry: Symbol | None


class Rule(NamedTuple):
    """An identification rule.

    It matches by patterns of its grammar, by a lexicon (`lookup`), or where `finder` says, as a
    map from nodes to (arcs, template) pairs. It writes `template`, or else those that `action`
    returns. It is not tried at a node where a rule in one of the ranges `blockers` has fired.
    """

    origin: Origin
    contexts: tuple[tuple[int, int], ...] = ((NO_CONTEXT, NO_CONTEXT),)
    template: Template = ()
    strategy: str = "all"
    optional: bool = False
    blockers: tuple[tuple[int, int], ...] = ()
    lookup: Any = None
    action: Callable[[Match], list[Template]] | None = None
    finder: Callable[[Graph], dict[int, list[tuple[list[int], Template]]]] | None = None

    @property
    def only_cuts(self) -> bool:
        """Whether it gives one item whose label is the matched text, or nothing."""
        if self.action or self.finder or len(self.template) != 1:
            return False
        part = self.template[0][2]
        return part.kind in ("text", "skip") and part.within is None

    @property
    def is_constant(self) -> bool:
        """Whether it gives one item, which is the same whatever was matched."""
        if self.action or self.finder or len(self.template) != 1:
            return False
        return self.template[0][2].kind == "item" and not self.template[0][2].spelled


class RuleSet(NamedTuple):
    """Rules that are tried together at each node.

    `patterns` has one left side for each context of each rule that matches by pattern, in order.
    Contexts are numbers in `lefts`, and in `rights`, which are reversed. `depths` says how many
    items of context, on each side, the actions may capture. `machines` is for the compiler.
    """

    origin: Origin
    rules: tuple[Rule, ...]
    patterns: Patterns
    lefts: Patterns
    rights: Patterns
    depths: tuple[int, int] = (0, 0)
    machines: Any = None


class Violation(NamedTuple):
    """A match of a negative rule: its span, and its arcs in the graph that was filtered."""

    origin: Origin
    start: int
    end: int
    arcs: tuple[int, ...]
    cost: float
