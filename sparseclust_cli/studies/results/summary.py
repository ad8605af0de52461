"""Means over replicates, with the published value and the verdict beside each."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError, count, listing
from sparseclust_cli.studies.config.factors import FactorNames
from sparseclust_cli.studies.config.levels import Where, as_level, describe_levels, spelling
from sparseclust_cli.studies.config.references import check_filter
from sparseclust_cli.studies.dataset import Dataset
from sparseclust_cli.studies.results.labels import Labels
from sparseclust_cli.studies.results.stored import SUMMARY, THRESHOLDS, Stored, write_frame
from sparseclust_cli.studies.results.thresholds import THRESHOLD_COLUMNS, estimate_thresholds
from sparseclust_cli.studies.results.verdicts import (
    DEPARTURES,
    calibration_of,
    drift,
    judge,
    known_departure,
)

_COMPARISON = {
    "published": float,
    "published_sd": float,
    "z": float,
    "verdict": "string",
    "reason": "string",
    "cause": "string",
    "expected": float,
    "role": "string",
    # Places in the manifest's published values, and in the config's departures and calibration.
    "_record": float,
    "_departure": float,
    "_calibration": float,
    "_drift": float,
    "_published_se": float,
    "_decimals": float,
    "_evidence": float,
}


class Replay(NamedTuple):
    """One replicate's data set, and the method as it was fitted to it."""

    data: Dataset
    fitted: Any


