"""Keeps what single statements built, so that a script that has changed compiles only in part.

Each script file has one index in the folder `statements` of the cache. The index holds the small
records, and each large one has a file of its own, which is mapped. Whatever goes wrong with these
files, the statement runs again.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from sumo.errors import SumoError
from sumo.formats.folders import cache_folder
from sumo.formats.saved import archive
from sumo.lang.incremental.lineage import digest
from sumo.lang.incremental.reuse import Record
from sumo.running import cache

CONTENT = "statements"
LARGE = 1 << 20
WORTH_SAVING = 0.02
"""In seconds. A run that compiles for less time saves no index."""
SWEEPS = 24 * 3600
SPARE = 3
"""An index also keeps older records, up to so many times the size of those in use."""


class _Entry(NamedTuple):
    identity: str
    stamps: dict[str, Any]
    size: int
    data: memoryview | None
    """None if the record has a file of its own."""


class _Index:
    """The entries of one script file, by their keys."""

    def __init__(self, folder: Path, script: Path, engine: str) -> None:
        self.group = _short(str(script))
        self.path = folder / f"{self.group}-{'0' * 20}.sumoc"
        self.used: dict[str, _Entry] = {}
        self.seconds = 0.0
        """What the new entries save."""
        self.has_grown = False
        """Whether a record has got a file of its own."""
        self._engine = engine
        self.saved: dict[str, _Entry] = {}
        with suppress(OSError, SumoError):
            saved = archive.loads(self.path.read_bytes(), CONTENT)
            if saved["engine"] == engine:
                self.saved = {key: _Entry(*entry) for key, entry in saved["entries"].items()}

    def file_of(self, entry: _Entry) -> Path:
        name = _short((self._engine, entry.identity))
        return self.path.with_name(f"{self.group}-{name}.sumoc")

    def data_of(self, entry: _Entry) -> memoryview | None:
        if entry.data is not None:
            return entry.data
        with suppress(SumoError):
            engine, identity, data = archive.load(self.file_of(entry), CONTENT, trust_seal=True)
            if (engine, identity) == (self._engine, entry.identity):
                return memoryview(data)
        return None

    def add(self, key: str, record: Record, stamps: dict[str, Any]) -> None:
        size = len(record.data)
        entry = _Entry(record.identity, stamps, size, None if size >= LARGE else record.data)
        if entry.data is None:
            saved = self._engine, record.identity, record.data
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self.has_grown = True
            archive.save_sealed(self.file_of(entry), CONTENT, saved)
        self.used[key] = entry

    def save(self) -> set[Path]:
        """Gives the files that the index still needs."""
        entries, room = dict(self.used), SPARE * sum(entry.size for entry in self.used.values())
        for key, entry in self.saved.items():
            if key not in entries and entry.size <= room:
                entries[key], room = entry, room - entry.size
        rows = {key: tuple(entry) for key, entry in entries.items()}
        self.path.parent.mkdir(parents=True, exist_ok=True)
        archive.save(self.path, CONTENT, {"engine": self._engine, "entries": rows})
        return {self.path, *(self.file_of(e) for e in entries.values() if e.data is None)}


class StatementCache:
    """The records for one run of a top level, whose files `sources` watches."""

    def __init__(self, sources: cache.Sources) -> None:
        self._sources = sources
        self._folder = cache_folder() / CONTENT
        self._engine = f"{cache.engine()} {cache.status_of(cache.unicode_tables())}"
        self._indexes: dict[Path, _Index] = {}

    def _index(self, script: Path) -> _Index:
        if script not in self._indexes:
            self._indexes[script] = _Index(self._folder, script, self._engine)
        return self._indexes[script]

    def fetch(self, script: Path, key: str) -> Record | None:
        index = self._index(script)
        entry = index.saved.get(key)
        if entry is None or not self._sources.match(entry.stamps):
            return None
        if (data := index.data_of(entry)) is None:
            return None
        index.used[key] = entry
        return Record(entry.identity, list(entry.stamps), data)

    def digests(self, reads: list[str]) -> list[str | None] | None:
        stamps = self._sources.stamps_of(reads)
        return None if stamps is None else [stamp and stamp[1] for stamp in stamps.values()]

    def offer(self, script: Path, key: str, seconds: float, make: Callable[[], Record]) -> None:
        with suppress(OSError, SumoError):
            index, record = self._index(script), make()
            index.add(key, record, self._sources.stamps_of(record.reads) or {})
            index.seconds += seconds

    def close(self) -> None:
        with suppress(OSError, SumoError):
            changed = [index for index in self._indexes.values() if index.seconds]
            has_grown = any(index.has_grown for index in changed)
            if not has_grown and sum(index.seconds for index in changed) < WORTH_SAVING:
                changed = []
            kept = {path for index in changed for path in index.save()}
            for index in self._indexes.values():
                if index.saved or index in changed:  # this file's time is that of the last use
                    index.path.with_name(f"{index.group}.lock").touch()
            # Looking through the folder takes a while, so it is done only when it may pay.
            swept = self._folder / "swept"
            is_due = not swept.exists() or time.time() - swept.stat().st_mtime > SWEEPS
            if kept and (is_due or has_grown):
                swept.touch()
                cache.evict(self._folder, kept)


def _short(value: object) -> str:
    """Part of a file's name. It only says where to look."""
    return digest(value)[:20]
