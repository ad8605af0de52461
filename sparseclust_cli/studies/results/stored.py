"""A study's results as tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.studies.config.levels import Level
from sparseclust_cli.studies.config.schema import Config
from sparseclust_cli.studies.results.log import FitLog
from sparseclust_cli.studies.results.manifest import FILE_NAME, Manifest
from sparseclust_cli.studies.results.parquet import Damaged, read_parquet, write_parquet

REPLICATES = "replicates.parquet"
CURVES = "curves.parquet"
SUMMARY = "summary.parquet"
THRESHOLDS = "thresholds.parquet"
#: The folder that keeps the config and the plug-ins.
SOURCE = "source"
REMARKS = "remarks.parquet"
#: Lists the figures, tables and paragraphs that the latest report wrote beside its page.
WRITTEN = ".reported"
_REMARK_COLUMNS = ["replicate", "method", "status", "reason", "value"]


@dataclass(frozen=True)
class Stored:
    folder: Path
    manifest: Manifest
    #: The factors, then replicate, method, metric, value, seconds, status and error.
    replicates: pd.DataFrame
    #: The factors, then replicate, method, metric, series, x and y.
    curves: pd.DataFrame
    #: The factors, then replicate, method, status ("warning", "kept" or "noise"), reason, and for
    #: noise its share as the value.
    remarks: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=_REMARK_COLUMNS), kw_only=True
    )

    @property
    def config(self) -> Config:
        return self.manifest.config

    @property
    def factors(self) -> list[str]:
        """The grid's factors, then those that metrics add."""
        return [*self.manifest.factors, *_added_factors(self.manifest)]

    @cached_property
    def fits(self) -> pd.DataFrame:
        """One row for each fit of each method. It counts as failed if any of its metrics did."""
        identity = [*self.manifest.factors, "replicate", "method"]
        rows = self.once_each(self.replicates)
        rows = rows.sort_values("status", kind="stable").drop_duplicates(identity)
        rows = rows.assign(error=rows["error"].where(rows["status"] != "ok")).sort_index()
        return rows[[*identity, "seconds", "status", "error"]]

    @cached_property
    def units(self) -> pd.DataFrame:
        """The factors, method and key of each unit, in the config's order."""
        return unit_frame(self.manifest)

    def planned(self, rows: pd.DataFrame) -> np.ndarray:
        """For each row, the replicates that its cell is to have."""
        place = [*self.manifest.factors, "method"]
        planned = self.units[[*place, "_planned"]].astype(rows[place].dtypes.to_dict())
        return rows[place].merge(planned, how="left")["_planned"].to_numpy(int)

    def once_each(self, rows: pd.DataFrame, by: Sequence[str] = ("method", "key")) -> pd.DataFrame:
        """The rows of each fit in the first of their cells that has it.

        Cells that differ only in another method's settings share their fits. With `by=["key"]`,
        so do two methods that are the same but for their names.
        """
        if rows.empty or not self.units.duplicated(list(by)).any():
            return rows
        place = [*self.manifest.factors, "method"]
        of_rows = pd.MultiIndex.from_frame(rows[place])
        present = self.units[pd.MultiIndex.from_frame(self.units[place]).isin(of_rows)]
        first = present.drop_duplicates(list(by))
        return rows[of_rows.isin(pd.MultiIndex.from_frame(first[place]))]

    @cached_property
    def tuned_by(self) -> dict[str, set[str]]:
        """For each factor that leaves the data as they are, the methods whose fits it changes."""
        units = self.units.assign(_data=self.data_of_units)
        tuned = {}
        for factor in self.manifest.factors:
            others = [name for name in self.manifest.factors if name != factor]
            kinds = units.groupby([*others, "method"])[["_data", "key"]].transform("nunique")
            if kinds["_data"].max() == 1 and kinds["key"].max() > 1:
                tuned[factor] = set(units["method"][kinds["key"] > 1])
        return tuned

    @property
    def data_of_units(self) -> list[str]:
        """For each unit, a text that it shares with those that get the same data."""
        parts = ("data settings", "data file")
        return [
            "".join(unit.depends_on.get(part, "") for part in parts) for unit in self.manifest.units
        ]

    def write_tables(self) -> None:
        tables = {REPLICATES: self.replicates, CURVES: self.curves, REMARKS: self.remarks}
        for name, frame in tables.items():
            if name == REPLICATES or len(frame):
                write_frame(self.folder / name, frame)


