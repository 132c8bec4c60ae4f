"""Running an analyzer in other processes, with results, warnings and errors in input order."""

import os
import signal
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import redirect_stdout
from io import StringIO
from typing import Any, NamedTuple

from sumo.errors import SumoError

Work = Callable[[Any, Iterable[Any]], Iterator[Any]]
"""Given an analyzer and some inputs, the result of each in turn."""

BATCH = 256_000
"""The most characters sent at once. Nearby chunks share words, which one worker then caches."""
SMALLEST_BATCH = 16_000
OVERHEAD = 100
"""The fixed cost of sending one input, counted in characters."""
AHEAD = 2
"""The batches that wait for each worker. This bounds memory when the reader of results is slow."""

_redirecting = threading.Lock()
_forked: list[Any] = []


class Outcome(NamedTuple):
    """The results of a batch, up to its first error if it had one.

    `shown[n]` is what was printed, and the warnings given, while result n was being made.
    """

    results: list[Any]
    shown: dict[int, tuple[str, list[Any]]]
    error: BaseException | None


def run_batch(analyzer: Any, work: Work, inputs: list[Any]) -> Outcome:
    """In a worker: work on a batch, and capture its output, warnings and error for the parent."""
    results: list[Any] = []
    shown, error = {}, None
    with (
        _redirecting,
        warnings.catch_warnings(record=True) as caught,
        redirect_stdout(StringIO()) as printed,
    ):
        warnings.simplefilter("always")

        def note() -> None:
            shown[len(results)] = printed.getvalue(), [w.message for w in caught]
            printed.seek(0)
            printed.truncate()
            caught.clear()

        try:
            for result in work(analyzer, inputs):
                if caught or printed.tell():
                    note()
                results.append(result)
        except (Exception, SystemExit) as raised:
            error = raised
        note()
    return Outcome(results, shown, error)


def in_order(
    submit: Callable[[list[Any]], Any],
    inputs: Iterable[Any],
    size: Callable[[Any], int],
    workers: int,
) -> Iterator[Any]:
    """The results of `inputs`. `submit` starts a batch and returns the future of its outcome."""
    pending: deque[Any] = deque()
    failures: list[Exception] = []

    def readable() -> Iterator[Any]:
        try:
            yield from inputs
        except Exception as error:  # one process would give the results before it first
            failures.append(error)

    for batch in _batches(readable(), size, workers):
        pending.append(submit(batch))
        if len(pending) > AHEAD * workers:
            yield from _replayed(pending.popleft().result())
    while pending:
        yield from _replayed(pending.popleft().result())
    if failures:
        raise failures[0]


def _batches(
    inputs: Iterable[Any], size: Callable[[Any], int], workers: int
) -> Iterator[list[Any]]:
    """Cut the inputs into batches. They start small and grow, then shrink again near the end.

    Small first batches let every worker start soon, and small last ones let them finish together.
    """
    held: deque[tuple[Any, int]] = deque()
    total, wanted = 0, min(SMALLEST_BATCH, BATCH)

    def take(amount: int) -> list[Any]:
        nonlocal total
        batch, rest = [], max(0, total - amount)
        while total > rest:
            value, cost = held.popleft()
            batch.append(value)
            total -= cost
        return batch

    for value in inputs:
        held.append((value, size(value) + OVERHEAD))
        total += held[-1][1]
        if total >= workers * wanted:
            yield take(wanted)
            wanted = min(wanted + wanted // 2, BATCH)
    while held:
        yield take(max(total // (2 * workers), min(SMALLEST_BATCH, BATCH)))


def in_processes(
    analyzer: Any, work: Work, inputs: Iterable[Any], size: Callable[[Any], int], jobs: int
) -> Iterator[Any]:
    """The results of `jobs` local processes, which share the analyzer's mapped file."""
    if jobs == 1:
        yield from work(analyzer, inputs)
        return
    import multiprocessing
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    # Forking starts at once, and carries host functions that do not pickle.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    jobs = min(jobs, 61) if sys.platform == "win32" else jobs  # the most that Windows can wait for
    pool = ProcessPoolExecutor(jobs, context, initializer=_start, initargs=(analyzer, work))
    try:
        yield from in_order(lambda batch: pool.submit(_run, batch), inputs, size, jobs)
    except BrokenProcessPool:
        raise SumoError("a worker process died", "If memory ran out, use fewer jobs.") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _replayed(outcome: Outcome) -> Iterator[Any]:
    done = 0
    for number, (printed, warned) in outcome.shown.items():
        yield from outcome.results[done:number]
        done = number
        if printed:
            sys.stdout.write(printed)
        for warning in warned:
            warnings.warn(warning, stacklevel=1)
    if outcome.error:
        raise outcome.error


def _start(analyzer: Any, work: Work) -> None:
    from multiprocessing import parent_process

    def die_with_parent() -> None:
        parent_process().join()  # type: ignore[union-attr]
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=die_with_parent, daemon=True).start()
    analyzer.restart()
    _forked[:] = analyzer, work


def _run(batch: list[Any]) -> Outcome:
    return run_batch(_forked[0], _forked[1], batch)
