"""Follows a vocabulary through one step: what the step demands of it, and what comes out.

A kind of step that is not known here can make anything.
"""

from collections.abc import Mapping

import regex

from sumo.doc.steps.features import attributes_read
from sumo.errors import Place, ScriptError
from sumo.lang.syntax import tree
from sumo.lang.traps.demands import Asker, Demand, Demands
from sumo.lang.traps.rule_flow import RuleFlow, with_definitions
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
from sumo.lang.traps.summaries import CHOOSING_PATHS, NOTING, Summaries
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
    """Subclasses add the control language, which steps and patterns may call on."""

    def __init__(self, lexicons: Mapping[Place, Vocabulary]) -> None:
        self.lexicons = lexicons
        """By the place of a rule: the entries of its lexicon, if the rule has been compiled."""
        self.demands = Demands()
        self.summaries = Summaries(self._escape)
        self.settings: dict[Place, tree.Attribute] = {}
        """The attributes on the right sides of the rules that are applied."""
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
                local = with_definitions(rule.variables, variables)
                for pattern in filter(None, (rule.pattern, rule.exception)):
                    self.read(pattern, local, given, Asker(pattern))
            return given
        self._read_upper_side(node, variables, given)
        return given | self.summaries.of_value(step)

    def _read_upper_side(self, node: tree.Node, variables: Variables, given: Vocabulary) -> None:
        """A machine reads the level with its upper side, and so does the first of a cascade."""
        if isinstance(node, tree.Rewrite):
            for replacement in node.replacements:
                self.read(replacement.left, variables, given, Asker(replacement.left))
        elif isinstance(node, tree.Parallel | tree.Compose):
            for part in node.parts[: 1 if isinstance(node, tree.Compose) else None]:
                self._read_upper_side(part, variables, given)
        else:
            self.read(node, variables, given, Asker(node))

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
                made = RuleFlow(self, node, variables, given).result()
                self.made |= made
            case _:
                made = united(self._grammar(p, variables, given, False) for p in node.children())
        return made | given if copying else made

    def _builtin(self, step: BuiltinStep, given: Vocabulary, copying: bool) -> Vocabulary:
        match step.name, step.arguments:
            case name, () if name in CHOOSING_PATHS:
                return given
            case "lines", ():
                noted = "line", "width", "filled", "needed"
                return given | united(with_attribute(name, None) for name in noted)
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
            case name, (source, _, *_) if name in NOTING:
                self.read_names(source, given, "term")
                return given | self.summaries.of_value(step)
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
