"""Run what is missing from a study."""

import shlex
import tempfile
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from sparseclust_cli.common.disk import locked
from sparseclust_cli.common.errors import InputError, listing
from sparseclust_cli.common.spelling import option
from sparseclust_cli.studies.config.levels import replay_command
from sparseclust_cli.studies.config.study import Study, load_study
from sparseclust_cli.studies.config.units import Unit
from sparseclust_cli.studies.results.log import FitLog, FitRecord, loaded_files
from sparseclust_cli.studies.results.manifest import Manifest, MetricEntry, Shard, UnitEntry
from sparseclust_cli.studies.results.summary import Results
from sparseclust_cli.studies.runner import environment, fitting, upgrades
from sparseclust_cli.studies.runner import folder as folders
from sparseclust_cli.studies.runner.backends import Backend, completed
from sparseclust_cli.studies.runner.batch import Batch, Fit, one_thread
from sparseclust_cli.studies.runner.loaded_files import edited
from sparseclust_cli.studies.runner.options import RunOptions
from sparseclust_cli.studies.runner.shards import parse_shard

#: Finished fits go to disk this often, so that a kill loses little and the log has few parts.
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
    """A checked study, and the part of it that the options select."""

    study: Study
    options: RunOptions
    shard: Shard | None

    @classmethod
    def of(cls, options: RunOptions) -> "Run":
        data_dir = Path(options.data_dir) if options.data_dir else None
        study = load_study(options.config, options.changes, data_dir, options.quick)
        shard = None if options.shard is None else parse_shard(options.shard)
        run = cls(study, options, shard)
        if left_out := run.methods_to_redo - {unit.name for unit in run.units}:
            raise InputError(
                f"{option('redo')} names {listing(sorted(left_out))}, which this run does not select"
            )
        return run

    @property
    def folder(self) -> Path:
        return Path(self.options.out) / self.study.name

    @cached_property
    def units(self) -> list[Unit]:
        only = self.options.selection
        if self.options.quick:
            only = {**self.study.config.quick.only, **only}
        units = self.study.select(only)
        if not units:
            raise InputError(
                f"{option('only')}, in {self.study.name}: the config skips all that is selected"
            )
        return units

    @cached_property
    def methods_to_redo(self) -> set[str]:
        """The methods whose stored fits are discarded first."""
        if not (asked := self.options.methods_to_redo):
            return set()
        return {unit.name for unit in self.study.select({"method": asked}, given_as="redo")}

    def distinct_units(self) -> dict[str, Unit]:
        """By key. Cells that differ only in another method's settings share one, and are fitted once."""
        return {unit.key: unit for unit in self.units if not unit.source.absent}

    def keys_to_discard(self, log: FitLog) -> set[str]:
        """The keys whose stored fits are to be redone, on request or because they are outdated."""
        asked = {unit.key for unit in self.units if unit.name in self.methods_to_redo}
        return asked.union(self.outdated(log))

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
        redo = run.keys_to_discard(log)
        done = np.zeros((len(units), replicates), dtype=bool)
        for row, (key, finished) in enumerate(log.finished(units, replicates).items()):
            if not (run.options.fresh or key in redo):
                done[row] = finished | (kept or {}).get(key, False)
        wanted = run.shard.owns(*done.shape) if run.shard else np.ones_like(done)
        return cls(
            units=list(units.values()),
            missing=wanted & ~done,
            reused=int((wanted & done).sum()),
            discarded=redo,
        )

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
        if run.options.fresh:
            folders.discard(run.folder)
        log = FitLog(run.folder)
        plan, manifest, old_fits = survey(run, log, watcher.notice)
        folders.begin(run.folder, manifest, log)
        # Now, so that an interrupted run leaves no mix of old and new.
        log.drop(plan.discarded)
        if run.options.keep_old:
            log.extend(old_fits.rows())
        watcher.started(run.study.name, plan.to_run, plan.reused)
        try:
            n_failed = 0
            if plan.to_run:
                n_failed = _compute(
                    run, plan, backend(), log=log, manifest=manifest, watcher=watcher
                )
        finally:
            watcher.stopped()
        return folders.finish(run.folder, manifest, log), n_failed


def survey(
    run: Run, log: FitLog, notify: Callable[[str], None]
) -> tuple[Plan, Manifest, upgrades.OldFits]:
    """Work out what a run has to do, and say why. Nothing is written."""
    earlier = None if run.options.fresh else folders.earlier_manifest(run.folder, notify)
    if earlier and earlier.shard and run.shard and str(earlier.shard) != str(run.shard):
        raise InputError(
            f"{run.folder} holds shard {earlier.shard}; "
            f"give shard {run.shard} an {option('out')} of its own"
        )
    if earlier:
        upgrades.update_digests(earlier, run.study.units)
    manifest = _manifest(run)
    manifest.former_units = upgrades.former_units(earlier, manifest, log)
    old_fits = upgrades.OldFits(manifest, log, run.keys_to_discard(log))
    plan = Plan.of(run, log, old_fits.replicates if run.options.keep_old else None)
    manifest.wall_seconds = earlier.wall_seconds if earlier and plan.reused else 0.0
    for text in (*explain(run, plan, log, earlier), *old_fits.notices(run.options.keep_old)):
        notify(text)
    return plan, manifest, old_fits


def explain(run: Run, plan: Plan, log: FitLog, earlier: Manifest | None) -> list[str]:
    """Why fits are redone or left out."""
    wanted = [unit for unit, missing in zip(plan.units, plan.missing) if missing.any()]
    notices = run.study.cautions()
    notices += [f"{path} is damaged; its fits will be redone" for path in log.damaged]
    if earlier:
        notices += folders.reasons_to_recompute(earlier, wanted)
    outdated = run.outdated(log)
    for unit in run.study.units:
        if unit.key in outdated:
            files = listing(outdated[unit.key])
            notices.append(f"discarding fits of {unit.name}: {files} changed since they loaded it")
    notices += [f"not run: {unit.source.absent}" for unit in run.units if unit.source.absent]
    return list(dict.fromkeys(notices))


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
        return Batch(fits, run.study.plugins, run.options.timeout)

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
    return Manifest(
        study=study.name,
        state="running",
        command=shlex.join(run.options.command()),
        base_command=shlex.join(run.options.base_command()),
        full_replicates=study.full_replicates,
        config=study.config,
        factors=study.factors,
        metrics={name: MetricEntry(**entry) for name, entry in study.metrics.items()},
        code=environment.code_identity(),
        libraries=environment.libraries() | study.packages,
        machine=environment.machine(),
        published=study.published,
        generators=study.generators,
        shard=run.shard and run.shard.model_copy(update={"keys": list(run.distinct_units())}),
        units=[
            UnitEntry(
                levels=unit.levels,
                method=unit.name,
                key=unit.key,
                depends_on=unit.depends_on,
                absent=unit.source.absent,
                is_given_true_k=unit.is_given_true_k,
                truths=unit.truths,
                untold=unit.why_not_given_k,
            )
            for unit in study.units
        ],
    )
