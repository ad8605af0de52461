"""Iterative 2-means (Pu 2017, Algorithm 5)."""

import numpy as np

from sparseclust_cli.common.parameters import Count, Seed
from sparseclust_cli.methods.sparse_pca.base import SparseDirection
from sparseclust_cli.numerics.arrays import Floats, Mask, largest

_MAX_LLOYD_STEPS = 100


class Iterative2Means(SparseDirection):
    """Runs 2-means again and again, each time without the features whose two means differ least.

    It keeps the s largest entries of the direction that it finds, and runs k-means on the
    projection of the samples.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    n_selected : int or None, default=None
        The number of features s to keep. By default the root of the number of features, rounded up.
    step : int or None, default=None
        The number of features dropped in a round. By default a fiftieth of them, which is the
        thesis's 10 of 500.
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
    San Diego. Chapter 3, Algorithm 5.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import Iterative2Means
    >>> X = np.random.default_rng(0).normal(size=(60, 20))
    >>> X[:20, :3] += 5
    >>> model = Iterative2Means(2, n_selected=3, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    >>> model.get_support(indices=True)
    array([0, 1, 2])
    """

    _square_arrays = 0

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        n_selected: Count | None = None,
        step: Count | None = None,
        random_state: Seed = None,
    ) -> None:
        super().__init__(n_clusters, n_selected=n_selected, random_state=random_state)
        self.step = step

    def _direction(self, X: Floats, size: int, rng: np.random.Generator) -> Floats:
        columns = np.ascontiguousarray(X.T, dtype=np.float32)
        step = self.step or max(len(columns) // 50, 1)
        kept = np.ones(len(columns), dtype=bool)
        for n_kept in [*range(len(columns) - step, size, -step), size]:
            # The difference is taken on all features, so that a dropped one can return.
            difference = columns @ _contrast(_split_in_two(columns[kept], rng))
            kept = largest(np.abs(difference), n_kept, rng)
        return difference.astype(np.float64)


def _split_in_two(columns: Floats, rng: np.random.Generator) -> Mask:
    """Lloyd's 2-means on centred columns (q, n), from two random rows.

    The algorithm prescribes Lloyd's steps. With two clusters each is one side of a hyperplane.
    """
    first, second = columns.T[rng.choice(columns.shape[1], 2, replace=False)]
    side = np.zeros(columns.shape[1], dtype=bool)
    for _ in range(_MAX_LLOYD_STEPS):
        moved = (first - second) @ columns > (first @ first - second @ second) / 2
        if np.array_equal(moved, side) or moved.all() or not moved.any():
            break
        side = moved
        total = columns @ moved.astype(np.float32)
        first = total / int(side.sum())
        second = -total / int((~side).sum())
    return side


def _contrast(side: Mask) -> Floats:
    """Weights (n,) that give the difference of the two sides' means."""
    return np.where(side, 1 / max(side.sum(), 1), -1 / max((~side).sum(), 1)).astype(np.float32)
