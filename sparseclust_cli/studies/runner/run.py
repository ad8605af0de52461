"""Run what is missing from a study."""

import shlex
import tempfile
import time
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from sparseclust_cli.common.disk import locked
from sparseclust_cli.common.errors import InputError, listing
from sparseclust_cli.studies.config.levels import Where, replay_command
from sparseclust_cli.studies.config.study import Study
from sparseclust_cli.studies.config.units import Unit
from sparseclust_cli.studies.results.log import FitLog, FitRecord, loaded_files
from sparseclust_cli.studies.results.manifest import Manifest, MetricEntry, Shard, UnitEntry
from sparseclust_cli.studies.results.summary import Results
from sparseclust_cli.studies.runner import environment, fitting, upgrades
from sparseclust_cli.studies.runner import folder as folders
from sparseclust_cli.studies.runner.backends import Backend, completed
from sparseclust_cli.studies.runner.batch import Batch, Fit, one_thread
from sparseclust_cli.studies.runner.loaded_files import edited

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
    shard: Shard | None = None
    #: Methods whose stored fits are discarded first.
    redo: Sequence[str] = ()
    #: Whether to keep fits that differ from the wanted ones only in the code that made them.
    keep_old: bool = False

    @property
    def folder(self) -> Path:
        return self.out / self.study.name

    def units(self) -> list[Unit]:
        units = self.study.select(self.only)
        if not units:
            raise InputError(f"--only, in {self.study.name}: the config skips all that is selected")
        return units

    def distinct_units(self) -> dict[str, Unit]:
        """By key. Cells that differ only in another method's settings share one, and are fitted once."""
        return {unit.key: unit for unit in self.units() if not unit.source.absent}

    def keys_to_redo(self) -> set[str]:
        return {unit.key for unit in self.units() if unit.name in self.redo}

    def outdated(self, log: FitLog) -> dict[str, list[str]]:
        """The keys whose stored fits loaded files that have since been edited, and those files."""
        loaded = loaded_files(log.table())
        folder = self.study.plugins.folder
        keys = {unit.key for unit in self.study.units} & set(loaded)
        return {key: files for key in keys if (files := edited(loaded[key], folder))}


@dataclass(frozen=True)
class Plan:
    """The distinct units to run, and which of their replicates are missing (units, replicates)."""

    units: list[Unit]
    missing: np.ndarray
    reused: int = 0
    #: The keys whose stored fits must go.
    discarded: Collection[str] = ()

    @classmethod
    def of(cls, run: Run, log: FitLog, kept: Mapping[str, np.ndarray] | None = None) -> "Plan":
        """`kept` marks the replicates that will be taken over from other code, by key."""
        units = run.distinct_units()
        replicates = run.study.config.replicates
        redo = run.keys_to_redo().union(run.outdated(log))
        done = np.zeros((len(units), replicates), dtype=bool)
        for row, (key, finished) in enumerate(log.finished(units, replicates).items()):
            if not (run.fresh or key in redo):
                done[row] = finished | (kept or {}).get(key, False)
        wanted = run.shard.owns(*done.shape) if run.shard else np.ones_like(done)
        return cls(list(units.values()), wanted & ~done, int((wanted & done).sum()), redo)

    @property
    def to_run(self) -> int:
        return int(self.missing.sum())

    def fits(self) -> Iterator[Fit]:
        """Replicate by replicate, so that a partial run covers the whole grid."""
        for replicate in np.flatnonzero(self.missing.any(axis=0)).tolist():
            for index in np.flatnonzero(self.missing[:, replicate]):
                yield Fit(self.units[index], replicate)


def execute(run: Run, backend: Callable[[], Backend], watcher: Watcher) -> tuple[Results, int]:
    """The study's results, and the number of fits that failed in this run."""
    with locked(run.folder, watcher.notice):
        if run.fresh:
            folders.discard(run.folder)
        log = FitLog(run.folder)
        plan, manifest, old_fits = survey(run, log, watcher.notice)
        folders.begin(run.folder, manifest, log)
        # Now, so that an interrupted run leaves no mix of old and new.
        log.drop(plan.discarded)
        if run.keep_old:
            log.extend(old_fits.rows())
        watcher.started(run.study.name, plan.to_run, plan.reused)
        try:
            n_failed = _compute(run, plan, backend(), log, manifest, watcher) if plan.to_run else 0
        finally:
            watcher.stopped()
        return folders.finish(run.folder, manifest, log), n_failed


