"""A consensus of many k-means partitions, after SC3 (Kiselev et al. 2017)."""

from collections.abc import Iterator

import numpy as np
from scipy.stats import rankdata
from sklearn.metrics import euclidean_distances

from sparseclust_cli.common.parameters import Count, Seed
from sparseclust_cli.methods.baselines.linkage import Linkage
from sparseclust_cli.methods.variable_features.base import OnVariableFeatures
from sparseclust_cli.numerics.arrays import Floats, Ints, correlation_rows, one_hot, standardize
from sparseclust_cli.numerics.kmeans import kmeans
from sparseclust_cli.numerics.linalg import left_singular_pairs, top_eigenpairs

#: SC3 tries up to 15 numbers of eigenvectors, from 4% to 7% of the number of samples.
_SHARES = np.linspace(0.04, 0.07, 15)


class Consensus(OnVariableFeatures):
    """An imitation of SC3: complete linkage on how often k-means puts two samples together.

    k-means runs on the leading eigenvectors of the Euclidean, Pearson and Spearman distances, by
    principal components and by the graph Laplacian. Nothing is resampled, so this is not the
    consensus clustering of Monti et al. Unlike SC3 it keeps the most variable features in place of
    a filter on zeros, centres them, takes at least K eigenvectors, makes far fewer k-means starts,
    cannot estimate K, and clusters every sample however many there are.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    n_features : int, default=2000
        How many of the most variable features to keep. They are centred, and not scaled.
    n_starts : int, default=10
        The number of starts of each k-means.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.

    References
    ----------
    Kiselev et al. (2017), for SC3. This is the project's own code, and does not give SC3's results.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import Consensus
    >>> X = np.random.default_rng(0).normal(size=(60, 50))
    >>> X[:20, :5] += 8
    >>> model = Consensus(2, n_features=10, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    """

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        n_features: Count = 2000,
        n_starts: Count = 10,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_features = n_features
        self.n_starts = n_starts
        self.random_state = random_state

    def _labels(self, X: Floats, rng: np.random.Generator) -> Ints:
        widths = np.unique(np.maximum(np.round(_SHARES * len(X)), self.n_clusters)).astype(int)
        partitions = [
            kmeans(vectors[:, :width], self.n_clusters, rng, self.n_starts).labels
            for distances in _distances(X)
            for vectors in _embeddings(distances, widths[-1])
            for width in widths
        ]
        members = one_hot(np.array(partitions), self.n_clusters).reshape(-1, len(X))
        together = members.T @ members / len(partitions)
        return Linkage(self.n_clusters, linkage="complete", random_state=rng).fit(together).labels_

    def rough_seconds(self, n_samples: int, n_features: int) -> float:
        return 2.5e-9 * n_samples**3

    def _memory(self, n_samples: int, n_features: int) -> float:
        return 8.0 * n_samples * (6 * n_samples + 2 * n_features)


def _distances(X: Floats) -> Iterator[Floats]:
    """Euclidean, Pearson and Spearman distances (n, n)."""
    yield euclidean_distances(X)
    for rows in map(correlation_rows, (X, rankdata(X, axis=1))):
        yield 1 - rows @ rows.T


def _embeddings(distances: Floats, width: int) -> Iterator[Floats]:
    """The leading eigenvectors (n, width) by principal components, and by the Laplacian."""
    yield left_singular_pairs(standardize(distances), width)[1]
    affinity = np.exp(-distances / (np.abs(distances).max() or 1))
    scale = affinity.sum(axis=1) ** -0.5
    yield top_eigenpairs(scale[:, None] * affinity * scale, width)[1]
