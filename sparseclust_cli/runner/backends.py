"""Where batches run."""

from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from joblib import cpu_count

from sparseclust_cli.runner.batch import Batch
from sparseclust_cli.runner.lane import Lanes, Outcome


class Backend(Protocol):
    def capacity(self) -> int:
        """How many batches to keep under way."""

    def submit(self, batch: Batch) -> Future[Outcome]: ...

    def close(self) -> None: ...


class LocalBackend:
    def __init__(self, jobs: int | None) -> None:
        self._jobs = jobs or cpu_count()
        self._lanes = Lanes()
        self._threads = ThreadPoolExecutor(self._jobs)

    def capacity(self) -> int:
        return self._jobs + 1  # The spare keeps workers busy while results are being saved.

    def submit(self, batch: Batch) -> Future[Outcome]:
        return self._threads.submit(self._lanes.run, batch)

    def close(self) -> None:
        self._lanes.close()
        self._threads.shutdown(cancel_futures=True)


def open_backend(jobs: int | None, scheduler: str | None, wait: float = 300) -> Backend:
    if scheduler is None:
        return LocalBackend(jobs)
    from sparseclust_cli.runner.cluster import ClusterBackend

    return ClusterBackend(scheduler, wait)
