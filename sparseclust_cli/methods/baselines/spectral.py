"""Spectral clustering on a graph of nearest neighbours."""

from typing import Literal

import numpy as np
from scipy.sparse.csgraph import laplacian
from sklearn.neighbors import kneighbors_graph

from sparseclust_cli.common.parameters import ClusterCounts, Count, Seed
from sparseclust_cli.methods.base import Clusterer, Tuning, candidates
from sparseclust_cli.methods.baselines.cluster_count import by_silhouette, count_tuning
from sparseclust_cli.numerics.arrays import Floats, Ints, canonical_labels
from sparseclust_cli.numerics.kmeans import kmeans
from sparseclust_cli.numerics.linalg import top_eigenpairs


class Spectral(Clusterer):
    """k-means on eigenvectors of a neighbour graph's Laplacian; the eigengap or silhouette picks K.

    Parameters
    ----------
    n_neighbours : Each sample's links in the graph.
    """

    def __init__(
        self,
        n_clusters: ClusterCounts = 2,
        *,
        n_neighbours: Count = 10,
        criterion: Literal["eigengap", "silhouette"] = "eigengap",
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_neighbours = n_neighbours
        self.criterion = criterion
        self.random_state = random_state

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        counts = candidates(self.n_clusters, X)
        order = rng.permutation(len(X))  # Equally near neighbours are taken by position.
        links = kneighbors_graph(X[order], min(self.n_neighbours, len(X) - 1))
        # One dense solve serves every K and gives the eigenvalues, which scikit-learn's does not.
        normalised = laplacian((links + links.T).toarray(), normed=True)
        values, vectors = top_eigenpairs(-normalised, min(counts[-1] + 1, len(X)))

        def partition(count: int) -> Ints:
            rows = vectors[np.argsort(order), :count]
            rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-12)
            return kmeans(rows, count, rng, 30).labels

        self.tuning_: Tuning | None = None
        if len(counts) > 1 and self.criterion == "eigengap":
            gaps = -np.diff(values, append=values[-1])[np.array(counts) - 1]
            self.tuning_ = count_tuning("eigengap", counts, gaps, int(gaps.argmax()))
        elif len(counts) > 1:
            self.tuning_ = by_silhouette(X, counts, [partition(k) for k in counts], rng)
        self.labels_ = canonical_labels(
            partition(int(self.tuning_.chosen) if self.tuning_ else counts[0])
        )

    def rough_seconds(self, n_samples: int, n_features: int) -> float:
        return 1.1e-10 * n_samples**3

    def _memory(self, n_samples: int, n_features: int) -> float:
        return 8.0 * n_samples * (4 * n_samples + n_features)
