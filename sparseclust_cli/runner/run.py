"""Run what is missing from a study."""

import shlex
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.report.summary import Results
from sparseclust_cli.results.log import FitLog, FitRecord
from sparseclust_cli.results.manifest import Manifest, MetricEntry, UnitEntry
from sparseclust_cli.results.stored import assemble
from sparseclust_cli.runner import environment, fitting
from sparseclust_cli.runner import folder as folders
from sparseclust_cli.runner.backends import Backend
from sparseclust_cli.runner.batch import Batch, Fit, one_thread
from sparseclust_cli.runner.schedule import completed
from sparseclust_cli.study.levels import Where, replay_command
from sparseclust_cli.study.study import Study
from sparseclust_cli.study.units import Unit

_SAVE_SECONDS = 1.0


class Watcher:
    """Is told how a run goes. This one ignores it all."""

    def notice(self, text: str) -> None: ...

    def started(self, study: str, to_run: int, reused: int) -> None: ...

    def advanced(self, n_fits: int) -> None: ...

    def failed(self, fit: Fit, error: str, replay: str) -> None: ...

    def stopped(self) -> None: ...


@dataclass(frozen=True)
class Run:
    study: Study
    out: Path
    #: The words of the command that defines the study, and those that then choose fits and folder.
    command: list[str]
    options: list[str] = field(default_factory=list)
    only: Where = field(default_factory=dict)
    timeout: float | None = None
    fresh: bool = False

    @property
    def folder(self) -> Path:
        return self.out / self.study.name

    def units(self) -> list[Unit]:
        units = self.study.select(self.only)
        if not units:
            raise InputError(f"--only, in {self.study.name}: the config skips all that is selected")
        return units


@dataclass(frozen=True)
class Plan:
    """The distinct units to run, and which of their replicates are missing (units, replicates)."""

    units: list[Unit]
    missing: np.ndarray

    @classmethod
    def of(cls, run: Run, log: FitLog) -> "Plan":
        # Cells that differ only in another method's settings share a key, and are fitted once.
        units = {unit.key: unit for unit in run.units() if not unit.source.absent}
        replicates = run.study.config.replicates
        done = np.array(list(log.finished(units, replicates).values()), dtype=bool)
        return cls(list(units.values()), ~done.reshape(-1, replicates) | run.fresh)

    @property
    def to_run(self) -> int:
        return int(self.missing.sum())

    @property
    def reused(self) -> int:
        return self.missing.size - self.to_run

    def fits(self) -> Iterator[Fit]:
        """Replicate by replicate, so that a partial run covers the whole grid."""
        for replicate in np.flatnonzero(self.missing.any(axis=0)).tolist():
            for index in np.flatnonzero(self.missing[:, replicate]):
                yield Fit(self.units[index], replicate)


def execute(run: Run, backend: Callable[[], Backend], watcher: Watcher) -> tuple[Results, int]:
    """The study's results, and the number of fits that failed in this run."""
    with folders.locked(run.folder):
        if run.fresh:
            folders.discard(run.folder)
        earlier = folders.earlier_manifest(run.folder, watcher.notice)
        log = FitLog(run.folder)
        plan = Plan.of(run, log)
        for text in explain(run, plan, log, earlier):
            watcher.notice(text)
        folders.set_aside_damaged(log)
        manifest = _manifest(run)
        manifest.wall_seconds = earlier.wall_seconds if earlier and plan.reused else 0.0
        manifest.write(run.folder)
        for name in folders.DERIVED:
            (run.folder / name).unlink(missing_ok=True)
        watcher.started(run.study.name, plan.to_run, plan.reused)
        try:
            n_failed = _compute(run, plan, backend(), log, manifest, watcher) if plan.to_run else 0
        finally:
            watcher.stopped()
        return _finish(run.folder, manifest, log), n_failed


def explain(run: Run, plan: Plan, log: FitLog, earlier: Manifest | None) -> list[str]:
    """Why fits are redone or left out."""
    wanted = [unit for unit, missing in zip(plan.units, plan.missing) if missing.any()]
    return [
        *run.study.notes,
        *(f"{path} is damaged; its fits will be redone" for path in log.damaged),
        *(folders.reasons_to_recompute(earlier, wanted) if earlier else []),
        *dict.fromkeys(f"not run: {u.source.absent}" for u in run.units() if u.source.absent),
    ]


def replay(study: Study, unit: Unit, replicate: int) -> dict[str, float]:
    """Make one fit in this process, so that its exception or a debugger reaches the user."""
    study.plugins.activate()
    with one_thread([Fit(unit, replicate)]):
        data = fitting.draw(unit.source, unit.seed, replicate)
        scores = fitting.score(unit, data, fitting.fit(unit, replicate, data))
    return {" ".join(filter(None, s[:2])): s.value for s in scores if s.value is not None}


def _compute(
    run: Run, plan: Plan, backend: Backend, log: FitLog, manifest: Manifest, watcher: Watcher
) -> int:
    def pack(fits: list[Fit]) -> Batch:
        return Batch(fits, run.study.plugins, run.timeout)

    unsaved: list[FitRecord] = []
    n_failed, started = 0, time.monotonic()
    saved_at = started
    try:
        for arrived in completed(backend, plan.fits(), plan.to_run, pack):
            unsaved += [record for _, record in arrived]
            for fit, record in arrived:
                if record.error is not None:
                    n_failed += 1
                    levels = fit.unit.levels | {"method": fit.unit.name}
                    command = replay_command(manifest.base_command, levels, fit.replicate)
                    watcher.failed(fit, record.error, command)
            watcher.advanced(len(arrived))
            if time.monotonic() - saved_at > _SAVE_SECONDS:
                log.append(unsaved)
                unsaved, saved_at = [], time.monotonic()
    finally:
        log.append(unsaved)
        manifest.wall_seconds += time.monotonic() - started
        manifest.write(run.folder)
    return n_failed


def _finish(folder: Path, manifest: Manifest, log: FitLog) -> Results:
    log.merge()
    results = Results.of(assemble(folder, manifest, log))
    results.write_tables()
    manifest.state = "finished"
    manifest.write(folder)
    return results


def _manifest(run: Run) -> Manifest:
    study = run.study
    limit = ["--timeout", f"{run.timeout:g}"] if run.timeout else []
    return Manifest(
        study=study.name,
        state="running",
        command=shlex.join([*run.command, *limit, *run.options]),
        base_command=shlex.join([*run.command, *limit]),
        full_replicates=study.full_replicates,
        config=study.config,
        factors=study.factors,
        metrics={name: MetricEntry(**entry) for name, entry in study.metrics.items()},
        code=environment.code_identity(),
        libraries=environment.libraries(),
        machine=environment.machine(),
        published=study.published,
        units=[
            UnitEntry(
                levels=unit.levels,
                method=unit.name,
                key=unit.key,
                depends_on=unit.depends_on,
                absent=unit.source.absent,
            )
            for unit in study.units
        ],
    )
