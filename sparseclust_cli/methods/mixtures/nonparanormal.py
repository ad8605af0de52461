"""The estimates behind SPM-clust's Gaussian copula (Wang 2016, chapter 2).

Monotone maps make each feature Gaussian within the clusters. The correlations there may come from
Kendall's tau, or be thresholded (section 2.2.4).
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from sparseclust_cli.numerics.arrays import Floats, Ints, batches


class SortedColumns(NamedTuple):
    """The sorted columns of a table. A value's rank is the number of entries at or below it."""

    order: Ints  # (p, n), the rows in rising order of each column
    values: Floats  # (p, n), rising

    @classmethod
    def of(cls, X: Floats) -> "SortedColumns":
        order = np.argsort(X.T, axis=1)
        return cls(order, np.take_along_axis(X.T, order, axis=1))

    def positions(self, X: Floats) -> Ints:
        """Where the entries of X (m, p) fall in a flattened table (p, n + 1) by rank: (p, m)."""
        ranks = [np.searchsorted(*pair, side="right") for pair in zip(self.values, X.T)]
        return np.array(ranks) + (self.values.shape[1] + 1) * np.arange(len(ranks))[:, None]


Ranks = SortedColumns  # Its name in estimators that earlier releases pickled.


def default_truncation(n_samples: int) -> float:
    """The bound of Liu, Lafferty and Wasserman (2009), which the dissertation adopts."""
    return float(1 / (4 * n_samples**0.25 * np.sqrt(np.pi * np.log(n_samples))))


def cluster_scores(
    ranks: SortedColumns, labels: Ints, n_clusters: int, truncation: float
) -> Floats:
    """Normal quantiles (K, p, n + 1) of each cluster's clipped empirical distributions, by rank."""
    n_features, n_samples = ranks.order.shape
    sorted_labels = labels.take(ranks.order)
    scores = np.empty((n_clusters, n_features, n_samples + 1))
    for k, size in enumerate(np.bincount(labels, minlength=n_clusters)):
        shares = np.arange(size + 1) / max(size, 1)
        quantiles = ndtri(np.clip(shares, truncation, 1 - truncation))
        scores[k, :, 0] = quantiles[0]
        scores[k, :, 1:] = quantiles.take((sorted_labels == k).cumsum(axis=1))
    return scores


def kendall_correlations(X: Floats | Ints, labels: Ints) -> Floats:
    """The correlations (p, p) of the normal copula that has the Kendall's tau of X (n, p).

    Only pairs of samples in one cluster are compared, so differences in means add nothing. Ties are
    treated as in tau-b. The result need not be positive definite.
    """
    agreement = np.zeros((X.shape[1], X.shape[1]))
    for label in np.unique(labels):
        rows = X[labels == label].astype(np.float64)
        for part in batches(len(rows), rows.nbytes):
            signs = np.sign(rows[part, None] - rows).reshape(-1, X.shape[1])
            agreement += signs.T @ signs
    untied = np.sqrt(np.maximum(agreement.diagonal(), 1))
    correlations = np.sin(np.pi / 2 * agreement / np.outer(untied, untied))
    np.fill_diagonal(correlations, 1)
    return correlations


def thresholded(covariance: Floats, threshold: float) -> Floats:
    """Zero the entries (p, p) whose correlation is smaller in size than `threshold`, below 1.

    That can leave directions with almost no variance, which would then decide the clusters. An
    eigenvalue below the threshold says no more than the entries that were dropped, so the diagonal
    is raised until there is none.
    """
    sds = np.sqrt(covariance.diagonal())
    scales = np.outer(sds, sds)
    correlations = covariance / np.where(scales > 0, scales, np.inf)
    correlations[np.abs(correlations) < threshold] = 0
    lift = max(threshold - np.linalg.eigvalsh(correlations)[0], 0)
    return (correlations + lift * np.eye(len(sds))) * scales


def default_threshold(n_samples: int, n_features: int) -> float:
    """About the largest of the p^2 / 2 sample correlations between independent features."""
    return min(2 * float(np.sqrt(np.log(n_features) / n_samples)), 0.99)
