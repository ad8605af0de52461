"""Rivals of `latent_class`. Each takes a column of at most ten values as categorical."""

import numpy as np
from scipy.spatial.distance import cdist

from sparseclust_cli.common.parameters import Count, Seed
from sparseclust_cli.methods.auto.estimator import Auto
from sparseclust_cli.methods.base import Clusterer
from sparseclust_cli.methods.sparse.sas import SAS
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, canonical_labels
from sparseclust_cli.numerics.pam import nearest_medoid, pam
from sparseclust_cli.preprocessing.kinds import few_valued


class _Recoded(Clusterer):
    def __init__(self, n_clusters: Count = 2, *, random_state: Seed = None) -> None:
        self.n_clusters = n_clusters
        self.random_state = random_state

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        self.labels_ = canonical_labels(self._labels(X, few_valued(X), rng))

    def _labels(self, X: Floats, discrete: Mask, rng: np.random.Generator) -> Ints:
        raise NotImplementedError


class GowerMedoids(_Recoded):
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
        return nearest_medoid(distances, pam(distances, self.n_clusters))[0][np.argsort(order)]

    def _memory(self, n_samples: int, n_features: int) -> float:
        return 40.0 * n_samples**2


class OneHotAuto(_Recoded):
    """`auto` on the standardised numeric columns and a 0/1 column for each level, all as numbers.

    A column of at most ten different values is taken as categorical.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.

    References
    ----------
    This is the project's own baseline for `LatentClass`. See `Auto`.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import OneHotAuto
    >>> rng = np.random.default_rng(0)
    >>> group = np.repeat([0, 1], [20, 40])
    >>> grade = 2 * group + rng.integers(2, size=60)
    >>> X = np.column_stack([rng.normal(8 * group), group, grade, rng.normal(size=60)])
    >>> model = OneHotAuto(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    """

    def _labels(self, X: Floats, discrete: Mask, rng: np.random.Generator) -> Ints:
        indicators = [column[:, None] == np.unique(column) for column in X.T[discrete]]
        model = Auto(self.n_clusters, preparation="standardize", n_draws=0, random_state=rng)
        return model.fit(np.hstack([X[:, ~discrete], *indicators])).labels_


class TertileSAS(_Recoded):
    """SAS under the Hamming distance, with each numeric column cut into thirds.

    A column of at most ten different values is taken as categorical.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.

    References
    ----------
    This is the project's own baseline for `LatentClass`. For SAS:

    Arias-Castro, E. and Pu, X. (2017). A simple approach to sparse clustering. Computational
    Statistics & Data Analysis 105, 217-228.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import TertileSAS
    >>> rng = np.random.default_rng(0)
    >>> group = np.repeat([0, 1], [20, 40])
    >>> grade = 2 * group + rng.integers(2, size=60)
    >>> X = np.column_stack([rng.normal(8 * group), group, grade, rng.normal(size=60)])
    >>> model = TertileSAS(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    """

    def _labels(self, X: Floats, discrete: Mask, rng: np.random.Generator) -> Ints:
        thirds = (X[:, None] > np.quantile(X, [1 / 3, 2 / 3], axis=0)).sum(axis=1)
        model = SAS(self.n_clusters, dissimilarity="hamming", random_state=rng)
        return model.fit(np.where(discrete, X, thirds)).labels_


def gower_distances(X: Floats, discrete: Mask) -> Floats:
    """Between the rows (n, n) of X (n, p), summed over the columns."""
    numbers = X[:, ~discrete]
    levels = X[:, discrete]
    numbers = numbers / np.where(np.ptp(numbers, axis=0) > 0, np.ptp(numbers, axis=0), 1)
    mismatches = cdist(levels, levels, "hamming") * discrete.sum() if discrete.any() else 0
    return np.asarray(cdist(numbers, numbers, "cityblock") + mismatches)
