"""Lloyd's algorithm, stopped after a set number of iterations."""

import numpy as np
from sklearn import cluster

from sparseclust_cli.common.parameters import Count, Seed
from sparseclust_cli.methods.base import NearestCentre, draw_seed
from sparseclust_cli.numerics.arrays import Floats, canonical_order


class Lloyd(NearestCentre):
    """One run of Lloyd's k-means from random rows, by scikit-learn. `kmeans` finds better optima.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    max_iter : int, default=300
        The most times that the centres move. Each sample then goes to the nearest centre.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    cluster_centers_ : ndarray of shape (n_clusters_, n_features)
        Where the centres stood at the end, which before convergence is not at the means of their
        clusters.
    n_iter_ : int
        The number of iterations.

    References
    ----------
    This is Lloyd's algorithm as `sklearn.cluster.KMeans` implements it. It is illustrated in:

    Sebbar. Unfinished draft of a thesis. Figure 1.1.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import Lloyd
    >>> X = np.random.default_rng(0).normal(size=(60, 5))
    >>> X[:20, :3] += 8
    >>> model = Lloyd(2, max_iter=10, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    """

    def __init__(
        self, n_clusters: Count = 2, *, max_iter: Count = 300, random_state: Seed = None
    ) -> None:
        self.n_clusters = n_clusters
        self.max_iter = max_iter
        self.random_state = random_state

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        model = cluster.KMeans(
            self.n_clusters,
            init="random",
            n_init=1,
            max_iter=self.max_iter,
            tol=0,
            random_state=draw_seed(rng),
        ).fit(X)
        self._set_partition(X, model.labels_)
        order = canonical_order(model.labels_, self.n_clusters)
        self.cluster_centers_ = model.cluster_centers_[order[: len(self.cluster_centers_)]]
        self.n_iter_ = model.n_iter_
