"""Summaries of a metric's replicates, each with its Monte Carlo error.

The estimates and their standard errors are those of Morris, White and Crowther (2019), Table 6.
That table has the mean squared error; the standard error of its root is by the delta method.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from sparseclust_cli.studies.config.schema import Measure

#: Each end of a 95% interval leaves out this much.
TAIL = 0.025
NAMES: dict[Measure, str] = {
    "mean": "mean",
    "bias": "bias",
    "empirical_se": "empirical standard error",
    "rmse": "root mean squared error",
    "rate": "rate",
}


def summarise(rows: pd.DataFrame, axes: Sequence[str], measure: Measure = "mean") -> pd.DataFrame:
    """For each combination of `axes`, the measure of the column `value`.

    `value` is the error for the bias and the RMSE, and is 0 or 1 for a rate. The result has the
    axes, the estimate as `mean`, its `se`, the 95% interval `_low` to `_high`, and the `sd` and the
    number `n` of the values. What one replicate cannot give is NaN.
    """
    if measure == "rmse":
        rows = rows.assign(value=rows["value"] ** 2)
    values = rows.groupby(list(axes), sort=False, dropna=False)["value"]
    cells = values.agg(mean="mean", sd="std", n="count").reset_index()
    mean, sd, n = (cells[name].to_numpy(float) for name in ("mean", "sd", "n"))
    with np.errstate(divide="ignore", invalid="ignore"):
        formula = {"empirical_se": _empirical_se, "rmse": _rmse, "rate": _rate}.get(measure, _mean)
        estimate, se, low, high = formula(mean, sd, n)
    return cells.assign(mean=estimate, se=se, _low=low, _high=high)


def losses(
    rows: pd.DataFrame, axes: Sequence[str], measure: Measure, better: str | None
) -> pd.Series:
    """Each replicate's part in the measure: a cell is the better, the lower the mean of these is.

    Their paired differences therefore test whether two methods differ in the measure.
    """
    values = rows["value"]
    cell = rows.groupby(list(axes), sort=False, dropna=False)["value"]
    if measure == "rmse":
        return values**2
    if measure == "bias":
        return values * np.sign(cell.transform("mean"))
    if measure == "empirical_se":
        n = cell.transform("count")
        return (values - cell.transform("mean")) ** 2 * n / (n - 1)
    return values if better == "lower" else -values


def exact_rate_tail(rate: Any, n: Any, bound: Any) -> Any:
    """The chance of so high a rate in n replicates, if the true one were `bound`."""
    events = np.asarray(rate * n)
    with np.errstate(invalid="ignore"):
        tail = special.betainc(events, n - events + 1, np.clip(bound, 0, 1))
    return np.where(events > 0, tail, 1.0)


def _mean(mean: np.ndarray, sd: np.ndarray, n: np.ndarray) -> tuple[np.ndarray, ...]:
    se = sd / np.sqrt(n)
    reach = special.stdtrit(n - 1, 1 - TAIL) * se
    return mean, se, mean - reach, mean + reach


def _empirical_se(mean: np.ndarray, sd: np.ndarray, n: np.ndarray) -> tuple[np.ndarray, ...]:
    """Like the standard error, the chi-squared interval takes the values to be normal."""
    low = sd * np.sqrt((n - 1) / special.chdtri(n - 1, TAIL))
    high = sd * np.sqrt((n - 1) / special.chdtri(n - 1, 1 - TAIL))
    return sd, sd / np.sqrt(2 * (n - 1)), low, high


def _rmse(mean_square: np.ndarray, sd: np.ndarray, n: np.ndarray) -> tuple[np.ndarray, ...]:
    _, se, low, high = _mean(mean_square, sd, n)
    root = np.sqrt(mean_square)
    return root, np.where(se == 0, 0, se / (2 * root)), np.sqrt(np.maximum(low, 0)), np.sqrt(high)


def _rate(rate: np.ndarray, sd: np.ndarray, n: np.ndarray) -> tuple[np.ndarray, ...]:
    """Wilson's interval, which keeps a width where the rate is 0 or 1."""
    z = special.ndtri(1 - TAIL)
    se = np.sqrt(rate * (1 - rate) / n)
    shrinkage = 1 + z**2 / n
    centre = (rate + z**2 / (2 * n)) / shrinkage
    reach = z * np.hypot(se, z / (2 * n)) / shrinkage
    return (
        rate,
        np.where(n > 1, se, np.nan),
        np.maximum(centre - reach, 0),
        np.minimum(centre + reach, 1),
    )
