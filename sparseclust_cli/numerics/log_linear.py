"""Densities whose logarithm is piecewise linear."""

from dataclasses import dataclass

import numpy as np

from sparseclust_cli.numerics.arrays import Floats

_TINY = 1e-300


@dataclass(frozen=True)
class LogLinear:
    """The log density joins `values` at `knots` by straight lines, and is -inf outside them."""

    knots: Floats  # (m,), rising
    values: Floats  # (m,)

    @classmethod
    def normalized(cls, knots: Floats, values: Floats) -> "LogLinear":
        """Shift the values so that the density integrates to 1."""
        return cls(knots, values - np.log(masses(knots[1:] - knots[:-1], values).sum()))

    @property
    def support(self) -> tuple[float, float]:
        return float(self.knots[0]), float(self.knots[-1])

    @property
    def slopes(self) -> Floats:
        return (self.values[1:] - self.values[:-1]) / (self.knots[1:] - self.knots[:-1])

    @property
    def location(self) -> float:
        """The mean."""
        lengths = np.diff(self.knots)
        centres = self.knots[:-1] + lengths * centroids(self.values)
        return float(np.average(centres, weights=masses(lengths, self.values)))

    def logpdf(self, x: Floats) -> Floats:
        return np.interp(x, self.knots, self.values, -np.inf, -np.inf)

    def cdf(self, x: Floats) -> Floats:
        inside = np.clip(x, *self.support)
        piece = self.knots[1:-1].searchsorted(inside)
        ends = np.stack([self.values[piece], self.logpdf(inside)])
        below = self._mass_below()
        return (below[piece] + masses(inside - self.knots[piece], ends)[0]) / below[-1]

    def quantile(self, q: Floats) -> Floats:
        below = self._mass_below()
        below /= below[-1]
        piece = below[1:-1].searchsorted(q)
        share = (q - below[piece]) / np.maximum(np.diff(below)[piece], _TINY)
        rise = np.diff(self.values)[piece]
        # Measured from a piece's higher end the density decays, so nothing overflows.
        share = np.where(rise > 0, 1 - share, share)
        fall = np.minimum(-np.abs(rise), -1e-100)
        with np.errstate(divide="ignore"):
            way = np.minimum(np.log1p(share * np.expm1(fall)) / fall, 1)
        x = self.knots[piece] + np.diff(self.knots)[piece] * np.where(rise > 0, 1 - way, way)
        return np.clip(x, *self.support)

    def _mass_below(self) -> Floats:
        return np.append(0, masses(np.diff(self.knots), self.values).cumsum())


def masses(lengths: Floats, values: Floats) -> Floats:
    """Integrals (m - 1, ...) of exp over the pieces between consecutive values (m, ...)."""
    left = values[:-1]
    right = values[1:]
    fall = -_TINY - np.abs(right - left)
    return lengths * np.exp(np.maximum(left, right)) * (np.expm1(fall) / fall)


def centroids(values: Floats) -> Floats:
    """Each piece's centre of mass (m - 1,), from 0 at its left end to 1 at its right."""
    rise = values[1:] - values[:-1]
    centres = 0.5 + rise / 12
    steep = np.abs(rise) > 1e-3  # Below this the closed form cancels, and the series is exact.
    rise = rise[steep]
    centres[steep] = 0.5 + 0.5 / np.tanh(0.5 * rise) - 1 / rise
    return centres


def split_weights(positions: Floats, weights: Floats, n_knots: int) -> Floats:
    """Share weights (n,) among knots: a point at position 2.25 gives 3/4 to knot 2 and 1/4 to 3."""
    left = positions.astype(np.intp)
    passed_right = np.bincount(left, weights * (positions - left), n_knots)
    shares = np.bincount(left, weights, n_knots).astype(float) - passed_right
    shares[1:] += passed_right[:-1]
    return shares
