"""k-means and Ward's method on the most variable features."""

import numpy as np

from sparseclust_cli.common.parameters import ClusterCounts, Count, Seed
from sparseclust_cli.methods.base import Tuning, candidates
from sparseclust_cli.methods.baselines.cluster_count import by_silhouette
from sparseclust_cli.methods.baselines.linkage import Linkage
from sparseclust_cli.methods.variable_features.base import OnVariableFeatures
from sparseclust_cli.numerics.arrays import Floats, Ints, correlation_rows
from sparseclust_cli.numerics.kmeans import kmeans


class VariableKMeans(OnVariableFeatures):
    """k-means on the most variable features; given several K, the silhouette chooses.

    This reimplements a common recipe, and is not any package's code.
    """

    def __init__(
        self,
        n_clusters: ClusterCounts = 2,
        *,
        n_features: Count = 2000,
        n_starts: Count = 30,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_features = n_features
        self.n_starts = n_starts
        self.random_state = random_state

    def _labels(self, X: Floats, rng: np.random.Generator) -> Ints:
        counts = candidates(self.n_clusters, X) or candidates(self.n_clusters)[:1]
        partitions = [kmeans(X, k, rng, self.n_starts).labels for k in counts]
        self.tuning_: Tuning | None = None
        if len(counts) > 1:
            self.tuning_ = by_silhouette(X, counts, partitions, rng)
        return partitions[counts.index(int(self.tuning_.chosen)) if self.tuning_ else 0]


class CorrelationKMeans(VariableKMeans):
    """k-means on the correlations between samples; given several K, the silhouette chooses.

    The most variable features are centred, and then each sample is centred and scaled to length 1.
    This reimplements a common recipe, and is not any package's code.
    """

    def _labels(self, X: Floats, rng: np.random.Generator) -> Ints:
        return super()._labels(correlation_rows(X), rng)


class VariableWard(OnVariableFeatures):
    """Ward's linkage on the most variable features; given several K, the silhouette chooses.

    This reimplements a common recipe, and is not any package's code.
    """

    def __init__(
        self, n_clusters: ClusterCounts = 2, *, n_features: Count = 2000, random_state: Seed = None
    ) -> None:
        self.n_clusters = n_clusters
        self.n_features = n_features
        self.random_state = random_state

    def _labels(self, X: Floats, rng: np.random.Generator) -> Ints:
        tree = Linkage(self.n_clusters, linkage="ward", random_state=rng).fit(X)
        self.tuning_ = tree.tuning_
        return tree.labels_
