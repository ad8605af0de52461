"""What a worker process does with a batch of fits."""

import faulthandler
import os
import signal
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib import import_module
from typing import NamedTuple, TextIO

from threadpoolctl import ThreadpoolController

from sparseclust_cli.common.errors import describe
from sparseclust_cli.components.plugins import Plugins
from sparseclust_cli.data.dataset import Dataset
from sparseclust_cli.results.log import FitRecord, Score
from sparseclust_cli.runner import fitting
from sparseclust_cli.study.units import Unit

#: A worker hands back what it has after this long, so that a kill loses little.
BATCH_SECONDS = 0.5
#: How long a fit that is out of time has to notice, before its process is ended.
GRACE_SECONDS = 1.0


class Fit(NamedTuple):
    unit: Unit
    replicate: int

    def failure(self, error: str, seconds: float) -> FitRecord:
        scores = [Score(name) for name in self.unit.metrics]
        text = error.encode(errors="replace").decode()
        return FitRecord(self.unit.key, self.replicate, seconds, text, scores)


@dataclass(frozen=True)
class Batch:
    fits: list[Fit]
    plugins: Plugins
    timeout: float | None


class OutOfTime(BaseException):
    """Not an `Exception`, so that a plug-in's own handlers do not swallow it."""


def timed_out(timeout: float) -> str:
    return f"timed out after {timeout:g} s"


def run_batch(batch: Batch) -> list[FitRecord]:
    """Records for the first fits, at least one; the caller sends the rest again."""
    batch.plugins.activate()
    records: list[FitRecord] = []
    drawn: dict[tuple[str, str, int], Dataset] = {}
    deadline = time.perf_counter() + BATCH_SECONDS
    with one_thread(batch.fits), warnings.catch_warnings(action="ignore"):
        for fit in batch.fits:
            records.append(_attempt(fit, drawn, batch.timeout))
            if time.perf_counter() > deadline:
                break
    return records


def one_thread(fits: list[Fit]) -> AbstractContextManager[object]:
    """Threads change the order of sums, and with it the last digits and sometimes the clusters."""
    for module in {path.partition(":")[0] for fit in fits for path in fit.unit.estimator.paths()}:
        # Importing now keeps that out of the fit's time. If it fails, the fit will say so.
        with suppress(Exception):
            import_module(module)
    return _thread_pools(len(sys.modules)).limit(limits=1)


@lru_cache(maxsize=1)
def _thread_pools(n_modules: int) -> ThreadpoolController:
    """Finding the pools takes milliseconds, so look again only after new imports."""
    return ThreadpoolController()


def _attempt(
    fit: Fit, drawn: dict[tuple[str, str, int], Dataset], timeout: float | None
) -> FitRecord:
    unit, replicate = fit
    which = unit.source.identity, unit.depends_on["data file"], replicate
    started = time.perf_counter()
    try:
        with _time_limit(timeout):
            if which not in drawn:
                drawn.clear()
                drawn[which] = fitting.draw(unit.source, unit.seed, replicate)
            fitted = fitting.fit(unit, replicate, drawn[which])
            scores = fitting.score(unit, drawn[which], fitted)
        return FitRecord(unit.key, replicate, fitted.fit_seconds_, None, scores)
    except OutOfTime as error:
        return fit.failure(str(error), time.perf_counter() - started)
    except BaseException as error:  # A plug-in may even call sys.exit.
        return fit.failure(describe(error), time.perf_counter() - started)


@contextmanager
def _time_limit(seconds: float | None) -> Iterator[None]:
    """Raise inside Python code that overruns, and end the process if compiled code does."""
    if seconds is None:
        yield
        return

    def expire(*_: object) -> None:
        raise OutOfTime(timed_out(seconds))

    started = time.perf_counter()
    faulthandler.dump_traceback_later(seconds + GRACE_SECONDS, exit=True, file=_nowhere())
    if has_timer := hasattr(signal, "setitimer"):
        signal.signal(signal.SIGALRM, expire)
        signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        if has_timer:
            signal.setitimer(signal.ITIMER_REAL, 0)
        faulthandler.cancel_dump_traceback_later()
    if time.perf_counter() - started > seconds:
        expire()


@cache
def _nowhere() -> TextIO:
    return os.fdopen(os.open(os.devnull, os.O_WRONLY), "w")
