"""Analyzers: a compiled script, and the loop that runs its `main` on each chunk of a text."""

import gc
import os
import warnings
from _thread import RLock
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import cached_property, lru_cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sumo.analysis import Analysis, Joined
from sumo.doc.core.graph import Graph, characters
from sumo.doc.core.store import Store
from sumo.doc.document import Pending
from sumo.drawable import Public
from sumo.errors import InputError, Place, SumoError, SumoWarning
from sumo.formats.files import FilePath
from sumo.formats.input.readers import Chunk, InputFormat, read_chunks, read_plain
from sumo.formats.lines import Position
from sumo.formats.roles import Roles
from sumo.formats.saved import archive
from sumo.lang import Program
from sumo.lang.interpreter.statements import Exit
from sumo.limits import limit
from sumo.running.loading import CONTENT, Functions, find_grammar, load_program

if TYPE_CHECKING:
    from sumo.running.generation import Form, Generator

Wanted = Collection[str] | None
"""The levels that the caller will read, if not all."""
ON_DEMAND = ()
"""In place of those: the caller may read any, and those that can wait are built when it does."""

BATCH = 16_000
"""The characters of a batch: enough for each grammar's tables to stay in the processor's cache."""


def load(grammar: FilePath, /, functions: Functions | None = None, **params: Any) -> "Analyzer":
    """The analyzer of a script, of a compiled file, or of a shipped name such as `french`.

    `functions` are Python functions that the script may call; `params` set its parameters.
    """
    return open_analyzer(grammar, params, functions).require_main()


def open_analyzer(
    grammar: FilePath, params: Mapping[str, Any], functions: Functions | None = None
) -> "Analyzer":
    """Like `load`, but a script with no `main` is no error: it has then run as a program."""
    path = find_grammar(grammar)
    program = load_program(path, params, functions or {})
    # A shipped name also means something on a machine where Sumo is installed elsewhere.
    local = Path(grammar).absolute() in (path.absolute(), path.absolute().parent)
    return Analyzer(program, (path.absolute() if local else grammar, params, functions))


