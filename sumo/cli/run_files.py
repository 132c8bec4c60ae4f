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
from sumo.errors import Place, SumoError, SumoWarning
from sumo.formats.decoding import display_name, read_blocks
from sumo.formats.files import file_error
from sumo.formats.input.readers import Chunk, InputFormat
from sumo.formats.output.writers import Look, Output

if TYPE_CHECKING:
    from sumo.analysis import Analysis
    from sumo.analyzer import Analyzer

Task = tuple[Chunk, str, str]
"""A chunk, its name in the output, and its file if there are several."""

Advance = Callable[[int], None]
"""Called with the size of each block of input, before the next block is read."""

QUIET_SECONDS = 1
LONG_INPUT = 50_000
MOST_WAITING = 500
"""Chunks are analysed once this many have been read, as a whole document may come at once."""


class Request(NamedTuple):
    """The arguments of `sumo run`."""

    grammar: str
    files: Sequence[str]
    style: Output = Output()
    weights: bool | None = None
    """Whether the table has weights. By default it does, except at a terminal."""
    params: dict[str, str] = {}
    encoding: str | None = None
    input_format: InputFormat | None = None
    jobs: int = 1
    scheduler: str | None = None
    output: str | None = None


def run(request: Request) -> None:
    from sumo.analyzer import open_analyzer

    grammar, files, style, weights, params, encoding, input_format = request[:7]
    jobs, scheduler, output = request[7:]
    size = _total_size(files or ["-"])
    refuse_overwriting(output, [grammar, *(files or ["-"])])
    with opened(output) as sink, _until_exit():
        with _printing_to(sink):
            analyzer = open_analyzer(grammar, params)
        refuse_overwriting(output, analyzer.program.dependencies)
        if not analyzer.program.has_main and not files:
            return
        analyzer.require_main()
        style = style._replace(look=_look(sink, weights))
        gaps = "source" if style.fill else "text" if style.respelling(analyzer.roles) else ""
        input_format = (input_format or InputFormat())._replace(gaps=gaps)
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


def _look(sink: BinaryIO, weights: bool | None) -> Look:
    terminal = sink.isatty()
    colour = terminal and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return Look(terminal, colour, not terminal if weights is None else weights)


def render(style: Output, analyzer: "Analyzer", tasks: Any) -> Iterator[bytes]:
    chunks = [chunk for chunk, _, _ in tasks if not chunk.is_gap]
    documents = iter(analyzer.analyse_all(chunks, style.wanted(analyzer.roles)))
    for chunk, name, file in tasks:
        if chunk.is_gap:
            yield chunk.text.encode("utf-8", "backslashreplace")
            continue
        document = next(documents)
        if name == "1":
            _warn_of_unknown_names(style, document)
        data = style.write(document, analyzer.roles, name, file)
        document.release()
        yield data


def _warn_of_unknown_names(style: Output, document: "Analysis") -> None:
    problems = [f"has no level {level!r}" for level in style.levels if level not in document]
    if style.printed and not style.respelling(document.roles):
        words = document.deciding_level().best()
        known = {"label", "lemma", *(name for word in words for name in word.attrs)}
        missing = [name for name in style.printed if words and name not in known]
        listed = ", ".join(sorted(known - set(document.roles.hidden)))
        problems += [f"has no word with {name!r}; its words have {listed}" for name in missing]
    for problem in problems:
        warnings.warn(f"the first chunk {problem}", SumoWarning, stacklevel=1)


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
            if len(waiting) == MOST_WAITING:
                drain()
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
    format: InputFormat,
    advance: Advance,
) -> Iterator[Task]:
    def blocks(path: str) -> Iterator[bytes]:
        for block in read_blocks(path):
            yield block
            advance(len(block))

    number = 0
    for count, path in enumerate(files, 1):
        file = display_name(path) if len(files) > 1 else ""
        # What was copied after the last chunk, if there was a chunk that does not end its own line.
        after = None
        for chunk in analyzer.chunks(path, encoding, format, blocks(path)):
            if not chunk.is_gap:
                number, after = number + 1, None if chunk.record else ""
            elif after is not None:
                after = after[-4:] + chunk.text
            elif count > 1 and chunk.text == "\ufeff":
                continue
            yield chunk, str(number), file
        # Running text ends its last line, and a treebank its last sentence if another follows.
        needed = {"text": 1, "source": 2 * (count < len(files))}.get(format.gaps, 0)
        if after is not None and (missing := needed - max(map(after.count, "\r\n"))) > 0:
            yield Chunk("\n" * missing, 0, Place(path), is_gap=True), "", file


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
