"""Run batches on a Dask cluster.

Each Dask thread hands its batch to a worker process of its own, as a local run does. A fit that hangs or
crashes then costs that process and not the Dask worker, and limits and values are the same.
"""

import multiprocessing
import time
import uuid
import warnings
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from sparseclust_cli.common.errors import InputError, RunError, describe
from sparseclust_cli.common.spelling import option
from sparseclust_cli.studies.runner.batch import Batch
from sparseclust_cli.studies.runner.environment import computing_identity
from sparseclust_cli.studies.runner.worker import Outcome, WorkerPerThread

_CONNECT_SECONDS = 10
#: A worker whose run has vanished ends by itself after this long.
_IDLE_SECONDS = 20
_workers_by_run: dict[str, WorkerPerThread] = {}


class ClusterBackend:
    def __init__(self, address: str, wait: float) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                f"{option('scheduler')} needs Dask; install this package's `dask` extra"
            ) from None
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {describe(error)}") from None
        self._address = address
        self._wait = wait
        self._run = uuid.uuid4().hex
        self._threads = 0
        self._counted = 0.0

    def capacity(self) -> int:
        if time.monotonic() - self._counted > 2:
            self._threads = self._count_threads()
            self._counted = time.monotonic()
        return 2 * self._threads

    def submit(self, batch: Batch) -> Future[Outcome]:
        outcome: Future[Outcome] = Future()
        try:
            with warnings.catch_warnings(action="ignore"):  # Dask warns when a table is large.
                pending = self._client.submit(
                    _run_here, self._run, computing_identity(), batch, pure=False
                )
        except Exception as error:
            raise self._lost(error) from None
        pending.add_done_callback(lambda done: self._settle(done, outcome))
        return outcome

    def close(self) -> None:
        with suppress(Exception):  # The cluster may be gone already.
            if self._client.status == "running":
                self._client.run(_close_here, self._run, on_error="ignore", callback_timeout=5)
        with suppress(Exception):
            self._client.close(timeout=5)

    def _count_threads(self) -> int:
        deadline = time.monotonic() + self._wait
        while True:
            try:
                threads = sum(self._client.nthreads().values())
            except Exception as error:
                raise self._lost(error) from None
            if threads:
                return int(threads)
            if time.monotonic() > deadline:
                raise RunError(
                    f"{self._address} has had no workers for {self._wait:g} s; "
                    f"start some, or raise {option('wait')}"
                )
            time.sleep(0.5)

    def _settle(self, done: Any, outcome: Future[Outcome]) -> None:
        from distributed import KilledWorker

        try:
            outcome.set_result(done.result())
        except KilledWorker:  # Fits cannot reach the Dask worker, so they are sent again.
            outcome.set_result(Outcome([], crashed=True))
        except RunError as error:
            outcome.set_exception(error)
        except BaseException as error:
            outcome.set_exception(self._lost(error))

    def _lost(self, error: BaseException) -> RunError:
        return RunError(f"the cluster at {self._address} failed: {describe(error)}")


def _run_here(run: str, identity: dict[str, str], batch: Batch) -> Outcome:
    for part, value in computing_identity().items():
        if identity.get(part) != value:
            raise RunError(f"a Dask worker has another version of {part}; install the same on all")
    multiprocessing.current_process().daemon = False  # A daemon may not start a process.
    return _workers_by_run.setdefault(run, WorkerPerThread(_IDLE_SECONDS)).run(batch)


def _close_here(run: str) -> None:
    _workers_by_run.setdefault(run, WorkerPerThread()).close()
