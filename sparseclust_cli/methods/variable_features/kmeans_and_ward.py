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

    Parameters
    ----------
    n_clusters : int or sequence of int, default=2
        The number of clusters, or several from which the mean silhouette chooses.
    n_features : int, default=2000
        How many of the most variable features to keep. They are centred, and not scaled.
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
    tuning_ : Tuning or None
        The mean silhouette at each number of clusters, or None if there was no choice.

    References
    ----------
    Hartigan, J. A. and Wong, M. A. (1979). Algorithm AS 136: a k-means clustering algorithm.
    Applied Statistics 28(1), 100-108.

    Rousseeuw, P. J. (1987). Silhouettes: a graphical aid to the interpretation and validation of
    cluster analysis. Journal of Computational and Applied Mathematics 20, 53-65.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import VariableKMeans
    >>> X = np.random.default_rng(0).normal(size=(60, 50))
    >>> X[:20, :5] += 8
    >>> model = VariableKMeans([2, 3, 4], n_features=10, random_state=0).fit(X)
    >>> model.n_clusters_
    2
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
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
        best = counts.index(int(self.tuning_.chosen)) if self.tuning_ else 0
        return partitions[best]


class CorrelationKMeans(VariableKMeans):
    """k-means on the correlations between samples; given several K, the silhouette chooses.

    The most variable features are centred, and then each sample is centred and scaled to length 1.
    This reimplements a common recipe, and is not any package's code.

    Parameters
    ----------
    n_clusters : int or sequence of int, default=2
        The number of clusters, or several from which the mean silhouette chooses.
    n_features : int, default=2000
        How many of the most variable features to keep. They are centred, and not scaled.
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
    tuning_ : Tuning or None
        The mean silhouette at each number of clusters, or None if there was no choice.

    References
    ----------
    Hartigan, J. A. and Wong, M. A. (1979). Algorithm AS 136: a k-means clustering algorithm.
    Applied Statistics 28(1), 100-108.

    Rousseeuw, P. J. (1987). Silhouettes: a graphical aid to the interpretation and validation of
    cluster analysis. Journal of Computational and Applied Mathematics 20, 53-65.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import CorrelationKMeans
    >>> X = np.random.default_rng(0).normal(size=(60, 50))
    >>> X[:20, :5] += 8
    >>> model = CorrelationKMeans([2, 3, 4], n_features=20, random_state=0).fit(X)
    >>> model.n_clusters_
    2
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    """

    def _labels(self, X: Floats, rng: np.random.Generator) -> Ints:
        return super()._labels(correlation_rows(X), rng)


class VariableWard(OnVariableFeatures):
    """Ward's linkage on the most variable features; given several K, the silhouette chooses.

    This reimplements a common recipe, and is not any package's code.

    Parameters
    ----------
    n_clusters : int or sequence of int, default=2
        The number of clusters, or several from which the mean silhouette chooses.
    n_features : int, default=2000
        How many of the most variable features to keep. They are centred, and not scaled.
    random_state : int, Generator, RandomState or None, default=None
        Seeds the breaking of ties, and the subset of rows on which a large table is scored.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    tuning_ : Tuning or None
        The mean silhouette at each number of clusters, or None if there was no choice.

    References
    ----------
    Ward, J. H. (1963). Hierarchical grouping to optimize an objective function. Journal of the
    American Statistical Association 58(301), 236-244.

    Rousseeuw, P. J. (1987). Silhouettes: a graphical aid to the interpretation and validation of
    cluster analysis. Journal of Computational and Applied Mathematics 20, 53-65.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import VariableWard
    >>> X = np.random.default_rng(0).normal(size=(60, 50))
    >>> X[:20, :5] += 8
    >>> model = VariableWard([2, 3, 4], n_features=10, random_state=0).fit(X)
    >>> model.n_clusters_
    2
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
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
