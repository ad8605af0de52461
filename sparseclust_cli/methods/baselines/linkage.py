"""Hierarchical clustering, by scipy."""

from typing import Literal

import numpy as np
from scipy.cluster import hierarchy

from sparseclust_cli.common.parameters import ClusterCounts, Count, Seed
from sparseclust_cli.methods.base import Clusterer, Tuning, candidates
from sparseclust_cli.methods.baselines.cluster_count import by_gap, by_silhouette
from sparseclust_cli.numerics.arrays import Floats, Ints, canonical_labels


class Linkage(Clusterer):
    """Ward, complete, average or single linkage; given several K, the silhouette or the gap chooses.

    Parameters
    ----------
    n_clusters : int or sequence of int, default=2
        The number of clusters, or several to choose from.
    linkage : {"ward", "complete", "average", "single"}, default="ward"
        How the distance between two clusters follows from the Euclidean distances between samples.
    criterion : {"silhouette", "gap"}, default="silhouette"
        How to choose among several numbers of clusters.
    n_references : int, default=20
        The number of uniform reference sets in the gap statistic.
    random_state : int, Generator, RandomState or None, default=None
        Seeds the breaking of ties and the criterion's random draws.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    tuning_ : Tuning or None
        The criterion at each number of clusters, or None if there was no choice.

    References
    ----------
    Ward, J. H. (1963). Hierarchical grouping to optimize an objective function. Journal of the
    American Statistical Association 58(301), 236-244.

    Rousseeuw, P. J. (1987). Silhouettes: a graphical aid to the interpretation and validation of
    cluster analysis. Journal of Computational and Applied Mathematics 20, 53-65.

    Tibshirani, R., Walther, G. and Hastie, T. (2001). Estimating the number of clusters in a data
    set via the gap statistic. Journal of the Royal Statistical Society B 63(2), 411-423.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import Linkage
    >>> X = np.random.default_rng(0).normal(size=(60, 5))
    >>> X[:20, :3] += 8
    >>> model = Linkage([2, 3, 4], linkage="average", random_state=0).fit(X)
    >>> model.n_clusters_
    2
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    """

    def __init__(
        self,
        n_clusters: ClusterCounts = 2,
        *,
        linkage: Literal["ward", "complete", "average", "single"] = "ward",
        criterion: Literal["silhouette", "gap"] = "silhouette",
        n_references: Count = 20,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.linkage = linkage
        self.criterion = criterion
        self.n_references = n_references
        self.random_state = random_state

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        counts = candidates(self.n_clusters, X)

        def cuts(table: Floats) -> list[Ints]:
            order = rng.permutation(len(table))  # scipy breaks ties by position.
            tree = hierarchy.linkage(table[order], self.linkage)
            # Cutting by merge order gives exactly K, even in a tie.
            tree[:, 2] = np.arange(len(tree))
            return [hierarchy.fcluster(tree, k, "maxclust")[np.argsort(order)] - 1 for k in counts]

        def cut_stack(tables: Floats) -> list[Ints]:
            return [np.array(labels) for labels in zip(*map(cuts, tables))]

        partitions = cuts(X)
        self.tuning_: Tuning | None = None
        if len(counts) > 1 and self.criterion == "gap":
            self.tuning_ = by_gap(
                X,
                counts,
                partitions,
                partitioner=cut_stack,
                n_references=self.n_references,
                rng=rng,
            )
        elif len(counts) > 1:
            self.tuning_ = by_silhouette(X, counts, partitions, rng)
        best = counts.index(int(self.tuning_.chosen)) if self.tuning_ else 0
        self.labels_ = canonical_labels(partitions[best])

    def rough_seconds(self, n_samples: int, n_features: int) -> float:
        return 3e-10 * n_samples**2 * (n_features + 50)

    def _memory(self, n_samples: int, n_features: int) -> float:
        return 8.0 * n_samples * (n_samples + n_features)
