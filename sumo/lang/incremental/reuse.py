"""Runs each top-level statement, or takes its results from an earlier run.

A statement's key is the digest of its text, of its place, and of all the values that it can reach.
Its record also holds the digest of each file that it read. Only a statement that does nothing but
set its own variables has a record: one that prints, warns or changes an array runs every time.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from time import thread_time
from typing import Any, NamedTuple, Protocol

from sumo.errors import SumoError, SumoWarning
from sumo.lang.incremental import outlines
from sumo.lang.incremental.lineage import Lineage, digest
from sumo.lang.incremental.outlines import Statement
from sumo.lang.incremental.statement_inputs import Inputs
from sumo.lang.incremental.statement_outputs import Outputs, unpacked
from sumo.lang.interpreter.runtime import Runtime, ScriptTest
from sumo.lang.interpreter.scope import Scope
from sumo.lang.interpreter.types import type_name
from sumo.lang.syntax import tree

QUICK = 0.001
"""In seconds."""
QUICK_IF_SET = 0.4
"""The same for a statement that reads a parameter which was set. The next run is likely to have
another value for it, such as a longer list of words, and so no use for the record."""
_NEVER_READ = ("paradigms", "lemmas")
"""The options that hold data for a finished analyzer."""


class Record(NamedTuple):
    identity: str
    """The start of the names of the statement's objects."""
    reads: list[str]
    data: memoryview


class Records(Protocol):
    """Where records are kept, each under the script file of its statement."""

    def fetch(self, script: Path, key: str) -> Record | None:
        """The record, unless a file that it read has changed."""

    def digests(self, reads: list[str]) -> list[str | None] | None:
        """What these files held when they were read, or None if that cannot be told."""

    def offer(self, script: Path, key: str, seconds: float, make: Callable[[], Record]) -> None:
        """Keep a record. `seconds` is the time that its statement took."""


class Reuse:
    def __init__(self, runtime: Runtime, records: Records) -> None:
        self._runtime, self._records = runtime, records
        self._lineage = Lineage(runtime)
        # The identities of the objects that were made from parameters which were set.
        self._set: set[int] = set()
        # By the identity of its scope, the real path of a file and the digest of its name.
        self._files: dict[int, tuple[Path, str]] = {}

    def statements(self, path: Path, text: str, scope: Scope) -> list[Statement]:
        """The statements of a file that is about to run in `scope`. Each text is parsed once."""
        script, file = path.resolve(), digest(outlines.whereabouts(path))
        self._files[id(scope)] = script, file
        self._lineage.add(f"file {script}", scope)
        key = digest([file, text])
        if record := self._records.fetch(script, key):
            return outlines.unpack(record.data, scope)
        from sumo.lang.syntax.parser import parse_script

        started = thread_time()
        found = [outlines.outline(node, scope) for node in parse_script(text, str(path))]
        seconds = thread_time() - started
        self._records.offer(
            script, key, seconds, lambda: Record(key, [], outlines.pack(found, scope))
        )
        return found

    def execute(self, statement: Statement) -> None:
        scope = statement.code.scope
        # Once the script has written a file, that name no longer means the file that it did.
        if statement.digest and not self._runtime.written:
            inputs = Inputs(statement.mentions, scope, self._lineage)
            if inputs.are_known:
                script, file = self._files[id(scope)]
                key = digest([file, statement.digest, self._settings(), inputs.description])
                record = self._records.fetch(script, key)
                if record is None or not self._restore(record, statement, inputs):
                    self._run(statement, inputs, script, key)
                return
        scope.execute([statement.node])

    def _follows_settings(self, inputs: Inputs) -> bool:
        """A good guess will do, as it only decides what is saved."""
        names = (name for _, name in inputs.variables)
        return not (
            self._runtime.overrides.keys().isdisjoint(names)
            and self._set.isdisjoint(inputs.numbers)
        )

    def _settings(self) -> list[Any]:
        """All that a built-in can learn from the runtime."""
        runtime = self._runtime
        options = [pair for pair in runtime.options.items() if pair[0] not in _NEVER_READ]
        return [runtime.semiring, options, sorted(runtime.functions)]

    def _restore(self, record: Record, statement: Statement, inputs: Inputs) -> bool:
        scope = statement.code.scope
        try:
            saved, objects = unpacked(record.data, inputs, self._lineage)
        except (SumoError, LookupError):  # it shares an object with a statement that has changed
            return False
        values, declared, options, has_tests = saved
        scope.update({sys.intern(name): value for name, value in values.items()})
        if declared:
            scope.declared = {**(scope.declared or {}), **declared}
        self._runtime.options.update(options)
        if has_tests and isinstance(block := statement.node, tree.Constraints):
            self._runtime.tests += [ScriptTest(test, scope, block.name) for test in block.tests]
        for name in record.reads:
            self._runtime.depend(name)
        for number, (value, codes) in enumerate(objects):
            self._lineage.add(f"{record.identity}.{number}", value, codes)
        return True

    def _run(self, statement: Statement, inputs: Inputs, script: Path, key: str) -> None:
        runtime, scope = self._runtime, statement.code.scope
        effects, warnings, tests = runtime.effects, SumoWarning.issued, len(runtime.tests)
        options, started = dict(runtime.options), thread_time()
        runtime.reads = {}
        scope.execute([statement.node])
        seconds, reads = thread_time() - started, list(runtime.reads)
        digests = self._records.digests(reads)
        if digests is None or runtime.effects != effects:
            return  # its objects get no names, so the statements that read them will run too

        values = {name: scope[name] for name in statement.outputs if name in scope}
        roots = list(values.values())
        if changed := inputs.have_changed(scope, values):
            roots += [holder[name] for (_, name), (holder, _) in inputs.variables.items()]
            roots += [value.copy() for value in inputs.objects if isinstance(value, list | dict)]
        outputs = Outputs(roots, inputs, self._lineage)
        identity = digest([key, reads, digests, outputs.shape])
        has_tests = len(runtime.tests) > tests

        def record() -> Record:
            declared = {
                name: kind for name, kind in (scope.declared or {}).items() if name in values
            }
            added = {
                n: value for n, value in runtime.options.items() if options.get(n) is not value
            }
            data = outputs.packed((values, declared, added, has_tests))
            return Record(identity, reads, memoryview(data))

        changed |= has_tests and not isinstance(statement.node, tree.Constraints)
        # A table that only shares the columns of another is quicker to make than to save.
        is_cheap = seconds < QUICK and "table" in map(type_name, outputs.objects)
        if self._follows_settings(inputs):
            self._set.update(map(id, outputs.objects))
            is_cheap |= seconds < QUICK_IF_SET
        if outputs.can_be_saved and not (changed or is_cheap or SumoWarning.issued != warnings):
            self._records.offer(script, key, seconds, record)
        for number, value in enumerate(outputs.objects):
            self._lineage.add(f"{identity}.{number}", value)
