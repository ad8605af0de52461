"""The weighted log-concave maximum likelihood estimate, by an active-set method.

Its logarithm is piecewise linear with knots at a few of the data points (Pu 2017, Theorem 5). Each
round finds the best spline on the present knots, then adds the point in each gap where a new bend
would raise the likelihood fastest. When there is none, the fit is optimal (Theorem 6).

`ConcaveSpline` finds that best spline by Newton's method. It maximises `sum(weights * values) -
integral(exp(spline))`. A fit has about ten knots, where plain floats are several times faster than
arrays.
"""

from dataclasses import dataclass
from itertools import pairwise
from math import exp, inf
from operator import mul
from typing import NamedTuple

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.numerics.em import DegenerateFit
from sparseclust_cli.numerics.log_linear import LogLinear, centroids, masses, split_weights

#: Smaller shares of the total weight count as none, and smaller shares of the range as ties.
NEGLIGIBLE = 1e-10
#: Gains in mean log-likelihood, and their rates, below this are rounding error.
_NOISE = 1e-13
_MAX_ROUNDS = 200
_MAX_NEWTON_STEPS = 500
#: A step that promises less than this is the last: convergence is quadratic by then.
_LAST_GAIN = 1e-10
#: No density on [0, 1] that the data can resolve is this high on the log scale.
_HIGHEST = 100.0
#: A knot that allows a shorter step than this is straight already, up to rounding.
_NO_ROOM = 1e-9
#: Keeps the Hessian invertible where the density underflows.
_RIDGE = 1e-24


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
            knots = moved
            values = guess
    knots, values = _climb(points, weights, knots, values, monotone)
    places = x[knots]
    values = values - np.log(span)
    if places[0] > origin:
        places = np.concatenate([[origin], places])
        values = np.concatenate([values[:1], values])
    return LogLinear.normalized(places, values)