def write_frame(path: Path, frame: pd.DataFrame) -> None:
    write_parquet(path, pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata())


def study_folders(folder: Path) -> list[Path]:
    """The studies under a results folder, or the folder itself if it is one."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder; `sparseclust run` creates it")
    if (folder / FILE_NAME).exists():
        return [folder]
    marks = (path for name in (FILE_NAME, REPLICATES) for path in folder.glob(f"*/{name}"))
    if not (found := sorted({path.parent for path in marks})):
        raise InputError(
            f"{folder} holds no results; run a study first, as in: sparseclust run sas_grid"
        )
    return found


def reported_files(folder: Path) -> set[Path]:
    """The files beside a study's page that a report wrote, and that are therefore not the user's."""
    listed = folder / WRITTEN
    names = listed.read_text("utf-8", errors="replace").split() if listed.is_file() else []
    # Nothing outside these places is ever taken for ours, whatever the list says.
    ours = re.compile(r"((figures|tables)/[\w-]+|design|findings)\.(png|svg|pdf|tex|csv)")
    # Releases up to 0.3 kept no list, and wrote only such pictures.
    unlisted = [] if listed.is_file() else (folder / "figures").glob("[0-9]*-*.png")
    return {*(folder / name for name in names if ours.fullmatch(name)), *unlisted}


def read_stored(folder: Path) -> Stored:
    manifest = Manifest.read(folder)
    if manifest.state != "finished":
        log = FitLog(folder)
        for path in log.damaged:
            raise Damaged(path)
        return assemble(folder, manifest, log)
    replicates = read_parquet(folder / REPLICATES).to_pandas()
    if not {*manifest.factors, "replicate", "method", "metric", "value"} <= set(replicates):
        raise Damaged(folder / REPLICATES)

    def optional(name: str, columns: list[str]) -> pd.DataFrame:
        if (folder / name).exists():
            return read_parquet(folder / name).to_pandas()
        return pd.DataFrame(columns=[*manifest.factors, *columns])

    curves = optional(CURVES, ["replicate", "method", "metric", "series", "x", "y"])
    remarks = optional(REMARKS, _REMARK_COLUMNS)
    remarks = remarks.reindex(columns=[*manifest.factors, *_REMARK_COLUMNS])
    return Stored(folder, manifest, replicates, curves, remarks=remarks)


def unit_frame(manifest: Manifest) -> pd.DataFrame:
    """The factors, method, key and `_planned` replicates of each unit, in the config's order."""
    columns = {
        name: _column([unit.levels[name] for unit in manifest.units], levels)
        for name, levels in manifest.factors.items()
    }
    columns["method"] = [unit.method for unit in manifest.units]
    columns["key"] = [unit.key for unit in manifest.units]
    columns["_planned"] = [unit.replicates or manifest.config.replicates for unit in manifest.units]
    return pd.DataFrame(columns)


