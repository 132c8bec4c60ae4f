"""The things that a script can call: its own functions, the built-ins, and Python functions."""

import os
import sys
from _thread import _local
from collections import abc
from functools import cache, cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, TypeVar

from sumo.errors import LimitError, Place, ScriptError, SumoError
from sumo.lang.interpreter import registry
from sumo.lang.interpreter.scope import Code, Scope
from sumo.lang.interpreter.types import (
    Type,
    describe,
    described,
    fits,
    mismatch,
    resolve,
    type_name,
    written,
)
from sumo.lang.syntax import tree
from sumo.lang.syntax.stack import lend_room, return_room
from sumo.limits import exceeded, limit

if TYPE_CHECKING:
    from sumo.lang.interpreter.runtime import Runtime

F = TypeVar("F", bound=abc.Callable[..., Any])
NOWHERE = Place("")
UNTYPED = "A parameter without a type is a string. Declare another as `name : number` or `: any`."

BUILTIN_MODULES: dict[str, list[str]] = {}
for _module, _names in registry.BUILTINS.items():
    for _name in _names.split():
        BUILTIN_MODULES.setdefault(_name, []).append(_module)


def blame(error: Exception, what: str, place: Place) -> NoReturn:
    """Raise any exception as a `SumoError` that points to a place in the script."""
    where = None if place is NOWHERE else place
    if isinstance(error, SumoError):
        raise error.at(where)
    if isinstance(error, BrokenPipeError):
        raise error
    if isinstance(error, RecursionError):
        raise exceeded("recursion", f"the depth of {what}").at(where) from None
    if isinstance(error, MemoryError):
        raise LimitError(f"{what} ran out of memory", "", where) from None
    raise ScriptError(f"{what} failed: {type(error).__name__}: {error}", "", where) from error


def wrong_count(name: str, least: int, most: int | None, given: int) -> ScriptError:
    count = str(least) if least == most else f"{least} to {most}" if most else f"at least {least}"
    plural = "" if (most or least) == 1 else "s"
    return ScriptError(f"{name} takes {count} argument{plural}, and was given {given}")


class Callable:
    """A value of type `function`. Python calls it as it would any other."""

    name: str

    def call(self, arguments: list[Any], place: Place = NOWHERE) -> Any:
        raise NotImplementedError

    def __call__(self, *arguments: Any) -> Any:
        return self.call(list(arguments))

    def __str__(self) -> str:
        return f"<function {self.name}>"


class _Calls(_local):
    depth = 0
    allowed = 0
    """The depth at which the `recursion` limit is next checked, and Python's own is raised."""


_FREE_CALLS = 4
_CALLS = _Calls()


