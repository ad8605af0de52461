"""What a run selects, and which of those fits it still has to make or to score."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from sparseclust_cli.common.errors import InputError, listing
from sparseclust_cli.common.spelling import option
from sparseclust_cli.studies.config.study import Study, load_study
from sparseclust_cli.studies.config.units import Unit
from sparseclust_cli.studies.results.log import FitLog, FitRecord, loaded_files
from sparseclust_cli.studies.results.manifest import Shard
from sparseclust_cli.studies.runner.batch import Fit
from sparseclust_cli.studies.runner.loaded_files import edited
from sparseclust_cli.studies.runner.options import RunOptions
from sparseclust_cli.studies.runner.precision import replicates_needed
from sparseclust_cli.studies.runner.rescoring import EarlierFits, unscored
from sparseclust_cli.studies.runner.shards import parse_shard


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
        if shard and study.config.until_se:
            raise InputError(
                f"{option('shard')} cannot split a study with until_se, since no part would see all the "
                f"replicates by which a cell stops; use {option('scheduler')}, or fixed replicates"
            )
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
        """The keys whose stored fits are to be redone, on request or because they are outdated.

        Fits that were scored by other metrics go too, or they would be scored again and come back.
        """
        asked = [unit for unit in self.units if unit.name in self.methods_to_redo]
        keys = {unit.key for unit in asked} | self.outdated(log).keys()
        return keys | log.keys_of_fits({unit.fit_key for unit in asked})

    def outdated(self, log: FitLog) -> dict[str, list[str]]:
        """The keys whose stored fits loaded files that have since been edited, and those files."""
        loaded = loaded_files(log.table())
        units = self.study.units
        keys = {unit.key for unit in units} | log.keys_of_fits({unit.fit_key for unit in units})
        folder = self.study.plugins.folder
        return {key: files for key in keys & set(loaded) if (files := edited(loaded[key], folder))}


@dataclass(frozen=True, kw_only=True)
class Plan:
    units: list[Unit]
    #: The replicates that each unit of the study is to have, by key.
    replicates: dict[str, int]
    #: (units, replicates): the fits that have to be made.
    unfitted: np.ndarray
    #: Stored fits that lack only some scores, and those that need only to be filed under a new key.
    to_score: list[Fit]
    to_copy: list[FitRecord]
    #: The fits that need not be made, whether or not they have to be scored.
    reused: int
    #: Whether their values may call for more replicates.
    may_grow: bool

    @classmethod
    def of(
        cls,
        run: Run,
        log: FitLog,
        *,
        discarded: Collection[str] = (),
        settled: Mapping[str, np.ndarray],
    ) -> "Plan":
        """The stored fits of the keys `discarded` are ignored.

        `settled` marks replicates that are not to be made, by key: those that will be taken over
        from other code, and those that this run has already tried.
        """
        units = run.distinct_units()
        config = run.study.config
        stored = log.without(log.keys() if run.options.fresh else discarded)
        replicates = replicates_needed(
            config, run.study.units, stored, running=units, attempted=settled
        )
        done = np.zeros((len(units), config.replicates), dtype=bool)
        for row, (key, finished) in enumerate(stored.finished(units, config.replicates).items()):
            done[row] = finished | settled.get(key, False)
        wanted = (
            np.arange(config.replicates)
            < np.array([replicates[key] for key in units], int)[:, None]
        )
        if run.shard:
            wanted &= run.shard.owns(*done.shape)
        unfitted = wanted & ~done
        may_grow = bool(config.until_se and (unfitted.any(axis=1) & ~wanted[:, -1]).any())
        listed = list(units.values())
        earlier = EarlierFits(
            stored.table(), (listed[i] for i in np.flatnonzero(unfitted.any(axis=1)))
        )
        to_score = []
        to_copy = []
        for replicate, index in np.argwhere(unfitted.T).tolist() if earlier else ():
            if record := earlier.record(listed[index], replicate):
                unfitted[index, replicate] = False
                if unscored(listed[index], record):
                    to_score.append(Fit(listed[index], replicate, record))
                else:
                    to_copy.append(record)
        return cls(
            units=listed,
            replicates=replicates,
            unfitted=unfitted,
            to_score=to_score,
            to_copy=to_copy,
            reused=int(wanted.sum() - unfitted.sum()),
            may_grow=may_grow,
        )

    @property
    def to_run(self) -> int:
        """The number of fits to make."""
        return int(self.unfitted.sum())

    @property
    def n_tasks(self) -> int:
        """What the workers have to do: fits to make, and fits to score."""
        return self.to_run + len(self.to_score)

    def tasks(self) -> Iterator[Fit]:
        """Replicate by replicate, so that a partial run covers the whole grid."""
        yield from self.to_score
        for replicate in np.flatnonzero(self.unfitted.any(axis=0)).tolist():
            for index in np.flatnonzero(self.unfitted[:, replicate]):
                yield Fit(self.units[index], replicate)
