"""The level of a factor at which a method's mean score reaches a target.

The means are fitted by isotonic regression, which assumes only that they move one way. The threshold
is where that fit, joined by straight lines, crosses the target. Its interval is from the bootstrap.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special
from scipy.optimize import isotonic_regression

from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.studies.config.schema import Threshold
from sparseclust_cli.studies.results.measures import TAIL

#: With this many, chance moves an end of the interval by about a fortieth of its width.
_RESAMPLES = 999
#: Levels count as evenly spaced on a log scale if their ratios agree to within this, which allows
#: for their rounding.
_RATIO_TOLERANCE = 0.05
#: A method goes the other way from the rest only if that fits its means better by this many times
#: their variance, which chance seldom does.
_CLEARLY = 9.0
THRESHOLD_COLUMNS = ["method", "estimate", "lower", "upper", "metric", "over", "target", "status"]


class Response(NamedTuple):
    """One method's scores along the factor."""

    levels: Floats  # (levels,), rising
    values: Floats  # (levels, replicates), NaN where there is none

    @property
    def means(self) -> Floats:
        return np.nanmean(self.values, axis=1)

    @property
    def counts(self) -> Floats:
        return (~np.isnan(self.values)).sum(axis=1).astype(float)

    def misfit(self, rises: bool) -> float:
        fitted = isotonic_regression(self.means, weights=self.counts, increasing=rises).x
        return float(self.counts @ (self.means - fitted) ** 2)

    def rises(self, by_default: bool) -> bool:
        deviations = self.values - self.means[:, None]
        variance = np.nansum(deviations**2) / max((self.counts - 1).sum(), 1)
        is_contrary = self.misfit(by_default) > self.misfit(not by_default) + _CLEARLY * variance
        return by_default != is_contrary


def estimate_thresholds(
    rows: pd.DataFrame, others: list[str], spec: Threshold, seed: int
) -> pd.DataFrame:
    """A row for each method at each combination of the `others` factors.

    `rows` are the metric's replicates. Where the grid does not bracket the threshold the estimate is
    NaN, and `status` says on which side it lies. An end of the interval beyond the grid is infinite.
    """
    responses = dict(_responses(rows, [*others, "method"], spec.over))
    # A method that is flat, at its ceiling or its floor, is taken to go the way that most do.
    most_rise = (
        sum(response.misfit(False) - response.misfit(True) for response in responses.values()) >= 0
    )
    found = []
    for levels, response in responses.items():
        rng = np.random.default_rng(seed)
        estimate, lower, upper = threshold_of(response, spec.target, response.rises(most_rise), rng)
        status = {-np.inf: "below the grid", np.inf: "above the grid"}.get(estimate, "bracketed")
        estimate = estimate if np.isfinite(estimate) else np.nan
        found.append([*levels, estimate, lower, upper, spec.metric, spec.over, spec.target, status])
    names = [f"grid.{name}" if name in THRESHOLD_COLUMNS else name for name in others]
    return pd.DataFrame(found, columns=[*names, *THRESHOLD_COLUMNS])


def threshold_of(
    response: Response, target: float, rises: bool, rng: np.random.Generator
) -> tuple[float, float, float]:
    """The estimate and its 95% interval. Each is infinite if it lies beyond the grid."""
    sign = 1 if rises else -1
    is_logarithmic = is_geometric(response.levels)
    places = np.log(response.levels) if is_logarithmic else response.levels
    estimate = _crossing(places, sign * response.means, response.counts, sign * target)
    ends = [np.nan, np.nan]
    if (n := response.counts.min()) > 1:
        resampled = [
            _crossing(places, sign * means, response.counts, sign * target)
            for means in _resampled_means(response, rng)
        ]
        # Plain percentiles are too narrow in a small sample, by as much as z is short of t.
        tail = special.ndtr(special.stdtrit(n - 1, TAIL) * np.sqrt(n / (n - 1)))
        order = np.sort(resampled)
        outside = int(tail * len(order))
        ends = [order[outside], order[-1 - outside]]
    found = np.array([estimate, *ends])
    if is_logarithmic:
        found = np.where(np.isfinite(found), np.exp(found), found)
    return found[0], found[1], found[2]


def is_geometric(levels: Any) -> bool:
    """Whether the levels are evenly spaced on a logarithmic scale, and not on a plain one."""
    levels = np.sort(np.asarray(levels, dtype=float))
    if len(levels) < 3 or levels[0] <= 0:
        return False
    log_steps = np.diff(np.log(levels))
    steps = np.diff(levels)
    unevenness = np.ptp(log_steps) / log_steps.mean()
    return bool(unevenness < min(_RATIO_TOLERANCE, np.ptp(steps) / steps.mean()))


def _responses(
    rows: pd.DataFrame, axes: list[str], over: str
) -> Iterator[tuple[tuple[Any, ...], Response]]:
    for levels, own in rows.groupby(axes, sort=False, dropna=False):
        table = own.pivot(index=over, columns="replicate", values="value").sort_index()
        yield levels, Response(table.index.to_numpy(float), table.to_numpy(float))


def _resampled_means(response: Response, rng: np.random.Generator) -> Floats:
    """(resamples, levels). Whole replicates are drawn, since the levels may share their data."""
    n = response.values.shape[1]
    weights = rng.multinomial(n, np.full(n, 1 / n), _RESAMPLES)
    sizes = weights @ ~np.isnan(response.values).T
    sums = weights @ np.nan_to_num(response.values).T
    return np.where(sizes > 0, sums / np.maximum(sizes, 1), response.means)


def _crossing(places: Floats, means: Floats, weights: Floats, target: float) -> float:
    """Where the rising fit to the means first reaches the target."""
    fitted = isotonic_regression(means, weights=weights).x
    after = int(np.searchsorted(fitted, target))
    if after == len(fitted):
        return np.inf
    if after == 0:
        return -np.inf
    return float(np.interp(target, fitted[after - 1 : after + 1], places[after - 1 : after + 1]))
