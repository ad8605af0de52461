"""Run what is missing from a study."""

import shlex
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sparseclust_cli.common.disk import locked
from sparseclust_cli.common.errors import InputError, count, listing
from sparseclust_cli.common.spelling import option
from sparseclust_cli.studies.config.levels import replay_command
from sparseclust_cli.studies.config.units import digest
from sparseclust_cli.studies.results.log import FitLog, FitRecord
from sparseclust_cli.studies.results.manifest import Manifest, MetricEntry, UnitEntry
from sparseclust_cli.studies.results.summary import Results
from sparseclust_cli.studies.runner import environment, upgrades
from sparseclust_cli.studies.runner import folder as folders
from sparseclust_cli.studies.runner.backends import Backend, completed
from sparseclust_cli.studies.runner.batch import Batch, Fit
from sparseclust_cli.studies.runner.plan import Plan, Run
from sparseclust_cli.studies.runner.revisions import Revisions

#: Finished fits go to disk this often, so that a kill loses little and the log has few parts.
_SAVE_SECONDS = 1.0


class Watcher:
    """Is told how a run goes. This one ignores it all."""

    def notice(self, text: str) -> None: ...

    def started(self, study: str, plan: Plan) -> None: ...

    def extended(self, n_tasks: int) -> None:
        """Some cells need more replicates."""

    def advanced(self, n_tasks: int) -> None: ...

    def failed(self, fit: Fit, error: str, replay: str) -> None: ...

    def stopped(self) -> None: ...


class Survey(NamedTuple):
    """What a run finds in its folder, and what it will do there."""

    plan: Plan
    manifest: Manifest
    earlier: Manifest | None
    old_fits: upgrades.OldFits
    #: The keys whose stored fits must go.
    discarded: set[str]


def execute(run: Run, backend: Callable[[], Backend], watcher: Watcher) -> tuple[Results, int]:
    """The study's results, and the number of fits that failed in this run."""
    with locked(run.folder, watcher.notice):
        if run.options.fresh:
            folders.discard(run.folder)
        log = FitLog(run.folder)
        found = survey(run, log, watcher.notice)
        revisions = Revisions(run.study, found.earlier, log, found.discarded)
        folders.begin(run.folder, found.manifest, log)
        folders.keep_sources(run.folder, run.study.files, found.earlier)
        # Now, so that an interrupted run leaves no mix of old and new.
        log.drop(found.discarded)
        if run.options.keep_old:
            log.extend(found.old_fits.rows(run.study.units))
        work = _Work(run, log, found.manifest, watcher)
        watcher.started(run.study.name, found.plan)
        try:
            work.complete(found.plan, backend)
        finally:
            watcher.stopped()
        for text in (*work.notices(), *revisions.sentences(log)):
            watcher.notice(text)
        return folders.finish(run.folder, found.manifest, log), work.n_failed


def survey(run: Run, log: FitLog, notify: Callable[[str], None]) -> Survey:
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
    discarded = run.keys_to_discard(log)
    old_fits = upgrades.OldFits(manifest, log, discarded)
    kept = old_fits.replicates if run.options.keep_old else {}
    plan = Plan.of(run, log, discarded=discarded, settled=kept)
    manifest.set_replicates(plan.replicates)
    manifest.wall_seconds = earlier.wall_seconds if earlier and plan.reused else 0.0
    for text in (*_explain(run, plan, log, earlier), *old_fits.notices(run.options.keep_old)):
        notify(text)
    return Survey(plan, manifest, earlier, old_fits, discarded)


def _explain(run: Run, plan: Plan, log: FitLog, earlier: Manifest | None) -> list[str]:
    """Why fits are redone or left out."""
    wanted = [(unit, row) for unit, row in zip(plan.units, plan.unfitted) if row.any()]
    notices = run.study.cautions()
    notices += [f"{path} is damaged; its fits will be redone" for path in log.damaged]
    if earlier:
        notices += folders.reasons_to_recompute(earlier, log, wanted)
    outdated = run.outdated(log)
    for unit in run.study.units:
        for key in (
            outdated.keys() & {unit.key, *log.keys_of_fits([unit.fit_key])} if outdated else ()
        ):
            files = listing(outdated[key])
            notices.append(f"discarding fits of {unit.name}: {files} changed since they loaded it")
    notices += [f"not run: {unit.source.absent}" for unit in run.units if unit.source.absent]
    return list(dict.fromkeys(notices))


