"""Plain k-means."""

from typing import Literal

import numpy as np
from sklearn import cluster

from sparseclust_cli.common.parameters import ClusterCounts, Count, Seed
from sparseclust_cli.methods.base import NearestCentre, Tuning, candidates, draw_seed
from sparseclust_cli.methods.baselines.cluster_count import by_gap, by_silhouette
from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.numerics.kmeans import kmeans, kmeans_stack
from sparseclust_cli.numerics.spaces import space_of


class KMeans(NearestCentre):
    """Hartigan's k-means from random rows; given several K, the gap or the silhouette chooses.

    Parameters
    ----------
    n_clusters : int or sequence of int, default=2
        The number of clusters, or several to choose from.
    n_starts : int, default=10
        The number of starts on the data. Each of the gap's reference sets gets one.
    criterion : {"gap", "silhouette"}, default="gap"
        How to choose among several numbers of clusters.
    n_references : int, default=100
        The number of uniform reference sets in the gap statistic.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    cluster_centers_ : ndarray of shape (n_clusters_, n_features)
        The mean of each cluster.
    tuning_ : Tuning or None
        The criterion at each number of clusters, or None if there was no choice.

    References
    ----------
    Hartigan, J. A. and Wong, M. A. (1979). Algorithm AS 136: a k-means clustering algorithm.
    Applied Statistics 28(1), 100-108.

    Tibshirani, R., Walther, G. and Hastie, T. (2001). Estimating the number of clusters in a data
    set via the gap statistic. Journal of the Royal Statistical Society B 63(2), 411-423.

    Rousseeuw, P. J. (1987). Silhouettes: a graphical aid to the interpretation and validation of
    cluster analysis. Journal of Computational and Applied Mathematics 20, 53-65.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import KMeans
    >>> X = np.random.default_rng(0).normal(size=(60, 5))
    >>> X[:20, :3] += 8
    >>> model = KMeans([1, 2, 3, 4], random_state=0).fit(X)
    >>> model.n_clusters_
    2
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    """

    def __init__(
        self,
        n_clusters: ClusterCounts = 2,
        *,
        n_starts: Count = 10,
        criterion: Literal["gap", "silhouette"] = "gap",
        n_references: Count = 100,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_starts = n_starts
        self.criterion = criterion
        self.n_references = n_references
        self.random_state = random_state

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        counts = candidates(self.n_clusters, X)

        def partition(tables: Floats) -> list[Ints]:
            centred = tables - tables.mean(axis=1, keepdims=True)
            space = space_of(np.ascontiguousarray(centred.mT))
            return [kmeans_stack(space, k, rng).labels for k in counts]

        partitions = [kmeans(X, k, rng, self.n_starts).labels for k in counts]
        self.tuning_: Tuning | None = None
        if len(counts) > 1 and self.criterion == "gap":
            self.tuning_ = by_gap(
                X,
                counts,
                partitions,
                partitioner=partition,
                n_references=self.n_references,
                rng=rng,
            )
        elif len(counts) > 1:
            self.tuning_ = by_silhouette(X, counts, partitions, rng)
        best = counts.index(int(self.tuning_.chosen)) if self.tuning_ else 0
        self._set_partition(X, partitions[best])


class KMeansPlusPlus(NearestCentre):
    """Lloyd's k-means from k-means++ seeds (Arthur and Vassilvitskii 2007), by scikit-learn.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    n_starts : int, default=10
        The number of k-means starts, of which the best is kept.
    greedy : bool, default=True
        Take the best of several candidates for each seed, as scikit-learn does by default. The
        original method takes one.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    cluster_centers_ : ndarray of shape (n_clusters_, n_features)
        The mean of each cluster.

    References
    ----------
    Arthur, D. and Vassilvitskii, S. (2007). k-means++: the advantages of careful seeding. ACM-SIAM
    Symposium on Discrete Algorithms, 1027-1035.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import KMeansPlusPlus
    >>> X = np.random.default_rng(0).normal(size=(60, 5))
    >>> X[:20, :3] += 8
    >>> model = KMeansPlusPlus(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    """

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        n_starts: Count = 10,
        greedy: bool = True,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_starts = n_starts
        self.greedy = greedy
        self.random_state = random_state

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        def seeds(table: Floats, n_clusters: int, random_state: np.random.RandomState) -> Floats:
            trials = None if self.greedy else 1
            return cluster.kmeans_plusplus(
                table, n_clusters, random_state=random_state, n_local_trials=trials
            )[0]

        model = cluster.KMeans(
            self.n_clusters, init=seeds, n_init=self.n_starts, random_state=draw_seed(rng)
        )
        self._set_partition(X, model.fit_predict(X))
