"""The aggregation estimator (Pu 2017, Algorithm 1)."""

import math
from itertools import combinations, islice

import numpy as np

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.parameters import Count, Seed
from sparseclust_cli.methods.sparse_pca.base import SparseDirection, covariance
from sparseclust_cli.numerics.arrays import Floats

_ENTRIES_A_BATCH = 200_000


class Aggregation(SparseDirection):
    """Tries every set of s features: fits on half of the samples, and scores on the other half.

    It keeps the s largest entries of the direction that it finds, and runs k-means on the
    projection of the samples.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    n_selected : int or None, default=None
        The number of features s to keep. By default the root of the number of features, rounded up.
    max_subsets : int, default=2000000
        The fit is refused when there are more sets of s features than this.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    direction_ : ndarray of shape (n_features,)
        The unit direction, zero outside the support.
    support_ : ndarray of shape (n_features,)
        True for the s features that were kept.
    feature_scores_ : ndarray of shape (n_features,)
        The size of each entry of the direction, before all but the largest were set to zero.

    References
    ----------
    Pu, X. (2017). Topics in Clustering: Feature Selection and Semiparametric Modeling. Thesis, UC
    San Diego. Chapter 3, Algorithm 1.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import Aggregation
    >>> X = np.random.default_rng(0).normal(size=(60, 10))
    >>> X[:20, :3] += 5
    >>> model = Aggregation(2, n_selected=3, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    >>> model.get_support(indices=True)
    array([0, 1, 2])
    """

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        n_selected: Count | None = None,
        max_subsets: Count = 2_000_000,
        random_state: Seed = None,
    ) -> None:
        super().__init__(n_clusters, n_selected=n_selected, random_state=random_state)
        self.max_subsets = max_subsets

    def _direction(self, X: Floats, size: int, rng: np.random.Generator) -> Floats:
        n_features = X.shape[1]
        n_subsets = math.comb(n_features, size)
        if n_subsets > self.max_subsets:
            raise InputError(
                f"there are about 10^{math.log10(n_subsets):.1f} sets of {size} among {n_features:,} "
                f"features, above max_subsets={self.max_subsets:,}; use sdp or iterative_2means"
            )
        halves = np.array_split(X[rng.permutation(len(X))], 2)
        fitting, scoring = (covariance(half - half.mean(axis=0)) for half in halves)
        sets = combinations(rng.permutation(n_features).tolist(), size)
        best = -np.inf
        direction = np.zeros(n_features)
        batch_size = _ENTRIES_A_BATCH // size**2 + 1
        while some_sets := list(islice(sets, batch_size)):
            batch = np.array(some_sets)
            blocks = batch[:, :, None], batch[:, None, :]
            vectors = np.linalg.eigh(fitting[blocks]).eigenvectors[:, :, -1]
            scores = np.einsum("bi,bij,bj->b", vectors, scoring[blocks], vectors)
            if scores.max() > best:
                best = scores.max()
                direction = np.zeros(n_features)
                direction[batch[scores.argmax()]] = vectors[scores.argmax()]
        return direction
