"""Running an analyzer on a Dask cluster. The workers need Sumo, but not the grammar's files."""

import logging
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from sumo.analyzer import Analyzer
from sumo.errors import InputError, SumoError
from sumo.running.parallel import Outcome, Work, in_order, run_batch

PATIENCE = 10
"""Seconds to wait for the scheduler, and then for a first worker."""

_latest: dict[str, Analyzer] = {}


def on_cluster(
    analyzer: Analyzer, work: Work, inputs: Iterable[Any], size: Callable[[Any], int], address: str
) -> Iterator[Any]:
    """The results, in order. The scheduler gives a lost worker's batches to the others."""
    try:
        from distributed import Client, KilledWorker
        from distributed.client import FutureCancelledError
    except ImportError:
        raise SumoError("--scheduler needs Dask: pip install 'sumo-segmenter[dask]'") from None

    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", "Sending large graph")
    try:
        client = Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=6 * PATIENCE)
            run = os.urandom(8).hex()
            # As a task's result, unlike scattered data, it outlives the worker that holds it.
            compiled = client.submit(bytes, analyzer.to_bytes(), key=f"sumo-analyzer-{run}")
            yield from in_order(
                lambda batch: client.submit(_run, run, compiled, _Sealed(work, batch), pure=False),
                inputs,
                size,
                max(2, sum(client.nthreads().values())),
            )
        except (KilledWorker, FutureCancelledError, TimeoutError) as error:
            raise SumoError(f"the cluster at {address} failed: {error}") from None


class _Sealed:
    """Keeps Dask from searching the inputs for keys and tasks."""

    def __init__(self, work: Work, inputs: list[Any]) -> None:
        self.work, self.inputs = work, inputs


def _run(run: str, compiled: bytes, batch: _Sealed) -> Outcome:
    analyzer = _latest.get(run) or Analyzer.from_bytes(compiled)
    _latest.clear()
    _latest[run] = analyzer
    return run_batch(analyzer, batch.work, batch.inputs)
