"""Follows a vocabulary through one step: what the step demands of it, and what comes out.

A kind of step that is not known here can make anything.
"""

from collections.abc import Mapping

import regex

from sumo.doc.steps.features import attributes_read
from sumo.errors import Place, ScriptError
from sumo.lang.syntax import tree
from sumo.lang.syntax.assignments import assigned
from sumo.lang.traps.demands import Asker, Demand, Demands
from sumo.lang.traps.sketches import (
    BuiltinStep,
    Contents,
    Definition,
    OneOf,
    Sketch,
    Variables,
    choices,
    strings_of,
)
from sumo.lang.traps.source_text import onward
from sumo.lang.traps.summaries import CHOOSING_PATHS, Summaries
from sumo.lang.traps.vocabulary import (
    ANY_LABEL,
    ANYTHING,
    CHARACTERS,
    NOTHING,
    Labels,
    Vocabulary,
    united,
    with_attribute,
)

# The operators under which a symbol still stands for an item of the level that is read.
_REGULAR = (
    *(tree.Concat, tree.Union, tree.Intersection, tree.Difference, tree.Repeat),
    *(tree.Complement, tree.Reverse, tree.Context, tree.Attributed),
)
_ON_BOTH_SIDES = (
    *(tree.Concat, tree.Union, tree.Repeat, tree.Weighted, tree.Product),
    *(tree.Parallel, tree.Rewrite, tree.Replacement, tree.Context),
)


