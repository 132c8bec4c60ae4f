"""Finds names that a pattern reads as plain symbols: variables without `$`, and shell commands.

A word may well be both a variable and a label, as in `$number -> number`. So a bare name is
reported only where the label is the less likely reading. Quotes always mean the label.
"""

from collections.abc import Callable, Iterator

from sumo.lang.interpreter.functions import BUILTIN_MODULES
from sumo.lang.syntax import tree
from sumo.lang.traps.source_text import after, is_bare, onward, quoted
from sumo.lang.traps.trap_log import Trap

TypeOf = Callable[[str], str | None]
"""The name of the type of a variable, or None if there is no such variable."""

_NO_PATTERN = (None, "type", "namespace", "function", "boolean", "file", "table", "nil")
_ON_FILES = ("import", "load")
_ON_MACHINES = {"epsilon": "rm_epsilon", "preverse": "reverse", "regex": "", "renum": ""}
_ON_MACHINES |= {name: name for name in ("trim", "determinize", "minimize", "reverse")}


def written_labels(*roots: tree.Node) -> set[str]:
    """The symbols on the right sides of rules. Later patterns have a reason to name them."""
    rules = (n for n in tree.walk(*roots) if isinstance(n, tree.Rule | tree.Replacement))
    return {symbol.text for rule in rules for symbol in _labels(rule.right)}


def _labels(node: tree.Node) -> Iterator[tree.Symbol]:
    if isinstance(node, tree.Symbol):
        yield node
    elif not isinstance(node, tree.Attribute):
        for child in node.children():
            yield from _labels(child)


def unused_variables(*roots: tree.Node) -> set[str]:
    """The variables that the statements define and never mention again."""
    defined, targets, used = set(), set(), set()
    for node in tree.walk(*roots):
        match node:
            case tree.Assign(tree.Name(name) as target):
                defined.add(name)
                targets.add(id(target))
            case tree.Name(name) | tree.Variable(name) if id(node) not in targets:
                used.add(name)
            case tree.Define(name, pattern):
                # After `$comma = .@class=comma`, the word has a meaning of its own.
                used |= {name} & {n.text for n in tree.walk(pattern) if isinstance(n, tree.Symbol)}
        defined.update(names_defined_by(node))
    return defined - used


def all_names_defined(*roots: tree.Node) -> set[str]:
    return {name for node in tree.walk(*roots) for name in names_defined_by(node)}


def names_defined_by(node: tree.Node) -> list[str]:
    match node:
        case tree.Define(name) | tree.Assign(tree.Name(name)) | tree.Foreach(name):
            return [name]
        case tree.Grammar(name) | tree.Constraints(name) | tree.Param(name):
            return [name]
        case tree.Defun(_, parameters):
            return [parameter.name for parameter in parameters]
    return []


class BareNames:
    """Checks the statements of one file, or one entry of the shell.

    `labels` are those that rules write, and `own` the variables that the user has defined, as
    opposed to those of shipped files. Later entries may still use a variable, so only a `whole`
    file has unused ones.
    """

    def __init__(
        self, statements: tuple[tree.Node, ...], labels: set[str], own: set[str], whole: bool
    ) -> None:
        self.labels, self.own = labels, own
        self.unused = unused_variables(*statements) if whole else set()

    def traps(self, node: tree.Node, type_of: TypeOf, role: str = "read") -> Iterator[Trap]:
        """`role` says what a symbol would be here: see `_is_suspect`."""
        match node:
            case tree.Symbol():
                if self._is_suspect(node, type_of(node.text), role):
                    yield _forgotten_dollar(node, type_of(node.text), role)
                return
            case tree.Define(name, pattern) if trap := _command(name, pattern):
                yield trap
                return
            case tree.Concat(parts):
                yield from _calls_and_members(parts, type_of)
            case tree.Test(text):
                outer = type_of
                type_of = lambda name: None if name.lower() in text.lower() else outer(name)  # noqa: E731
            case tree.Defun() | tree.Rule() | tree.Forbid() | tree.Foreach() | tree.If():
                type_of = _with_locals(node, type_of)
        for child in node.children():
            yield from self.traps(child, type_of, _role_of(child, node, role, type_of))

    def _is_suspect(self, node: tree.Symbol, kind: str | None, role: str) -> bool:
        """The roles: `read` in a pattern, a rule's whole `left` side, `listed` among other words,
        `written` by a rule, the `value` of an attribute, or `spelled` between < and >.
        """
        name = node.text
        if kind in _NO_PATTERN or not is_bare(node) or after(node).startswith("_"):
            return False
        if name in self.unused or kind == "capture":
            return role != "written" or name in self.unused
        # A shipped file defines many common words, such as `stop` or `letter`.
        is_own = name in self.own
        if role == "written":
            return kind == "grammar" and is_own
        if role in ("value", "listed") or (name in self.labels and kind != "lexicon"):
            return False
        if len(name) == 1:
            return name.isupper() and is_own and role != "spelled"
        if role == "spelled" or kind == "local":
            return kind == "local"
        return kind in ("wfst", "lexicon", "lookup", "array") and (role == "read" or is_own)