@dataclass(frozen=True)
class Results(Stored):
    """A study's results, as `run_study` and `load_results` return them.

    Each table is a data frame that starts with a column for each factor.

    Attributes
    ----------
    folder : Path
        Where the study is stored.
    manifest : Manifest
        The config as it was run, the published values, and the versions of the code.
    replicates : DataFrame
        A row for each fit and metric, with its `value`, `seconds`, `status` and `error`.
    summary : DataFrame
        A row for each cell, method and metric, with its `mean`, `sd`, `se` and `n`, and any
        `published` value with its `verdict`.
    cells : DataFrame
        The summary, and the report's working columns, whose names start with an underscore.
    fits : DataFrame
        A row for each fit.
    curves : DataFrame
        A row for each point of the curves that metrics returned.
    thresholds : DataFrame
        A row for each method and setting, if the config has `thresholds`.
    replayer : callable
        What `replay` calls.
    remarks : DataFrame
        A row for each warning, each fit that labelled samples as noise, and each fit that was kept
        from an earlier version.

    Examples
    --------
    >>> from sparseclust_cli import run_study
    >>> cell = {"separation": 1.0, "n_features": 100, "method": "if_pca"}
    >>> results = run_study("sas_grid", replicates=2, only=cell, jobs=1)
    >>> results.replicates.query("metric == 'rand'")[["replicate", "status"]].to_numpy().tolist()
    [[0, 'ok'], [1, 'ok']]
    """

    cells: pd.DataFrame
    #: What makes a fit again. It is handed in, since nothing here may run a study's code by itself.
    replayer: "Callable[[Results, Mapping[str, Any]], Replay] | None" = field(
        default=None, kw_only=True, repr=False
    )

    @classmethod
    def of(cls, stored: Stored) -> "Results":
        return cls(
            folder=stored.folder,
            manifest=stored.manifest,
            replicates=stored.replicates,
            curves=stored.curves,
            remarks=stored.remarks,
            cells=_compare(stored, _moments(stored)),
        )

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each cell, method and metric. `docs/results.md` describes the columns."""
        return self.cells[[name for name in self.cells if not name.startswith("_")]]

    def write_tables(self) -> None:
        super().write_tables()
        self.write_summary()

    def write_summary(self) -> None:
        write_frame(self.folder / SUMMARY, self.summary)
        if self.config.thresholds:
            write_frame(self.folder / THRESHOLDS, self.thresholds)

    @cached_property
    def thresholds_by_entry(self) -> list[pd.DataFrame]:
        """For each entry of the config's `thresholds`, its rows of `thresholds`."""
        found = []
        for spec in self.config.thresholds:
            rows = rows_where(self.replicates, {**spec.where, "metric": [spec.metric]})
            rows = rows.dropna(subset="value")
            others = [factor for factor in self.factors if factor != spec.over]
            others = [factor for factor in others if rows.empty or rows[factor].notna().any()]
            found.append(estimate_thresholds(rows, others, spec, self.config.seed))
        return found

    @property
    def thresholds(self) -> pd.DataFrame:
        """For each method, the level at which it reaches each target of the config's `thresholds`."""
        found = [rows for rows in self.thresholds_by_entry if len(rows)]
        if not found:
            return pd.DataFrame(columns=THRESHOLD_COLUMNS)
        rows = pd.concat(found, ignore_index=True)
        factors = [name for name in rows if name not in THRESHOLD_COLUMNS]
        return rows[[*factors, *THRESHOLD_COLUMNS]]

    def worst(self, method: str, metric: str, n: int = 10, **levels: Any) -> pd.DataFrame:
        """The replicates on which a method did worst, the worst first.

        Parameters
        ----------
        method : str
            The method's name in the config.
        metric : str
            A metric with a good direction.
        n : int, default=10
            How many to list.
        **levels
            For some factors, the level or the list of levels to look at.

        Returns
        -------
        DataFrame
            Rows of `replicates`, each of which `replay` takes. Fits that failed come first.
        """
        if n < 1:
            raise InputError(f"`n` must be at least 1, not {n}")
        where = self._filter({**levels, "method": method, "metric": metric})
        better = self.manifest.metrics[metric].better
        if better is None:
            raise InputError(f"no value of '{metric}' is the worst, since it has no good direction")
        rows = rows_where(self.replicates, where)
        rows = rows[rows["value"].notna() | (rows["status"] != "ok")]
        rows = rows.sort_values(
            "value", ascending=better == "higher", na_position="first", kind="stable"
        )
        return rows.head(n).reset_index(drop=True)

    def replay(self, method: Any, replicate: int | None = None, **levels: Any) -> Replay:
        """Make one fit again in this process, and return its data and its fitted method.

        This runs the copy of the plug-ins that is stored with the results. If the fit fails, its
        exception is raised.

        Parameters
        ----------
        method : str, or a row
            The method's name in the config. Or a row of `worst` or of `replicates`, which says all.
        replicate : int, optional
            Its number, counted from 0.
        **levels
            The level of each factor that has several.

        Returns
        -------
        Replay
            The pair `data`, which is a `Dataset`, and `fitted`.
        """
        place = self._place_of({"method": method} if isinstance(method, str) else method)
        place |= levels
        own = place.pop("replicate", None)
        replicate = own if replicate is None else replicate
        if replicate is None or not 0 <= replicate == int(replicate):
            raise InputError(f"`replicate` must be a number from 0 up, not {replicate}")
        units = rows_where(self.units, self._filter(place))
        if units.empty:
            raise InputError(f"the config skips {describe_levels(place)}")
        if units["key"].nunique() > 1:
            open_factors = [
                factor for factor in self.manifest.factors if units[factor].nunique() > 1
            ]
            raise InputError(f"`replay` makes one fit; give the level of {listing(open_factors)}")
        if self.replayer is None:
            raise InputError("only what `run_study` or `load_results` returns can be replayed")
        return self.replayer(self, units.to_dict("records")[0] | {"replicate": replicate})

    def _place_of(self, row: Any) -> dict[str, Any]:
        """The method, levels and replicate in a row, however pandas or the user gave that."""
        if isinstance(row, pd.DataFrame):
            if len(row) != 1:
                raise InputError(f"`replay` takes one row, not {len(row)}; add .iloc[0]")
            row = row.iloc[0]
        given = row._asdict() if isinstance(row, tuple) and hasattr(row, "_asdict") else dict(row)
        return self.place(given, [*self.manifest.factors, "method", "replicate"])

    def _filter(self, given: Mapping[str, Any]) -> Where:
        """A checked filter, from a level or a list of levels for each axis."""
        names = FactorNames(self.config.grid)
        where = {}
        for axis, levels in given.items():
            levels = levels if isinstance(levels, list | tuple) else [levels]
            where[names.find(axis)] = [v.item() if isinstance(v, np.generic) else v for v in levels]
        check_filter(where, self._levels)
        return where

    @cached_property
    def _levels(self) -> dict[str, Any]:
        """The levels of each factor, of "method" and of "metric", in the config's order."""
        levels: dict[str, Any] = dict(m.by for m in self.manifest.metrics.values() if m.by)
        levels |= self.manifest.factors
        return levels | {"method": self.config.methods, "metric": self.manifest.metrics}

    @cached_property
    def not_given_k(self) -> dict[str, str]:
        """The methods that were not given the number of clusters, and why."""
        return {unit.method: unit.untold for unit in self.manifest.units if unit.untold}

    @cached_property
    def n_fits(self) -> int:
        """The fits that were made, each counted once."""
        return len(self.once_each(self.fits, by=["key"]))

    def fits_where(self, where: Where) -> pd.DataFrame:
        """The factors, replicate and method of each fit in that part of the study."""
        place = [*self.manifest.factors, "replicate", "method"]
        return self.once_each(rows_where(self.replicates[place], where).drop_duplicates())

    @cached_property
    def failures(self) -> pd.DataFrame:
        """The fits that failed, each counted once."""
        return self.once_each(self.fits[self.fits["status"] != "ok"], by=["key"])

    @property
    def n_planned(self) -> int:
        """The fits that the config asks for, on the data that are present."""
        present = self.units[[not unit.absent for unit in self.manifest.units]]
        return int(present.drop_duplicates("key")["_planned"].sum())

    @property
    def planned_in_words(self) -> str:
        """As in "50 replicates", or without a number if that differs from cell to cell."""
        planned = self.units["_planned"].unique()
        return count(planned[0], "replicate") if len(planned) == 1 else "replicates"

    @property
    def is_whole(self) -> bool:
        """Whether every cell was run, with all the replicates of the config file."""
        enough = self.config.replicates >= self.manifest.full_replicates
        return enough and self.n_fits >= self.n_planned

    @cached_property
    def has_fixed_data(self) -> bool:
        """Whether all replicates of a cell share one table, and differ only in the methods' seeds."""
        return all(unit.has_fixed_data for unit in self.manifest.units if not unit.absent)

    @property
    def sampling_unit(self) -> str:
        """The column whose values are independent of each other: the replicate, or a benchmark's set."""
        return self.config.benchmark.over if self.config.benchmark else "replicate"

    def is_rate(self, metric: str) -> bool:
        """Whether the metric is an event that either happens or does not."""
        values = self.replicates["value"][self.replicates["metric"] == metric].dropna()
        return self.manifest.metrics[metric].is_rate or set(values.unique()) == {0, 1}

    def short_cells(self, where: Where) -> pd.DataFrame:
        """The cells that were run, but have fewer values than the planned replicates."""
        cells = rows_where(self.cells, where)
        was_run = cells["verdict"].fillna("").ne("not run")
        return cells[(cells["n"] < cells["_planned"]) & was_run]

    @cached_property
    def labels(self) -> Labels:
        """What readers see in place of the names of factors, levels, methods and metrics."""
        return Labels(self.manifest)

    def in_order(
        self, axes: Sequence[str], keys: Iterable[tuple[Any, ...]], metrics: Sequence[str] = ()
    ) -> list[tuple[Any, ...]]:
        """Sort tuples of levels as the config lists them, or for metrics as `metrics` does."""
        listed = self._levels | {"metric": metrics} if metrics else self._levels
        ranks = [{spelling(v): i for i, v in enumerate(listed.get(axis, ()))} for axis in axes]
        return sorted(keys, key=lambda key: [r.get(spelling(v), -1) for r, v in zip(ranks, key)])

    def place(self, row: Mapping[str, Any], axes: Iterable[str] | None = None) -> dict[str, Any]:
        """The levels that locate a row of one of the tables."""
        axes = [*self.factors, "method", "metric"] if axes is None else axes
        return {axis: row[axis] for axis in axes if axis in row and not pd.isna(row[axis])}