def survey(
    run: Run, log: FitLog, notify: Callable[[str], None]
) -> tuple[Plan, Manifest, upgrades.OldFits]:
    """Work out what a run has to do, and say why. Nothing is written."""
    earlier = None if run.fresh else folders.earlier_manifest(run.folder, notify)
    if earlier and earlier.shard and run.shard and str(earlier.shard) != str(run.shard):
        raise InputError(
            f"{run.folder} holds shard {earlier.shard}; give shard {run.shard} an --out of its own"
        )
    if earlier:
        upgrades.update_digests(earlier, run.study.units)
    manifest = _manifest(run)
    manifest.former_units = upgrades.former_units(earlier, manifest, log)
    old_fits = upgrades.OldFits(manifest, log, run.keys_to_redo().union(run.outdated(log)))
    plan = Plan.of(run, log, old_fits.replicates if run.keep_old else None)
    manifest.wall_seconds = earlier.wall_seconds if earlier and plan.reused else 0.0
    for text in (*explain(run, plan, log, earlier), *old_fits.notices(run.keep_old)):
        notify(text)
    return plan, manifest, old_fits


def explain(run: Run, plan: Plan, log: FitLog, earlier: Manifest | None) -> list[str]:
    """Why fits are redone or left out."""
    wanted = [unit for unit, missing in zip(plan.units, plan.missing) if missing.any()]
    outdated = run.outdated(log)
    return [
        *run.study.cautions(),
        *(f"{path} is damaged; its fits will be redone" for path in log.damaged),
        *(folders.reasons_to_recompute(earlier, wanted) if earlier else []),
        *dict.fromkeys(
            f"discarding fits of {u.name}: {listing(outdated[u.key])} changed since they loaded it"
            for u in run.study.units
            if u.key in outdated
        ),
        *dict.fromkeys(f"not run: {u.source.absent}" for u in run.units() if u.source.absent),
    ]


def replay(study: Study, unit: Unit, replicate: int) -> dict[str, float]:
    """Make one fit in this process, so that its exception or a debugger reaches the user."""
    study.plugins.activate()
    with tempfile.TemporaryDirectory() as scratch, one_thread([Fit(unit, replicate)]):
        study.plugins.share(Path(scratch))
        data = fitting.draw(unit.source, unit.seed, replicate)
        scores = fitting.score(unit, data, fitting.fit(unit, replicate, data))
    return {" ".join(filter(None, s[:2])): s.value for s in scores if s.value is not None}


def _compute(
    run: Run, plan: Plan, backend: Backend, log: FitLog, manifest: Manifest, watcher: Watcher
) -> int:
    def pack(fits: list[Fit]) -> Batch:
        return Batch(fits, run.study.plugins, run.timeout)

    unsaved: list[FitRecord] = []
    n_failed = 0
    started = time.monotonic()
    saved_at = started
    try:
        for arrived in completed(backend, plan.fits(), plan.to_run, pack):
            unsaved += [record for _, record in arrived]
            for fit, record in arrived:
                if (error := record.first_error) is not None:
                    n_failed += 1
                    levels = fit.unit.levels | {"method": fit.unit.name}
                    command = replay_command(manifest.base_command, levels, fit.replicate)
                    watcher.failed(fit, error, command)
            watcher.advanced(len(arrived))
            if time.monotonic() - saved_at > _SAVE_SECONDS:
                log.append(unsaved)
                unsaved = []
                saved_at = time.monotonic()
    finally:
        log.append(unsaved)
        manifest.wall_seconds += time.monotonic() - started
        manifest.write(run.folder)
    return n_failed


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
        libraries=environment.libraries() | study.packages,
        machine=environment.machine(),
        published=study.published,
        shard=run.shard and run.shard.model_copy(update={"keys": list(run.distinct_units())}),
        units=[
            UnitEntry(
                levels=unit.levels,
                method=unit.name,
                key=unit.key,
                depends_on=unit.depends_on,
                absent=unit.source.absent,
                untold=unit.untold,
            )
            for unit in study.units
        ],
    )