def _role_of(child: tree.Node, parent: tree.Node, role: str, type_of: TypeOf) -> str:
    match parent:
        case tree.Attribute():
            return "value"
        case tree.Explode():
            return "spelled"
        case tree.Rule() | tree.Replacement() if child is parent.right:
            return "written"
        case tree.Product(upper, lower) if child is lower and isinstance(upper, tree.Variable):
            return "written"
        case tree.Rule() if child is parent.left and isinstance(child, tree.Symbol):
            return "left" if parent.strategy == "all" else "read"
        case tree.Union(parts) if role == "read":
            words = [p for p in parts[:8] if isinstance(p, tree.Symbol) and not type_of(p.text)]
            return "listed" if sum(len(word.text) > 1 for word in words) > 1 else role
    return role


def _with_locals(node: tree.Node, outer: TypeOf) -> TypeOf:
    """Add the variables that a function, a rule or a block defines."""
    local: dict[str, str] = {}
    for part in tree.walk(node):
        kind = "local"
        if isinstance(part, tree.Define):
            kind = "capture" if isinstance(node, tree.Rule | tree.Forbid) else "wfst"
        elif isinstance(part, tree.Grammar | tree.Constraints):
            kind = "grammar"
        local |= dict.fromkeys(names_defined_by(part), kind)
        if isinstance(part, tree.Field) and part.type:
            local[part.name] = "local" if part.type.name in ("any", "string") else part.type.name
    return lambda name: local.get(name) or outer(name)


def _forgotten_dollar(node: tree.Symbol, kind: str | None, role: str) -> Trap:
    name = node.text
    what = kind if kind in ("lexicon", "grammar") else "variable"
    message = f"{name} is a plain {'value' if role == 'value' else 'symbol'} here, not the {what}"
    hint = f"Did you mean ${name}? For the word itself, write {quoted(name)}."
    return Trap("variable", f"{message} of that name", hint, node.place)


def _calls_and_members(parts: tuple[tree.Node, ...], type_of: TypeOf) -> Iterator[Trap]:
    """`twice ($a)` for `twice($a)`, and `letters.vowel` for `$letters.vowel`."""
    for part in parts:
        if not isinstance(part, tree.Symbol) or not is_bare(part):
            continue
        name, kind = part.text, type_of(part.text)
        if kind == "namespace" and after(part).startswith("."):
            member = "".join(onward(part.place).replace("(", " ").split()[:1]).rstrip(";)*+?|,")
            message = f"{name} is a plain symbol here, not the imported file of that name"
            yield Trap("variable", message, f"Did you mean ${member}?", part.place)
        elif after(part).lstrip().startswith("(") and (
            kind == "function" or (name in BUILTIN_MODULES and after(part).lstrip()[1:2] == "$")
        ):
            message = f"{name} is a plain symbol here, because a space follows it"
            hint = f"Did you mean {name}(...)? For the word itself, write {quoted(name)}."
            yield Trap("variable", message, hint, part.place)


def _command(name: str, pattern: tree.Node) -> Trap | None:
    """`$m = import wfsa "a" "b"`: a command of the shell gives no value to assign."""
    while not isinstance(pattern, tree.Concat) and pattern.children():
        pattern = pattern.children()[0]
    if not isinstance(pattern, tree.Concat) or not is_bare(first := pattern.parts[0]):
        return None
    command = getattr(first, "text", "")
    typed = onward(first.place).split("//")[0].strip().rstrip(";")
    argument = after(first).lstrip()
    names_file = argument.startswith(("wfsa", "wfst", '"', "'")) or "." in argument
    if command in _ON_FILES and names_file:
        hint = f"In the shell, write: {typed} as ${name}\nIn a script: {name} = read_wfst(FILE);"
    elif command == "regex":
        hint = f"Did you mean ${name} = {argument.split('//')[0].strip()}"
    elif command in _ON_MACHINES and argument[:1] in "$(":
        function = _ON_MACHINES[command]
        call = f"Did you mean ${name} = {function}({typed[len(command) :].strip(' ()')});"
        hint = call if function else f"In the shell, run {typed} and then: name ${name}"
    elif command in ("lookup", "lookdown") and argument[:1] in "\"'":
        hint = f"Did you mean {name} = {command}(MACHINE, STRING);"
    else:
        return None
    message = f"{command} is a plain symbol here, not the shell's command"
    return Trap("command", message, hint, first.place)