def rows_where(frame: pd.DataFrame, where: Where) -> pd.DataFrame:
    keep = np.ones(len(frame), dtype=bool)
    for factor, levels in where.items():
        if factor in frame:
            wanted = {spelling(as_level(level)) for level in levels}
            present = frame[factor].dropna().unique().tolist()
            keep &= frame[factor].isin([v for v in present if spelling(v) in wanted]).to_numpy(bool)
    return frame[keep]


def is_exact(stored: Stored, n: int) -> bool:
    """Whether n equal values are enough to take the value as fixed."""
    return n >= min(3, stored.manifest.full_replicates)


def _moments(stored: Stored) -> pd.DataFrame:
    rows = stored.replicates.assign(failed=stored.replicates["status"].ne("ok").astype(int))
    rows["_undefined"] = (rows["error"].notna() & (rows["failed"] == 0)).astype(int)
    curves = rows["metric"].isin(stored.curves["metric"].unique())
    rows = rows[(rows["value"].notna() | rows["error"].notna()) & ~curves]
    cells = rows.groupby([*stored.factors, "method", "metric"], sort=False, dropna=False).agg(
        mean=("value", "mean"),
        sd=("value", "std"),
        n=("value", "count"),
        failed=("failed", "sum"),
        _undefined=("_undefined", "sum"),
    )
    cells.insert(2, "se", cells["sd"] / np.sqrt(cells["n"]))
    cells = cells.reset_index()
    absent = _absent(stored)
    if len(absent):
        cells = pd.concat([cells, absent], ignore_index=True)
    return cells.assign(_planned=stored.planned(cells))


