"""The work of `sumo run`: load the analyzer, read the files in chunks, and write each result."""

import gc
import os
import stat
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

from sumo.cli.heap import use_huge_pages
from sumo.cli.outputs import opened, refuse_overwriting
from sumo.errors import SumoError, SumoWarning
from sumo.formats.decoding import display_name, read_blocks
from sumo.formats.files import file_error
from sumo.formats.input.readers import Chunk
from sumo.formats.output.writers import Output, Readings

if TYPE_CHECKING:
    from sumo.analyzer import Analyzer

Task = tuple[Chunk, str, str]
"""A chunk, its name in the output, and its file if there are several."""

Advance = Callable[[int], None]
"""Called with the size of each block of input, before the next block is read."""

QUIET_SECONDS = 1
LONG_INPUT = 50_000


class Request(NamedTuple):
    """The arguments of `sumo run`."""

    grammar: str
    files: Sequence[str]
    format: str = "text"
    readings: Readings | None = None
    levels: tuple[str, ...] = ()
    params: dict[str, str] = {}
    encoding: str | None = None
    input_format: str | None = None
    jobs: int = 1
    scheduler: str | None = None
    output: str | None = None


def run(request: Request) -> None:
    from sumo.analyzer import open_analyzer

    grammar, files, format, readings, levels, params = request[:6]
    encoding, input_format, jobs, scheduler, output = request[6:]
    size = _total_size(files or ["-"])
    refuse_overwriting(output, [grammar, *(files or ["-"])])
    style = Output(format, readings or ("all" if format == "sumo" else "best"), levels)
    with opened(output) as sink, _until_exit():
        with _printing_to(sink):
            analyzer = open_analyzer(grammar, params)
        refuse_overwriting(output, analyzer.program.dependencies)
        if not analyzer.program.has_main and not files:
            return
        analyzer.require_main()
        gc.freeze()  # the program stays: the collector need not look at it again
        if size is None or size > LONG_INPUT:
            use_huge_pages()
        with _printing_to(sink), _progress(size, sink) as advance:
            read = partial(_tasks, analyzer, files or ["-"], encoding, input_format)
            work, write = partial(render, style), partial(_write, sink)
            sink.write(style.frame[0])
            if scheduler or jobs > 1:
                with closing(_in_workers(analyzer, work, read(advance), jobs, scheduler)) as done:
                    write(done)
            else:
                _in_this_process(read, lambda tasks: write(work(analyzer, tasks)), advance)
            sink.write(style.frame[1])


def render(style: Output, analyzer: "Analyzer", tasks: Any) -> Iterator[bytes]:
    documents = analyzer.analyse_all([chunk for chunk, _, _ in tasks], style.wanted(analyzer.roles))
    for (_, name, file), document in zip(tasks, documents, strict=True):
        for level in style.levels if name == "1" else ():
            if level not in document:
                warnings.warn(f"the first chunk has no level {level!r}", SumoWarning, stacklevel=1)
        data = style.write(document, analyzer.roles, name, file)
        document.release()
        yield data


def _write(sink: BinaryIO, results: Iterator[bytes]) -> None:
    for data in results:
        sink.write(data)


def _in_this_process(
    read: Callable[[Advance], Iterator[Task]],
    finish: Callable[[list[Task]], None],
    advance: Advance,
) -> None:
    """Analyse as one batch the chunks that have been read, before waiting for more input."""
    waiting: list[Task] = []

    def drain() -> None:
        tasks = waiting[:]
        waiting.clear()
        finish(tasks)

    def before_reading(count: int) -> None:
        drain()
        advance(count)

    try:
        for task in read(before_reading):
            waiting.append(task)
    except SumoError:
        drain()
        raise
    drain()


def _in_workers(
    analyzer: "Analyzer", work: Any, tasks: Iterator[Task], jobs: int, scheduler: str | None
) -> Any:
    def size(task: Task) -> int:
        return len(task[0].text)

    if scheduler:
        from sumo.running.cluster import on_cluster

        return on_cluster(analyzer, work, tasks, size, scheduler)
    from sumo.running.parallel import in_processes

    return in_processes(analyzer, work, tasks, size, jobs)


def _tasks(
    analyzer: "Analyzer",
    files: Sequence[str],
    encoding: str | None,
    kind: str | None,
    advance: Advance,
) -> Iterator[Task]:
    def blocks(path: str) -> Iterator[bytes]:
        for block in read_blocks(path):
            yield block
            advance(len(block))

    number = 0
    for path in files:
        file = display_name(path) if len(files) > 1 else ""
        for chunk in analyzer.chunks(path, encoding, kind, blocks(path)):
            number += 1
            yield chunk, str(number), file


def _total_size(files: Sequence[str]) -> int | None:
    """In bytes, if known. A missing file is reported now, not after a long run on the others."""
    found = []
    for path in files:
        try:
            found.append(os.fstat(0) if path == "-" else Path(path).stat())
        except (OSError, ValueError) as error:
            raise file_error("read", display_name(path), error) from None
    regular = all(stat.S_ISREG(status.st_mode) for status in found)
    return sum(status.st_size for status in found) if regular else None


@contextmanager
def _until_exit() -> Iterator[None]:
    """A script that ends itself with `exit` has succeeded, and keeps its output."""
    try:
        yield
    except SystemExit as stop:
        if stop.code:
            raise


@contextmanager
def _printing_to(sink: BinaryIO) -> Iterator[None]:
    """Keep what the script prints in step with the results."""
    original = sys.stdout
    sys.stdout = _Printer(sink)
    try:
        yield
    finally:
        sys.stdout = original


class _Printer:
    def __init__(self, sink: BinaryIO) -> None:
        self.buffer = sink
        self.flush, self.isatty = sink.flush, sink.isatty
        self.at_terminal = sink.isatty()

    def write(self, text: str) -> int:
        self.buffer.write(text.encode("utf-8", "backslashreplace"))
        if self.at_terminal:
            self.flush()
        return len(text)


@contextmanager
def _progress(size: int | None, sink: BinaryIO) -> Iterator[Advance]:
    """Gives what to call before each read. A long run at a terminal shows a bar."""
    shown = sys.stderr.isatty() and not sink.isatty()
    started, done, bar = time.monotonic(), 0, None

    def advance(count: int) -> None:
        nonlocal done, bar
        sink.flush()  # whoever feeds the input may be waiting for the answer
        done += count
        if bar is not None:
            bar.update(count)
        elif shown and time.monotonic() - started > QUIET_SECONDS:
            from tqdm import tqdm

            bar = tqdm(total=size, initial=done, unit="B", unit_scale=True, leave=False)

    try:
        yield advance
    finally:
        if bar is not None:
            bar.close()
