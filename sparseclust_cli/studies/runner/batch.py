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
from typing import Any, NamedTuple, TextIO

from threadpoolctl import ThreadpoolController

from sparseclust_cli.common.errors import describe
from sparseclust_cli.common.plugins import Plugins
from sparseclust_cli.common.shared import Memory, sharing
from sparseclust_cli.studies.config.levels import describe_levels
from sparseclust_cli.studies.config.units import Unit
from sparseclust_cli.studies.dataset import Dataset
from sparseclust_cli.studies.results.log import FitRecord, Score, storable
from sparseclust_cli.studies.runner import fitting, lifetime
from sparseclust_cli.studies.runner.loaded_files import executed

#: A worker hands back what it has after this long, so that a kill loses little.
BATCH_SECONDS = 0.5
#: How long a fit that is out of time has to notice, before its process is ended.
GRACE_SECONDS = 1.0
#: Of one fit. A warning that quotes an iteration's number could otherwise fill the log.
_MAX_WARNINGS = 20
#: The latest data set, by source, contents and replicate, with the warnings of its generator
#: and the work that its fits can share.
_Drawn = dict[tuple[str, str, int], tuple[Dataset, list[str], Memory]]


class Fit(NamedTuple):
    unit: Unit
    replicate: int

    def describe(self) -> str:
        return describe_levels(
            {"method": self.unit.name, **self.unit.levels, "replicate": self.replicate}
        )

    def failure(self, error: str, seconds: float) -> FitRecord:
        scores = [Score(name) for name in self.unit.metrics]
        return FitRecord(self.unit.key, self.replicate, seconds, storable(error), scores)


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
    if any(fit.unit.has_plugin for fit in batch.fits):
        executed().serve(batch.plugins, lifetime.scratch_folder())
    batch.plugins.activate()
    if batch.plugins.files:
        batch.plugins.share(lifetime.scratch_folder())
    records: list[FitRecord] = []
    drawn: _Drawn = {}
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


def _attempt(fit: Fit, drawn: _Drawn, timeout: float | None) -> FitRecord:
    unit, replicate = fit
    which = unit.depends_on["data settings"], unit.depends_on["data file"], replicate
    started = time.perf_counter()
    warned: list[str] = []
    try:
        with _time_limit(timeout):
            if which not in drawn:
                drawn.clear()
                with _noting_warnings(warned):
                    drawn[which] = fitting.draw(unit.source, unit.seed, replicate), warned, Memory()
            data, on_drawing, memory = drawn[which]
            warned = list(on_drawing)
            with _noting_warnings(warned), sharing(memory):
                fitted = fitting.fit(unit, replicate, data)
                scores = fitting.score(unit, data, fitted, isolate=True)
        record = FitRecord(
            key=unit.key,
            replicate=replicate,
            seconds=fitted.fit_seconds_,
            error=None,
            scores=scores,
            noise=fitted.noise_share_,
        )
    except OutOfTime as error:
        record = fit.failure(str(error), time.perf_counter() - started)
        lifetime.end_children()
    except BaseException as error:  # A plug-in may even call sys.exit.
        record = fit.failure(describe(error), time.perf_counter() - started)
    return record._replace(
        warnings=tuple(warned), loaded=executed().files() if unit.has_plugin else ()
    )


@contextmanager
def _noting_warnings(texts: list[str]) -> Iterator[None]:
    def note(message: Any, *_: Any, **__: Any) -> None:
        if len(texts) < _MAX_WARNINGS and (text := storable(describe(message))) not in texts:
            texts.append(text)

    with warnings.catch_warnings(action="default"):
        warnings.simplefilter("ignore", ResourceWarning)  # It may be about an earlier fit's file.
        warnings.showwarning = note
        yield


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
