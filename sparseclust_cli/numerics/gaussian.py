"""Weighted moments and log densities of K Gaussian components at once.

X is (n, p), and arrays over components and samples are (K, n), as in the EM driver. The work runs
along the columns of X, so it is fastest on `np.asfortranarray(X)`.

`QuadraticTerms` is a shortcut for narrow tables, several times faster than forming every component's
deviations. It subtracts squares, so it suits only covariances with a known floor that is far above
the rounding error.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.em import DegenerateFit

LOG_TWO_PI = float(np.log(2 * np.pi))
#: A component with less posterior weight than this, in samples, is empty.
MIN_COUNT = 1e-8
#: Up to this many rows, BLAS's general product is faster than its symmetric one.
_FEW_ROWS = 20
#: The number of quadratic terms grows with the square of this, so wider tables do without them.
_MAX_FEATURES = 12
#: The rounding error of a square, as a share of the least variance.
_MAX_ERROR = 1e-8


class Moments(NamedTuple):
    """The weighted moments of K components."""

    counts: Floats  # (K,)
    means: Floats  # (K, p)
    scatters: Floats  # (K, p, p), not divided by the counts


class Whitening(NamedTuple):
    """Covariances in the form that densities need. A first axis of length 1 serves all components.

    `factors[k] @ (x - mean)` has unit covariance, so `factors[k].T @ factors[k]` is the precision.
    """

    factors: Floats  # (K, p, p), or the diagonals (K, p) of diagonal factors
    log_dets: Floats  # (K,), of the covariances

    @classmethod
    def of_variances(cls, variances: Floats, axes: Floats | None = None) -> "Whitening":
        """Whiten by variances (K, p) along the features, or along the columns of `axes` (K, p, p)."""
        scales = 1 / np.sqrt(variances)
        factors = scales if axes is None else axes.mT * scales[:, :, None]
        return cls(factors, np.log(variances).sum(axis=1))

    @classmethod
    def of_covariances(cls, covariances: Floats) -> "Whitening":
        """Whiten by covariances (K, p, p). Raises `DegenerateFit` unless all are positive definite."""
        factors = np.array([dtrtri(_cholesky(matrix), lower=1)[0] for matrix in covariances])
        return cls(factors, -2 * _log_diagonal_sums(factors))

    @classmethod
    def of_precisions(cls, precisions: Floats) -> "Whitening":
        """Whiten by precisions (K, p, p). Raises `DegenerateFit` unless all are positive definite."""
        factors = np.array([_cholesky(matrix).T for matrix in precisions])
        return cls(factors, -2 * _log_diagonal_sums(factors))

    def precision_diagonals(self) -> Floats:
        """One over each feature's variance given the others (K, p)."""
        squares = np.square(self.factors)
        return squares if squares.ndim == 2 else squares.sum(axis=1)

    def covariances(self) -> Floats:
        """The covariance matrices (K, p, p), or the variances (K, p) of diagonal ones."""
        if self.factors.ndim == 2:
            return self.factors**-2
        roots = np.linalg.inv(self.factors)
        return roots @ roots.mT


def weighted_means(X: Floats, posteriors: Floats) -> tuple[Floats, Floats]:
    """Counts (K,) and means (K, p). Raises `DegenerateFit` if a component is empty."""
    counts = posteriors.sum(axis=1)
    if not counts.min() > MIN_COUNT:
        raise DegenerateFit("a component lost all its points")
    return counts, posteriors @ X / counts[:, None]


def weighted_moments(X: Floats, posteriors: Floats) -> Moments:
    """The counts, means and scatters of the rows of X (n, p) under posteriors (K, n)."""
    counts, means = weighted_means(X, posteriors)
    return Moments(counts, means, scatter_matrices(X, posteriors, means))


def scatter_matrices(X: Floats, posteriors: Floats, means: Floats) -> Floats:
    """Weighted sums (K, p, p) of outer products of the deviations from the means (K, p)."""
    deviations = _deviations(X, means)
    deviations *= np.sqrt(posteriors)[:, None, :]
    return _gram(deviations)


def scatter_diagonals(X: Floats, posteriors: Floats, means: Floats) -> Floats:
    """The diagonals (K, p) of `scatter_matrices`."""
    deviations = _deviations(X, means)
    return (np.square(deviations, out=deviations) @ posteriors[:, :, None])[:, :, 0]


