"""Which attributes a piece of control code can give to items, judged by what it mentions.

Code that is not followed statement by statement can only make the attributes that it names and
those of the values that it uses. If it computes the name of an attribute, or calls a built-in
that is not listed here, it can make anything.
"""

from collections.abc import Callable, Iterable

from sumo.lang.interpreter.functions import BUILTIN_MODULES
from sumo.lang.interpreter.registry import BUILTINS
from sumo.lang.interpreter.types import NAMES
from sumo.lang.syntax import tree
from sumo.lang.traps.bare_names import names_defined_by
from sumo.lang.traps.sketches import (
    BuiltinStep,
    Contents,
    Definition,
    DocumentSketch,
    LevelSketch,
    OneOf,
    Sketch,
    Variables,
    strings_of,
)
from sumo.lang.traps.vocabulary import (
    ANY_LABEL,
    ANYTHING,
    NOTHING,
    Vocabulary,
    united,
    with_attribute,
)

CHOOSING_PATHS = ("best", "prune", "forward", "backward", "fewest")
NOTING = ("homographs", "spanning", "chosen", "previous")
"""The steps that keep every item, and set attributes that are named by their second argument."""
# The built-ins whose results have only the attributes of their arguments.
_PASSING_ON = {
    *" ".join(BUILTINS[module] for module in ("numbers", "strings", "arrays")).split(),
    *CHOOSING_PATHS,
    *("print", "write", "read", "read_text", "prompt", "open", "close", "has", "wanted"),
    *("apply", "identify", "rewrite", "later", "rewriting", "strict", "echoes", "matching"),
    *("sumo", "graph", "node", "item", "trans", "path", "paths", "path_count", "symbols"),
    *("lookup", "lookdown", "generate", "determinize", "minimize", "rm_epsilon", "equivalent"),
    *("is_empty", "t_sort", "table", "rows", "column", "concat", "prefer", "distinct"),
    *("convert", "keep_rows", "drop_rows", "drop_columns", "fill_columns", "group"),
}
_WEIGHING = ("model", "connections")
_OTHER_LEVELS = ("children", "parents", "upper", "lower", "relations")


class Summaries:
    """`on_escape` is told of each grammar that such code uses, as it may be applied to anything."""

    def __init__(self, on_escape: Callable[[Definition], object]) -> None:
        self.levels = NOTHING
        """The items of every level so far. Code can reach them through `children` and the like."""
        self._on_escape = on_escape
        self._known: dict[tuple[Definition, Vocabulary], Vocabulary] = {}
        self._open: list[Definition] = []
        self._cycles = 0

    def of_value(self, sketch: Sketch) -> Vocabulary:
        match sketch:
            case Contents(vocabulary):
                return vocabulary
            case Definition():
                return self._of_definition(sketch)
            case OneOf(choices):
                return united(map(self.of_value, choices))
            case DocumentSketch() | LevelSketch():
                return self.levels
            case BuiltinStep(name) if name in _WEIGHING:
                return NOTHING
            case BuiltinStep(name, (source, into, *_)) if name in NOTING and (
                names := strings_of(into)
            ):
                self.of_value(source)
                endings = ("_starts", "_ends", "_across") if name == "spanning" else ("",)
                return united(with_attribute(names[0] + ending, None) for ending in endings)
            case BuiltinStep(name, arguments):
                return self._of_builtin(name) | united(map(self.of_value, arguments))
        return ANYTHING

    def _of_builtin(self, name: str) -> Vocabulary:
        if name in ("children", "parents"):
            return self.levels
        return NOTHING if name in _PASSING_ON else ANYTHING

    def _of_definition(self, definition: Definition) -> Vocabulary:
        key = definition, self.levels
        if key in self._known:
            return self._known[key]
        if definition in self._open:
            self._cycles += self._open[-1] is not definition
            return NOTHING
        cycles = self._cycles
        self._open.append(definition)
        if isinstance(definition.node, tree.Grammar | tree.Constraints):
            self._on_escape(definition)
        found = self.of_code([definition.node], definition.variables)
        self._open.pop()
        # Within a cycle of calls, the summary still lacks that of the caller.
        if cycles == self._cycles or not self._open:
            self._known[key] = found
        return found

    def of_code(self, nodes: Iterable[tree.Node], variables: Variables) -> Vocabulary:
        parts = list(tree.walk(*nodes))
        local = {name for part in parts for name in names_defined_by(part)}
        local.update(name for p in parts if isinstance(p, tree.Declare) for name in p.names)
        local.update(p.name for p in parts if isinstance(p, tree.Defun | tree.Deftype))
        found = {ANY_LABEL}
        for part in parts:
            found.add(self.of_node(part))
            match part:
                case tree.Member(tree.Name(space), name):
                    if isinstance(imported := variables.find(space), Variables):
                        member = imported.find(name)
                        found.add(ANYTHING if member is None else self.of_value(member))
                case tree.Name(name) | tree.Variable(name) | tree.Type(name):
                    if (value := variables.find(name)) is not None:
                        found.add(NOTHING if isinstance(value, Variables) else self.of_value(value))
                    elif name not in local and (name in BUILTIN_MODULES or name not in NAMES):
                        found.add(NOTHING if type(part) is tree.Type else self._of_builtin(name))
        return united(found)._replace(packed=frozenset())

    def of_node(self, node: tree.Node) -> Vocabulary:
        """What one node adds, apart from its children and from the variable that it names."""
        match node:
            case tree.StructLiteral(names, values):
                pairs = zip(names, values, strict=True)
                return united(_set_to(name, [value]) for name, value in pairs)
            case tree.Attribute(name, _, values):
                return _set_to(name, values)
            case tree.Assign(tree.AttributeOf(_, name) | tree.Member(_, name), value):
                return _set_to(name, [value])
            case tree.Assign(tree.Index(_, tree.Constant(key)), value):
                return _set_to(key, [value]) if isinstance(key, str) else NOTHING
            case tree.Assign(tree.Index()):
                return ANYTHING
            case tree.Type(_, _, members):
                return united(with_attribute(member.name, None) for member in members or ())
            case tree.Call(tree.Member(_, name)) if name in BUILTIN_MODULES:
                return self._of_builtin(name)
            case tree.Member(_, name) if name in _OTHER_LEVELS:
                return self.levels
        return NOTHING


def _set_to(name: str, values: Iterable[tree.Node]) -> Vocabulary:
    strings = []
    for value in values:
        match value:
            case tree.Symbol(string) | tree.Constant(str(string)):
                strings.append(string)
            case _:
                return with_attribute(name, None)
    return with_attribute(name, strings)
