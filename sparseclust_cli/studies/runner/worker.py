"""One worker process, which can hang or die without harming any other.

A joblib pool fails all its pending work when one worker dies, and cannot tell whose fault it was.
So each worker here is a pool of one, from joblib's own executor, loky.
"""

import multiprocessing
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from multiprocessing.process import BaseProcess
from typing import Any, NamedTuple

import psutil
from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

from sparseclust_cli.common.plugins import Plugins
from sparseclust_cli.common.threads import ONE_THREAD
from sparseclust_cli.studies.results.log import FitRecord
from sparseclust_cli.studies.runner.batch import GRACE_SECONDS, Batch, run_batch, timed_out
from sparseclust_cli.studies.runner.lifetime import die_with

#: How long a worker has to end by itself, before it is killed.
_PARTING_SECONDS = 2
_ENVIRONMENT = {
    **ONE_THREAD,
    # Solvers free and retake arrays of a few megabytes all the time. By default glibc returns them
    # to the system, and every reuse then pays for page faults.
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "MALLOC_TRIM_THRESHOLD_": str(2**27),
}


class Outcome(NamedTuple):
    #: For the first fits of the batch.
    records: list[FitRecord]
    #: The worker died, and any of the batch's fits may be the cause.
    crashed: bool = False


class Worker:
    def __init__(self, idle_seconds: float | None = None) -> None:
        self._idle_seconds = idle_seconds
        self._pool: ProcessPoolExecutor | None = None
        self._process: BaseProcess | None = None
        self._pending: Future[Any] | None = None
        self._plugins = Plugins()
        self._closed = False
        self._lock = threading.Lock()

    def run(self, batch: Batch) -> Outcome:
        if self._plugins.files and self._plugins != batch.plugins:
            self._stop()  # Its children may hold another study's module of the same name.
        self._plugins = batch.plugins
        # A worker may be killed from outside, so a fit that ran alone gets a second chance.
        for _ in range(2):
            started = time.perf_counter()
            try:
                self._find_process()
                return Outcome(self._call(run_batch, batch))
            except BrokenProcessPool:
                code = self._stop()
                reason = _cause_of_death(code)
            seconds = time.perf_counter() - started
            if len(batch.fits) > 1:
                return Outcome([], crashed=True)
            if batch.timeout and seconds > batch.timeout + GRACE_SECONDS and code == 1:
                reason = timed_out(batch.timeout)
                break
        return Outcome([batch.fits[0].failure(reason, seconds)])

    def close(self) -> None:
        """End the worker now, from any thread."""
        self._closed = True
        self._stop()

    def _call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        with self._lock:
            self._pending = pending = self._started().submit(function, *arguments)
        return pending.result()

    def _find_process(self) -> None:
        """Keep hold of the process, whose exit code says why it died. An idle one gets replaced."""
        if not (self._process and self._process.is_alive()):
            self._process = None
            pid = self._call(os.getpid)
            self._process = next(
                (p for p in multiprocessing.active_children() if p.pid == pid), None
            )

    def _started(self) -> ProcessPoolExecutor:
        if self._closed:
            raise RuntimeError("the worker is closed")
        if self._pool is None:
            # loky warns when it replaces a worker whose memory has grown, though no work is lost.
            warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning)
            if hasattr(signal, "pthread_sigmask"):  # A worker that is still starting inherits this.
                signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            self._pool = ProcessPoolExecutor(
                max_workers=1,
                timeout=self._idle_seconds,
                initializer=die_with,
                initargs=(os.getpid(),),
                env=_ENVIRONMENT,
            )
        return self._pool

    def _stop(self) -> int | None:
        """End the worker. Returns its exit code, if that is known."""
        with self._lock:
            pool = self._pool
            process = self._process
            pending = self._pending
            self._pool = self._process = self._pending = None
        # loky prints a traceback if it is shut down with a task that it has not yet sent on.
        deadline = time.monotonic() + _PARTING_SECONDS
        while pending and not (pending.running() or pending.done() or time.monotonic() > deadline):
            time.sleep(0.005)
        if pool and process and pending and pending.done() and self._plugins.files:
            # A plug-in's own joblib pool leaks, with warnings, unless its process ends in peace.
            impatience = threading.Timer(_PARTING_SECONDS, _kill, [process.pid])
            impatience.start()
            pool.shutdown()
            impatience.cancel()
        elif pool:
            pool.shutdown(kill_workers=True)
        return process.exitcode if process else None


class WorkerPerThread:
    """A worker for each thread that asks for one."""

    def __init__(self, idle_seconds: float | None = None) -> None:
        self._idle_seconds = idle_seconds
        self._workers: dict[int, Worker] = {}
        self._closed = False

    def run(self, batch: Batch) -> Outcome:
        worker = self._workers.setdefault(threading.get_ident(), Worker(self._idle_seconds))
        if self._closed:
            worker.close()
        return worker.run(batch)

    def close(self) -> None:
        self._closed = True
        for worker in list(self._workers.values()):
            worker.close()


def _kill(pid: int) -> None:
    with suppress(psutil.Error):
        psutil.Process(pid).kill()


def _cause_of_death(code: int | None) -> str:
    if code is None:
        return "the worker process died"
    names = {-number: number.name for number in signal.Signals}
    return f"the worker process died with {names.get(code, 'EXIT')}({code})"