class StepFlow:
    """`LevelFlow` adds the control language, which steps and patterns may call on."""

    def __init__(self, lexicons: Mapping[Place, Vocabulary]) -> None:
        self.lexicons = lexicons
        """By the place of a rule: the entries of its lexicon, if the rule has been compiled."""
        self.demands = Demands()
        self.summaries = Summaries(self._escape)
        self.made = NOTHING
        """What any step has made, at any point."""
        self._results: dict[tuple[Definition, Vocabulary, bool], Vocabulary] = {}
        self._read: set[tuple[Definition, Vocabulary]] = set()

    def value(self, node: tree.Node, variables: Variables) -> Sketch:
        raise NotImplementedError

    def call(self, function: Definition, arguments: list[Sketch]) -> Sketch:
        raise NotImplementedError

    def items(self, graph: Sketch) -> Vocabulary:
        raise NotImplementedError

    def _escape(self, grammar: Definition) -> None:
        levels = self.summaries.levels
        self.apply(grammar, ANYTHING)
        self.summaries.levels = levels

    # Steps

    def apply(self, step: Sketch, given: Vocabulary, copying: bool = False) -> Vocabulary:
        """What a step makes of a level. With `copying`, it keeps the items that no rule matches."""
        match step:
            case OneOf(steps):
                return united(self.apply(each, given, copying) for each in steps)
            case BuiltinStep():
                return self._builtin(step, given, copying)
            case Definition(tree.Defun()):
                return self.items(self.call(step, [Contents(given, "graph")]))
            case Definition():
                key = step, given, copying
                if key not in self._results:
                    self._results[key] = ANYTHING  # in case the grammar applies itself
                    self._results[key] = self._defined_step(step, given, copying)
                return self._results[key]
        return ANYTHING

    def _defined_step(self, step: Definition, given: Vocabulary, copying: bool) -> Vocabulary:
        node, variables = step.node, step.variables
        if isinstance(node, tree.Grammar):
            return self._grammar(node.body, variables, given, copying)
        if isinstance(node, tree.Constraints):
            for rule in node.rules:
                local = _with_definitions(rule.variables, variables)
                for pattern in filter(None, (rule.pattern, rule.exception)):
                    self.read(pattern, local, given, Asker(pattern))
            return given
        self._read_upper_side(node, variables, given)
        return given | self.summaries.of_value(step)

    def _read_upper_side(self, node: tree.Node, variables: Variables, given: Vocabulary) -> None:
        """The first rewrite rules of a transducer read the level. Later ones read their output."""
        if isinstance(node, tree.Rewrite):
            for replacement in node.replacements:
                self.read(replacement.left, variables, given, Asker(replacement.left))
        elif isinstance(node, tree.Parallel | tree.Compose):
            for part in node.parts[: 1 if isinstance(node, tree.Compose) else None]:
                self._read_upper_side(part, variables, given)

    def _grammar(
        self, node: tree.Node, variables: Variables, given: Vocabulary, copying: bool
    ) -> Vocabulary:
        match node:
            case tree.Sequence(parts):
                for part in parts:
                    given = self._grammar(part, variables, given, copying)
                return given
            case tree.Reference(expression):
                return self.apply(self.value(expression, variables), given, copying)
            case tree.Rule(arrow="<->" | "<=>"):
                return ANYTHING
            case tree.Rule():
                made = _RuleFlow(self, node, variables, given).result()
                self.made |= made
            case _:
                made = united(self._grammar(p, variables, given, False) for p in node.children())
        return made | given if copying else made

    def _builtin(self, step: BuiltinStep, given: Vocabulary, copying: bool) -> Vocabulary:
        match step.name, step.arguments:
            case name, () if name in CHOOSING_PATHS:
                return given
            case "normalize", ():
                return given | CHARACTERS
            case "rewriting" | "strict" as name, (inner,):
                return self.apply(inner, given, copying or name == "rewriting")
            case "model", (_, templates, *_):
                self._read_templates(templates, given)
                return given
            case "connections", (_, *sides):
                for side in sides[:2]:
                    self.read_names(side, given, "term")
                return given
            case "homographs", (attribute, into) if names := strings_of(into):
                self.read_names(attribute, given)
                read = (strings_of(attribute) or [""])[0]
                listed = read and (read, None) not in given.values
                return given | with_attribute(names[0], given.values_of(read) if listed else None)
            case "attaching", (prefixes, *joined):
                self._read_value(prefixes, None, given, None)
                names = strings_of(joined[0]) if joined else []
                if names is not None:
                    return given | ANY_LABEL | united(with_attribute(n, None) for n in names)
            case "echoes", (Contents(fields),) if not fields.is_open:
                return given | united(with_attribute(name, None) for name in fields.attributes)
        return ANYTHING

    def _read_templates(self, templates: Sketch, given: Vocabulary) -> None:
        for template in (templates.strings or ()) if isinstance(templates, Contents) else ():
            try:
                names = attributes_read(template.text)
            except ScriptError:
                continue
            # A term with `@` reads a neighbouring token, which may be on another level.
            offered = given | self.summaries.levels if "@" in template.text else given
            for name in sorted(names):
                place = template.place
                if found := regex.search(rf"\b{regex.escape(name)}(?![\w(])", onward(place)):
                    place = place._replace(column=place.column + found.start())
                self.demands.add(Demand("term", name, place), Asker(template), offered)

    def read_names(self, names: Sketch, given: Vocabulary, kind: str = "attribute") -> None:
        """Demand the attributes that a built-in or an option is given the names of."""
        for name in (names.strings or ()) if isinstance(names, Contents) else ():
            if name.text and (name.text, kind) != ("label", "term"):
                self.demands.add(Demand(kind, name.text, name.place), Asker(name), given)

    # Patterns

    def read(self, node: tree.Node, variables: Variables, given: Vocabulary, asker: Asker) -> None:
        """Record what a pattern demands of the items that it is matched against."""
        match node:
            case tree.Symbol(label):
                self.demands.add(Demand("label", label, node.place), asker, given)
            case tree.Explode(tree.Symbol(word)) if len(word) > 2 and word.lower() != word.upper():
                self.demands.add(Demand("spelling", word, node.place), asker, given)
            case tree.Compress(tree.Concat(parts)) if given.labels == Labels.CHARACTERS:
                if all(isinstance(part, tree.Symbol) for part in parts):
                    label = "".join(getattr(part, "text", "") for part in parts)
                    self.demands.add(Demand("label", label, node.place), asker, given)
            case tree.Attribute(name, _, values):
                self.demands.add(Demand("attribute", name, node.place), asker, given)
                for value in values:
                    for string in self.strings(value, variables) or ():
                        self.demands.add(Demand("value", name, value.place, string), asker, given)
            case tree.Variable() | tree.Computed():
                self._read_value(self.spliced(node, variables), node, given, asker)
            case tree.Compose((tree.Variable() as first, transducer)):
                if getattr(self.spliced(first, variables), "kind", "") == "lexicon":
                    self._read_spelling(transducer, variables, asker)
            case tree.Weighted(body):
                self.read(body, variables, given, asker)
            case tree.Product(body, _) | tree.Under(_, body):
                self.read(body, variables, given, asker)
            case _ if isinstance(node, _REGULAR):
                for child in node.children():
                    self.read(child, variables, given, asker)

    def _read_spelling(self, node: tree.Node, variables: Variables, asker: Asker) -> None:
        """In `$lexicon % T`, both sides of T are characters: an entry's, and the text's."""
        match node:
            case tree.Symbol():
                self.read(node, variables, CHARACTERS, asker)
            case tree.Variable(name) if isinstance(value := variables.find(name), Definition):
                if (value, NOTHING) not in self._read:
                    self._read.add((value, NOTHING))
                    self._read_spelling(value.node, value.variables, asker)
            case _ if isinstance(node, _ON_BOTH_SIDES):
                for child in node.children():
                    self._read_spelling(child, variables, asker)

    def _read_value(
        self, value: Sketch, node: tree.Node | None, given: Vocabulary, asker: Asker | None
    ) -> None:
        for choice in choices(value):
            match choice:
                case Definition(pattern, variables) if (choice, given) not in self._read:
                    self._read.add((choice, given))
                    self.read(pattern, variables, given, Asker(pattern, asker and asker.test))
                case Contents(strings=tuple(strings)) if node and asker:
                    for string in strings:
                        self.demands.add(Demand("label", string.text, node.place), asker, given)
                case BuiltinStep("matching", (_, attribute, *transparent)):
                    self.read_names(attribute, given)
                    for passed_over in transparent:
                        self._read_value(passed_over, None, given, None)

    def spliced(self, node: tree.Node, variables: Variables) -> Sketch:
        """The value of a pattern."""
        if isinstance(node, tree.Variable):
            return self.value(tree.Name(node.name, place=node.place), variables)
        if isinstance(node, tree.Computed):
            return self.value(node.expression, variables)
        return Definition(node, variables.frozen_for(node))

    def strings(self, value: tree.Node, variables: Variables) -> list[str] | None:
        """The strings that the value of an attribute stands for, if they are known."""
        if isinstance(value, tree.Variable):
            return strings_of(self.spliced(value, variables))
        return [value.text] if isinstance(value, tree.Symbol) else None


def _with_definitions(statements: tuple[tree.Node, ...], variables: Variables) -> Variables:
    local = Variables(variables)
    for node in statements:
        if isinstance(node, tree.Define):
            local.own[node.name] = Definition(node.pattern, local)
    return local


class _RuleFlow:
    """One identification rule, applied to one vocabulary."""

    def __init__(
        self, flow: StepFlow, rule: tree.Rule, variables: Variables, given: Vocabulary
    ) -> None:
        self.flow, self.rule, self.given = flow, rule, given
        self.outer = variables
        self.variables = _with_definitions(rule.actions, variables)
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
