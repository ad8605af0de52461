"""Differences between methods, or between levels, paired by replicate."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sparseclust_cli.studies.config.levels import Where
from sparseclust_cli.studies.results.summary import Results, rows_where


def values_where(results: Results, metric: str, where: Where) -> pd.DataFrame:
    rows = rows_where(results.replicates, {**where, "metric": [metric]})
    return rows[rows["value"].notna()][[*results.factors, "method", "replicate", "value"]]


def paired(results: Results, metric: str, where: Where, rival: Mapping[str, Any]) -> pd.DataFrame:
    """The rows that `where` selects, each less its twin at the rival's levels.

    Only replicates that both sides finished take part. `_own` and `_other` are the two sides.
    """
    ours = values_where(results, metric, where)
    theirs = values_where(results, metric, {**where, **{k: [v] for k, v in rival.items()}})
    shared = [name for name in ours.columns[:-1] if name not in rival]
    rival_values = theirs[[*shared, "value"]].rename(columns={"value": "_other"})
    pairs = ours.merge(rival_values, on=shared)
    return pairs.assign(_own=pairs["value"], value=pairs["value"] - pairs["_other"])


def means(rows: pd.DataFrame, axes: list[str]) -> pd.DataFrame:
    """The mean, se and n of `value` in each cell."""
    cells = rows.groupby(axes, sort=False, dropna=False)["value"].agg(
        mean="mean", sd="std", n="count"
    )
    return cells.assign(se=(cells["sd"] / np.sqrt(cells["n"])).fillna(0.0)).reset_index()


def overall(rows: pd.DataFrame, unit: str = "replicate") -> pd.DataFrame:
    """The same for each method over all its cells.

    Cells can share their data, so each replicate is averaged first and counts once. In a
    benchmark that `unit` is the data set.
    """
    by_unit = rows.groupby(["method", unit], sort=False)["value"].mean().reset_index()
    return means(by_unit, ["method"])
