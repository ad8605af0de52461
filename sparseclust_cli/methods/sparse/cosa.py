"""COSA (Friedman and Meulman 2004), in the simplified form of Pu (2017), (2.9) to (2.12)."""

import numpy as np
from scipy.special import softmax

from sparseclust_cli.common.parameters import Count, Positive, Seed
from sparseclust_cli.methods.sparse.base import Solver, TableSelector
from sparseclust_cli.methods.sparse.tables import Tables
from sparseclust_cli.numerics.arrays import Floats, Ints


class COSA(TableSelector):
    """k-means with feature weights under an entropy penalty, so that none is exactly zero.

    All clusters share one set of weights, unlike in the original, and each feature's dissimilarities
    are scaled to the same total.

    Parameters
    ----------
    penalty : The weight of the entropy. A smaller one gathers the weight on fewer features.

    Attributes
    ----------
    weights_, feature_scores_ : (p,) They sum to 1. Those of at least 1/p count as selected.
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

    def _select(self, table: Tables, solver: Solver, unshuffle: Ints) -> tuple[Ints, Floats]:
        varying = table.total > 0
        scale = 1 / np.where(varying, table.total.astype(np.float64), np.inf)
        labels = solver.solve(table.weighted(scale[None]), self.n_starts).labels
        self.n_iter_ = 0
        self.converged_ = False
        while not self.converged_ and self.n_iter_ < self.max_iter:
            explained = table.between(labels[None], self.n_clusters)[0, 0] * scale
            self.weights_ = softmax(np.where(varying, explained / self.penalty, -1e9))
            before = labels
            labels = solver.improve(table.weighted((self.weights_ * scale)[None]), labels)
            self.n_iter_ = self.n_iter_ + 1
            self.converged_ = np.array_equal(labels, before)
        self.feature_scores_ = self.weights_
        self.support_ = self.weights_ >= min(1 / max(varying.sum(), 1), self.weights_.max())
        return labels[0], self.weights_ * scale
