"""Gaussian moments and densities of a narrow table, each as one product with its quadratic terms.

This is several times faster than forming every component's deviations. It subtracts squares, so it
suits only a table whose covariances have a known floor that is far above the rounding error.
"""

import numpy as np

from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.gaussian import LOG_TWO_PI, Moments, Whitening

_MAX_FEATURES = 12
#: The rounding error of a square, as a share of the least variance.
_MAX_ERROR = 1e-8


class QuadraticTerms:
    """The products (terms, n) of all pairs among 1 and the columns of X (n, p)."""

    def __init__(self, X: Floats) -> None:
        rows = np.vstack([np.ones(len(X)), X.T])
        self._pairs = first, second = np.triu_indices(len(rows))
        self._terms = rows[first] * rows[second]
        self._places = np.empty((len(rows), len(rows)), dtype=np.intp)
        self._places[first, second] = self._places[second, first] = np.arange(len(first))
        self._halves = np.where(first == second, -0.5, -1.0)

    @classmethod
    def if_safe(cls, X: Floats, least_variance: float) -> "QuadraticTerms | None":
        reach = np.sqrt(_MAX_ERROR * least_variance / np.finfo(float).eps)
        return cls(X) if X.shape[1] <= _MAX_FEATURES and np.abs(X).max() < reach else None

    def moments(self, posteriors: Floats) -> Moments:
        """Under posteriors (K, n) that leave no component empty."""
        sums = (posteriors @ self._terms.T).take(self._places, axis=1)
        counts, totals = sums[:, 0, 0], sums[:, 0, 1:]
        squared_totals = totals[:, :, None] * totals[:, None, :] / sums[:, :1, :1]
        return Moments(counts, totals / counts[:, None], sums[:, 1:, 1:] - squared_totals)

    def log_densities(self, means: Floats, whitening: Whitening) -> Floats:
        """(K, n), under a full covariance for each component."""
        factors, log_dets = whitening
        maps = np.concatenate([factors @ -means[:, :, None], factors], axis=2)
        coefficients = (maps.mT @ maps)[:, *self._pairs]
        coefficients[:, 0] += log_dets + means.shape[1] * LOG_TWO_PI
        return coefficients * self._halves @ self._terms
