"""Communities in a graph of shared nearest neighbours."""

import numpy as np
from scipy.sparse import csr_array
from sklearn.neighbors import kneighbors_graph

from sparseclust_cli.common.parameters import ClusterCounts, Count, Positive, Seed
from sparseclust_cli.methods.base import candidates
from sparseclust_cli.methods.variable_features.base import OnVariableFeatures
from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.numerics.graphs import communities, louvain
from sparseclust_cli.numerics.linalg import principal_scores

#: Seurat's default: two samples whose neighbourhoods overlap less than this are not linked.
_LEAST_OVERLAP = 1 / 15


class NeighbourGraph(OnVariableFeatures):
    """Louvain communities of a shared-neighbour graph on principal components.

    This imitates the last steps of Seurat's recipe. It leaves out the quality control, the
    normalisation, the choice of genes by their variance relative to their mean, and the scaling of
    each gene to unit variance.

    Given one K, the resolution is searched to give it. Given several, `resolution` is used, and the
    search runs only if that gives a number outside them.

    Parameters
    ----------
    n_clusters : int or sequence of int, default=2
        The number of clusters, or all the numbers that are allowed.
    n_features : int, default=2000
        How many of the most variable features to keep. They are centred, and not scaled.
    n_components : int, default=30
        The number of principal components in which neighbours are found.
    n_neighbours : int, default=20
        The size of a neighbourhood, with the sample itself. It is cut to a quarter of the samples,
        since the recipe was made for thousands of cells.
    resolution : float, default=0.8
        The resolution of the modularity that is tried first. A larger one gives more clusters.
    n_starts : int, default=5
        The number of runs of the Louvain method at each resolution, of which the best is kept.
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
    The recipe is that of the R package Seurat. This is the project's own code, and
    docs/methods/practice.md lists the differences.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import NeighbourGraph
    >>> X = np.random.default_rng(0).normal(size=(60, 50))
    >>> X[:20, :5] += 8
    >>> model = NeighbourGraph(2, n_features=10, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    """

    def __init__(
        self,
        n_clusters: ClusterCounts = 2,
        *,
        n_features: Count = 2000,
        n_components: Count = 30,
        n_neighbours: Count = 20,
        resolution: Positive = 0.8,
        n_starts: Count = 5,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_features = n_features
        self.n_components = n_components
        self.n_neighbours = n_neighbours
        self.resolution = resolution
        self.n_starts = n_starts
        self.random_state = random_state

    def _labels(self, X: Floats, rng: np.random.Generator) -> Ints:
        order = rng.permutation(len(X))  # Equally near neighbours are taken by position.
        scores = principal_scores(X, self.n_components)[order]
        size = max(min(self.n_neighbours, len(X) // 4), 2)
        graph = shared_neighbours(scores, size)
        counts = candidates(self.n_clusters, X)
        labels = louvain(graph, self.resolution, rng, self.n_starts)
        found = labels.max() + 1
        if found not in counts:
            nearest = min(counts, key=lambda count: abs(count - found))
            labels = communities(graph, nearest, rng, self.n_starts)
        return labels[np.argsort(order)]


def shared_neighbours(X: Floats, size: int) -> csr_array:
    """The Jaccard overlap (n, n) between the rows' neighbourhoods, each of `size` rows with its own."""
    near = csr_array(kneighbors_graph(X, size - 1))
    near += csr_array((np.ones(len(X)), np.diag_indices(len(X))))
    graph = csr_array(near @ near.T)
    graph.data /= 2 * size - graph.data
    graph.data[graph.data < _LEAST_OVERLAP] = 0
    graph.setdiag(0)
    graph.eliminate_zeros()
    return graph
