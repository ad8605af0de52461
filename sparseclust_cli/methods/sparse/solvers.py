"""The clustering step inside SAS and sparse k-means: labels (G, n) for a stack of problems."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from sklearn.base import clone

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.methods.base import draw_seed
from sparseclust_cli.numerics.arrays import Floats, Ints, one_hot
from sparseclust_cli.numerics.kmeans import Partition, hartigan, kmeans_stack
from sparseclust_cli.numerics.pam import nearest_medoid, pam
from sparseclust_cli.numerics.spaces import Distances, Space


@dataclass
class Solver:
    n_clusters: int
    rng: np.random.Generator
    #: Whether the solver can work only from all n by n distances.
    stored: ClassVar[bool] = True

    def solve(self, space: Space, n_starts: int = 1) -> Partition:
        assert isinstance(space, Distances)
        labels = self._labels(space.matrices)
        members = one_hot(labels, self.n_clusters, space.dtype)
        pair_sums = np.einsum("gkn,gkn->gk", members, space.sums(members))
        return Partition(labels, (pair_sums / np.maximum(2 * members.sum(axis=2), 1)).sum(axis=1))

    def improve(self, space: Space, labels: Ints) -> Ints:
        """Solve from earlier labels (G, n), if the solver can use them."""
        return self.solve(space).labels

    def _labels(self, matrices: Floats) -> Ints:
        raise NotImplementedError


class KMeansSolver(Solver):
    stored = False

    def solve(self, space: Space, n_starts: int = 1) -> Partition:
        return kmeans_stack(space, self.n_clusters, self.rng, n_starts)

    def improve(self, space: Space, labels: Ints) -> Ints:
        return hartigan(space, labels[:, None], self.n_clusters).labels[:, 0]


@dataclass
class MedoidSolver(Solver):
    """PAM on Hamming distances as they are, and on the roots of squared Euclidean ones."""

    squared: bool

    def _labels(self, matrices: Floats) -> Ints:
        if self.squared:
            matrices = np.sqrt(np.maximum(matrices, 0))
        return nearest_medoid(matrices, pam(matrices, self.n_clusters))


@dataclass
class EstimatorSolver(Solver):
    """Any estimator whose `fit_predict` takes a matrix of dissimilarities."""

    squared: bool
    estimator: Any

    def _labels(self, matrices: Floats) -> Ints:
        estimator = clone(self.estimator, safe=False)
        if hasattr(estimator, "n_clusters"):
            estimator.n_clusters = self.n_clusters
        if hasattr(estimator, "random_state"):
            estimator.random_state = draw_seed(self.rng)
        return np.stack([self._fit_one(estimator, matrix) for matrix in matrices])

    def _fit_one(self, estimator: Any, matrix: Floats) -> Ints:
        clean = np.maximum(matrix + matrix.T, 0, dtype=np.float64) / 2
        np.fill_diagonal(clean, 0)
        found = estimator.fit_predict(np.sqrt(clean) if self.squared else clean)
        values, labels = np.unique(found, return_inverse=True)
        if len(values) > self.n_clusters:
            raise InputError(f"the clusterer found {len(values)} clusters, not {self.n_clusters}")
        return labels