class _Work:
    """Carries out a run's plan, and any further ones that `until_se` calls for."""

    def __init__(self, run: Run, log: FitLog, manifest: Manifest, watcher: Watcher) -> None:
        self.n_failed = 0
        self._run = run
        self._log = log
        self._manifest = manifest
        self._watcher = watcher
        #: By key, the replicates that have been tried. One that fails waits for the next run.
        self._attempted: dict[str, np.ndarray] = {}
        #: By cause, the stored fits that had to be made again, though they were only to be scored.
        self._refitted: Counter[str] = Counter()
        #: The fits that `until_se` called for, beyond the first plan.
        self._n_added = 0

    def complete(self, plan: Plan, backend: Callable[[], Backend]) -> None:
        while True:
            self._log.append(plan.to_copy)
            if plan.n_tasks:
                self._compute(plan, backend())
            if not self._run.study.config.until_se:
                return
            plan = Plan.of(self._run, self._log, settled=self._attempted)
            self._manifest.set_replicates(plan.replicates)
            if not (plan.n_tasks or plan.to_copy):
                return
            self._manifest.write(self._run.folder)
            self._n_added += plan.to_run
            self._watcher.extended(plan.n_tasks)

    def notices(self) -> list[str]:
        notices = [
            f"made {count(n, 'fit')} again, since {cause}" for cause, n in self._refitted.items()
        ]
        if self._n_added:
            notices.append(f"until_se added {count(self._n_added, 'fit')}")
        return notices

    def _compute(self, plan: Plan, backend: Backend) -> None:
        def pack(fits: list[Fit]) -> Batch:
            return Batch(fits, self._run.study.plugins, self._run.options.timeout)

        unsaved: list[FitRecord] = []
        started = time.monotonic()
        saved_at = started
        try:
            for arrived in completed(backend, plan.tasks(), plan.n_tasks, pack):
                unsaved += [record for _, record in arrived]
                for fit, record in arrived:
                    self._take_note(fit, record)
                self._watcher.advanced(len(arrived))
                if time.monotonic() - saved_at > _SAVE_SECONDS:
                    self._log.append(unsaved)
                    unsaved = []
                    saved_at = time.monotonic()
        finally:
            self._log.append(unsaved)
            self._manifest.wall_seconds += time.monotonic() - started
            self._manifest.write(self._run.folder)

    def _take_note(self, fit: Fit, record: FitRecord) -> None:
        if record.key not in self._attempted:
            self._attempted[record.key] = np.zeros(self._run.study.config.replicates, dtype=bool)
        self._attempted[record.key][fit.replicate] = True
        if record.why_refitted:
            self._refitted[record.why_refitted] += 1
        if (error := record.first_error) is not None:
            self.n_failed += 1
            levels = fit.unit.levels | {"method": fit.unit.name}
            command = replay_command(self._manifest.base_command, levels, fit.replicate)
            self._watcher.failed(fit, error, command)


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
        sources={name: digest(content) for name, content in study.files.items()},
        config_folder=str(study.plugins.folder),
        data_dir=str(Path(run.options.data_dir).resolve()) if run.options.data_dir else None,
        generators=study.generators,
        shard=run.shard and run.shard.model_copy(update={"keys": list(run.distinct_units())}),
        units=[
            UnitEntry(
                levels=unit.levels,
                method=unit.name,
                key=unit.key,
                depends_on=unit.depends_on,
                fit_key=unit.fit_key,
                absent=unit.source.absent,
                is_given_true_k=unit.is_given_true_k,
                truths=unit.truths,
                untold=unit.why_not_given_k,
            )
            for unit in study.units
        ],
    )
