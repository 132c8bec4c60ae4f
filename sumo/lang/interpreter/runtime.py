"""The outermost scope, which all the files of a program share. It also records what they read."""

import warnings
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from sumo.errors import Place, SumoWarning
from sumo.lang.interpreter.functions import BUILTIN_MODULES, Builtin, Host
from sumo.lang.interpreter.scope import Scope
from sumo.lang.interpreter.types import NAMES, written
from sumo.lang.syntax import tree

if TYPE_CHECKING:
    from random import Random

    from sumo.lang.incremental.reuse import Reuse
    from sumo.lang.traps.trap_finder import TrapFinder

Progress = Callable[[Place, str], None]


class ScriptTest(NamedTuple):
    """A `test` statement, with the name of its `constraints` block if it is in one."""

    node: tree.Test
    scope: Scope
    constraints: str | None = None


class Fold(NamedTuple):
    """What a trainer gives to a script that it compiles again for each part of its corpus."""

    table: Callable[..., Any]
    """Takes the place of `learned`: gives a table that was counted without this part."""
    models: dict[Path, Any]
    """The models by their files. All the folds share them."""
    modules: dict[Path, Scope]
    """The files that have run and that depend on no learned table. All the folds share them."""


class Runtime(Scope):
    """The scope of the built-ins, the names of types, and the functions that Python supplies."""

    def __init__(self, semiring: str = "tropical") -> None:
        super().__init__(self)
        self.semiring = semiring
        self.functions: Mapping[str, Callable[..., Any]] = {}
        self.random: Random | None = None
        self.written: dict[str, Path] = {}

        # The rest serves only while the top level runs.
        self.compiling = False
        self.overrides: Mapping[str, Any] = {}
        self.params: dict[str, Any] = {}
        self.options: dict[str, Any] = {}
        self.tests: list[ScriptTest] = []
        self.dependencies: list[str] = []
        self.modules: dict[Path, Scope] = {}
        self.importing: list[Path] = []
        self.fold: Fold | None = None
        self.fold_reads = 0
        """Grows whenever a file takes something that is made again for each fold."""
        self.reuse: Reuse | None = None
        self.seeks_traps = True
        self.reads: dict[str, None] = {}
        """The dependencies of the statement that is running."""
        self.effects = 0
        """Grows whenever a script does what a cached result could not: printing, say."""
        self.on_progress: Progress | None = None
        self.on_read: Callable[[str], None] | None = None

    @cached_property
    def trap_finder(self) -> "TrapFinder":
        """It issues each trap as a `SumoWarning`. A run from the cache never needs it."""
        from sumo.lang.traps.trap_finder import TrapFinder

        return TrapFinder(lambda trap: warnings.warn(str(trap), SumoWarning, stacklevel=1))

    def __missing__(self, name: str) -> Any:
        value: Any
        if name in self.functions:
            value = Host(name, self)
        elif name in BUILTIN_MODULES:
            value = Builtin(name, self)
        elif name in NAMES:
            value = written(name)
        else:
            raise KeyError(name)
        self[name] = value
        return value

    def bind(self, functions: Mapping[str, Callable[..., Any]]) -> None:
        self.functions = dict(functions)
        self.clear()

    def names(self) -> set[str]:
        return {*self.functions, *BUILTIN_MODULES}

    def depend(self, path: Path | str) -> None:
        """Note a file that the top level is about to read, or has looked for."""
        name = path if path == "-" else Path(path).absolute()
        if self.compiling:
            self.reads[str(name)] = None
        if self.compiling and str(name) not in self.dependencies:
            self.dependencies.append(str(name))
            if self.on_read:
                self.on_read(str(name))

    def progress(self, place: Place, message: str = "") -> None:
        if self.compiling and self.on_progress:
            self.on_progress(place, message)

    def state(self) -> dict[str, Any]:
        return {"semiring": self.semiring}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Runtime":
        return cls(state["semiring"])