class Function(Callable):
    """A `defun`."""

    def __init__(self, code: Code) -> None:
        self.code = code

    @property
    def node(self) -> tree.Defun:
        node = self.code.nodes[0]
        assert isinstance(node, tree.Defun)
        return node

    @cached_property
    def name(self) -> str:  # type: ignore[override]
        return self.node.name

    @cached_property
    def parameters(self) -> dict[str, Type]:
        return {
            sys.intern(p.name): resolve(p.type, self.code.scope.find) for p in self.node.parameters
        }

    @cached_property
    def returns(self) -> Type | None:
        return resolve(self.node.returns, self.code.scope.find) if self.node.returns else None

    @cached_property
    def _body(self) -> abc.Callable[[Scope], Any]:
        from sumo.lang.interpreter.statements import function_body

        return function_body(self.node)

    @cached_property
    def statements(self) -> list[abc.Callable[[Scope], Any]]:
        """The body, cut before each statement that has a call. `option batch` runs it by parts."""
        from sumo.lang.interpreter.statements import block

        parts: list[tuple[tree.Node, ...]] = []
        for statement in self.node.body:
            if parts and not any(isinstance(node, tree.Call) for node in tree.walk(statement)):
                parts[-1] += (statement,)
            else:
                parts.append((statement,))
        return [block(part) for part in parts]

    def entered(self, arguments: list[Any]) -> Scope:
        """A new scope for one call, with the arguments checked against the parameters' types."""
        parameters = self.parameters
        if len(arguments) != len(parameters):
            raise wrong_count(self.name, len(parameters), len(parameters), len(arguments))
        scope = Scope(self.code.scope)
        scope.declared = parameters
        for (name, kind), value in zip(parameters.items(), arguments):  # noqa: B905
            if value is not None and kind.name != "any" and not fits(value, kind):
                hint = UNTYPED if kind.name == "string" else ""
                raise mismatch(f"'{name}' of {self.name}", kind, value, hint)
            scope[name] = value
        return scope

    def call(self, arguments: list[Any], place: Place = NOWHERE) -> Any:
        scope = self.entered(arguments)
        calls = _CALLS
        depth = calls.depth
        if not depth:
            calls.allowed = _FREE_CALLS
        elif depth >= calls.allowed:
            calls.allowed = min(2 * depth, limit("recursion"))
            if depth >= calls.allowed:
                raise self._too_deep()
            lend_room(calls.allowed)
        calls.depth = depth + 1
        try:
            outcome = self._body(scope)
        except RecursionError:
            raise self._too_deep() from None
        except SumoError as error:
            _note_caller(error, self.name, place)
            raise
        finally:
            calls.depth = depth
            if not depth and calls.allowed != _FREE_CALLS:
                return_room()
        result = outcome and outcome[0]
        if result is not None and self.returns and not fits(result, self.returns):
            raise mismatch(f"the result of {self.name}", self.returns, result).at(outcome[1])
        return result

    def _too_deep(self) -> SumoError:
        advice = "Does every chain of calls reach a case that returns?"
        return exceeded("recursion", f"the depth of calls to {self.name}", advice)

    def state(self) -> dict[str, Any]:
        return {"code": self.code}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Function":
        return cls(state["code"])


def _note_caller(error: SumoError, name: str, place: Place) -> None:
    line = f"In {name}, called at {place}."
    if place is not NOWHERE and line not in error.hint and error.hint.count(", called at ") < 3:
        error.hint = f"{error.hint}\n{line}".lstrip()


class Site(NamedTuple):
    """Where a built-in is called from."""

    runtime: "Runtime"
    place: Place

    @property
    def folder(self) -> Path:
        """The folder of the script that makes the call."""
        return Path(self.place.file).parent

    def depend(self, path: Path | str) -> None:
        """Have the cache compile again when this file is changed, created or deleted."""
        self.runtime.depend(path)

    def progress(self, message: str) -> None:
        self.runtime.progress(self.place, message)

    def input(self, name: str) -> Path | str:
        """Find a file beside the script, or else in the working folder, and tell the cache."""
        if name == "-":
            self.depend(name)
            return name
        if name in self.runtime.written:
            return self.runtime.written[name]
        given = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's raises on an unknown user)
        self.depend(beside := self.folder / given)
        # Path.exists raises on an overlong name.
        if os.path.exists(beside) or given.is_absolute():  # noqa: PTH110
            return beside
        # From another working folder, the same name may find another file.
        self.depend(given)
        self.depend(Path.cwd())
        return given if os.path.exists(given) else beside  # noqa: PTH110

    def output(self, name: str) -> Path:
        """A file to write, in the working folder."""
        self.runtime.effects += 1
        path = self.runtime.written[name] = Path(os.path.expanduser(name))  # noqa: PTH111
        return path


class BuiltinSignature(NamedTuple):
    function: abc.Callable[..., Any]
    parameters: tuple[Type, ...]
    least: int
    most: int | None
    returns: Type
    site: bool

    def takes(self, count: int) -> bool:
        return self.least <= count and (self.most is None or count <= self.most)

    def parameter(self, position: int) -> Type:
        return self.parameters[min(position, len(self.parameters) - 1)]


