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
    max_iter : Most times that the centres move. Each sample then goes to the nearest centre.

    Attributes
    ----------
    cluster_centers_ : (K, p) Where the centres stood at the end, which before convergence is not
        at the means of their clusters.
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