def carrying_weight(x: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The points (n,) whose weight is not negligible, and their weights."""
    kept = weights > NEGLIGIBLE * weights.sum()
    if not kept.any():
        raise DegenerateFit("a component lost all its points")
    return x[kept], weights[kept]


def _distinct(x: Floats, weights: Floats, monotone: bool) -> tuple[Floats, Floats]:
    """Drop weightless points, merge ties, and scale the weights to sum to 1."""
    x, weights = carrying_weight(x, weights)
    span = x[-1] if monotone else x[-1] - x[0]
    if not span > 0:
        raise DegenerateFit("all the weight of a density is on one value")
    apart = x[1:] - x[:-1] > NEGLIGIBLE * span
    if not apart.all():
        firsts = np.append(0, np.flatnonzero(apart) + 1)
        # The last group keeps its largest value, so that the support covers every point.
        x = np.append(x[firsts[:-1]], x[-1])
        weights = np.add.reduceat(weights, firsts)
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
        values = log_density[knots]
        best = objective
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
    """Between each two knots, the point whose rate (n,) is highest, if it is positive."""
    gaps = pairwise([-1, *knots.tolist()])
    peaks = (low + 1 + int(rates[low + 1 : high].argmax()) for low, high in gaps if high > low + 1)
    return [peak for peak in peaks if rates[peak] > _NOISE]


def _sums_from_right(values: Floats) -> Floats:
    return values[::-1].cumsum()[::-1]


class _Expansion(NamedTuple):
    """The objective, its gradient, and the two diagonals of minus its Hessian."""

    objective: float
    gradient: list[float]
    diagonal: list[float]
    beside: list[float]


@dataclass
class ConcaveSpline:
    """Knots in [0, 1], with the data's weight and the log density at each.

    If `monotone`, the density is also flat from 0 to the first knot and may only fall from there.
    """

    knots: list[float]
    weights: list[float]
    values: list[float]
    monotone: bool

    def maximize(self) -> float:
        """Climb to the optimum and return it. A knot whose bend straightens out is deleted."""
        here = self._expand(self.values)
        for _ in range(_MAX_NEWTON_STEPS):
            direction = _solve_tridiagonal(here.diagonal, here.beside, here.gradient)
            gain = sum(map(mul, here.gradient, direction))
            room, straightened = self._room(direction)
            step = room
            if room:
                step, here = self._backtrack(here, direction, gain, room)
            if straightened and step == room:
                for index in reversed(straightened):
                    self._delete(index)
                here = self._expand(self.values)
            elif gain < _LAST_GAIN or not step:
                break
        return here.objective

    def _backtrack(
        self, here: _Expansion, direction: list[float], gain: float, step: float
    ) -> tuple[float, _Expansion]:
        """Take the longest of the halved steps that delivers a fair share of its promise."""
        while step > 1e-30:
            values = [value + step * change for value, change in zip(self.values, direction)]
            if max(values) < _HIGHEST:
                there = self._expand(values)
                if there.objective - here.objective > 0.1 * step * gain - 1e-14:
                    self.values = values
                    return step, there
            step /= 2
        return 0.0, here

    def _room(self, direction: list[float]) -> tuple[float, list[int]]:
        """The longest step, up to 1, that stays concave, and the knots that it straightens."""
        knots = self.knots
        values = self.values
        room = 1.0
        straightened = []
        slope_before = 0.0
        turn_before = 0.0 if self.monotone else inf
        for j in range(len(knots) - 1):
            length = knots[j + 1] - knots[j]
            slope = (values[j + 1] - values[j]) / length
            turn = (direction[j + 1] - direction[j]) / length
            if turn > turn_before:
                limit = (slope_before - slope) / (turn - turn_before)
                if limit < _NO_ROOM and not room:
                    straightened.append(j)
                elif limit < room:
                    room = limit if limit >= _NO_ROOM else 0.0
                    straightened = [j]
            slope_before = slope
            turn_before = turn
        return room, straightened

    def _delete(self, index: int) -> None:
        """Remove a knot, and share its weight between its neighbours."""
        knot = self.knots.pop(index)
        weight = self.weights.pop(index)
        del self.values[index]
        if index:
            left, right = self.knots[index - 1 : index + 1]
            self.weights[index - 1] += weight * (right - knot) / (right - left)
            weight *= (knot - left) / (right - left)
        self.weights[index] += weight

    def _expand(self, values: list[float]) -> _Expansion:
        """The objective and its first two derivatives, at these log densities on the knots."""
        knots = self.knots
        weights = self.weights
        # `first` and `second` carry what the piece to a knot's left adds to its derivatives.
        mass = first = second = knots[0] * exp(values[0])
        gradient = []
        diagonal = []
        beside = []
        for j in range(len(knots) - 1):
            left = values[j]
            right = values[j + 1]
            # Integrate from the higher end, so that nothing overflows.
            if left > right:
                scale = (knots[j + 1] - knots[j]) * exp(left)
                total, right_first, right_second = decay_moments(left - right)
                left_first = total - right_first
                cross = right_first - right_second
                left_second = left_first - cross
            else:
                scale = (knots[j + 1] - knots[j]) * exp(right)
                total, left_first, left_second = decay_moments(right - left)
                right_first = total - left_first
                cross = left_first - left_second
                right_second = right_first - cross
            mass += scale * total
            gradient.append(weights[j] - first - scale * left_first)
            diagonal.append(second + scale * left_second + _RIDGE)
            beside.append(scale * cross)
            first = scale * right_first
            second = scale * right_second
        gradient.append(weights[-1] - first)
        diagonal.append(second + _RIDGE)
        return _Expansion(sum(map(mul, weights, values)) - mass, gradient, diagonal, beside)


def decay_moments(rate: float) -> tuple[float, float, float]:
    """The integrals over [0, 1] of exp(-rate * t) times 1, t and t squared, for rate >= 0."""
    end = exp(-rate)
    if rate > 0.05:
        zeroth = (1 - end) / rate
        first = (zeroth - end) / rate
        return zeroth, first, (2 * first - end) / rate
    # That recurrence cancels near 0, so run it backwards from a series.
    tail = 1 / 36 - rate * (1 / 168 - rate * (1 / 960 - rate / 6480))
    second = 1 / 3 - rate * (1 / 4 - rate * (1 / 10 - rate * tail))
    first = (rate * second + end) / 2
    return rate * first + end, first, second


def _solve_tridiagonal(
    diagonal: list[float], beside: list[float], right_side: list[float]
) -> list[float]:
    """Solve a symmetric positive definite system by elimination."""
    pivot = diagonal[0]
    carried = right_side[0]
    rows = []
    for entry, off, wanted in zip(diagonal[1:], beside, right_side[1:]):
        ratio = off / pivot
        rows.append((carried / pivot, ratio))
        pivot = entry - ratio * off
        carried = wanted - ratio * carried
    solution = [carried / pivot]
    for value, ratio in reversed(rows):
        solution.append(value - ratio * solution[-1])
    return solution[::-1]
