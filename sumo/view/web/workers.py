"""One process for each analyzer. It is stopped at a time limit, and restarted after an edit."""

import json
import subprocess
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from sumo.lang.shipped import shipped_folder
from sumo.view.explain.cases import Json
from sumo.view.web.protocol import LIMITS, Refusal

_CHILD = "import sys; sys.path.append(sys.argv[1]); import sumo.view.web.answers as a; a.main()"

Stamp = tuple[int, ...] | None


class Worker:
    """It compiles its grammar when first asked. `revision` counts the changes to it.

    `gold` is what it was last retrained on, so that a new process can be retrained alike.
    """

    def __init__(self, grammar: Path, params: dict[str, str]) -> None:
        self.grammar, self.params = grammar.absolute(), params
        self.ready = False
        self.gold: str | None = None
        self._revision = 0
        self._loaded: int | None = None
        self._failure: Refusal | None = None
        self._process: Any = None
        self._files = {str(self.grammar)}
        self._stamps = _stamps(self._files)
        self._turn, self._looking = threading.Lock(), threading.Lock()

    @property
    def revision(self) -> int:
        with self._looking:
            if (stamps := _stamps(self._stamps)) != self._stamps:
                self._stamps = stamps
                self._revision += 1
                self.ready = False
            return self._revision

    def ask(self, name: str, fields: Json, limit: str = "analysis_seconds") -> Json:
        patience = LIMITS["analysis_seconds" if self.ready else "compile_seconds"]
        if not self._turn.acquire(timeout=patience):
            raise Refusal(503, "the analyzer is busy", "Try again.")
        try:
            if self._loaded != (revision := self.revision):
                self._load(revision)
            if self._failure:
                raise self._failure.with_traceback(None)
            answer = self._exchange(name, fields, limit)
            if name == "retrain":
                with self._looking:
                    self._revision += 1
                    self.gold, self._loaded = fields["gold"], (revision := revision + 1)
            return {**answer, "revision": revision}
        finally:
            self._turn.release()

    def forget(self) -> None:
        """Go back to the grammar's own weights."""
        with self._turn, self._looking:
            self.gold, self.ready = None, False
            self._revision += 1

    def stop(self) -> None:
        process, self._process, self._loaded, self.ready = self._process, None, None, False
        if process is not None:
            process.kill()
            process.wait()
            for pipe in process.stdin, process.stdout:
                with suppress(OSError):
                    pipe.close()

    def _load(self, revision: int) -> None:
        self.stop()
        started = time.time_ns()
        command = [sys.executable, "-P", "-c", _CHILD, str(Path(__file__).parents[3])]
        # In a session of its own, Ctrl-C reaches the server alone.
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
        )
        try:
            fields = {"grammar": str(self.grammar), "params": self.params, "gold": self.gold}
            loaded = self._exchange("load", fields, "compile_seconds")
            self._files = {str(self.grammar), *loaded["files"]}
            self.gold = self.gold if loaded["retrained"] else None
            watched, self._failure = self._files, None
        except Refusal as refusal:
            self.stop()
            # The user may fix it in a file that was never read, or that does not exist yet.
            blamed = refusal.error.get("file") or self.grammar
            self._files |= {str(folder / blamed) for folder in (Path.cwd(), shipped_folder())}
            folders = {Path(name).parent for name in self._files}
            scripts = (path for folder in folders for path in folder.glob("*.sumo"))
            watched, self._failure = {*self._files, *map(str, [*folders, *scripts])}, refusal
        with self._looking:
            stamps = _stamps(watched)
            # A file that was saved while the grammar compiled may have been read in its old state.
            saved = any(
                stamp and started <= stamp[-1] <= time.time_ns() and name in self._files
                for name, stamp in stamps.items()
            )
            self._stamps, self._loaded = stamps, revision
            self._revision += saved
            self.ready = not self._failure and self._revision == revision

    def _exchange(self, name: str, fields: Json, limit: str) -> Json:
        process, seconds = self._process, LIMITS[limit]
        timer = threading.Timer(seconds, process.kill)
        timer.daemon = True
        started = time.monotonic()
        timer.start()
        line = b""
        with suppress(OSError, ValueError):
            process.stdin.write(json.dumps([name, fields]).encode() + b"\n")
            process.stdin.flush()
            line = process.stdout.readline()
        timer.cancel()
        if not line.endswith(b"\n"):
            self.stop()
            if time.monotonic() - started < seconds:
                raise Refusal(500, "the analyzer's process died", "See the server's terminal.")
            raise Refusal(422, f"the analyzer took more than {seconds:g} s", kind="limit")
        status, answer = json.loads(line)
        if status != 200:
            raise Refusal(status, **answer)
        return answer


def _stamps(files: Iterable[str]) -> dict[str, Stamp]:
    stamps: dict[str, Stamp] = dict.fromkeys(files)
    for name in stamps:
        with suppress(OSError, ValueError):
            found = Path(name).stat()
            stamps[name] = found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns
    return stamps
