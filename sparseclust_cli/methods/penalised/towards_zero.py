"""Penalties that pull the means of centred features to zero."""

import numpy as np

from sparseclust_cli.methods.penalised.model import Penalty
from sparseclust_cli.numerics.arrays import Floats, soft_threshold


class Lasso(Penalty):
    """The sum of |mean| (Pan and Shen 2007)."""

    weights: Floats | float = 1.0

    def values(self, means: Floats) -> Floats:
        return (self.weights * np.abs(means)).sum(axis=0)

    def shrink(self, means: Floats, counts: Floats, strengths: Floats) -> Floats:
        return soft_threshold(means, strengths * self.weights / counts[:, None])

    def critical(self, counts: Floats) -> Floats:
        return (counts[:, None] * np.abs(self.pilot) / self.weights).max(axis=0)


class AdaptiveLasso(Lasso):
    """The sum of |mean| / |pilot|."""

    def __init__(self, pilot: Floats, spread: Floats) -> None:
        super().__init__(pilot, spread)
        self.weights = 1 / np.maximum(np.abs(pilot), self.resolution)


class LargestMean(Penalty):
    """The largest |mean| (Wang and Zhu 2008, without their adaptive weights)."""

    def values(self, means: Floats) -> Floats:
        return np.abs(means).max(axis=0)

    def shrink(self, means: Floats, counts: Floats, strengths: Floats) -> Floats:
        # The means are clipped at the level where what is cut off, times the counts, is the strength.
        order = np.argsort(-np.abs(means), axis=0)
        sizes = counts[order]
        totals = (sizes * np.take_along_axis(np.abs(means), order, axis=0)).cumsum(axis=0)
        level = ((totals - strengths) / sizes.cumsum(axis=0)).max(axis=0, initial=0)
        return np.clip(means, -level, level)

    def critical(self, counts: Floats) -> Floats:
        return counts @ np.abs(self.pilot)


class Hierarchical(Penalty):
    """Adaptive L1 penalties on both factors of `mean = gamma * theta`, with one gamma to a feature.

    The best split of the means between the factors leaves `sqrt(sum of weight * |mean|)`, times twice
    the geometric mean of the two lambdas, so one lambda does for both. Gamma's weight is one over
    the largest |pilot|, and theta's one over |pilot|; `weights` holds their product.
    """

    def __init__(self, pilot: Floats, spread: Floats) -> None:
        super().__init__(pilot, spread)
        sizes = np.maximum(np.abs(pilot), self.resolution)
        self.weights = 1 / (sizes * sizes.max(axis=0))

    def values(self, means: Floats) -> Floats:
        return np.sqrt((self.weights * np.abs(means)).sum(axis=0))

    def shrink(self, means: Floats, counts: Floats, strengths: Floats) -> Floats:
        live = np.flatnonzero(strengths < self._ceiling(means, counts))
        shrunk = np.zeros_like(means)
        shrunk[:, live] = _root_lasso(
            means[:, live], counts, self.weights[:, live], strengths[live]
        )
        return shrunk

    def critical(self, counts: Floats) -> Floats:
        return self._ceiling(self.pilot, counts)

    def _ceiling(self, means: Floats, counts: Floats) -> Floats:
        """A strength (p,) from which zero is best.

        Leaving zero gains at most half the sum of squares, and at most the penalty's square times
        the steepest slope. So it gains at most their geometric mean.
        """
        slopes = (counts[:, None] * np.abs(means) / self.weights).max(axis=0)
        return np.sqrt(slopes * (counts @ np.square(means)) / 2)


def _root_lasso(means: Floats, counts: Floats, weights: Floats, strengths: Floats) -> Floats:
    """The global minimum (K, m) under the square root of a weighted L1 norm.

    It is a soft threshold at `t * weights / counts`. For a given set of nonzero means, the root r of
    the norm solves `r^3 - a r + b strength / 2 = 0` and t is `strength / 2r`. There are K sets to try.
    """
    sizes = np.abs(means)
    rates = weights / counts[:, None]
    knots = sizes / rates
    active = knots >= knots[:, None]  # (K sets, K, m)
    a, b = (np.einsum("skm,km->sm", active, weights * part) for part in (sizes, rates))
    radius = np.sqrt(a / 3) + np.finfo(float).tiny ** 0.25
    roots = 2 * radius * np.cos(np.arccos(np.maximum(-b * strengths / (4 * radius**3), -1)) / 3)
    trials = np.maximum(sizes - (strengths / (2 * roots))[:, None] * rates, 0)
    gains = counts @ (trials * (sizes - trials / 2))
    gains -= strengths * np.sqrt(np.einsum("skm,km->sm", trials, weights))
    best = np.take_along_axis(trials, gains.argmax(axis=0)[None, None], axis=0)[0]
    return np.copysign(best, means) * (gains.max(axis=0) > 0)
