"""What the sparse PCA methods share: one sparse direction, and clusters along it."""

from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.parameters import Count, Seed
from sparseclust_cli.methods.base import Selector
from sparseclust_cli.numerics.arrays import (
    Floats,
    Ints,
    canonical_labels,
    cluster_means,
    largest,
    unit_noise,
)
from sparseclust_cli.numerics.kmeans import kmeans
from sparseclust_cli.numerics.linalg import top_eigenpairs


class SparseDirection(Selector):
    """Finds a direction, keeps its s largest entries, and runs k-means on the projection.

    Each subclass documents the parameters and attributes in full, so that editors show them.
    """

    _square_arrays: ClassVar[int] = 4  # How many p by p arrays are alive at once.

    def __init__(
        self, n_clusters: Count = 2, *, n_selected: Count | None = None, random_state: Seed = None
    ) -> None:
        self.n_clusters = n_clusters
        self.n_selected = n_selected
        self.random_state = random_state

    def predict(self, X: ArrayLike) -> Ints:
        """The cluster (m,) of the nearest centre along the direction."""
        return np.abs((self._read(X) @ self.direction_)[:, None] - self._centres).argmin(axis=1)

    def _direction(self, X: Floats, size: int, rng: np.random.Generator) -> Floats:
        """A vector (p,) from centred X (n, p), scaled to noise of about unit variance."""
        raise NotImplementedError

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        size = self.n_selected or int(np.ceil(np.sqrt(X.shape[1])))
        if size > X.shape[1]:
            raise InputError(f"n_selected is {size}, but n_features={X.shape[1]}")
        vector = self._direction(unit_noise(X), size, rng)
        self.feature_scores_ = np.abs(vector)
        self.support_ = largest(self.feature_scores_, size, rng)
        kept = (vector if vector.any() else 1.0) * self.support_
        sign = np.sign(kept[np.abs(kept).argmax()])  # The largest entry is made positive.
        self.direction_ = kept * sign / np.linalg.norm(kept)
        projection = (X @ self.direction_)[:, None]
        self.labels_ = canonical_labels(kmeans(projection, self.n_clusters, rng).labels)
        self._centres = cluster_means(projection, self.labels_, self.n_clusters)[:, 0]

    def _memory(self, n_samples: int, n_features: int) -> float:
        return 8.0 * n_features * (2 * n_samples + self._square_arrays * n_features)


def covariance(X: Floats) -> Floats:
    """The covariance matrix (p, p) of centred X (n, p), with divisor n."""
    return X.T @ X / len(X)


def top_eigenvector(matrix: Floats) -> Floats:
    """The leading eigenvector (p,) of a symmetric matrix (p, p)."""
    return top_eigenpairs(matrix, 1)[1][:, 0]
