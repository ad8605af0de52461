"""COSA (Friedman and Meulman 2004), in the simplified form of Pu (2017), (2.9) to (2.12)."""

import numpy as np
from scipy.special import softmax

from sparseclust_cli.common.parameters import Count, Positive, Seed
from sparseclust_cli.methods.sparse.base import Solver, TableSelector
from sparseclust_cli.methods.sparse.tables import TableStack
from sparseclust_cli.numerics.arrays import Floats, Ints

#: A score so low that the softmax gives a constant feature no weight.
_NO_WEIGHT = -1e9


class COSA(TableSelector):
    """k-means with feature weights under an entropy penalty, so that none is exactly zero.

    All clusters share one set of weights, unlike in the original, and each feature's dissimilarities
    are scaled to the same total.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    penalty : float, default=0.2
        The weight of the entropy. A smaller one gathers the weight on fewer features.
    n_starts : int, default=20
        The number of starts of the first k-means, in which all features count alike.
    max_iter : int, default=50
        The most updates of the weights.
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
    weights_ : ndarray of shape (n_features,)
        The weight of each feature. They sum to 1.
    feature_scores_ : ndarray of shape (n_features,)
        The same as `weights_`.
    support_ : ndarray of shape (n_features,)
        True for the features with at least the mean weight of those that vary.
    n_iter_ : int
        The number of updates of the weights.
    converged_ : bool
        Whether the labels settled within `max_iter` updates.

    References
    ----------
    Friedman, J. H. and Meulman, J. J. (2004). Clustering objects on subsets of attributes. Journal
    of the Royal Statistical Society B 66(4), 815-849.

    Pu, X. (2017). Topics in Clustering: Feature Selection and Semiparametric Modeling. Thesis, UC
    San Diego. Equations (2.9) to (2.12).

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import COSA
    >>> X = np.random.default_rng(0).normal(size=(60, 20))
    >>> X[:20, :3] += 8
    >>> model = COSA(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    >>> model.get_support(indices=True)
    array([0, 1, 2])
    """

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        penalty: Positive = 0.2,
        n_starts: Count = 20,
        max_iter: Count = 50,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.penalty = penalty
        self.n_starts = n_starts
        self.max_iter = max_iter
        self.random_state = random_state

    def _select(self, table: TableStack, solver: Solver, unshuffle: Ints) -> tuple[Ints, Floats]:
        varying = table.total > 0
        scale = 1 / np.where(varying, table.total.astype(np.float64), np.inf)
        labels = solver.solve(table.weighted(scale[None]), self.n_starts).labels
        self.n_iter_ = 0
        self.converged_ = False
        while not self.converged_ and self.n_iter_ < self.max_iter:
            explained = table.between(labels[None], self.n_clusters)[0, 0] * scale
            self.weights_ = softmax(np.where(varying, explained / self.penalty, _NO_WEIGHT))
            before = labels
            labels = solver.improve(table.weighted((self.weights_ * scale)[None]), labels)
            self.n_iter_ += 1
            self.converged_ = np.array_equal(labels, before)
        self.feature_scores_ = self.weights_
        mean_weight = 1 / max(varying.sum(), 1)
        self.support_ = self.weights_ >= min(mean_weight, self.weights_.max())
        return labels[0], self.weights_ * scale
