"""The monotone maps by which SPM-clust makes each feature Gaussian within the clusters."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from sparseclust_cli.numerics.arrays import Floats, Ints


class Ranks(NamedTuple):
    """The sorted columns of a table. A value's rank is the number of entries at or below it."""

    order: Ints  # (p, n), the rows in rising order of each column
    values: Floats  # (p, n), rising

    @classmethod
    def of(cls, X: Floats) -> "Ranks":
        order = np.argsort(X.T, axis=1)
        return cls(order, np.take_along_axis(X.T, order, axis=1))

    def positions(self, X: Floats) -> Ints:
        """Where the entries of X (m, p) fall in a flattened table (p, n + 1) by rank: (p, m)."""
        ranks = [np.searchsorted(*pair, side="right") for pair in zip(self.values, X.T)]
        return np.array(ranks) + (self.values.shape[1] + 1) * np.arange(len(ranks))[:, None]


def default_truncation(n_samples: int) -> float:
    """The bound of Liu, Lafferty and Wasserman (2009), which the dissertation adopts."""
    return float(1 / (4 * n_samples**0.25 * np.sqrt(np.pi * np.log(n_samples))))


def cluster_scores(ranks: Ranks, labels: Ints, n_clusters: int, truncation: float) -> Floats:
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
