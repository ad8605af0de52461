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

_KMEANS_STARTS = 30


class Spectral(Clusterer):
    """k-means on eigenvectors of a neighbour graph's Laplacian; the eigengap or silhouette picks K.

    Parameters
    ----------
    n_clusters : int or sequence of int, default=2
        The number of clusters, or several to choose from.
    n_neighbours : int, default=10
        The number of nearest neighbours to which each sample is linked.
    criterion : {"eigengap", "silhouette"}, default="eigengap"
        How to choose among several numbers of clusters. "eigengap" takes the K after which the
        eigenvalues of the normalised Laplacian rise most.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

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
    This is the classical method, in this project's own implementation. For the silhouette:

    Rousseeuw, P. J. (1987). Silhouettes: a graphical aid to the interpretation and validation of
    cluster analysis. Journal of Computational and Applied Mathematics 20, 53-65.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import Spectral
    >>> X = np.random.default_rng(0).normal(size=(60, 5))
    >>> X[:20, :3] += 8
    >>> model = Spectral(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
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
            return kmeans(rows, count, rng, _KMEANS_STARTS).labels

        self.tuning_: Tuning | None = None
        if len(counts) > 1 and self.criterion == "eigengap":
            gaps = -np.diff(values, append=values[-1])[np.array(counts) - 1]
            self.tuning_ = count_tuning("eigengap", counts, gaps, int(gaps.argmax()))
        elif len(counts) > 1:
            self.tuning_ = by_silhouette(X, counts, [partition(k) for k in counts], rng)
        chosen = int(self.tuning_.chosen) if self.tuning_ else counts[0]
        self.labels_ = canonical_labels(partition(chosen))

    def rough_seconds(self, n_samples: int, n_features: int) -> float:
        return 1.1e-10 * n_samples**3

    def _memory(self, n_samples: int, n_features: int) -> float:
        return 8.0 * n_samples * (4 * n_samples + n_features)
