"""The compile cache: what a script's top level built, kept until anything that it read changes.

An entry's file is named by hashes of its key (the script and its parameters) and of the engine. The
name only finds the entry. The entry itself holds the whole key, and the SHA-256 digest of each file
that was read, and both are compared before it is used.

The cache only saves time: whatever goes wrong with it, the script is compiled again.
"""

import os
import re
import stat
import sys
import time
import warnings
from _blake2 import blake2b  # hashlib would first load OpenSSL
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from sumo import __version__
from sumo.errors import SumoError, SumoWarning
from sumo.formats.files import FilePath
from sumo.formats.folders import cache_folder
from sumo.formats.saved import archive

CONTENT = "cache"
MAX_BYTES = 2 << 30
MAX_IDLE = 90 * 24 * 3600
CLOCK_STEP = 2
"""The coarsest step of a file system's clock, in seconds."""

_PACKAGE = Path(__file__).parents[1]
_OURS = re.compile(r"[0-9a-f]{20}(-[0-9a-f]{20}\.sumoc|\.lock)")


class Sources:
    """The state of each file that a top level depends on, noted before it is read.

    `folder` is the working folder, if the result depends on it. `repeatable` is false if the top
    level used something that the cache cannot check, such as standard input.
    """

    def __init__(self) -> None:
        self.stamps: dict[str, tuple[Any, str | None]] = {}
        self.folder: str | None = None
        self.repeatable = True
        self._current: dict[str, tuple[Any, str | None]] = {}

    def add(self, path: FilePath) -> None:
        name = str(Path(path).absolute())
        status = status_of(name)
        if name == _working_folder():
            self.folder = name
        elif path == "-" or (status and not stat.S_ISREG(status[0])):
            self.repeatable = False
        else:
            self.stamps[name] = self._stamp(name)

    def stamps_of(self, names: list[str]) -> dict[str, Any] | None:
        """The stamps of files that were added, with None for the working folder."""
        if not all(name in self.stamps or name == self.folder for name in names):
            return None
        return {name: self.stamps.get(name) for name in names}

    def match(self, stamps: dict[str, Any]) -> bool:
        """Whether the files are as `stamps_of` found them in an earlier run."""
        return all(
            self._stamp(name, stamp)[1] == stamp[1] if stamp else name == _working_folder()
            for name, stamp in stamps.items()
        )

    def _stamp(self, name: str, earlier: Any = None) -> tuple[Any, str | None]:
        if name not in self._current:
            status = status_of(name)
            # A file written just now could be written again with no change in its times.
            fresh = status and max(status[-2:]) / 1e9 > time.time() - CLOCK_STEP
            digest = earlier[1] if earlier and earlier[0] == status else _digest(name)
            self._current[name] = "fresh" if fresh else status, digest
        return self._current[name]


def cached(key: object, build: Callable[[Sources], Any]) -> Any:
    """What `build` returns, from the cache if it is there.

    Keys are compared by their `repr`, which must therefore show all that tells them apart.
    """
    whole_key = ascii((str(_PACKAGE), key))
    name = _hash(whole_key)
    entry = cache_folder() / f"{name}-{engine()}.sumoc"
    lock = entry.with_name(f"{name}.lock")
    before = status_of(str(entry))
    if (value := _fetch(entry, whole_key)) is not None:
        with suppress(OSError):
            lock.touch()  # its time is that of the entry's last use
        return value
    with _locked(lock):
        # Another process may have compiled it meanwhile.
        if status_of(str(entry)) != before and (value := _fetch(entry, whole_key)) is not None:
            return value
        sources = Sources()
        value = build(sources)
        if sources.repeatable:
            saved = {"key": whole_key, "folder": sources.folder, "sources": sources.stamps}
            _store(entry, {**saved, "value": value})
        return value


def _fetch(entry: Path, key: str) -> Any:
    try:
        saved = archive.load(entry, CONTENT, trust_seal=True)
    except SumoError:
        return None
    if saved.get("key") != key or saved["folder"] not in (None, _working_folder()):
        return None
    for name, (status, digest) in saved["sources"].items():
        if status_of(name) != status and _digest(name) != digest:
            return None
    return saved["value"]


def _store(entry: Path, saved: dict[str, Any]) -> None:
    with suppress(OSError):
        evict(entry.parent, {entry})
    try:
        archive.save_sealed(entry, CONTENT, saved)
    except SumoError as error:
        advice = " Set SUMO_CACHE_DIR to another folder." if error.__cause__ else ""
        message = f"the next run must compile again: {error.message}.{advice}"
        warnings.warn(message, SumoWarning, stacklevel=1)


def evict(folder: Path, new: set[Path]) -> None:
    """Delete the entries that `new` replace, and the least used."""
    files = [path for path in folder.iterdir() if _OURS.fullmatch(path.name)]
    renewed = set(map(_key, new))
    status = {path: path.stat() for path in files}
    used = {path.stem: status[path].st_mtime for path in files if path.suffix == ".lock"}
    total = 0
    for path in sorted(files, key=lambda path: -used.get(_key(path), 0)):
        age = time.time() - max(status[path].st_mtime, used.get(_key(path), 0))
        if _key(path) in renewed:
            unwanted = path.suffix != ".lock" and path not in new
        else:
            total += status[path].st_size
            unwanted = age > MAX_IDLE or (total > MAX_BYTES and path.suffix != ".lock")
        if unwanted:
            with suppress(OSError):  # it is gone already, or on Windows another process has it open
                path.unlink()


def _key(path: Path) -> str:
    return path.name[:20]


@contextmanager
def _locked(lock: Path) -> Iterator[None]:
    """Make a process wait while another compiles the same entry. The lock dies with its process."""
    from locket import lock_file  # only a run that must compile pays for this

    with ExitStack() as stack:
        with suppress(OSError):
            lock.parent.mkdir(parents=True, exist_ok=True)
            lock.touch()
            stack.enter_context(lock_file(str(lock)))
        yield


def engine() -> str:
    """Changes with the release of Sumo or Python, and with any edit to the engine in a checkout."""
    stamps = []
    folders = [str(_PACKAGE / name) for name in ("wfst", "doc", "formats", "lang")]
    while folders:
        for found in os.scandir(folders.pop()):
            if found.is_file():
                stamps.append((found.name, found.stat().st_size, int(found.stat().st_mtime)))
            elif found.is_dir() and found.name != "__pycache__":
                folders.append(found.path)
    return _hash((__version__, sys.version_info[:2], archive.VERSION, sorted(stamps)))


def unicode_tables() -> str:
    """The file of the library `regex` from which Unicode's classes are compiled."""
    from importlib.util import find_spec

    found = find_spec("regex")
    folder = Path(found.origin).parent if found and found.origin else _PACKAGE
    return str(next(folder.glob("_regex.*"), folder / "__init__.py"))


def _hash(value: object) -> str:
    return blake2b(ascii(value).encode(), digest_size=10).hexdigest()


def _working_folder() -> str | None:
    try:
        return os.getcwd()  # noqa: PTH109 (a Path takes longer to make)
    except OSError:  # it has been deleted
        return None


def status_of(name: str) -> tuple[int, ...] | None:
    try:
        found = os.stat(name)  # noqa: PTH116 (a Path takes longer to make)
    except (OSError, ValueError):
        return None
    return found.st_mode, found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns


def _digest(name: str) -> str | None:
    from hashlib import file_digest

    try:
        if not Path(name).is_file():  # opening a pipe would wait for a writer
            return "no file" if Path(name).exists() else None
        with Path(name).open("rb") as file:
            return file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):
        return None
