"""Sparse PCA by thresholding: the variances, the covariances, or the eigenvector itself."""

import numpy as np

from sparseclust_cli.common.parameters import Count, NonNegative, Seed
from sparseclust_cli.methods.sparse_pca.base import SparseDirection, covariance, top_eigenvector
from sparseclust_cli.numerics.arrays import Floats, largest
from sparseclust_cli.numerics.linalg import left_singular_pairs


class DiagonalThresholding(SparseDirection):
    """The leading principal component of the s features with the largest variances."""

    _square_arrays = 0

    def _direction(self, X: Floats, size: int, rng: np.random.Generator) -> Floats:
        kept = largest(np.einsum("ij,ij->j", X, X), size, rng)
        vector = np.zeros(X.shape[1])
        vector[kept] = left_singular_pairs(X[:, kept].T, 1)[1][:, 0]
        return vector


class TruncatedPCA(SparseDirection):
    """The s largest entries of the leading principal component. A baseline that we add."""

    _square_arrays = 0

    def _direction(self, X: Floats, size: int, rng: np.random.Generator) -> Floats:
        return left_singular_pairs(X.T, 1)[1][:, 0]


class CovarianceThresholding(SparseDirection):
    """The leading eigenvector of the covariance matrix with its small entries set to zero.

    Parameters
    ----------
    threshold : Entries up to `threshold / sqrt(n)` are dropped, in units of the median variance.
    """

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        n_selected: Count | None = None,
        threshold: NonNegative = 5.0,
        random_state: Seed = None,
    ) -> None:
        super().__init__(n_clusters, n_selected=n_selected, random_state=random_state)
        self.threshold = threshold

    def rough_seconds(self, n_samples: int, n_features: int) -> float:
        return 1.2e-10 * n_features**3

    def _direction(self, X: Floats, size: int, rng: np.random.Generator) -> Floats:
        matrix = covariance(X)
        matrix[np.abs(matrix) <= self.threshold / np.sqrt(len(X))] = 0
        vector = top_eigenvector(matrix)
        # Outside one connected block the entries are zero. Rounding error must not rank them.
        return np.where(np.abs(vector) > 1e-10, vector, 0)
