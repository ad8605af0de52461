"""One worker process, which can hang or die without harming any other.

A joblib pool fails all its pending work when one worker dies, and cannot tell whose fault it was.
So each worker here is a pool of one, from joblib's own executor, loky.
"""

import os
import re
import signal
import threading
import time
from typing import NamedTuple

from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

from sparseclust_cli.common.threads import ONE_THREAD
from sparseclust_cli.results.log import FitRecord
from sparseclust_cli.runner.batch import GRACE_SECONDS, Batch, run_batch, timed_out
from sparseclust_cli.runner.lifetime import die_with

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


class Lane:
    def __init__(self, idle_seconds: float | None = None) -> None:
        self._idle_seconds = idle_seconds
        self._pool: ProcessPoolExecutor | None = None
        self._closed = False
        self._lock = threading.Lock()

    def run(self, batch: Batch) -> Outcome:
        # A worker may be killed from outside, so a fit that ran alone gets a second chance.
        for _ in range(2):
            started = time.perf_counter()
            try:
                with self._lock:
                    pending = self._started().submit(run_batch, batch)
                return Outcome(pending.result())
            except BrokenProcessPool as error:
                self._stop()
                reason = _cause_of_death(error)
            seconds = time.perf_counter() - started
            if len(batch.fits) > 1:
                return Outcome([], crashed=True)
            if batch.timeout and seconds > batch.timeout + GRACE_SECONDS and "EXIT(1)" in reason:
                reason = timed_out(batch.timeout)
                break
        return Outcome([batch.fits[0].failure(reason, seconds)])

    def close(self) -> None:
        """End the worker now, from any thread."""
        self._closed = True
        self._stop()

    def _started(self) -> ProcessPoolExecutor:
        if self._closed:
            raise RuntimeError("the lane is closed")
        if self._pool is None:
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

    def _stop(self) -> None:
        with self._lock:
            pool, self._pool = self._pool, None
        if pool:
            pool.shutdown(kill_workers=True)


class Lanes:
    """A lane for each thread that asks for one."""

    def __init__(self, idle_seconds: float | None = None) -> None:
        self._idle_seconds = idle_seconds
        self._lanes: dict[int, Lane] = {}
        self._closed = False

    def run(self, batch: Batch) -> Outcome:
        lane = self._lanes.setdefault(threading.get_ident(), Lane(self._idle_seconds))
        if self._closed:
            lane.close()
        return lane.run(batch)

    def close(self) -> None:
        self._closed = True
        for lane in list(self._lanes.values()):
            lane.close()


def _cause_of_death(error: BaseException) -> str:
    code = re.search(r"exit codes of the workers are \{(.*?)\}", str(error))
    return "the worker process died" + (f" with {code[1]}" if code else "")
