"""Jack-knifing: each part of a corpus is analysed with tables counted from the other parts.

The trainer then meets unknown words, and words with a reading missing, as often as a run does.
"""

import gc
import warnings
import weakref
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from hashlib import sha256
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, NamedTuple

from sumo.analyzer import Analyzer
from sumo.corpus.gold import Paragraph
from sumo.corpus.training.counting import Counts
from sumo.corpus.training.mapping import count_mapping
from sumo.doc.core.store import Store
from sumo.doc.guessing.backing import parses
from sumo.errors import SumoError, SumoWarning
from sumo.formats.saved import archive
from sumo.formats.tables import learned
from sumo.formats.tables.learned import Key, Row
from sumo.formats.tables.table import Table
from sumo.lang.interpreter.runtime import Fold
from sumo.lang.library.learning import LEARNED
from sumo.lang.program import compile_script

FOLDS = 10
MOST_IN_MEMORY = 20_000
"""With more distinct readings than this, the folds wait on disk. That is slower, but small."""


class Part(NamedTuple):
    """Some paragraphs, and the way to get an analyzer whose tables know nothing of them."""

    analyzer: Callable[[], Analyzer]
    paragraphs: Sequence[Paragraph]


class LearnedFile:
    """A table's file, compared with what the corpus gives.

    While the corpus gives the same counts, the file is left alone, with whatever was added to it or
    deleted from it. When the counts change it is written again, and keeps the rows with no count.
    """

    def __init__(self, path: Path, kind: str, counted: Counter[Key]) -> None:
        self.path, self.kind = path, kind
        fresh = sorted(counted.items(), key=partial(_order, kind))
        self.stamp = sha256(ascii(fresh).encode()).hexdigest()[:16]
        self.is_stale = learned.stamp_of(path) != self.stamp
        found = list(learned.rows_of(learned.read_learned(path, kind), learned.COLUMNS[kind]))
        self.added = [row for row in found if row[1] is None or row[0] not in counted]
        self.deleted = counted.keys() - {key for key, count in found if count is not None}
        self.rows: list[Row] = found
        self.loses_rows = False
        if self.is_stale:
            self.loses_rows = any(count is not None for _, count in self.added)
            self.added, self.deleted = [row for row in self.added if row[1] is None], set()
            self.rows = [*self.added, *fresh]

    def edited(self, counted: Counter[Key]) -> list[Row]:
        """Other counts, with the user's changes."""
        kept = [row for row in counted.items() if row[0] not in self.deleted]
        return [*self.added, *sorted(kept, key=partial(_order, self.kind))]


def _order(kind: str, row: tuple[Key, int]) -> tuple[Any, ...]:
    key, count = row
    return key[0][::-1] if kind == "endings" else key[0], -count, key


class Folds:
    """`whole` is the analyzer with the tables of all the corpus, which `files` are to hold."""

    def __init__(
        self, analyzer: Analyzer, params: Mapping[str, Any], paragraphs: Sequence[Paragraph]
    ) -> None:
        self.whole, self.params = analyzer, params
        self.files: dict[Path, LearnedFile] = {}
        count = min(FOLDS, len(paragraphs))
        # A part is a run of paragraphs, so that its names and its subject are new to the others.
        bounds = [n * len(paragraphs) // count for n in range(count + 1)]
        self.runs = [paragraphs[first:last] for first, last in pairwise(bounds)]
        self.counts: Counts | None = None
        self._parsers: dict[Path, Any] = {}
        if analyzer.program.options.get(LEARNED):
            self.counts = _counts(paragraphs)
            self._shared: tuple[dict[Path, Any], dict[Path, Any]] = {}, {}
            self.whole = self._compile(None)

    def parts(self) -> Iterator[Part]:
        for run in self.runs:
            if self.counts is None or len(self.runs) == 1:
                yield Part(lambda: self.whole, run)
                continue
            counts = self.counts.without(_counts(run))
            if len(self.counts.forms) <= MOST_IN_MEMORY:
                yield Part(partial(Analyzer, self._compile(counts).program), run)
            else:
                yield Part(self._set_aside(self._compile(counts)), run)
                gc.collect()

    def _set_aside(self, analyzer: Analyzer) -> Callable[[], Analyzer]:
        """Save an analyzer in a scratch file, all but its models, which the folds share."""
        models = {model.path: model for model in self._shared[0].values()}
        paths = {id(model): path for path, model in models.items()}
        try:
            file = TemporaryFile(buffering=0)  # noqa: SIM115 (it lives as long as the folds do)
            weakref.finalize(self, file.close)
            saved = archive.dumps("fold", analyzer.program, lambda value: paths.get(id(value)))
            if file.write(saved) != len(saved):
                raise OSError("the disk is full")
        except (SumoError, OSError):  # it then stays in memory
            return partial(Analyzer, analyzer.program)

        def reopened() -> Analyzer:
            file.seek(0)
            return Analyzer(archive.loads_part(memoryview(file.read()), models.__getitem__))

        return reopened

    def _compile(self, counts: Counts | None) -> Analyzer:
        fold = Fold(partial(self._table, counts), *self._shared)
        # The first compile has given the warnings.
        with warnings.catch_warnings(action="ignore", category=SumoWarning):
            return Analyzer(compile_script(self.whole.program.path, self.params, fold=fold))

    def _table(self, counts: Counts | None, path: Path, kind: str, analyzer: Any) -> Table:
        assert self.counts is not None

        def counted(source: Counts) -> Counter[Key]:
            if analyzer is None:
                return source.of(kind)
            # A morphology knows nothing of the corpus, so its answers serve every fold.
            ask = self._parsers.setdefault(path, cache(partial(parses, analyzer, Store())))
            return count_mapping(source.words, ask)

        if path not in self.files:
            self.files[path] = LearnedFile(path, kind, counted(self.counts))
        file = self.files[path]
        return learned.table_of(file.edited(counted(counts)) if counts else file.rows, kind)


def _counts(paragraphs: Sequence[Paragraph]) -> Counts:
    return Counts(sentence for paragraph in paragraphs for sentence in paragraph.sentences)
