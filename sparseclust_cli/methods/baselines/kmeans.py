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
    n_starts : Starts on the data. Each of the gap's `n_references` uniform sets gets one.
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
            self.tuning_ = by_gap(X, counts, partitions, partition, self.n_references, rng)
        elif len(counts) > 1:
            self.tuning_ = by_silhouette(X, counts, partitions, rng)
        best = counts.index(int(self.tuning_.chosen)) if self.tuning_ else 0
        self._set_partition(X, partitions[best])


class KMeansPlusPlus(NearestCentre):
    """Lloyd's k-means from k-means++ seeds (Arthur and Vassilvitskii 2007), by scikit-learn.

    Parameters
    ----------
    greedy : Take the best of several candidates for each seed, as scikit-learn does by default.
        The original method takes one.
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
