"""Where fits run: the back ends, and the loop that feeds one of them batches of fits."""

import itertools
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Protocol

from joblib import cpu_count

from sparseclust_cli.studies.results.log import FitRecord
from sparseclust_cli.studies.runner.batch import Batch, Fit
from sparseclust_cli.studies.runner.worker import Outcome, WorkerPerThread

#: A batch is pickled whole, and is rerun a fit at a time if its worker dies.
_MAX_BATCH = 1000
#: The caller gets control this often, to save results and show progress.
_TICK_SECONDS = 0.5


class Backend(Protocol):
    def capacity(self) -> int:
        """How many batches to keep under way."""

    def submit(self, batch: Batch) -> Future[Outcome]: ...

    def close(self) -> None: ...


class LocalBackend:
    def __init__(self, jobs: int | None) -> None:
        self._jobs = jobs or cpu_count()
        self._workers = WorkerPerThread()
        self._threads = ThreadPoolExecutor(self._jobs)

    def capacity(self) -> int:
        return self._jobs + 1  # The spare keeps workers busy while results are being saved.

    def submit(self, batch: Batch) -> Future[Outcome]:
        return self._threads.submit(self._workers.run, batch)

    def close(self) -> None:
        self._workers.close()
        self._threads.shutdown(cancel_futures=True)


def open_backend(jobs: int | None, scheduler: str | None, wait: float = 300) -> Backend:
    if scheduler is None:
        return LocalBackend(jobs)
    from sparseclust_cli.studies.runner.cluster import ClusterBackend

    return ClusterBackend(scheduler, wait)


class _Queue:
    """Fits still to run, drawn lazily so that a million of them take no memory."""

    def __init__(self, fits: Iterator[Fit], n_fits: int) -> None:
        self._fresh = fits
        self._n_waiting = n_fits
        self._returned: deque[Fit] = deque()
        self._suspects: deque[Fit] = deque()
        self._size = 1

    def take(self, capacity: int) -> list[Fit]:
        if self._suspects:
            return [self._suspects.popleft()]
        # Small batches near the end let the workers finish together.
        size = max(min(self._size, self._n_waiting // (2 * capacity)), 1)
        fits = [self._returned.popleft() for _ in range(min(size, len(self._returned)))]
        fits += itertools.islice(self._fresh, size - len(fits))
        self._n_waiting -= len(fits)
        return fits

    def settle(self, fits: list[Fit], outcome: Outcome) -> None:
        """Take back what a worker did not reach, and size batches by what it did."""
        done = len(outcome.records)
        if outcome.crashed:
            self._suspects += fits
        elif done < len(fits):
            self._returned.extendleft(reversed(fits[done:]))
            self._n_waiting += len(fits) - done
            self._size = done + done // 4
        else:
            self._size = min(max(self._size, 2 * done), _MAX_BATCH)


def completed(
    backend: Backend, fits: Iterator[Fit], n_fits: int, pack: Callable[[list[Fit]], Batch]
) -> Iterator[list[tuple[Fit, FitRecord]]]:
    """Yield what has finished, at least twice a second even if that is nothing."""
    queue = _Queue(fits, n_fits)
    running: dict[Future[Outcome], list[Fit]] = {}
    finished: list[tuple[Fit, FitRecord]] = []
    while True:
        yield finished
        capacity = backend.capacity()
        while len(running) < capacity and (batch := queue.take(capacity)):
            running[backend.submit(pack(batch))] = batch
        if not running:
            return
        finished = []
        for future in wait(running, _TICK_SECONDS, FIRST_COMPLETED).done:
            batch = running.pop(future)
            outcome = future.result()
            queue.settle(batch, outcome)
            finished += zip(batch, outcome.records)