def builtin(*parameters: str, returns: str = "any", site: bool = False) -> abc.Callable[[F], F]:
    """Declare a built-in by the types of its parameters. Trailing underscores of its name go.

    A type is written as "number", "graph|level" or "array string". With a final `?` the argument
    is optional, and with `...` it comes any number of times. With `site`, the function takes a
    `Site` first. It raises `ScriptError`, and the caller adds the place.
    """

    def declare(function: F) -> F:
        kinds = tuple(written(text.rstrip("?.")) for text in parameters)
        least = sum(not text.endswith(("?", "...")) for text in parameters)
        most = None if parameters and parameters[-1].endswith("...") else len(parameters)
        signature = BuiltinSignature(function, kinds, least, most, written(returns), site)
        module = function.__module__.removeprefix("sumo.lang.library.")
        _DECLARED.setdefault((module, function.__name__.rstrip("_")), []).append(signature)
        return function

    return declare


_DECLARED: dict[tuple[str, str], list[BuiltinSignature]] = {}


@cache
def _declared_in(module: str, name: str) -> list[BuiltinSignature]:
    import_module(f"sumo.lang.library.{module}")
    return _DECLARED[module, name]


def signatures(name: str) -> abc.Iterator[BuiltinSignature]:
    for module in BUILTIN_MODULES[name]:
        yield from _declared_in(module, name)


def misfit(name: str, arguments: abc.Sequence[Any], test: Any, show: Any) -> ScriptError:
    """The error for arguments that no signature takes. The checker gives types, not values."""
    known = list(signatures(name))
    # The signatures that take the first argument are the ones that were meant.
    meant = [s for s in known if arguments and s.parameters and test(arguments[0], s.parameter(0))]
    counted = [signature for signature in meant or known if signature.takes(len(arguments))]
    if not counted:
        most = [signature.most for signature in meant or known]
        least = min(signature.least for signature in meant or known)
        return wrong_count(name, least, None if None in most else max(most), len(arguments))  # type: ignore[type-var]
    position = max(
        next(n for n, value in enumerate(arguments) if not test(value, signature.parameter(n)))
        for signature in counted
    )
    kinds = [signature.parameter(position) for signature in counted]
    wanted = " or ".join(dict.fromkeys(str(k) for kind in kinds for k in kind.choices or [kind]))
    found = show(arguments[position])
    return ScriptError(
        f"argument {position + 1} of {name} must be {described(wanted)}, not {found}"
    )


class Builtin(Callable):
    def __init__(self, name: str, runtime: "Runtime") -> None:
        self.name = name
        self.runtime = runtime
        self.chosen: dict[tuple[type, ...], BuiltinSignature] = {}
        """The signature that was chosen for each tuple of argument classes seen so far."""

    def call(self, arguments: list[Any], place: Place = NOWHERE) -> Any:
        signature = self.signature(arguments, tuple(map(type, arguments)))
        if signature.site:
            return signature.function(Site(self.runtime, place), *arguments)
        return signature.function(*arguments)

    def signature(self, arguments: list[Any], classes: tuple[type, ...]) -> BuiltinSignature:
        if classes in self.chosen:
            return self.chosen[classes]
        for signature in signatures(self.name):
            if signature.takes(len(arguments)) and _all_fit(arguments, signature):
                # Whether a container fits depends on what it holds.
                if not {"array", "struct", "set"} & set(map(type_name, arguments)):
                    self.chosen[classes] = signature
                return signature
        raise misfit(self.name, arguments, fits, _with_elements)

    def state(self) -> dict[str, Any]:
        return {"name": self.name, "runtime": self.runtime}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Builtin":
        return cls(state["name"], state["runtime"])


def _all_fit(arguments: list[Any], signature: BuiltinSignature) -> bool:
    kinds = signature.parameters
    if len(arguments) > len(kinds):
        kinds += kinds[-1:] * (len(arguments) - len(kinds))
    return all(map(fits, arguments, kinds))


def _with_elements(value: Any) -> str:
    held = sorted({describe(part) for part in value}) if isinstance(value, list) else []
    return describe(value) + (f" that holds {' and '.join(held)}" if held else "")


class Host(Builtin):
    """A Python function that the host program gave. It is saved by its name alone."""

    def call(self, arguments: list[Any], place: Place = NOWHERE) -> Any:
        if self.name not in self.runtime.functions:
            hint = "Give it in `functions` when loading the analyzer."
            raise ScriptError(f"the Python function {self.name} is missing", hint)
        self.runtime.effects += 1
        return self.runtime.functions[self.name](*arguments)
