"""Where batches are computed: in this process, on local worker processes, or on a Dask cluster.

A worker is handed arrays and returns frames. It needs neither the warehouse, nor a shared disk, nor Prefect's API.
"""

import gc
import multiprocessing
import os
import pickle
import signal
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from datetime import date
from typing import Any, Protocol

from threadpoolctl import threadpool_limits

from ... import __version__
from ...schemas.errors import InputError, SpreadriskError, TransientError
from ...schemas.settings.operation import ComputeSettings
from .stage import Batch, Frames

MOST_BYTES_ON_WORKERS = 150_000_000
"""Of a batch's inputs. With more, each worker would need well over a gigabyte, so they start only if asked for."""
_OBJECTS_BETWEEN_COLLECTIONS = 200_000
_DASK_TIMEOUT_SECONDS = 30


class Pending(Protocol):
    def result(self) -> Frames: ...


def compute_batch(batch: Batch[Any]) -> Frames:
    """One thread for linear algebra: how a sum is split over threads changes its last digits."""
    if batch.release != __version__:
        raise SpreadriskError(f"A worker has spreadrisk {__version__}, not {batch.release}. Install the same on all.")
    with threadpool_limits(1), _own_garbage():
        return batch.compute(batch.job, batch.settings, batch.days).frames(batch.stage)


@contextmanager
def _own_garbage() -> Iterator[None]:
    """A large book makes millions of objects and hardly any cycles, so the collector seldom looks, and only at them."""
    if threading.current_thread() is not threading.main_thread():  # The collector's state is the whole process's.
        yield
        return
    thresholds = gc.get_threshold()
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.collect()
        gc.unfreeze()
        gc.set_threshold(*thresholds)


class Workers:
    """Started when a stage first has more than one batch, and kept for the run's later stages."""

    def __init__(self, settings: ComputeSettings) -> None:
        self._settings = settings
        self._pool: ProcessPoolExecutor | None = None
        self._client: Any = None

    def map(self, batches: Iterable[Batch[Any]], count: int) -> Iterator[tuple[list[date], Frames]]:
        """Each batch's dates and frames, in order. From the first that is too large for workers, they are done here."""
        if count > 1 and self._settings.dask_scheduler:
            yield from self._on_dask(batches)
            return
        rest, large, cores = iter(batches), list[Batch[Any]](), local_workers(self._settings)

        def small() -> Iterator[Batch[Any]]:
            for batch in rest:
                if not self._settings.workers and _size(batch) > MOST_BYTES_ON_WORKERS:
                    large.append(batch)
                    return
                yield batch

        if count > 1 and cores > 1:
            yield from self._on_processes(small(), cores)
        if large:
            self.close()
            yield _computed(large.pop())
        yield from map(_computed, rest)  # Unlike a loop, this lets go of a batch before the next is read.

    def close(self) -> None:
        if self._pool is not None:
            for process in list((self._pool._processes or {}).values()):
                process.kill()  # They hold nothing that needs saving.
            self._pool.shutdown(cancel_futures=True)
        if self._client is not None:
            self._client.close()
        self._pool = self._client = None

    def _on_processes(self, batches: Iterable[Batch[Any]], cores: int) -> Iterator[tuple[list[date], Frames]]:
        if self._pool is None:
            self._pool = ProcessPoolExecutor(cores, multiprocessing.get_context("spawn"), _serve_parent)
        pool = self._pool
        try:
            yield from _in_order(batches, lambda batch: pool.submit(compute_batch, batch), cores)
        except BrokenProcessPool as error:
            self.close()
            raise TransientError("A worker process died. If memory ran out, lower compute.workers.") from error

    def _on_dask(self, batches: Iterable[Batch[Any]]) -> Iterator[tuple[list[date], Frames]]:
        address = self._settings.dask_scheduler
        try:
            from distributed import KilledWorker
            from prefect_dask import client as prefect_dask
        except ImportError:
            raise InputError("compute.dask_scheduler needs the extra `dask`: pip install '.[dask]'") from None
        try:
            if self._client is None:
                connect: Callable[..., Any] = prefect_dask.PrefectDaskClient
                self._client = connect(address, timeout=_DASK_TIMEOUT_SECONDS, set_as_default=False)
            client = self._client
            client.wait_for_workers(1, timeout=_DASK_TIMEOUT_SECONDS)

            def submit(batch: Batch[Any]) -> Any:
                with warnings.catch_warnings(action="ignore", category=UserWarning):  # Dask frowns on large arguments.
                    return client.submit(compute_batch, batch, pure=False)

            yield from _in_order(batches, submit, sum(client.nthreads().values()))
        except (OSError, KilledWorker, CancelledError) as error:
            self.close()
            raise TransientError(f"The Dask cluster at {address} failed: {error}") from error


def _computed(batch: Batch[Any]) -> tuple[list[date], Frames]:
    return batch.days, compute_batch(batch)


def _size(batch: Batch[Any]) -> int:
    """The bytes that a worker would be sent. Arrays are counted where they lie."""
    arrays: list[pickle.PickleBuffer] = []
    return len(pickle.dumps(batch, 5, buffer_callback=arrays.append)) + sum(each.raw().nbytes for each in arrays)


def _in_order(
    batches: Iterable[Batch[Any]], submit: Callable[[Batch[Any]], Pending], workers: int
) -> Iterator[tuple[list[date], Frames]]:
    """One batch waits beside those being computed: enough to keep the workers busy, and little memory."""
    pending: deque[tuple[list[date], Pending]] = deque()
    for batch in batches:
        pending.append((batch.days, submit(batch)))
        if len(pending) > workers:
            days, first = pending.popleft()
            yield days, first.result()
    while pending:
        days, first = pending.popleft()
        yield days, first.result()


def _serve_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def local_workers(settings: ComputeSettings) -> int:
    if settings.workers:
        return settings.workers
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
