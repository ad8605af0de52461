"""k-means on leading singular vectors, with no screening of features."""

import numpy as np

from sparseclust_cli.common.parameters import Count, Seed
from sparseclust_cli.methods.base import Clusterer
from sparseclust_cli.numerics.arrays import Floats, Ints, canonical_labels, standardize
from sparseclust_cli.numerics.kmeans import kmeans
from sparseclust_cli.numerics.linalg import left_singular_pairs


class SpectralGem(Clusterer):
    """k-means on the top K - 1 left singular vectors of the standardised table.

    This is the form in which Jin and Wang (2016) compare SpectralGem (Lee, Luca and Roeder 2010).

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    n_starts : int, default=30
        The number of k-means starts, of which the best is kept.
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
    Lee, A. B., Luca, D. and Roeder, K. (2010). A spectral graph approach to discovering genetic
    ancestry. The Annals of Applied Statistics 4(1), 179.

    Jin, J. and Wang, W. (2016). Influential feature PCA for high dimensional clustering.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import SpectralGem
    >>> X = np.random.default_rng(0).normal(size=(60, 5))
    >>> X[:20, :3] += 8
    >>> model = SpectralGem(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    """

    standardize = True

    def __init__(
        self, n_clusters: Count = 2, *, n_starts: Count = 30, random_state: Seed = None
    ) -> None:
        self.n_clusters = n_clusters
        self.n_starts = n_starts
        self.random_state = random_state

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        self.labels_ = singular_vector_labels(standardize(X), self.n_clusters, rng, self.n_starts)


def singular_vector_labels(
    W: Floats, n_clusters: int, rng: np.random.Generator, n_starts: int
) -> Ints:
    """Labels (n,) from k-means on the top K - 1 left singular vectors of centred W (n, p)."""
    _, vectors = left_singular_pairs(W, max(n_clusters - 1, 1))
    return canonical_labels(kmeans(vectors, n_clusters, rng, n_starts).labels)
