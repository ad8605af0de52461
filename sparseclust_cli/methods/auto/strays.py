"""Samples that would pass for a cluster: outliers, and near duplicates of one another."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components
from sklearn.metrics import euclidean_distances

from sparseclust_cli.numerics.arrays import Floats, Ints, Mask
from sparseclust_cli.preprocessing.filters import most_variable

_FEW_SAMPLES, _FEW_FEATURES, _FEATURES = 10, 20, 2000
#: An outlier's distance is this many times the median, and this many robust sds above it in logs.
_FAR, _DEVIATIONS = 1.5, 5.0
#: Near duplicates are closer than this share of the distance between ordinary neighbours.
_NEAR = 0.3


@dataclass(frozen=True)
class Strays:
    outliers: Mask  # (n,)
    #: For each sample (n,), the first of its set of near duplicates; itself if it has none.
    originals: Ints

    @classmethod
    def none(cls, n_samples: int) -> "Strays":
        return cls(np.zeros(n_samples, dtype=bool), np.arange(n_samples))

    @property
    def ordinary(self) -> Mask:
        """The samples (n,) that are clustered: no outlier, and one of each set of duplicates."""
        return ~self.outliers & (self.originals == np.arange(len(self.originals)))


def find_strays(X: Floats) -> Strays:
    """Judge prepared samples (n, p) by the distances to their nearest neighbours."""
    if len(X) < _FEW_SAMPLES:
        return Strays.none(len(X))
    distances = _distances(X)
    # Among few features, samples come close by chance.
    originals = _originals(distances) if X.shape[1] >= _FEW_FEATURES else np.arange(len(X))
    first, owners = np.unique(originals, return_inverse=True)
    if len(first) < _FEW_SAMPLES:
        return Strays(np.zeros(len(X), dtype=bool), originals)
    second = np.partition(distances[np.ix_(first, first)], 2, axis=1)[:, 2]
    return Strays(far_out(second)[owners], originals)


def without_noisiest(X: Floats) -> Floats:
    """The rows of X (n, p) but for up to a fifth that are far from all others.

    They need not be outliers. But a few noisy samples widen every cluster, and so hide its valleys.
    """
    if len(X) < 2 * _FEW_SAMPLES or X.shape[1] < _FEW_FEATURES:
        return X
    isolation = np.partition(_distances(X), 2, axis=1)[:, 2]
    return X[isolation <= max(_FAR * np.median(isolation), np.quantile(isolation, 0.8))]


def _distances(X: Floats) -> Floats:
    kept = X[:, most_variable(X.var(axis=0), _FEATURES)]
    return euclidean_distances(kept - kept[len(kept) // 2])


def _originals(distances: Floats) -> Ints:
    nearest = np.sort(distances, axis=1)
    # The second neighbour sets the scale even if every sample was measured twice. The fifth keeps
    # a dense part of the data from passing for copies.
    reach = _NEAR * np.minimum(nearest[:, 5], np.median(nearest[:, 2]))
    sets = connected_components(distances < np.minimum.outer(reach, reach), directed=False)[1]
    return np.unique(sets, return_index=True)[1][sets]


def far_out(isolation: Floats) -> Mask:
    """The outliers (n,), from each sample's distance to its second nearest neighbour.

    By the second, two strays cannot vouch for each other, but a group of three can.
    """
    if not (typical := np.median(isolation)) > 0:
        return np.zeros(len(isolation), dtype=bool)
    logs = np.log(np.maximum(isolation / typical, 1e-9))
    far = logs > max(np.log(_FAR), _DEVIATIONS * 1.48 * np.median(np.abs(logs)))
    # More than a tenth are no exceptions, but a looser part of the data.
    return far & (far.mean() <= 0.1)
