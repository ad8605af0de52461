"""Differences between methods, or between levels, paired by replicate."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from sparseclust_cli.studies.config.levels import Where
from sparseclust_cli.studies.results.summary import Results, rows_where

#: Differences this small are rounding error.
TIE = 1e-12
#: The chance that a table marks any difference, if no two methods in it differ.
FAMILY_LEVEL = 0.05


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


def overall(rows: pd.DataFrame, factors: list[str], unit: str) -> pd.DataFrame:
    """The same for each method over all its cells. `unit` is the replicate, or a benchmark's set."""
    return means(over_cells(rows, factors, ["method"], unit), ["method"])


def p_values(differences: pd.DataFrame) -> np.ndarray:
    """For each row of `means`, the two-sided p-value of Student's paired t test.

    Differences that are all the same have no t. That happens by chance to a metric with few values,
    so they get the p-value of the sign test.
    """
    size = differences["mean"].abs().to_numpy(float)
    se = differences["se"].to_numpy(float)
    n = differences["n"].to_numpy(float)
    with np.errstate(divide="ignore", invalid="ignore"):
        student = 2 * special.stdtr(n - 1, -size / se)
    sign_test = 0.5 ** (n - 1)
    return np.where(size <= TIE, 1.0, np.where(se > TIE, student, sign_test))


def holm(p: np.ndarray) -> np.ndarray:
    """Which hypotheses Holm's (1979) procedure rejects, at the level of the whole family."""
    order = np.argsort(p, kind="stable")
    passes = p[order] <= FAMILY_LEVEL / np.arange(len(p), 0, -1)
    rejected = np.zeros(len(p), dtype=bool)
    rejected[order] = np.logical_and.accumulate(passes)
    return rejected


def best_and_tied(losses: pd.DataFrame, cell: list[str], unit: str, is_fixed: bool) -> pd.DataFrame:
    """For each method in each `cell`, whether it is the `_best`, or else `_tied` with the best.

    `losses` has a `value` for each method on each `unit`, such as a replicate; the lowest mean is
    the best. A method is tied unless a paired test finds it worse. The best is known only after
    the fact, so the level is shared among all pairs of methods in all cells (Bonferroni).
    `is_fixed` says that values with no spread are exact, as they are on a fixed data set.
    """
    # A constant column lets a study without factors be one cell.
    losses = losses.assign(_all=0)
    cell = [*cell, "_all"]
    scores = means(losses, [*cell, "method"])
    by_cell = scores.groupby(cell, sort=False, dropna=False)
    scores["_best"] = scores["mean"] <= by_cell["mean"].transform("min") + TIE
    n_pairs = (by_cell.size() * (by_cell.size() - 1) // 2).sum()
    leaders = scores[scores["_best"]].drop_duplicates(cell)[[*cell, "method"]]
    leading = losses.merge(leaders)[[*cell, unit, "value"]].rename(columns={"value": "_other"})
    pairs = losses.merge(leading, on=[*cell, unit])
    behind = means(pairs.assign(value=pairs["value"] - pairs["_other"]), [*cell, "method"])
    p = p_values(behind)
    if is_fixed:
        p = np.where(behind["se"] <= TIE, 0.0, p)
    behind["_worse"] = (behind["mean"] > TIE) & (p <= FAMILY_LEVEL / max(n_pairs, 1))
    scores = scores.merge(behind[[*cell, "method", "_worse"]], how="left")
    scores["_tied"] = ~scores["_best"] & scores["_worse"].ne(True)
    return scores[[*cell[:-1], "method", "_best", "_tied"]]


def over_cells(rows: pd.DataFrame, factors: list[str], kept: list[str], unit: str) -> pd.DataFrame:
    """A `value` for each `unit` and each combination of the axes `kept`, averaged over the cells.

    Cells can share their data, so they are not independent, but replicates are. The mean of these
    values gives every cell the same weight, even where some have fewer replicates than others.
    """
    if unit != "replicate":
        return (
            rows.groupby(list(dict.fromkeys([*kept, unit])), sort=False)["value"]
            .mean()
            .reset_index()
        )
    cells = rows.groupby(list(dict.fromkeys([*kept, *factors])), dropna=False)["value"]
    size = cells.transform("size")
    centre = cells.transform("mean")
    shares = rows[[*kept, unit]].assign(
        _cells=1 / size, _centre=centre / size, value=(rows["value"] - centre) / size
    )
    sums = shares.groupby([*kept, unit], sort=False).sum()
    whole = sums.groupby(kept, sort=False)
    totals = whole.transform("sum")
    values = (totals["_centre"] + whole["value"].transform("size") * sums["value"]) / totals[
        "_cells"
    ]
    return values.rename("value").reset_index()