def assemble(folder: Path, manifest: Manifest, log: FitLog) -> Stored:
    """Pick the log's rows that answer the manifest's units, in an order free of scheduling."""
    table = log.table()
    rows = table.drop_columns(["x", "y", "labels", "support"]).to_pandas()
    rows["undefined"] = pc.invert(pc.is_finite(table["value"])).fill_null(False).to_numpy()
    rows["row"] = np.arange(len(rows))
    rows["is_curve"] = pc.is_valid(table["x"]).to_numpy()
    units = unit_frame(manifest).rename_axis("_unit").reset_index()
    factors = list(manifest.factors)
    # Factors join last, since one may be called `name` or `row`.
    rows = units[["_unit", "method", "key", "_planned"]].merge(rows, on="key")
    rows = rows[rows["replicate"] < rows["_planned"]].copy()
    rows["order"] = rows["metric"].map({name: i for i, name in enumerate(manifest.metrics)})
    rows = rows.sort_values(["_unit", "replicate", "order", "row"], ignore_index=True)

    def labelled(frame: pd.DataFrame) -> pd.DataFrame:
        levels = units[factors].take(frame.pop("_unit").to_numpy()).reset_index(drop=True)
        return pd.concat([levels, frame.reset_index(drop=True)], axis=1)

    curves = _curves(rows[rows["is_curve"]], table)
    numbers = labelled(_numbers(rows, manifest))
    remarks = labelled(_remarks(rows))
    return Stored(folder, manifest, numbers, labelled(curves), remarks=remarks)


def _numbers(rows: pd.DataFrame, manifest: Manifest) -> pd.DataFrame:
    useful = rows["value"].notna() | rows["error"].notna() | rows["undefined"]
    # A fit with only curves, or to which no metric applied, still keeps a row for its time.
    fit_has_row = useful.groupby([rows["_unit"], rows["replicate"]]).transform("any")
    rows = rows[useful | (~fit_has_row & ~rows.duplicated(["_unit", "replicate"]))]
    added = {
        factor: rows["name"].where(rows["metric"].isin(metrics))
        for factor, metrics in _added_factors(manifest).items()
    }
    kept = {name: rows[name] for name in ("replicate", "method", "metric", "value", "seconds")}
    status = rows["error"].isna().map({True: "ok", False: "failed"}).astype("string")
    kept["value"] = rows["value"].mask(rows["undefined"])
    error = rows["error"].astype("string").mask(rows["undefined"], "the value is NaN or infinite")
    return pd.DataFrame({"_unit": rows["_unit"], **added, **kept, "status": status, "error": error})


def _remarks(rows: pd.DataFrame) -> pd.DataFrame:
    fits = rows.drop_duplicates(["_unit", "replicate"])
    place = ["_unit", "replicate", "method"]
    remarks = []
    for status, column in (("warning", "warnings"), ("kept", "kept_from")):
        for *fit, text in fits[[*place, column]].dropna().to_numpy():
            remarks += [(*fit, status, reason, np.nan) for reason in text.split("\n")]
    for *fit, share in fits[[*place, "noise"]].dropna().to_numpy():
        remarks.append((*fit, "noise", "some samples have the label -1", share))
    frame = pd.DataFrame(remarks, columns=["_unit", *_REMARK_COLUMNS])
    return frame.astype({"_unit": int, "value": float})


def _curves(rows: pd.DataFrame, table: pa.Table) -> pd.DataFrame:
    points = table.select(["x", "y"]).take(rows["row"].to_numpy(np.int64))
    lengths = pc.list_value_length(points["x"]).to_numpy()
    named = rows[["_unit", "replicate", "method", "metric"]].assign(series=rows["name"].fillna(""))
    return named.take(np.repeat(np.arange(len(rows)), lengths)).assign(
        x=pc.list_flatten(points["x"]).to_numpy(), y=pc.list_flatten(points["y"]).to_numpy()
    )


def _added_factors(manifest: Manifest) -> dict[str, list[str]]:
    """Each factor that metrics add, and the metrics that add it."""
    added: dict[str, list[str]] = {}
    for name, entry in manifest.metrics.items():
        if entry.by:
            added.setdefault(entry.by[0], []).append(name)
    return added


def _column(values: list[Level], levels: list[Level]) -> list[Level]:
    """Parquet wants one type a column, so mixed levels, and integers beyond 64 bits, become text."""
    kinds = {type(level) for level in levels}
    numeric = kinds <= {int, float} and all(abs(float(level)) < 2**63 for level in levels)
    return values if numeric or kinds == {bool} else [str(value) for value in values]