def pooled_scatter(X: Floats, posteriors: Floats, means: Floats) -> Floats:
    """The sum (p, p) of `scatter_matrices`, for the cost of one of them.

    A sample's deviations split into one from its expected centre and the spread of the centres
    about that. Both parts are sums of squares, so nothing cancels.
    """
    totals = posteriors.sum(axis=0)
    shares = posteriors / np.sqrt(np.where(totals > 0, totals, 1))
    residuals = X.T * np.sqrt(totals) - means.T @ shares
    gaps = (means[:, None] - means) * np.sqrt(shares @ shares.T / 2)[:, :, None]
    gaps = gaps.reshape(-1, X.shape[1])
    return _gram(residuals) + gaps.T @ gaps


def log_densities(X: Floats, means: Floats, whitening: Whitening) -> Floats:
    """Log densities (K, n) of the rows of X under each component."""
    factors, log_dets = whitening
    if factors.ndim == 2:
        deviations = _deviations(X, means)
        squares = (np.square(factors)[:, None, :] @ np.square(deviations, out=deviations))[:, 0]
    else:
        white = _whitened(X, means, factors)
        squares = np.einsum("kpn,kpn->kn", white, white)
    squares += (log_dets + X.shape[1] * LOG_TWO_PI)[:, None]
    squares *= -0.5
    return squares


def log_determinant(matrix: Floats) -> float:
    """The log determinant of a symmetric matrix (p, p); -inf unless it is positive definite."""
    root, failed = dpotrf(matrix, lower=1, clean=0)
    return -np.inf if failed else 2 * float(np.log(root.diagonal()).sum())


class QuadraticTerms:
    """The products (terms, n) of all pairs among 1 and the columns of X (n, p)."""

    def __init__(self, X: Floats) -> None:
        rows = np.vstack([np.ones(len(X)), X.T])
        self._pairs = np.triu_indices(len(rows))
        first, second = self._pairs
        self._terms = rows[first] * rows[second]
        self._places = np.empty((len(rows), len(rows)), dtype=np.intp)
        self._places[first, second] = self._places[second, first] = np.arange(len(first))
        self._halves = np.where(first == second, -0.5, -1.0)

    @classmethod
    def if_safe(cls, X: Floats, least_variance: float) -> "QuadraticTerms | None":
        """The terms of X (n, p), or None if it is too wide or its squares would cancel."""
        reach = np.sqrt(_MAX_ERROR * least_variance / np.finfo(float).eps)
        return cls(X) if X.shape[1] <= _MAX_FEATURES and np.abs(X).max() < reach else None

    def moments(self, posteriors: Floats) -> Moments:
        """The components' moments, under posteriors (K, n) that leave none of them empty."""
        sums = (posteriors @ self._terms.T).take(self._places, axis=1)
        counts = sums[:, 0, 0]
        totals = sums[:, 0, 1:]
        squared_totals = totals[:, :, None] * totals[:, None, :] / sums[:, :1, :1]
        return Moments(counts, totals / counts[:, None], sums[:, 1:, 1:] - squared_totals)

    def log_densities(self, means: Floats, whitening: Whitening) -> Floats:
        """Log densities (K, n), under a full covariance for each component."""
        factors, log_dets = whitening
        maps = np.concatenate([factors @ -means[:, :, None], factors], axis=2)
        coefficients = (maps.mT @ maps)[:, *self._pairs]
        coefficients[:, 0] += log_dets + means.shape[1] * LOG_TWO_PI
        return coefficients * self._halves @ self._terms


def _deviations(X: Floats, means: Floats) -> Floats:
    """The deviations (K, p, n) of the rows of X from each of the means."""
    return np.subtract(X.T, means[:, :, None], order="C")


def _whitened(X: Floats, means: Floats, factors: Floats) -> Floats:
    """`factors @ deviations` (K, p, n), in one product for all the components."""
    if len(factors) == 1:
        return _deviations((factors[0] @ X.T).T, means @ factors[0].T)
    # A last row of ones lets the product subtract the means as well.
    rows = np.ones((X.shape[1] + 1, len(X)))
    np.subtract(X.T, means[0, :, None], out=rows[:-1])
    maps = np.concatenate([factors, factors @ (means[0] - means)[:, :, None]], axis=2)
    return (maps.reshape(-1, len(rows)) @ rows).reshape(*means.shape, -1)


def _gram(rows: Floats) -> Floats:
    """`rows @ rows.mT`. A copy keeps numpy off BLAS's symmetric product, which is slow for few rows."""
    return rows @ (rows.copy() if rows.shape[-2] <= _FEW_ROWS else rows).mT


def _cholesky(matrix: Floats) -> Floats:
    # On small matrices the checks in numpy's and scipy's wrappers cost more than the work.
    root, failed = dpotrf(matrix, lower=1)
    if failed:
        raise DegenerateFit("a covariance matrix is singular")
    return root


def _log_diagonal_sums(triangles: Floats) -> Floats:
    return np.log(triangles.diagonal(axis1=1, axis2=2)).sum(axis=1)