class Analyzer(Public):
    """Call it on a text to get a document. It may be shared between threads.

    A pickle holds only what `load` was given: the other process loads the grammar from its cache.
    """

    _public = "generate pipe read save"

    def __init__(self, program: Program, recipe: tuple[Any, ...] | None = None) -> None:
        self.program = program
        self.roles = Roles.of(program.options)
        self._recipe = recipe
        self._identity = os.urandom(8)
        self._most_items = limit("items")
        self.restart()

    def __call__(self, text: str) -> Analysis:
        """The document of a text, however many chunks it has."""
        if not isinstance(text, str):
            raise TypeError(f"an analyzer takes a str, not {type(text).__name__}")
        chunks = list(read_plain([text], "<text>", self.unit))
        if not chunks:
            return self.analyse(Chunk(text, 0, Place("<text>", 1, 1)))
        documents = list(self.analyse_all(chunks, ON_DEMAND))
        return documents[0] if documents[0].text == text else Joined(text, documents)

    def pipe(self, texts: Iterable[str], jobs: int = 1) -> Iterator[Analysis]:
        """The document of each text, in order, made by `jobs` processes."""
        from sumo.running.parallel import in_processes

        if isinstance(texts, str):
            raise TypeError("pipe takes several texts; call the analyzer itself on one")
        if jobs < 1:
            raise ValueError(f"jobs is {jobs}, not 1 or more")
        return in_processes(self, map, texts, len, jobs)

    def read(
        self,
        path: FilePath,
        encoding: str | None = None,
        format: str | None = None,
        text_field: str | None = None,
    ) -> Iterator[Analysis]:
        """The document of each chunk of a file, or of the files in a folder, one at a time."""
        chunks = self.chunks(path, encoding, InputFormat(format, text_field))
        return (self.analyse(chunk, None, ON_DEMAND) for chunk in chunks)

    def generate(self, lemma: str, /, **features: Any) -> "list[Form]":
        """The forms of a lemma that have these features, each a value or a list of allowed ones."""
        if not isinstance(lemma, str):
            raise TypeError(f"a lemma is a str, not {type(lemma).__name__}")
        with self._lock:
            return self._generator.forms(lemma, features)

    @cached_property
    def _generator(self) -> "Generator":
        from sumo.running.generation import Generator

        return Generator(self.program)

    def save(self, path: FilePath) -> None:
        """Write one file that `load` takes in place of the script, its imports and its data."""
        archive.save(path, CONTENT, self.program)

    def chunks(
        self,
        path: FilePath,
        encoding: str | None = None,
        format: InputFormat | str | None = None,
        blocks: Iterable[bytes] | None = None,
    ) -> Iterator[Chunk]:
        """A file, cut and decoded as the script's options say. `blocks` are its bytes."""
        likely = self.program.options.get("encodings", ())
        return read_chunks(path, format, self.unit, encoding, likely, blocks)

    def analyse(self, chunk: Chunk, store: Store | None = None, wanted: Wanted = None) -> Analysis:
        """Run `main` on one chunk. A `store` of the caller's own can trace the run."""
        with self._lock:
            try:
                document = self._document(chunk, store or self._current_store(), wanted)
                document = self.program.run(document)
                document.finish()
            except SumoError as error:
                raise _located(error, chunk) from None
        return _warn_if_empty(document, chunk)

    def analyse_all(self, chunks: Iterable[Chunk], wanted: Wanted = None) -> Iterator[Analysis]:
        """Run `main` on each chunk, and with `option batch` on several at a time."""
        if not self.program.options.get("batch"):
            yield from (self.analyse(chunk, None, wanted) for chunk in chunks)
            return
        batch, size = [], 0
        for chunk in chunks:
            batch.append(chunk)
            size += len(chunk.text)
            if size >= BATCH:
                yield from self._together(batch, wanted)
                batch, size = [], 0
        yield from self._together(batch, wanted)

    def _together(self, chunks: list[Chunk], wanted: Wanted) -> Iterable[Analysis]:
        try:
            with self._lock:
                store = self._current_store()
                documents = [self._document(chunk, store, wanted) for chunk in chunks]
                documents = self.program.run_together(documents)
                for document in documents:
                    document.finish()
        except (SumoError, Exit):
            # Run them again one at a time, so that the chunks before the error or the `exit` are
            # still given, and the error names the right chunk.
            return (self.analyse(chunk, None, wanted) for chunk in chunks)
        return map(_warn_if_empty, documents, chunks)

    def require_main(self) -> "Analyzer":
        self.program.require_main()
        return self

    def restart(self) -> None:
        """Empty the caches. After a fork, this also replaces a lock that another thread held."""
        self._lock = RLock()
        self._store = _new_store()

    def to_bytes(self) -> bytes:
        return archive.dumps(CONTENT, self.program)

    @classmethod
    def from_bytes(cls, data: bytes) -> "Analyzer":
        return cls(archive.loads(data, CONTENT))

    def __reduce__(self) -> tuple[Callable[..., "Analyzer"], tuple[Any, ...]]:
        if self._recipe is None:
            return Analyzer.from_bytes, (self.to_bytes(),)
        return _unpickled, (self._identity, *self._recipe)

    def __repr__(self) -> str:
        return f"<Analyzer {self.program.path}>"

    @property
    def unit(self) -> str:
        return str(self.program.options.get("chunk", "paragraph"))

    def _current_store(self) -> Store:
        if self._store.size > self._most_items:
            self._store.retire()
            self._store = _new_store()
            # Dropped documents are cycles, and the collector cannot see how much they hold.
            gc.collect()
        return self._store

    def _document(self, chunk: Chunk, store: Store, wanted: Wanted) -> Analysis:
        if chunk.runs is None and not chunk.given and not chunk.levels:
            document = Analysis(characters(store, chunk.text, chunk.start), self.roles)
        else:
            from sumo.running.input_levels import prepared

            document = prepared(chunk, store, self.roles)
        document.read_from(chunk)
        document.wanted = wanted if wanted and self.program.asks_wanted else None
        document.eager, document.builder = wanted, partial(self._build, chunk)
        return document

    def _build(self, chunk: Chunk, name: str, pending: Pending) -> Graph:
        """Build a level that `main` left until it was read."""
        with self._lock:
            try:
                graph = pending.build()
            except SumoError as error:
                raise _located(error, chunk) from None
        if not graph.has_path and chunk.text.strip():
            _warn_of_empty(name, graph, chunk)
        return graph


def _new_store() -> Store:
    store = Store()
    store.cache_forms = not os.environ.get("SUMO_NO_FORM_CACHE")
    return store


@lru_cache(maxsize=4)
def _slot(identity: bytes) -> list[Analyzer]:
    return []


def _unpickled(identity: bytes, *recipe: Any) -> Analyzer:
    """Dask sends the analyzer with each task, so copies of one analyzer are loaded only once."""
    slot = _slot(identity)
    if not slot:
        slot.append(open_analyzer(*recipe))
        slot[0]._identity = identity
    return slot[0]


def _located(error: SumoError, chunk: Chunk) -> SumoError:
    """Say which input a fault in the script showed on."""
    if error.place and not isinstance(error, InputError):
        error.hint = f"{error.hint}\nThe input was the chunk at {chunk.place}.".lstrip()
    return error.at(chunk.place)


def _warn_if_empty(document: Analysis, chunk: Chunk) -> Analysis:
    if (level := document.empty_level()) is not None and document.text.strip():
        _warn_of_empty(level.name or document.levels.index(level) + 1, level.graph, chunk)
    return document


def _warn_of_empty(name: str | int, graph: Graph, chunk: Chunk) -> None:
    reason, at = graph.failure or ("no path is left", 0)
    position = Position(chunk.place.file)
    position.line, position.column = chunk.place.line, chunk.place.column or 1
    position.passed("" if chunk.levels else graph.text[:at])
    message = (
        f"{position.place()}: level {name!r} is empty: {reason}"
        f" at position {graph.offset + at}, {graph.text[at : at + 20]!r}"
    )
    warnings.warn(message, SumoWarning, stacklevel=5)
