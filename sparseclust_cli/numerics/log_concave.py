"""The weighted log-concave maximum likelihood estimate, by an active-set method.

Its logarithm is piecewise linear with knots at a few of the data points (Pu 2017, Theorem 5). Each
round finds the best spline on the present knots, then adds the point in each gap where a new bend
would raise the likelihood fastest. When there is none, the fit is optimal (Theorem 6).
"""

from itertools import pairwise

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.numerics.concave_spline import ConcaveSpline
from sparseclust_cli.numerics.em import Collapsed
from sparseclust_cli.numerics.log_linear import LogLinear, centroids, masses, split_weights

#: Smaller shares of the total weight count as none, and smaller shares of the range as ties.
NEGLIGIBLE = 1e-10
#: Gains in mean log-likelihood, and their rates, below this are rounding error.
_NOISE = 1e-13
_MAX_ROUNDS = 200


def log_concave_mle(
    x: Floats, weights: Floats, monotone: bool = False, start: LogLinear | None = None
) -> LogLinear:
    """The log-concave density that maximises `sum(weights * log f(x))`, for rising x (n,).

    If `monotone`, x is not negative and the density is non-increasing from 0. `start` is an earlier
    fit of the same kind to similar data; it saves time and does not change the answer.
    """
    x, weights = _distinct(x, weights, monotone)
    origin = 0.0 if monotone else x[0]
    span = x[-1] - origin
    points = (x - origin) / span
    knots = np.array([len(x) - 1] if monotone else [0, len(x) - 1])
    values: Floats = np.zeros(len(knots))
    if start is not None:
        moved = np.union1d(knots, _nearest(x, start.knots[1:-1]))
        guess = _extended(start, x[moved]) + np.log(span)
        # From a start far worse than the uniform density, Newton's method can stall.
        if guess.max() < 30 and weights @ np.interp(x, x[moved], guess) > -1:
            knots, values = moved, guess
    knots, values = _climb(points, weights, knots, values, monotone)
    places, values = x[knots], values - np.log(span)
    if places[0] > origin:
        places, values = np.concatenate([[origin], places]), np.concatenate([values[:1], values])
    return LogLinear.normalized(places, values)


def carrying_weight(x: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The points (n,) whose weight is not negligible, and their weights."""
    kept = weights > NEGLIGIBLE * weights.sum()
    if not kept.any():
        raise Collapsed("a component lost all its points")
    return x[kept], weights[kept]


def _distinct(x: Floats, weights: Floats, monotone: bool) -> tuple[Floats, Floats]:
    """Drop weightless points, merge ties, and scale the weights to sum to 1."""
    x, weights = carrying_weight(x, weights)
    span = x[-1] if monotone else x[-1] - x[0]
    if not span > 0:
        raise Collapsed("all the weight of a density is on one value")
    apart = x[1:] - x[:-1] > NEGLIGIBLE * span
    if not apart.all():
        firsts = np.append(0, np.flatnonzero(apart) + 1)
        # The last group keeps its largest value, so that the support covers every point.
        x, weights = np.append(x[firsts[:-1]], x[-1]), np.add.reduceat(weights, firsts)
    return x, weights / weights.sum()


def _nearest(x: Floats, targets: Floats) -> Ints:
    """The position in rising x (n,) of the point nearest to each target (m,)."""
    return (x[:-1] + (x[1:] - x[:-1]) / 2).searchsorted(targets)


def _extended(density: LogLinear, x: Floats) -> Floats:
    """A concave log density at x (m,), continued beyond its support: the lowest of its lines."""
    lines = density.values[:-1] + density.slopes * (x[:, None] - density.knots[:-1])
    return lines.min(axis=1)


def _climb(
    points: Floats, weights: Floats, knots: Ints, values: Floats, monotone: bool
) -> tuple[Ints, Floats]:
    """From a concave start, the optimal knots (positions in points) and their log densities."""
    lengths = points[1:] - points[:-1]
    weight_beyond = _sums_from_right(weights[1:])
    best = -np.inf
    for _ in range(_MAX_ROUNDS):
        places = points[knots]
        positions = np.interp(points, places, np.arange(len(knots)))
        shares = split_weights(positions, weights, len(knots))
        spline = ConcaveSpline(places.tolist(), shares.tolist(), values.tolist(), monotone)
        objective = spline.maximize()
        places = np.array(spline.knots)
        knots = points.searchsorted(places)
        log_density = np.interp(points, places, spline.values)
        added = []
        if objective > best + _NOISE:
            rates = _bend_rates(lengths, weight_beyond, log_density)
            # At an exact optimum the knots' rates are 0. Taking them off removes what is left.
            added = _best_in_each_gap(rates - np.interp(points, places, rates[knots]), knots)
        knots = np.array(sorted(knots.tolist() + added))
        values, best = log_density[knots], objective
        if not added:
            break
    return knots, values


def _bend_rates(lengths: Floats, weight_beyond: Floats, log_density: Floats) -> Floats:
    """How fast the objective rises as the log density bends down at each point t (n,).

    That is the mean of `max(x - t, 0)` under the fit less its mean under the data, or the integral
    beyond t of the difference between their survival functions.
    """
    mass = masses(lengths, log_density)
    fitted_beyond = _sums_from_right(mass) - mass * (1 - centroids(log_density))
    rates = np.zeros(len(log_density))
    rates[:-1] = _sums_from_right(lengths * (fitted_beyond - weight_beyond))
    return rates


def _best_in_each_gap(rates: Floats, knots: Ints) -> list[int]:
    gaps = pairwise([-1, *knots.tolist()])
    peaks = (low + 1 + int(rates[low + 1 : high].argmax()) for low, high in gaps if high > low + 1)
    return [peak for peak in peaks if rates[peak] > _NOISE]


def _sums_from_right(values: Floats) -> Floats:
    return values[::-1].cumsum()[::-1]
