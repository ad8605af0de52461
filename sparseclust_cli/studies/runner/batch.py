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
from sparseclust_cli.studies.runner import fitting, lifetime, rescoring
from sparseclust_cli.studies.runner.loaded_files import executed

#: A worker hands back what it has after this long, so that a kill loses little.
BATCH_SECONDS = 0.5
#: How long a fit that is out of time has to notice, before its process is ended.
GRACE_SECONDS = 1.0
#: Of one fit. A warning that quotes an iteration's number could otherwise fill the log.
_MAX_WARNINGS = 20


class _Draw(NamedTuple):
    """A data set, with the warnings of its generator and the work that its fits can share."""

    data: Dataset
    digest: str
    warnings: list[str]
    memory: Memory


#: The latest one, by source, contents and replicate.
_Drawn = dict[tuple[str, str, int], _Draw]


class Fit(NamedTuple):
    unit: Unit
    replicate: int
    #: The stored fit with the scores that are known, if only some others are wanted.
    earlier: FitRecord | None = None

    def describe(self) -> str:
        return describe_levels(
            {"method": self.unit.name, **self.unit.levels, "replicate": self.replicate}
        )

    def failure(self, error: str, seconds: float) -> FitRecord:
        scores = [Score(name) for name in self.unit.metrics]
        return self.record(seconds, scores)._replace(error=storable(error))

    def record(self, seconds: float, scores: list[Score]) -> FitRecord:
        unit = self.unit
        return FitRecord(
            key=unit.key,
            replicate=self.replicate,
            seconds=seconds,
            error=None,
            scores=scores,
            fit_key=unit.fit_key,
            scorers=unit.scorers,
        )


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
            if not fit.earlier:
                # Starting R is no part of a fit's time limit. If it fails, the fit will say so.
                with suppress(Exception):
                    fit.unit.estimator.prepare()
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
    unit = fit.unit
    which = unit.depends_on["data settings"], unit.depends_on["data file"], fit.replicate
    started = time.perf_counter()
    warned: list[str] = []
    try:
        with _time_limit(timeout):
            if which not in drawn:
                drawn.clear()
                with _noting_warnings(warned):
                    data = fitting.draw(unit.source, unit.seed, fit.replicate)
                drawn[which] = _Draw(data, rescoring.data_digest(data), warned, Memory())
            warned = list(drawn[which].warnings)
            with _noting_warnings(warned), sharing(drawn[which].memory):
                record = (
                    _scored_again(fit, drawn[which]) if fit.earlier else _fitted(fit, drawn[which])
                )
    except OutOfTime as error:
        record = fit.failure(str(error), time.perf_counter() - started)
        lifetime.end_children()
    except BaseException as error:  # A plug-in may even call sys.exit.
        record = fit.failure(describe(error), time.perf_counter() - started)
    loaded = executed().files() if unit.has_plugin else ()
    return record._replace(
        warnings=tuple(dict.fromkeys([*record.warnings, *warned])),
        loaded=tuple(dict.fromkeys([*record.loaded, *loaded])),
    )


def _fitted(fit: Fit, draw: _Draw) -> FitRecord:
    fitted = fitting.fit(fit.unit, fit.replicate, draw.data)
    # First, since a metric may change the labels.
    partition = rescoring.partition_of(fitted, draw.digest)
    scores = fitting.score(fit.unit, fit.replicate, draw.data, fitted, isolate=True)
    record = fit.record(fitted.fit_seconds_, scores)
    return record._replace(noise=fitted.noise_share_, partition=partition)


def _scored_again(fit: Fit, draw: _Draw) -> FitRecord:
    """Add the scores that a stored fit lacks. If what is stored will not do, it is made again."""
    record = fit.earlier
    assert record
    assert record.partition
    if record.partition.data != draw.digest:
        return _fitted(fit, draw)._replace(why_refitted="the generator gave other data than before")
    model = rescoring.StoredModel(record, record.partition)
    scores = list(record.scores)
    for name in rescoring.unscored(fit.unit, record):
        try:
            scores += fitting.score(
                fit.unit, fit.replicate, draw.data, model, isolate=True, only=[name]
            )
        except rescoring.NeedsModel:
            cause = f"the metric {name} needs the fitted model; it can say so with needs_model=True"
            return _fitted(fit, draw)._replace(why_refitted=cause)
    return record._replace(scores=scores)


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
