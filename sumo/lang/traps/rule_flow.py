"""Follows a vocabulary through one identification rule, to the items that its right side builds."""

from typing import TYPE_CHECKING

from sumo.lang.syntax import tree
from sumo.lang.syntax.assignments import assigned
from sumo.lang.traps.demands import Asker, Demand
from sumo.lang.traps.sketches import (
    BuiltinStep,
    Contents,
    Definition,
    OneOf,
    Sketch,
    Variables,
    choices,
)
from sumo.lang.traps.vocabulary import (
    ANY_LABEL,
    ANYTHING,
    NOTHING,
    Labels,
    Vocabulary,
    united,
    with_attribute,
)

if TYPE_CHECKING:
    from sumo.lang.traps.step_flow import StepFlow


def with_definitions(statements: tuple[tree.Node, ...], variables: Variables) -> Variables:
    local = Variables(variables)
    for node in statements:
        if isinstance(node, tree.Define):
            local.own[node.name] = Definition(node.pattern, local)
    return local


class RuleFlow:
    """One identification rule, applied to one vocabulary."""

    def __init__(
        self, flow: "StepFlow", rule: tree.Rule, variables: Variables, given: Vocabulary
    ) -> None:
        self.flow, self.rule, self.given = flow, rule, given
        self.outer = variables
        self.variables = with_definitions(rule.actions, variables)
        sides = [rule.left, *rule.contexts]
        patterns = [action.pattern for action in rule.actions if isinstance(action, tree.Define)]
        inner = [pattern for pattern in patterns if not isinstance(pattern, tree.Computed)]
        self.captures = tree.names_in(*sides, *inner) & self.variables.own.keys()
        self.actions = [a for a in rule.actions if getattr(a, "name", None) not in self.captures]
        if rule.place in flow.lexicons:
            self.matched = given | flow.lexicons[rule.place] | given.as_text(Labels.TEXT)
        else:
            self.matched = given | self._entries(rule.left, self.variables)
        if self.captures and any(
            isinstance(node, tree.Product | tree.Under) for node in tree.walk(*sides, *inner)
        ):
            self.matched |= flow.summaries.levels
        computed = set(assigned(tuple(self.actions))) - self.captures
        if computed:
            self.variables.own |= dict.fromkeys(computed, Contents(self._computed()))

    def result(self) -> Vocabulary:
        rule, flow = self.rule, self.flow
        for side in rule.left, *rule.contexts:
            flow.read(side, self.variables, self.given, Asker(side))
        for node in tree.walk(rule.right, *rule.conditions, *self.actions):
            match node:
                case tree.AttributeOf(tree.Name(owner), name) if owner in self.captures:
                    offered = self._computed() if self.actions else self.matched
                    flow.demands.add(Demand("attribute", name, node.place), Asker(node), offered)
        made = self._written(rule.right, self.variables)
        if self.captures and self.actions and made.values:
            made |= self._computed()  # an action may change a captured item
        return made._replace(has_words=made.has_words or _cuts_words(rule))

    def _computed(self, *nodes: tree.Node) -> Vocabulary:
        """What the rule's actions, and these parts of its right side, can make of a match."""
        local = Variables(self.outer)
        local.own = dict.fromkeys(self.captures, Contents(NOTHING))
        made = self.flow.summaries.of_code([*nodes, *self.actions], local)
        return (made | self.matched)._replace(packed=frozenset())

    def _entries(self, node: tree.Node, variables: Variables, depth: int = 0) -> Vocabulary:
        """The entries that a left side finds, if it is a lexicon."""
        if isinstance(node, tree.Compose):
            return self._entries(node.parts[0], variables, depth)
        if not isinstance(node, tree.Variable | tree.Computed) or depth > 50:
            return NOTHING
        return self._entries_of(self.flow.spliced(node, variables), depth + 1)

    def _entries_of(self, value: Sketch, depth: int) -> Vocabulary:
        match value:
            case OneOf(values):
                return united(self._entries_of(each, depth) for each in values)
            case Definition(node, variables):
                return self._entries(node, variables, depth)
            case BuiltinStep("matching", (lexicon, *_)):
                return self._entries_of(lexicon, depth)
            case Contents(entries, kind, None) if kind not in ("pattern", "text"):
                return entries._replace(labels=Labels.NONE) | self.given.as_text(Labels.TEXT)
            case Contents():
                return NOTHING
        return ANYTHING

    def _written(self, node: tree.Node, variables: Variables) -> Vocabulary:
        """The items that a part of the right side builds."""
        flow, given, own = self.flow, self.given, variables is self.variables
        match node:
            case tree.Symbol(label):
                return Vocabulary(written=frozenset([label]))
            case tree.Epsilon():
                return NOTHING
            case tree.AnySymbol():
                letter = given.labels <= Labels.CHARACTERS and not any(
                    len(label) > 1 for label in given.written
                )
                single = letter and self._is_single(self.rule.left, self.variables)
                text = given.as_text(Labels.CHARACTERS if single else Labels.TEXT)
                return text._replace(has_words=given.has_words)
            case tree.Matched():
                return self.matched
            case tree.Variable(name) if own and name in self.captures:
                return self.matched
            case tree.Explode(tree.Symbol(word)):
                return Vocabulary(written=frozenset(word))
            case tree.Explode(tree.Matched()):
                return given.as_text(Labels.CHARACTERS)
            case tree.Compress(body):
                inner = self._written(body, variables)
                return inner | (ANY_LABEL if inner.written else inner.as_text(Labels.TEXT))
            case tree.Attributed(body, attributes):
                made = self._written(body, variables)
                for attribute in attributes:
                    kept = frozenset(pair for pair in made.packed if pair[0] != attribute.name)
                    made = made._replace(packed=kept) | self._set(attribute, variables)
                return made
            case tree.Weighted(body) | tree.Repeat(body):
                return self._written(body, variables)
            case tree.Concat(parts) | tree.Union(parts):
                return united({self._written(part, variables) for part in parts})
            case tree.Variable() | tree.Computed(tree.Member()):
                return united(map(self._written_by, choices(flow.spliced(node, variables))))
        return self._computed(node) if own else flow.summaries.of_code([node], variables)

    def _written_by(self, value: Sketch) -> Vocabulary:
        match value:
            case Definition(tree.Grammar() | tree.Constraints()) | BuiltinStep():
                made = self.flow.apply(value, self.given.as_text(Labels.CHARACTERS))
                return made._replace(has_words=made.has_words or self.given.has_words)
            case Definition(node, variables):
                return self._written(node, variables)
            case Contents(strings=tuple(strings)):
                return Vocabulary(written=frozenset(string.text for string in strings))
        return self.flow.summaries.of_value(value) | ANY_LABEL

    def _set(self, attribute: tree.Attribute, variables: Variables) -> Vocabulary:
        if attribute.operator == "!=":
            return NOTHING
        self.flow.settings[attribute.place] = attribute
        values: list[str] = []
        for value in attribute.values:
            if (strings := self.flow.strings(value, variables)) is None:
                return with_attribute(attribute.name, None, attribute.place)
            values += strings
        return with_attribute(attribute.name, values, attribute.place)

    def _is_single(self, node: tree.Node, variables: Variables) -> bool:
        """Whether a pattern certainly matches one item at most."""
        match node:
            case tree.Symbol() | tree.AnySymbol() | tree.Property() | tree.Compress():
                return True
            case tree.Union(parts):
                return all(self._is_single(part, variables) for part in parts)
            case tree.Difference((body, *_)) | tree.Attributed(body) | tree.Weighted(body):
                return self._is_single(body, variables)
            case tree.Variable(name) if isinstance(value := variables.find(name), Definition):
                return self._is_single(value.node, value.variables)
        return False


def _cuts_words(rule: tree.Rule) -> bool:
    r"""Whether the rule is the usual start of a tokenizer, such as `\p{L}+ ->@ .`"""
    match rule.left, rule.strategy:
        case tree.Repeat(tree.Property(name, negated), 1, None), "longest":
            letters = name in ("Z", "Zs", "White_Space") if negated else name in ("L", "Letter")
            return letters and any(isinstance(n, tree.AnySymbol) for n in tree.walk(rule.right))
    return False
