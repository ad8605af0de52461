"""Partitioning around medoids under Gower's distance."""

import numpy as np
from scipy.spatial.distance import cdist

from sparseclust_cli.methods.mixed_type_baselines.base import RecodingClusterer
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask
from sparseclust_cli.numerics.pam import nearest_medoid, pam


class GowerMedoids(RecodingClusterer):
    """Partitioning around medoids under Gower's (1971) distance.

    That distance adds up each numeric column's difference, as a share of its range, and 1 for each
    categorical column that differs.

    A column of at most ten different values is taken as categorical.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    random_state : int, Generator, RandomState or None, default=None
        Seeds the breaking of ties.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.

    References
    ----------
    Gower (1971), for the distance. The method is a baseline for `LatentClass`.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import GowerMedoids
    >>> rng = np.random.default_rng(0)
    >>> group = np.repeat([0, 1], [20, 40])
    >>> grade = 2 * group + rng.integers(2, size=60)
    >>> X = np.column_stack([rng.normal(8 * group), group, grade, rng.normal(size=60)])
    >>> model = GowerMedoids(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    """

    def _labels(self, X: Floats, discrete: Mask, rng: np.random.Generator) -> Ints:
        order = rng.permutation(len(X))  # Ties go to the earlier row.
        distances = gower_distances(X[order], discrete)[None]
        [labels] = nearest_medoid(distances, pam(distances, self.n_clusters))
        return labels[np.argsort(order)]

    def _memory(self, n_samples: int, n_features: int) -> float:
        return 40.0 * n_samples**2


def gower_distances(X: Floats, discrete: Mask) -> Floats:
    """Gower's distances (n, n) between the rows of X (n, p), summed over the columns."""
    numbers = X[:, ~discrete]
    levels = X[:, discrete]
    ranges = np.ptp(numbers, axis=0)
    numbers = numbers / np.where(ranges > 0, ranges, 1)
    mismatches = cdist(levels, levels, "hamming") * discrete.sum() if discrete.any() else 0
    return np.asarray(cdist(numbers, numbers, "cityblock") + mismatches)