def _absent(stored: Stored) -> pd.DataFrame:
    """Empty cells for the units that had no data, so that they show as not run."""
    units = stored.units.drop(columns="_planned")[
        [bool(unit.absent) for unit in stored.manifest.units]
    ]
    wanted = {record["levels"]["metric"] for record in stored.manifest.published}
    wanted |= {metric for table in stored.config.tables for metric in table.metric}
    metrics = [m for m in stored.manifest.metrics if m in wanted] or list(stored.manifest.metrics)
    cells = units.drop(columns="key").merge(pd.DataFrame({"metric": metrics}), how="cross")
    return cells.assign(n=0, failed=0, _undefined=0)


def _compare(stored: Stored, cells: pd.DataFrame) -> pd.DataFrame:
    by_axes: dict[tuple[str, ...], dict[tuple[str, ...], dict[str, Any]]] = {}
    for index, record in enumerate(stored.manifest.published):
        axes = tuple(record["levels"])
        levels = tuple(map(spelling, record["levels"].values()))
        by_axes.setdefault(axes, {})[levels] = record | {"index": index}
    compared = []
    for cell in cells.to_dict("records"):
        found = (
            table.get(tuple(spelling(cell[a]) for a in axes)) for axes, table in by_axes.items()
        )
        compared.append(_comparison(stored, cell, next(filter(None, found), None)))
    frame = pd.DataFrame(compared, columns=list(_COMPARISON), index=cells.index).astype(_COMPARISON)
    return pd.concat([cells, frame], axis=1)


def _comparison(
    stored: Stored, cell: dict[str, Any], record: dict[str, Any] | None
) -> dict[str, Any]:
    was_run = cell["n"] or cell["failed"] or cell["_undefined"]
    row: dict[str, Any] = {} if was_run else {"verdict": "not run"}
    if record is None:
        return row
    row |= {"published": record["mean"], "published_sd": record["sd"]}
    row |= {"_published_se": record["se"], "_decimals": record["decimals"]}
    row["_record"] = record["index"]
    row["_calibration"], row["role"] = calibration_of(stored.config, cell)
    if record.get("diagnostic"):
        row["_calibration"] = None
        row["role"] = "diagnostic"
    if not cell["n"]:
        return {"verdict": "failed"} | row
    better = stored.manifest.metrics[cell["metric"]].better
    exact = is_exact(stored, cell["n"])
    verdict = judge(cell["mean"], cell["sd"], cell["n"], record, better=better, exact=exact)
    row |= {"z": verdict.z, "verdict": verdict.verdict, "_evidence": verdict.evidence}
    return row | _explanation(stored, cell, verdict.verdict in DEPARTURES)


def _explanation(stored: Stored, cell: dict[str, Any], departs: bool) -> dict[str, Any]:
    index, expected = known_departure(stored.config, cell)
    row: dict[str, Any] = {"_departure": index, "cause": "unknown" if departs else None}
    if index is not None and departs:
        known = stored.config.departures[index]
        row |= {"reason": known.reason, "cause": known.cause}
    if expected:
        exact = is_exact(stored, cell["n"])
        row["expected"] = expected.mean
        row["_drift"] = drift(cell["mean"], cell["sd"], cell["n"], expected, exact)
    return row
